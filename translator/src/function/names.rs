//! Which variables are Lua's locals. A function may have 200, and those used least go into the table `X`.

use super::facts::Site;
use crate::expression::{Type, Variable};
use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

/// Of Lua's 255 registers, the rest are for a call's arguments and for computing one of them.
const MOST_LOCALS: usize = 170;

/// What the first pass has counted. A use in a loop counts for several.
#[derive(Default)]
pub struct Usage {
    variables: BTreeMap<Variable, u64>,
    /// The accesses to memory through each value of a local.
    accesses: BTreeMap<(Site, u32), u64>,
    /// The locals that may be read before they are assigned.
    pub needs_zero: BTreeSet<u32>,
}

fn weight(loops: usize) -> u64 {
    4_u64.pow(loops.min(8) as u32)
}

impl Usage {
    pub fn count(&mut self, variable: Variable, loops: usize) {
        *self.variables.entry(variable).or_default() += weight(loops);
    }

    /// `loops` is how many loops around the access have begun since the value's origin.
    pub fn count_access(&mut self, origin: Site, local: u32, loops: usize) {
        *self.accesses.entry((origin, local)).or_default() += weight(loops);
    }
}

#[derive(Default)]
pub struct Names {
    /// Without the parameters.
    declared: Vec<Variable>,
    /// The index in `X` of each other variable.
    indexed: BTreeMap<Variable, usize>,
    /// The values of locals for which a shadow pays.
    shadowed: BTreeSet<(Site, u32)>,
}

impl Names {
    pub fn new(usage: &Usage, parameters: usize) -> Self {
        let is_parameter = |variable| matches!(variable, Variable::Local(index) if (index as usize) < parameters);
        let mut declared: Vec<Variable> = usage.variables.keys().copied().filter(|&it| !is_parameter(it)).collect();
        declared.sort_by_key(|variable| Reverse(usage.variables[variable]));
        let room = MOST_LOCALS - parameters;
        let indexed = declared.split_off(room.min(declared.len())).into_iter().zip(1..).collect();

        let mut values: Vec<_> = usage.accesses.iter().filter(|&(_, &count)| count > 1).collect();
        values.sort_by_key(|&(_, count)| Reverse(count));
        let mut shadowed = BTreeSet::new();
        for (&(origin, local), _) in values {
            let shadow = Variable::Shadow(local);
            if declared.len() < room && !declared.contains(&shadow) {
                declared.push(shadow);
            }
            if declared.contains(&shadow) {
                shadowed.insert((origin, local));
            }
        }
        Self { declared, indexed, shadowed }
    }

    pub fn of(&self, variable: Variable) -> String {
        match (self.indexed.get(&variable), variable) {
            (Some(index), _) => format!("X[{index}]"),
            (None, Variable::Local(index)) => format!("l{index}"),
            (None, Variable::Slot(height)) => format!("s{height}"),
            (None, Variable::Shadow(index)) => format!("w{index}"),
        }
    }

    pub fn is_shadowed(&self, origin: Site, local: u32) -> bool {
        self.shadowed.contains(&(origin, local))
    }

    /// The locals whose shadows are set at this site.
    pub fn shadowed_at(&self, origin: Site) -> impl Iterator<Item = u32> {
        self.shadowed.range((origin, 0)..=(origin, u32::MAX)).map(|&(_, local)| local)
    }

    /// The parameters and declarations. All come first, since `goto` may not enter the scope of a local.
    pub fn heading(&self, usage: &Usage, locals: &[Type], parameters: usize) -> String {
        let zero = |variable: &Variable| match variable {
            Variable::Local(index) if usage.needs_zero.contains(index) => Some(locals[*index as usize].zero()),
            _ => None,
        };
        // Those with an initial value stand first. `t` and `u` serve within one statement.
        let mut declared: Vec<(String, String)> =
            self.declared.iter().filter_map(|it| Some((self.of(*it), zero(it)?.to_owned()))).collect();
        if !self.indexed.is_empty() {
            let mut entries: Vec<_> = self.indexed.iter().map(|(it, index)| (index, zero(it).unwrap_or("0"))).collect();
            entries.sort_unstable();
            declared.push(("X".into(), format!("{{{}}}", Vec::from_iter(entries.iter().map(|it| it.1)).join(","))));
        }
        let (mut names, values): (Vec<String>, Vec<String>) = declared.into_iter().unzip();
        names.extend(self.declared.iter().filter(|it| zero(it).is_none()).map(|it| self.of(*it)));
        names.push("t,u".into());
        let values = if values.is_empty() { String::new() } else { format!("={}", values.join(",")) };
        let parameters: Vec<String> = (0..parameters as u32).map(|index| self.of(Variable::Local(index))).collect();
        format!("({})\nlocal {}{values}\n", parameters.join(","), names.join(","))
    }
}
