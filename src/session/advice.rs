//! The cheapest thing that an author could do about a fault that remains.

use super::Session;
use super::outcome::Reason;
use super::scene::Scene;
use crate::engine::lines;
use crate::error::Result;
use crate::layout::best::Aim;
use crate::layout::endings::Page;
use crate::layout::galley::Choice;
use crate::report::counted;

/// Advice that needs no look at the page.
pub fn general(reason: Option<&Reason>) -> String {
    match reason {
        Some(Reason::Disabled) => "enable lua-widow-control for this page",
        Some(Reason::LineNumbers) => "turn line numbers off for the final run",
        Some(Reason::Vetoed) => "let lwc.should_remove_widows return true here",
        Some(Reason::Heading) => "set nobreak=keep, which moves the heading to the next page",
        Some(Reason::Failed(_)) => "mend the cause that the log names",
        _ => "add or cut a line of text on this page or the one before",
    }
    .to_owned()
}

impl Session {
    /// Searches again with one restraint lifted, so that the advice is known to work.
    pub(super) fn advise(&self, scene: &Scene, reason: &Reason) -> Result<String> {
        let mut scene = scene.clone();
        let mut maker = self.maker(&scene)?;
        if matches!(reason, Reason::TooDear | Reason::NoVariant) {
            maker.is_limited = false;
            if let Some(repair) = self.search(&mut scene, &mut maker)?.filter(|it| self.faults(&it.ending).is_empty())
                && let Some(dearest) =
                    repair.choices.iter().max_by(|a, b| maker.made[a].published.total_cmp(&maker.made[b].published))
            {
                let (cost, source) =
                    (maker.made[dearest].published.ceil(), &maker.candidates[&dearest.block].paragraph.source);
                return Ok(format!(
                    "raise max-cost to {cost} for this page, which re-breaks the paragraph at {source}"
                ));
            }
        }
        if *reason == Reason::Heading {
            return Ok(general(Some(reason)));
        }

        // An edit is a variant whose cost is the number of characters to add or cut.
        scene.forget_variants();
        let nodes = &self.engine.nodes;
        for (&block, candidate) in &maker.candidates {
            let (first, last) = (candidate.boxes[0], candidate.boxes[candidate.boxes.len() - 1]);
            let per_line = 1.2 * lines::Print::of(nodes, first)?.glyphs as f64 * nodes.width(first)? as f64
                / lines::natural_width(nodes, first)?.max(1) as f64;
            let used = (lines::natural_width(nodes, last)? as f64 / nodes.width(last)?.max(1) as f64).min(1.0);
            for (step, part) in [(1, 1.15 - used), (-1, used), (2, 2.15 - used), (-2, 1.0 + used)] {
                if candidate.allows(step) {
                    scene.blocks[block].add(candidate.guess(step, (part * per_line).ceil().max(1.0)));
                }
            }
        }
        let judge = scene.judge(&scene.natural);
        let mut cheapest: Option<(Choice, f64)> = None;
        Page { budget: f64::INFINITY, ..judge.page(&scene.blocks) }.endings(|ending, choices, cost| {
            if let ([choice], true) = (choices, ending.faults.is_empty() && judge.price(ending).is_some())
                && cheapest.is_none_or(|(_, least)| cost < least)
            {
                cheapest = Some((*choice, cost));
            }
        });
        let Some((choice, characters)) = cheapest else { return Ok(general(None)) };
        let paragraph = maker.candidates[&choice.block].paragraph;
        let step = scene.blocks[choice.block].variants[choice.variant].length() as i32 - paragraph.lines as i32;
        let (verb, to, result) = if step > 0 { ("add", "to", "longer") } else { ("cut", "from", "shorter") };
        let (amount, lines) =
            (counted(characters as usize, "character"), counted(step.unsigned_abs() as usize, "line"));
        Ok(format!("{verb} about {amount} {to} the paragraph at {}, to make it {lines} {result}", paragraph.source))
    }
}
