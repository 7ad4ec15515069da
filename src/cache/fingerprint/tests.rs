use std::fs;
use std::path::Path;

const SOURCE: &str = r#"//! A module.
mod inner;
#[cfg(test)]
mod checks;

/// Doubles.
pub fn double(x: f64) -> f64 { faer::scale(x, 2.0, "// no comment") } // by faer

#[cfg(test)]
use std::{fs, io};
#[derive(Debug)]
#[cfg(all(test, unix))]
pub(crate) struct Probe { width: f64 }
pub struct Sample { #[cfg(test)] seen: bool, weight: f32 }

#[cfg(not(test))]
const LIMIT: usize = 7;

fn pick(x: Option<u8>) -> u8 {
    let Some(y) = x else { return 0 };
    let next = |z| z + 1;
    match y { 0 => next(4), _ => 5 }
}

#[cfg(test)]
mod tests {
    #[test]
    fn doubles() { assert_eq!(super::double(10.0), 20.0); }
}
const AFTER: usize = 9;
"#;

const LOCK: &str = r#"
[[package]]
name = "fracscat"
version = "0.1.0"
dependencies = [
 "faer",
 "plotters",
]

[[package]]
name = "faer"
version = "1.0.0"
dependencies = [
 "gemm",
]

[[package]]
name = "gemm"
version = "2.0.0"

[[package]]
name = "plotters"
version = "3.0.0"
"#;

fn write(root: &Path, path: &str, text: &str) {
    fs::create_dir_all(root.join(path).parent().unwrap()).unwrap();
    fs::write(root.join(path), text).unwrap();
}

/// The fingerprint of a small crate, after `old` is replaced by `new` in all of its files.
fn edited(old: &str, new: &str) -> String {
    let root = tempfile::tempdir().unwrap();
    for (path, text) in [
        ("numerics/mod.rs", SOURCE),
        ("numerics/inner.rs", "#[cfg(test)] mod tests; const INNER: u8 = 11;"),
        ("numerics/inner/tests.rs", "const CASES: u8 = 12;"),
        ("numerics/checks/more.rs", "const CASES: u8 = 13;"),
        ("numerics/checksum.rs", "const SEED: u8 = 14;"),
        ("numerics/helpers.rs", "#![cfg(test)] const CASES: u8 = 15;"),
    ] {
        write(root.path(), path, &text.replace(old, new));
    }
    let compiler = "rustc 1.95".replace(old, new);
    super::of(root.path(), &["numerics"], Some(&LOCK.replace(old, new)), &compiler).unwrap()
}

#[test]
fn comments_layout_and_tests_do_not_count() {
    let original = edited("", "");
    for (old, new) in [
        ("//! A module.", "/*! Another. */"),
        ("/// Doubles.", "/// Doubles,\n/// at length.\n#[allow(unused)]"),
        ("// by faer", "/* not by /* nested */ plotters::draw */"),
        ("\n", "\r\n"),
        ("(x: f64)", "(\n    x: f64,\n)"),
        ("{ return 0 }", "{\n return 0;\n }"),
        ("|z| z + 1", "|z| {\n z + 1\n }"),
        ("next(4), _ => 5", "{ next(4) }\n _ => 5,"),
        ("{fs, io}", "{fs, env}"),
        ("width: f64", "height: f64"),
        ("20.0", "21.0"),
        ("const AFTER", "#[test] fn another() {} const AFTER"),
        ("CASES", "OTHERS"),
        ("3.0.0", "3.0.1"),
    ] {
        assert_eq!(edited(old, new), original, "{old} -> {new}");
    }
}

#[test]
fn code_dependencies_and_the_compiler_count() {
    let original = edited("", "");
    for (old, new) in [
        ("x, 2.0", "x, 2.5"),
        ("// no comment", "// a string"),
        ("weight: f32", "weight: f64"),
        ("= 7", "= 8"),
        ("= 9", "= 10"),
        ("= 11", "= 1"),
        ("= 14", "= 1"),
        ("z + 1", "{ z + 1; }"),
        ("#[cfg(test)]\nmod checks", "mod checks"),
        ("1.0.0", "1.0.1"),
        ("2.0.0", "2.0.1"),
        ("1.95", "1.96"),
    ] {
        assert_ne!(edited(old, new), original, "{old} -> {new}");
    }
}

#[test]
fn the_lock_is_that_of_the_workspace_which_uses_this_crate() {
    let root = tempfile::tempdir().unwrap();
    write(root.path(), "unrelated/Cargo.lock", &LOCK.replace("fracscat", "other"));
    write(root.path(), "user/Cargo.lock", LOCK);
    let folders = ["unrelated/src", "user/target/debug/build"].map(|name| root.path().join(name));
    assert_eq!(super::find_lock(&folders), Some(root.path().join("user/Cargo.lock")));
    assert_eq!(super::find_lock(&folders[..1]), None);
}
