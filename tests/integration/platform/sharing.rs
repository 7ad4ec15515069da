//! Caches that a group shares, or that lie on a file system without locks.

use std::fs::{self, File, Permissions};
use std::io::{BufRead, BufReader};
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::time::{Duration, SystemTime};

use super::shim;
use crate::common::{BINARY, Run, SWEEP, Sandbox};

/// The user `nobody`.
const OTHER_USER: u32 = 65_534;

fn make_old(path: &Path, days: u64) {
    let long_ago = SystemTime::now() - Duration::from_secs(days * 86_400);
    File::open(path).unwrap().set_modified(long_ago).unwrap();
}

#[test]
fn a_use_counts_even_if_the_entry_is_another_users() {
    let sandbox = Sandbox::with_sweep();
    sandbox.run(&["run", "sweep.ron", "--shard", "1/1"]).exits(0);
    for file in sandbox.files("") {
        make_old(&file, 40);
        fs::set_permissions(&file, Permissions::from_mode(0o444)).unwrap();
        for folder in file.ancestors().skip(1).take_while(|f| f.starts_with(sandbox.path(""))) {
            fs::set_permissions(folder, Permissions::from_mode(0o777)).unwrap();
        }
    }
    // Only root can act as another user. To anyone else, a read-only file is as good as another's.
    let is_root = fs::metadata(sandbox.path("")).unwrap().uid() == 0;
    let copy = sandbox.path("fracscat");
    assert!(sandbox.command("cp").arg(BINARY).arg(&copy).status().unwrap().success());
    let mut colleague = sandbox.command(copy.to_str().unwrap());
    if is_root {
        colleague.uid(OTHER_USER).gid(OTHER_USER);
    }
    let run = Run::from(colleague.args(["run", "sweep.ron", "--json"]).output().unwrap());
    assert_eq!(run.exits(0).solves(), [0, 10, 0]);

    sandbox.run(&["cache", "gc", "--older-than", "30days"]).exits(0);
    assert_eq!(sandbox.run(&["run", "sweep.ron", "--json"]).solves(), [0, 10, 0]);
    sandbox.run(&["cache", "gc", "--max-size", "0"]).exits(0);
    assert!(sandbox.files("cache/v1").is_empty());
}

#[test]
fn without_locks_nothing_piles_up_and_gc_spares_only_live_runs() {
    let sandbox = Sandbox::with_sweep();
    let no_locks = shim(&sandbox, "no_locks");
    let command = |arguments: &[&str]| {
        let mut command = sandbox.command(BINARY);
        command.env("LD_PRELOAD", &no_locks).args(arguments);
        command
    };
    let gc = || Run::from(command(&["cache", "gc", "--max-size", "0"]).output().unwrap()).exits(0);
    Run::from(command(&["run", "sweep.ron"]).output().unwrap()).exits(0);
    gc().prints("leaving 0 entries");
    assert!(sandbox.files("cache/v1").is_empty());

    // Nothing reads this run's progress after its first solve, so it cannot finish.
    sandbox.write("endless.ron", SWEEP.replace("k: 3", "k: Linear(from: 1, to: 4, count: 500)"));
    let mut child = command(&["run", "endless.ron"]).spawn().unwrap();
    let mut lines = BufReader::new(child.stderr.as_mut().unwrap()).lines().map(Result::unwrap);
    lines.find(|line| line.starts_with("solved"));
    let while_alive = gc();
    child.kill().unwrap();
    child.wait().unwrap();
    while_alive.prints("removed 0 entries");
    gc().prints("leaving 0 entries");
    assert!(
        sandbox.files("cache/v1/runs").is_empty() && sandbox.files("cache/v1/locks").is_empty()
    );

    // Of a run on another machine, only the time of its last sign of life is known.
    let [recent, silent] =
        ["1", "2"].map(|n| sandbox.path(format!("cache/v1/runs/unlocked-far-{n}-x.tmp")));
    [&recent, &silent].iter().for_each(|path| sandbox.write(path, "\n"));
    make_old(&silent, 2);
    gc();
    assert!(recent.exists() && !silent.exists());
}
