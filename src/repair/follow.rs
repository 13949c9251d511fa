//! The plan's part in each column: it ends where the plan says, and is noted for the next plan.

use super::Tools;
use super::maker::{STEPS, VariantMaker};
use super::scene::{Decision, Scene, Verdict};
use crate::engine::page::Home;
use crate::engine::paragraph::breaker::Manner;
use crate::error::Result;
use crate::layout::best::{self, Repair};
use crate::layout::builder::Frame;
use crate::layout::chapter::{Column, PlannedEnding};
use crate::layout::ending::Ending;
use crate::layout::fault::Fault;
use crate::layout::galley::{Choice, compose};
use crate::layout::item::{Item, Sp};
use crate::layout::search::Page;
use crate::plan::book::FilledColumn;
use crate::plan::floats::ColumnFloats;
use crate::plan::format::StoredEnding;
use crate::plan::planner::Planner;
use crate::plan::target::Target;
use crate::record::outcome::Reason;

/// The break that the plan names, if this page can have it. Otherwise the scene is left to the search.
pub fn follow(tools: Tools, planner: &Planner, scene: &mut Scene) -> Result<Option<Decision>> {
    if !matches!(scene.galley.home, Home::Page(_)) || !scene.galley.is_understood {
        return Ok(None);
    }
    let facing = planner.spread_offset(tools.engine.format.page_number()?);
    if let Some(stored) = planner.aim(tools.settings.book.freeze) {
        if scene.frame.skips_calls && !stored.ahead {
            return Ok(Some(Decision::Wait));
        }
        if let Some(verdict) = reach(tools, planner, scene, stored, facing.unwrap_or(stored.offset))? {
            return Ok(Some(verdict.into()));
        }
        // The page may have the planned room only once its floats are placed.
        if scene.frame.skips_calls && planner.places_floats() {
            return Ok(Some(Decision::Wait));
        }
    }
    if let Some(offset) = facing.filter(|&offset| offset != 0) {
        match_facing_page(scene, offset);
    }
    Ok(None)
}

/// Searches for the stored ending, on a page that is `offset` lines longer than usual.
fn reach(
    tools: Tools,
    planner: &Planner,
    scene: &mut Scene,
    stored: StoredEnding,
    offset: i8,
) -> Result<Option<Verdict>> {
    let (frame, is_frozen) = (lengthened(scene, offset), planner.is_frozen(tools.settings.book.freeze));
    let ids = scene.paragraphs(tools.store).map(|paragraph| paragraph.id);
    let paragraphs = ids.filter(|&id| planner.index_of(id) == Some(stored.paragraph)).collect();
    let target =
        Target { stored, paragraphs, natural: &scene.natural, frame, offset, is_frozen, held: planner.held_floats() };

    let mut maker = VariantMaker::new(tools, Manner::Best)?;
    let mut found = match target.is_natural(&scene.frame) {
        true => Some(Repair { choices: Vec::new(), ending: scene.natural.clone(), price: 0.0 }),
        false => best::search(&mut scene.blocks, &target, &mut maker)?.filter(|it| it.price == 0.0),
    };
    if found.is_none() && (is_frozen || !stored.forced) {
        maker.survey(&scene.galley, &scene.blocks, |_| true)?;
        maker.guess(&mut scene.blocks, &STEPS)?;
        found = best::search(&mut scene.blocks, &target, &mut maker)?;
    }
    let Some(mut repair) = found else { return Ok(None) };
    if stored.absorbs {
        scene.may_stretch = true;
    } else {
        scene.keep_rigid();
    }
    (scene.frame, scene.is_level) = (frame, stored.level);
    if stored.level {
        repair.ending.faults = repair.ending.faults.with(Fault::Short, false);
    }
    let faults = tools.settings.counted(repair.ending.faults);
    Ok(Some(Verdict { reason: Some(Reason::Planned), ..Verdict::new(repair, &mut maker, faults) }))
}

/// The plan has missed, but this page must still be as long as the one that faces it.
fn match_facing_page(scene: &mut Scene, offset: i8) {
    let frame = lengthened(scene, offset);
    scene.forget_variants();
    if let Some(ending) = Page::new(&scene.blocks, frame).fullest()
        && !ending.has_inserts
        && ending.anchors == scene.natural.anchors
    {
        (scene.frame, scene.natural) = (frame, ending);
    }
}

fn lengthened(scene: &Scene, lines: i8) -> Frame {
    Frame { goal: scene.galley.frame.goal + Sp::from(lines) * scene.frame.line, ..scene.frame }
}

/// Tells the planner of the column that TeX is about to end, in case it does.
pub fn note_column(
    tools: Tools,
    planner: &mut Planner,
    scene: &Scene,
    choices: &[Choice],
    ending: &Ending,
) -> Result<()> {
    if !matches!(scene.galley.home, Home::Page(_)) {
        return Ok(());
    }
    for paragraph in scene.paragraphs(tools.store).filter(|paragraph| paragraph.is_returned) {
        planner.note_returned(paragraph.id);
    }
    let (mut items, mut after) = (Vec::with_capacity(scene.galley.reading.items.len()), Vec::new());
    for (position, item) in compose(&scene.blocks, choices) {
        if after.is_empty() && position != ending.position {
            items.push(item.clone());
            continue;
        }
        after.push(item.clone());
        if matches!(item, Item::Slug(_)) {
            break;
        }
    }
    let (format, frame) = (&tools.engine.format, scene.galley.frame);
    let (page, of) = (format.page_number()?, format.column()?.map_or(1, |column| column.of));
    let column = Column { frame, page, number: 1, of, anchors: ending.anchors, pinned: None };
    let end = PlannedEnding {
        ending: ending.clone(),
        offset: ((scene.frame.goal - frame.goal) / frame.line) as i8,
        is_level: scene.is_level,
        is_ahead: scene.frame.skips_calls,
        absorbs: scene.may_stretch,
    };
    planner.foresee(FilledColumn { items, after, column, end, floats: ColumnFloats::default() });
    Ok(())
}
