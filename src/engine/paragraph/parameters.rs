//! The parameters of line breaking, as they stood when a paragraph ended.

use crate::engine::Engine;
use crate::engine::dialect::contract::Form;
use crate::engine::nodes::Node;
use crate::error::Result;
use crate::host::{IntoValue, Value};
use crate::layout::model::item::{Glue, Sp};

/// The whole numbers that `tex.linebreak` takes, and would otherwise read from the paragraph of the moment.
#[derive(Clone, Copy, Debug)]
pub struct Numbers {
    pub adjust_spacing: i64,
    pub protrude_chars: i64,
    pub adj_demerits: i64,
    pub line_penalty: i64,
    pub double_hyphen_demerits: i64,
    pub final_hyphen_demerits: i64,
    pub hang_indent: Sp,
}

impl Numbers {
    fn read(engine: &Engine, hang_indent: Sp) -> Result<Self> {
        let (tex, names) = (&engine.tex, engine.nodes.names);
        Ok(Self {
            adjust_spacing: tex.get(names.of("adjustspacing"))?,
            protrude_chars: tex.get(names.of("protrudechars"))?,
            adj_demerits: tex.get("adjdemerits")?,
            line_penalty: tex.get("linepenalty")?,
            double_hyphen_demerits: tex.get("doublehyphendemerits")?,
            final_hyphen_demerits: tex.get("finalhyphendemerits")?,
            hang_indent,
        })
    }

    fn named(&self) -> [(&'static str, i64); 7] {
        [
            ("adjustspacing", self.adjust_spacing),
            ("protrudechars", self.protrude_chars),
            ("adjdemerits", self.adj_demerits),
            ("linepenalty", self.line_penalty),
            ("doublehyphendemerits", self.double_hyphen_demerits),
            ("finalhyphendemerits", self.final_hyphen_demerits),
            ("hangindent", self.hang_indent),
        ]
    }
}

#[derive(Clone, Debug)]
pub struct Parameters {
    pub numbers: Numbers,
    /// It is in the text already, and only prices a variant.
    pub hyphen_penalty: i64,
    pub pretolerance: i64,
    pub tolerance: i64,
    pub emergency_stretch: Sp,
    pub last_line_fit: i64,
    pub hsize: Sp,
    pub hang_after: i64,
    /// The indent and the width of each line.
    pub shape: Vec<[Sp; 2]>,
    /// The value of `Names::breaker_mode`.
    pub mode: i64,
    pub left_skip: Glue,
    pub right_skip: Glue,
    /// `\lwcemergencystretch` and `\lwcmaxcost`.
    pub our_stretch: Sp,
    pub max_cost: i64,
}

impl Parameters {
    pub fn read(engine: &Engine, head: Node, lines_before: usize) -> Result<Self> {
        let tex = &engine.tex;
        let Form { hsize, hang_indent, mut hang_after, shape, left_skip, right_skip } = engine.dialect.form(head)?;
        let mut numbers = Numbers::read(engine, hang_indent)?;
        // `tex.linebreak` numbers lines from 1, even after a display.
        let mut shape: Vec<[Sp; 2]> = shape.into_iter().filter_map(|line| line.try_into().ok()).collect();
        shape.drain(..lines_before.min(shape.len().saturating_sub(1)));
        while matches!(shape.as_slice(), [.., a, b] if a == b) {
            shape.pop();
        }
        if hang_after < 0 && -hang_after <= lines_before as i64 {
            numbers.hang_indent = 0;
        }
        hang_after = hang_after.signum() * (hang_after.abs() - lines_before as i64).max(0);
        Ok(Self {
            numbers,
            hyphen_penalty: tex.get("hyphenpenalty")?,
            pretolerance: tex.get("pretolerance")?,
            tolerance: tex.get("tolerance")?,
            emergency_stretch: tex.get("emergencystretch")?,
            last_line_fit: tex.get("lastlinefit")?,
            hsize,
            hang_after,
            shape,
            mode: tex.get(engine.nodes.names.breaker_mode)?,
            left_skip,
            right_skip,
            our_stretch: tex.dimen("lwcemergencystretch")?,
            max_cost: tex.count("lwcmaxcost")?,
        })
    }

    /// Those that `tex.linebreak` always gets as they are.
    pub fn fields(&self) -> Vec<(&'static str, Value)> {
        let numbers = self.numbers.named().into_iter().chain([("hsize", self.hsize), ("hangafter", self.hang_after)]);
        numbers.map(|(name, number)| (name, number.into_value())).collect()
    }

    /// The width of a line, counted from 1.
    pub fn line_width(&self, line: u32) -> Sp {
        let hangs =
            if self.hang_after < 0 { i64::from(line) <= -self.hang_after } else { i64::from(line) > self.hang_after };
        match self.shape.get(line as usize - 1).or(self.shape.last()) {
            Some([_, width]) => *width,
            None if hangs => self.hsize - self.hang_indent().abs(),
            None => self.hsize,
        }
    }

    pub fn adjust_spacing(&self) -> i64 {
        self.numbers.adjust_spacing
    }

    pub fn line_penalty(&self) -> i64 {
        self.numbers.line_penalty
    }

    fn hang_indent(&self) -> Sp {
        self.numbers.hang_indent
    }

    /// The room for text in the paragraph's later lines.
    pub fn measure(&self) -> Sp {
        let hanging = if self.hang_after >= 0 { self.hang_indent().abs() } else { 0 };
        self.shape.last().map_or(self.hsize - hanging, |[_, width]| *width)
            - self.left_skip.width
            - self.right_skip.width
    }

    /// By how much its shape sets its later lines in from the left.
    pub fn indent(&self) -> Sp {
        let hanging = if self.hang_after >= 0 { self.hang_indent().max(0) } else { 0 };
        self.shape.last().map_or(hanging, |[indent, _]| *indent)
    }

    /// How many opening lines are narrowed to make room for something.
    pub fn cutout(&self) -> usize {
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

    /// A margin for trial breaks. Infinite stretch would make every line perfect, so it becomes a little.
    pub fn trial_margin(&self, glue: Glue) -> Glue {
        if glue.is_infinite() { Glue { stretch: self.measure() / 16, stretch_order: 0, ..glue } } else { glue }
    }

    /// What the margins add to a line's stretch in a trial.
    pub fn margin_stretch(&self) -> Sp {
        self.trial_margin(self.left_skip).stretch + self.trial_margin(self.right_skip).stretch
    }

    /// The highest glue ratio that `\tolerance` allows.
    pub fn loosest(&self) -> f64 {
        libm::cbrt(self.tolerance.max(100) as f64 / 100.0)
    }

    /// Whether the paragraph is set off from the text, as verse, a list or a centred line is.
    pub fn is_displayed(&self) -> bool {
        !self.shape.is_empty() || self.hang_indent() != 0 || self.left_skip != Glue::default() || self.is_ragged()
    }

    pub fn is_ragged(&self) -> bool {
        self.left_skip.is_infinite() || self.right_skip.is_infinite()
    }
}
