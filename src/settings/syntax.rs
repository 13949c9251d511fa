//! Lists of `key=value`, as LaTeX writes them.

/// The non-empty entries between commas that no braces hide.
pub fn entries(list: &str) -> Vec<&str> {
    let mut depth = 0;
    let is_comma = |c| {
        depth += i32::from(c == '{') - i32::from(c == '}');
        c == ',' && depth <= 0
    };
    list.split(is_comma).map(trim).filter(|entry| !entry.is_empty()).collect()
}

pub fn key_value(entry: &str) -> (&str, Option<&str>) {
    match entry.split_once('=') {
        Some((key, value)) => (trim(key), Some(unbrace(trim(value)))),
        None => (entry, None),
    }
}

/// A blank line in a list reaches us as `\par`.
fn trim(text: &str) -> &str {
    text.trim().trim_start_matches("\\par ").trim_end_matches("\\par").trim()
}

fn unbrace(text: &str) -> &str {
    text.strip_prefix('{').and_then(|inner| inner.strip_suffix('}')).map_or(text, str::trim)
}
