//! Kills, rival runs, and caches that are moved, read-only or full.

use std::fs;
use std::io::{BufRead, BufReader};
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, Command, Stdio};
use std::sync::Arc;
use std::time::Duration;

use crate::common::{BINARY, Run, SWEEP, Sandbox};

const RUN: &[&str] = &["run", "sweep.ron", "--json"];
const SOLVES: u64 = 120;

/// A sandbox with a longer sweep, and its tables from an undisturbed run on another cache.
fn long_sweep() -> (Sandbox, [String; 2]) {
    let sandbox = Sandbox::new();
    sandbox.write("sweep.ron", SWEEP.replace("k: 3", "k: Linear(from: 1, to: 4, count: 12)"));
    let run = sandbox.run(&[RUN, &["--cache", "undisturbed"]].concat());
    assert_eq!(run.exits(0).solves(), [SOLVES, 0, 0]);
    let tables = sandbox.tables("sweep");
    fs::remove_dir_all(sandbox.path("reports")).unwrap();
    (sandbox, tables)
}

/// Starts a run, and returns once it has finished `solves` more solves, or has ended.
fn start(sandbox: &Sandbox, solves: usize) -> Child {
    start_by(sandbox.command(BINARY), solves)
}

fn start_by(mut command: Command, solves: usize) -> Child {
    // Nothing reads the values, which would fill a pipe.
    let mut child = command.args(RUN).stdout(Stdio::null()).spawn().unwrap();
    let lines = BufReader::new(child.stderr.as_mut().unwrap()).lines().map(Result::unwrap);
    lines.filter(|line| line.starts_with("solved")).take(solves).for_each(drop);
    child
}

fn signal(sandbox: &Sandbox, name: &str, child: &Child) {
    let command = format!("kill -{name} {}", child.id());
    assert!(sandbox.command("sh").args(["-c", &command]).status().unwrap().success());
}

#[test]
fn killing_a_run_at_random_moments_loses_no_finished_solve() {
    let (sandbox, expected) = long_sweep();
    let mut random = 12_345_u64;
    let mut kills = 0;
    for _ in 0..25 {
        random = random.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        let before = sandbox.entries("solutions").len();
        let solves = (random >> 40) as usize % 8;
        let mut child = start(&sandbox, solves);
        std::thread::sleep(Duration::from_micros((random >> 48) % 8000));
        child.kill().unwrap();
        kills += usize::from(child.wait().unwrap().signal() == Some(9));
        assert!(sandbox.entries("solutions").len() >= (before + solves).min(SOLVES as usize));
    }
    assert!(kills > 0);
    sandbox.run(&["cache", "verify"]).exits(0);
    let cached = sandbox.entries("solutions").len() as u64;
    assert_eq!(sandbox.run(RUN).exits(0).solves(), [SOLVES - cached, cached, 0]);
    assert_eq!(sandbox.tables("sweep"), expected);
}

#[test]
fn ctrl_c_keeps_what_is_finished_and_gc_spares_a_live_run() {
    let sandbox = Sandbox::new();
    let endless = SWEEP.replace("k: 3", "k: Linear(from: 1, to: 4, count: 500)");
    sandbox.write("sweep.ron", endless);
    // The tests may themselves run with SIGINT ignored. A child does not inherit a handler.
    let always = Arc::new(true.into());
    signal_hook::flag::register_conditional_default(signal_hook::consts::SIGINT, always).unwrap();
    // Nothing reads its progress from here on, so it fills the pipe and cannot finish.
    let mut child = start(&sandbox, 3);
    sandbox.run(&["cache", "gc", "--max-size", "0"]).exits(0).prints("removed 0 entries");
    signal(&sandbox, "INT", &child);
    assert_eq!(child.wait().unwrap().signal(), Some(2));
    assert!(sandbox.entries("solutions").len() >= 3);
    sandbox.run(&["cache", "verify"]).exits(0);
    sandbox.run(&["cache", "gc", "--max-size", "0"]).exits(0).prints("leaving 0 entries");
}

#[test]
fn a_run_that_was_started_with_ctrl_c_ignored_goes_on() {
    let sandbox = Sandbox::new();
    sandbox.write("sweep.ron", SWEEP.replace("k: 3", "k: Linear(from: 1, to: 4, count: 12)"));
    let mut shell = sandbox.command("sh");
    shell.args(["-c", r#"trap '' INT; exec "$@""#, "sh", BINARY]);
    let child = start_by(shell, 1);
    // Held still, it cannot finish before the signal comes.
    ["STOP", "INT", "CONT"].into_iter().for_each(|name| signal(&sandbox, name, &child));
    assert_eq!(child.wait_with_output().unwrap().status.code(), Some(0));
}

#[test]
fn two_runs_at_once_share_the_work() {
    let (sandbox, expected) = long_sweep();
    let start = || sandbox.command(BINARY).args(RUN).arg("--quiet").spawn().unwrap();
    let finish = |child: Child| Run::from(child.wait_with_output().unwrap()).exits(0).solves();
    let [first, second] = [start(), start()].map(finish);
    assert_eq!(first[0] + second[0], SOLVES);
    assert_eq!(sandbox.tables("sweep"), expected);
}

#[test]
fn a_copied_cache_serves_and_a_read_only_one_warns() {
    let original = Sandbox::with_sweep();
    let sandbox = Sandbox::with_sweep();
    original.run(RUN).exits(0);
    for path in original.files("cache") {
        sandbox.write(path.strip_prefix(original.path("")).unwrap(), fs::read(&path).unwrap());
    }
    // Permissions do not stop root, but files in place of the working folders stop anyone.
    ["locks", "partial", "runs"]
        .iter()
        .for_each(|name| sandbox.write(format!("cache/v1/{name}"), ""));
    let files = sandbox.files("cache");
    let warm = sandbox.run(RUN).exits(0);
    assert_eq!((warm.solves(), warm.stderr.contains("cannot write")), ([0, 10, 0], false));
    assert_eq!(sandbox.tables("sweep"), original.tables("sweep"));

    for each in [&original, &sandbox] {
        each.write("sweep.ron", SWEEP.replace("k: 3", "k: [3, 4]"));
    }
    original.run(RUN).exits(0);
    let run = sandbox.run(RUN).exits(0);
    assert_eq!(run.solves(), [10, 10, 0]);
    assert_eq!(run.stderr.matches("cannot write to the cache").count(), 1);
    assert_eq!(run.stderr.matches("solved ").count(), 10);
    assert_eq!(sandbox.tables("sweep"), original.tables("sweep"));
    sandbox.run(&["run", "sweep.ron", "--shard", "1/2"]).exits(1).says("cannot write to the cache");
    assert_eq!(sandbox.files("cache"), files);
}

#[test]
fn a_full_disk_is_explained_and_damages_nothing() {
    let sandbox = Sandbox::with_sweep();
    sandbox.run(&[RUN, &["--cache", "roomy"]].concat()).exits(0);
    let expected = sandbox.tables("sweep");
    // A limit on the size of files fails a write part way, as a full disk does.
    let cramped = |options: &[&str]| {
        let mut command = sandbox.command("sh");
        command.args(["-c", r#"ulimit -f 4; exec "$@""#, "sh", BINARY]).args(RUN).args(options);
        Run::from(command.output().unwrap())
    };
    cramped(&["--shard", "1/1"]).exits(1).says("is full");
    cramped(&[]).exits(1).says("is full").says("cannot write the report");
    assert_eq!(sandbox.tables("sweep"), expected);
    assert!(sandbox.files("cache/v1/partial").is_empty());
    sandbox.run(&["cache", "verify"]).exits(0);
    sandbox.run(RUN).exits(0);
    assert_eq!(sandbox.tables("sweep"), expected);
}

#[test]
fn closed_pipes_are_no_error() {
    let sandbox = Sandbox::with_sweep();
    for arguments in [RUN, &["cache", "list"], &["completions", "bash"]] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let mut command = sandbox.command(BINARY);
        command.args(arguments).stdout(writer.try_clone().unwrap()).stderr(writer);
        assert_eq!(command.status().unwrap().code(), Some(0), "{arguments:?}");
    }
}
