//! Experiment files as people write and save them, and files that must be refused.

use crate::common::Sandbox;

const CLEAN: &str = r#"Experiment(
    title: "A lossy snowflake",
    studies: [
        Study(
            name: "flake",
            geometry: Koch,
            k: 4.5,
            m: (-0.5, 0.25),
            incident: PlaneWave(direction: (0.6, 0.8)),
            level: [2, 3],
            measure: [FarField(directions: [(0, 1)]), L2Norm],
        ),
    ],
)
"#;

fn edited(edits: &[(&str, &str)]) -> Vec<u8> {
    let apply = |text: String, (old, new): &(&str, &str)| {
        assert!(text.contains(old), "{old}");
        text.replace(old, new)
    };
    edits.iter().fold(CLEAN.to_owned(), apply).into_bytes()
}

#[test]
fn other_spellings_give_the_same_results_from_the_same_cache_entries() {
    let utf16 = |bytes: fn(u16) -> [u8; 2]| {
        format!("\u{feff}{CLEAN}").encode_utf16().flat_map(bytes).collect()
    };
    let variants: [Vec<u8>; 15] = [
        edited(&[("Experiment", "\u{feff}Experiment"), ("\n", "\r\n")]),
        edited(&[("4.5,", "4.5, // old line ends"), ("\n", "\r")]),
        utf16(u16::to_le_bytes),
        utf16(u16::to_be_bytes),
        [b"// 10 \xb5m at 20 \xb0C\n", CLEAN.as_bytes()].concat(),
        edited(&[
            ("k: 4.5,", ""),
            ("L2Norm],", "L2Norm], /* last */\tk: 4.5 // no comma"),
            ("\n)\n", ")"),
        ]),
        edited(&[("Experiment", "#![enable(implicit_some)]\n"), ("Study", "")]),
        edited(&[
            ("Koch", "KOCH"),
            ("PlaneWave", "plane_wave"),
            ("L2Norm", "l2norm"),
            ("level", "Level"),
        ]),
        edited(&[("Koch", "\"Koch snowflake\""), ("L2Norm", "'L2 norm'")]),
        edited(&[("\"flake\"", "“flake”"), ("-0.5", "−0.5"), ("k: ", "k:\u{a0}\u{200b}")]),
        edited(&[("4.5", "\"9/2\""), ("-0.5, 0.25", "-.5, 2.5E-1"), ("[2, 3]", "[2.0, 3]")]),
        edited(&[("(-0.5, 0.25)", "\"(-0.5+0.25j)\"")]),
        edited(&[("(-0.5, 0.25)", "\"-0.5 + 0.25im\"")]),
        edited(&[("(0.6, 0.8)", "[3, 4]"), ("[(0, 1)]", "[[0, 7]]")]),
        edited(&[("4.5", "[4.5]"), ("[2, 3]", "\"2..=3\"")]),
    ];
    let sandbox = Sandbox::new();
    let run = |bytes: &[u8]| {
        sandbox.write("flake.ron", bytes);
        let solves = sandbox.run(&["run", "flake.ron", "--json"]).exits(0).solves();
        (solves, sandbox.tables("flake"), sandbox.files("cache"))
    };
    let (solves, tables, entries) = run(CLEAN.as_bytes());
    assert_eq!(solves, [2, 0, 0]);
    for bytes in variants {
        let expected = ([0, 2, 0], tables.clone(), entries.clone());
        assert_eq!(run(&bytes), expected, "{}", String::from_utf8_lossy(&bytes));
    }
}

#[test]
fn bad_files_are_refused_with_their_place_and_cause_before_any_work() {
    let one = |old, new: &str| edited(&[(old, new)]);
    let maps = |scale: f64, shifts: &[&str]| {
        let maps: Vec<_> =
            shifts.iter().map(|shift| format!("Map(scale: {scale}, shift: ({shift}))")).collect();
        one("Koch", &format!("Ifs(maps: [{}])", maps.join(", ")))
    };
    let stretch = "Map(matrix: [[1, 0], [0, 0.5]], shift: (0, 1))";
    let long = format!("{:?}", Vec::from_iter(1..=400));
    let cases: [(Vec<u8>, &[&str]); 28] = [
        (Vec::new(), &["empty"]),
        (br#"{"studies": [{"k": 1}]}"#.to_vec(), &[":1:1:", "JSON", "RON"]),
        (b"PK\x03\x04\x14\0\0\0\x08".to_vec(), &["not a plain text file"]),
        (one("\n)", &format!("{})", " ".repeat(1 << 20))), &["1 MB"]),
        (one("4.5", "4,5"), &[":7:16:", "decimal point"]),
        (one("3]", "3"), &[":10:20:", "`[` is not closed"]),
        (one("Koch", "[Square, Kosh]"), &[":6:32:", "did you mean `Koch`"]),
        (one("level", "lvel"), &[":10:13:", "did you mean `level`"]),
        (one("4.5", "4.5, k: 5"), &[":7:21:", "`k` is given twice"]),
        (one("3]", "3], h: 0.2"), &[":10:", "only one of `level` and `h`"]),
        (one("0.25", "-0.25"), &[":8:16:", "Im m", "e^{−iωt}"]),
        (one("4.5", "0"), &[":7:16:", "`k` must be positive"]),
        (one("(-0.5, 0.25)", "NaN"), &[":8:16:", "`m` is not finite"]),
        (one("0.6, 0.8", "0, 0"), &[":9:", "direction is zero"]),
        (one("0.6, 0.8", "0, 0.6, 0.8"), &[":9:", "3 components", "plane shape"]),
        (
            one("PlaneWave(direction: (0.6, 0.8))", "PointSource(at: (0, 0.2))"),
            &[":9:", "source", "scatterer"],
        ),
        (one("L2Norm", "L2Error"), &[":11:", "`L2Error` needs a `reference`"]),
        (one("L2Norm]", "L2Error], reference: (level: 1)"), &[":11:", "coarser than level 3"]),
        (one("Koch", "Fudgeflake, method: Prefractal"), &[":6:", "only the Koch"]),
        (one("[2, 3]", "60"), &[":10:", "memory", "limit"]),
        (one("3]", "3], quadrature: Barycentre(source: 1e-11)"), &[":10:", "nodes", "limit"]),
        (edited(&[("4.5", &long), ("(-0.5, 0.25)", &long)]), &["320,000 solves", "100,000"]),
        (
            one("4.5", &format!("\"{}1{}\"", "(".repeat(9000), ")".repeat(9000))),
            &[":7:16:", "nesting limit of 64"],
        ),
        (maps(0.5, &["0, 0", "1, 0", "1, 0", "0, 1"]), &[":6:", "maps 2 and 3 overlap"]),
        (maps(0.5, &["0, 0", "1, 0", "0, 1"]), &[":6:", "no area", "0.75"]),
        (maps(3.0, &["0, 0", "1, 0"]), &[":6:", "ratio 3", "contraction"]),
        (
            one("Koch", &format!("Ifs(maps: [{stretch}, {stretch}])")),
            &[":6:", "map 1", "not a similarity"],
        ),
        (one("Koch", "Union([Koch, Square])"), &[":6:", "parts 1 and 2 overlap"]),
    ];
    let sandbox = Sandbox::new();
    for (bytes, phrases) in cases {
        sandbox.write("bad.ron", bytes);
        let run = sandbox.run(&["run", "bad.ron"]).exits(2).says("bad.ron");
        let run = phrases.iter().fold(run, |run, phrase| run.says(phrase));
        assert!(run.stderr.len() < 1000 && run.stdout.is_empty(), "{run:?}");
        assert_eq!(sandbox.files(""), [sandbox.path("bad.ron")]);
    }
}
