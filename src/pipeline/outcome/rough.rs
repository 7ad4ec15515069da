//! Warns of the cases on given meshes whose estimated errors are large.

use std::collections::BTreeMap;

use crate::experiment::{Case, Study};
use crate::measure::too_rough;
use crate::numerics::Excess;

/// `roughest` has the worst value of each case, if it is too rough. A study of convergence means its
/// coarse meshes to be so, and therefore each problem is judged by its best.
pub fn rough_meshes(study: &Study, roughest: &[Option<Excess>]) -> Option<String> {
    let mut problems: BTreeMap<Vec<_>, Option<Excess>> = BTreeMap::new();
    for (case, &excess) in study.cases.iter().zip(roughest) {
        let best = problems.entry(problem_of(study, case)).or_insert(excess);
        if excess < *best {
            *best = excess;
        }
    }
    let worst = problems.values().flatten().max_by(|a, b| a.factor.total_cmp(&b.factor))?;
    let share = match [problems.values().flatten().count(), problems.len()] {
        [_, 1] => String::new(),
        [rough, all] => format!(" in {rough} of its {all} problems"),
    };
    Some(format!("study `{}`{share}: {}", study.name, too_rough(*worst)))
}

fn problem_of<'a>(study: &Study, case: &'a Case) -> Vec<Option<&'a str>> {
    let fields = study.swept.iter().filter(|field| field.is_of_problem());
    fields.map(|&field| case.text(field)).collect()
}
