//! How a plan knows a paragraph. Stored plans hold these hashes, so what goes into them must not change.

use crate::engine::nodes::{Nodes, lines};
use crate::engine::paragraph::Paragraph;
use crate::engine::paragraph::read::Reading;
use crate::error::Result;
use crate::layout::item::{Item, Outline};
use crate::layout::style::Style;
use std::hash::{Hash, Hasher};
use xxhash_rust::xxh3::xxh3_64;

#[derive(Clone, Copy)]
pub struct Key {
    /// A hash of its wording and parameters.
    pub wording: u64,
    /// A hash of all that decides how it can be broken.
    pub whole: u64,
}

/// What a paragraph's key is made from.
pub struct Fingerprint<'a> {
    paragraph: &'a Paragraph,
    outlines: &'a [Outline],
    wording: Vec<u32>,
    /// Its spacing, and the characters that cross-references may change.
    details: Bytes,
}

impl<'a> Fingerprint<'a> {
    /// `reading` has the paragraph's lines, and whatever else the page builder is about to receive.
    pub fn read(nodes: &Nodes, paragraph: &'a Paragraph, reading: &Reading, outlines: &'a [Outline]) -> Result<Self> {
        let (mut wording, mut details) = (Vec::with_capacity(128 * outlines.len()), Bytes::default());
        for (item, piece) in reading.items.iter().zip(&reading.pieces) {
            // The removal of a stub returns the whole page to the page builder.
            let counts = paragraph.least_end == 0 || item.line().is_some_and(|line| line.paragraph == paragraph.id);
            if let (Item::Slug(_), Some(line), true) = (item, piece.node, counts) {
                lines::describe(nodes, line, &mut wording, &mut details)?;
            }
        }
        Ok(Self { paragraph, outlines, wording, details })
    }

    pub fn key(&self) -> Key {
        self.key_with(&self.paragraph.style)
    }

    /// The keys that a plan without `prices` may have for it, if the last preset set the penalties to this value.
    pub fn former_keys(&self, preset_penalty: i64) -> impl Iterator<Item = u64> {
        self.paragraph.style.with_penalties(preset_penalty as i32).map(|style| self.key_with(&style).whole)
    }

    fn key_with(&self, style: &Style) -> Key {
        let mut bytes = Bytes(Vec::with_capacity(512 + 4 * self.wording.len()));
        (&self.paragraph.parameters, style, self.paragraph.exemption).hash(&mut bytes);
        if self.paragraph.least_end > 0 {
            self.paragraph.least_end.hash(&mut bytes);
        }
        u32::hash_slice(&self.wording, &mut bytes);
        let wording = bytes.finish();

        bytes.0.clone_from(&self.details.0);
        (wording, self.outlines).hash(&mut bytes);
        Key { wording, whole: bytes.finish() }
    }
}

/// Gathers what is to be hashed. XXH3 takes one long input much faster than many short ones.
#[derive(Default)]
pub struct Bytes(Vec<u8>);

impl Hasher for Bytes {
    fn write(&mut self, bytes: &[u8]) {
        self.0.extend_from_slice(bytes);
    }

    /// Lengths and discriminants have 64 bits in a key, whatever a pointer has.
    fn write_usize(&mut self, number: usize) {
        self.write_u64(number as u64);
    }

    fn write_isize(&mut self, number: isize) {
        self.write_i64(number as i64);
    }

    fn finish(&self) -> u64 {
        xxh3_64(&self.0)
    }
}
