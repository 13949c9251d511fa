use super::*;
use crate::layout::model::galley::{Position, Variant};
use crate::layout::model::item::{Class, Insert, Item, POINT, Role, Slug};
use crate::layout::rules::judge::Judge;
use crate::layout::sample::{self, RULES, paragraph};
use std::convert::Infallible;
use std::rc::Rc;

/// Every variant is real already, and no hyphen can be removed.
struct Finished;

impl MakeVariants for Finished {
    type Error = Infallible;

    fn advance(&mut self, _: Choice, _: &Variant) -> Result<Option<Variant>, Infallible> {
        unreachable!("there are no guesses")
    }

    fn lower_guesses(&mut self, _: &mut [Block]) -> Result<bool, Infallible> {
        Ok(false)
    }

    fn dehyphenate(&mut self, _: Choice, _: u32, _: Choice) -> Result<Option<Variant>, Infallible> {
        Ok(None)
    }
}

/// The blocks and variants that repair a page of eight lines.
fn repair(paragraphs: &[[Block; 2]]) -> Option<Vec<(usize, usize)>> {
    let (mut blocks, frame) = (paragraphs.concat(), sample::frame(8));
    let natural = Page::new(&blocks, frame, RULES).natural().unwrap();
    assert!(natural.is_faulty());
    let Ok(repair) = search(&mut blocks, &Judge::new(&natural, frame, RULES), &mut Finished);
    Some(repair?.choices.iter().map(|choice| (choice.block / 2, choice.variant)).collect())
}

#[test]
fn shortening_wins_when_it_is_cheaper() {
    assert_eq!(repair(&[paragraph(1, 4, &[(5, 2.0), (3, 1.0)]), paragraph(2, 5, &[])]), Some(vec![(0, 2)]));
}

#[test]
fn two_paragraphs_change_together_rather_than_make_an_orphan() {
    let page = [paragraph(1, 3, &[(4, 1.0)]), paragraph(2, 3, &[(4, 1.0)]), paragraph(3, 3, &[])];
    assert_eq!(repair(&page), Some(vec![(0, 1), (1, 1)]));
}

#[test]
fn an_orphan_is_preferred_to_a_widow_but_not_the_reverse() {
    assert_eq!(repair(&[paragraph(1, 6, &[(7, 1.0)]), paragraph(2, 3, &[])]), Some(vec![(0, 1)]));
    assert_eq!(repair(&[paragraph(1, 7, &[(6, 1.0)]), paragraph(2, 3, &[])]), None);
}

#[test]
fn a_page_is_never_shortened_to_hide_a_fault() {
    assert_eq!(repair(&[paragraph(1, 7, &[]), paragraph(2, 5, &[])]), None);
}

#[test]
fn no_repair_squeezes_a_deep_line_against_the_footnotes() {
    let repairs = |depth| {
        let content = vec![Item::Slug(Slug::new(12 * POINT, 0, None, Role::Box))];
        let class = Class { count: 1000, limit: 99 * POINT, ..Class::default() };
        let note = Item::Insert(Rc::new(Insert { class, height: 12 * POINT, content, ..Insert::default() }));
        let [mut last, skip] = paragraph(2, 4, &[]);
        for item in &mut last.variants[0].items {
            if let Item::Slug(slug @ Slug { role: Role::Text(_), .. }) = item {
                slug.depth = if matches!(slug.role, Role::Text(line) if line.number == 2) { depth } else { 0 };
            }
        }
        repair(&[[Block::new(vec![note]), skip.clone()], paragraph(1, 4, &[(5, 1.0)]), [last, skip]]).is_some()
    };
    assert!(repairs(0) && !repairs(3 * POINT));
}

#[test]
fn the_search_agrees_with_brute_force() {
    let mut random = fastrand::Rng::with_seed(4);
    let (mut repaired, mut hopeless) = (0, 0);
    for round in 0..1500 {
        let (mut blocks, frame) = (sample::galley(&mut random, 6), sample::frame(random.i64(7..15)));
        let natural = Page::new(&blocks, frame, RULES).natural();
        let Some(natural) = natural.filter(|it| !it.faults.is_empty()) else { continue };
        let judge = Judge::new(&natural, frame, RULES);

        let mut least: Option<f64> = None;
        for (galley, picks, cost) in sample::combinations(&blocks) {
            let last = picks.iter().rposition(|&pick| pick > 0).map(|block| Choice { block, variant: 0 });
            judge.page(&galley).search(|reached| {
                let ending = &reached.ending();
                // Paragraphs that lie wholly on the next page are that page's business.
                let is_on_page = last.is_none_or(|choice| Position { choice, item: 0 } < ending.position);
                let price = judge
                    .price(ending)
                    .map(|price| price + cost)
                    .filter(|&price| is_on_page && price < judge.ceiling());
                least = least.into_iter().chain(price).reduce(f64::min);
            });
        }
        let Ok(found) = search(&mut blocks, &judge, &mut Finished);
        match (found, least) {
            (Some(found), Some(least)) if (found.price - least).abs() < 1e-9 => repaired += 1,
            (None, None) => hopeless += 1,
            (found, least) => panic!("round {round}: found {found:?}, but the cheapest costs {least:?}"),
        }
    }
    assert!(repaired > 200 && hopeless > 20, "{repaired} repaired, {hopeless} hopeless");
}

/// Knows the blocks as they really are, and hopes that every guess is free.
struct Hopeful(Vec<Block>);

impl MakeVariants for Hopeful {
    type Error = Infallible;

    fn advance(&mut self, choice: Choice, _: &Variant) -> Result<Option<Variant>, Infallible> {
        Ok(Some(self.0[choice.block].variants[choice.variant].clone()))
    }

    fn lower_guesses(&mut self, blocks: &mut [Block]) -> Result<bool, Infallible> {
        for (block, real) in blocks.iter_mut().zip(&self.0) {
            for variant in &real.variants[1..] {
                let guess = || Variant { cost: PRICES.lines.change, readiness: Readiness::Guessed, ..variant.clone() };
                block.offer(variant.length(), PRICES.lines.change, guess);
            }
        }
        Ok(true)
    }

    fn dehyphenate(&mut self, _: Choice, _: u32, _: Choice) -> Result<Option<Variant>, Infallible> {
        unreachable!("there are no hyphens")
    }
}

#[test]
fn a_high_estimate_hides_no_variant_that_a_reader_would_prefer() {
    // Either of two paragraphs can grow. The first is guessed rightly, and the second far too high.
    let chosen = |first, second| {
        let real = [paragraph(1, 3, &[(4, first)]), paragraph(2, 4, &[(5, second)]), paragraph(3, 4, &[])].concat();
        let (mut blocks, frame) = (real.clone(), sample::frame(8));
        for (block, guess) in [(0, first), (2, 900.0)] {
            let variant = &mut blocks[block].variants[1];
            (variant.cost, variant.readiness) = (guess, Readiness::Guessed);
        }
        let natural = Page::new(&blocks, frame, RULES).natural().unwrap();
        let Ok(repair) = search(&mut blocks, &Judge::new(&natural, frame, RULES), &mut Hopeful(real));
        repair.map(|repair| Vec::from_iter(repair.choices.iter().map(|choice| choice.block / 2)))
    };
    assert_eq!(chosen(30.0, 10.0), Some(vec![1]));
    assert_eq!(chosen(500.0, 10.0), Some(vec![1]));
    assert_eq!(chosen(30.0, 40.0), Some(vec![0]));
    assert_eq!(chosen(500.0, 400.0), None);
    // What cannot be seen is not worth the second search.
    assert_eq!(chosen(2.0, 1.0), Some(vec![0]));
}

/// Turns each guess down, and counts them.
struct Stubborn(usize);

impl MakeVariants for Stubborn {
    type Error = Infallible;

    fn advance(&mut self, _: Choice, _: &Variant) -> Result<Option<Variant>, Infallible> {
        self.0 += 1;
        Ok(None)
    }

    fn lower_guesses(&mut self, _: &mut [Block]) -> Result<bool, Infallible> {
        unreachable!("no break is left to check a lower guess with")
    }

    fn dehyphenate(&mut self, _: Choice, _: u32, _: Choice) -> Result<Option<Variant>, Infallible> {
        unreachable!("there are no hyphens")
    }
}

#[test]
fn five_hundred_paragraphs_take_a_bounded_number_of_breaks() {
    let mut blocks: Vec<Block> = (1..=500).flat_map(|id| paragraph(id, 2, &[(3, 1.0)])).collect();
    blocks
        .iter_mut()
        .flat_map(|block| &mut block.variants[1..])
        .for_each(|variant| variant.readiness = Readiness::Guessed);
    let (frame, mut maker) = (sample::frame(991), Stubborn(0));
    let natural = Page::new(&blocks, frame, RULES).natural().unwrap();
    assert_eq!(search(&mut blocks, &Judge::new(&natural, frame, RULES), &mut maker), Ok(None));
    assert_eq!(maker.0, MOST_BREAKS);
}

#[test]
fn no_repair_cuts_more_from_notes_that_the_output_routine_has_returned_as_one() {
    let choices = |anchored| {
        let line = Item::Slug(Slug::new(12 * POINT, 0, None, Role::Box));
        let class = Class { number: 1, count: 1000, limit: 1000 * POINT, ..Class::default() };
        let content = vec![line.clone(), Item::Penalty(0), line];
        let notes = Insert { class, height: 24 * POINT, content, anchored, ..Insert::default() };
        // With two more lines the first paragraph fills the page, and leaves room for only half of the notes.
        let [text, _] = paragraph(1, 5, &[(7, 1.0)]);
        repair(&[[text, Block::new(vec![Item::Insert(Rc::new(notes))])], paragraph(2, 4, &[])])
    };
    assert_eq!(choices(false), Some(vec![(0, 1)]));
    assert_ne!(choices(true), Some(vec![(0, 1)]));
}
