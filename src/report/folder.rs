//! Replacing a report whole, and nothing else.
//!
//! The provenance lists a report's files. It is in place before any of them, and stays until they
//! have gone, so a run that is killed leaves no file that the next would take for the user's.

use std::collections::{BTreeMap, BTreeSet};
use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use super::Error;
use super::provenance::{self, Provenance, Summary};

/// Files wait under this prefix until all of them are written.
const UNFINISHED: &str = ".fracscat-unfinished-";

/// Contents by file name.
#[derive(Default)]
pub struct Files(BTreeMap<String, Vec<u8>>);

impl Files {
    pub fn add(&mut self, name: impl Into<String>, contents: impl Into<Vec<u8>>) {
        self.0.insert(name.into(), contents.into());
    }

    pub fn names(&self) -> Vec<String> {
        self.0.keys().cloned().collect()
    }
}

/// A folder that no other run is writing to.
pub struct Folder {
    path: PathBuf,
    _lock: Option<File>,
}

impl Folder {
    /// Creates it if need be. Where folders cannot be locked, it is used all the same.
    pub fn lock(path: &Path) -> Result<Self, Error> {
        fs::create_dir_all(path).map_err(failed(path))?;
        let lock = File::open(path).ok().filter(|folder| folder.lock().is_ok());
        Ok(Self { path: path.to_owned(), _lock: lock })
    }

    /// Returns a warning for each file of the user's that was in the way.
    pub fn replace(&self, files: &Files, provenance: &Provenance) -> Result<Vec<String>, Error> {
        let record = serde_json::to_vec_pretty(provenance)?;
        let mut contents = vec![(provenance::FILE, record.as_slice())];
        contents.extend(files.0.iter().map(|(name, bytes)| (name.as_str(), bytes.as_slice())));
        self.stage(&contents)?;

        let listed = Summary::read(&self.path).map(|old| old.files);
        let old: BTreeSet<&str> = (listed.iter())
            .flat_map(|names| names.iter().map(String::as_str).chain([provenance::FILE]))
            .filter(|name| Path::new(name).file_name() == Some(name.as_ref()))
            .collect();
        for name in old.iter().filter(|&&name| name != provenance::FILE) {
            if !files.0.contains_key(*name) {
                let _ = fs::remove_file(self.path.join(name));
            }
        }
        let mut warnings = Vec::new();
        for (name, _) in contents.iter().filter(|(name, _)| !old.contains(name)) {
            warnings.extend(self.set_aside(name)?);
        }
        contents.iter().try_for_each(|(name, _)| self.publish(name))?;
        Ok(warnings)
    }

    /// Writes one file, which readers see either whole or not at all.
    pub fn write(&self, name: &str, contents: &[u8]) -> Result<(), Error> {
        self.stage(&[(name, contents)])?;
        self.publish(name)
    }

    /// On a full disk, say, it fails and leaves the folder as it was.
    fn stage(&self, contents: &[(&str, &[u8])]) -> Result<(), Error> {
        self.clear_unfinished();
        let write = |&(name, bytes): &(&str, &[u8])| {
            fs::write(self.unfinished(name), bytes).map_err(failed(&self.path.join(name)))
        };
        contents.iter().try_for_each(write).inspect_err(|_| self.clear_unfinished())
    }

    fn publish(&self, name: &str) -> Result<(), Error> {
        let path = self.path.join(name);
        fs::rename(self.unfinished(name), &path).map_err(failed(&path))
    }

    fn unfinished(&self, name: &str) -> PathBuf {
        self.path.join(format!("{UNFINISHED}{name}"))
    }

    fn clear_unfinished(&self) {
        for entry in fs::read_dir(&self.path).into_iter().flatten().flatten() {
            if entry.file_name().to_string_lossy().starts_with(UNFINISHED) {
                let _ = fs::remove_file(entry.path());
            }
        }
    }

    /// Renames whatever has this name, and says so.
    pub fn set_aside(&self, name: &str) -> Result<Option<String>, Error> {
        let exists = |path: &Path| path.symlink_metadata().is_ok();
        let path = self.path.join(name);
        let mut spares = (1..).map(|n: u64| self.path.join(format!("kept-{n}-{name}")));
        let Some(spare) = spares.find(|spare| !exists(spare)).filter(|_| exists(&path)) else {
            return Ok(None);
        };
        fs::rename(&path, &spare).map_err(failed(&path))?;
        let (path, spare) = (path.display(), spare.display());
        Ok(Some(format!("{path} was not part of a report, so it is kept as {spare}")))
    }
}

fn failed(path: &Path) -> impl FnOnce(io::Error) -> Error {
    let path = path.to_owned();
    move |cause| Error::Write { path, cause }
}

/// The experiment's name as it stands, unless it would lead out of the folder of reports.
pub fn directory_name(name: &str) -> String {
    let is_plain = Path::new(name).file_name() == Some(name.as_ref());
    if is_plain { name.to_owned() } else { stem(name) }
}

/// A file stem for each name: short, harmless, and distinct even where letter case is ignored.
pub fn stems<'a>(names: impl Iterator<Item = &'a str>) -> Vec<String> {
    let mut taken = BTreeSet::new();
    let distinct = |name: &str| {
        let stem = stem(name);
        let numbered = (2..).map(|n: u64| format!("{stem}-{n}"));
        let mut candidates = [stem.clone()].into_iter().chain(numbered);
        candidates.find(|candidate| taken.insert(candidate.to_lowercase())).unwrap_or_default()
    };
    names.map(distinct).collect()
}

fn stem(name: &str) -> String {
    let words = name.split(|c: char| !(c.is_alphanumeric() || matches!(c, '_' | '.')));
    let words: Vec<_> = words.map(|w| w.trim_matches('.')).filter(|w| !w.is_empty()).collect();
    let joined = words.join("-");
    if joined.is_empty() {
        "unnamed".to_owned()
    } else {
        joined[..joined.floor_char_boundary(120)].to_owned()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_are_never_paths() {
        let names = ["fig7", "../../etc/passwd", "a b", "A/B", "..", "k=7.5"];
        let expected = ["fig7", "etc-passwd", "a-b", "A-B-2", "unnamed", "k-7.5"];
        assert_eq!(stems(names.into_iter()), expected);
        assert_eq!(directory_name("my run (2)"), "my run (2)");
        assert_eq!(directory_name(".."), "unnamed");
    }
}
