//! `cache export`. `.ci/export-test.py` reads the other two formats with NumPy and VTK.

use num_complex::Complex64;

use crate::common::{Row, Sandbox, number};

/// A cache of format 1, as the first release wrote it. It must never be made again or edited.
const FORMAT_1: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/cache-format-1");

fn export_only_solution(sandbox: &Sandbox, cache: &str) -> Vec<Row> {
    let list = sandbox.run(&["cache", "list", "--kind", "solutions", "--json", "--cache", cache]);
    let list = list.exits(0).json();
    let key = &list["entries"][0]["key"].as_str().unwrap()[..12];
    sandbox.run(&["cache", "export", key, "--cache", cache]).exits(0);
    for (format, start) in [("npz", "PK"), ("vtk", "# vtk")] {
        let bytes = std::fs::read(sandbox.path(format!("reports/{key}.{format}"))).unwrap();
        assert!(bytes.starts_with(start.as_bytes()));
    }
    sandbox.csv(format!("reports/{key}.csv"))
}

/// With one-point rules the far field is a sum over the exported elements.
fn forward_far_field(rows: &[Row], k: f64, m: f64) -> Complex64 {
    let term = |row: &Row| {
        let value = Complex64::new(number(row, "re"), number(row, "im"));
        let weight = row.get("coverage").map_or(1.0, |_| number(row, "coverage"));
        Complex64::cis(-k * number(row, "y")) * m * weight * value * number(row, "volume")
    };
    let constant =
        Complex64::cis(std::f64::consts::FRAC_PI_4) / (8.0 * std::f64::consts::PI * k).sqrt();
    constant * k * k * rows.iter().map(term).sum::<Complex64>()
}

#[test]
fn an_export_puts_each_value_on_its_element() {
    let union =
        "Union([Placed(shape: Pinwheel), Placed(shape: Koch, degrees: 10, shift: (-2, 0))])";
    for (geometry, method, elements) in
        [("Koch", "Prefractal", 120), ("Fudgeflake", "BoundingBox", 16), (union, "Conforming", 0)]
    {
        let sandbox = Sandbox::new();
        let study = format!("geometry: {geometry}, method: {method}, k: 4, m: 0.5, level: 2");
        let measure = "quadrature: Barycentre, measure: [FarField(directions: [(0, 1)])]";
        sandbox.write(
            "one.ron",
            format!("(studies: [(name: \"s\", {study}, {measure})], figures: [])"),
        );
        sandbox.run(&["run", "one.ron"]).exits(0);
        // The solution's entry must be enough by itself.
        sandbox.entries("meshes").iter().for_each(|mesh| std::fs::remove_file(mesh).unwrap());
        let rows = export_only_solution(&sandbox, "cache");
        assert!(elements == 0 || rows.len() == elements, "{method}: {}", rows.len());
        let expected = sandbox.values("one", "s", "far_field")[0];
        assert!((forward_far_field(&rows, 4.0, 0.5) - expected).norm() < 1e-9, "{method}");
    }
}

#[test]
fn entries_of_the_first_format_stay_listed_and_exportable() {
    let sandbox = Sandbox::new();
    sandbox.run(&["cache", "verify", "--cache", FORMAT_1]).exits(0).prints("4 entries");
    sandbox.run(&["cache", "list", "--cache", FORMAT_1]).prints("Koch, level 2, k = 4, m = 0.5");
    let rows = export_only_solution(&sandbox, FORMAT_1);
    assert_eq!(rows.len(), 13);
    let area: f64 = rows.iter().map(|row| number(row, "volume")).sum();
    assert!((area - 0.4 * 3f64.sqrt()).abs() < 1e-9);
    let values = sandbox.run(&["cache", "list", "--kind", "values", "--json", "--cache", FORMAT_1]);
    let stored = values.json()["entries"][0]["facts"]["value"].clone();
    let stored: Complex64 = serde_json::from_value(stored).unwrap();
    assert!((forward_far_field(&rows, 4.0, 0.5) - stored).norm() < 1e-9);
}

#[test]
fn an_immersed_export_has_the_part_and_the_coverage_of_each_cell() {
    let sandbox = Sandbox::new();
    let geometry = "Union([Disc(radius: 1), Placed(shape: Disc(radius: 0.5), shift: (3, 1))])";
    sandbox
        .run(&["solve", "--geometry", geometry, "--k", "0.01", "--m", "1", "--level", "4"])
        .exits(0);
    let mut areas = [0.0; 2];
    for row in export_only_solution(&sandbox, "cache") {
        areas[number(&row, "part") as usize] += number(&row, "volume") * number(&row, "coverage");
        assert!((number(&row, "re") - 1.0).abs() < 1e-2, "a long wave passes unchanged");
    }
    assert!(
        (areas[0] / std::f64::consts::PI - 1.0).abs() + (areas[0] / areas[1] - 4.0).abs() < 1e-8
    );
}
