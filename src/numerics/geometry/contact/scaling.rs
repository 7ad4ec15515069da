//! How a tile's boundary scales, from the contacts between its pieces.

use nalgebra::{DMatrix, DVector};

use super::pair_graph::PairGraph;
use super::pair_types::Edge;

/// Sums over contacts are taken this far above the boundary's dimension. The sum is then about the
/// reciprocal of this for a contact of that dimension, and of order 1 for a smaller one.
const JUST_ABOVE: f64 = 1e-9;
/// Ratios that agree this closely are one.
const SAME_RATIO: f64 = 1e-9;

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

    /// The ratio of the maps whose pieces make up the boundary, if they all have the same. A piece
    /// that only touches it, as the snowflake's middle does at six points, is not one of them.
    pub fn boundary_ratio(&self) -> Option<f64> {
        let sums = self.contact_sums(self.boundary_dimension() + JUST_ABOVE)?;
        let along = self.contacts().filter(|&([_, to], _)| sums[to] > JUST_ABOVE.sqrt().recip());
        let maps = along.flat_map(|(_, edge)| edge.views).filter_map(|view| view.map);
        let mut ratios = maps.map(|map| self.tile().maps[usize::from(map)].ratio);
        let first = ratios.next()?;
        ratios.all(|ratio| (ratio / first - 1.0).abs() < SAME_RATIO).then_some(first)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::geometry::Ifs;
    use crate::numerics::geometry::contact::tiling::checked_tile;
    use crate::numerics::tests::{plane_tile, tile};

    fn boundary_ratio(maps: &Ifs) -> Option<f64> {
        PairGraph::new(checked_tile(maps).unwrap()).unwrap().boundary_ratio()
    }

    #[test]
    fn the_boundary_shrinks_by_the_ratio_of_the_pieces_along_it() {
        for (name, ratio) in [("Koch", 1.0 / 3.0), ("Gosper", 7f64.powf(-0.5)), ("Cube", 0.5)] {
            let found = boundary_ratio(&tile(name)).unwrap();
            assert!((found - ratio).abs() < 1e-12, "{name}: {found}");
        }
    }

    #[test]
    fn a_boundary_of_unequal_pieces_has_no_ratio() {
        // A square whose last quarter is quartered again.
        let large = [[0.0, 0.0], [0.5, 0.0], [0.0, 0.5]].map(|shift| (0.5, shift));
        let small = [[0.5, 0.5], [0.75, 0.5], [0.5, 0.75], [0.75, 0.75]].map(|shift| (0.25, shift));
        let maps = large.into_iter().chain(small).map(|(ratio, shift)| (ratio, 0.0, false, shift));
        assert_eq!(boundary_ratio(&plane_tile(maps)), None);
    }
}
