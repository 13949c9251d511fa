//! `\jobname.lwc`: one header line, then the plan as JSON. docs/formats.md describes the format.

use super::build::{OtherPages, OtherParagraph};
use super::{Plan, StoredBreaks, StoredEnding, StoredFloat, StoredParagraph, variants};
use serde::Serialize;
use serde_json::ser::{Formatter, Serializer};
use std::io::{self, Write};
use std::ops::Range;
use std::rc::Rc;
use xxhash_rust::xxh3::xxh3_64;

pub const EXTENSION: &str = "lwc";
/// Some thirty times the plan of a 1,500-page book.
pub const LARGEST: usize = 96 << 20;
const MAGIC: &str = "lua-widow-control plan";
const VERSION: u32 = 1;

#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub enum Damage {
    #[error("it is not a plan of lua-widow-control")]
    Foreign,
    #[error("it is in format {0}, and this release reads format {VERSION}")]
    Version(u32),
    #[error("it is cut short or damaged")]
    Checksum,
    #[error("its contents make no sense")]
    Nonsense,
}

pub fn write(plan: &Plan) -> Vec<u8> {
    let mut text = header(b"").into_bytes();
    let start = text.len();
    let mut serializer = Serializer::with_formatter(&mut text, LinePerParagraph::default());
    plan.serialize(&mut serializer).expect("a plan has only numbers, lists and named fields");
    let header = header(&text[start..]);
    text[..start].copy_from_slice(header.as_bytes());
    text.push(b'\n');
    text
}

/// It has the same length for any body.
fn header(body: &[u8]) -> String {
    format!("{MAGIC} {VERSION} {:016x}\n", xxh3_64(body))
}

/// A line for each paragraph keeps the file kind to editors and version control.
#[derive(Default)]
struct LinePerParagraph {
    /// How many objects are open.
    depth: u32,
    /// How many were open when the latest list of paragraphs began, or 0.
    paragraphs_depth: u32,
}

impl Formatter for LinePerParagraph {
    fn begin_object<W: Write + ?Sized>(&mut self, writer: &mut W) -> io::Result<()> {
        self.depth += 1;
        writer.write_all(if self.paragraphs_depth > 0 && self.depth == self.paragraphs_depth + 1 {
            b"\n{"
        } else {
            b"{"
        })
    }

    fn end_object<W: Write + ?Sized>(&mut self, writer: &mut W) -> io::Result<()> {
        self.depth -= 1;
        writer.write_all(b"}")
    }

    /// Bytes are JSON from the last file.
    fn write_byte_array<W: Write + ?Sized>(&mut self, writer: &mut W, json: &[u8]) -> io::Result<()> {
        writer.write_all(json)
    }

    fn write_string_fragment<W: Write + ?Sized>(&mut self, writer: &mut W, fragment: &str) -> io::Result<()> {
        if fragment == "paragraphs" {
            self.paragraphs_depth = self.depth;
        }
        writer.write_all(fragment.as_bytes())
    }
}

pub fn read(file: Vec<u8>) -> Result<Plan, Damage> {
    let (file, body) = match checked_body(&file) {
        Ok(body) => (file, body),
        // An editor or version control may have changed its line ends.
        Err(Damage::Checksum) => {
            let file = String::from_utf8_lossy(&file).replace("\r\n", "\n").replace('\r', "\n").into_bytes();
            let body = checked_body(&file)?;
            (file, body)
        }
        Err(damage) => return Err(damage),
    };
    let file = Rc::new(file);
    let plan = parse_without_variants(&file, body.clone()).or_else(|| parse(&file[body]));
    plan.filter(is_sound).ok_or(Damage::Nonsense)
}

/// Where the JSON stands in a file, if the header vouches for it.
fn checked_body(file: &[u8]) -> Result<Range<usize>, Damage> {
    let text = file.strip_prefix("\u{FEFF}".as_bytes()).unwrap_or(file);
    let Some(rest) = text.strip_prefix(MAGIC.as_bytes()) else {
        return Err(if MAGIC.as_bytes().starts_with(text) { Damage::Checksum } else { Damage::Foreign });
    };
    let (header, body) = rest.split_at(memchr::memchr(b'\n', rest).ok_or(Damage::Checksum)?);
    let mut fields = std::str::from_utf8(header).map_err(|_| Damage::Checksum)?.split_whitespace();
    match fields.next().and_then(|version| version.parse().ok()).ok_or(Damage::Checksum)? {
        VERSION => {}
        other => return Err(Damage::Version(other)),
    }
    let (start, body) = (file.len() - body.trim_ascii_start().len(), body.trim_ascii());
    if fields.next().and_then(|sum| u64::from_str_radix(sum, 16).ok()) != Some(xxh3_64(body)) {
        return Err(Damage::Checksum);
    }
    Ok(start..start + body.len())
}

fn parse(json: &[u8]) -> Option<Plan> {
    serde_json::from_str(std::str::from_utf8(json).ok()?).ok()
}

/// The same by the short cut of variants.rs.
fn parse_without_variants(file: &Rc<Vec<u8>>, body: Range<usize>) -> Option<Plan> {
    let (rest, places) = variants::cut_out(file, body);
    let mut plan = parse(&rest)?;
    let mut next = Some(&mut plan);
    while let Some(Plan { paragraphs, approved, .. }) = next {
        paragraphs.iter_mut().for_each(|paragraph| paragraph.variants.put_back(file, &places));
        next = approved.as_mut().map(|approved| &mut approved.plan);
    }
    Some(plan)
}

/// A checksum guards against accidents only, so nothing in the file is taken on trust. The variants are checked when
/// they are parsed.
fn is_sound(plan: &Plan) -> bool {
    let rebroken = StoredBreaks::is_sound;
    let float = |it: &StoredFloat| it.placement.is_none_or(|it| (1..=2).contains(&it.column));
    let entry = |it: &StoredParagraph| it.chosen.iter().all(rebroken) && it.floats.iter().all(float);
    let ending =
        |it: &StoredEnding| it.paragraph < plan.paragraphs.len() && it.line > 0 && (-1..=1).contains(&it.offset);
    let changed = |it: &OtherParagraph| it.chosen.iter().all(rebroken) && it.floats.iter().all(float);
    let other = |it: &OtherPages| it.endings.iter().all(ending) && it.changed.iter().all(changed);
    plan.paragraphs.iter().all(entry)
        && plan.endings.iter().all(ending)
        && plan.mends.iter().flat_map(|mend| &mend.chosen).all(rebroken)
        && plan.build.iter().flat_map(|build| build.rival.iter().chain(&build.guide)).all(other)
        && plan.approved.iter().all(|approved| is_sound(&approved.plan))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::paragraph::Rebroken;
    use crate::layout::model::column::TailKey;
    use crate::layout::model::item::{Outline, Width};
    use crate::layout::rules::fault::{Fault, Faults};
    use crate::plan::follow::{Follower, Passed};
    use crate::plan::format::pages::StoredArea;
    use crate::plan::format::{Approved, History, Rounds, StoredPlacement, StoredVariant};

    fn write(plan: &Plan) -> String {
        String::from_utf8(super::write(plan)).unwrap()
    }

    fn read(file: &[u8]) -> Result<Plan, Damage> {
        super::read(file.to_vec())
    }

    fn seal(body: &str) -> String {
        format!("{}{body}\n", header(body.as_bytes()))
    }

    fn sample() -> Plan {
        let rebroken = Rebroken { breaks: vec![12, 30], tracking: 0, published: 812.5, price: 0.1 + 0.2 };
        let outlines =
            vec![Outline { height: 455_111, depth: 127_431, hyphen: true, followers: 1, ..Outline::default() }; 3];
        let variants = [StoredVariant::new(rebroken.clone(), &outlines)].into_iter().collect();
        let paragraphs = vec![
            StoredParagraph { key: u64::MAX, variants, chosen: Some(rebroken.into()), ..StoredParagraph::default() },
            StoredParagraph::default(),
        ];
        Plan {
            history: History { input: 7, progress: Rounds::Solved(1), earlier: vec![3] },
            prices: 0,
            endings: vec![StoredEnding { paragraph: 1, line: 2, ..StoredEnding::default() }],
            paragraphs,
            ..Plan::default()
        }
    }

    #[test]
    fn a_plan_survives_its_file_however_that_is_saved() {
        let text = write(&sample());
        for saved in [text.clone(), text.replace('\n', "\r\n"), format!("\u{FEFF}{text}"), text.trim_end().to_owned()] {
            assert_eq!(read(saved.as_bytes()), Ok(sample()));
        }
    }

    #[test]
    fn each_paragraph_has_a_line() {
        let text = write(&sample());
        assert_eq!(Vec::from_iter(text.lines().map(|line| line.starts_with("{\"key\""))), [false, false, true, true]);
    }

    #[test]
    fn a_float_keeps_its_place_if_a_page_has_that() {
        let with_float = |column| {
            let placement = Some(StoredPlacement { page: 7, column, area: StoredArea::Middle });
            let mut plan = sample();
            plan.paragraphs[1].floats.push(StoredFloat { class: 2, wide: false, placement });
            plan
        };
        assert_eq!(read(write(&with_float(2)).as_bytes()), Ok(with_float(2)));
        assert_eq!(read(write(&with_float(0)).as_bytes()), Err(Damage::Nonsense));
    }

    #[test]
    fn a_variant_keeps_the_width_of_its_last_line() {
        let outlines = [Outline::default(), Outline { width: Width::new(77), ..Outline::default() }];
        let mut plan = sample();
        plan.paragraphs[1].variants =
            [StoredVariant::new(Rebroken { breaks: vec![5], tracking: 0, published: 1.0, price: 1.0 }, &outlines)]
                .into_iter()
                .collect();
        assert_eq!(read(write(&plan).as_bytes()).unwrap().paragraphs[1].variants[0].outlines(), outlines);
    }

    #[test]
    fn variants_that_were_read_are_written_as_they_were() {
        let text = write(&sample());
        assert_eq!(write(&read(text.as_bytes()).unwrap()), text);
    }

    #[test]
    fn variants_that_are_cut_out_are_those_of_the_plain_parser() {
        let mut inner = sample();
        inner.paragraphs.reverse();
        let plan = Plan { approved: Some(Box::new(Approved { plan: inner, ..Approved::default() })), ..sample() };
        let file = Rc::new(super::write(&plan));
        let body = checked_body(&file).unwrap();
        assert_eq!(variants::cut_out(&file, body.clone()).1.len(), 2);
        assert_eq!([parse_without_variants(&file, body.clone()), parse(&file[body])], [Some(plan.clone()), Some(plan)]);
    }

    #[test]
    fn a_file_that_misleads_the_short_cut_is_read_without_it() {
        let mut plan = sample();
        plan.paragraphs[0].prevents = Some("a widow at odd]]]].tex:1".into());
        assert_eq!(read(write(&plan).as_bytes()), Ok(plan));
        let spread_out = serde_json::to_string_pretty(&sample()).unwrap();
        assert_eq!(read(seal(&spread_out).as_bytes()), Ok(sample()));
    }

    #[test]
    fn variants_that_make_no_sense_are_found_out_and_not_used() {
        let text = write(&sample());
        let body = text.split_once('\n').unwrap().1.trim();
        for (sound, unsound) in [("[12,30]", "[30,12]"), ("[12,30]", "[12]"), ("455111", "\"tall\"")] {
            let body = body.replacen(sound, unsound, 1);
            assert_eq!(read(seal(&body.replace(':', ": ")).as_bytes()), Err(Damage::Nonsense), "{unsound}");
            let plan = read(seal(&body).as_bytes()).unwrap();
            assert!(plan.paragraphs[0].variants.is_empty() && plan.paragraphs[0].variants.is_nonsense(), "{unsound}");
            assert_eq!(plan.paragraphs[0].chosen, sample().paragraphs[0].chosen);
        }
    }

    #[test]
    fn a_breaking_keeps_its_letter_spacing_if_that_is_within_the_limit() {
        let spaced = |tracking| {
            let mut plan = sample();
            plan.paragraphs[0].chosen.iter_mut().for_each(|chosen| chosen.tracking = tracking);
            plan
        };
        assert_eq!(read(write(&spaced(-5)).as_bytes()), Ok(spaced(-5)));
        assert_eq!(read(write(&spaced(51)).as_bytes()), Err(Damage::Nonsense));
    }

    #[test]
    fn an_approved_plan_is_kept_and_checked_like_the_outer_one() {
        let around = |plan| Plan { approved: Some(Box::new(Approved { plan, ..Approved::default() })), ..sample() };
        assert_eq!(read(write(&around(sample())).as_bytes()), Ok(around(sample())));
        assert_eq!(read(write(&around(Plan { paragraphs: vec![], ..sample() })).as_bytes()), Err(Damage::Nonsense));
    }

    #[test]
    fn a_break_is_allowed_the_faults_that_a_released_plan_has_counted_for_it() {
        use Fault::{Hyphen, NoteOrphan, NoteWidow, Orphan, StrandedHeading, Widow};
        let counts = [(Widow, 3), (Orphan, 2), (Hyphen, 2), (StrandedHeading, 2), (NoteWidow, 1), (NoteOrphan, 1)];
        let excess = |severity, faults| StoredEnding { severity, ..StoredEnding::default() }.excess(faults);
        for set in 1..1 << counts.len() {
            let present = (0..).zip(counts).filter(|(bit, _)| set >> bit & 1 == 1).map(|(_, count)| count);
            let (faults, released) =
                present.fold((Faults::default(), 0), |(all, sum), (fault, count)| (all.with(fault, true), sum + count));
            let own = StoredEnding::severity_of(faults);
            let waived = StoredEnding { severity: released, ..StoredEnding::default() }.new_since_freezing(faults);
            assert!(
                excess(released, faults - waived) == 0.0 && excess(own, faults) == 0.0 && excess(own - 1, faults) > 0.0
            );
        }
    }

    #[test]
    fn a_file_in_format_1_opens() {
        assert_eq!(read(include_bytes!("../../../tests/data/format-1.lwc")), Ok(sample()));
    }

    #[test]
    fn each_kind_of_damage_is_named() {
        let text = write(&sample());
        for length in 0..text.len() - 1 {
            assert_eq!(read(&text.as_bytes()[..length]), Err(Damage::Checksum), "cut at {length}");
        }
        assert_eq!(read(b"return os.execute('true')"), Err(Damage::Foreign));
        assert_eq!(read(text.replace("plan 1", "plan 9").as_bytes()), Err(Damage::Version(9)));
        assert_eq!(read(seal(&"[".repeat(100_000)).as_bytes()), Err(Damage::Nonsense));
        assert_eq!(read(write(&Plan { paragraphs: vec![], ..sample() }).as_bytes()), Err(Damage::Nonsense));
    }

    /// Mutants with a true checksum reach the parser, and those it accepts must be safe to follow.
    #[test]
    fn fuzzed_files_are_refused_or_sound() {
        let rounds = std::env::var("LWC_FUZZ_ROUNDS").map_or(20_000, |rounds| rounds.parse().unwrap());
        let text = write(&sample());
        let pieces =
            ["-", "0", "99999999999999999999", "1e999", "null", "[", "]", "{", "\"", ",", "\u{0}", "é", "-1", "7"];
        let mut random = fastrand::Rng::with_seed(6);
        let mut accepted = 0;
        for _ in 0..rounds {
            let mut raw = text.clone().into_bytes();
            raw[random.usize(..text.len())] = random.u8(..);
            assert!(read(&raw).ok().is_none_or(|plan| plan == sample()));

            let mut body: Vec<char> = text.split_once('\n').unwrap().1.trim().chars().collect();
            for _ in 0..random.usize(1..4) {
                let at = random.usize(..body.len() - 2);
                body.splice(at..at + random.usize(..3), pieces[random.usize(..pieces.len())].chars());
            }
            if let Ok(plan) = read(seal(&String::from_iter(body)).as_bytes()) {
                accepted += 1;
                assert_eq!(read(write(&plan).as_bytes()).as_ref(), Ok(&plan));
                let mut follower = Follower::new(plan);
                let matched = follower.meet(0);
                let tail = matched.index.map(|index| TailKey { paragraph: index as u32, line: 2, boxes: 0 });
                follower.pass(Passed { tail, forced: false, page: 1, slack: 0 }, false);
            }
        }
        assert!(accepted > 0);
    }
}
