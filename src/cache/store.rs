//! Reading and writing entries.

use std::collections::HashSet;
use std::fs::{self, File};
use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Mutex, Once, OnceLock, PoisonError};
use std::time::{Duration, SystemTime};

use tempfile::NamedTempFile;

use super::entry::Reader;
use super::lock::with_parents;
use super::{Claim, Damage, Draft, Entry, FINGERPRINT, Header, Key};

pub(super) const LOCKS: &str = "locks";
pub(super) const PARTIAL: &str = "partial";
pub(super) const RUNS: &str = "runs";

/// Data that a run does not need is checked all the same, up to this many bytes in all.
const SPARE_CHECKS: u64 = 128 << 20;
/// An entry's time of last use is right to within this, which spares most reads a write.
const USE_RESOLUTION: Duration = Duration::from_secs(3600);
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
    /// The locked list of the keys that this run is using.
    pins: OnceLock<NamedTempFile>,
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
        self.accepted = self.fingerprints();
        self.accepted.retain(|fingerprint| *fingerprint != self.fingerprint);
        self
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
        self.find(bucket, key, &self.accepted, Reader::read)
    }

    /// Never another version's entry.
    pub fn read_current(&self, bucket: &str, key: Key) -> Option<Entry> {
        self.find(bucket, key, &[], Reader::read)
    }

    fn find<T>(
        &self,
        bucket: &str,
        key: Key,
        others: &[String],
        read: impl Fn(Reader) -> Result<T, Damage>,
    ) -> Option<T> {
        std::iter::once(&self.fingerprint).chain(others).find_map(|fingerprint| {
            let path = self.path(fingerprint, bucket, key);
            let found = Reader::open(&path).and_then(|reader| {
                if reader.header.fingerprint != *fingerprint {
                    return Err(Damage::Misplaced);
                }
                self.note_use(key, &reader);
                read(reader)
            });
            found.inspect_err(|damage| self.note_damage(path, damage)).ok()
        })
    }

    /// From now on, reading an entry counts as using it, which `gc` goes by.
    pub fn count_uses(&self) {
        self.counts_uses.store(true, Ordering::Relaxed);
    }

    fn note_use(&self, key: Key, reader: &Reader) {
        self.pin([key]);
        let is_old = reader.modified.and_then(|time| time.elapsed().ok()) > Some(USE_RESOLUTION);
        if is_old && self.counts_uses.load(Ordering::Relaxed) {
            // It only guides `gc`, so it matters little if this fails.
            let _ = reader.file.get_ref().set_modified(SystemTime::now());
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
        if self.damaged.lock().unwrap_or_else(PoisonError::into_inner).insert(path) {
            (self.warn)(&message);
        }
    }

    /// Publishes an entry whole, or leaves the cache as it was.
    pub fn write(&self, draft: &Draft) -> Result<(), WriteError> {
        let write = || {
            let partial = self.locked_file(PARTIAL)?;
            let mut buffer = BufWriter::with_capacity(1 << 16, partial.as_file());
            draft.write(&self.fingerprint, &mut buffer)?;
            buffer.into_inner()?;
            if self.durable {
                partial.as_file().sync_data()?;
            }
            self.pin([draft.key]);
            let path = self.path(&self.fingerprint, draft.bucket, draft.key);
            with_parents(&path, || fs::rename(partial.path(), &path))?;
            partial.keep()?;
            Ok(())
        };
        write().map_err(|cause| WriteError { root: self.root.clone(), cause })
    }

    /// Finds out, before any work is done, whether entries can be written.
    pub fn check_writable(&self) -> Result<(), WriteError> {
        let trial = self.locked_file(PARTIAL).and_then(|file| file.as_file().write_all(b"\n"));
        trial.map_err(|cause| WriteError { root: self.root.clone(), cause })
    }

    /// A new file, removed when dropped. Its lock tells `gc` that its owner is alive.
    fn locked_file(&self, folder: &str) -> io::Result<NamedTempFile> {
        self.tagged.call_once(|| self.tag());
        // Made by hand, to have the usual permissions: a cache may be shared by a group.
        let open = |path: &Path| File::options().append(true).create_new(true).open(path);
        let mut builder = tempfile::Builder::new();
        builder.prefix("").suffix(".tmp").rand_bytes(16);
        let file = builder.make_in(self.folder().join(folder), |p| with_parents(p, || open(p)))?;
        // Some cluster file systems have no locks; `gc` then leaves all such files alone.
        let _ = file.as_file().lock();
        Ok(file)
    }

    /// Tells backup programs to skip the cache, but never a folder that holds a user's own files.
    fn tag(&self) {
        let ours = ["v1", "CACHEDIR.TAG", "README.md", "submissions"];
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
        if let Ok(file) = self.locked_file(RUNS) {
            self.pins.get_or_init(|| file);
        }
    }

    pub fn pin(&self, keys: impl IntoIterator<Item = Key>) {
        if let Some(pins) = self.pins.get() {
            let lines: String = keys.into_iter().map(|key| format!("{key}\n")).collect();
            let _ = pins.as_file().write_all(lines.as_bytes());
        }
    }

    /// `None` if another run is computing the entry, unless this waits for it.
    pub fn claim(&self, key: Key, wait: bool) -> Option<Claim> {
        let name = format!("{}-{key}.tmp", self.fingerprint);
        Claim::take(self.folder().join(LOCKS).join(name), wait)
    }

    /// The same folder, as another version of the code would see it.
    #[cfg(test)]
    pub fn seen_by_version(self, fingerprint: &str) -> Self {
        Self { fingerprint: fingerprint.to_owned(), ..self }
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use serde_json::json;

    use super::*;
    use crate::cache::Array;

    const VALUES: [f64; 3] = [1.0, -2.5, 1e-300];

    fn open(root: &Path) -> Cache {
        Cache::new(root, Box::new(|_| ()))
    }

    fn put(cache: &Cache, number: u32) -> Key {
        let parameters = json!({ "number": number });
        let key = Key::of("things", &parameters);
        let arrays = vec![Array::new("bytes", b"odd"), Array::new("values", &VALUES)];
        let (label, facts) = ("a\nthing".to_owned(), json!(null));
        cache.write(&Draft { bucket: "things", key, label, parameters, facts, arrays }).unwrap();
        key
    }

    #[test]
    fn an_entry_reads_back() {
        let folder = tempfile::tempdir().unwrap();
        let key = put(&open(folder.path()), 1);
        let entry = open(folder.path()).read("things", key).unwrap();
        assert_eq!(entry.array::<f64>("values").unwrap(), VALUES);
        assert_eq!(entry.array::<u32>("values"), None);
        assert_eq!(entry.header.parameters, json!({"number": 1}));
        assert!(folder.path().join("CACHEDIR.TAG").exists());
    }

    #[test]
    fn every_truncation_and_flipped_bit_is_noticed_and_reported_once() {
        let folder = tempfile::tempdir().unwrap();
        let warnings = Arc::new(AtomicU64::new(0));
        let count = Arc::clone(&warnings);
        let warn = move |_: &str| _ = count.fetch_add(1, Ordering::Relaxed);
        let cache = Cache::new(folder.path(), Box::new(warn));
        let key = put(&cache, 1);
        let path = cache.path(FINGERPRINT, "things", key);
        let sound = fs::read(&path).unwrap();
        for position in 0..sound.len() {
            let mut flipped = sound.clone();
            flipped[position] ^= 1 << (position % 8);
            for damaged in [&sound[..position], &flipped] {
                fs::remove_file(&path).unwrap();
                fs::write(&path, damaged).unwrap();
                assert!(cache.read("things", key).is_none(), "byte {position}");
                assert!(cache.header("things", key).is_none(), "byte {position}");
            }
        }
        assert_eq!(warnings.load(Ordering::Relaxed), 1);
    }

    #[test]
    fn another_version_is_read_only_when_accepted() {
        let folder = tempfile::tempdir().unwrap();
        let key = put(&open(folder.path()).seen_by_version("0123456789abcdef"), 1);
        assert!(open(folder.path()).read("things", key).is_none());
        let cache = open(folder.path()).accepting_stale();
        assert!(cache.is_stale(&cache.read("things", key).unwrap().header.fingerprint));
        assert!(cache.read_current("things", key).is_none());
    }

    #[test]
    fn a_claim_excludes_others_until_it_is_dropped() {
        let folder = tempfile::tempdir().unwrap();
        let (first, second) = (open(folder.path()), open(folder.path()));
        let key = Key::of_bytes(b"key");
        let claim = first.claim(key, false).unwrap();
        assert!(second.claim(key, false).is_none());
        drop(claim);
        assert!(second.claim(key, false).is_some());
    }

    #[test]
    fn a_live_run_pins_what_it_uses() {
        let folder = tempfile::tempdir().unwrap();
        let keeper = open(folder.path());
        let (read, _idle) = (put(&keeper, 1), put(&keeper, 2));
        let run = open(folder.path());
        run.start_run();
        run.read("things", read).unwrap();
        let written = put(&run, 3);
        assert_eq!(keeper.in_use(), HashSet::from([read, written]));
        assert!(keeper.remove_abandoned(false) == 0 && keeper.in_use().len() == 2);
        drop(run);
        assert!(keeper.in_use().is_empty());
    }
}
