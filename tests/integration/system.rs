//! One assembled system for many problems, and the elements of a solution.

use fracscat::{Complex64, ElectricField, ErrorKind, Problem, Scatterer, System};

/// A shape with no symmetry, in thousandths.
fn dragon() -> Scatterer {
    Scatterer::new("Placed(shape: Heighway, scale: 0.001, degrees: 20)").unwrap()
}

#[test]
fn a_system_gives_what_each_problem_gives_alone() {
    let base = Problem::new(&dragon(), 4000.0).contrast(1.0).level(4).degree(1);
    for base in
        [base.clone(), base.clone().relative_density(2.0), base.light(ElectricField::InPlane)]
    {
        let problems = [
            base.clone().plane_wave(&[1.0, 2.0]),
            base.clone().plane_wave(&[-3.0, 1.0]),
            base.clone().contrast(Complex64::new(0.3, 0.2)),
            base.clone().contrast_function(|x| 1.0 + 500.0 * x[0]),
        ];
        let together = System::new(&base).unwrap().solve_all(&problems).unwrap();
        assert_eq!(together.len(), problems.len());
        for (solution, problem) in together.iter().zip(&problems) {
            assert_eq!(solution.coefficients(), problem.solve().unwrap().coefficients());
        }
    }
}

#[test]
fn a_sweep_of_the_density_may_pass_through_one() {
    let equal = Problem::new(&dragon(), 4000.0).contrast(1.0).level(4).degree(1);
    let system = System::new(&equal.clone().relative_density(2.0)).unwrap();
    let [reused, alone] = [system.solve(&equal), equal.solve()]
        .map(|solution| solution.unwrap().far_field(&[[0.6, 0.8]]).unwrap()[0]);
    assert!((reused / alone - 1.0).norm() < 1e-7, "{reused} against {alone}");
}

#[test]
fn a_system_refuses_a_problem_that_needs_another() {
    let base = Problem::new(&dragon(), 4000.0).contrast(1.0).level(3);
    let system = System::new(&base).unwrap();
    let moved = Scatterer::new("Placed(shape: Heighway, scale: 0.001, degrees: 21)").unwrap();
    let others = [
        (Problem::new(&moved, 4000.0).contrast(1.0).level(3), "scatterer"),
        (base.clone().set("k", "4001"), "wavenumber"),
        (base.clone().level(4), "mesh"),
        (base.clone().degree(1), "degree"),
        (base.clone().relative_density(2.0), "kind of wave"),
        (base.clone().set("quadrature", "Barycentre"), "quadrature"),
        (base.clone().accuracy(1e-3), "one mesh"),
    ];
    for (problem, cause) in others {
        let error = system.solve(&problem).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::InvalidInput);
        assert!(error.to_string().contains(cause), "{error}");
    }
}

#[test]
fn elements_and_coefficients_give_the_incident_field_back() {
    let problem = Problem::new(&dragon(), 100.0).contrast(0.0).level(6).degree(2);
    let solution = problem.light(ElectricField::InPlane).plane_wave(&[0.6, 0.8]).solve().unwrap();
    let elements = solution.elements();
    let volume: f64 = elements.iter().map(|element| element.volume).sum();
    assert!((volume / 0.5e-6 - 1.0).abs() < 1e-10);
    assert_eq!((solution.components(), solution.coefficients().len()), (2, 64 * 2 * 6));
    for (element, own) in elements.iter().zip(solution.coefficients().chunks(12)) {
        let [x, y, _] = element.barycentre;
        let wave = Complex64::cis(100.0 * (0.6 * x + 0.8 * y));
        for (first, amplitude) in [(own[0], -0.8), (own[6], 0.6)] {
            assert!((first / element.volume.sqrt() - amplitude * wave).norm() < 1e-4);
        }
    }
    let whole =
        Problem::new(&dragon(), 100.0).contrast(0.0).level(0).solve().unwrap().elements()[0];
    assert!((whole.map[1][0] - 0.001 * 20f64.to_radians().sin()).abs() < 1e-15);
}
