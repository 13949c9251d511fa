//! The plan's part in each column: it ends where the plan says, and is noted for the next plan.

use super::maker::VariantMaker;
use super::scene::{Decision, Scene, Verdict};
use super::tools::Tools;
use crate::engine::page::Home;
use crate::engine::paragraph::breaker::Manner;
use crate::error::Result;
use crate::layout::model::column::Column;
use crate::layout::model::galley::{Choice, compose};
use crate::layout::model::item::Item;
use crate::layout::rules::chapter::PlannedEnding;
use crate::layout::rules::fault::Fault;
use crate::layout::strategy::aim::Repair;
use crate::layout::strategy::baseline::Baseline;
use crate::layout::strategy::best;
use crate::plan::book::FilledColumn;
use crate::plan::floats::record::ColumnFloats;
use crate::plan::format::StoredEnding;
use crate::plan::planner::Planner;
use crate::plan::target::Target;
use crate::record::outcome::Reason;
use crate::settings::strategy::Strategy;

/// What the plan has to say of a column.
pub enum Guidance {
    Decided(Decision),
    /// The plan has missed, or leaves the break to the search. The column may still have to match the one it faces.
    Free(Box<Baseline>),
}

/// The break that the plan names, if there is a plan and this page can have that.
pub fn follow(tools: Tools, planner: Option<&Planner>, scene: &mut Scene) -> Result<Guidance> {
    let is_page = matches!(scene.galley().home, Home::Page(_)) && scene.galley().is_understood;
    let (Some(planner), true) = (planner, is_page) else { return Ok(Guidance::Free(Box::new(scene.own().baseline()))) };
    let facing = planner.spread_offset(tools.engine.format.page_number()?);
    if let Some(stored) = planner.aim(tools.settings.freeze) {
        if scene.is_past_calls() && !stored.ahead {
            return Ok(Guidance::Decided(Decision::Wait));
        }
        if let Some(verdict) = reach(tools, planner, scene, stored, facing.unwrap_or(stored.offset))? {
            return Ok(Guidance::Decided(verdict.into()));
        }
        // The page may have the planned room only once its floats are placed.
        if scene.is_past_calls() && planner.places_floats() {
            return Ok(Guidance::Decided(Decision::Wait));
        }
    }
    Ok(Guidance::Free(Box::new(match facing {
        None | Some(0) => scene.own().baseline(),
        Some(offset) => scene.own().facing(&scene.blocks, offset),
    })))
}

/// Searches for the stored ending, on a page that is `offset` lines longer than usual.
fn reach(
    tools: Tools,
    planner: &Planner,
    scene: &mut Scene,
    stored: StoredEnding,
    offset: i8,
) -> Result<Option<Verdict>> {
    let (rules, is_frozen) = (tools.settings.rules(), planner.is_frozen(tools.settings.freeze));
    let ids = scene.paragraphs(tools.store).map(|paragraph| paragraph.id);
    let paragraphs = ids.filter(|&id| planner.index_of(id) == Some(stored.paragraph)).collect();
    let (natural, frame) = (scene.own().ending(), scene.own().frame(offset));
    let target = Target {
        stored,
        paragraphs,
        anchors: natural.anchors,
        frame,
        rules,
        offset,
        is_frozen,
        places_floats: planner.places_floats(),
        has_moving_words: planner.has_moving_words(),
        held: planner.held_floats(),
    };

    let mut maker = VariantMaker::new(tools, Manner::Best)?;
    let mut found = match target.is_met_by(natural) {
        true => Some(Repair::none(natural.clone())),
        false => best::search(&mut scene.blocks, &target, &mut maker)?.filter(|it| it.price == 0.0),
    };
    if found.is_none() && (is_frozen || !stored.forced) {
        maker.survey(scene.galley(), &scene.blocks, |_| true)?;
        maker.guess(&mut scene.blocks, Strategy::BEST.steps)?;
        found = best::search(&mut scene.blocks, &target, &mut maker)?;
    }
    let Some(mut repair) = found else { return Ok(None) };
    if stored.level {
        repair.ending.faults = repair.ending.faults.with(Fault::Short, false);
    }
    let baseline = scene.own().planned(&scene.blocks, offset, stored.absorbs, stored.level);
    let faults = rules.counted(repair.ending.faults);
    Ok(Some(Verdict { reason: Some(Reason::Planned), ..Verdict::new(baseline, repair, &mut maker, faults) }))
}

/// Tells the planner of the column that TeX is about to end, in case it does.
pub fn note_column(
    tools: Tools,
    planner: &mut Planner,
    scene: &Scene,
    choices: &[Choice],
    end: PlannedEnding,
) -> Result<()> {
    if !matches!(scene.galley().home, Home::Page(_)) {
        return Ok(());
    }
    for paragraph in scene.paragraphs(tools.store).filter(|paragraph| paragraph.is_returned) {
        planner.note_returned(paragraph.id);
    }
    let (mut items, mut after) = (Vec::with_capacity(scene.galley().reading.items.len()), Vec::new());
    for (position, item) in compose(&scene.blocks, choices) {
        if after.is_empty() && position != end.ending.position {
            items.push(item.clone());
            continue;
        }
        after.push(item.clone());
        if matches!(item, Item::Slug(_)) {
            break;
        }
    }
    let (format, frame) = (&tools.engine.format, scene.galley().frame);
    let (page, of) = (format.page_number()?, format.column()?.map_or(1, |column| column.of));
    let column = Column { frame, page, number: 1, of, anchors: end.ending.anchors, pinned: None };
    planner.foresee(FilledColumn { items, after, column, end, floats: ColumnFloats::default() });
    Ok(())
}
