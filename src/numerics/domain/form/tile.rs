//! Attractors, which may be convex, may have a pair graph, or may have only a volume.

use std::sync::{Arc, OnceLock};

use super::facets::Facet;
use super::pieces::Attractor;
use super::polytope::Polytope;
use super::profile::Reaches;
use super::{Form, Portion, Window, density};
use crate::numerics::domain::legendre::Legendre;
use crate::numerics::domain::tiles::ElementTiles;
use crate::numerics::geometry::{CellGrid, Matrix, PairGraph, Similarity, Tile, Vector, cells_of};
use crate::numerics::integration::{Integrators, TileIntegrator};

/// The pixels along a cell that stand for the base of a tilted prism.
const PIXELS_PER_CELL: f64 = 4.0;

#[derive(Debug)]
pub struct TileForm {
    integrators: Integrators,
    index: usize,
    contacts: Contacts,
    as_polytope: OnceLock<Option<Polytope>>,
    reaches: Reaches,
}

#[derive(Debug)]
enum Contacts {
    Closed(Arc<ElementTiles>),
    /// There is no pair graph, so no piece is known to be inside.
    Open {
        volume: f64,
    },
}

impl TileForm {
    /// One of `tiles`.
    pub fn closed(tiles: Arc<ElementTiles>, index: usize) -> Self {
        Self::new(tiles.integrators.clone(), index, Contacts::Closed(tiles))
    }

    /// `None` if it has no volume.
    pub fn open(tile: Tile) -> Option<Self> {
        let integrators = TileIntegrator::for_each(&[Arc::new(tile)]);
        let volume = density::volume(&integrators[0])?;
        Some(Self::new(integrators, 0, Contacts::Open { volume }))
    }

    fn new(integrators: Integrators, index: usize, contacts: Contacts) -> Self {
        Self {
            integrators,
            index,
            contacts,
            as_polytope: OnceLock::new(),
            reaches: Reaches::default(),
        }
    }

    fn tile(&self) -> &Tile {
        &self.integrators[self.index].tile
    }

    fn graph(&self) -> Option<&PairGraph> {
        let Contacts::Closed(tiles) = &self.contacts else { return None };
        tiles.region.graphs.get(self.index)
    }

    fn polytope(&self) -> Option<&Polytope> {
        self.as_polytope.get_or_init(|| Polytope::of_convex_tile(self.tile())).as_ref()
    }
}

impl Form for TileForm {
    fn dimension(&self) -> usize {
        self.tile().dimension
    }

    fn volume(&self) -> f64 {
        match &self.contacts {
            Contacts::Closed(tiles) => tiles.volumes()[self.index],
            Contacts::Open { volume } => *volume,
        }
    }

    fn barycentre(&self) -> Vector {
        Vector::zeros()
    }

    fn radius(&self) -> f64 {
        self.tile().radius
    }

    fn extreme(&self, direction: &Vector) -> Vector {
        match self.polytope() {
            Some(polytope) => polytope.extreme(direction),
            None => self.tile().attractor().extreme(direction),
        }
    }

    fn contains(&self, point: &Vector) -> bool {
        self.tile().contains(point)
    }

    fn cut(&self, to_window: &Similarity, window: &Window) -> Vec<Portion> {
        if let Some(polytope) = self.polytope() {
            return polytope.cut(to_window, window);
        }
        let integrator = &self.integrators[self.index];
        Attractor { integrator, graph: self.graph(), volume: self.volume(), reaches: &self.reaches }
            .cut(to_window, window)
    }

    /// Small pixels, each as dense as the tile fills it.
    fn sides(&self, width: f64) -> Vec<Facet> {
        if let Some(polytope) = self.polytope() {
            return polytope.sides(width);
        }
        let corner = Vector::new(self.radius(), self.radius(), 0.0);
        let count = (2.0 * self.radius() / width * PIXELS_PER_CELL).ceil() as usize;
        let grid = CellGrid::about(2, &Matrix::identity(), [-corner, corner], count, false);
        let window = Window { size: grid.size, basis: &Legendre::new(2, 0), zoom: 1.0 };
        let pixels = self.cut(&grid.map.inverse(), &window);
        let density = |x: usize, y: usize| {
            if x.max(y) < count { pixels[y * count + x].fraction() } else { 0.0 }
        };
        let point = |x: usize, y: usize| grid.map.apply(&Vector::new(x as f64, y as f64, 0.0));
        let sides = cells_of([count + 1, count + 1, 1]).flat_map(|[x, y, _]| {
            let [left, below] = [density(x.wrapping_sub(1), y), density(x, y.wrapping_sub(1))];
            [
                Facet::side(point(x, y), point(x + 1, y), density(x, y) - below),
                Facet::side(point(x, y + 1), point(x, y), density(x, y) - left),
            ]
        });
        sides.filter(|side| side.weight != 0.0).collect()
    }

    fn boundary_dimension(&self) -> Option<f64> {
        self.graph().map(PairGraph::boundary_dimension)
    }

    fn samples(&self, across: f64) -> Vec<Vector> {
        self.tile().pieces(self.tile().diameter / across).iter().map(|piece| piece.shift).collect()
    }
}
