//! The potential ∫ Φ(x, y) f(y) dy of a decaying density, as polynomials on cells.
//!
//! This is a fast multipole method in which the moments and the local expansions are both a cell's
//! polynomials. A target cell adds up the potentials of the source cells of its level. If a source
//! cell that touches it has finer detail, the target adds only those that do not touch it, and is
//! split so that its children add the rest.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use faer::MatRef;
use num_complex::Complex64;
use rustc_hash::FxHashMap;

use super::blocks::{InteractionBlocks, Symmetry, product};
use super::expansion::{CellPolynomial, Expansion};
use super::grid::{Ball, DyadicCell, DyadicGrid, LegendreValues};
use crate::numerics::array::parallel;
use crate::numerics::error::Error;
use crate::numerics::geometry::Vector;
use crate::numerics::watch;

/// The most pairs of cells of level 0, in the plane and in space. They take a few minutes.
const MOST_PAIRS: [usize; 2] = [100_000_000, 20_000_000];
/// The pairs that are sorted together, to find those that share a block.
const SORTED_PAIRS: usize = 1 << 21;
/// The most pairs in one product of matrices, and the products that are held at once.
const PRODUCT_PAIRS: usize = 2048;
const PRODUCTS: usize = 16;
/// A block costs about as much as a Gauss rule does for this many points.
const POINTS_PER_BLOCK: usize = 100;
/// The points that are evaluated in one parallel task.
const POINTS_PER_TASK: usize = 256;
/// Beyond this index, rounding loses a point's position within its cell.
const LARGEST_INDEX: u64 = 1 << 50;

pub struct SourcePotential<'a> {
    pub grid: &'a DyadicGrid,
    /// `None` for a cell that is split.
    cells: FxHashMap<DyadicCell, Option<Vec<Complex64>>>,
}

struct SourceCell<'a> {
    cell: DyadicCell,
    polynomial: Cow<'a, [Complex64]>,
    is_leaf: bool,
}

struct TargetCell {
    cell: DyadicCell,
    /// The regions that it meets.
    balls: Vec<Ball>,
    /// The source cells of its level that its ancestors have not taken.
    sources: Arc<[usize]>,
}

impl Expansion {
    /// The potential at any points.
    pub fn potential_at(&self, points: &[Vector]) -> Result<Vec<Complex64>, Error> {
        let top = |point: &Vector| self.grid.cell_at(0, point);
        let mut counts: FxHashMap<DyadicCell, usize> = FxHashMap::default();
        points.iter().for_each(|point| *counts.entry(top(point)).or_default() += 1);
        self.check_pairs(counts.values().map(|&count| count.min(POINTS_PER_BLOCK)).sum())?;
        // The cells that are left take the Gauss rule.
        counts.retain(|&cell, &mut count| {
            let is_remote = cell.index.iter().any(|index| index.unsigned_abs() > LARGEST_INDEX);
            let is_near = || self.tops().any(|(top, _)| top.touches(cell));
            is_remote || (count < POINTS_PER_BLOCK && !is_near())
        });
        let is_distant = |point: &&Vector| counts.contains_key(&top(point));
        let (distant, near): (Vec<Vector>, Vec<Vector>) = points.iter().partition(is_distant);
        let potential =
            self.potential_in(&mut near.iter().map(|&centre| Ball { centre, radius: 0.0 }))?;
        let near = parallel::map(near.chunks(POINTS_PER_TASK), |points| {
            Vec::from_iter(points.iter().map(|point| potential.near(point).value()))
        });
        let mut values = [near.concat(), self.distant_potential(&distant)].map(Vec::into_iter);
        Ok(points.iter().filter_map(|x| values[usize::from(is_distant(&x))].next()).collect())
    }

    fn check_pairs(&self, targets: usize) -> Result<(), Error> {
        let pairs = targets.saturating_mul(self.tops().count());
        if pairs > MOST_PAIRS[self.grid.dimension - 2] { Err(Error::SourceTooWide) } else { Ok(()) }
    }

    /// The potential throughout some regions.
    pub fn potential_in(
        &self,
        balls: &mut dyn Iterator<Item = Ball>,
    ) -> Result<SourcePotential<'_>, Error> {
        let grid = &self.grid;
        let mut tops: BTreeMap<DyadicCell, Vec<Ball>> = BTreeMap::new();
        for ball in balls {
            grid.cells_meeting(0, &ball).for_each(|cell| tops.entry(cell).or_default().push(ball));
        }
        self.check_pairs(tops.len())?;
        let mut sources: Vec<_> =
            self.tops().filter_map(|(&cell, _)| self.source_cell(cell)).collect();
        let all: Arc<[usize]> = (0..sources.len()).collect();
        let target = |(cell, balls)| TargetCell { cell, balls, sources: all.clone() };
        let mut targets: Vec<_> = tops.into_iter().map(target).collect();
        let mut sums = vec![grid.zeros(); targets.len()];
        let blocks = InteractionBlocks::new(grid);
        let mut cells = FxHashMap::default();
        while !targets.is_empty() {
            let touched = |target: &TargetCell| -> Vec<usize> {
                let ids = target.sources.iter().copied();
                ids.filter(|&id| sources[id].cell.touches(target.cell)).collect()
            };
            let has_detail = |target| touched(target).iter().any(|&id| !sources[id].is_leaf);
            let is_split: Vec<bool> = targets.iter().map(has_detail).collect();
            add_potentials(grid, &blocks, &sources, &targets, &is_split, &mut sums);

            let (mut finer_sources, mut finer_targets, mut finer_sums) =
                (Vec::new(), Vec::new(), Vec::new());
            let mut children: Vec<Option<Range<usize>>> = vec![None; sources.len()];
            for ((target, sum), is_split) in targets.iter().zip(sums).zip(is_split) {
                if is_split {
                    let split = |id: usize| {
                        let range = children[id].get_or_insert_with(|| {
                            let first = finer_sources.len();
                            finer_sources.extend(self.children(&sources[id]));
                            first..finer_sources.len()
                        });
                        range.clone()
                    };
                    let left: Arc<[usize]> = touched(target).into_iter().flat_map(split).collect();
                    for cell in grid.children(target.cell) {
                        let met = target.balls.iter().filter(|ball| grid.meets(cell, ball));
                        let balls: Vec<_> = met.copied().collect();
                        if !balls.is_empty() {
                            finer_targets.push(TargetCell { cell, balls, sources: left.clone() });
                            finer_sums.push(grid.restricted(&sum, cell));
                        }
                    }
                }
                cells.insert(target.cell, (!is_split).then_some(sum));
            }
            (sources, targets, sums) = (finer_sources, finer_targets, finer_sums);
        }
        Ok(SourcePotential { grid, cells })
    }

    fn source_cell(&self, cell: DyadicCell) -> Option<SourceCell<'_>> {
        let CellPolynomial { polynomial, is_leaf } = self.cells.get(&cell)?;
        Some(SourceCell { cell, polynomial: polynomial.into(), is_leaf: *is_leaf })
    }

    /// The children of a source cell. Those of a leaf are restrictions of its polynomial.
    fn children(&self, parent: &SourceCell) -> Vec<SourceCell<'_>> {
        let child = |cell: DyadicCell| {
            if !parent.is_leaf {
                return self.source_cell(cell);
            }
            let polynomial = self.grid.restricted(&parent.polynomial, cell).into();
            Some(SourceCell { cell, polynomial, is_leaf: true })
        };
        self.grid.children(parent.cell).filter_map(child).collect()
    }
}

/// A target and a source, in the order in which their blocks are made.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Pair {
    step: [i64; 3],
    symmetry: Symmetry,
    target: usize,
    source: usize,
}

/// Adds to each target's sum the potentials that it takes on its own level.
fn add_potentials(
    grid: &DyadicGrid,
    blocks: &InteractionBlocks,
    sources: &[SourceCell],
    targets: &[TargetCell],
    is_split: &[bool],
    sums: &mut [Vec<Complex64>],
) {
    let level = targets[0].cell.level;
    let singular = if is_split.contains(&false) { blocks.singular_cell(level) } else { Vec::new() };
    let mut pairs =
        targets.iter().enumerate().flat_map(|(target, TargetCell { cell, sources: ids, .. })| {
            let is_taken =
                move |&&id: &&usize| !is_split[target] || !sources[id].cell.touches(*cell);
            ids.iter().filter(is_taken).map(move |&source| {
                let (step, symmetry) = Symmetry::of(cell.step_from(sources[source].cell));
                Pair { step, symmetry, target, source }
            })
        });
    let count = grid.terms.len();
    let mut images = FxHashMap::default();
    loop {
        let mut sorted: Vec<Pair> = pairs.by_ref().take(SORTED_PAIRS).collect();
        if sorted.is_empty() {
            return;
        }
        sorted.sort_unstable();
        for &Pair { symmetry, .. } in &sorted {
            images.entry(symmetry).or_insert_with(|| symmetry.images(grid));
        }
        let potentials = |pairs: &&[Pair]| {
            watch::checkpoint();
            let mut densities = vec![Complex64::ZERO; count * pairs.len()];
            for (column, pair) in densities.chunks_mut(count).zip(*pairs) {
                let terms = images[&pair.symmetry].iter().zip(&*sources[pair.source].polynomial);
                terms.for_each(|(&(image, sign), factor)| column[image] = sign * factor);
            }
            let block = blocks.block(level, pairs[0].step, &singular);
            product(
                MatRef::from_column_major_slice(&block, count, count),
                MatRef::from_column_major_slice(&densities, count, pairs.len()),
            )
        };
        let runs = sorted.chunk_by(|a, b| a.step == b.step);
        let runs: Vec<_> = runs.flat_map(|run| run.chunks(PRODUCT_PAIRS)).collect();
        for runs in runs.chunks(PRODUCTS) {
            let products = parallel::map(runs, potentials);
            let columns = products.iter().flat_map(|product| product.chunks(count));
            for (pair, column) in runs.iter().copied().flatten().zip(columns) {
                let terms = images[&pair.symmetry].iter().zip(&mut sums[pair.target]);
                terms.for_each(|(&(image, sign), sum)| *sum += sign * column[image]);
            }
        }
    }
}

impl SourcePotential<'_> {
    /// The polynomial about a point. Outside the regions that were asked for, its values are NaN.
    pub fn near(&self, point: &Vector) -> LocalPotential<'_> {
        const UNKNOWN: &[Complex64] = &[Complex64::new(f64::NAN, f64::NAN)];
        let grid = self.grid;
        let mut cell = grid.cell_at(0, point);
        while let Some(None) = self.cells.get(&cell) {
            cell = grid.cell_at(cell.level + 1, point);
        }
        let polynomial = self.cells.get(&cell).and_then(Option::as_deref).unwrap_or(UNKNOWN);
        let half_side = grid.side(cell.level) / 2.0;
        let offset = (point - grid.centre(cell)) / half_side;
        let lines = std::array::from_fn(|axis| grid.line(offset[axis]));
        LocalPotential { grid, polynomial, half_side, lines }
    }

    /// The side of the smallest cell that a ball meets, or of the first that is narrower than `enough`.
    pub fn finest_side(&self, ball: &Ball, enough: f64) -> f64 {
        let has_split = |&level: &i32| {
            let is_split = |cell: DyadicCell| matches!(self.cells.get(&cell), Some(None));
            self.grid.side(level) >= enough && self.grid.cells_meeting(level, ball).any(is_split)
        };
        self.grid.side((0..).take_while(has_split).count() as i32)
    }
}

/// The potential about one point.
pub struct LocalPotential<'a> {
    grid: &'a DyadicGrid,
    polynomial: &'a [Complex64],
    half_side: f64,
    lines: [LegendreValues; 3],
}

impl LocalPotential<'_> {
    pub fn value(&self) -> Complex64 {
        self.grid.value(self.polynomial, &self.lines)
    }

    pub fn derivative(&self, axis: usize) -> Complex64 {
        let mut lines = self.lines;
        lines[axis] = self.grid.slopes(&lines[axis]);
        self.grid.value(self.polynomial, &lines) / self.half_side
    }
}
