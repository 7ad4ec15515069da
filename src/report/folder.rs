//! Replacing a report whole, and nothing else.
//!
//! New files are first staged under other names, and then published together. The provenance lists
//! a report's files. It is in place before any of them, and stays until they have gone, so a run
//! that is killed leaves no output that the next would take for the user's.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;

use super::error::ReportError;
use super::provenance::{self, Inventory, Provenance, ReportSummary, hash_of_file};
use crate::files::{InputFile, is_folder_of_copies};

pub const PAGE: &str = "index.html";
/// Tells our pages from one of the user's.
const PAGE_MARK: &str = r#"<meta name="generator" content="fracscat">"#;
/// Files wait under this prefix until all of them are written.
const UNFINISHED: &str = ".fracscat-unfinished-";

/// A folder that no other run is writing to. If it is dropped before it publishes, as on a full
/// disk, it is left as it was.
pub struct Folder {
    path: PathBuf,
    staged: Vec<String>,
    /// Of the report that is being made.
    pub inventory: Inventory,
    _lock: Option<File>,
}

impl Folder {
    /// Creates it if need be. Where folders cannot be locked, it is used all the same.
    pub fn lock(path: &Path) -> Result<Self, ReportError> {
        fs::create_dir_all(path).map_err(ReportError::writing(path))?;
        let lock = File::open(path).ok().filter(|folder| folder.lock().is_ok());
        let folder = Self {
            path: path.to_owned(),
            staged: Vec::new(),
            inventory: Inventory::default(),
            _lock: lock,
        };
        folder.clear_unfinished();
        Ok(folder)
    }

    pub fn stage(
        &mut self,
        name: &str,
        write: &dyn Fn(&mut dyn Write) -> io::Result<()>,
    ) -> Result<(), ReportError> {
        self.staged.push(name.to_owned());
        let unfinished = self.unfinished(name);
        let written = File::create(&unfinished).and_then(|file| {
            let mut file = BufWriter::new(file);
            write(&mut file)?;
            file.flush()
        });
        written.map_err(ReportError::writing(&self.path.join(name)))?;
        self.inventory.files.insert(name.to_owned());
        self.inventory.hashes.extend(hash_of_file(&unfinished).map(|hash| (name.to_owned(), hash)));
        Ok(())
    }

    pub fn stage_bytes(&mut self, name: &str, contents: &[u8]) -> Result<(), ReportError> {
        self.stage(name, &|file| file.write_all(contents))
    }

    /// Copies of the files that were read. One that the user keeps in just that place stays theirs.
    pub fn stage_copies(&mut self, inputs: &[InputFile]) -> Result<(), ReportError> {
        let old = ReportSummary::read(&self.path);
        let ours = self.replaceable(old.as_ref());
        for InputFile { copy, blake3, content, .. } in inputs {
            let is_users = !ours.contains(copy.as_str()) && is_within(&self.path, copy);
            if is_users && hash_of_file(&self.path.join(copy)).as_ref() == Some(blake3) {
                self.inventory.hashes.insert(copy.clone(), blake3.clone());
            } else {
                self.stage_bytes(copy, content)?;
            }
        }
        Ok(())
    }

    /// Puts the staged files in place, and removes the old report's files that `provenance` does
    /// not list. Returns a warning for whatever else was in the way.
    pub fn publish(mut self, provenance: &Provenance) -> Result<Vec<String>, ReportError> {
        self.stage_bytes(provenance::FILE, &serde_json::to_vec_pretty(provenance)?)?;
        let new = &provenance.summary;
        let old = ReportSummary::read(&self.path);
        let other = old.as_ref().filter(|old| !old.has_same_experiment(new));
        let mut warnings = Vec::from_iter(other.map(|other| self.replacement(other)));

        let ours = self.replaceable(old.as_ref());
        let kept: FxHashSet<&str> = new.all_files().collect();
        for name in ours.difference(&kept) {
            let _ = fs::remove_file(self.path.join(name));
            if let Some((folder, _)) = name.split_once('/') {
                // This removes it only if it is empty.
                let _ = fs::remove_dir(self.path.join(folder));
            }
        }
        for name in &self.staged {
            if let Some((folder, _)) = name.split_once('/').filter(|_| !is_within(&self.path, name))
            {
                warnings.extend(self.set_aside(folder)?);
                let folder = self.path.join(folder);
                fs::create_dir(&folder).map_err(ReportError::writing(&folder))?;
            }
            if !ours.contains(name.as_str()) {
                warnings.extend(self.set_aside(name)?);
            }
        }
        // The provenance was staged last, and goes first.
        self.staged.rotate_right(1);
        self.staged.iter().try_for_each(|name| self.put_in_place(name))?;
        Ok(warnings)
    }

    /// Puts a page in place that belongs to no report.
    pub fn publish_page(self) -> Result<Vec<String>, ReportError> {
        let warning = if self.has_our_page() { None } else { self.set_aside(PAGE)? };
        self.put_in_place(PAGE)?;
        Ok(Vec::from_iter(warning))
    }

    /// The old report's files. Its experiment and inputs are the user's once they have been edited.
    fn replaceable<'a>(&self, old: Option<&'a ReportSummary>) -> FxHashSet<&'a str> {
        let Some(old) = old else { return FxHashSet::default() };
        let is_ours = |&name: &&str| match old.inventory.hashes.get(name) {
            _ if name == PAGE => self.has_our_page(),
            Some(hash) if name == provenance::EXPERIMENT || is_copy(name) => {
                hash_of_file(&self.path.join(name)).as_ref() == Some(hash)
            }
            _ => true,
        };
        old.all_files().filter(|name| is_within(&self.path, name)).filter(is_ours).collect()
    }

    fn replacement(&self, old: &ReportSummary) -> String {
        format!(
            "{} held the report of another experiment of the same name, {}, which is now \
             replaced; to keep both, rename one file or use `--out`",
            self.path.display(),
            old.source
        )
    }

    fn has_our_page(&self) -> bool {
        let page = Some(self.path.join(PAGE)).filter(|page| page.is_file());
        page.and_then(|page| fs::read_to_string(page).ok()).is_some_and(|t| t.contains(PAGE_MARK))
    }

    fn put_in_place(&self, name: &str) -> Result<(), ReportError> {
        let path = self.path.join(name);
        fs::rename(self.unfinished(name), &path).map_err(ReportError::writing(&path))
    }

    fn unfinished(&self, name: &str) -> PathBuf {
        // A copy's name is the user's, and may be too long to take a prefix.
        let short = if is_copy(name) { &blake3::hash(name.as_bytes()).to_string() } else { name };
        self.path.join(format!("{UNFINISHED}{short}"))
    }

    fn clear_unfinished(&self) {
        for entry in fs::read_dir(&self.path).into_iter().flatten().flatten() {
            if entry.file_name().to_string_lossy().starts_with(UNFINISHED) {
                let _ = fs::remove_file(entry.path());
            }
        }
    }

    /// Renames whatever has this name, and says so.
    fn set_aside(&self, name: &str) -> Result<Option<String>, ReportError> {
        let exists = |path: &Path| path.symlink_metadata().is_ok();
        let path = self.path.join(name);
        let name = path.file_name().unwrap_or_default().display();
        let mut spares = (1..).map(|n: u64| path.with_file_name(format!("kept-{n}-{name}")));
        let Some(spare) = spares.find(|spare| !exists(spare)).filter(|_| exists(&path)) else {
            return Ok(None);
        };
        fs::rename(&path, &spare).map_err(ReportError::writing(&path))?;
        Ok(Some(format!(
            "{} was not part of a report, or has been edited, so it is kept as {}",
            path.display(),
            spare.display()
        )))
    }
}

fn is_copy(name: &str) -> bool {
    name.split_once('/').is_some_and(|(folder, _)| is_folder_of_copies(folder))
}

/// Whether a name leads to a place in the report, and not out of it, as `..` or a link would.
pub fn is_within(report: &Path, name: &str) -> bool {
    let is_plain = |name: &str| Path::new(name).file_name() == Some(name.as_ref());
    let Some((folder, file)) = name.split_once('/') else { return is_plain(name) };
    is_folder_of_copies(folder)
        && is_plain(file)
        && report.join(folder).symlink_metadata().is_ok_and(|metadata| metadata.is_dir())
}

impl Drop for Folder {
    fn drop(&mut self) {
        self.clear_unfinished();
    }
}
