//! The memory that `plan` estimates, against the peak that Linux records for the run.

use std::process::Stdio;
use std::time::Duration;

use crate::common::{BINARY, Sandbox};

/// The most bytes that a run ever held. The kernel keeps that mark only while the process lives, so
/// it is read until then.
fn peak_of_run(sandbox: &Sandbox, file: &str) -> f64 {
    let mut command = sandbox.command(BINARY);
    command.args(["run", file, "--threads", "2", "--quiet"]);
    let mut child = command.stdout(Stdio::null()).stderr(Stdio::inherit()).spawn().unwrap();
    let path = format!("/proc/{}/status", child.id());
    let mut kilobytes = 0.0;
    while child.try_wait().unwrap().is_none() {
        let status = std::fs::read_to_string(&path).unwrap_or_default();
        if let Some(mark) = status.lines().find_map(|line| line.strip_prefix("VmHWM:")) {
            kilobytes = mark.trim_end_matches("kB").trim().parse().unwrap();
        }
        std::thread::sleep(Duration::from_millis(2));
    }
    assert!(child.wait().unwrap().success());
    1024.0 * kilobytes
}

#[test]
fn the_estimate_for_a_union_of_many_sizes_is_above_its_peak_but_not_far() {
    for (shape, parts, gap, fields, most) in [
        ("Koch", 400, 1.2, "k: 2, level: 0, degree: 5", 2.5),
        ("Koch", 400, 1.2, "k: 2, level: 3, degree: 2", 2.0),
        ("Pinwheel", 4, 4.0, "k: 1, level: 1, degree: 3", 2.0),
    ] {
        let part = |i: u32| {
            let scale = 0.6 + 0.3 * f64::from(i) / f64::from(parts);
            let (degrees, shift) = (17 * i, (gap * f64::from(i % 10), gap * f64::from(i / 10)));
            format!("Placed(shape: {shape}, scale: {scale}, degrees: {degrees}, shift: {shift:?}),")
        };
        let union: String = (0..parts).map(part).collect();
        let study = format!("(geometry: Union([{union}]), m: 0.5, {fields})");
        let sandbox = Sandbox::new();
        sandbox.write("union.ron", format!("(studies: [{study}], figures: [])"));
        let plan = sandbox.run(&["plan", "union.ron", "--json", "--threads", "2"]).exits(0);
        let estimate = plan.json()["peak_memory"].as_f64().unwrap();
        let ratio = estimate / peak_of_run(&sandbox, "union.ron");
        assert!((1.0..most).contains(&ratio), "{shape}, {fields}: {ratio}");
    }
}
