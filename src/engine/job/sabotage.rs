//! Failures on request, so that tests can show that each step of a repair fails safely.

use crate::error::{Error, Result};

#[derive(Default)]
pub struct Sabotage {
    step: Option<String>,
    panics: bool,
}

impl Sabotage {
    pub fn arm(&mut self, step: String, panics: bool) {
        *self = Self { step: Some(step), panics };
    }

    pub fn at(&self, step: &str) -> Result<()> {
        match self.step.as_deref() {
            Some(armed) if armed == step && self.panics => panic!("sabotage at {step}"),
            Some(armed) if armed == step => Err(Error::Check("sabotage")),
            _ => Ok(()),
        }
    }
}
