//! Makes the cache's code fingerprint, finds the commit, and builds the paper's experiments into the
//! binary.

#[path = "src/report/commit.rs"]
mod commit;
#[path = "src/cache/fingerprint/mod.rs"]
mod fingerprint;

use std::error::Error;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

/// The folders whose source can change a cached number.
const NUMERICAL_SOURCE: [&str; 3] = ["src/numerics", "src/measure", "src/pipeline/stage"];

fn main() -> Result<()> {
    println!("cargo::rustc-env=FRACSCAT_FINGERPRINT={}", code_fingerprint()?);
    println!("cargo::rustc-env=FRACSCAT_COMMIT={}", source_commit()?.unwrap_or_default());
    let out = PathBuf::from(env::var("OUT_DIR")?);
    fs::write(out.join("figures.rs"), embed("experiments", "fig")?)?;
    fs::write(out.join("checks.rs"), embed("experiments/checks", "")?)?;
    println!("cargo::rerun-if-changed=experiments");
    Ok(())
}

/// Git's own files are not watched. Whenever this script runs the whole library is compiled again,
/// and a commit that leaves the source as it is should not cost that.
fn source_commit() -> Result<Option<String>> {
    let root = PathBuf::from(env::var("CARGO_MANIFEST_DIR")?);
    for path in commit::SOURCE.iter().filter(|path| root.join(path).exists()) {
        println!("cargo::rerun-if-changed={path}");
    }
    Ok(commit::of(&root))
}

fn code_fingerprint() -> Result<String> {
    for folder in NUMERICAL_SOURCE {
        println!("cargo::rerun-if-changed={folder}");
    }
    let root = PathBuf::from(env::var("CARGO_MANIFEST_DIR")?);
    let lock = match lock_file() {
        Some(path) => {
            println!("cargo::rerun-if-changed={}", path.display());
            Some(fs::read_to_string(path)?)
        }
        None => {
            println!("cargo::warning=no Cargo.lock found: the cache cannot see dependency updates");
            None
        }
    };
    let compiler = Command::new(env::var("RUSTC")?).arg("--version").output()?;
    let compiler = String::from_utf8(compiler.stdout)?;
    Ok(fingerprint::of(&root, &NUMERICAL_SOURCE, lock.as_deref(), compiler.trim())?)
}

/// The `Cargo.lock` that chose the versions of this build. When fracscat is a dependency, that is
/// the lock of the program that uses it. Cargo does not name that program, so its lock is sought
/// above the target folder, and then above the folder in which Cargo was started.
fn lock_file() -> Option<PathBuf> {
    let is_dependency = option_env!("CARGO_PRIMARY_PACKAGE").is_none();
    let variables = if is_dependency { &["OUT_DIR", "PWD"][..] } else { &["CARGO_MANIFEST_DIR"] };
    let folders: Vec<_> = variables.iter().filter_map(env::var_os).map(PathBuf::from).collect();
    fingerprint::find_lock(&folders)
}

/// Rust source for a slice of (name, text), with `fig2` before `fig10`.
fn embed(folder: &str, numbered_prefix: &str) -> Result<String> {
    let files = fingerprint::file_names(Path::new(folder))?;
    let mut names: Vec<_> = files.iter().filter_map(|name| name.strip_suffix(".ron")).collect();
    if !numbered_prefix.is_empty() {
        let number = |name: &str| name.strip_prefix(numbered_prefix)?.parse::<u32>().ok();
        names.retain(|name| number(name).is_some());
        names.sort_by_key(|name| number(name));
    }
    let root = env::var("CARGO_MANIFEST_DIR")?;
    let item = |name: &&str| {
        format!("({name:?}, include_str!({:?})),\n", format!("{root}/{folder}/{name}.ron"))
    };
    Ok(format!("&[\n{}]", names.iter().map(item).collect::<String>()))
}
