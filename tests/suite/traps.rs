//! The portable module cannot go on after a panic or a trap. It retires, and must leave TeX in order.

use crate::support::backend::Backend;
use crate::support::figures::Book;
use crate::support::installed::lwc;
use crate::support::prose::{GROWS, book, fillers, rigid};
use crate::support::tex::{Doc, Format, Run, sabotage};
use std::fs;

fn assert_retired(run: &Run, cause: &str) {
    assert_eq!(run.status, Some(0), "{}", run.errors());
    let start = format!("internal error: {cause}. The package has stopped");
    assert!(matches!(&run.warnings()[..], [only] if only.starts_with(&start)), "{:?}", run.warnings());
    assert!(run.summary().is_none());
}

fn portable(doc: Doc) -> Doc {
    if doc.is_lmtx() { doc } else { doc.on(Backend::Portable) }
}

in_each_format! {
    fn a_panic_ends_the_module_with_one_warning_and_texs_own_pages(format) {
        let state = r"\par\immediate\write-1{STATE \the\hbadness,\the\hfuzz,\the\tracinglostchars,\the\widowpenalty.}";
        let doc = portable(Doc::of(format, &book(1, 30))).at_any_cost();
        let doc = Doc { body: doc.body.clone() + state, ..doc };
        let untouched = doc.options("disable").run();
        let state = |run: &Run| run.log.lines().find_map(|line| line.split_once("STATE ")).unwrap().1.to_owned();
        // `classic` sets the penalties to its own, which must not outlast it.
        for (options, step) in [("report,plan", "search"), ("report", "commit"), ("report,strategy=classic", "commit")] {
            let run = doc.options(options).preamble(&sabotage(step, true)).attempt();
            assert_retired(&run, &format!("sabotage at {step}"));
            assert_eq!(state(&run), state(&untouched), "{options}");
            assert!(options.contains("classic") || run.words() == untouched.words(), "{options}");
            run.verdict();
            assert!(!run.file("lwc").exists() && lwc().arg("check").arg(&run.stem).output().unwrap().status.code() == Some(2));
        }
    }
}

#[test]
fn a_penalty_that_the_author_has_set_since_stays() {
    let doc = Doc::of(Format::Plain, &book(1, 30)).options("strategy=classic").on(Backend::Portable);
    let show = r"\clubpenalty=7 \headline={\wlog{PENALTIES \the\widowpenalty,\the\clubpenalty}\hfil}";
    let run = doc.preamble(show).preamble(&sabotage("read", true)).attempt();
    assert!(run.log.contains("PENALTIES 150,7") && !run.log.contains("PENALTIES 1,"));
}

#[test]
fn floats_that_wait_are_left_to_latex_and_the_plan_stays() {
    let (folder, mut book) = (tempfile::tempdir().unwrap(), Book::new(3));
    let doc = book.mixture(16, false).doc("[twoside]{article}");
    let settled = doc.on(Backend::Native).settle_in(folder.path());
    let (floats, plan) = (book.floats(&settled), fs::read(settled.file("lwc")).unwrap());
    let waits_after = floats.iter().find(|it| it.text_page > 1 && it.page > it.text_page).unwrap().text_page;
    let arm =
        format!(r"\AddToHook{{shipout/after}}{{\ifnum\value{{page}}={waits_after} {}\fi}}", sabotage("read", true));
    let run = doc.on(Backend::Portable).preamble(&arm).attempt_in(folder.path());
    assert_retired(&run, "sabotage at read");
    assert!(book.floats(&run).len() == 16 && fs::read(run.file("lwc")).unwrap() == plan);
}

/// Counts our writes to TeX's lists and parameters, and after the one with the number `LAST` raises an error in the
/// module's own code, as Lua does when it runs out of memory.
const TRAP: &str = r"\directlua{
    local function trap()
        if debug.getinfo(2, 'S').source:find('^=wasm') then debug.sethook() error('out of luck', 0) end
    end
    local writes = 0
    for library, names in pairs{[tex] = {'set', 'setlist', 'runtoks'}, [node.direct] = {'setlink', 'setnext', 'setglue'}} do
        for _, name in ipairs(names) do
            local own = library[name]
            library[name] = function(...)
                own(...)
                writes = writes + 1
                texio.write_nl('log', 'WRITE ' .. name .. ' ' .. writes .. ' ')
                if writes == LAST then debug.sethook(trap, '', 1) end
            end
        end
    end}";

#[test]
fn a_trap_between_any_two_writes_of_a_repair_loses_nothing() {
    let noted = GROWS.replacen("river", r"river \footnote{}{NOTE}", 1);
    let paragraphs = [vec![noted], fillers(7), vec![rigid(6)]].concat();
    let show = r"\headline={\wlog{STATE \the\hbadness,\the\hfuzz,\the\tracinglostchars.}\hfil}";
    let doc = Doc::new(Format::Plain, paragraphs.join("\n\n")).options("stretch=false").at_any_cost().preamble(show);

    let trapped = |last: usize| {
        let before = TRAP.replace('\n', " ").replace("LAST", &last.to_string());
        let folder = tempfile::tempdir().unwrap();
        fs::write(folder.path().join("doc.tex"), Doc { before, ..doc.clone() }.source()).unwrap();
        // A restricted run has no debug library.
        let mut command = Backend::Portable.command(Format::Plain);
        command.args(["--shell-escape", "-interaction=nonstopmode", "doc.tex"]);
        Run::new(&mut command, folder.path(), "doc").owning(folder)
    };
    let (whole, untouched) = (trapped(0), doc.options("stretch=false,disable").run());
    assert!(whole.repaired() == 1 && whole.words() != untouched.words());

    // Of a row of links, only the first, the last and one in the middle are tried.
    let writes = whole.log.lines().filter_map(|line| line.strip_prefix("WRITE ")?.split(' ').next());
    let writes = Vec::from_iter((1..).zip(writes).skip_while(|(_, name)| *name == "set"));
    let rows = writes.chunk_by(|a, b| a.1 == b.1).flat_map(|row| [0, row.len() / 2, row.len() - 1].map(|at| row[at].0));
    let mut undone = 0;
    for last in std::collections::BTreeSet::from_iter(rows).into_iter().rev().skip(2).take(36) {
        let run = trapped(last);
        assert_retired(&run, "out of luck");
        assert!(run.log.lines().filter(|line| line.starts_with("STATE")).all(|line| untouched.log.contains(line)));
        assert!([&untouched, &whole].iter().any(|other| run.words() == other.words()), "after write {last}");
        undone += usize::from(run.words() == untouched.words());
    }
    assert!(undone >= 15, "{undone}");
}
