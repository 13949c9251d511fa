//! The document's commands.

use super::Session;
use crate::error::Result;
use crate::settings::{self, Assignment, Effect, PENALTIES};

impl Session {
    pub(super) fn reset(&mut self, (): ()) -> Result<()> {
        self.apply(settings::INITIAL, false)
    }

    pub(super) fn setup(&mut self, list: String) -> Result<()> {
        self.apply(&list, false)
    }

    /// Applies those of a class's options that are ours, and returns them.
    pub(super) fn class_options(&mut self, list: String) -> Result<Vec<String>> {
        let ours = settings::class_options(&list);
        self.apply(&ours.join(","), true)?;
        Ok(ours.into_iter().map(str::to_owned).collect())
    }

    /// Enters (1) or leaves (-1) a command that disables us.
    pub(super) fn suspend(&mut self, step: i32) -> Result<()> {
        self.suspended = self.suspended.saturating_add_signed(step);
        Ok(())
    }

    pub(super) fn is_on(&mut self, name: String) -> Result<bool> {
        Ok(if name == "microtype" { self.settings.microtype } else { self.is_active() })
    }

    pub(super) fn is_active(&self) -> bool {
        self.settings.enabled && self.suspended == 0
    }

    /// A class option may be meant for another package, so a bad one is `shared` and only gets a warning.
    fn apply(&mut self, list: &str, shared: bool) -> Result<()> {
        let engine = &self.engine;
        let assign = |Assignment { name, value, floor }| {
            engine.tex.set_globally(name, value)?;
            engine.format.penalty_set(name, value, floor)
        };
        let mut values = [0; PENALTIES.len()];
        for (value, name) in values.iter_mut().zip(PENALTIES) {
            *value = engine.tex.get(name)?;
        }
        self.penalties.observe(values);
        let errors = self.settings.apply(list, engine);
        for effect in self.settings.effects.drain(..) {
            match effect {
                Effect::Penalty(name, value) => assign(self.penalties.choose(name, value))?,
                Effect::Penalties(value) => self.penalties.set_preset(value),
                Effect::Count(name, value) => engine.tex.set_count(name, value)?,
                Effect::Dimen(name, value) => engine.tex.set_dimen(name, value)?,
                Effect::Expansion(on) => engine.format.expand_fonts(on)?,
                Effect::DisableIn(command) => engine.format.disable_in(&command)?,
            }
        }
        self.penalties.settle(!self.settings.may_stretch()).into_iter().try_for_each(assign)?;
        errors.iter().try_for_each(|error| match shared {
            true => engine.log.warn(&format!("{error}. The class option is ignored.")),
            false => engine.log.complain(&error.to_string()),
        })
    }
}
