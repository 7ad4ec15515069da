//! Whole runs of the program, from an empty cache.

use std::process::Command;

use crate::{Outcome, least};

/// Seconds and peak bytes. It needs GNU time.
pub fn cold_run(arguments: &[&str], experiment: &str) -> Outcome<[f64; 2]> {
    let folder = tempfile::tempdir()?;
    std::fs::write(folder.path().join("case.ron"), experiment)?;
    let mut command = Command::new("time");
    command.args(["--format=%e %M", env!("CARGO_BIN_EXE_fracscat"), "--quiet", "--cache=cache"]);
    let output = command.args(arguments).current_dir(&folder).output();
    let output = output.map_err(|error| format!("cannot run GNU time: {error}"))?;
    let text = String::from_utf8(output.stderr)?;
    match text.trim().split_once(' ') {
        Some((time, size)) if output.status.success() => {
            Ok([time.parse()?, 1024.0 * size.parse::<f64>()?])
        }
        _ => Err(text.into()),
    }
}

pub fn threads() -> Outcome {
    let run = |threads| cold_run(&["reproduce", "fig7", "--threads", threads], "");
    let [one, two] = least(7, || Ok([run("1")?[0], run("2")?[0]]))?;
    println!("  figure 7: {two:.2} s on two threads, {:.2} times faster than on one", one / two);
    Ok(())
}

pub fn scale() -> Outcome {
    for (tile, problem, [coarse, fine]) in
        [("Fudgeflake", "k: 30, m: 1", [13, 15]), ("Pinwheel", "k: 20, m: 0.5", [7, 8])]
    {
        let run = |level: u32| {
            let study =
                format!("geometry: {tile}, {problem}, level: {level}, quadrature: Barycentre");
            let text = format!("(studies: [({study})], figures: [])");
            cold_run(&["run", "case.ron", "--threads", "2"], &text)
        };
        let [short, small, long, large] = least(3, || {
            let [short, small] = run(coarse)?;
            let [long, large] = run(fine)?;
            Ok([short, small, long, large])
        })?;
        println!(
            "  {tile} level {fine}: {long:.1} s and {:.2} GB, {:.1} and {:.1} times level {coarse}",
            large / 1e9,
            long / short,
            large / small,
        );
    }
    Ok(())
}
