//! What can be seen of a paragraph without reading it. bonds.rs tells titles, verse and lists by this alone.

use super::item::Sp;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Form {
    /// How many lines TeX has given it.
    pub lines: u32,
    /// Its last character, and the font of that. It has neither if it ends in a box or a formula.
    pub last_character: Option<u32>,
    pub font: Option<u32>,
    /// By how much a list or a hanging indent sets it in.
    pub indent: Sp,
    pub alignment: Alignment,
    /// Whether it is set off from the text in any way, and whether its source's line ends count.
    pub is_displayed: bool,
    pub obeys_lines: bool,
    /// Whether it begins with a box that has something in it, as a list's item does.
    pub has_label: bool,
    /// Whether it allows no page break and its last line runs into the right margin, as an entry of the contents does
    /// with its page number. That is no heading.
    pub is_entry: bool,
    /// Whether its spaces can stretch, which those of program code cannot. It is known only if it could be verse.
    pub stretches: bool,
    /// These two are known only of a single line: whether it begins in the font in which it ends, and how many
    /// hundredths of the measure it fills.
    pub has_one_font: bool,
    pub percent: u8,
    /// Whether `\lwcscenebreak` stands directly below it, or above it.
    pub ends_scene: bool,
    pub follows_scene: bool,
    /// How deep in lists it has begun, in a format that counts that.
    pub list_depth: u8,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Alignment {
    /// Justified, or ragged on the right.
    #[default]
    Left,
    Centre,
    Right,
}

/// Whether a glyph stands for letters. The codes below a space are the ligatures of TeX's own encodings.
pub fn is_letter(character: u32) -> bool {
    let is_sign = (0x2000..0x2C00).contains(&character) || (0x3000..0x3040).contains(&character);
    let is_latin = (character | 0x20).wrapping_sub(0x61) < 26;
    (0x0B..=0x1F).contains(&character) || is_latin || (character >= 0xC0 && !is_sign)
}

impl Form {
    fn ends_in(&self, characters: &str) -> bool {
        self.last_character.is_some_and(|last| characters.chars().any(|it| u32::from(it) == last))
    }

    pub fn ends_in_colon(&self) -> bool {
        self.ends_in(":\u{FF1A}")
    }

    /// Whether it ends as a title does, in a letter, a digit or a bracket.
    pub fn ends_in_word(&self) -> bool {
        self.last_character.is_some_and(is_letter) || self.ends_in("0123456789)")
    }

    pub fn may_be_verse(&self) -> bool {
        // A long line of verse turns over, but not more than twice.
        (self.is_displayed || self.obeys_lines) && !self.has_label && self.font.is_some() && self.lines <= 3
    }

    pub fn is_item(&self) -> bool {
        self.has_label && self.indent > 0
    }

    /// Whether it could be the stars or the like that stand between two scenes.
    pub fn is_ornament(&self) -> bool {
        self.lines == 1 && (self.alignment == Alignment::Centre || self.font.is_none())
    }
}
