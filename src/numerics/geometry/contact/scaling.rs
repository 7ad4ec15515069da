//! How a tile's boundary scales, from the contacts between its pieces.

use nalgebra::{DMatrix, DVector};

use super::pair_graph::PairGraph;
use super::pair_types::Edge;

impl PairGraph {
    /// The edges between two different pieces that touch, with the positions of their two types.
    fn contacts(&self) -> impl Iterator<Item = ([usize; 2], &Edge)> {
        self.touching.iter().enumerate().skip(1).flat_map(move |(from, &id)| {
            let edges = self.types.edges(id).iter();
            edges.filter_map(move |edge| Some(([from, self.touching_index(edge.target)?], edge)))
        })
    }

    /// For each touching type, Σ r^d over all its descendants that touch. `None` if a sum diverges.
    fn contact_sums(&self, d: f64) -> Option<DVector<f64>> {
        let size = self.touching.len();
        let mut system = DMatrix::<f64>::identity(size, size);
        for ([from, to], edge) in self.contacts() {
            system[(from, to)] -= libm::pow(self.weight_and_ratio(edge).1, d);
        }
        // The spectral radius is below 1 exactly when I − A has an inverse with no negative entry.
        system.lu().solve(&DVector::repeat(size, 1.0)).filter(|sums| sums.iter().all(|&x| x > 0.0))
    }

    /// The dimension of the tile's boundary: the least d at which those sums converge.
    pub fn boundary_dimension(&self) -> f64 {
        // Bisection, to a digit more than is kept.
        let mut low = 0.0;
        let mut high = self.tile().dimension as f64;
        while high - low > 1e-13 {
            let middle = (low + high) / 2.0;
            *(if self.contact_sums(middle).is_some() { &mut high } else { &mut low }) = middle;
        }
        (high * 1e12).round() / 1e12
    }
}
