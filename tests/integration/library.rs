//! The public API, as another crate uses it.

use fracscat::{Complex64, Problem, Scatterer};

fn koch(wavenumber: f64) -> Problem {
    Problem::new(&Scatterer::new("Koch").unwrap(), wavenumber).contrast(1.0)
}

#[test]
fn run_reports_the_numbers_that_a_problem_gives() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("flake.ron");
    let solution = koch(4.0).point_source(&[2.0, 1.0]).level(3).degree(1).solve().unwrap();
    let far = solution.far_field(&[[3.0, 4.0]]).unwrap()[0];
    let total = solution.total_field(&[vec![0.1, 0.2]]).unwrap()[0];
    let norm = solution.l2_norm();
    let text = format!(
        r#"Experiment(studies: [Study(
            geometry: Koch, k: 4, m: 1, incident: PointSource(at: (2, 1)), level: 3, degree: 1,
            measure: [FarField(directions: [(0.6, 0.8)]), TotalField(points: [(0.1, 0.2)]), L2Norm],
            expect: [
                Value(of: FarField, is: "{far}", within: 1e-13),
                Value(of: TotalField, is: "{total}", within: 1e-13),
                Value(of: L2Norm, is: {norm}, within: 1e-13),
                Bounded(of: L2Norm, below: 1e-9),
            ],
        )])"#
    );
    std::fs::write(&file, text).unwrap();
    let report = fracscat::run(&file, folder.path().join("cache"), folder.path()).unwrap();
    assert!(report.failures.len() == 1 && report.failures[0].contains("1e-9"), "{report:?}");
    assert_eq!(report.directory, folder.path().join("flake"));
    assert!(report.directory.join("results.csv").is_file());
    assert_eq!(solution.unknowns(), 55 * 3);
    let estimate = report.results.rows().next().unwrap().number("estimated_error").unwrap();
    assert!((estimate / solution.estimated_error().unwrap() - 1.0).abs() < 1e-9);
}

#[test]
fn the_same_types_serve_the_plane_and_space() {
    for (name, direction) in [("Gosper", &[1.0, 2.0][..]), ("Cube", &[1.0, 2.0, 2.0])] {
        let scatterer = Scatterer::new(name).unwrap();
        assert_eq!(scatterer.dimension(), direction.len());
        let problem = Problem::new(&scatterer, 2.0).contrast(Complex64::new(0.5, 0.2));
        let solution = problem.plane_wave(direction).level(1).degree(1).solve().unwrap();
        let power = solution.cross_sections().unwrap();
        assert!(power.absorption > 0.1 && power.scattering > 0.01, "{power:?}");
        assert!((power.extinction - power.scattering - power.absorption).abs() < 1e-6, "{power:?}");

        let along = [direction];
        let incident =
            solution.total_field(&along).unwrap()[0] - solution.scattered_field(&along).unwrap()[0];
        let distance = direction.iter().map(|x| x * x).sum::<f64>().sqrt();
        assert!((incident - Complex64::cis(2.0 * distance)).norm() < 1e-12);
    }
}

#[test]
fn bad_input_is_an_error_with_its_cause() {
    let problems = [
        (koch(0.0).level(1), "`k` must be positive"),
        (koch(f64::NAN).level(1), "`k` is not finite"),
        (koch(1.0).level(1).contrast(Complex64::new(1.0, -0.1)), "Im m is negative"),
        (koch(1.0).level(1).plane_wave(&[0.0, 0.0, 1.0]), "3 components"),
        (koch(1.0).level(1).point_source(&[0.0, 0.0]), "source"),
        (koch(1.0).level(60), "memory"),
        (koch(1.0).level(1).contrast(1e300), "overflowed"),
        (koch(1.0).level(1).set("incident", r#"Source(density: "1e300")"#), "overflowed"),
        (koch(1.0).set("level", "1..3"), "one value"),
        (koch(1.0).set("levle", "1"), "did you mean `level`"),
        (koch(30.0).mesh_width(0.02).set("max_iterations", "1"), "stalled"),
    ];
    for (problem, cause) in problems {
        let message = problem.solve().unwrap_err().to_string();
        assert!(message.contains(cause), "{cause}: {message}");
    }
    let solution = koch(1.0).level(1).point_source(&[3.0, 0.0]).solve().unwrap();
    assert!(solution.far_field(&[[0.0, 0.0]]).is_err());
    assert!(solution.scattered_field(&[[1.0, 2.0, 3.0]]).is_err());
    assert!(solution.total_field(&[[f64::NAN, 0.0]]).is_err());
    assert!(solution.total_field(&[[1e160, 0.0]]).is_err());
    assert!(solution.total_field(&[[1e100, 1e100]]).unwrap()[0].norm() < 1e-49);
    assert!(solution.cross_sections().is_err());
}
