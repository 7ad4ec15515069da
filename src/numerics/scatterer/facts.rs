//! What can be told of a tile from its maps alone.

use serde::Serialize;

use super::CheckedScatterer;
use crate::numerics::error::Error;
use crate::numerics::geometry::{
    AffineMap, Body, Geometry, Lattice, Method, PairGraph, Point, Resolution, Tile,
};
use crate::numerics::integration::singular_means;

/// The elements, roughly, of the mesh whose lattice is looked for.
const FINE_MESH: f64 = 1e6;

#[derive(Clone, Debug, Serialize)]
pub struct TileFacts {
    pub volume: f64,
    pub diameter: f64,
    pub barycentre: Point,
    pub boundary_dimension: f64,
    pub mean_singular_kernel: f64,
    pub maps: usize,
    pub symmetries: usize,
    /// Touching pair types, the identity among them, without symmetry.
    pub touching_types: usize,
    /// The mean singular kernel of each touching type, up to symmetry and order.
    pub canonical_integrals: Vec<f64>,
    /// `None` if fine meshes have no lattice.
    pub lattice_classes: Option<usize>,
}

impl TileFacts {
    pub(super) fn of(scatterer: &CheckedScatterer) -> Result<Vec<Self>, Error> {
        let Some(element_tiles) = scatterer.conforming_tiles() else { return Ok(Vec::new()) };
        let region = &element_tiles.region;
        let facts = |(index, graph): (usize, &PairGraph)| {
            let tile = graph.tile();
            let means = singular_means(graph, &element_tiles.integrators, index, None);
            let part = region.parts.iter().position(|part| part.tile == index).unwrap_or(0);
            // Rounding leaves 1e-17 where symmetry says 0.
            let cleaned = |x: f64| if x.abs() < 1e-14 * tile.radius { 0.0 } else { x };
            let touching = graph.touching.iter().zip(&means);
            let canonical = touching.filter(|(id, _)| !graph.is_reversal(**id));
            Ok(Self {
                volume: element_tiles.volumes()[index],
                diameter: tile.diameter,
                barycentre: tile.barycentre.map(cleaned).into(),
                boundary_dimension: graph.boundary_dimension(),
                mean_singular_kernel: means[0],
                maps: tile.maps.len(),
                symmetries: tile.symmetries.len(),
                touching_types: graph.touching_without_symmetry()?,
                canonical_integrals: canonical.map(|(_, mean)| *mean).collect(),
                lattice_classes: lattice_classes(&scatterer.geometry().parts[part].body, tile)?,
            })
        };
        region.graphs.iter().enumerate().map(facts).collect()
    }
}

fn lattice_classes(maps: &Body, tile: &Tile) -> Result<Option<usize>, Error> {
    // At the origin, so that no mesh is too fine for its position.
    let centring = AffineMap::scaling(tile.dimension, 1.0, (-tile.barycentre).into());
    let centred = CheckedScatterer::new(&Geometry::from(maps.clone()).placed(&centring))?;
    let across = libm::pow(FINE_MESH, 1.0 / tile.dimension as f64);
    let mesh = centred.bare_mesh(
        Method::Conforming,
        Resolution::Width(centred.diameter() / across),
        Default::default(),
    )?;
    Ok(Lattice::find(tile.dimension, &mesh.tree).map(|lattice| lattice.classes.len()))
}
