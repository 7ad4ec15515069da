//! Finds where a decaying density lies, and cells on which polynomials follow it.
//!
//! The search starts from all of space. The formula's enclosures show which cells hold nothing that
//! matters, and which may hold something that samples would miss. All is judged by *strength*, the
//! integral of |f|, against the greatest strength within one cell of level 0.

use std::collections::BTreeMap;

use num_complex::Complex64;
use rayon::prelude::*;

use super::decay::FARTHEST;
use super::lattice::{Cell, Lattice};
use super::quadrature::CellQuadrature;
use crate::numerics::array::norm;
use crate::numerics::error::Error;
use crate::numerics::formula::{Enclosure, Formula};
use crate::numerics::integration::Monomials;
use crate::numerics::watch;

// In the plane and in space, the parts of that greatest strength that one cell may lose…
/// …by being left out,
const LEFT_OUT: [f64; 2] = [1e-12, 1e-9];
/// …by what its polynomial misses of a smooth density,
const SMOOTH: [f64; 2] = [1e-11, 2e-7];
/// …by what it misses of a jump, which disturbs the potential only beside the jump,
const BESIDE_JUMP: [f64; 2] = [1e-7, 1e-5];
/// …and by the quadrature across a jump.
const ACROSS_JUMP: [f64; 2] = [1e-10, 1e-7];

/// A cell's nodes see whatever is smooth on a cell that is this many levels finer.
const SEEN_LEVELS: i32 = 3;
/// The nodes of the Gauss rule, beyond the degree. A rule without them checks it at a jump.
const EXTRA_NODES: usize = 3;
/// While most of the density is yet to be found, the cells within this factor of the worst are split.
const AMONG_WORST: f64 = 16.0;
/// In the plane and in space. They take about 300 MB.
const MOST_CELLS: [usize; 2] = [150_000, 120_000];
/// No cell is narrower than its distance from the origin over this, since positions are rounded.
const LARGEST_INDEX: i64 = 1 << 42;
/// At the origin itself, this is the limit.
const DEEPEST_LEVEL: i32 = 200;

/// A cell, with what is known of the density on it.
pub struct Leaf {
    pub cell: Cell,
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

    pub fn strength(&self, lattice: &Lattice) -> f64 {
        self.height() * lattice.volume(self.cell.level)
    }

    /// What may be wrong in its integral, which adds up over the cells; and what its polynomial may
    /// miss, which does not.
    pub fn errors(&self) -> [f64; 2] {
        match self.polynomial {
            Some(_) => [self.jump_error.unwrap_or(0.0), self.missed],
            None => [self.missed, 0.0],
        }
    }

    /// Where there is no bound, the density is taken to be as `high` as it is anywhere.
    fn doubt(&self, high: f64) -> f64 {
        if self.unbounded > 0.0 { self.missed.max(high * self.unbounded) } else { self.missed }
    }

    fn is_good(&self, dimension: usize, strength: f64, high: f64) -> bool {
        // Rounded positions make noise in the samples of a narrow and distant density.
        let noise = f64::EPSILON * self.largest_index() as f64;
        let allowed = |parts: [f64; 2]| strength * parts[dimension - 2].max(noise);
        match (&self.polynomial, self.jump_error) {
            (None, _) => self.doubt(high) <= strength * LEFT_OUT[dimension - 2],
            (Some(_), None) => self.missed <= allowed(SMOOTH),
            (Some(_), Some(error)) => {
                self.doubt(high) <= allowed(BESIDE_JUMP) && error <= allowed(ACROSS_JUMP)
            }
        }
    }

    fn largest_index(&self) -> i64 {
        self.cell.index.iter().fold(0, |most, index| most.max(index.abs()))
    }
}

struct Refinement<'a> {
    lattice: &'a Lattice,
    density: &'a Formula,
    switches: Vec<Formula>,
}

/// Refuses a density that needs too many cells, or too small a one.
pub fn leaves(lattice: &Lattice, density: &Formula) -> Result<Vec<Leaf>, Error> {
    let dimension = lattice.dimension;
    let refinement = Refinement { lattice, density, switches: density.switches() };
    let level = -libm::ilogb(FARTHEST / lattice.side(0)) - 1;
    let orthants =
        lattice.block(2).map(|sides| Cell { level, index: sides.map(|side| -(side as i64)) });
    let mut leaves: Vec<_> = orthants.filter_map(|cell| refinement.unsampled(cell)).collect();
    loop {
        let strength = greatest_strength(lattice, &leaves);
        let highest = leaves.iter().map(Leaf::height).fold(0.0, f64::max);
        let high = if highest > 0.0 { highest } else { f64::INFINITY };
        let worst = leaves.iter().map(|leaf| leaf.doubt(high)).fold(0.0, f64::max);
        let is_bad = |leaf: &Leaf| !leaf.is_good(dimension, strength, high);
        let is_wide = |leaf: &Leaf| leaf.cell.level < 0;
        // Wide cells cost no samples. They go first, so that too wide a density is refused quickly.
        let has_wide = leaves.iter().any(|leaf| is_wide(leaf) && is_bad(leaf));
        let is_due = |leaf: &mut Leaf| match worst > strength {
            true => leaf.doubt(high) >= worst / AMONG_WORST && is_bad(leaf),
            false => is_wide(leaf) == has_wide && is_bad(leaf),
        };
        let due: Vec<_> = leaves.extract_if(.., is_due).collect();
        if due.is_empty() {
            return Ok(leaves);
        }
        let refined: Vec<_> =
            due.par_iter().map(|leaf| refinement.refined(leaf, strength)).collect();
        for new in refined {
            leaves.extend(new?);
        }
        if leaves.len() > MOST_CELLS[dimension - 2] {
            let wide = leaves.iter().filter(|leaf| leaf.cell.level <= 0).count();
            return Err(if 2 * wide > leaves.len() {
                Error::SourceTooWide
            } else {
                Error::SourceTooRough
            });
        }
    }
}

fn greatest_strength(lattice: &Lattice, leaves: &[Leaf]) -> f64 {
    let mut sums = BTreeMap::new();
    for leaf in leaves.iter().filter(|leaf| leaf.polynomial.is_some()) {
        let top = leaf.cell.index.map(|index| index >> leaf.cell.level.min(63));
        *sums.entry(top).or_insert(0.0) += leaf.strength(lattice);
    }
    sums.into_values().fold(0.0, f64::max)
}

impl Refinement<'_> {
    fn enclose(&self, cell: Cell) -> Enclosure {
        self.density
            .enclose(self.lattice.centre(cell).as_slice(), self.lattice.reach(cell).as_slice())
    }

    /// `None` if the density is 0 there.
    fn unsampled(&self, cell: Cell) -> Option<Leaf> {
        let [missed, unbounded] = self.at_most(self.enclose(cell).bound(), cell)?;
        Some(Leaf { cell, polynomial: None, missed, unbounded, jump_error: None })
    }

    /// The strength of something of this height on a cell, or else the volume without a bound.
    fn at_most(&self, height: f64, cell: Cell) -> Option<[f64; 2]> {
        let volume = self.lattice.volume(cell.level);
        (height > 0.0)
            .then(|| if height.is_finite() { [height * volume, 0.0] } else { [0.0, volume] })
    }

    /// The leaf with samples, if it has none and is narrow enough; otherwise its children.
    fn refined(&self, leaf: &Leaf, strength: f64) -> Result<Vec<Leaf>, Error> {
        watch::checkpoint();
        if leaf.polynomial.is_none() && leaf.cell.level >= 0 {
            return Ok(vec![self.sampled(leaf.cell, strength)?]);
        } else if leaf.largest_index() > LARGEST_INDEX || leaf.cell.level > DEEPEST_LEVEL {
            return Err(Error::SourceTooNarrow { at: self.lattice.centre(leaf.cell).into() });
        }
        Ok(self.lattice.children(leaf.cell).filter_map(|child| self.unsampled(child)).collect())
    }

    fn sampled(&self, cell: Cell, strength: f64) -> Result<Leaf, Error> {
        let &Lattice { dimension, degree, .. } = self.lattice;
        let volume = self.lattice.volume(cell.level);
        let quadrature = CellQuadrature::new(self.lattice, self.density, &self.switches, cell);
        let polynomial = quadrature.project(degree + EXTRA_NODES)?;
        // The potential is two degrees higher than the density, and (2 degree)² times smoother.
        let last_terms = &polynomial[Monomials::of(dimension).below(degree - 1)..];
        let truncated = volume * norm(last_terms) / (4 * degree * degree) as f64;
        let [hidden, unbounded] =
            self.hidden(cell, SEEN_LEVELS, strength * LEFT_OUT[dimension - 2]);
        let has_jump = unbounded > 0.0 || (hidden > 0.0 && quadrature.has_switches());
        let check = has_jump.then(|| quadrature.project(degree)).transpose()?;
        let jump_error = check.map(|check| volume * (check[0] - polynomial[0]).norm());
        Ok(Leaf {
            cell,
            polynomial: Some(polynomial),
            missed: truncated.max(hidden),
            unbounded,
            jump_error,
        })
    }

    /// [`Self::at_most`] for what is not smooth on the worst of a cell's parts, so many levels down.
    fn hidden(&self, cell: Cell, levels: i32, negligible: f64) -> [f64; 2] {
        let enclosure = self.enclose(cell);
        let height = if enclosure.bound().is_finite() { enclosure.rough } else { f64::INFINITY };
        let [strength, unbounded] = self.at_most(height, cell).unwrap_or_default();
        if levels == 0 || (unbounded == 0.0 && strength <= negligible) {
            return [strength, unbounded];
        }
        let parts =
            self.lattice.children(cell).map(|child| self.hidden(child, levels - 1, negligible));
        parts.fold([0.0; 2], |[a, b], [c, d]| [a.max(c), b.max(d)])
    }
}
