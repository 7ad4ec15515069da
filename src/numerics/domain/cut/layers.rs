//! Cuts several solids, of which the higher layers cover the lower.
//!
//! Where only one layer has a boundary in a cell, moments are added and subtracted exactly. A cell
//! with the boundaries of two layers is halved until they part. In what is left at the end they are
//! taken for planes, which is exact for coatings, for faces that coincide and for parts that touch.

use std::f64::consts::FRAC_PI_2;

use nalgebra::{DMatrix, DVectorView, DVectorViewMut};

use super::{Fill, Share, from_corner};
use crate::numerics::domain::form::{NEGLIGIBLE, Portion, Solid, Window};
use crate::numerics::domain::legendre::Legendre;
use crate::numerics::geometry::{Matrix, Similarity, Vector, cells_of, number_in};

/// The most that a cell is magnified where two boundaries are parallel, in the plane and in space.
const PARALLEL_ZOOM: [f64; 2] = [32.0, 4.0];
/// The same where they cross, which takes far fewer cells. The rows are for moments of order 0, which
/// only find the cells of a mesh; of order 1, which measure an overlay; and of higher orders.
const CROSSING_ZOOM: [[f64; 2]; 3] = [[32.0, 2.0], [256.0, 32.0], [256.0, 8.0]];
/// Two boundaries are parallel if the cosine between them is above this.
const PARALLEL: f64 = 0.9;

/// The parts that reach into one cell, in order.
type Stack = Vec<(usize, Portion)>;

pub struct Cutter<'a> {
    solids: &'a [Solid],
    basis: Legendre,
    from_children: Vec<DMatrix<f64>>,
    crossing_zoom: [f64; 2],
}

impl<'a> Cutter<'a> {
    pub fn new(solids: &'a [Solid], dimension: usize, order: usize, has_layers: bool) -> Self {
        let crossing_zoom = CROSSING_ZOOM[order.min(2)];
        // Layers are told apart by their first moments.
        let basis = Legendre::new(dimension, order.max(has_layers.into()));
        let from_children = if has_layers { basis.joining_children() } else { Vec::new() };
        Self { solids, basis, from_children, crossing_zoom }
    }

    /// The cells of a block of this size, which `to_block` makes unit cubes from the origin up.
    pub fn cut(&self, to_block: &Similarity, size: [usize; 3]) -> Vec<Fill> {
        self.cut_parts(0..self.solids.len(), to_block, size, 1.0)
    }

    fn cut_parts(
        &self,
        parts: impl Iterator<Item = usize>,
        to_block: &Similarity,
        size: [usize; 3],
        zoom: f64,
    ) -> Vec<Fill> {
        let mut stacks: Vec<Stack> = vec![Vec::new(); size.iter().product()];
        for part in parts {
            let solid = &self.solids[part];
            let Some((low, own_size)) = self.reach(solid, to_block, size) else { continue };
            let window = Window { size: own_size, basis: &self.basis, zoom };
            let portions = solid.form.cut(&(from_corner(low) * *to_block * solid.map), &window);
            for (cell, portion) in cells_of(own_size).zip(portions) {
                if !matches!(portion, Portion::Empty) {
                    let cell = std::array::from_fn(|axis| low[axis] + cell[axis]);
                    stacks[number_in(size, cell)].push((part, portion));
                }
            }
        }
        let fill = |(cell, stack)| self.seen(stack, &(from_corner(cell) * *to_block), zoom);
        cells_of(size).zip(stacks).map(fill).collect()
    }

    /// The lowest corner and the size of the cells that a solid's ball reaches.
    fn reach(
        &self,
        solid: &Solid,
        to_block: &Similarity,
        size: [usize; 3],
    ) -> Option<([usize; 3], [usize; 3])> {
        let centre = to_block.apply(&solid.centre());
        let radius = to_block.ratio * solid.radius();
        let [mut low, mut own] = [[0; 3], [1; 3]];
        for axis in 0..self.basis.dimension {
            low[axis] = (centre[axis] - radius) as usize;
            let high = ((centre[axis] + radius).ceil() as usize).min(size[axis]);
            own[axis] = high.checked_sub(low[axis]).filter(|&count| count > 0)?;
        }
        Some((low, own))
    }

    /// What is seen of a stack, from the top layer down.
    fn seen(&self, mut stack: Stack, to_cell: &Similarity, zoom: f64) -> Fill {
        let layer = |(part, _): &(usize, Portion)| self.solids[*part].layer;
        let is_full = |(_, portion): &(usize, Portion)| matches!(portion, Portion::Full);
        // Nothing is seen beneath a full part, nor beside it.
        let floor = stack.iter().rposition(is_full).map(|index| {
            let (part, own) = (stack[index].0, layer(&stack[index]));
            stack.retain(|other| layer(other) > own);
            part
        });
        if stack.is_empty() {
            return floor.map_or(Fill::Empty, Fill::Full);
        }

        let mut shares: Vec<Share> = Vec::new();
        let mut covered = self.basis.zeros();
        for own in stack.chunk_by(|a, b| layer(a) == layer(b)).rev() {
            let mut moments = self.basis.zeros();
            own.iter().for_each(|(_, portion)| add(&mut moments, 1.0, portion.moments()));
            let mut seen: Vec<Share> = (own.iter())
                .map(|(part, portion)| Share { part: *part, moments: portion.moments().to_vec() })
                .collect();
            if !shares.is_empty() {
                let cosine = self.cosine(&moments, &covered);
                let most = if cosine.abs() > PARALLEL { PARALLEL_ZOOM } else { self.crossing_zoom };
                let space = self.basis.dimension - 2;
                if zoom < most[space].min(self.crossing_zoom[space]) {
                    let parts = floor.into_iter().chain(stack.iter().map(|(part, _)| *part));
                    return self.by_halving(parts, to_cell, zoom);
                }
                self.hide(&mut seen, &moments, &covered, cosine);
            }
            seen.iter().for_each(|share| add(&mut covered, 1.0, &share.moments));
            shares.extend(seen);
            if covered[0] > 1.0 - NEGLIGIBLE {
                return filled_by(shares);
            }
        }
        if let Some(part) = floor {
            let mut moments: Vec<f64> = covered.iter().map(|moment| -moment).collect();
            moments[0] += 1.0;
            shares.push(Share { part, moments });
        }
        filled_by(shares)
    }

    fn by_halving(
        &self,
        parts: impl Iterator<Item = usize>,
        to_cell: &Similarity,
        zoom: f64,
    ) -> Fill {
        let size = std::array::from_fn(|axis| if axis < self.basis.dimension { 2 } else { 1 });
        let to_children = Similarity::linear(2.0, Matrix::identity()) * *to_cell;
        let children = self.cut_parts(parts, &to_children, size, 2.0 * zoom);
        let mut shares: Vec<Share> = Vec::new();
        for (fill, matrix) in children.into_iter().zip(&self.from_children) {
            let own = match fill {
                Fill::Empty => Vec::new(),
                Fill::Full(part) => vec![Share { part, moments: vec![1.0] }],
                Fill::Cut(shares) => shares.into_vec(),
            };
            for Share { part, moments } in own {
                let index = shares.iter().position(|share| share.part == part);
                let index = index.unwrap_or_else(|| {
                    shares.push(Share { part, moments: self.basis.zeros() });
                    shares.len() - 1
                });
                DVectorViewMut::from(shares[index].moments.as_mut_slice()).gemv(
                    1.0,
                    &matrix.columns(0, moments.len()),
                    &DVectorView::from(moments.as_slice()),
                    1.0,
                );
            }
        }
        filled_by(shares)
    }

    /// Between the boundaries of two layers, whose first moments point inwards. A layer that fills
    /// the cell counts as facing the other.
    fn cosine(&self, lower: &[f64], upper: &[f64]) -> f64 {
        let inwards = |moments: &[f64]| {
            Vector::from_fn(|i, _| if i < self.basis.dimension { moments[1 + i] } else { 0.0 })
        };
        let [a, b] = [lower, upper].map(inwards);
        let is_full = lower[0] > 1.0 - NEGLIGIBLE;
        if is_full { -1.0 } else { a.dot(&b) / (a.norm() * b.norm()).max(f64::MIN_POSITIVE) }
    }

    /// Takes what is `covered` from the shares of one layer, which add up to `whole`.
    fn hide(&self, shares: &mut [Share], whole: &[f64], covered: &[f64], cosine: f64) {
        // Parallel planes are nested or face each other, and perpendicular ones are independent.
        let is_parallel = cosine.abs() > PARALLEL;
        let alignment = if is_parallel { 1.0 } else { libm::asin(cosine.abs()) / FRAC_PI_2 };
        let mut left = self.basis.zeros();
        add(&mut left, (1.0 - alignment) * (1.0 - covered[0]), whole);
        if cosine <= 0.0 && whole[0] + covered[0] > 1.0 {
            left[0] += alignment;
            add(&mut left, -alignment, covered);
        } else if cosine <= 0.0 {
            add(&mut left, alignment, whole);
        } else if whole[0] > covered[0] {
            add(&mut left, alignment, whole);
            add(&mut left, -alignment, covered);
        }
        for share in shares {
            let own = share.moments[0] / whole[0];
            share.moments = left.iter().map(|moment| own * moment).collect();
        }
    }
}

fn add(sums: &mut [f64], factor: f64, moments: &[f64]) {
    sums.iter_mut().zip(moments).for_each(|(sum, moment)| *sum += factor * moment);
}

fn filled_by(mut shares: Vec<Share>) -> Fill {
    shares.retain(|share| share.moments[0] > NEGLIGIBLE);
    match shares.as_slice() {
        [] => Fill::Empty,
        [only] if only.moments[0] > 1.0 - NEGLIGIBLE => Fill::Full(only.part),
        _ => Fill::Cut(shares.into()),
    }
}
