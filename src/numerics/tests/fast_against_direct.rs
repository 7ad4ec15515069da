use nalgebra::{DMatrix, DVector};

use super::*;
use crate::numerics::array::{norm, scrambled};
use crate::numerics::geometry::{Vector, cells_of};
use crate::numerics::observable::Potential;
use crate::numerics::operator::{Operator, OperatorPlan};

/// The relative difference of one product from the dense operator's.
pub fn product_error(case: &Case, operator_plan: impl Fn(&Space) -> OperatorPlan) -> f64 {
    let space = case.space();
    let x = scrambled(space.mesh.len() * space.rule.unknowns());
    let [fast, dense] =
        [operator_plan(&space), OperatorPlan::dense(x.len() as f64)].map(|operator_plan| {
            let mut y = x.clone();
            operator_plan.build(&space.rule, space.tree()).0.apply(&x, &mut y);
            y
        });
    norm(&fast.iter().zip(&dense).map(|(a, b)| a - b).collect::<Vec<_>>()) / norm(&dense)
}

fn fft(Space { rule, mesh, .. }: &Space) -> OperatorPlan {
    let tiles = &rule.element_tiles.tiles;
    OperatorPlan::fft(tiles, &mesh.tree, rule.functions(), &rule.kernel).unwrap()
}

/// Cubes of side 1e-3 at those sites of a box that `is_filled` picks.
fn voxels(dimension: usize, size: [usize; 3], is_filled: fn([usize; 3]) -> bool) -> Geometry {
    let cube = |site: [usize; 3]| {
        let placement = AffineMap::scaling(dimension, 1e-3, site.map(|x| 1e-3 * x as f64));
        shape(["Square", "Cube"][dimension - 2]).placed(&placement).parts
    };
    Geometry { parts: cells_of(size).filter(|&site| is_filled(site)).flat_map(cube).collect() }
}

/// The table has the symmetries of a cube, but no shape here does.
#[test]
fn the_fft_product_on_cubes_is_the_dense_one() {
    let turn = AffineMap::space(1.0, 35.0, [1.0, 2.0, 3.0], [0.0; 3]);
    let shapes = [
        (voxels(3, [2, 5, 3], |[x, y, z]| (x + 2 * y + z * z) % 3 != 1 && x + y + z < 6), 0..4),
        (voxels(3, [4, 1, 3], |[x, _, z]| x * z != 2).placed(&turn), 1..3),
        (voxels(3, [4, 4, 5], |[x, y, z]| x * x + y * y + z * z <= 16 && x + z != 1), 1..2),
        (
            voxels(2, [4, 7, 1], |[x, y, _]| (x + y * y) % 5 != 1)
                .placed(&AffineMap::plane(1.0, 17.0, true, [0.0; 2])),
            1..6,
        ),
    ];
    for (index, (geometry, degrees)) in shapes.into_iter().enumerate() {
        let case = Case::new(geometry, 0, 0).k(700.0);
        let kinds = [Waves::Scalar, Waves::Sound, Waves::Light];
        for (degree, waves) in degrees.flat_map(|degree| kinds.map(|waves| (degree, waves))) {
            let case = case.clone().of_waves(waves).with(|d| {
                *d = Discretisation { degree, resolution: Resolution::Width(2e-3), ..*d };
            });
            let rule = case.space().rule;
            assert_eq!(fft(&case.space()).grid().unwrap().is_cubic, rule.unknowns() > 3);
            let error = product_error(&case, fft);
            assert!(error < 1e-11, "shape {index}, {waves:?}, degree {degree}: {error:e}");
        }
    }
}

#[test]
fn the_fft_product_is_the_dense_one() {
    let squares = union(&[("Square", 1.0, 0.0, [0.0, 0.0]), ("Square", 0.5, 90.0, [0.75, 0.1])]);
    let cases = [
        Case::new(tile("Fudgeflake"), 6, 0).barycentre(1.0),
        Case::new(tile("Gosper"), 3, 0).barycentre(2.0),
        Case::new(tile("Koch"), 4, 2),
        Case::new(tile("Koch"), 3, 0).with(|d| d.method = Method::Prefractal).barycentre(1.0),
        Case::new(tile("Chair"), 3, 0),
        Case::new(tile("Chair"), 4, 1),
        Case::new(tile("Heighway"), 8, 0).barycentre(1.0),
        Case::new(squares, 3, 1),
        Case::new(tile("Cube"), 2, 1),
        Case::new(tile("Koch"), 3, 1).with(|d| d.waves = Waves::Sound),
        Case::new(tile("Chair"), 3, 0).with(|d| d.waves = Waves::Light),
        Case::new(tile("Cube"), 2, 1).with(|d| d.waves = Waves::Sound),
        Case::new(tile("TwistedTile"), 3, 0).barycentre(1.0),
    ];
    for (index, case) in cases.iter().enumerate() {
        let error = product_error(case, fft);
        assert!(error < 1e-11, "case {index}: {error:e}");
    }
}

#[test]
fn the_multipole_product_is_the_dense_one_to_the_tolerance() {
    let flakes = union(&[
        ("Koch", 1.0, 0.0, [0.0, 0.0]),
        ("Gosper", 0.3, 17.0, [0.85, 0.2]),
        ("Heighway", 0.02, 41.0, [-0.6, 0.5]),
    ]);
    let cases = [
        Case::new(tile("Pinwheel"), 5, 0).k(20.0).barycentre(1.0),
        Case::new(tile("Pinwheel"), 4, 0).k(1e-3).barycentre(2.0),
        Case::new(tile("Pinwheel"), 3, 2).k(40.0),
        Case::new(flakes.clone(), 5, 1).k(8.0),
        Case::new(flakes, 3, 4).k(100.0),
    ];
    for (index, case) in cases.into_iter().enumerate() {
        for tolerance in [1e-5, 1e-10] {
            let case = case.clone().tolerance(tolerance);
            let error = product_error(&case, |space| {
                OperatorPlan::multipole(space.tree(), space.rule.functions())
            });
            assert!(error < tolerance, "case {index}: {error:e} against {tolerance:e}");
        }
    }
}

#[test]
fn fields_from_the_tree_are_the_direct_sums() {
    let cases = [
        Case::new(tile("Koch"), 7, 0).k(30.0).barycentre(1.0),
        Case::new(tile("Pinwheel"), 3, 2).k(12.0),
        Case::new(tile("TwistedTile"), 4, 0).k(3.0).barycentre(1.0),
    ];
    for (index, case) in cases.into_iter().enumerate() {
        let solved = case.tolerance(1e-9).solve();
        let wave = solved.wave();
        let tree = solved.space.tree();
        let potential =
            Potential::new(Waves::Scalar, &wave.rule(None), tree, wave.density().unwrap(), 30, 0.0);
        let depth = (solved.space.rule.dimension() - 2) as f64;
        let spiral = |t: f64| 0.01 * t * t * Vector::new(t.cos(), t.sin(), 0.7 * depth);
        let points: Vec<Vector> = (0..30).map(|i| spiral(i.into())).collect();
        let elements = tree.cut_at(0.0);
        let mut direct = [Complex64::ZERO; 30];
        for number in 0..points.len() {
            elements.iter().for_each(|e| potential.add_element(e, &points, &[number], &mut direct));
        }
        let error = largest_difference(&potential.at(&points), &direct);
        assert!(error < 1e-8, "case {index}: {error:e}");
    }
}

pub fn matrix_of(
    size: usize,
    apply: &dyn Fn(&[Complex64], &mut [Complex64]),
) -> DMatrix<Complex64> {
    let mut matrix = DMatrix::identity(size, size);
    for column in matrix.as_mut_slice().chunks_mut(size) {
        let unit = column.to_vec();
        apply(&unit, column);
    }
    matrix
}

#[test]
fn the_transposed_equation_is_that_of_the_dense_matrix() {
    use super::skeleton::{immersed, light, sound};

    let graded = || varying("2 * x - y + 0.1i");
    let cases = [
        (Case::new(tile("Chair"), 1, 1).m(graded()), OperatorKind::Dense),
        (sound(Case::new(tile("Chair"), 3, 0).m(graded()), 2.0), OperatorKind::Dense),
        (Case::new(tile("Square"), 4, 0).m(graded()), OperatorKind::Fft),
        (immersed(&[0.5, 0.4], 4, 1), OperatorKind::Fft),
        (sound(immersed(&[0.5, 0.4], 3, 1), 2.0), OperatorKind::Fft),
        (light(immersed(&[0.5, 0.4], 3, 1)), OperatorKind::Fft),
    ];
    for (index, (case, kind)) in cases.into_iter().enumerate() {
        let case = case.tolerance(1e-9);
        let system = case.system();
        let space = system.space();
        let plan = case.scatterer.mesh_plan(&space.discretisation).unwrap();
        assert_eq!(plan.operator_plan.kind(), kind, "case {index}");
        let contrast = space.contrast_matrix(&case.problem).unwrap();
        let equation = system.equation(&contrast);
        let matrix = matrix_of(equation.unknowns, &|x, y| equation.apply(x, y));
        let transpose = matrix.transpose();
        assert!((&matrix - &transpose).norm() > 1e-2, "case {index} is symmetric");
        let ours = matrix_of(equation.unknowns, &|x, y| equation.apply_transposed(x, y));
        assert!((ours - &transpose).norm() < 1e-8, "case {index}");

        if !equation.has_symmetric_factors() {
            continue;
        }
        let factors = matrix.lu();
        let solve = |x: &[Complex64]| Some(factors.solve(&DVector::from(x.to_vec()))?.data.into());
        let right_side = scrambled(equation.unknowns);
        let solution = DVector::from(equation.solve_transposed(&right_side, &solve).unwrap());
        let error = largest_difference((transpose * solution).as_slice(), &right_side);
        assert!(error < 1e-8, "case {index}: {error:e}");
    }
}

#[test]
fn lanczos_finds_the_condition_number_of_a_dense_svd() {
    let cases = [
        Case::new(tile("Koch"), 4, 0).k(15.0).barycentre(1.0),
        Case::new(tile("Fudgeflake"), 1, 0).k(30.0).barycentre(1.0),
        Case::new(tile("Chair"), 2, 2).k(9.0).m(varying("2 * x - y + 0.1i")),
    ];
    for case in cases {
        let system = case.system();
        let contrast = system.space().contrast_matrix(&case.problem).unwrap();
        let equation = system.equation(&contrast);
        let values = matrix_of(equation.unknowns, &|x, y| equation.apply(x, y)).singular_values();
        let ratio = system.condition_number(&case.problem).unwrap() / (values.max() / values.min());
        assert!((ratio - 1.0).abs() < 1e-5, "{ratio}");
    }
}
