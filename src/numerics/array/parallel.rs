//! Parallel loops over ordinary iterators, on the current rayon pool.
//!
//! Each of rayon's own parallel loops compiles another copy of its scheduler. These share one. An item
//! costs a lock and a call, so it should be worth a microsecond or more: take small ones in chunks.

use std::ops::Range;
use std::sync::Mutex;

use rayon::prelude::*;

/// A loop is split into at least this many tasks, if it has the items, since their sizes may differ.
const LEAST_TASKS: usize = 64;

pub fn for_each<T: Send>(items: impl IntoIterator<Item = T>, work: impl Fn(T) + Sync) {
    for_each_with(items, |(), item| work(item));
}

/// The same with working memory, which neighbouring items hand on to one another.
pub fn for_each_with<Scratch: Default, T: Send>(
    items: impl IntoIterator<Item = T>,
    work: impl Fn(&mut Scratch, T) + Sync,
) {
    // Plain loops, since each caller would compile `collect` and its adapters again.
    let items = items.into_iter();
    let mut slots = Vec::with_capacity(items.size_hint().0);
    for item in items {
        slots.push(Mutex::new(Some(item)));
    }
    for_each_range(slots.len(), &|range| {
        let mut scratch = Scratch::default();
        for slot in &slots[range] {
            if let Ok(mut slot) = slot.lock()
                && let Some(item) = slot.take()
            {
                work(&mut scratch, item);
            }
        }
    });
}

/// The results are in the order of the items.
pub fn map<T: Send, U: Send>(
    items: impl IntoIterator<Item = T>,
    work: impl Fn(T) -> U + Sync,
) -> Vec<U> {
    let items = items.into_iter();
    let mut slots = Vec::with_capacity(items.size_hint().0);
    for item in items {
        slots.push(Mutex::new((Some(item), None)));
    }
    for_each_range(slots.len(), &|range| {
        for slot in &slots[range] {
            if let Ok(mut slot) = slot.lock() {
                slot.1 = slot.0.take().map(&work);
            }
        }
    });
    let mut results = Vec::with_capacity(slots.len());
    for slot in slots {
        if let Ok((_, Some(result))) = slot.into_inner() {
            results.push(result);
        }
    }
    results
}

/// `work` gets the number and the values of each chunk of this `length`.
pub fn for_each_chunk<T: Send>(
    values: &mut [T],
    length: usize,
    work: &(dyn Fn(usize, &mut [T]) + Sync),
) {
    for_each(values.chunks_mut(length).enumerate(), |(index, chunk)| work(index, chunk));
}

/// The same for chunks so short that a thread should take `at_once` of them.
pub fn for_each_short_chunk<T: Send>(
    values: &mut [T],
    length: usize,
    at_once: usize,
    work: impl Fn(usize, &mut [T]) + Sync,
) {
    for_each_chunk(values, at_once * length, &|task, values| {
        for (index, chunk) in (task * at_once..).zip(values.chunks_mut(length)) {
            work(index, chunk);
        }
    });
}

/// Shares out the indices below `count`, in the ranges into which the scheduler splits them.
fn for_each_range(count: usize, task: &(dyn Fn(Range<usize>) + Sync)) {
    let indices = (0..count).into_par_iter().with_max_len(count / LEAST_TASKS + 1);
    indices.fold(|| 0..0, |range, index| index - range.len()..index + 1).for_each(task);
}
