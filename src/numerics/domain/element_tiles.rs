//! Some tiles, with what integrating over them takes.

use std::sync::{Arc, OnceLock};

use crate::numerics::array::get_or_race;
use crate::numerics::geometry::{Geometry, GeometryError, Region};
use crate::numerics::integration::{Integrators, TileIntegrator, volume};

/// The tiles that a method's elements are copies of.
#[derive(Debug)]
pub struct ElementTiles {
    pub region: Arc<Region>,
    pub integrators: Integrators,
    volumes: OnceLock<Vec<f64>>,
}

impl ElementTiles {
    pub fn new(geometry: &Geometry) -> Result<Self, GeometryError> {
        let region = Region::new(geometry)?;
        Ok(Self {
            integrators: TileIntegrator::for_each(&region.tiles),
            region: Arc::new(region),
            volumes: OnceLock::new(),
        })
    }

    /// The volume of each tile, at its full size.
    pub fn volumes(&self) -> &[f64] {
        get_or_race::<Vec<_>>(&self.volumes, || {
            let graphs = self.region.graphs.iter().enumerate();
            graphs.map(|(tile, graph)| volume(graph, &self.integrators, tile)).collect()
        })
    }
}
