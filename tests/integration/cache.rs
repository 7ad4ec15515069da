//! What is solved again and what is not, and the commands that look after the cache.

use std::fs::{self, File};
use std::time::{Duration, SystemTime};

use crate::common::{SWEEP, Sandbox};

const RUN: &[&str] = &["run", "sweep.ron", "--json"];
const OTHER_VERSION: &str = "00000000000000aa";

fn run_with(sandbox: &Sandbox, options: &[&str]) -> crate::common::Run {
    sandbox.run(&[RUN, options].concat())
}

/// Makes every entry look as if a build with other numerical source had written it.
fn make_stale(sandbox: &Sandbox) {
    let listed = sandbox.run(&["cache", "list", "--json"]).json();
    let current = listed["fingerprint"].as_str().unwrap();
    for entry in listed["entries"].as_array().unwrap() {
        let path = entry["path"].as_str().unwrap();
        let bytes = fs::read(sandbox.path(path)).unwrap();
        let parts: Vec<_> = bytes.splitn(4, |&byte| byte == b'\n').collect();
        let [format, header] = [0, 1].map(|line| str::from_utf8(parts[line]).unwrap());
        let text = format!("{format}\n{}\n", header.replace(current, OTHER_VERSION));
        let text = format!("{text}{}\n", blake3::hash(text.as_bytes()));
        sandbox.write(path.replace(current, OTHER_VERSION), [text.as_bytes(), parts[3]].concat());
    }
    fs::remove_dir_all(sandbox.path("cache/v1").join(current)).unwrap();
}

#[test]
fn only_what_changed_is_solved() {
    let sandbox = Sandbox::with_sweep();
    assert_eq!(run_with(&sandbox, &["--threads", "1"]).exits(0).solves(), [10, 0, 0]);
    let cold = sandbox.tables("sweep");
    let buckets = ["meshes", "integrals", "solutions"];
    assert_eq!(buckets.map(|bucket| sandbox.entries(bucket).len()), [5, 1, 10]);

    let reworded = SWEEP.replace("A sweep", "Another").replace("with a comment", "or two");
    sandbox.write("sweep.ron", reworded.replace("k: 3", "k: \"6/2\", max_iterations: 500"));
    assert_eq!(sandbox.run(RUN).exits(0).solves(), [0, 10, 0]);
    sandbox.write("sweep.ron", SWEEP);
    assert_eq!(sandbox.run(RUN).exits(0).solves(), [0, 10, 0]);
    assert_eq!(sandbox.tables("sweep"), cold);
    assert_eq!(run_with(&sandbox, &["--threads", "3", "--cache", "other"]).solves(), [10, 0, 0]);
    assert_eq!(sandbox.tables("sweep"), cold);

    sandbox.write("sweep.ron", SWEEP.replace("2..5", "1..5").replace("L2Error", "L2Norm, L2Error"));
    assert_eq!(sandbox.run(RUN).exits(0).solves(), [2, 10, 0]);
    sandbox.write("sweep.ron", SWEEP.replace("k: 3", "k: 4"));
    assert_eq!(sandbox.run(RUN).exits(0).solves(), [10, 0, 0]);
    assert_eq!(sandbox.entries("integrals").len(), 1);
}

#[test]
fn another_versions_entries_are_used_only_on_request() {
    let sandbox = Sandbox::with_sweep();
    sandbox.run(RUN).exits(0);
    let expected = sandbox.tables("sweep");
    make_stale(&sandbox);
    sandbox.run(&["plan", "sweep.ron"]).exits(0).prints("another version of the code");
    sandbox.run(&["cache", "list"]).exits(0).prints("stale 00000000");

    assert_eq!(run_with(&sandbox, &["--accept-stale"]).exits(0).says("stale").solves(), [0, 10, 0]);
    assert_eq!(sandbox.tables("sweep"), expected);
    assert!(sandbox.read("reports/sweep/index.html").contains("stale"));

    // A new measure of a stale solution must not be stored as if this version had made it.
    let values = sandbox.entries("values");
    sandbox.write("more.ron", SWEEP.replace("L2Error", "L2Norm"));
    assert_eq!(sandbox.run(&["run", "more.ron", "--json", "--accept-stale"]).solves(), [0, 10, 0]);
    assert_eq!(sandbox.values("more", "koch", "l2_norm").len(), 8);
    assert_eq!(sandbox.entries("values"), values);

    assert_eq!(sandbox.run(RUN).exits(0).solves(), [10, 0, 0]);
    sandbox.run(&["cache", "gc", "--stale"]).exits(0);
    assert_eq!(sandbox.entries("solutions").len(), 10);
    assert_eq!(sandbox.run(RUN).solves(), [0, 10, 0]);
}

#[test]
fn plan_computes_nothing_and_explains_each_rerun() {
    let sandbox = Sandbox::with_sweep();
    let plan = sandbox.run(&["plan", "sweep.ron", "--json"]).exits(0).json();
    assert_eq!((&plan["missing"], &plan["solves"][0]["unknowns"]), (&10.into(), &13.into()));
    assert!(!sandbox.path("cache").exists() && !sandbox.path("reports").exists());
    run_with(&sandbox, &["--shard", "1/1"]).exits(0);
    sandbox.write("sweep.ron", SWEEP.replace("k: 3", "k: [3, 3.5]"));
    let plan = sandbox.run(&["plan", "sweep.ron"]).exits(0).prints("10 cached, 10 to do");
    assert_eq!(plan.stdout.matches("the nearest cached one has k 3, not 3.5\n").count(), 10);
}

#[test]
fn gc_removes_by_need_age_and_size_and_only_entries() {
    let sandbox = Sandbox::with_sweep();
    sandbox.write("other.ron", SWEEP.replace("k: 3", "k: 4"));
    sandbox.run(RUN).exits(0);
    let needed = sandbox.files("cache");
    sandbox.run(&["run", "other.ron"]).exits(0);
    let all = sandbox.files("cache");
    sandbox.run(&["cache", "gc"]).exits(0);
    sandbox.run(&["cache", "gc", "--keep", "sweep.ron", "--dry-run"]).exits(0).prints("k = 4");
    sandbox.run(&["cache", "gc", "--keep", "absent.ron"]).exits(2);
    assert_eq!(sandbox.files("cache"), all);
    sandbox.run(&["cache", "gc", "--keep", "sweep.ron"]).exits(0);
    assert_eq!(sandbox.files("cache"), needed);

    // A run counts as a use, so of two old entries only the one that it does not read is idle.
    let [solution, mesh] = ["solutions", "meshes"].map(|bucket| sandbox.entries(bucket).remove(0));
    for path in [&solution, &mesh] {
        let long_ago = SystemTime::now() - Duration::from_secs(40 * 86_400);
        File::options().write(true).open(path).unwrap().set_modified(long_ago).unwrap();
    }
    sandbox.run(RUN).exits(0);
    sandbox.run(&["cache", "gc", "--older-than", "30days"]).exits(0).prints("removed 1 entry");
    assert!(solution.exists() && !mesh.exists());

    let notes = [solution.with_file_name("notes.entry"), sandbox.path("cache/notes.txt")];
    notes.iter().for_each(|path| sandbox.write(path, "mine"));
    let kept = sandbox.run(&["cache", "gc", "--max-size", "50kB", "--json"]).exits(0).json();
    assert!((1..=50_000).contains(&kept["kept_bytes"].as_u64().unwrap()), "{kept}");
    sandbox.run(&["cache", "gc", "--max-size", "0"]).exits(0).prints("leaving 0 entries");
    assert!(notes.iter().all(|path| path.exists()));
}

#[test]
fn damage_is_noticed_reported_and_mended() {
    let sandbox = Sandbox::with_sweep();
    sandbox.run(RUN).exits(0);
    let expected = sandbox.tables("sweep");
    sandbox.run(&["cache", "verify"]).exits(0);
    let damage = |bucket, index: usize, spoil: fn(&mut Vec<u8>)| {
        let path = &sandbox.entries(bucket)[index];
        let mut bytes = fs::read(path).unwrap();
        spoil(&mut bytes);
        fs::write(path, bytes).unwrap();
    };
    let truncate: fn(&mut Vec<u8>) = |bytes| bytes.truncate(bytes.len() / 2);
    let flip: fn(&mut Vec<u8>) = |bytes| *bytes.last_mut().unwrap() ^= 1;
    for bucket in ["solutions", "values"] {
        damage(bucket, 0, truncate);
        damage(bucket, 1, flip);
    }
    damage("integrals", 0, flip);
    sandbox.run(&["cache", "verify"]).exits(1).prints("5 damaged");
    assert_eq!(sandbox.run(RUN).exits(0).says("is damaged").solves(), [2, 8, 0]);
    assert_eq!(sandbox.tables("sweep"), expected);
    sandbox.run(&["cache", "verify"]).exits(0);

    damage("meshes", 0, flip);
    sandbox.run(&["cache", "verify", "--remove"]).exits(1).prints("1 removed");
    sandbox.run(&["cache", "verify"]).exits(0);
}

#[test]
fn three_shards_and_a_cached_report_equal_one_run() {
    let sandbox = Sandbox::with_sweep();
    let shard = |shard| run_with(&sandbox, &["--shard", shard]).exits(0).solves();
    let [first, second] = ["1/3", "2/3"].map(shard);
    assert!(!sandbox.path("reports").exists());
    let partial = run_with(&sandbox, &["--cached-only"]).exits(1).says("not in the cache");
    let third = shard("3/3");
    assert_eq!(partial.solves(), [0, first[0] + second[0], third[0]]);
    assert!([first, second, third].iter().all(|solves| solves[0] > 0 && solves[1] == 0));
    assert_eq!(run_with(&sandbox, &["--cached-only"]).exits(0).solves(), [0, 10, 0]);
    let sharded = sandbox.tables("sweep");
    assert_eq!(run_with(&sandbox, &["--cache", "fresh"]).solves(), [10, 0, 0]);
    assert_eq!(sandbox.tables("sweep"), sharded);
}

#[test]
fn plan_does_not_repeat_a_long_cached_formula() {
    let sandbox = Sandbox::new();
    let terms: Vec<_> = (1..300).map(|n| format!("sin({n}*x)")).collect();
    let formula = format!("\"({}) / 1000\"", terms.join(" + "));
    let experiment = |fields: &str| format!("(studies: [(geometry: Square, level: 0, {fields})])");
    let long = format!("k: 1, m: {formula}, incident: Source(density: {formula})");
    sandbox.write("long.ron", experiment(&long));
    sandbox.run(&["run", "long.ron", "--shard", "1/1"]).exits(0);
    sandbox.write("short.ron", experiment("k: [1, 2], m: 1"));
    for file in ["short.ron", "long.ron"] {
        let plan = sandbox.run(&["plan", file]).exits(0).prints("sin(");
        assert!(plan.stdout.lines().all(|line| line.len() < 400), "{}", plan.stdout);
    }
}
