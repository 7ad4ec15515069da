//! Grids of directions that integrate products of harmonics exactly, and that keep as many of a
//! problem's symmetries as they can.
//!
//! In space a grid has rings at the Gauss points of cos θ, each with equally spaced azimuths. In
//! the plane it has only the equator. A symmetry that keeps the polar axis permutes the nodes.

use std::f64::consts::TAU;

use crate::numerics::geometry::{Matrix, Vector};
use crate::numerics::integration::gauss_legendre;

/// Axes and angles that agree this closely are the same.
const TOLERANCE: f64 = 1e-7;

/// A polar axis and a zero of azimuth, with the symmetries that keep that axis.
#[derive(Clone, Debug)]
pub struct PolarFrame {
    dimension: usize,
    /// By columns; the last is the polar axis.
    axes: Matrix,
    pub symmetries: Vec<AxialSymmetry>,
    /// Every symmetry turns by a multiple of 2π over this.
    period: usize,
}

/// An isometry that takes the azimuth φ to `turn` ± φ, and the height z to ±z.
#[derive(Clone, Copy, Debug)]
pub struct AxialSymmetry {
    turn: f64,
    reverses_azimuth: bool,
    reverses_height: bool,
}

impl AxialSymmetry {
    fn new(axes: &Matrix, isometry: &Matrix) -> Option<Self> {
        let g = axes.transpose() * isometry * axes;
        (g[(2, 0)].hypot(g[(2, 1)]) < TOLERANCE).then(|| Self {
            turn: g[(1, 0)].atan2(g[(0, 0)]),
            reverses_azimuth: g[(0, 0)] * g[(1, 1)] < g[(0, 1)] * g[(1, 0)],
            reverses_height: g[(2, 2)] < 0.0,
        })
    }

    /// Whether it swaps left and right, and so the helicities.
    pub fn is_improper(&self) -> bool {
        self.reverses_azimuth != self.reverses_height
    }
}

impl PolarFrame {
    /// The frame whose polar axis is kept by the most isometries of a group.
    pub fn new(dimension: usize, group: &[Matrix]) -> Self {
        let others = group.iter().filter(|_| dimension == 3).filter_map(rotation_axis);
        let frames = others.map(|axis| Self::about(dimension, &axis, group));
        let better = |a: Self, b: Self| if b.symmetries.len() > a.symmetries.len() { b } else { a };
        frames.fold(Self::about(dimension, &Vector::z(), group), better)
    }

    /// The frame of the coordinate axes, with no symmetry.
    pub fn standard(dimension: usize) -> Self {
        Self { dimension, axes: Matrix::identity(), symmetries: Vec::new(), period: 1 }
    }

    fn about(dimension: usize, axis: &Vector, group: &[Matrix]) -> Self {
        let with_zero = |x: Vector| Matrix::from_columns(&[x, axis.cross(&x), *axis]);
        let kept = |axes: &Matrix| -> Vec<_> {
            group.iter().filter_map(|g| AxialSymmetry::new(axes, g)).collect()
        };
        let any = with_zero(axis.cross(&Vector::ith(axis.iamin(), 1.0)).normalize());
        // With the zero of azimuth on a mirror, all the turns are multiples of one.
        let mirror = kept(&any).iter().find(|g| g.reverses_azimuth).map_or(0.0, |g| g.turn / 2.0);
        let axes = with_zero(any * Vector::new(mirror.cos(), mirror.sin(), 0.0));
        let mut symmetries = kept(&axes);
        let fits = |g: &AxialSymmetry, period: usize| {
            let steps = g.turn / TAU * period as f64;
            (steps - steps.round()).abs() < TOLERANCE
        };
        let fits_all = |&period: &usize| symmetries.iter().all(|g| fits(g, period));
        let period = (1..=symmetries.len()).find(fits_all).unwrap_or(1);
        symmetries.retain(|g| fits(g, period));
        Self { dimension, axes, symmetries, period }
    }

    pub fn dimension(&self) -> usize {
        self.dimension
    }

    /// The θ and φ of a direction.
    pub fn angles(&self, direction: &Vector) -> (f64, f64) {
        let local = self.axes.tr_mul(direction);
        (local.x.hypot(local.y).atan2(local.z), local.y.atan2(local.x))
    }

    /// The unit vectors θ̂ and φ̂, and the direction, from sin θ and cos θ and the azimuth.
    pub fn triad(&self, (radius, height): (f64, f64), azimuth: f64) -> [Vector; 3] {
        let (sin, cos) = azimuth.sin_cos();
        [
            Vector::new(height * cos, height * sin, -radius),
            Vector::new(-sin, cos, 0.0),
            Vector::new(radius * cos, radius * sin, height),
        ]
        .map(|local| self.axes * local)
    }

    /// The number of pure rotations about the polar axis.
    pub fn rotations(&self) -> usize {
        self.symmetries.iter().filter(|g| !g.reverses_azimuth && !g.reverses_height).count()
    }
}

/// The axis of whichever of g and −g is a rotation, unless that is the identity.
fn rotation_axis(g: &Matrix) -> Option<Vector> {
    let rotation = g * g.determinant().signum();
    // This is 2(1 − cos) a aᵀ, for the axis a.
    let outer = rotation + rotation.transpose() + (1.0 - rotation.trace()) * Matrix::identity();
    outer.column(outer.diagonal().imax()).try_normalize(TOLERANCE)
}

#[derive(Clone, Copy, Debug)]
pub struct GridRing {
    /// cos θ
    pub height: f64,
    /// The weight of each of its nodes. The weights of the whole grid sum to 1.
    pub weight: f64,
}

/// Nodes are numbered ring by ring, upwards. Node j of a ring has the azimuth
/// 2π(j + ½) / `around`.
#[derive(Clone, Debug)]
pub struct DirectionGrid {
    pub frame: PolarFrame,
    pub order: i32,
    pub rings: Vec<GridRing>,
    pub around: usize,
}

/// Some nodes that symmetries take to each other.
pub struct Orbit {
    pub first: usize,
    /// Each node, with a symmetry that takes the first to it.
    pub members: Vec<(usize, AxialSymmetry)>,
}

impl DirectionGrid {
    /// Exact for products of two harmonics up to `order`.
    pub fn new(frame: &PolarFrame, order: i32) -> Self {
        let around = (2 * order as usize + 1).next_multiple_of(frame.period);
        let is_plane = frame.dimension == 2;
        let heights = if is_plane { vec![(0.0, 2.0)] } else { gauss_legendre(order as usize + 1) };
        let ring = |(height, weight)| GridRing { height, weight: weight / (2 * around) as f64 };
        Self { frame: frame.clone(), order, rings: heights.into_iter().map(ring).collect(), around }
    }

    pub fn dimension(&self) -> usize {
        self.frame.dimension
    }

    pub fn len(&self) -> usize {
        self.rings.len() * self.around
    }

    pub fn weight(&self, node: usize) -> f64 {
        self.rings[node / self.around].weight
    }

    /// The unit vectors θ̂ and φ̂ at a node, and its direction.
    pub fn triad(&self, node: usize) -> [Vector; 3] {
        let height = self.rings[node / self.around].height;
        let azimuth = TAU * ((node % self.around) as f64 + 0.5) / self.around as f64;
        self.frame.triad(((1.0 - height * height).sqrt(), height), azimuth)
    }

    /// The node that a symmetry takes `node` to.
    pub fn image(&self, symmetry: &AxialSymmetry, node: usize) -> usize {
        let reversed = |is_reversed, i, count: usize| if is_reversed { count - 1 - i } else { i };
        let ring = reversed(symmetry.reverses_height, node / self.around, self.rings.len());
        let azimuth = reversed(symmetry.reverses_azimuth, node % self.around, self.around);
        let steps = (symmetry.turn.rem_euclid(TAU) / TAU * self.around as f64).round() as usize;
        ring * self.around + (azimuth + steps) % self.around
    }

    pub fn orbits(&self) -> Vec<Orbit> {
        let mut is_reached = vec![false; self.len()];
        let orbit = |first: usize| {
            let images = self.frame.symmetries.iter().map(|g| (self.image(g, first), *g));
            let is_new = |(node, _): &(usize, _)| !std::mem::replace(&mut is_reached[*node], true);
            Orbit { first, members: images.filter(is_new).collect() }
        };
        (0..self.len()).map(orbit).filter(|orbit| !orbit.members.is_empty()).collect()
    }
}
