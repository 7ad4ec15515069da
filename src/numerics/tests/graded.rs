//! Meshes that are finer at the boundary.

use super::fast_against_direct::product_error;
use super::*;
use crate::numerics::geometry::{Body, Grading, Voxels, cuboid};

impl Case {
    fn graded(self, levels: u32) -> Self {
        self.with(|d| d.grading.levels = levels)
    }

    fn elements(&self) -> usize {
        self.scatterer.mesh(&self.problem.discretisation).unwrap().len()
    }
}

#[test]
fn only_what_touches_the_boundary_is_split() {
    let count =
        |geometry: Geometry, level, levels| Case::new(geometry, level, 0).graded(levels).elements();
    assert_eq!([0, 1, 2, 3].map(|levels| count(shape("Square"), 2, levels)), [16, 52, 136, 316]);
    assert_eq!(count(shape("Cube"), 2, 1), 8 + 56 * 8);
    // The middle of the snowflake touches the boundary at six points. That of the island does not.
    assert_eq!(count(shape("Koch"), 1, 1), 13);
    assert_eq!(count(shape("Gosper"), 1, 1), 1 + 6 * 7);
    // Of 64 triangles, 25 lie within the border.
    assert_eq!(count(shape("Triangle"), 3, 1), 25 + 39 * 4);

    let brick = Case::new(cuboid(&[2.0, 1.0]).unwrap(), 2, 0);
    let grading = |has_interfaces| Grading { levels: 1, has_interfaces };
    let counts = [false, true].map(|it| brick.clone().with(|d| d.grading = grading(it)).elements());
    assert_eq!(counts, [12 + 20 * 4, 2 * 52]);

    // A block of 5 × 5 voxels that lacks a corner. The voxel diagonally inside that touches the notch.
    let voxels = Voxels::new(2, [5, 5, 1], 0.2, (0..25).map(|cell| cell != 0).collect()).unwrap();
    assert_eq!(count(Body::Voxels(voxels.into()).into(), 0, 1), 8 + 16 * 4);
}

#[test]
fn the_elements_fill_the_scatterer_and_the_fast_product_is_the_dense_one() {
    let askew = AffineMap::plane(3e-5, 37.0, true, [1e-5, -2e-5]);
    for (name, level, levels) in [("Koch", 3, 3), ("Pinwheel", 2, 1), ("Fudgeflake", 3, 4)] {
        let case = Case::new(shape(name).placed(&askew), level, 1).k(1e5).graded(levels);
        let space = case.space();
        let elements = space.tree().cut_at(0.0);
        let volume: f64 = elements.iter().map(|it| space.rule.volume(space.tree().shape(it))).sum();
        assert!((volume / case.scatterer.volume() - 1.0).abs() < 1e-12, "{name}");
        let error = product_error(&case, |space| {
            space.scatterer.mesh_plan(&space.discretisation).unwrap().operator_plan.clone()
        });
        assert!(error < 1e-9, "{name}: {error:e}");
    }
}

/// Neither mesh holds the other, but a third holds both.
#[test]
fn errors_between_meshes_are_those_of_their_solutions() {
    let solve = |level, levels| Case::new(tile("Chair"), level, 1).graded(levels).solve();
    let [graded, uniform, finest] = [solve(1, 3), solve(3, 0), solve(4, 0)];
    let distance = |a: &Solved, b: &Solved| a.wave().l2_error(&b.wave()).unwrap();
    let between = distance(&graded, &uniform);
    let [a, b] = [&graded, &uniform].map(|it| distance(it, &finest));
    assert!((between - distance(&uniform, &graded)).abs() < 1e-14);
    assert!((a - b).abs() < between && between < a + b, "{a} {b} {between}");
    // Pythagoras, since each is nearly a projection of the finest.
    assert!(distance(&solve(1, 0), &graded).hypot(a) / distance(&solve(1, 0), &finest) > 0.8);
}

#[test]
fn a_deep_grading_is_refused_without_being_made() {
    let case = Case::new(tile("Koch"), 2, 0).graded(60);
    assert!(case.scatterer.mesh(&case.problem.discretisation).is_err());
    assert!(Estimate::new(&case.scatterer, &case.problem).unwrap().memory > 1e15);
}
