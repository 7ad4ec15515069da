//! Runs the binary in a temporary folder, and reads what it writes.

use std::collections::HashMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};

use num_complex::Complex64;
use serde_json::Value;
use tempfile::TempDir;

pub const BINARY: &str = env!("CARGO_BIN_EXE_fracscat");

/// Ten distinct solves, with a value of every cached kind.
pub const SWEEP: &str = r#"Experiment(
    title: "A sweep", // with a comment
    studies: [Study(
        name: "koch", geometry: Koch, k: 3, m: [0.5, 1], level: "2..5", reference: (level: 6),
        measure: [L2Error, FarFieldError(count: 8), FarField(count: 2)],
    )],
    figures: [],
)"#;

pub struct Sandbox(TempDir);

/// A row of a CSV file, by column name.
pub type Row = HashMap<String, String>;

impl Sandbox {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    /// With `sweep.ron`.
    pub fn with_sweep() -> Self {
        let sandbox = Self::new();
        sandbox.write("sweep.ron", SWEEP);
        sandbox
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: impl AsRef<Path>, contents: impl AsRef<[u8]>) {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, contents).unwrap();
    }

    pub fn read(&self, name: impl AsRef<Path>) -> String {
        let path = self.path(name);
        fs::read_to_string(&path).unwrap_or_else(|error| panic!("{}: {error}", path.display()))
    }

    /// Any program, to be run in this folder.
    pub fn command(&self, program: &str) -> Command {
        let mut command = Command::new(program);
        command.current_dir(self.0.path()).env_remove("FRACSCAT_CACHE");
        command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    pub fn run(&self, arguments: &[&str]) -> Run {
        self.command(BINARY).args(arguments).output().unwrap().into()
    }

    /// Every file under a folder, sorted.
    pub fn files(&self, folder: impl AsRef<Path>) -> Vec<PathBuf> {
        let items = fs::read_dir(self.path(folder)).into_iter().flatten();
        let under = |path: PathBuf| if path.is_dir() { self.files(&path) } else { vec![path] };
        let mut files: Vec<_> = items.flat_map(|item| under(item.unwrap().path())).collect();
        files.sort();
        files
    }

    /// The entries in one bucket of `./cache`.
    pub fn entries(&self, bucket: &str) -> Vec<PathBuf> {
        let mut files = self.files("cache");
        files.retain(|path| path.ancestors().nth(2).is_some_and(|folder| folder.ends_with(bucket)));
        files
    }

    /// The two CSV files of the report `name`.
    pub fn tables(&self, name: &str) -> [String; 2] {
        ["results", "rates"].map(|table| self.read(format!("reports/{name}/{table}.csv")))
    }

    pub fn csv(&self, name: impl AsRef<Path>) -> Vec<Row> {
        let text = self.read(name);
        let mut lines = text.lines().map(fields);
        let headings = lines.next().unwrap();
        lines.map(|line| headings.iter().cloned().zip(line).collect()).collect()
    }

    /// The values of one study's quantity, from the report `name`.
    pub fn values(&self, name: &str, study: &str, quantity: &str) -> Vec<Complex64> {
        let rows = self.csv(format!("reports/{name}/results.csv"));
        let rows = rows.iter().filter(|row| row["study"] == study && row["quantity"] == quantity);
        let value = |row: &Row| Complex64::new(number(row, "re"), row["im"].parse().unwrap_or(0.0));
        let values: Vec<_> = rows.map(value).collect();
        assert!(!values.is_empty(), "{study} has no {quantity}");
        values
    }
}

pub fn number(row: &Row, column: &str) -> f64 {
    row[column].parse().unwrap_or_else(|_| panic!("{column} is not a number in {row:?}"))
}

/// Fails on a NaN, which `f64::max` alone would pass over.
pub fn largest(sizes: impl IntoIterator<Item = f64>) -> f64 {
    sizes.into_iter().inspect(|size| assert!(size.is_finite())).fold(0.0, f64::max)
}

fn fields(line: &str) -> Vec<String> {
    let mut is_quoted = false;
    let is_separator = |c| {
        is_quoted ^= c == '"';
        c == ',' && !is_quoted
    };
    let unquote = |field: &str| match field.strip_prefix('"').and_then(|f| f.strip_suffix('"')) {
        Some(inner) => inner.replace("\"\"", "\""),
        None => field.to_owned(),
    };
    line.split(is_separator).map(unquote).collect()
}

#[derive(Debug)]
pub struct Run {
    /// −1 if a signal ended it.
    pub code: i32,
    pub stdout: String,
    pub stderr: String,
}

impl From<Output> for Run {
    fn from(output: Output) -> Self {
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        let code = output.status.code().unwrap_or(-1);
        Self { code, stdout: text(&output.stdout), stderr: text(&output.stderr) }
    }
}

impl Run {
    #[track_caller]
    pub fn exits(self, code: i32) -> Self {
        assert_eq!(self.code, code, "{}\n{}", self.stdout, self.stderr);
        self
    }

    /// Asserts that standard error holds `text`.
    #[track_caller]
    pub fn says(self, text: &str) -> Self {
        assert!(self.stderr.contains(text), "no `{text}` in:\n{}", self.stderr);
        self
    }

    /// Asserts that standard output holds `text`.
    #[track_caller]
    pub fn prints(self, text: &str) -> Self {
        assert!(self.stdout.contains(text), "no `{text}` in:\n{}", self.stdout);
        self
    }

    #[track_caller]
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.stdout).unwrap_or_else(|error| panic!("{error}: {self:?}"))
    }

    /// How many solves were computed, were cached, and failed.
    #[track_caller]
    pub fn solves(&self) -> [u64; 3] {
        let json = self.json();
        ["computed", "cached", "failed"].map(|kind| {
            json["solves"][kind].as_u64().unwrap_or_else(|| panic!("no count of solves: {self:?}"))
        })
    }
}
