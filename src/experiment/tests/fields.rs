//! What each field means, and the ways of writing it.

use std::f64::consts::PI;

use super::{assert_same_problems, file, parse, setup, study};
use crate::experiment::{Experiment, Refusal, read_shape};
use crate::numerics::tests::shape;
use crate::numerics::{Incident, Point};
use crate::syntax::{Value, decode};

fn assert_close(found: &[Point], expected: &[Point]) {
    let close = |(a, b): (&f64, &f64)| (a - b).abs() < 1e-9;
    assert!(
        found.len() == expected.len() && found.concat().iter().zip(&expected.concat()).all(close),
        "{found:?}"
    );
}

fn probes(fields: &str) -> Vec<Point> {
    let study = study(fields);
    study.measures[0].kind.probes().unwrap().positions(&study.cases[0].setup)
}

#[test]
fn spellings_of_one_value_give_one_problem() {
    assert_same_problems(&[
        &[
            "k: 30",
            "K: 30.0",
            "k: 3e1",
            "k: \"3*10\"",
            "k: 60/2",
            "k: [30]",
            "k: +3_0",
            "k: Some(30)",
            "\"k\": '30'",
            "k: 30f64",
        ],
        &[
            "m: (0.3, 0.1)",
            "m: \"0.3 + 0.1i\"",
            "m: 0.3+0.1j",
            "m: (0.3+0.1j)",
            "m: (\"0.3\", \"1/10\")",
            "m: [[0.3, 0.1]]",
            "m: complex(0.3, 0.1)",
            "m: (re: 0.3, im: 0.1)",
        ],
        &["m: 3", "m: (3, -0.0)", "index: 2", "index: (2, 0)", "m: \"3+0i\""],
        &["m: (\"x\", \"y^2\")", "m: \"i*y**2 + x\""],
        &["m: -1e-3", "m: −1e−3", "m: –0.001", "m: \"−1×10⁻³\""],
        &[
            "",
            "incident: PlaneWave",
            "incident: PlaneWave(degrees: 90)",
            "incident: plane_wave(direction: [-0.0, 1e300])",
            "incident: PlaneWave(degrees: -270)",
            "quadrature: exact",
            "method: \"conforming\", degree: 0, tolerance: 1e-8, max_iterations: 2e3",
        ],
        &["quadrature: Barycentre", "quadrature: barycenter(alpha: 1)"],
        &[
            "incident: PlaneWave(degrees: 45)",
            "incident: PlaneWave(direction: (1, 1))",
            "incident: PlaneWave(direction: (0.3, 0.3))",
        ],
        &[
            "level: 3",
            "level: 3.0",
            "level: \"3\"",
            "level: 3..3",
            "level: \"3 ..= 3\"",
            "level /* a /* nested */ comment */ : (3)",
        ],
    ]);
}

#[test]
fn text_is_read_as_ron_writes_it() {
    let title = "a \"quoted\" \\ line\n\twith “curls”, 'ticks', // slashes and \u{1f30a}";
    let with_title =
        |literal: &str| parse(&file("").replacen('(', &format!("(title: {literal}, "), 1)).title;
    let raw = ron::ser::PrettyConfig::default().escape_strings(false);
    assert_eq!(with_title(&ron::to_string(title).unwrap()), title);
    assert_eq!(with_title(&ron::ser::to_string_pretty(title, raw).unwrap()), title);
    assert_eq!(with_title("\"half curled”,\n figures: [] /* \" */"), "half curled");
    assert_eq!(with_title("“Koch’s flake”"), "Koch’s flake");
}

#[test]
fn every_common_encoding_is_decoded() {
    let text = "(\"0.55 µm\")";
    let marked = format!("\u{feff}{text}");
    let utf16 = |bytes: fn(u16) -> [u8; 2]| Vec::from_iter(marked.encode_utf16().flat_map(bytes));
    assert_eq!(decode(text.as_bytes()), text);
    assert_eq!(decode(marked.as_bytes()), text);
    assert_eq!(decode(&utf16(u16::to_le_bytes)), text);
    assert_eq!(decode(&utf16(u16::to_be_bytes)), text);
    assert_eq!(decode(b"\x930.55 \xb5m\x94"), "“0.55 µm”");
}

#[test]
fn the_size_parameter_uses_the_ball_of_equal_volume() {
    let k = |fields| setup(fields).problem.discretisation.wavenumber;
    assert!((k("geometry: Square, size_parameter: 2") - 2.0 * PI.sqrt()).abs() < 1e-8);
    assert!((k("geometry: Cube, size_parameter: 2") - 2.0 * (4.0 * PI / 3.0).cbrt()).abs() < 1e-6);
}

#[test]
fn maps_give_the_tile_that_they_describe() {
    let geometry = |maps: &str| {
        setup(&format!("geometry: Ifs(maps: [{maps}])")).shape.scatterer.geometry().clone()
    };
    let maps = r#"Map(scale: 0.5, shift: (-0.25, -0.25)), (scale: "1/2", degrees: 360, shift: [0.25, -0.25]),
        Map(matrix: [[0.5, 0], [0, 0.5]], shift: (-0.25, 0.25)), Map(scale: 0.5, reflect: false, shift: (0.25, 0.25))"#;
    assert_eq!(geometry(maps), shape("Square"));
    let reflected = geometry(&maps.replace("reflect: false", "reflect: true, degrees: 90"));
    assert_eq!(
        reflected.parts[0].body.tile().unwrap().maps[3].matrix,
        [[0.0, 0.5, 0.0], [0.5, 0.0, 0.0], [0.0; 3]]
    );
}

#[test]
fn parts_of_a_union_have_their_own_places_and_contrasts() {
    let setup = setup(
        r#"m: 0.5, geometry: Union(name: "pair", parts: [
            Koch,
            Placed(scale: 2, degrees: 90, shift: (5, 0), index: 2, shape: Placed(shape: Square, shift: (1, 0))),
        ])"#,
    );
    assert_eq!((setup.shape.name.as_str(), &*setup.contrast), ("pair", "0.5; 3"));
    let placement = setup.shape.scatterer.geometry().parts[1].placement;
    assert_eq!((placement.matrix[0], placement.shift), ([0.0, -2.0, 0.0], [5.0, 2.0, 0.0]));
    assert_eq!(setup.constant_contrast(), None);
    let own = parse(
        "(studies: [(geometry: Placed(shape: Cube, axis: (2, 0, 0), degrees: 90, m: 1), k: 1, level: 0)])",
    );
    let turn = own.studies[0].cases[0].setup.shape.scatterer.geometry().parts[0].placement.matrix;
    assert_close(&turn, &[[1.0, 0.0, 0.0], [0.0, 0.0, -1.0], [0.0, 1.0, 0.0]]);
}

#[test]
fn different_geometries_have_different_names() {
    let study =
        study("geometry: [Placed(shape: Koch, scale: 2), Placed(shape: Koch, scale: 3), koch]");
    let names: Vec<_> = study.cases.iter().map(|case| case.setup.shape.name.as_str()).collect();
    assert_eq!(names, ["Placed", "Placed-2", "Koch"]);
}

#[test]
fn probes_start_at_x_and_go_anticlockwise() {
    let compass = [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [-1.0, 0.0, 0.0], [0.0, -1.0, 0.0]];
    for (measure, expected) in [
        ("FarField(count: 4)", &compass[..]),
        ("FarField(degrees: Linear(from: 0, to: 270, count: 4))", &compass),
        ("FarField(directions: [3, 4])", &[[0.6, 0.8, 0.0]]),
        ("PhaseFunction(count: 4)", &[compass[1], compass[2], compass[3], compass[0]]),
        ("ScatteredField(radius: 2, count: 1, center: (1, 1))", &[[3.0, 1.0, 0.0]]),
    ] {
        assert_eq!(probes(&format!("measure: {measure}")), expected, "{measure}");
    }
    let about_barycentre =
        probes(r#"geometry: Heighway, measure: TotalField(radius: "h0/sqrt(2.5)", count: 2)"#);
    assert_close(&about_barycentre, &[[1.4, 0.2, 0.0], [-0.6, 0.2, 0.0]]);
}

#[test]
fn probes_in_space_cover_the_sphere_or_a_cut() {
    let on_cube = |measure: &str| probes(&format!("geometry: Cube, measure: {measure}"));
    let sphere = on_cube("FarField(count: 500)");
    for axis in 0..3 {
        let mean = |power| sphere.iter().map(|unit| unit[axis].powi(power)).sum::<f64>() / 500.0;
        assert!(mean(1).abs() < 1e-3 && (mean(2) - 1.0 / 3.0).abs() < 1e-3);
    }
    assert_eq!(on_cube("FarField(count: 4, plane: XZ)")[1], [0.0, 0.0, 1.0]);
    assert_eq!(on_cube("PhaseFunction(count: 4)")[..2], [[0.0, 0.0, 1.0], [1.0, 0.0, 0.0]]);
}

#[test]
fn orientations_are_one_case_of_several_solves() {
    let averaged = setup("incident: Orientations(count: 4), measure: CrossSections");
    let problems = averaged.problems();
    assert_eq!((problems.len(), &problems[0]), (4, &averaged.problem));
    assert_eq!(problems[3].incident, Incident::along([0.0, -1.0, 0.0]));
    let list = study("incident: [PlaneWave(degrees: [0, 30]), PointSource(at: [(2, 0), (3, 0)])]");
    assert_eq!(list.cases.len(), 4);
}

#[test]
fn a_measure_may_override_the_functional_width() {
    let measures = r#"measure: [FarField(count: 1), FarField(count: 1, functional: "h/4")]"#;
    let widths = |quadrature: &str| -> Vec<_> {
        let study = study(&format!("h: 0.5, quadrature: {quadrature}, {measures}"));
        study
            .measures
            .iter()
            .map(|measure| measure.functional_width(&study.cases[0].setup))
            .collect()
    };
    assert_eq!(widths("Barycentre"), [None, Some(0.125)]);
    assert_eq!(widths("Barycentre(functional: \"h^2\")"), [Some(0.25), Some(0.125)]);
    assert_eq!(widths("Exact"), [None, None]);
}

fn of_options(options: &[(&str, &str)]) -> Result<Experiment, Refusal> {
    Experiment::of_fields(
        "options",
        &Vec::from_iter(options.iter().map(|&(name, text)| (name, Value::typed(text)))),
    )
}

#[test]
fn options_make_the_experiment_that_a_file_would() {
    let solve =
        |k, m| of_options(&[("geometry", "koch snowflake"), ("k", k), ("m", m), ("level", "3")]);
    let typed = solve("sqrt(2)", "-0.25 + 0.125i").unwrap();
    let expected = setup(r#"k: "sqrt(2)", m: (-0.25, 0.125), level: 3"#).value.problem;
    assert_eq!(typed.studies[0].cases[0].setup.problem, expected);
    assert_eq!(parse(&typed.source.text).studies[0].cases[0].setup.problem, expected);
    let message = solve("7,5", "1").unwrap_err().to_string();
    assert!(message.starts_with("k: in `7,5`: write a decimal point"), "{message}");
    assert_eq!(solve("1, degree: 2", "1").unwrap_err().field.as_deref(), Some("k"));
}

#[test]
fn a_geometry_is_a_name_a_text_or_a_file() {
    let shape_from_argument = |text| read_shape(&Value::of_text(text));
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("my tile (2).ron");
    let text = "// Twice the size.\nPlaced(shape: Square, scale: 2) // The end.";
    std::fs::write(&path, text).unwrap();
    let path = path.to_str().unwrap();
    for argument in [text, path] {
        let diameter = shape_from_argument(argument).unwrap().scatterer.diameter();
        assert!((diameter - 8f64.sqrt()).abs() < 1e-9);
        assert!(of_options(&[("geometry", argument), ("k", "1"), ("m", "1"), ("h", "1")]).is_ok());
    }
    std::fs::write(path, "\nPlaced(shape: Sqare)").unwrap();
    let message = of_options(&[("geometry", path)]).unwrap_err().message;
    assert!(message.contains("(2).ron:2:15: unknown geometry `Sqare`"), "{message}");
    let refusal = |text| shape_from_argument(text).unwrap_err().to_string();
    assert_eq!(refusal("kock"), "unknown geometry `kock`; did you mean `Koch`?");
    assert!(refusal("absent.ron").contains("cannot read"));
}
