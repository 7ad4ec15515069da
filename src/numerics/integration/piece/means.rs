//! Means over one piece: of its functions against a plane wave, or against Φ from a point.
//!
//! Each is a Taylor series against the piece's moments. Where the series would be too long, the
//! piece is split, and the mean is Σ pᵢ Cᵢ (the mean over child i).

use num_complex::Complex64;

use super::Pieces;
use crate::numerics::array::add_columns;
use crate::numerics::geometry::{Matrix, Vector, View};
use crate::numerics::integration::polynomial::HIGHEST_ORDER;
use crate::numerics::integration::{
    Derivatives, Helmholtz, Kernel, derivatives_at, equivalent_radius, order_needed,
};

/// A series serves points at least this many radii from its centre. Nearer, it converges slowly.
pub const REACH: f64 = 2.0;
/// The share of the tolerance that a plane wave's series may take. Its error goes straight into
/// far fields, and further terms are cheap.
const PLANE_WAVE_SHARE: f64 = 0.01;

/// A piece, as it is seen from a point x.
#[derive(Clone, Copy)]
pub struct SeenPiece {
    pub piece: usize,
    /// From the tile's own axes to the global ones.
    pub rotation: Matrix,
    /// From the barycentre to x, along the global axes.
    pub offset: Vector,
    /// The volume of the tile at its full size.
    pub tile_volume: f64,
}

/// How a piece is integrated for one point.
#[derive(Clone, Copy)]
pub enum Approach {
    Node,
    /// By a series of this order.
    Series(usize),
    Split,
}

impl Pieces {
    /// The means of e^{iξ·y} φ_a(y), for a wave vector ξ in the tile's own frame.
    pub fn plane_wave_means(&self, id: usize, wave_vector: &Vector) -> Vec<Complex64> {
        let piece = &self[id];
        let tolerance = PLANE_WAVE_SHARE * self.precision.tolerance;
        let order =
            order_needed(&piece.sizes, piece.radius, wave_vector.norm(), f64::INFINITY, tolerance);
        if let Some(order) = order {
            return self.plane_wave_series(id, &(piece.radius * wave_vector), order);
        }
        let tile = self.tile(id);
        let mut means = vec![Complex64::ZERO; piece.functions];
        // Children that differ only by a shift have the same means, but for a phase.
        let mut distinct: Vec<((usize, Matrix), Vec<Complex64>)> = Vec::new();
        for (view, map) in tile.child_views().zip(&tile.maps) {
            let child = (self.viewed(id, view), map.rotation);
            let place =
                distinct.iter().position(|(other, _)| *other == child).unwrap_or_else(|| {
                    let turned = map.rotation.tr_mul(wave_vector);
                    distinct.push((child, self.plane_wave_means(child.0, &turned)));
                    distinct.len() - 1
                });
            let phase = Complex64::cis(piece.ratio * wave_vector.dot(&map.shift));
            let moved: Vec<Complex64> = distinct[place].1.iter().map(|mean| phase * mean).collect();
            self.add_child_means(id, view, &moved, &mut means);
        }
        means
    }

    /// Σ (iξ)^α moment_α, with ξ in units of the radius. The terms of each degree are either all
    /// real or all imaginary, which halves the work.
    fn plane_wave_series(&self, id: usize, wave_vector: &Vector, order: usize) -> Vec<Complex64> {
        let moments = self.moments(id);
        let monomials = self.monomials();
        let rows = moments.nrows();
        let mut factors = vec![1.0; monomials.count(order)];
        let mut parts = [vec![0.0; rows], vec![0.0; rows]];
        for degree in 0..=order {
            let indices = monomials.of_degree(degree);
            // Times i, a real term becomes imaginary, and an imaginary one real and negative.
            let step = if degree % 2 == 0 { -wave_vector } else { *wave_vector };
            for index in indices.clone().filter(|_| degree > 0) {
                let term = monomials.term(index);
                factors[index] = factors[term.parent] * step[term.axis];
            }
            let columns = &moments.as_slice()[indices.start * rows..indices.end * rows];
            add_real_columns(columns, &factors[indices], &mut parts[degree % 2]);
        }
        let [real, imaginary] = parts;
        real.into_iter().zip(imaginary).map(|(re, im)| Complex64::new(re, im)).collect()
    }

    /// The means of D^α Φ(x, y) φ_a(y), where D = ∇ₓ/(ik) along the global axes. There is one list
    /// for each monomial α, up to the order `precision.derivatives`.
    pub fn point_source_means(&self, phi: Helmholtz, seen: &SeenPiece) -> Vec<Complex64> {
        let (id, piece) = (seen.piece, &self[seen.piece]);
        let count = self.monomials().count(self.precision.derivatives);
        let mut means = vec![Complex64::ZERO; count * piece.functions];
        match self.approach(id, phi, seen.offset.norm()) {
            Approach::Node => {
                means[0] = self.node_mean(id, phi, seen.tile_volume, seen.offset.norm())
            }
            Approach::Series(order) => {
                let moments = self.reduced_moments(id, phi.wavenumber);
                let tables = self.point_source_series(phi, seen, order);
                for (table, means) in tables.iter().zip(means.chunks_exact_mut(piece.functions)) {
                    add_columns(moments, table, means);
                }
            }
            Approach::Split => {
                for (view, child) in self.children(seen) {
                    self.add_child_means(
                        id,
                        view,
                        &self.point_source_means(phi, &child),
                        &mut means,
                    );
                }
            }
        }
        means
    }

    /// How a piece is integrated for a point at this distance from its barycentre.
    pub fn approach(&self, id: usize, phi: Helmholtz, distance: f64) -> Approach {
        let (piece, derivatives) = (&self[id], self.precision.derivatives);
        if piece.is_point() {
            let is_node = derivatives == 0 || distance < piece.radius;
            return if is_node { Approach::Node } else { Approach::Series(0) };
        }
        let sizes = &piece.sizes[..(self.order + 2).min(HIGHEST_ORDER[0] + 2 - derivatives)];
        let order = || {
            order_needed(sizes, piece.radius, phi.wavenumber, distance, self.precision.at(distance))
        };
        (distance > REACH * piece.radius)
            .then(order)
            .flatten()
            .map_or(Approach::Split, Approach::Series)
    }

    /// The children of a piece, as the same point sees them.
    pub fn children(&self, seen: &SeenPiece) -> impl Iterator<Item = (View, SeenPiece)> {
        let (id, tile) = (seen.piece, self.tile(seen.piece));
        tile.child_views().zip(&tile.maps).map(move |(view, map)| {
            let offset = seen.offset - seen.rotation * (self[id].ratio * map.shift);
            let rotation = seen.rotation * map.rotation;
            (view, SeenPiece { piece: self.viewed(id, view), rotation, offset, ..*seen })
        })
    }

    /// For each α, the factors of a piece's reduced moments up to `order`, in the series of those means.
    pub fn point_source_series(
        &self,
        phi: Helmholtz,
        seen: &SeenPiece,
        order: usize,
    ) -> Vec<Vec<Complex64>> {
        let radius = self[seen.piece].radius;
        let phase = phi.wavenumber * radius;
        let reduced = Derivatives::of(phi.dimension, true);
        let highest = order + self.precision.derivatives;
        let from_point = -seen.rotation.tr_mul(&seen.offset);
        let kernel = Kernel::Fundamental(phi);
        // Table α holds the derivatives in y of D^α Φ. Each D costs one order.
        let mut tables = vec![derivatives_at(&kernel, reduced.up_to(highest), radius, &from_point)];
        for term in &self.monomials().up_to(self.precision.derivatives)[1..] {
            let remaining = highest - term.degree();
            let direction = seen.rotation.row(term.axis).transpose() / phase;
            let mut table = vec![Complex64::ZERO; reduced.up_to(remaining).len()];
            reduced.for_each_raised(remaining, phase, &direction, |lower, raised, factor| {
                table[lower] += factor * tables[term.parent][raised];
            });
            table.iter_mut().for_each(|value| *value *= Complex64::I);
            tables.push(table);
        }
        tables.iter_mut().for_each(|table| table.truncate(reduced.up_to(order).len()));
        tables
    }

    /// The mean of Φ over a piece that is one point. A node of a barycentre rule is spread over a
    /// ball of its volume; `volume` is the tile's.
    pub fn node_mean(&self, id: usize, phi: Helmholtz, volume: f64, distance: f64) -> Complex64 {
        if distance >= self[id].radius {
            return phi.at(distance);
        }
        phi.spread_over(self[id].ratio * equivalent_radius(phi.dimension, volume), distance)
    }

    /// Takes each piece of an element that is narrower than `width` as one point.
    pub fn stop_splitting_below(&mut self, width: f64) {
        for piece in &mut self.pieces {
            if !piece.is_coarse && 2.0 * piece.radius < width {
                piece.children.clear();
                piece.sizes[1..].fill(0.0);
            }
        }
    }

    /// Adds pᵢ Cᵢ times each of one child's lists of means.
    fn add_child_means(&self, id: usize, view: View, child: &[Complex64], means: &mut [Complex64]) {
        let restriction = self.restriction(id, view);
        let fraction = self.tile(id).fraction(view);
        let lists = child.chunks_exact(restriction.ncols());
        for (child, means) in lists.zip(means.chunks_exact_mut(restriction.nrows())) {
            for (part, column) in child.iter().zip(restriction.column_iter()) {
                let part = fraction * part;
                means.iter_mut().zip(column.as_slice()).for_each(|(mean, c)| *mean += part * c);
            }
        }
    }
}

/// y += A x, for A by columns. A few rows are summed at a time, so that the sums stay in registers.
fn add_real_columns(matrix: &[f64], x: &[f64], y: &mut [f64]) {
    const ROWS: usize = 4;
    let columns = || matrix.chunks_exact(matrix.len() / x.len()).zip(x);
    let (blocks, rest) = y.as_chunks_mut::<ROWS>();
    for (index, block) in blocks.iter_mut().enumerate() {
        *block = columns().fold(*block, |sums, (column, x)| {
            let entries = &column[index * ROWS..][..ROWS];
            std::array::from_fn(|row| sums[row] + entries[row] * x)
        });
    }
    for (row, sum) in (blocks.len() * ROWS..).zip(rest) {
        *sum = columns().fold(*sum, |sum, (column, x)| sum + column[row] * x);
    }
}
