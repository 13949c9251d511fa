//! The document's commands, and the state that they leave.

use super::penalties::{Assignment, PENALTIES, PresetPenalties};
use super::{Effect, SettingError, Settings};
use crate::engine::{Engine, page};
use crate::error::Result;
use crate::layout::model::item::{Guard, INFINITE};
use crate::layout::rules::PageHyphens;

#[derive(Default)]
pub struct Commands {
    settings: Settings,
    penalties: PresetPenalties,
    /// How many commands that disable us are under way.
    suspended: u32,
}

impl Commands {
    pub fn settings(&self) -> &Settings {
        &self.settings
    }

    pub fn is_active(&self) -> bool {
        self.settings.enabled && self.suspended == 0
    }

    /// The last preset's value for the penalties.
    pub fn preset_penalty(&self) -> i64 {
        self.penalties.preset()
    }

    /// Which breaks are faults by the penalties that were in force when keys were last set.
    pub fn usual_guard(&self) -> Guard {
        let [widow, _, club, broken] = self.penalties.known().map(|value| value > 0);
        let together = |is_fault: bool| if is_fault { self.settings.lines_together() } else { 0 };
        Guard { before: together(club), after: together(widow), hyphen: broken, ..Guard::default() }
    }

    /// Enters (1) or leaves (-1) a command that disables us.
    pub fn suspend(&mut self, step: i32) {
        self.suspended = self.suspended.saturating_add_signed(step);
    }

    /// Sees whether the document has versos, if that matters. Its layout may be set after our keys are.
    pub fn note_sides(&mut self, engine: &Engine) -> Result<()> {
        if self.settings.keyed.page_hyphens != PageHyphens::Verso {
            return Ok(());
        }
        let is_one_sided = !engine.format.is_two_sided()?;
        if is_one_sided && !self.settings.is_one_sided {
            engine.log.inform_once("The document is one-sided, so pagehyphens=verso lets no page end in a hyphen.")?;
        }
        self.settings.is_one_sided = is_one_sided;
        Ok(())
    }

    pub fn setup(&mut self, engine: &Engine, list: &str) -> Result<()> {
        self.apply(engine, list)?.iter().try_for_each(|error| engine.log.complain(&error.to_string()))
    }

    /// Applies those of a class's options that are ours, and returns them.
    pub fn class_options(&mut self, engine: &Engine, list: &str) -> Result<Vec<String>> {
        let ours = super::class_options(list);
        // A class option may be meant for another package, so a bad one only gets a warning.
        for error in self.apply(engine, &ours.join(","))? {
            engine.log.warn(&format!("{error}. The class option is ignored."))?;
        }
        Ok(ours.into_iter().map(str::to_owned).collect())
    }

    /// The page builder has fired. An output routine may take a penalty for a signal, as memoir takes 2 for a scene
    /// break, so one that our presets have made gives way to what the document's own would have made.
    pub fn hide_presets(&self, engine: &Engine) -> Result<()> {
        let tex = &engine.tex;
        if !page::has_fired_at_line_penalty(engine)? {
            return Ok(());
        }
        let (seen, interline): (i64, i64) =
            (tex.get("outputpenalty")?, engine.dialect.penalty("interlinepenalty")?.into());
        let values = penalties(engine)?;
        // The paragraph may have ended under another `\interlinepenalty`, most likely none.
        let own = |interline| Some(interline + self.penalties.without_presets(seen - interline, values)?);
        match own(interline).or_else(|| own(0)) {
            None => Ok(()),
            // TeX makes no penalty of zero, and tells of a break at glue by an infinite one.
            Some(0) => tex.set_globally("outputpenalty", INFINITE.into()),
            Some(own) => tex.set_globally("outputpenalty", own),
        }
    }

    /// Carries out the good entries of a list, and returns what is wrong with the others.
    fn apply(&mut self, engine: &Engine, list: &str) -> Result<Vec<SettingError>> {
        let assign = |Assignment { name, value, floor, own }| {
            engine.format.note_preset(name, own, value)?;
            engine.dialect.set_penalty(name, value)?;
            engine.format.penalty_set(name, value, floor)
        };
        self.penalties.observe(penalties(engine)?);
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
        self.penalties.due_assignments(!self.settings.rules().may_stretch).into_iter().try_for_each(assign)?;
        Ok(errors)
    }
}

/// The present values of `PENALTIES`.
fn penalties(engine: &Engine) -> Result<[i64; PENALTIES.len()]> {
    let mut values = [0; PENALTIES.len()];
    for (value, name) in values.iter_mut().zip(PENALTIES) {
        *value = engine.dialect.penalty(name)?.into();
    }
    Ok(values)
}
