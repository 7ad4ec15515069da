//! How figures look: outlines, keys, shared legends and colour bars, and degenerate data.

use crate::common::Sandbox;

/// A figure as its SVG file has it.
struct Svg(String);

impl Svg {
    /// Runs an experiment with these studies and one figure.
    fn of(studies: &str, panels: &str) -> Self {
        let sandbox = Sandbox::new();
        let figure = format!("Figure(columns: 3, panels: [{panels}])");
        sandbox.write("own.ron", format!("Experiment(studies: [{studies}], figures: [{figure}])"));
        sandbox.run(&["run", "own.ron"]).exits(0);
        Self(sandbox.read("reports/own/own.svg"))
    }

    fn of_paper(figure: &str) -> Self {
        let sandbox = Sandbox::new();
        sandbox.run(&["reproduce", figure]).exits(0);
        Self(sandbox.read(format!("reports/{figure}/{figure}.svg")))
    }

    fn count(&self, markup: &str) -> usize {
        self.0.matches(markup).count()
    }

    /// How many labels read exactly so.
    fn says(&self, text: &str) -> usize {
        let untagged = |line: &str| -> String {
            line.split('<').filter_map(|tag| Some(tag.split_once('>')?.1)).collect()
        };
        self.0.lines().filter(|line| line.contains("<text") && untagged(line) == text).count()
    }

    /// The number of corners of each outline that is defined.
    fn corners(&self) -> Vec<usize> {
        let paths = self.0.lines().filter_map(|line| line.strip_prefix("<path id="));
        paths.map(|path| path.split([' ', 'l', 'z']).count() / 2 - 1).collect()
    }
}

#[test]
fn a_mesh_is_one_outline_for_each_shape_and_no_bitmap() {
    let svg = Svg::of("", "Mesh(geometry: Koch, level: 3), Mesh(geometry: Pinwheel, level: 2)");
    assert_eq!([svg.count("<image"), svg.count("<use ")], [0, 55 + 25]);
    let [large, small, triangle] = svg.corners()[..] else { panic!("{:?}", svg.corners()) };
    assert!(large > small && small > 48 && triangle == 3, "{:?}", svg.corners());
    assert!(svg.0.len() < 30_000);
}

#[test]
fn cuts_and_close_ups_are_outlines_too_and_only_a_mesh_too_fine_to_see_is_a_bitmap() {
    let cut = Svg::of("", "Mesh(geometry: Cube, level: 1, z: 0.25)");
    assert_eq!((cut.count("<image"), cut.corners()), (0, vec![4; 4]));
    let close = Svg::of("", "Mesh(geometry: Koch, level: 0, x: (-1e-3, 1e-3), y: (0.576, 0.578))");
    assert_eq!([close.count("<image"), close.count("<use "), close.count("<clipPath")], [0, 1, 1]);
    let fine = Svg::of("", "Mesh(geometry: Square, level: 9)");
    assert_eq!([fine.count("<image"), fine.count("<use ")], [1, 0]);
}

#[test]
fn the_shading_of_a_bounding_box_has_a_key() {
    let svg = Svg::of_paper("fig3");
    assert_eq!(
        [svg.says("part filled"), svg.count("<linearGradient"), svg.count("<image")],
        [1, 1, 0]
    );
}

#[test]
fn lattice_classes_have_the_names_that_the_file_gives_them() {
    let paper = Svg::of_paper("fig5");
    assert_eq!(["B", "S1", "S2", "class 1"].map(|name| paper.says(name)), [1, 1, 1, 0]);
    let own = Svg::of("", r#"Mesh(geometry: Koch, level: 1, colour: Classes, class_names: "big")"#);
    assert_eq!(["big", "class 2", "B"].map(|name| own.says(name)), [1, 1, 0]);
}

#[test]
fn pictures_of_one_problem_share_a_colour_bar() {
    let bars = |sweep: &str| {
        let study = format!("(geometry: Square, k: 3, {sweep})");
        Svg::of(&study, "Solution(pixels: 16)").says("Re uN")
    };
    assert_eq!(bars("m: [1, 2], level: [1, 2, 3]"), 2);
    assert_eq!(bars("m: 1, level: [1, 2, 3], degree: [0, 1]"), 1);
    assert_eq!(bars("m: [1, 2, 3], level: 1"), 3);
}

#[test]
fn crowded_panels_share_one_legend_and_keep_their_rates() {
    let study = r#"(geometry: [Square, Triangle, Chair], k: [1, 1.2, 1.4, 1.6, 1.8, 2], m: 1,
        level: "1..3", reference: (level: 4), measure: FarFieldError(count: 4))"#;
    let svg = Svg::of(study, "Chart(x: h, y: FarFieldError, guide: 2, panel_per: geometry)");
    assert_eq!(["k = 1.2", "O(h2)"].map(|label| svg.says(label)), [1, 1]);
    assert!(svg.count("rate</tspan>") >= 3);
}

#[test]
fn a_field_map_shows_where_its_wave_comes_from() {
    let marks = |geometry: &str, incident: &str, plane: &str| {
        let study = format!("(geometry: {geometry}, k: 1, m: 1, level: 0, incident: {incident})");
        let svg = Svg::of(&study, &format!("Field(pixels: 16, {plane})"));
        let titles = svg.0.lines().filter_map(|line| line.strip_prefix("<g><title>"));
        titles.map(|title| title.replace("</title>", "")).collect::<String>()
    };
    assert_eq!(marks("Square", "PlaneWave(degrees: 30)", ""), "incident wave");
    assert_eq!(marks("Square", "PointSource(at: (0.8, 0))", ""), "point source");
    assert_eq!(marks("Square", "PointSource(at: (5, 0))", ""), "incident wave");
    let along_y = "PlaneWave(direction: (0, 1, 0))";
    assert_eq!(marks("Cube", along_y, "plane: XZ"), "incident wave, away from the reader");
    let along_z = "PlaneWave(direction: (0, 0, 1))";
    assert_eq!(marks("Cube", along_z, "plane: XY"), "incident wave, towards the reader");
}

#[test]
fn fields_and_series_that_are_zero_or_tiny_are_drawn_without_nan() {
    for m in ["0", "1e-30"] {
        let study = format!(
            "(geometry: Square, k: [1, 2], m: {m}, level: 1,
                measure: [FarField(count: 12), CrossSections])"
        );
        let panels = "Field(of: Scattered, pixels: 16, where: (k: 1)),
            Field(of: Scattered, part: Intensity, pixels: 16, where: (k: 1)),
            Solution(part: Modulus, pixels: 16, where: (k: 1)),
            Polar(of: FarField), Polar(of: FarField, radius: Relative),
            Chart(x: k, y: scattering_cross_section),
            Chart(x: k, y: scattering_cross_section, x_scale: Log, y_scale: Log, guide: 3)";
        let svg = Svg::of(&study, panels);
        let drawn = svg.0.lines().filter(|line| !line.starts_with("<image"));
        let faults: Vec<_> =
            drawn.filter(|line| line.contains("NaN") || line.contains("inf")).collect();
        assert!(faults.is_empty(), "{faults:?}");
        // An empty polar plot says why, as an empty chart does.
        assert_eq!(svg.count("No value is positive"), if m == "0" { 2 } else { 0 });
    }
}

#[test]
fn light_is_drawn_as_a_scalar_a_component_or_a_length() {
    let names = |geometry: &str, incident: &str, panels: &str, expected: &[&str]| {
        let study = format!(
            "(geometry: {geometry}, waves: Electromagnetic, k: 1, m: 1, level: 0, incident: {incident})"
        );
        let svg = Svg::of(&study, &panels.replace('(', "(pixels: 16, "));
        assert!(expected.iter().all(|name| svg.says(name) == 1), "{incident}: {expected:?}");
    };
    let panels = "Field(), Solution(), Solution(part: Real), Solution(component: Y)";
    let in_plane = "PlaneWave(direction: (0, 1), polarisation: InPlane)";
    names("Square", in_plane, panels, &["Re Hz", "|E|", "Re Ex", "Re Ey"]);
    let along_axis = "PlaneWave(direction: (0, 1), polarisation: AlongAxis)";
    names("Square", along_axis, "Field(of: Scattered)", &["Re Ezs"]);
    names("Square", "PlaneWave(direction: (0, 1))", "Field(), Solution()", &["rms |u|", "rms |E|"]);
    let along_y = "PlaneWave(direction: (0, 0, 1), polarisation: (0, 1, 0))";
    let panels = "Field(), Field(part: Phase), Field(component: Z, part: Modulus)";
    names("Cube", along_y, panels, &["|E|", "arg Ey", "|Ez|"]);
}

/// With no scatterer to speak of, the field is the incident wave, whose components are known.
#[test]
fn each_component_of_light_has_its_own_values() {
    let study = "(geometry: Cube, waves: Electromagnetic, k: 1, m: 1e-9, level: 0,
        incident: PlaneWave(direction: (0, 0, 1), polarisation: (3, 4, 0)))";
    let image = |component: &str, top: f64| {
        let panel = format!("Field(pixels: 16, part: Modulus, range: (0, {top}), {component})");
        let svg = Svg::of(study, &panel);
        svg.0
            .lines()
            .find(|line| line.starts_with("<image"))
            .unwrap()
            .split("base64")
            .last()
            .unwrap()
            .to_owned()
    };
    let half_way = image("", 2.0);
    assert_eq!(image("component: X", 1.2), half_way);
    assert_eq!(image("component: Y", 1.6), half_way);
    assert_ne!(image("component: Z", 2.0), half_way);
}

#[test]
fn a_picture_of_what_a_wave_does_not_have_is_refused() {
    let sandbox = Sandbox::new();
    let in_plane = "waves: Electromagnetic, incident: PlaneWave(degrees: 0, polarisation: InPlane)";
    for (wave, panel, cause) in [
        ("", "Field(component: X)", "no components"),
        (in_plane, "Field(component: X)", "no components"),
        (in_plane, "Solution(component: Z)", "no component Z"),
        ("waves: Electromagnetic", "Field(part: Real)", "no phase"),
        ("", r#"Mesh(geometry: Koch, level: 1, class_names: ["B"])"#, "colour: Classes"),
    ] {
        let study = format!("(geometry: Square, k: 1, m: 1, level: 0, {wave})");
        sandbox.write("bad.ron", format!("(studies: [{study}], figures: [(panels: [{panel}])])"));
        sandbox.run(&["run", "bad.ron"]).exits(2).says(cause);
    }
}

#[test]
fn a_body_has_one_outline_however_many_parts_make_it() {
    let corners = |geometry: &str, plane: &str| {
        let study = format!("(geometry: {geometry}, k: 0.5, m: 1, level: 0)");
        Svg::of(&study, &format!("Solution(pixels: 16, {plane})")).corners()
    };
    assert_eq!(corners("Hexagon", ""), [6]);
    assert_eq!(corners("Prism(base: Hexagon, height: 2)", "plane: XY"), [6]);
    assert_eq!(corners("Prism(base: Hexagon, height: 2)", "plane: YZ"), [4]);
    assert_eq!(corners("Box(size: (1, 1, 3))", ""), [4]);
    let two_materials =
        "Union([Placed(shape: Square, m: 2), Placed(shape: Square, shift: (1, 0))])";
    assert_eq!(corners(two_materials, ""), [4, 4]);
}
