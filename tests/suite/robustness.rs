//! Failures, leaks and limits.

use crate::support::backend::{self, Backend};
use crate::support::prose::{GROWS, Prose, book, fillers, orphan_page, rigid};
use crate::support::sweep::Writer;
use crate::support::tex::{Doc, Format, Run, sabotage};

fn noted(seed: u64, paragraphs: usize) -> Doc {
    let template = format!(r"<*{paragraphs}|<33> \footnote{{*}}{{<^4>}}\mark{{x}} <21>.\par <47>.\par <70>.\par *>");
    Doc::new(Format::Plain, Writer::new(seed).write(&template).replace(r"\par ", "\n\n"))
}

/// The engine's own count, which it logs at the end of a run.
fn nodes_left(run: &Run) -> &str {
    run.log.split("words of node memory still in use:").nth(1).unwrap().split("avail lists").next().unwrap()
}

#[test]
fn a_failure_at_any_step_leaves_the_pages_as_tex_made_them() {
    let doc = noted(1, 12).preamble(r"\tracingstats=1 ");
    let untouched = doc.options("disable").run();
    assert!(doc.run().repaired() >= 3);
    for step in ["read", "search", "break", "decorate", "check", "splice", "commit"] {
        let sabotaged = |doc: &Doc, panics: bool| doc.preamble(&sabotage(step, panics));
        // Only the native module goes on after a panic. traps.rs has what becomes of the portable one.
        let (failed, panicked) = (sabotaged(&doc, false).run(), sabotaged(&doc, true).on(Backend::Native).run());
        for (run, message) in [(failed, "a check failed: sabotage"), (panicked, "internal error: sabotage at")] {
            assert!(run.warnings()[0].starts_with(message) && run.repaired() == 0, "{step}: {:?}", run.warnings());
            assert_eq!(run.words(), untouched.words(), "{step}");
            assert_eq!(nodes_left(&run), nodes_left(&untouched), "{step}");
        }
        if backend::chosen().contains(&Backend::Portable) {
            let retired = sabotaged(&doc, true).on(Backend::Portable).attempt();
            assert!(retired.status == Some(0) && retired.warnings().len() == 1, "{step}: {:?}", retired.warnings());
            assert_eq!(retired.words(), untouched.words(), "{step}");
        }
    }
}

#[test]
fn an_error_in_the_engines_own_functions_is_contained() {
    let doc = noted(1, 12);
    let untouched = doc.options("disable").run().words();
    for function in [
        "tex.linebreak",
        "tex.runtoks",
        "node.direct.copy_list",
        "node.direct.dimensions",
        "node.direct.setpenalty",
        "node.direct.getwhd",
        "tex.setlist",
    ] {
        let run =
            Doc { before: format!(r"\directlua{{{function} = function() error('worn out') end}}"), ..doc.clone() }
                .run();
        assert!(run.warnings()[0].contains("worn out"), "{function}: {:?}", run.warnings());
        assert_eq!(run.words(), untouched, "{function}");
    }
}

#[test]
fn an_engines_error_costs_only_its_own_pages_and_leaks_nothing() {
    let doc = Doc::of(Format::Plain, &book(3, 200)).at_any_cost().preamble(r"\tracingstats=1 ");
    let faulty = |run: &Run| {
        let verdict = run.verdict();
        [verdict.widows, verdict.orphans, verdict.hyphens].concat()
    };
    let untouched = doc.options("disable").run();
    assert!(faulty(&untouched).iter().any(|&page| page < 11));
    // On the first pages these run out of Lua's stack, give what no number can stand for, or raise an error.
    for (function, fault) in [
        ("dimensions", "local function deep() return 1 + deep() end deep()"),
        ("dimensions", "return {}"),
        ("dimensions", "return 0.5"),
        ("getdisc", "error('worn out')"),
    ] {
        let before = format!(
            r"\directlua{{local own = node.direct.{function}
                node.direct.{function} = function(...) if tex.count[0] < 12 then {fault} end return own(...) end}}"
        );
        for &backend in backend::chosen() {
            let run = Doc { before: before.replace('\n', " "), ..doc.on(backend) }.run();
            assert!(run.warnings()[0].ends_with("The page stays as TeX made it."), "{:?}", run.warnings());
            assert!(function == "getdisc" || run.words()[..11] == untouched.words()[..11], "{fault}");
            assert!(run.repaired() >= 3 && faulty(&run).iter().all(|&page| page <= 12), "{fault}");
            assert_eq!(nodes_left(&run), nodes_left(&untouched), "{fault}");
        }
    }
}

#[test]
fn a_c_function_in_the_place_of_a_getter_may_raise_an_error() {
    let doc = noted(1, 12);
    let untouched = doc.options("disable").run().words();
    for (&backend, other) in backend::chosen().iter().flat_map(|it| ["error", "string.rep"].map(|other| (it, other))) {
        let run = Doc { before: format!(r"\directlua{{node.direct.getwhd = {other}}}"), ..doc.on(backend) }.attempt();
        assert!(run.status == Some(0) && !run.warnings().is_empty(), "{}", run.errors());
        assert_eq!(run.words(), untouched, "{other}");
    }
}

#[test]
fn a_finaliser_that_fails_while_a_text_is_pushed_is_contained() {
    // When a paragraph is saved, one parameter after another is read by its name. Once, this leaves garbage and a
    // debt to the collector behind, so that making the next name's string runs the finaliser.
    let before = r"\directlua{local get, is_armed = tex.get, true
        tex.get = function(name)
            local value = get(name)
            if is_armed and name == 'hangindent' then
                is_armed = false
                local ballast = {}
                collectgarbage() collectgarbage('setstepmul', 1000000)
                setmetatable({}, {__gc = function() error('worn out') end})
                for index = 1, 1 << 21 do ballast[index] = true end
            end
            return value
        end}";
    let doc = Doc::of(Format::Plain, &book(1, 60)).at_any_cost().on(Backend::Native);
    let run = Doc { before: before.replace('\n', " "), ..doc }.run();
    assert!(run.warnings()[0].contains("__gc") && run.repaired() >= 3, "{:?}", run.warnings());
    run.verdict();
}

#[test]
fn getters_that_a_document_has_wrapped_give_the_same_pages() {
    let wrap = r"\directlua{for _, name in ipairs{'getid', 'getnext', 'getglue', 'has_attribute'} do
        local own = node.direct[name] node.direct[name] = function(...) calls = (calls or 0) + 1 return own(...) end end}";
    let doc = Doc::of(Format::Plain, &book(4, 60))
        .preamble(r"\headline={\wlog{CALLED \directlua{tex.write(tostring(calls and true))}}\hfil}");
    let (plain, wrapped) = (doc.run(), Doc { before: wrap.to_owned(), ..doc.clone() }.run());
    assert!(plain.repaired() >= 3 && wrapped.log.contains("CALLED true") && wrapped.warnings() == plain.warnings());
    assert_eq!(wrapped.words(), plain.words());
}

#[test]
fn other_packages_node_properties_outlast_the_growth_of_their_table() {
    let set = r"\directlua{kept, denied = node.new('kern'), node.new('kern') node.setproperty(kept, {'mine'})
        node.direct.get_properties_table()[node.direct.todirect(denied)] = false}";
    let check = r"\AtEndDocument{\clearpage\directlua{local strange = 0
        for _, value in pairs(node.direct.get_properties_table()) do
            strange = strange + (value and not next(value) and not getmetatable(value) and 1 or 0) end
        texio.write_nl('log', table.concat({'FOUND', node.getproperty(kept)[1], tostring(node.getproperty(denied)),
            tostring(strange < 1000)}, ' '))}}";
    let run = Doc::of(Format::Latex, &book(4, 40)).preamble(set).preamble(check).run();
    assert!(run.log.contains("FOUND mine false true"));
}

#[test]
fn no_node_is_leaked() {
    for options in ["", "strategy=classic", "draft,report", "plan", "plan,spreads", "minlines=3,nobreak=split"] {
        let doc = noted(2, 40).preamble(r"\tracingstats=1 \widowpenalties 2 1 0 \leftskip=1pt plus1pt ");
        let untouched = doc.options("disable").run();
        for run in Backend::ALL.map(|backend| doc.options(options).on(backend).runs(2)) {
            assert!(run.changes() >= 5, "{options}");
            assert_eq!(nodes_left(&run), nodes_left(&untouched), "{options}");
        }
    }
}

#[test]
fn node_memory_does_not_grow_with_the_book() {
    let gauge = r"\headline={\directlua{texio.write_nl('log', 'USED ' .. status.var_used)}\hfil}";
    let log = Doc::of(Format::Plain, &book(3, 2000)).preamble(gauge).run().log;
    let used: Vec<usize> =
        log.lines().filter_map(|line| line.strip_prefix("USED ")?.split(' ').next()?.parse().ok()).collect();
    let (early, late) = (used[..100].iter().max().unwrap(), used[used.len() - 100..].iter().max().unwrap());
    assert!(used.len() > 500 && *late < early * 12 / 10, "{early} words, then {late}");
}

#[test]
fn a_huge_paragraph_is_left_untouched_and_said_so_once() {
    let paragraphs =
        [vec![(0..55).map(|seed| Prose::new(seed).words(1000)).collect::<Vec<_>>().join(" \n") + "."], book(1, 60)]
            .concat();
    let run = Doc::of(Format::Plain, &paragraphs).preamble(r"\tolerance=2000 \hbadness=10000 ").at_any_cost().run();
    assert!(run.verdict().lengths[0] > 5000 && run.repaired() >= 3);
    assert_eq!(run.log.matches("Paragraphs of more than 300 lines are left untouched").count(), 1);
}

#[test]
fn a_page_of_five_hundred_paragraphs_is_repaired_within_the_limit_of_breaks() {
    let count = r"\directlua{local old = tex.linebreak tex.linebreak = function(...) texio.write_nl('log', 'BROKE') return old(...) end}";
    let paragraphs = [vec![GROWS.to_owned(); 100], fillers(400), vec![rigid(6)]].concat();
    let doc = Doc { before: count.to_owned(), ..Doc::of(Format::Plain, &paragraphs) }
        .preamble(r"\vsize=12010pt \pageheight=12200pt ");
    for strategy in ["strategy=best", "strategy=classic"] {
        let run = doc.options(strategy).run();
        assert!(
            run.repaired() == 1 && run.verdict().lone() == 0 && run.log.matches("BROKE").count() <= 42,
            "{strategy}"
        );
    }
}

#[test]
fn a_page_whose_totals_a_macro_has_changed_is_left_alone() {
    let mut paragraphs = orphan_page(GROWS);
    paragraphs[1] = r"\pagetotal=\dimexpr\pagetotal+12pt\relax".to_owned();
    let run = Doc::of(Format::Plain, &paragraphs).run();
    assert_eq!((run.verdict().lengths[0], run.repaired()), (6, 0));
    paragraphs[1] = r"\pagegoal=\dimexpr\pagegoal-12pt\relax".to_owned();
    assert_eq!(Doc::of(Format::Plain, &paragraphs).run().verdict().lengths[0], 7);
}

#[test]
fn the_output_routine_sees_an_ordinary_break() {
    let paragraphs = [vec![GROWS.to_owned()], fillers(8), vec![r"title. \par\nobreak".to_owned(), rigid(6)]].concat();
    let run = Doc::of(Format::Plain, &paragraphs).preamble(r"\headline={\wlog{PENALTY \the\outputpenalty}\hfil}").run();
    assert!(run.verdict().ends[0] == (8, 1) && run.log.contains("PENALTY 10000") && !run.log.contains("Underfull"));
}

#[test]
fn a_page_that_the_output_routine_returns_is_judged_by_its_last_break() {
    // The first try has sixteen lines and an orphan that nothing can repair. The second has fifteen.
    let routine =
        r"\output={\ifdim\vsize>180pt \global\vsize=178pt \unvbox255 \penalty\outputpenalty \else\plainoutput\fi}";
    let run = Doc::of(Format::Plain, &[fillers(15), vec![rigid(6)]].concat()).preamble(routine).run();
    assert!(
        run.verdict().ends == [(14, 1)] && run.warnings().is_empty() && run.summary().unwrap().ends_with(" 0 left.")
    );
}

#[test]
fn the_output_routine_sees_only_penalties_that_the_document_could_have_made() {
    let paragraphs = [fillers(15), vec![rigid(2)], fillers(14), vec![rigid(6)]].concat();
    let seen = |doc: Doc| {
        let run = doc.preamble(r"\headline={\wlog{PENALTY \the\outputpenalty}\hfil}").run();
        assert_eq!(run.verdict().ends[..2], [(15, 1), (30, 1)]);
        Vec::from_iter(run.log.lines().filter_map(|line| line.strip_prefix("PENALTY ")?.parse::<i32>().ok()).take(2))
    };
    for (own, expected) in [("", [300, 150]), (r"\widowpenalty=0 \clubpenalty=0 ", [10000, 10000])] {
        let doc = Doc { before: own.to_owned(), ..Doc::of(Format::Plain, &paragraphs) };
        assert_eq!(seen(doc.bare()), expected);
        for options in ["", "stretch=false", "strategy=classic", "balanced"] {
            assert_eq!(seen(doc.options(options)), expected, "{own} {options}");
        }
    }
}

#[test]
fn memoir_takes_no_break_of_ours_for_a_scene_break() {
    let paragraphs = [fillers(15), vec![rigid(2)], fillers(2)].concat();
    for options in ["", "stretch=false", "strategy=classic"] {
        let run = Doc::of(Format::Latex, &paragraphs).class("{memoir}").options(options).run();
        assert!(run.words().concat().iter().all(|word| !word.text.contains('*')), "{options}");
        assert_eq!(run.verdict().ends, [(15, 1)], "{options}");
    }
}

#[test]
fn trial_breaks_repeat_no_message_of_a_missing_character() {
    let paragraphs: Vec<String> = book(11, 80).iter().map(|text| text.replacen(' ', " \u{4e00} ", 2)).collect();
    for (format, level) in [(Format::Plain, 1), (Format::Plain, 4), (Format::Latex, 2), (Format::Latex, 4)] {
        let lost = format!(r"\tracinglostchars={level} \ifdefined\documentclass\fontencoding{{TU}}\selectfont\fi");
        let doc = Doc::of(format, &paragraphs).options("plan").at_any_cost().opening(&lost);
        // The higher levels make an error of each.
        let (run, bare) = (doc.attempt(), doc.bare().attempt());
        let count = |run: &crate::support::tex::Run| run.log.matches("Missing character").count();
        assert!(run.repaired() > 0 && count(&bare) > 0, "{format:?}, {level}");
        assert_eq!(count(&run), count(&bare), "{format:?}, {level}");
    }
}

#[test]
fn trial_breaks_repeat_no_error_for_infinite_shrink() {
    // Each paragraph has a group of its own, since TeX mends a margin for good.
    let shrinking = [r"{@ \hskip 0pt minus 1fil end\par}", r"{\rightskip=0pt minus 1fil @\par}"];
    for template in shrinking {
        let paragraphs = Vec::from_iter(book(11, 40).iter().map(|text| template.replace('@', text)));
        let doc = Doc::of(Format::Plain, &paragraphs).options("plan").at_any_cost();
        let (run, bare) = (doc.attempt(), doc.bare().attempt());
        let count = |run: &Run| run.log.matches("Infinite glue shrinkage found in a paragraph").count();
        assert!(run.repaired() > 0 && count(&bare) > 0, "{template}");
        assert_eq!(count(&run), count(&bare), "{template}");
    }
}

#[test]
fn an_authors_own_font_expansion_takes_the_place_of_ours() {
    let text = r"<*6|<20> {\it <9>} <20>.\par *>";
    let body = crate::support::sweep::Writer::new(1).write(text);
    for format in [Format::Plain, Format::Optex] {
        for own in [r"\expandglyphsinfont\font 30 10 10 ", r"{\it\expandglyphsinfont\font 40 40 20 }"] {
            let doc = Doc::new(format, &body).options("disable");
            let (early, late) = (Doc { before: own.to_owned(), ..doc.clone() }.run(), doc.preamble(own).run());
            assert_eq!(early.words(), late.words());
            assert_ne!(late.words(), doc.run().words());
            let midway = Doc::new(format, format!("{body}{own}{body}")).run();
            assert!(midway.words().concat().len() >= 2 * 6 * 49);
        }
    }
}
