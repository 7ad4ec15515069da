//! Fields, pictures and cross sections, against slower or simpler ways to the same numbers.

use super::vector_waves::with_waves;
use super::*;
use crate::numerics::array::scrambled;
use crate::numerics::geometry::Vector;
use crate::numerics::observable::{Potential, sphere_rule};

/// Three unlike parts, one of them tiny, with no symmetry left.
fn flakes() -> Geometry {
    union(&[
        ("Koch", 1.0, 11.0, [0.0, 0.0]),
        ("Pinwheel", 0.2, 17.0, [0.7, 0.2]),
        ("Heighway", 0.02, 41.0, [-0.6, 0.5]),
    ])
}

/// D^powers of a function at a point, by central differences of the fourth order.
fn differentiated(
    function: &dyn Fn(&Vector) -> Complex64,
    point: &Vector,
    mut powers: [usize; 3],
    [k, step]: [f64; 2],
) -> Complex64 {
    let Some(axis) = powers.iter().position(|&power| power > 0) else { return function(point) };
    powers[axis] -= 1;
    let at = |steps: f64| {
        differentiated(function, &(point + Vector::ith(axis, steps * step)), powers, [k, step])
    };
    (8.0 * (at(1.0) - at(-1.0)) - (at(2.0) - at(-2.0))) / Complex64::new(0.0, 12.0 * step * k)
}

#[test]
fn vector_fields_are_the_derivatives_of_scalar_potentials() {
    let plane = [[0.62, -0.1, 0.0], [-0.57, 0.54, 0.0], [3.0, 2.0, 0.0]];
    let space = [[1.4, 0.3, 0.4], [-2.0, 3.0, 1.0]];
    let cases = [
        (Case::new(flakes(), 3, 2).k(7.0), plane.as_slice()),
        (Case::new(flakes(), 3, 0).k(0.01), &plane),
        (Case::new(tile("TwistedTile"), 2, 1).k(2.0), &space),
    ];
    for (index, (case, points)) in cases.iter().enumerate() {
        let scalar = case.space();
        let scales = [scalar.rule.phi.wavenumber, 1e-3];
        let functions = scalar.rule.functions();
        let points: Vec<Vector> = points.iter().copied().map(Vector::from).collect();
        for waves in [Waves::Sound, Waves::Light] {
            let discretisation = Discretisation { waves, ..scalar.discretisation.clone() };
            let space = Space::build(&case.scatterer, &discretisation).unwrap();
            let density = scrambled(space.mesh.len() * space.rule.unknowns());
            let of_component = |component: usize| {
                let runs = density.chunks(functions).skip(component);
                let values = runs.step_by(space.rule.components()).flatten().copied().collect();
                Potential::new(Waves::Scalar, &scalar.rule, scalar.tree(), values, 100, 0.0)
            };
            let potentials: Vec<_> = (0..space.rule.components()).map(of_component).collect();
            let mut expected = Vec::new();
            for point in &points {
                for row in waves.reported_kernel(space.rule.dimension()) {
                    let mut sum = Complex64::ZERO;
                    for (symbol, potential) in row.iter().zip(&potentials) {
                        let value = |x: &Vector| potential.at(&[*x])[0];
                        for (powers, coefficient) in symbol.terms() {
                            sum += coefficient * differentiated(&value, point, powers, scales);
                        }
                    }
                    expected.push(sum);
                }
            }
            let size = largest_modulus(&expected);
            let ours = Potential::new(waves, &space.rule, space.tree(), density, points.len(), 0.0);
            let error = largest_difference(&ours.at(&points), &expected);
            assert!(error < 1e-6 * size, "case {index}, {waves:?}: {:e}", error / size);
        }
    }
}

#[test]
fn far_fields_taken_together_are_those_taken_one_by_one() {
    for case in [Case::new(flakes(), 2, 1), Case::new(tile("TwistedTile"), 2, 1)] {
        let case = case.tolerance(1e-4);
        let system = case.system();
        let space = system.space();
        let solutions = [[0.6, 0.8, 0.0], [-1.0, 0.0, 0.0], [0.0, -1.0, 0.0]].map(|direction| {
            let problem = case.clone().incident(Incident::along(direction)).problem;
            system.solve(&problem, &|_, _| ()).unwrap()
        });
        let (directions, _) = sphere_rule(space.rule.dimension(), 3.0);
        let directions: Vec<Point> = directions.into_iter().map(Point::from).collect();
        let contrast = space.contrast_matrix(&case.problem).unwrap();
        let together = space.far_fields(&contrast, &solutions.each_ref(), &directions);
        for (solution, together) in solutions.iter().zip(together) {
            let wave = SolvedProblem { space, problem: &case.problem, solution };
            let alone = wave.far_field(&directions, None).unwrap();
            assert!(largest_difference(&together, &alone) < 1e-14);
        }
    }
}

#[test]
fn tiny_and_faint_particles_lose_what_they_scatter() {
    let cube = Case::new(tile("Cube"), 1, 1).tolerance(1e-8);
    // Rayleigh's law for the unit cube, and the next term's asymmetry.
    for k in [1e-4, 1e-6, 1e-9] {
        let power = cube.clone().k(k).m(real(1.0)).solve().power();
        let rayleigh = k.powi(4) / (4.0 * std::f64::consts::PI);
        assert!((power.scattering / rayleigh - 1.0).abs() < 1e-7, "{k:e}: {power:?}");
        assert!((power.extinction / rayleigh - 1.0).abs() < 1e-7, "{k:e}: {power:?}");
        let asymmetry = k * k / 18.0;
        assert!((power.asymmetry - asymmetry).abs() <= asymmetry.min(1e-15), "{k:e}: {power:?}");
    }
    let flake = Case::new(tile("Heighway"), 3, 1).tolerance(1e-5);
    let [faint, fainter] =
        [1e-7, 1e-13].map(|m| flake.clone().m(real(m)).solve().power().extinction);
    assert!(faint > 0.0 && (1e12 * fainter / faint - 1.0).abs() < 1e-5, "{faint:e}, {fainter:e}");
}

#[test]
fn absorption_follows_the_loss_however_small_it_is() {
    let fixed = |loss: f64| constant(0.69, loss);
    let graded = |loss: f64| varying(&format!("0.69 + x + {loss:e}i"));
    for contrast in [&fixed as &dyn Fn(f64) -> Contrast, &graded] {
        for loss in [1e-3, 1e-18, 1e-30] {
            let solved = Case::new(tile("Koch"), 1, 1).m(contrast(loss)).solve();
            let expected = 5.0 * loss * solved.wave().l2_norm().unwrap().powi(2);
            let absorption = solved.power().absorption;
            assert!((absorption / expected - 1.0).abs() < 1e-9, "{loss:e}: {absorption:e}");
        }
    }
}

#[test]
fn the_extinction_of_an_ordinary_particle_comes_from_the_forward_field() {
    // With its sign changed, a solution scatters and absorbs as before, but is no solution.
    let mut solved = Case::new(tile("Koch"), 1, 1).solve();
    let before = solved.power();
    solved.solution.coefficients.iter_mut().for_each(|coefficient| *coefficient *= -1.0);
    let after = solved.power();
    assert_eq!(after.scattering, before.scattering);
    assert_eq!(after.extinction, -before.extinction);
}

#[test]
fn a_picture_is_the_field_to_within_a_step_of_colour() {
    let window = Window {
        corner: [-1.51, 1.207, 0.1],
        right: [0.035, 0.0, 0.0],
        down: [0.0, -0.035, 0.0],
        columns: 61,
        rows: 47,
    };
    let flat = Window { corner: [-1.5, 1.2, 0.0], ..window };
    let plane = Case::new(union(&[("Koch", 1.0, 11.0, [0.0, 0.0])]), 2, 2);
    for (case, window) in [(plane, flat), (Case::new(tile("Cube"), 1, 1), window)] {
        for waves in [Waves::Scalar, Waves::Sound, Waves::Light] {
            let solved = with_waves(&case, waves).tolerance(1e-4).solve();
            let raster = solved.wave().field_raster(&window, true).unwrap();
            let pixels = raster.chunks(raster.len() / (window.columns * window.rows));
            let sampled: Vec<Complex64> = pixels.step_by(37).flatten().copied().collect();
            let points: Vec<Point> =
                window.centres().into_iter().map(Point::from).step_by(37).collect();
            let exact = solved.total(&points);
            let steps =
                largest_difference(&sampled, &exact) / (2.0 * largest_modulus(&exact) / 256.0);
            assert!(steps < 1.0, "{waves:?} at the depth {}: {steps}", window.corner[2]);
        }
    }
}
