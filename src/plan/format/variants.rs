//! A paragraph's stored variants, and a short cut by which they are parsed only when they are needed.
//!
//! They are most of a plan's file, and a run that follows the plan looks at hardly any. Even to skip them takes a JSON
//! parser a tenth of the portable module's time. So `cut_out` takes them out of the text by their place on the line,
//! and leaves a number for each list. Those that a run has not changed go into the next file as the text that they were.

use super::breaks::StoredVariant;
use once_cell::unsync::OnceCell;
use serde::{Deserialize, Serialize, Serializer};
use std::ops::{Deref, Range};
use std::rc::Rc;

/// No paragraph is given more.
const MOST: usize = 64;
/// What stands before the list, which is the first on its line.
const BEFORE: &[u8] = br#","variants":"#;
/// These close a line's numbers, its variant's lines, that variant and the list.
const END: &[u8] = b"]]]]";

/// Its copies share one list. An empty one takes no memory.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(try_from = "InText")]
pub struct StoredVariants(Option<Rc<List>>);

#[derive(Debug)]
enum List {
    Parsed(Vec<StoredVariant>),
    /// The index of its place among those that were cut out. It is `put_back` before anything else sees it.
    CutOut(usize),
    InFile {
        file: Rc<Vec<u8>>,
        place: Range<usize>,
        parsed: OnceCell<Vec<StoredVariant>>,
    },
}

#[derive(Deserialize)]
#[serde(untagged)]
enum InText {
    CutOut(usize),
    Whole(Vec<StoredVariant>),
}

/// The `body` of this file with a number in the place of each list of variants, and the places of those lists.
///
/// In a file that is laid out otherwise than we write it, this finds none, or leaves a text that is no JSON.
pub(super) fn cut_out(file: &[u8], body: Range<usize>) -> (Vec<u8>, Vec<Range<usize>>) {
    let (mut rest, mut places, mut start) = (Vec::new(), Vec::new(), body.start);
    let ends = memchr::memchr_iter(b'\n', &file[body.clone()]).map(|at| body.start + at + 1);
    for end in ends.chain([body.end]) {
        if let Some(list) = list_in(&file[start..end]) {
            rest.extend_from_slice(&file[start..start + list.start]);
            rest.extend_from_slice(places.len().to_string().as_bytes());
            places.push(start + list.start..start + list.end);
            start += list.end;
        }
        rest.extend_from_slice(&file[start..end]);
        start = end;
    }
    (rest, places)
}

fn list_in(line: &[u8]) -> Option<Range<usize>> {
    let start = memchr::memchr(b'[', line).filter(|&at| line[..at].ends_with(BEFORE))?;
    let last = line[start..].windows(END.len()).rposition(|bytes| bytes == END)?;
    Some(start..start + last + END.len())
}

impl StoredVariants {
    /// If they were cut out of this file, finds their text among its `places`.
    pub(super) fn put_back(&mut self, file: &Rc<Vec<u8>>, places: &[Range<usize>]) {
        if let Some(&List::CutOut(index)) = self.0.as_deref() {
            let list = |place| List::InFile { file: file.clone(), place, parsed: OnceCell::new() };
            self.0 = places.get(index).cloned().map(list).map(Rc::new);
        }
    }

    /// Whether the file can do without them.
    pub(super) fn is_absent(&self) -> bool {
        self.0.is_none()
    }

    /// Whether their text has been parsed, and has made no sense.
    pub fn is_nonsense(&self) -> bool {
        matches!(self.0.as_deref(), Some(List::InFile { parsed, .. }) if parsed.get().is_some_and(Vec::is_empty))
    }

    /// Drops those that are not to be stored. A file has had none such.
    pub fn end_run(&mut self) {
        if let Some(List::Parsed(list)) = self.0.as_deref()
            && list.iter().any(StoredVariant::is_for_this_run)
        {
            *self = list.iter().filter(|it| !it.is_for_this_run()).cloned().collect();
        }
    }
}

fn if_sound(list: Vec<StoredVariant>) -> Option<Vec<StoredVariant>> {
    (list.len() <= MOST && list.iter().all(StoredVariant::is_sound)).then_some(list)
}

impl TryFrom<InText> for StoredVariants {
    type Error = &'static str;

    fn try_from(text: InText) -> Result<Self, Self::Error> {
        match text {
            InText::CutOut(index) => Ok(Self(Some(Rc::new(List::CutOut(index))))),
            InText::Whole(list) => if_sound(list).map(Self::from_iter).ok_or("the variants make no sense"),
        }
    }
}

impl Deref for StoredVariants {
    type Target = [StoredVariant];

    fn deref(&self) -> &[StoredVariant] {
        match self.0.as_deref() {
            None | Some(List::CutOut(_)) => &[],
            Some(List::Parsed(list)) => list,
            Some(List::InFile { file, place, parsed }) => {
                // It is too late to refuse the file, so a list that makes no sense has no variants.
                let parse = || serde_json::from_slice(&file[place.clone()]).ok().and_then(if_sound);
                parsed.get_or_init(|| parse().unwrap_or_default())
            }
        }
    }
}

impl FromIterator<StoredVariant> for StoredVariants {
    fn from_iter<I: IntoIterator<Item = StoredVariant>>(variants: I) -> Self {
        let mut list = Vec::from_iter(variants);
        list.shrink_to_fit();
        Self(if list.is_empty() { None } else { Some(Rc::new(List::Parsed(list))) })
    }
}

impl PartialEq for StoredVariants {
    fn eq(&self, other: &Self) -> bool {
        **self == **other
    }
}

/// The formatter in file.rs writes bytes as they are.
impl Serialize for StoredVariants {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self.0.as_deref() {
            Some(List::InFile { file, place, .. }) => serializer.serialize_bytes(&file[place.clone()]),
            _ => (**self).serialize(serializer),
        }
    }
}
