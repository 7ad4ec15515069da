//! How many threads and how much memory a run may use.

pub mod allocator;
mod cgroup;
mod slurm;
pub mod ulimit;

/// The bytes that are available, within the limits of the process, its cgroups and its Slurm job.
pub fn available_memory() -> f64 {
    let mut system = sysinfo::System::new();
    system.refresh_memory_specifics(sysinfo::MemoryRefreshKind::nothing().with_ram());
    let memory = [system.total_memory(), system.used_memory(), system.available_memory()];
    let machine = Some(unclaimed(std::env::consts::OS, memory) as f64).filter(|&bytes| bytes > 0.0);
    let limits = [machine, cgroup::room(), slurm::memory(), ulimit::room(available_threads())];
    limits.into_iter().flatten().fold(f64::INFINITY, f64::min)
}

/// The bytes that no program holds. What macOS calls available includes the active pages of all
/// programs, since it could compress them.
fn unclaimed(system: &str, [total, used, available]: [u64; 3]) -> u64 {
    if system == "macos" { total.saturating_sub(used) } else { available }
}

/// The cores that the process may use, within its limits and those of its Slurm job.
pub fn available_threads() -> usize {
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    ulimit::threads_that_fit(slurm::cores().map_or(cores, |allocated| cores.min(allocated)))
}

/// How to get more memory, for the end of a refusal.
pub fn how_to_raise_memory() -> &'static str {
    if ulimit::is_set() {
        "raise `ulimit -v` or `-d`, and `--max-memory` if you gave it"
    } else {
        "raise `--max-memory` if the machine has more"
    }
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
    fn the_memory_of_other_programs_is_not_available() {
        assert_eq!(unclaimed("macos", [16, 11, 13]), 5);
        assert_eq!(unclaimed("linux", [16, 11, 4]), 4);
    }

    #[test]
    fn sizes_read_naturally() {
        let sizes = [0.0, 999.7, 1.5e9, 250e6, 3e30].map(describe_bytes);
        assert_eq!(sizes, ["0 B", "1.0 kB", "1.5 GB", "250 MB", "3.0e30 B"]);
    }
}
