//! The code fingerprint: a hash of everything in a build that can change a cached number.
//!
//! That is the numerical source without its comments, layout and tests, the versions of the crates
//! that this source uses, and the compiler. `build.rs` runs this module; the crate only tests it.

mod code;
mod dependencies;
#[cfg(test)]
mod tests;

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;
use std::{fs, io};

use code::Code;
pub use dependencies::find_lock;

/// Hexadecimal digits that are kept of the hash.
const LENGTH: usize = 16;

/// The fingerprint of the source in `folders` under `root`. `lock` is the text of `Cargo.lock`.
pub fn of(root: &Path, folders: &[&str], lock: Option<&str>, compiler: &str) -> io::Result<String> {
    let files = files_without_tests(root, folders)?;
    let mut hasher = blake3::Hasher::new();
    let mut add = |field: &str| {
        hasher.update(&(field.len() as u64).to_le_bytes()).update(field.as_bytes());
    };
    for (path, code) in &files {
        add(path);
        add(&code.text);
    }
    let is_used = |name: &str| files.values().any(|code| code.has_path_from(name));
    for dependency in lock.map(|lock| dependencies::numerical(lock, &is_used)).unwrap_or_default() {
        add(&dependency);
    }
    add(compiler);
    Ok(hasher.finalize().to_hex()[..LENGTH].to_owned())
}

/// Each Rust file's code, by its path from `root`, written with `/` on every system.
fn files_without_tests(root: &Path, folders: &[&str]) -> io::Result<BTreeMap<String, Code>> {
    let mut files = BTreeMap::new();
    let mut waiting: Vec<String> = folders.iter().map(|&folder| folder.to_owned()).collect();
    while let Some(path) = waiting.pop() {
        if root.join(&path).is_dir() {
            let names = file_names(&root.join(&path))?;
            let visible = names.iter().filter(|name| !name.starts_with('.'));
            waiting.extend(visible.map(|name| format!("{path}/{name}")));
        } else if path.ends_with(".rs") {
            let code = Code::read(&fs::read_to_string(root.join(&path))?);
            files.insert(path, code);
        }
    }
    let mut test_modules = Vec::new();
    for (path, code) in &files {
        let module = path.trim_end_matches(".rs").trim_end_matches("/mod");
        test_modules.extend(code.test_modules.iter().map(|name| format!("{module}/{name}")));
    }
    let is_test = |path: &str| {
        let mut rests = test_modules.iter().filter_map(|module| path.strip_prefix(module));
        rests.any(|rest| rest == ".rs" || rest.starts_with('/'))
    };
    files.retain(|path, code| !is_test(path) && !code.text.is_empty());
    Ok(files)
}

pub fn file_names(folder: &Path) -> io::Result<BTreeSet<String>> {
    let name = |entry: fs::DirEntry| entry.file_name().to_string_lossy().into_owned();
    fs::read_dir(folder)?.map(|entry| entry.map(name)).collect()
}
