//! The settings, and the one table of keys through which every format changes them.

pub mod commands;
mod last_line;
mod penalties;
mod quantity;
pub mod strategy;
mod syntax;

use last_line::LastLine;

use crate::engine::job::scan::Scanner;
use crate::layout::model::item::Sp;
use crate::layout::rules::{NoBreak, Rules};
use strategy::Strategy;

#[derive(Clone, Debug, PartialEq)]
pub struct Settings {
    pub enabled: bool,
    pub strategy: Strategy,
    /// As the keys have set them. `rules()` gives those that are in force.
    keyed: Rules,
    pub min_lines: u8,
    pub last_line: LastLine,
    /// Whether `max-cost` has been given. Its highest value is also the register's for no limit at all.
    pub has_max_cost: bool,
    pub show_costs: bool,
    pub show_colours: bool,
    pub debug: bool,
    pub microtype: bool,
    pub report: bool,
    pub plan: bool,
    pub floats: bool,
    /// The last page that keeps its breaks, or 0.
    pub freeze: i64,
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
            min_lines: 2,
            last_line: LastLine::Length(0),
            has_max_cost: false,
            show_costs: false,
            show_colours: false,
            debug: false,
            microtype: true,
            report: false,
            plan: false,
            floats: false,
            freeze: 0,
            effects: Vec::new(),
        }
    }
}

/// What is set when the package loads.
pub const INITIAL: &str = "default, draftoffset=1em";
pub const NO_LIMIT: i64 = i32::MAX as i64;

/// A key's type, and what it does with its value.
#[derive(Clone, Copy)]
enum KeyKind {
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
const KEYS: &[(&[&str], KeyKind)] = &[
    (&["enable", "state"], KeyKind::Switch(|s, on| s.enabled = on)),
    (&["disable"], KeyKind::Switch(|s, on| s.enabled = !on)),
    (&["disablecmds"], KeyKind::Commands),
    (&["strategy"], KeyKind::Word(&["best", "classic"], |s, i| s.strategy = [Strategy::BEST, Strategy::CLASSIC][i])),
    (&["emergencystretch"], KeyKind::Length("lwcemergencystretch")),
    (&["max-cost", "maxcost"], KeyKind::Number(0, NO_LIMIT, |s, n| s.limit_cost(Some(n)))),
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
    (&["minlastline"], KeyKind::LastLine),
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
    (&["freeze"], KeyKind::Number(0, 1_000_000, |s, n| s.freeze = n)),
    (&["lastpagelines"], KeyKind::Number(0, 1000, |s, n| s.keyed.last_page_lines = n as u32)),
    (&["spreads"], KeyKind::Switch(|s, on| s.keyed.spreads = on)),
    (&["balance"], KeyKind::Switch(|s, on| s.keyed.balance = on)),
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
        self.plan || self.floats || self.freeze > 0 || self.keyed.need_plan()
    }

    /// The rules that the keys ask for, as far as the strategy knows them.
    pub fn rules(&self) -> Rules {
        let Self { keyed, strategy, .. } = self;
        Rules {
            may_stretch: keyed.may_stretch && strategy.minds_room,
            counts_short_pages: keyed.fill && strategy.minds_room,
            counts_headings: strategy.minds_headings,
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
        match kind(key).ok_or_else(|| SettingError::UnknownKey { key: key.to_owned() })? {
            KeyKind::Switch(set) => match text().trim() {
                _ if value.is_none() => set(self, true),
                "true" | "start" | "yes" | "on" | "1" => set(self, true),
                "false" | "stop" | "no" | "off" | "0" => set(self, false),
                _ => return Err(bad("true or false (or start, stop, yes, no, on, off, 1, 0)")),
            },
            KeyKind::Number(min, max, set) => set(self, number(min, max)?),
            KeyKind::Penalty(parameters) => {
                let penalty = number(-NO_LIMIT, NO_LIMIT)?;
                self.effects.extend(parameters.iter().map(|name| Effect::Penalty(name, penalty)));
            }
            KeyKind::Length(register) => {
                let length = quantity::length(&text(), scanner).ok_or_else(|| bad("a length, such as 1em or 10pt"))?;
                self.effects.push(Effect::Dimen(register, length));
            }
            KeyKind::LastLine => {
                let allowed = "a length, such as 2em or 0.1\\hsize, or 0pt for none";
                self.last_line = LastLine::read(&text(), scanner).ok_or_else(|| bad(allowed))?;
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
            KeyKind::Preset(_) => return Err(bad("no value")),
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests;
