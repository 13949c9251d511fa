//! Documents in the four formats, and runs of the real engines on them.

use super::backend::{self, Backend};
use super::judge::{self, Verdict};
use super::pdf::{self, Column, Word};
use lua_widow_control::report::{Fault, Report};
use once_cell::sync::OnceCell;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use tempfile::TempDir;

/// Lines on a test page.
pub const LINES: usize = 16;

/// Debian 13 pairs its ConTeXt with an older LuaMetaTeX, and so stops at any rule, with or without us: the engine does
/// not say that the rule has no dashes.
const LMTX_RULES: &str = "\\ctxlua{local all = drivers.instances.pdf.flushers local rule = all.rule \
    function all.rule(n, h, v, r, w, t, kind, on, off, ...) rule(n, h, v, r, w, t, kind, on or 0, off or 0, ...) end}";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Latex,
    Plain,
    Optex,
    Context,
}

impl Format {
    pub fn command(self) -> &'static str {
        ["lualatex", "luatex", "optex", "context"][self as usize]
    }

    pub fn flags(self) -> &'static [&'static str] {
        if self == Self::Context { &["--once", "--nonstopmode"] } else { &["-interaction=nonstopmode"] }
    }

    pub fn heading(self, text: &str) -> String {
        match self {
            Self::Latex => format!("\\section*{{{text}}}"),
            Self::Plain => format!("\\beginsection {text}\\par"),
            Self::Optex => format!("\\nonum\\sec {text}\n"),
            Self::Context => format!("\\subject{{{text}}}"),
        }
    }

    pub fn new_page(self) -> &'static str {
        ["\\clearpage", "\\vfill\\eject", "\\vfill\\eject", "\\page"][self as usize]
    }

    pub fn note(self, text: &str) -> String {
        match self {
            Self::Plain => format!("\\footnote{{*}}{{{text}}}"),
            Self::Optex => format!("\\fnote{{{text}}}"),
            Self::Latex | Self::Context => format!("\\footnote{{{text}}}"),
        }
    }
}

/// Code that makes this step of every repair fail from now on, with an error or by a panic.
pub fn sabotage(step: &str, panics: bool) -> String {
    format!(r"\directlua{{require('lua-widow-control-core').session.sabotage('{step}', {panics})}}")
}

/// A document with rigid flush-bottom pages of sixteen lines, 260 points wide, and LaTeX's penalties in every format.
#[derive(Clone, Debug)]
pub struct Doc {
    pub format: Format,
    /// Every run is made on each of these, and must give the same. The first one's is returned.
    pub backends: &'static [Backend],
    pub class: String,
    /// `None` leaves the package out, but still expands fonts as it would.
    pub options: Option<String>,
    pub before: String,
    pub preamble: String,
    pub body: String,
    pub paragraphs: Vec<String>,
}

impl Doc {
    pub fn new(format: Format, body: impl Into<String>) -> Self {
        let (class, options) = ("\\documentclass{article}".to_owned(), Some(String::new()));
        Self {
            format,
            backends: backend::chosen(),
            class,
            options,
            before: String::new(),
            preamble: String::new(),
            body: body.into(),
            paragraphs: Vec::new(),
        }
    }

    /// A document that can be judged. A paragraph that starts with "# " is a heading.
    pub fn of(format: Format, paragraphs: &[String]) -> Self {
        let source = |text: &String| text.strip_prefix("# ").map_or(text.clone(), |title| format.heading(title));
        Self {
            paragraphs: paragraphs.to_vec(),
            ..Self::new(format, paragraphs.iter().map(source).collect::<Vec<_>>().join("\n\n"))
        }
    }

    pub fn options(&self, options: &str) -> Self {
        Self { options: Some(options.to_owned()), ..self.clone() }
    }

    pub fn class(&self, class: &str) -> Self {
        Self { class: format!("\\documentclass{class}"), ..self.clone() }
    }

    pub fn preamble(&self, preamble: &str) -> Self {
        Self { preamble: format!("{} {preamble}", self.preamble), ..self.clone() }
    }

    /// TeX code between the start of the document and its text.
    pub fn opening(&self, code: &str) -> Self {
        Self { body: format!("{code} {}", self.body), ..self.clone() }
    }

    /// Accepts any looseness. Pages this small have few paragraphs, and often no repair but a gappy one.
    pub fn at_any_cost(&self) -> Self {
        self.preamble(r"\ifdefined\lwcsetup\lwcsetup{max-cost=2147483647}\fi")
    }

    /// These keys with no page repair and no font expansion, so that only they change a line.
    pub fn with_only(&self, keys: &str) -> Self {
        self.options(&format!(
            "widowpenalty=0,orphanpenalty=0,brokenpenalty=0,fill=false,microtype=false,report,{keys}"
        ))
    }

    /// On a measure of 170 points, where hyphens and loose lines are common.
    pub fn narrow(&self) -> Self {
        self.opening(if self.format == Format::Context { r"\setuplayout[width=170pt]" } else { r"\hsize=170pt " })
    }

    /// Pages may end short.
    pub fn ragged(&self) -> Self {
        self.preamble(if self.format == Format::Context { r"\setupalign[bottom]" } else { r"\raggedbottom" })
    }

    /// Plain and OpTeX do not say, and are taken to be.
    pub fn two_sided(&self) -> Self {
        self.preamble(match self.format {
            Format::Latex => r"\geometry{twoside}",
            Format::Context => r"\setuppagenumbering[alternative=doublesided,location=]",
            Format::Plain | Format::Optex => "",
        })
    }

    pub fn on(&self, backend: Backend) -> Self {
        Self { backends: backend.alone(), ..self.clone() }
    }

    pub fn is_lmtx(&self) -> bool {
        self.backends == [Backend::Lmtx]
    }

    pub fn bare(&self) -> Self {
        Self { options: None, ..self.clone() }
    }

    /// The body starts on line 4.
    pub fn source(&self) -> String {
        let Self { class, before, preamble, body, .. } = self;
        let expansion = "\\expandglyphsinfont\\font 20 20 5 \\adjustspacing=2 ";
        let [setup, load, instead, start, end]: [String; 5] = match self.format {
            Format::Latex => [
                &*format!(
                    "{class}\\usepackage[paperwidth=420pt,paperheight=320pt,textwidth=260pt,textheight=190pt,centering,\
                     marginparwidth=45pt,marginparsep=8pt]{{geometry}}\\pagestyle{{empty}}\
                     \\makeatletter\\let\\ps@plain\\ps@empty\\makeatother\\parskip=0pt \\parindent=15pt \\flushbottom"
                ),
                "\\usepackage[@]{lua-widow-control}",
                "\\AddToHook{begindocument/before}{\\ifdefined\\microtypesetup\\else\\RequirePackage[protrusion=false]{microtype}\\fi}",
                "\\begin{document}\\frenchspacing",
                "\\end{document}",
            ]
            .map(str::to_owned),
            Format::Plain | Format::Optex => [
                &*format!(
                    "{}\\hsize=260pt \\vsize=190pt \\ifdefined\\pagewidth\\pagewidth=420pt \\pageheight=340pt \\fi\\parskip=0pt \\parindent=15pt \\nopagenumbers\
                     \\widowpenalty=150 \\clubpenalty=150 ",
                    if self.format == Format::Optex { "\\fontfam[lm]" } else { "" }
                ),
                if self.format == Format::Optex { "\\load[lua-widow-control]\\lwcsetup{@}" } else { "\\input lua-widow-control \\lwcsetup{@}" },
                expansion,
                "\\frenchspacing",
                "\\bye",
            ]
            .map(str::to_owned),
            Format::Context => [
                "\\definepapersize[test][width=420pt,height=320pt]\\setuppapersize[test]\\setuppagenumbering[location=]\
                 \\def\\defaultwidowpenalty{150}\\def\\defaultclubpenalty{150}\\setupalign[line]\\widowpenalty=150 \\clubpenalty=150 ",
                "\\usemodule[lua-widow-control]\\setuplwc[@]",
                "\\definefontfeature[default][default][expansion=quality]\\setupalign[hz]",
                "\\setupbodyfont[modern,10pt]\\setupinterlinespace[line=12pt]\\setupspacing[packed]\\setupindenting[yes,15pt]\
                 \\setuplayout[width=260pt,backspace=80pt,header=0pt,footer=0pt,lines=16]\\starttext",
                "\\stoptext",
            ]
            .map(str::to_owned),
        };
        let absent = || format!("{instead}\\let\\lwcenable\\relax\\let\\lwcdisable\\relax");
        let load = self.options.as_ref().map_or_else(absent, |options| load.replace('@', options));
        let mend = if self.is_lmtx() { LMTX_RULES } else { "" };
        format!("{setup}{mend} {before}\n{load} {preamble}\n{start}\n{body}\n\n{end}\n")
    }

    /// Typesets it, whatever comes of it.
    pub fn attempt_in(&self, folder: &Path) -> Run {
        fs::write(folder.join("doc.tex"), self.source()).unwrap();
        let typeset = |backend: Backend, folder: &Path| {
            let run = Run::new(backend.command(self.format).args(self.format.flags()).arg("doc.tex"), folder, "doc");
            assert!(run.summary().is_none() || run.backend() == Some(backend.module()), "{backend:?} has not run");
            assert!(backend != Backend::Lmtx || run.log.contains(" LMTX "), "LuaMetaTeX has not run");
            Run { paragraphs: self.paragraphs.clone(), ..run }
        };
        let others = if self.options.is_some() { &self.backends[1..] } else { &[] };
        let twins = Vec::from_iter(others.iter().map(|&backend| {
            let copy = backend::copy_of(folder);
            typeset(backend, copy.path()).owning(copy)
        }));
        let run = typeset(self.backends[0], folder);
        twins.iter().for_each(|twin| backend::assert_alike(&run, twin));
        run
    }

    pub fn attempt(&self) -> Run {
        let folder = tempfile::tempdir().unwrap();
        self.attempt_in(folder.path()).owning(folder)
    }

    pub fn run_in(&self, folder: &Path) -> Run {
        self.attempt_in(folder).checked(self.options.is_some())
    }

    pub fn run(&self) -> Run {
        self.runs(1)
    }

    /// Typesets until no rerun is asked for, which must be by the third run.
    pub fn settle_in(&self, folder: &Path) -> Run {
        let mut runs = (0..3).map(|_| self.run_in(folder));
        runs.find(|run| !run.asks_for_rerun()).expect("the plan settles within three runs")
    }

    pub fn settle(&self) -> Run {
        let folder = tempfile::tempdir().unwrap();
        self.settle_in(folder.path()).owning(folder)
    }

    /// The last of several runs in one folder.
    pub fn runs(&self, count: usize) -> Run {
        let folder = tempfile::tempdir().unwrap();
        (1..count).for_each(|_| drop(self.run_in(folder.path())));
        self.run_in(folder.path()).owning(folder)
    }
}

pub struct Run {
    pub status: Option<i32>,
    pub log: String,
    /// The job's files are this with an extension.
    pub stem: PathBuf,
    pub paragraphs: Vec<String>,
    /// The PDF is read only once, when it is first asked for.
    words: OnceCell<Vec<Vec<Word>>>,
    _folder: Option<TempDir>,
}

impl Run {
    pub fn new(command: &mut Command, folder: &Path, job: &str) -> Self {
        command.current_dir(folder).env("max_print_line", "9999").stdin(Stdio::null());
        let output = command.output().unwrap_or_else(|error| panic!("cannot run {command:?}: {error}"));
        let stem = folder.join(job);
        let log = fs::read(format!("{}.log", stem.display())).unwrap_or([output.stdout, output.stderr].concat());
        Self {
            status: output.status.code(),
            log: String::from_utf8_lossy(&log).into_owned(),
            stem,
            paragraphs: Vec::new(),
            words: OnceCell::new(),
            _folder: None,
        }
    }

    pub fn owning(self, folder: TempDir) -> Self {
        Self { _folder: Some(folder), ..self }
    }

    /// Fails unless the run was clean, and one of our modules ran in it if it should have.
    pub fn checked(self, is_ours: bool) -> Self {
        if let Some(keep) = std::env::var_os("LWC_KEEP") {
            let name = format!("{}-{is_ours}", std::thread::current().name().unwrap_or("run").replace(':', "_"));
            for extension in ["tex", "log", "pdf"] {
                let _ = fs::copy(self.file(extension), Path::new(&keep).join(format!("{name}.{extension}")));
            }
        }
        assert_eq!(self.status, Some(0), "{}", self.errors());
        assert_eq!(self.summary().is_some(), is_ours, "only our modules write the summary:\n{}", self.errors());
        self
    }

    pub fn errors(&self) -> String {
        let start = ["\n!", "tex error", "lua error"].iter().find_map(|mark| self.log.find(mark));
        let lines: Vec<&str> = self.log[start.unwrap_or(0)..].lines().collect();
        if start.is_some() { &lines[..lines.len().min(7)] } else { &lines[lines.len().saturating_sub(14)..] }.join("\n")
    }

    pub fn file(&self, extension: &str) -> PathBuf {
        format!("{}.{extension}", self.stem.display()).into()
    }

    pub fn summary(&self) -> Option<&str> {
        self.log
            .lines()
            .filter_map(|line| line.strip_prefix("lua-widow-control: "))
            .find(|line| line.contains(" repaired, "))
    }

    pub fn asks_for_rerun(&self) -> bool {
        self.log.contains("Rerun to get the planned")
    }

    /// The one that the log names.
    pub fn backend(&self) -> Option<Backend> {
        Backend::ALL.into_iter().find(|it| self.log.contains(&format!("Info: The {} module runs.", it.name())))
    }

    pub fn repaired(&self) -> usize {
        self.summary().unwrap().split(' ').next().unwrap().parse().unwrap()
    }

    /// Breaks repaired, and paragraphs set by plan.
    pub fn changes(&self) -> usize {
        let planned = self.summary().unwrap().rsplit("; ").next().filter(|part| part.ends_with("set by plan."));
        self.repaired() + planned.map_or(0, |part| part.split(' ').next().unwrap().parse().unwrap())
    }

    /// Our warnings, without their heading, and up to the first line break that they ask for.
    pub fn warnings(&self) -> Vec<&str> {
        self.log.lines().filter_map(|line| line.strip_prefix("Package lua-widow-control Warning: ")).collect()
    }

    /// The pages on which TeX has found a column too full.
    pub fn overfull_pages(&self) -> Vec<usize> {
        let page = |rest: &str| {
            rest.split('[').skip(1).find_map(|it| it.split([']', '{', '<', ' ', '\n']).next()?.parse().ok())
        };
        self.log.split("Overfull \\vbox").skip(1).map(|rest| page(rest).unwrap()).collect()
    }

    pub fn report(&self) -> Report {
        serde_json::from_slice(&fs::read(self.file("lwc.json")).unwrap()).unwrap()
    }

    /// The physical pages on which the report has this fault left.
    pub fn reported(&self, fault: Fault) -> Vec<usize> {
        let breaks = self.report().breaks.into_iter().filter(|entry| entry.remaining.contains(&fault));
        breaks.map(|entry| entry.physical_page as usize).collect()
    }

    /// The exit code of `lwc check`, and what it says.
    pub fn check(&self) -> (Option<i32>, String) {
        let output = super::installed::lwc().arg("check").arg(&self.stem).output().unwrap();
        (output.status.code(), String::from_utf8_lossy(&output.stdout).into_owned())
    }

    pub fn words(&self) -> Vec<Vec<Word>> {
        self.words.get_or_init(|| pdf::words(&self.file("pdf"))).clone()
    }

    /// The columns of the body text, which has small letters.
    pub fn columns(&self) -> Vec<Column> {
        pdf::columns(&self.words(), |word| word.text.contains(|c: char| c.is_ascii_lowercase()) && word.text != "inf")
    }

    pub fn verdict(&self) -> Verdict {
        judge::judge(&self.columns(), &self.paragraphs, LINES).unwrap()
    }
}

/// Makes a module with one test for each format.
macro_rules! in_each_format {
    ($(fn $name:ident($format:ident) $body:block)*) => {$(
        mod $name {
            use super::*;
            fn check($format: Format) $body
            #[test] fn latex() { check(Format::Latex) }
            #[test] fn plain() { check(Format::Plain) }
            #[test] fn optex() { check(Format::Optex) }
            #[test] fn context() { check(Format::Context) }
        }
    )*};
}
