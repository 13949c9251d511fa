//! The settings, and the one table of keys through which every format changes them.

pub mod commands;
pub mod freeze;
mod penalties;
mod quantity;
pub mod strategy;
mod syntax;
pub mod width;

use crate::engine::job::scan::Scanner;
use crate::layout::model::item::Sp;
use crate::layout::rules::lines::{LineRules, MOST_TRACKING, Tracking};
use crate::layout::rules::{NoBreak, PageHyphens, Rules, Spreads};
use freeze::{Freeze, HIGHEST_PAGE};
use strategy::Strategy;
use width::LineWidth;

#[derive(Clone, Debug, PartialEq)]
pub struct Settings {
    pub enabled: bool,
    pub strategy: Strategy,
    /// As the keys have set them. `rules()` gives those that are in force.
    keyed: Rules,
    /// Whether the document has no versos. It is looked up only under `pagehyphens=verso`.
    is_one_sided: bool,
    pub min_lines: u8,
    pub last_line: LineWidth,
    pub widow_width: LineWidth,
    pub lines: LineRules,
    /// Whether `max-cost` has been given. Its highest value is also the register's for no limit at all.
    pub has_max_cost: bool,
    pub show_costs: bool,
    pub show_colours: bool,
    pub debug: bool,
    pub microtype: bool,
    pub report: bool,
    pub plan: bool,
    pub floats: bool,
    pub freeze: Freeze,
    /// The number of the proof. To raise it is to accept the frozen pages that have moved.
    pub proof: u32,
    /// The most pages that the document may have, or 0.
    pub max_pages: u32,
    /// The pages whose spreads are to run so many lines long, one for each spread.
    pub spreads: Vec<(i64, i8)>,
    /// Changes to TeX's own state that keys have asked for, waiting to be carried out.
    effects: Vec<Effect>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
enum Effect {
    Penalty(&'static str, i64),
    /// A preset's value for all the penalties.
    Penalties(i64),
    /// Plain TeX users assign these registers directly, so the registers hold the values.
    Count(&'static str, i64),
    Dimen(&'static str, Sp),
    Expansion(bool),
    DisableIn(String),
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            enabled: true,
            strategy: Strategy::BEST,
            keyed: Rules::USUAL,
            is_one_sided: false,
            min_lines: 2,
            last_line: LineWidth::NONE,
            widow_width: LineWidth::NONE,
            lines: LineRules::default(),
            has_max_cost: false,
            show_costs: false,
            show_colours: false,
            debug: false,
            microtype: true,
            report: false,
            plan: false,
            floats: false,
            freeze: Freeze::default(),
            proof: 1,
            max_pages: 0,
            spreads: Vec::new(),
            effects: Vec::new(),
        }
    }
}

/// What is set when the package loads.
pub const INITIAL: &str = "default, draftoffset=1em";
/// What the key `press` stands for.
const PRESS: &str = "plan, spreads, tracking=10, maxhyphens=2, maxstack=2, splitlastword=false, \
    minlastline=0.11\\hsize, lastpagelines=5, pagehyphens=verso, report";
pub const NO_LIMIT: i64 = i32::MAX as i64;
const MOST_LINES: i64 = 20;

/// A key's type, and what it does with its value.
#[derive(Clone, Copy)]
enum KeyKind {
    Switch(fn(&mut Settings, bool)),
    Number(i64, i64, fn(&mut Settings, i64)),
    Penalty(&'static [&'static str]),
    Length(&'static str),
    Word(&'static [&'static str], fn(&mut Settings, usize)),
    /// A number of lines in a row, or the word `none`.
    Row(fn(&mut Settings, Option<u8>)),
    Width(fn(&mut Settings, LineWidth)),
    Spreads,
    /// A page, and the depth of its spread.
    Spread,
    Freeze,
    /// A number, or the word `none`.
    MaxCost,
    Commands,
    Preset(Preset),
    /// A list of other keys.
    Keys(&'static str),
}

#[derive(Clone, Copy)]
struct Preset {
    max_cost: Option<i64>,
    penalty: i64,
    keys: &'static str,
}

/// Each key's spellings, the documented one first.
const KEYS: &[(&[&str], KeyKind)] = &[
    (&["enable", "state"], KeyKind::Switch(|s, on| s.enabled = on)),
    (&["disable"], KeyKind::Switch(|s, on| s.enabled = !on)),
    (&["disablecmds"], KeyKind::Commands),
    (&["strategy"], KeyKind::Word(&["best", "classic"], |s, i| s.strategy = [Strategy::BEST, Strategy::CLASSIC][i])),
    (&["emergencystretch"], KeyKind::Length("lwcemergencystretch")),
    (&["max-cost", "maxcost"], KeyKind::MaxCost),
    (&["widowpenalty"], KeyKind::Penalty(&["widowpenalty", "displaywidowpenalty"])),
    (&["orphanpenalty", "clubpenalty"], KeyKind::Penalty(&["clubpenalty"])),
    (&["brokenpenalty"], KeyKind::Penalty(&["brokenpenalty"])),
    (
        &["nobreak"],
        KeyKind::Word(&["keep", "split", "warn"], |s, i| {
            s.keyed.no_break = [NoBreak::Keep, NoBreak::Split, NoBreak::Warn][i]
        }),
    ),
    (&["minlines"], KeyKind::Number(1, 20, |s, n| s.min_lines = n as u8)),
    (&["minlastline"], KeyKind::Width(|s, width| s.last_line = width)),
    (&["maxhyphens"], KeyKind::Row(|s, most| s.lines.most_hyphens = most)),
    (&["maxstack"], KeyKind::Row(|s, most| s.lines.tallest_stack = most)),
    (&["splitlastword"], KeyKind::Switch(|s, on| s.lines.keeps_last_word = !on)),
    (&["tracking"], KeyKind::Number(0, MOST_TRACKING as i64, |s, n| s.lines.tracking = n as Tracking)),
    (
        &["pagehyphens"],
        KeyKind::Word(&["none", "verso", "any"], |s, i| {
            s.keyed.page_hyphens = [PageHyphens::None, PageHyphens::Verso, PageHyphens::Any][i]
        }),
    ),
    (&["widowwidth"], KeyKind::Width(|s, width| s.widow_width = width)),
    (&["fill"], KeyKind::Switch(|s, on| s.keyed.fill = on)),
    (&["stretch"], KeyKind::Switch(|s, on| s.keyed.may_stretch = on)),
    (&["default"], KeyKind::Preset(Preset { max_cost: None, penalty: 1, keys: "emergencystretch=3em, nobreak=keep" })),
    (
        &["balanced"],
        KeyKind::Preset(Preset { max_cost: Some(10000), penalty: 500, keys: "emergencystretch=1em, nobreak=keep" }),
    ),
    (
        &["strict"],
        KeyKind::Preset(Preset { max_cost: Some(5000), penalty: 1, keys: "emergencystretch=0pt, nobreak=warn" }),
    ),
    (&["press"], KeyKind::Keys(PRESS)),
    (&["draft"], KeyKind::Switch(|s, on| (s.show_costs, s.show_colours) = (on, on))),
    (&["showcosts"], KeyKind::Switch(|s, on| s.show_costs = on)),
    (&["showcolours", "showcolors"], KeyKind::Switch(|s, on| s.show_colours = on)),
    (&["draftoffset"], KeyKind::Length("lwcdraftoffset")),
    (&["debug"], KeyKind::Switch(|s, on| s.debug = on)),
    (
        &["microtype"],
        KeyKind::Switch(|s, on| {
            s.microtype = on;
            s.effects.push(Effect::Expansion(on));
        }),
    ),
    (&["report"], KeyKind::Switch(|s, on| s.report = on)),
    (&["plan"], KeyKind::Switch(|s, on| s.plan = on)),
    (&["floats"], KeyKind::Switch(|s, on| s.floats = on)),
    (&["freeze"], KeyKind::Freeze),
    (&["proof"], KeyKind::Number(1, 1_000_000, |s, n| s.proof = n as u32)),
    (&["lastpagelines"], KeyKind::Number(0, 1000, |s, n| s.keyed.last_page_lines = n as u32)),
    (&["spreads"], KeyKind::Spreads),
    (&["maxpages"], KeyKind::Number(0, HIGHEST_PAGE, |s, n| s.max_pages = n as u32)),
    (&["spread"], KeyKind::Spread),
    (&["balance"], KeyKind::Switch(|s, on| s.keyed.balance = on)),
];

/// Keys that classes and other packages use for ends of their own, and that we do not take from class options.
const CLASS_KEYS: [&str; 9] =
    ["balance", "floats", "report", "default", "stretch", "press", "tracking", "proof", "spread"];

#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub enum SettingError {
    #[error("Unknown key '{key}'. The keys are: {}", key_names().collect::<Vec<_>>().join(", "))]
    UnknownKey { key: String },
    #[error("Bad value '{value}' for the key '{key}'. It takes {allowed}")]
    BadValue { key: String, value: String, allowed: String },
    #[error("Bad heights '{0}' for \\lwcfloatat. It takes one or more numbers from 0 to 1, such as 0.25, 0.75")]
    BadHeights(String),
    #[error("Bad value '{0}' for \\lwclines. It takes a whole number from -{MOST_LINES} to {MOST_LINES}, such as +1")]
    BadLines(String),
}

/// The numbers in the argument of `\lwcfloatat`.
pub fn fractions(list: &str, scanner: &impl Scanner) -> Result<Vec<f64>, SettingError> {
    let text = quantity::expand(list, scanner).unwrap_or_default();
    let fraction = |entry: &str| entry.trim().parse().ok().filter(|number| (0.0..=1.0).contains(number));
    let fractions: Option<Vec<f64>> = syntax::entries(&text).into_iter().map(fraction).collect();
    fractions.filter(|it| !it.is_empty()).ok_or_else(|| SettingError::BadHeights(list.to_owned()))
}

/// The page and the lines in the value of the key `spread`.
fn spread(text: &str, scanner: &impl Scanner) -> Option<(i64, i8)> {
    let [page, depth] = syntax::entries(text)[..] else { return None };
    let page = quantity::number(page, scanner).filter(|page| (1..=HIGHEST_PAGE).contains(page))?;
    Some((page, ["short", "normal", "long"].iter().position(|word| *word == depth)? as i8 - 1))
}

/// The number in the argument of `\lwclines`.
pub fn lines(argument: &str, scanner: &impl Scanner) -> Result<i32, SettingError> {
    let number = quantity::expand(argument, scanner).and_then(|text| quantity::number(&text, scanner));
    let number = number.filter(|number| (-MOST_LINES..=MOST_LINES).contains(number));
    number.map(|number| number as i32).ok_or_else(|| SettingError::BadLines(argument.to_owned()))
}

pub fn key_names() -> impl Iterator<Item = &'static str> {
    KEYS.iter().map(|(names, _)| names[0])
}

fn kind(key: &str) -> Option<KeyKind> {
    KEYS.iter().find(|(names, _)| names.contains(&key)).map(|(_, kind)| *kind)
}

/// The entries of a list of class options that are meant for us.
fn class_options(list: &str) -> Vec<&str> {
    let ours = |key| kind(key).is_some() && !CLASS_KEYS.contains(&key);
    syntax::entries(list).into_iter().filter(|entry| ours(syntax::key_value(entry).0)).collect()
}

impl Settings {
    pub fn is_planning(&self) -> bool {
        let names_pages = self.freeze.is_on() || self.max_pages > 0 || !self.spreads.is_empty();
        self.plan || self.floats || self.keyed.need_plan() || names_pages
    }

    /// The lines by which the author wants the spread of this page to run long, if that has been said.
    pub fn spread_of(&self, page: i64) -> Option<i8> {
        self.spreads.iter().find(|(named, _)| named.div_euclid(2) == page.div_euclid(2)).map(|&(_, lines)| lines)
    }

    /// The rules that the keys ask for, as far as the strategy knows them.
    pub fn rules(&self) -> Rules {
        let Self { keyed, strategy, .. } = self;
        let is_void = self.is_one_sided && keyed.page_hyphens == PageHyphens::Verso;
        Rules {
            may_stretch: keyed.may_stretch && strategy.minds_room,
            counts_short_pages: keyed.fill && strategy.minds_room,
            counts_headings: strategy.minds_headings,
            page_hyphens: if is_void { PageHyphens::None } else { keyed.page_hyphens },
            ..*keyed
        }
    }

    pub fn is_draft(&self) -> bool {
        self.show_costs || self.show_colours
    }

    /// How many lines of a paragraph belong on each side of a break.
    pub fn lines_together(&self) -> u8 {
        if self.strategy.minds_min_lines { self.min_lines } else { 2 }
    }

    fn limit_cost(&mut self, limit: Option<i64>) {
        self.has_max_cost = limit.is_some();
        self.effects.push(Effect::Count("lwcmaxcost", limit.unwrap_or(NO_LIMIT)));
    }

    /// Applies a `key=value` list. A bad entry changes nothing, and the others still count.
    fn apply(&mut self, list: &str, scanner: &impl Scanner) -> Vec<SettingError> {
        syntax::entries(list)
            .into_iter()
            .filter_map(|entry| self.set(syntax::key_value(entry), scanner).err())
            .collect()
    }

    fn set(&mut self, (key, value): (&str, Option<&str>), scanner: &impl Scanner) -> Result<(), SettingError> {
        let bad = |allowed: &str| SettingError::BadValue {
            key: key.to_owned(),
            value: value.unwrap_or_default().to_owned(),
            allowed: allowed.to_owned(),
        };
        let text = || quantity::expand(value.unwrap_or_default(), scanner).unwrap_or_default();
        let number = |min: i64, max: i64| {
            let number = quantity::number(&text(), scanner).filter(|number| (min..=max).contains(number));
            number.ok_or_else(|| bad(&format!("a whole number from {min} to {max}")))
        };
        let switch = || match text().trim() {
            _ if value.is_none() => Some(true),
            "true" | "start" | "yes" | "on" | "1" => Some(true),
            "false" | "stop" | "no" | "off" | "0" => Some(false),
            _ => None,
        };
        match kind(key).ok_or_else(|| SettingError::UnknownKey { key: key.to_owned() })? {
            KeyKind::Switch(set) => {
                set(self, switch().ok_or_else(|| bad("true or false (or start, stop, yes, no, on, off, 1, 0)"))?);
            }
            KeyKind::Spreads => {
                self.keyed.spreads = match (switch(), text().trim()) {
                    (Some(on), _) => Spreads { short: on, long: on },
                    (None, word @ ("short" | "long")) => Spreads { short: word == "short", long: word == "long" },
                    _ => return Err(bad("true or false, or short or long for only that")),
                };
            }
            KeyKind::Spread => {
                let allowed = "a page's number and long, short or normal, such as {74, long}";
                let (page, lines) = spread(&text(), scanner).ok_or_else(|| bad(allowed))?;
                self.spreads.retain(|(named, _)| named.div_euclid(2) != page.div_euclid(2));
                self.spreads.push((page, lines));
            }
            KeyKind::Freeze => {
                // `200-1` is a number, and `1-200` could be none.
                let up_to = number(0, HIGHEST_PAGE).ok().filter(|_| !text().contains(',')).map(Freeze::up_to);
                let allowed =
                    format!("a whole number from 0 to {HIGHEST_PAGE}, ranges such as {{1-112,117-166}}, or all");
                self.freeze = up_to.or_else(|| Freeze::read(&text())).ok_or_else(|| bad(&allowed))?;
            }
            KeyKind::MaxCost if text().trim() == "none" => self.limit_cost(None),
            KeyKind::MaxCost => {
                let allowed = format!("a whole number from 0 to {NO_LIMIT}, or none for the default");
                self.limit_cost(Some(number(0, NO_LIMIT).map_err(|_| bad(&allowed))?));
            }
            KeyKind::Row(set) if text().trim() == "none" => set(self, None),
            KeyKind::Row(set) => {
                set(
                    self,
                    Some(number(1, 20).map_err(|_| bad("a whole number from 1 to 20, or none for no limit"))? as u8),
                );
            }
            KeyKind::Number(min, max, set) => set(self, number(min, max)?),
            KeyKind::Penalty(parameters) => {
                let penalty = number(-NO_LIMIT, NO_LIMIT)?;
                self.effects.extend(parameters.iter().map(|name| Effect::Penalty(name, penalty)));
            }
            KeyKind::Length(register) => {
                let length = quantity::length(&text(), scanner).ok_or_else(|| bad("a length, such as 1em or 10pt"))?;
                if length < 0 && register == "lwcemergencystretch" {
                    return Err(bad("a length of 0pt or more, such as 1em"));
                }
                self.effects.push(Effect::Dimen(register, length));
            }
            KeyKind::Width(set) => {
                let allowed = "a length, such as 2em or 0.1\\hsize, or 0pt for none";
                set(self, LineWidth::read(&text(), scanner).ok_or_else(|| bad(allowed))?);
            }
            KeyKind::Word(words, set) => {
                let text = text();
                let index = words.iter().position(|word| *word == text.trim());
                set(self, index.ok_or_else(|| bad(&format!("one of: {}", words.join(", "))))?);
            }
            KeyKind::Commands => {
                let commands =
                    syntax::entries(value.ok_or_else(|| bad("a list of command names, such as {one, two}"))?);
                self.effects
                    .extend(commands.iter().map(|name| Effect::DisableIn(name.trim_start_matches('\\').to_owned())));
            }
            KeyKind::Preset(Preset { max_cost, penalty, keys }) if matches!(value, None | Some("true")) => {
                self.limit_cost(max_cost);
                self.effects.push(Effect::Penalties(penalty));
                self.apply(keys, scanner);
            }
            KeyKind::Keys(keys) if matches!(value, None | Some("true")) => {
                return self.apply(keys, scanner).pop().map_or(Ok(()), Err);
            }
            KeyKind::Preset(_) | KeyKind::Keys(_) => return Err(bad("no value")),
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests;
