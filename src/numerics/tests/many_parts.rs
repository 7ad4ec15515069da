//! Unions of many separate, turned parts cost about the same for each part.

use super::*;
use crate::numerics::operator::{Cylindrical, Hierarchy};

/// Each is turned by an angle of its own.
fn flakes(side: u32) -> Geometry {
    snowfall(side * side, side, 2.0, |i| (1.0, 137.507_764 * f64::from(i), false))
}

#[test]
fn turned_parts_share_their_layouts_and_act_in_groups() {
    let space = Case::new(flakes(20), 2, 0).k(1.0).tolerance(1e-6).space();
    let tree = space.tree();
    let pieces = space.rule.pieces(&tree.shapes);
    let mut expansions = Cylindrical::new(pieces, 1.0, tree.element_shapes(), usize::MAX);
    let hierarchy = Hierarchy::new(&space.rule, tree, &mut expansions, 48);
    assert!(tree.branches.len() > 400);
    assert!(hierarchy.layouts.iter().all(|&layout| layout < 30));
    assert!(hierarchy.tops().len() < 30);
}

#[test]
fn many_parts_are_preconditioned_only_if_they_need_it() {
    let case = Case::new(flakes(15), 0, 1).k(0.5).tolerance(1e-6);
    let plain = case.solve();
    // Too few steps for the trial, but enough with the preconditioner.
    let mut hurried = case;
    hurried.problem.max_iterations = 6;
    let preconditioned = hurried.solve();
    let summaries = [&plain, &preconditioned].map(|solved| &solved.solution.summary);
    assert!(summaries[0].iterations > 6, "{summaries:?}");
    assert!(summaries[1].products > 6 + summaries[1].iterations, "{summaries:?}");
    let [a, b] = [plain, preconditioned].map(|solved| solved.solution.coefficients);
    assert!(largest_difference(&a, &b) < 1e-4);
}
