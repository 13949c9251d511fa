//! Each option's effect on the page, in each format, through that format's own syntax.

use crate::support::judge::Verdict;
use crate::support::prose::{GROWS, SHRINKS, book, fillers, orphan_page, rigid};
use crate::support::tex::{Doc, Format};

/// One setting, as the published package spells it for Plain and OpTeX, LaTeX, and ConTeXt.
fn spelt(format: Format, [plain, latex, context]: [&str; 3]) -> String {
    match format {
        Format::Plain | Format::Optex => format!("{plain} "),
        Format::Latex => format!("\\lwcsetup{{{latex}}}"),
        Format::Context => format!("\\setuplwc[{context}]"),
    }
}

fn verdict(doc: &Doc) -> Verdict {
    doc.run().verdict()
}

/// The page of an orphan that the first paragraph can repair.
fn page(format: Format) -> Doc {
    Doc::of(format, &orphan_page(GROWS))
}

fn is_repaired(doc: &Doc) -> bool {
    let verdict = verdict(doc);
    assert_eq!(verdict.lengths[0] == 6, verdict.orphans == [1], "{verdict:?}");
    verdict.orphans.is_empty()
}

in_each_format! {
    fn enable_and_disable(format) {
        let off = spelt(format, [r"\lwcdisable", "disable", "state=stop"]);
        let on = spelt(format, [r"\lwcenable", "enable", "state=start"]);
        let says = |word| format!(r"\iflwc\def\said{{on}}\else\def\said{{off}}\fi\def\meant{{{word}}}\ifx\said\meant\else\errmessage{{wrong}}\fi ");
        assert!(is_repaired(&page(format).opening(&says("on"))));
        assert!(!is_repaired(&page(format).opening(&format!("{{{off}}}{}", says("off")))));
        assert!(is_repaired(&page(format).opening(&format!("{off}{off}{on}{}", says("on")))));
        assert!(!is_repaired(&page(format).options(" enable = false ")));
        // Paragraphs saved earlier still serve a break where the package is off.
        let mut paragraphs = orphan_page(GROWS);
        paragraphs[1].insert_str(0, r"\lwcdisable ");
        assert!(is_repaired(&Doc::of(format, &paragraphs)));
    }

    fn a_heading_does_not_undo_disable(format) {
        let doc = page(format).opening(&format!("\\lwcdisable {}\n\nstart.{}", format.heading("title"), format.new_page()));
        assert_eq!(doc.run().repaired(), 0);
    }

    fn commands_can_disable(format) {
        let define = r"\long\def\inner#1.{#1.\par}\long\def\outerone#1{\inner#1}";
        let disable = spelt(format, [r"\lwcdisablecmd{\inner}\lwcdisablecmd{\outerone}", "disablecmds={inner, outerone}", "disablecmds={inner,outerone}"]);
        let wrapped = |code: &str, rest: &str| {
            let doc = page(format).preamble(define).preamble(code);
            Doc { body: doc.body.replacen(GROWS, &rest.replace('@', GROWS), 1), ..doc }
        };
        assert!(is_repaired(&wrapped("", r"\outerone{@}")));
        assert!(!is_repaired(&wrapped(&disable, r"\outerone{@}")));
        assert!(is_repaired(&wrapped(&disable, r"\setbox0\vbox{\outerone{x.}}@")));
    }

    fn emergency_stretch(format) {
        let doc = Doc::of(format, &orphan_page(SHRINKS)).options("strategy=classic");
        let stretch = |length: &str| {
            let (register, key) = (format!(r"\lwcemergencystretch={length}"), format!("emergencystretch={length}"));
            doc.opening(&spelt(format, [&register, &key, &key]))
        };
        assert!(!is_repaired(&stretch("0pt")) && is_repaired(&stretch(r".2\hsize")));
    }

    fn max_cost(format) {
        for strategy in ["report,strategy=best", "report,strategy=classic"] {
            let doc = page(format).options(strategy);
            let cost = doc.run().report().breaks[0].paragraphs[0].cost.ceil();
            let limit = |cost: f64| {
                doc.opening(&spelt(format, [&format!(r"\lwcmaxcost={cost}"), &format!("max-cost={cost}"), &format!("maxcost={cost}")]))
            };
            assert!(is_repaired(&limit(cost + 1.0)) && !is_repaired(&limit(cost - 2.0)));
            assert!(limit(0.0).run().warnings()[0].ends_with("no repair stays within max-cost."));
        }
    }

    fn penalties(format) {
        let widow = [vec![GROWS.to_owned()], fillers(5), vec![rigid(6)]].concat();
        let broken = rigid(2) + r" \hfil\break rigid \hfil li \cut ne \hfil\break rigid line.";
        let hyphen = [vec![GROWS.to_owned()], fillers(7), vec![broken]].concat();
        for (paragraphs, primitive, key) in [(orphan_page(GROWS), "club", "orphan"), (widow, "widow", "widow"), (hyphen, "broken", "broken")] {
            let doc = Doc::of(format, &paragraphs).options("fill=false").preamble(r"\def\cut{\unskip\hyphenpenalty=-10000 \discretionary{-}{}{}}");
            let set = |value: i32| {
                let key = format!("{key}penalty={value}");
                verdict(&doc.opening(&spelt(format, [&format!("\\{primitive}penalty={value}"), &key, &key])))
            };
            let (ours, ignored, left_to_tex) = (set(1), set(0), set(10000));
            assert_eq!((ours.lengths[0], ours.faulty()), (7, 0), "{key}");
            assert_eq!((ignored.lengths[0], ignored.lone()), (6, 1), "{key}");
            assert_eq!((left_to_tex.lengths[0], left_to_tex.lone(), left_to_tex.short), (6, 0, vec![1]), "{key}");
        }
    }

    fn no_break(format) {
        let paragraphs = [vec![GROWS.to_owned()], fillers(8), vec!["# title".to_owned(), rigid(6)]].concat();
        let doc = Doc::of(format, &paragraphs);
        let doc = Doc { body: doc.body.replace(&format.heading("title"), r"\noindent title\par\nobreak"), ..doc };
        for strategy in ["strategy=classic", "strategy=best"] {
            let end = |value: &str| {
                let key = format!("nobreak={value}");
                verdict(&doc.options(strategy).opening(&spelt(format, [&format!(r"\lwcnobreak{{{value}}}"), &key, &key]))).ends[0]
            };
            assert_eq!([end("keep"), end("split"), end("warn")], [(8, 1), (9, 1), (10, 1)], "{strategy}");
        }
    }

    fn presets(format) {
        let doc = Doc::of(format, &book(11, 150));
        let [default, balanced, strict] = ["strict,default", "balanced", "strict"].map(|preset| doc.options(&format!("report,{preset}")).run());
        let dearest = |run: &crate::support::tex::Run| {
            run.report().breaks.iter().flat_map(|entry| &entry.paragraphs).map(|change| change.cost).fold(0.0, f64::max)
        };
        assert!(dearest(&default) > 10000.0 && (5000.0..=10000.0).contains(&dearest(&balanced)) && dearest(&strict) <= 5000.0);
        assert!(default.verdict().faulty() < balanced.verdict().faulty() && default.verdict().lone() < strict.verdict().lone());
        let shown = r"\immediate\write-1{VALUES \the\lwcmaxcost,\the\lwcemergencystretch,\the\widowpenalty,\the\clubpenalty,\the\brokenpenalty}x";
        for (preset, values) in [("default", [2147483647, 30, 1, 1, 1]), ("balanced", [10000, 10, 500, 500, 500]), ("strict", [5000, 0, 1, 1, 1])] {
            let log = Doc::new(format, shown).opening(&format!(r"\lwcsetup{{{preset},strategy=classic}}")).run().log;
            let found = log.split("VALUES ").nth(1).unwrap().lines().next().unwrap().split(',');
            assert_eq!(found.map(|it| it.trim_end_matches("pt").parse::<f64>().unwrap().round() as i64).collect::<Vec<_>>(), values);
        }
    }

    fn strategy(format) {
        let doc = Doc::of(format, &orphan_page(SHRINKS));
        let length = |options| verdict(&doc.options(options)).lengths[0];
        assert_eq!([length(""), length("strategy=classic"), length("strategy=classic,strategy=best")], [5, 7, 5]);
    }

    fn min_lines(format) {
        let doc = Doc::of(format, &[vec![GROWS.to_owned()], fillers(6), vec![rigid(6)]].concat());
        assert_eq!([2, 3].map(|lines| verdict(&doc.options(&format!("minlines={lines}"))).ends[0]), [(7, 4), (7, 3)]);
        assert!(!is_repaired(&page(format).options("minlines=1")));
    }

    fn fill(format) {
        let doc = page(format).options("orphanpenalty=10000");
        assert!(verdict(&doc).short.is_empty() && verdict(&doc.opening(r"\lwcsetup{fill=false}")).short == [1]);
    }

    fn debug(format) {
        let said = "Page 1, column 1: found orphan, left no fault; doc.tex:4 by +1 at cost";
        let on = page(format).opening(&spelt(format, [r"\lwcdebug 1", "debug", "debug=start"])).run();
        let off = page(format).run();
        assert!(on.log.contains(said) && !off.log.contains(said) && on.words() == off.words());
    }

    fn tex_evaluates_lengths_and_numbers(format) {
        // LuaMetaTeX has no magnification.
        let inch = if page(format).is_lmtx() { " 1 in" } else { " 1 true in" };
        let lengths = [
            ("3em", "3em"), ("{1,5em}", "1.5em"), (r"4\fontdimen2\font", r"4\fontdimen2\font"), (inch, "1in"),
            (r"0.1\hsize + 2pt", r"0.1\hsize+2pt"), (r"\dimexpr\hsize/3\relax", r"\hsize/3"), (r"\wide", "2em"),
            (r"\wd\sample", "7pt"), (r"\the\hsize", r"\hsize"), (r"\baselineskip", r"\baselineskip"),
            ("2*(1em - 3pt)", "2em-6pt"), ("-2(1pt-4pt)", "6pt"), ("1pt*1.5 + 3pt/1.5", "3.5pt"),
            (r"\three*\wide", "6em"), ("(1+2)*2pt - -1pt", "7pt"),
        ];
        let numbers = [
            (r#""2000"#, "8192"), ("'17", "15"), ("`a", "97"), (r"\three*(2+5)", "21"), ("1.5*1000", "1500"),
            ("2.0", "2"), (r"\csname odd-name2\endcsname", "3"), (r"\maxdimen", "1073741823"),
            (r"\ifnum1<2 5\else 6\fi", "5"),
        ];
        let compare = |key: &str, register: &str, (value, expected): (&str, &str)| {
            let expression = if key == "max-cost" { r"\numexpr" } else { r"\dimexpr" };
            format!(r"\lwcsetup{{{key}={value}}}\ifnum{register}={expression} {expected}\relax right \else WRONG \fi ")
        };
        let body: String = (lengths.map(|it| compare("emergencystretch", r"\lwcemergencystretch", it)).into_iter())
            .chain(numbers.map(|it| compare("max-cost", r"\lwcmaxcost", it)))
            .collect();
        let names = r"\def\wide{2em}\newbox\sample\setbox\sample\hbox to7pt{}\newcount\three\three=3
            \expandafter\let\csname odd-name2\endcsname\three\def\yes{true}\lwcsetup{report=\yes}";
        let run = Doc::new(format, body).opening(names).run();
        let words: Vec<String> = run.words().concat().into_iter().map(|word| word.text).collect();
        assert_eq!(words, vec!["right"; lengths.len() + numbers.len()]);
        assert!(run.file("lwc.json").exists());
    }

    fn a_bad_setting_is_an_error_and_the_old_value_stays(format) {
        let doc = page(format).options("max-cost=0");
        let run = doc.opening(r"\lwcsetup{max-cost=lots}").attempt();
        assert!(run.status != Some(0) && run.log.contains("Bad value 'lots' for the key 'max-cost'. It takes a whole number"), "{}", run.errors());
        // ConTeXt stops at its first error.
        assert!(format == Format::Context || run.verdict().orphans == [1]);
        let run = doc.opening(r#"\lwcsetup{colour"]]\x=red}"#).attempt();
        assert!(run.log.contains(r#"Unknown key 'colour"]]\x'. The keys are: enable, disable, "#), "{}", run.errors());
    }
}

#[test]
fn a_value_that_tex_cannot_evaluate_changes_nothing_and_leaves_no_text() {
    let values =
        ["3", "3 furlongs", "99999pt", "1pt/0", r"\undefined", r"\hbox{word}", "1pt word", r"\tolerance", "(1pt"];
    let set = values.map(|value| format!(r"\lwcsetup{{draftoffset={value}}}")).concat();
    let body = format!(r"\lwcsetup{{draftoffset=7pt,max-cost=\value{{page}}}}{set}\the\lwcdraftoffset,\the\lwcmaxcost");
    let run = Doc::new(Format::Latex, body).attempt();
    assert_eq!(run.log.matches("for the key 'draftoffset'. It takes a length").count(), values.len());
    assert_eq!(Vec::from_iter(run.words().concat().into_iter().map(|word| word.text)), ["7.0pt,1"]);
}

#[test]
fn class_options_count_and_package_options_overrule_them() {
    let doc = page(Format::Latex).class("[max-cost=0,strategy=classic]{article}");
    assert!(!is_repaired(&doc) && !doc.run().log.contains("Unused global option"));
    assert!(is_repaired(&doc.options("max-cost=999999")));
    assert!(
        page(Format::Latex)
            .class("[strict,unheard]{article}")
            .run()
            .log
            .contains("Unused global option(s):\n    [unheard].")
    );
}

#[test]
fn latex_keeps_the_orphan_penalty_after_a_heading() {
    let start = format!(r"\lwcsetup{{orphanpenalty=0}}\section*{{title}}one.\par two.{}", Format::Latex.new_page());
    assert_eq!(page(Format::Latex).opening(&start).run().repaired(), 0);
}

#[test]
fn latex_commands_with_options_and_sectioning_commands_can_disable() {
    let doc =
        page(Format::Latex).options("disablecmds={motto,section}").preamble(r"\NewDocumentCommand\motto{o+m}{#2\par}");
    assert!(!is_repaired(&Doc { body: doc.body.replacen(GROWS, &format!(r"\motto[x]{{{GROWS}}}"), 1), ..doc.clone() }));
    assert_eq!(doc.opening(r"\section*{title}one.\clearpage").run().repaired(), 1);
}

#[test]
fn context_hooks_disable() {
    let hooks = r"\newtoks\everybeforecalm \newtoks\everyaftercalm \def\startcalm{\the\everybeforecalm}\def\stopcalm{\par\the\everyaftercalm}
        \unprotect\prependtoks\lwc@patch@pre\to\everybeforecalm\prependtoks\lwc@patch@post\to\everyaftercalm\protect";
    let doc = page(Format::Context).preamble(&hooks.replace('\n', " "));
    assert!(is_repaired(&doc));
    assert!(!is_repaired(&Doc { body: doc.body.replacen(GROWS, &format!(r"\startcalm {GROWS}\stopcalm"), 1), ..doc }));
}

#[test]
fn context_takes_a_preset_and_keys_in_two_brackets() {
    let code = r"\setuplwc[strict][maxcost=3000]\wlog{SET \the\lwcmaxcost, \the\lwcemergencystretch}Ishmael.";
    let run = Doc::new(Format::Context, code.replace(r"\wlog", r"\writestatus{test}")).run();
    assert!(run.log.contains("SET 3000, 0.0pt"));
    assert_eq!(Vec::from_iter(run.words().concat().into_iter().map(|word| word.text)), ["Ishmael."]);
}

#[test]
fn an_output_routine_may_call_lwcpreshipout() {
    let routine = r"\newbox\sheet \count255=7 \output={\setbox\sheet=\vbox{\pagebody}\lwcpreshipout\the\sheet
        \wlog{COUNT \the\count255}\shipout\box\sheet}";
    let run = Doc::of(Format::Plain, &orphan_page(GROWS)).preamble(routine).run();
    assert!(run.repaired() == 1 && run.verdict().lone() == 0 && run.log.contains("COUNT 7"));
}
