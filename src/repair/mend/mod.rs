//! Mends the flaws of a paragraph as soon as TeX has broken it, on the page or in a box.
//!
//! All the rules for lines share this one re-break. It comes before other packages, the plan and the page builder see
//! the paragraph, so to all of them the new lines are simply its lines.

mod search;

use super::limits::Limits;
use crate::engine::Engine;
use crate::engine::nodes::list::List;
use crate::engine::nodes::{Node, lines};
use crate::engine::paragraph::breaker::{self, Manner};
use crate::engine::paragraph::exemption::LONGEST;
use crate::engine::paragraph::fresh::{self, Destination, HeldWarnings};
use crate::engine::paragraph::{Mend, Paragraph, Rebroken};
use crate::error::Result;
use crate::layout::rules::flaws;
use crate::layout::rules::lines::MOST_TRACKING;
use crate::plan::format::key::Fingerprint;
use crate::plan::planner::Planner;
use crate::settings::Settings;
use crate::text::counted;
use search::{Assessed, Search};

#[derive(Default)]
pub struct Mender {
    /// What was noted of the paragraph that TeX is breaking, if its lines are to be looked at.
    awaited: Option<Awaited>,
    /// Lines that TeX or another package may still point to, until the next paragraph comes.
    retired: Option<List>,
}

struct Awaited {
    /// It has none if its flaws are only to be listed.
    destination: Option<Destination>,
    warnings: Option<HeldWarnings>,
}

impl Mender {
    /// TeX is about to break this paragraph, if there is one. Returns whether `mend` is to get its lines.
    pub fn prepare(&mut self, engine: &Engine, paragraph: Option<&Paragraph>) -> Result<bool> {
        self.take_awaited(engine)?;
        let Some(paragraph) = paragraph.filter(|it| it.has_rules()) else { return Ok(false) };
        let is_first = engine.format.come_first()?;
        let may_mend = is_first && paragraph.text.is_some() && !paragraph.obeys_lines;
        let destination = may_mend.then(|| Destination::read(engine, engine.tex.depth()?)).transpose()?;
        let warnings = (may_mend && paragraph.rules.tracking > 0).then(|| HeldWarnings::hold(engine)).transpose()?;
        self.awaited = Some(Awaited { destination, warnings });
        Ok(true)
    }

    fn take_awaited(&mut self, engine: &Engine) -> Result<Option<Awaited>> {
        let awaited = self.awaited.take();
        awaited.iter().flat_map(|it| &it.warnings).try_for_each(|warnings| warnings.end(engine))?;
        Ok(awaited)
    }

    /// TeX has broken it into the list at `head`. Returns the list that it is to have.
    pub fn mend(
        &mut self,
        engine: &Engine,
        settings: &Settings,
        planner: Option<&mut Planner>,
        paragraph: Option<&mut Paragraph>,
        head: Node,
    ) -> Result<Node> {
        let (Some(Awaited { destination, warnings }), Some(paragraph)) = (self.take_awaited(engine)?, paragraph) else {
            return Ok(head);
        };
        let nodes = &engine.nodes;
        let mut job = Job { engine, settings, planner, boxes: lines::boxes(nodes, head)? };
        let new = engine.log.contain(|| engine.quietly(|| job.run(paragraph, destination)))?.flatten();
        if new.is_none() && paragraph.before_display && paragraph.numbered.get().is_some() {
            // TeX measures the last line that it has made of anything, to see how a display stands to it.
            self.retired = Some(engine.quietly(|| breaker::natural_lines(engine, paragraph))?.list);
        }
        if let Some(warnings) = warnings {
            engine.log.contain(|| engine.quietly(|| warnings.give(nodes, &job.boxes)))?;
        }
        let Some(new) = new else { return Ok(head) };
        nodes.set_prev(head, None)?;
        self.retired = Some(List::adopt(nodes, head));
        Ok(new.release())
    }
}

/// The work on one paragraph.
struct Job<'a> {
    engine: &'a Engine,
    settings: &'a Settings,
    planner: Option<&'a mut Planner>,
    /// Its lines.
    boxes: Vec<Node>,
}

impl Job<'_> {
    /// Returns the new lines, if there are any, and notes in the paragraph what is left.
    fn run(&mut self, paragraph: &mut Paragraph, destination: Option<Destination>) -> Result<Option<List>> {
        let (engine, count) = (self.engine, self.boxes.len() as u32);
        (paragraph.lines, paragraph.natural_lines) = (count, count);
        // A last line that the author has begun by hand may be of any length, from now on too.
        if paragraph.least_end > 0 && fresh::ends_by_hand(&engine.nodes, &self.boxes)? {
            paragraph.least_end = 0;
        }
        let old = Assessed::of(engine, paragraph, &self.boxes, 0)?;
        paragraph.listed_marks = flaws::listed(&old.setting.flaws);
        let mut chosen = None;
        if let Some(step) = paragraph.wishes.lines {
            if step == 0 && old.setting.flaws.is_empty() {
                return Ok(None);
            }
            let old = Assessed::priced(engine, paragraph, &self.boxes, 0)?;
            chosen = if destination.is_some() && count <= LONGEST { self.choose(paragraph, &old)? } else { None };
            if chosen.is_none() && step != 0 {
                paragraph.wishes.lines = None;
                refuse(engine, paragraph, step, destination.is_some())?;
            }
        }
        let has_need = !old.setting.flaws.is_empty() && (2..=LONGEST).contains(&count);
        if has_need && destination.is_some() && paragraph.wishes.lines.is_none() {
            chosen = self.choose(paragraph, &old)?;
        }
        let (Some(destination), Some(rebroken)) = (destination, chosen) else { return Ok(None) };
        engine.sabotage.at("mend")?;
        let Some(broken) = destination.make(engine, paragraph, &rebroken)? else { return Ok(None) };
        let new = Assessed::of(engine, paragraph, &broken.lines, broken.tracking)?.setting;

        let gained = broken.lines.len() as i32 - count as i32;
        destination.count(engine, &broken.lines, gained)?;
        paragraph.listed_marks = flaws::listed(&new.flaws);
        paragraph.rebroken = Some(rebroken.clone());
        paragraph.mend = Some(Mend { rebroken, gained, removed: new.removes(&old.setting) });
        self.boxes = broken.lines;
        Ok(Some(broken.list))
    }

    /// How to break the paragraph: as the plan remembers, or as a search finds.
    fn choose(&mut self, paragraph: &Paragraph, old: &Assessed) -> Result<Option<Rebroken>> {
        let engine = self.engine;
        let limits = &Limits::new(engine, self.settings, Manner::Best)?;
        let search = Search { engine, paragraph, limits, boxes: &self.boxes, old };
        let chosen = match self.planner.as_deref_mut() {
            None => search.best()?,
            Some(planner) => {
                let key = Fingerprint::of_lines(&engine.nodes, paragraph, &self.boxes)?.key().whole;
                // Only its results show a cost function.
                let chosen = match planner.old_mend(key).filter(|_| limits.hook.is_none()) {
                    Some(known) => known.chosen.clone().map(Rebroken::from),
                    None if planner.is_frozen_earlier() && paragraph.wishes.lines.is_none() => {
                        search.as_earlier_releases()?
                    }
                    None => search.best()?,
                };
                planner.note_mend(key, chosen.as_ref());
                chosen
            }
        };
        Ok(if chosen.is_some() && fresh::is_reproducible(engine, paragraph, &self.boxes)? { chosen } else { None })
    }
}

/// Says that a paragraph cannot have `step` more lines, and what might help if it `may_be_broken` at all.
fn refuse(engine: &Engine, paragraph: &Paragraph, step: i32, may_be_broken: bool) -> Result<()> {
    let (lines, way) = (counted(step.unsigned_abs() as usize, "line"), if step > 0 { "longer" } else { "shorter" });
    let means = [
        (step > 0 && !paragraph.wishes.may_loosen, "allow looser lines with \\lwcloose, "),
        (paragraph.rules.tracking < MOST_TRACKING, "raise tracking, "),
    ];
    let means: String = means.iter().filter(|(may_help, _)| *may_help).map(|(_, means)| *means).collect();
    let reason = if may_be_broken {
        format!("no such lines keep the rules. You could {means}edit it or choose another")
    } else {
        "it sets \\looseness, or is of a kind that cannot be re-broken".to_owned()
    };
    let source = &paragraph.source;
    engine.log.warn_once(&format!("\\lwclines cannot set the paragraph at {source} {lines} {way}: {reason}."))
}
