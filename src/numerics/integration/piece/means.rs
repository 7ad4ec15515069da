//! Means over one piece: of its functions against a plane wave, or against Φ from a point.

use nalgebra::DMatrix;
use num_complex::Complex64;

use super::Pieces;
use crate::numerics::array::add_columns;
use crate::numerics::geometry::Vector;
use crate::numerics::integration::{
    Derivatives, Helmholtz, Kernel, derivatives_at, equivalent_radius, monomial_values,
    order_needed,
};

impl Pieces {
    /// The means of e^{iξ·y} φ_a(y), for a wave vector ξ in the tile's own frame.
    pub fn plane_wave_means(&self, id: usize, wave_vector: &Vector) -> Vec<Complex64> {
        let (piece, monomials) = (&self[id], self.monomials());
        let tolerance = 0.01 * self.precision.tolerance;
        if let Some(order) =
            order_needed(&piece.sizes, piece.radius, wave_vector.norm(), f64::INFINITY, tolerance)
        {
            let exponent = (piece.radius * wave_vector).map(|x| Complex64::new(0.0, x));
            return against(self.moments(id), &monomial_values(monomials.up_to(order), &exponent));
        }
        self.over_children(id, |child, map| {
            let phase = Complex64::cis(piece.ratio * wave_vector.dot(&map.shift));
            self.plane_wave_means(child, &map.rotation.tr_mul(wave_vector))
                .iter()
                .map(|mean| phase * mean)
                .collect()
        })
    }

    /// The means of Φ(x, y) φ_a(y), for x at `point` from the barycentre, in the tile's own frame.
    /// A node of a barycentre rule is spread over a ball of its volume; `volume` is the tile's.
    pub fn point_source_means(
        &self,
        id: usize,
        phi: Helmholtz,
        volume: f64,
        point: &Vector,
    ) -> Vec<Complex64> {
        let (piece, distance) = (&self[id], point.norm());
        if piece.is_point() {
            let mut means = vec![Complex64::ZERO; piece.functions];
            means[0] = self.node_mean(id, phi, volume, distance);
            return means;
        }
        let order = order_needed(
            &piece.sizes,
            piece.radius,
            phi.wavenumber,
            distance,
            self.precision.at(distance),
        );
        // Nearer than this the series is long, and a node's ball may hold the point.
        if let Some(order) = order.filter(|_| distance > 2.0 * piece.radius) {
            let terms = Derivatives::of(phi.dimension, true).up_to(order);
            let values = derivatives_at(&Kernel::Fundamental(phi), terms, piece.radius, &-point);
            return against(self.reduced_moments(id, phi.wavenumber), &values);
        }
        self.over_children(id, |child, map| {
            self.point_source_means(
                child,
                phi,
                volume,
                &map.rotation.tr_mul(&(point - piece.ratio * map.shift)),
            )
        })
    }

    /// The same for a piece that is one point.
    pub fn node_mean(&self, id: usize, phi: Helmholtz, volume: f64, distance: f64) -> Complex64 {
        if distance >= self[id].radius {
            return phi.at(distance);
        }
        phi.spread_over(self[id].ratio * equivalent_radius(phi.dimension, volume), distance)
    }

    /// Σ pᵢ Cᵢ (the child's means).
    fn over_children(
        &self,
        id: usize,
        means_of: impl Fn(usize, &crate::numerics::geometry::Similarity) -> Vec<Complex64>,
    ) -> Vec<Complex64> {
        let tile = self.tile(id);
        let mut means = vec![Complex64::ZERO; self[id].functions];
        for (view, map) in tile.child_views().zip(&tile.maps) {
            for (part, column) in means_of(self.viewed(id, view), map)
                .iter()
                .zip(self.restriction(id, view).column_iter())
            {
                let part = tile.fraction(view) * part;
                means
                    .iter_mut()
                    .zip(column.as_slice())
                    .for_each(|(mean, factor)| *mean += part * factor);
            }
        }
        means
    }
}

fn against(moments: &DMatrix<f64>, factors: &[Complex64]) -> Vec<Complex64> {
    let mut means = vec![Complex64::ZERO; moments.nrows()];
    add_columns(moments, factors, &mut means);
    means
}
