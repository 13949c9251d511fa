//! Installing, packing and diagnosing.

use crate::support::backend::Backend;
use crate::support::installed::{BUILD, NOTICES, PORTABLE_MODULE, ROOT, install, lwc};
use crate::support::pdf::output;
use crate::support::prose::book;
use crate::support::tex::{Doc, Format, Run};
use std::collections::HashSet;
use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::process::Command;
use tempfile::TempDir;

/// Runs make with the library that is under test, and nothing to compile.
fn make(checkout: &Path, target: &str, variables: &[(&str, &Path)]) -> String {
    let variables = variables.iter().map(|(name, value)| format!("{name}={}", value.display()));
    let release = format!("RELEASE={}", BUILD.display());
    output(Command::new("make").args(["--old-file=build", target, &release]).args(variables).current_dir(checkout))
}

/// Typesets a book with no Rust and no launcher on the PATH.
fn typeset_in(folder: TempDir, command: &mut Command, doc: &Doc) -> Run {
    fs::write(folder.path().join("doc.tex"), doc.source()).unwrap();
    let is_plain =
        |it: &PathBuf| !["cargo", "lwc"].iter().any(|name| it.join(name).exists()) || it.join("luatex").exists();
    let path = std::env::join_paths(std::env::split_paths(&std::env::var_os("PATH").unwrap()).filter(is_plain));
    command.args(doc.format.flags()).arg("doc.tex").env("PATH", path.unwrap()).env_remove("LD_LIBRARY_PATH");
    let mut run = Run::new(command, folder.path(), "doc").checked(true);
    run.paragraphs.clone_from(&doc.paragraphs);
    run.owning(folder)
}

fn story(format: Format) -> Doc {
    Doc::of(format, &book(1, 90)).at_any_cost()
}

/// No variable points to the package.
fn typeset(launcher: &Path, format: Format) -> Run {
    typeset_in(tempfile::tempdir().unwrap(), Command::new(launcher).arg(format.command()), &story(format))
}

#[test]
fn an_installation_outlives_its_checkout_and_uninstalls_cleanly() {
    let home = tempfile::tempdir().unwrap();
    let (clone, tree, bin) = (home.path().join("clone"), home.path().join("my téxmf"), home.path().join("my bin"));
    fs::create_dir(&clone).unwrap();
    let parts = ["Cargo.toml", "Makefile", "README.md", "LICENSE", "docs", "examples", "lua", "scripts", "tex"];
    output(Command::new("cp").arg("-R").args(parts).arg(&clone).current_dir(ROOT));
    let places = [("TEXMF", tree.as_path()), ("BINDIR", &bin)];
    make(&clone, "install", &places);
    assert!(make(&clone, "install", &places).contains("is not on your PATH"));
    fs::remove_dir_all(&clone).unwrap();
    for format in [Format::Latex, Format::Context] {
        assert_eq!(typeset(&bin.join("lwc"), format).verdict().faulty(), 0);
    }
    fs::write(tree.join("tex/theirs.sty"), "").unwrap();
    make(Path::new(ROOT), "uninstall", &places);
    assert_eq!(
        output(Command::new("find").args([&tree, &bin]).args(["-mindepth", "1", "-printf", "%P "])),
        "tex tex/theirs.sty "
    );
}

/// A folder with what `make dist` writes, and with the zip whose name starts so unpacked as `texmf`.
fn unpacked(start: &str) -> TempDir {
    let home = tempfile::tempdir().unwrap();
    make(Path::new(ROOT), "dist", &[("DIST", home.path())]);
    output(Command::new("unzip").args([&format!("{start}*tds.zip"), "-d", "texmf"]).current_dir(&home));
    home
}

#[test]
fn the_zip_for_this_system_works_where_it_is_unpacked() {
    let home = unpacked("lua-widow-control-");
    let run = typeset(&home.path().join("texmf/scripts/lua-widow-control/lwc"), Format::Latex);
    assert!(run.log.contains(home.path().to_str().unwrap()) && run.repaired() >= 5 && run.verdict().faulty() == 0);
    assert_eq!(run.backend(), Some(Backend::Native));
}

/// Fails unless the usual commands run the portable module, given a folder for the document and a home tree.
fn usual_commands_work(folder: impl Fn() -> TempDir, tree: &Path) {
    let typeset = |words: &[&str], doc: &Doc| {
        let run = typeset_in(folder(), Command::new(words[0]).args(&words[1..]).env("TEXMFHOME", tree), doc);
        assert!(run.backend() == Some(Backend::Portable) && run.changes() >= 5 && run.verdict().faulty() == 0);
        run
    };
    for format in [Format::Latex, Format::Plain, Format::Optex] {
        typeset(&[format.command()], &story(format));
    }
    typeset(&["context", "--luatex"], &story(Format::Context));
    let planned = typeset(&["latexmk", "-pdflua"], &story(Format::Latex).options("plan"));
    assert!(planned.summary().unwrap().contains("set by plan") && !planned.log.contains("Rerun"));
}

#[test]
fn the_zip_for_any_system_has_no_program_and_works_with_the_usual_commands() {
    let home = unpacked("lua-widow-control.");
    let tree = home.path().join("texmf");
    let listing = output(Command::new("find").args(["-type", "f", "-printf", "%P\n"]).current_dir(&tree));
    let mut names = HashSet::new();
    for file in listing.lines() {
        let (parts, bytes) = (Vec::from_iter(file.split('/')), fs::read(tree.join(file)).unwrap());
        assert!(["tex", "doc", "source"].contains(&parts[0]) && parts.contains(&"lua-widow-control"), "{file}");
        assert!(parts[0] == "source" || names.insert(parts[parts.len() - 1].to_lowercase()), "{file}");
        assert!(
            (parts[0] == "source" || !file.contains("/."))
                && (!bytes.contains(&0) || file.ends_with(".png") || file.ends_with(".pdf")),
            "{file}"
        );
    }
    assert!(names.contains("readme.md") && names.contains("license"));
    usual_commands_work(|| tempfile::tempdir().unwrap(), &tree);
}

#[test]
fn the_source_in_the_zip_is_whole_and_installs() {
    let home = unpacked("lua-widow-control.");
    let source = home.path().join("texmf/source/luatex/lua-widow-control");
    for part in [".cargo", "Cargo.lock", "Cargo.toml", "benches", "build.rs", "src", "tests", "translator"] {
        output(Command::new("diff").arg("-r").args([source.join(part), Path::new(ROOT).join(part)]));
    }
    let (tree, bin) = (home.path().join("again"), home.path().join("bin"));
    make(&source, "install", &[("TEXMF", &tree), ("BINDIR", &bin)]);
    assert_eq!(typeset(&bin.join("lwc"), Format::Plain).verdict().faulty(), 0);
    make(&source, "dist", &[("DIST", &home.path().join("dist"))]);
}

#[test]
fn all_that_we_ship_has_the_licences_of_the_crates_in_it() {
    let lock = fs::read_to_string(format!("{ROOT}/Cargo.lock")).unwrap();
    let assert_names = |file: &Path, crates: &[&str]| {
        let text = fs::read_to_string(file).unwrap();
        for name in crates {
            let heading = text.split(&format!("{name} v")).nth(1).unwrap_or_else(|| panic!("{file:?} lacks {name}"));
            let version = heading.split(' ').next().unwrap();
            assert!(lock.contains(&format!("name = \"{name}\"\nversion = \"{version}\"")), "{name} {version}");
        }
        for words in ["Amanieu d'Antras", "Boost Software License", "Rich Felker", "The Rust Project Contributors"] {
            assert!(text.contains(words), "{file:?} lacks {words}");
        }
    };
    let shared = ["serde", "serde_json", "hashbrown", "libm", "xxhash-rust", "once_cell", "thiserror"];
    for (start, more) in
        [("lua-widow-control.", &[][..]), ("lua-widow-control-", &["mlua", "mlua-sys", "clap", "maud"])]
    {
        let home = unpacked(start);
        for folder in ["texmf/doc/luatex/lua-widow-control", "lua-widow-control-flat"] {
            assert_names(&home.path().join(folder).join(NOTICES), &[&shared, more].concat());
        }
        for folder in ["texmf/tex/luatex/lua-widow-control", "lua-widow-control-flat"] {
            assert_names(&home.path().join(folder).join(PORTABLE_MODULE), &shared);
        }
    }
}

/// A folder of programs that only run these scripts, and a PATH that starts with it.
fn stand_ins(home: &Path, scripts: &[(&str, &str)]) -> String {
    let tools = home.join("tools");
    fs::create_dir(&tools).unwrap();
    for (name, script) in scripts {
        fs::write(tools.join(name), format!("#!/bin/sh\n{script}\n")).unwrap();
        fs::set_permissions(tools.join(name), fs::Permissions::from_mode(0o755)).unwrap();
    }
    format!("{}:{}", tools.display(), std::env::var("PATH").unwrap())
}

#[test]
fn a_rust_that_has_the_webassembly_target_is_asked_for_nothing_unstable() {
    let home = tempfile::tempdir().unwrap();
    fs::write(home.path().join("libstd-0.rlib"), "").unwrap();
    let rustc = format!("echo '{}'", home.path().display());
    let path = stand_ins(home.path(), &[("rustc", &rustc), ("cargo", r#"echo "$@"; env"#)]);
    for compiler in ["", "rustc"] {
        let mut script = Command::new("sh");
        script.arg("scripts/wasm.sh").arg(home.path()).env_clear().env("PATH", &path).env("WASM_RUSTC", compiler);
        let asked = output(script.current_dir(ROOT));
        let is_unstable = |word: &str| word.starts_with("-Z") || word.contains("RUSTC_BOOTSTRAP");
        assert!(
            asked.contains("--target wasm32-unknown-unknown") && !asked.split_whitespace().any(is_unstable),
            "{asked}"
        );
    }
}

#[test]
fn the_flat_folder_works_beside_a_document_even_with_crlf() {
    let home = unpacked("lua-widow-control.");
    let beside = || {
        let folder = tempfile::tempdir().unwrap();
        for file in fs::read_dir(home.path().join("lua-widow-control-flat")).unwrap().map(Result::unwrap) {
            let text = fs::read_to_string(file.path()).unwrap().replace('\n', "\r\n");
            fs::write(folder.path().join(file.file_name()), text).unwrap();
        }
        folder
    };
    usual_commands_work(beside, &home.path().join("none"));
}

#[test]
fn without_the_webassembly_target_the_native_module_is_installed_alone() {
    let home = tempfile::tempdir().unwrap();
    output(Command::new("cp").arg("-R").args([&*BUILD, &home.path().join("release")]));
    // A Rust without the target, and no way to add it.
    let failing = [("rustc", "echo /none"), ("rustup", "exit 1"), ("apt-get", "exit 1")];
    let path = stand_ins(home.path(), &[failing, ["apt-cache", "cargo", "cc"].map(|name| (name, ""))].concat());
    let (tree, bin) = (home.path().join("texmf"), home.path().join("bin"));
    install(&tree, &BUILD, &bin);
    let mut make = Command::new("make");
    make.args(["install".into(), format!("TEXMF={}", tree.display()), format!("BINDIR={}", bin.display())]);
    make.env("PATH", path).env_remove("WASM_RUSTC");
    let made = make.env("CARGO_TARGET_DIR", home.path()).current_dir(ROOT).output().unwrap();
    let said = String::from_utf8_lossy(&made.stderr);
    assert!(made.status.success() && said.contains("rustup target add wasm32-unknown-unknown"), "{said}");
    assert!(!tree.join("tex/luatex/lua-widow-control").join(PORTABLE_MODULE).exists());
    assert_eq!(typeset(&bin.join("lwc"), Format::Latex).backend(), Some(Backend::Native));
    assert!(output(Command::new(bin.join("lwc")).arg("doctor")).contains("portable.lua is missing"));
}

#[test]
fn the_doctor_names_what_tex_finds() {
    let findings = output(lwc().arg("doctor").env("TEXMFHOME", "/nonexistent"));
    for expected in [
        "engine LuaTeX",
        "lua_widow_control.so",
        "lua-widow-control-portable.lua",
        ".sty with the native module",
        ".sty with the portable module",
        "lualatex runs /",
        "luatex runs /",
        "optex runs /",
        "context runs /",
        "without the launcher",
    ] {
        assert!(findings.contains(expected), "{findings}");
    }
    let copy = Command::new(BUILD.join("lwc")).arg("doctor").output().unwrap();
    assert!(
        copy.status.code() == Some(1) && String::from_utf8_lossy(&copy.stdout).contains("not in an installed tree")
    );
}

#[test]
fn the_doctor_knows_a_missing_file_database() {
    let cache = tempfile::tempdir().unwrap();
    let doctor = lwc().arg("doctor").env("TEXMFCACHE", cache.path()).output().unwrap();
    let findings = String::from_utf8_lossy(&doctor.stdout);
    assert!(findings.contains("Run 'mtxrun --generate'") && !findings.contains("make install"), "{findings}");
    assert!(doctor.status.code() == Some(1), "{findings}");
}

in_each_format! {
    fn the_example_is_repaired(format) {
        let folder = tempfile::tempdir().unwrap();
        let name = format!("in-{format:?}").to_lowercase();
        for file in [&*name, "story"] {
            fs::copy(format!("{ROOT}/examples/{file}.tex"), folder.path().join(format!("{file}.tex"))).unwrap();
        }
        let run = Run::new(lwc().arg(format.command()).args(format.flags()).arg(format!("{name}.tex")), folder.path(), &name).checked(true);
        assert!(run.repaired() > 0 && run.summary().unwrap().contains(" 0 left"), "{:?}", run.summary());
    }
}
