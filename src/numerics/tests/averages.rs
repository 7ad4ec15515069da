//! Averages over orientations, against sums over many plane waves.

use std::f64::consts::TAU;

use super::*;
use crate::numerics::geometry::{Vector, cuboid, hexagon, prism};
use crate::numerics::observable::SphereRule;

const DEGREES: [f64; 4] = [0.0, 50.0, 125.0, 180.0];
/// Lengths are in metres, and the shapes are microns across.
const MICRON: f64 = 1e-6;

impl Case {
    fn averaged(&self, relative: f64) -> OrientationAverage {
        self.averaged_on(&self.system(), relative)
    }

    fn averaged_on(&self, system: &GalerkinSystem, relative: f64) -> OrientationAverage {
        let accuracy = Accuracy::Relative(relative);
        OrientationAverage::new(system, &self.problem, accuracy).unwrap()
    }
}

/// Four cubes of two materials, away from the origin, with no symmetry and so a handedness.
fn screw(waves: Waves) -> Case {
    let shifts = [[5.0, 0.0, 0.0], [6.0, 0.0, 0.0], [6.0, 1.0, 0.0], [6.0, 1.0, 1.0]];
    let part = |shift| Part::new(tile("Cube"), AffineMap::scaling(3, 1.0, shift));
    let turn = AffineMap::space(MICRON, 35.0, [1.0, 2.0, 3.0], [0.0; 3]);
    let geometry = Geometry { parts: shifts.map(part).to_vec() }.placed(&turn);
    let mut case = Case::new(geometry, 0, 0).k(0.9 / MICRON).of_waves(waves);
    case.problem.contrasts[0] = real(2.0);
    case.tolerance(1e-7)
}

/// Scattering, absorption, extinction, scattering times asymmetry, and the squared norm.
fn totals(c: CrossSections, square_norm: f64) -> [f64; 5] {
    [c.scattering, c.absorption, c.extinction, c.scattering * c.asymmetry, square_norm]
}

/// Sums over the directions of a rule, and over equally spaced scattering planes about each.
struct BruteForce {
    totals: [f64; 5],
    intensity: [f64; DEGREES.len()],
    mueller: [[f64; 16]; DEGREES.len()],
}

impl BruteForce {
    fn new(case: &Case, system: &GalerkinSystem, degree: usize) -> Self {
        let space = system.space();
        let dimension = case.scatterer.dimension();
        let is_polarised = space.discretisation.waves.reported(dimension) == 3;
        let planes = if dimension == 2 { 1 } else { degree };
        let rule = SphereRule::exact_to(dimension, degree).next().unwrap();
        let total: f64 = rule.weights.iter().sum();
        let mut sums = Self { totals: [0.0; 5], intensity: [0.0; 4], mueller: [[0.0; 16]; 4] };
        for (forward, weight) in rule.directions.iter().zip(&rule.weights) {
            let first = Vector::z().cross(forward).normalize();
            let axes = [first, first.cross(forward)];
            let turns = (0..planes).map(|plane| (TAU * plane as f64 / planes as f64).sin_cos());
            let sideways = |(sin, cos): (f64, f64)| cos * axes[0] + sin * axes[1];
            let towards = |turn| {
                let angles = DEGREES.map(f64::to_radians);
                angles
                    .map(|angle| Point::from(angle.cos() * forward + angle.sin() * sideways(turn)))
            };
            let directions: Vec<Point> = turns.clone().flat_map(towards).collect();
            let polarisations = if is_polarised { axes.map(Some).to_vec() } else { vec![None] };
            let share = weight / total / polarisations.len() as f64;
            let mut fields = Vec::new();
            for axis in polarisations {
                let polarisation = axis.map(|axis| axis.map(Complex64::from).into());
                let wave = PlaneWave { direction: (*forward).into(), polarisation };
                let problem = case.clone().incident(Incident::PlaneWave(wave)).problem;
                let solution = system.solve(&problem, &|_, _| ()).unwrap();
                let solved = SolvedProblem { space, problem: &problem, solution: &solution };
                let totals =
                    totals(solved.cross_sections(None).unwrap(), solved.l2_norm().unwrap().powi(2));
                sums.totals.iter_mut().zip(totals).for_each(|(sum, term)| *sum += share * term);
                let field = solved.far_field(&directions, None).unwrap();
                for (probe, values) in field.chunks(field.len() / directions.len()).enumerate() {
                    let intensity: f64 = values.iter().map(Complex64::norm_sqr).sum();
                    sums.intensity[probe % 4] += share * intensity / planes as f64;
                }
                fields.push(field);
            }
            for (plane, (sin, cos)) in turns.enumerate().filter(|_| is_polarised) {
                for (angle, sum) in sums.mueller.iter_mut().enumerate() {
                    let mixed = |a: f64, b: f64| {
                        let at = 3 * (4 * plane + angle);
                        [at, at + 1, at + 2].map(|i| a * fields[0][i] + b * fields[1][i])
                    };
                    let matrix = mueller_matrix(
                        space.discretisation.wavenumber,
                        (*forward).into(),
                        sideways((sin, cos)).into(),
                        DEGREES[angle],
                        mixed(cos, sin),
                        mixed(-sin, cos),
                    );
                    let share = weight / total / planes as f64;
                    sum.iter_mut().zip(matrix.concat()).for_each(|(sum, s)| *sum += share * s);
                }
            }
        }
        sums
    }

    fn assert_agrees(&self, average: &OrientationAverage, tolerance: f64) {
        let totals = totals(average.cross_sections(), average.mean_square_norm());
        let found = totals.into_iter().chain(average.intensity(&DEGREES));
        let sums = self.totals.iter().chain(&self.intensity);
        for (number, (found, sum)) in found.zip(sums).enumerate() {
            assert!((found / sum - 1.0).abs() < tolerance, "{number}: {found} against {sum}");
        }
        for (matrix, sums) in average.mueller(&DEGREES).iter().flatten().zip(&self.mueller) {
            for (found, sum) in matrix.concat().iter().zip(sums) {
                assert!((found - sum).abs() < tolerance * sums[0], "{matrix:?} against {sums:?}");
            }
        }
    }
}

fn dragon(waves: Waves) -> Case {
    let geometry = union(&[("Heighway", MICRON, 20.0, [3.0 * MICRON, 0.0])]);
    Case::new(geometry, 2, 1).k(5.0 / MICRON).of_waves(waves).tolerance(1e-8)
}

/// `degree` is that of the rule that sums the waves.
fn checked_average(case: &Case, degree: usize, tolerance: f64) -> OrientationAverage {
    let system = case.system();
    let average = case.averaged_on(&system, 0.1 * tolerance);
    BruteForce::new(case, &system, degree).assert_agrees(&average, tolerance);
    average
}

#[test]
fn averages_in_the_plane_are_those_of_many_waves() {
    for waves in [Waves::Scalar, Waves::Sound, Waves::Light] {
        checked_average(&dragon(waves), 41, 1e-6);
    }
    checked_average(&Case::new(tile("Koch"), 3, 0).barycentre(2.0), 37, 1e-7);
}

#[test]
fn averages_in_space_are_those_of_many_waves() {
    checked_average(&screw(Waves::Scalar), 11, 1e-5);
    let matrix = checked_average(&screw(Waves::Light), 11, 1e-5).mueller(&[125.0]).unwrap()[0];
    assert!(matrix[0][3].abs() > 1e-4 * matrix[0][0], "the screw has no handedness: {matrix:?}");
}

/// A formula hides the symmetries, so every direction is solved.
fn assert_symmetry_changes_nothing(case: &Case, least_saving: usize) {
    let system = case.system();
    let quick = case.averaged_on(&system, 1e-5);
    let full = case.clone().m(varying("0.8 + 0.1*i + 0*x")).averaged_on(&system, 1e-5);
    assert!(full.waves_solved >= least_saving * quick.waves_solved, "{}", quick.waves_solved);
    let values = |average: &OrientationAverage| {
        let mueller = average.mueller(&DEGREES).unwrap_or_default().concat().concat();
        [average.intensity(&DEGREES), vec![average.cross_sections().extinction], mueller]
    };
    for (quick, full) in values(&quick).iter().zip(values(&full)) {
        let agree = quick.iter().zip(&full).all(|(a, b)| (a - b).abs() < 1e-5 * full[0]);
        assert!(agree, "{quick:?} {full:?}");
    }
}

fn oblique_plate(waves: Waves) -> Case {
    let turn = AffineMap::space(1.0, 50.0, [3.0, 1.0, 2.0], [0.3, 0.0, 2.0]);
    let case = Case::new(prism(&hexagon(), 1.0).unwrap().placed(&turn), 0, 0);
    case.k(2.0).of_waves(waves).tolerance(1e-6)
}

#[test]
fn symmetries_save_waves_and_change_nothing() {
    assert_symmetry_changes_nothing(&Case::new(union(&[("Koch", 1.0, 11.0, [1.0, 2.0])]), 2, 1), 5);
    assert_symmetry_changes_nothing(&Case::new(tile("Gosper"), 1, 1), 4);
    assert_symmetry_changes_nothing(&oblique_plate(Waves::Scalar), 12);
}

#[test]
fn symmetries_swap_the_helicities_of_light() {
    assert_symmetry_changes_nothing(&oblique_plate(Waves::Light), 12);
    assert_symmetry_changes_nothing(&Case::new(tile("Koch"), 2, 0).of_waves(Waves::Light), 5);
}

#[test]
fn the_estimate_bounds_the_error_of_truncation() {
    let cases = [
        Case::new(prism(&hexagon(), 1.0).unwrap(), 1, 1).k(4.0),
        Case::new(cuboid(&[1.0, 1.0, 1.0]).unwrap(), 1, 1).k(6.0).m(real(3.0)),
        Case::new(union(&[("Koch", 1.0, 0.0, [0.0; 2]), ("Square", 0.1, 0.0, [6.0, 1.0])]), 3, 1),
    ];
    let degrees: Vec<f64> = (0..=36).map(|i| 5.0 * f64::from(i)).collect();
    let moduli =
        |average: &OrientationAverage| average.intensity(&degrees).into_iter().map(f64::sqrt);
    for case in cases.map(|case| case.tolerance(1e-8)) {
        let system = case.system();
        let exact = case.averaged_on(&system, 1e-7);
        let size = largest(moduli(&exact));
        for relative in [1e-1, 1e-2, 1e-4] {
            let rough = case.averaged_on(&system, relative);
            let errors = moduli(&rough).zip(moduli(&exact)).map(|(a, b)| (a - b).abs());
            let error = largest(errors);
            assert!(error <= rough.truncation_error(), "{relative}: {error:e}");
            assert!(rough.truncation_error() < 2.0 * relative * size, "{relative}");
        }
    }
}

#[test]
fn a_tiny_or_absent_particle_has_clean_averages() {
    let tiny = Case::new(tile("Cube"), 0, 0).k(1e-6).m(real(0.5));
    let found = tiny.averaged(1e-6).cross_sections();
    let rayleigh = (0.5e-12f64).powi(2) / (2.0 * TAU);
    assert!((found.extinction / rayleigh - 1.0).abs() < 1e-9, "{found:?}");
    let absent = tiny.m(real(0.0)).averaged(1e-6).cross_sections();
    assert_eq!([absent.scattering, absent.extinction, absent.asymmetry], [0.0; 3]);
}

#[test]
fn averages_are_stored_and_combined() {
    let [rough, fine] = [1e-1, 1e-6].map(|relative| dragon(Waves::Scalar).averaged(relative));
    assert_eq!(OrientationAverage::from_numbers(&fine.to_numbers()).as_ref(), Some(&fine));
    assert_eq!(OrientationAverage::from_numbers(&fine.to_numbers()[..10]), None);
    let sum = OrientationAverage::combined(&[(-0.5, &rough), (1.5, &fine)]).unwrap();
    let [rough, fine, sum] = [rough, fine, sum].map(|average| average.intensity(&[70.0])[0]);
    assert!((sum / (1.5 * fine - 0.5 * rough) - 1.0).abs() < 1e-13);
}
