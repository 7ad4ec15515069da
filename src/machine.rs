//! How many threads and how much memory a run may use.

use std::fs;
use std::path::Path;

/// The bytes that are available, within the limits of the process's cgroups and Slurm job.
pub fn available_memory() -> f64 {
    let mut system = sysinfo::System::new();
    system.refresh_memory_specifics(sysinfo::MemoryRefreshKind::nothing().with_ram());
    let machine = Some(system.available_memory() as f64).filter(|&bytes| bytes > 0.0);
    let membership = fs::read_to_string("/proc/self/cgroup").unwrap_or_default();
    let cgroups = cgroup_room(Path::new("/sys/fs/cgroup"), &membership);
    machine.into_iter().chain(cgroups).chain(slurm_allocation()).fold(f64::INFINITY, f64::min)
}

pub fn available_threads() -> usize {
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    let allocated = slurm("SLURM_CPUS_PER_TASK").or_else(|| slurm("SLURM_CPUS_ON_NODE"));
    allocated.map_or(cores, |allocated| cores.min(allocated as usize))
}

fn slurm(variable: &str) -> Option<f64> {
    std::env::var(variable).ok()?.parse().ok().filter(|&number| number >= 1.0)
}

/// Slurm may enforce this by polling, with no cgroup.
fn slurm_allocation() -> Option<f64> {
    let by_cpu = || Some(slurm("SLURM_MEM_PER_CPU")? * slurm("SLURM_CPUS_ON_NODE")?);
    let mebibytes = slurm("SLURM_MEM_PER_NODE").or_else(by_cpu)?;
    // A cluster that does not count memory says that each node has 1 MiB.
    (mebibytes > 1.0).then_some(mebibytes * 1024.0 * 1024.0)
}

/// The least room left in any cgroup that holds the process. The kernel reclaims cached files
/// before it kills, so only anonymous memory counts as used.
fn cgroup_room(mount: &Path, membership: &str) -> Option<f64> {
    let room_in_hierarchy = |line: &str| {
        let (controllers, group) = line.split_once(':')?.1.split_once(":/")?;
        let (root, limit, used) = match controllers {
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

/// Such as "1.5 GB", in powers of 1000.
pub fn describe_bytes(bytes: f64) -> String {
    let units = ["B", "kB", "MB", "GB", "TB", "PB", "EB"];
    let unit = (0..units.len()).find(|&power| bytes < 999.5 * 1e3_f64.powi(power as i32));
    let Some(power) = unit else { return format!("{bytes:.1e} B") };
    let amount = bytes / 1e3_f64.powi(power as i32);
    let decimals = usize::from(power > 0 && amount < 99.95);
    format!("{amount:.decimals$} {}", units[power])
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
        assert_eq!(cgroup_room(mount.path(), "0::/job/step\n"), Some(900.0));
        assert_eq!(cgroup_room(mount.path(), "5:cpu:/\n4:memory:/job\n0::/\n"), Some(500.0));
        assert_eq!(cgroup_room(mount.path(), "0::/\n"), None);
    }

    #[test]
    fn sizes_read_naturally() {
        let sizes = [0.0, 999.7, 1.5e9, 250e6, 3e30].map(describe_bytes);
        assert_eq!(sizes, ["0 B", "1.0 kB", "1.5 GB", "250 MB", "3.0e30 B"]);
    }
}
