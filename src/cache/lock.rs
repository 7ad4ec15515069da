//! Claims on entries. The operating system holds their locks, so a killed run leaves none behind.

use std::fs::{self, File, TryLockError};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use same_file::Handle;

/// The sole right to compute an entry, until this is dropped.
pub struct Claim {
    /// `None` where nothing can be locked, as in a read-only cache. Writes are safe regardless.
    held: Option<(PathBuf, File)>,
}

impl Claim {
    /// `None` if another holds the lock and `wait` is false.
    pub(super) fn take(path: PathBuf, wait: bool) -> Option<Self> {
        match lock(&path, wait) {
            Ok(file) => Some(Self { held: Some((path, file)) }),
            Err(TryLockError::WouldBlock) => None,
            Err(TryLockError::Error(_)) => {
                // Some cluster file systems have no locks, and these files would pile up there.
                let _ = fs::remove_file(path);
                Some(Self { held: None })
            }
        }
    }
}

impl Drop for Claim {
    fn drop(&mut self) {
        if let Some((path, _still_locked)) = &self.held {
            // A file that stays is harmless: only the lock on it counts.
            let _ = fs::remove_file(path);
        }
    }
}

fn lock(path: &Path, wait: bool) -> Result<File, TryLockError> {
    loop {
        let file = open_to_lock(path).map_err(TryLockError::Error)?;
        if wait { file.lock().map_err(TryLockError::Error) } else { file.try_lock() }?;
        // The last holder removes the file, and a lock on a removed file excludes nobody.
        if is_still_at(path, &file).map_err(TryLockError::Error)? {
            return Ok(file);
        }
    }
}

/// NFS locks only a file that is open for writing. Another user's file may not allow that, but a
/// local file system locks it all the same.
fn open_to_lock(path: &Path) -> io::Result<File> {
    let open = || File::options().read(true).write(true).create(true).truncate(false).open(path);
    match with_parents(path, open) {
        Err(error) if error.kind() == ErrorKind::PermissionDenied => File::open(path),
        result => result,
    }
}

pub(super) fn is_still_at(path: &Path, file: &File) -> io::Result<bool> {
    match Handle::from_path(path) {
        Ok(handle) => Ok(handle == Handle::from_file(file.try_clone()?)?),
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(false),
        Err(error) => Err(error),
    }
}

/// Runs `create`, and once more after making the folders above `path` if they are missing.
pub(super) fn with_parents<T>(path: &Path, create: impl Fn() -> io::Result<T>) -> io::Result<T> {
    match (create(), path.parent()) {
        (Err(error), Some(parent)) if error.kind() == ErrorKind::NotFound => {
            fs::create_dir_all(parent)?;
            create()
        }
        (result, _) => result,
    }
}
