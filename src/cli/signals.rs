//! Ctrl-C and its kin.
//!
//! Every result is in the cache from the moment it is finished, and the operating system releases
//! the locks, so there is nothing to wait for.

use std::sync::Arc;

use super::console::Console;

#[cfg(unix)]
pub fn listen(console: Arc<Console>) {
    use signal_hook::consts::{SIGINT, SIGTERM, SIGXFSZ};

    // Without a listener the process still stops, only without a word.
    let Ok(mut signals) = signal_hook::iterator::Signals::new([SIGINT, SIGTERM, SIGXFSZ]) else {
        return;
    };
    std::thread::spawn(move || {
        // Once SIGXFSZ is caught, a limit on file sizes is an ordinary failure to write.
        let Some(signal) = signals.forever().find(|&signal| signal != SIGXFSZ) else { return };
        // The message must not delay the end, even if nothing reads standard error.
        let (told, wait) = std::sync::mpsc::channel();
        std::thread::spawn(move || {
            console.end_progress();
            console.note("interrupted: the finished solves are cached, so run again to go on");
            told.send(())
        });
        let _ = wait.recv_timeout(std::time::Duration::from_millis(200));
        // Dying of the signal tells a calling shell to stop as well.
        let _ = signal_hook::low_level::emulate_default_handler(signal);
    });
}

#[cfg(not(unix))]
pub fn listen(_: Arc<Console>) {}
