//! The entries of every version, as their folders list them.

use std::cmp::Reverse;
use std::fs::{self, DirEntry};
use std::io;
use std::path::{Path, PathBuf};
use std::time::{SystemTime, UNIX_EPOCH};

use super::entry::{Damage, Entry, EntryReader, Header};
use super::key::Key;
use super::usage;
use crate::numerics::array::sort_by;

/// A file that has the place and the name of an entry. It may be damaged.
pub struct Listing {
    pub path: PathBuf,
    pub fingerprint: String,
    pub bucket: String,
    pub key: Key,
    pub bytes: u64,
    pub last_used: SystemTime,
}

impl Listing {
    pub fn header(&self) -> Result<Header, Damage> {
        Ok(EntryReader::open(&self.path, &self.fingerprint)?.header)
    }

    pub fn verify(&self) -> Result<Header, Damage> {
        EntryReader::open(&self.path, &self.fingerprint)?.verify()
    }

    pub fn read(&self) -> Result<Entry, Damage> {
        EntryReader::open(&self.path, &self.fingerprint)?.read()
    }

    pub fn remove(&self) -> io::Result<()> {
        match fs::remove_file(&self.path) {
            Err(error) if error.kind() != io::ErrorKind::NotFound => return Err(error),
            Ok(()) | Err(_) => usage::forget(&self.path),
        }
        Ok(())
    }
}

/// What `folder` holds of one type. A link is neither a file nor a folder, so is never followed.
pub(super) fn children(
    folder: &Path,
    has_type: fn(&fs::FileType) -> bool,
) -> impl Iterator<Item = DirEntry> + use<> {
    let is_wanted = move |item: &DirEntry| item.file_type().is_ok_and(|kind| has_type(&kind));
    fs::read_dir(folder).into_iter().flatten().flatten().filter(is_wanted)
}

fn subfolders(folder: &Path) -> impl Iterator<Item = DirEntry> + use<> {
    children(folder, fs::FileType::is_dir)
}

pub(super) fn name(item: &DirEntry) -> String {
    item.file_name().to_string_lossy().into_owned()
}

/// The versions of the code that have written in `folder`, newest first.
pub(super) fn fingerprints(folder: &Path) -> Vec<String> {
    let is_hex = |item: &DirEntry| name(item).bytes().all(|byte| byte.is_ascii_hexdigit());
    let modified = |item: &DirEntry| item.metadata().and_then(|metadata| metadata.modified());
    let age = |item: DirEntry| (Reverse(modified(&item).unwrap_or(UNIX_EPOCH)), name(&item));
    let mut versions: Vec<_> = subfolders(folder).filter(is_hex).map(age).collect();
    sort_by(&mut versions, Ord::cmp);
    versions.into_iter().map(|(_, name)| name).collect()
}

/// The entries of these versions, in one bucket or in all, in the order of their paths.
pub(super) fn list(folder: &Path, fingerprints: &[String], only: Option<&str>) -> Vec<Listing> {
    let mut listings = Vec::new();
    for fingerprint in fingerprints {
        let buckets = subfolders(&folder.join(fingerprint));
        for bucket in buckets.filter(|bucket| only.is_none_or(|only| only == name(bucket))) {
            let groups = subfolders(&bucket.path());
            let files = groups.flat_map(|group| children(&group.path(), fs::FileType::is_file));
            listings.extend(files.filter_map(|file| {
                let metadata = file.metadata().ok()?;
                Some(Listing {
                    key: Key::from_hex(name(&file).strip_suffix(".entry")?)?,
                    path: file.path(),
                    fingerprint: fingerprint.clone(),
                    bucket: name(&bucket),
                    bytes: metadata.len(),
                    last_used: usage::last_used(&file.path(), metadata.modified().ok()?),
                })
            }));
        }
    }
    sort_by(&mut listings, |a, b| a.path.as_os_str().cmp(b.path.as_os_str()));
    listings
}
