//! Draft mode's colours and costs, and the report's probes. Lines get them only once their column has ended.

use super::outcome::{Changed, Outcome};
use crate::engine::Engine;
use crate::engine::nodes::Node;
use crate::engine::page::area::{Area, Spot};
use crate::engine::page::paint::{self, Label};
use crate::engine::paragraph::Paragraph;
use crate::engine::paragraph::breaker::{self, Manner, Recipe};
use crate::engine::paragraph::store::{Store, TaggedLine};
use crate::engine::paragraph::variant::VariantNodes;
use crate::error::Result;
use crate::layout::model::item::INFINITE;
use crate::settings::Settings;
use std::cell::Cell;
use std::collections::BTreeMap;
use std::ops::Range;
use std::rc::Rc;

/// An area that shipout will fill in.
#[derive(Clone, Default)]
pub struct Probe(Rc<Cell<Option<Spot>>>);

impl Probe {
    pub fn area(&self) -> Option<Area> {
        self.0.get().map(|spot| spot.area())
    }

    fn extend(&self, line: Spot) {
        let mut spot = self.0.get().unwrap_or(line);
        spot.extend(line);
        self.0.set(Some(spot));
    }
}

/// In rising order of precedence.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Tint {
    Moved,
    Expanded,
    Failure,
}

impl Tint {
    /// Its name in `lwc.colours`.
    fn name(self) -> &'static str {
        match self {
            Self::Moved => "moved",
            Self::Expanded => "expanded",
            Self::Failure => "failure",
        }
    }
}

/// Work that waits for a line, by the line's tag.
#[derive(Default)]
pub struct Draft {
    tints: BTreeMap<u32, Option<Tint>>,
    probes: BTreeMap<u32, Vec<Probe>>,
    /// The last paragraph to have been given its cost.
    labelled: u32,
}

impl Draft {
    /// Colours the lines that a repair has moved, and those that are still at fault. Returns their tags.
    pub fn tint_break(&mut self, outcome: &Outcome) -> Vec<u32> {
        let failed = outcome.ending.tail.last_line().map(|line| outcome.remaining.lines_at(&line)).unwrap_or_default();
        self.tint(Tint::Moved, outcome.moved.iter().copied());
        self.tint_failure(&failed);
        [failed, outcome.moved.clone()].concat()
    }

    pub fn tint_moved(&mut self, tag: Option<u32>) {
        self.tint(Tint::Moved, tag.into_iter());
    }

    pub fn tint_failure(&mut self, tags: &[u32]) {
        self.tint(Tint::Failure, tags.iter().copied());
    }

    /// These lines are to have no colour after all.
    pub fn erase(&mut self, tags: Vec<u32>) {
        self.tints.extend(tags.into_iter().map(|tag| (tag, None)));
    }

    /// Drops the work that waits for these lines, which are gone.
    pub fn forget(&mut self, tags: Range<u32>) {
        self.tints.retain(|tag, _| !tags.contains(tag));
        self.probes.retain(|tag, _| !tags.contains(tag));
    }

    pub fn tint_change(&mut self, changed: &Changed) {
        self.tint(Tint::Expanded, changed.tags.clone());
    }

    fn tint(&mut self, tint: Tint, tags: impl Iterator<Item = u32>) {
        for tag in tags {
            let old = self.tints.entry(tag).or_default();
            *old = Some(tint).max(*old);
        }
    }

    /// A probe for the area of these lines. Only the report needs it filled in.
    pub fn probe(&mut self, settings: &Settings, tags: impl IntoIterator<Item = u32>) -> Probe {
        let probe = Probe::default();
        if !settings.report {
            return probe;
        }
        for tag in tags {
            self.probes.entry(tag).or_default().push(probe.clone());
        }
        probe
    }

    /// Gives lines the colours and probes that wait for them.
    pub fn mark(&mut self, engine: &Engine, lines: impl Iterator<Item = TaggedLine>) -> Result<()> {
        if (self.tints.is_empty() && self.probes.is_empty()) || !engine.dialect.can_paint()? {
            return Ok(());
        }
        for TaggedLine { tag, node } in lines {
            for probe in self.probes.remove(&tag).unwrap_or_default() {
                paint::probe(engine, node, move |line| probe.extend(line))?;
            }
            if let Some(tint) = self.tints.remove(&tag) {
                engine.dialect.tint(node, tint.map(|tint| engine.hooks.colour(tint.name())).transpose()?)?;
            }
        }
        Ok(())
    }

    /// Sets costs beside the paragraphs that end among these lines.
    pub fn label(&mut self, engine: &Engine, manner: Manner, store: &Store, lines: &[TaggedLine]) -> Result<()> {
        if !store.has_labels() || !engine.dialect.can_paint()? {
            return Ok(());
        }
        for &TaggedLine { tag, node } in lines {
            if let Some((paragraph, number)) = store.find(tag)
                && let Some(font) = paragraph.label_font
                && number == paragraph.lines
                && paragraph.id > self.labelled
                && paragraph.style.interline.plain < INFINITE
            {
                self.labelled = paragraph.id;
                label(engine, paragraph, node, font, engine.quietly(|| cost_of(engine, paragraph, manner))?)?;
            }
        }
        Ok(())
    }
}

/// What a paragraph's new lines cost, or else what one more line would.
fn cost_of(engine: &Engine, paragraph: &Paragraph, manner: Manner) -> Result<Option<f64>> {
    if paragraph.rebroken.is_some() || paragraph.text.is_none() {
        return Ok(paragraph.rebroken.as_ref().map(|rebroken| rebroken.published));
    }
    let hook = engine.hooks.paragraph_cost()?;
    let Some(longer) = breaker::attempt(engine, paragraph, Recipe::new(manner, paragraph.lines + 1))? else {
        return Ok(None);
    };
    VariantNodes::new(engine, paragraph, longer, 0)?.published_cost(engine, paragraph, hook.as_ref()).map(Some)
}

fn label(engine: &Engine, paragraph: &Paragraph, line: Node, font: i64, cost: Option<f64>) -> Result<()> {
    let cost = cost.map_or("inf".to_owned(), |cost| format!("{cost:.0}"));
    let label = Label {
        text: &if paragraph.tracking() == 0 { cost } else { format!("{cost}({:+})", paragraph.tracking()) },
        font,
        colour: engine.hooks.colour("cost")?,
        hsize: paragraph.parameters.hsize,
        offset: engine.tex.dimen("lwcdraftoffset")?,
        on_left: engine.format.is_two_sided()? && engine.format.page_number()? % 2 == 0,
    };
    paint::label(engine, line, &label)
}
