//! Draft mode's colours and costs, and the report's probes. Lines get them only once their page is final.

use super::Session;
use super::journal::Probe;
use super::maker::VariantMaker;
use crate::engine::nodes::Node;
use crate::engine::paint::{self, Label};
use crate::engine::paragraph::Paragraph;
use crate::error::Result;
use std::collections::BTreeMap;

/// In rising order of precedence.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Tint {
    Moved,
    Expanded,
    Failure,
}

/// Work that waits for a line, by the line's tag.
#[derive(Default)]
pub struct Draft {
    tints: BTreeMap<u32, Tint>,
    probes: BTreeMap<u32, Vec<Probe>>,
    /// The last paragraph to have been given its cost.
    labelled: u32,
}

impl Session {
    pub(super) fn tint(&mut self, tint: Tint, tags: impl IntoIterator<Item = u32>) {
        for tag in tags.into_iter().filter(|_| self.settings.show_colours) {
            self.draft.tints.entry(tag).and_modify(|old| *old = tint.max(*old)).or_insert(tint);
        }
    }

    pub(super) fn probe(&mut self, tags: impl IntoIterator<Item = u32>) -> Probe {
        let probe = Probe::default();
        for tag in tags.into_iter().filter(|_| self.settings.report) {
            self.draft.probes.entry(tag).or_default().push(probe.clone());
        }
        probe
    }

    pub(super) fn paint(&mut self, lines: &[(u32, Node)]) -> Result<()> {
        let engine = &self.engine;
        if !paint::is_possible(engine)? {
            return Ok(());
        }
        for &(tag, line) in lines {
            for probe in self.draft.probes.remove(&tag).unwrap_or_default() {
                paint::probe(engine, line, move |line| {
                    let mut area = probe.get().unwrap_or(line);
                    area.extend(line);
                    probe.set(Some(area));
                })?;
            }
            if let Some(tint) = self.draft.tints.remove(&tag) {
                paint::tint(engine, line, engine.hooks.colour(["moved", "expanded", "failure"][tint as usize])?)?;
            }
            if let Some((paragraph @ Paragraph { label_font: Some(font), .. }, number)) = self.store.find(tag)
                && number == paragraph.lines
                && paragraph.id > self.draft.labelled
                && paragraph.style.interline.plain < crate::layout::item::INFINITE
            {
                self.draft.labelled = paragraph.id;
                let label = Label {
                    text: &self.cost_of(paragraph)?.map_or("inf".to_owned(), |cost| format!("{cost:.0}")),
                    font: *font,
                    colour: engine.hooks.colour("cost")?,
                    hsize: paragraph.parameters.hsize,
                    offset: engine.tex.dimen("lwcdraftoffset")?,
                    on_left: engine.format.is_two_sided()? && engine.format.page_number()? % 2 == 0,
                };
                paint::label(engine, line, &label)?;
            }
        }
        Ok(())
    }

    /// What a paragraph's setting cost, or else what one more line would.
    fn cost_of(&self, paragraph: &Paragraph) -> Result<Option<f64>> {
        match (&paragraph.rebroken, &paragraph.text) {
            (Some(rebroken), _) => Ok(Some(rebroken.published)),
            (None, Some(_)) => VariantMaker::new(self, self.manner())?.cost_of_lengthening(paragraph),
            (None, None) => Ok(None),
        }
    }
}
