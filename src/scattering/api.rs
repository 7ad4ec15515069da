//! The signatures that the later stages use.

use std::sync::Arc;

use num_complex::Complex64;
use serde::{Deserialize, Serialize};

use super::{Discretisation, Point, Problem};
use crate::geometry::{Geometry, Method, Resolution};

/// Why a scatterer or a problem is refused, or a solve failed. The message gives cause and cure.
#[derive(Debug, Clone, thiserror::Error)]
pub enum Error {
    #[error("{0}")]
    Other(String),
}

/// A checked geometry with all that is derived from its maps. Cheap to clone; it takes
/// milliseconds to make, so make one for each distinct geometry.
#[derive(Clone, Debug)]
pub struct Scatterer {}

impl Scatterer {
    /// Refuses maps that are not a tile, and parts that overlap.
    pub fn new(geometry: &Geometry) -> Result<Self, Error> {
        todo!()
    }
    pub fn geometry(&self) -> &Geometry {
        todo!()
    }
    pub fn dimension(&self) -> usize {
        todo!()
    }
    /// h₀.
    pub fn diameter(&self) -> f64 {
        todo!()
    }
    /// The largest ratio of any map.
    pub fn largest_ratio(&self) -> f64 {
        todo!()
    }
    /// Computed on first use.
    pub fn volume(&self) -> f64 {
        todo!()
    }
    pub fn barycentre(&self) -> Point {
        todo!()
    }
    /// The lowest and highest corners of the bounding box.
    pub fn bounds(&self) -> [Point; 2] {
        todo!()
    }
    pub fn boundary_dimension(&self) -> f64 {
        todo!()
    }
    /// The h of a mesh. Refuses a method that the scatterer does not have.
    pub fn mesh_width(&self, method: Method, resolution: Resolution) -> Result<f64, Error> {
        todo!()
    }
    /// Refuses a problem that cannot be solved: a point source inside, too many quadrature nodes.
    pub fn check(&self, problem: &Problem) -> Result<(), Error> {
        todo!()
    }
    /// Refuses an h_J with too many nodes.
    pub fn check_functional_width(
        &self,
        discretisation: &Discretisation,
        width: f64,
    ) -> Result<(), Error> {
        todo!()
    }
    /// Quick (about a millisecond) whatever the size. It depends on the problem's discretisation
    /// and contrasts only.
    pub fn estimate(&self, problem: &Problem) -> Result<Estimate, Error> {
        todo!()
    }
    /// The facts about each distinct tile, in its own coordinates.
    pub fn inspect(&self) -> Result<Vec<TileFacts>, Error> {
        todo!()
    }
}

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
    /// The mean singular kernel of each touching type, up to symmetry.
    pub canonical_integrals: Vec<f64>,
    /// `None` if fine meshes have no lattice.
    pub lattice_classes: Option<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum OperatorKind {
    Dense,
    Fft,
    Multipole,
}

/// What a solve will take. Counts are floats, since a refused one may be astronomical.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct Estimate {
    pub elements: f64,
    pub unknowns: f64,
    pub operator: OperatorKind,
    /// Bytes at the peak of assembling and solving.
    pub memory: f64,
    /// The part of `memory` that the shared [`System`] holds.
    pub operator_memory: f64,
    /// Rough seconds on one core, for balancing.
    pub cost: f64,
    /// Along one direction, for the interior wavelength.
    pub elements_per_wavelength: f64,
    pub unknowns_per_wavelength: f64,
}

/// Small when serialised (a tree with shared branches), and exportable without its scatterer.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Mesh {}

/// An element, for export.
pub struct ElementRecord {
    pub barycentre: Point,
    pub diameter: f64,
    /// The element is the tile, centred on its barycentre, under this linear map (by rows).
    pub linear_part: [[f64; 3]; 3],
    /// Its volume over that of the whole tile at its own size.
    pub volume_fraction: f64,
    pub part: usize,
    pub shape: usize,
}

/// The pixels of a plane rectangle: the centre of pixel (column, row) is
/// `corner + (column + ½) right + (row + ½) down`. Rasters are stored row by row.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Window {
    pub corner: Point,
    pub right: Point,
    pub down: Point,
    pub columns: usize,
    pub rows: usize,
}

impl Mesh {
    pub fn new(
        scatterer: &Scatterer,
        method: Method,
        resolution: Resolution,
    ) -> Result<Self, Error> {
        todo!()
    }
    pub fn len(&self) -> usize {
        todo!()
    }
    pub fn width(&self) -> f64 {
        todo!()
    }
    pub fn dimension(&self) -> usize {
        todo!()
    }
    pub fn records(&self) -> Vec<ElementRecord> {
        todo!()
    }
    /// The element under each pixel, with true fractal edges; `u32::MAX` where there is none.
    pub fn element_raster(&self, scatterer: &Scatterer, window: &Window) -> Vec<u32> {
        todo!()
    }
    /// The solver's lattice class of each element, largest shape first; by shape if there is no lattice.
    pub fn classes(&self) -> Vec<u32> {
        todo!()
    }
    /// For the bounding box, the part of each element that the scatterer fills.
    pub fn coverage(&self) -> Option<&[f64]> {
        todo!()
    }
}

/// What canonical integrals depend on, besides the scatterer: neither k nor m.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct CanonicalKey {}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct CanonicalIntegrals {}

impl CanonicalKey {
    pub fn new(scatterer: &Scatterer, discretisation: &Discretisation) -> Self {
        todo!()
    }
}

impl CanonicalIntegrals {
    pub fn new(scatterer: &Scatterer, key: &CanonicalKey) -> Result<Self, Error> {
        todo!()
    }
}

/// A scatterer with its mesh and canonical integrals: what solving and measuring both need.
#[derive(Clone)]
pub struct Space {}

impl Space {
    pub fn new(
        scatterer: &Scatterer,
        discretisation: &Discretisation,
        mesh: Arc<Mesh>,
        canonical: Arc<CanonicalIntegrals>,
    ) -> Result<Self, Error> {
        todo!()
    }
}

/// The assembled operator V, shared by every m and incident field. It is `Sync`, and uses the
/// current rayon pool. No result depends on the number of threads or on earlier calls.
pub struct System {}

impl System {
    pub fn assemble(space: &Space) -> Result<Self, Error> {
        todo!()
    }
    /// `progress` gets each iteration's number and relative residual. A stall is not an error.
    pub fn solve(
        &self,
        problem: &Problem,
        progress: &(dyn Fn(usize, f64) + Sync),
    ) -> Result<Solution, Error> {
        todo!()
    }
    /// Depends on the problem's contrasts, not on its incident field.
    pub fn condition_number(&self, problem: &Problem) -> Result<f64, Error> {
        todo!()
    }
}

#[derive(Clone, Debug)]
pub struct Solution {
    /// Element by element, in each element's L²-orthonormal basis; the first is the constant.
    pub coefficients: Vec<Complex64>,
    pub summary: SolveSummary,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct SolveSummary {
    pub elements: usize,
    pub unknowns: usize,
    pub iterations: usize,
    /// Every product with the fine-mesh operator, the check of the residual included.
    pub products: usize,
    /// The true relative residual.
    pub residual: f64,
    pub converged: bool,
    pub operator: OperatorKind,
    /// The estimated error left in V where parts of a union touch; otherwise 0.
    pub quadrature_error: f64,
    /// The volume of each part's tile at its own size: with `ElementRecord::volume_fraction` it
    /// turns an element's first coefficient into its mean value.
    pub tile_volumes: Vec<f64>,
}

/// A solution with its problem: what is measured. `functional` is h_J, `None` meaning h; exact
/// quadrature ignores it.
pub struct Wave<'a> {
    pub space: &'a Space,
    pub problem: &'a Problem,
    pub solution: &'a Solution,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct CrossSections {
    pub scattering: f64,
    pub absorption: f64,
    pub extinction: f64,
    /// The mean cosine of the scattering angle.
    pub asymmetry: f64,
    /// The width of the disc, or the area of the ball's shadow, of equal volume. Efficiencies are over this.
    pub geometric: f64,
}

impl Wave<'_> {
    pub fn l2_norm(&self) -> f64 {
        todo!()
    }
    /// Both must be conforming, or have the same bounding-box method; degrees and widths may differ.
    pub fn l2_error(&self, reference: &Wave) -> Result<f64, Error> {
        todo!()
    }
    /// The same for the iterated solutions. It takes about as much memory as the reference's solve.
    pub fn iterated_l2_error(&self, reference: &Wave) -> Result<f64, Error> {
        todo!()
    }
    /// The directions have length 1.
    pub fn far_field(
        &self,
        directions: &[Point],
        functional: Option<f64>,
    ) -> Result<Vec<Complex64>, Error> {
        todo!()
    }
    pub fn scattered_field(
        &self,
        points: &[Point],
        functional: Option<f64>,
    ) -> Result<Vec<Complex64>, Error> {
        todo!()
    }
    pub fn total_field(
        &self,
        points: &[Point],
        functional: Option<f64>,
    ) -> Result<Vec<Complex64>, Error> {
        todo!()
    }
    /// For a plane wave only.
    pub fn cross_sections(&self, functional: Option<f64>) -> Result<CrossSections, Error> {
        todo!()
    }
    /// The total or scattered field at each pixel, to the accuracy that a picture needs.
    pub fn field_raster(&self, window: &Window, total: bool) -> Result<Vec<Complex64>, Error> {
        todo!()
    }
    /// The piecewise polynomial itself at each pixel; NaN off the mesh.
    pub fn solution_raster(&self, window: &Window) -> Result<Vec<Complex64>, Error> {
        todo!()
    }
}

/// One solve made on the way to an accuracy.
pub struct Attempt {
    pub discretisation: Discretisation,
    /// At [`AccuracySearch::directions`].
    pub far_field: Vec<Complex64>,
}

/// Chooses mesh and degree for a wanted far-field error. Solve what `next` proposes, add the
/// attempt, and repeat until it proposes nothing (or too much memory); the last attempt is the answer.
pub struct AccuracySearch {}

impl AccuracySearch {
    /// The problem's resolution, degree and quadrature are ignored; its tolerance is an upper bound.
    pub fn new(scatterer: &Scatterer, problem: &Problem, accuracy: f64) -> Result<Self, Error> {
        todo!()
    }
    pub fn directions(&self) -> &[Point] {
        todo!()
    }
    /// `None` once the estimate is within the accuracy.
    pub fn next(&self, attempts: &[Attempt]) -> Option<Discretisation> {
        todo!()
    }
    /// The last attempt's estimated error; `None` before the second.
    pub fn estimate(&self, attempts: &[Attempt]) -> Option<f64> {
        todo!()
    }
}
