//! Every allowed unit of length gives the same dimensionless results.

use fracscat::{Complex64, Problem, Scatterer};

use crate::common::Sandbox;

const SCALES: [f64; 3] = [1e-30, 1e-20, 1e30];

/// Between them they take the dense, FFT and multipole products.
const SHAPES: [(&str, usize); 6] = [
    ("Placed(shape: Koch, degrees: 17, scale: SCALE)", 2),
    (
        "Placed(shape: Union([Koch, Placed(shape: Heighway, degrees: 41, shift: (1.6, 1.2))]), scale: SCALE)",
        2,
    ),
    ("Disc(radius: SCALE)", 2),
    ("Placed(shape: Cube, scale: SCALE)", 3),
    (
        "Placed(shape: Union([Cube, Placed(shape: Cube, degrees: 20, shift: (1.6, 0, 0))]), scale: SCALE)",
        3,
    ),
    ("Ball(radius: SCALE)", 3),
];

fn problem(shape: &str, scale: f64) -> Problem {
    let scatterer = Scatterer::new(&shape.replace("SCALE", &format!("{scale:e}"))).unwrap();
    Problem::new(&scatterer, 1.5 / scale)
        .contrast(Complex64::new(0.7, 0.1))
        .set("tolerance", "1e-7")
}

/// Each list is compared with its own largest value.
#[track_caller]
fn assert_invariant(what: &str, results: impl Fn(f64) -> Vec<Vec<Complex64>>) {
    let usual = results(1.0);
    for scale in SCALES {
        for (values, usual) in results(scale).iter().zip(&usual) {
            let largest = usual.iter().map(|z| z.norm()).fold(0.0, f64::max);
            let agree = values.iter().zip(usual).all(|(a, b)| (a - b).norm() < 1e-6 * largest);
            assert!(
                agree && values.len() == usual.len(),
                "{what} at {scale:e}: {values:?} {usual:?}"
            );
        }
    }
}

#[test]
fn fields_norms_and_cross_sections_do_not_depend_on_the_unit() {
    for (shape, dimension) in SHAPES {
        let polarisation = ["InPlane", "(1, 0, 0)"][dimension - 2];
        let light = format!("PlaneWave(polarisation: {polarisation})");
        let kinds = [
            &[][..],
            &[("relative_density", "1.3")],
            &[("waves", "Electromagnetic"), ("incident", &light)],
        ];
        for settings in kinds {
            assert_invariant(&format!("{shape} {settings:?}"), |scale| {
                let problem =
                    settings.iter().fold(problem(shape, scale), |problem, (field, value)| {
                        problem.set(field, value)
                    });
                let solution = problem.level([4, 1][dimension - 2]).degree(1).solve().unwrap();
                let points = [[0.21, 0.1, 0.15], [3.0, 2.0, 1.0]]
                    .map(|x| x.map(|x| x * scale)[..dimension].to_vec());
                let area = scale.powi(dimension as i32 - 1);
                let power = solution.cross_sections().unwrap();
                vec![
                    solution.total_field(&points).unwrap(),
                    solution.far_field(&points).unwrap().iter().map(|f| f / area.sqrt()).collect(),
                    vec![(solution.l2_norm() / (area * scale).sqrt()).into()],
                    [power.extinction, power.scattering, power.absorption]
                        .map(|x| (x / area).into())
                        .into(),
                ]
            });
        }
    }
}

#[test]
fn searches_and_t_matrices_do_not_depend_on_the_unit() {
    for (shape, dimension) in [SHAPES[0], SHAPES[2], SHAPES[3]] {
        assert_invariant(shape, |scale| {
            let solution = problem(shape, scale).relative_accuracy(1e-2).solve().unwrap();
            let error =
                solution.estimated_error().unwrap() / scale.powi(dimension as i32 - 1).sqrt();
            let t_matrix = problem(shape, scale).level(1).degree(1).t_matrix(Some(2)).unwrap();
            // Rounding moves a small estimate by more than it does a value.
            let search = vec![(solution.unknowns() as f64).into()];
            vec![search, vec![(1e-2 + error).into()], t_matrix.entries().to_vec()]
        });
    }
}

#[test]
fn averages_do_not_depend_on_the_unit() {
    let sandbox = Sandbox::new();
    assert_invariant("an average", |scale| {
        let study = format!(
            r#"name: "cube", geometry: Placed(shape: Cube, scale: {scale:e}), k: "2/{scale:e}", m: 0.7,
            waves: Electromagnetic, incident: RandomOrientation, level: 1, degree: 1, measure: CrossSections"#
        );
        sandbox.write("average.ron", format!("Experiment(figures: [], studies: [Study({study})])"));
        sandbox.run(&["run", "average.ron"]).exits(0);
        vec![sandbox.values("average", "cube", "extinction_efficiency")]
    });
}

#[test]
fn a_size_that_cannot_be_honoured_is_refused() {
    for size in ["1e-29", "1e29"] {
        let twice = format!("Placed(shape: Ball(radius: {size}), scale: {size})");
        let message = Scatterer::new(&twice).unwrap_err().to_string();
        assert!(message.contains("another unit of length"), "{message}");
    }
    // The field of this source is 1e58.
    let options = r#"solve --geometry Disc(radius:1e30) --k 1e-30 --m 1 --level 1 --incident Source(density:"1")"#;
    Sandbox::new().run(&options.split(' ').collect::<Vec<_>>()).exits(1).says("single precision");
}
