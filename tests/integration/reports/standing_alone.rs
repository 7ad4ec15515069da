//! A report holds all that it needs, names no folder of the user's, and repeats bit for bit.

use std::fs;

use serde_json::Value;

use crate::common::Sandbox;

const TRIANGLE: &str = "0,0\n1,0\n0,0.7\n";

fn provenance(sandbox: &Sandbox, report: &str) -> Value {
    serde_json::from_str(&sandbox.read(format!("{report}/provenance.json"))).unwrap()
}

fn with_polygon(file: &str) -> String {
    format!("(figures: [], studies: [(geometry: Polygon(file: {file:?}), k: 2, m: 1, level: 2)])")
}

/// An experiment in `private/work`, with files of one name in several folders, and warnings that
/// name files. Returns its full path.
fn write_scattered_files(sandbox: &Sandbox) -> String {
    let full = |name: &str| sandbox.path(name).display().to_string();
    sandbox.write("private/work/shape.csv", TRIANGLE);
    sandbox.write("private/shape.csv", "0,0\n1,0\n1,1\n0,0.5\n");
    sandbox.write("private/work/glass.csv", "wl,n\n1,1.5\n9,1.4\n");
    sandbox.write("private/other/glass.csv", "wl,n\n1,1.2\n9,1.3\n");
    sandbox.write("private/other/theirs.csv", "1,2\n2,n/a\n3,4\n");
    let header = format!("{:<117}\n", "{'descr': '<f8', 'fortran_order': False, 'shape': (2, 1)}");
    let values = [1.2, 1.4].map(f64::to_le_bytes).concat();
    sandbox.write("private/scan.npy", [b"\x93NUMPY\x01\0v\0", header.as_bytes(), &values].concat());
    let (table, data) = (full("private/other/glass.csv"), full("private/other/theirs.csv"));
    let experiment = format!(
        r#"Experiment( // A comment.
            defaults: (length_unit: "um", wavelength: 5, level: 2, index: Table(file: "glass.csv")),
            studies: [
                Study(geometry: Polygon(file: "shape.csv"), index: Table(file: {table:?})),
                Study(geometry: Polygon(file: "../shape.csv"), incident: PlaneWave(degrees: 1.57)),
                Study(geometry: Voxels(index: "../scan.npy", spacing: 0.5)),
            ],
            figures: Figure(name: "norms", width: 60, panels: Chart(x: k, y: L2Norm, data: Data(file: {data:?}))),
        )"#
    );
    sandbox.write("private/work/a.ron", experiment);
    full("private/work/a.ron")
}

#[test]
fn a_moved_report_runs_again_from_an_empty_cache_to_the_same_files() {
    let author = Sandbox::new();
    author.run(&["run", &write_scattered_files(&author)]).exits(0);
    let referee = Sandbox::new();
    fs::rename(author.path("reports/a"), referee.path("moved")).unwrap();
    drop(author);

    assert_eq!(referee.run(&["run", "moved/resolved.ron", "--json"]).exits(0).solves(), [3, 0, 0]);
    let diff = referee.run(&["diff", "moved", "reports/resolved", "--tolerance", "0"]).exits(0);
    assert_eq!(diff.prints("values: 3 identical\n").stderr, "");
    let [mut first, mut second] =
        ["moved", "reports/resolved"].map(|report| provenance(&referee, report)["hashes"].take());
    // The page has the date.
    assert!(first["index.html"].take() != second["index.html"].take());
    assert_eq!(first, second);

    // The text as it was written runs there too.
    let text = provenance(&referee, "moved")["experiment"].as_str().unwrap().to_owned();
    assert!(text.contains("// A comment."));
    referee.write("moved/written.ron", text);
    assert_eq!(referee.run(&["run", "moved/written.ron", "--json"]).exits(0).solves(), [0, 3, 0]);
    referee.run(&["diff", "moved", "reports/written", "--tolerance", "0"]).exits(0);
}

#[test]
fn a_report_has_the_hash_of_each_file_and_no_path_of_the_users() {
    let sandbox = Sandbox::new();
    let run = sandbox.run(&["run", &write_scattered_files(&sandbox)]).exits(0);
    run.says("private/other/theirs.csv: ").says("private/work/a.ron:");
    let hashes = provenance(&sandbox, "reports/a")["hashes"].take();
    let files = sandbox.files("reports/a");
    assert_eq!(files.len(), hashes.as_object().unwrap().len() + 1);
    for file in files {
        let name = file.strip_prefix(sandbox.path("reports/a")).unwrap().to_str().unwrap();
        let bytes = fs::read(&file).unwrap();
        assert!(!String::from_utf8_lossy(&bytes).contains("private"), "{name}");
        assert!(name == "provenance.json" || hashes[name] == *blake3::hash(&bytes).to_hex());
    }
    let page = sandbox.read("reports/a/index.html");
    assert!(page.contains("theirs.csv: ") && page.contains("a.ron:5:"), "{page}");
}

#[test]
fn a_report_that_is_run_into_its_own_folder_loses_nothing() {
    let sandbox = Sandbox::new();
    sandbox.write("shape.csv", TRIANGLE);
    sandbox.write("resolved.ron", with_polygon("shape.csv"));
    sandbox.run(&["run", "resolved.ron"]).exits(0);
    let (experiment, copy) = ("reports/resolved/resolved.ron", "reports/resolved/inputs/shape.csv");
    let files = sandbox.files("reports");
    sandbox.run(&["run", experiment]).exits(0).prints("0 computed");
    assert_eq!((sandbox.files("reports"), sandbox.read(copy)), (files, TRIANGLE.to_owned()));

    let (text, shape) = (sandbox.read(experiment) + "// My remark.", "0,0\n2,0\n0,1\n");
    sandbox.write(experiment, &text);
    sandbox.write(copy, shape);
    sandbox.run(&["run", experiment]).exits(0).prints("1 computed").says("kept-1-resolved.ron");
    assert_eq!(sandbox.read("reports/resolved/kept-1-resolved.ron"), text);
    // The edited copy is now the user's, even when the report no longer needs it.
    sandbox.write(
        "resolved.ron",
        "(figures: [], studies: [(geometry: Square, k: 1, m: 1, level: 0)])",
    );
    sandbox.run(&["run", "resolved.ron"]).exits(0);
    assert_eq!(sandbox.read(copy), shape);
}

#[test]
fn a_new_report_removes_old_copies_but_never_an_original() {
    let sandbox = Sandbox::new();
    sandbox.write("a/inputs/mine.csv", TRIANGLE);
    for file in ["inputs/mine.csv", "../first.csv", "../second.csv"] {
        sandbox.write(format!("a/{file}"), TRIANGLE);
        sandbox.write("a/a.ron", with_polygon(file));
        sandbox.run(&["run", "a/a.ron", "--out", "."]).exits(0);
    }
    let expected = ["mine.csv", "second.csv"].map(|name| sandbox.path("a/inputs").join(name));
    assert_eq!(sandbox.files("a/inputs"), expected);
}

#[cfg(unix)]
#[test]
fn a_link_in_place_of_the_copies_is_not_followed() {
    let sandbox = Sandbox::new();
    for (name, is_first) in [("first.csv", true), ("second.csv", false)] {
        sandbox.write(name, TRIANGLE);
        sandbox.write("a.ron", with_polygon(name));
        sandbox.run(&["run", "a.ron"]).exits(0);
        if is_first {
            fs::rename(sandbox.path("reports/a/inputs"), sandbox.path("outside")).unwrap();
            std::os::unix::fs::symlink("../../outside", sandbox.path("reports/a/inputs")).unwrap();
        }
    }
    assert_eq!(sandbox.files("outside"), [sandbox.path("outside/first.csv")]);
    assert_eq!(sandbox.files("reports/a/inputs"), [sandbox.path("reports/a/inputs/second.csv")]);
}

#[test]
fn figures_repeat_bit_for_bit_in_other_processes() {
    let sandbox = Sandbox::new();
    // Two fonts, and several images and gradients, each of which could come in any order.
    let experiment = "(studies: [(geometry: Koch, k: [1, 2], m: 1, level: 1)], figures: [
        Figure(width: 50, font_size: 4, panels: [Solution(pixels: 16), Field(pixels: 16)])])";
    sandbox.write("a.ron", experiment);
    let files = |threads: &str| {
        sandbox.run(&["run", "a.ron", "--threads", threads]).exits(0);
        ["svg", "png", "pdf"]
            .map(|kind| fs::read(sandbox.path(format!("reports/a/a.{kind}"))).unwrap())
    };
    let first = files("1");
    for threads in ["1", "2", "3", "1", "2", "3"] {
        assert!(files(threads) == first);
    }

    // Each entry of the PDF's table still leads to its object.
    let pdf = &first[2];
    let text = String::from_utf8_lossy(pdf);
    assert_eq!(text.matches("/FontFile2").count(), 2);
    let table = text.rsplit_once("\nxref\n").unwrap().1;
    let offsets: Vec<_> = table.lines().filter(|line| line.ends_with(" n")).collect();
    assert_eq!(offsets.len(), text.matches("\nendobj\n").count());
    for (line, number) in offsets.iter().zip(1..) {
        let offset: usize = line[..10].parse().unwrap();
        assert!(pdf[offset..].starts_with(format!("{number} 0 obj\n").as_bytes()));
    }
}
