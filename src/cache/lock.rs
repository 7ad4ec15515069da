//! Locks that the operating system holds, so that a killed run leaves none behind.

use std::fs::{self, File, TryLockError};
use std::io;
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
            Err(TryLockError::Error(_)) => Some(Self { held: None }),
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
        let open = || File::options().append(true).read(true).create(true).open(path);
        let file = with_parents(path, open).map_err(TryLockError::Error)?;
        if wait { file.lock().map_err(TryLockError::Error) } else { file.try_lock() }?;
        // The last holder removes the file, and a lock on a removed file excludes nobody.
        if is_still_at(path, &file).map_err(TryLockError::Error)? {
            return Ok(file);
        }
    }
}

fn is_still_at(path: &Path, file: &File) -> io::Result<bool> {
    match Handle::from_path(path) {
        Ok(handle) => Ok(handle == Handle::from_file(file.try_clone()?)?),
        Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(false),
        Err(error) => Err(error),
    }
}

/// Locks a file that no live process holds. `None` if one does, or might.
pub(super) fn lock_abandoned(path: &Path) -> Option<File> {
    let file = File::options().read(true).append(true).open(path).ok()?;
    (file.try_lock().is_ok() && is_still_at(path, &file).ok()?).then_some(file)
}

/// Runs `create`, and once more after making the folders above `path` if they are missing.
pub(super) fn with_parents<T>(path: &Path, create: impl Fn() -> io::Result<T>) -> io::Result<T> {
    match (create(), path.parent()) {
        (Err(error), Some(parent)) if error.kind() == io::ErrorKind::NotFound => {
            fs::create_dir_all(parent)?;
            create()
        }
        (result, _) => result,
    }
}
