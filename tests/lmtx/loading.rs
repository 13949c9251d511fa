//! Which engine and module run, and what happens in a version that we cannot work with.

use crate::doc;
use crate::support::backend::Backend;
use crate::support::installed::{PORTABLE_TREE, TREE, lwc};
use crate::support::pdf::output;
use crate::support::prose::{GROWS, book, orphan_page};
use crate::support::tex::{Doc, Format, Run};
use std::fs;
use std::process::Command;

fn typeset(command: &mut Command, doc: &Doc) -> Run {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("doc.tex"), doc.source()).unwrap();
    Run::new(command.arg("doc.tex"), folder.path(), "doc").owning(folder).checked(true)
}

#[test]
fn plain_context_runs_the_portable_module_beside_the_native_one() {
    let run = typeset(Command::new("context").env("TEXMFHOME", &*TREE), &doc(&orphan_page(GROWS)));
    assert!(run.log.contains(" LMTX ") && run.backend() == Some(Backend::Portable) && run.repaired() == 1);
}

#[test]
fn the_package_may_lie_beside_the_document() {
    let folder = tempfile::tempdir().unwrap();
    let files = output(Command::new("find").arg(PORTABLE_TREE.join("tex")).args(["-type", "f"]));
    output(Command::new("cp").args(files.lines()).arg(folder.path()));
    fs::write(folder.path().join("doc.tex"), doc(&orphan_page(GROWS)).source()).unwrap();
    let mut context = Command::new("context");
    let run = Run::new(context.arg("doc.tex").env("TEXMFHOME", folder.path().join("none")), folder.path(), "doc");
    assert!(run.backend() == Some(Backend::Portable) && run.checked(true).repaired() == 1);
}

#[test]
fn the_launcher_selects_mkiv_and_its_doctor_tries_both() {
    let run = typeset(lwc().arg("context"), &Doc::of(Format::Context, &orphan_page(GROWS)).on(Backend::Native));
    assert!(run.log.contains(" MKIV ") && run.backend() == Some(Backend::Native) && run.repaired() == 1);
    let findings = output(lwc().arg("doctor"));
    assert_eq!(findings.matches("context runs /").count(), 2, "{findings}");
}

#[test]
fn the_strictest_overload_protection_lets_us_load() {
    let strict = Doc { before: r"\overloadmode=4 ".into(), ..doc(&orphan_page(GROWS)).options("balanced,default") };
    assert_eq!(strict.run().verdict().faulty(), 0);
}

#[test]
fn a_version_that_lacks_something_keeps_its_pages_and_is_named_once() {
    let doc = doc(&book(1, 40)).options("plan,report,draft").opening(r"\lwcsetup{strict}");
    let bare = doc.bare().preamble(r"\def\lwcsetup#1{}").run().words();
    let ignore_page = "local set = tex.setlist function tex.setlist(name, head) if name == 'pagehead' then else set(name, head) end end";
    let renumber = "local old = node.subtypes function node.subtypes(kind) return kind == 'penalty' and { 'other' } or old(kind) end";
    for (change, lack) in [
        ("node.direct.getparstate = nil", "node.direct.getparstate"),
        ("tex.getinsertmultiplier = nil", "tex.getinsertmultiplier"),
        ("structures.notes.check_spacing = nil", "structures.notes.check_spacing"),
        (
            "local old = nodes.tasks.actions function nodes.tasks.actions(name) if name == 'pagebuilders' then else return old(name) end end",
            "pagebuilders",
        ),
        (ignore_page, "pagehead"),
        (renumber, "linebreakpenalty"),
    ] {
        let expansion = r"\definefontfeature[default][default][expansion=quality]\setupalign[hz]";
        let run = Doc { before: format!(r"\ctxlua{{{change}}}{expansion}"), ..doc.clone() }.attempt().checked(false);
        let said = Vec::from_iter(run.warnings().into_iter().filter(|text| text.starts_with("The pages are left")));
        assert!(matches!(said[..], [only] if only.contains(lack)), "{said:?}");
        assert!(run.words() == bare && !run.file("lwc").exists(), "{lack}");
    }
}

/// The least that LuaMetaTeX needs to read files and write a log with no format at all.
const START_UP: &str = "
    callback.register('find_log_file', function(name) return name end)
    callback.register('open_data_file', function(name)
        local file = assert(io.open(name:find('%.') and name or name .. '.tex'))
        return { reader = function() return file:read() end, close = function() file:close() end }
    end)";

#[test]
fn another_format_in_luametatex_gets_one_error_with_the_cause() {
    let folder = tempfile::tempdir().unwrap();
    let files = output(Command::new("find").arg(PORTABLE_TREE.join("tex")).args(["-type", "f"]));
    output(Command::new("cp").args(files.lines()).arg(folder.path()));
    let format = r"\nonstopmode\catcode123=1 \catcode125=2 \catcode35=6 \directlua{tex.enableprimitives('', tex.extraprimitives())}
        \def\space{ }\def\newdimen#1{\dimendef#1=10 }\def\newcount#1{\countdef#1=10 }\def\newbox#1{\chardef#1=10 }";
    let source =
        format!("{format}\n\\input lua-widow-control \\lwcsetup{{strict}}\\iflwc\\else\\message{{WENT ON}}\\fi\\end\n");
    fs::write(folder.path().join("doc.tex"), source).unwrap();
    fs::write(folder.path().join("start.lua"), START_UP).unwrap();
    let run = Run::new(Command::new("luametatex").args(["--ini", "--lua=start.lua", "doc.tex"]), folder.path(), "doc");
    assert_eq!(run.log.matches("Error: In LuaMetaTeX this package needs ConTeXt.").count(), 1, "{}", run.log);
    assert!(run.log.matches("<line").count() == 1 && run.log.contains("WENT ON"), "{}", run.log);
}
