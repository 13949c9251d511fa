//! Failures on request, so that tests can show that each step of a repair fails safely.

use super::Session;
use crate::error::{Error, Result};

/// The step that fails, and whether it does so by a panic.
#[derive(Default)]
pub struct Sabotage(Option<(String, bool)>);

impl Sabotage {
    pub fn at(&self, step: &str) -> Result<()> {
        match &self.0 {
            Some((at, true)) if at == step => panic!("sabotage at {step}"),
            Some((at, false)) if at == step => Err(Error::Check("sabotage")),
            _ => Ok(()),
        }
    }
}

impl Session {
    pub(super) fn sabotage(&mut self, (step, panics): (String, bool)) -> Result<()> {
        self.sabotage = Sabotage(Some((step, panics)));
        Ok(())
    }
}
