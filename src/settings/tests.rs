use super::*;
use crate::engine::job::scan::Token;

/// Reads whole numbers, and takes anything that gets as far as TeX for a length.
struct Document;

impl Scanner for Document {
    fn is_defined(&self, name: &str) -> bool {
        name == "hsize"
    }

    fn is_number(&self, _: &str) -> bool {
        false
    }

    fn expand(&self, _: &[Token]) -> Option<String> {
        Some("\\hsize ".into())
    }

    fn number(&self, tokens: &[Token]) -> Option<i64> {
        let character = |token: &Token| if let Token::Character(it) = *token { it } else { '?' };
        String::from_iter(tokens.iter().map(character)).parse().ok()
    }

    fn length(&self, _: &[Token]) -> Option<Sp> {
        Some(0)
    }
}

fn after(list: &str) -> (Settings, Vec<SettingError>) {
    let mut settings = Settings::default();
    let errors = settings.apply(list, &Document);
    (settings, errors)
}

#[test]
fn a_bad_value_is_quoted_and_changes_nothing() {
    let entries = [
        "emergencystretch=3",
        "emergencystretch=3 furlongs",
        "emergencystretch=em",
        "emergencystretch=\\loop ",
        "max-cost=1.5",
        "max-cost=-1",
        "max-cost=3pt",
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
        after(" showcolors , colour=red,\\par minlines = 3 ,, disablecmds={a, \\b }, brokenpenalty=10000 ");
    assert!(settings.show_colours && settings.min_lines == 3);
    let (a, b) = (Effect::DisableIn("a".into()), Effect::DisableIn("b".into()));
    assert_eq!(settings.effects, [a, b, Effect::Penalty("brokenpenalty", 10000)]);
    assert_eq!(errors, [SettingError::UnknownKey { key: "colour".into() }]);
}

#[test]
fn presets_hold_only_good_entries() {
    for (_, kind) in KEYS {
        if let KeyKind::Preset(preset) = kind {
            assert_eq!(after(preset.keys).1, []);
        }
    }
}

#[test]
fn class_options_are_sifted() {
    assert_eq!(
        class_options("a4paper, draft, balance=false, floats, max-cost = 7, font={a,strict}"),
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
