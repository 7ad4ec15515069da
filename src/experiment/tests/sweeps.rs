//! Lists, cases, defaults and references.

use super::{parse, setup, study};
use crate::experiment::figure::Abscissa;
use crate::experiment::{Against, Condition, Field, RateBand, Study};
use crate::numerics::Quadrature;

fn numbers(study: &Study, field: Field) -> Vec<f64> {
    study.cases.iter().map(|case| case.label(field).unwrap().number.unwrap()).collect()
}

#[test]
fn a_study_is_the_product_of_its_lists() {
    let study = study(r#"level: "1..3", k: [5, 15], m: [1]"#);
    assert_eq!(study.swept, [Field::K, Field::Level]);
    assert_eq!(numbers(&study, Field::K), [5.0, 5.0, 5.0, 15.0, 15.0, 15.0]);
    assert_eq!(numbers(&study, Field::Level), [1.0, 2.0, 3.0, 1.0, 2.0, 3.0]);
    assert_eq!(study.series(&Vec::from_iter(0..6), &[Field::Level]), [[0, 1, 2], [3, 4, 5]]);
    assert_eq!(study.series(&Vec::from_iter(0..6), &[Field::K]), [[0, 3], [1, 4], [2, 5]]);
}

#[test]
fn generated_numbers_equal_typed_ones() {
    let linear = study("m: Linear(from: -0.1, to: 0.5, count: 7)");
    assert_eq!(numbers(&linear, Field::M), [-0.1, 0.0, 0.1, 0.2, 0.3, 0.4, 0.5]);
    let log = study("k: [Log(from: 1e-3, to: 10, count: 5), 30]");
    assert_eq!(numbers(&log, Field::K), [1e-3, 1e-2, 0.1, 1.0, 10.0, 30.0]);
    let uneven = numbers(&study("k: Log(from: 1, to: 2, count: 3)"), Field::K);
    assert!((uneven[1] - 2f64.sqrt()).abs() < 1e-15);
}

#[test]
fn cases_vary_fields_together_and_may_hold_lists() {
    let study = study(
        r#"measure: L2Error, reference: (level: 5),
           cases: [(k: 1, index: 2), (k: 2, level: "3..4", reference: (level: 6))]"#,
    );
    let rows: Vec<_> = (study.cases.iter())
        .map(|case| {
            let setup = &case.setup;
            let reference = case.reference.as_ref().unwrap();
            let k = reference.problem.discretisation.wavenumber;
            (
                k,
                setup.constant_contrast().unwrap().re,
                setup.level().unwrap(),
                reference.level().unwrap(),
            )
        })
        .collect();
    assert_eq!(rows, [(1.0, 3.0, 2, 5), (2.0, 1.0, 3, 6), (2.0, 1.0, 4, 6)]);
}

#[test]
fn an_alternative_replaces_the_inherited_one() {
    let setup = setup(r#"h: 0.5, wavelength: "pi", index: (1.5, 0.5)"#);
    assert_eq!((setup.level(), setup.mesh_width), (None, 0.5));
    assert_eq!(setup.problem.discretisation.wavenumber, 2.0);
    assert_eq!(&*setup.contrast, "1+1.5i");
}

#[test]
fn none_takes_back_a_default_and_accuracy_replaces_what_it_chooses() {
    let experiment = parse(
        "(defaults: (geometry: Koch, k: 1, m: 1, level: 1, tolerance: 1e-3, quadrature: Barycentre(alpha: 2)),
          studies: [(), (tolerance: None), (accuracy: 1e-4, name: \"last\")])",
    );
    let rows: Vec<_> = (experiment.studies.iter())
        .map(|study| (study.name.as_str(), &study.cases[0].setup))
        .map(|(name, setup)| {
            (name, setup.problem.discretisation.tolerance, setup.quadrature.text())
        })
        .collect();
    let second_order = "Barycentre(alpha: 2)";
    assert_eq!(
        rows,
        [("study-1", 1e-3, second_order), ("study-2", 1e-8, second_order), ("last", 1e-3, "Exact")]
            .map(|(name, tolerance, rule)| (name, tolerance, rule.into()))
    );
}

#[test]
fn the_quadrature_is_exact_whatever_the_other_cases_are() {
    let alone = setup("degree: 0").problem.clone();
    assert_eq!(alone.discretisation.quadrature, Quadrature::Exact);
    for sweep in [r#"degree: "0..1""#, "cases: [(degree: 0), (accuracy: 1e-3)]"] {
        assert_eq!(study(sweep).cases[0].setup.problem, alone, "{sweep}");
    }
}

#[test]
fn a_reference_changes_only_what_it_names() {
    let case = |reference: &str| {
        study(&format!("k: 3, measure: FarFieldError(count: 4), reference: ({reference})"))
            .cases
            .remove(0)
    };
    let finer = case("level: 4");
    assert!(finer.reference_is_a_refinement());
    assert_eq!(finer.reference.unwrap().problem, setup("k: 3, level: 4").problem);
    let higher = case("degree: 2");
    assert!(!higher.reference_is_a_refinement());
    assert_eq!(higher.setup.problem, setup("k: 3").problem);
    assert_eq!(higher.reference.unwrap().problem, setup("k: 3, degree: 2").problem);
    assert!(!case("method: Prefractal, level: 1").reference_is_a_refinement());
    assert!(study("reference: (level: 4)").cases[0].reference.is_none());
}

#[test]
fn quadrature_widths_sweep() {
    let study = study(
        r#"quadrature: [Exact, Barycentre(alpha: 2, regular: ["h", "h*rho"], singular: "h0/2")]"#,
    );
    assert_eq!(study.swept, [Field::Quadrature, Field::Alpha, Field::Regular, Field::Singular]);
    let last = &study.cases[2].setup;
    assert_eq!(&*last.quadrature.text(), "Barycentre(alpha: 2, regular: h*rho, singular: h0/2)");
    let Quadrature::Barycentre(widths) = last.problem.discretisation.quadrature else { panic!() };
    let h0 = 2.0 / 3f64.sqrt();
    let expected = [h0 / 27f64.sqrt(), h0 / 2.0, h0 / 3.0, h0 / 3.0];
    let found = [widths.regular, widths.singular, widths.smooth, widths.source];
    assert!(found.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-9), "{found:?}");
}

#[test]
fn expectations_find_their_rows_and_cases() {
    let study = study(
        r#"geometry: [Koch, Gosper], k: [5, 30], quadrature: Barycentre, reference: (level: 3),
           measure: [FarField(count: 4), FarFieldError(count: 9), FarField(count: 2, name: "axis"), CrossSections],
           expect: [
               Rate(of: FarFieldError, at_least: 1.5, finest: 2, where: (k: "3*10", geometry: "Gosper Island")),
               Bounded(of: FarField, below: 2, where: (method: Conforming, quadrature: Barycentre)),
               Value(of: "axis", probe: 5, is: "1+2j", within: 0.1),
               Bounded(of: asymmetry, below: 1),
           ]"#,
    );
    let targets = |index: usize| -> Vec<_> {
        let targets = study.expectations[index].targets.iter();
        targets
            .map(|target| {
                (target.variable.measure().unwrap(), target.variable.name(), target.probes.clone())
            })
            .collect()
    };
    let selected = |index: usize| -> Vec<_> {
        (0..4)
            .filter(|case| study.expectations[index].filter.selects(&study.cases[*case]))
            .collect()
    };
    let rate = Condition::Rate {
        band: RateBand::AtLeast(1.5),
        against: Abscissa::Size(Against::MeshWidth),
        finest: 2,
    };
    assert_eq!(study.expectations[0].condition, rate);
    assert_eq!((selected(0), selected(1)), (vec![3], vec![0, 1, 2, 3]));
    assert_eq!(targets(0), [(1, "far_field_error", 0..1)]);
    assert_eq!(targets(1), [(0, "far_field", 0..4), (2, "far_field", 0..2)]);
    assert_eq!(targets(2), [(2, "far_field", 1..2)]);
    assert_eq!(targets(3), [(3, "asymmetry", 0..1)]);
}

#[test]
fn an_inherited_expectation_may_be_meant_for_another_study() {
    let experiment = parse(
        r#"(defaults: (k: 1, m: 1, level: 1, expect: Bounded(of: L2Norm, below: 9, where: (geometry: "big"))),
            studies: [(geometry: Koch), (geometry: Placed(shape: Koch, scale: 2, name: "Big"))])"#,
    );
    let selects = |study: &Study| study.expectations[0].filter.selects(&study.cases[0]);
    assert_eq!(experiment.studies.iter().map(selects).collect::<Vec<_>>(), [false, true]);
}

#[test]
fn the_largest_sweep_is_accepted_and_shares_its_scatterer() {
    let study =
        study("k: Linear(from: 1, to: 2, count: 1000), m: Linear(from: 0.1, to: 1, count: 100)");
    assert_eq!(study.cases.len(), 100_000);
    let shape = &study.cases[0].setup.shape;
    assert!(study.cases.iter().all(|case| std::sync::Arc::ptr_eq(&case.setup.shape, shape)));
}
