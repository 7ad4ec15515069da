//! Puts the items of lists into another order, or into other groups.

use std::cmp::Ordering;

/// The indices below `count` in rising order, and equal ones in their own. Each call of one of the
/// standard library's sorts compiles that sort again, whereas the callers of this share one.
pub fn sorted_indices(count: usize, compare: &dyn Fn(usize, usize) -> Ordering) -> Vec<usize> {
    let mut indices: Vec<usize> = (0..count).collect();
    indices.sort_unstable_by(|&a, &b| compare(a, b).then(a.cmp(&b)));
    indices
}

/// A stable sort by way of [`sorted_indices`], for lists that are not on a hot path.
pub fn sort_by<T>(items: &mut Vec<T>, compare: impl Fn(&T, &T) -> Ordering) {
    let order = sorted_indices(items.len(), &|a, b| compare(&items[a], &items[b]));
    let mut slots: Vec<_> = items.drain(..).map(Some).collect();
    items.extend(order.into_iter().filter_map(|index| slots[index].take()));
}

/// Consecutive parts of `slice` with these lengths.
pub fn split_lengths<T>(
    mut slice: &mut [T],
    lengths: impl Iterator<Item = usize>,
) -> Vec<&mut [T]> {
    lengths.map_while(|length| slice.split_off_mut(..length)).collect()
}

/// The first items of all the `lists`, then their second items, and so on.
pub fn by_position<T>(lists: impl ExactSizeIterator<Item: IntoIterator<Item = T>>) -> Vec<Vec<T>> {
    let count = lists.len();
    let mut groups: Vec<Vec<T>> = Vec::new();
    for list in lists {
        for (position, item) in list.into_iter().enumerate() {
            if position == groups.len() {
                groups.push(Vec::with_capacity(count));
            }
            groups[position].push(item);
        }
    }
    groups
}
