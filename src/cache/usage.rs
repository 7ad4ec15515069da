//! When each entry was last used, which `gc` goes by.
//!
//! That is the time of the entry's file. But only the owner of a file may set its time, so another
//! user writes a mark beside it, `KEY.used`, and the later of the two times counts.

use std::fs;
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use super::scratch::touch;

/// The time of last use is right to within this, which spares most reads a write.
const RESOLUTION: Duration = Duration::from_secs(3600);

fn mark(entry: &Path) -> PathBuf {
    entry.with_extension("used")
}

/// `modified` is the time of the entry's own file.
pub(super) fn last_used(entry: &Path, modified: SystemTime) -> SystemTime {
    let marked = fs::metadata(mark(entry)).and_then(|metadata| metadata.modified());
    marked.map_or(modified, |marked| marked.max(modified))
}

/// In a cache that cannot be written this does nothing.
pub(super) fn record_use(entry: &Path, modified: SystemTime) {
    let is_recent = |time: SystemTime| time.elapsed().unwrap_or_default() <= RESOLUTION;
    if is_recent(modified) || is_recent(last_used(entry, modified)) || touch(entry).is_ok() {
        return;
    }
    // The old mark may be a third user's, which can be replaced but not written to.
    forget(entry);
    let _ = fs::write(mark(entry), "\n");
}

pub(super) fn forget(entry: &Path) {
    // Most entries have no mark.
    let _ = fs::remove_file(mark(entry));
}
