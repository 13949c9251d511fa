//! The things that both engines have, under different names or numbers.

pub struct Names {
    /// Functions, parameters and kinds of node: LuaTeX's name, and this engine's. A kind that it lacks has none.
    pub renamed: &'static [(&'static str, &'static str)],
    pub lists: Lists,
    /// The fields of a box that say how its glue is set.
    pub glue_set: &'static str,
    pub glue_sign: &'static str,
    pub glue_order: &'static str,
    /// The parameter that `tex.linebreak` takes from TeX's state alone.
    pub breaker_mode: &'static str,
    /// The occasions of the page builder at a paragraph's start and after the output routine.
    pub new_paragraph: &'static str,
    pub insert: &'static str,
    pub after_output: &'static str,
    /// The commands of tokens that stand for whole numbers.
    pub numbers: &'static [&'static str],
}

/// What `tex.getlist` takes.
pub struct Lists {
    pub contributions: &'static str,
    pub page: &'static str,
    pub insert_records: &'static str,
    pub best_break: &'static str,
    pub least_cost: &'static str,
}

impl Names {
    /// This engine's name for what LuaTeX calls `name`.
    pub fn of<'a>(&self, name: &'a str) -> &'a str {
        self.renamed.iter().find(|(old, _)| *old == name).map_or(name, |(_, new)| new)
    }
}
