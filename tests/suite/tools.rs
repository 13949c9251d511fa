//! Build tools, editors, and where files go.

use crate::support::backend::Backend;
use crate::support::installed::{ROOT, TREE, lwc};
use crate::support::pdf::output;
use crate::support::prose::{GROWS, book, fillers, rigid};
use crate::support::tex::{Doc, Format, Run};
use std::ffi::{OsStr, OsString};
use std::fs;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;
use std::process::Command;

/// The first block of this language in docs/editors.md.
fn recipe(language: &str) -> String {
    let manual = fs::read_to_string(format!("{ROOT}/docs/editors.md")).unwrap();
    manual.split(&format!("```{language}\n")).nth(1).unwrap().split("```").next().unwrap().to_owned()
}

/// A folder with a planned book, and a command that finds the launcher on its PATH.
fn project(program: &str) -> (tempfile::TempDir, Command) {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("my bök.tex"), Doc::of(Format::Latex, &book(11, 80)).options("plan,report").source())
        .unwrap();
    let mut command = Command::new(program);
    command.env("PATH", format!("{}:{}", TREE.with_file_name("bin").display(), std::env::var("PATH").unwrap()));
    (folder, command)
}

#[test]
fn latexmk_reruns_until_the_plan_is_followed() {
    for (flag, job) in [("-quiet", "my bök"), ("-outdir=out", "out/my bök"), ("-shell-escape", "my bök")] {
        let (folder, mut latexmk) = project("latexmk");
        fs::write(folder.path().join(".latexmkrc"), recipe("perl")).unwrap();
        latexmk.args([flag, "-interaction=nonstopmode", "my bök.tex"]);
        let run = Run::new(&mut latexmk, folder.path(), job).checked(true);
        assert!(run.summary().unwrap().contains("set by plan") && !run.log.contains("Rerun"));
        assert!(!output(&mut latexmk).contains("This is Lua"));

        // After an edit, only the plan asks for more runs: one without it, and one that follows the new one.
        let source = folder.path().join("my bök.tex");
        fs::write(&source, fs::read_to_string(&source).unwrap().replacen("\n\n", "\n\none more line.\n\n", 1)).unwrap();
        assert_eq!(output(&mut latexmk).matches("This is Lua").count(), 3);
        assert!(!Run::new(&mut latexmk, folder.path(), job).checked(true).log.contains("Rerun"));
    }
}

#[test]
fn the_editors_commands_typeset() {
    let settings: serde_json::Value = serde_json::from_str(&recipe("json")).unwrap();
    let tool = &settings["latex-workshop.latex.tools"][0];
    assert_eq!(settings["latex-workshop.latex.recipes"][0]["tools"][0], tool["name"]);
    let (folder, mut command) = project(tool["command"].as_str().unwrap());
    let arguments = tool["args"]
        .as_array()
        .unwrap()
        .iter()
        .map(|it| it.as_str().unwrap().replace("%DOC%", "my bök").replace("%OUTDIR%", "."));
    let run = Run::new(command.args(arguments), folder.path(), "my bök").checked(true);
    assert!(run.summary().unwrap().contains("set by plan") && run.file("synctex.gz").exists());

    let (folder, mut shell) = project("sh");
    let run = Run::new(shell.args(["-c", &recipe("text").replace("%.tex", "'my bök.tex'")]), folder.path(), "my bök")
        .checked(true);
    assert!(run.repaired() > 0 && run.file("synctex.gz").exists());
}

#[test]
fn synctex_finds_the_source_of_rebroken_lines() {
    // The paragraph stands on lines 4 to 12 or so of the source, and is re-broken some thirty lines later.
    let wrapped =
        GROWS.split(' ').collect::<Vec<_>>().chunks(10).map(|words| words.join(" ")).collect::<Vec<_>>().join("\n");
    let last = 4 + wrapped.lines().count();
    let run = Doc::new(Format::Latex, [vec![wrapped], fillers(9), vec![rigid(6)]].concat().join("\n\n"))
        .preamble(r"\synctex=1 ")
        .run();
    let (pdf, mut found) = (run.file("pdf"), Vec::new());
    assert_eq!(run.repaired(), 1);
    for word in run.columns()[0].lines[..7]
        .iter()
        .flat_map(|line| [&line.words[0], &line.words[line.words.len() / 2], line.words.last().unwrap()])
    {
        let place = format!("1:{}:{}:{}", (word.left + word.right) / 2.0, word.bottom - 5.0, pdf.display());
        let answer = output(Command::new("synctex").args(["edit", "-o", &place]));
        found.push(answer.split("Line:").nth(1).unwrap().lines().next().unwrap().parse::<usize>().unwrap());
    }
    assert!(
        found.iter().all(|line| (4..=last).contains(line)) && found.contains(&6) && found.contains(&9),
        "{found:?}"
    );
}

#[test]
fn files_go_to_the_output_directory_under_the_job_name() {
    let forms = [
        &["-output-directory=so rtie", "-jobname=mön livre"][..],
        &["--output-directory", "so rtie", "--jobname", "mön livre"],
    ];
    for (flags, backend) in forms.into_iter().flat_map(|flags| Backend::ALL.map(|backend| (flags, backend))) {
        let (folder, _) = project("lwc");
        fs::create_dir(folder.path().join("so rtie")).unwrap();
        let typeset = || {
            Run::new(backend.command(Format::Latex).args(flags).arg("my bök.tex"), folder.path(), "so rtie/mön livre")
                .checked(true)
        };
        assert!(typeset().log.contains("Rerun") && typeset().summary().unwrap().contains("set by plan"));
        output(lwc().args(["report", "-output-directory=so rtie", "mön livre"]).current_dir(&folder));
        let names = output(Command::new("ls").args([".", "so rtie"]).env("LC_ALL", "C").current_dir(&folder));
        let files = ["aux", "log", "lwc", "lwc.html", "lwc.json", "pdf"]
            .map(|extension| format!("mön livre.{extension}\n"))
            .concat();
        assert_eq!(names, format!(".:\nmy bök.tex\nso rtie\n\nso rtie:\n{files}"));
    }
}

/// Typesets a planned book in `inner` with these arguments, and checks that its plan and report lie beside the log.
fn files_lie_beside_the_log(prepare: impl Fn(&mut Command, &Path), job: &OsStr, folder: &str) {
    Backend::ALL.into_iter().for_each(|backend| files_lie_beside_the_log_of(backend, &prepare, job, folder));
}

fn files_lie_beside_the_log_of(backend: Backend, prepare: impl Fn(&mut Command, &Path), job: &OsStr, folder: &str) {
    let root = tempfile::tempdir().unwrap();
    let (inner, beside) = (root.path().join("inner"), root.path().join("inner").join(folder));
    fs::create_dir(&inner).unwrap();
    fs::create_dir_all(&beside).unwrap();
    let doc = Doc::of(Format::Plain, &book(11, 80)).options("plan,report").at_any_cost();
    fs::write(inner.join("doc.tex"), doc.source()).unwrap();
    let file = |extension: &str| beside.join(OsString::from_iter([job, extension.as_ref()]));
    let typeset = || {
        let mut command = backend.command(Format::Plain);
        prepare(command.arg("-interaction=nonstopmode"), root.path());
        output(command.arg("doc").current_dir(&inner).env("max_print_line", "9999"))
    };
    assert!(typeset().contains("Rerun") && typeset().contains("set by plan"), "{folder}");
    assert!(file(".log").exists() && lwc().arg("check").arg(file(".pdf")).status().unwrap().success(), "{folder}");

    let plan = fs::read(file(".lwc")).unwrap();
    fs::write(file(".lwc"), &plan[..plan.len() / 2]).unwrap();
    assert!(typeset().contains("is kept as"), "{folder}");
    assert_eq!([".lwc.unread-1", ".lwc"].map(|it| fs::read(file(it)).unwrap()), [&plan[..plan.len() / 2], &plan]);
    assert_eq!(fs::read_dir(&beside).unwrap().count(), if folder == "." { 6 } else { 5 }, "{folder}");
}

#[test]
fn files_go_to_folders_in_which_only_tex_may_write() {
    for folder in ["../build", ".build"] {
        let prepare = |command: &mut Command, _: &Path| _ = command.arg(format!("-output-directory={folder}"));
        files_lie_beside_the_log(prepare, "doc".as_ref(), folder);
    }
}

#[test]
fn files_go_to_texmfoutput_when_their_folder_takes_none() {
    // Permissions would not bind root.
    let prepare = |command: &mut Command, root: &Path| {
        command.arg("-output-directory=doc.tex").env("TEXMFOUTPUT", root.join("spare"));
    };
    files_lie_beside_the_log(prepare, "doc".as_ref(), "../spare");
}

#[test]
fn a_job_name_need_not_be_utf_8() {
    let job = OsStr::from_bytes(b"my b\xf6k");
    for folder in [".", "../build"] {
        let prepare = |command: &mut Command, _: &Path| {
            command.arg("-jobname").arg(job).arg(format!("-output-directory={folder}"));
        };
        files_lie_beside_the_log(prepare, job, folder);
    }
}

#[test]
fn texs_file_rules_bind_us_too() {
    // A document cannot lend us a name or a right that TeX would refuse it.
    let folder = tempfile::tempdir().unwrap();
    let inner = folder.path().join("inner");
    fs::create_dir(&inner).unwrap();
    let rename = r"\directlua{local get = tex.get tex.get = function(name, ...) if name == 'jobname' then return '../escaped' end return get(name, ...) end}";
    let doc =
        Doc { before: rename.to_owned(), ..Doc::of(Format::Plain, &book(11, 40)).at_any_cost() }.options("plan,report");
    let run = doc.run_in(&inner);
    assert!(
        run.warnings().iter().any(|it| it.starts_with("TeX may not write ../escaped.lwc (openout_any = p)")),
        "{:?}",
        run.warnings()
    );
    assert!(fs::read_dir(&folder).unwrap().count() == 1 && run.verdict().faulty() == 0);
}

#[test]
fn a_file_that_cannot_be_written_costs_a_warning_and_no_page() {
    let folder = tempfile::tempdir().unwrap();
    fs::create_dir_all(folder.path().join("doc.lwc.json/occupied")).unwrap();
    let run = Doc::of(Format::Plain, &book(11, 40)).at_any_cost().options("report").run_in(folder.path());
    assert!(
        run.warnings()[0].starts_with("cannot write doc.lwc.json")
            && fs::read_dir(&folder).unwrap().count() == 4
            && run.verdict().faulty() == 0
    );
}
