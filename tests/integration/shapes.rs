//! Shapes and tables from files: what they give, what is cached, and what is refused.

mod voxel_values;

use std::f64::consts::PI;

use fracscat::{Complex64, Map, Problem, Scatterer};

use crate::common::{Sandbox, number};

/// Four cubes that wind one way, so that no turn gives their mirror image.
const SCREW: [[usize; 3]; 4] = [[0, 0, 0], [1, 0, 0], [1, 1, 0], [1, 1, 1]];

fn screw_as_voxels() -> String {
    SCREW.iter().map(|[x, y, z]| format!("{x} {y} {z}\n")).collect()
}

/// With cubes of side 0.5, each a shell of its own.
fn screw_as_obj() -> String {
    let mut text = String::new();
    for cube in SCREW {
        for corner in 0..8 {
            let [x, y, z] = [0, 1, 2].map(|i| (cube[i] + (corner >> i & 1)) as f64 / 2.0 - 0.5);
            text += &format!("v {x} {y} {z}\n");
        }
        for face in
            [[0, 2, 3, 1], [4, 5, 7, 6], [0, 1, 5, 4], [2, 6, 7, 3], [0, 4, 6, 2], [1, 3, 7, 5]]
        {
            let [a, b, c, d] = face.map(|corner| corner - 8);
            text += &format!("f {a} {b} {c} {d}\n");
        }
    }
    text
}

#[test]
fn files_give_their_solid_and_not_its_mirror_image() {
    let sandbox = Sandbox::new();
    sandbox.write("in/screw.geom", screw_as_voxels());
    sandbox.write("in/screw.obj", screw_as_obj());
    let cube = |at: [usize; 3]| {
        format!("Placed(shape: Cube, scale: 0.5, shift: {:?}),", at.map(|x| x as f64 / 2.0 - 0.25))
    };
    let union = format!("Union([{}])", SCREW.map(cube).concat());
    sandbox.write(
        "in/screw.ron",
        format!(
            r#"Experiment(
                defaults: (k: 4, m: 0.5, degree: 1, tolerance: 1e-10, measure: FarField(directions: [(2, 2, -1)])),
                studies: [
                    Study(name: "union", geometry: {union}, level: 0),
                    Study(name: "mirror", geometry: Placed(shape: {union}, reflect: true), level: 0),
                    Study(name: "voxels", geometry: Voxels(file: "screw.geom", spacing: 0.5), level: 0),
                    Study(name: "array", geometry: Voxels(array: [[[1, 0], [0, 0]], [[1, 0], [1, 1]]], spacing: 0.5), level: 0),
                    Study(name: "surface", geometry: Surface(file: "screw.obj"), level: 1),
                ],
                figures: [],
            )"#
        ),
    );
    sandbox.run(&["run", "in/screw.ron"]).exits(0);
    let miss = |study| {
        let [own, union] =
            [study, "union"].map(|study| sandbox.values("screw", study, "far_field")[0]);
        (own - union).norm()
    };
    assert!(miss("mirror") > 1e-2);
    for study in ["voxels", "array", "surface"] {
        assert!(miss(study) < 1e-8, "{study}: {}", miss(study));
    }
}

#[test]
fn the_content_of_a_file_is_cached_and_not_its_name() {
    let sandbox = Sandbox::new();
    let run = |file: &str, content: &str| {
        sandbox.write(format!("in/{file}"), content);
        let study = format!("Study(geometry: Polygon(file: {file:?}), k: 2, m: 1, level: 2)");
        sandbox.write("in/l.ron", format!("Experiment(studies: [{study}], figures: [])"));
        sandbox.run(&["run", "in/l.ron"]).exits(0)
    };
    run("a.csv", "0,0\n2,0\n0,1\n").prints("1 computed");
    run("b.txt", "x y\n0 1\n2 0\n0 0\n").prints("0 computed");
    run("a.csv", "0,0\n2,0\n0,1.5\n").prints("1 computed");

    let provenance: serde_json::Value =
        serde_json::from_str(&sandbox.read("reports/l/provenance.json")).unwrap();
    assert_eq!(provenance["inputs"][0]["blake3"], *blake3::hash(b"0,0\n2,0\n0,1.5\n").to_hex());
    sandbox.run(&["run", "reports/l/resolved.ron"]).exits(0).prints("0 computed");

    sandbox.write("in/shape.ron", r#"Polygon(file: "a.csv")"#);
    let options = ["solve", "--geometry", "in/shape.ron", "--k", "2", "--m", "1", "--level", "2"];
    sandbox.run(&options).exits(0).prints("0 computed");
}

#[test]
fn sizes_are_swept_wherever_they_stand() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "sizes.ron",
        r#"Experiment(studies: [Study(
            geometry: [
                Overlay(name: "Coated", parts: [Disc(radius: 1), Placed(shape: Disc(radius: [0.2, 0.4, 0.6]), m: 2)]),
                Disc(radius: Linear(from: 0.5, to: 1, count: 2)),
                Ellipsoid(semi_axes: (1, "2..3")),
            ],
            k: 1, m: 1, level: 2, length_unit: "µm",
            expect: Bounded(of: L2Norm, below: 9, where: (radius: 0.4)),
        )], figures: Figure(panels: Chart(x: radius, y: L2Norm, where: (family: ["Coated", "Disc"]))))"#,
    );
    sandbox.run(&["run", "sizes.ron"]).exits(0);
    let rows = sandbox.csv("reports/sizes/results.csv");
    let column = |name: &str| rows.iter().map(|row| row[name].as_str()).collect::<Vec<_>>();
    assert_eq!(column("radius"), ["0.2", "0.4", "0.6", "0.5", "1.0", "", ""]);
    assert_eq!(column("semi_axis_y")[5..], ["2.0", "3.0"]);
    assert_eq!(column("geometry")[1], "Coated(radius: 0.4)");
    assert!((number(&rows[6], "size_parameter") - 3f64.sqrt()).abs() < 1e-9);
    let figure = sandbox.read("reports/sizes/sizes.svg");
    for text in ["radius (µm)", "Coated", "Disc"] {
        assert_eq!(figure.matches(text).count(), 1, "{text}");
    }
}

#[test]
fn a_table_gives_the_same_index_in_any_unit_and_medium() {
    let sandbox = Sandbox::new();
    sandbox.write("glass.csv", "wavelength (nm),n,k\n500,1.4,1e-4\n1500,1.6,1e-2\n");
    let run = |studies: &str| {
        let defaults = r#"(level: 1, index: Table(file: "glass.csv"), measure: L2Norm)"#;
        sandbox.write(
            "t.ron",
            format!("Experiment(defaults: {defaults}, studies: [{studies}], figures: [])"),
        );
        sandbox.run(&["run", "t.ron"])
    };
    run(r#"Study(geometry: Square, length_unit: "um", wavelength: 1),
           Study(geometry: Square, length_unit: "um", k: "2*pi*1.33", medium_index: 1.33),
           Study(geometry: Placed(shape: Square, scale: 1e-6), length_unit: "m", frequency: 3e14, wave_speed: 3e8),
           Study(geometry: Placed(shape: Square, index: Table(file: "glass.csv")), m: 7, length_unit: "um", wavelength: 1)"#)
    .exits(0);
    let rows = sandbox.csv("reports/t/results.csv");
    assert_eq!(rows.len(), 4);
    for row in rows {
        let index = Complex64::new(number(&row, "index_re"), number(&row, "index_im"));
        assert!((index - Complex64::new(1.5, 1e-3)).norm() < 1e-14, "{index}");
    }
    run("Study(geometry: Square, wavelength: 1)").exits(2).says("length_unit");
    run(r#"Study(geometry: Square, wavelength: 2, length_unit: "um")"#)
        .exits(2)
        .says("0.5 to 1.5 um");
}

#[test]
fn a_shape_file_in_place_of_ron_is_shown_its_use() {
    let sandbox = Sandbox::new();
    sandbox.write("screw.obj", screw_as_obj());
    sandbox.write(
        "a.ron",
        r#"Experiment(studies: [Study(geometry: "screw.obj", k: 1, m: 1, level: 1)])"#,
    );
    for arguments in [["run", "screw.obj"], ["inspect", "screw.obj"], ["run", "a.ron"]] {
        sandbox.run(&arguments).exits(2).says(r#"Surface(file: "screw.obj")"#);
    }
}

#[test]
fn voxels_are_inspected_without_their_materials_but_not_solved() {
    let sandbox = Sandbox::new();
    sandbox.write("two.geom", "0 0 0 1\n1 0 0 2\n2 0 0 2\n");
    let geometry = r#"Voxels(file: "two.geom", spacing: 0.5)"#;
    let facts = sandbox.run(&["inspect", geometry, "--json"]).exits(0).json();
    assert_eq!(facts["part_volumes"], serde_json::json!([0.125, 0.25]));
    let options = ["solve", "--geometry", geometry, "--k", "1", "--m", "1", "--level", "0"];
    sandbox.run(&options).exits(2).says("one for each");
}

#[test]
fn an_array_keeps_its_frame_and_its_margins_have_no_unknowns() -> Result<(), fracscat::Error> {
    let solve = |shape: &Scatterer| Problem::new(shape, 3.0).contrast(1.0).level(1).solve();
    let mut array = [[0; 5]; 6];
    (array[0][3], array[1][3], array[1][4]) = (1, 1, 1);
    let framed = solve(&Scatterer::voxels(&[6, 5], array.as_flattened(), 0.5, &[])?)?;
    let square =
        |x: f64, y: f64| format!("Placed(shape: Box(size: (0.5, 0.5)), shift: ({x}, {y})),");
    let squares = [square(-1.25, 0.5), square(-0.75, 0.5), square(-0.75, 1.0)].concat();
    let placed = solve(&Scatterer::new(&format!("Union([{squares}])"))?)?;
    assert_eq!(framed.unknowns(), placed.unknowns());
    let [framed, placed] =
        [framed.far_field(&[[0.6, 0.8]])?[0], placed.far_field(&[[0.6, 0.8]])?[0]];
    assert!((framed / placed - 1.0).norm() < 1e-6, "{framed} and {placed}");
    Ok(())
}

#[test]
fn the_library_makes_every_shape() -> Result<(), fracscat::Error> {
    let corners = [[0.0; 3], [1.0, 0.0, 0.0], [0.0, 2.0, 0.0], [0.0, 0.0, 3.0]];
    let faces = [[0, 1, 2], [0, 1, 3], [0, 2, 3], [1, 2, 3]];
    let disc = Scatterer::disc(1.0)?;
    let shifted = disc.placed(&Map::new(1.0).shift(&[1.0, 0.0]))?;
    for (shape, volume) in [
        (Scatterer::ball(2.0)?, 32.0 * PI / 3.0),
        (Scatterer::ellipsoid(&[2.0, 3.0])?.prism(0.5)?, 3.0 * PI),
        (Scatterer::polygon(&[[0.0, 0.0], [0.0, 1.0], [3.0, 0.0]])?, 1.5),
        (Scatterer::surface(&corners, &faces)?, 1.0),
        (Scatterer::voxels(&[2, 2], &[1, 0, 2, 2], 0.5, &[1.0.into(), 2.0.into()])?, 0.75),
        (Scatterer::overlay([&disc, &shifted])?, 4.0 * PI / 3.0 + 0.75f64.sqrt()),
    ] {
        assert!((shape.volume() / volume - 1.0).abs() < 1e-6, "{shape:?}: {}", shape.volume());
    }
    assert!(Scatterer::surface(&corners, &faces[1..]).unwrap_err().to_string().contains("open"));
    Ok(())
}
