//! The pieces of a mesh's tiles at every size, both coarser and finer than its elements, with the
//! basis functions that they carry and those functions' moments.

mod means;
mod sampling;

pub use means::{Approach, REACH, SeenPiece};
pub use sampling::{Band, Precision, Sampling};

use std::sync::OnceLock;

use nalgebra::{DMatrix, DMatrixView};

use super::kernel::Derivatives;
use super::polynomial::{Integrators, Monomials, substituted, translated};
use crate::numerics::geometry::{Interner, Shape, Similarity, Tile, View, exceeds};

/// A piece of an element keeps the full degree if it is more than this fraction of it across.
const HARDLY_SHRUNK: f64 = 0.3;

/// Under a kernel with derivatives, most of what each degree adds cancels between neighbours, and
/// this fraction is counted. The error measured on tiles with and without symmetry is then under a
/// fifth of the tolerance.
const CANCELLATION: f64 = 0.25;
/// Pieces whose ratios agree to this relative tolerance are of one size.
const SAME_SIZE: f64 = 1e-9;

/// A tile at one size, wherever it is and however it is turned.
#[derive(Debug)]
pub struct Piece {
    pub tile: usize,
    pub ratio: f64,
    pub radius: f64,
    pub degree: usize,
    pub functions: usize,
    /// Whether it is wider than the elements.
    pub is_coarse: bool,
    /// One for each map; empty if the piece is a node of a barycentre rule, or too small to matter.
    pub children: Vec<usize>,
    /// For each order q, a bound on the moments of that order, in units of the radius.
    pub sizes: Vec<f64>,
    moments: OnceLock<DMatrix<f64>>,
    reduced_moments: OnceLock<DMatrix<f64>>,
}

impl Piece {
    /// A piece without children is taken as one point.
    pub fn is_point(&self) -> bool {
        self.children.is_empty()
    }
}

#[derive(Debug)]
pub struct Pieces {
    pub integrators: Integrators,
    pub precision: Precision,
    /// The highest order in the tables of moments.
    pub order: usize,
    /// The highest degree of any piece. Each piece carries the first functions of that basis.
    pub degree: usize,
    sampling: Sampling,
    smallest_element: f64,
    ids: Interner,
    pieces: Vec<Piece>,
}

impl std::ops::Index<usize> for Pieces {
    type Output = Piece;

    fn index(&self, id: usize) -> &Piece {
        &self.pieces[id]
    }
}

impl Pieces {
    /// The pieces of `shapes`, and all their descendants.
    pub fn new(
        integrators: &Integrators,
        sampling: Sampling,
        precision: Precision,
        shapes: &[Shape],
    ) -> Self {
        let widest = shapes.iter().map(|shape| shape.diameter).fold(0.0, f64::max);
        let widest = widest.min(sampling.band.map_or(0.0, |band| band.width).max(sampling.width));
        let diameters = shapes.iter().map(|shape| shape.diameter);
        let mut pieces = Self {
            integrators: integrators.clone(),
            precision,
            order: precision.highest_order(integrators[0].tile.dimension, widest),
            degree: sampling.degree,
            sampling,
            smallest_element: diameters.fold(sampling.width, f64::min),
            ids: Interner::new(SAME_SIZE),
            pieces: Vec::new(),
        };
        shapes.iter().for_each(|shape| _ = pieces.add(shape.tile, shape.map.ratio));
        let negligible = precision.negligible_size(pieces.smallest_element);
        let smallest_split = sampling.nodes.map_or(negligible, |nodes| nodes.max(negligible));
        let mut id = 0;
        while let Some(&Piece { tile, ratio, is_coarse, .. }) = pieces.pieces.get(id) {
            let maps = &integrators[tile].tile.maps;
            if is_coarse || exceeds(ratio * integrators[tile].tile.diameter, smallest_split) {
                pieces.pieces[id].children =
                    maps.iter().map(|s| pieces.add(tile, ratio * s.ratio)).collect();
            } else {
                pieces.pieces[id].sizes[1..].fill(0.0);
            }
            id += 1;
        }
        pieces
    }

    fn add(&mut self, tile: usize, ratio: f64) -> usize {
        let id = self.ids.intern(tile, &Similarity::scaling(ratio), 1.0);
        if id == self.pieces.len() {
            let integrator = &self.integrators[tile];
            let diameter = ratio * integrator.tile.diameter;
            let is_coarse = exceeds(diameter, self.sampling.width);
            let radius = ratio * integrator.tile.radius;
            let band_degree =
                self.sampling.band.map(|band| band.degree(radius * integrator.effective_radius()));
            let degree = match band_degree {
                _ if is_coarse => band_degree.unwrap_or(self.sampling.degree),
                Some(enough) => self.degree_that_matters(diameter).min(enough),
                None => self.degree_that_matters(diameter),
            };
            self.degree = self.degree.max(degree);
            let profile = integrator.radial_profile();
            // Cauchy–Schwarz, unless the only function is the constant.
            let size = |q: usize| if degree == 0 { profile[q] } else { profile[2 * q].sqrt() };
            self.pieces.push(Piece {
                tile,
                ratio,
                radius,
                degree,
                functions: integrator.monomials().count(degree),
                is_coarse,
                children: Vec::new(),
                sizes: (0..=self.order + 1).map(size).collect(),
                moments: OnceLock::new(),
                reduced_moments: OnceLock::new(),
            });
        }
        id
    }

    /// The degree that is needed on a piece of an element. On a piece that is ε times the element's
    /// size, a polynomial's terms of degree j shrink like εʲ, so the high ones drop out.
    fn degree_that_matters(&self, diameter: f64) -> usize {
        let degree = self.sampling.degree;
        let shrink = diameter / self.smallest_element;
        // A kernel with derivatives weighs all parts alike, so their mean square counts, which is
        // about (p choose j) εʲ. Otherwise the worst part does: (p² ε)ʲ / j!², by Markov's inequality.
        let growth = |i: usize| match self.precision.derivatives {
            0 => ((degree + 1) as f64 / i as f64).powi(2),
            _ => (degree + 1 - i) as f64 / i as f64 * CANCELLATION,
        };
        let size = |j: usize| (1..=j).map(|i| shrink * growth(i)).product::<f64>();
        let matters = |&j: &usize| shrink > HARDLY_SHRUNK || size(j) > self.precision.at(diameter);
        (1..=degree).take_while(matters).count()
    }

    pub fn len(&self) -> usize {
        self.pieces.len()
    }

    pub fn monomials(&self) -> &'static Monomials {
        self.integrators[0].monomials()
    }

    pub fn tile(&self, id: usize) -> &Tile {
        &self.integrators[self[id].tile].tile
    }

    /// The piece of one of the shapes given to [`Self::new`].
    pub fn of_shape(&self, shape: &Shape) -> usize {
        self.ids.find(shape.tile, &Similarity::scaling(shape.map.ratio), 1.0).unwrap_or(0)
    }

    /// The piece that a view of piece `id` is: one of its children, or itself.
    pub fn viewed(&self, id: usize, view: View) -> usize {
        view.map.map_or(id, |i| self[id].children[usize::from(i)])
    }

    /// The C with φ_a ∘ view = Σ C_ab φ_b, for the functions of a piece and of that view of it.
    pub fn restriction(&self, id: usize, view: View) -> DMatrixView<'_, f64> {
        let shape = (self[id].functions, self[self.viewed(id, view)].functions);
        self.integrators[self[id].tile].restriction(self.degree, view).view((0, 0), shape)
    }

    /// The same with exact zeros, for the many products with blocks.
    pub fn sparse_restriction(&self, id: usize, view: View) -> DMatrixView<'_, f64> {
        let shape = (self[id].functions, self[self.viewed(id, view)].functions);
        self.integrators[self[id].tile].sparse_restriction(self.degree, view).view((0, 0), shape)
    }

    /// Whether a piece has the tile's basis and exact measure, so that its moments are the tile's.
    fn has_tile_moments(&self, id: usize) -> bool {
        let piece = &self[id];
        !piece.is_point() && self.sampling.nodes.is_none() && piece.degree <= self.sampling.degree
    }

    /// The first piece whose table of moments starts with this one's.
    pub fn first_with_moments_of(&self, id: usize) -> usize {
        let serves = |&other: &usize| {
            self.has_tile_moments(other)
                && self[other].tile == self[id].tile
                && self[other].degree >= self[id].degree
        };
        if self.has_tile_moments(id) { (0..id).find(serves).unwrap_or(id) } else { id }
    }

    /// A piece's table of moments, in the tile's frame and in units of the piece's radius.
    pub fn moments(&self, id: usize) -> &DMatrix<f64> {
        let piece = &self[id];
        let tile = self.tile(id);
        let monomials = self.monomials();
        piece.moments.get_or_init(|| {
            if piece.is_point() {
                return DMatrix::from_fn(piece.functions, monomials.count(self.order), |a, i| {
                    f64::from(a + i == 0)
                });
            }
            if self.has_tile_moments(id) {
                let all = self.integrators[piece.tile].moments(self.sampling.degree, self.order);
                return all.rows(0, piece.functions).into_owned();
            }
            let child_part = |view: View| {
                let map = tile.unit_view(view);
                let child = self.moments(self.viewed(id, view));
                let restricted = tile.fraction(view) * self.restriction(id, view) * child;
                let linear = map.ratio * map.rotation;
                let mapped = substituted(monomials, &restricted, self.order, linear);
                translated(monomials, mapped, &map.shift)
            };
            tile.child_views().map(child_part).sum()
        })
    }

    /// That table, reduced for a series of Φ. The wavenumber must be the same at every call.
    pub fn reduced_moments(&self, id: usize, wavenumber: f64) -> &DMatrix<f64> {
        self[id].reduced_moments.get_or_init(|| {
            let derivatives = Derivatives::of(self.monomials().dimension(), true);
            derivatives.reduced(self.moments(id).clone(), wavenumber * self[id].radius)
        })
    }

    /// The means of φ_a φ_b. This is the identity unless the piece is coarse, when its functions
    /// are projections onto those of its elements.
    pub fn gram(&self, id: usize) -> DMatrix<f64> {
        self.gram_with(id, &mut vec![None; self.pieces.len()])
    }

    fn gram_with(&self, id: usize, known: &mut [Option<DMatrix<f64>>]) -> DMatrix<f64> {
        if !self[id].is_coarse {
            return DMatrix::identity(self[id].functions, self[id].functions);
        }
        if let Some(gram) = &known[id] {
            return gram.clone();
        }
        let child_part = |view: View| {
            let restriction = self.restriction(id, view);
            self.tile(id).fraction(view)
                * restriction
                * self.gram_with(self.viewed(id, view), known)
                * restriction.transpose()
        };
        let gram: DMatrix<f64> = self.tile(id).child_views().map(child_part).sum();
        known[id].insert(gram).clone()
    }
}
