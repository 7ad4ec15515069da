//! The distinct entries of the block between two cubes, and how the cube's symmetries move them.
//!
//! Let S be the signs of the channels under inversion. Reciprocity makes H = G S symmetric. Since a
//! cube is its own inverse, so is each part of H between two components. An entry is therefore two
//! components and two functions, each in no order. The functions are products of Legendre
//! polynomials, so they are mirrored and permuted as their leading monomials are.

use crate::numerics::geometry::Shape;
use crate::numerics::integration::Monomials;
use crate::numerics::operator::fft::grid::{Grid, pairs_of};

/// The mirror images of a vector. Bit i of an image's number is set if it reverses axis i.
pub const IMAGES: usize = 8;

/// The place of two things, in no order, among all such pairs.
pub fn pair_place(a: usize, b: usize) -> usize {
    pairs_of(a.max(b)) + a.min(b)
}

/// The pairs in that order.
pub fn pairs(count: usize) -> impl Iterator<Item = [usize; 2]> + Clone {
    (0..count).flat_map(|a| (0..=a).map(move |b| [a, b]))
}

/// All axes here are the lattice's.
pub struct Entries {
    pub functions: usize,
    pub components: usize,
    scalars: usize,
    monomials: &'static Monomials,
    /// The axis of the cube that each is.
    axes: [usize; 3],
}

impl Entries {
    pub fn new(grid: &Grid, cube: &Shape) -> Self {
        let basis = cube.map.rotation.tr_mul(&grid.lattice.basis);
        Self {
            functions: grid.functions,
            components: grid.kernel.components.count(),
            scalars: grid.kernel.components.scalars,
            monomials: Monomials::of(grid.lattice.dimension),
            axes: [0, 1, 2].map(|axis| basis.column(axis).iamax()),
        }
    }

    pub fn len(&self) -> usize {
        pairs_of(self.components) * pairs_of(self.functions)
    }

    /// The two channels of each entry.
    pub fn channels(&self) -> impl Iterator<Item = [usize; 2]> {
        let count = self.functions;
        pairs(self.components)
            .flat_map(move |[i, j]| pairs(count).map(move |[a, b]| [i * count + a, j * count + b]))
    }

    /// The entry between two channels.
    fn place(&self, [first, second]: [usize; 2]) -> usize {
        let count = self.functions;
        pair_place(first / count, second / count) * pairs_of(count)
            + pair_place(first % count, second % count)
    }

    /// A channel's entry in S_σ, for the mirrors that make this image.
    pub fn sign(&self, channel: usize, image: usize) -> f64 {
        let powers = self.monomials.term(channel % self.functions).powers;
        let is_along = |axis: usize| channel / self.functions == self.scalars + axis;
        let reversed = (0..3).filter(|axis| image >> axis & 1 == 1).map(|axis| self.axes[axis]);
        let order: usize = reversed.map(|axis| powers[axis] + usize::from(is_along(axis))).sum();
        if order.is_multiple_of(2) { 1.0 } else { -1.0 }
    }

    /// The factor of each entry, from a step or a frequency to its image.
    pub fn signs(&self, image: usize) -> Vec<f64> {
        self.channels().map(|[a, b]| self.sign(a, image) * self.sign(b, image)).collect()
    }

    /// Where each entry at a step d is, among those at (d[order[0]], d[order[1]], d[order[2]]).
    pub fn permuted(&self, order: [usize; 3]) -> Vec<usize> {
        let mut moved = [0; 3];
        (0..3).for_each(|axis| moved[self.axes[order[axis]]] = self.axes[axis]);
        let channel = |channel: usize| {
            let mut powers = [0; 3];
            let before = self.monomials.term(channel % self.functions).powers;
            (0..3).for_each(|axis| powers[moved[axis]] = before[axis]);
            let component = channel / self.functions;
            let axis = component.checked_sub(self.scalars);
            axis.map_or(component, |axis| self.scalars + moved[axis]) * self.functions
                + self.monomials.index(powers)
        };
        self.channels().map(|pair| self.place(pair.map(channel))).collect()
    }
}
