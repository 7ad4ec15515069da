//! Under `ulimit`, a run finishes or is refused. It never aborts.

use crate::common::{BINARY, Run, Sandbox};

fn limited(sandbox: &Sandbox, limit: &str, arguments: &str) -> Run {
    let mut shell = sandbox.command("sh");
    shell.args(["-c", &format!(r#"ulimit {limit}; exec "$0" {arguments}"#), BINARY]);
    shell.output().unwrap().into()
}

fn sandbox_with(level: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    let study = format!("geometry: Fudgeflake, k: 30, m: 1, level: {level}");
    sandbox.write("one.ron", format!("(studies: [({study})], figures: [])"));
    sandbox
}

#[test]
fn a_solve_that_cannot_fit_is_refused_whatever_the_options_say() {
    let sandbox = sandbox_with("14");
    for limit in ["-v 600000", "-d 500000"] {
        for options in ["", "--max-memory 100GB"] {
            let run = limited(&sandbox, limit, &format!("run one.ron {options}"));
            run.exits(2).says("of memory").says("ulimit");
        }
    }
}

#[test]
fn a_solve_that_is_just_admitted_finishes_with_any_number_of_threads() {
    for (kind, threads) in [("-v", 2), ("-v", 500), ("-d", 500)] {
        let sandbox = sandbox_with("[8, 9]");
        let under = |megabytes: u32, command: &str| {
            let limit = format!("{kind} {}", 1000 * megabytes);
            limited(&sandbox, &limit, &format!("{command} one.ron --threads {threads}"))
        };
        let least = (200..4000).step_by(20).find(|&megabytes| under(megabytes, "plan").code != 2);
        under(least.unwrap(), "run").exits(0);
    }
}

/// Each would need gigabytes for its grid's cells or its search's directions alone.
#[test]
fn a_huge_problem_is_refused_before_anything_of_its_size_is_made() {
    let sandbox = Sandbox::new();
    for study in [
        "geometry: Cube, k: 8000, relative_accuracy: 0.1",
        "geometry: Ball(radius: 1), k: 4000, relative_accuracy: 0.1",
        "geometry: Union([Cube, Placed(shape: Cube, shift: (2e4, 0, 0))]), k: 1, accuracy: 0.1",
        "geometry: Ball(radius: 1), k: 1, level: 8, degree: 2",
        "geometry: Disc(radius: 1), k: 1, level: 12, degree: 2",
    ] {
        sandbox.write("huge.ron", format!("(studies: [({study}, m: 1)], figures: [])"));
        for command in ["plan", "run"] {
            let arguments = format!("{command} huge.ron --threads 2");
            limited(&sandbox, "-d 300000", &arguments).exits(2).says("of memory");
        }
    }
}

/// The rule for their far field has five million directions. So far apart, they scatter independently.
#[test]
fn the_cross_sections_of_a_wide_pair_take_little_memory() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "wide.ron",
        r#"(figures: [], defaults: (k: 1, m: 1, level: 0, measure: CrossSections), studies: [
            (name: "one", geometry: Cube),
            (name: "two", geometry: Union([Cube, Placed(shape: Cube, shift: (3000, 0, 0))])),
        ])"#,
    );
    limited(&sandbox, "-d 400000", "run wide.ron --threads 2").exits(0);
    let [one, two] =
        ["one", "two"].map(|study| sandbox.values("wide", study, "scattering_cross_section")[0].re);
    assert!((two / one - 2.0).abs() < 2e-3, "{one} {two}");
}
