//! What `gc` learns from the files of runs: which entries are in use, and what killed runs left.

use std::collections::HashSet;
use std::fs;
use std::path::{Path, PathBuf};

use super::key::Key;
use super::listing::{children, name};
use super::scratch::{self, Owner, is_long_silent};
use super::store::{Cache, LOCKS, PARTIAL, RUNS};

impl Cache {
    fn scratch_files(&self, folder: &str) -> impl Iterator<Item = PathBuf> + use<> {
        let files = children(&self.folder().join(folder), fs::FileType::is_file);
        files.filter(|file| name(file).ends_with(scratch::SUFFIX)).map(|file| file.path())
    }

    /// The keys that live runs are using.
    pub fn in_use(&self) -> HashSet<Key> {
        let live = self.scratch_files(RUNS).filter(|p| !matches!(Owner::of(p), Owner::Dead(_)));
        let pins: Vec<_> = live.filter_map(|path| fs::read_to_string(path).ok()).collect();
        pins.iter().flat_map(|pins| pins.lines()).filter_map(Key::from_hex).collect()
    }

    /// Removes the unfinished files of killed runs, and returns their size in bytes.
    pub fn remove_abandoned(&self, dry_run: bool) -> u64 {
        let remove = |path: &Path| dry_run || fs::remove_file(path).is_ok();
        for path in self.scratch_files(LOCKS) {
            // Where locks do not work, a lock's file excludes nobody.
            if let Owner::Dead(_held) | Owner::Unknown(_held) = Owner::of(&path) {
                remove(&path);
            }
        }
        let freed = |path: PathBuf| {
            let Owner::Dead(file) = Owner::of(&path) else { return None };
            let bytes = file.metadata().ok()?.len();
            // A new, empty file may be one that its maker is about to lock.
            ((bytes > 0 || is_long_silent(&file)) && remove(&path)).then_some(bytes)
        };
        self.scratch_files(PARTIAL).chain(self.scratch_files(RUNS)).filter_map(freed).sum()
    }
}
