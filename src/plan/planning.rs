//! Whether a run has a planner. It gets one with its first paragraph under the key `plan`, and never a second.

use super::planner::Planner;
use crate::engine::Engine;
use crate::error::Result;
use crate::host::{self, Lifetime};
use crate::settings::Settings;
use std::mem;

#[derive(Default)]
pub enum Planning {
    #[default]
    NotBegun,
    Running(Box<Planner>),
    /// The plan has been seen to. Text that a package sets after that must not begin another.
    Closed,
}

impl Planning {
    /// The run's planner, if it is to have one now.
    pub fn begin(&mut self, engine: &Engine, settings: &Settings) -> Result<Option<&mut Planner>> {
        if !settings.is_planning() || matches!(self, Self::Closed) {
            return Ok(None);
        }
        if engine.hooks.should_remove()?.is_some() {
            engine.log.warn_once("No plan is made, because lwc.should_remove_widows decides page by page.")?;
            return Ok(None);
        }
        if matches!(self, Self::NotBegun) {
            *self = Self::Running(Box::new(host::allocating(Lifetime::Book, || Planner::load(engine, settings))?));
        }
        self.planner().into_iter().for_each(|planner| planner.set_freeze(&settings.freeze));
        Ok(self.planner())
    }

    pub fn planner(&mut self) -> Option<&mut Planner> {
        if let Self::Running(planner) = self { Some(planner) } else { None }
    }

    /// Gives up the planner, if there is one.
    pub fn close(&mut self) -> Option<Box<Planner>> {
        if let Self::Running(planner) = mem::replace(self, Self::Closed) { Some(planner) } else { None }
    }
}
