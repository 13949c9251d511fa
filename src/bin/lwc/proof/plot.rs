//! The cost of each re-broken paragraph.

use super::book::{Page, describe};
use maud::{Markup, html};
use std::collections::BTreeMap;

/// Costs by page, on a logarithmic scale, against the limits of the presets.
pub fn plot(count: u32, pages: &BTreeMap<u32, Page>) -> Markup {
    let x = |page: u32| format!("{:.1}", 70.0 + 910.0 * (f64::from(page) - 0.5) / f64::from(count.max(1)));
    let dearest = pages.values().flat_map(Page::changes).map(|change| change.cost).fold(1e6, f64::max);
    let top = dearest.log10().ceil() as i32;
    let y = |cost: f64| format!("{:.1}", 200.0 - 188.0 * (cost.max(100.0).log10() - 2.0) / f64::from(top - 2));
    let label = |power: i32| match power {
        2 => "≤ 100".to_owned(),
        3..=6 => ["1,000", "10,000", "100,000", "1,000,000"][power as usize - 3].to_owned(),
        _ => format!("1e{power}"),
    };
    // Ten labels fit.
    let powers = (2..=top).step_by((top as usize - 2).div_ceil(9));
    html! {
        svg #plot viewBox="0 0 1060 236" role="img" aria-label="Costs by page" {
            @for power in powers {
                @let cost = 10_f64.powi(power);
                line x1="70" x2="980" y1=(y(cost)) y2=(y(cost)) {}
                text x="62" y=(y(cost)) text-anchor="end" { (label(power)) }
            }
            @for (cost, preset) in [(5e3, "strict"), (1e4, "balanced")] {
                line.limit x1="70" x2="980" y1=(y(cost)) y2=(y(cost)) {}
                text x="988" y=(y(cost)) { (preset) }
            }
            text x="70" y="222" { "page 1" }
            text x="980" y="222" text-anchor="end" { "page " (count) }
            @for (&number, page) in pages {
                @for change in page.changes() {
                    a href={ "#page-" (number) } {
                        circle cx=(x(number)) cy=(y(change.cost)) r="3.5" { title { (page.title(number)) ": " (describe(change)) } }
                    }
                }
            }
        }
    }
}
