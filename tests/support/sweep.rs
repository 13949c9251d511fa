//! Slides a construct line by line across a page break, and compares the result with a run without the package.
//!
//! Body text has small letters only. A construct marks a word of the body with `W7`, and whatever must share
//! that word's page with `N7` (printed) or `[[7:page]]` (written to a file). A note that may run on ends in `E7`.
//! A full stop ends a paragraph, and stands nowhere else, so that faults can be counted from the PDF.

use super::judge::LEADING;
use super::lone::{LoneLine, lone_lines};
use super::pdf::{self, Column};
use super::prose::Prose;
use super::tex::{Doc, Format, LINES, Run, sabotage};
use lua_widow_control::report::Fault;
use std::collections::BTreeMap;

/// The word before a forced page break.
pub const LAST_WORD: &str = "finis";

/// Supplies the text of constructs.
pub struct Writer {
    pub prose: Prose,
    marks: usize,
}

impl Writer {
    pub fn new(seed: u64) -> Self {
        Self { prose: Prose::new(seed), marks: 0 }
    }

    /// Expands `<40>` to forty words, `<^9>` to nine in capitals, and `@` to a number that `<+>` steps.
    /// `<*6|...>` repeats its text.
    pub fn write(&mut self, template: &str) -> String {
        if let Some((before, rest)) = template.split_once("<*") {
            let (count, rest) = rest.split_once('|').unwrap();
            let (inner, after) = rest.split_once("*>").unwrap();
            return self.write(&[before, &inner.repeat(count.parse().unwrap()), after].concat());
        }
        let mut text = String::new();
        for (index, part) in template.split(['<', '>']).enumerate() {
            match part {
                _ if index % 2 == 0 => text += &part.replace('@', &self.marks.to_string()),
                "+" => self.marks += 1,
                _ => match part.strip_prefix('^') {
                    Some(count) => {
                        text += &self.prose.words(count.parse().unwrap()).to_uppercase().replace(['W', 'N', 'E'], "A")
                    }
                    None => text += &self.prose.words(part.parse().unwrap()),
                },
            }
        }
        text
    }
}

/// What the package should do with the construct's own paragraphs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Own {
    Rebroken,
    Untouched,
    Either,
}

/// What should become of the widows, orphans and hyphens that the PDF has without the package.
/// Whatever is left must be in the report.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Faults {
    /// None is left where the other paragraphs may be re-broken. `classic` need only leave fewer.
    Gone,
    Fewer,
    /// There are no more than before.
    Listed,
}

#[derive(Clone)]
pub struct Sweep {
    doc: Doc,
    template: String,
    own: Own,
    faults: Faults,
    is_plain: bool,
    runs: usize,
    height: usize,
    /// Parts of warnings that the document earns with or without us, in numbers that depend on its breaks.
    excused: Vec<&'static str>,
    /// Whether late notes and overfull pages are checked one by one, and not by their numbers.
    traces_foot: bool,
}

pub struct Swept {
    pub ours: Run,
    pub bare: Run,
}

impl Sweep {
    pub fn new(format: Format, preamble: &str, template: &str) -> Self {
        let doc = Doc::new(format, "").preamble(preamble).options("report");
        Self {
            doc,
            template: template.to_owned(),
            own: Own::Rebroken,
            faults: Faults::Gone,
            is_plain: true,
            runs: 1,
            height: LINES,
            excused: Vec::new(),
            traces_foot: false,
        }
    }

    pub fn latex(preamble: &str, template: &str) -> Self {
        Self::new(Format::Latex, preamble, template)
    }

    pub fn with(self, change: impl FnOnce(Doc) -> Doc) -> Self {
        Self { doc: change(self.doc), ..self }
    }

    pub fn own(self, own: Own) -> Self {
        Self { own, ..self }
    }

    pub fn faults(self, faults: Faults) -> Self {
        Self { faults, ..self }
    }

    /// The construct adds vertical space of its own, so baselines need not be a line apart.
    /// LaTeX and ConTeXt then get the ragged pages that they usually have.
    pub fn spaced(self) -> Self {
        let doc = match self.doc.format {
            Format::Latex => self.doc.ragged(),
            // With any higher penalties ConTeXt's ragged pages avoid every fault by themselves.
            Format::Context => self.doc.ragged().preamble(
                r"\def\defaultwidowpenalty{1}\def\defaultclubpenalty{1}\def\defaultbrokenpenalty{1}\setdefaultpenalties\widowpenalty=1 \clubpenalty=1 \brokenpenalty=1 ",
            ),
            Format::Plain | Format::Optex => self.doc.clone(),
        };
        Self { is_plain: false, doc, ..self }
    }

    /// No page may end early, so that a repair has to re-break.
    pub fn always_full(self) -> Self {
        self.with(|doc| doc.options(&format!("{},stretch=false", doc.options.as_deref().unwrap_or_default())))
    }

    pub fn runs(self, runs: usize) -> Self {
        Self { runs, ..self }
    }

    /// The page may hold this many lines.
    pub fn height(self, height: usize) -> Self {
        Self { height, ..self }
    }

    pub fn excusing(self, warning: &'static str) -> Self {
        Self { excused: [self.excused, vec![warning]].concat(), ..self }
    }

    /// TeX's own breaks can leave a note for the page after its mark, or a page a little too full. In a long document
    /// an earlier repair may move the text to such a place, so the counts of two runs say nothing. Instead each such
    /// page must be in the report, and must have its fault when TeX alone ends it, too.
    pub fn tracing_faults_at_the_foot(self) -> Self {
        Self { traces_foot: true, ..self }
    }

    /// One page pair for each position: first with other paragraphs to re-break, then with only the construct's.
    fn body(&self) -> (String, Vec<u32>) {
        let mut writer = Writer::new(5);
        let (mut lines, mut own) = (Vec::new(), Vec::new());
        for (only_own, shift) in [false, true].into_iter().flat_map(|only| (0..LINES).map(move |shift| (only, shift))) {
            let (off, on) = if only_own { ("\\lwcdisable ", "\\lwcenable ") } else { ("", "") };
            let (fillers, first) =
                if only_own { (shift, "<4>") } else { (shift * 5 / 8, if shift % 2 == 0 { "<64>" } else { "<75>" }) };
            lines.push(writer.write(&format!("{off}<*{fillers}|<3>.\\par *>{first}.\\par {on}")));
            let next_line = |lines: &[String]| 4 + lines.iter().flat_map(|text| text.lines()).count() as u32;
            let first = next_line(&lines);
            lines.push(writer.write(&self.template) + "\\par");
            own.extend(first..next_line(&lines));
            lines.push(writer.write(&format!(
                "{off}<48>.\\par <30>.\\par <52> {LAST_WORD}\\par {on}{}",
                self.doc.format.new_page()
            )));
        }
        (lines.join("\n"), own)
    }

    pub fn check(&self) -> Swept {
        let (body, own) = self.body();
        let swept = Self { doc: self.doc.at_any_cost(), ..self.clone() }.compare(&body);
        // That setting changes the prices, and so the repairs. Those that an author gets must do no damage either.
        let usual = self.typeset(&self.document(&body).on(self.doc.backends[0]));
        println!("with the default max-cost:");
        self.check_damage(&usual, &swept.bare);
        assert_listed(&usual);
        println!("with the highest max-cost:");
        let report = swept.ours.report();
        let changes = report.breaks.iter().flat_map(|entry| &entry.paragraphs).chain(&report.planned);
        let own_changes = changes.clone().filter(|change| own.contains(&change.source.line)).count();
        assert!(changes.count() >= 3, "too few repairs to show anything: {:?}", swept.ours.summary());
        self.check_faults(&swept);
        match self.own {
            Own::Rebroken => assert!(own_changes > 0, "the construct was never re-broken"),
            Own::Untouched => assert_eq!(own_changes, 0, "the construct was re-broken"),
            Own::Either => {}
        }
        swept
    }

    fn check_faults(&self, Swept { ours, bare }: &Swept) {
        assert_listed(ours);
        let (left, before) = (lone_lines(&ours.columns()), lone_lines(&bare.columns()));
        let with_help = |faults: &[LoneLine]| faults.iter().filter(|fault| fault.position < LINES).count();
        assert!(with_help(&before) >= 2, "too few faults to show anything: {before:?}");
        let is_classic = self.doc.options.as_ref().is_some_and(|options| options.contains("classic"));
        let is_met = match self.faults {
            Faults::Gone if !is_classic => with_help(&left) == 0 && left.len() < before.len(),
            Faults::Gone | Faults::Fewer => left.len() < before.len(),
            Faults::Listed => left.len() <= before.len(),
        };
        assert!(is_met, "{left:?} are left of {}", before.len());
    }

    fn document(&self, body: &str) -> Doc {
        let doc = Doc { body: format!("{}{body}", self.doc.body), ..self.doc.clone() };
        doc.options(&format!("{},{}", doc.options.as_deref().unwrap_or_default(), extra_options().unwrap_or_default()))
    }

    fn run_count(&self) -> usize {
        self.runs + usize::from(extra_options().is_some())
    }

    fn typeset(&self, doc: &Doc) -> Run {
        doc.runs(self.run_count())
    }

    /// Typesets a body with and without the package, and checks that we did no damage.
    pub fn compare(&self, body: &str) -> Swept {
        let doc = self.document(body);
        let (ours, bare) = (self.typeset(&doc), doc.bare().runs(self.runs));
        self.check_damage(&ours, &bare);
        if self.traces_foot {
            self.trace(&doc, &ours, Fault::LateNote, late_notes);
            self.trace(&doc, &ours, Fault::Overfull, Run::overfull_pages);
        }
        Swept { ours, bare }
    }

    /// Fails unless the report has just the pages on which `find` finds this fault, and each of them has it also if
    /// the package does nothing about its break, with the pages before it as they are.
    fn trace(&self, doc: &Doc, run: &Run, fault: Fault, find: fn(&Run) -> Vec<usize>) {
        assert_eq!(run.reported(fault), find(run), "{fault}: the report, and the pages");
        let doc = doc.on(doc.backends[0]);
        for page in find(run) {
            let stand_back = sabotage("read", false);
            let from_page = match page {
                1 => stand_back,
                _ => format!(
                    r"\AddToHook{{shipout/after}}{{\ifnum\ReadonlyShipoutCounter={} {stand_back}\fi}}",
                    page - 1
                ),
            };
            let folder = tempfile::tempdir().unwrap();
            (1..self.run_count()).for_each(|_| drop(doc.run_in(folder.path())));
            let left_alone = doc.preamble(&from_page).run_in(folder.path());
            assert!(left_alone.warnings().iter().any(|it| it.contains("sabotage")));
            assert!(left_alone.words()[..page - 1] == run.words()[..page - 1], "pages before {page} have changed");
            assert!(find(&left_alone).contains(&page), "{fault} on page {page} is of our making");
        }
    }

    fn check_damage(&self, ours: &Run, bare: &Run) {
        let (new, old) = (Facts::of(ours), Facts::of(bare));
        same("letters", &new.letters, &old.letters);
        assert_eq!(new.others, old.others, "characters outside the body");
        assert_eq!(new.marks.keys().collect::<Vec<_>>(), old.marks.keys().collect::<Vec<_>>(), "marks");
        for (mark, pages) in &new.marks {
            assert_eq!(pages.len(), old.marks[mark].len(), "how often {mark:?} appears");
        }
        let [new_apart, old_apart] = [&new, &old].map(|facts| {
            Vec::from_iter(facts.apart().into_iter().filter(|&mark| !(self.traces_foot && facts.is_late_note(mark))))
        });
        assert!(
            new_apart.len() <= old_apart.len(),
            "not on the page of their word: {new_apart:?}; without us: {old_apart:?}"
        );
        assert_eq!(new.styles, old.styles, "letters by colour and link");
        let is_traced = |text: &str| self.traces_foot && text.starts_with("Overfull \\vbox");
        let is_excused = |text: &str| self.excused.iter().any(|part| text.contains(part)) || is_traced(text);
        for (warning, count) in new.warnings.iter().filter(|(text, _)| !is_excused(text)) {
            assert!(old.warnings.get(warning).is_some_and(|before| before >= count), "new warning: {warning}");
        }
        let mut tops: Vec<f64> = old.columns.iter().map(|column| column.lines[0].y()).collect();
        tops.sort_by(f64::total_cmp);
        let bottom = tops[tops.len() / 3] + (self.height - 1) as f64 * LEADING;
        // ConTeXt's text block ends a strut's depth below the last line of the grid.
        let leeway = if self.doc.format == Format::Context { 3.5 } else { 1.0 };
        for column in &new.columns {
            assert!(column.lines.iter().all(|line| line.y() < bottom + leeway), "page {} runs long", column.page);
            for pair in column.lines.windows(2).filter(|_| self.is_plain) {
                assert!(
                    (pair[1].y() - pair[0].y() - LEADING).abs() < 0.02,
                    "page {} leaves the grid at '{}'",
                    column.page,
                    pair[1].text()
                );
            }
        }
        if self.is_plain {
            assert!(
                new.short(bottom) <= old.short(bottom),
                "{} short pages; without us: {}",
                new.short(bottom),
                old.short(bottom)
            );
        }
    }
}

/// Keys for all sweeps, as `make test-long` gives them.
fn extra_options() -> Option<String> {
    std::env::var("LWC_SWEEP_OPTIONS").ok()
}

/// Fails unless each widow, orphan and hyphen of the PDF is in the report.
fn assert_listed(run: &Run) {
    let left = lone_lines(&run.columns());
    let listed = run.report().breaks.into_iter().filter(|entry| !entry.remaining.is_empty());
    let listed = Vec::from_iter(listed.map(|entry| entry.physical_page as usize));
    assert!(left.iter().all(|fault| listed.contains(&fault.page)), "the report has {listed:?} of {left:?}");
}

/// The pages that have the mark of a footnote which begins on a later one.
fn late_notes(run: &Run) -> Vec<usize> {
    let facts = Facts::of(run);
    let late = facts.apart().into_iter().filter(|&mark| facts.is_late_note(mark));
    let mut pages = Vec::from_iter(late.map(|(_, number)| facts.marks[&('W', number)][0]));
    pages.dedup();
    pages
}

fn same(what: &str, new: &str, old: &str) {
    let at = new.bytes().zip(old.bytes()).position(|(a, b)| a != b).unwrap_or(new.len().min(old.len()));
    let around = |text: &str| text[at.saturating_sub(20)..text.len().min(at + 40)].to_owned();
    assert!(new == old, "{what} differ at {at}: '{}', but without us '{}'", around(new), around(old));
}

struct Facts {
    letters: String,
    others: BTreeMap<char, usize>,
    /// The pages on which each kind and number of mark appears.
    marks: BTreeMap<(char, usize), Vec<usize>>,
    styles: BTreeMap<(String, bool), usize>,
    warnings: BTreeMap<String, usize>,
    columns: Vec<Column>,
    /// The lowest text on each page.
    feet: Vec<f64>,
}

impl Facts {
    fn of(run: &Run) -> Self {
        let words = run.words();
        let mut facts = Self {
            letters: words
                .iter()
                .flatten()
                .flat_map(|word| word.text.chars())
                .filter(char::is_ascii_lowercase)
                .collect(),
            others: BTreeMap::new(),
            marks: BTreeMap::new(),
            styles: BTreeMap::new(),
            warnings: BTreeMap::new(),
            columns: run.columns(),
            feet: words.iter().map(|page| page.iter().map(|word| word.bottom).fold(0.0, f64::max)).collect(),
        };
        for (page, word) in (1..).zip(&words).flat_map(|(page, words)| words.iter().map(move |word| (page, &word.text)))
        {
            for c in word.chars().filter(|c| c.is_alphabetic() && !c.is_ascii_lowercase()) {
                *facts.others.entry(c).or_default() += 1;
            }
            for (at, kind) in word.match_indices(['W', 'N', 'E']) {
                if let Ok(number) = word[at + 1..].split(|c: char| !c.is_ascii_digit()).next().unwrap().parse() {
                    facts.marks.entry((kind.chars().next().unwrap(), number)).or_default().push(page);
                }
            }
        }
        for (kind, extension) in [('l', "log"), ('a', "aux"), ('i', "idx")] {
            let text = String::from_utf8_lossy(&std::fs::read(run.file(extension)).unwrap_or_default()).into_owned();
            // A label or index entry gives its page as the last number before the line's end or the next name.
            for (number, rest) in text
                .split(if kind == 'l' { "\n[[" } else { "[[" })
                .skip(1)
                .filter_map(|entry| entry.lines().next()?.split_once(':'))
            {
                let page = rest.split(|c: char| !c.is_ascii_digit()).find(|digits| !digits.is_empty());
                if let (Ok(number), Some(page)) = (number.parse(), page) {
                    facts.marks.entry((kind, number)).or_default().push(page.parse().unwrap());
                }
            }
        }
        // Links are coloured. One that crosses a page break also covers the black notes in between.
        for span in pdf::spans(&run.file("pdf")) {
            *facts.styles.entry((span.colour.clone(), span.is_link && span.colour != "#000000")).or_default() +=
                span.text.chars().filter(|c| c.is_alphabetic()).count();
        }
        facts.styles.retain(|_, count| *count > 0);
        let is_warning =
            |line: &&str| ["full \\hbox", "full \\vbox", "Warning", "warning"].iter().any(|word| line.contains(word));
        // These tell of our own work. A plan that is taken back has left the pages as they were without it.
        let is_routine =
            |text: &str| ["NOT removed", "Rerun", "the one that was tried"].iter().any(|it| text.contains(it));
        let ours = run.warnings().into_iter().filter(|text| !is_routine(text));
        for line in run.log.lines().filter(is_warning).filter(|line| !line.contains("lua-widow-control")).chain(ours) {
            *facts.warnings.entry(line.split(|c: char| c.is_ascii_digit()).next().unwrap().to_owned()).or_default() +=
                1;
        }
        facts
    }

    fn apart(&self) -> Vec<(char, usize)> {
        let is_apart = |&&(kind, number): &&(char, usize)| {
            !"WE".contains(kind)
                && self.marks.get(&('W', number)).is_some_and(|word| word[0] != self.marks[&(kind, number)][0])
        };
        self.marks.keys().filter(is_apart).copied().collect()
    }

    /// Only a footnote has an end.
    fn is_late_note(&self, (kind, number): (char, usize)) -> bool {
        let page = |kind| self.marks.get(&(kind, number)).map(|pages| pages[0]);
        kind == 'N' && page('E').is_some() && page('N') > page('W')
    }

    /// Pages with room for another line, other than those that end a position of the sweep.
    fn short(&self, bottom: f64) -> usize {
        let is_last = |column: &&Column| column.lines.last().unwrap().text().ends_with(LAST_WORD);
        self.columns
            .iter()
            .filter(|column| !is_last(column) && bottom - self.feet[column.page - 1] > LEADING - 0.5)
            .count()
    }
}
