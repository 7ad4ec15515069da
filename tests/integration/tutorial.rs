//! Follows the tutorial as a reader would: saves its files, runs its commands, and finds its numbers.

use crate::common::{Sandbox, number};

const TUTORIAL: &str = include_str!("../../docs/tutorial.md");

/// Follows the section under a heading. Returns its text on one line, and what its commands print.
fn follow(heading: &str, sandbox: &Sandbox) -> [String; 2] {
    let mut printed = String::new();
    let section = TUTORIAL.split("\n## ").find(|section| section.starts_with(heading)).unwrap();
    let parts: Vec<_> = section.split("```").collect();
    for [prose, block] in parts.as_chunks().0 {
        if let Some(file) = block.strip_prefix("ron") {
            sandbox.write(prose.rsplit('`').nth(1).unwrap(), file);
        } else if let Some(commands) = block.strip_prefix("sh\n") {
            for command in commands.replace("\\\n", "").lines() {
                printed += &sandbox.run(&words(command)[1..]).exits(0).stdout;
            }
        }
    }
    [section.replace('\n', " "), printed]
}

/// Split at the spaces outside double quotes.
fn words(command: &str) -> Vec<&str> {
    let mut words = Vec::new();
    for (index, stretch) in command.split('"').enumerate() {
        if index % 2 == 0 { words.extend(stretch.split_whitespace()) } else { words.push(stretch) }
    }
    words
}

/// The number that follows the first `lead` in a text.
fn number_after(lead: &str, text: &str) -> f64 {
    let word = text.split(lead).nth(1).and_then(|rest| rest.split_whitespace().next()).unwrap();
    word.trim_end_matches('.').parse().unwrap()
}

#[test]
fn the_first_solve_gives_the_quoted_extinction() {
    let sandbox = Sandbox::new();
    let [text, printed] = follow("A first solve", &sandbox);
    let found = number_after("extinction_cross_section", &printed);
    assert!((found - number_after("takes from the wave, is", &text)).abs() < 1e-3, "{found}");
}

#[test]
fn the_analyst_finds_the_quoted_rates() {
    let sandbox = Sandbox::new();
    let [text, _] = follow("For a numerical analyst", &sandbox);
    let rates = sandbox.csv("reports/rates/rates.csv");
    for quantity in ["l2_error", "far_field_error"] {
        let own = rates.iter().filter(|row| row["quantity"] == quantity);
        let own: Vec<_> = own.map(|row| format!("{:.2}", number(row, "rate"))).collect();
        assert!(own.len() == 2 && text.contains(&own.join(" and ")), "{own:?}");
    }
    for file in ["rates.pdf", "rates.tex", "convergence-study-1.tex", "cases.csv"] {
        assert!(text.contains(file) && sandbox.path("reports/rates").join(file).exists(), "{file}");
    }
}

#[test]
fn the_physicist_gets_a_row_for_each_size() {
    let sandbox = Sandbox::new();
    let [text, printed] = follow("For a physicist", &sandbox);
    let found = number_after("extinction_cross_section", &printed);
    assert!((found - number_after("extinction cross section is", &text)).abs() < 0.01, "{found}");
    let cases = sandbox.csv("reports/plate/cases.csv");
    assert_eq!(cases.len(), 2);
    assert!(
        cases.iter().all(|row| number(row, "estimated_error") > 0.0 && row["unsure"].is_empty())
    );
}
