//! The options of `solve`, and the values that it and `run --json` print.

use num_complex::Complex64;
use serde_json::Value;

use crate::common::{Run, Sandbox, number};

fn solve(sandbox: &Sandbox, options: &[&str]) -> Run {
    let words = options.iter().flat_map(|options| options.split(' '));
    sandbox.run(&Vec::from_iter(["solve", "--no-report"].into_iter().chain(words)))
}

fn only_case(run: Run) -> Value {
    run.exits(0).json()["cases"][0].take()
}

fn values(case: &Value, quantity: &str) -> Vec<Complex64> {
    let measured = case["measured"].as_array().unwrap().iter().find(|m| m["quantity"] == quantity);
    serde_json::from_value(measured.expect(quantity)["values"].clone()).unwrap()
}

#[test]
fn it_gives_the_size_parameter_and_the_resolution_and_can_skip_its_report() {
    let sandbox = Sandbox::new();
    // A square of area 1 in 8 × 8 elements, with an interior wavelength of 1/2.
    let problem = "--geometry square --wavelength 1 --index 2 --level 3";
    let printed = solve(&sandbox, &[problem]).exits(0);
    printed.prints("3.54491 (k = 6.28319)").prints("4 elements and 4 unknowns per wavelength");
    let case = only_case(solve(&sandbox, &[problem, "--json"]));
    let size_parameter = 2.0 * std::f64::consts::PI.sqrt();
    assert!((case["size_parameter"].as_f64().unwrap() - size_parameter).abs() < 1e-10);
    assert!(!sandbox.path("reports").exists());
}

#[test]
fn no_part_of_an_option_is_taken_for_a_comment() {
    let sandbox = Sandbox::new();
    for m in ["1 // 2", "1//2", "(1) // 2", "1 /* 2 */", "/* 2 */ 1", "[1, 2] // 2", "(1 /* 2 */)"]
    {
        let options = ["solve", "--geometry", "Square", "--k", "1", "--level", "0", "--m", m];
        sandbox.run(&options).exits(2).says("--m: ");
    }
}

#[test]
fn a_relative_accuracy_is_a_fraction_of_the_far_field() {
    let sandbox = Sandbox::new();
    let problem = "--geometry square --k 1 --m 1e-6 --json";
    let case = only_case(solve(&sandbox, &[problem, "--relative-accuracy 1e-3"]));
    let forward = values(&case, "far_field")[0].norm();
    assert!(case["estimated_error"].as_f64().unwrap() < 1e-3 * forward, "{case}");
    solve(&sandbox, &[problem, "--relative-accuracy 1e-3 --level 2"]).exits(2).says("level");
    let asked = only_case(solve(&sandbox, &[problem, "--relative-accuracy 1e-2"]));
    assert_eq!(only_case(solve(&sandbox, &[problem]))["key"], asked["key"]);
    // The `m` of a part is no option.
    let part = "--geometry Placed(shape:Square,m:[1,2]) --k 1 --level 0";
    solve(&sandbox, &[part]).exits(2).says("--geometry: a part has one `m`");
}

#[test]
fn run_json_holds_the_values_of_the_table() {
    let sandbox = Sandbox::with_sweep();
    let json = sandbox.run(&["run", "sweep.ron", "--json"]).exits(0).json();
    let cases = json["cases"].as_array().unwrap();
    let printed: Vec<_> = cases.iter().flat_map(|case| values(case, "far_field")).collect();
    assert_eq!(printed, sandbox.values("sweep", "koch", "far_field"));
    assert_eq!(cases[7]["swept"], serde_json::json!({ "m": 1.0, "level": 5.0 }));
}

#[test]
fn the_options_for_sound_and_light_are_the_fields_of_a_file() {
    let sandbox = Sandbox::new();
    for (options, fields) in [
        (
            "--geometry chair --frequency 300 --wave-speed 1500 --relative-speed 1.1 --relative-density 2",
            "geometry: Chair, frequency: 300, wave_speed: 1500, relative_speed: 1.1, relative_density: 2",
        ),
        (
            "--geometry chair --waves electromagnetic --k 1 --index 1.5 --medium-index 1.33 \
             --incident PlaneWave(degrees:20) --polarisation InPlane",
            "geometry: Chair, waves: Electromagnetic, k: 1, index: 1.5, medium_index: 1.33, \
             incident: PlaneWave(degrees: 20, polarisation: InPlane)",
        ),
        (
            "--geometry cube --waves electromagnetic --k 1 --m 0.5 --polarisation 1,-i,0",
            "geometry: Cube, waves: Electromagnetic, k: 1, m: 0.5, \
             incident: PlaneWave(polarisation: (1, \"-i\", 0))",
        ),
        (
            "--geometry chair --k 1 --m 0.5 --relative-density 2 --random-orientation",
            "geometry: Chair, k: 1, m: 0.5, relative_density: 2, incident: RandomOrientation",
        ),
    ] {
        let case = only_case(solve(&sandbox, &[options, "--level 1 --json"]));
        let study = format!("name: \"s\", {fields}, level: 1, measure: [Backscatter]");
        sandbox.write("one.ron", format!("(studies: [({study})], figures: [])"));
        assert_eq!(sandbox.run(&["run", "one.ron", "--json"]).exits(0).solves()[0], 0, "{options}");
        let quantity = "radar_cross_section";
        assert_eq!(values(&case, quantity), sandbox.values("one", "s", quantity), "{options}");
    }
    let light = "--geometry cube --waves electromagnetic --k 1 --m 0.5 --level 1";
    solve(&sandbox, &[light]).exits(0).prints("light, unpolarised");
    solve(&sandbox, &[light, "--polarisation 0,0,1"]).exits(2).says("--polarisation: ");
    solve(&sandbox, &[light, "--polarisation 1,0,0 --incident RandomOrientation"]).exits(2);
}

#[test]
fn plan_names_the_new_inputs_that_differ() {
    let sandbox = Sandbox::new();
    let plan = |fields: &str| {
        sandbox.write("one.ron", format!("(studies: [(k: 1, m: 0.5, level: 0, {fields})])"));
        sandbox.run(&["plan", "one.ron"]).exits(0)
    };
    solve(&sandbox, &["--geometry square --k 1 --m 0.5 --level 0 --relative-density 2"]).exits(0);
    plan("geometry: Square, relative_density: 3").prints("has relative_density 2, not 3\n");
    plan("geometry: Square").prints("relative_density 2, not 1; waves Sound, not Scalar\n");
    let light = "--geometry cube --waves electromagnetic --k 1 --m 0.5 --level 0";
    solve(&sandbox, &[light, "--polarisation 1,0,0"]).exits(0);
    plan("geometry: Cube, waves: Electromagnetic, incident: PlaneWave(polarisation: (0, 1, 0))")
        .prints("has polarisation (1, 0, 0), not (0, 1, 0)\n");
}

/// A weak scatterer leaves the incident wave nearly as it is, which shows what each column holds.
#[test]
fn an_export_names_each_component() {
    let sandbox = Sandbox::new();
    let sound = "--geometry chair --relative-density 1.0001 --incident PlaneWave(direction:(3,4))";
    let light = "--geometry cube --waves electromagnetic --polarisation 3,4i,0";
    let real = Complex64::from;
    for (problem, direction, amplitudes) in [
        (sound, [0.6, 0.8, 0.0], [("u", real(1.0)), ("v_x", real(0.6)), ("v_y", real(0.8))]),
        (
            light,
            [0.0, 0.0, 1.0],
            [("E_x", real(0.6)), ("E_y", 0.8 * Complex64::I), ("E_z", real(0.0))],
        ),
    ] {
        let case =
            only_case(solve(&sandbox, &[problem, "--k 0.1 --m 1e-4 --level 1 --degree 1 --json"]));
        sandbox.run(&["cache", "export", case["key"].as_str().unwrap(), "u.csv"]).exits(0);
        for row in sandbox.csv("u.csv") {
            let axes = ["x", "y", "z"].into_iter().zip(direction).filter(|(_, part)| *part != 0.0);
            let phase =
                Complex64::cis(axes.map(|(axis, part)| 0.1 * part * number(&row, axis)).sum());
            for (name, amplitude) in amplitudes {
                let [re, im] = ["re", "im"].map(|part| number(&row, &format!("{name}_{part}")));
                assert!(
                    (Complex64::new(re, im) - amplitude * phase).norm() < 1e-3,
                    "{name}: {row:?}"
                );
            }
        }
    }
}
