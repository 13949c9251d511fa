//! Saves each paragraph of the main text as TeX breaks it, and tags the lines of all others.

use crate::engine::Engine;
use crate::engine::job::source::Source;
use crate::engine::nodes::{Head, Node};
use crate::engine::paragraph::boxed::BoxedParagraph;
use crate::engine::paragraph::exemption::{Exemption, LONGEST};
use crate::engine::paragraph::parameters::Parameters;
use crate::engine::paragraph::store::Store;
use crate::engine::paragraph::wishes::{PendingWishes, Wishes};
use crate::engine::paragraph::{self, Paragraph};
use crate::error::Result;
use crate::layout::model::item::{CoarseWidth, Guard, INFINITE};
use crate::settings::Settings;
use crate::settings::commands::Commands;
use crate::settings::width::LineWidth;
use std::mem;

/// The groups of the lists that ConTeXt MkIV shows us on their way into an `\hbox`.
const BOXES: [&str; 4] = ["hbox", "adjusted_hbox", "align_set", "fin_row"];

/// How far the latest paragraph has come. Each stage leads to the next, and the last to the first.
#[derive(Default)]
enum ParagraphStage {
    #[default]
    Between,
    /// TeX is reading it. By its end TeX may have left the file, or we may be enabled again.
    Open { source: Source, is_active: bool, list_depth: u8 },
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
    pub wishes: PendingWishes,
}

struct InBox {
    first_line: i64,
    before_display: bool,
    wishes: Wishes,
    /// It is saved only if there are rules for its lines.
    paragraph: Option<Box<Paragraph>>,
}

impl Collector {
    /// A paragraph begins. The text after a display goes on without this.
    pub fn open(&mut self, engine: &Engine, commands: &Commands) -> Result<()> {
        let (source, list_depth) = (engine.source_here()?, engine.format.list_depth()?);
        if commands.settings().lines.is_any_on() {
            engine.format.stay_last()?;
        }
        self.stage = ParagraphStage::Open { source, is_active: commands.is_active(), list_depth };
        Ok(())
    }

    /// Copies the text and parameters of the paragraph that TeX is about to break.
    pub fn save(&mut self, engine: &Engine, commands: &Commands, head: Head, group: &str) -> Result<()> {
        // Paragraphs in boxes, in notes and in the output routine lie deeper.
        let (depth, before_display) = (engine.tex.depth()?, group == "math_shift");
        self.boxed = None;
        let is_paragraph = depth > 0 && !BOXES.contains(&group);
        let wishes = if is_paragraph { self.wishes.take(depth) } else { Wishes::default() };
        if depth != 1 {
            let first_line = engine.tex.paragraph_line(depth)?;
            let mut boxed = InBox { first_line, before_display, wishes, paragraph: None };
            let has_rules = commands.is_active() && commands.settings().lines.is_any_on();
            if is_paragraph && (has_rules || wishes.lines.is_some()) {
                boxed.save(engine, commands.settings(), head)?;
            }
            self.boxed = Some(boxed);
            return Ok(());
        }
        let (source, was_active, list_depth) = match mem::take(&mut self.stage) {
            ParagraphStage::Open { source, is_active, list_depth } => (source, is_active, list_depth),
            _ => (engine.source_at(engine.tex.paragraph_line(1)?)?, true, 0),
        };
        let Some(head) = engine.nodes.borrow(head)? else { return Ok(()) };
        let settings = commands.settings();
        let mut paragraph =
            Box::new(Paragraph::begin(engine, head, before_display, settings.lines_together(), source)?);
        let is_active = was_active && commands.is_active();
        paragraph.exemption = exemption(engine, &paragraph, head, is_active)?;
        paragraph.form.list_depth = list_depth;
        paragraph.style.widow_width = widow_width(settings, &paragraph.parameters);
        // A heading's lines are the author's business, and the line above a display is meant to be short.
        if paragraph.style.interline.plain < INFINITE
            && paragraph.exemption != Some(Exemption::Disabled)
            && is_paragraph
        {
            paragraph.rules = settings.lines;
            paragraph.least_end = if before_display { 0 } else { settings.last_line.under(&paragraph.parameters) };
        }
        paragraph.grant(wishes);
        let needs_text = match paragraph.exemption {
            None => true,
            _ if wishes.lines.is_some() => obstacle(engine, head)?.is_none(),
            Some(Exemption::Disabled) => settings.show_costs,
            // These keep only a repair away from it, and not a mend.
            Some(Exemption::LineNumbers | Exemption::Columns) => {
                is_active && paragraph.has_rules() && obstacle(engine, head)?.is_none()
            }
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

    /// The paragraph that TeX is breaking, if it was saved, and whether it is one of the main text.
    pub fn saved(&mut self) -> (Option<&mut Paragraph>, bool) {
        match (&mut self.boxed, &mut self.stage) {
            (Some(boxed), _) => (boxed.paragraph.as_deref_mut(), false),
            (None, ParagraphStage::Saved(paragraph)) => (Some(paragraph), true),
            _ => (None, false),
        }
    }

    /// Puts the saved paragraph in the store, with the lines that TeX has made of it.
    pub fn keep(&mut self, engine: &Engine, commands: &Commands, store: &mut Store, head: Head) -> Result<()> {
        if let Some(boxed) = self.boxed.take() {
            let Some(head) = engine.nodes.borrow(head)? else { return Ok(()) };
            let has_news = boxed.paragraph.as_ref().is_some_and(|it| it.mend.is_some() || !it.listed_marks.is_empty());
            return store.boxed.add(&engine.nodes, head, has_news, || boxed.describe(engine, commands));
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
            paragraph.drop_text();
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
    fn save(&mut self, engine: &Engine, settings: &Settings, head: Head) -> Result<()> {
        let Some(head) = engine.nodes.borrow(head)? else { return Ok(()) };
        if !engine.dialect.can_break(head)? {
            return Ok(());
        }
        // Only a message about a wish needs it.
        let source = if self.wishes.lines.is_some() { engine.source_at(self.first_line)? } else { Source::default() };
        let mut paragraph =
            Box::new(Paragraph::begin(engine, head, self.before_display, settings.lines_together(), source)?);
        paragraph.rules = settings.lines;
        paragraph.grant(self.wishes);
        if obstacle(engine, head)?.is_none() {
            paragraph.text = Some(engine.dialect.save(head)?);
        }
        self.paragraph = Some(paragraph);
        Ok(())
    }

    fn describe(self, engine: &Engine, commands: &Commands) -> Result<BoxedParagraph> {
        let settings = commands.settings();
        let mut guard = paragraph::fault_penalties(engine, self.before_display, settings.lines_together())?.guard();
        // reledmac and its like zero all the penalties to cut a paragraph into lines, which waives no fault.
        if guard == Guard::default() {
            guard = commands.usual_guard();
        }
        if settings.widow_width != LineWidth::NONE {
            guard.widow_width = CoarseWidth::at_least(settings.widow_width.in_box(engine.tex.get("hsize")?));
        }
        let is_accepted = self.wishes.is_accepted;
        let (rules, mend, listed_marks) =
            self.paragraph.map(|it| (it.rules, it.mend, it.listed_marks)).unwrap_or_default();
        Ok(BoxedParagraph {
            rules,
            mend,
            listed_marks,
            source: Source { is_accepted, ..engine.source_at(self.first_line)? },
            guard: if is_accepted { Guard::default() } else { guard },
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
    } else {
        obstacle(engine, head)?
    })
}

/// Why the paragraph with this text cannot be broken again at all, if there is a reason.
fn obstacle(engine: &Engine, head: Node) -> Result<Option<Exemption>> {
    Ok(if engine.tex.get::<i64>("looseness")? != 0 {
        Some(Exemption::Looseness)
    } else if !engine.dialect.can_break(head)? {
        Some(Exemption::Altered)
    } else {
        None
    })
}

/// The value of `widowwidth` for a paragraph with these parameters, with its margins.
fn widow_width(settings: &Settings, parameters: &Parameters) -> CoarseWidth {
    if settings.widow_width == LineWidth::NONE {
        return CoarseWidth::default();
    }
    let margins = parameters.left_skip.width + parameters.right_skip.width;
    CoarseWidth::at_least(settings.widow_width.under(parameters) + margins)
}
