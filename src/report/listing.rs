//! A table to be read, as opposed to computed with: in a terminal, in LaTeX or on a page.

use serde::Serialize;

#[derive(Clone, Debug, Default, Serialize)]
pub struct Listing {
    pub title: String,
    pub headings: Vec<String>,
    /// Whether each column holds numbers alone, and so is aligned to the right.
    pub numeric: Vec<bool>,
    pub rows: Vec<Vec<String>>,
}

impl Listing {
    /// Leaves out the columns that are empty in every row.
    pub fn new(title: &str, headings: Vec<String>, rows: Vec<Vec<String>>) -> Self {
        let is_used = |&i: &usize| rows.is_empty() || rows.iter().any(|row| !row[i].is_empty());
        let used: Vec<usize> = (0..headings.len()).filter(is_used).collect();
        let kept = |cells: &Vec<String>| -> Vec<String> {
            used.iter().map(|&i| cells[i].replace(char::is_control, " ")).collect()
        };
        let is_numeric =
            |&i: &usize| rows.iter().all(|row| row[i].is_empty() || is_number(&row[i]));
        Self {
            title: title.to_owned(),
            headings: kept(&headings),
            numeric: used.iter().map(is_numeric).collect(),
            rows: rows.iter().map(kept).collect(),
        }
    }

    /// Empty if there are no rows.
    pub fn to_text(&self) -> String {
        let lines = || [&self.headings].into_iter().chain(&self.rows);
        let widest = |i: usize| lines().map(|line| line[i].chars().count()).max().unwrap_or(0);
        let widths: Vec<usize> = (0..self.headings.len()).map(|i| widest(i).min(200)).collect();
        let line = |cells: &Vec<String>| {
            let padded =
                cells.iter().zip(&widths).zip(&self.numeric).map(|((cell, width), right)| {
                    if *right { format!("{cell:>width$}") } else { format!("{cell:width$}") }
                });
            padded.collect::<Vec<_>>().join("  ").trim_end().to_owned() + "\n"
        };
        if self.rows.is_empty() { String::new() } else { lines().map(line).collect() }
    }

    /// A `tabular` that needs no package.
    pub fn to_latex(&self) -> String {
        let line = |cells: Vec<String>| format!("{} \\\\\n", cells.join(" & "));
        let heading = |text: &String| match text.as_str() {
            "h" | "N" | "k" | "m" => format!("${text}$"),
            _ => latex_text(text),
        };
        let cell = |(text, &numeric): (&String, &bool)| match text.split_once('e') {
            _ if !numeric || text.is_empty() => latex_text(text),
            Some((digits, exponent)) => format!("${digits} \\times 10^{{{exponent}}}$"),
            None => format!("${text}$"),
        };
        let row = |cells: &Vec<String>| line(cells.iter().zip(&self.numeric).map(cell).collect());
        let columns: String =
            self.numeric.iter().map(|&right| if right { 'r' } else { 'l' }).collect();
        format!(
            "\\begin{{tabular}}{{{columns}}}\n\\hline\n{}\\hline\n{}\\hline\n\\end{{tabular}}\n",
            line(self.headings.iter().map(heading).collect()),
            self.rows.iter().map(row).collect::<String>(),
        )
    }
}

fn is_number(text: &str) -> bool {
    text.parse::<f64>().is_ok_and(f64::is_finite)
}

fn latex_text(text: &str) -> String {
    let escaped = |character: char| match character {
        '&' | '%' | '$' | '#' | '_' | '{' | '}' => format!("\\{character}"),
        '\\' => "\\textbackslash{}".to_owned(),
        '~' => "\\textasciitilde{}".to_owned(),
        '^' => "\\textasciicircum{}".to_owned(),
        '<' => "\\textless{}".to_owned(),
        '>' => "\\textgreater{}".to_owned(),
        '|' => "\\textbar{}".to_owned(),
        '±' => "$\\pm$".to_owned(),
        // At the start of a row, these would be read as options of the line break before.
        '[' | '*' => format!("{{{character}}}"),
        _ => character.to_string(),
    };
    text.chars().map(escaped).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn example() -> Listing {
        let strings = |cells: [&str; 3]| cells.map(str::to_owned).to_vec();
        let rows = vec![strings(["[a_b] \\input{x} 5%", "", "1.5e-3"]), strings(["c", "", "-2"])];
        Listing::new("", strings(["study", "unused", "h"]), rows)
    }

    #[test]
    fn latex_keeps_names_as_text() {
        let latex = example().to_latex();
        assert!(latex.starts_with("\\begin{tabular}{lr}\n\\hline\nstudy & $h$ \\\\\n"));
        assert!(latex.contains(r"{[}a\_b] \textbackslash{}input\{x\} 5\% & $1.5 \times 10^{-3}$"));
    }

    #[test]
    fn text_is_aligned() {
        let lengths: Vec<_> = example().to_text().lines().map(str::len).collect();
        assert_eq!(lengths, [26, 26, 26]);
    }
}
