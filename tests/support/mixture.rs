//! Seeded LaTeX documents that mix the constructs, in the notation of `Writer`.

use super::sweep::{Sweep, Writer};

pub const PREAMBLE: &str = r"\usepackage{amsmath,amsthm,xcolor,lua-ul,lettrine}\usepackage[colorlinks]{hyperref}\makeindex\newmarks\word\def\proofname{PF}\geometry{paperheight=440pt,textheight=310pt}";

const INLINE: [&str; 12] = [
    "<25>",
    "<40>",
    r"<+>\hbox{W@}\footnote{N@ <^4> E@} <9>",
    r"<+><6> \hbox{W@}\footnote{N@ <^30> E@} <4>",
    r"<+>\hbox{W@}\write-1{[[@:\thepage]]}\label{[[@:}\index{[[@:} <8>",
    r"\textcolor{red}{<14>}",
    r"\href{https://example.org/}{<9>}",
    r"\underLine{<8>}",
    r"\emph{<7>}\marks\word{x}",
    r"<5> $\displaystyle\frac{1}{\sum 2}$ <5>",
    // With no colour of its own this note takes that of a link which runs past its line's end, with us or without.
    r"<+><12> \hbox{W@}\vadjust{\vbox to0pt{\vss\llap{\textcolor{black}{N@}\quad}\kern0pt}} <12>",
    r"<+><20> \hbox{W@}\marginpar{N@} <20>",
];

const BLOCKS: [&str; 14] = [
    "#.",
    "#.",
    "#.",
    "#.",
    "#.",
    r"# \[1+1=2\] #.",
    r"\begin{itemize}\item #.\item #.\end{itemize}",
    r"\begin{quote}#.\end{quote}",
    r"{\raggedright #.\par}",
    r"\subsection*{<3>}#.",
    r"\begin{proof}#.\end{proof}",
    r"\hangindent=20pt \hangafter=1 #.",
    r"\lettrine{Q}{} <30> #.",
    r"#.\begin{figure}[tb]\centering <^3>\end{figure}",
];

/// The comparison for these documents, with these options and more in the preamble.
pub fn sweep(options: &str, preamble: &str) -> Sweep {
    Sweep::latex(PREAMBLE, "")
        .with(|doc| doc.options(&format!("report,{options}")).preamble(preamble))
        .spaced()
        .height(27)
        .runs(2)
        .tracing_faults_at_the_foot()
        .excusing("Marginpar on page")
        .excusing("lettrine")
        .excusing("Label(s) may have changed")
}

pub fn document(seed: u64) -> String {
    let mut writer = Writer::new(seed);
    let mut random = fastrand::Rng::with_seed(seed);
    let mut template = String::new();
    for _ in 0..70 {
        for (index, part) in BLOCKS[random.usize(..BLOCKS.len())].split('#').enumerate() {
            let inline: Vec<&str> = (0..random.usize(1..4)).map(|_| INLINE[random.usize(..INLINE.len())]).collect();
            template += &if index == 0 { part.to_owned() } else { format!("<3> {}{part}", inline.join(" ")) };
        }
        template += "\n\n";
    }
    writer.write(&template)
}
