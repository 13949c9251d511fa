//! The marks of the shipped pages that are no grave fault of a break. Those that a key forbids fail a check, and the
//! lesser ones are only listed.

use super::draft::{Draft, Probe};
use super::proposal::Proposal;
use super::report::Mark;
use crate::engine::Engine;
use crate::engine::job::source::Source;
use crate::engine::page::shipped::ShippedLine;
use crate::engine::paragraph::store::Store;
use crate::error::Result;
use crate::layout::rules::fault::Fault;
use crate::layout::rules::lines::LineRules;
use crate::settings::Settings;

#[derive(Default)]
pub struct ListedMarks {
    lesser: Vec<(Mark, Probe)>,
    forbidden: Vec<(Mark, Probe)>,
}

/// A mark, and a line that shows it on the page that is about to be shipped out.
struct Found<'a> {
    kind: Fault,
    line: &'a ShippedLine,
    /// Those of its paragraph.
    source: &'a Source,
    rules: LineRules,
}

impl ListedMarks {
    /// Lists those of the breaks that were proposed below a page's lines, and those that the lines themselves have.
    pub fn find(
        &mut self,
        engine: &Engine,
        settings: &Settings,
        store: &Store,
        (lines, proposals): (&[ShippedLine], &[Proposal]),
        draft: &mut Draft,
    ) -> Result<()> {
        let at_breaks = proposals.iter().flat_map(|it| it.lesser.iter().filter_map(|kind| Some((kind, it.tag?, true))));
        let in_text = store
            .marked()
            .flat_map(|it| it.listed_marks.iter().map(|&(kind, number)| (kind, it.id + number - 1, false)));
        for (kind, tag, is_break) in at_breaks.chain(in_text) {
            let Some(index) = lines.iter().position(|line| line.tag == tag) else { continue };
            let (line, mut below) = (&lines[index], lines[index + 1..].iter().filter(|it| it.boxed.is_none()));
            // The output routine may have ended the column elsewhere.
            let is_void = is_break && below.next().is_some_and(|next| next.column == line.column);
            if let Some((paragraph, _)) = store.find_unshipped(tag).filter(|_| !is_void) {
                self.add(
                    engine,
                    settings,
                    draft,
                    Found { kind, line, source: &paragraph.source, rules: paragraph.rules },
                )?;
            }
        }
        for line in lines.iter().filter(|line| line.boxed.is_some()) {
            let Some(kept) = store.boxed.find(line.tag) else { continue };
            let (source, rules, number) =
                (&kept.paragraph.source, kept.paragraph.rules, line.tag - kept.tags.start() + 1);
            for &(kind, _) in kept.paragraph.listed_marks.iter().filter(|(_, at)| *at == number) {
                self.add(engine, settings, draft, Found { kind, line, source, rules })?;
            }
        }
        Ok(())
    }

    fn add(&mut self, engine: &Engine, settings: &Settings, draft: &mut Draft, found: Found) -> Result<()> {
        let Found { kind, line, source, rules } = found;
        if source.is_accepted {
            return Ok(());
        }
        let is_forbidden = rules.forbids(kind);
        let reason = match kind {
            Fault::DisplayOnTop | Fault::PartedLeadIn | Fault::LoneItem => "no other break looks better",
            _ if is_forbidden || kind == Fault::LooseLine => {
                "no better lines were found for the paragraph on this page"
            }
            _ => "the paragraph was re-broken to remove a greater fault",
        };
        let (page, start) = (engine.format.page_label()?, if is_forbidden { "Left" } else { "Lesser mark" });
        engine.log.inform(&format!("{start} on page {page}: {kind} at {source}; {reason}."))?;
        if is_forbidden && settings.show_colours {
            draft.tint_failure(&[line.tag]);
        }
        let (physical_page, column, source) = (engine.shipped()? + 1, line.column, source.clone());
        let mark = Mark { kind, page, physical_page, column, source, reason: reason.into(), area: None };
        let list = if is_forbidden { &mut self.forbidden } else { &mut self.lesser };
        list.push((mark, draft.probe(settings, [line.tag])));
        Ok(())
    }

    /// The lesser ones, and the forbidden ones.
    pub fn into_report(self) -> [Vec<Mark>; 2] {
        let located = |(mark, probe): (Mark, Probe)| Mark { area: probe.area(), ..mark };
        [self.lesser, self.forbidden].map(|list| list.into_iter().map(located).collect())
    }
}
