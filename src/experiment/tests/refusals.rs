//! Each refusal names its cause and points at its place.

use super::{file, refusal};

/// Each line is a study's fields, with `§` at the place to blame, then `=>` and part of the message.
pub fn assert_refused(table: &str) {
    let mut faults = Vec::new();
    for (fields, cause) in table.lines().filter_map(|line| line.trim().split_once(" => ")) {
        let column = fields.chars().position(|c| c == '§').unwrap() + 1;
        let message = refusal(&file(&fields.replace('§', "")));
        let first_line = message.lines().next().unwrap();
        if !first_line.starts_with(&format!("test.ron:2:{column}: ")) || !first_line.contains(cause)
        {
            faults.push(format!("{fields} => {first_line}"));
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn a_message_quotes_its_line() {
    assert_eq!(
        refusal("Experiment(studies: [\n\tStudy(geometry: Kock, k: 1, m: 1, level: 1),\n])"),
        "test.ron:2:18: unknown geometry `Kock`; did you mean `Koch`?\n  \
         line 2 | Study(geometry: Kock, k: 1, m: 1, level: 1),\n         \
         |                 ^^^^"
    );
}

#[test]
fn slips_of_syntax() {
    assert_refused(
        r#"k: §7,5 => `k: 7.5`
        k: §"7,5" => decimal point
        m: §(0,25, 0,125) => decimals take a point
        k: 1.5, §2.5 => go in a list
        k: 1 §m: 2 => a comma is missing
        m: [0.5 §-0.25] => a comma is missing
        k §= 5 => `:`, not `=`
        k: 5§; m: 1 => expected a comma
        k: 5, §# five => starts with `//`
        k: §, m: 1 => expected a value
        k: §sqrt(2) => goes in quotes
        k: 2 §* pi => put the whole in quotes
        level: 3§:9 => "3..9"
        level: §"3-9" => "3..9"
        level: §[3, 4, k: 5 => `[` is not closed
        name: §"koch, k: 5 => quote is not closed
        name: §"a\q" => backslash
        reference: §{level: 3} => JSON
        incident: §PlaneWave(0, 1) => need their names
        k: 5, §K: 6 => `k` is given twice
        §levels: 3 => did you mean `level`
        §colour: 3 => the choices are"#,
    );
}

#[test]
fn values_out_of_range() {
    assert_refused(
        r#"k: §-1 => `k` must be positive
        k: §1e999 => not finite
        incident: PointSource(at: §(1e200, 0)) => at most 1e100
        measure: TotalField(points: [§(0, -1e160)]) => at most 1e100
        measure: TotalField(radius: §1e160) => at most 1e100
        k: §"1+i" => must be real
        k: §[] => list is empty
        k: [§[1, 2]] => list within a list
        wavelength: §1e-320 => zero or infinite
        m: §inf => `m` is not finite
        m: (1, §"0/0") => `m` is not finite
        m: §"1-0.1i" => e^{−iωt}
        index: §(1.3, -0.01) => Im m is negative
        m: §"x+z" => only x and y
        level: §2.5 => whole number
        level: §-1 => at least 0
        level: §"9..3" => runs backwards
        h: §0 => must be positive
        degree: §13 => limit of 12
        tolerance: §1 => below 1
        max_iterations: §0 => at least 1
        k: Log(from: §0, to: 1, count: 3) => must be positive
        k: Linear(from: 1, to: 2, count: §1) => at least 2
        quadrature: Barycentre(alpha: §3) => from 1 to 2
        quadrature: Barycentre(regular: §"h-1") => must be positive
        quadrature: §Barycentre(smooth: 1e-12) => nodes
        quadrature: Barycentre, measure: FarField(count: 1, functional: §1e-12) => nodes
        measure: FarField(count: §1e8) => limit of 10,000,000 probes
        measure: TotalField(radius: §"-h0") => must be positive
        incident: PlaneWave(direction: §(0, 0)) => direction is zero"#,
    );
}

#[test]
fn fields_that_do_not_go_together() {
    assert_refused(
        r#"k: 1, §wavelength: 2 => only one of `k` and `wavelength`
        degree: §1, quadrature: Barycentre => degree 0 only
        accuracy: 1e-3, degree: §2 => chooses the degree
        accuracy: 1e-3, quadrature: §Barycentre => needs `Exact`
        geometry: Gosper, method: §Prefractal => Koch
        incident: §PointSource(at: (0.1, 0)) => source
        incident: PointSource(at: §(1, 2, 3)) => 3 components
        geometry: Cube, incident: PlaneWave(degrees: §0) => needs 3 components
        incident: PointSource(at: (2, 0)), measure: §CrossSections => needs a plane wave
        incident: PointSource(at: (2, 0)), measure: TotalField(points: [§(2, 0)]) => infinite
        incident: Orientations(count: 3), measure: §FarField(count: 1) => amplitudes
        measure: §L2Error => needs a `reference`
        measure: L2Error, reference: §5 => `(level: 10)`
        measure: L2Error, reference: (level: §[5, 6]) => one value each
        measure: L2Error, level: [2, 4], reference: (level: §1) => coarser than level 4
        measure: §L2Error, reference: (method: BoundingBox) => meshes that nest
        measure: §L2Error, reference: (geometry: Gosper) => meshes that nest
        measure: §IteratedL2Error, method: Prefractal, reference: (level: 3) => meshes that nest
        measure: §L2Error, method: Prefractal, reference: (method: BoundingBox) => meshes that nest
        measure: §FarFieldError, reference: (geometry: Cube) => plane shape with a solid
        measure: [L2Norm(name: "a"), §L2Norm(name: "A")] => two measures
        measure: FarField(plane: §XZ) => no z
        expect: Rate(of: §L2Error, is: 1, within: 0.1) => study's `measure`
        expect: §Rate(of: L2Norm, is: 1) => `within`
        expect: Bounded(of: L2Norm, below: 1, where: (k: §6)) => it has `5`
        expect: Bounded(of: L2Norm, below: 1, probe: §1) => from 0 to 0
        measure: CrossSections, expect: Bounded(of: §CrossSections, below: 1) => `asymmetry`
        degree: 1, expect: Rate(of: L2Norm, at_least: 1, against: §Regular) => no widths"#,
    );
}

#[test]
fn geometries_that_are_not_scatterers() {
    assert_refused(
        r#"geometry: §Koch(scale: 2) => `Placed(shape: Koch
        geometry: Ifs(maps: §[]) => list is empty
        geometry: Ifs(maps: [§Map(shift: (0, 1))]) => `scale` and `matrix`
        geometry: Ifs(maps: [Map(matrix: §[1, 0, 0, 1])]) => 2 rows of 2
        geometry: Ifs(maps: [Map(matrix: [[1, 0], [0, 1]], §degrees: 3)]) => only one of
        geometry: Ifs(maps: [Map(scale: 1, shift: (0, 1)), Map(scale: 1, shift: §(0, 0, 1))]) => 3 components
        geometry: §Ifs(maps: [Map(scale: 2), Map(scale: 2, shift: (1, 0))]) => contract
        geometry: Union([Koch, §Cube]) => cannot mix
        geometry: §Union([Koch, Placed(shape: Koch, shift: (0.1, 0))]) => overlap
        geometry: Placed(shape: Koch, scale: §0) => must be positive
        geometry: Placed(shape: Koch, axis: §(0, 0, 1)) => no `axis`
        geometry: Placed(shape: Cube, axis: §(0, 0, 0)) => zero
        geometry: Placed(shape: Koch, m: §[1, 2]) => a part has one `m`"#,
    );
}

#[test]
fn whole_files() {
    let long = "Linear(from: 1, to: 2, count: 1e7)";
    let cases = [
        ("// Nothing yet.\n".to_owned(), "1:1: the file is empty"),
        ("title: waves\nstudies:\n".to_owned(), "YAML"),
        ("Study(k: 1)".to_owned(), "goes inside an experiment"),
        ("Experiment()".to_owned(), "needs the field `studies`"),
        ("(studies: [(geometry: Koch, m: 1, level: 1)])".to_owned(), "needs one of `k`"),
        (file("") + ")", "one bracket too many"),
        (file("name: \"study-2\"), Study("), "two studies are named `study-2`"),
        (file("").replace("k: 5", "k: 0").replace('\n', "k: 1"), "`k` must be positive"),
        (file(&format!("k: {}", "[".repeat(100_000))), "limit of 64"),
        (file(&" ".repeat(1 << 20)), "limit of 1 MB"),
        (
            file(&format!("k: {long}, m: {long}, h: {long}")),
            "1.0e21 solves, over the limit of 100,000",
        ),
        (
            file(&format!("quadrature: Barycentre(regular: {long}, smooth: [1, 2])")),
            "20,000,000 solves",
        ),
        (file("k: [1, 2], incident: Orientations(count: 50001)"), "100,002 solves"),
        (file("level: \"0..4000000000\""), "4,000,000,001 solves"),
        (
            file("k: \"1..11\", measure: FarField(count: 1e6)"),
            "11,000,000 probes, over the limit of 10,000,000",
        ),
    ];
    for (text, cause) in cases {
        let message = refusal(&text);
        assert!(message.contains(cause) && message.len() < 600, "{cause}: {message}");
    }
}

#[test]
fn indentation_shows_which_bracket_is_open() {
    let text =
        "Experiment(studies: [\n  Study(\n    incident: PlaneWave(degrees: 0,\n    k: 5,\n  ),\n])";
    assert!(refusal(text).starts_with("test.ron:3:24: this bracket `(` is not closed"));
}
