//! Makes the cache's code fingerprint, and builds the paper's experiments into the binary.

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
    let out = PathBuf::from(env::var("OUT_DIR")?);
    fs::write(out.join("figures.rs"), embed("experiments", "fig")?)?;
    fs::write(out.join("checks.rs"), embed("experiments/checks", "")?)?;
    println!("cargo::rerun-if-changed=experiments");
    Ok(())
}

fn code_fingerprint() -> Result<String> {
    for folder in NUMERICAL_SOURCE {
        println!("cargo::rerun-if-changed={folder}");
    }
    let root = PathBuf::from(env::var("CARGO_MANIFEST_DIR")?);
    let lock = match lock_file(&root) {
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
/// the lock of the program that uses it, and the one beside this script is not consulted.
fn lock_file(root: &Path) -> Option<PathBuf> {
    let is_dependency = option_env!("CARGO_PRIMARY_PACKAGE").is_none();
    let folders = if is_dependency { user_folders() } else { vec![root.to_owned()] };
    fingerprint::find_lock(&folders)
}

/// Folders that may lie in the workspace being built, the surest first. Cargo does not name it.
fn user_folders() -> Vec<PathBuf> {
    let mut folders = cargo_folders().unwrap_or_default();
    folders.extend(["OUT_DIR", "PWD"].into_iter().filter_map(env::var_os).map(PathBuf::from));
    folders
}

/// The manifest that Cargo was given, and the folder in which it was started.
#[cfg(target_os = "linux")]
fn cargo_folders() -> Option<Vec<PathBuf>> {
    let cargo = PathBuf::from(format!("/proc/{}", std::os::unix::process::parent_id()));
    let start = fs::read_link(cargo.join("cwd")).ok()?;
    let arguments = fs::read_to_string(cargo.join("cmdline")).ok()?;
    let manifest = arguments.split('\0').scan(false, |follows_option, argument| {
        let is_value = std::mem::replace(follows_option, argument == "--manifest-path");
        Some(if is_value { Some(argument) } else { argument.strip_prefix("--manifest-path=") })
    });
    let manifest = manifest.flatten().filter_map(|path| start.join(path).canonicalize().ok());
    Some(manifest.chain([start.clone()]).collect())
}

#[cfg(not(target_os = "linux"))]
fn cargo_folders() -> Option<Vec<PathBuf>> {
    None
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
