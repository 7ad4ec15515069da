//! The limits that `ulimit -v` and `ulimit -d` set, as Linux reports them.
//!
//! They count the addresses that a process reserves, whether or not it ever uses them. Each thread
//! reserves many, so a margin for the threads comes off the limit first.

use std::collections::HashMap;
use std::sync::LazyLock;
use std::{env, fs, thread};

struct ProcessLimit {
    /// Its label in `/proc/self/limits`.
    name: &'static str,
    /// The label in `/proc/self/status` of what counts against it.
    usage: &'static str,
    /// The bytes that one thread may take of it.
    thread_margin: f64,
}

/// `ulimit -d` counts a thread's stack, and `ulimit -v` also the heap that the allocator sets aside.
const LIMITS: [ProcessLimit; 2] = [
    ProcessLimit { name: "Max data size", usage: "VmData:", thread_margin: 3e6 },
    ProcessLimit { name: "Max address space", usage: "VmSize:", thread_margin: 70e6 },
];
/// For each thread that is asked for, one waits in the global pool, one in the scheduler and one in
/// a job's pool, while a fourth may help to assemble.
const POOLS: usize = 4;
/// Bytes in the processor's last cache, if Linux does not give its size.
const USUAL_CACHE: f64 = 32e6;
/// The part of a limit that threads may take for themselves.
const THREADS_SHARE: f64 = 0.25;
/// Addresses reserved for each byte in use: a growing array reserves ahead, and a heap has gaps.
const RESERVED_PER_USED: f64 = 1.2;

impl ProcessLimit {
    /// The bytes that are not yet reserved; `None` if there is no limit.
    fn left(&self) -> Option<f64> {
        let bytes = first_number("/proc/self/limits", self.name)?;
        Some(bytes - 1024.0 * first_number("/proc/self/status", self.usage)?)
    }

    /// The bytes that working with this many threads reserves.
    fn margin(&self, threads: usize) -> f64 {
        let started = POOLS * threads + *POLARS_THREADS;
        // The global pool multiplies no matrices, and a single thread needs no wider pools.
        let multiplying = if threads == 1 { 1 } else { (POOLS - 1) * threads };
        started as f64 * self.thread_margin + multiplying as f64 * *PRODUCT_WORKSPACE
    }
}

/// polars starts a thread for each core, and only its variable can tell it otherwise.
static POLARS_THREADS: LazyLock<usize> = LazyLock::new(|| {
    let chosen = env::var("POLARS_MAX_THREADS").ok().and_then(|count| count.parse().ok());
    chosen.unwrap_or_else(|| thread::available_parallelism().map_or(1, usize::from))
});

/// A thread that multiplies matrices with faer keeps twice the size of the last caches of all the cores.
static PRODUCT_WORKSPACE: LazyLock<f64> = LazyLock::new(|| {
    let cores = fs::read_dir("/sys/devices/system/cpu").into_iter().flatten().flatten();
    let last_cache = |core: fs::DirEntry| {
        let read = |file| fs::read_to_string(core.path().join("cache/index3").join(file)).ok();
        let kibibytes: f64 = read("size")?.trim().strip_suffix('K')?.parse().ok()?;
        Some((read("shared_cpu_list")?, 1024.0 * kibibytes))
    };
    let caches: HashMap<_, _> = cores.filter_map(last_cache).collect();
    2.0 * caches.into_values().reduce(|a, b| a + b).unwrap_or(USUAL_CACHE)
});

/// The number that follows `label` in a file of `/proc`.
fn first_number(file: &str, label: &str) -> Option<f64> {
    let text = fs::read_to_string(file).ok()?;
    text.lines().find_map(|line| line.strip_prefix(label))?.split_whitespace().next()?.parse().ok()
}

pub fn is_set() -> bool {
    LIMITS.iter().any(|limit| limit.left().is_some())
}

/// The bytes that a run with this many threads can use; `None` if there is no limit.
pub fn room(threads: usize) -> Option<f64> {
    let room = |limit: &ProcessLimit| Some(limit.left()? - limit.margin(threads));
    let least = LIMITS.iter().filter_map(room).reduce(f64::min)?;
    Some((least / RESERVED_PER_USED).max(0.0))
}

/// As many of the wanted threads as leave most of the limits to the work, and at least one.
pub fn threads_that_fit(wanted: usize) -> usize {
    let fitting = |limit: &ProcessLimit| {
        let share = THREADS_SHARE * limit.left()?;
        Some((2..=wanted).rfind(|&threads| limit.margin(threads) <= share).unwrap_or(1))
    };
    LIMITS.iter().filter_map(fitting).min().unwrap_or(wanted)
}
