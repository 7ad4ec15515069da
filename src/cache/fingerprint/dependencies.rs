//! The versions of the crates that do arithmetic for the numerical source, from `Cargo.lock`.

use std::collections::BTreeSet;
use std::fs;
use std::path::PathBuf;

const OWN_NAME: &str = env!("CARGO_PKG_NAME");

/// Crates that the numerical source uses, but that do no arithmetic.
const NOT_NUMERICAL: [&str; 10] = [
    "blake3",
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

/// A package of `Cargo.lock`.
struct LockedPackage<'a> {
    name: &'a str,
    version: &'a str,
    /// For a package from Git, its address and commit, since its version says little.
    commit: Option<&'a str>,
    /// Each is a name, or a name and a version.
    dependencies: Vec<&'a str>,
}

fn packages(lock: &str) -> Vec<LockedPackage<'_>> {
    fn package(text: &str) -> Option<LockedPackage<'_>> {
        let quoted = |start: &'static str| {
            let lines = text.lines().filter(move |line| line.starts_with(start));
            lines.filter_map(|line| line.split('"').nth(1))
        };
        Some(LockedPackage {
            name: quoted("name = ").next()?,
            version: quoted("version = ").next()?,
            commit: quoted("source = \"git+").next(),
            dependencies: quoted(" \"").collect(),
        })
    }
    lock.split("[[package]]").filter_map(package).collect()
}

/// The first `Cargo.lock` that lists this crate, in one of `folders` or above it.
pub fn find_lock(folders: &[PathBuf]) -> Option<PathBuf> {
    let lists_this_crate = |lock: String| packages(&lock).iter().any(|p| p.name == OWN_NAME);
    let above = folders.iter().flat_map(|folder| folder.ancestors());
    let mut locks = above.map(|folder| folder.join("Cargo.lock"));
    locks.find(|path| fs::read_to_string(path).is_ok_and(lists_this_crate))
}

/// The name and version of each dependency that `is_used`, and of all that those depend on.
pub fn numerical(lock: &str, is_used: &dyn Fn(&str) -> bool) -> BTreeSet<String> {
    let packages = packages(lock);
    let find = |dependency: &&str| {
        let mut words = dependency.split(' ');
        let name = words.next()?;
        let version = words.next();
        packages.iter().find(|p| p.name == name && version.is_none_or(|v| v == p.version))
    };
    let direct = find(&OWN_NAME).into_iter().flat_map(|p| &p.dependencies).filter_map(find);
    let mut waiting: Vec<_> = direct.filter(|p| is_used(&p.name.replace('-', "_"))).collect();
    let mut found = BTreeSet::new();
    while let Some(LockedPackage { name, version, commit, dependencies }) = waiting.pop() {
        let identity = format!("{name} {version} {}", commit.unwrap_or_default());
        if !NOT_NUMERICAL.contains(name) && found.insert(identity) {
            waiting.extend(dependencies.iter().filter_map(find));
        }
    }
    found
}
