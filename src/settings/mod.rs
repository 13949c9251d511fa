//! The settings, and the one table of keys through which every format changes them.

mod commands;
mod last_line;
mod penalties;
mod quantity;
mod syntax;

pub use commands::Commands;
use last_line::LastLine;

use crate::engine::job::scan::Scanner;
use crate::engine::paragraph::breaker::Manner;
use crate::layout::fault::{Fault, Faults};
use crate::layout::item::Sp;
use crate::layout::judge::NoBreak;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Strategy {
    #[default]
    Best,
    Classic,
}

/// The rules that need a plan of the whole book.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct BookRules {
    pub freeze: i64,
    pub last_page_lines: u32,
    pub spreads: bool,
    pub balance: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Settings {
    pub enabled: bool,
    pub strategy: Strategy,
    pub no_break: NoBreak,
    pub min_lines: u8,
    pub last_line: LastLine,
    pub fill: bool,
    pub stretch: bool,
    /// Whether `max-cost` has been given. Its highest value is also the register's for no limit at all.
    pub has_max_cost: bool,
    pub show_costs: bool,
    pub show_colours: bool,
    pub debug: bool,
    pub microtype: bool,
    pub report: bool,
    pub plan: bool,
    pub floats: bool,
    pub book: BookRules,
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
            strategy: Strategy::Best,
            no_break: NoBreak::Keep,
            min_lines: 2,
            last_line: LastLine::Length(0),
            fill: true,
            stretch: true,
            has_max_cost: false,
            show_costs: false,
            show_colours: false,
            debug: false,
            microtype: true,
            report: false,
            plan: false,
            floats: false,
            book: BookRules::default(),
            effects: Vec::new(),
        }
    }
}

/// What is set when the package loads.
pub const INITIAL: &str = "default, draftoffset=1em";
pub const NO_LIMIT: i64 = i32::MAX as i64;

/// A key's type, and what it does with its value.
#[derive(Clone, Copy)]
enum Kind {
    Switch(fn(&mut Settings, bool)),
    Number(i64, i64, fn(&mut Settings, i64)),
    Penalty(&'static [&'static str]),
    Length(&'static str),
    Word(&'static [&'static str], fn(&mut Settings, usize)),
    LastLine,
    Commands,
    Preset(Preset),
}

#[derive(Clone, Copy)]
struct Preset {
    max_cost: Option<i64>,
    penalty: i64,
    keys: &'static str,
}

/// Each key's spellings, the documented one first.
const KEYS: &[(&[&str], Kind)] = &[
    (&["enable", "state"], Kind::Switch(|s, on| s.enabled = on)),
    (&["disable"], Kind::Switch(|s, on| s.enabled = !on)),
    (&["disablecmds"], Kind::Commands),
    (&["strategy"], Kind::Word(&["best", "classic"], |s, i| s.strategy = [Strategy::Best, Strategy::Classic][i])),
    (&["emergencystretch"], Kind::Length("lwcemergencystretch")),
    (&["max-cost", "maxcost"], Kind::Number(0, NO_LIMIT, |s, n| s.limit_cost(Some(n)))),
    (&["widowpenalty"], Kind::Penalty(&["widowpenalty", "displaywidowpenalty"])),
    (&["orphanpenalty", "clubpenalty"], Kind::Penalty(&["clubpenalty"])),
    (&["brokenpenalty"], Kind::Penalty(&["brokenpenalty"])),
    (
        &["nobreak"],
        Kind::Word(&["keep", "split", "warn"], |s, i| s.no_break = [NoBreak::Keep, NoBreak::Split, NoBreak::Warn][i]),
    ),
    (&["minlines"], Kind::Number(1, 20, |s, n| s.min_lines = n as u8)),
    (&["minlastline"], Kind::LastLine),
    (&["fill"], Kind::Switch(|s, on| s.fill = on)),
    (&["stretch"], Kind::Switch(|s, on| s.stretch = on)),
    (&["default"], Kind::Preset(Preset { max_cost: None, penalty: 1, keys: "emergencystretch=3em, nobreak=keep" })),
    (
        &["balanced"],
        Kind::Preset(Preset { max_cost: Some(10000), penalty: 500, keys: "emergencystretch=1em, nobreak=keep" }),
    ),
    (
        &["strict"],
        Kind::Preset(Preset { max_cost: Some(5000), penalty: 1, keys: "emergencystretch=0pt, nobreak=warn" }),
    ),
    (&["draft"], Kind::Switch(|s, on| (s.show_costs, s.show_colours) = (on, on))),
    (&["showcosts"], Kind::Switch(|s, on| s.show_costs = on)),
    (&["showcolours", "showcolors"], Kind::Switch(|s, on| s.show_colours = on)),
    (&["draftoffset"], Kind::Length("lwcdraftoffset")),
    (&["debug"], Kind::Switch(|s, on| s.debug = on)),
    (
        &["microtype"],
        Kind::Switch(|s, on| {
            s.microtype = on;
            s.effects.push(Effect::Expansion(on));
        }),
    ),
    (&["report"], Kind::Switch(|s, on| s.report = on)),
    (&["plan"], Kind::Switch(|s, on| s.plan = on)),
    (&["floats"], Kind::Switch(|s, on| s.floats = on)),
    (&["freeze"], Kind::Number(0, 1_000_000, |s, n| s.book.freeze = n)),
    (&["lastpagelines"], Kind::Number(0, 1000, |s, n| s.book.last_page_lines = n as u32)),
    (&["spreads"], Kind::Switch(|s, on| s.book.spreads = on)),
    (&["balance"], Kind::Switch(|s, on| s.book.balance = on)),
];

/// Keys that classes use for ends of their own, and that we do not take from class options.
const CLASS_KEYS: [&str; 5] = ["balance", "floats", "report", "default", "stretch"];

#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub enum SettingError {
    #[error("Unknown key '{key}'. The keys are: {}", key_names().collect::<Vec<_>>().join(", "))]
    UnknownKey { key: String },
    #[error("Bad value '{value}' for the key '{key}'. It takes {allowed}")]
    BadValue { key: String, value: String, allowed: String },
    #[error("Bad heights '{0}' for \\lwcfloatat. It takes one or more numbers from 0 to 1, such as 0.25, 0.75")]
    BadHeights(String),
}

/// The numbers in the argument of `\lwcfloatat`.
pub fn fractions(list: &str, scanner: &impl Scanner) -> Result<Vec<f64>, SettingError> {
    let text = quantity::expand(list, scanner).unwrap_or_default();
    let fraction = |entry: &str| entry.trim().parse().ok().filter(|number| (0.0..=1.0).contains(number));
    let fractions: Option<Vec<f64>> = syntax::entries(&text).into_iter().map(fraction).collect();
    fractions.filter(|it| !it.is_empty()).ok_or_else(|| SettingError::BadHeights(list.to_owned()))
}

pub fn key_names() -> impl Iterator<Item = &'static str> {
    KEYS.iter().map(|(names, _)| names[0])
}

fn kind(key: &str) -> Option<Kind> {
    KEYS.iter().find(|(names, _)| names.contains(&key)).map(|(_, kind)| *kind)
}

/// The entries of a list of class options that are meant for us.
fn class_options(list: &str) -> Vec<&str> {
    let ours = |key| kind(key).is_some() && !CLASS_KEYS.contains(&key);
    syntax::entries(list).into_iter().filter(|entry| ours(syntax::key_value(entry).0)).collect()
}

impl Settings {
    pub fn is_planning(&self) -> bool {
        self.plan || self.floats || self.book != BookRules::default()
    }

    pub fn is_draft(&self) -> bool {
        self.show_costs || self.show_colours
    }

    /// Whether a repair may use the give that a page has. Otherwise the paper's rule holds: every page is full.
    pub fn may_stretch(&self) -> bool {
        self.stretch && self.is_best()
    }

    pub fn is_best(&self) -> bool {
        self.strategy == Strategy::Best
    }

    /// How many lines of a paragraph belong on each side of a break.
    pub fn lines_together(&self) -> u8 {
        if self.is_best() { self.min_lines } else { 2 }
    }

    /// How the strategy breaks a variant.
    pub fn manner(&self) -> Manner {
        if self.is_best() { Manner::Best } else { Manner::Classic }
    }

    /// Those of a break's faults that count.
    pub fn counted(&self, mut faults: Faults) -> Faults {
        if !self.is_best() {
            faults = faults.with(Fault::StrandedHeading, false);
        }
        if self.is_best() && self.fill { faults } else { faults.with(Fault::Short, false) }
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
        match kind(key).ok_or_else(|| SettingError::UnknownKey { key: key.to_owned() })? {
            Kind::Switch(set) => match text().trim() {
                _ if value.is_none() => set(self, true),
                "true" | "start" | "yes" | "on" | "1" => set(self, true),
                "false" | "stop" | "no" | "off" | "0" => set(self, false),
                _ => return Err(bad("true or false (or start, stop, yes, no, on, off, 1, 0)")),
            },
            Kind::Number(min, max, set) => set(self, number(min, max)?),
            Kind::Penalty(parameters) => {
                let penalty = number(-NO_LIMIT, NO_LIMIT)?;
                self.effects.extend(parameters.iter().map(|name| Effect::Penalty(name, penalty)));
            }
            Kind::Length(register) => {
                let length = quantity::length(&text(), scanner).ok_or_else(|| bad("a length, such as 1em or 10pt"))?;
                self.effects.push(Effect::Dimen(register, length));
            }
            Kind::LastLine => {
                let allowed = "a length, such as 2em or 0.1\\hsize, or 0pt for none";
                self.last_line = LastLine::read(&text(), scanner).ok_or_else(|| bad(allowed))?;
            }
            Kind::Word(words, set) => {
                let text = text();
                let index = words.iter().position(|word| *word == text.trim());
                set(self, index.ok_or_else(|| bad(&format!("one of: {}", words.join(", "))))?);
            }
            Kind::Commands => {
                let commands =
                    syntax::entries(value.ok_or_else(|| bad("a list of command names, such as {one, two}"))?);
                self.effects
                    .extend(commands.iter().map(|name| Effect::DisableIn(name.trim_start_matches('\\').to_owned())));
            }
            Kind::Preset(Preset { max_cost, penalty, keys }) if matches!(value, None | Some("true")) => {
                self.limit_cost(max_cost);
                self.effects.push(Effect::Penalties(penalty));
                self.apply(keys, scanner);
            }
            Kind::Preset(_) => return Err(bad("no value")),
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests;
