//! Splits an experiment's solves among the jobs of a cluster.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::fmt;
use std::str::FromStr;

use rustc_hash::FxHashMap;

use crate::cache::Key;
use crate::numerics::array::sorted_indices;

/// Part `number` of `count`, counting from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shard {
    pub number: usize,
    pub count: usize,
}

impl FromStr for Shard {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let whole = |text: &str| text.trim().parse::<usize>().ok();
        match text.split_once('/').map(|(number, count)| (whole(number), whole(count))) {
            Some((Some(number), Some(count))) if (1..=count).contains(&number) => {
                Ok(Self { number, count })
            }
            _ => Err("write it as i/n with i from 1 to n, such as 2/8"),
        }
    }
}

impl fmt::Display for Shard {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.number, self.count)
    }
}

/// The shard number of each solve, given its operator's key and its cost.
///
/// Shards start at different times on different nodes and must agree, so nothing here depends on
/// the cache, and costs are rounded to whole milliseconds.
pub fn assign(solves: &[(Key, f64)], count: usize) -> Vec<usize> {
    let cost = |solve: usize| ((solves[solve].1 * 1e3) as u64).clamp(1, 1 << 40);
    let largest_batch = (0..solves.len()).map(cost).sum::<u64>() / (count as u64).saturating_mul(8);
    // Solves that share an operator stay together, as far as balance allows.
    let mut batches: Vec<(u64, Vec<usize>)> = Vec::new();
    let mut open = FxHashMap::default();
    for (solve, (operator, _)) in solves.iter().enumerate() {
        let has_room = |&batch: &usize| batches[batch].0 + cost(solve) <= largest_batch;
        let batch = open.get(operator).copied().filter(has_room).unwrap_or(batches.len());
        if batch == batches.len() {
            batches.push((0, Vec::new()));
            open.insert(*operator, batch);
        }
        batches[batch].0 += cost(solve);
        batches[batch].1.push(solve);
    }
    let mut loads: BinaryHeap<_> =
        (1..=count.min(batches.len())).map(|n| Reverse((0_u64, n))).collect();
    let mut shards = vec![1; solves.len()];
    for batch in sorted_indices(batches.len(), &|a, b| batches[b].0.cmp(&batches[a].0)) {
        let (cost, members) = &batches[batch];
        if let Some(mut lightest) = loads.peek_mut() {
            let Reverse((load, number)) = &mut *lightest;
            *load += cost;
            members.iter().for_each(|&solve| shards[solve] = *number);
        }
    }
    shards
}

#[cfg(test)]
mod tests {
    use super::*;

    fn loads(solves: &[(Key, f64)], count: usize) -> Vec<f64> {
        let mut loads = vec![0.0; count];
        assign(solves, count).iter().zip(solves).for_each(|(n, solve)| loads[n - 1] += solve.1);
        loads
    }

    #[test]
    fn shards_are_balanced_by_cost() {
        let costs = [1.0, 1.0, 1.0, 3.0, 6.0, 2.0, 4.0];
        let solves: Vec<_> = (0..7).map(|i| (Key::of_bytes(&[i]), costs[i as usize])).collect();
        assert_eq!(loads(&solves, 3), [6.0; 3]);
    }

    #[test]
    fn one_operator_is_split_only_when_balance_needs_it() {
        assert_eq!(loads(&[(Key::of_bytes(b"one"), 1.0); 96], 4), [24.0; 4]);
        let solves: Vec<_> = (0..200).map(|i| (Key::of_bytes(&[i % 100]), 1.0)).collect();
        let shards = assign(&solves, 3);
        assert_eq!(shards[..100], shards[100..]);
    }

    #[test]
    fn shards_count_from_one() {
        assert_eq!("2/8".parse(), Ok(Shard { number: 2, count: 8 }));
        for text in ["0/3", "4/3", "1/0", "3", "-1/2", "a/b", ""] {
            assert!(text.parse::<Shard>().is_err(), "{text}");
        }
    }
}
