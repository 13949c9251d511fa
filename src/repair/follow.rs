//! The plan's part in each column: it ends where the plan says, and is noted for the next plan.

use super::maker::VariantMaker;
use super::scene::{Decision, Scene, Verdict};
use super::tools::Tools;
use crate::engine::page::Home;
use crate::engine::paragraph::breaker::Manner;
use crate::engine::paragraph::sketch::Sketch;
use crate::error::Result;
use crate::host::{self, Lifetime};
use crate::layout::model::builder::Frame;
use crate::layout::model::column::Column;
use crate::layout::model::galley::{Choice, compose};
use crate::layout::model::item::Item;
use crate::layout::rules::Rules;
use crate::layout::rules::chapter::PlannedEnding;
use crate::layout::rules::ending::Ending;
use crate::layout::rules::fault::Fault;
use crate::layout::strategy::aim::Repair;
use crate::layout::strategy::baseline::Baseline;
use crate::layout::strategy::best;
use crate::plan::book::FilledColumn;
use crate::plan::format::StoredEnding;
use crate::plan::planner::Planner;
use crate::plan::spread;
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
    let facing = given_offset(tools, planner, scene.own().ending())?;
    if let Some(stored) = planner.aim() {
        if scene.is_past_calls() && !stored.ahead {
            return Ok(Guidance::Decided(Decision::Wait));
        }
        let offset = facing.unwrap_or(stored.offset);
        if let Some(seam) = frozen_seam(tools, planner, scene, &stored) {
            if let Some(verdict) = reach(tools, planner, scene, (stored, Some(seam)), offset)? {
                return Ok(Guidance::Decided(verdict.into()));
            }
            scene.forget_variants();
        }
        if let Some(verdict) = reach(tools, planner, scene, (stored, None), offset)? {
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

/// The lines by which the page must run long, if the one that it faces or the author has decided that.
fn given_offset(tools: Tools, planner: &Planner, natural: &Ending) -> Result<Option<i8>> {
    let facing = planner.spread_offset(tools.engine.format.page_number()?);
    Ok(facing.or(spread::wanted(tools.engine, tools.settings)?.filter(|_| !natural.has_inserts)))
}

/// The id of the paragraph and the number of the line that end on the words of a frozen ending, if any do.
fn frozen_seam(tools: Tools, planner: &Planner, scene: &Scene, stored: &StoredEnding) -> Option<(u32, u32)> {
    let ids = scene.paragraphs(tools.store).map(|paragraph| paragraph.id).filter(|_| planner.is_frozen());
    ids.filter(|&id| planner.index_of(id) == Some(stored.paragraph))
        .find_map(|id| Some((id, planner.line_of(id, stored)?)))
}

/// Searches for the stored ending, on a page that is `offset` lines longer than usual. With a `seam` the page must end
/// on those very words, so their paragraph is not re-broken.
fn reach(
    tools: Tools,
    planner: &Planner,
    scene: &mut Scene,
    (mut stored, seam): (StoredEnding, Option<(u32, u32)>),
    offset: i8,
) -> Result<Option<Verdict>> {
    let (rules, is_frozen) = (tools.settings.rules(), planner.is_frozen());
    let ids = scene.paragraphs(tools.store).map(|paragraph| paragraph.id);
    let mut paragraphs = ids.filter(|&id| planner.index_of(id) == Some(stored.paragraph)).collect();
    if let Some((id, line)) = seam {
        (paragraphs, stored.line) = (vec![id], line);
    }
    let (natural, mut frame) = (scene.own().ending(), scene.own().frame(offset));
    if planner.is_frozen_earlier() {
        // Earlier releases gave a repaired page the shrink back that longtable had taken from it.
        frame.foot.shrink -= frame.opening.shrink.min(0);
    }
    let natural_faults = natural.faults.only(if natural.totals.is_forced() { &[Fault::StrandedHeading] } else { &[] });
    let target = Target { paragraphs, offset, ..target(planner, stored, natural, frame, rules) };

    let mut maker = VariantMaker::new(tools, Manner::Best)?;
    let mut found = match target.is_met_by(natural) {
        true => Some(Repair::none(natural.clone())),
        false => best::search(&mut scene.blocks, &target, &mut maker)?.filter(|it| it.price == 0.0),
    };
    if found.is_none() && (is_frozen || !stored.forced) {
        maker.survey(scene.galley(), &scene.blocks, |it| seam.is_none_or(|(id, _)| it.id != id))?;
        maker.guess(&mut scene.blocks, Strategy::BEST.steps)?;
        found = best::search(&mut scene.blocks, &target, &mut maker)?;
    }
    let Some(mut repair) = found else { return Ok(None) };
    if let Some(better) = target.without_hyphen(&repair.ending) {
        maker.survey(scene.galley(), &scene.blocks, |_| true)?;
        repair = best::search(&mut scene.blocks, &better, &mut maker)?.unwrap_or(repair);
    }
    if repair.ending.totals.is_forced() {
        repair.ending.faults = natural_faults;
    }
    if stored.level {
        repair.ending.faults = repair.ending.faults.with(Fault::Short, false);
    }
    let baseline = scene.own().planned(&scene.blocks, offset, stored.absorbs, stored.level);
    let faults = rules.counted(repair.ending.faults);
    Ok(Some(Verdict { reason: Some(Reason::Planned), ..Verdict::new(baseline, repair, &mut maker, faults) }))
}

/// The aim for a page of the usual depth, with no paragraph yet that stands for the stored ending's.
fn target(planner: &Planner, stored: StoredEnding, natural: &Ending, frame: Frame, rules: Rules) -> Target {
    Target {
        stored,
        paragraphs: Vec::new(),
        anchors: natural.anchors,
        frame,
        rules,
        offset: 0,
        is_frozen: planner.is_frozen(),
        is_frozen_earlier: planner.is_frozen_earlier(),
        places_floats: planner.places_floats(),
        has_moving_words: planner.has_moving_words(),
        held: planner.held_floats(),
        improves: None,
    }
}

/// If the plan asks for no other ending than TeX's own, which is clean, notes the column and returns true.
/// Of its items only the `first` line is known, and those `below` the break.
pub fn note_if_planned(
    tools: Tools,
    planner: &mut Planner,
    (first, below): (Item, &[Item]),
    frame: Frame,
    natural: &Ending,
) -> Result<bool> {
    let (rules, aim) = (tools.settings.rules(), planner.aim());
    let offset = given_offset(tools, planner, natural)?.or(aim.map(|stored| stored.offset)).unwrap_or(0);
    let is_met = |stored: StoredEnding| {
        let last = natural.tail.line.map(|line| line.paragraph);
        let paragraphs = Vec::from_iter(last.filter(|&id| planner.index_of(id) == Some(stored.paragraph)));
        !stored.level && Target { paragraphs, ..target(planner, stored, natural, frame, rules) }.is_met_by(natural)
    };
    let items = host::allocating(Lifetime::Book, || vec![first]);
    if offset != 0 || !aim.is_none_or(is_met) || !planner.expects(&items) {
        return Ok(false);
    }
    let absorbs = aim.map_or(rules.may_stretch, |stored| stored.absorbs);
    let end = PlannedEnding { ending: natural.clone(), offset, is_level: false, is_ahead: false, absorbs };
    planner.note_abridged();
    tell_planner(tools, planner, (items, down_to_box(below.iter())), frame, end).map(|()| true)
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
    let mut items = host::allocating(Lifetime::Book, || Vec::with_capacity(scene.galley().reading.items.len()));
    let mut all = compose(&scene.blocks, choices).peekable();
    while let Some((_, item)) = all.next_if(|&(position, _)| position != end.ending.position) {
        items.push(item.clone());
    }
    tell_planner(tools, planner, (items, down_to_box(all.map(|(_, item)| item))), scene.galley().frame, end)
}

/// These items, as far as the first box.
fn down_to_box<'a>(items: impl Iterator<Item = &'a Item>) -> Vec<Item> {
    let mut taken = host::allocating(Lifetime::Book, || Vec::with_capacity(4));
    for item in items {
        taken.push(item.clone());
        if item.slug().is_some() {
            break;
        }
    }
    taken
}

fn tell_planner(
    tools: Tools,
    planner: &mut Planner,
    (items, after): (Vec<Item>, Vec<Item>),
    frame: Frame,
    end: PlannedEnding,
) -> Result<()> {
    let format = &tools.engine.format;
    let (page, of) = (format.page_number()?, format.column()?.map_or(1, |column| column.of));
    let column = Column { frame, page, number: 1, of, anchors: end.ending.anchors, ..Column::default() };
    if let Some(paragraph) = planner.lacks_sketch(&end).and_then(|id| tools.store.get(id)) {
        planner.add_sketch(paragraph.id, tools.engine.quietly(|| Sketch::of(tools.engine, paragraph, &[]))?);
    }
    planner.foresee(FilledColumn::new(items, after, column, end));
    Ok(())
}
