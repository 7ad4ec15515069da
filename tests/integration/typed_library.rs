//! The library's typed setters say what the text of an experiment file does.

use std::error::Error as _;
use std::panic::{RefUnwindSafe, UnwindSafe};

use fracscat::{Complex64, ElectricField, Error, ErrorKind, Map, Problem, Scatterer};

fn far_field(problem: Problem, dimension: usize) -> Vec<Complex64> {
    problem.solve().unwrap().far_field(&[&[0.3, -0.5, 0.8][..dimension]]).unwrap()
}

fn square() -> Scatterer {
    Scatterer::new("Square").unwrap()
}

#[test]
fn maps_parts_and_unions_give_the_scatterer_that_their_text_does() {
    let maps = [
        Map::new(0.5),
        Map::new(0.5).shift(&[0.25, 0.25]),
        Map::new(0.5).turn(90.0).shift(&[1.0, 0.0]),
        Map::new(0.5).reflect().shift(&[0.0, 1.0]),
    ];
    let chair = Scatterer::from_maps(&maps).unwrap();
    assert!((chair.volume() - 0.75).abs() < 1e-9);
    let far = Map::new(0.7).reflect().turn(20.0).shift(&[3.0, 1.0]);
    let second = chair.placed(&far).unwrap().with_contrast(Complex64::new(2.0, 0.1));
    let typed = Scatterer::union([&chair, &second]).unwrap();

    let tile = "Ifs(maps: [(scale: 0.5), (scale: 0.5, shift: (0.25, 0.25)),
        (scale: 0.5, degrees: 90, shift: (1, 0)), (scale: 0.5, reflect: true, shift: (0, 1))])";
    let written = Scatterer::new(&format!(
        "Union([{tile},
         Placed(shape: {tile}, scale: 0.7, reflect: true, degrees: 20, shift: (3, 1), m: (2, 0.1))])"
    ))
    .unwrap();
    let [typed, written] = [typed, written]
        .map(|shape| far_field(Problem::new(&shape, 3.0).contrast(0.5).level(2), 2));
    assert_eq!(typed, written);

    let cube = Scatterer::new("Cube").unwrap();
    let turned = cube.placed(&Map::new(2.0).turn_about([1.0, 2.0, 0.0], 30.0)).unwrap();
    let written =
        Scatterer::new("Placed(shape: Cube, scale: 2, axis: (1, 2, 0), degrees: 30)").unwrap();
    let [turned, written] = [turned, written]
        .map(|shape| far_field(Problem::new(&shape, 1.0).contrast(0.5).level(1), 3));
    assert_eq!(turned, written);
}

#[test]
fn a_closure_gives_what_its_formula_does() {
    let problem = Problem::new(&square(), 4.0).level(2).degree(1);
    let slope = 0.3;
    let closure = move |x: &[f64]| Complex64::new(0.5 + slope * x[0], x[1] * x[1] / x.len() as f64);
    let typed = far_field(problem.clone().contrast_function(closure), 2)[0];
    let written = far_field(problem.clone().set("m", "0.5 + 0.3*x + i*y^2/2"), 2)[0];
    assert!((typed - written).norm() < 1e-13 && typed.norm() > 0.01);
    let error = problem.contrast_function(|_| f64::NAN).solve().unwrap_err();
    assert!(error.to_string().contains("not finite"), "{error}");
}

#[test]
fn density_and_light_give_what_their_text_does() {
    let problem = Problem::new(&square(), 2.0).contrast(0.5).level(1).degree(1);
    let scalar = far_field(problem.clone(), 2)[0];
    let dense = far_field(problem.clone().relative_density(2.0), 2);
    assert_eq!(dense, far_field(problem.clone().set("relative_density", "2"), 2));
    let own = Problem::new(&square().with_relative_density(2.0), 2.0).contrast(0.5);
    assert_eq!(dense, far_field(own.level(1).degree(1), 2));
    assert!((dense[0] - scalar).norm() > 0.01);

    assert_eq!(far_field(problem.clone().light(ElectricField::AlongAxis), 2), [scalar]);
    let typed = problem.clone().light(ElectricField::InPlane).plane_wave(&[1.0, 1.0]);
    let written = problem
        .set("waves", "Electromagnetic")
        .set("incident", "PlaneWave(degrees: 45, polarisation: InPlane)");
    assert_eq!(far_field(typed, 2), far_field(written, 2));
}

#[test]
fn a_later_setting_replaces_an_earlier_one_even_if_that_was_wrong() {
    let problem = || Problem::new(&square(), 2.0).contrast(1.0).level(1);
    let same = [
        Problem::new(&square(), -1.0).set("m", "nonsense").contrast(1.0).set("K", "2").level(1),
        problem().degree(3).set("degree", "None"),
        problem().set("h", "None"),
        problem().degree(2).set("quadrature", "Exact").accuracy(0.1).level(1),
        problem().set("incident", "Orientations(count: 2)").plane_wave(&[0.0, 3.0]),
    ];
    for other in same {
        assert_eq!(far_field(other, 2), far_field(problem(), 2));
    }
    assert!(problem().set("level", "None").solve().is_err());
}

#[test]
fn errors_have_a_kind_and_a_source() {
    fn is_shareable<T: Clone + Send + Sync + UnwindSafe + RefUnwindSafe + 'static>() {}
    is_shareable::<Error>();

    let problem = || Problem::new(&square(), 20.0).contrast(1.0).level(1);
    let failures = [
        (problem().contrast(f64::NAN), ErrorKind::InvalidInput),
        (problem().relative_density(-1.0), ErrorKind::InvalidInput),
        (problem().relative_density(2.0).light(ElectricField::InPlane), ErrorKind::InvalidInput),
        (problem().set("waves", "Electromagnetic"), ErrorKind::InvalidInput),
        (problem().set("incident", "RandomOrientation"), ErrorKind::InvalidInput),
        (problem().level(40), ErrorKind::TooLarge),
        (problem().level(6).set("max_iterations", "1"), ErrorKind::NotConverged),
        (Problem::new(&square(), 0.1).contrast(1.0).accuracy(1e-15), ErrorKind::AccuracyNotReached),
    ];
    for (problem, kind) in failures {
        let error = problem.solve().unwrap_err();
        assert_eq!(error.kind(), kind, "{error}");
    }

    let missing = Scatterer::new("absent/tile.ron").unwrap_err();
    assert_eq!(missing.kind(), ErrorKind::Io);
    let cause = missing.source().unwrap().downcast_ref::<std::io::Error>().unwrap();
    assert_eq!(cause.kind(), std::io::ErrorKind::NotFound);

    let refused = [
        (Scatterer::from_maps(&[]), "maps"),
        (Scatterer::union([]), "at least one part"),
        (Scatterer::union([&square(), &square()]), "overlap"),
        (Scatterer::union([&square(), &Scatterer::new("Cube").unwrap()]), "cannot mix"),
        (square().placed(&Map::new(1.0).shift(&[1.0, 2.0, 3.0])), "3 components"),
        (square().placed(&Map::new(f64::NAN)), "not finite"),
        (square().placed(&Map::new(-1.0)), "must be positive"),
    ];
    for (result, cause) in refused {
        let error = result.unwrap_err();
        assert!(
            error.kind() == ErrorKind::InvalidInput && error.to_string().contains(cause),
            "{error}"
        );
    }
}
