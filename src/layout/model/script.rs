//! Which characters may have room added between them.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Letter {
    /// A letter, digit or sign of an alphabet whose letters stand apart.
    Separate,
    /// An accent that stands on the letter before it.
    Combining,
    /// Any other. The letters of Arabic and of the Indic scripts are joined, and Chinese keeps to a grid.
    Other,
}

impl Letter {
    #[inline]
    pub fn of(character: u32) -> Self {
        match character {
            // Latin, and all the glyphs of an 8-bit font.
            ..0x300 => Self::Separate,
            0x300..0x370 | 0x483..0x48A | 0x1AB0..0x1B00 | 0x1DC0..0x1E00 | 0x20D0..0x2100 | 0xFE20..0xFE30 => {
                Self::Combining
            }
            // Greek, Cyrillic, Armenian and Georgian, and their supplements.
            0x370..0x590 | 0x10A0..0x1100 | 0x1D00..0x2000 | 0x2C60..0x2C80 | 0xA640..0xA6A0 | 0xA720..0xA800 => {
                Self::Separate
            }
            // Punctuation, currency signs and ligatures.
            0x2010..0x2028 | 0x2030..0x205F | 0x20A0..0x20D0 | 0xFB00..0xFB18 => Self::Separate,
            _ => Self::Other,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn alphabets_may_be_spaced_and_other_scripts_may_not() {
        let are = |text: &str, letter| text.chars().all(|it| Letter::of(it.into()) == letter);
        assert!(are("aßŁệωЖაﬁ’—7", Letter::Separate) && are("\u{301}\u{1DC4}", Letter::Combining));
        assert!(are("سﺳकกᠮ字あ\u{200D}", Letter::Other));
    }
}
