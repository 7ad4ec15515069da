//! The memory limits of Linux's control groups, by which containers and schedulers confine a job.
//!
//! `sysinfo` finds the limit of a nested group, but not the room that is left under it: it counts
//! either cached files as used, or none of a job's other steps.

use std::fs;
use std::path::Path;

/// The bytes that are left; `None` if no group limits this process.
pub fn room() -> Option<f64> {
    let membership = fs::read_to_string("/proc/self/cgroup").ok()?;
    least_room(Path::new("/sys/fs/cgroup"), &membership)
}

/// The least room left in any cgroup that holds the process. The kernel reclaims cached files
/// before it kills, so only anonymous memory counts as used.
fn least_room(mount: &Path, membership: &str) -> Option<f64> {
    let room_in_hierarchy = |line: &str| {
        let (controllers, group) = line.split_once(':')?.1.split_once(":/")?;
        let (root, limit, used) = match controllers {
            // Version 2 has one hierarchy, and version 1 one for each controller.
            "" => (mount.to_owned(), "memory.max", "anon "),
            "memory" => (mount.join("memory"), "memory.limit_in_bytes", "total_rss "),
            _ => return None,
        };
        let room = |group: &Path| {
            let read = |file| fs::read_to_string(root.join(group).join(file)).ok();
            let limit: f64 = read(limit)?.trim().parse().ok()?;
            let statistics = read("memory.stat").unwrap_or_default();
            let used = statistics.lines().find_map(|line| line.strip_prefix(used)?.parse().ok());
            Some(limit - used.unwrap_or(0.0))
        };
        Path::new(group).ancestors().filter_map(room).reduce(f64::min)
    };
    membership.lines().filter_map(room_in_hierarchy).reduce(f64::min)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_tightest_enclosing_cgroup_counts() {
        let mount = tempfile::tempdir().unwrap();
        for (file, text) in [
            ("job/memory.max", "1000\n"),
            ("job/memory.stat", "anon 100\nanon_thp 7\nfile 800\n"),
            ("job/step/memory.max", "max\n"),
            ("memory/memory.limit_in_bytes", "9223372036854771712\n"),
            ("memory/job/memory.limit_in_bytes", "500\n"),
        ] {
            let path = mount.path().join(file);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, text).unwrap();
        }
        assert_eq!(least_room(mount.path(), "0::/job/step\n"), Some(900.0));
        assert_eq!(least_room(mount.path(), "5:cpu:/\n4:memory:/job\n0::/\n"), Some(500.0));
        assert_eq!(least_room(mount.path(), "0::/\n"), None);
    }
}
