use super::*;
use crate::engine::names::Meaning;
use crate::layout::item::POINT;

struct Document;

impl Names for Document {
    fn meaning(&self, name: &str) -> Option<Meaning> {
        match name {
            "hsize" => Some(Meaning::Length(300 * POINT)),
            "@M" => Some(Meaning::Number(10000)),
            "wide" => Some(Meaning::Macro("2em".into())),
            "loop" => Some(Meaning::Macro("\\loop \\loop ".into())),
            _ => None,
        }
    }

    fn unit(&self, unit: &str) -> Option<f64> {
        [("pt", 1.0), ("em", 10.0)].iter().find(|(name, _)| *name == unit).map(|(_, points)| points * POINT as f64)
    }
}

fn after(list: &str) -> (Settings, Vec<SettingError>) {
    let mut settings = Settings::default();
    let errors = settings.apply(list, &Document);
    (settings, errors)
}

#[test]
fn lengths_may_be_expressions() {
    let lengths = [
        ("3em", 30),
        (" 1.5 em", 15),
        (".1\\hsize ", 30),
        ("\\wide ", 20),
        ("{2*(1em - 3pt)}", 14),
        ("\\dimexpr \\hsize /3\\relax ", 100),
    ];
    for (text, points) in lengths {
        let effects = after(&format!("emergencystretch={text}")).0.effects;
        assert_eq!(effects, [Effect::Dimen("lwcemergencystretch", points * POINT)], "{text}");
    }
}

#[test]
fn a_bad_value_is_quoted_and_changes_nothing() {
    let entries = [
        "emergencystretch=3",
        "emergencystretch=3 furlongs",
        "emergencystretch=99999pt",
        "emergencystretch=\\loop ",
        "max-cost=1.5",
        "max-cost=-1",
        "max-cost=3pt",
        "max-cost=1/0",
        "minlines=0",
        "minlines=",
        "nobreak=maybe",
        "draft=perhaps",
        "strict=false",
    ];
    for entry in entries {
        let (settings, errors) = after(entry);
        assert_eq!(settings, Settings::default(), "{entry}");
        assert!(errors[0].to_string().contains(&format!("'{}'", entry.split_once('=').unwrap().1.trim())), "{entry}");
    }
}

#[test]
fn entries_around_an_unknown_key_still_count() {
    let (settings, errors) =
        after(" showcolors , colour=red,\\par minlines = 3 ,, disablecmds={a, \\b }, brokenpenalty=\\@M ");
    assert!(settings.show_colours && settings.min_lines == 3);
    let (a, b) = (Effect::DisableIn("a".into()), Effect::DisableIn("b".into()));
    assert_eq!(settings.effects, [a, b, Effect::Penalty("brokenpenalty", 10000)]);
    assert_eq!(errors, [SettingError::UnknownKey { key: "colour".into() }]);
}

#[test]
fn presets_hold_only_good_entries() {
    for (_, kind) in KEYS {
        if let Kind::Preset(preset) = kind {
            assert_eq!(after(preset.keys).1, []);
        }
    }
}

#[test]
fn class_options_are_sifted() {
    assert_eq!(
        class_options("a4paper, draft, balance=false, max-cost = 7, font={a,strict}"),
        ["draft", "max-cost = 7"]
    );
}

#[test]
fn the_manual_lists_every_key() {
    let manual = include_str!("../../docs/options.md");
    assert_eq!(key_names().filter(|key| !manual.contains(&format!("| `{key}`"))).collect::<Vec<_>>(), [""; 0]);
}

#[test]
fn random_text_never_panics() {
    let parts = [
        "max-cost",
        "emergencystretch",
        "=",
        "=",
        ",",
        "{",
        "}",
        "(",
        ")",
        "\\",
        "hsize",
        "é",
        "1",
        ".",
        "em",
        "-",
        "*",
        "/",
    ];
    let mut random = fastrand::Rng::with_seed(1);
    let refused = (0..5000).filter(|_| {
        let value: String = (0..random.usize(..10)).map(|_| parts[random.usize(..parts.len())]).collect();
        !after(&format!("{}={value}", parts[random.usize(..2)])).1.is_empty()
    });
    assert!((1..5000).contains(&refused.count()));
}
