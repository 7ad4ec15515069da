//! Tables of the index, from the fields of `Table` to the contrast that is solved for.

use num_complex::Complex64;

use crate::common::{Run, Sandbox, number};

fn run(sandbox: &Sandbox, index: &str) -> Run {
    let study = r#"geometry: Square, level: 0, length_unit: "nm", wavelength: 600"#;
    sandbox.write("t.ron", format!("(figures: [], studies: [({study}, index: {index})])"));
    sandbox.run(&["run", "t.ron"])
}

#[test]
fn a_unit_is_read_alike_in_every_encoding() {
    let sandbox = Sandbox::new();
    let table = "\u{feff}wavelength (µm),n\r\n0.5,1.7\r\n0.7,1.5\r\n";
    sandbox.write("utf-8.csv", table);
    sandbox.write("utf-16.csv", Vec::from_iter(table.encode_utf16().flat_map(u16::to_le_bytes)));
    sandbox.write("heading.csv", b"wavelength (\xb5m),n\r\n0.5,1.7\r\n0.7,1.5\r\n");
    sandbox.write("comment.csv", b"# wavelengths in \xb5m\n0.5 1.7\n0.7 1.5\n");
    sandbox.write("angstrom.csv", b"wavelength [\xc5];n\n5000;1,7\n7000;1,5\n");
    for name in ["utf-8", "utf-16", "heading", "comment", "angstrom"] {
        run(&sandbox, &format!(r#"Table(file: "{name}.csv")"#)).exits(0);
        let index = number(&sandbox.csv("reports/t/cases.csv")[0], "index_re");
        assert!((index - 1.6).abs() < 1e-12, "{name}: {index}");
    }
    // Where two encodings are mixed, what is left of µm must not pass for metres.
    for start in [&b"# 20 \xb0C\nwavelength (\xc2\xb5m),n"[..], b"\xef\xbb\xbfwavelength \xb5m,n"] {
        sandbox.write("mixed.csv", [start, b"\n1e-7,1.7\n0.7,1.5\n"].concat());
        run(&sandbox, r#"Table(file: "mixed.csv")"#).exits(2).says("mixed.csv");
    }
}

#[test]
fn the_fields_of_a_table_say_what_its_file_does_not() {
    let sandbox = Sandbox::new();
    sandbox.write("crystal.csv", "wavelength (um),n_o,n_e\n0.5,1.7,1.5\n0.7,1.5,1.3\n");
    sandbox.write("metal.dat", "1 -3.75 2 0\n3 -3.75 2 0\n");
    sandbox.write("grids.txt", "5000 2 4000 0.1\n7000 2 6000 0.5\n");
    run(&sandbox, r#"Table(file: "crystal.csv")"#)
        .exits(2)
        .says("which column is n?")
        .says(r#"3 "n_e""#);
    run(&sandbox, r#"Table(file: "metal.dat", unit: "eV")"#).exits(2).says("no headings");

    let tables = r#"[
        Table(file: "crystal.csv", n: "n_o"),
        Table(file: "crystal.csv", n: 3),
        Table(file: "metal.dat", wavelength: 1, unit: "eV", eps1: 2, eps2: 3),
        Table(file: "grids.txt", wavelength: (1, 3), unit: "angstrom", n: 2, k: 4),
        Table(file: "grids.txt", wavelength: 1, unit: "Å", n: 2, k: 0),
    ]"#;
    run(&sandbox, tables).exits(0);
    let cases = sandbox.csv("reports/t/cases.csv");
    let expected = [(1.6, 0.0), (1.4, 0.0), (0.5, 2.0), (2.0, 0.5), (2.0, 0.0)];
    assert_eq!(cases.len(), expected.len());
    for (case, (n, kappa)) in cases.iter().zip(expected) {
        let m = Complex64::new(number(case, "m_re"), number(case, "m_im"));
        assert!((m + 1.0 - Complex64::new(n, kappa).powi(2)).norm() < 1e-12, "{case:?}");
    }
}
