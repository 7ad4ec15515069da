//! Replacing a report whole, and nothing else.
//!
//! New files are first staged under other names, and then published together. The provenance lists
//! a report's files. It is in place before any of them, and stays until they have gone, so a run
//! that is killed leaves no file that the next would take for the user's.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;

use super::error::ReportError;
use super::provenance::{self, Provenance, ReportSummary};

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
    _lock: Option<File>,
}

impl Folder {
    /// Creates it if need be. Where folders cannot be locked, it is used all the same.
    pub fn lock(path: &Path) -> Result<Self, ReportError> {
        fs::create_dir_all(path).map_err(ReportError::writing(path))?;
        let lock = File::open(path).ok().filter(|folder| folder.lock().is_ok());
        let folder = Self { path: path.to_owned(), staged: Vec::new(), _lock: lock };
        folder.clear_unfinished();
        Ok(folder)
    }

    pub fn staged(&self) -> &[String] {
        &self.staged
    }

    pub fn stage(
        &mut self,
        name: &str,
        write: &dyn Fn(&mut dyn Write) -> io::Result<()>,
    ) -> Result<(), ReportError> {
        self.staged.push(name.to_owned());
        let written = File::create(self.unfinished(name)).and_then(|file| {
            let mut file = BufWriter::new(file);
            write(&mut file)?;
            file.flush()
        });
        written.map_err(ReportError::writing(&self.path.join(name)))
    }

    pub fn stage_bytes(&mut self, name: &str, contents: &[u8]) -> Result<(), ReportError> {
        self.stage(name, &|file| file.write_all(contents))
    }

    /// Puts the staged files in place, and removes the old report's files that `provenance` does
    /// not list. Returns a warning for whatever else was in the way.
    pub fn publish(mut self, provenance: &Provenance) -> Result<Vec<String>, ReportError> {
        self.stage_bytes(provenance::FILE, &serde_json::to_vec_pretty(provenance)?)?;
        let new = &provenance.summary;
        let old = ReportSummary::read(&self.path);
        let other = old.as_ref().filter(|old| !old.has_same_experiment(new));
        let mut warnings = Vec::from_iter(other.map(|other| self.replacement(other)));

        let ours: FxHashSet<&str> = (old.iter())
            .flat_map(ReportSummary::all_files)
            .filter(|name| Path::new(name).file_name() == Some(name.as_ref()))
            .filter(|&name| name != PAGE || self.has_our_page())
            .collect();
        let kept: FxHashSet<&str> = new.all_files().collect();
        for name in ours.difference(&kept) {
            let _ = fs::remove_file(self.path.join(name));
        }
        for name in self.staged.iter().filter(|name| !ours.contains(name.as_str())) {
            warnings.extend(self.set_aside(name)?);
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

    fn replacement(&self, old: &ReportSummary) -> String {
        format!(
            "{} held the report of another experiment of the same name, {}, which is now \
             replaced; to keep both, rename one file or use `--out`",
            self.path.display(),
            old.source_path.as_ref().unwrap_or(&old.source)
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
    fn set_aside(&self, name: &str) -> Result<Option<String>, ReportError> {
        let exists = |path: &Path| path.symlink_metadata().is_ok();
        let path = self.path.join(name);
        let mut spares = (1..).map(|n: u64| self.path.join(format!("kept-{n}-{name}")));
        let Some(spare) = spares.find(|spare| !exists(spare)).filter(|_| exists(&path)) else {
            return Ok(None);
        };
        fs::rename(&path, &spare).map_err(ReportError::writing(&path))?;
        Ok(Some(format!(
            "{} was not part of a report, so it is kept as {}",
            path.display(),
            spare.display()
        )))
    }
}

impl Drop for Folder {
    fn drop(&mut self) {
        self.clear_unfinished();
    }
}
