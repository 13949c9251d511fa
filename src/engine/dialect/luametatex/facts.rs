//! LuaMetaTeX changes from release to release, and ignores most names that it does not know. So before anything is
//! touched we try what we rely on. What only a real page can show is checked on each: that its totals are those of our
//! model, and that a paragraph's saved text gives its lines.

use crate::engine::dialect::base::Base;
use crate::engine::nodes::list::List;
use crate::engine::nodes::{subtype, subtype_named};
use crate::engine::tex::PAGE_TOTALS;
use crate::error::{Error, Result};
use crate::host::{Object, Value};

const SUBTYPES: [(&str, &str, u32); 8] = [
    ("hlist", "line", subtype::LINE),
    ("penalty", "linebreakpenalty", subtype::LINE_PENALTY),
    ("glue", "lineskip", subtype::LINE_SKIP),
    ("glue", "baselineskip", subtype::BASELINE_SKIP),
    ("glue", "abovedisplayskip", subtype::ABOVE_DISPLAY_SKIP),
    ("glue", "leftskip", subtype::MARGIN_SKIPS[0]),
    ("glue", "rightskip", subtype::RIGHT_SKIP),
    ("glue", "topskip", subtype::TOP_SKIP),
];

const FUNCTIONS: [(&str, &[&str]); 3] = [
    ("tex", &["linebreak", "runlocal", "getinsertmultiplier", "getinsertheight", "getinsertdepth"]),
    ("token", &["putnext", "scannext", "scaninteger", "scandimension", "scanstring", "isdefined"]),
    ("status", &["getreadstate", "geterrorstate", "resetmessages"]),
];

const NUMBERS: [&str; 7] = [
    "pagegoal",
    "pagefistretch",
    "pageextragoal",
    "insertheights",
    "insertpenalties",
    "linebreakpasses",
    "localinterlinepenalty",
];

pub fn check(base: &Base) -> Result<()> {
    let Base { libraries, tex, .. } = base;
    for (kind, name, number) in SUBTYPES {
        need(subtype_named(libraries, kind, name)? == Some(number), || format!("{kind} {number} called {name}"))?;
    }
    for (library, names) in FUNCTIONS {
        for name in names {
            need(libraries.get::<Option<Object>>(library, name)?.is_some(), || format!("{library}.{name}"))?;
        }
    }
    for name in NUMBERS.into_iter().chain(PAGE_TOTALS) {
        need(tex.value::<Option<i64>>(name)?.is_some(), || format!("\\{name}"))?;
    }
    let limit = tex.primitive("insertlimit")?.get::<String>("cmdname")?;
    need(limit == "page_property", || "\\insertlimit".to_owned())?;
    let lists = &base.nodes.names.lists;
    for name in [lists.contributions, lists.page, lists.insert_records, lists.best_break] {
        need(can_set_list(base, name)?, || format!("list {name} that Lua can set"))?;
    }
    need(tex.call::<Option<i64>>("getlist", lists.least_cost)?.is_some(), || lists.least_cost.to_owned())
}

/// Only an empty list is tried. All are, until the text begins.
fn can_set_list(base: &Base, name: &str) -> Result<bool> {
    let Base { nodes, tex, .. } = base;
    if tex.list(name)?.is_some() {
        return Ok(true);
    }
    let probe = List::adopt(nodes, nodes.create("kern")?);
    tex.set_list(name, nodes.wrap(probe.head())?)?;
    let is_set = tex.list(name)? == Some(probe.head());
    tex.set_list(name, Value::Nil)?;
    // The records of inserts are a ring, which the probe has been made part of.
    nodes.set_next(probe.head(), None)?;
    Ok(is_set && tex.list(name)?.is_none())
}

fn need(holds: bool, what: impl FnOnce() -> String) -> Result<()> {
    if holds { Ok(()) } else { Err(Error::Lacking(what())) }
}
