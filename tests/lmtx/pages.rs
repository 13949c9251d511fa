//! LuaMetaTeX's page builder, its inserts and its marks.

use crate::support::backend::Backend;
use crate::support::lists;
use crate::support::pdf::output;
use crate::support::prose::book;
use crate::support::sweep::{Faults, Own, Writer};
use crate::support::tex::{Doc, Format};
use crate::{doc, sweep};
use lua_widow_control::layout::model::builder::Frame;
use lua_widow_control::layout::model::item::{Class, Glue, POINT};
use std::process::Command;

#[test]
fn the_model_breaks_where_luametatex_does() {
    let version = output(Command::new("luametatex").arg("--version"));
    let drops_split_depth = version.split("Version ").nth(1).unwrap() >= "2.11.06";
    let opening = Glue { width: 3 * POINT, stretch: 5 * POINT, shrink: POINT, ..Glue::default() };
    let frame = Frame { opening, forgives_splits: true, ..lists::frame() };
    // ConTeXt is told to leave the lists alone, and to take both classes for notes.
    let setup = r"\ctxlua{nodes.tasks.disableaction('mvlbuilders', 'builders.vspacing.pagehandler')
          nodes.tasks.disableaction('vboxbuilders', 'builders.vspacing.vboxhandler')
          structures.notes.numbers[100], structures.notes.numbers[101] = true, true}
        \unprotect\s_strc_notes_before=0pt \s_strc_notes_inbetween=0pt \protect\begingroup
        \vsize=120pt \maxdepth=4pt \topskip=10pt \initialpageskip=3pt plus5pt minus1pt \maxdeadcycles=99999
        \insertmultiplier100=1000 \insertlimit100=500pt \insertdistance100=9pt plus4pt minus2pt
        \insertmultiplier101=500 \insertlimit101=40pt \insertdistance101=9pt plus4pt minus2pt
        \insertmaxdepth100=4pt \insertmaxdepth101=4pt
        \pushoverloadmode\let\mark\normalmark\let\insert\normalinsert\newif\iffirst\popoverloadmode\holdinginserts=1 \automigrationmode=0
        \normaloutput={\iffirst\global\firstfalse
          \ctxlua{local n = node.direct texio.write_nl('BREAK ' .. n.length(n.getlist(n.getbox(tex.get('outputbox')))) - 1)}\fi
          \setbox0\box\outputbox \deadcycles=0}";
    lists::compare(&frame, &lists::classes().map(|class| Class { drops_split_depth, ..class }), |body| {
        // An insert may take its penalty from its class, so that gets the same, as ConTeXt's notes do.
        let mut body = body.to_owned();
        for (class, penalty) in [(100, 0), (100, 20000), (101, 0), (101, 20000)] {
            let insert = format!(r"\insert{class}{{\floatingpenalty={penalty} ");
            body = body.replace(&insert, &format!(r"{insert}\insertpenalty{class}={penalty} "));
        }
        Doc::new(Format::Context, format!(r"{body}\endgroup x")).on(Backend::Lmtx).bare().opening(setup).run().log
    });
}

#[test]
fn running_heads_name_the_first_and_last_mark_of_their_page() {
    let heads = r"\definemarking[word]\setupheader[state=start]
        \setuptexttexts[margin][][\vbox{\hbox{F\getmarking[word][first]}\hbox{L\getmarking[word][last]}}]";
    let body = Writer::new(2)
        .write(r"<*40|<30> <+>\hbox{W@}\marking[word]{@} <25> <+>\hbox{W@}\marking[word]{@} <12>.\par <41>.\par *>");
    for options in ["", "plan"] {
        let run = Doc { body: body.clone(), ..doc(&[]) }
            .preamble(&heads.replace('\n', ""))
            .options(options)
            .at_any_cost()
            .settle();
        assert!(run.changes() >= 5, "{:?}", run.summary());
        let mut latest = String::new();
        for (page, words) in (1..).zip(run.words()) {
            let numbers = |kind| Vec::from_iter(words.iter().filter_map(|word| word.text.strip_prefix(kind)));
            let mut marked = numbers('W');
            marked.extend(marked.is_empty().then_some(&*latest));
            assert_eq!([marked.first(), marked.last()], [numbers('F').first(), numbers('L').first()], "page {page}");
            latest = marked[marked.len() - 1].to_owned();
        }
    }
}

#[test]
fn notes_that_migrate_out_of_boxes_stay_with_their_words() {
    let template = r"<+><30> \hbox{W@\footnote{N@ <^3> E@}} <20>.\par <+>\vbox{\hbox{W@\footnote{N@ <^12> E@}}} <45>.";
    sweep("", template).always_full().spaced().faults(Faults::Fewer).excusing("Underfull \\vbox").check();
}

#[test]
fn a_repair_leaves_the_sum_of_the_inserts_as_it_was() {
    let check = r"\def\onenote{\ifdim\insertheights>1.5\lineheight\errmessage{the note counts twice}\fi}\prependtoks\onenote\to\everybeforeshipout";
    sweep(check, r"<+><30> W@\footnote{N@ E@} <40>.").always_full().spaced().excusing("Underfull \\vbox").check();
}

#[test]
fn the_give_that_an_author_adds_to_a_page_outlasts_a_repair() {
    let template = r"\setpagelooseness[stretch=2pt,shrink=1pt]<70>.";
    sweep("", template).spaced().check();
}

#[test]
fn a_page_with_an_extra_goal_is_left_to_the_engine() {
    let doc = doc(&book(1, 60))
        .options("report")
        .opening(r"\global\pageextragoal=12pt \appendtoks\global\pageextragoal=12pt\to\everyaftershipout");
    let run = doc.run();
    assert!(run.changes() == 0 && run.verdict().lengths == doc.bare().run().verdict().lengths);
}

#[test]
fn page_columns_column_sets_and_side_floats_keep_their_text() {
    let setup = r"\definepagecolumns[two][n=2,distance=40pt]\definecolumnset[two][n=2,distance=40pt]";
    let templates = [
        r"\startpagecolumns[two]\setupalign[verytolerant,stretch]<*9|<44>.\par *>\stoppagecolumns <*9|<60>.\par *>",
        r"\startcolumnset[two]\setupalign[verytolerant,stretch]<*18|<44>.\par *>\stopcolumnset <*9|<60>.\par *>",
        r"<*12|\startplacefigure[location={left,none}]\blackrule[width=60pt,height=30pt]\stopplacefigure <75>.\par <50>.\par *>",
    ];
    for template in templates {
        let sweep = sweep(setup, "").own(Own::Either).spaced().excusing("full \\");
        assert!(sweep.compare(&Writer::new(6).write(template)).ours.summary().is_some(), "{template}");
    }
}
