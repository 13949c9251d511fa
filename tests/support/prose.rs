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
        (0..count).map(|_| self.0.usize(8..110)).collect::<Vec<_>>().into_iter().map(|words| self.words(words) + ".").collect()
    }
}

pub fn book(seed: u64, paragraphs: usize) -> Vec<String> {
    Prose::new(seed).paragraphs(paragraphs)
}
