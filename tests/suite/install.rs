//! Installing, packing and diagnosing.

use crate::support::pdf::output;
use crate::support::prose::book;
use crate::support::tex::{BUILD, Doc, Format, ROOT, Run, lwc};
use std::fs;
use std::path::Path;
use std::process::Command;

/// Runs make with the library that is under test, and nothing to compile.
fn make(checkout: &Path, target: &str, variables: &[(&str, &Path)]) -> String {
    let variables = variables.iter().map(|(name, value)| format!("{name}={}", value.display()));
    let release = format!("RELEASE={}", BUILD.display());
    output(Command::new("make").args(["--old-file=build", target, &release]).args(variables).current_dir(checkout))
}

/// Typesets a book with no Rust on the PATH, and no variable that points to the package.
fn typeset(launcher: &Path, format: Format) -> Run {
    let folder = tempfile::tempdir().unwrap();
    let doc = Doc::of(format, &book(1, 90)).at_any_cost();
    fs::write(folder.path().join("doc.tex"), doc.source()).unwrap();
    let path = std::env::split_paths(&std::env::var_os("PATH").unwrap())
        .filter(|it| !it.join("cargo").exists() || it.join("luatex").exists())
        .collect::<Vec<_>>();
    let mut command = Command::new(launcher);
    command.arg(format.command()).args(format.flags()).arg("doc.tex").env("PATH", std::env::join_paths(path).unwrap());
    let mut run = Run::new(command.env_remove("LD_LIBRARY_PATH"), folder.path(), "doc").checked(true);
    run.paragraphs = doc.paragraphs;
    run.owning(folder)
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

#[test]
fn the_zip_works_where_it_is_unpacked() {
    let home = tempfile::tempdir().unwrap();
    make(Path::new(ROOT), "dist", &[("DIST", home.path())]);
    let zip = fs::read_dir(&home).unwrap().next().unwrap().unwrap().path();
    output(Command::new("unzip").arg(zip).args(["-d", "texmf"]).current_dir(&home));
    let run = typeset(&home.path().join("texmf/scripts/lua-widow-control/lwc"), Format::Latex);
    assert!(run.log.contains(home.path().to_str().unwrap()) && run.repaired() >= 5 && run.verdict().faulty() == 0);
}

#[test]
fn the_doctor_names_what_tex_finds() {
    let findings = output(lwc().arg("doctor").env("TEXMFHOME", "/nonexistent"));
    for expected in [
        "engine LuaTeX",
        "lua_widow_control.so",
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
        assert!(run.repaired() > 0 && run.summary().unwrap().ends_with(" 0 left."), "{:?}", run.summary());
    }
}
