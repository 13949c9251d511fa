//! How far each float is from its text.

use lua_widow_control::report::{Float, FloatArea, counted};
use maud::{Markup, html};

pub fn summary(floats: &[Float]) -> String {
    let far = floats.iter().filter(|float| float.turns > 0).count();
    format!("{}, {far} out of sight", counted(floats.len(), "float"))
}

/// Those that are out of sight come first, and the others are folded away.
pub fn table(floats: &[Float]) -> Markup {
    let (far, near): (Vec<&Float>, Vec<&Float>) = floats.iter().partition(|float| float.turns > 0);
    html! {
        h2 #floats { "Floats" }
        @if !far.is_empty() { (rows(&far)) }
        @if !near.is_empty() { details { summary { (near.len()) " within sight" } (rows(&near)) } }
    }
}

fn rows(floats: &[&Float]) -> Markup {
    html! {
        table {
            tr { th { "Source" } th { "Its text" } th { "The float" } th { "Distance" } }
            @for float in floats {
                tr class=(if float.turns > 0 { "far" } else { "near" }) {
                    td { code { (float.source) } }
                    td { "page " (float.text_page) }
                    td { "page " (float.page) @if float.column > 1 { ", column " (float.column) } ", " (area(float.place)) }
                    td { (distance(float)) }
                }
            }
        }
    }
}

fn area(area: FloatArea) -> &'static str {
    match area {
        FloatArea::Wide => "above both columns",
        FloatArea::Top => "at the top",
        FloatArea::Here => "in its place",
        FloatArea::Middle => "between lines",
        FloatArea::Bottom => "at the bottom",
        FloatArea::Page => "without text",
    }
}

fn distance(float: &Float) -> String {
    match float.turns {
        0 if float.physical_page == float.text_physical_page => "same page".to_owned(),
        0 => "facing page".to_owned(),
        turns => counted(turns as usize, "page turn"),
    }
}
