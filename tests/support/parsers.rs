//! How three editors read a log, as far as errors and packages' warnings go. These are models of their rules, from
//! LaTeX Workshop of August 2026, and texlab and Overleaf of June 2026.

/// The length of a line that TeX is taken to have cut.
const CUT: usize = 79;

/// The messages that an editor lists. Each is one line, with its heading.
#[derive(Debug, Default)]
pub struct Shown {
    pub errors: Vec<String>,
    pub warnings: Vec<String>,
}

type Parser = fn(&str) -> Shown;

pub const ALL: [(&str, Parser); 3] = [("LaTeX Workshop", latex_workshop), ("texlab", texlab), ("Overleaf", overleaf)];

/// What follows the heading of a package's message of this kind.
fn text_of<'a>(line: &'a str, kind: &str) -> Option<&'a str> {
    let (_, rest) = line.strip_prefix("Package ")?.split_once(' ')?;
    rest.strip_prefix(kind)?.strip_prefix(':')
}

/// What follows a package's name in brackets.
fn continued(line: &str) -> Option<&str> {
    let (name, text) = line.strip_prefix('(')?.split_once(')')?;
    name.chars().all(|c| c.is_ascii_alphabetic() || "-_".contains(c)).then(|| text.trim_start())
}

/// A message's first line, and all lines up to the next for which `is_end` holds.
fn gather<'a>(first: &str, lines: &mut impl Iterator<Item = &'a str>, is_end: fn(&str) -> bool) -> String {
    let rest = lines.take_while(|line| !is_end(line)).map(|line| continued(line).unwrap_or(line));
    rest.fold(first.to_owned(), |text, line| text + " " + line)
}

/// A message needs text on its first line, and takes in all that follows up to a blank line. So does information.
fn latex_workshop(log: &str) -> Shown {
    let (mut shown, mut lines) = (Shown::default(), log.lines());
    let is_blank = |line: &str| line.trim().is_empty();
    while let Some(line) = lines.next() {
        let has = |kind| text_of(line, kind).is_some_and(|text| text.starts_with(' '));
        if has("Warning") {
            shown.warnings.push(gather(line, &mut lines, is_blank));
        } else if has("Info") || line.starts_with("LaTeX Font Info: ") || line.starts_with("LaTeX Info: ") {
            gather(line, &mut lines, is_blank);
        } else if line.starts_with("! ") {
            let is_end = |line: &str| line.is_empty() || line.starts_with(' ') || line.starts_with("l.");
            shown.errors.push(gather(line, &mut lines, is_end));
        }
    }
    shown
}

/// Continued lines are joined first. A warning must then end its line with a full stop, and any message counts only
/// between the brackets that TeX writes as it opens and closes a source file.
fn texlab(log: &str) -> Shown {
    let (mut joined, mut was_cut) = (Vec::<String>::new(), false);
    for line in log.lines() {
        match (joined.last_mut(), continued(line)) {
            (Some(last), _) if was_cut => *last += line,
            (Some(last), Some(text)) => *last += &format!(" {text}"),
            _ => joined.push(line.to_owned()),
        }
        was_cut = line.chars().count() == CUT && (was_cut || continued(line).is_none());
    }
    let (mut shown, mut depth) = (Shown::default(), 0);
    for line in joined.into_iter().skip_while(|line| !line.replace('"', "").contains("(./")) {
        let opened = line.matches('(').count() as isize - line.matches(')').count() as isize;
        if depth > 0 && line.starts_with("! ") {
            shown.errors.push(line);
        } else if depth > 0 && text_of(&line, "Warning").is_some_and(|it| it.starts_with(' ') && it.ends_with('.')) {
            shown.warnings.push(line);
        }
        depth += opened;
    }
    shown
}

/// Cut lines are joined first. A warning takes in all that follows up to a line with nothing in it.
fn overleaf(log: &str) -> Shown {
    let (mut joined, mut was_cut) = (Vec::<String>::new(), false);
    for line in log.lines() {
        match joined.last_mut() {
            Some(last) if was_cut && !line.starts_with('!') => *last += line,
            _ => joined.push(line.to_owned()),
        }
        was_cut = line.encode_utf16().count() == CUT;
    }
    let (mut shown, mut lines) = (Shown::default(), joined.iter().map(String::as_str));
    while let Some(line) = lines.next() {
        if line.starts_with('!') {
            shown.errors.push(line.to_owned());
        } else if text_of(line, "Warning").is_some() {
            shown.warnings.push(gather(line, &mut lines, str::is_empty));
        }
    }
    shown
}
