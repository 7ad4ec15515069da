//! Finds where a decaying density lies, and cells on which polynomials approximate it.
//!
//! The refinement starts from all of space. Interval arithmetic on the formula shows which cells
//! hold nothing that matters, and which may hold something that samples would miss. Every error is
//! measured as a *strength*, an integral of |f|, and is compared with the greatest strength in any
//! cell of level 0.

use num_complex::Complex64;
use rustc_hash::FxHashMap;

use super::decay::FARTHEST;
use super::grid::{DyadicCell, DyadicGrid};
use super::quadrature::CellQuadrature;
use crate::numerics::array::{norm, parallel};
use crate::numerics::error::Error;
use crate::numerics::formula::{Enclosure, Formula};
use crate::numerics::integration::Monomials;
use crate::numerics::watch;

// The errors that one cell may have, relative to that greatest strength, in the plane and in space.
/// For a cell that is left out.
const LEFT_OUT: [f64; 2] = [1e-12, 1e-9];
/// For the polynomial of a smooth density.
const SMOOTH: [f64; 2] = [1e-11, 2e-7];
/// For the polynomial of a density with a jump. This disturbs the potential only beside the jump.
const BESIDE_JUMP: [f64; 2] = [1e-7, 1e-5];
/// For the quadrature across a jump.
const ACROSS_JUMP: [f64; 2] = [1e-10, 1e-7];

/// A cell's nodes resolve any function that is smooth on cells this many levels finer.
const SEEN_LEVELS: i32 = 3;
/// The Gauss rule has this many more nodes than the degree. At a jump, it is checked against a rule
/// without them.
const EXTRA_NODES: usize = 3;
/// While most of the density is yet to be found, the cells within this factor of the worst are split.
const AMONG_WORST: f64 = 16.0;
/// The most cells, in the plane and in space. They take about 300 MB.
const MOST_CELLS: [usize; 2] = [150_000, 120_000];
/// No cell is narrower than its distance from the origin over this, since positions are rounded.
const LARGEST_INDEX: i64 = 1 << 42;
/// At the origin itself, this is the limit.
const DEEPEST_LEVEL: i32 = 200;

/// A cell, with what is known of the density on it.
pub struct Leaf {
    pub cell: DyadicCell,
    /// `None` if the density has not been sampled here.
    pub polynomial: Option<Vec<Complex64>>,
    /// The strength of what the polynomial and the samples may miss.
    missed: f64,
    /// The volume of a part on which the enclosure has no bound, as at a pole or a 0/0.
    unbounded: f64,
    /// If the cell holds a jump, the error in its integral.
    jump_error: Option<f64>,
}

impl Leaf {
    /// The root mean square of the density.
    fn height(&self) -> f64 {
        self.polynomial.as_deref().map_or(0.0, norm)
    }

    pub fn strength(&self, grid: &DyadicGrid) -> f64 {
        self.height() * grid.volume(self.cell.level)
    }

    /// The error in its integral, which adds up over the cells, and that of its polynomial, which
    /// is local and does not.
    pub fn errors(&self) -> [f64; 2] {
        match self.polynomial {
            Some(_) => [self.jump_error.unwrap_or(0.0), self.missed],
            None => [self.missed, 0.0],
        }
    }

    /// The strength that may be missed. Where the formula has no bound, it is taken to have the
    /// `assumed_height`.
    fn error_bound(&self, assumed_height: f64) -> f64 {
        if self.unbounded > 0.0 {
            self.missed.max(assumed_height * self.unbounded)
        } else {
            self.missed
        }
    }

    fn is_resolved(&self, dimension: usize, strength: f64, assumed_height: f64) -> bool {
        // Rounded positions make noise in the samples of a narrow and distant density.
        let noise = f64::EPSILON * self.largest_index() as f64;
        let allowed = |parts: [f64; 2]| strength * parts[dimension - 2].max(noise);
        match (&self.polynomial, self.jump_error) {
            (None, _) => self.error_bound(assumed_height) <= strength * LEFT_OUT[dimension - 2],
            (Some(_), None) => self.missed <= allowed(SMOOTH),
            (Some(_), Some(error)) => {
                self.error_bound(assumed_height) <= allowed(BESIDE_JUMP)
                    && error <= allowed(ACROSS_JUMP)
            }
        }
    }

    fn largest_index(&self) -> i64 {
        self.cell.index.iter().fold(0, |most, index| most.max(index.abs()))
    }
}

struct Refinement<'a> {
    grid: &'a DyadicGrid,
    density: &'a Formula,
    switches: Vec<Formula>,
}

/// Refuses a density that needs too many cells, or too small a one.
pub fn leaves(grid: &DyadicGrid, density: &Formula) -> Result<Vec<Leaf>, Error> {
    let dimension = grid.dimension;
    let refinement = Refinement { grid, density, switches: density.switches() };
    let level = -libm::ilogb(FARTHEST / grid.side(0)) - 1;
    let orthants =
        grid.block(2).map(|sides| DyadicCell { level, index: sides.map(|side| -(side as i64)) });
    let mut leaves: Vec<_> = orthants.filter_map(|cell| refinement.unsampled(cell)).collect();
    loop {
        let strength = greatest_strength(grid, &leaves);
        let highest = leaves.iter().map(Leaf::height).fold(0.0, f64::max);
        let assumed_height = if highest > 0.0 { highest } else { f64::INFINITY };
        let worst = leaves.iter().map(|leaf| leaf.error_bound(assumed_height)).fold(0.0, f64::max);
        let is_unresolved = |leaf: &Leaf| !leaf.is_resolved(dimension, strength, assumed_height);
        let is_wide = |leaf: &Leaf| leaf.cell.level < 0;
        // Wide cells cost no samples. They go first, so that too wide a density is refused quickly.
        let has_wide = leaves.iter().any(|leaf| is_wide(leaf) && is_unresolved(leaf));
        let is_due = |leaf: &mut Leaf| {
            let comes_first = if worst > strength {
                leaf.error_bound(assumed_height) >= worst / AMONG_WORST
            } else {
                is_wide(leaf) == has_wide
            };
            comes_first && is_unresolved(leaf)
        };
        let due: Vec<_> = leaves.extract_if(.., is_due).collect();
        if due.is_empty() {
            return Ok(leaves);
        }
        let refined = parallel::map(due.iter(), |leaf| refinement.refined(leaf, strength));
        for new in refined {
            leaves.extend(new?);
        }
        if leaves.len() > MOST_CELLS[dimension - 2] {
            let wide = leaves.iter().filter(|leaf| leaf.cell.level <= 0).count();
            let is_wide = 2 * wide > leaves.len();
            return Err(if is_wide { Error::SourceTooWide } else { Error::SourceTooRough });
        }
    }
}

fn greatest_strength(grid: &DyadicGrid, leaves: &[Leaf]) -> f64 {
    let mut sums = FxHashMap::default();
    for leaf in leaves.iter().filter(|leaf| leaf.polynomial.is_some()) {
        let top = leaf.cell.index.map(|index| index >> leaf.cell.level.min(63));
        *sums.entry(top).or_insert(0.0) += leaf.strength(grid);
    }
    sums.into_values().fold(0.0, f64::max)
}

impl Refinement<'_> {
    fn enclose(&self, cell: DyadicCell) -> Enclosure {
        self.density.enclose(&self.grid.centre(cell), &self.grid.reach(cell))
    }

    /// `None` if the density is 0 there.
    fn unsampled(&self, cell: DyadicCell) -> Option<Leaf> {
        let [missed, unbounded] = self.strength_bound(self.enclose(cell).bound(), cell)?;
        Some(Leaf { cell, polynomial: None, missed, unbounded, jump_error: None })
    }

    /// The strength of a function of this height on a cell, and the volume on which it has no
    /// bound. One of the two is 0.
    fn strength_bound(&self, height: f64, cell: DyadicCell) -> Option<[f64; 2]> {
        let volume = self.grid.volume(cell.level);
        (height > 0.0)
            .then(|| if height.is_finite() { [height * volume, 0.0] } else { [0.0, volume] })
    }

    /// The leaf with samples, if it has none and is narrow enough; otherwise its children.
    fn refined(&self, leaf: &Leaf, strength: f64) -> Result<Vec<Leaf>, Error> {
        watch::checkpoint();
        if leaf.polynomial.is_none() && leaf.cell.level >= 0 {
            return Ok(vec![self.sampled(leaf.cell, strength)?]);
        } else if leaf.largest_index() > LARGEST_INDEX || leaf.cell.level > DEEPEST_LEVEL {
            return Err(Error::SourceTooNarrow { at: self.grid.centre(leaf.cell).into() });
        }
        Ok(self.grid.children(leaf.cell).filter_map(|child| self.unsampled(child)).collect())
    }

    fn sampled(&self, cell: DyadicCell, strength: f64) -> Result<Leaf, Error> {
        let &DyadicGrid { dimension, degree, .. } = self.grid;
        let volume = self.grid.volume(cell.level);
        let quadrature = CellQuadrature::new(self.grid, self.density, &self.switches, cell);
        let polynomial = quadrature.project(degree + EXTRA_NODES)?;
        // The potential is two degrees higher than the density, and (2 degree)² times smoother.
        let last_terms = &polynomial[Monomials::of(dimension).below(degree - 1)..];
        let truncated = volume * norm(last_terms) / (4 * degree * degree) as f64;
        let [unseen, unbounded] =
            self.unseen(cell, SEEN_LEVELS, strength * LEFT_OUT[dimension - 2]);
        let has_jump = unbounded > 0.0 || (unseen > 0.0 && quadrature.has_switches());
        let check = has_jump.then(|| quadrature.project(degree)).transpose()?;
        let jump_error = check.map(|check| volume * (check[0] - polynomial[0]).norm());
        let missed = truncated.max(unseen);
        Ok(Leaf { cell, polynomial: Some(polynomial), missed, unbounded, jump_error })
    }

    /// [`Self::strength_bound`] for what samples may not see: the part of the density that is not
    /// smooth, on the worst of the cell's descendants so many levels down.
    fn unseen(&self, cell: DyadicCell, levels: i32, negligible: f64) -> [f64; 2] {
        let enclosure = self.enclose(cell);
        let height = if enclosure.bound().is_finite() { enclosure.rough } else { f64::INFINITY };
        let [strength, unbounded] = self.strength_bound(height, cell).unwrap_or_default();
        if levels == 0 || (unbounded == 0.0 && strength <= negligible) {
            return [strength, unbounded];
        }
        let parts =
            self.grid.children(cell).map(|child| self.unseen(child, levels - 1, negligible));
        parts.fold([0.0; 2], |[a, b], [c, d]| [a.max(c), b.max(d)])
    }
}
