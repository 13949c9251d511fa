//! `make bench BOOKS=DIR [REPEAT=N] [PARTS=...]`. docs/performance.md lists the parts, and describes the method.

#[path = "books/floats.rs"]
mod floats;
#[path = "../tests/support/mod.rs"]
#[allow(dead_code, unused_macros, reason = "the tests use the rest")]
mod support;
#[path = "books/yardstick.rs"]
mod yardstick;

use std::collections::HashSet;
use std::fs;
use std::path::Path;
use std::process::{Command, ExitCode, Stdio};
use std::time::Instant;
use support::installed::{PORTABLE_TREE, lwc};
use support::{judge, pdf};
use yardstick::{Timed, Yardstick};

struct Layout {
    name: &'static str,
    command: &'static str,
    start: &'static str,
    heading: &'static str,
    lines: usize,
}

const LAYOUTS: [Layout; 4] = [
    Layout {
        name: "article",
        command: "lualatex",
        start: r"\documentclass{article}",
        heading: r"\section*{@}",
        lines: 46,
    },
    Layout {
        name: "novel",
        command: "lualatex",
        start: r"\documentclass[openany]{book}\parskip=0pt
            \usepackage[paperwidth=5.5in,paperheight=8.5in,textwidth=290pt,textheight=454pt]{geometry}",
        heading: r"\chapter*{@}",
        lines: 38,
    },
    Layout {
        name: "twocolumn",
        command: "lualatex",
        start: r"\documentclass[twocolumn]{article}",
        heading: r"\section*{@}",
        lines: 46,
    },
    Layout {
        name: "plain",
        command: "luatex",
        start: r"\hsize=345pt \vsize=550pt \nopagenumbers",
        heading: r"\beginsection @\par",
        lines: 46,
    },
];

#[derive(Clone, Copy)]
enum Package {
    None,
    Peer(&'static str),
    /// Font expansion alone, as we turn it on in Plain.
    Expansion,
    Native(&'static str),
    Portable(&'static str),
}

struct Usage {
    seconds: f64,
    megabytes: f64,
    log: String,
}

fn main() -> ExitCode {
    let arguments: Vec<String> = std::env::args().skip(1).filter(|argument| argument != "--bench").collect();
    let paragraphs = match arguments
        .first()
        .filter(|folder| !folder.is_empty())
        .ok_or("name a folder".into())
        .and_then(|it| read(it))
    {
        Ok(paragraphs) => paragraphs,
        Err(problem) => {
            eprintln!("bench: {problem}. Use: make bench BOOKS=DIR, where DIR holds .txt files in UTF-8.");
            return ExitCode::FAILURE;
        }
    };
    let wanted = |part: &str| arguments.len() == 1 || arguments[1..].iter().any(|it| it == part);
    LAYOUTS.iter().filter(|layout| wanted(layout.name)).for_each(|layout| compare(layout, &paragraphs));
    if wanted("presets") {
        presets(&paragraphs);
    }
    if wanted("floats") {
        floats::run();
    }
    if wanted("scale") {
        scale(&paragraphs, Package::Native);
    }
    if wanted("portable-scale") {
        scale(&paragraphs, Package::Portable);
    }
    ExitCode::SUCCESS
}

/// A book has one paragraph a line, or blank lines between its paragraphs. "# " starts a heading.
fn read(folder: &str) -> Result<Vec<String>, String> {
    let entries = fs::read_dir(folder).map_err(|error| format!("cannot read {folder}: {error}"))?;
    let mut files: Vec<_> =
        entries.flatten().map(|entry| entry.path()).filter(|path| path.extension() == Some("txt".as_ref())).collect();
    files.sort();
    let mut paragraphs = Vec::new();
    for file in files {
        let text = fs::read_to_string(&file).map_err(|error| format!("cannot read {}: {error}", file.display()))?;
        let text = text.trim_start_matches('\u{FEFF}').replace("\r\n", "\n");
        let separator = if text.trim().contains("\n\n") { "\n\n" } else { "\n" };
        paragraphs
            .extend(text.split(separator).map(|part| part.trim().replace('\n', " ")).filter(|part| !part.is_empty()));
    }
    if paragraphs.is_empty() { Err(format!("{folder} has no text")) } else { Ok(paragraphs) }
}

/// Text that TeX takes for text. Plain's fonts have ASCII only.
fn escape(text: &str, layout: &Layout) -> String {
    let is_plain = layout.command == "luatex";
    let character = |c: char| match c {
        '#' | '$' | '%' | '&' => format!("\\{c}"),
        '\\' | '{' | '}' | '^' | '_' | '~' => String::new(),
        '“' if is_plain => "``".into(),
        '”' if is_plain => "''".into(),
        '‘' if is_plain => "`".into(),
        '’' if is_plain => "'".into(),
        '—' if is_plain => "---".into(),
        _ if c.is_control() || (is_plain && !c.is_ascii()) => String::new(),
        _ => c.into(),
    };
    text.chars().map(character).collect()
}

fn source(layout: &Layout, package: Package, paragraphs: &[String]) -> String {
    let is_plain = layout.command == "luatex";
    let load = match (package, is_plain) {
        (Package::None, _) => String::new(),
        (Package::Expansion, _) => "\\expandglyphsinfont\\font 20 20 5 \\adjustspacing=2 ".into(),
        (Package::Peer(_), true) => "\\input lua-widow-control ".into(),
        (Package::Native(options) | Package::Portable(options), true) => {
            format!("\\input lua-widow-control \\lwcsetup{{{options}}}")
        }
        (Package::Peer(options) | Package::Native(options) | Package::Portable(options), false) => {
            format!("\\usepackage[{options}]{{lua-widow-control}}")
        }
    };
    let paragraph = |text: &String| match text.strip_prefix("# ") {
        Some(title) => layout.heading.replace('@', &escape(title, layout)),
        None => escape(text, layout),
    };
    let (start, body) = (layout.start, paragraphs.iter().map(paragraph).collect::<Vec<_>>().join("\n\n"));
    if is_plain {
        return format!("{start}\\frenchspacing {load}\n\n{body}\n\n\\bye\n");
    }
    format!(
        "{start}\\usepackage[final,activate={{true,nocompatibility}}]{{microtype}}{load}\\pagestyle{{empty}}\
         \\makeatletter\\let\\ps@plain\\ps@empty\\makeatother\\begin{{document}}\\frenchspacing\n\n{body}\n\n\\end{{document}}\n"
    )
}

fn typeset(layout: &Layout, package: Package, paragraphs: &[String], folder: &Path) -> Usage {
    fs::write(folder.join("book.tex"), source(layout, package, paragraphs)).unwrap();
    // A child's peak memory starts at its parent's, so the parent must be small.
    let mut command = Command::new("/usr/bin/time");
    command.args(["-o", "usage", "-f", "%U %S %M"]);
    command.args(matches!(package, Package::Native(_)).then(|| lwc().get_program().to_owned()));
    // An empty home tree hides any installed copy of ours from the other runs.
    let (home, module) = match package {
        Package::Portable(_) => (PORTABLE_TREE.clone(), Some("portable")),
        _ => (folder.join("none"), matches!(package, Package::Native(_)).then_some("native")),
    };
    command.args([layout.command, "-interaction=batchmode", "book.tex"]).env("TEXMFHOME", home);
    let status = command.current_dir(folder).env("max_print_line", "9999").stdout(Stdio::null()).status().unwrap();
    let log = String::from_utf8_lossy(&fs::read(folder.join("book.log")).unwrap()).into_owned();
    assert!(status.success(), "TeX failed:\n{}", log.split("\n!").nth(1).unwrap_or_default());
    let ran = ["native", "portable"].into_iter().find(|name| log.contains(&format!("The {name} module runs")));
    assert_eq!((ran, log.contains(" repaired, ")), (module, module.is_some()), "the wrong package ran");
    let usage = fs::read_to_string(folder.join("usage")).unwrap();
    let usage: Vec<f64> = usage.split_whitespace().map(|number| number.parse().unwrap()).collect();
    Usage { seconds: usage[0] + usage[1], megabytes: usage[2] / 1024.0, log }
}

fn rounds() -> usize {
    std::env::var("LWC_REPEAT").ok().and_then(|rounds| rounds.parse().ok()).unwrap_or(1).max(1)
}

fn compare(layout: &Layout, paragraphs: &[String]) {
    let folder = tempfile::tempdir().unwrap();
    // The first run on a machine builds font caches.
    typeset(layout, Package::None, &paragraphs[..paragraphs.len().min(50)], folder.path());
    let mut rows = vec![
        ("no package", Package::None),
        ("peer", Package::Peer("")),
        ("native", Package::Native("")),
        ("plan, run 1", Package::Native("plan")),
        ("plan, run 2", Package::Native("plan")),
        ("press, run 1", Package::Native("press")),
        ("press, run 2", Package::Native("press")),
        ("portable", Package::Portable("")),
        ("plan, run 1", Package::Portable("plan")),
        ("plan, run 2", Package::Portable("plan")),
        ("press, run 1", Package::Portable("press")),
        ("press, run 2", Package::Portable("press")),
    ];
    if layout.command == "luatex" {
        rows.insert(1, ("expansion", Package::Expansion));
    }
    let bare = || typeset(layout, Package::None, paragraphs, folder.path()).seconds;
    let rounds = || Vec::from_iter((0..rounds()).map(|round| measure(layout, &rows, paragraphs, round == 0)));
    let (yardstick, rounds) = Yardstick::beside(bare, rounds);

    print!("\n| {:12} | CPU s | Ratio |   Least, most | Peak MB ", layout.name);
    println!("| Faulty breaks | Lone | Loose | Gappy | Stubs |");
    print!("| ------------ | ----: | ----: | ------------: | ------: ");
    println!("| ------------: | ---: | ----: | ----: | ----: |");
    for (index, (name, _)) in rows.iter().enumerate() {
        let mut ratios = Vec::from_iter(rounds.iter().map(|round| yardstick.ratio(&round[index].timed)));
        ratios.sort_by(f64::total_cmp);
        let (least, most) = (ratios[0], ratios[ratios.len() - 1]);
        let median = f64::midpoint(ratios[(ratios.len() - 1) / 2], ratios[ratios.len() / 2]);
        let Row { timed, megabytes, faults } = &rounds[0][index];
        let seconds = timed.seconds;
        println!("| {name:12} | {seconds:5.1} | {median:5.2} | {least:6.2} {most:6.2} | {megabytes:7.0} | {faults} |");
    }
}

struct Row {
    timed: Timed,
    megabytes: f64,
    faults: String,
}

/// One run with each package.
fn measure(layout: &Layout, rows: &[(&str, Package)], paragraphs: &[String], is_judged: bool) -> Vec<Row> {
    let folder = tempfile::tempdir().unwrap();
    let row = |&(name, package): &(&str, Package)| {
        if matches!(name, "portable" | "press, run 1") {
            fs::remove_file(folder.path().join("book.lwc")).unwrap();
        }
        let start = Instant::now();
        let Usage { seconds, megabytes, .. } = typeset(layout, package, paragraphs, folder.path());
        let timed = Timed::since(start, seconds);
        let faults = if is_judged { faults(layout, paragraphs, folder.path()) } else { String::new() };
        Row { timed, megabytes, faults }
    };
    rows.iter().map(row).collect()
}

fn faults(layout: &Layout, paragraphs: &[String], folder: &Path) -> String {
    let columns = pdf::columns(&pdf::words(&folder.join("book.pdf")), |_| true);
    match judge::judge(&columns, paragraphs, layout.lines) {
        Ok(it) => format!("{:13} | {:4} | {:5} | {:5} | {:5}", it.faulty(), it.lone(), it.loose, it.gappy, it.stubs),
        Err(difference) => format!("TEXT DIFFERS: {difference}"),
    }
}

/// The article under other settings, and how many of its pages have the same text as the peer's with its defaults.
fn presets(paragraphs: &[String]) {
    println!("\n| presets          | Faulty breaks | Lone | Loose | Gappy | Stubs | Pages as the peer's |");
    println!("| ---------------- | ------------: | ---: | ----: | ----: | ----: | ------------------: |");
    let (layout, folder) = (&LAYOUTS[0], tempfile::tempdir().unwrap());
    let mut peers = None;
    for (name, package) in [
        ("peer", Package::Peer("")),
        ("ours, classic", Package::Native("strategy=classic")),
        ("peer, balanced", Package::Peer("balanced")),
        ("ours, balanced", Package::Native("balanced")),
        ("peer, strict", Package::Peer("strict")),
        ("ours, strict", Package::Native("strict")),
        ("ours, no stretch", Package::Native("stretch=false")),
    ] {
        typeset(layout, package, paragraphs, folder.path());
        let text = |page: Vec<pdf::Word>| page.into_iter().map(|word| word.text).collect::<String>();
        let pages: Vec<String> = pdf::words(&folder.path().join("book.pdf")).into_iter().map(text).collect();
        let peers = peers.get_or_insert_with(|| pages.iter().cloned().collect::<HashSet<_>>());
        let same = format!("{} of {}", pages.iter().filter(|page| peers.contains(*page)).count(), pages.len());
        println!("| {name:16} | {} | {same:>19} |", faults(layout, paragraphs, folder.path()));
    }
}

/// The books once and ten times over with one module, in Plain TeX, where our share of the work is largest.
fn scale(paragraphs: &[String], module: fn(&'static str) -> Package) {
    println!(
        "\n| Pages | ms a page, no package | One pass | Plan, run 1 | Run 2 | MB, one pass | Plan | Plan kB a page |"
    );
    println!(
        "| ----: | --------------------: | -------: | ----------: | ----: | -----------: | ---: | -------------: |"
    );
    for copies in [1, 10] {
        let (paragraphs, folder) = (vec![paragraphs; copies].concat(), tempfile::tempdir().unwrap());
        let runs = [Package::None, module(""), module("plan"), module("plan")]
            .map(|it| typeset(&LAYOUTS[3], it, &paragraphs, folder.path()));
        let output = runs[1].log.split("Output written on book.pdf (").nth(1).unwrap();
        let pages: f64 = output.split(' ').next().unwrap().parse().unwrap();
        let [none, ours, first, later] = runs.each_ref().map(|run| 1000.0 * run.seconds / pages);
        let [_, ours_mb, plan_mb, _] = runs.each_ref().map(|run| run.megabytes);
        let kilobytes = fs::metadata(folder.path().join("book.lwc")).unwrap().len() as f64 / 1000.0 / pages;
        print!("| {pages:5} | {none:21.1} | {ours:8.1} | {first:11.1} | {later:5.1} ");
        println!("| {ours_mb:12.0} | {plan_mb:4.0} | {kilobytes:14.1} |");
    }
}
