//! `submit`, with stand-ins for `sbatch` and `scontrol`. `.ci/slurm-test` tries a real Slurm.

use std::fs;
use std::os::unix::fs::PermissionsExt;

use crate::common::{BINARY, Run, SWEEP, Sandbox};

/// Records its arguments, a line for each call, and its environment. It prints what Slurm's does.
const SBATCH: &str = r#"#!/bin/sh
echo "$*" >> calls
env > environment
case " $* " in
    *" --quiet "* | *" -Q "* | *" -HQ "*) ;;
    *" --test-only "*) echo "sbatch: Job 99 to start at noon" >&2 ;;
    *" -M "*) echo "$(wc -l < calls);south" ;;
    *) wc -l < calls ;;
esac
"#;
/// The cluster `south` has shorter arrays than the others.
const SCONTROL: &str = r#"#!/bin/sh
if [ "$1" = --clusters=south ]; then echo "MaxArraySize = 3"; else echo "MaxArraySize = 1001"; fi
"#;

/// As if from within another job.
fn submit(sandbox: &Sandbox, arguments: &[&str]) -> Run {
    for (name, script) in [("bin/sbatch", SBATCH), ("bin/scontrol", SCONTROL)] {
        sandbox.write(name, script);
        fs::set_permissions(sandbox.path(name), fs::Permissions::from_mode(0o755)).unwrap();
    }
    let path = format!("{}:{}", sandbox.path("bin").display(), std::env::var("PATH").unwrap());
    let mut command = sandbox.command(BINARY);
    command.envs([("SLURM_MEM_PER_NODE", "20"), ("SLURM_CPUS_PER_TASK", "1")]);
    command.env("SLURM_CONF", "kept.conf").env("PATH", path);
    command.args(["submit", "--json", "--shards", "3"]).args(arguments);
    command.output().unwrap().into()
}

fn run_job(sandbox: &Sandbox, submission: &serde_json::Value, script: &str, task: &str) -> Run {
    let folder = submission["directory"].as_str().unwrap();
    let mut command = sandbox.command("sh");
    command.current_dir(folder).arg(script).env("SLURM_ARRAY_TASK_ID", task);
    command.output().unwrap().into()
}

#[test]
fn jobs_use_the_submitted_files_and_resubmitting_does_only_what_is_missing() {
    let name = "Ann's $HOME sweep";
    let sandbox = Sandbox::with_sweep();
    let file = format!("{name}.ron");
    sandbox.write(&file, SWEEP);
    let first = submit(&sandbox, &[&file, "--", "--time=5"]).exits(0).json();
    let calls = sandbox.read("calls");
    let calls: Vec<_> = calls.lines().collect();
    assert!(calls.len() == 2 && calls.iter().all(|call| call.contains(" --time=5 ")), "{calls:?}");
    assert!(calls[1].contains("--dependency=afterany:1 "), "{calls:?}");
    let script = first["array_script"].as_str().unwrap();
    assert!(script.contains("--array=1-3\n") && !script.contains(BINARY), "{script}");

    sandbox.write(&file, "spoilt after submission");
    for task in ["1", "3"] {
        run_job(&sandbox, &first, "shards.sh", task).exits(0);
    }
    run_job(&sandbox, &first, "report.sh", "").exits(1).says("shard 2/3 failed");
    assert!(
        sandbox.read(format!("reports/{name}/index.html")).contains("failed before it finished")
    );

    sandbox.write(&file, SWEEP);
    let second = submit(&sandbox, &[&file]).exits(0).json();
    assert!(second["array_script"].as_str().unwrap().contains("--array=2\n"));
    run_job(&sandbox, &second, "shards.sh", "2").exits(0).prints(" 0 cached");
    run_job(&sandbox, &second, "report.sh", "").exits(0).prints(" 0 computed, 10 cached");
    sandbox.run(&["run", "sweep.ron", "--cache", "fresh"]).exits(0);
    assert_eq!(sandbox.tables(name), sandbox.tables("sweep"));

    let third = submit(&sandbox, &[&file]).exits(0).json();
    assert!(third["array_job"].is_null() && third["report_job"] == "5", "{third}");
}

#[test]
fn a_dry_run_and_a_refusal_submit_nothing() {
    let sandbox = Sandbox::with_sweep();
    submit(&sandbox, &["sweep.ron", "--dry-run"]).exits(0).prints("#SBATCH --array=1-3");
    submit(&sandbox, &["sweep.ron", "--", "--array=1-9"]).exits(2).says("--shards");
    submit(&sandbox, &["sweep.ron", "--max-memory", "1MB"]).exits(2).says("memory");
    assert!(!sandbox.path("calls").exists() && !sandbox.path("cache").exists());
}

#[test]
fn jobs_do_not_inherit_the_allocation_of_the_job_that_submits_them() {
    let sandbox = Sandbox::with_sweep();
    submit(&sandbox, &["sweep.ron"]).exits(0);
    let environment = sandbox.read("environment");
    let slurm: Vec<_> = environment.lines().filter(|line| line.starts_with("SLURM_")).collect();
    assert!(slurm.contains(&"SLURM_CONF=kept.conf"), "{slurm:?}");
    assert!(!slurm.iter().any(|line| line.contains("MEM") || line.contains("CPUS")), "{slurm:?}");
}

#[test]
fn the_advised_memory_is_a_whole_number_and_is_enough() {
    for mesh in ["level: 5", "accuracy: 1e-6"] {
        let sandbox = Sandbox::new();
        let study = format!("geometry: Koch, k: 12, m: 1, {mesh}");
        sandbox.write("one.ron", format!("(studies: [({study})], figures: [])"));
        let advice = submit(&sandbox, &["one.ron", "--dry-run"]).exits(0).json();
        let mebibytes = advice["mem"].as_str().unwrap().strip_suffix('M').unwrap();
        assert!(mebibytes.parse::<u32>().unwrap() < 2000, "{advice}");
        let mut job = sandbox.command(BINARY);
        job.env("SLURM_MEM_PER_NODE", mebibytes).args(["run", "one.ron", "--shard", "1/1"]);
        Run::from(job.output().unwrap()).exits(0);
    }
}

#[test]
fn options_that_change_what_sbatch_prints_are_understood() {
    let sandbox = Sandbox::with_sweep();
    let tested = submit(&sandbox, &["sweep.ron", "--", "--test-only"]).exits(0).says("to start");
    assert!(tested.json()["report_job"].is_null() && !sandbox.read("calls").contains("afterany"));
    for (option, array) in [("--quiet", "3"), ("-Q", "5"), ("-HQ", "7")] {
        let submission = submit(&sandbox, &["sweep.ron", "--", option]).exits(0).json();
        assert_eq!(submission["array_job"], array, "{option}");
    }
    assert!(sandbox.read("calls").contains(" -H --dependency=afterany:7 "));
}

#[test]
fn long_arrays_are_split_throttled_and_kept_on_one_cluster() {
    let sandbox = Sandbox::with_sweep();
    let arguments = ["sweep.ron", "--throttle", "1", "--", "-M", "north,south"];
    let submission = submit(&sandbox, &arguments).exits(0).json();
    assert_eq!(submission["array_jobs"], serde_json::json!(["1", "2"]));
    let calls = sandbox.read("calls");
    let calls: Vec<_> = calls.lines().collect();
    assert!(calls[1].contains("--clusters=south --dependency=afterany:1 "), "{calls:?}");
    assert!(calls[2].contains("--clusters=south --dependency=afterany:1:2 "), "{calls:?}");
    for (call, indices, tasks) in [(calls[0], "1-2", &["1", "2"][..]), (calls[1], "1", &["1"])] {
        let script = call.rsplit(' ').next().unwrap();
        assert!(sandbox.read(script).contains(&format!("--array={indices}%1\n")));
        tasks.iter().for_each(|task| _ = run_job(&sandbox, &submission, script, task).exits(0));
    }
    run_job(&sandbox, &submission, "report.sh", "").exits(0).prints(" 0 computed, 10 cached");
}

#[test]
fn jobs_read_copies_of_the_files_that_the_experiment_names() {
    let sandbox = Sandbox::new();
    let files = [
        ("shapes/l.geom", "0 0\n1 0\n0 1\n"),
        ("in/glass.csv", "wl,n\n1,1.5\n9,1.4\n"),
        ("in/data.csv", "1,2\n3,4\n"),
    ];
    files.iter().for_each(|(name, content)| sandbox.write(name, content));
    sandbox.write(
        "in/l.ron",
        r#"Experiment(
            studies: [Study(geometry: Voxels(file: "../shapes/l.geom", spacing: 1), level: 1,
                length_unit: "um", wavelength: 5, index: Table(file: "glass.csv"))],
            figures: Figure(panels: Chart(x: k, y: L2Norm, data: Data(file: "data.csv"))),
        )"#,
    );
    let submission = submit(&sandbox, &["in/l.ron"]).exits(0).json();
    files.iter().for_each(|(name, _)| sandbox.write(name, "spoilt"));
    run_job(&sandbox, &submission, "shards.sh", "1").exits(0).prints("1 computed");
}
