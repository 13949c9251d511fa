//! The faults that only a whole shipped page shows: in its margins, and around its scene breaks.

use super::outcome::Reason;
use crate::engine::Engine;
use crate::engine::job::source::Source;
use crate::engine::nodes::Node;
use crate::engine::page::margins;
use crate::engine::page::shipped::ShippedLine;
use crate::engine::paragraph::boxed;
use crate::engine::paragraph::exemption::Exemption;
use crate::engine::paragraph::store::Store;
use crate::error::Result;
use crate::layout::rules::fault::Fault;

pub struct Finding {
    pub fault: Fault,
    pub column: u32,
    pub source: Source,
    pub reason: Reason,
}

/// Those of the page in this box, which has these lines, and how many lines of its notes are off the paper.
pub fn in_margins(
    engine: &Engine,
    store: &Store,
    page: Option<Node>,
    lines: &[ShippedLine],
) -> Result<(Vec<Finding>, u32)> {
    // Most pages have no paragraph outside their text and footnotes, and need not be measured.
    let is_other = |line: &ShippedLine| match line.boxed {
        Some(_) => store.boxed.find(line.tag).is_some_and(|it| !it.is_note),
        None => margins::may_hang_note(&engine.nodes, line.node).unwrap_or(false),
    };
    let Some(page) = page.filter(|_| lines.iter().any(is_other)) else {
        return Ok((Vec::new(), 0));
    };
    let crowding = margins::crowding(&engine.nodes, page, engine.format.paper_foot()?)?;
    let mut findings = Vec::new();
    for (fault, line) in [(Fault::MarginOverlap, crowding.overlapping), (Fault::MarginOffPaper, crowding.off_paper)] {
        let Some(line) = line else { continue };
        let note = boxed::own_line(&engine.nodes, line)?.and_then(|line| store.boxed.find(line.tag));
        let text = lines.iter().find_map(|line| store.find_unshipped(line.tag));
        let source = note.map(|it| &it.paragraph.source).or(text.map(|it| &it.0.source)).cloned().unwrap_or_default();
        let reason = if note.is_some_and(|it| it.paragraph.is_disabled) { Reason::Disabled } else { Reason::Margin };
        findings.push(Finding { fault, column: 1, source, reason });
    }
    Ok((findings, crowding.lost_lines))
}

/// The scene breaks that have too few lines above them in their columns.
///
/// The search has judged the breaks above those columns, but it may have done so before it was told of the scene's end.
pub fn at_scene_breaks(store: &Store, lines: &[ShippedLine]) -> Vec<Finding> {
    if !store.has_scene_breaks() {
        return Vec::new();
    }
    let (mut findings, mut above, mut column) = (Vec::new(), 0_u32, 0);
    for line in lines.iter().filter(|line| line.boxed.is_none()) {
        if line.column != column {
            (above, column) = (0, line.column);
        }
        if let Some((paragraph, 1)) = store.find_unshipped(line.tag)
            && paragraph.form.follows_scene
            && above < paragraph.style.guard().after.into()
        {
            let is_disabled = paragraph.exemption == Some(Exemption::Disabled);
            let reason = if is_disabled { Reason::Disabled } else { Reason::SceneUnseen };
            findings.push(Finding { fault: Fault::SceneBreak, column, source: paragraph.source.clone(), reason });
        }
        above += 1;
    }
    findings
}
