//! Reading and writing entries.

use std::collections::HashSet;
use std::fs;
use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Mutex, Once, OnceLock};

use super::entry::{Damage, Draft, Entry, EntryReader, Header};
use super::key::Key;
use super::listing::{self, Listing};
use super::lock::{Claim, with_parents};
use super::scratch::{self, ScratchFile};
use super::usage::record_use;
use crate::numerics::array::lock;

/// The hash of everything in this build that can change a number; see `fingerprint/`.
pub const FINGERPRINT: &str = env!("FRACSCAT_FINGERPRINT");

// The folders for the files of runs in progress.
pub(super) const LOCKS: &str = "locks";
pub(super) const PARTIAL: &str = "partial";
pub(super) const RUNS: &str = "runs";

/// Data that a run does not need is checked all the same, up to this many bytes in all.
const SPARE_CHECKS: u64 = 128 << 20;
const WRITE_BUFFER: usize = 64 << 10;
/// The first line is fixed by the Cache Directory Tagging Specification.
const TAG: &str = "Signature: 8a477f597d28d172789f06886806bc55\n\
    # This folder is a cache of fracscat. See https://bford.info/cachedir/\n";

#[derive(Debug, thiserror::Error)]
#[error("cannot write to the cache {}: {}", .root.display(), explain(.cause))]
pub struct WriteError {
    root: PathBuf,
    cause: io::Error,
}

fn explain(cause: &io::Error) -> String {
    match cause.kind() {
        ErrorKind::StorageFull | ErrorKind::QuotaExceeded | ErrorKind::FileTooLarge => {
            format!("{cause}; the disk or your quota is full, and `fracscat cache gc` frees space")
        }
        _ => format!("{cause}; `--cache` names another folder"),
    }
}

/// A cache folder. Nothing is made in it until something is written.
pub struct Cache {
    root: PathBuf,
    fingerprint: String,
    warn: Box<dyn Fn(&str) + Send + Sync>,
    /// Other versions' fingerprints, newest first, if their entries are accepted.
    accepted: Vec<String>,
    durable: bool,
    tagged: Once,
    damaged: Mutex<HashSet<PathBuf>>,
    spare_checks: AtomicU64,
    counts_uses: AtomicBool,
    /// The list of the keys that this run is using.
    pins: OnceLock<ScratchFile>,
}

impl Cache {
    /// `warn` is told once of each damaged entry.
    pub fn new(root: &Path, warn: Box<dyn Fn(&str) + Send + Sync>) -> Self {
        Self {
            root: root.to_owned(),
            fingerprint: FINGERPRINT.to_owned(),
            warn,
            accepted: Vec::new(),
            durable: false,
            tagged: Once::new(),
            damaged: Mutex::default(),
            spare_checks: AtomicU64::new(SPARE_CHECKS),
            counts_uses: AtomicBool::new(false),
            pins: OnceLock::new(),
        }
    }

    /// Reads other versions' entries where this version has none.
    pub fn accepting_stale(mut self) -> Self {
        self.accepted = self.stale_fingerprints();
        self
    }

    /// Whether there is another version whose entries are read.
    pub fn accepts_stale(&self) -> bool {
        !self.accepted.is_empty()
    }

    fn stale_fingerprints(&self) -> Vec<String> {
        let mut fingerprints = listing::fingerprints(&self.folder());
        fingerprints.retain(|fingerprint| self.is_stale(fingerprint));
        fingerprints
    }

    /// Waits for each entry to reach the disk. Network file systems report a full one only then.
    pub fn durable(self) -> Self {
        Self { durable: true, ..self }
    }

    pub fn root(&self) -> &Path {
        &self.root
    }

    pub fn is_stale(&self, fingerprint: &str) -> bool {
        fingerprint != self.fingerprint
    }

    pub(super) fn folder(&self) -> PathBuf {
        self.root.join("v1")
    }

    fn path(&self, fingerprint: &str, bucket: &str, key: Key) -> PathBuf {
        self.folder().join(fingerprint).join(bucket).join(format!("{key:.2}/{key}.entry"))
    }

    /// Every version's entries, in one bucket or in all, in the order of their paths.
    pub fn list(&self, bucket: Option<&str>) -> Vec<Listing> {
        listing::list(&self.folder(), &listing::fingerprints(&self.folder()), bucket)
    }

    /// The other versions' entries in a bucket, whether or not they are accepted.
    pub fn list_stale(&self, bucket: &str) -> Vec<Listing> {
        listing::list(&self.folder(), &self.stale_fingerprints(), Some(bucket))
    }

    /// An entry's header, for when its arrays are not needed.
    pub fn header(&self, bucket: &str, key: Key) -> Option<Header> {
        self.find(bucket, key, &self.accepted, |reader| {
            let spend = |left: u64| left.checked_sub(reader.data_bytes);
            match self.spare_checks.fetch_update(Ordering::Relaxed, Ordering::Relaxed, spend) {
                Ok(_) => reader.verify(),
                Err(_) => Ok(reader.header),
            }
        })
    }

    pub fn read(&self, bucket: &str, key: Key) -> Option<Entry> {
        self.find(bucket, key, &self.accepted, EntryReader::read)
    }

    /// Reads an entry of this version, even if stale ones are accepted.
    pub fn read_current(&self, bucket: &str, key: Key) -> Option<Entry> {
        self.find(bucket, key, &[], EntryReader::read)
    }

    fn find<T>(
        &self,
        bucket: &str,
        key: Key,
        others: &[String],
        read: impl Fn(EntryReader) -> Result<T, Damage>,
    ) -> Option<T> {
        std::iter::once(&self.fingerprint).chain(others).find_map(|fingerprint| {
            let path = self.path(fingerprint, bucket, key);
            let found = EntryReader::open(&path, fingerprint).and_then(|reader| {
                self.note_use(key, &path, &reader);
                read(reader)
            });
            found.inspect_err(|damage| self.note_damage(path, damage)).ok()
        })
    }

    /// From now on, reading an entry counts as using it, which `gc` goes by.
    pub fn count_uses(&self) {
        self.counts_uses.store(true, Ordering::Relaxed);
    }

    fn note_use(&self, key: Key, path: &Path, reader: &EntryReader) {
        self.pin([key]);
        if let Some(modified) = reader.modified
            && self.counts_uses.load(Ordering::Relaxed)
        {
            record_use(path, modified);
        }
    }

    fn note_damage(&self, path: PathBuf, damage: &Damage) {
        if damage.is_absence() {
            return;
        }
        let message = format!(
            "the cache entry {} is damaged ({damage}) and will be recomputed",
            path.display()
        );
        if lock(&self.damaged).insert(path) {
            (self.warn)(&message);
        }
    }

    /// Publishes an entry whole, or leaves the cache as it was.
    pub fn write(&self, draft: &Draft) -> Result<(), WriteError> {
        let write = || {
            let partial = self.scratch_file(PARTIAL)?;
            let mut buffer = BufWriter::with_capacity(WRITE_BUFFER, partial.file());
            draft.write(&self.fingerprint, &mut buffer)?;
            buffer.into_inner()?;
            if self.durable {
                partial.file().sync_data()?;
            }
            self.pin([draft.key]);
            partial.publish(&self.path(&self.fingerprint, draft.bucket, draft.key))
        };
        write().map_err(|cause| WriteError { root: self.root.clone(), cause })
    }

    /// Finds out, before any work is done, whether entries can be written.
    pub fn check_writable(&self) -> Result<(), WriteError> {
        let trial = self.scratch_file(PARTIAL).and_then(|trial| trial.file().write_all(b"\n"));
        trial.map_err(|cause| WriteError { root: self.root.clone(), cause })
    }

    fn scratch_file(&self, folder: &str) -> io::Result<ScratchFile> {
        self.tagged.call_once(|| self.tag());
        ScratchFile::create(&self.folder().join(folder))
    }

    /// Tells backup programs to skip the cache, but never a folder that holds a user's own files.
    fn tag(&self) {
        let ours = ["v1", "CACHEDIR.TAG", "README.md", "arrays", "submissions"];
        let mut present = fs::read_dir(&self.root).into_iter().flatten().flatten();
        let is_ours = present.all(|item| ours.iter().any(|name| item.file_name() == *name));
        let path = if is_ours { self.root.clone() } else { self.folder() }.join("CACHEDIR.TAG");
        if !fs::metadata(&path).is_ok_and(|tag| tag.len() > 0) {
            // If this fails then so will the entry, and that is reported.
            let _ = with_parents(&path, || fs::write(&path, TAG));
        }
    }

    /// From now until this is dropped, `gc` keeps every entry that is read, written or pinned.
    pub fn start_run(&self) {
        // Nobody can collect from a cache that cannot be written.
        if let Ok(file) = self.scratch_file(RUNS) {
            self.pins.get_or_init(|| file.kept_alive());
        }
    }

    pub fn pin(&self, keys: impl IntoIterator<Item = Key>) {
        if let Some(pins) = self.pins.get() {
            let lines: String = keys.into_iter().map(|key| format!("{key}\n")).collect();
            let _ = pins.file().write_all(lines.as_bytes());
        }
    }

    /// `None` if another run is computing the entry, unless this waits for it.
    pub fn claim(&self, key: Key, wait: bool) -> Option<Claim> {
        let name = format!("{}-{key}{}", self.fingerprint, scratch::SUFFIX);
        Claim::take(self.folder().join(LOCKS).join(name), wait)
    }

    /// The same folder, as another version of the code would see it.
    #[cfg(test)]
    pub fn seen_by_version(self, fingerprint: &str) -> Self {
        Self { fingerprint: fingerprint.to_owned(), ..self }
    }
}
