//! Sound with a density contrast, and light: the laws that they keep on every mesh, and their limits.

use std::f64::consts::PI;

use super::fast_against_direct::product_error;
use super::*;
use crate::numerics::geometry::Vector;
use crate::numerics::operator::OperatorPlan;

const VECTOR_WAVES: [Waves; 2] = [Waves::Sound, Waves::Light];

/// A plane wave. For light in space it is elliptically polarised.
fn plane_wave(case: &Case, direction: Vector) -> PlaneWave {
    let across = direction.cross(&Vector::new(0.3, -0.5, 0.8)).normalize();
    let other = direction.cross(&across);
    let is_polarised =
        case.problem.discretisation.waves.is_transverse() && case.scatterer.dimension() == 3;
    let polarisation = [0, 1, 2].map(|axis| Complex64::new(0.8 * across[axis], 0.6 * other[axis]));
    PlaneWave { direction: direction.into(), polarisation: is_polarised.then_some(polarisation) }
}

/// Two directions that no symmetry relates.
fn directions(dimension: usize) -> [Vector; 2] {
    let depth = (dimension - 2) as f64;
    [Vector::new(0.6, 0.8, 0.5 * depth), Vector::new(-0.9, 0.2, 0.3 * depth)].map(|x| x.normalize())
}

/// The case for other waves, from a direction that is oblique in space too.
pub fn with_waves(case: &Case, waves: Waves) -> Case {
    let case = case.clone().of_waves(waves);
    let wave = plane_wave(&case, directions(case.scatterer.dimension())[0]);
    case.incident(Incident::PlaneWave(wave))
}

fn unlike_parts() -> Geometry {
    union(&[("Koch", 1.0, 11.0, [0.0, 0.0]), ("Heighway", 0.3, 41.0, [0.9, 0.5])])
}

#[test]
fn the_optical_theorem_and_reciprocity_hold_on_every_kind_of_mesh() {
    let mut two_materials = Case::new(unlike_parts(), 2, 1);
    two_materials.problem.contrasts[1] = constant(-0.3, 0.4);
    let touching = union(&[("Square", 1.0, 0.0, [0.0, 0.0]), ("Square", 0.5, 90.0, [0.75, 0.25])]);
    let turned_flakes = union(&[("Koch", 1.0, 11.0, [0.0, 0.0]), ("Koch", 1.0, 29.0, [2.0, 0.3])]);
    let other_unit = union(&[("Twindragon", 1e3, 23.0, [400.0, -900.0])]);
    let cases = [
        Case::new(tile("Koch"), 0, 2),
        Case::new(tile("Heighway"), 3, 1),
        Case::new(other_unit, 2, 1).k(5e-3),
        Case::new(tile("Chair"), 1, 2).m(varying("0.5 + x + 2i * y^2")),
        two_materials,
        Case::new(touching, 1, 1),
        Case::new(tile("Fudgeflake"), 5, 1),
        Case::new(tile("Koch"), 2, 0).with(|d| d.method = Method::Prefractal),
        Case::new(tile("Gosper"), 4, 0).with(|d| d.method = Method::BoundingBox),
        Case::new(tile("Pinwheel"), 1, 1),
        Case::new(turned_flakes, 4, 2),
        Case::new(tile("TwistedTile"), 1, 1).k(2.0),
        Case::new(tile("Cube"), 2, 1),
    ];
    let mut operators = Vec::new();
    for (index, case) in cases.iter().enumerate() {
        let dimension = case.scatterer.dimension();
        let tolerance = [1e-7, 1e-4][dimension - 2];
        for waves in VECTOR_WAVES {
            let case = with_waves(case, waves).tolerance(tolerance);
            let system = case.system();
            let space = system.space();
            let both = directions(dimension).map(|direction| plane_wave(&case, direction));
            let incidents = both.map(Incident::PlaneWave);
            let solutions = system.solve_all(&case.problem, &incidents, &|_, _| ()).unwrap();
            let problem = &case.problem;
            let solved = |i: usize| SolvedProblem { space, problem, solution: &solutions[i] };
            operators.push((waves, solutions[0].summary.operator));

            let power = solved(0).cross_sections(None).unwrap();
            let forward = solved(0).far_field(&[both[0].direction], None).unwrap();
            let polarisation = both[0].reported(waves, dimension).unwrap();
            let along: Complex64 =
                polarisation.iter().zip(forward).map(|(p, f)| p.conj() * f).sum();
            let phi = space.rule.phi;
            let extinction = (along / phi.far_field_factor()).im / phi.wavenumber;
            assert!(power.scattering.min(power.absorption) > 0.01 * extinction, "{power:?}");
            for found in [power.extinction, power.scattering + power.absorption] {
                let error = (found / extinction - 1.0).abs();
                assert!(error < 10.0 * tolerance, "case {index}, {waves:?}: {error:e}");
            }

            // What each wave sends back along the other, in the other's polarisation.
            let [there, back] = [[0, 1], [1, 0]].map(|[source, receiver]| {
                let opposite = both[receiver].direction.map(|x| -x);
                let field = solved(source).far_field(&[opposite], None).unwrap();
                let polarisation = both[receiver].reported(waves, dimension).unwrap();
                polarisation.iter().zip(field).map(|(p, f)| p * f).sum::<Complex64>()
            });
            let error = (there - back).norm() / along.norm();
            assert!(there.norm() > 1e-3 * along.norm(), "case {index}, {waves:?}");
            assert!(error < 10.0 * tolerance, "case {index}, {waves:?}: {error:e}");
        }
    }
    for kind in [OperatorKind::Dense, OperatorKind::Fft, OperatorKind::Multipole] {
        assert!(VECTOR_WAVES.iter().all(|&waves| operators.contains(&(waves, kind))), "{kind:?}");
    }
}

#[test]
fn a_source_and_a_receiver_of_sound_can_change_places() {
    let mut case = with_waves(&Case::new(unlike_parts(), 2, 1), Waves::Sound);
    case.problem.densities[0] = varying("1.5 + x * y");
    let [near, far] = [[0.36, 0.07, 0.0], [-1.0, 0.7, 0.0]];
    assert!((case.echo(near, far) / case.echo(far, near) - 1.0).norm() < 1e-9);
}

#[test]
fn a_tiny_particle_radiates_as_rayleigh_found() {
    // On one element with the depolarisation 1/n, a vector of contrast c falls to 1/(1 + c/n).
    for (name, k) in [("Gosper", 1e-6), ("Cube", 1e-6), ("Cube", 1e-9)] {
        let plain = Case::new(tile(name), 0, 0).k(k).m(real(0.8)).tolerance(1e-7);
        let dimension = plain.scatterer.dimension();
        let screened = |contrast: f64| contrast / (1.0 + contrast / dimension as f64);
        let [incoming, outgoing] = directions(dimension);
        for waves in VECTOR_WAVES {
            let case = with_waves(&plain, waves);
            let solved = case.solve();
            let unit = solved.space.rule.phi.far_field_factor() * k * k * case.scatterer.volume();
            let monopole = 1.8 / 1.7 - 1.0;
            let dipole = screened(1.0 / 1.7 - 1.0);
            let expected: Vec<Complex64> = match plane_wave(&case, incoming).polarisation {
                Some(p) => {
                    let along: Complex64 = (0..3).map(|axis| p[axis] * outgoing[axis]).sum();
                    (0..3).map(|axis| screened(0.8) * (p[axis] - along * outgoing[axis])).collect()
                }
                None if waves == Waves::Light => {
                    vec![(screened(0.8) * outgoing.dot(&incoming)).into()]
                }
                None => vec![(monopole - dipole * outgoing.dot(&incoming)).into()],
            };
            let found = solved.wave().far_field(&[outgoing.into()], None).unwrap();
            let found: Vec<Complex64> = found.iter().map(|value| value / unit).collect();
            let error = largest_difference(&found, &expected);
            assert!(error < 1e-6, "{name}, {waves:?}: {error:e}");

            let pattern = match waves {
                Waves::Light => screened(0.8).powi(2) * (1.0 - 1.0 / dimension as f64),
                Waves::Sound | Waves::Scalar => {
                    monopole.powi(2) + dipole.powi(2) / dimension as f64
                }
            };
            let scattering = 2.0 * PI * (dimension - 1) as f64 * unit.norm_sqr() * pattern;
            let power = solved.power();
            for found in [power.scattering, power.extinction] {
                assert!((found / scattering - 1.0).abs() < 1e-5, "{name}, {waves:?}: {power:?}");
            }
        }
    }
}

#[test]
fn light_in_the_plane_is_sound_with_the_density_of_its_permittivity() {
    // A quarter turn takes one kernel to the other, so they agree on every mesh.
    let points = [[0.11, 0.17, 0.0], [-0.4, 1.5, 0.0]];
    for geometry in [unlike_parts(), tile("Triangle").into()] {
        let plain = Case::new(geometry, 1, 2).m(real(0.7)).tolerance(1e-8);
        let fields = |waves| {
            let solved = with_waves(&plain, waves).solve();
            let near = solved.wave().scattered_field(&points, None).unwrap();
            [near, vec![solved.far_field([0.0, 1.0, 0.0])]].concat()
        };
        let light = fields(Waves::Light);
        assert!(largest_difference(&light, &fields(Waves::Sound)) < 1e-7);
        assert!(largest_difference(&light, &fields(Waves::Scalar)) > 1e-2);
    }
}

#[test]
fn the_near_field_becomes_the_far_field() {
    const DISTANCE: f64 = 1e5;
    for plain in [Case::new(unlike_parts(), 2, 1), Case::new(tile("Cube"), 1, 1)] {
        let dimension = plain.scatterer.dimension();
        let direction = directions(dimension)[1];
        let spreading = Complex64::cis(5.0 * DISTANCE) / DISTANCE.sqrt().powi(dimension as i32 - 1);
        for waves in VECTOR_WAVES {
            let solved = with_waves(&plain, waves).tolerance(1e-4).solve();
            let far = solved.wave().far_field(&[direction.into()], None).unwrap();
            let near =
                solved.wave().scattered_field(&[(DISTANCE * direction).into()], None).unwrap();
            let near: Vec<Complex64> = near.iter().map(|value| value / spreading).collect();
            let error = largest_difference(&near, &far) / array::norm(&far);
            assert!(error < 1e-3, "{dimension}, {waves:?}: {error:e}");
        }
    }
}

#[test]
fn the_electric_field_keeps_maxwells_conditions_on_a_face() {
    let plain = Case::new(tile("Cube"), 1, 3).k(1.0).m(real(0.8)).tolerance(1e-4);
    let solved = with_waves(&plain, Waves::Light).solve();
    let points = [0.4999, 0.5001].map(|x| [x, 0.13, -0.21]);
    let mut fields = solved.total(&points);
    // The tangential field is continuous, and so is the normal one times the permittivity.
    fields[0] *= 1.8;
    assert!(fields.iter().all(|value| value.norm() > 0.2), "{fields:?}");
    assert!(largest_difference(&fields[..3], &fields[3..]) < 0.02, "{fields:?}");
}

#[test]
fn norms_and_errors_are_those_of_the_physical_components() {
    // With no contrast a solution is the incident field's projection, whose modulus is 1.
    let solve = |waves, level, degree| {
        let mut case = with_waves(&Case::new(tile("Chair"), level, degree).k(1.0), waves);
        case.problem.densities.fill(real(1.0));
        case.m(real(0.0)).tolerance(1e-6).solve()
    };
    let scalar = [solve(Waves::Scalar, 1, 0), solve(Waves::Scalar, 2, 1)];
    let expected = scalar[0].wave().l2_error(&scalar[1].wave()).unwrap();
    for waves in VECTOR_WAVES {
        let [coarse, fine] = [solve(waves, 1, 0), solve(waves, 2, 1)];
        let [coarse, fine] = [coarse.wave(), fine.wave()];
        assert!((fine.l2_norm().unwrap() - scalar[1].wave().l2_norm().unwrap()).abs() < 1e-6);
        assert!((coarse.l2_error(&fine).unwrap() - expected).abs() < 1e-6);
        let is_sound = waves == Waves::Sound;
        assert_eq!(coarse.l2_error(&scalar[1].wave()).is_ok(), is_sound);
        assert_eq!(coarse.iterated_l2_error(&fine).is_ok(), is_sound);
    }
}

#[test]
fn the_multipole_product_is_the_dense_one_for_every_wave() {
    // Turned and mirrored copies, which share their matrices and are gathered in groups.
    let crowd = snowfall(36, 6, 1.6, |i| (1.0, 47.0 * f64::from(i), i.is_multiple_of(3)));
    let cases = [
        Case::new(crowd, 1, 0).k(2.0),
        Case::new(tile("Pinwheel"), 3, 0).k(1e-3),
        Case::new(tile("Chair"), 3, 1).k(30.0),
        Case::new(unlike_parts(), 2, 2).k(8.0),
    ];
    for (index, case) in cases.iter().enumerate() {
        for waves in [Waves::Scalar, Waves::Sound, Waves::Light] {
            let tolerance = [1e-6, 1e-5, 1e-10, 1e-8][index];
            let case = with_waves(case, waves).tolerance(tolerance);
            let error = product_error(&case, |space| {
                OperatorPlan::multipole(space.tree(), space.rule.unknowns())
            });
            assert!(error < tolerance, "case {index}, {waves:?}: {error:e}");
        }
    }
}
