//! `submit`, with a stand-in for `sbatch`. `.ci/slurm-test` tries a real Slurm.

use std::fs;
use std::os::unix::fs::PermissionsExt;

use crate::common::{BINARY, Run, SWEEP, Sandbox};

/// Records its arguments, a line for each call.
const SBATCH: &str = "#!/bin/sh\necho \"$*\" >> calls\necho \"$(wc -l < calls);cluster\"\n";

fn submit(sandbox: &Sandbox, arguments: &[&str]) -> Run {
    sandbox.write("bin/sbatch", SBATCH);
    fs::set_permissions(sandbox.path("bin/sbatch"), fs::Permissions::from_mode(0o755)).unwrap();
    let path = format!("{}:{}", sandbox.path("bin").display(), std::env::var("PATH").unwrap());
    let mut command = sandbox.command(BINARY);
    command.env("PATH", path).args(["submit", "--json", "--shards", "3"]).args(arguments);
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
    let (sandbox, file) = (Sandbox::with_sweep(), format!("{name}.ron"));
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
