//! Problems that deceive a plain comparison of two meshes, and easy ones that must stay cheap.

use super::series;
use super::trial::Trial;
use crate::numerics::accuracy::pattern::Pattern;
use crate::numerics::geometry::{AffineMap, Body, Geometry, Method, Part, Resolution};
use crate::numerics::tests::{closure, formula, real, tile, union, varying};
use crate::numerics::*;

use Accuracy::{Absolute, Relative};

fn from_degrees(mut trial: Trial, degrees: f64) -> Trial {
    let (sin, cos) = degrees.to_radians().sin_cos();
    trial.problem.incident = Incident::along([cos, sin, 0.0]);
    trial
}

#[track_caller]
fn assert_reached(trial: &Trial) {
    let searched = trial.search();
    assert_eq!(searched.search.unsure(), None);
    let error = trial.true_error(&searched).unwrap();
    assert!(error.ratio + error.doubt <= 1.0, "{error:?} after {:?}", searched.rungs());
}

#[test]
fn meshes_that_share_their_boundary_do_not_vouch_for_each_other() {
    // The snowflake's levels 1 and 2 have the same six tips.
    assert_reached(&from_degrees(Trial::on(tile("Koch"), 1.0, real(-5.0), Absolute(1e-8)), 90.0));
}

#[test]
fn an_easy_problem_stays_on_coarse_meshes() {
    let easy = Trial::on(tile("Koch"), 1.0, real(0.1), Absolute(1e-3));
    assert_reached(&easy);
    let rungs = easy.search().rungs();
    assert!(rungs.len() <= 2 && rungs.iter().all(|&(level, _)| level <= 2), "{rungs:?}");
}

#[test]
fn a_search_may_end_on_a_level_that_splits_the_whole_boundary() {
    // The snowflake's odd levels do so.
    let trial = from_degrees(Trial::on(tile("Koch"), 36.0, real(1.0), Absolute(7e-7)), 90.0);
    let searched = trial.search();
    assert_eq!(searched.rungs().last(), Some(&(7, 4)));
    let resolution = Resolution::Level(9);
    let finer = Discretisation { resolution, degree: 3, ..searched.solves[0].clone() };
    let better = trial.far_field(&finer, &searched.search.directions()).unwrap();
    let error = searched.far_field.unwrap().distance(&better);
    assert!(error < searched.search.estimate().unwrap().far_field, "{error:e}");
}

#[test]
fn resonances_that_coarse_meshes_detune_are_found() {
    let trial =
        |k, m, error| from_degrees(Trial::on(tile("Koch"), k, real(m), Absolute(error)), 20.0);
    assert_reached(&Trial { reference_width: 0.1, ..trial(1.0, 101.056, 0.1) });
    // This one has a relative width of 1e-8. Levels 1 to 4 agree to 1e-2, and all miss it.
    let search = Trial { most_unknowns: 1e3, ..trial(0.2, 2565.094, 1e-2) }.search().search;
    assert!(search.unsure().unwrap().contains("resonance"));
}

#[test]
fn a_narrow_bump_is_resolved() {
    let m = varying("100*exp(-1e4*((x-0.13)^2+(y-0.07)^2))");
    // Beyond a small square the bump is below rounding, and there it is not narrow.
    let small = union(&[("Square", 0.12, 0.0, [0.13, 0.07])]);
    let small = Trial::on(small, 2.0, m.clone(), Absolute(1e-7));
    let searched = Trial::on(tile("Koch"), 2.0, m, Absolute(1e-4)).search();
    let exact =
        small.far_field(&small.search().solves.pop().unwrap(), &searched.search.directions());
    assert_eq!(searched.search.unsure(), None);
    assert!(searched.far_field.unwrap().distance(&exact.unwrap()) < 1e-4);
}

#[test]
fn a_bump_between_all_the_nodes_is_not_overlooked() {
    // The first has a far field of about 3.5e-4, on top of what the slope scatters.
    let m = varying("0.1*x + 2e4*exp(-1e8*((x-0.13)^2+(y-0.07)^2))");
    let trial = Trial { most_unknowns: 2e3, ..Trial::on(tile("Square"), 2.0, m, Absolute(1e-5)) };
    let search = trial.search().search;
    assert!(search.unsure().unwrap().contains("samples miss"));
    assert!((3e-4..1e-3).contains(&search.estimate().unwrap().far_field));
}

#[test]
fn a_jump_is_resolved_or_named() {
    let jump = formula("0.718721*step(0.25-x^2-y^2)");
    for m in [Contrast::Varying(jump.clone()), closure(jump)] {
        for (error, is_in_reach) in [(2e-2, true), (1e-5, false)] {
            let trial = Trial::on(tile("Square"), 10.0, m.clone(), Absolute(error));
            let disc = WaveProblem { contrasts: vec![real(0.718721)], ..trial.problem.clone() };
            let searched = Trial { most_unknowns: 3e4, ..trial }.search();
            let search = &searched.search;
            let values = series::far_field(2, 0.5, &disc, &search.directions());
            let exact = Pattern { values, components: 1 };
            let error = searched.far_field.unwrap().distance(&exact);
            assert!(error < search.estimate().unwrap().far_field);
            let blames_jump = search.unsure().map(|why| why.contains("jump"));
            assert_eq!(blames_jump, (!is_in_reach).then_some(true));
        }
    }
}

#[test]
fn a_jump_along_the_sides_of_elements_is_no_trouble() {
    let m = varying("1 + step(x)");
    let trial = Trial::on(tile("Square"), 3.0, m, Absolute(1e-7));
    assert!(trial.search().solves.len() <= 4);
    assert_reached(&trial);
}

#[test]
fn a_part_that_no_mesh_has_split_is_not_taken_on_trust() {
    let parts = union(&[("Square", 1.0, 0.0, [0.0; 2]), ("Koch", 0.1, 0.0, [1.0, 0.0])]);
    let mut trial = Trial::on(parts, 1.0, real(1e-3), Absolute(2e-6));
    trial.problem.contrasts[1] = real(300.0);
    assert_reached(&Trial { reference_width: 0.1, ..trial });
}

#[test]
fn choices_and_estimates_do_not_depend_on_the_unit_of_length() {
    for wanted in [Absolute(1e-7), Relative(1e-4)] {
        let search = |scale: f64| {
            let wanted = match wanted {
                Absolute(error) => Absolute(error * scale.sqrt()),
                Relative(_) => wanted,
            };
            let geometry = union(&[("Heighway", scale, 0.0, [0.0; 2])]);
            let searched = Trial::on(geometry, 2.0 / scale, real(4.0), wanted).search();
            let tolerance = searched.solves[0].tolerance;
            (
                searched.rungs(),
                tolerance,
                searched.search.estimate().unwrap().far_field / scale.sqrt(),
            )
        };
        let (rungs, tolerance, error) = search(1.0);
        for (other_rungs, other_tolerance, other_error) in [1e-7, 3.7e4].map(search) {
            assert_eq!((&other_rungs, other_tolerance), (&rungs, tolerance));
            assert!((other_error / error - 1.0).abs() < 0.01);
        }
    }
}

#[test]
fn the_benchmark_takes_two_solves() {
    let trial = from_degrees(Trial::on(tile("Koch"), 30.0, real(1.0), Absolute(1e-6)), 90.0);
    let searched = trial.search();
    assert_eq!(searched.rungs(), [(5, 4), (7, 4)]);
    assert_eq!(searched.search.unsure(), None);
}

#[test]
fn nothing_to_scatter_is_no_trouble() {
    for wanted in [Absolute(1e-6), Relative(1e-6)] {
        let search = Trial::on(tile("Gosper"), 2.0, real(0.0), wanted).search().search;
        assert_eq!((search.unsure(), search.warning()), (None, None));
    }
}

#[test]
fn specks_that_no_grid_resolves_are_not_taken_as_solved() {
    // Two discs 60 radii apart each scatter as if alone, and all the first grids agree on them.
    let radius = 1.0 / 60.0;
    let disc = |x: f64| {
        Part::new(Body::Ellipsoid(vec![radius; 2]), AffineMap::plane(1.0, 0.0, false, [x, x]))
    };
    let pair = Geometry { parts: vec![disc(0.0), disc(0.7)] };
    let mut trial = Trial::on(pair, 0.01, real(2.0), Relative(0.02));
    trial.problem.discretisation.method = Method::Immersed;
    trial.problem.discretisation.waves = Waves::Light;
    let searched = trial.search();
    assert_eq!(searched.search.unsure(), None);
    let one = series::far_field(2, radius, &trial.problem, &searched.search.directions());
    let both = Pattern { values: one.iter().map(|value| 2.0 * value).collect(), components: 1 };
    assert!(searched.far_field.unwrap().distance(&both) < 0.02 * both.largest());
}

#[test]
fn a_search_turns_to_grids_when_a_dense_matrix_would_be_too_large() {
    let cube = |degrees: f64, x: f64| {
        Part::new(tile("Cube"), AffineMap::space(1.0, degrees, [1.0, 2.0, 3.0], [x, 0.0, 0.0]))
    };
    let pair = Geometry { parts: vec![cube(0.0, 0.0), cube(40.0, 2.0)] };
    let mut trial = Trial::on(pair, 3.0, real(0.5), Relative(1e-4));
    trial.problem.may_immerse = true;
    let method = |trial: &Trial| {
        AccuracySearch::new(&trial.scatterer, &trial.problem, trial.wanted)
            .unwrap()
            .pending()
            .unwrap()
            .method
    };
    assert_eq!(method(&trial), Method::Conforming);
    trial.problem.discretisation.wavenumber = 25.0;
    assert_eq!(method(&trial), Method::Immersed);
    trial.problem.may_immerse = false;
    assert_eq!(method(&trial), Method::Conforming);
}

#[test]
fn a_far_field_that_is_not_finite_is_never_taken_as_small() {
    let trial = Trial::on(tile("Square"), 1.0, real(1.0), Relative(0.1));
    let problem = &trial.problem;
    let space = &Space::build(&trial.scatterer, &problem.discretisation).unwrap();
    let system = GalerkinSystem::assemble(space).unwrap();
    let solved =
        SolvedProblem { space, problem, solution: &system.solve(problem, &|_, _| ()).unwrap() };
    for nan in [f64::NAN, -f64::NAN] {
        let values = vec![1.0.into(), nan.into(), 2.0.into()];
        let evidence = Evidence::with_far_field(
            &solved,
            &space.contrast_matrix(problem).unwrap(),
            (values.clone(), 1),
            || Ok(&system),
        );
        assert!(matches!(evidence, Err(Error::Overflow)));
        assert!(Pattern { values, components: 1 }.largest().is_nan());
    }
}
