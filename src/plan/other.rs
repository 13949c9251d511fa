//! A plan's file can hold two paginations of one text. The second is stored by how it differs from the first.

use super::follow::Match;
use super::format::build::{OtherPages, OtherParagraph};
use super::format::{Plan, Rounds, StoredEnding, StoredParagraph};

/// These `pages`, to be stored in this `plan`.
pub fn store(pages: Plan, plan: &Plan) -> OtherPages {
    let pairs = pages.paragraphs.into_iter().zip(&plan.paragraphs).enumerate();
    let changed = pairs.filter(|(_, (own, planned))| {
        (own.free, &own.chosen, &own.floats) != (planned.free, &planned.chosen, &planned.floats)
    });
    let store =
        |(index, (StoredParagraph { free, chosen, floats, .. }, _))| OtherParagraph { index, free, chosen, floats };
    OtherPages { endings: pages.endings, changed: changed.map(store).collect() }
}

/// Gives a plan the other pages that were stored in it.
pub fn restore(plan: &mut Plan, other: OtherPages) {
    plan.endings = other.endings;
    for OtherParagraph { index, free, chosen, floats } in other.changed {
        if let Some(paragraph) = plan.paragraphs.get_mut(index) {
            (paragraph.free, paragraph.chosen, paragraph.floats) = (free, chosen, floats);
        }
    }
}

/// The plan that a run is to follow, if no page is frozen.
pub fn guide(mut plan: Plan) -> Plan {
    if let Some(guide) = plan.build.as_mut().and_then(|build| build.guide.take()) {
        restore(&mut plan, guide);
        plan.history.progress = Rounds::Solved(1);
    }
    plan
}

/// The part of a plan that a run has used, with that run's indices. `matches` has the place of each of its paragraphs.
pub fn as_followed(plan: &Plan, matches: &[Match]) -> Plan {
    let (mut own, mut paragraphs) = (vec![None; plan.paragraphs.len()], Vec::new());
    for (index, matched) in matches.iter().enumerate() {
        let mut paragraph = matched.index.map_or_else(StoredParagraph::default, |it| plan.paragraphs[it].clone());
        if !matched.is_same {
            paragraph.chosen = None;
        }
        paragraphs.push(paragraph);
        matched.index.into_iter().for_each(|it| own[it] = Some(index));
    }
    let endings = plan.endings.iter().filter_map(|it| Some(StoredEnding { paragraph: own[it.paragraph]?, ..*it }));
    Plan { endings: endings.collect(), paragraphs, ..Plan::default() }
}
