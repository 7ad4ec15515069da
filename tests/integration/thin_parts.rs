//! Parts that are thinner than a cell, and holes.

use std::f64::consts::PI;

use crate::common::{Sandbox, number};

fn run(studies: &[String]) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("thin.ron", format!("Experiment(figures: [], studies: [{}])", studies.join(",")));
    sandbox.run(&["run", "thin.ron"]).exits(0);
    sandbox
}

/// For a faint scatterer at a low frequency, the far field in space is k² ∫ m / 4π.
#[test]
fn a_faint_body_scatters_by_the_integral_of_its_contrast_however_thin_its_parts() {
    let ball = |radius: f64| 4.0 / 3.0 * PI * radius.powi(3);
    let plate =
        "Placed(shape: Prism(base: Disc(radius: 1), height: 1e-3), degrees: 90, axis: (0, 1, 0))";
    let cases = [
        // A speck that fills 10⁻¹² of a cell, in a body and beside it.
        (
            "Overlay([Ball(radius: 1), Placed(shape: Ball(radius: 3e-5), shift: (0.1, 0.2, 0.3), m: 1e-6)])",
            "1e-20",
            1e-20 * ball(1.0) + 1e-6 * ball(3e-5),
        ),
        (
            "Union([Ball(radius: 1), Placed(shape: Ball(radius: 3e-5), shift: (0.9, 0.8, 0.7), m: 1e-6)])",
            "1e-20",
            1e-20 * ball(1.0) + 1e-6 * ball(3e-5),
        ),
        (
            "Overlay([Ball(radius: 1), Placed(shape: Ball(radius: 0.9999), m: 0)])",
            "1e-6",
            1e-6 * (ball(1.0) - ball(0.9999)),
        ),
        // A jump, a kink and a smooth profile across a plate, and a jump along it.
        (plate, r#""1e-6*step(x - 3e-4)""#, 1e-6 * PI * 2e-4),
        (plate, r#""1e-3*abs(x - 1e-4)""#, 1e-3 * PI * (36e-8 + 16e-8) / 2.0),
        (plate, r#""1e-6*(2000*x)^4""#, 1e-6 * PI * 1e-3 / 5.0),
        (plate, r#""1e-6*step(y - 0.5)""#, 1e-6 * (PI / 3.0 - 0.75f64.sqrt() / 2.0) * 1e-3),
    ];
    let study = |(number, (geometry, m, _)): (usize, &(&str, &str, f64))| {
        format!(
            r#"Study(name: "{number}", geometry: {geometry}, k: 1e-3, m: {m}, level: 2, degree: 1,
                measure: FarField(directions: [(0, 0, 1)]))"#
        )
    };
    let sandbox = run(&Vec::from_iter(cases.iter().enumerate().map(study)));
    for (number, (.., integral)) in cases.iter().enumerate() {
        let found = sandbox.values("thin", &number.to_string(), "far_field")[0];
        let error = (found * 4.0 * PI / 1e-6 / integral - 1.0).norm();
        assert!(error < 1e-3, "{number}: {error:e}");
    }
}

#[test]
fn a_hole_is_not_material() {
    let ring = |hole: &str| {
        format!("Overlay([Disc(radius: 1), Placed(shape: Disc(radius: 0.8), {hole})])")
    };
    // Each with the radius of the disc that has its material's area.
    let cases = [
        (ring("m: 0"), "m: 1", 0.6),
        (ring("relative_speed: 1"), "m: 1, incident: RandomOrientation", 0.6),
        (ring("index: 1.33"), "index: 1.5, medium_index: 1.33", 0.6),
        (ring("index: 1"), "index: 1.5, medium_index: 1.33", 1.0),
        (ring("m: 0, relative_density: 1"), "m: 1, relative_density: 2", 0.6),
        (ring("m: 0"), "m: 1, relative_density: 2", 1.0),
        (
            "Union([Square, Placed(shape: Square, shift: (1, 0), m: 0)])".to_owned(),
            "m: 1",
            PI.powf(-0.5),
        ),
        ("Disc(radius: 1)".to_owned(), "m: 0", 1.0),
    ];
    let study = |(number, (geometry, rest, _)): (usize, &(String, &str, f64))| {
        format!(
            r#"Study(name: "{number}", geometry: {geometry}, {rest}, size_parameter: 1, level: 2,
                degree: 2, measure: CrossSections)"#
        )
    };
    let sandbox = run(&Vec::from_iter(cases.iter().enumerate().map(study)));
    for row in sandbox.csv("reports/thin/results.csv") {
        let radius = cases[row["study"].parse::<usize>().unwrap()].2;
        assert!((number(&row, "k") * radius - 1.0).abs() < 1e-9, "{row:?}");
        assert!((number(&row, "size_parameter") - 1.0).abs() < 1e-9, "{row:?}");
    }
    for (number, (.., radius)) in cases.iter().enumerate() {
        let [section, efficiency] = ["scattering_cross_section", "scattering_efficiency"]
            .map(|quantity| sandbox.values("thin", &number.to_string(), quantity)[0].re);
        assert!((efficiency * 2.0 * radius - section).abs() <= 1e-9 * section, "{number}");
    }

    let moved = ring("m: 0, shift: (0.1, 0)");
    let facts = sandbox.run(&["inspect", &moved, "--json"]).exits(0).json();
    assert!((facts["volume"].as_f64().unwrap() - 0.36 * PI).abs() < 1e-8);
    assert!((facts["barycentre"][0].as_f64().unwrap() + 0.064 / 0.36).abs() < 1e-8);
}

/// A ring of one material, round a hole, is also the union of the squares that make it up.
#[test]
fn a_hole_holds_no_source_and_no_norm_but_may_hold_a_point_source() {
    let square = |(x, y): (i32, i32)| format!("Placed(shape: Square, shift: ({x}, {y}))");
    let around = [(-1, -1), (0, -1), (1, -1), (-1, 0), (1, 0), (-1, 1), (0, 1), (1, 1), (2, 1)];
    let squares = around.map(square).join(", ");
    let hole = "Placed(shape: Square, m: 0)";
    let shapes = [
        format!("Union([{squares}]), level: 1"),
        format!("Union([{squares}, {hole}]), level: 1"),
        format!("Overlay([Box(size: (3, 3)), {}, {hole}]), level: 4", square((2, 1))),
    ];
    for incident in [r#"Source(density: "1 + x")"#, "PointSource(at: (0.1, -0.05))"] {
        let study = |(number, shape): (usize, &String)| {
            format!(
                r#"Study(name: "{number}", geometry: {shape}, k: 1, m: 0.8, degree: 3,
                    incident: {incident}, measure: [L2Norm, TotalField(radius: 5, count: 3)])"#
            )
        };
        let sandbox = run(&Vec::from_iter(shapes.iter().enumerate().map(study)));
        for quantity in ["l2_norm", "total_field"] {
            let exact = sandbox.values("thin", "0", quantity);
            for study in ["1", "2"] {
                for (found, exact) in sandbox.values("thin", study, quantity).iter().zip(&exact) {
                    assert!(
                        (found / exact - 1.0).norm() < 1e-4,
                        "{incident}, {study}: {found} {exact}"
                    );
                }
            }
        }
    }
}

#[test]
fn a_search_vouches_for_a_jump_in_a_thin_part_and_knows_its_error() {
    let strip = "Prism(base: Polygon(vertices: [(0, 0), (1, 0), (1, 1e-3), (0, 1e-3)]), height: 1)";
    let wafer = "Prism(base: Disc(radius: 1), height: 1e-3)";
    let cases = [
        (strip, "step(y - 7e-4)", 3e-4),
        (strip, "step(y - 2e-4 - 5e-4*x - 1e-4*z)", 5.5e-4),
        (wafer, "step(z - 4e-4*(x^2 + y^2))", PI * 3e-4),
        (wafer, "step(0.3 - (x - 0.2)^2 - y^2)", PI * 3e-4),
    ];
    for (geometry, shape, integral) in cases {
        let sandbox = run(&[format!(
            r#"Study(name: "jump", geometry: {geometry}, k: 1e-3, m: "1e-6*{shape}",
                relative_accuracy: 1e-2, measure: FarField(directions: [(0, 0, 1)]))"#
        )]);
        let error =
            (sandbox.values("thin", "jump", "far_field")[0] - 1e-12 * integral / (4.0 * PI)).norm();
        let claimed = number(&sandbox.csv("reports/thin/results.csv")[0], "estimated_error");
        assert!(error <= claimed, "{shape}: {error:e} {claimed:e}");
    }
}
