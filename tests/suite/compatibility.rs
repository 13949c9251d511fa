//! Other people's packages and constructs, each swept across a page break. docs/compatibility.md mirrors this file.
//!
//! In a construct, `<40>` is forty words of prose and `<*6|text*>` is its text six times. `@` is a number that `<+>`
//! steps, so `<+>W@\footnote{N@}` makes a word `W1` and a note `N1`, which the sweep expects on one page.

use crate::support::pdf;
use crate::support::prose::book;
use crate::support::sweep::{Faults, Own, Sweep, Swept};
use crate::support::tex::{Doc, Format, LINES, Run};

const TEXT: &str = "<75>.";
const STRETCHED: &str = "Underfull \\vbox";

/// The package goes before ours instead of after it.
fn loaded_first(sweep: Sweep, code: &'static str) -> Sweep {
    sweep.with(|doc| Doc { before: code.to_owned(), ..doc })
}

/// The left and right edges of each word that starts with this, without doubles.
fn edges(run: &Run, start: &str) -> [Vec<i64>; 2] {
    let words = run.words().concat();
    let words = words.iter().filter(|word| word.text.starts_with(start));
    let distinct =
        |edges: Vec<f64>| Vec::from_iter(std::collections::BTreeSet::from_iter(edges.iter().map(|x| x.round() as i64)));
    [distinct(words.clone().map(|word| word.left).collect()), distinct(words.map(|word| word.right).collect())]
}

fn said_once(run: &Run, text: &str) {
    assert_eq!(run.log.matches(text).count(), 1, "{text}");
}

fn font_colour(renderer: &str) {
    let font = format!(r"\usepackage{{fontspec}}\setmainfont{{Latin Modern Roman}}[Color=AA0033,Renderer={renderer}]");
    let Swept { ours, .. } = &Sweep::latex(&font, TEXT).check();
    assert!(pdf::spans(&ours.file("pdf")).iter().all(|span| span.colour != "#000000"));
}

#[test]
fn font_colour_in_the_node_renderer() {
    font_colour("Node");
}

#[test]
fn font_colour_in_harfbuzz() {
    font_colour("HarfBuzz");
}

#[test]
fn end_signs_and_attributions_stay_at_the_margin() {
    let proof = r"\begin{proof}[\textup{pf}] <70>\end{proof}";
    let attribution = r"<72>\unskip\nobreak\hfill\penalty50\quad\hbox{}\nobreak\hfill\hbox{QQq.}";
    for template in [proof, attribution, r"<72>\nobreak\hfil\hbox{ QQq.}{\parfillskip=0pt\par}"] {
        for options in ["report", "report,strategy=classic"] {
            let sweep = Sweep::latex(r"\usepackage{amsthm}\renewcommand\qedsymbol{QQq.}", template)
                .with(|doc| doc.options(options));
            assert_eq!(edges(&sweep.spaced().check().ours, "QQ")[1], [339], "{template}");
        }
    }
}

#[test]
fn bigfoot() {
    let preamble = r"\usepackage{bigfoot}\DeclareNewFootnote{default}\DeclareNewFootnote{B}[Alph]\MakePerPage{footnoteB}\def\thefootnoteB{*}";
    let template = r"<+><40> W@ \footnote{N@ <^5>\footnoteB{<^3>} <^2> E@} <35>.";
    let report =
        Sweep::latex(preamble, template).spaced().own(Own::Either).faults(Faults::Listed).check().ours.report();
    // bigfoot has TeX break some pages several times, and those are no further pages.
    assert!(report.breaks.is_sorted_by(|a, b| a.physical_page < b.physical_page));
}

#[test]
fn lineno_is_left_alone_with_one_warning() {
    let doc = Doc::of(Format::Latex, &book(1, 60)).preamble(r"\usepackage{lineno}\linenumbers");
    let run = doc.run();
    assert!(matches!(run.warnings()[..], [only] if only.starts_with("Numbered lines")), "{:?}", run.warnings());
    assert_eq!(run.words(), doc.bare().opening(r"\widowpenalty1 \clubpenalty1 \brokenpenalty1 ").run().words());
}

#[test]
fn pages_after_numbered_lines_are_repaired() {
    let sweep = Sweep::latex(
        r"\usepackage{lineno}",
        r"\begin{linenumbers}<30>.\par\end{linenumbers}\clearpage <70>.\par <*5|<3>.\par *><60>.",
    );
    sweep.spaced().own(Own::Either).faults(Faults::Fewer).excusing("Numbered lines").check();
}

#[test]
fn chapter_openings_in_a_flush_bottom_book() {
    let preamble = r"\flushbottom\makeatletter\def\@makeschapterhead#1{\vspace*{20pt}{\parindent0pt\Large#1\par\nobreak}\vskip20pt}\makeatother";
    let mut body = String::new();
    let mut writer = crate::support::sweep::Writer::new(7);
    for words in (20..130).step_by(4) {
        body += &writer.write(&format!("\\chapter*{{<3>}}<{words}>.\n\n<60>.\n\n<45>.\n\n<80>.\n\n"));
    }
    let sweep = Sweep::latex(preamble, "").with(|doc| doc.class("[openany]{book}")).spaced().excusing(STRETCHED);
    assert!(sweep.compare(&body).ours.changes() >= 8);
}

#[test]
fn floats() {
    for place in ["t", "b", "h"] {
        let template =
            format!(r"<*2|<+><28> W@ \footnote{{N@}} *>\begin{{figure}}[{place}]\centering <^3>\end{{figure}} <20>.");
        Sweep::latex(r"\def\floatpagefraction{0}", &template).spaced().own(Own::Either).check();
    }
}

#[test]
fn margin_notes() {
    let sweep =
        Sweep::latex("", r"<*2|<+><30> \hbox{W@}\marginpar{N@} *><15>.").with(|doc| doc.class("[twoside]{article}"));
    let run = sweep.check().ours;
    for (page, words) in (1..).zip(run.words()) {
        assert!(
            words.iter().filter(|word| word.text.starts_with('N')).all(|word| (word.left > 200.0) == (page % 2 == 1))
        );
    }
}

#[test]
fn longtable() {
    let template = r"\begin{longtable}{ll}<*5|<+>W@ <2>. & N@ <2>.\\ *>\end{longtable} <50>.";
    Sweep::latex(r"\usepackage{longtable}", template).spaced().own(Own::Either).runs(2).check();
}

#[test]
fn enlarged_pages() {
    Sweep::latex("", r"<35> \enlargethispage{\baselineskip}<40>.").height(17).spaced().check();
    Sweep::latex("", r"\enlargethispage{\baselineskip}<75>.").height(17).spaced().check();
}

#[test]
fn display_maths() {
    let template = r"<45> \begin{equation*}1+1=2\end{equation*} <40> \begin{align*}1&=1\\2&=2\end{align*} <30>.";
    Sweep::latex(r"\usepackage{amsmath}", template).spaced().check();
}

#[test]
fn lists_and_quotations_keep_their_margins() {
    let list = r"\begin{itemize}\item <*44|qq *>qq.\item <*59|qq *>qq.\end{itemize}";
    for template in [list, r"\begin{quotation}<*74|qq *>qq.\end{quotation}"] {
        let swept = Sweep::latex("", template).always_full().spaced().check();
        let span = |run| edges(run, "qq").map(|edges| (edges[0], edges[edges.len() - 1]));
        assert_eq!((span(&swept.ours)[0].0, span(&swept.ours)[1].1), (span(&swept.bare)[0].0, span(&swept.bare)[1].1));
    }
}

#[test]
fn verse_keeps_its_lines() {
    Sweep::latex("", r"\begin{verse}<*7|qq qq qq qq qq qq qq qq qq qq qq qq qq qq.\\ *>qq.\end{verse}")
        .spaced()
        .own(Own::Untouched)
        .check();
}

#[test]
fn ragged_and_centred_text_keeps_its_spaces() {
    for shape in ["raggedright", "centering", "raggedleft"] {
        let run = Sweep::latex("", &format!(r"{{\{shape} <*69|<1> q *>end.\par}}")).check().ours;
        for line in run.columns().iter().flat_map(|column| &column.lines).filter(|line| line.text().contains(" q ")) {
            assert!(line.spacing() < 1.05, "'{}'", line.text());
            let (left, right) = (line.left() - 79.7, 338.7 - line.right());
            let offset = [left, left - right, right]
                [["raggedright", "centering", "raggedleft"].iter().position(|it| *it == shape).unwrap()];
            assert!(offset.abs() < 1.0, "'{}' is not {shape}", line.text());
        }
    }
}

#[test]
fn shapes_are_kept() {
    let shapes = [r"\parshape 3 60pt 200pt 30pt 230pt 0pt 260pt \noindent", r"\hangindent=40pt \hangafter=2 \noindent"];
    for (shape, indents) in shapes.into_iter().zip([[60.0, 30.0, 0.0], [0.0, 0.0, 40.0]]) {
        let lines = Sweep::latex("", &format!("{shape} qq <70>."))
            .check()
            .ours
            .columns()
            .into_iter()
            .flat_map(|column| column.lines);
        let lines: Vec<_> = lines.collect();
        let openings: Vec<_> = lines.windows(3).filter(|three| three[0].text().starts_with("qq")).collect();
        assert_eq!(openings.len(), 32);
        for three in openings {
            assert!(
                three.iter().zip(indents).all(|(line, indent)| (line.left() - 79.7 - indent).abs() < 1.0),
                "{}",
                three[0].text()
            );
        }
    }
}

#[test]
fn a_shape_continues_after_a_display() {
    let template = r"\hangindent=40pt \hangafter=-2 <15> $$1=1$$ qq <70>.";
    assert_eq!(edges(&Sweep::latex("", template).spaced().check().ours, "qq")[0], [80]);
}

#[test]
fn lettrine() {
    Sweep::latex(r"\usepackage{lettrine}", r"\lettrine[lines=3]{Q}{} <70>.").always_full().spaced().check();
}

#[test]
fn wrapfig() {
    let template = r"\begin{wrapfigure}[3]{r}{60pt}\rule{50pt}{10pt}\end{wrapfigure} <70>.";
    Sweep::latex(r"\usepackage{wrapfig}", template).excusing("wrapfig").check();
}

#[test]
fn an_authors_looseness_stands() {
    said_once(
        &Sweep::latex("", r"\looseness=1 <75>.").own(Own::Untouched).check().ours,
        "that set \\looseness are left untouched",
    );
}

#[test]
fn last_line_fit() {
    let swept =
        Sweep::latex(r"\usepackage[expansion=false,protrusion=false]{microtype}\lastlinefit=1000", "<75> qq.").check();
    let lines: Vec<_> = swept.ours.columns().into_iter().flat_map(|column| column.lines).collect();
    let is_measurable = |last: &pdf::Line| last.text().ends_with("qq.") && last.words.len() > 3 && last.right() < 335.0;
    let ends: Vec<_> = lines.windows(2).filter(|pair| is_measurable(&pair[1])).collect();
    assert!(ends.len() >= 16 && ends.iter().any(|pair| (pair[1].spacing() - 1.0).abs() > 0.1), "{}", ends.len());
    for pair in ends {
        assert!((pair[0].spacing() - pair[1].spacing()).abs() < 0.05, "'{}'", pair[1].text());
    }
}

#[test]
fn tall_inline_maths() {
    Sweep::latex("", r"<*4|<16> $\displaystyle\frac{1}{\sum 2}$ *><8>.").spaced().check();
}

#[test]
fn links_labels_and_index_entries() {
    let template = r"<*3|<+><10> \hbox{W@}\label{[[@:}\index{[[@:} \href{https://example.org/}{<12>} *>end.";
    let swept = Sweep::latex(r"\usepackage[colorlinks]{hyperref}\makeindex", template).runs(2).check();
    assert!(pdf::spans(&swept.ours.file("pdf")).iter().any(|span| span.is_link));
}

#[test]
fn xcolor() {
    Sweep::latex(r"\usepackage{xcolor}", r"<20> \textcolor{red}{<25>} <10> {\color{blue}<20>}.").check();
}

#[test]
fn luacolor() {
    Sweep::latex(r"\usepackage{xcolor,luacolor}", r"{\color{blue}<20> \textcolor{red}{<25>} <30>.\par}").check();
}

#[test]
fn lua_ul() {
    // A line that has underlined words must have an underline. The log counts both as pages go out.
    let count = r"\directlua{luatexbase.add_to_callback('pre_output_filter', function(head)
        for line in node.traverse_id(0, head) do local q, rule = false, false
            for n in node.traverse(line.list) do q = q or n.char == 113 and n.next.char == 113 rule = rule or n.leader end
            if q then texio.write_nl('log', rule and 'UNDERLINED' or 'BARE') end
        end return true end, 'count')}";
    let run = Sweep::latex(
        &format!(r"\usepackage{{lua-ul}}{}", count.replace('\n', " ")),
        r"<15> \underLine{<*30|qq *>}<40>.",
    )
    .check()
    .ours;
    assert!(run.log.contains("UNDERLINED") && !run.log.contains("BARE"));
}

#[test]
fn the_authors_own_microtype() {
    Sweep::latex(r"\usepackage[protrusion=true,stretch=30,shrink=10]{microtype}", TEXT).check();
    loaded_first(Sweep::latex("", TEXT), r"\usepackage[expansion=false]{microtype}").check();
}

#[test]
fn german() {
    let template = r#"<*5|<6> der schiff"-fahrtsgesellschaft zu"cker"|bäcker "`größe"' donaudampfschiff *>ende."#;
    Sweep::latex(r"\usepackage[ngerman]{babel}\tolerance=2000", template).excusing("full \\hbox").check();
}

#[test]
fn right_to_left() {
    let preamble =
        r"\usepackage[english,bidi=basic]{babel}\babelprovide[import]{hebrew}\babelfont[hebrew]{rm}{DejaVu Sans}";
    let template =
        r"\begin{otherlanguage}{hebrew}<*11|שלום עולם זה ספר קטן מאוד על ים *>\hbox{סוף}\par\end{otherlanguage}";
    let run = Sweep::latex(preamble, template).always_full().spaced().check().ours;
    // Last lines start at the right margin, so the last word lies left of the others.
    let ends = run.words().into_iter().flat_map(|page| {
        let last = page.iter().filter(|word| word.text.contains('ף')).cloned().collect::<Vec<_>>();
        last.into_iter().map(move |end| {
            page.iter().filter(|word| (word.bottom - end.bottom).abs() < 3.0).map(|word| word.right).fold(0.0, f64::max)
        })
    });
    let ends: Vec<f64> = ends.collect();
    assert!(ends.len() == 32 && ends.iter().all(|right| (right - 338.7).abs() < 1.0), "{ends:?}");
}

fn sections(class: &str, preamble: &str) {
    let template = r"\subsection*{<*14|qq *><6>}";
    let sweep = Sweep::latex(preamble, template).with(|doc| doc.class(class).preamble(r"\raggedbottom"));
    let run = sweep.spaced().own(Own::Untouched).check().ours;
    assert!(run.columns().iter().all(|column| !column.lines.last().unwrap().text().contains("qq")));
}

#[test]
fn memoir() {
    sections("{memoir}", "");
}

#[test]
fn koma_script() {
    sections("[10pt]{scrartcl}", "");
}

#[test]
fn titlesec() {
    sections("{article}", r"\usepackage{titlesec}\titleformat{\subsection}[block]{\bfseries\filcenter}{}{0pt}{}");
}

#[test]
fn chapter_titles_are_never_candidates() {
    let watch = r"\directlua{function lwc.paragraph_cost(d, l, _, _, head)
        for line in node.traverse_id(0, head) do for g in node.traverse_glyph(line.list) do
            if g.char == 81 then texio.write_nl('log', 'TITLE') end end end return d / math.sqrt(l) end}";
    let mut writer = crate::support::sweep::Writer::new(7);
    let chapter = |index: usize| {
        writer.write(&format!(
            "\\chapter{}{{<*{}|Q a *>}}<*4|<{}>.\\par *>",
            ["", "*"][index % 2],
            5 + index % 9,
            30 + index
        ))
    };
    let body: String = (0..45).map(chapter).collect();
    for class in ["{book}", "{memoir}", "[10pt]{scrbook}"] {
        let doc = Doc::new(Format::Latex, &body).class(class).preamble(&watch.replace('\n', " "));
        let run = doc.preamble(r"\geometry{paperheight=500pt,textheight=370pt}").options("strategy=classic").run();
        assert!(run.repaired() >= 3 && !run.log.contains("TITLE"), "{class}");
    }
}

#[test]
fn selnolig_and_linebreaker_in_either_order() {
    let packages =
        r"\usepackage[english]{babel}\usepackage{fontspec}\usepackage[english]{selnolig}\usepackage{linebreaker}";
    let template = "<*6|<10> shelfful halflife *>end.";
    Sweep::latex(packages, template).check();
    loaded_first(Sweep::latex("", template), packages).check();
}

#[test]
fn a_filter_added_after_ours_still_counts() {
    let filter = r"\directlua{luatexbase.add_to_callback('pre_linebreak_filter', function(head)
        for g in node.traverse_glyph(head) do if g.char == 106 then g.char = 122 end end return true end, 'late')}";
    let late = Sweep::latex("", "<*15|<4> j *>end.").with(|doc| doc.opening(&filter.replace('\n', " ")));
    late.check();
}

#[test]
fn multicols_inside_a_page() {
    let template = r"\begin{multicols}{2}\sloppy <40>.\par <25>.\par <33>.\end{multicols}";
    let sweep = Sweep::latex(r"\usepackage{multicol}\hbadness=10000", template);
    sweep.spaced().faults(Faults::Fewer).excusing(STRETCHED).check();
}

#[test]
fn column_breaks_in_multicols_are_repaired() {
    for (columns, width, seed) in [(2, 530, 9), (3, 800, 9), (2, 530, 12)] {
        let wide = format!(r"\usepackage{{multicol}}\geometry{{paperwidth=900pt,textwidth={width}pt}}");
        let doc = Doc::of(Format::Latex, &book(seed, 200)).preamble(&wide).at_any_cost();
        let doc = Doc { body: format!("\\begin{{multicols}}{{{columns}}}{}\\end{{multicols}}", doc.body), ..doc };
        let (bare, verdict) = (doc.bare().run().verdict(), doc.run().verdict());
        assert!(bare.lone() >= 6 && verdict.lone() == 0 && verdict.off_grid.is_empty(), "{bare:?}\n{verdict:?}");
        assert!(verdict.short.len() < columns && verdict.long.is_empty(), "{verdict:?}");
    }
}

#[test]
fn notes_in_multicols_stay_with_their_marks() {
    let mut writer = crate::support::sweep::Writer::new(2);
    let body = writer
        .write(r"\begin{multicols}{2}<*40|<+><30> W@ \footnote{N@} <25>.\par <45>.\par <62>.\par *>\end{multicols}");
    let sweep = Sweep::latex(r"\usepackage{multicol}\geometry{paperwidth=600pt,textwidth=530pt}", "");
    let run = sweep.spaced().excusing("multicol").excusing(STRETCHED).compare(&body).ours;
    assert!(run.warnings().iter().any(|warning| warning.contains("the columns have footnotes")));
}

#[test]
fn paracol() {
    let template = r"\begin{paracol}{2}\sloppy <40>.\par <20>.\switchcolumn <^25>\end{paracol}";
    Sweep::latex(r"\usepackage{paracol}\hbadness=10000", template).spaced().always_full().own(Own::Either).check();
}

#[test]
fn breakable_tcolorbox() {
    let template = r"\begin{tcolorbox}[breakable]\sloppy <60>.\end{tcolorbox}";
    let swept = Sweep::latex(r"\usepackage[breakable]{tcolorbox}", template)
        .spaced()
        .own(Own::Untouched)
        .faults(Faults::Fewer)
        .check();
    said_once(&swept.ours, "Breakable tcolorboxes are left untouched");
}

#[test]
fn flushend() {
    let doc = Doc::of(Format::Latex, &book(4, 61)).class("[twocolumn]{article}");
    let run = doc.preamble(r"\geometry{paperwidth=600pt,textwidth=500pt}\usepackage{flushend}").run();
    let (columns, verdict) = (run.columns(), run.verdict());
    let [left, right] = &columns[columns.len() - 2..] else { unreachable!() };
    assert!(run.repaired() >= 4 && left.page == right.page && left.lines.len().abs_diff(right.lines.len()) <= 2);
    assert!(verdict.widows.iter().chain(&verdict.orphans).all(|&column| column == columns.len() - 1), "{verdict:?}");
}

#[test]
fn widows_and_orphans_finds_nothing() {
    let doc = Doc::of(Format::Latex, &book(1, 90)).preamble(r"\usepackage{widows-and-orphans}").at_any_cost();
    let complaints = |run: &Run| run.log.matches("widows-and-orphans Warning").count();
    let run = doc.run();
    assert!(complaints(&doc.bare().run()) >= 4 && complaints(&run) == 0 && run.verdict().faulty() == 0);
}

#[test]
fn tagged_pdf() {
    let class = r"\DocumentMetadata{testphase=phase-II}\documentclass{article}";
    let swept =
        Sweep::latex("", r"<30> \emph{<10>} <35>.").with(|doc| Doc { class: class.to_owned(), ..doc }).runs(2).check();
    let tagged = |run: &Run| pdf::tagged_text(&run.file("pdf"));
    assert!(tagged(&swept.ours).len() > 10_000 && tagged(&swept.ours) == tagged(&swept.bare));
}

#[test]
fn context_grid() {
    let template = r"<30> $\displaystyle{1\over 2}$ <45>.";
    let swept = Sweep::new(Format::Context, r"\setuplayout[grid=yes]", template).spaced().check();
    for pair in swept.ours.columns().iter().flat_map(|column| column.lines.windows(2)) {
        let lines = (pair[1].y() - pair[0].y()) / crate::support::judge::LEADING;
        assert!((lines - lines.round()).abs() < 0.01, "'{}'", pair[1].text());
    }
    let doc = Doc::of(Format::Context, &book(1, 90)).preamble(r"\setuplayout[grid=yes]");
    assert_eq!(doc.options("stretch=false").at_any_cost().run().verdict().faulty(), 0);
}

#[test]
fn context_descriptions() {
    let sweep = Sweep::new(
        Format::Context,
        r"\definedescription[term][alternative=hanging,width=40pt]",
        r"\startterm{QQ}<70>.\stopterm",
    );
    assert_eq!(edges(&sweep.spaced().check().ours, "QQ")[0].len(), 1);
}

#[test]
fn context_colours_and_columns() {
    Sweep::new(Format::Context, "", r"<20> \color[red]{<25>} \underbar{<10>} <20>.").check();
    let columns = r"\startcolumns[n=2,distance=40pt]\setupalign[verytolerant,stretch]<44>.\par <30>.\stopcolumns";
    // LMTX itself sets a line too many below columns.
    let height = LINES + usize::from(Doc::new(Format::Context, "").is_lmtx());
    let swept = Sweep::new(Format::Context, "", columns)
        .spaced()
        .height(height)
        .own(Own::Untouched)
        .faults(Faults::Listed)
        .excusing("full \\")
        .check();
    said_once(&swept.ours, "in ConTeXt's columns");
}

#[test]
fn balanced_columns_are_repaired_and_stay_balanced() {
    let wide = r"\usepackage{multicol}\geometry{paperwidth=900pt,textwidth=530pt}";
    let parts: Vec<Vec<String>> = (0..40).map(|seed| book(seed, 3)).collect();
    let page =
        |part: &Vec<String>| format!("\\begin{{multicols}}{{2}}{}\\end{{multicols}}\\clearpage\n", part.join("\n\n"));
    let doc = Doc { body: parts.iter().map(page).collect(), ..Doc::of(Format::Latex, &parts.concat()) }.preamble(wide);
    let run = doc.options("report").at_any_cost().run();
    let left = run.report().breaks.iter().map(|entry| entry.remaining.len()).sum::<usize>();
    assert!(run.verdict().lone() == left && 2 * left < doc.bare().run().verdict().lone(), "{:?}", run.verdict());
    assert!(run.columns().chunks(2).all(|pair| (0..=1).contains(&(pair[0].lines.len() - pair[1].lines.len()))));
}
