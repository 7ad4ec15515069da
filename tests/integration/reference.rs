//! Agreement with the values of a separate implementation, in `tests/data`.

use std::path::{Path, PathBuf};

use num_complex::Complex64;

use crate::common::{Row, Sandbox, number};

fn data(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/data").join(name)
}

fn complex(row: &Row, prefix: &str) -> Complex64 {
    Complex64::new(number(row, &format!("{prefix}re")), number(row, &format!("{prefix}im")))
}

/// Collects every difference, since their pattern says more than the first one does.
#[derive(Default)]
struct Comparison {
    count: usize,
    faults: Vec<String>,
}

impl Comparison {
    fn add(&mut self, what: &str, found: Complex64, expected: Complex64, within: f64) {
        let difference = (found - expected).norm();
        self.count += 1;
        if difference.is_nan() || difference > within {
            self.faults.push(format!(
                "{what}: {found} is {difference:.1e} from {expected}, over {within:e}"
            ));
        }
    }

    fn assert_agreement(self) {
        assert!(self.count > 0 && self.faults.is_empty(), "{}", self.faults.join("\n"));
    }
}

fn assert_agrees(name: &str) {
    let sandbox = Sandbox::new();
    sandbox.run(&["run", data(&format!("{name}.ron")).to_str().unwrap()]).exits(0);
    let results = sandbox.csv(format!("reports/{name}/results.csv"));
    let key = |row: &Row| format!("{} {} {}", row["study"], row["quantity"], row["probe"]);
    let mut comparison = Comparison::default();
    for expected in sandbox.csv(data(&format!("{name}.csv"))) {
        let what = key(&expected);
        let found =
            results.iter().find(|row| key(row) == what).unwrap_or_else(|| panic!("no {what}"));
        comparison.add(
            &what,
            complex(found, ""),
            complex(&expected, ""),
            number(&expected, "within"),
        );
    }
    comparison.assert_agreement();
}

#[test]
fn one_point_rules() {
    assert_agrees("one-point-rules");
}

#[test]
fn second_order_rules() {
    assert_agrees("alpha-two");
}

#[test]
fn prefractals() {
    assert_agrees("prefractal");
}

#[test]
fn exact_quadrature() {
    assert_agrees("exact-galerkin");
}

#[test]
fn more_tiles() {
    assert_agrees("more-tiles");
}

#[test]
fn varying_contrast() {
    assert_agrees("varying-contrast");
}

#[test]
fn three_dimensions() {
    assert_agrees("three-dimensions");
}

#[test]
fn a_union() {
    assert_agrees("aggregate");
}

#[test]
fn thin_parts_and_a_source_outside() {
    assert_agrees("thin-parts");
}

#[test]
fn facts_about_the_tiles() {
    let sandbox = Sandbox::new();
    let mut comparison = Comparison::default();
    for row in sandbox.csv(data("tiles.csv")) {
        let tile = &row["geometry"];
        let facts = sandbox.run(&["inspect", tile, "--json"]).exits(0).json();
        let barycentre: Vec<f64> =
            row["barycentre"].split(' ').map(|x| x.parse().unwrap()).collect();
        let within = if barycentre.len() == 2 { 1e-9 } else { 1e-7 };
        let mut add = |fact: &str, found: &serde_json::Value, expected: f64| {
            let found = found.as_f64().unwrap_or(f64::NAN);
            comparison.add(&format!("{tile} {fact}"), found.into(), expected.into(), within);
        };
        for fact in ["volume", "diameter", "boundary_dimension", "mean_singular_kernel"] {
            add(fact, &facts[fact], number(&row, fact));
        }
        for (axis, expected) in barycentre.into_iter().enumerate() {
            add("barycentre", &facts["barycentre"][axis], expected);
        }
    }
    comparison.assert_agreement();
}

#[test]
fn an_accuracy_is_met_on_the_converged_far_fields() {
    let sandbox = Sandbox::new();
    let limits = sandbox.csv(data("limits.csv"));
    let name = |row: &Row| format!("{} {}", row["geometry"], row["k"]);
    let study = |row: &Row| {
        let geometry = &row["geometry"];
        let k = &row["k"];
        let m = complex(row, "m_");
        format!("Study(name: {:?}, geometry: {geometry}, k: {k}, m: \"{m}\"),\n", name(row))
    };
    let defaults = "(accuracy: 1e-6, measure: FarField(degrees: [90, 270]))";
    let studies: String = limits.iter().map(study).collect();
    sandbox.write(
        "limits.ron",
        format!("Experiment(defaults: {defaults}, studies: [{studies}], figures: [])"),
    );
    sandbox.run(&["run", "limits.ron"]).exits(0);
    let mut comparison = Comparison::default();
    for row in &limits {
        let found = sandbox.values("limits", &name(row), "far_field");
        for (probe, side) in ["forward_", "backward_"].into_iter().enumerate() {
            comparison.add(
                &format!("{} {side}", name(row)),
                found[probe],
                complex(row, side),
                1e-6,
            );
        }
    }
    comparison.assert_agreement();
}

#[test]
fn density_and_light_in_the_plane() {
    assert_agrees("vector-plane");
}

#[test]
fn density_and_light_in_space() {
    assert_agrees("vector-space");
}

#[test]
fn a_hexagonal_plate() {
    assert_agrees("crystals");
}

#[test]
fn shapes_that_are_no_tiles() {
    assert_agrees("any-shape");
}

#[test]
fn published_benchmarks() {
    assert_agrees("published");
}
