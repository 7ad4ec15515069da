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

/// Should a run need more than was estimated under `ulimit`, Rust says that an allocation failed and
/// aborts. This makes that an ordinary failure, with no core dump.
pub fn fail_cleanly_under_ulimit() {
    #[cfg(unix)]
    if crate::machine::ulimit::is_set() {
        let (abort, failed) = (signal_hook::consts::SIGABRT, super::answer::Status::Failed as i32);
        let always = Arc::new(true.into());
        let _ = signal_hook::flag::register_conditional_shutdown(abort, failed, always);
    }
}
