//! Runs the library's work on other threads, while the caller's waits without the GIL.
//!
//! The caller wakes to look for Ctrl-C, to show progress, and to call Python functions for the
//! workers, which never touch the interpreter. Rayon's global pool is not used, since it would have
//! no threads in the child of a `fork`.

use std::cell::OnceCell;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc::{Receiver, Sender, channel};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use fracscat::threads::{Watch, announce, available_threads};
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::errors::{of_panic, raised};

/// How often the caller looks for a signal, and shows progress.
const POLL_INTERVAL: Duration = Duration::from_millis(100);
/// How long it waits for stopped work to let go of its memory. After that it unwinds in the background.
const UNWINDING_WAIT: Duration = Duration::from_millis(300);
/// In bytes: that of a main thread.
const STACK: usize = 8 << 20;

/// 0 for all that are available.
static THREADS: AtomicUsize = AtomicUsize::new(0);
/// Kept from the last job, since starting threads takes as long as a small solve. It is locked only
/// with the GIL, so no `fork` finds it locked.
static IDLE: Mutex<Option<Workers>> = Mutex::new(None);

thread_local! {
    /// On a worker, the way to its caller.
    static CALLER: OnceCell<Sender<Message>> = const { OnceCell::new() };
}

enum Message {
    Callback(Box<dyn FnOnce(Python) -> PyResult<()> + Send>),
    Done,
}

/// A thread pool that does one job at a time, and the channel from its threads to the caller.
struct Workers {
    pool: ThreadPool,
    watch: Arc<Watch>,
    outbox: Sender<Message>,
    inbox: Receiver<Message>,
    /// As [`THREADS`] was.
    threads: usize,
    process: u32,
}

#[pyfunction]
pub fn set_threads(count: usize) {
    THREADS.store(count, Ordering::Relaxed);
}

/// Does the work. Its error, its panic or a signal becomes an exception.
pub fn run<T: Send + 'static>(
    py: Python,
    work: impl FnOnce() -> Result<T, fracscat::Error> + Send + 'static,
) -> PyResult<T> {
    let mut workers = Workers::acquire()?;
    let (result, outcome) = channel();
    let outbox = workers.outbox.clone();
    workers.pool.spawn(move || {
        announce(|| "working".to_owned());
        // Both sends fail if the caller has given up, and then nobody needs them.
        let _ = result.send(catch_unwind(AssertUnwindSafe(work)));
        let _ = outbox.send(Message::Done);
    });
    let mut display = None;
    let waited = workers.wait(py, &mut display);
    let closed = display.map_or(Ok(()), |display| display.call_method0("close").map(drop));
    if let Err(exception) = waited {
        workers.watch.stop();
        // Without its inbox, a worker that waits for a callback unwinds too.
        drop(workers);
        py.detach(move || drop(outcome.recv_timeout(UNWINDING_WAIT)));
        return Err(exception);
    }
    *IDLE.lock().unwrap_or_else(PoisonError::into_inner) = Some(workers);
    closed?;
    let outcome = outcome.recv().map_err(|lost| PyRuntimeError::new_err(lost.to_string()))?;
    outcome.map_err(|panic| of_panic(&*panic))?.map_err(raised)
}

/// From within a job, has the caller's thread do something in Python. An exception ends the job.
pub fn on_caller<T: Send + 'static>(
    callback: impl FnOnce(Python) -> PyResult<T> + Send + 'static,
) -> T {
    let (answer, reply) = channel();
    let message =
        Message::Callback(Box::new(move |py| callback(py).map(|value| _ = answer.send(value))));
    CALLER.with(|caller| drop(caller.get().map(|caller| caller.send(message))));
    reply.recv().unwrap_or_else(|_| resume_unwind(Box::new("a Python function gave no answer")))
}

impl Workers {
    fn acquire() -> PyResult<Self> {
        let threads = THREADS.load(Ordering::Relaxed);
        let process = std::process::id();
        match IDLE.lock().unwrap_or_else(PoisonError::into_inner).take() {
            // After a `fork` its threads are in the parent only, and dropping it could wait on their locks.
            Some(workers) if workers.process != process => std::mem::forget(workers),
            Some(workers) if workers.threads == threads => return Ok(workers),
            Some(_) | None => {}
        }
        let watch = Arc::new(Watch::default());
        let (outbox, inbox) = channel();
        let (shared_watch, shared_outbox) = (Arc::clone(&watch), outbox.clone());
        let pool = ThreadPoolBuilder::new()
            .num_threads(if threads == 0 { available_threads() } else { threads })
            .stack_size(STACK)
            .start_handler(move |_| {
                shared_watch.adopt();
                CALLER.with(|caller| _ = caller.set(shared_outbox.clone()));
            })
            .build()
            .map_err(|cause| PyRuntimeError::new_err(format!("cannot start threads: {cause}")))?;
        Ok(Self { pool, watch, outbox, inbox, threads, process })
    }

    /// Waits for the end of the job. The `display` of its progress is made at the first poll.
    fn wait<'py>(
        &mut self,
        py: Python<'py>,
        display: &mut Option<Bound<'py, PyAny>>,
    ) -> PyResult<()> {
        let mut polled = Instant::now();
        loop {
            let inbox = &mut self.inbox;
            match py.detach(move || inbox.recv_timeout(POLL_INTERVAL)) {
                Ok(Message::Done) => return Ok(()),
                Ok(Message::Callback(callback)) => callback(py)?,
                Err(_) => {}
            }
            if polled.elapsed() >= POLL_INTERVAL {
                polled = Instant::now();
                py.check_signals()?;
                let display = match display {
                    Some(display) => display,
                    None => {
                        display.insert(py.import("fracscat._progress")?.call_method0("Display")?)
                    }
                };
                display.call_method1("show", (self.watch.status(),))?;
            }
        }
    }
}
