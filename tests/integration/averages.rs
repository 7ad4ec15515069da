//! Averages over orientations and polarisations, and the warnings of those that are not converged.

use std::f64::consts::PI;

use crate::common::{Run, Sandbox, number};

/// Two cubes side by side, along the given vector.
fn rod(along: &str) -> String {
    format!("Union([Cube, Placed(shape: Cube, shift: {along})])")
}

fn run(sandbox: &Sandbox, defaults: &str, studies: &[(&str, &str)]) -> Run {
    let studies = studies.iter().map(|(name, fields)| format!("Study(name: {name:?}, {fields}),"));
    let studies: String = studies.collect();
    sandbox.write(
        "it.ron",
        format!("Experiment(defaults: ({defaults}), studies: [{studies}], figures: [])"),
    );
    sandbox.run(&["run", "it.ron", "--json"])
}

fn reals(sandbox: &Sandbox, study: &str, quantity: &str) -> Vec<f64> {
    sandbox.values("it", study, quantity).iter().map(|value| value.re).collect()
}

#[track_caller]
fn assert_near(found: &[f64], expected: &[f64], relative: f64) {
    assert_eq!(found.len(), expected.len());
    let is_near = |(a, b): (&f64, &f64)| (a - b).abs() <= relative * b.abs();
    assert!(found.iter().zip(expected).all(is_near), "{found:?} is not {expected:?}");
}

/// The count that the warning about a study names, if there is such a warning.
fn advised_count(run: &Run, study: &str) -> Option<usize> {
    let line = run.stderr.lines().find(|line| line.contains(&format!("`{study}`: the average")))?;
    Some(line.split("count: ").nth(1).unwrap().trim_end_matches([')', '`']).parse().unwrap())
}

#[test]
fn a_phase_function_in_space_is_averaged_over_the_azimuth() {
    let sandbox = Sandbox::new();
    let [upright, lying] =
        ["(0, 0, 1)", "(1, 0, 0)"].map(|along| format!("geometry: {}", rod(along)));
    let defaults = "k: 3, m: 1e-4, level: 1, degree: 1, incident: Orientations(count: 30), \
                    measure: [PhaseFunction(count: 360), PhaseFunction(degrees: [60, 143])]";
    run(&sandbox, defaults, &[("upright", &upright), ("lying", &lying)]).exits(0);
    for study in ["upright", "lying"] {
        let values = reals(&sandbox, study, "phase_function");
        // Born's approximation, averaged over all orientations.
        assert!((values[60] - 0.105).abs() < 0.004, "{}", values[60]);
        let ring =
            |degrees: usize| values[degrees] * 2.0 * PI * (degrees as f64).to_radians().sin();
        assert_near(&[(0..180).map(ring).sum::<f64>() * PI / 180.0], &[1.0], 1e-3);
        // The first measure is interpolated, and the second is not.
        assert_near(
            &[values[60], values[143], values[300]],
            &[values[360], values[361], values[360]],
            1e-8,
        );
    }
}

#[test]
fn a_count_that_repeats_under_a_symmetry_is_warned_of_and_a_converged_one_is_not() {
    let sandbox = Sandbox::new();
    let defaults = "geometry: Koch, size_parameter: 8, index: 1.5, level: 4, degree: 2, \
                    measure: [CrossSections, L2Norm]";
    let count = |count: usize| format!("incident: Orientations(count: {count})");
    let studies = [("six", &*count(6)), ("twelve", &count(12)), ("thirteen", &count(13))];
    let first = run(&sandbox, defaults, &studies).exits(0).says("has not converged");
    assert_eq!(advised_count(&first, "thirteen"), None);
    assert_eq!(advised_count(&first, "six"), advised_count(&first, "twelve"));
    assert!(sandbox.read("reports/it/index.html").contains("has not converged"));

    let advised = count(advised_count(&first, "six").unwrap());
    let studies = [("advised", &*advised), ("random", "incident: RandomOrientation")];
    let second = run(&sandbox, defaults, &studies).exits(0);
    assert_eq!(advised_count(&second, "advised"), None);
    assert_near(&reals(&sandbox, "random", "extinction_efficiency"), &[2.188], 1e-3);
    for quantity in ["extinction_efficiency", "asymmetry", "l2_norm"] {
        assert_near(
            &reals(&sandbox, "advised", quantity),
            &reals(&sandbox, "random", quantity),
            1e-3,
        );
    }
}

#[test]
fn the_advised_count_will_do_in_space_and_a_tiny_scatterer_needs_few() {
    let sandbox = Sandbox::new();
    let defaults = format!(
        "geometry: {}, k: 1.5, m: (1, 0.2), level: 0, degree: 1, measure: [CrossSections, Backscatter]",
        rod("(0, 0, 1)")
    );
    let few = "incident: Orientations(count: 1)";
    let first =
        run(&sandbox, &defaults, &[("few", few), ("tiny", &format!("k: 0.01, {few}"))]).exits(0);
    assert_eq!(advised_count(&first, "tiny"), None);
    let advised =
        format!("incident: Orientations(count: {})", advised_count(&first, "few").unwrap());
    let studies = [("advised", &*advised), ("random", "incident: RandomOrientation")];
    assert_eq!(advised_count(&run(&sandbox, &defaults, &studies).exits(0), "advised"), None);
    for quantity in ["absorption_cross_section", "radar_cross_section"] {
        assert_near(
            &reals(&sandbox, "advised", quantity),
            &reals(&sandbox, "random", quantity),
            1e-3,
        );
    }
}

#[test]
fn a_random_orientation_is_cached_and_gives_its_error() {
    let sandbox = Sandbox::new();
    let defaults = "geometry: Chair, k: 4, m: 0.5";
    let random = |fields: &str| format!("incident: RandomOrientation, {fields}");
    let fixed = random("level: 1, degree: 2, measure: CrossSections");
    let sought = random("accuracy: 1e-4, measure: CrossSections");
    let many = "incident: Orientations(count: 31), level: 2, degree: 4, measure: CrossSections";
    run(&sandbox, defaults, &[("fixed", &fixed), ("sought", &sought), ("many", many)]).exits(0);
    let [sought, many] =
        ["sought", "many"].map(|study| reals(&sandbox, study, "extinction_cross_section"));
    assert_near(&sought, &many, 1e-4);
    for row in sandbox.csv("reports/it/results.csv") {
        if row["study"] == "sought" {
            assert!((0.0..=1e-4).contains(&number(&row, "estimated_error")), "{row:?}");
        } else if row["study"] == "fixed" && row["quantity"] == "extinction_cross_section" {
            assert!((number(&row, "re") - many[0]).abs() < number(&row, "value_error"), "{row:?}");
        }
    }

    // Another measure comes from the same average.
    let values = sandbox.entries("values").len();
    let other = random("level: 1, degree: 2, measure: PhaseFunction(degrees: [0, 90])");
    assert_eq!(run(&sandbox, defaults, &[("other", &other)]).exits(0).solves(), [0, 1, 0]);
    sandbox.run(&["run", "it.ron", "--cached-only"]).exits(0);
    assert_eq!(sandbox.entries("values").len(), values);
    sandbox.entries("values").iter().for_each(|entry| std::fs::remove_file(entry).unwrap());
    sandbox.run(&["run", "it.ron", "--cached-only"]).exits(1).says("solves nothing");
}

#[test]
fn unpolarised_light_is_the_mean_of_two_polarisations() {
    let sandbox = Sandbox::new();
    let defaults = "geometry: Chair, waves: Electromagnetic, k: 3, m: (0.7, 0.1), level: 1, \
                    degree: 1, measure: [CrossSections, Backscatter]";
    let both = "incident: [PlaneWave(polarisation: AlongAxis), PlaneWave(polarisation: InPlane)]";
    let turned =
        [("random", "incident: RandomOrientation"), ("many", "incident: Orientations(count: 27)")];
    run(&sandbox, defaults, &[("mixed", ""), ("both", both), turned[0], turned[1]]).exits(0);
    for quantity in ["extinction_cross_section", "radar_cross_section"] {
        let both = reals(&sandbox, "both", quantity);
        assert!((both[0] / both[1] - 1.0).abs() > 0.05);
        assert_near(&reals(&sandbox, "mixed", quantity), &[(both[0] + both[1]) / 2.0], 1e-12);
        assert_near(&reals(&sandbox, "random", quantity), &reals(&sandbox, "many", quantity), 1e-4);
    }
    run(&sandbox, defaults, &[("mixed", "measure: FarField")])
        .exits(2)
        .says("polarisation: InPlane");
}

#[test]
fn many_orientations_of_a_chiral_solid_give_the_mueller_matrix_of_a_random_one() {
    let sandbox = Sandbox::new();
    let defaults = "geometry: Union([Cube, Placed(shape: Cube, shift: (1, 0, 0)), \
                    Placed(shape: Cube, shift: (1, 1, 0)), Placed(shape: Cube, shift: (1, 1, 1))]), \
                    waves: Electromagnetic, k: 1.2, m: (1.5, 0.2), level: 0, degree: 0, \
                    measure: [Mueller(degrees: [0, 70, 180]), Backscatter]";
    let studies =
        [("random", "incident: RandomOrientation"), ("many", "incident: Orientations(count: 150)")];
    assert_eq!(advised_count(&run(&sandbox, defaults, &studies).exits(0), "many"), None);
    let s11 = reals(&sandbox, "random", "s11");
    for element in (1..=4).flat_map(|row| (1..=4).map(move |column| format!("s{row}{column}"))) {
        let [random, many] = ["random", "many"].map(|study| reals(&sandbox, study, &element));
        let is_near = |probe: usize| (random[probe] - many[probe]).abs() < 1e-3 * s11[probe];
        assert!((0..3).all(is_near), "{element}: {random:?} and {many:?}");
    }
    let s22 = reals(&sandbox, "random", "s22");
    let ratio = (s11[2] - s22[2]) / (s11[2] + s22[2]);
    assert_near(&reals(&sandbox, "random", "linear_depolarisation_ratio"), &[ratio], 1e-4);
}
