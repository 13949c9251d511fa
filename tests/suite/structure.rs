//! Imports point down, as docs/architecture.md says.

use crate::support::installed::ROOT;
use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

/// From the bottom up. A module may import only from its own folder and from those before it.
const ORDER: [&str; 19] = [
    "text",
    "error",
    "host",
    "layout::model",
    "layout::rules",
    "layout::search",
    "layout::fast",
    "layout::strategy",
    "engine::nodes",
    "engine::tex",
    "engine::dialect",
    "engine::job",
    "engine::paragraph",
    "engine::page",
    "settings",
    "record",
    "plan",
    "repair",
    "session",
];

type Graph = BTreeMap<String, BTreeSet<String>>;

/// Adds the library's modules in a folder, each with its code but for tests.
fn read_modules(folder: &Path, modules: &mut BTreeMap<String, String>) {
    for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        let name = path.file_stem().unwrap().to_str().unwrap();
        if ["bin", "lib", "tests", "sample"].contains(&name) {
            continue;
        }
        if path.is_dir() {
            read_modules(&path, modules);
        } else if path.extension().is_some_and(|it| it == "rs") {
            let inside = path.strip_prefix(Path::new(ROOT).join("src")).unwrap().with_extension("");
            let parts = Vec::from_iter(inside.iter().map(|it| it.to_str().unwrap()).filter(|&it| it != "mod"));
            let code = fs::read_to_string(&path).unwrap();
            modules.insert(parts.join("::"), code.split("#[cfg(test)]\nmod ").next().unwrap().to_owned());
        }
    }
}

/// The paths in the tree of a `use` declaration, such as `a::{b, c::d}`.
fn paths(tree: &str) -> Vec<String> {
    let (mut prefixes, mut name, mut paths) = (Vec::new(), String::new(), Vec::new());
    for character in tree.chars().filter(|it| !it.is_whitespace()).chain([',']) {
        match character {
            '{' => prefixes.push(std::mem::take(&mut name)),
            ',' | '}' if !name.is_empty() => paths.push(prefixes.concat() + &std::mem::take(&mut name)),
            ',' | '}' => {}
            _ => name.push(character),
        }
        if character == '}' {
            prefixes.pop();
        }
    }
    paths
}

/// The modules that each module names in its `use` declarations.
fn imports() -> Graph {
    let mut modules = BTreeMap::new();
    read_modules(&Path::new(ROOT).join("src"), &mut modules);
    let resolve = |user: &str, path: &str| {
        let mut parts = Vec::from_iter(user.split("::"));
        for part in path.split("::") {
            match part {
                "crate" => parts.clear(),
                "super" => drop(parts.pop()),
                _ => parts.push(part),
            }
        }
        (1..=parts.len()).rev().map(|count| parts[..count].join("::")).find(|it| modules.contains_key(it))
    };
    let imported = |(user, code): (&String, &String)| {
        let code = code.replace("\npub use ", "\nuse ");
        let trees = code.split("\nuse ").skip(1).map(|rest| rest.split(';').next().unwrap());
        (user.clone(), trees.flat_map(paths).filter_map(|path| resolve(user, &path)).filter(|it| it != user).collect())
    };
    modules.iter().map(imported).collect()
}

#[test]
fn no_folder_imports_from_one_above_it() {
    let rank = |module: &str| ORDER.iter().position(|folder| format!("{module}::").starts_with(&format!("{folder}::")));
    let graph = imports();
    assert!(graph["repair::decide"].contains("repair::scene") && graph["repair::decide"].contains("layout::rules"));
    for (user, imported) in &graph {
        // The error type names the barrier against panics, which each host makes in its own way.
        if ["layout", "engine", "error"].contains(&&**user) {
            continue;
        }
        let own = rank(user).unwrap_or_else(|| panic!("{user} has no place in the order"));
        for module in imported {
            // `engine::Engine` is that of `engine::job`.
            let other = rank(if module == "engine" { "engine::job" } else { module });
            assert!(other.is_none_or(|other| other <= own), "{user} imports {module}");
        }
    }
}

#[test]
fn no_files_import_each_other_in_a_circle() {
    // A host's values and functions are made of one another.
    let mut graph: Graph = imports().into_iter().filter(|(user, _)| !user.starts_with("host")).collect();
    assert!(graph.len() > 100);
    // Whatever imports nothing that is left, or is imported by nothing that is, lies on no circle.
    while let Some(free) = graph.keys().find(|module| {
        !graph[*module].iter().any(|it| graph.contains_key(it)) || !graph.values().any(|it| it.contains(*module))
    }) {
        graph.remove(&free.clone());
    }
    assert!(graph.is_empty(), "{:?}", Vec::from_iter(graph.keys()));
}
