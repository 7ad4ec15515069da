//! A checked geometry, with all that is derived from it.

mod facts;
mod mesh_plan;

use std::f64::consts::{PI, TAU};
use std::sync::{Arc, OnceLock};

use crate::numerics::domain::{Domain, ElementTiles};
use crate::numerics::error::Error;
use crate::numerics::geometry::{
    Geometry, Grading, Mesh, Meshable, Method, Point, Resolution, Vector, cube,
};
use crate::numerics::integration::equivalent_radius;
use crate::numerics::operator::OperatorKind;
use crate::numerics::physics::Waves;
use crate::numerics::problem::media::{interior_wavenumber, resolved_wavenumber};
use crate::numerics::problem::{Discretisation, Quadrature, WaveProblem};
use crate::numerics::tuning::policy;
use mesh_plan::MeshPlans;

pub use facts::TileFacts;
pub use mesh_plan::MeshPlan;

/// The most quadrature nodes in one integral.
const MOST_NODES: f64 = 1e9;
/// Of the polynomials on an element, in the plane and in space.
const HIGHEST_DEGREE: [usize; 2] = [12, 6];
/// The fewest and the most across the scatterer.
const WAVELENGTHS: [f64; 2] = [1e-12, 1e4];
/// The wavelengths across an element with exact quadrature, in the plane and in space.
const LARGEST_ELEMENT: [f64; 2] = [50.0, 10.0];
/// The least and the largest radius of a placed part. The product of two volumes must not overflow.
const RADII: [f64; 2] = [1e-35, 1e35];
/// A mesh with more elements is refused for its memory, which says more than a limit on nodes.
const HOPELESS_ELEMENTS: f64 = 1e10;

/// Cheap to clone. It takes milliseconds to make, so make one for each distinct geometry.
#[derive(Clone, Debug)]
pub struct CheckedScatterer(Arc<Shared>);

/// The material of a scatterer, without its holes.
#[derive(Clone, Copy, Debug)]
pub struct Bulk {
    pub volume: f64,
    pub barycentre: Point,
    /// Of the disc or ball of equal volume.
    pub equivalent_radius: f64,
}

#[derive(Debug)]
struct Shared {
    geometry: Geometry,
    domain: Arc<Domain>,
    /// For each method whose elements are copies of another tile.
    foreign_tiles: [OnceLock<Result<ElementTiles, Error>>; Method::ALL.len()],
    mesh_plans: MeshPlans,
}

impl CheckedScatterer {
    /// Refuses maps that have no volume, and parts that overlap.
    pub fn new(geometry: &Geometry) -> Result<Self, Error> {
        let domain = Domain::new(geometry)?;
        let [least, most] = RADII;
        let mut radii = domain.solids.iter().map(|solid| solid.radius());
        if let Some(radius) = radii.find(|radius| !(least..=most).contains(radius)) {
            return Err(Error::SizeOutOfRange { radius, least, most });
        }
        Ok(Self(Arc::new(Shared {
            geometry: geometry.clone(),
            domain: Arc::new(domain),
            foreign_tiles: Default::default(),
            mesh_plans: MeshPlans::default(),
        })))
    }

    pub fn geometry(&self) -> &Geometry {
        &self.0.geometry
    }

    pub fn domain(&self) -> &Arc<Domain> {
        &self.0.domain
    }

    /// `None` unless it is a union of tiles.
    pub fn conforming_tiles(&self) -> Option<&ElementTiles> {
        self.domain().conforming_tiles()
    }

    /// The method of a problem that names none, unless its matrix would be too large.
    pub fn usual_method(&self, waves: Waves) -> Method {
        if self.domain().is_tiled() { Method::Conforming } else { self.immersed_method(waves) }
    }

    /// The method on a grid. A scalar wave hardly varies across a small part, but a vector does.
    pub fn immersed_method(&self, waves: Waves) -> Method {
        let nests = waves.is_strongly_singular() && !self.domain().small_parts().is_empty();
        if nests { Method::Nested } else { Method::Immersed }
    }

    pub fn element_tiles(&self, method: Method) -> Result<&ElementTiles, Error> {
        let tile = match (method.element_tile(self.dimension()), self.conforming_tiles()) {
            (Some(tile), _) => tile,
            (None, Some(tiles)) => return Ok(tiles),
            // Those of voxels.
            (None, None) => cube(self.dimension()),
        };
        let new = || Ok(ElementTiles::new(&tile.into())?);
        let element_tiles = self.0.foreign_tiles[method as usize].get_or_init(new);
        element_tiles.as_ref().map_err(Error::clone)
    }

    pub fn dimension(&self) -> usize {
        self.domain().dimension
    }

    /// h₀
    pub fn diameter(&self) -> f64 {
        self.domain().diameter()
    }

    /// The largest ratio of any map of the conforming elements.
    pub fn largest_ratio(&self) -> f64 {
        self.conforming_tiles().map_or(0.5, |tiles| tiles.region.largest_ratio())
    }

    /// The volume of each part, without what later parts cover.
    pub fn part_volumes(&self) -> impl Iterator<Item = f64> {
        self.domain().measures().iter().map(|&(volume, _)| volume)
    }

    /// For each part, the number and the volume of its conforming elements at level 0.
    pub fn blocks(&self) -> impl Iterator<Item = (usize, f64)> {
        self.part_volumes().enumerate().map(|(part, volume)| {
            let count =
                self.domain().voxels().get(part).map_or(1, |(voxels, _)| voxels.count_filled());
            (count, volume / count as f64)
        })
    }

    /// Holes count as part of it.
    pub fn volume(&self) -> f64 {
        self.part_volumes().sum()
    }

    /// Holes count as part of it.
    pub fn barycentre(&self) -> Point {
        self.bulk(|_| false).barycentre
    }

    /// What is left without the parts that are holes. If nothing would be, they all count.
    pub fn bulk(&self, is_hole: impl Fn(usize) -> bool) -> Bulk {
        let all = self.domain().measures();
        let is_material = |&part: &usize| !is_hole(part) && all[part].0 > 0.0;
        let parts: Vec<_> = (0..all.len()).filter(is_material).map(|part| all[part]).collect();
        let parts = if parts.is_empty() { all } else { &parts };
        let volume = parts.iter().map(|(volume, _)| volume).sum();
        let barycentre = match parts {
            [(_, only)] => *only,
            _ => parts.iter().map(|(volume, centre)| *volume * centre).sum::<Vector>() / volume,
        };
        let equivalent_radius = equivalent_radius(self.dimension(), volume);
        Bulk { volume, barycentre: barycentre.into(), equivalent_radius }
    }

    /// The bulk of a problem's materials.
    pub fn bulk_in(&self, problem: &WaveProblem) -> Bulk {
        let holes = problem.holes();
        self.bulk(|part| holes[part])
    }

    /// The width of the disc, or the area of the ball's shadow, of equal volume.
    pub fn geometric_cross_section(&self, problem: &WaveProblem) -> f64 {
        let radius = self.bulk_in(problem).equivalent_radius;
        if self.dimension() == 2 { 2.0 * radius } else { PI * radius * radius }
    }

    /// The lowest and highest corners of the bounding box.
    pub fn bounds(&self) -> [Point; 2] {
        self.domain().bounds().map(Point::from)
    }

    /// The largest of its parts'. It is not known for maps that have no pair graph.
    pub fn boundary_dimension(&self) -> Option<f64> {
        self.domain().boundary_dimension()
    }

    /// k max(1, √|1 + m|), over a sample of points if m varies.
    pub fn interior_wavenumber(&self, problem: &WaveProblem) -> f64 {
        interior_wavenumber(self.domain(), problem)
    }

    /// The same, as the mesh's largest elements must resolve it.
    pub fn resolved_wavenumber(&self, problem: &WaveProblem) -> f64 {
        resolved_wavenumber(self.domain(), problem)
    }

    /// The h of a mesh. Refuses a method that the scatterer does not have.
    pub fn mesh_width(&self, method: Method, resolution: Resolution) -> Result<f64, Error> {
        Ok(method.mesh_width(&**self.domain(), resolution)?)
    }

    /// The same for a discretisation's mesh.
    pub fn width_of(&self, discretisation: &Discretisation) -> Result<f64, Error> {
        self.mesh_width(discretisation.method, discretisation.resolution)
    }

    /// A lower bound on the number of elements, found without making the mesh.
    pub fn fewest_elements(&self, discretisation: &Discretisation) -> Result<f64, Error> {
        let Discretisation { method, resolution, grading, .. } = *discretisation;
        let uniform = method.fewest_elements(&**self.domain(), resolution)?;
        if grading.levels == 0 {
            return Ok(uniform);
        }
        // If n of the finest elements span the scatterer, at least nᵈ touch its boundary.
        let dimension = self.dimension() as f64;
        let boundary = self.boundary_dimension().unwrap_or(dimension - 1.0);
        let finer = libm::pow(self.largest_ratio(), -f64::from(grading.levels));
        Ok(uniform
            .max(libm::pow(libm::pow(uniform, dimension.recip()) * finer, boundary))
            .min(1e200))
    }

    /// The facts about each distinct tile, in its own coordinates; none unless all parts are tiles.
    pub fn inspect(&self) -> Result<Vec<TileFacts>, Error> {
        TileFacts::of(self)
    }

    /// Refuses a problem that cannot be solved, whatever the memory.
    pub fn check(&self, problem: &WaveProblem) -> Result<(), Error> {
        let discretisation = &problem.discretisation;
        let dimension = self.dimension();
        let h = self.width_of(discretisation)?;
        let wavelengths = discretisation.wavenumber * self.diameter() / TAU;
        let [least, most] = WAVELENGTHS;
        if !(least..=most).contains(&wavelengths) {
            return Err(Error::WavenumberOutOfRange { wavelengths, least, most });
        }
        let limit = HIGHEST_DEGREE[dimension - 2];
        if discretisation.degree > limit {
            let reason = if dimension == 3 { ", in three dimensions" } else { "" };
            return Err(Error::DegreeTooHigh { degree: discretisation.degree, limit, reason });
        }
        if let Quadrature::Barycentre(widths) = discretisation.quadrature {
            self.check_nodes("regular", h, widths.regular)?;
            self.check_nodes("smooth", h, widths.smooth)?;
            self.check_nodes("source", h, widths.source)?;
            self.check_nodes("singular", self.diameter(), widths.singular)?;
        }
        if discretisation.method.has_weighted_cells() && !problem.has_one_material() {
            return Err(Error::MixedContrasts);
        }
        problem.incident.field().check(discretisation.waves, self.domain(), &problem.holes())
    }

    /// Refuses a barycentre rule that has too many nodes on a piece of this `size`.
    pub fn check_nodes(&self, name: &'static str, size: f64, width: f64) -> Result<(), Error> {
        let nodes = (size.min(self.diameter()) / width).powi(self.dimension() as i32);
        let is_hopeless =
            (self.diameter() / size).powi(self.dimension() as i32) > HOPELESS_ELEMENTS;
        if (width > 0.0 && nodes <= MOST_NODES) || is_hopeless {
            return Ok(());
        }
        Err(Error::TooManyNodes { name, width, nodes, limit: MOST_NODES })
    }

    /// Exact quadrature follows every wave across an element, however pointless the mesh.
    pub fn check_element_size(&self, discretisation: &Discretisation) -> Result<(), Error> {
        let h = self.width_of(discretisation)?.min(self.domain().largest_part());
        let wavelengths = discretisation.wavenumber * h / TAU;
        let limit = LARGEST_ELEMENT[self.dimension() - 2];
        if discretisation.quadrature == Quadrature::Exact && wavelengths > limit {
            return Err(Error::ElementsTooLarge { wavelengths, limit });
        }
        Ok(())
    }

    /// In space, the parts of a union that share no lattice have only the dense product.
    pub fn may_lack_fast_product(&self) -> bool {
        self.dimension() == 3 && self.domain().is_tiled()
    }

    /// Whether a mesh has only the dense product, with a matrix that few machines hold.
    pub fn is_dense_too_large(&self, discretisation: &Discretisation) -> bool {
        self.fewest_elements(discretisation).is_ok_and(|count| count < policy::MOST_MESHED)
            && self.mesh_plan(discretisation).is_ok_and(|plan| {
                plan.operator_plan.kind() == OperatorKind::Dense
                    && plan.operator_plan.memory > policy::LARGEST_DENSE
            })
    }

    pub fn mesh_plan(&self, discretisation: &Discretisation) -> Result<Arc<MeshPlan>, Error> {
        self.0.mesh_plans.get(self, discretisation, false)
    }

    /// For an estimate. A large grid is only sketched, and so has a few too many elements.
    pub fn quick_mesh_plan(&self, discretisation: &Discretisation) -> Result<Arc<MeshPlan>, Error> {
        let cells = self.fewest_elements(discretisation)?;
        let is_sketch = discretisation.method.has_cut_cells() && Domain::is_worth_sketching(cells);
        self.0.mesh_plans.get(self, discretisation, is_sketch)
    }

    pub fn mesh(&self, discretisation: &Discretisation) -> Result<Mesh, Error> {
        Mesh::new(self, discretisation.method, discretisation.resolution, discretisation.grading)
    }

    /// Without its coverage, which takes time in proportion to its size.
    pub fn bare_mesh(
        &self,
        method: Method,
        resolution: Resolution,
        grading: Grading,
    ) -> Result<Mesh, Error> {
        let region = &self.element_tiles(method)?.region;
        Ok(Mesh::of(&**self.domain(), region, method, resolution)?.graded(region, grading)?)
    }
}

impl Mesh {
    pub fn new(
        scatterer: &CheckedScatterer,
        method: Method,
        resolution: Resolution,
        grading: Grading,
    ) -> Result<Self, Error> {
        Ok(scatterer.bare_mesh(method, resolution, grading)?.covered(&**scatterer.domain()))
    }
}
