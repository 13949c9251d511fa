//! What a candidate might cost at another length, and which amounts of letter-spacing are worth a trial for that.

use super::candidate::Candidate;
use super::limits::Limits;
use crate::engine::Engine;
use crate::error::Result;
use crate::layout::rules::estimate::{Bulk, Luck, Prospect};
use crate::layout::rules::lines::{Tracking, price_of_tracking};
use crate::layout::rules::looks::STUB;

pub struct Estimates<'a> {
    candidate: &'a Candidate<'a>,
    limits: &'a Limits,
    bulk: Bulk,
    luck: Luck,
}

impl<'a> Estimates<'a> {
    pub fn new(engine: &Engine, candidate: &'a Candidate, limits: &'a Limits, luck: Luck) -> Result<Self> {
        Ok(Self { candidate, limits, bulk: candidate.bulk(engine, luck)?, luck })
    }

    /// What its lines might cost if there were `step` more, unless that seems impossible.
    pub fn of(&self, step: i32) -> Option<f64> {
        if !self.limits.trusts_estimates() {
            return Some(0.0);
        }
        // If the most letter-spacing cannot do it, less will not.
        let possible = choices(self.candidate, step).into_iter().rev().map_while(|tracking| self.with(step, tracking));
        possible.reduce(f64::min)
    }

    fn with(&self, step: i32, tracking: Tracking) -> Option<f64> {
        let Self { candidate, limits, luck, .. } = *self;
        // A remainder is measured as it is set.
        let bulk = if candidate.skip == 0 { self.bulk.spaced_by(tracking) } else { self.bulk };
        let (paragraph, lines) = (candidate.paragraph, (candidate.outlines.len() as u32).saturating_add_signed(step));
        let loosest = limits.loosest(paragraph).map_or(bulk.loosest, |limit| limit.min(bulk.loosest));
        let with_end = |end| bulk.estimate(lines, loosest, end, luck);
        let brief = limits.brief_end(paragraph).and_then(with_end).map(|cost| cost + paragraph.price_of_brief_end());
        Some(with_end(STUB).into_iter().chain(brief).reduce(f64::min)? + price_of_tracking(tracking))
    }
}

/// The amounts with which to break a candidate into `step` more lines: none if that has a fair prospect, the least that
/// is likely to do, and the most.
pub fn amounts(engine: &Engine, candidate: &Candidate, step: i32) -> Result<Vec<Tracking>> {
    let choices = choices(candidate, step);
    let [_, .., most] = &choices[..] else { return Ok(choices) };
    if step == 0 {
        // Only a hyphen is to go, and tighter text is the likeliest to take in the rest of its word.
        let present = candidate.paragraph.tracking();
        return Ok([present].into_iter().chain((present != *most).then_some(*most)).collect());
    }
    let bulk = candidate.bulk(engine, Luck::Usual)?;
    let likely = choices.iter().find(|&&tracking| prospect(candidate, bulk, step, tracking) == Prospect::Good);
    let none = if prospect(candidate, bulk, step, 0) >= Prospect::Fair { Some(&0) } else { None };
    let mut amounts = Vec::from_iter(none.into_iter().chain(likely).chain([most]).copied());
    amounts.dedup();
    Ok(amounts)
}

/// Those of these steps that a candidate has a fair prospect of, with all the letter-spacing that it may have.
pub fn promising(engine: &Engine, candidate: &Candidate, steps: &[i32]) -> Result<Vec<i32>> {
    let (bulk, most) = (candidate.bulk(engine, Luck::Usual)?, candidate.paragraph.rules.tracking);
    let is_promising = |&step: &i32| {
        // Two paragraphs that change by one line each are nearly always to be had, and cheaper.
        let least = if step.abs() > 1 { Prospect::Good } else { Prospect::Fair };
        prospect(candidate, bulk, step, step.signum() as Tracking * most) >= least
    };
    Ok(steps.iter().copied().filter(is_promising).collect())
}

fn prospect(candidate: &Candidate, bulk: Bulk, step: i32, tracking: Tracking) -> Prospect {
    let (paragraph, lines) = (candidate.paragraph, candidate.paragraph.lines.saturating_add_signed(step));
    bulk.spaced_by(tracking).prospect(lines, paragraph.least_part().max(STUB), step > 0)
}

/// The amounts that could help it to `step` more lines, from the least.
fn choices(candidate: &Candidate, step: i32) -> Vec<Tracking> {
    let paragraph = candidate.paragraph;
    // Its letters are spaced evenly throughout, and some of its lines have gone to an earlier page.
    if candidate.skip > 0 {
        return vec![paragraph.tracking()];
    }
    let sign = if step > 0 { 1 } else { -1 };
    [0].into_iter().chain(paragraph.rules.amounts().map(|amount| sign * amount)).collect()
}
