//! Saves each paragraph of the main text as TeX breaks it, and tags the lines of all others.

use crate::engine::Engine;
use crate::engine::job::source::Source;
use crate::engine::nodes::{Head, Node};
use crate::engine::paragraph::boxed::BoxedParagraph;
use crate::engine::paragraph::exemption::{Exemption, LONGEST};
use crate::engine::paragraph::store::Store;
use crate::engine::paragraph::{self, Paragraph};
use crate::error::Result;
use crate::layout::model::item::{Guard, INFINITE};
use crate::settings::commands::Commands;
use std::mem;

/// How far the latest paragraph has come. Each stage leads to the next, and the last to the first.
#[derive(Default)]
enum ParagraphStage {
    #[default]
    Between,
    /// TeX is reading it. By its end TeX may have left the file, or we may be enabled again.
    Open { source: Source, is_active: bool },
    /// TeX is breaking it.
    Saved(Box<Paragraph>),
    /// It is in the store under this id, and the page builder has yet to see its lines.
    Newborn(u32),
}

#[derive(Default)]
pub struct Collector {
    stage: ParagraphStage,
    /// The paragraph that TeX is breaking in a box, perhaps in the middle of the other.
    boxed: Option<InBox>,
}

struct InBox {
    first_line: i64,
    before_display: bool,
}

impl Collector {
    /// A paragraph begins. The text after a display goes on without this.
    pub fn open(&mut self, engine: &Engine, commands: &Commands) -> Result<()> {
        self.stage = ParagraphStage::Open { source: engine.source_here()?, is_active: commands.is_active() };
        Ok(())
    }

    /// Copies the text and parameters of the paragraph that TeX is about to break.
    pub fn save(&mut self, engine: &Engine, commands: &Commands, head: Head, group: &str) -> Result<()> {
        // Paragraphs in boxes, in notes and in the output routine lie deeper.
        let (depth, before_display) = (engine.tex.depth()?, group == "math_shift");
        self.boxed = None;
        if depth != 1 {
            self.boxed = Some(InBox { first_line: engine.tex.paragraph_line(depth)?, before_display });
            return Ok(());
        }
        let (source, was_active) = match mem::take(&mut self.stage) {
            ParagraphStage::Open { source, is_active } => (source, is_active),
            _ => (engine.source_at(engine.tex.paragraph_line(1)?)?, true),
        };
        let Some(head) = engine.nodes.borrow(head)? else { return Ok(()) };
        let settings = commands.settings();
        let mut paragraph =
            Box::new(Paragraph::begin(engine, head, before_display, settings.lines_together(), source)?);
        paragraph.exemption = exemption(engine, &paragraph, head, was_active && commands.is_active())?;
        // The line above a display is meant to be short, and a heading's lines are the author's business.
        let is_prose = !before_display && paragraph.style.interline.plain < INFINITE;
        if is_prose && paragraph.exemption != Some(Exemption::Disabled) {
            paragraph.least_end = settings.last_line.least(&paragraph.parameters);
        }
        let needs_text = match paragraph.exemption {
            None => true,
            Some(Exemption::Disabled) => settings.show_costs,
            Some(_) => false,
        };
        if needs_text {
            paragraph.text = Some(engine.dialect.save(head)?);
        }
        if settings.show_costs {
            paragraph.label_font = Some(engine.current_font()?);
        }
        self.stage = ParagraphStage::Saved(paragraph);
        Ok(())
    }

    /// Puts the saved paragraph in the store, with the lines that TeX has made of it.
    pub fn keep(&mut self, engine: &Engine, commands: &Commands, store: &mut Store, head: Head) -> Result<()> {
        if let Some(boxed) = self.boxed.take() {
            let Some(head) = engine.nodes.borrow(head)? else { return Ok(()) };
            return store.boxed.add(&engine.nodes, head, || boxed.describe(engine, commands));
        }
        if !matches!(self.stage, ParagraphStage::Saved(_)) || engine.tex.depth()? != 0 {
            return Ok(());
        }
        let (ParagraphStage::Saved(paragraph), Some(head)) = (mem::take(&mut self.stage), engine.nodes.borrow(head)?)
        else {
            return Ok(());
        };
        let paragraph = store.add(engine, paragraph, head)?;
        if paragraph.lines > LONGEST {
            paragraph.text = None;
            paragraph.exemption.get_or_insert(Exemption::TooLong);
        }
        self.stage = ParagraphStage::Newborn(paragraph.id);
        match paragraph.exemption {
            Some(exemption) if commands.settings().enabled => exemption.explain(&engine.log, &paragraph.source),
            _ => Ok(()),
        }
    }

    /// The id of the paragraph that the page builder is about to receive, once.
    pub fn take_newborn(&mut self) -> Option<u32> {
        let ParagraphStage::Newborn(id) = self.stage else { return None };
        self.stage = ParagraphStage::Between;
        Some(id)
    }
}

impl InBox {
    fn describe(&self, engine: &Engine, commands: &Commands) -> Result<BoxedParagraph> {
        let settings = commands.settings();
        let mut guard = paragraph::fault_penalties(engine, self.before_display, settings.lines_together())?.guard();
        // reledmac and its like zero all the penalties to cut a paragraph into lines, which waives no fault.
        if guard == Guard::default() {
            guard = commands.usual_guard();
        }
        Ok(BoxedParagraph {
            source: engine.source_at(self.first_line)?,
            guard,
            is_disabled: !commands.is_active(),
            is_guarded: commands.is_active() && settings.strategy.minds_boxed_lines,
        })
    }
}

fn exemption(engine: &Engine, paragraph: &Paragraph, head: Node, is_active: bool) -> Result<Option<Exemption>> {
    Ok(if paragraph.style.interline.plain <= -INFINITE {
        Some(Exemption::LineNumbers)
    } else if !is_active {
        Some(Exemption::Disabled)
    } else if engine.format.hides_columns()? {
        Some(Exemption::Columns)
    } else if engine.tex.get::<i64>("looseness")? != 0 {
        Some(Exemption::Looseness)
    } else if !engine.dialect.can_break(head)? {
        Some(Exemption::Altered)
    } else {
        None
    })
}
