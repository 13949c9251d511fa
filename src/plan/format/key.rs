//! The hashes by which a plan knows each paragraph, and the input that it was made for.
//!
//! A frozen page holds only while its paragraphs have the keys that the file has. So every byte that goes into a hash
//! is written out here, and tests pin the results. A field that is added to one of the hashed types changes nothing
//! until it is added here, and then it must add no bytes while it has its default value. `least_end` shows how.

use super::Plan;
use crate::engine::nodes::{Kind, Node, Nodes};
use crate::engine::paragraph::Paragraph;
use crate::engine::paragraph::exemption::Exemption;
use crate::engine::paragraph::parameters::Parameters;
use crate::engine::paragraph::read::Reading;
use crate::engine::paragraph::wishes::Wishes;
use crate::error::Result;
use crate::layout::model::floats::{Call, FloatArea, Spacing};
use crate::layout::model::item::{Glue, Item, Outline, Sp};
use crate::layout::model::style::{Penalties, Style};
use crate::layout::rules::lines::LineRules;
use crate::layout::rules::{NoBreak, PageHyphens, Rules, Spreads};
use crate::settings::Settings;
use xxhash_rust::xxh3::xxh3_64;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Key {
    /// A hash of a paragraph's wording and parameters.
    pub wording: u64,
    /// A hash of all that decides how it can be broken.
    pub whole: u64,
}

/// What a paragraph's key is made from.
pub struct Fingerprint<'a> {
    parameters: &'a Parameters,
    style: &'a Style,
    exemption: Option<Exemption>,
    least_end: Sp,
    rules: LineRules,
    wishes: Wishes,
    outlines: &'a [Outline],
    /// Its characters, but for those that cross-references may change.
    wording: Vec<u32>,
    /// Those characters, and its spacing.
    details: Bytes,
}

impl<'a> Fingerprint<'a> {
    fn new(paragraph: &'a Paragraph, outlines: &'a [Outline]) -> Self {
        let Paragraph { ref parameters, ref style, exemption, least_end, rules, wishes, .. } = *paragraph;
        let (wording, details) = (Vec::with_capacity(128 * outlines.len()), Bytes::default());
        Self { parameters, style, exemption, least_end, rules, wishes, outlines, wording, details }
    }

    /// That of the lines which TeX has just made, by which a mend is known.
    pub fn of_lines(nodes: &Nodes, paragraph: &'a Paragraph, lines: &[Node]) -> Result<Self> {
        let mut fingerprint = Self::new(paragraph, &[]);
        lines.iter().try_for_each(|&line| fingerprint.add_box(nodes, line))?;
        Ok(fingerprint)
    }

    /// `reading` has the paragraph's lines, and whatever else the page builder is about to receive.
    pub fn read(nodes: &Nodes, paragraph: &'a Paragraph, reading: &Reading, outlines: &'a [Outline]) -> Result<Self> {
        let (&Paragraph { id, least_end, .. }, mut fingerprint) = (paragraph, Self::new(paragraph, outlines));
        for (item, piece) in reading.items.iter().zip(&reading.pieces) {
            // In released keys the other boxes count too, except under `minlastline`.
            let counts = least_end == 0 || item.line().is_some_and(|line| line.paragraph == id);
            if let (Item::Slug(_), Some(line), true) = (item, piece.node, counts) {
                fingerprint.add_box(nodes, line)?;
            }
        }
        Ok(fingerprint)
    }

    fn add_box(&mut self, nodes: &Nodes, line: Node) -> Result<()> {
        if nodes.kind(line)? == Kind::Rule {
            return Ok(());
        }
        self.details.u64(nodes.real(line, nodes.names.glue_set)?.to_bits());
        let Some(head) = nodes.list(line)? else { return Ok(()) };
        let start = self.wording.len();
        nodes.characters(head, &mut self.wording)?;
        let may_change = |character: u32| character <= '?' as u32 && matches!(character as u8, b'0'..=b'9' | b'?');
        // Most lines have none, and taking nothing out costs several times as much as looking.
        if self.wording[start..].iter().any(|&character| may_change(character)) {
            for character in self.wording.extract_if(start.., |character| may_change(*character)) {
                self.details.u32(character);
            }
        }
        Ok(())
    }

    pub fn is_one_line(&self) -> bool {
        self.outlines.len() == 1
    }

    pub fn key(&self) -> Key {
        self.key_with(self.style)
    }

    /// The keys that a plan without `prices` may have for it. Such plans hashed the last preset's value in the place
    /// of each penalty that the document had set before it loaded us, which may be any of the three.
    pub fn former_keys(&self, preset_penalty: i64) -> impl Iterator<Item = u64> {
        (0..8).map(move |kept: u8| {
            let mut style = self.style.clone();
            for (bit, penalty) in (0..).zip([&mut style.club.plain, &mut style.widow.plain, &mut style.broken]) {
                if kept & 1 << bit == 0 {
                    *penalty = preset_penalty as i32;
                }
            }
            self.key_with(&style).whole
        })
    }

    fn key_with(&self, style: &Style) -> Key {
        let mut bytes = Bytes(Vec::with_capacity(512 + 4 * self.wording.len()));
        bytes.parameters(self.parameters).style(style).exemption(self.exemption);
        if self.least_end > 0 {
            bytes.i64(self.least_end);
        }
        if self.rules.is_any_on() || style.widow_width.0 > 0 {
            let LineRules { most_hyphens, tallest_stack, keeps_last_word, tracking } = self.rules;
            bytes.u8(most_hyphens.unwrap_or(0)).u8(tallest_stack.unwrap_or(0)).flag(keeps_last_word);
            bytes.i32(tracking.into()).u16(style.widow_width.0);
        }
        if self.wishes != Wishes::default() {
            let Wishes { lines, is_accepted, may_loosen } = self.wishes;
            bytes.flag(lines.is_some()).i32(lines.unwrap_or(0)).flag(is_accepted).flag(may_loosen);
        }
        let wording = bytes.characters(&self.wording).digest();

        bytes.0.clone_from(&self.details.0);
        bytes.u64(wording).count(self.outlines.len());
        for outline in self.outlines {
            bytes.i32(outline.height).i32(outline.depth).flag(outline.hyphen).u16(outline.followers);
        }
        Key { wording, whole: bytes.digest() }
    }
}

/// Gathers all that a plan is made for. While its hash stays the same, the plan stands.
#[derive(Default)]
pub struct Input(Bytes);

impl Input {
    /// The `prices` are those of its variants, if a cost function has set them: only its results show such a function.
    pub fn add_paragraph(&mut self, key: Key, prices: impl ExactSizeIterator<Item = f64>) {
        self.0.u64(key.wording).count(prices.len());
        for price in prices {
            self.0.u64(price.to_bits());
        }
    }

    /// `tallest` is the height of the tallest column, if there is any column.
    pub fn add_rules(&mut self, rules: &Rules, freeze: i64, tallest: Option<Sp>) {
        // With no `..` here, a new rule does not compile until it is hashed. What is only counted has no part in a
        // plan.
        let Rules {
            fill,
            counts_short_pages: _,
            counts_headings: _,
            may_stretch,
            no_break,
            accepts_looseness,
            last_page_lines,
            page_hyphens,
            spreads: Spreads { short, long },
            balance,
        } = *rules;
        let spreads = short || long;
        let may_move_headings = no_break == NoBreak::Keep;
        let bytes =
            self.0.u32(Plan::PRICES).flag(fill).flag(may_stretch).flag(may_move_headings).flag(accepts_looseness);
        // Released hashes have these three twice.
        bytes.u32(last_page_lines).flag(spreads).flag(balance);
        bytes.i64(freeze).u32(last_page_lines).flag(spreads).flag(balance);
        if short != long || page_hyphens != PageHyphens::None {
            bytes
                .flag(short)
                .flag(long)
                .flag(page_hyphens == PageHyphens::Verso)
                .flag(page_hyphens == PageHyphens::Any);
        }
        match tallest {
            None => bytes.u64(0),
            Some(height) => bytes.u64(1).i64(height),
        };
    }

    /// The keys that name pages, as far as `add_rules` does not have them, and the key `proof`.
    pub fn add_pages(&mut self, settings: &Settings) {
        for range in settings.freeze.later() {
            self.0.i64(*range.start()).i64(*range.end());
        }
        if settings.proof > 1 {
            self.0.u32(settings.proof);
        }
        if settings.max_pages > 0 {
            self.0.i64(settings.max_pages.into());
        }
        for &(page, lines) in &settings.spreads {
            self.0.i64(page).i32(lines.into());
        }
    }

    pub fn add_floats(&mut self, calls: &[Call], spacing: &Spacing, is_two_sided: bool) {
        use FloatArea::{Bottom, Here, Middle, Page, Top, Wide};
        let bytes = self.0.count(calls.len());
        for call in calls {
            match call {
                Call::Float(float) => {
                    let areas = (0..).zip([Wide, Top, Here, Middle, Bottom, Page]);
                    let wanted = areas.map(|(bit, area)| u8::from(float.wanted.has(area)) << bit).sum();
                    bytes.u64(0).u32(float.class).i64(float.height).flag(float.is_wide).u8(wanted)
                }
                Call::Fixed(class) => bytes.u64(1).u32(*class),
                Call::Barrier => bytes.u64(2),
                Call::Flush => bytes.u64(3),
                Call::Hold(holds) => bytes.u64(4).flag(*holds),
            };
        }
        bytes.glue(&spacing.text).glue(&spacing.between).glue(&spacing.around);
        bytes
            .i64(spacing.wide_text)
            .i64(spacing.wide_between)
            .i64(spacing.page)
            .i64(spacing.wide_page)
            .flag(is_two_sided);
    }

    pub fn digest(&self) -> u64 {
        self.0.digest()
    }
}

/// What is to be hashed, with each number's lowest byte first. XXH3 takes one long input much faster than many short.
#[derive(Default)]
struct Bytes(Vec<u8>);

macro_rules! numbers {
    ($($type:ident),*) => {$(
        fn $type(&mut self, number: $type) -> &mut Self {
            self.0.extend_from_slice(&number.to_le_bytes());
            self
        }
    )*};
}

impl Bytes {
    numbers!(u8, u16, u32, u64, i32, i64);

    fn flag(&mut self, flag: bool) -> &mut Self {
        self.u8(flag.into())
    }

    fn count(&mut self, count: usize) -> &mut Self {
        self.u64(count as u64)
    }

    fn characters(&mut self, characters: &[u32]) -> &mut Self {
        self.0.extend(characters.iter().flat_map(|character| character.to_le_bytes()));
        self
    }

    fn glue(&mut self, glue: &Glue) -> &mut Self {
        self.i64(glue.width).i64(glue.stretch).i64(glue.shrink).u8(glue.stretch_order).u8(glue.shrink_order)
    }

    fn parameters(&mut self, parameters: &Parameters) -> &mut Self {
        let numbers = &parameters.numbers;
        self.count(7).i64(numbers.adjust_spacing).i64(numbers.protrude_chars).i64(numbers.adj_demerits);
        self.i64(numbers.line_penalty).i64(numbers.double_hyphen_demerits).i64(numbers.final_hyphen_demerits);
        self.i64(numbers.hang_indent).i64(parameters.pretolerance).i64(parameters.tolerance);
        self.i64(parameters.emergency_stretch).i64(parameters.last_line_fit).i64(parameters.hsize);
        self.i64(parameters.hang_after).count(parameters.shape.len());
        for &[indent, width] in &parameters.shape {
            self.count(2).i64(indent).i64(width);
        }
        self.i64(parameters.mode).glue(&parameters.left_skip).glue(&parameters.right_skip);
        self.i64(parameters.our_stretch).i64(parameters.max_cost)
    }

    fn style(&mut self, style: &Style) -> &mut Self {
        self.glue(&style.leading.baseline).glue(&style.leading.line).i64(style.leading.limit);
        self.penalties(&style.interline).penalties(&style.club).penalties(&style.widow).i32(style.broken);
        self.count(style.lines_before).u8(style.min_lines).u16(style.cutout)
    }

    fn penalties(&mut self, penalties: &Penalties) -> &mut Self {
        self.i32(penalties.plain).count(penalties.array.len());
        penalties.array.iter().fold(self, |bytes, &penalty| bytes.i32(penalty))
    }

    fn exemption(&mut self, exemption: Option<Exemption>) -> &mut Self {
        let Some(exemption) = exemption else { return self.u64(0) };
        self.u64(1).u64(match exemption {
            Exemption::Disabled => 0,
            Exemption::Looseness => 1,
            Exemption::TooLong => 2,
            Exemption::LineNumbers => 3,
            Exemption::Columns => 4,
            Exemption::Altered => 5,
        })
    }

    fn digest(&self) -> u64 {
        xxh3_64(&self.0)
    }
}

#[cfg(test)]
mod tests;
