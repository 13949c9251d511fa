//! Pictures of a PDF's pages, drawn by pdftoppm.

use base64::Engine;
use std::collections::BTreeMap;
use std::io::{IsTerminal, Write};
use std::path::Path;
use std::process::{Command, Stdio};
use std::sync::Mutex;

/// The longer side of a picture, in pixels.
const SIZE: &str = "760";

/// JPEG files in Base64, by physical page.
pub type Pictures = BTreeMap<u32, String>;

/// A picture of each page, and why any are missing.
pub fn draw(pages: &[u32], pdf: &Path) -> (Pictures, Option<String>) {
    let Ok(pdf) = pdf.canonicalize() else {
        return (
            Pictures::new(),
            Some(format!("There are no pictures, because {} is missing. Typeset the document again.", pdf.display())),
        );
    };
    if Command::new("pdftoppm").arg("-v").output().is_err() {
        let advice =
            "There are no pictures, because pdftoppm is not on the PATH. Install Poppler (Debian: poppler-utils).";
        return (Pictures::new(), Some(advice.into()));
    }
    let (queue, done) = (Mutex::new(pages.iter()), Mutex::new((Pictures::new(), 0)));
    let work = || {
        while let Some(&page) = queue.lock().ok().and_then(|mut queue| queue.next()) {
            let picture = render(&pdf, page);
            if let Ok(mut done) = done.lock() {
                done.0.extend(picture.map(|picture| (page, picture)));
                done.1 += 1;
                progress(done.1, pages.len());
            }
        }
    };
    let workers = std::thread::available_parallelism().map_or(1, usize::from);
    std::thread::scope(|scope| (0..workers).for_each(|_| drop(scope.spawn(work))));
    let pictures = done.into_inner().unwrap_or_default().0;
    let failed = pages.len() - pictures.len();
    (
        pictures,
        (failed > 0).then(|| format!("pdftoppm could not draw {failed} of the pages. Typeset the document again.")),
    )
}

fn render(pdf: &Path, page: u32) -> Option<String> {
    let page = page.to_string();
    let options = ["-jpeg", "-jpegopt", "quality=40,optimize=y", "-scale-to", SIZE, "-f", &page, "-l", &page];
    let output = Command::new("pdftoppm").args(options).arg(pdf).stderr(Stdio::null()).output().ok()?;
    (output.status.success() && !output.stdout.is_empty())
        .then(|| base64::engine::general_purpose::STANDARD.encode(output.stdout))
}

/// One line that updates on a terminal, and a line for each tenth elsewhere.
fn progress(done: usize, total: usize) {
    let mut out = std::io::stderr();
    let _ = if out.is_terminal() {
        write!(out, "\rDrawing pages: {done}/{total}{}", if done == total { "\n" } else { "" })
    } else if done * 10 / total != (done - 1) * 10 / total {
        writeln!(out, "Drawing pages: {done}/{total}")
    } else {
        Ok(())
    };
}
