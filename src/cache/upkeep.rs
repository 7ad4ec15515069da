//! Listing, verifying and removing the entries of every version.

use std::cmp::Reverse;
use std::collections::HashSet;
use std::fs::{self, DirEntry};
use std::io;
use std::path::{Path, PathBuf};
use std::time::{SystemTime, UNIX_EPOCH};

use super::entry::Reader;
use super::lock::lock_abandoned;
use super::store::{LOCKS, PARTIAL, RUNS};
use super::{Cache, Damage, Entry, Header, Key};

/// A file that has the place and the name of an entry. It may be damaged.
#[derive(Clone, Debug)]
pub struct Listing {
    pub path: PathBuf,
    pub fingerprint: String,
    pub bucket: String,
    pub key: Key,
    pub bytes: u64,
    pub last_used: SystemTime,
}

impl Listing {
    fn open(&self) -> Result<Reader, Damage> {
        let reader = Reader::open(&self.path)?;
        let is_in_place = reader.header.fingerprint == self.fingerprint;
        if is_in_place { Ok(reader) } else { Err(Damage::Misplaced) }
    }

    pub fn header(&self) -> Result<Header, Damage> {
        Ok(self.open()?.header)
    }

    pub fn verify(&self) -> Result<Header, Damage> {
        self.open()?.verify()
    }

    pub fn read(&self) -> Result<Entry, Damage> {
        self.open()?.read()
    }

    pub fn remove(&self) -> io::Result<()> {
        match fs::remove_file(&self.path) {
            Err(error) if error.kind() != io::ErrorKind::NotFound => Err(error),
            _ => Ok(()),
        }
    }
}

/// The folders, or else the plain files, in `folder`. Links are neither, so are never followed.
fn children(folder: &Path, folders: bool) -> impl Iterator<Item = DirEntry> + use<> {
    let is_wanted = move |item: &DirEntry| {
        item.file_type().is_ok_and(|kind| if folders { kind.is_dir() } else { kind.is_file() })
    };
    fs::read_dir(folder).into_iter().flatten().flatten().filter(is_wanted)
}

fn name(item: &DirEntry) -> String {
    item.file_name().to_string_lossy().into_owned()
}

fn modified(item: &DirEntry) -> SystemTime {
    item.metadata().and_then(|metadata| metadata.modified()).unwrap_or(UNIX_EPOCH)
}

impl Cache {
    /// The versions of the code that have written here, newest first.
    pub(super) fn fingerprints(&self) -> Vec<String> {
        let is_hex = |item: &DirEntry| name(item).bytes().all(|byte| byte.is_ascii_hexdigit());
        let mut folders: Vec<_> = children(&self.folder(), true).filter(is_hex).collect();
        folders.sort_by_cached_key(|item| (Reverse(modified(item)), name(item)));
        folders.iter().map(name).collect()
    }

    /// Every version's entries, in one bucket or in all, in the order of their paths.
    pub fn list(&self, only: Option<&str>) -> Vec<Listing> {
        let mut listings = Vec::new();
        for fingerprint in self.fingerprints() {
            let buckets = children(&self.folder().join(&fingerprint), true);
            for bucket in buckets.filter(|bucket| only.is_none_or(|only| only == name(bucket))) {
                let groups = children(&bucket.path(), true);
                let files = groups.flat_map(|group| children(&group.path(), false));
                listings.extend(files.filter_map(|file| {
                    let metadata = file.metadata().ok()?;
                    Some(Listing {
                        key: Key::from_hex(name(&file).strip_suffix(".entry")?)?,
                        path: file.path(),
                        fingerprint: fingerprint.clone(),
                        bucket: name(&bucket),
                        bytes: metadata.len(),
                        last_used: metadata.modified().ok()?,
                    })
                }));
            }
        }
        listings.sort_by(|a, b| a.path.as_os_str().cmp(b.path.as_os_str()));
        listings
    }

    fn temporary_files(&self, folder: &str) -> impl Iterator<Item = PathBuf> + use<> {
        let files = children(&self.folder().join(folder), false);
        files.filter(|file| name(file).ends_with(".tmp")).map(|file| file.path())
    }

    /// The keys that live runs are using.
    pub fn in_use(&self) -> HashSet<Key> {
        let live = self.temporary_files(RUNS).filter(|path| lock_abandoned(path).is_none());
        let pins: Vec<_> = live.filter_map(|path| fs::read_to_string(path).ok()).collect();
        pins.iter().flat_map(|pins| pins.lines()).filter_map(Key::from_hex).collect()
    }

    /// Removes the unfinished files of killed runs, and returns their size in bytes.
    pub fn remove_abandoned(&self, dry_run: bool) -> u64 {
        let remove = |path: PathBuf| {
            let locked = lock_abandoned(&path)?;
            // An empty file may be one that its maker is about to lock.
            let bytes = locked.metadata().ok().map(|file| file.len()).filter(|&bytes| bytes > 0);
            let is_lock = path.parent()?.ends_with(LOCKS);
            let is_removed =
                (bytes.is_some() || is_lock) && (dry_run || fs::remove_file(path).is_ok());
            bytes.filter(|_| is_removed)
        };
        let files = [LOCKS, PARTIAL, RUNS].into_iter().flat_map(|f| self.temporary_files(f));
        files.filter_map(remove).sum()
    }
}
