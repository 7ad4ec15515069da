//! Why a scatterer or a problem is refused, or a solve failed.

use num_complex::Complex64;
use thiserror::Error;

use super::geometry::{GeometryError, Point};

#[derive(Clone, Debug, Error)]
pub enum Error {
    #[error(transparent)]
    Geometry(#[from] GeometryError),
    #[error(
        "with its scale, a part has the radius {radius:.1e}; it must be between {least:.0e} and \
         {most:.0e}, so use another unit of length"
    )]
    SizeOutOfRange { radius: f64, least: f64, most: f64 },
    #[error(
        "the source is in the scatterer; move it outside or into a hole, or use `Source(density: …)`"
    )]
    SourceInside,
    #[error(
        "a scalar source cannot make light that is polarised like this; use a `Dipole` or a `PlaneWave`"
    )]
    ScalarSource,
    #[error(
        "it cannot be told whether the source's density decays; to take it whole, multiply it by a \
         `step` that is 0 far away, such as `step(4 - x^2 - y^2)`"
    )]
    SourceOfUnknownReach,
    #[error(
        "the source's density decays, so it is taken whole, but it spreads over too many \
         wavelengths; cut it off with a factor such as `step(4 - x^2 - y^2)`"
    )]
    SourceTooWide,
    #[error("the source's density has too much fine detail to be integrated")]
    SourceTooRough,
    #[error(
        "the source's density at {} is singular, or too narrow for its distance from the origin; \
         use a `PointSource`, or widen it",
        position(at)
    )]
    SourceTooNarrow { at: Point },
    #[error(
        "the beam would need too many plane waves so far from its focus; move closer, or widen it"
    )]
    FarFromFocus,
    #[error("this incident field has no source, and no far field of its own")]
    NoSource,
    #[error(
        "the incident field's function must give {count} value(s) at each point: u, H_z, or in space E"
    )]
    IncidentComponents { count: usize },
    #[error("one solve for light in space needs a `polarisation`")]
    NoPolarisation,
    #[error("the relative density is {value:.4} at {}; it must be real and positive", position(at))]
    BadDensity { value: Complex64, at: Point },
    #[error(
        "the `{name}` width {width:e} needs about {nodes:.1e} quadrature nodes in one integral; \
         the limit is {limit:.0e}, so widen it or use `Exact`"
    )]
    TooManyNodes { name: &'static str, width: f64, nodes: f64, limit: f64 },
    #[error("the degree is {degree}; the limit here is {limit}{reason}")]
    DegreeTooHigh { degree: usize, limit: usize, reason: &'static str },
    #[error(
        "the scatterer is {wavelengths:.1e} wavelengths across; it must be between {least:.0e} and {most:.0e}"
    )]
    WavenumberOutOfRange { wavelengths: f64, least: f64, most: f64 },
    #[error(
        "the elements are {wavelengths:.0} wavelengths across, and `Exact` integrates up to {limit}; \
         refine the mesh"
    )]
    ElementsTooLarge { wavelengths: f64, limit: f64 },
    #[error("a bounding box needs the same material on every part; use `method: Immersed`")]
    MixedContrasts,
    #[error("{name} is not finite at {}", position(at))]
    NotFinite { name: &'static str, at: Point },
    #[error(
        "m is {value:.4} at {}; with time dependence e^(−iωt), Im m < 0 amplifies the wave",
        position(at)
    )]
    Gain { value: Complex64, at: Point },
    #[error("the solution overflowed; check the size of m and of the source")]
    Overflow,
    #[error(
        "a solve for the condition number stalled; raise `max_iterations`, or the matrix is singular"
    )]
    ConditionStalled(Option<Stall>),
    #[error(
        "GMRES stalled at a residual of {:.1e} after iteration {}, short of the tolerance {:e}; \
         try a larger `max_iterations` or `tolerance`, a finer mesh, or some absorption (Im m > 0)",
        .0.residual, .0.iterations, .0.tolerance
    )]
    Stalled(Stall),
    #[error(
        "k times the scatterer's radius is {size:.0}, and `RandomOrientation` reaches {limit}; use \
         `Orientations(count: …)`"
    )]
    TooLargeToAverage { size: f64, limit: f64 },
    #[error(
        "k times the scatterer's radius about the origin is {size:.1}, and a T-matrix reaches \
         {limit}; lower k, or place the scatterer's middle at the origin"
    )]
    TooLargeForTMatrix { size: f64, limit: f64 },
    #[error("the T-matrix's order is {order}; here it must be from {least} to {most}")]
    OrderOutOfRange { order: usize, least: usize, most: usize },
    #[error(
        "an L² error needs meshes of one geometry that nest, or a prefractal and a conforming mesh"
    )]
    NotNested,
    #[error("an iterated L² error needs a reference with the same k, m and incident field")]
    DifferentProblem,
    #[error("an L² error cannot compare an electric field with a scalar one")]
    DifferentWaves,
    #[error(
        "light that is polarised like this has no iterated L² error, since iterating makes E no \
         smoother; use `L2Error`"
    )]
    NoIteratedSolution,
    #[error(
        "the field is about {size:.0e}, which a picture's single precision cannot hold; scale the \
         source's density, or use another unit of length"
    )]
    PictureOutOfRange { size: f64 },
    #[error(
        "the resonances within {within} of k cannot all be told apart from solves at real k; lower \
         `within`, and sweep k to cover a wider range"
    )]
    UnresolvedPoles { within: f64 },
    #[error("`Skeleton` needs elements on one lattice, which this mesh lacks; use `TwoGrid`")]
    NoLattice,
    #[error("cross sections need a plane wave")]
    NotPlaneWave,
}

/// How far GMRES had come when it was stopped.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Stall {
    /// The number of iterations that it had made.
    pub iterations: usize,
    /// The relative residual after them.
    pub residual: f64,
    /// The relative residual that it was to reach.
    pub tolerance: f64,
}

fn position([x, y, z]: &Point) -> String {
    if *z == 0.0 { format!("({x:.4}, {y:.4})") } else { format!("({x:.4}, {y:.4}, {z:.4})") }
}
