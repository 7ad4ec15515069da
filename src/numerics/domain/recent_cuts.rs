//! The latest cuts of one domain. A sweep of k solves on the same few grids again and again.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex};

use super::cut::CutGrid;
use super::form::Solid;
use crate::numerics::array::lock;
use crate::numerics::geometry::CellGrid;

/// A search for an accuracy plans some grids and solves others, each with two orders of moments.
const MOST_CUTS: usize = 12;
/// For all domains together, since a sweep of sizes has one for each size.
const MOST_BYTES: usize = 200_000_000;

static BYTES: AtomicUsize = AtomicUsize::new(0);

#[derive(Default)]
pub struct RecentCuts(Mutex<Vec<KeptCut>>);

/// A cut with its size in bytes, which counts against the limit until it is dropped.
struct KeptCut(Arc<CutGrid>, usize);

impl Drop for KeptCut {
    fn drop(&mut self) {
        BYTES.fetch_sub(self.1, Ordering::Relaxed);
    }
}

impl RecentCuts {
    /// No lock is held while a cut is made, since that work is parallel.
    pub fn get_or_make(&self, solids: &[Solid], grid: &CellGrid, order: usize) -> Arc<CutGrid> {
        let is_same = |KeptCut(cells, _): &&KeptCut| cells.grid == *grid && cells.order == order;
        if let Some(KeptCut(cells, _)) = lock(&self.0).iter().find(is_same) {
            return cells.clone();
        }
        let cells = Arc::new(CutGrid::new(solids, grid, order));
        let bytes = cells.bytes();
        BYTES.fetch_add(bytes, Ordering::Relaxed);
        let mut kept = lock(&self.0);
        kept.insert(0, KeptCut(cells.clone(), bytes));
        kept.truncate(MOST_CUTS);
        while BYTES.load(Ordering::Relaxed) > MOST_BYTES && kept.pop().is_some() {}
        cells
    }
}
