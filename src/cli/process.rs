//! What the operating system can do to the process: signals, and limits on its memory.

use std::sync::Arc;

use super::console::Console;

/// How long the parting message may take, even if nothing reads standard error.
#[cfg(unix)]
const PARTING: std::time::Duration = std::time::Duration::from_millis(200);

/// Ctrl-C and its kin end the process at once. Every result is in the cache from the moment it is
/// finished, and the operating system releases the locks, so there is nothing to wait for.
#[cfg(unix)]
pub fn listen_for_signals(console: Arc<Console>) {
    use signal_hook::consts::{SIGINT, SIGTERM, SIGXFSZ};

    // Without a listener the process still stops, only without a word.
    let stops = [SIGINT, SIGTERM].into_iter().filter(|&signal| is_heeded(signal));
    let Ok(mut signals) = signal_hook::iterator::Signals::new(stops.chain([SIGXFSZ])) else {
        return;
    };
    std::thread::spawn(move || {
        // Once SIGXFSZ is caught, a limit on file sizes is an ordinary failure to write.
        let Some(signal) = signals.forever().find(|&signal| signal != SIGXFSZ) else { return };
        let (told, wait) = std::sync::mpsc::channel();
        std::thread::spawn(move || {
            console.end_progress();
            console.note("interrupted: the finished solves are cached, so run again to go on");
            told.send(())
        });
        let _ = wait.recv_timeout(PARTING);
        // Dying of the signal tells a calling shell to stop as well.
        let _ = signal_hook::low_level::emulate_default_handler(signal);
    });
}

/// A shell starts a background job with SIGINT ignored, and a listener would undo that. Only Linux
/// tells safe code what is ignored, so elsewhere each signal is left as it was inherited.
#[cfg(unix)]
fn is_heeded(signal: i32) -> bool {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let mask = status.lines().find_map(|line| line.strip_prefix("SigIgn:"));
    let ignored = mask.and_then(|mask| u128::from_str_radix(mask.trim(), 16).ok());
    ignored.is_some_and(|ignored| ignored & (1 << (signal - 1)) == 0)
}

#[cfg(not(unix))]
pub fn listen_for_signals(_: Arc<Console>) {}

/// Under `ulimit`, glibc's arenas and the threads of polars could take all the addresses that there
/// are. Their numbers come from the environment, so this starts the program anew with ones that fit.
#[cfg(unix)]
pub fn adapt_to_ulimit() {
    use std::os::unix::process::CommandExt;
    use std::{env, process};

    use super::answer::Status;
    use crate::machine::ulimit;

    if !ulimit::is_set() {
        return;
    }
    let arenas = ulimit::arenas_that_fit().map(|count| (ulimit::MOST_ARENAS, count));
    let numbers = arenas.into_iter().chain([("POLARS_MAX_THREADS", 1)]);
    let unset = numbers.filter(|(name, _)| env::var_os(name).is_none());
    let unset: Vec<_> = unset.map(|(name, count)| (name, count.to_string())).collect();
    if !unset.is_empty()
        && let Ok(program) = env::current_exe()
        // If the program is Python, this tells it which environment it belongs to.
        && let Some(name) = env::args_os().next()
    {
        // This returns only if it fails, and then the arenas come off the limit.
        let _ = process::Command::new(program)
            .arg0(name)
            .args(env::args_os().skip(1))
            .envs(unset)
            .exec();
    }
    // Should an estimate be too low, Rust says that an allocation failed and aborts. That is
    // then an ordinary failure, with no core dump.
    let abort = signal_hook::consts::SIGABRT;
    let always = Arc::new(true.into());
    let _ = signal_hook::flag::register_conditional_shutdown(abort, Status::Failed as i32, always);
}

#[cfg(not(unix))]
pub fn adapt_to_ulimit() {}
