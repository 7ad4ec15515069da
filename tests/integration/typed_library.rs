//! The library's typed setters say what the text of an experiment file does.

use std::error::Error as _;
use std::panic::{RefUnwindSafe, UnwindSafe};

use fracscat::{
    Complex64, ElectricField, Error, ErrorKind, FieldValue, LengthUnit, Map, MeshMethod, Problem,
    Scatterer, Solution,
};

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
fn the_other_setters_give_what_their_text_does() {
    let folder = tempfile::tempdir().unwrap();
    let table = folder.path().join("glass.csv");
    std::fs::write(&table, "wavelength (um),n,k\n1,1.2,0\n4,1.5,0\n").unwrap();
    let base = || Problem::new(&square(), 2.0).contrast(0.5).level(1);
    let pairs: [(Problem, &[(&str, &str)]); 8] = [
        (
            base().wavelength(3.0).medium_index(1.2).index(1.5),
            &[("wavelength", "3"), ("medium_index", "1.2"), ("index", "1.5")],
        ),
        (
            base().size_parameter(1.5).tolerance(1e-2),
            &[("size_parameter", "1.5"), ("tolerance", "1e-2")],
        ),
        (base().frequency(300.0, 1500.0), &[("frequency", "300"), ("wave_speed", "1500")]),
        (base().relative_speed(1.1), &[("relative_speed", "1.1")]),
        (
            base().wavelength(4.0).length_unit(LengthUnit::Micrometre).index_table(&table),
            &[("wavelength", "4"), ("index", "1.5")],
        ),
        (base().source("1 + x"), &[("incident", r#"Source(density: "1 + x")"#)]),
        (base().method(MeshMethod::BoundingBox), &[("method", "BoundingBox")]),
        (base().barycentre_rule(2.0), &[("quadrature", "Barycentre(alpha: 2)")]),
    ];
    for (typed, fields) in pairs {
        let written = fields.iter().fold(base(), |problem, (name, text)| problem.set(name, text));
        assert_eq!(far_field(typed, 2), far_field(written, 2), "{fields:?}");
    }
}

/// Compares some values with all of a quantity's in a run of the same fields.
fn assert_as_in_a_run(fields: &str, expected: &[(&str, Vec<f64>)]) {
    let folder = tempfile::tempdir().unwrap();
    let fields = fields.split("; ").filter_map(|field| field.split_once(": "));
    let mut fields = Vec::from_iter(fields.map(|(name, text)| (name, FieldValue::parse(text))));
    fields.push(("figures", FieldValue::list([])));
    let report = fracscat::sweep(&fields, folder.path().join("cache"), folder.path()).unwrap();
    assert!(report.errors.is_empty(), "{report:?}");
    for (quantity, values) in expected {
        let rows = report.results.rows().filter(|row| row.quantity() == *quantity);
        let found: Vec<_> = rows.map(|row| row.value().unwrap().re).collect();
        assert_eq!(found.len(), values.len(), "{quantity}");
        for (found, value) in found.iter().zip(values) {
            assert!((found - value).abs() < 1e-7 * value.abs(), "{quantity}: {found}, not {value}");
        }
    }
}

#[test]
fn averages_have_the_measures_that_a_run_gives() {
    let brick = Scatterer::cuboid(&[1.0, 1.0, 2.0]).unwrap();
    let light = Problem::new(&brick, 0.7).index(1.3).light(ElectricField::Unpolarised).level(0);
    for (problem, incident) in
        [(light.clone(), "PlaneWave"), (light.random_orientation(), "RandomOrientation")]
    {
        let solution = problem.solve().unwrap();
        assert!(
            solution.far_field(&[[0.0, 0.0, 1.0]]).is_err() && solution.coefficients().is_empty()
        );
        let matrices = solution.mueller(&[30.0, 100.0], Some(20.0)).unwrap();
        assert_as_in_a_run(
            &format!(
                "geometry: Box(size: (1, 1, 2)); k: 0.7; index: 1.3; waves: Electromagnetic; level: 0; \
                 incident: {incident}; measure: [L2Norm, CrossSections, Backscatter, \
                 PhaseFunction(degrees: 40), Mueller(degrees: [30, 100], azimuth: 20)]"
            ),
            &[
                ("l2_norm", vec![solution.l2_norm()]),
                ("extinction_cross_section", vec![solution.cross_sections().unwrap().extinction]),
                ("lidar_ratio", Vec::from_iter(solution.backscatter().unwrap().lidar_ratio)),
                ("phase_function", solution.phase_function(&[40.0], None).unwrap()),
                ("s12", matrices.iter().map(|matrix| matrix[0][1]).collect()),
                ("s33", matrices.iter().map(|matrix| matrix[2][2]).collect()),
            ],
        );
    }
}

#[test]
fn errors_against_a_reference_are_those_of_a_run() {
    let problem = Problem::new(&square(), 2.0).contrast(0.5).point_source(&[2.0, 1.0]);
    let [coarse, fine]: [Solution; 2] =
        [1, 2].map(|level| problem.clone().level(level).solve().unwrap());
    let at = [[3.0, 4.0]];
    assert_as_in_a_run(
        "geometry: Square; k: 2; m: 0.5; incident: PointSource(at: (2, 1)); level: 1; \
         reference: (level: 2); measure: [L2Error, IteratedL2Error, ConditionNumber, \
         FarFieldError(directions: (3, 4)), ScatteredFieldError(points: (3, 4)), \
         FarField(directions: (3, 4), with_source: true)]",
        &[
            ("l2_error", vec![coarse.l2_error(&fine).unwrap()]),
            ("iterated_l2_error", vec![coarse.iterated_l2_error(&fine).unwrap()]),
            ("condition_number", vec![coarse.condition_number().unwrap()]),
            ("far_field_error", vec![coarse.far_field_error(&fine, &at).unwrap()]),
            ("scattered_field_error", vec![coarse.scattered_field_error(&fine, &at).unwrap()]),
            ("far_field", vec![coarse.far_field_with_source(&at).unwrap()[0].re]),
        ],
    );
}

#[test]
fn a_function_for_the_index_follows_a_medium_that_is_set_after_it() {
    let problem = || Problem::new(&square(), 2.0).level(1);
    let index = FieldValue::function(|points| vec![3.0.into(); points.len()]);
    let before = far_field(problem().medium_index(2.0).set_value("index", index.clone()), 2);
    let after = far_field(problem().set_value("index", index).medium_index(2.0), 2);
    assert!((after[0] - before[0]).norm() < 1e-10 * before[0].norm(), "{after:?}, {before:?}");
}

#[test]
fn a_sweep_refuses_a_function_wherever_it_stands() {
    let function = FieldValue::function(|points| vec![Complex64::ONE; points.len()]);
    let cases = FieldValue::list([FieldValue::record(None, [("m", function)])]);
    let fields = [
        ("geometry", FieldValue::text("Square")),
        ("k", 1.0.into()),
        ("level", 0.0.into()),
        ("cases", cases),
    ];
    let folder = tempfile::tempdir().unwrap();
    let error = fracscat::sweep(&fields, folder.path(), folder.path()).unwrap_err();
    assert!(error.to_string().starts_with("cases: a sweep cannot have a function"), "{error}");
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
    let by_default = far_field(problem().relative_accuracy(1e-2), 2);
    assert_eq!(far_field(problem().set("level", "None"), 2), by_default);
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
        (problem().orientations(0), ErrorKind::InvalidInput),
        (problem().level(40), ErrorKind::TooLarge),
        (problem().level(6).set("max_iterations", "1"), ErrorKind::NotConverged),
        (Problem::new(&square(), 0.1).contrast(1.0).accuracy(1e-15), ErrorKind::AccuracyNotReached),
    ];
    for (problem, kind) in failures {
        let error = problem.solve().unwrap_err();
        assert_eq!(error.kind(), kind, "{error}");
        let stall = error.stall().map(|stall| (stall.iterations, stall.residual > stall.tolerance));
        assert_eq!(stall, (kind == ErrorKind::NotConverged).then_some((1, true)), "{error}");
    }

    let hurried =
        Problem::new(&square(), 5.0).contrast(1.0).level(6).tolerance(0.9).max_iterations(1);
    let error = hurried.solve().unwrap().condition_number().unwrap_err();
    assert_eq!(error.stall().map(|stall| stall.iterations), Some(1), "{error}");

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
