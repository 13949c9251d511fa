//! The native and the portable module, and the check that they behave as one.

use super::installed::{PORTABLE_TREE, lwc};
use super::pdf;
use super::tex::{Format, Run};
use std::path::Path;
use std::process::Command;
use tempfile::TempDir;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Backend {
    Native,
    Portable,
    /// The portable module in LuaMetaTeX, which runs ConTeXt alone.
    Lmtx,
}

impl Backend {
    pub const ALL: [Self; 2] = [Self::Native, Self::Portable];

    pub fn name(self) -> &'static str {
        ["native", "portable", "lmtx"][self as usize]
    }

    pub fn alone(self) -> &'static [Self] {
        std::slice::from_ref(&[Self::Native, Self::Portable, Self::Lmtx][self as usize])
    }

    /// The one that its log names.
    pub fn module(self) -> Self {
        if self == Self::Lmtx { Self::Portable } else { self }
    }

    /// The launcher for the one, and the format's usual command for the other.
    pub fn command(self, format: Format) -> Command {
        let mut command = if self == Self::Native { lwc() } else { Command::new(format.command()) };
        match self {
            Self::Native => command.arg(format.command()),
            Self::Portable => {
                command.env("TEXMFHOME", &*PORTABLE_TREE).args((format == Format::Context).then_some("--luatex"))
            }
            Self::Lmtx => {
                assert_eq!(format, Format::Context, "LuaMetaTeX has no other format");
                command.env("TEXMFHOME", &*PORTABLE_TREE)
            }
        };
        command
    }
}

/// Both modules in LuaTeX, unless `LWC_BACKEND` names one back end.
pub fn chosen() -> &'static [Backend] {
    match std::env::var("LWC_BACKEND").unwrap_or_default().as_str() {
        "" => &Backend::ALL,
        "lmtx" => Backend::Lmtx.alone(),
        name => {
            Backend::ALL.iter().find(|it| it.name() == name).expect("LWC_BACKEND is native, portable or lmtx").alone()
        }
    }
}

pub fn copy_of(folder: &Path) -> TempDir {
    let copy = tempfile::tempdir().unwrap();
    pdf::output(Command::new("cp").arg("-Rp").arg(folder.join(".")).arg(copy.path()));
    copy
}

/// Fails unless two runs have the same pages, messages, report and plan.
pub fn assert_alike(one: &Run, other: &Run) {
    assert_eq!(one.status, other.status, "the back ends differ:\n{}\n{}", one.errors(), other.errors());
    let (said, also_said) = (messages(one), messages(other));
    let difference =
        (0..said.len().max(also_said.len())).map(|at| (said.get(at), also_said.get(at))).find(|(a, b)| a != b);
    assert_eq!(difference, None, "the back ends say different things");
    for extension in ["lwc", "lwc.json"] {
        let [file, twin] = [one, other].map(|run| std::fs::read(run.file(extension)).ok());
        assert!(file == twin, "the back ends write different .{extension} files");
    }
    // A run that is stopped may leave an unfinished PDF.
    let has_pdf = |run: &Run| std::fs::read(run.file("pdf")).is_ok_and(|pdf| pdf.trim_ascii_end().ends_with(b"%%EOF"));
    assert_eq!(has_pdf(one), has_pdf(other));
    if has_pdf(one) {
        assert!(one.words() == other.words(), "the back ends put words in different places");
        assert!(pdf::spans(&one.file("pdf")) == pdf::spans(&other.file("pdf")), "the back ends give different colours");
    }
}

/// Our lines of the log, but for those that tell of the module or of time.
fn messages(run: &Run) -> Vec<&str> {
    let is_ours = |line: &&str| {
        ["(lua-widow-control)", "lua-widow-control:", "Package lua-widow-control ", "! Package lua-widow-control"]
            .iter()
            .any(|start| line.starts_with(start))
    };
    let is_shared =
        |line: &&str| ![" module runs.", "The native library", "Info: Planned "].iter().any(|it| line.contains(it));
    run.log.lines().filter(is_ours).filter(is_shared).collect()
}
