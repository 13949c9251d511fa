//! The hashes here are those of released versions. If one of these tests fails, mend the code and not the number.

use super::*;
use crate::engine::paragraph::parameters::Numbers;
use crate::layout::model::floats::Float;
use crate::layout::model::item::{Leading, Width};
use crate::layout::rules::Spreads;
use std::rc::Rc;

fn glue(width: Sp) -> Glue {
    Glue { width, stretch: width + 1, shrink: width + 2, stretch_order: 2, shrink_order: 1 }
}

/// The key of a paragraph in which no two fields have one value, so that their order shows.
fn key(exemption: Option<Exemption>, least_end: Sp) -> Key {
    let numbers = Numbers {
        adjust_spacing: 2,
        protrude_chars: 1,
        adj_demerits: 10000,
        line_penalty: 10,
        double_hyphen_demerits: 9000,
        final_hyphen_demerits: 5000,
        hang_indent: -7,
    };
    let parameters = &Parameters {
        numbers,
        hyphen_penalty: 50,
        pretolerance: 100,
        tolerance: 200,
        emergency_stretch: 3,
        last_line_fit: 4,
        hsize: 5,
        hang_after: -6,
        shape: vec![[11, 12], [13, 14]],
        mode: 15,
        left_skip: glue(20),
        right_skip: glue(30),
        our_stretch: 16,
        max_cost: 17,
    };
    let penalties = |plain: i32| Penalties { plain, array: vec![plain + 1, -plain] };
    let style = &Style {
        leading: Rc::new(Leading { baseline: glue(40), line: glue(50), limit: 18 }),
        interline: penalties(60),
        club: penalties(70),
        widow: penalties(80),
        broken: 19,
        lines_before: 23,
        min_lines: 3,
        cutout: 24,
        ..Style::default()
    };
    let outlines =
        &[Outline { height: 25, depth: -26, hyphen: true, followers: 27, width: Width::new(29) }, Outline::default()];
    let (wording, details) = (vec!['a'.into(), '—'.into()], Bytes(vec![1, 2, 3]));
    Fingerprint {
        parameters,
        style,
        exemption,
        least_end,
        rules: LineRules::default(),
        wishes: Wishes::default(),
        outlines,
        wording,
        details,
    }
    .key()
}

#[test]
fn a_paragraph_has_its_released_key_with_and_without_minlastline() {
    assert_eq!(key(None, 0), Key { wording: 0x394a_f0d2_485f_f3c5, whole: 0x8b29_d9d0_3efa_a7a2 });
    assert_eq!(key(None, 28), Key { wording: 0xb09d_0a1c_756e_76ad, whole: 0x0cd7_2342_2041_24f4 });
}

#[test]
fn each_exemption_gives_its_released_key() {
    for (exemption, whole) in [
        (Exemption::Disabled, 0x6507_3a68_b0d9_913e),
        (Exemption::Looseness, 0x7c98_e70c_3e12_03ab),
        (Exemption::TooLong, 0x9510_822a_d7af_7b1f),
        (Exemption::LineNumbers, 0x1fe3_6d5e_3c89_f616),
        (Exemption::Columns, 0x1f94_49fb_6b81_0321),
        (Exemption::Altered, 0xb584_5846_0326_6563),
    ] {
        assert_eq!(key(Some(exemption), 0).whole, whole, "{exemption:?}");
    }
}

#[test]
fn a_book_has_its_released_input_with_and_without_floats() {
    use FloatArea::{Bottom, Here, Middle, Page, Top, Wide};
    let mut input = Input::default();
    input.add_paragraph(Key { wording: 7, whole: 8 }, [0.5].into_iter());
    let rules = Rules { fill: true, last_page_lines: 5, spreads: Spreads::BOTH, ..Rules::default() };
    input.add_rules(&rules, 12, Some(99));
    assert_eq!(input.digest(), 0x48d3_c9aa_d27c_fc4b);

    let float = |areas: &[FloatArea]| {
        Call::Float(Float { class: 2, height: 31, is_wide: true, wanted: areas.iter().copied().collect() })
    };
    let calls = [
        float(&[Wide, Top]),
        float(&[Top, Here, Middle]),
        float(&[Middle, Bottom]),
        float(&[Page]),
        Call::Fixed(4),
        Call::Barrier,
    ];
    let spacing = Spacing {
        text: glue(1),
        between: glue(4),
        around: glue(7),
        wide_text: 10,
        wide_between: 11,
        page: 12,
        wide_page: 13,
    };
    input.add_floats(&calls, &spacing, true);
    assert_eq!(input.digest(), 0x369f_b127_71d1_07b5);
}
