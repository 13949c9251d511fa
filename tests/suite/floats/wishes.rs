//! What an author asks of a float, and what binds it.

use super::{BOOK, JOURNAL, assert_reported};
use crate::support::figures::{Book, HEIGHT, Seen, TOP, column_finder, only};
use crate::support::pdf::{Line, Word};
use crate::support::tex::{Doc, Format, Run};

/// The lines of text above a float in its column, and those below.
fn beside(run: &Run, float: &Seen) -> (Vec<Line>, Vec<Line>) {
    let lines = run.columns().into_iter().filter(|it| it.page == float.page).flat_map(|it| it.lines);
    let column_at = column_finder(&run.words());
    let own = lines.filter(|line| column_at(line.left()) == float.column);
    own.partition(|line| line.y() < float.top)
}

#[test]
fn the_authors_letters_hold_where_they_keep_a_float_in_sight() {
    let mut book = Book::new(1);
    book.text(8);
    for places in ["[t]", "[b]", "[h]", "[b]", "[t]", "[h]"] {
        book.float(&format!("figure{places}"), 30).text(9);
    }
    book.float("figure[p]", 240).text(14);
    let run = book.doc(BOOK).settle();
    let floats = book.floats(&run);
    let sides = floats.iter().map(|it| beside(&run, it)).map(|(above, below)| (!above.is_empty(), !below.is_empty()));
    let sides = Vec::from_iter(sides);
    assert_eq!([sides[0], sides[4], sides[1], sides[3]], [(false, true), (false, true), (true, false), (true, false)]);
    assert_eq!(sides[6], (false, false));
    for index in [2, 5] {
        let (pages, float) = (run.words(), &floats[index]);
        let (page, call) = only(&pages, 'W', index + 1);
        assert!(page == float.page && (0.0..24.0).contains(&(float.top - call.bottom)), "{float:?}");
    }
}

#[test]
fn letters_and_fractions_give_way_to_keep_a_float_in_sight() {
    // With its own limits LaTeX holds such a float, and all after it, until the end.
    let mut book = Book::new(2);
    for _ in 0..5 {
        book.text(9).float("figure[b]", 190).text(7).float("figure[h]", 250);
    }
    let doc = book.text(12).doc(BOOK);
    let far = |run: Run| book.floats(&run).iter().filter(|it| it.turns() > 0).count();
    let (ours, bare) = (far(doc.settle()), far(doc.bare().run()));
    assert!(ours <= 2 && bare == 10, "{ours} against {bare}");
}

#[test]
fn no_float_passes_a_barrier_or_a_cleared_page() {
    for (class, fence) in [(BOOK, r"\FloatBarrier"), (JOURNAL, r"\FloatBarrier"), (BOOK, r"\clearpage")] {
        let mut book = Book::new(3);
        for number in 1..=8 {
            book.text(number).mixture(2, false).float("table", 20 * number).code(&format!("{fence} B{number}"));
        }
        let run = book.text(3).doc(class).preamble(r"\usepackage{placeins}").settle();
        let (floats, pages) = (book.floats(&run), run.words());
        assert_reported(&run, &floats);
        for (index, float) in floats.iter().enumerate() {
            let place =
                |(page, word): (usize, &Word)| (page, 1 + usize::from(class == JOURNAL && word.left > 280.0), word.top);
            let own = (float.page, float.column, float.top);
            assert!(own < place(only(&pages, 'B', index / 3 + 1)), "{fence}: {float:?}");
            // A new page may begin with a float.
            let own = if fence == r"\clearpage" { (float.page, float.column, f64::MAX) } else { own };
            assert!(index < 3 || own > place(only(&pages, 'B', index / 3)), "{fence}: {float:?}");
        }
    }
}

#[test]
fn a_float_waits_over_a_new_page() {
    let mut book = Book::new(4);
    for number in 0..6 {
        book.text(3 + number).float("figure", 200).float("figure", 150).code(r"\newpage");
    }
    let run = book.text(12).doc(BOOK).settle();
    assert_reported(&run, &book.floats(&run));
}

#[test]
fn a_fixed_float_stays_in_its_place_and_in_order() {
    let mut book = Book::new(5);
    for number in 0..8 {
        book.text(4).float("figure", 40 + 12 * number).text(3).float("figure[H]", 30);
    }
    let run = book.text(5).doc(BOOK).preamble(r"\usepackage{float}").ragged().settle();
    for float in book.floats(&run).iter().skip(1).step_by(2) {
        let (above, _) = beside(&run, float);
        assert!(float.page - float.text_page <= 1 && above.last().is_none_or(|line| line.text().ends_with('.')));
    }
}

#[test]
fn a_float_goes_between_lines_at_the_nearest_height_that_is_asked_for() {
    for class in [BOOK, JOURNAL] {
        let wishes: [&[f64]; 8] = [&[0.5], &[0.35], &[0.3, 0.7], &[0.0], &[1.0], &[0.65], &[0.5], &[0.02, 0.98]];
        let mut book = Book::new(6);
        for (index, wish) in wishes.iter().enumerate() {
            let list = Vec::from_iter(wish.iter().map(f64::to_string)).join(", ");
            book.text(9).float_after("figure", 40, &format!(r"\lwcfloatat{{{list}}}"), index % 3 == 2);
        }
        let run = book.text(9).float("figure[b]", 40).text(16).doc(class).settle();
        let floats = book.floats(&run);
        assert_reported(&run, &floats);
        for (float, wish) in floats.iter().zip(wishes) {
            let half = (float.bottom - float.top) / HEIGHT / 2.0;
            let distance = |wanted: &f64| (wanted.clamp(half, 1.0 - half) - float.centre()).abs() * HEIGHT;
            assert!(wish.iter().any(|wanted| distance(wanted) < 26.0), "{wish:?}: {}", float.centre());
            let (above, below) = beside(&run, float);
            if let ([.., before, last], [next, ..]) = (&above[..], &below[..]) {
                let closes = |line: &Line| line.text().ends_with('.');
                assert!(closes(last) || !(closes(before) || closes(next) || last.text().ends_with('-')), "{float:?}");
            }
            assert!(above.len() != 1 && below.len() != 1, "{float:?}");
        }
        assert!(floats[8].bottom > TOP + HEIGHT - 6.0, "the heights are for one float only");
    }
}

#[test]
fn bad_heights_are_named() {
    for bad in ["", "1.5", "-0.1", "middle", "0.2;0.4"] {
        let run = Doc::new(Format::Latex, format!(r"\lwcfloatat{{{bad}}}x")).options("floats").attempt();
        assert!(run.errors().contains(&format!(r"Bad heights '{bad}' for \lwcfloatat")), "{}", run.errors());
    }
}
