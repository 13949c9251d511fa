//! Saved paragraphs: the unbroken text, and every parameter that a later break needs.

pub mod boxed;
pub mod breaker;
mod breakpoints;
mod cargo;
pub mod exemption;
mod form;
pub mod fresh;
mod marks;
pub mod notes;
pub mod parameters;
pub mod read;
pub mod sketch;
mod spaced;
pub mod store;
pub mod synctex;
pub mod variant;
pub mod wishes;

use crate::engine::Engine;
use crate::engine::job::source::Source;
use crate::engine::nodes::lines::{self, Fit, Print};
use crate::engine::nodes::list::List;
use crate::engine::nodes::{Node, Nodes};
use crate::error::{Error, Result};
use crate::layout::model::form::Form;
use crate::layout::model::item::{INFINITE, Item, Line, Sp, Width};
use crate::layout::model::style::Style;
use crate::layout::rules::fault::Fault;
use crate::layout::rules::lines::{LineRules, Tracking};
use crate::layout::rules::looks::{self, LineFacts, Looks, ParagraphFacts, STUB};
use crate::layout::rules::prices::PRICES;
use breakpoints::Numbered;
use exemption::Exemption;
use once_cell::unsync::OnceCell;
use parameters::Parameters;
use spaced::Spaced;
use wishes::Wishes;

/// How many lines all repairs together may add to a paragraph.
pub const SPARE: u32 = 8;

/// A way to break a paragraph other than TeX's own.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Rebroken {
    pub breaks: Vec<u32>,
    pub tracking: Tracking,
    /// Its cost on the scale of `max-cost`.
    pub published: f64,
    /// Its cost to the search.
    pub price: f64,
}

/// A re-break that has removed flaws from TeX's lines, before any page had those.
#[derive(Clone, Debug)]
pub struct Mend {
    pub rebroken: Rebroken,
    /// Lines gained, or lost if negative.
    pub gained: i32,
    pub removed: Vec<Fault>,
}

/// What TeX's own breaking of a paragraph came to.
pub struct Natural {
    pub breaks: Vec<u32>,
    pub demerits: i64,
    pub prints: Vec<Print>,
}

pub struct Paragraph {
    /// The tag of its first line. Each later line has the next number.
    pub id: u32,
    pub text: Option<List>,
    pub parameters: Parameters,
    pub style: Style,
    pub form: Form,
    pub source: Source,
    /// The font for its cost in the margin, if that is to be shown.
    pub label_font: Option<i64>,
    pub exemption: Option<Exemption>,
    pub before_display: bool,
    /// The narrowest that its last line should be, or 0.
    pub least_end: Sp,
    pub rules: LineRules,
    /// A wish for a length is dropped if it cannot be met.
    pub wishes: Wishes,
    /// How many lines it had when the page builder first saw it, and how many it has.
    pub natural_lines: u32,
    pub lines: u32,
    pub last_width: Width,
    /// How many items migrated out of its last line.
    pub followers: usize,
    pub rebroken: Option<Rebroken>,
    pub mend: Option<Mend>,
    /// Its flaws but a stub, and the lesser marks that re-breaking has made. Each has the number of a line that shows it.
    pub listed_marks: Vec<(Fault, u32)>,
    /// Lines after which the output routine placed something.
    pub anchors: Vec<u32>,
    /// Whether the output routine has had its lines and returned them, with other things below them.
    pub is_returned: bool,
    pub has_notes: bool,
    /// Whether it was re-broken once the output routine had its notes, whose ties may so name a neighbouring line.
    pub has_stale_ties: bool,
    /// Whether the source's own line ends count, as under `\obeylines`.
    pub obeys_lines: bool,
    /// The text's natural width and its stretch, once they are needed. Measuring takes a look at every glyph.
    width: OnceCell<Sp>,
    stretch: OnceCell<Sp>,
    spaced: OnceCell<Option<Spaced>>,
    pub natural: OnceCell<Natural>,
    /// Set once the text's possible breakpoints carry their numbers.
    pub numbered: OnceCell<Numbered>,
}

impl Paragraph {
    /// Reads the parameters of the paragraph that TeX is about to break. The text is saved apart.
    pub fn begin(engine: &Engine, head: Node, before_display: bool, min_lines: u8, source: Source) -> Result<Self> {
        let tex = &engine.tex;
        let lines_before = tex.prev_graf(tex.depth()?.saturating_sub(1))?.max(0) as usize;
        let parameters = Parameters::read(engine, head, lines_before)?;
        let mut style = Style {
            leading: tex.leading()?,
            interline: engine.dialect.penalties("interlinepenalty", "interlinepenalties")?,
            lines_before,
            cutout: parameters.cutout().min(u16::MAX.into()) as u16,
            ..fault_penalties(engine, before_display, min_lines)?
        };
        let locals = engine.dialect.local_penalties(head)?;
        for (local, penalty) in locals.into_iter().zip([&mut style.interline.plain, &mut style.broken]) {
            if local != 0 {
                *penalty = local;
            }
        }
        Ok(Self {
            id: 0,
            text: None,
            parameters,
            style,
            form: Form::default(),
            source,
            label_font: None,
            exemption: None,
            before_display,
            least_end: 0,
            rules: LineRules::default(),
            wishes: Wishes::default(),
            natural_lines: 0,
            lines: 0,
            last_width: Width::default(),
            followers: 0,
            rebroken: None,
            mend: None,
            listed_marks: Vec::new(),
            anchors: Vec::new(),
            is_returned: false,
            has_notes: false,
            has_stale_ties: false,
            obeys_lines: tex.is_active('\r')?,
            width: OnceCell::new(),
            stretch: OnceCell::new(),
            spaced: OnceCell::new(),
            natural: OnceCell::new(),
            numbered: OnceCell::new(),
        })
    }

    /// The first node of its saved text.
    pub fn head(&self) -> Result<Node> {
        self.text.as_ref().map(List::head).ok_or(Error::Check("the paragraph's text was not saved"))
    }

    pub fn drop_text(&mut self) {
        (self.text, self.spaced) = Default::default();
    }

    /// By how much its present lines are letter-spaced.
    pub fn tracking(&self) -> Tracking {
        self.rebroken.as_ref().map_or(0, |rebroken| rebroken.tracking)
    }

    /// The width of its text on one line.
    pub fn width(&self, nodes: &Nodes) -> Result<Sp> {
        self.width.get_or_try_init(|| nodes.natural_width(self.head()?)).copied()
    }

    pub fn stretch(&self, nodes: &Nodes) -> Result<Sp> {
        self.stretch
            .get_or_try_init(|| lines::give(nodes, self.head()?, self.width(nodes)?, lines::STRETCHING))
            .copied()
    }

    /// Whether it allows no page break, as a heading does.
    pub fn may_be_heading(&self) -> bool {
        self.style.interline.plain >= INFINITE && !self.form.is_entry
    }

    /// Whether any key or wish asks for a look at its lines.
    pub fn has_rules(&self) -> bool {
        self.rules.is_any_on() || self.least_end > 0 || self.wishes.lines.is_some()
    }

    /// Gives it these wishes, once it has its rules.
    pub fn grant(&mut self, wishes: Wishes) {
        self.wishes = wishes;
        if wishes.is_accepted {
            // Letter-spacing is still a means to the length that is asked for.
            let tracking = if wishes.lines.is_some() { self.rules.tracking } else { 0 };
            (self.rules, self.least_end) = (LineRules { tracking, ..LineRules::default() }, 0);
            (self.style.is_accepted, self.source.is_accepted) = (true, true);
        }
    }

    pub fn is_breakable(&self) -> bool {
        self.text.is_some() && self.exemption.is_none()
    }

    /// How these boxes look as its lines, down to the last.
    pub fn looks(&self, nodes: &Nodes, boxes: &[Node]) -> Result<Looks> {
        let facts = boxes.iter().map(|&line| lines::facts(nodes, line, Fit::of(nodes, line)?));
        self.looks_with(nodes, boxes, &facts.collect::<Result<Vec<_>>>()?)
    }

    /// The same, for a caller that has the facts of each box.
    pub fn looks_with(&self, nodes: &Nodes, boxes: &[Node], facts: &[LineFacts]) -> Result<Looks> {
        let mut facts = ParagraphFacts { lines: facts, last_width: 0, least_end: 0 };
        if self.may_have_stub()
            && let Some(&last) = boxes.last()
        {
            let margins = self.parameters.left_skip.width + self.parameters.right_skip.width;
            (facts.last_width, facts.least_end) = (lines::natural_width(nodes, last)? - margins, self.least_end);
        }
        Ok(looks::assess(&facts))
    }

    /// Whether its last line is held to a least width. An only line is not.
    pub fn may_have_stub(&self) -> bool {
        self.least_end > 0 && self.lines > 1
    }

    /// The part of the measure that `least_end` is.
    pub fn least_part(&self) -> f64 {
        self.least_end as f64 / self.parameters.measure() as f64
    }

    /// The part of the measure that a last line of about four letters fills.
    pub fn briefest_end(&self) -> f64 {
        (1.4 * self.style.leading.baseline.width as f64 / self.parameters.measure() as f64).max(STUB / 2.0)
    }

    /// What such a line costs it.
    pub fn price_of_brief_end(&self) -> f64 {
        PRICES.lines.brief_end + if self.least_end > 0 { PRICES.of_fault(Fault::Stub) } else { 0.0 }
    }

    /// How many items after its last line are known to be its own.
    pub fn own_followers(&self) -> usize {
        if self.is_returned { 0 } else { self.followers }
    }

    /// These items have taken the place of its lines.
    pub fn take_lines(&mut self, items: &[Item]) {
        let ends_anchored = self.anchors.contains(&self.lines);
        self.anchors.clear();
        self.has_stale_ties |= self.is_returned;
        let mut last = None;
        for item in items {
            last = item.line().or(last);
            if item.is_anchor() {
                self.anchors.extend(last.map(|line| line.number));
            }
        }
        if let Some(line) = last {
            (self.lines, self.last_width) = (line.of, line.width);
        }
        self.anchors.extend(ends_anchored.then_some(self.lines));
        let followers = items.iter().rev().take_while(|item| item.line().is_none()).count();
        self.followers = followers + if self.is_returned { self.followers } else { 0 };
    }

    pub fn line(&self, number: u32, hyphen: bool) -> Line {
        let width = if number == self.lines { self.last_width } else { Width::default() };
        Line { paragraph: self.id, number, of: self.lines, hyphen, guard: self.style.guard(), is_heading: false, width }
    }
}

/// A style that has only TeX's present penalties for faults.
pub fn fault_penalties(engine: &Engine, before_display: bool, min_lines: u8) -> Result<Style> {
    let penalties = |name, array| engine.dialect.penalties(name, array);
    Ok(Style {
        club: penalties("clubpenalty", "clubpenalties")?,
        widow: match before_display {
            true => penalties("displaywidowpenalty", "displaywidowpenalties")?,
            false => penalties("widowpenalty", "widowpenalties")?,
        },
        broken: engine.dialect.penalty("brokenpenalty")?,
        min_lines,
        ..Style::default()
    })
}
