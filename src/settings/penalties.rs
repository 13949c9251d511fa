//! TeX's penalties for faults: which are the document's own, and what the presets make of them.
//!
//! The document's penalties stay in force, so that wherever we do nothing TeX breaks as it would without us. A preset
//! only raises them to its value. Under the paper's rule it replaces them, and they are kept to be put back.

pub const PENALTIES: [&str; 4] = ["widowpenalty", "displaywidowpenalty", "clubpenalty", "brokenpenalty"];

/// Those of `PENALTIES` that TeX may add up between two lines.
const SUMS: [&[usize]; 11] =
    [&[0], &[1], &[2], &[3], &[0, 2], &[1, 2], &[0, 3], &[1, 3], &[2, 3], &[0, 2, 3], &[1, 2, 3]];

/// A value to give one of TeX's parameters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Assignment {
    pub name: &'static str,
    pub value: i64,
    /// The preset's value, if this is only the document's own raised to that.
    pub floor: Option<i64>,
    /// The document's own value, if this one comes from a preset.
    pub own: Option<i64>,
}

#[derive(Clone, Copy, Debug, Default)]
struct Penalty {
    /// What the class or the author last set, without our keys.
    own: i64,
    /// What we last saw or left in the parameter.
    known: Option<i64>,
    /// Whether it has been set by a key or by hand since the last preset.
    is_chosen: bool,
}

#[derive(Debug, Default)]
pub struct PresetPenalties {
    penalties: [Penalty; PENALTIES.len()],
    preset: i64,
    are_replaced: bool,
    /// Whether the parameters have yet to follow a change of the last two.
    are_stale: bool,
}

impl PresetPenalties {
    /// Takes note of the parameters' present values, in the order of `PENALTIES`.
    pub fn observe(&mut self, values: [i64; PENALTIES.len()]) {
        for (penalty, value) in self.penalties.iter_mut().zip(values) {
            if penalty.known != Some(value) {
                *penalty = Penalty { own: value, known: Some(value), is_chosen: true };
            }
        }
    }

    /// A key sets one parameter.
    pub fn choose(&mut self, name: &'static str, value: i64) -> Assignment {
        for (penalty, _) in self.penalties.iter_mut().zip(PENALTIES).filter(|(_, it)| *it == name) {
            (penalty.known, penalty.is_chosen) = (Some(value), true);
        }
        Assignment { name, value, floor: None, own: None }
    }

    pub fn set_preset(&mut self, value: i64) {
        (self.preset, self.are_stale) = (value, true);
        self.penalties.iter_mut().for_each(|penalty| penalty.is_chosen = false);
    }

    pub fn preset(&self) -> i64 {
        self.preset
    }

    /// What we last saw or left in the parameters.
    pub fn known(&self) -> [i64; PENALTIES.len()] {
        self.penalties.map(|penalty| penalty.known.unwrap_or_default())
    }

    /// What a `sum` of penalties between two lines would be without our presets, if they have a part in it.
    /// `values` are the parameters as they stand.
    pub fn without_presets(&self, sum: i64, values: [i64; PENALTIES.len()]) -> Option<i64> {
        let own = |index: usize| match self.penalties[index] {
            Penalty { own, known, is_chosen: false } if known == Some(values[index]) => own,
            _ => values[index],
        };
        let parts = SUMS.iter().find(|parts| parts.iter().map(|&index| values[index]).sum::<i64>() == sum)?;
        Some(parts.iter().map(|&index| own(index)).sum()).filter(|&own| own != sum)
    }

    /// What is left to assign once a list of keys has been read. `replace` says whether the paper's rule holds.
    pub fn due_assignments(&mut self, replace: bool) -> Vec<Assignment> {
        let is_due = std::mem::take(&mut self.are_stale) || replace != self.are_replaced;
        self.are_replaced = replace;
        let mut assignments = Vec::new();
        for (penalty, name) in self.penalties.iter_mut().zip(PENALTIES) {
            if is_due && !penalty.is_chosen {
                let value = if replace { self.preset } else { penalty.own.max(self.preset) };
                penalty.known = Some(value);
                let floor = (!replace).then_some(self.preset);
                assignments.push(Assignment { name, value, floor, own: Some(penalty.own) });
            }
        }
        assignments
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn loaded() -> PresetPenalties {
        let mut penalties = PresetPenalties::default();
        penalties.observe([10000, 50, 150, 0]);
        penalties.set_preset(1);
        penalties
    }

    fn values(assignments: &[Assignment]) -> Vec<i64> {
        assignments.iter().map(|it| it.value).collect()
    }

    #[test]
    fn a_preset_only_raises_the_documents_penalties() {
        let mut penalties = loaded();
        assert_eq!(values(&penalties.due_assignments(false)), [10000, 50, 150, 1]);
        penalties.set_preset(500);
        assert_eq!(values(&penalties.due_assignments(false)), [10000, 500, 500, 500]);
        penalties.set_preset(1);
        assert_eq!(values(&penalties.due_assignments(false)), [10000, 50, 150, 1]);
    }

    #[test]
    fn the_papers_rule_replaces_them_while_it_holds() {
        let mut penalties = loaded();
        assert_eq!(values(&penalties.due_assignments(true)), [1; 4]);
        assert_eq!(penalties.due_assignments(true), []);
        assert_eq!(values(&penalties.due_assignments(false)), [10000, 50, 150, 1]);
    }

    #[test]
    fn a_sum_of_preset_values_is_traced_back_to_the_documents_own() {
        let mut penalties = loaded();
        penalties.due_assignments(false);
        let sums = [150, 1, 151, 7].map(|sum| penalties.without_presets(sum, [10000, 50, 150, 1]));
        assert_eq!(sums, [None, Some(0), Some(150), None]);
        penalties.due_assignments(true);
        assert_eq!(penalties.without_presets(2, [1; 4]), Some(10150));
    }

    #[test]
    fn a_value_set_by_key_or_by_hand_outlasts_a_change_of_rule() {
        let mut penalties = loaded();
        penalties.due_assignments(false);
        penalties.observe([10000, 50, 7, 1]);
        penalties.choose("brokenpenalty", 0);
        let names: Vec<_> = penalties.due_assignments(true).iter().map(|it| it.name).collect();
        assert_eq!(names, ["widowpenalty", "displaywidowpenalty"]);
    }
}
