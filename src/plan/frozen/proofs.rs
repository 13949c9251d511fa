//! A run's place in the cycle of proofs: which plan it follows, and whether a correction is near.

use super::approved;
use crate::engine::Engine;
use crate::engine::paragraph::Rebroken;
use crate::error::Result;
use crate::plan::follow::Match;
use crate::plan::format::Plan;
use crate::plan::other;
use crate::settings::Settings;

/// A correction may need the help of its own column and of the next.
const DISTURBED_COLUMNS: u8 = 2;

#[derive(Default)]
pub struct Proofs {
    /// The highest value that the key `proof` has had.
    pub number: u32,
    /// Whether the run follows the approved plan, and not the file's own.
    pub is_reverted: bool,
    /// How many columns must end as planned before the last correction is behind us.
    pub disturbed: u8,
}

/// The frozen breaks inside a new paragraph.
#[derive(Default)]
pub struct Seams {
    /// In order, the number of each one's breakpoint and of the line that has ended there.
    pub points: Vec<u32>,
    pub lines: Vec<u32>,
    /// How it was broken, if the run is out of step and so does not break it like that.
    pub approved: Option<Rebroken>,
    /// Whether its text is corrected, and the run in step.
    pub is_due: bool,
}

impl Proofs {
    /// Chooses the plan to follow among those in the file.
    pub fn begin(engine: &Engine, settings: &Settings, mut plan: Plan) -> Result<(Plan, Self)> {
        let stored = plan.proof.unwrap_or(1);
        let mut proofs = Self { number: stored.max(settings.proof), ..Self::default() };
        let approved = plan.approved.take().filter(|_| settings.freeze.is_on() && settings.proof <= stored);
        match approved {
            Some(approved) if engine.format.text(&approved.files)? != approved.text => {
                proofs.is_reverted = true;
                plan = approved::with_variants(approved.plan, &plan);
            }
            _ => plan.approved = approved,
        }
        Ok((if settings.freeze.is_on() { plan } else { other::guide(plan) }, proofs))
    }

    pub fn note_paragraph(&mut self, before: Option<Match>, matched: Match) {
        let expected = before.map_or(Some(0), |before| before.index.map(|index| index + 1));
        if !matched.is_same || matched.index != expected {
            self.disturbed = DISTURBED_COLUMNS;
        }
    }

    pub fn note_column(&mut self, as_planned: bool) {
        self.disturbed = if as_planned { self.disturbed.saturating_sub(1) } else { DISTURBED_COLUMNS };
    }
}
