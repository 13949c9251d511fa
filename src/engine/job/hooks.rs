//! The members of the Lua table `lwc` that users may replace.

use super::source::Source;
use crate::engine::nodes::Head;
use crate::error::{Error, Result};
use crate::host::{IntoValue, IntoValues, Object, Value};
use crate::layout::rules::looks;

const PARAGRAPH_COST: &str = "paragraph_cost";
const SHOULD_REMOVE: &str = "should_remove_widows";
const COLOURS: [(&str, [f64; 3]); 4] = [
    ("expanded", [0.0, 0.6, 0.25]),
    ("failure", [0.9, 0.0, 0.1]),
    ("moved", [0.1, 0.3, 1.0]),
    ("cost", [0.45, 0.45, 0.45]),
];

pub struct Hooks {
    table: Object,
    /// Our own members, by which to tell that one has been replaced.
    defaults: Vec<Object>,
}

impl Hooks {
    /// Fills in the members that the user has not set already.
    pub(super) fn install(table: Object) -> Result<Self> {
        let colours = COLOURS.map(|(name, colour)| (name, colour.to_vec().into_value()));
        let mut defaults = Vec::new();
        for (name, default) in [
            (PARAGRAPH_COST, Value::function(|(demerits, lines)| Ok(looks::published(demerits, lines)))),
            (SHOULD_REMOVE, Value::function(|()| Ok(true))),
            ("colours", Value::Fields(colours.into())),
        ] {
            if table.get::<Option<Value>>(name)?.is_none() {
                table.set(name, default)?;
                defaults.push(table.get(name)?);
            }
        }
        Ok(Self { table, defaults })
    }

    /// The user's `lwc.paragraph_cost`, if there is one.
    pub fn paragraph_cost(&self) -> Result<Option<CostHook>> {
        Ok(self.replacement(PARAGRAPH_COST)?.map(CostHook))
    }

    /// The user's `lwc.should_remove_widows`, if there is one.
    pub fn should_remove(&self) -> Result<Option<ConsentHook>> {
        Ok(self.replacement(SHOULD_REMOVE)?.map(ConsentHook))
    }

    fn replacement(&self, name: &'static str) -> Result<Option<Object>> {
        match self.table.get(name)? {
            Value::Object(function) if function.type_name() == "function" => {
                Ok(Some(function).filter(|function| !self.defaults.contains(function)))
            }
            other => Err(failure(name, format!("is a {}; it must be a function", other.type_name()))),
        }
    }

    pub fn colour(&self, name: &str) -> Result<[f64; 3]> {
        let colours = self.table.get::<Object>("colours");
        let is_valid = |colour: &[f64; 3]| colour.iter().all(|part| (0.0..=1.0).contains(part));
        let colour = match colours.and_then(|colours| colours.get::<Option<Vec<f64>>>(name)) {
            Ok(None) => COLOURS.iter().find(|(it, _)| *it == name).map(|(_, colour)| *colour),
            Ok(Some(given)) => given.try_into().ok().filter(is_valid),
            Err(_) => None,
        };
        colour.ok_or_else(|| {
            failure("colours", format!("has a bad entry '{name}'; it must be three numbers from 0 to 1"))
        })
    }
}

/// What a cost function is told of one way to break a paragraph.
#[derive(Clone, Copy)]
pub struct Score {
    pub demerits: i64,
    pub lines: u32,
}

pub struct CostHook(Object);

impl CostHook {
    pub fn cost(&self, variant: Score, natural: Score, head: Head) -> Result<f64> {
        let arguments = (variant.demerits, variant.lines, natural.demerits, natural.lines, head);
        match call(PARAGRAPH_COST, &self.0, arguments)? {
            Value::Integer(cost) => Ok(cost as f64),
            Value::Number(cost) if !cost.is_nan() => Ok(cost),
            Value::Number(_) => Err(failure(PARAGRAPH_COST, "returned NaN; it must return a number".into())),
            other => Err(failure(PARAGRAPH_COST, format!("returned a {}; it must return a number", other.type_name()))),
        }
    }
}

pub struct ConsentHook(Object);

impl ConsentHook {
    /// Whether a page that TeX would end at this penalty may be repaired. Each paragraph comes with its count of lines.
    pub fn consents<'a>(
        &self,
        penalty: i32,
        paragraphs: impl Iterator<Item = (u32, &'a Source)>,
        head: Option<Head>,
    ) -> Result<bool> {
        let describe = |(lines, source): (u32, &Source)| {
            let (lines, file, line) = (lines.into_value(), source.file.into_value(), source.line.into_value());
            Value::Fields(vec![("lines", lines), ("file", file), ("line", line)])
        };
        match call(SHOULD_REMOVE, &self.0, (penalty, Value::List(paragraphs.map(describe).collect()), head))? {
            Value::Boolean(consent) => Ok(consent),
            Value::Nil => Ok(false),
            other => {
                Err(failure(SHOULD_REMOVE, format!("returned a {}; it must return true or false", other.type_name())))
            }
        }
    }
}

fn call(name: &'static str, hook: &Object, arguments: impl IntoValues) -> Result<Value> {
    hook.call(arguments).map_err(|error| failure(name, format!("raised an error: {error}")))
}

fn failure(name: &'static str, problem: String) -> Error {
    Error::Hook { name, problem }
}
