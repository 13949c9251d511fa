//! Seeded text in small letters, so that capitals and digits are free to mark things.

const WORDS: &str = "a an the of to in on at by it is was and but for with from that this then when where which \
    she he they we our her his their old new long low grey quiet little open narrow distant sudden \
    river harbour window letter morning evening garden village kitchen bridge lantern winter road field office \
    walked carried waited opened listened answered noticed returned followed gathered said saw took left \
    conversation understanding remembered neighbourhood particularly extraordinary nevertheless difficulty \
    a the of to in it and the of was had not as so up out no all one day sea way yet";

pub struct Prose(pub fastrand::Rng, Vec<&'static str>);

impl Prose {
    pub fn new(seed: u64) -> Self {
        Self(fastrand::Rng::with_seed(seed), WORDS.split_whitespace().collect())
    }

    pub fn words(&mut self, count: usize) -> String {
        (0..count).map(|_| self.1[self.0.usize(..self.1.len())]).collect::<Vec<_>>().join(" ")
    }

    /// Paragraphs of one to ten lines.
    pub fn paragraphs(&mut self, count: usize) -> Vec<String> {
        (0..count)
            .map(|_| self.0.usize(8..110))
            .collect::<Vec<_>>()
            .into_iter()
            .map(|words| self.words(words) + ".")
            .collect()
    }
}

pub fn book(seed: u64, paragraphs: usize) -> Vec<String> {
    Prose::new(seed).paragraphs(paragraphs)
}

/// A paragraph that has this many lines however it is broken, and so can never be the repair.
pub fn rigid(lines: usize) -> String {
    vec!["rigid line"; lines].join(" \\hfil\\break ") + "."
}

/// Paragraphs of one line.
pub fn fillers(count: usize) -> Vec<String> {
    vec!["a line.".to_owned(); count]
}

/// Six lines with a short last one, which cost little to make five and much to make seven.
pub const SHRINKS: &str = "the river was low and the old road by the mill was open to all who had a mind to walk on it in the \
    morning and so we went up by the field and the garden and came to the bridge as the day was at its end and saw \
    the lantern in the window of the kitchen where she had left it for us as she said that it was.";

/// Six lines with a full last one, which cost little to make seven and cannot be made five.
pub const GROWS: &str = "the river was low and the old road by the mill was open to all who had a mind to walk on it in the \
    morning and so we went up by the field and the garden and came to the bridge as the day was at its end and saw \
    the lantern in the window of the kitchen where she had left it for us as she said that she would on the day \
    that we first set out for the sea.";

/// A page with `paragraph`, of six lines, at its top, and an orphan at its foot.
pub fn orphan_page(paragraph: &str) -> Vec<String> {
    [vec![paragraph.to_owned()], fillers(9), vec![rigid(6)]].concat()
}
