//! The limits that `ulimit -v` and `ulimit -d` set, as Linux reports them.
//!
//! These count the addresses that a process reserves, whether or not it ever uses them. Each thread
//! reserves a stack, an *arena* of glibc's allocator, and faer's workspace for matrix products, so
//! these come off the limit first.

use std::collections::HashMap;
use std::sync::LazyLock;
use std::{env, fs};

/// The variable by which glibc's allocator takes the most arenas to make, its first included.
pub const MOST_ARENAS: &str = "MALLOC_ARENA_MAX";
/// Bytes of addresses in each arena but the first: glibc's `HEAP_MAX_SIZE`.
const ARENA: f64 = (64 << 20) as f64;
/// Rust's default stack, with its guard pages and the stack for signals.
const STACK: f64 = 2.2e6;
/// For each thread that is asked for, one waits in the global pool, one in the scheduler and one in
/// a job's pool, while a fourth may help to assemble.
const POOLS: f64 = 4.0;
/// Bytes in the processor's last cache, if Linux does not give its size.
const USUAL_CACHE: f64 = 32e6;
/// The part of a limit that threads may take for themselves.
const THREADS_SHARE: f64 = 0.25;
/// The same for arenas, if their number can be chosen.
const ARENAS_SHARE: f64 = 0.05;
/// Addresses reserved for each byte in use: a growing array reserves ahead, and a heap has gaps.
const RESERVED_PER_USED: f64 = 1.2;

#[derive(Clone, Copy, PartialEq, Eq)]
enum ProcessLimit {
    /// `ulimit -v`: all addresses.
    AddressSpace,
    /// `ulimit -d`: those that can be written to, which an arena's unused part cannot.
    Data,
}

impl ProcessLimit {
    const ALL: [Self; 2] = [Self::AddressSpace, Self::Data];

    /// The bytes that are not yet reserved; `None` if there is no limit.
    fn left(self) -> Option<f64> {
        let (limit, reserved) = match self {
            Self::AddressSpace => ("Max address space", "VmSize:"),
            Self::Data => ("Max data size", "VmData:"),
        };
        let bytes = first_number("/proc/self/limits", limit)?;
        Some(bytes - 1024.0 * first_number("/proc/self/status", reserved)?)
    }

    /// The bytes that working with this many threads reserves.
    fn taken_by(self, threads: usize) -> f64 {
        let started = POOLS * threads as f64;
        let most_arenas = env::var(MOST_ARENAS).ok().and_then(|text| text.parse().ok());
        let most_arenas = most_arenas.filter(|&most| most >= 1.0).unwrap_or(f64::INFINITY);
        let arenas = if self == Self::AddressSpace { started.min(most_arenas - 1.0) } else { 0.0 };
        // The global pool multiplies no matrices, and a single thread needs no wider pools.
        let multiplying = if threads == 1 { 1.0 } else { started - threads as f64 };
        started * STACK + arenas * ARENA + multiplying * *PRODUCT_WORKSPACE
    }
}

/// A thread that multiplies matrices keeps twice the size of the last caches of all the cores.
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
    ProcessLimit::ALL.iter().any(|limit| limit.left().is_some())
}

/// The bytes that a run with this many threads can use; `None` if there is no limit.
pub fn room(threads: usize) -> Option<f64> {
    let room = |limit: ProcessLimit| Some(limit.left()? - limit.taken_by(threads));
    let least = ProcessLimit::ALL.into_iter().filter_map(room).reduce(f64::min)?;
    Some((least / RESERVED_PER_USED).max(0.0))
}

/// As many of the wanted threads as leave most of the limits to the work, and at least one.
pub fn threads_that_fit(wanted: usize) -> usize {
    let fitting = |limit: ProcessLimit| {
        let share = THREADS_SHARE * limit.left()?;
        Some((2..=wanted).rfind(|&threads| limit.taken_by(threads) <= share).unwrap_or(1))
    };
    ProcessLimit::ALL.into_iter().filter_map(fitting).min().unwrap_or(wanted)
}

/// A value for [`MOST_ARENAS`] that suits `ulimit -v`; `None` if there is no such limit.
pub fn arenas_that_fit() -> Option<usize> {
    Some(1 + (ARENAS_SHARE * ProcessLimit::AddressSpace.left()? / ARENA) as usize)
}
