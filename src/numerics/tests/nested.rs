//! Nested grids, against uniform ones, series and dense matrices.

use super::fast_against_direct::matrix_of;
use super::immersed::{UNIT, far_field, immersed, in_light, relative};
use super::*;
use crate::numerics::accuracy::tests::bodies::box_of_vertices;
use crate::numerics::geometry::{Body, Meshable};
use crate::numerics::operator::Operator;

/// Each is a radius and a centre. Later ones cover earlier ones.
fn rounds(dimension: usize, parts: &[(f64, [f64; 3])]) -> Geometry {
    let part = |&(radius, centre): &(f64, [f64; 3])| {
        let placement = AffineMap::scaling(dimension, UNIT, centre.map(|x| x * UNIT));
        Part {
            starts_layer: true,
            ..Part::new(Body::Ellipsoid(vec![radius; dimension]), placement)
        }
    };
    Geometry { parts: parts.iter().map(part).collect() }
}

fn nested(geometry: Geometry, level: u32, degree: usize, contrasts: &[Complex64]) -> Case {
    let mut case = immersed(geometry, level, degree).with(|d| d.method = Method::Nested);
    case.problem.contrasts = contrasts.iter().copied().map(Contrast::Constant).collect();
    case.problem.max_iterations = 1000;
    case
}

fn uniform(case: &Case, level: u32) -> Case {
    case.clone().with(|d| (d.method, d.resolution) = (Method::Immersed, Resolution::Level(level)))
}

#[test]
fn only_parts_that_are_small_and_few_get_finer_grids() {
    let depths = |geometry: Geometry| -> Vec<usize> {
        let scatterer = CheckedScatterer::new(&geometry).unwrap();
        let depths = Vec::from_iter(scatterer.domain().small_parts().iter().map(|part| part.depth));
        let usual = [Waves::Scalar, Waves::Light].map(|waves| scatterer.usual_method(waves));
        assert_eq!(
            usual,
            [Method::Immersed, [Method::Nested, Method::Immersed][usize::from(depths.is_empty())]]
        );
        depths
    };
    assert!(depths(rounds(3, &[(1.0, [0.0; 3]), (0.3, [0.0; 3])])).is_empty());
    assert_eq!(depths(rounds(3, &[(1.0, [0.0; 3]), (0.2, [0.3; 3]), (0.02, [-0.3; 3])])), [2, 5]);
    // A chain along the diagonal shares one grid, which is no smaller than the whole.
    let chain = |step: f64, count| {
        rounds(3, &Vec::from_iter((0..count).map(|i| (1.0, [step * f64::from(i); 3]))))
    };
    assert!(depths(chain(1.2, 30)).is_empty());
    assert_eq!(depths(chain(20.0, 3)), [3; 3]);
}

#[test]
fn a_silver_wire_in_a_rod_absorbs_as_its_series_says() {
    let wire = rounds(2, &[(100.0, [0.0; 3]), (2.0, [0.0; 3])]);
    let contrasts = [3.0.into(), Complex64::new(0.05, 2.07).powi(2) - 1.0];
    let case = in_light(nested(wire, 3, 3, &contrasts).k(0.015_810_733_032_7 / UNIT));
    let found = case.tolerance(1e-5).solve().power();
    assert!((found.absorption / (33.705_901_89 * UNIT) - 1.0).abs() < 0.01, "{found:?}");
    assert!((found.extinction / (648.778_622_9 * UNIT) - 1.0).abs() < 1e-3, "{found:?}");
}

/// The host's boundary passes through the finer grids.
#[test]
fn specks_beside_a_surface_are_as_on_a_uniform_grid() {
    let specks =
        rounds(2, &[(0.5, [0.0; 3]), (0.04, [0.37, 0.21, 0.0]), (0.05, [-0.2, -0.13, 0.0])]);
    let case =
        nested(specks, 3, 2, &[1.2.into(), Complex64::new(11.0, 4.0), Complex64::new(-0.7, 0.1)]);
    let points =
        [[0.37, 0.21, 0.0], [0.31, 0.2, 0.0], [0.5, 0.3, 0.0]].map(|x| x.map(|x| x * UNIT));
    for waves in [Waves::Scalar, Waves::Sound, Waves::Light] {
        let case = case.clone().of_waves(waves).tolerance(1e-6);
        let [found, expected] = [&case, &uniform(&case, 6)].map(Case::solve);
        assert!(10 * found.space.mesh.len() < expected.space.mesh.len());
        let error = relative(&found.total(&points), &expected.total(&points));
        assert!(error < 3e-3, "{waves:?}: {error:e}");
        let ratio = found.power().absorption / expected.power().absorption;
        assert!((ratio - 1.0).abs() < 2e-2, "{waves:?}: {ratio}");
    }
}

#[test]
fn a_sparse_aggregate_has_only_the_cells_of_its_parts() {
    let centres = [[0.0; 3], [0.9, 0.2, 0.5], [0.3, 0.8, 0.9]];
    let case = in_light(nested(rounds(3, &centres.map(|x| (0.06, x))), 3, 1, &[2.0.into(); 3]))
        .tolerance(1e-5);
    let error = relative(&far_field(&case), &far_field(&uniform(&case, 5)));
    assert!(error < 2e-3, "{error:e}");
    let finer = [uniform(&case, 7), case.with(|d| d.resolution = Resolution::Level(5))];
    let [uniform, nested] = finer.map(|it| Estimate::new(&it.scatterer, &it.problem).unwrap());
    assert!(5.0 * nested.memory < uniform.memory, "{nested:?} {uniform:?}");
}

#[test]
fn the_levels_of_nested_grids_nest_too() {
    let speck = rounds(2, &[(0.5, [0.0; 3]), (0.05, [0.2, 0.1, 0.0])]);
    let [coarse, middle, fine] = [(3, 0), (4, 0), (5, 2)]
        .map(|(level, p)| nested(speck.clone(), level, p, &[0.8.into(), 5.0.into()]).solve());
    let [first, second] = [&coarse, &middle].map(|it| it.wave().l2_error(&fine.wave()).unwrap());
    assert!((1.7..2.2).contains(&(first / second)), "{first} {second}");
}

/// It has kinks between two materials, laminates at the corners, and tails on every depth.
#[test]
fn the_equation_has_its_transpose_and_its_condition_number() {
    let mut shape = box_of_vertices(&[0.9, 0.7], &AffineMap::plane(UNIT, 20.0, false, [0.0; 2]));
    shape.parts.extend(rounds(2, &[(0.11, [0.1, 0.05, 0.0])]).parts);
    for waves in [Waves::Sound, Waves::Light] {
        let mut case =
            nested(shape.clone(), 2, 1, &[0.8.into(), Complex64::new(3.0, 1.0)]).of_waves(waves);
        case.problem.densities.iter_mut().skip(1).for_each(|density| *density = real(0.4));
        let system = case.system();
        assert!(!system.space().mesh.patches().unwrap().is_uniform());
        let contrast = system.space().contrast_matrix(&case.problem).unwrap();
        let equation = system.equation(&contrast);
        let matrix = matrix_of(equation.unknowns, &|x, y| equation.apply(x, y));
        let transpose = matrix_of(equation.unknowns, &|x, y| equation.apply_transposed(x, y));
        assert!((transpose - matrix.transpose()).norm() < 1e-8, "{waves:?}");
        if waves == Waves::Light {
            let values = matrix.singular_values();
            let ratio =
                system.condition_number(&case.problem).unwrap() * values.min() / values.max();
            assert!((ratio - 1.0).abs() < 1e-5, "{ratio}");
        }
    }
}

/// The bubble's cells are far smaller than a pixel, and their dipoles cancel the wave inside it.
#[test]
fn a_coarse_picture_of_a_bubble_agrees_with_probes() {
    let shape = rounds(3, &[(0.5, [0.0; 3]), (0.06, [0.2, 0.1, 0.01])]);
    let mut case = nested(shape, 2, 2, &[0.1.into(), 17.0.into()]).of_waves(Waves::Sound);
    case.problem.densities = vec![real(1.04), real(0.00121)];
    let solved = case.k(2.0 / UNIT).tolerance(1e-3).solve();
    let window = Window {
        corner: [0.02 * UNIT, 0.28 * UNIT, 0.0],
        right: [0.07 * UNIT, 0.0, 0.0],
        down: [0.0, -0.07 * UNIT, 0.0],
        columns: 4,
        rows: 4,
    };
    let probes = solved.total(&Vec::from_iter(window.centres().into_iter().map(Point::from)));
    let error = relative(&solved.wave().field_raster(&window, true).unwrap(), &probes);
    assert!(error < 2e-3, "{error:e}");
}
