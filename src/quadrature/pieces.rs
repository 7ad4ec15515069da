//! The pieces of a mesh's tiles at every size, above and below its elements, with the functions
//! that they carry and those functions' moments.

use std::sync::OnceLock;

use nalgebra::{DMatrix, DMatrixView};

use super::calculus::HIGHEST_ORDER;
use super::{Calculus, Monomials, substituted, translated};
use crate::geometry::{Interner, Shape, Similarity, Tile, View, exceeds};

/// How accurate integrals must be. An error in the kernel at distance r changes k²V by about
/// (kr)² times as much, so near and tiny pairs may be far rougher than distant ones.
#[derive(Clone, Copy, Debug)]
pub struct Precision {
    pub tolerance: f64,
    /// The k of that estimate; `None` if all scales count alike.
    pub wavenumber: Option<f64>,
}

impl Precision {
    /// The relative error allowed in the kernel at this distance.
    pub fn at(&self, distance: f64) -> f64 {
        self.wavenumber.map_or(self.tolerance, |k| self.tolerance / (k * distance).powi(2))
    }

    /// Higher orders reach nearer pairs, but cost more than splitting them unless many digits are wanted.
    pub fn highest_order(&self, dimension: usize) -> usize {
        let digits = -self.tolerance.log10();
        let order = if dimension == 2 { 10.0 + 1.5 * digits } else { 6.0 + digits };
        (order as usize).min(HIGHEST_ORDER[dimension - 2])
    }
}

/// The functions on a mesh, and the measure that integrates them.
#[derive(Clone, Copy, Debug)]
pub struct Sampling {
    /// Pieces no wider than this are elements, or parts of elements.
    pub width: f64,
    pub degree: usize,
    /// Wider pieces carry polynomials of this degree, projected onto their elements' functions.
    pub coarse_degree: usize,
    /// The width of the barycentre rule that stands for the elements' measure, if one does.
    pub nodes: Option<f64>,
}

impl Sampling {
    pub fn exact(width: f64, degree: usize) -> Self {
        Self { width, degree, coarse_degree: degree, nodes: None }
    }

    pub fn barycentres(width: f64, nodes: f64) -> Self {
        Self { width, degree: 0, coarse_degree: 0, nodes: Some(nodes) }
    }
}

/// A tile at one size, wherever it is and however it is turned.
#[derive(Debug)]
pub struct Piece {
    pub tile: usize,
    pub ratio: f64,
    pub radius: f64,
    pub degree: usize,
    pub functions: usize,
    /// It is wider than the elements.
    pub is_coarse: bool,
    /// One for each map. None if the piece is a node of a barycentre rule, or too small to matter.
    pub children: Vec<usize>,
    /// For each order, a bound on the moments.
    pub sizes: Vec<f64>,
    moments: OnceLock<DMatrix<f64>>,
}

impl Piece {
    /// A piece without children is taken as one point.
    pub fn is_point(&self) -> bool {
        self.children.is_empty()
    }
}

#[derive(Debug)]
pub struct Pieces {
    pub calculus: Calculus,
    pub precision: Precision,
    /// Of the tables of moments.
    pub order: usize,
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
    /// Those of `shapes`, and all their descendants.
    pub fn new(
        calculus: &Calculus,
        sampling: Sampling,
        precision: Precision,
        shapes: &[Shape],
    ) -> Self {
        let mut pieces = Self {
            calculus: calculus.clone(),
            precision,
            order: precision.highest_order(calculus[0].tile.dimension),
            sampling,
            smallest_element: shapes
                .iter()
                .map(|shape| shape.diameter)
                .fold(sampling.width, f64::min),
            ids: Interner::new(1e-9),
            pieces: Vec::new(),
        };
        shapes.iter().for_each(|shape| _ = pieces.add(shape.tile, shape.map.ratio));
        // Where every scale counts, the caller's pairs come apart long before this.
        let k = precision.wavenumber.unwrap_or(1.0 / pieces.smallest_element);
        let negligible = (precision.tolerance.sqrt() / k).min(0.01 * pieces.smallest_element);
        let smallest_split = sampling.nodes.map_or(negligible, |nodes| nodes.max(negligible));
        let mut id = 0;
        while let Some(&Piece { tile, ratio, is_coarse, .. }) = pieces.pieces.get(id) {
            let maps = &calculus[tile].tile.maps;
            if is_coarse || exceeds(ratio * calculus[tile].tile.diameter, smallest_split) {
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
        let id = self.ids.intern(tile, &Similarity { ratio, ..Similarity::identity() }, 1.0);
        if id == self.pieces.len() {
            let calculus = &self.calculus[tile];
            let diameter = ratio * calculus.tile.diameter;
            let is_coarse = exceeds(diameter, self.sampling.width);
            let degree = if is_coarse {
                self.sampling.coarse_degree
            } else {
                self.degree_that_matters(diameter)
            };
            let profile = calculus.radial_profile();
            // Cauchy–Schwarz, unless the only function is the constant.
            let size = |q: usize| if degree == 0 { profile[q] } else { profile[2 * q].sqrt() };
            self.pieces.push(Piece {
                tile,
                ratio,
                radius: ratio * calculus.tile.radius,
                degree,
                functions: calculus.monomials().count(degree),
                is_coarse,
                children: Vec::new(),
                sizes: (0..=self.order + 1).map(size).collect(),
                moments: OnceLock::new(),
            });
        }
        id
    }

    /// On a part of an element, the terms of degree j have shrunk by about (p² ε)^j / j!².
    fn degree_that_matters(&self, diameter: f64) -> usize {
        let (degree, shrink) = (self.sampling.degree, diameter / self.smallest_element);
        let size = |j: usize| {
            (1..=j).map(|i| shrink * ((degree + 1) as f64 / i as f64).powi(2)).product::<f64>()
        };
        let matters = |&j: &usize| shrink > 0.3 || size(j) > self.precision.at(diameter);
        (1..=degree).take_while(matters).count()
    }

    pub fn len(&self) -> usize {
        self.pieces.len()
    }

    pub fn monomials(&self) -> &'static Monomials {
        self.calculus[0].monomials()
    }

    pub fn tile(&self, id: usize) -> &Tile {
        &self.calculus[self[id].tile].tile
    }

    /// The piece of one of the shapes given to [`Self::new`].
    pub fn of_shape(&self, shape: &Shape) -> usize {
        let size = Similarity { ratio: shape.map.ratio, ..Similarity::identity() };
        self.ids.find(shape.tile, &size, 1.0).unwrap_or(0)
    }

    pub fn viewed(&self, id: usize, view: View) -> usize {
        view.map.map_or(id, |i| self[id].children[usize::from(i)])
    }

    /// The C with φ_a ∘ view = Σ C_ab φ_b, for the functions of a piece and of that view of it.
    pub fn restriction(&self, id: usize, view: View) -> DMatrixView<'_, f64> {
        let degree = self.sampling.degree.max(self.sampling.coarse_degree);
        let shape = (self[id].functions, self[self.viewed(id, view)].functions);
        self.calculus[self[id].tile].restriction(degree, view).view((0, 0), shape)
    }

    /// In the tile's own frame, in units of the piece's radius.
    pub fn moments(&self, id: usize) -> &DMatrix<f64> {
        let (piece, tile, monomials) = (&self[id], self.tile(id), self.monomials());
        piece.moments.get_or_init(|| {
            if piece.is_point() {
                return DMatrix::from_fn(piece.functions, monomials.count(self.order), |a, i| {
                    f64::from(a + i == 0)
                });
            }
            if self.sampling.nodes.is_none() && piece.degree <= self.sampling.degree {
                let all = self.calculus[piece.tile].moments(self.sampling.degree, self.order);
                return all.rows(0, piece.functions).into_owned();
            }
            let child_part = |view: View| {
                let map = tile.unit_view(view);
                let own = tile.fraction(view)
                    * self.restriction(id, view)
                    * self.moments(self.viewed(id, view));
                translated(
                    monomials,
                    substituted(monomials, &own, self.order, map.ratio * map.rotation),
                    &map.shift,
                )
            };
            tile.child_views().map(child_part).sum()
        })
    }

    /// The means of φ_a φ_b: the identity, unless the functions are projections.
    pub fn gram(&self, id: usize) -> DMatrix<f64> {
        let mut grams: Vec<Option<DMatrix<f64>>> = vec![None; self.pieces.len()];
        self.gram_with(id, &mut grams)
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
