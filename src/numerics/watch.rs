//! Lets a caller follow work that runs on other threads, and stop it.
//!
//! A thread has a [`Watch`] only if its pool was given one. On any other, nothing here has an effect.

use std::cell::OnceCell;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};

use crate::numerics::array::lock;

thread_local! {
    static WATCH: OnceCell<Arc<Watch>> = const { OnceCell::new() };
}

/// What a caller shares with the threads that work for it.
#[derive(Default)]
pub struct Watch {
    is_stopped: AtomicBool,
    progress: Mutex<Progress>,
}

#[derive(Default)]
struct Progress {
    task: String,
    /// The latest result of a search.
    result: Option<String>,
    /// The latest number and residual of GMRES.
    iteration: Option<(usize, f64)>,
}

/// What a stopped thread unwinds with.
struct Stopped;

impl Watch {
    /// The calling thread's, for the threads that it starts.
    pub fn current() -> Option<Arc<Self>> {
        WATCH.with(|watch| watch.get().cloned())
    }

    /// Makes this the watch of the calling thread, for the rest of its life.
    pub fn adopt(self: &Arc<Self>) {
        WATCH.with(|watch| _ = watch.set(Arc::clone(self)));
    }

    /// Makes every watched thread unwind, silently, from its next checkpoint.
    pub fn stop(&self) {
        self.is_stopped.store(true, Ordering::Relaxed);
    }

    /// One line on what is being done.
    pub fn status(&self) -> String {
        let Progress { task, result, iteration } = &*lock(&self.progress);
        let step = iteration
            .map(|(number, residual)| format!(": iteration {number}, residual {residual:.0e}"));
        let result = result.as_ref().map(|result| format!("; so far {result}"));
        format!("{task}{}{}", step.unwrap_or_default(), result.unwrap_or_default())
    }
}

fn with_watch<T>(action: impl FnOnce(&Watch) -> T) -> Option<T> {
    WATCH.with(|watch| watch.get().map(|watch| action(watch)))
}

pub fn is_stopped() -> bool {
    with_watch(|watch| watch.is_stopped.load(Ordering::Relaxed)).unwrap_or(false)
}

/// A place at which work may be given up. Whatever outlives the work must be whole there.
pub fn checkpoint() {
    if is_stopped() {
        std::panic::resume_unwind(Box::new(Stopped));
    }
}

/// Says what is done from now on.
pub fn announce(task: impl FnOnce() -> String) {
    with_watch(|watch| {
        let mut progress = lock(&watch.progress);
        (progress.task, progress.iteration) = (task(), None);
    });
}

pub fn found(result: impl FnOnce() -> Option<String>) {
    with_watch(|watch| lock(&watch.progress).result = result());
}

pub fn iterated(number: usize, residual: f64) {
    with_watch(|watch| lock(&watch.progress).iteration = Some((number, residual)));
}

#[cfg(test)]
mod tests {
    use std::panic::catch_unwind;

    use super::*;

    #[test]
    fn only_a_watched_thread_is_followed_and_stopped() {
        let watch = Arc::new(Watch::default());
        watch.stop();
        let work = || {
            announce(|| "solving".to_owned());
            iterated(3, 2e-4);
            catch_unwind(checkpoint).is_ok()
        };
        assert!(work());
        assert_eq!(watch.status(), "");
        let watched = || {
            watch.adopt();
            work()
        };
        assert!(!std::thread::scope(|scope| scope.spawn(watched).join().unwrap()));
        assert_eq!(watch.status(), "solving: iteration 3, residual 2e-4");
    }
}
