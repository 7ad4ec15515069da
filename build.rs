//! Makes the cache's code fingerprint, and builds the paper's experiments into the binary.

use std::collections::BTreeSet;
use std::error::Error;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

/// The folders whose source can change a cached number.
const NUMERICAL_SOURCE: [&str; 2] = ["src/numerics", "src/pipeline/stage"];

/// Crates that the numerical source uses, but that do no arithmetic.
const NOT_NUMERICAL: [&str; 9] = [
    "proc-macro2",
    "proptest",
    "quote",
    "serde",
    "serde_core",
    "serde_json",
    "syn",
    "tempfile",
    "thiserror",
];

fn main() -> Result<()> {
    println!("cargo::rustc-env=FRACSCAT_FINGERPRINT={}", fingerprint()?);
    let out = PathBuf::from(env::var("OUT_DIR")?);
    fs::write(out.join("figures.rs"), embed("experiments", "fig")?)?;
    fs::write(out.join("checks.rs"), embed("experiments/checks", "")?)?;
    println!("cargo::rerun-if-changed=experiments");
    Ok(())
}

fn fingerprint() -> Result<String> {
    let mut hasher = blake3::Hasher::new();
    let mut add = |field: &str| {
        hasher.update(&(field.len() as u64).to_le_bytes()).update(field.as_bytes());
    };
    let mut source = String::new();
    for folder in NUMERICAL_SOURCE {
        println!("cargo::rerun-if-changed={folder}");
        for path in rust_files(folder)? {
            let text = fs::read_to_string(&path)?.replace("\r\n", "\n");
            add(&path);
            add(&text);
            source += &text;
        }
    }
    println!("cargo::rerun-if-changed=Cargo.lock");
    for dependency in numerical_dependencies(&fs::read_to_string("Cargo.lock")?, &source) {
        add(&dependency);
    }
    let compiler = Command::new(env::var("RUSTC")?).arg("--version").output()?;
    add(String::from_utf8(compiler.stdout)?.trim());
    Ok(hasher.finalize().to_hex()[..16].to_owned())
}

fn file_names(folder: &str) -> Result<BTreeSet<String>> {
    let entries = fs::read_dir(folder).map_err(|error| format!("{folder}: {error}"))?;
    entries.map(|entry| Ok(entry?.file_name().to_string_lossy().into_owned())).collect()
}

/// Sorted, and written with `/` on every system.
fn rust_files(folder: &str) -> Result<Vec<String>> {
    let mut files = Vec::new();
    for name in file_names(folder)?.iter().filter(|name| !name.starts_with('.')) {
        let path = format!("{folder}/{name}");
        if Path::new(&path).is_dir() {
            files.extend(rust_files(&path)?);
        } else if name.ends_with(".rs") {
            files.push(path);
        }
    }
    Ok(files)
}

/// A package of `Cargo.lock`.
struct Package<'a> {
    name: &'a str,
    version: &'a str,
    /// Each is a name, or a name and a version.
    dependencies: Vec<&'a str>,
}

fn packages(lock: &str) -> Vec<Package<'_>> {
    fn package(text: &str) -> Option<Package<'_>> {
        let quoted = |start: &'static str| {
            let lines = text.lines().filter(move |line| line.starts_with(start));
            lines.filter_map(|line| line.split('"').nth(1))
        };
        Some(Package {
            name: quoted("name = ").next()?,
            version: quoted("version = ").next()?,
            dependencies: quoted(" \"").collect(),
        })
    }
    lock.split("[[package]]").filter_map(package).collect()
}

/// The name and version of each crate that `source` names, and of all that those depend on.
fn numerical_dependencies(lock: &str, source: &str) -> BTreeSet<String> {
    let packages = packages(lock);
    let find = |dependency: &&str| {
        let mut words = dependency.split(' ');
        let (name, version) = (words.next()?, words.next());
        packages.iter().find(|p| p.name == name && version.is_none_or(|v| v == p.version))
    };
    let direct = find(&env!("CARGO_PKG_NAME")).into_iter().flat_map(|p| &p.dependencies);
    let is_used = |p: &&Package| source.contains(&format!("{}::", p.name.replace('-', "_")));
    let mut waiting: Vec<_> = direct.filter_map(find).filter(is_used).collect();
    let mut found = BTreeSet::new();
    while let Some(Package { name, version, dependencies }) = waiting.pop() {
        if !NOT_NUMERICAL.contains(name) && found.insert(format!("{name} {version}")) {
            waiting.extend(dependencies.iter().filter_map(find));
        }
    }
    found
}

/// Rust source for a slice of (name, text), with `fig2` before `fig10`.
fn embed(folder: &str, numbered_prefix: &str) -> Result<String> {
    let files = if Path::new(folder).is_dir() { file_names(folder)? } else { BTreeSet::new() };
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
