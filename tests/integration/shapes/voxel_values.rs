//! Voxels with a value each, against the same body stated by materials or by a formula.

use fracscat::{Complex64, Problem, Scatterer};

use crate::common::{Sandbox, largest};

/// Three materials with no symmetry, off the centre of their frame.
const LABELS: [[[u8; 3]; 3]; 4] = [
    [[1, 2, 0], [3, 0, 0], [0; 3]],
    [[2, 2, 0], [1, 3, 0], [0; 3]],
    [[0, 1, 0], [0, 0, 0], [0; 3]],
    [[0; 3]; 3],
];

fn npy(shape: &[usize], values: impl IntoIterator<Item = impl Into<Complex64>>) -> Vec<u8> {
    let values: Vec<Complex64> = values.into_iter().map(Into::into).collect();
    let is_real = values.iter().all(|value| value.im == 0.0);
    let (kind, parts) = if is_real { ("<f8", 1) } else { ("<c16", 2) };
    let shape: String = shape.iter().map(|side| format!("{side}, ")).collect();
    let header = format!("{{'descr': '{kind}', 'fortran_order': False, 'shape': ({shape}), }}\n");
    let numbers = values.iter().flat_map(|value| [value.re, value.im].into_iter().take(parts));
    let start = [b"\x93NUMPY\x01\x00", &(header.len() as u16).to_le_bytes()[..], header.as_bytes()];
    start.concat().into_iter().chain(numbers.flat_map(f64::to_le_bytes)).collect()
}

/// An array with a value for the empty voxels, and one for each of the three materials.
fn by_label(values: [impl Into<Complex64> + Copy; 4]) -> Vec<u8> {
    let labels = LABELS.as_flattened().as_flattened();
    npy(&[4, 3, 3], labels.iter().map(|&label| values[usize::from(label)]))
}

/// The largest relative difference between the far field of the first geometry and that of another.
fn difference(sandbox: &Sandbox, fields: &str, geometries: &[String]) -> f64 {
    let study = |(at, geometry)| format!(r#"Study(name: "s{at}", geometry: {geometry}),"#);
    let studies: String = geometries.iter().enumerate().map(study).collect();
    let defaults = format!("({fields}, tolerance: 1e-10)");
    sandbox.write(
        "v.ron",
        format!("Experiment(defaults: {defaults}, studies: [{studies}], figures: [])"),
    );
    sandbox.run(&["run", "v.ron"]).exits(0);
    let quantity =
        if fields.contains("Electromagnetic") { "extinction_cross_section" } else { "far_field" };
    let value = |at: usize| sandbox.values("v", &format!("s{at}"), quantity)[0];
    largest((1..geometries.len()).map(|at| (value(at) / value(0) - 1.0).norm()))
}

#[test]
fn an_array_gives_what_its_materials_give_wherever_it_is_placed() {
    let sandbox = Sandbox::new();
    let lossy = Complex64::new(2.5, 0.3);
    sandbox.write("labels.npy", by_label([0.0, 1.0, 2.0, 3.0]));
    // A bubble of index 1, in water.
    sandbox.write("index.npy", by_label([1.33.into(), 1.0.into(), 1.34.into(), lossy]));
    sandbox.write("table.npy", npy(&[3], [1.0.into(), 1.34.into(), lossy]));
    sandbox.write("speed.npy", by_label([f64::NAN, 1.0, 0.99, 1.5]));
    sandbox.write("density.npy", by_label([0.0, 2.0, 1.01, 0.7]));
    let placed = |fields: &str| {
        format!(
            "Placed(shape: Voxels({fields}, spacing: 0.3), scale: 1e-6, axis: (1, 2, 3), \
             degrees: 40, reflect: true, shift: (1e-6, 0, 0))"
        )
    };
    let indices = [
        r#"file: "labels.npy", index: [1, 1.34, (2.5, 0.3)]"#,
        r#"index: "index.npy", medium_index: 1.33"#,
        r#"file: "labels.npy", index: "index.npy""#,
        r#"file: "labels.npy", index: "table.npy""#,
    ];
    let sound = [
        r#"file: "labels.npy", relative_speed: [1, 0.99, 1.5], relative_density: [2, 1.01, 0.7]"#,
        r#"relative_speed: "speed.npy", relative_density: "density.npy""#,
        r#"file: "labels.npy", relative_speed: [1, 0.99, 1.5], relative_density: "density.npy""#,
    ];
    let far = "k: 3e6, level: 0, degree: 1, measure: FarField(directions: [(2, 2, -1)])";
    let light = "k: 3e6, level: 0, degree: 1, waves: Electromagnetic, measure: CrossSections";
    for (fields, voxels) in [
        (format!("{far}, medium_index: 1.33"), &indices[..]),
        (format!("{light}, medium_index: 1.33"), &indices[..2]),
        (far.to_owned(), &sound[..]),
    ] {
        let miss =
            difference(&sandbox, &fields, &Vec::from_iter(voxels.iter().copied().map(placed)));
        assert!(miss < 1e-7, "{fields}: {miss}");
    }
}

#[test]
fn hundreds_of_materials_are_one_part_and_approach_their_formula() {
    let sandbox = Sandbox::new();
    let m = |at: usize| 1.0 + ((at / 20) as f64 - 9.5) / 20.0 + ((at % 20) as f64 - 9.5) / 50.0;
    sandbox.write("m.npy", npy(&[20, 20], (0..400).map(m)));
    sandbox.write("labels.npy", npy(&[20, 20], (1..=400).map(f64::from)));
    let array = r#"Voxels(m: "m.npy", spacing: 0.05)"#.to_owned();
    let list = Vec::from_iter((0..400).map(m));
    let listed = format!(r#"Voxels(file: "labels.npy", m: {list:?}, spacing: 0.05)"#);
    let formula = r#"Voxels(array: [[1]], spacing: 1, m: "1 + x + 0.4*y")"#.to_owned();
    let fields = "k: 2, h: 0.071, degree: 1, measure: FarField(directions: [(3, -4)])";
    assert!(difference(&sandbox, fields, &[array.clone(), listed]) < 1e-12);
    // The steps of the array leave an error of the order of (k × spacing)²/12 of the slope's effect.
    assert!(difference(&sandbox, fields, &[array, formula]) < 1e-3);
    let facts = sandbox.run(&["inspect", r#"Voxels(file: "labels.npy", spacing: 1)"#, "--json"]);
    assert_eq!(facts.exits(0).json()["part_volumes"], serde_json::json!([400.0]));
}

#[test]
fn an_array_is_the_base_of_a_prism_on_a_grid() {
    let sandbox = Sandbox::new();
    sandbox.write("m.npy", npy(&[2, 2], [0.01, 3.0, 0.0, 1.0]));
    let prism = |fields: &str| {
        format!(
            "Placed(shape: Prism(base: Voxels({fields}, spacing: 0.5), height: 1), axis: (1, 0, 0), degrees: 90)"
        )
    };
    let prisms = [prism("array: [[1, 2], [0, 3]], m: [0.01, 3, 1]"), prism(r#"m: "m.npy""#)];
    let fields = "k: 2, level: 1, degree: 1, measure: FarField(directions: [(2, 2, -1)])";
    assert!(difference(&sandbox, fields, &prisms) < 1e-7);
}

#[test]
fn the_values_are_cached_and_bad_ones_are_refused_with_their_place() {
    let sandbox = Sandbox::new();
    let solve = |values: [f64; 4], fields: &str, medium: &str| {
        sandbox.write("a.npy", npy(&[2, 2], values));
        let geometry = format!("Voxels({fields}, spacing: 1)");
        sandbox.run(&[
            "solve",
            "--geometry",
            &geometry,
            "--k",
            "1",
            "--level",
            "0",
            "--medium-index",
            medium,
        ])
    };
    let index = r#"index: "a.npy""#;
    solve([1.2, 1.3, 1.4, 1.0], index, "1").exits(0).prints("1 computed");
    solve([1.2, 1.3, 1.4, 0.0], index, "1").exits(0).prints("0 computed");
    solve([1.2, 1.3, 1.5, 1.0], index, "1").exits(0).prints("1 computed");
    solve([1.2, 1.3, 1.5, 1.0], r#"m: "a.npy", array: [[1, 1], [1, 0]]"#, "1")
        .exits(0)
        .prints("1 computed");
    solve([1.2, 1.3, 1.4, 1.0], index, "1.33").exits(2).says("medium_index: 1.33");
    solve([1.2, 1.3, -1.4, 1.0], r#"relative_speed: "a.npy""#, "1").exits(2).says("voxel [1, 0]");
    solve([1.2; 4], r#"m: "a.npy", array: [[1, 1]]"#, "1").exits(2).says("shape is [2, 2]");
    solve([1.2; 4], r#"file: "a.npy""#, "1").exits(2).says("Voxels(index:");
}

#[test]
fn a_search_sees_one_strong_voxel_as_it_sees_a_material() -> Result<(), fracscat::Error> {
    let mut labels = [1; 144];
    labels[29] = 2;
    let contrasts = [0.1.into(), Complex64::new(8.0, 1.0)];
    let values = labels.map(|label| contrasts[usize::from(label) - 1]);
    let mut solutions = Vec::new();
    for shape in [
        Scatterer::voxels(&[12, 12], &labels, 0.1, &contrasts)?,
        Scatterer::voxel_values(&[12, 12], &values, None, 0.1)?,
    ] {
        let solution = Problem::new(&shape, 6.0).relative_accuracy(1e-5).solve()?;
        assert_eq!(solution.warning(), None);
        solutions.push((solution.unknowns(), solution.far_field(&[[0.6, 0.8]])?[0]));
    }
    assert_eq!(solutions[0].0, solutions[1].0);
    assert!((solutions[0].1 / solutions[1].1 - 1.0).norm() < 1e-6);
    Ok(())
}
