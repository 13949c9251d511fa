//! The functions in the Lua table `lwc`.

use crate::support::prose::{GROWS, Prose, SHRINKS, fillers, orphan_page, rigid};
use crate::support::tex::{Doc, Format};

fn lua(doc: &Doc, code: &str) -> Doc {
    doc.preamble(&format!("\\directlua{{{code}}}"))
}

in_each_format! {
    fn the_cost_function_rules_both_strategies(format) {
        let doc = Doc::of(format, &[vec![GROWS.to_owned(), SHRINKS.to_owned()], fillers(3), vec![rigid(6)]].concat()).at_any_cost();
        for strategy in ["strategy=best", "strategy=classic"] {
            let lengths = |code| lua(&doc.options(strategy), code).run().verdict().lengths[..2].to_vec();
            let cheap = lengths("function lwc.paragraph_cost(d, l) return l > 6 and d or math.huge end");
            let dear = lengths("local old = lwc.paragraph_cost function lwc.paragraph_cost(d, l) return 1e9 / old(d, l) + (l == 7 and 0 or 1e12) end");
            // With the published `\parfillskip`, LuaMetaTeX's releases disagree about which of the two is the cheaper.
            let is_open = doc.is_lmtx() && strategy.ends_with("classic") && cheap[0] == 6;
            assert_eq!(if is_open { [dear, cheap] } else { [cheap, dear] }, [[7, 6], [6, 7]]);
        }
    }

    fn hooks_get_their_arguments_and_may_decline(format) {
        let doc = Doc::of(format, &orphan_page(GROWS));
        let cost = "function lwc.paragraph_cost(d, l, nd, nl, head) texio.write_nl(table.concat({'COST', tostring(d > nd), l, nl, node.direct.count(node.id('hlist'), node.direct.todirect(head))}, ' ')) return 7 end";
        let run = lua(&doc.options("max-cost=7"), cost).run();
        assert!(run.log.contains("COST true 7 6 7") && run.verdict().faulty() == 0);
        let veto = "function lwc.should_remove_widows(penalty, paragraphs, head) texio.write_nl(table.concat({'ASKED', penalty, paragraphs[1].lines, node.type(head)}, ' ')) return false end";
        let run = lua(&doc, veto).run();
        assert!(run.log.contains("ASKED 150 6 node") && run.verdict().orphans == [1] && run.warnings()[0].ends_with("should_remove_widows declined."));
    }
}

#[test]
fn a_page_that_is_searched_again_for_a_verso_hyphen_asks_the_hook_once() {
    let text = Vec::from_iter((0..120).map(|seed| Prose::new(seed).words(60 + seed as usize % 50) + "."));
    let doc = Doc::of(Format::Plain, &text).opening(r"\pretolerance=-1 \hyphenpenalty=-50 \doublehyphendemerits=0 ");
    let hook = "function lwc.should_remove_widows() texio.write_nl('ASKED ' .. tex.count[0] .. ' ' .. tex.inputlineno) return true end";
    let run = lua(&doc.two_sided().options("plan,pagehyphens=verso"), hook).run();
    let asked = Vec::from_iter(
        run.log
            .split("ASKED ")
            .skip(1)
            .map(|rest| rest.split(|c: char| !c.is_ascii_digit()).take(2).collect::<Vec<_>>()),
    );
    assert!(asked.len() > 10 && asked.windows(2).all(|pair| pair[0] != pair[1]), "{asked:?}");
}

#[test]
fn a_broken_hook_is_named_and_the_page_stays_whole() {
    let doc = Doc::of(Format::Latex, &orphan_page(GROWS));
    let untouched = doc.options("disable").run().words();
    let hooks = [
        ("lwc.paragraph_cost = function() error('boom') end", "lwc.paragraph_cost raised an error: "),
        ("lwc.paragraph_cost = function() error({}) end", "lwc.paragraph_cost raised an error: a table."),
        ("lwc.paragraph_cost = function() return '7' end", "lwc.paragraph_cost returned a string"),
        ("lwc.paragraph_cost = function() end", "lwc.paragraph_cost returned a nil"),
        ("lwc.paragraph_cost = function() return 0/0 end", "lwc.paragraph_cost returned NaN"),
        ("lwc.paragraph_cost = 7", "lwc.paragraph_cost is a"),
        ("lwc.should_remove_widows = function() return nothing.here end", "lwc.should_remove_widows raised an error: "),
        ("lwc.should_remove_widows = function() return 'yes' end", "lwc.should_remove_widows returned a string"),
    ];
    for (code, message) in hooks {
        let run = lua(&doc, code).run();
        assert!(run.warnings()[0].starts_with(message), "{:?}", run.warnings());
        assert_eq!(run.words(), untouched);
    }
}
