//! Attractors, which may be convex, may have a pair graph, or may have only a volume.

mod density;
mod pieces;
mod profile;

use std::sync::{Arc, OnceLock};

use profile::Reaches;

use super::facets::Facet;
use super::polytope::Polytope;
use super::{CellWindow, Form, Portion, pixels};
use crate::numerics::domain::element_tiles::ElementTiles;
use crate::numerics::domain::slice::Boundary;
use crate::numerics::geometry::{PairGraph, Similarity, Tile, Vector};
use crate::numerics::integration::{Integrators, TileIntegrator};

pub struct TileForm {
    integrators: Integrators,
    index: usize,
    contacts: Contacts,
    as_polytope: OnceLock<Option<Polytope>>,
    reaches: Reaches,
}

enum Contacts {
    Closed(Arc<ElementTiles>),
    /// Only the volume: there is no pair graph, so no piece is known to be inside.
    Open(f64),
}

impl TileForm {
    /// The tile at this index of `tiles`, whose pair graph closes.
    pub fn closed(tiles: Arc<ElementTiles>, index: usize) -> Self {
        Self::new(tiles.integrators.clone(), index, Contacts::Closed(tiles))
    }

    /// A tile whose pair graph does not close. `None` if it has no volume.
    pub fn open(tile: Tile) -> Option<Self> {
        let integrators = TileIntegrator::for_each(&[Arc::new(tile)]);
        let volume = density::volume(&integrators[0])?;
        Some(Self::new(integrators, 0, Contacts::Open(volume)))
    }

    fn new(integrators: Integrators, index: usize, contacts: Contacts) -> Self {
        let (as_polytope, reaches) = Default::default();
        Self { integrators, index, contacts, as_polytope, reaches }
    }

    fn integrator(&self) -> &TileIntegrator {
        &self.integrators[self.index]
    }

    fn tile(&self) -> &Tile {
        &self.integrator().tile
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
            Contacts::Open(volume) => *volume,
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

    fn cut(&self, to_window: &Similarity, window: &CellWindow) -> Vec<Portion> {
        match self.polytope() {
            Some(polytope) => polytope.cut(to_window, window),
            None => pieces::cut(self, to_window, window),
        }
    }

    fn boundary(&self, to_cell: &Similarity, pixels: usize) -> Boundary {
        match self.polytope() {
            Some(polytope) => polytope.boundary(to_cell, pixels),
            None => pixels::boundary(self, to_cell, pixels),
        }
    }

    fn has_exact_boundary(&self) -> bool {
        self.polytope().is_some()
    }

    fn sides(&self, width: f64) -> Vec<Facet> {
        self.polytope().map_or_else(|| pixels::sides(self, width), |polytope| polytope.sides(width))
    }

    fn boundary_dimension(&self) -> Option<f64> {
        self.graph().map(PairGraph::boundary_dimension)
    }

    fn samples(&self, across: f64) -> Vec<Vector> {
        self.tile().pieces(self.tile().diameter / across).iter().map(|piece| piece.shift).collect()
    }
}
