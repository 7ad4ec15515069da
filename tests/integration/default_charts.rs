//! The charts of an experiment that declares no figures show every case, against the longest sweep.

use crate::common::Sandbox;
use crate::figures::{assert_shows, labels};

/// The text in all the figures of a study of small squares.
fn shown(fields: &str) -> Vec<String> {
    let sandbox = Sandbox::new();
    sandbox.write("a.ron", format!("(studies: [(geometry: Square, {fields})])"));
    sandbox.run(&["run", "a.ron"]).exits(0);
    let mut files = sandbox.files("reports/a");
    files.retain(|file| file.extension().is_some_and(|ending| ending == "svg"));
    let stems = files.iter().map(|file| format!("a/{}", file.file_stem().unwrap().display()));
    stems.flat_map(|stem| labels(&sandbox, &stem)).collect()
}

fn count(labels: &[String], start: &str) -> usize {
    labels.iter().filter(|label| label.starts_with(start)).count()
}

#[test]
fn the_longest_sweep_is_the_axis() {
    let tilts = "level: 0, m: 1, frequency: [100, 200], wave_speed: 1500,
        incident: PlaneWave(degrees: Linear(from: -60, to: 60, count: 15))";
    for (measure, curve) in
        [("Backscatter", "frequency 200"), ("PhaseFunction(count: 4)", "frequency 200, at 90°")]
    {
        let labels = shown(&format!("{tilts}, measure: {measure}"));
        assert_shows(&labels, &["angle of incidence (degrees)", curve]);
        assert_eq!(count(&labels, "scattering angle"), 0);
    }
    let labels = shown(&format!("{tilts}, measure: PhaseFunction(count: 16)"));
    assert_shows(&labels, &["scattering angle (degrees)", "incidence −60°"]);
}

#[test]
fn many_curves_take_several_panels() {
    let labels = shown(
        r#"level: 0, k: Linear(from: 0.1, to: 1, count: 14), m: "1..13", relative_density: [2, 3],
        measure: L2Norm"#,
    );
    // Each density has two panels, which between them name every m.
    assert_eq!(count(&labels, "wavenumber"), 4);
    for m in 1..=13 {
        assert_shows(&labels, &[&format!("m = {m}")]);
    }
}

#[test]
fn every_mesh_has_its_curve_through_the_probes() {
    let labels = shown(r#"k: 1, m: 1, level: "0..2", measure: FarField(count: 20)"#);
    assert_eq!(count(&labels, "level"), 3);
}
