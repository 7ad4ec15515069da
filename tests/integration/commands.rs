//! The commands other than those of the cache: their output, options and exit codes.

use crate::common::{BINARY, Run, SWEEP, Sandbox};

#[test]
fn every_command_has_help_with_an_example() {
    let sandbox = Sandbox::new();
    let commands = "run,reproduce,check,plan,solve,inspect,diff,submit,completions,cache,\
        cache list,cache verify,cache gc,cache export";
    for command in commands.split(',') {
        let arguments: Vec<_> = command.split(' ').chain(["--help"]).collect();
        sandbox.run(&arguments).exits(0).prints("Example").prints(&format!("  fracscat {command}"));
    }
    sandbox.run(&["completions", "zsh"]).exits(0).prints("--accept-stale");
}

#[test]
fn bad_arguments_are_refused_before_any_solve() {
    let sandbox = Sandbox::with_sweep();
    sandbox.write("other/sweep.ron", SWEEP);
    sandbox.write("broken.ron", "Experiment(");
    for (arguments, cause) in [
        ("run sweep.ron --shard 0/2", "from 1"),
        ("run sweep.ron --threads 0", "--threads"),
        ("run sweep.ron --max-memory lots", "8GB"),
        ("run sweep.ron --max-memory 1MB", "the limit is 1.0 MB"),
        ("run sweep.ron --out broken.ron", "must name a folder"),
        ("run sweep.ron broken.ron", "broken.ron:1:"),
        ("run sweep.ron other/sweep.ron", "rename one"),
        ("run absent.ron", "absent.ron"),
        ("plan sweep.ron --max-memory 1MB", "sweep.ron:4:"),
        ("reproduce fig99", "fig14"),
        ("inspect kock", "Koch"),
        ("solve --geometry koch --k -1 --m 1 --level 2", "positive"),
        ("solve --geometry koch --k 1 --m 1 --level 2 --h 0.1", "only one"),
        ("cache export 1234", "cache list"),
    ] {
        let arguments: Vec<_> = arguments.split(' ').chain(["--json"]).collect();
        let run = sandbox.run(&arguments).exits(2).says(cause);
        assert!(run.json()["error"].as_str().unwrap().contains(cause), "{arguments:?}");
    }
    assert!(!sandbox.path("cache").exists() && !sandbox.path("reports").exists());
}

#[test]
fn progress_is_a_line_per_solve_and_the_memory_limit_spares_cached_solves() {
    let sandbox = Sandbox::new();
    sandbox.write("sweep.ron", SWEEP.replace("k: 3", "k: 6"));
    let mut command = sandbox.command(BINARY);
    let run = command.args(["run", "sweep.ron"]).env("FRACSCAT_CACHE", "kept").output().unwrap();
    let run = Run::from(run).exits(0).prints("m = 1 (index 1.41421)").prints("10 computed");
    assert_eq!(run.stderr.lines().filter(|line| line.starts_with("solved Koch")).count(), 10);
    // Coarse meshes are the point of a convergence study.
    assert!(!run.stderr.contains("warning"), "{}", run.stderr);
    assert!(!run.stderr.contains('\u{1b}') && !sandbox.path("cache").exists());
    let warm = sandbox.run(&["run", "sweep.ron", "--cache", "kept", "--max-memory", "1MB", "-q"]);
    assert_eq!(warm.exits(0).prints("10 cached").stderr, "");
}

#[test]
fn reproduce_lists_the_figures_and_prefers_a_local_file() {
    let sandbox = Sandbox::new();
    let listed = sandbox.run(&["reproduce", "--json"]).exits(0).json();
    let names: Vec<_> = listed["figures"].as_array().unwrap().iter().map(|f| &f["name"]).collect();
    assert_eq!(
        names,
        Vec::from_iter((1..=14).map(|n| format!("fig{n}"))).iter().collect::<Vec<_>>()
    );
    sandbox.write("experiments/fig7.ron", SWEEP);
    let run = sandbox.run(&["reproduce", "fig7", "--json"]).exits(0).says("experiments/fig7.ron");
    assert_eq!(run.solves(), [10, 0, 0]);
    assert!(sandbox.read("reports/index.html").contains("fig7"));
}

#[test]
fn solve_shares_its_cache_with_experiments_and_draws_the_field() {
    let sandbox = Sandbox::with_sweep();
    let solve = ["solve", "--geometry", "koch", "--k", "3", "--m", "1", "--level", "4"];
    sandbox.run(&solve).exits(0).prints("133 unknowns").prints("index 1.41421").prints(".png");
    assert!(sandbox.path("reports/solve/solve.png").exists());
    let warm = sandbox.run(&[&solve[..], &["--json"]].concat()).exits(0);
    assert_eq!((warm.solves(), &warm.json()["cases"][0]["level"]), ([0, 1, 0], &4.into()));
    assert_eq!(sandbox.run(&["run", "sweep.ron", "--json"]).solves(), [9, 1, 0]);

    let source =
        "solve --geometry cube --k 1 --m -0.5+0.1i --level 1 --incident PointSource(at:(2,0,0))";
    sandbox.run(&source.split(' ').collect::<Vec<_>>()).exits(0).prints("l2_norm");
}

#[test]
fn inspect_takes_a_name_or_a_file() {
    let sandbox = Sandbox::new();
    let koch = sandbox.run(&["inspect", "koch", "--json"]).exits(0).json();
    for (field, expected) in
        [("volume", 0.4 * 3f64.sqrt()), ("boundary_dimension", 4f64.ln() / 3f64.ln())]
    {
        assert!((koch[field].as_f64().unwrap() - expected).abs() < 1e-9, "{koch}");
    }
    assert!(koch["mean_singular_kernel"].is_f64() && koch["lattice_classes"] == 3, "{koch}");
    assert!(sandbox.path(koch["figures"][0].as_str().unwrap()).exists());
    let pair = "Union([Placed(shape: Square), Placed(shape: Square, scale: 0.5, shift: (2, 0))])";
    sandbox.write("pair.ron", pair);
    sandbox.run(&["inspect", "pair.ron"]).exits(0).prints("1.25").prints("(0.4, 0)");
}
