//! `diff`.

use std::fs;

use crate::common::{Row, Run, Sandbox, number};

/// Runs one study as the report `NAME/x`.
fn report(sandbox: &Sandbox, name: &str, fields: &str) -> Run {
    sandbox.write("x.ron", format!("(figures: [], studies: [(geometry: Fudgeflake, {fields})])"));
    sandbox.run(&["run", "x.ron", "--out", name])
}

fn diff(sandbox: &Sandbox, options: &[&str]) -> Run {
    sandbox.run(&[&["diff", "a/x", "b/x"], options].concat())
}

/// Writes B's table as A's after an edit, with its columns in another order.
fn edit(sandbox: &Sandbox, table: &str, change: impl Fn(&mut Vec<Row>)) {
    let mut rows = sandbox.csv(format!("a/x/{table}.csv"));
    change(&mut rows);
    let mut headings: Vec<_> = rows[0].keys().collect();
    headings.sort();
    let mut file = csv::Writer::from_path(sandbox.path(format!("b/x/{table}.csv"))).unwrap();
    file.write_record(&headings).unwrap();
    for row in &rows {
        file.write_record(headings.iter().map(|&heading| &row[heading])).unwrap();
    }
}

fn set(row: &mut Row, column: &str, value: impl ToString) {
    row.insert(column.to_owned(), value.to_string());
}

fn shift(row: &mut Row, column: &str, by: f64) {
    set(row, column, number(row, column) + by);
}

fn two_convergence_studies() -> Sandbox {
    let sandbox = Sandbox::new();
    let fields = r#"k: [2, 3], m: 1, level: "3..5", reference: (level: 6),
        measure: [L2Error, FarField(count: 3)]"#;
    for name in ["a", "b"] {
        report(&sandbox, name, fields).exits(0);
    }
    sandbox
}

#[test]
fn rows_are_matched_by_name_in_any_order_and_with_any_columns() {
    let sandbox = two_convergence_studies();
    diff(&sandbox, &[]).exits(0).prints("values: 24 identical\nrates: 2 identical\n");
    edit(&sandbox, "results", |rows| {
        rows.reverse();
        for row in rows {
            row.remove("value_error");
            row.remove("waves");
            set(row, "of_a_later_release", 1);
            shift(row, "k", 4e-16);
        }
    });
    diff(&sandbox, &[]).exits(0).prints("24 identical").says("b/x/results.csv is missing, or has");
}

#[test]
fn a_parameter_of_the_users_tells_cases_apart() {
    let sandbox = two_convergence_studies();
    let with = |value: u8| {
        move |rows: &mut Vec<Row>| rows.iter_mut().for_each(|row| set(row, "mine", value))
    };
    edit(&sandbox, "results", with(1));
    fs::copy(sandbox.path("b/x/results.csv"), sandbox.path("a/x/results.csv")).unwrap();
    diff(&sandbox, &[]).exits(0);
    edit(&sandbox, "results", with(2));
    diff(&sandbox, &[]).exits(1).prints("48 differing").prints("mine = 2");
}

#[test]
fn what_is_changed_missing_or_undefined_is_named() {
    let sandbox = two_convergence_studies();
    let differs = |change: &dyn Fn(&mut Vec<Row>), words: &str| {
        edit(&sandbox, "results", change);
        diff(&sandbox, &[]).exits(1).prints(words).prints("DIFFER");
        assert_eq!(sandbox.run(&["diff", "b/x", "a/x", "--json"]).exits(1).json()["agree"], false);
    };
    differs(&|rows| shift(&mut rows[4], "re", 1e-5), "k = 2.0, level = 4: l2_error: ");
    differs(&|rows| shift(&mut rows[2], "im", 1e-5), "level = 3: far_field, probe 1: ");
    diff(&sandbox, &["--tolerance", "1e-2"]).exits(0).prints("1 within the tolerance");
    diff(&sandbox, &["--absolute", "2e-5"]).exits(0);
    differs(&|rows| shift(&mut rows[2], "x", 1e-5), "probed at");
    differs(&|rows| drop(rows.remove(2)), "probe 1: only in A");
    differs(&|rows| rows.push(rows[2].clone()), "probe 1: only in B");
    differs(&|rows| rows.truncate(20), "k = 3.0, level = 5: only in A");
    differs(&|rows| set(&mut rows[0], "converged", false), "did not converge");
    for undefined in ["", "NaN", "inf"] {
        differs(&|rows| set(&mut rows[0], "re", undefined), "l2_error: ");
        sandbox.run(&["diff", "b/x", "b/x", "--tolerance", "1e9"]).exits(1);
    }
}

#[test]
fn rates_agree_within_the_scatter_of_their_steps() {
    let sandbox = two_convergence_studies();
    let moved = |by: f64, steps: &str| {
        edit(&sandbox, "rates", |rows| {
            shift(&mut rows[0], "rate", by);
            set(&mut rows[0], "step_rates", steps);
        });
        diff(&sandbox, &[])
    };
    moved(5e-4, "1.1 1.1").exits(0);
    moved(0.05, "1.1 1.1").exits(1).prints("k = 2.0: the rate of l2_error against h: ");
    moved(0.05, "0.7 1.5").exits(0).prints("1 only within their errors");
    moved(f64::NAN, "0.7 1.5").exits(1);
    edit(&sandbox, "rates", |rows| set(&mut rows[0], "rate", ""));
    diff(&sandbox, &[]).exits(1).prints("undefined in B");
}

#[test]
fn other_meshes_agree_within_their_errors_but_other_problems_do_not() {
    let sandbox = Sandbox::new();
    let run = |name, fields| {
        report(&sandbox, name, &format!("k: 2, measure: FarField(count: 2), {fields}")).exits(0)
    };
    run("a", "m: 1, accuracy: 1e-2");
    run("b", "m: 1, accuracy: 1e-6");
    diff(&sandbox, &[]).exits(0).prints("2 only within their errors").prints("solved differently");
    diff(&sandbox, &["--tolerance", "1e-9"]).exits(1);
    edit(&sandbox, "results", |rows| {
        let error = number(&rows[0], "value_error");
        shift(&mut rows[0], "re", 2.1 * error);
    });
    diff(&sandbox, &[]).exits(1);

    run("b", "m: 1.00001, accuracy: 1e-2");
    diff(&sandbox, &[]).exits(1).prints("m = 1.00001: only in B");
    run("a", "m: 1, level: [3, 4]");
    run("b", "m: 1, level: [3, 5]");
    diff(&sandbox, &[]).exits(1).prints("level = 4: only in A").prints("2 identical");
}

#[test]
fn a_solve_that_failed_in_both_is_no_agreement() {
    let sandbox = Sandbox::new();
    report(&sandbox, "a", "k: 2, m: 1, level: 2").exits(0);
    sandbox.write("x.ron", sandbox.read("x.ron").replace("level: 2", "level: [2, 3]"));
    for name in ["a", "b"] {
        sandbox.run(&["run", "x.ron", "--cached-only", "--out", name]).exits(1);
    }
    diff(&sandbox, &[]).exits(1).prints("A is incomplete").prints("1 identical");
}

#[test]
fn what_is_no_report_is_refused() {
    let sandbox = two_convergence_studies();
    sandbox.run(&["diff", "a/x", "a"]).exits(2).says("cannot compare a: ");
    diff(&sandbox, &["--tolerance", "-1"]).exits(2).says("not negative");
    edit(&sandbox, "results", |rows| set(&mut rows[1], "re", "one"));
    diff(&sandbox, &[]).exits(2).says("in line 3, `re` is not a number");
    sandbox.write("b/x/results.csv", "");
    diff(&sandbox, &[]).exits(2).says("no column `study`");

    sandbox
        .write("x.ron", "(figures: [Figure(width: 30, panels: Mesh(geometry: Square, level: 0))])");
    sandbox.run(&["run", "x.ron"]).exits(0);
    sandbox.run(&["diff", "reports/x", "reports/x"]).exits(2).says("nothing to compare");
}
