//! `lwc doctor`: what TeX finds, and how to mend what is wrong.

use crate::error::{Error, Result};
use crate::launch;
use crate::tree::Tree;
use std::path::Path;
use std::process::{Command, ExitCode, Stdio};

/// Each format's command, its file of the package, and a document that loads it.
const FORMATS: [(&str, &str, &str); 4] = [
    (
        "lualatex",
        "lua-widow-control.sty",
        r"\documentclass{article}\usepackage{lua-widow-control}\begin{document}x\end{document}",
    ),
    ("luatex", "lua-widow-control.tex", r"\input lua-widow-control x\bye"),
    ("optex", "lua-widow-control.opm", r"\load[lua-widow-control]x\bye"),
    ("context", "t-lua-widow-control.mkiv", r"\usemodule[lua-widow-control]\starttext x\stoptext"),
];

#[derive(Clone, Copy)]
enum Module {
    Native,
    Portable,
}

#[derive(Default)]
struct Findings {
    has_problem: bool,
}

impl Findings {
    fn say(&mut self, verdict: &str, text: &str) -> Result<()> {
        self.has_problem |= verdict == "PROBLEM";
        crate::print(&format!("{verdict:8} {}\n", text.replace('\n', "\n         "))).map(drop)
    }
}

pub fn run() -> Result<ExitCode> {
    let mut findings = Findings::default();
    let tree = match Tree::find() {
        Ok(tree) => tree,
        Err(error) => return findings.say("PROBLEM", &error.to_string()).map(|()| ExitCode::FAILURE),
    };
    findings.say("ok", &format!("launcher {} in {}", env!("CARGO_PKG_VERSION"), tree.root.display()))?;
    let library = tree.library();
    if library.is_file() {
        findings.say("ok", &format!("library {}", library.display()))?;
    } else {
        findings.say(
            "PROBLEM",
            &format!("library {} is missing\nRun 'make install' or unpack the zip again.", library.display()),
        )?;
    }
    let portable = tree.portable_module();
    if portable.is_file() {
        findings.say("ok", &format!("portable module {}", portable.display()))?;
    } else {
        let advice = "Documents need the launcher or --shell-escape. 'make portable' says what it lacks.";
        findings.say("note", &format!("portable module {} is missing\n{advice}", portable.display()))?;
    }
    match first_line(Command::new("luatex").arg("--version")) {
        Some(version) => findings.say("ok", &format!("engine {}", version.trim_start_matches("This is ")))?,
        None => findings
            .say("PROBLEM", "no engine: luatex is not on the PATH\nInstall TeX Live (Debian: texlive-luatex).")?,
    }
    let scratch = tempfile::tempdir().map_err(|error| Error::Write(std::env::temp_dir(), error))?;
    for format in FORMATS {
        try_format(&mut findings, &tree, format, Module::Native, scratch.path())?;
    }
    // MkIV always allows the native module, and LMTX never does.
    let has_lmtx = first_line(Command::new("luametatex").arg("--version")).is_some();
    for format in FORMATS.into_iter().filter(|(engine, ..)| (*engine != "context" || has_lmtx) && portable.is_file()) {
        try_format(&mut findings, &tree, format, Module::Portable, scratch.path())?;
    }
    let found = first_line(Command::new("kpsewhich").args(["-progname=lualatex", FORMATS[0].1]));
    if !found.as_ref().is_some_and(|path| is_in(&tree, path)) {
        let (found, root) = (found.unwrap_or("no package of this name".into()), tree.root.display());
        let advice = format!("For a plain 'lualatex', install into TEXMFHOME or set TEXMFHOME={root}");
        findings.say("note", &format!("without the launcher TeX finds {found}\n{advice}"))?;
    }
    Ok(ExitCode::from(u8::from(findings.has_problem)))
}

/// Typesets a tiny document, which alone shows that package, module and engine fit together.
fn try_format(
    findings: &mut Findings,
    tree: &Tree,
    (engine, file, document): (&str, &str, &str),
    module: Module,
    folder: &Path,
) -> Result<()> {
    let source = folder.join(format!("{engine}.tex"));
    std::fs::write(&source, document).map_err(|error| Error::Write(source.clone(), error))?;
    let (mut command, name) = match module {
        Module::Native => (launch::command(tree, engine), "native"),
        Module::Portable => (launch::in_tree(tree, engine), "portable"),
    };
    command.args(matches!(module, Module::Portable).then_some("--no-shell-escape"));
    command.args(if engine == "context" { &["--once", "--batchmode"][..] } else { &["-interaction=batchmode"] });
    command.arg(format!("./{engine}.tex")).current_dir(folder).env("max_print_line", "9999");
    if command.stdin(Stdio::null()).output().is_err() {
        return findings.say("note", &format!("{engine} is not installed"));
    }
    let log = String::from_utf8_lossy(&std::fs::read(source.with_extension("log")).unwrap_or_default()).into_owned();
    let path = log
        .lines()
        .find_map(|line| line[..line.find(&format!("/{file}"))? + file.len() + 1].rsplit(['(', '\'', '"']).next());
    if log.contains("lua-widow-control: 0 breaks repaired") {
        if log.contains(&format!("The {name} module runs")) {
            return findings.say("ok", &format!("{engine} runs {} with the {name} module", path.unwrap_or(file)));
        }
        let reason = log.lines().find_map(|line| line.get(line.find("The native library")?..)).unwrap_or_default();
        let advice = "Run 'make install' or unpack the zip again.";
        return findings.say("PROBLEM", &format!("{engine} falls back on the portable module\n{reason}\n{advice}"));
    }
    if let Some(reason) = log.lines().find_map(|line| line.get(line.find("The pages are left as TeX makes them")?..)) {
        return findings.say("note", &format!("{engine} is a version that we cannot work with\n{reason}"));
    }
    let is_error = |line: &&str| line.starts_with('!') || line.starts_with("tex error");
    let error: Vec<&str> =
        log.lines().skip_while(|line| !is_error(line)).take_while(|line| !line.is_empty()).take(5).collect();
    let problem = match path {
        Some(path) if !is_in(tree, path) => {
            format!("{engine} finds another package of our name: {path}\nRemove it, or install ours again.")
        }
        // Without its file database ConTeXt finds none of its own scripts, and never gets as far as a log.
        _ if log.is_empty() && engine == "context" => "context does not start, even without the package\n\
            Its file database may be missing. Run 'mtxrun --generate', and then 'context --luatex --generate'."
            .to_owned(),
        _ if log.is_empty() => {
            format!("{engine} does not start, even without the package\nRun it alone to see why.")
        }
        _ if error.is_empty() => format!(
            "{engine} does not load the package\nRun 'make install' again, and check that {engine} works alone."
        ),
        _ => format!("{engine} stops with this error:\n{}", error.join("\n")),
    };
    findings.say("PROBLEM", &problem)
}

fn is_in(tree: &Tree, path: &str) -> bool {
    Path::new(path).canonicalize().is_ok_and(|path| path.starts_with(&tree.root))
}

fn first_line(command: &mut Command) -> Option<String> {
    String::from_utf8_lossy(&command.output().ok()?.stdout).lines().next().map(str::to_owned)
}
