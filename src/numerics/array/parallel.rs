//! Parallel loops over ordinary iterators, on the current rayon pool.
//!
//! Each of rayon's own parallel loops compiles another copy of its scheduler. These share one. An item
//! costs a lock and a call, so it should be worth a microsecond or more: take small ones in chunks.

use std::sync::Mutex;

use rayon::prelude::*;

/// A loop is split into at least this many tasks, if it has the items, since their sizes may differ.
const LEAST_TASKS: usize = 64;

pub fn for_each<T: Send>(items: impl IntoIterator<Item = T>, work: impl Fn(T) + Sync) {
    let slots: Vec<_> = items.into_iter().map(|item| Mutex::new(Some(item))).collect();
    for_each_index(slots.len(), &|index| {
        if let Some(item) = slots[index].lock().ok().and_then(|mut slot| slot.take()) {
            work(item);
        }
    });
}

/// The results are in the order of the items.
pub fn map<T: Send, U: Send>(
    items: impl IntoIterator<Item = T>,
    work: impl Fn(T) -> U + Sync,
) -> Vec<U> {
    let mut slots: Vec<_> = items.into_iter().map(|item| (Some(item), None)).collect();
    for_each(&mut slots, |(item, result)| *result = item.take().map(&work));
    let mut results = Vec::with_capacity(slots.len());
    results.extend(slots.into_iter().filter_map(|(_, result)| result));
    results
}

fn for_each_index(count: usize, task: &(dyn Fn(usize) + Sync)) {
    (0..count).into_par_iter().with_max_len(count / LEAST_TASKS + 1).for_each(task);
}
