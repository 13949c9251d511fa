//! What a proofreader marks in a paragraph besides its spacing, and what it costs that a re-break makes such a mark.
//!
//! A variant pays for those that it has more of, and gains nothing by having fewer. Those that TeX has made are the
//! author's business, unless a key forbids them; flaws.rs has that case.

use super::fault::Fault;
use super::lines::LineRules;
use super::prices::PRICES;
use std::ops::Range;

/// The two ends of a line.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Edges {
    pub ends_in_hyphen: bool,
    /// Hashes of its first and last words. One that cannot be part of a stack needs none.
    pub first_word: Option<u32>,
    pub last_word: Option<u32>,
}

/// All that a paragraph's marks are found from.
#[derive(Clone, Debug, Default)]
pub struct MarkFacts {
    /// The lines in question, down to its last. The first begins the paragraph or a page.
    pub lines: Vec<Edges>,
    /// Whether the last is one word or less, and whether it is short enough for a stub.
    pub ends_in_one_word: bool,
    pub ends_in_stub: bool,
    /// Whether that is by the measure of `minlastline`.
    pub forbids_stub: bool,
    pub rules: LineRules,
}

/// What the document charges TeX for hyphens.
#[derive(Clone, Copy, Debug, Default)]
pub struct HyphenCharges {
    pub penalty: i64,
    pub double_demerits: i64,
    pub final_demerits: i64,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Mark {
    /// It has none if only the document's charges make it one.
    pub kind: Option<Fault>,
    /// The indices of the lines whose ends make it. Another break in the place of any of those removes it.
    breaks: Range<usize>,
    /// Whether a key forbids it.
    pub is_forbidden: bool,
    price: f64,
}

impl Mark {
    /// The index of a line that shows it.
    pub fn line(&self) -> usize {
        self.breaks.end - usize::from(matches!(self.kind, Some(Fault::Ladder | Fault::Stack)))
    }

    /// The lines at whose ends to forbid a break, to be rid of it. The breaker has its own way to avoid a stub.
    pub fn culprits(&self) -> Option<Range<usize>> {
        (self.kind != Some(Fault::Stub)).then(|| self.breaks.clone())
    }
}

/// A ladder or a stack that is longer than it need be to count, counts once more for each further line.
pub fn find(facts: &MarkFacts, charges: HyphenCharges) -> Vec<Mark> {
    let (lines, rules, mut marks) = (&facts.lines, facts.rules, Vec::new());
    let Some(before_last) = lines.len().checked_sub(2) else { return marks };
    let mut add = |kind, breaks| {
        marks.push(Mark { kind: Some(kind), breaks, is_forbidden: rules.forbids(kind), price: PRICES.of_fault(kind) });
    };
    for index in 0..=before_last {
        let row = |count: usize| lines[..=before_last].get(index..index + count);
        if row(rules.ladder()).is_some_and(|row| row.iter().all(|line| line.ends_in_hyphen)) {
            add(Fault::Ladder, index..index + rules.ladder());
        }
        // A row of breaks has a row of lines above them, and another below.
        let Some(above) = row(rules.stack()).filter(|row| row.iter().all(|line| !line.ends_in_hyphen)) else {
            continue;
        };
        let is_stack = |row: &[Edges], word: fn(&Edges) -> Option<u32>| {
            word(&row[0]).is_some() && row.iter().all(|line| word(line) == word(&row[0]))
        };
        if is_stack(above, |line| line.last_word)
            || is_stack(&lines[index + 1..][..above.len()], |line| line.first_word)
        {
            add(Fault::Stack, index..index + above.len());
        }
    }
    let is_split = lines[before_last].ends_in_hyphen && facts.ends_in_one_word;
    if is_split {
        add(Fault::SplitLastWord, before_last..before_last + 1);
    }
    if facts.ends_in_stub && (facts.forbids_stub || !is_split) {
        // Unless it is forbidden, the breaker's own price for a brief last line is all that it costs.
        let (is_forbidden, breaks) = (facts.forbids_stub, before_last..before_last + 1);
        let price = if is_forbidden { PRICES.of_fault(Fault::Stub) } else { 0.0 };
        marks.push(Mark { kind: Some(Fault::Stub), breaks, is_forbidden, price });
    }
    marks.extend(charged(&lines[..=before_last], charges));
    marks
}

/// The hyphens that the document has made dearer than TeX's usual values do.
fn charged(lines: &[Edges], charges: HyphenCharges) -> impl Iterator<Item = Mark> {
    const USUAL: HyphenCharges = HyphenCharges { penalty: 50, double_demerits: 10_000, final_demerits: 5000 };
    let hyphens = lines.iter().enumerate().filter(|(_, line)| line.ends_in_hyphen);
    hyphens.filter_map(move |(index, _)| {
        let is_double = index > 0 && lines[index - 1].ends_in_hyphen;
        let demerits = (charges.penalty.max(USUAL.penalty).pow(2) - USUAL.penalty.pow(2))
            + i64::from(is_double) * (charges.double_demerits - USUAL.double_demerits).max(0)
            + i64::from(index + 1 == lines.len()) * (charges.final_demerits - USUAL.final_demerits).max(0);
        let (breaks, price) = (index - usize::from(is_double)..index + 1, demerits as f64 / PRICES.lines.demerits_unit);
        (demerits > 0).then_some(Mark { kind: None, breaks, is_forbidden: false, price })
    })
}

/// What it costs to have the `new` marks in the place of the `old`, and the dearest of a kind that costs more.
pub fn worsening<'a>(old: &[Mark], new: &'a [Mark]) -> (f64, Option<&'a Mark>) {
    let sum = |marks: &[Mark], kind| marks.iter().filter(|it| it.kind == kind).map(|it| it.price).sum::<f64>();
    let (mut price, mut dearest) = (0.0, None::<&Mark>);
    for (index, mark) in new.iter().enumerate() {
        let excess = sum(new, mark.kind) - sum(old, mark.kind);
        if excess > 0.0 && new[..index].iter().all(|earlier| earlier.kind != mark.kind) {
            price += excess;
        }
        if excess > 0.0 && dearest.is_none_or(|dearest| mark.price > dearest.price) {
            dearest = Some(mark);
        }
    }
    (price, dearest)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Each line is two letters, for its first word and its last. A hyphen stands for a broken one.
    fn marks(text: &str, charges: HyphenCharges) -> Vec<Mark> {
        marks_under(LineRules::default(), text, charges)
    }

    fn marks_under(rules: LineRules, text: &str, charges: HyphenCharges) -> Vec<Mark> {
        let edges = |line: &str| {
            let [first, last] = [line.chars().next(), line.chars().last()].map(|it| it.map(u32::from));
            Edges { ends_in_hyphen: line.ends_with('-'), first_word: first, last_word: last }
        };
        let ends_in_one_word = text.split(' ').next_back().is_some_and(|last| last.len() == 1);
        find(
            &MarkFacts { lines: text.split(' ').map(edges).collect(), ends_in_one_word, rules, ..MarkFacts::default() },
            charges,
        )
    }

    fn kinds(text: &str) -> Vec<Fault> {
        marks(text, HyphenCharges::default()).into_iter().filter_map(|mark| mark.kind).collect()
    }

    #[test]
    fn three_in_a_row_make_a_mark_and_two_do_not() {
        assert_eq!(kinds("a- b- cd e- f- gh"), []);
        assert_eq!(kinds("a- b- c- de"), [Fault::Ladder]);
        assert_eq!([kinds("ax bx cx de"), kinds("ab xc xd xe")], [[Fault::Stack]; 2]);
        assert_eq!(kinds("ab c- d"), [Fault::SplitLastWord]);
    }

    #[test]
    fn a_key_sets_the_length_of_a_row_and_forbids_it() {
        let found = |most, text| {
            let rules = LineRules { most_hyphens: Some(most), tallest_stack: Some(most), ..LineRules::default() };
            marks_under(rules, text, HyphenCharges::default()).iter().filter(|mark| mark.is_forbidden).count()
        };
        assert_eq!([1, 2, 3].map(|most| found(most, "a- b- c- de fx gx hi")), [3, 1, 0]);
    }

    #[test]
    fn an_indented_line_and_a_last_one_are_not_in_line_with_the_others() {
        assert_eq!([kinds("xa xb xc"), kinds("ax bx cx")], [[]; 2]);
    }

    #[test]
    fn only_a_mark_that_is_new_is_paid_for() {
        let [clean, three, four] =
            ["ab cd", "a- b- c- de", "a- b- c- d- ef"].map(|it| marks(it, HyphenCharges::default()));
        let prices =
            [(&clean, &three), (&three, &three), (&three, &four), (&four, &clean)].map(|it| worsening(it.0, it.1).0);
        assert_eq!(prices, [1.0, 0.0, 1.0, 0.0].map(|count| count * PRICES.of_fault(Fault::Ladder)));
    }

    #[test]
    fn two_hyphens_that_the_document_all_but_forbids_cost_more_than_a_widow() {
        let price = |double_demerits| {
            worsening(&[], &marks("a- b- cd ef", HyphenCharges { double_demerits, ..HyphenCharges::default() })).0
        };
        assert!(price(10_000) == 0.0 && price(10_000_000) > PRICES.of_fault(Fault::Widow));
    }
}
