//! Shapes and their meshes, end to end: bounding boxes, shifts, crystals, and maps that are refused.

use std::f64::consts::PI;

use num_complex::Complex64;

use crate::common::{Run, Sandbox};

/// Runs an experiment whose studies have these fields, and are named s0, s1 and so on.
fn run(sandbox: &Sandbox, studies: &[String]) -> Run {
    let study = |(number, fields)| format!("Study(name: \"s{number}\", {fields})");
    let studies: Vec<String> = studies.iter().enumerate().map(study).collect();
    sandbox
        .write("shapes.ron", format!("Experiment(figures: [], studies: [{}])", studies.join(",")));
    sandbox.run(&["run", "shapes.ron"])
}

fn values(sandbox: &Sandbox, study: usize, quantity: &str) -> Vec<Complex64> {
    sandbox.values("shapes", &format!("s{study}"), quantity)
}

#[test]
fn a_bounding_box_scatters_as_its_whole_volume() {
    // In the Born limit the forward far field is in proportion to the volume.
    let shapes = [
        ("Koch", 8),
        ("Twindragon", 5),
        ("Union([Triangle, Placed(shape: Gosper, scale: 0.2, degrees: 10, shift: (1, 0))])", 6),
        ("Placed(shape: Box(size: (1, 2, 3)), degrees: 25, axis: (1, 2, 3))", 3),
    ];
    let sandbox = Sandbox::new();
    let study = |(geometry, level): (&str, u32)| {
        let forward = if geometry.contains("Box") { "(0, 0, 1)" } else { "(0, 1)" };
        format!(
            "geometry: {geometry}, k: 0.01, m: 1e-6, quadrature: Exact, \
             cases: [(method: BoundingBox, level: {level}), (method: Conforming, level: 0)], \
             measure: FarField(directions: [{forward}])"
        )
    };
    run(&sandbox, &shapes.map(study)).exits(0);
    for (number, (geometry, _)) in shapes.into_iter().enumerate() {
        let fields = values(&sandbox, number, "far_field");
        // What is left is the change of phase across a conforming element.
        assert!((fields[0] / fields[1] - 1.0).norm() < 3e-5, "{geometry}: {fields:?}");
    }
}

#[test]
fn the_errors_of_a_bounding_box_go_on_falling() {
    let sandbox = Sandbox::new();
    let study = |geometry: &str| {
        format!(
            "geometry: {geometry}, k: 1, m: 0.5, quadrature: Exact, measure: FarField(degrees: 20), \
             cases: [(level: 4, degree: 3), (method: BoundingBox, level: [4, 6, 8])]"
        )
    };
    run(&sandbox, &["Koch", "Triangle"].map(study)).exits(0);
    for number in 0..2 {
        let fields = values(&sandbox, number, "far_field");
        let errors: Vec<f64> = fields[1..].iter().map(|field| (field - fields[0]).norm()).collect();
        assert!(errors.windows(2).all(|pair| pair[1] < pair[0] / 6.0), "{errors:?}");
    }
}

#[test]
fn a_shift_changes_only_phases_or_is_refused() {
    let square = |x: f64| {
        let map = |[a, b]: [f64; 2]| format!("Map(scale: 0.5, shift: ({}, {b}))", a + x / 2.0);
        format!(
            "Ifs(maps: [{}])",
            [[0.0, 0.0], [0.3, 0.0], [0.0, 0.3], [0.3, 0.3]].map(map).join(",")
        )
    };
    let studies = |x: f64| {
        let moved = |shape: &str| format!("Placed(shape: {shape}, shift: ({x}, {}))", 0.7 * x);
        let shapes = [
            (moved("Koch"), "level: 4"),
            (moved("Koch"), "level: 1, method: Prefractal"),
            (moved("Hexagon"), "level: 2, degree: 1"),
            (square(x), "level: 2"),
        ];
        shapes.map(|(shape, mesh)| {
            format!("geometry: {shape}, k: 2, m: 1, {mesh}, measure: CrossSections")
        })
    };
    let sandbox = Sandbox::new();
    run(&sandbox, &[studies(0.0), studies(1e3), studies(1.23e6)].concat()).exits(0);
    for number in 4..12 {
        let [moved, unmoved] = [number, number % 4]
            .map(|study| values(&sandbox, study, "extinction_efficiency")[0].re);
        assert!((moved / unmoved - 1.0).abs() < 1e-8, "{number}: {moved} against {unmoved}");
    }
    for study in [studies(6e6), studies(1e12)].concat() {
        run(&sandbox, &[study]).exits(2).says("distance from the origin");
    }
}

#[test]
fn crystals_have_the_form_factors_of_their_shapes() {
    // In the Born limit, F = k² m ∫ e^{iq·y} dy / 4π, with q = k(ϑ − x̂).
    let q = [-0.96, 1.2, 2.0 - 1.28];
    let slab = |q: f64, width: f64| 2.0 * (q * width / 2.0).sin() / q;
    // A hexagon is three rhombi, each spanned by two of these vertices.
    let phases = [90.0f64, 210.0, 330.0].map(|angle| {
        let (sin, cos) = angle.to_radians().sin_cos();
        q[0] * cos + q[1] * sin
    });
    let rhombus = |i: usize| {
        let [a, b] = [phases[i], phases[(i + 1) % 3]];
        0.75f64.sqrt() * slab(a, 1.0) * slab(b, 1.0) * ((a + b) / 2.0).cos()
    };
    let hexagon: f64 = (0..3).map(rhombus).sum();
    let shapes = [
        ("Box(size: (0.5, 1.3, 0.9))", slab(q[0], 0.5) * slab(q[1], 1.3) * slab(q[2], 0.9)),
        ("Prism(base: Hexagon, height: 0.3)", hexagon * slab(q[2], 0.3)),
        ("Prism(base: Hexagon, height: 2.6)", hexagon * slab(q[2], 2.6)),
    ];
    let sandbox = Sandbox::new();
    let study = |(geometry, _): (&str, f64)| {
        format!(
            "geometry: {geometry}, k: 2, m: 1e-7, level: 1, degree: 2, \
             measure: FarField(directions: [(0.48, -0.6, 0.64)])"
        )
    };
    run(&sandbox, &shapes.map(study)).exits(0);
    for (number, (geometry, integral)) in shapes.into_iter().enumerate() {
        let field = values(&sandbox, number, "far_field")[0];
        assert!((field / (1e-7 * integral / PI) - 1.0).norm() < 1e-5, "{geometry}: {field}");
    }
}

#[test]
fn maps_that_would_take_for_ever_are_refused() {
    let spread = [[0, 0], [27, 2], [-4, 25], [-19, -23]]
        .map(|[x, y]| format!("Map(scale: 0.5, shift: ({x}, {y}))"));
    let cases = [
        (
            "Map(scale: 0.999999), Map(scale: \"sqrt(1-0.999999^2)\", shift: (1, 0))",
            "shrinks too little",
        ),
        (
            "Map(scale: 0.9999, shift: (0, 0, 0)), Map(scale: \"(1-0.9999^3)^(1/3)\", shift: (1, 0, 0))",
            "shrinks too little",
        ),
        (&spread.join(","), "different ways"),
    ];
    let sandbox = Sandbox::new();
    for (maps, reason) in cases {
        sandbox.write("tile.ron", format!("Ifs(maps: [{maps}])"));
        sandbox.run(&["inspect", "tile.ron"]).exits(2).says(reason);
    }
}
