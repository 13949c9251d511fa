//! Which module is loaded, and what happens without one.

use crate::support::backend::Backend;
use crate::support::installed::{BUILD, PORTABLE_MODULE, TREE, install, lwc};
use crate::support::pdf::output;
use crate::support::prose::{GROWS, orphan_page};
use crate::support::tex::{Doc, Format, Run};
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

const LIBRARY: &str = "tex/luatex/lua-widow-control/lua_widow_control.so";

/// Runs a command with no launcher, on a tree that TeX finds by itself.
fn direct(doc: &Doc, tree: &Path, command: &[&str]) -> Run {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("doc.tex"), doc.source()).unwrap();
    let mut engine = Command::new(command[0]);
    let mut run = Run::new(
        engine.args(&command[1..]).args(doc.format.flags()).arg("doc.tex").env("TEXMFHOME", tree),
        folder.path(),
        "doc",
    );
    run.paragraphs.clone_from(&doc.paragraphs);
    run.owning(folder)
}

fn page(format: Format) -> Doc {
    Doc::of(format, &orphan_page(GROWS))
}

/// An installation that a test may damage.
struct Home(tempfile::TempDir);

impl Home {
    fn new() -> Self {
        let home = Self(tempfile::tempdir().unwrap());
        install(&home.tree(), &BUILD, &home.0.path().join("bin"));
        home
    }

    fn tree(&self) -> PathBuf {
        self.0.path().join("texmf")
    }

    /// One that lies beside the library.
    fn file(&self, name: &str) -> PathBuf {
        self.tree().join(LIBRARY).with_file_name(name)
    }

    /// A page in each way that asks for the native module.
    fn native_runs(&self) -> [Run; 2] {
        let launcher = self.0.path().join("bin/lwc");
        [["lualatex", "--shell-escape"], [launcher.to_str().unwrap(), "lualatex"]]
            .map(|command| direct(&page(Format::Latex), &self.tree(), &command))
    }

    fn doctor_complains(&self, text: &str) {
        let doctor = Command::new(self.0.path().join("bin/lwc")).arg("doctor").output().unwrap();
        let findings = String::from_utf8_lossy(&doctor.stdout);
        assert!(doctor.status.code() == Some(1) && findings.contains(text), "{findings}");
    }
}

fn only_error(run: &Run, text: &str) {
    assert!(
        run.status != Some(0) && run.log.matches("\n!").count() == 1 && run.errors().contains(text),
        "{}",
        run.errors()
    );
}

in_each_format! {
    fn shell_escape_alone_is_enough(format) {
        let flag = if format == Format::Context { "--luatex" } else { "--shell-escape" };
        let run = direct(&page(format), &TREE, &[format.command(), flag]).checked(true);
        assert_eq!((run.backend(), run.verdict().faulty()), (Some(Backend::Native), 0));
    }

    fn files_may_have_a_bom_crlf_spaces_and_accents(format) {
        let folder = tempfile::Builder::new().prefix("mes écrits ").tempdir().unwrap();
        let source = page(format).options("report").source().replace('\n', "\r\n");
        fs::write(folder.path().join("été x.tex"), format!("\u{FEFF}{source}")).unwrap();
        for backend in Backend::ALL {
            let run = Run::new(backend.command(format).args(format.flags()).arg("été x.tex"), folder.path(), "été x").checked(true);
            assert_eq!(run.report().breaks[0].paragraphs[0].source.to_string(), "été x.tex:4");
        }
    }
}

#[test]
fn the_usual_command_is_enough() {
    for format in [Format::Latex, Format::Plain, Format::Optex] {
        for flags in [&[][..], &["--no-shell-escape"]] {
            let run = direct(&page(format), &TREE, &[&[format.command()], flags].concat()).checked(true);
            assert_eq!((run.backend(), run.verdict().faulty()), (Some(Backend::Portable), 0));
            assert!(run.warnings().is_empty() && !run.log.contains("native library"));
        }
    }
}

#[test]
fn with_no_module_there_is_one_error_and_tex_is_untouched() {
    let home = Home::new();
    fs::remove_file(home.file(PORTABLE_MODULE)).unwrap();
    for format in [Format::Latex, Format::Plain, Format::Optex] {
        let commands = r"\lwcdisable\lwcenable\lwcsetup{strict}\lwcmaxcost=5 \iflwc\errmessage{on}\fi\immediate\write-1{PENALTY \the\widowpenalty,\the\adjustspacing}";
        let command = format.command();
        let run = direct(&page(format).options("balanced").opening(commands), &home.tree(), &[command]);
        only_error(&run, "The portable module is missing");
        let ways =
            Vec::from_iter(run.log.lines().filter_map(|it| Some(it.strip_prefix("(lua-widow-control)")?.trim())));
        assert!(ways.join("\n").contains(&format!("\nlwc {command} FILE\nor with\n{command} --shell-escape FILE\n")));
        assert!(run.log.contains("PENALTY 150,0") && run.summary().is_none());
        assert_eq!(run.verdict().lengths.len(), 11);
    }
}

#[test]
fn other_engines_get_their_own_message() {
    // Debian 13 builds no format for LuaJITTeX.
    let folder = tempfile::tempdir().unwrap();
    output(Command::new("luajittex").args(["-ini", "-interaction=nonstopmode", "luatex.ini"]).current_dir(&folder));
    let jit = format!("luajittex --fmt={}", folder.path().join("luatex").display());
    for (format, command, engine) in [
        (Format::Latex, "pdflatex", "pdfTeX"),
        (Format::Latex, "xelatex", "XeTeX"),
        (Format::Plain, "pdftex", "pdfTeX"),
        (Format::Plain, "xetex", "XeTeX"),
        (Format::Plain, &jit, "LuaJITTeX"),
    ] {
        let doc = page(format).options("strict").opening(r"\lwcdisable\iflwc\errmessage{on}\fi");
        let run = direct(&doc, &TREE, &Vec::from_iter(command.splitn(2, ' ')));
        let cause = format!("! Package lua-widow-control Error: {engine} cannot run this package.");
        assert!(run.errors().contains(&cause) && run.errors().contains("lwc lua"), "{}", run.errors());
        assert_eq!(run.log.matches("\n!").count(), 1, "{}", run.errors());
        assert_eq!(run.verdict().lengths.len(), 11);
    }
}

#[test]
fn under_safer_pages_are_repaired_and_one_warning_says_why_there_are_no_files() {
    for backend in Backend::ALL {
        let folder = tempfile::tempdir().unwrap();
        let typeset = |options: &str, flags: &[&str]| {
            fs::write(folder.path().join("doc.tex"), page(Format::Plain).options(options).source()).unwrap();
            let mut command = backend.command(Format::Plain);
            Run::new(command.args(flags).arg("doc.tex"), folder.path(), "doc").checked(true)
        };
        let plain = typeset("", &["--safer", "--shell-escape"]);
        assert!(plain.repaired() == 1 && plain.warnings().is_empty() && !plain.log.contains("native library"));
        let plan = fs::read(typeset("plan", &[]).file("lwc")).unwrap();
        let run = typeset("plan,report", &["--safer"]);
        assert!(matches!(run.warnings()[..], [only] if only.contains("--safer")), "{:?}", run.warnings());
        assert!(run.repaired() == 1 && fs::read(run.file("lwc")).unwrap() == plan && !run.file("lwc.json").exists());
    }
}

#[test]
fn the_portable_module_stands_in_for_a_damaged_or_missing_library() {
    let home = Home::new();
    let stands_in = |message: &str| {
        for run in home.native_runs().map(|run| run.checked(true)) {
            assert!(
                run.backend() == Some(Backend::Portable) && run.log.contains(message) && run.verdict().faulty() == 0
            );
        }
        home.doctor_complains(message);
    };
    fs::write(home.tree().join(LIBRARY), "not a library").unwrap();
    stands_in("The native library cannot be loaded");
    fs::remove_file(home.tree().join(LIBRARY)).unwrap();
    stands_in("The native library is missing");
}

#[test]
fn modules_that_are_damaged_or_of_another_version_are_named() {
    let home = Home::new();
    let (portable, loader) = (home.file(PORTABLE_MODULE), home.file("lua-widow-control-loader.lua"));
    let whole = fs::read(&portable).unwrap();
    // What is left of the file is still Lua if it ends between two statements, so the cuts are made at known places.
    let find = |text: &[u8]| whole.windows(text.len()).position(|it| it == text).unwrap();
    for (length, message) in [
        (find(b"]==],"), "The portable module cannot be loaded"),
        (find(b"local sources="), "The portable module is damaged"),
        (0, "The portable module is damaged"),
    ] {
        fs::write(&portable, &whole[..length]).unwrap();
        only_error(&direct(&page(Format::Latex), &home.tree(), &["lualatex"]), message);
        home.doctor_complains(message);
    }
    fs::write(&portable, whole).unwrap();
    fs::write(&loader, fs::read_to_string(&loader).unwrap().replace(env!("CARGO_PKG_VERSION"), "0.0.1")).unwrap();
    for run in home.native_runs() {
        only_error(&run, "The portable module does not match");
        assert!(run.log.contains("The native library does not match"));
    }
}

#[test]
fn neither_module_lifts_a_restriction() {
    let folder = tempfile::tempdir().unwrap();
    // Look-alikes in the document's folder must not be loaded.
    fs::write(folder.path().join("lua_widow_control.so"), "not a library").unwrap();
    fs::write(folder.path().join("lua-widow-control-preload.lua"), "os.exit(9)").unwrap();
    let probe = format!(
        r"\immediate\write18{{touch ran}}\directlua{{texio.write_nl('log', 'STATE ' .. status.shell_escape .. ' ' .. tostring(package.loadlib and package.loadlib('{}', 'luaopen_lua_widow_control') or nil))}}",
        TREE.join(LIBRARY).display()
    );
    for backend in Backend::ALL {
        let run = page(Format::Plain).on(backend).opening(&probe).run_in(folder.path());
        assert!(run.log.contains("STATE 2 nil") && !folder.path().join("ran").exists() && run.repaired() == 1);
    }
}

#[test]
fn the_launcher_passes_on_arguments_and_the_exit_status() {
    let folder = tempfile::tempdir().unwrap();
    let status = |arguments: &[&str]| Run::new(lwc().args(arguments), folder.path(), "job");
    let run = status(&[
        "luatex",
        "-interaction=batchmode",
        "-jobname=job",
        "--no-shell-escape",
        r"\input lua-widow-control \undefined x\bye",
    ]);
    assert!(run.status == Some(1) && run.summary().is_some());
    fs::remove_file(run.file("log")).unwrap();
    for (arguments, message) in [
        (&["pdflatex"][..], "'pdflatex' is not a command"),
        (&[], "no command"),
        (&["luatex", "--lua=x"], "start-up script"),
    ] {
        assert!(status(arguments).status == Some(2) && status(arguments).log.contains(message));
    }
    let run = Run::new(lwc().arg("lualatex").env("PATH", folder.path()), folder.path(), "job");
    assert!(run.status == Some(2) && run.log.contains("cannot run lualatex"));
    assert!(
        status(&["--help"]).log.contains("lwc check JOB")
            && status(&["--version"]).log.contains(env!("CARGO_PKG_VERSION"))
    );
}

#[test]
fn a_run_without_a_pdf_is_repaired_too() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("doc.tex"), page(Format::Plain).options("draft,report").source()).unwrap();
    let output = lwc()
        .args(["luatex", "-interaction=nonstopmode", "--output-format=dvi", "doc.tex"])
        .current_dir(&folder)
        .output()
        .unwrap();
    assert!(
        output.status.success() && String::from_utf8_lossy(&output.stdout).contains("1 break repaired"),
        "{output:?}"
    );
}

#[test]
fn a_run_without_pages_ends_cleanly() {
    let run = Doc::new(Format::Plain, "").options("plan,report").attempt();
    assert!(run.status == Some(0) && run.report().pages == 0, "{}", run.errors());
}

in_each_format! {
    fn active_punctuation_neither_breaks_loading_nor_is_lost(format) {
        let activate = |code: &u8| format!("\\begingroup\\lccode126 {code} \\lowercase{{\\endgroup\\def~}}{{\\undefinedmacro}}\\catcode{code} 13 ");
        // ConTeXt itself finds no module while the full stop is active.
        let codes = &b".!\"'()*+:;<>?`|"[usize::from(format == Format::Context)..];
        let before: String = codes.iter().map(activate).collect();
        let after: String = codes.iter().map(|code| format!("\\ifnum\\catcode{code}=13 \\catcode{code} 12 \\else\\lost\\fi")).collect();
        let doc = Doc { before: format!(r"\catcode126 13 {before}"), ..Doc::of(format, &orphan_page(GROWS)) };
        let run = doc.options("report,max-cost=900000").preamble(&after).run();
        assert!(run.repaired() == 1 && run.verdict().lone() == 0 && run.report().breaks.len() == 1);
    }
}

#[test]
fn ngerman_may_come_first() {
    let doc = Doc { before: r"\usepackage{ngerman}".to_owned(), ..Doc::new(Format::Latex, "Sch\"on.") };
    let run = doc.options("report").run();
    assert!(run.report().pages == 1 && run.words()[0][0].text.contains(['ö', '\u{308}']));
}

#[test]
fn a_tree_whose_path_kpathsea_would_split_is_refused() {
    for name in ["Smith, J", "a:b", "{a}", "$HOME"] {
        let home = tempfile::tempdir().unwrap();
        let bin = home.path().join("bin");
        install(&home.path().join(name), &BUILD, &bin);
        let output = Command::new(bin.join("lwc")).args(["luatex", r"\end"]).current_dir(&home).output().unwrap();
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.code() == Some(2) && message.contains(name) && message.contains("Install"), "{message}");
        assert!(!home.path().join("texput.log").exists());
    }
}
