//! Runs jobs side by side, within a number of threads and a limit on memory.
//!
//! Each job has a thread pool to itself. In a shared pool a thread that waits for part of one job
//! would start another, and could then wait for a lock that it holds itself.

use std::collections::VecDeque;
use std::sync::{Condvar, Mutex, PoisonError};

use rayon::{ThreadPool, ThreadPoolBuildError, ThreadPoolBuilder};

use crate::numerics::array::lock;
use crate::numerics::watch::Watch;

/// Seconds of work below which more threads gain nothing.
const SMALL: f64 = 0.02;

pub struct Job<'a> {
    /// Rough seconds on one core.
    pub cost: f64,
    /// Bytes at its peak.
    pub memory: f64,
    pub work: Box<dyn FnOnce() + Send + 'a>,
}

pub fn sort_costliest_first(jobs: &mut [Job]) {
    jobs.sort_by(|a, b| b.cost.total_cmp(&a.cost));
}

#[derive(Clone, Copy)]
pub struct Capacity {
    pub threads: usize,
    pub memory: f64,
}

struct Queue<'a> {
    capacity: Capacity,
    waiting: VecDeque<Job<'a>>,
    busy_threads: usize,
    busy_memory: f64,
    /// Of the jobs that are waiting or running.
    unfinished_cost: f64,
}

impl<'a> Queue<'a> {
    /// Starts the first job if there is room, and gives it threads. One thread for each job is
    /// the most efficient, so it gets more only if it would otherwise finish last, or if its
    /// memory keeps others out.
    fn start(&mut self) -> Option<(Job<'a>, usize)> {
        let job = self.waiting.front()?;
        let Capacity { threads, memory } = self.capacity;
        let side_by_side = (memory / job.memory).floor().max(1.0);
        let share = (job.cost / self.unfinished_cost).max(1.0 / side_by_side);
        let wanted = (share * threads as f64).ceil().min((job.cost / SMALL).ceil());
        let wanted = (wanted as usize).clamp(1, threads);
        let free = threads - self.busy_threads;
        let fits = 2 * free >= wanted && self.busy_memory + job.memory <= memory;
        if !fits && self.busy_threads > 0 {
            return None;
        }
        let given = wanted.min(free);
        self.busy_threads += given;
        self.busy_memory += job.memory;
        self.waiting.pop_front().map(|job| (job, given))
    }
}

/// Gives back what a job held, even if it panics.
struct Running<'a, 'j> {
    queue: &'a Mutex<Queue<'j>>,
    room: &'a Condvar,
    threads: usize,
    cost: f64,
    memory: f64,
}

impl Drop for Running<'_, '_> {
    fn drop(&mut self) {
        let mut queue = lock(self.queue);
        queue.busy_threads -= self.threads;
        queue.busy_memory -= self.memory;
        queue.unfinished_cost -= self.cost;
        self.room.notify_all();
    }
}

pub fn pool(threads: usize) -> Result<ThreadPool, ThreadPoolBuildError> {
    let watch = Watch::current();
    let inherit = move |_| watch.iter().for_each(Watch::adopt);
    ThreadPoolBuilder::new().num_threads(threads).start_handler(inherit).build()
}

/// Starts the jobs in the order given, which should be the costliest first, while `goes_on`.
pub fn run(
    jobs: Vec<Job>,
    capacity: Capacity,
    goes_on: &(dyn Fn() -> bool + Sync),
) -> Result<(), ThreadPoolBuildError> {
    let lanes = (0..capacity.threads.min(jobs.len())).map(|_| pool(1));
    let lanes = lanes.collect::<Result<Vec<_>, _>>()?;
    let unfinished_cost = jobs.iter().map(|job| job.cost).sum();
    let waiting = jobs.into();
    let queue = Queue { capacity, waiting, busy_threads: 0, busy_memory: 0.0, unfinished_cost };
    let queue = Mutex::new(queue);
    let room = Condvar::new();
    let next = || {
        let mut queue = lock(&queue);
        while !queue.waiting.is_empty() {
            match queue.start() {
                Some(started) => return Some(started),
                None => queue = room.wait(queue).unwrap_or_else(PoisonError::into_inner),
            }
        }
        None
    };
    let drain_queue = || {
        while let Some((Job { cost, memory, work }, threads)) = next() {
            let _running = Running { queue: &queue, room: &room, threads, cost, memory };
            match (threads > 1).then(|| pool(threads)) {
                _ if !goes_on() => {}
                Some(Ok(wide)) => wide.install(work),
                _ => work(),
            }
        }
    };
    std::thread::scope(|scope| {
        for lane in &lanes {
            scope.spawn(|| lane.install(drain_queue));
        }
    });
    Ok(())
}

#[cfg(test)]
mod tests {
    use std::sync::Barrier;
    use std::time::Duration;

    use super::*;

    /// Each job has a cost and a memory, and is given the latter.
    fn run_sized(sizes: &[(f64, f64)], capacity: Capacity, perform: &(dyn Fn(f64) + Sync)) {
        let job = |&(cost, memory)| Job { cost, memory, work: Box::new(move || perform(memory)) };
        run(sizes.iter().map(job).collect(), capacity, &|| true).unwrap();
    }

    /// The threads of each job, and the most threads and memory that were in use at once.
    fn observe(sizes: &[(f64, f64)], capacity: Capacity) -> (Vec<usize>, usize, f64) {
        let seen = Mutex::new((Vec::new(), 0, 0.0_f64));
        let now = Mutex::new((0, 0.0));
        let perform = |memory: f64| {
            let threads = rayon::current_num_threads();
            {
                let mut now = lock(&now);
                let mut seen = lock(&seen);
                *now = (now.0 + threads, now.1 + memory);
                seen.0.push(threads);
                (seen.1, seen.2) = (seen.1.max(now.0), seen.2.max(now.1));
            }
            std::thread::sleep(Duration::from_millis(2));
            let mut now = lock(&now);
            *now = (now.0 - threads, now.1 - memory);
        };
        run_sized(sizes, capacity, &perform);
        seen.into_inner().unwrap()
    }

    #[test]
    fn small_jobs_run_side_by_side() {
        // Each waits for the other three, so this ends only if four run at once.
        let together = Barrier::new(4);
        let perform = |_| {
            assert_eq!(rayon::current_num_threads(), 1);
            together.wait();
        };
        run_sized(&[(0.01, 1.0); 12], Capacity { threads: 4, memory: 100.0 }, &perform);
    }

    #[test]
    fn a_large_job_gets_every_thread() {
        let capacity = Capacity { threads: 4, memory: 100.0 };
        assert_eq!(observe(&[(100.0, 1.0), (0.01, 1.0)], capacity).0, [4, 1]);
        assert_eq!(observe(&[(1.0, 60.0); 8], capacity).0, [4; 8]);
    }

    #[test]
    fn limits_are_kept() {
        let sizes: Vec<_> = (0..60).map(|i| (60.0 - i as f64, (i * 37 % 90 + 1) as f64)).collect();
        let (each, threads, memory) = observe(&sizes, Capacity { threads: 5, memory: 100.0 });
        assert_eq!(each.len(), sizes.len());
        assert!(threads <= 5 && memory <= 100.0, "{threads} threads, memory {memory}");
    }
}
