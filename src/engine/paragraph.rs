//! Saved paragraphs: the unbroken text, and every parameter that a later break needs.

use super::Engine;
use super::list::List;
use super::nodes::{Kind, Node, subtype};
use crate::error::Result;
use crate::layout::item::{Glue, Line, Sp};
use crate::layout::style::{Penalties, Style};
use crate::plan::Rebroken;
use crate::report::Source;
use mlua::{ObjectLike, Table};
use std::collections::BTreeMap;
use std::rc::Rc;

/// Longer paragraphs are not re-broken: each try breaks the whole paragraph.
pub const LONGEST: u32 = 300;
/// How many lines all repairs together may add to a paragraph.
pub const SPARE: u32 = 8;

/// The whole numbers that `tex.linebreak` takes, and would otherwise read from the paragraph of the moment.
const NUMBERS: [&str; 7] = [
    "adjustspacing",
    "protrudechars",
    "adjdemerits",
    "linepenalty",
    "doublehyphendemerits",
    "finalhyphendemerits",
    "hangindent",
];

#[derive(Clone, Debug, Hash)]
pub struct Parameters {
    numbers: [i64; NUMBERS.len()],
    pub pretolerance: i64,
    pub tolerance: i64,
    pub emergency_stretch: Sp,
    pub last_line_fit: i64,
    pub hsize: Sp,
    pub hang_after: i64,
    pub shape: Vec<[Sp; 2]>,
    pub shape_mode: i64,
    pub left_skip: Glue,
    pub right_skip: Glue,
    /// `\lwcemergencystretch` and `\lwcmaxcost`.
    pub our_stretch: Sp,
    pub max_cost: i64,
}

impl Parameters {
    fn read(engine: &Engine, lines_before: usize) -> Result<Self> {
        let tex = &engine.tex;
        let mut numbers = [0; NUMBERS.len()];
        for (number, name) in numbers.iter_mut().zip(NUMBERS) {
            *number = tex.get(name)?;
        }
        // `tex.linebreak` numbers lines from 1, even after a display.
        let mut shape: Vec<[Sp; 2]> = if tex.get("parshape")? { tex.value("parshape")? } else { Vec::new() };
        shape.drain(..lines_before.min(shape.len().saturating_sub(1)));
        while matches!(shape.as_slice(), [.., a, b] if a == b) {
            shape.pop();
        }
        let mut hang_after: i64 = tex.get("hangafter")?;
        if hang_after < 0 && -hang_after <= lines_before as i64 {
            numbers[NUMBERS.len() - 1] = 0;
        }
        hang_after = hang_after.signum() * (hang_after.abs() - lines_before as i64).max(0);
        Ok(Self {
            numbers,
            pretolerance: tex.get("pretolerance")?,
            tolerance: tex.get("tolerance")?,
            emergency_stretch: tex.get("emergencystretch")?,
            last_line_fit: tex.get("lastlinefit")?,
            hsize: tex.get("hsize")?,
            hang_after,
            shape,
            shape_mode: tex.get("shapemode")?,
            left_skip: tex.glue("leftskip")?,
            right_skip: tex.glue("rightskip")?,
            our_stretch: tex.dimen("lwcemergencystretch")?,
            max_cost: tex.count("lwcmaxcost")?,
        })
    }

    pub fn write(&self, table: &Table) -> Result<()> {
        for (name, number) in NUMBERS.into_iter().zip(self.numbers) {
            table.raw_set(name, number)?;
        }
        table.raw_set("hsize", self.hsize)?;
        table.raw_set("hangafter", self.hang_after)?;
        Ok(table.raw_set("parshape", self.shape.clone())?)
    }

    pub fn adjust_spacing(&self) -> i64 {
        self.numbers[0]
    }

    pub fn line_penalty(&self) -> i64 {
        self.numbers[3]
    }

    fn hang_indent(&self) -> Sp {
        self.numbers[NUMBERS.len() - 1]
    }

    /// The room for text in the paragraph's later lines.
    pub fn measure(&self) -> Sp {
        let hanging = if self.hang_after >= 0 { self.hang_indent().abs() } else { 0 };
        self.shape.last().map_or(self.hsize - hanging, |[_, width]| *width)
            - self.left_skip.width
            - self.right_skip.width
    }

    /// How many opening lines are narrowed to make room for something.
    fn cutout(&self) -> usize {
        match self.shape.as_slice() {
            [] if self.hang_after < 0 && self.hang_indent() != 0 => self.hang_after.unsigned_abs() as usize,
            [[_, first], .., [_, last]] if first < last => self.shape.len() - 1,
            _ => 0,
        }
    }

    /// The fewest lines that complete the shape. Macros count on a shorter paragraph keeping its length.
    pub fn shaped_lines(&self) -> u32 {
        self.shape.len().max(self.cutout() + 1) as u32
    }

    /// A margin for trial breaks. Infinite stretch would make every setting perfect, so it becomes a little.
    pub fn trial_margin(&self, glue: Glue) -> Glue {
        if glue.is_infinite() { Glue { stretch: self.measure() / 16, stretch_order: 0, ..glue } } else { glue }
    }

    /// The highest glue ratio that `\tolerance` allows.
    pub fn loosest(&self) -> f64 {
        (self.tolerance.max(100) as f64 / 100.0).cbrt()
    }

    /// Whether the paragraph is set off from the text, as verse, a list or a centred line is.
    pub fn is_displayed(&self) -> bool {
        !self.shape.is_empty() || self.hang_indent() != 0 || self.left_skip != Glue::default() || self.is_ragged()
    }

    pub fn is_ragged(&self) -> bool {
        self.left_skip.is_infinite() || self.right_skip.is_infinite()
    }
}

/// Why a paragraph keeps the lines that TeX gave it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Exemption {
    Disabled,
    Looseness,
    TooLong,
    LineNumbers,
    Altered,
}

/// What TeX's own breaking of a paragraph came to.
pub struct Natural {
    pub breaks: Vec<u32>,
    pub demerits: i64,
    pub prints: Vec<super::lines::Print>,
}

pub struct Paragraph {
    /// The tag of its first line. Each later line has the next number.
    pub id: u32,
    pub text: Option<List>,
    pub parameters: Parameters,
    pub style: Style,
    pub source: Source,
    /// The font for its cost in the margin, if that is to be shown.
    pub label_font: Option<i64>,
    pub exemption: Option<Exemption>,
    pub before_display: bool,
    pub natural_lines: u32,
    pub lines: u32,
    /// How many items migrated out of its last line.
    pub followers: usize,
    pub rebroken: Option<Rebroken>,
    /// Lines after which the output routine placed something.
    pub anchors: Vec<u32>,
    pub natural: once_cell::unsync::OnceCell<Natural>,
    /// Set once the text's possible breakpoints carry their numbers.
    pub numbered: once_cell::unsync::OnceCell<()>,
}

impl Paragraph {
    /// Reads the parameters of the paragraph that TeX is about to break. The text is saved apart.
    pub fn begin(engine: &Engine, head: Node, before_display: bool, min_lines: u8, source: Source) -> Result<Self> {
        let (tex, nodes) = (&engine.tex, &engine.nodes);
        let lines_before = tex.nest(0)?.get::<i64>("prevgraf")?.max(0) as usize;
        let parameters = Parameters::read(engine, lines_before)?;
        let penalties =
            |plain, array| -> Result<_> { Ok(Penalties { plain: tex.get(plain)?, array: tex.penalties(array)? }) };
        let mut style = Style {
            leading: Rc::new(tex.leading()?),
            interline: penalties("interlinepenalty", "interlinepenalties")?,
            club: penalties("clubpenalty", "clubpenalties")?,
            widow: match before_display {
                true => penalties("displaywidowpenalty", "displaywidowpenalties")?,
                false => penalties("widowpenalty", "widowpenalties")?,
            },
            broken: tex.get("brokenpenalty")?,
            lines_before,
            min_lines,
            cutout: parameters.cutout().min(u16::MAX.into()) as u16,
        };
        if nodes.kind(head)? == Kind::LocalPar {
            for (field, penalty) in [("pen_inter", &mut style.interline.plain), ("pen_broken", &mut style.broken)] {
                match nodes.integer(head, field)? {
                    0 => {}
                    local => *penalty = local as i32,
                }
            }
        }
        Ok(Self {
            id: 0,
            text: None,
            parameters,
            style,
            source,
            label_font: None,
            exemption: None,
            before_display,
            natural_lines: 0,
            lines: 0,
            followers: 0,
            rebroken: None,
            anchors: Vec::new(),
            natural: once_cell::unsync::OnceCell::new(),
            numbered: once_cell::unsync::OnceCell::new(),
        })
    }

    pub fn is_breakable(&self) -> bool {
        self.text.is_some() && self.exemption.is_none()
    }

    pub fn line(&self, number: u32, hyphen: bool) -> Line {
        Line { paragraph: self.id, number, of: self.lines, hyphen, guard: self.style.guard() }
    }
}

/// The paragraphs that may still be on a page.
#[derive(Default)]
pub struct Store {
    paragraphs: BTreeMap<u32, Paragraph>,
    next: u32,
}

impl Store {
    /// Tags the lines that TeX has made of a paragraph, and keeps it.
    pub fn add(&mut self, engine: &Engine, mut paragraph: Paragraph, head: Node) -> Result<&mut Paragraph> {
        let nodes = &engine.nodes;
        paragraph.id = self.next + 1;
        for node in nodes.walk(Some(head)) {
            let node = node?;
            if nodes.is(node, Kind::Hlist, subtype::LINE)? {
                nodes.set_tag(node, paragraph.id + paragraph.lines)?;
                paragraph.lines += 1;
                paragraph.followers = 0;
            } else {
                paragraph.followers += 1;
            }
        }
        paragraph.natural_lines = paragraph.lines;
        self.next += paragraph.lines + SPARE;
        Ok(self.paragraphs.entry(paragraph.id).or_insert(paragraph))
    }

    /// The paragraph and line number that a tag stands for.
    pub fn find(&self, tag: u32) -> Option<(&Paragraph, u32)> {
        let (id, paragraph) = self.paragraphs.range(..=tag).next_back()?;
        (tag - id < paragraph.lines).then_some((paragraph, tag - id + 1))
    }

    pub fn get(&self, id: u32) -> Option<&Paragraph> {
        self.paragraphs.get(&id)
    }

    pub fn get_mut(&mut self, id: u32) -> Option<&mut Paragraph> {
        self.paragraphs.get_mut(&id)
    }

    /// Frees the texts of the paragraphs that end by the line with this tag.
    pub fn drop_texts_through(&mut self, tag: u32) {
        let ended = self.paragraphs.range_mut(..=tag).filter(|(id, paragraph)| *id + paragraph.lines <= tag + 1);
        ended.for_each(|(_, paragraph)| paragraph.text = None);
    }

    pub fn forget_before(&mut self, id: u32) {
        self.paragraphs = self.paragraphs.split_off(&id);
    }
}
