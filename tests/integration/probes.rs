//! Probes on grids, values that do not exist, and the memory that probes take.

use std::io::Read;

use num_complex::Complex64;

use crate::common::{Run, Sandbox, number};

fn run(sandbox: &Sandbox, fields: &str, options: &[&str]) -> Run {
    let study = format!(r#"Study(name: "it", k: 2, level: 1, {fields})"#);
    sandbox.write("it.ron", format!("Experiment(studies: [{study}])"));
    sandbox.run(&[&["run", "it.ron"], options].concat())
}

/// The header of an array in an `.npz` file, and its numbers as floats.
fn array(sandbox: &Sandbox, file: &str, name: &str) -> (String, Vec<f64>) {
    let file = std::fs::File::open(sandbox.path(format!("reports/it/{file}"))).unwrap();
    let mut bytes = Vec::new();
    let mut archive = zip::ZipArchive::new(file).unwrap();
    archive.by_name(&format!("{name}.npy")).unwrap().read_to_end(&mut bytes).unwrap();
    let (header, data) = bytes.split_at(10 + usize::from(u16::from_le_bytes([bytes[8], bytes[9]])));
    let numbers = data.as_chunks().0.iter().map(|&bytes| f64::from_le_bytes(bytes)).collect();
    (String::from_utf8_lossy(header).into_owned(), numbers)
}

#[test]
fn a_grid_is_saved_for_numpy() {
    let sandbox = Sandbox::new();
    let fields = r#"geometry: Chair, m: [0.5, 1], measure: [
        TotalField(name: "map", grid: (from: (-1, 0), to: (2, 3), count: (4, 3))),
        ScatteredField(grid: (from: (0, 1), to: (2, 1), count: 5)),
        TotalField(points: [(1, 1.5)])]"#;
    run(&sandbox, fields, &[]).exits(0);
    assert_eq!(array(&sandbox, "grid-it-map-2.npz", "x").1, [-1.0, 0.0, 1.0, 2.0]);
    assert_eq!(array(&sandbox, "grid-it-map-2.npz", "y").1, [0.0, 1.5, 3.0]);
    let (header, numbers) = array(&sandbox, "grid-it-map-2.npz", "total_field");
    assert!(header.contains("<c16") && header.contains("(3,4,)"), "{header}");
    let at_point = *sandbox.values("it", "it", "total_field").last().unwrap();
    assert!((Complex64::new(numbers[12], numbers[13]) - at_point).norm() < 1e-8);
    assert!(
        array(&sandbox, "grid-it-ScatteredField-1.npz", "scattered_field").0.contains("(1,5,)")
    );
}

#[test]
fn a_grid_that_makes_no_sense_is_refused() {
    let sandbox = Sandbox::new();
    for (grid, cause) in [
        ("from: (0, 0), to: (1, 1), count: 1", "at least 2 along x"),
        ("from: (0, 0), to: (1, 0), count: (3, 3)", "the same y"),
        ("from: (0, 0), to: (1, 1), count: (3, 3, 3)", "2 in brackets"),
        ("from: (0, 0), to: (1, 1, 1), count: 3", "needs 2 components"),
        ("from: (0, 0, 0), to: (1, 1, 1), count: 3", "a plane shape needs 2"),
        ("from: (0, 0), to: (1, 1), count: 1e7", "over the limit"),
    ] {
        let fields = format!("geometry: Koch, m: 1, measure: TotalField(grid: ({grid}))");
        run(&sandbox, &fields, &[]).exits(2).says(cause);
    }
}

#[test]
fn no_value_is_shown_where_none_exists() {
    let sandbox = Sandbox::new();
    let assert_finite = |run: Run| {
        let files = ["results.csv", "cases.csv", "index.html", "it.svg"];
        let texts = files.map(|file| sandbox.read(format!("reports/it/{file}")));
        for text in texts.iter().chain([&run.stdout]) {
            let mut words = text.split([' ', ',', '\n', '<', '>', '"', '-', '+']);
            assert_eq!(words.find(|word| ["NaN", "NaNi", "inf"].contains(word)), None);
        }
    };
    for incident in ["PlaneWave", "Orientations(count: 2)", "RandomOrientation"] {
        let fields = format!(
            "geometry: Koch, m: [0, 1e-200], incident: {incident}, \
             measure: [PhaseFunction(count: 2), CrossSections, Backscatter]"
        );
        let nothing = run(&sandbox, &fields, &[]).exits(0).says("`target_strength` is infinite");
        assert!(!nothing.stderr.contains("converged"), "{}", nothing.stderr);
        assert_finite(nothing);
        assert_eq!(sandbox.values("it", "it", "phase_function"), [Complex64::ZERO; 4]);
    }

    let through_the_source = "geometry: Koch, m: 1, incident: PointSource(at: (2, 0)), \
                              measure: TotalField(radius: 2, centre: (0, 0), count: 4)";
    assert_finite(run(&sandbox, through_the_source, &[]).exits(0).says("1 row is left without"));
    let rows = sandbox.csv("reports/it/results.csv");
    assert!(rows[0]["re"].is_empty() && number(&rows[1], "re").is_finite());
}

#[test]
fn probes_count_towards_the_memory_limit() {
    let sandbox = Sandbox::new();
    let limit = ["--max-memory", "100MB"];
    let many = "geometry: Koch, m: 1, measure: FarField(count: 1e6)";
    run(&sandbox, many, &limit).exits(2).says("probes");
    let often =
        "geometry: Koch, m: Linear(from: 1, to: 2, count: 90), measure: FarField(count: 1e5)";
    run(&sandbox, often, &limit).exits(2).says("probes");
    assert!(sandbox.entries("solutions").is_empty());
}
