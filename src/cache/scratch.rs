//! The files of a run in progress, and how `gc` tells them from those of a run that was killed.
//!
//! A run keeps each such file locked. Where it cannot, the file's name says which process owns it.
//! On the same machine `gc` then looks for that process; elsewhere it waits for a day of silence.

use std::fs::{self, File, TryLockError};
use std::io;
use std::path::Path;
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::thread;
use std::time::{Duration, SystemTime};

use tempfile::NamedTempFile;

use super::lock::{is_still_at, with_parents};

pub(super) const SUFFIX: &str = ".tmp";
/// The start of the name of a file that has no lock. Its machine and its process follow.
const UNLOCKED: &str = "unlocked-";
/// A live run touches its unlocked files this often.
const HEARTBEAT: Duration = Duration::from_secs(600);
/// After this long without a touch the owner is dead, even if the machines' clocks disagree.
const SILENCE: Duration = Duration::from_secs(24 * 3600);

/// A new file, which is removed when this is dropped, unless it has been published.
pub(super) struct ScratchFile {
    file: NamedTempFile,
    is_locked: bool,
    /// Dropping it ends the heartbeat.
    heartbeat: Option<Sender<()>>,
}

impl ScratchFile {
    pub fn create(folder: &Path) -> io::Result<Self> {
        // On Windows a lock would keep others from reading the file.
        if !cfg!(windows) {
            let file = create_named(folder, "")?;
            if file.as_file().lock().is_ok() {
                return Ok(Self { file, is_locked: true, heartbeat: None });
            }
        }
        let owner = format!("{UNLOCKED}{}-{}-", machine().unwrap_or_default(), std::process::id());
        Ok(Self { file: create_named(folder, &owner)?, is_locked: false, heartbeat: None })
    }

    /// For a file that may go unwritten for long: if it has no lock, this keeps touching it.
    pub fn kept_alive(mut self) -> Self {
        if !self.is_locked {
            let path = self.file.path().to_owned();
            let (alive, ended) = mpsc::channel();
            self.heartbeat = Some(alive);
            // Without the thread, the file is still safe for a day after each write.
            let _ = thread::Builder::new().spawn(move || {
                while ended.recv_timeout(HEARTBEAT) == Err(RecvTimeoutError::Timeout) {
                    let _ = touch(&path);
                }
            });
        }
        self
    }

    pub fn file(&self) -> &File {
        self.file.as_file()
    }

    /// Moves the file to `path`, in one step.
    pub fn publish(mut self, path: &Path) -> io::Result<()> {
        with_parents(path, || fs::rename(self.file.path(), path))?;
        self.file.disable_cleanup(true);
        Ok(())
    }
}

/// Opened by hand, to have the usual permissions: a cache may be shared by a group.
fn create_named(folder: &Path, prefix: &str) -> io::Result<NamedTempFile> {
    let open = |path: &Path| File::options().read(true).append(true).create_new(true).open(path);
    let mut builder = tempfile::Builder::new();
    builder.prefix(prefix).suffix(SUFFIX).rand_bytes(16);
    builder.make_in(folder, |path| with_parents(path, || open(path)))
}

/// Sets a file's time to now. Unix lets only its owner do so, and Windows only a writer.
pub(super) fn touch(path: &Path) -> io::Result<()> {
    File::options().write(true).open(path)?.set_modified(SystemTime::now())
}

/// Whether the process that made a file is still running.
pub(super) enum Owner {
    Alive,
    /// With the file, which nobody can lock anew while this is held.
    Dead(File),
    /// There is no lock to go by, and the process cannot be seen from here.
    Unknown(File),
}

impl Owner {
    pub fn of(path: &Path) -> Self {
        // A shared lock needs no right to write, so it serves for other users' files too.
        let Ok(file) = File::open(path) else { return Self::Alive };
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        let is_alive = match name.strip_prefix(UNLOCKED) {
            Some(owner) => is_running(owner),
            None => match file.try_lock_shared() {
                Ok(()) => Some(!is_still_at(path, &file).unwrap_or(false)),
                Err(TryLockError::WouldBlock) => Some(true),
                Err(TryLockError::Error(_)) => None,
            },
        };
        match is_alive {
            Some(true) => Self::Alive,
            Some(false) => Self::Dead(file),
            None if is_long_silent(&file) => Self::Dead(file),
            None => Self::Unknown(file),
        }
    }
}

pub(super) fn is_long_silent(file: &File) -> bool {
    let modified = file.metadata().and_then(|metadata| metadata.modified());
    modified.is_ok_and(|time| time.elapsed().is_ok_and(|silence| silence > SILENCE))
}

/// `owner` is "MACHINE-PROCESS-…". `None` if that is not this machine.
fn is_running(owner: &str) -> Option<bool> {
    let process = owner.strip_prefix(&machine()?)?.split('-').nth(1)?;
    Path::new("/proc").join(process).try_exists().ok()
}

/// A name for the processes that this one is sure to see: those of its user, in its container,
/// since the machine last started.
#[cfg(target_os = "linux")]
fn machine() -> Option<String> {
    use std::os::unix::fs::MetadataExt;

    let boot = fs::read_to_string("/proc/sys/kernel/random/boot_id").ok()?;
    let container = fs::read_link("/proc/self/ns/pid").ok()?;
    let user = fs::metadata("/proc/self").ok()?.uid();
    let hash = blake3::hash(format!("{boot} {} {user}", container.display()).as_bytes());
    Some(hash.to_hex()[..16].to_owned())
}

#[cfg(not(target_os = "linux"))]
fn machine() -> Option<String> {
    None
}
