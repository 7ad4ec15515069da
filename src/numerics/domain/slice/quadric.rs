//! Ellipses, ellipsoids and elliptic cylinders.
//!
//! Each is held as the map that takes it to the unit ball, and never as the square of that map,
//! which would lose twice the digits of a thin one's proportions.

use std::array::from_fn;

use super::faces::Face;
use super::quartic::{Quartic, product, roots_and_extremes};
use crate::numerics::geometry::{Matrix, Vector};

/// The points x with |matrix · x + offset| ≤ 1.
#[derive(Clone, Copy)]
pub struct Quadric {
    pub matrix: Matrix,
    pub offset: Vector,
}

/// A section of one: the points with (scale · x + middle(y))² + across(y)² ≤ room. The two linear
/// functions of y start with their constant terms.
#[derive(Clone, Copy)]
pub struct Conic {
    scale: f64,
    middle: [f64; 2],
    across: [f64; 2],
    room: f64,
}

impl Quadric {
    /// Whether it holds the whole cell or none of it; `None` if it may cut the cell.
    pub fn holds_cell(&self, dimension: usize) -> Option<bool> {
        // The distance from the ball's centre is convex, so it is above its tangent plane.
        let distance = self.offset.norm();
        if distance - self.matrix.tr_mul(&self.offset).abs().sum() / distance >= 1.0 {
            return Some(false);
        }
        let holds_corner = |index: usize| {
            let corner = Vector::from_fn(|axis, _| if index >> axis & 1 == 1 { 1.0 } else { -1.0 });
            (self.matrix * corner + self.offset).norm_squared() <= 1.0
        };
        (0..1 << dimension).all(holds_corner).then_some(true)
    }

    /// The same quadric with an upper triangular matrix, by Givens rotations.
    pub fn triangular(mut self) -> Self {
        for (upper, lower) in [(0, 1), (0, 2), (1, 2)] {
            let [a, b] = [upper, lower].map(|row| self.matrix[(row, upper)]);
            let length = (a * a + b * b).sqrt();
            if length > 0.0 {
                let mut turn = Matrix::identity();
                [turn[(upper, upper)], turn[(upper, lower)]] = [a / length, b / length];
                [turn[(lower, upper)], turn[(lower, lower)]] = [-b / length, a / length];
                self = Self { matrix: turn * self.matrix, offset: turn * self.offset };
            }
        }
        self
    }

    /// Its section at this height. The matrix must be triangular.
    pub fn section(&self, z: f64) -> Conic {
        let rest = self.offset + z * self.matrix.column(2);
        Conic {
            scale: self.matrix.m11,
            middle: [rest.x, self.matrix.m12],
            across: [rest.y, self.matrix.m22],
            room: (1.0 - rest.z) * (1.0 + rest.z),
        }
    }

    /// Where the line from a point enters and leaves it, in multiples of `along`.
    pub fn crossings(&self, point: &Vector, along: &Vector) -> Option<[f64; 2]> {
        through_ball(&(self.matrix * point + self.offset), &(self.matrix * along))
    }

    /// Where it crosses a segment.
    pub fn points_on(&self, [start, end]: [Vector; 2]) -> impl Iterator<Item = Vector> + use<> {
        let shares = self.crossings(&start, &(end - start)).into_iter().flatten();
        shares.filter(|share| (0.0..=1.0).contains(share)).map(move |t| start + t * (end - start))
    }

    /// The two points at which its curve on a plane runs along `level`, and so turns back. The
    /// plane is that through `point` along `level` and `rising`.
    pub fn turns(&self, point: &Vector, level: &Vector, rising: &Vector) -> Option<[Vector; 2]> {
        let free = self.matrix * level;
        let slide = |image: &Vector| -image.dot(&free) / free.norm_squared().max(f64::MIN_POSITIVE);
        let [start, along] = [self.matrix * point + self.offset, self.matrix * rising];
        let steps = through_ball(&(start + slide(&start) * free), &(along + slide(&along) * free))?;
        Some(steps.map(|step| point + step * rising + slide(&(start + step * along)) * level))
    }

    /// The highest and the lowest point of its curve on the plane of a face.
    pub fn turns_on(&self, face: &Face) -> Option<[Vector; 2]> {
        let normal = face.normal.normalize();
        let level = normal.cross(&Vector::z()).try_normalize(1e-14)?;
        self.turns(&face.fragment.corners()[0], &level, &normal.cross(&level))
    }

    /// A point that is inside both, if there is one: anywhere, or else on the plane of a `face`.
    ///
    /// With q = |matrix · x + offset|², they overlap if and only if the least of t q₁ + (1 − t) q₂
    /// is below 1 for every t from 0 to 1. That is concave in t, so bisection finds its peak.
    pub fn common_point(&self, other: &Self, face: Option<&Face>) -> Option<Vector> {
        /// The logarithm of t/(1 − t) lies within this, and is halved so many times.
        const ODDS: f64 = 24.0;
        const HALVINGS: usize = 18;
        /// Picks the point nearest to the cell's centre from those on two parallel cylinders.
        const RIDGE: f64 = 1e-14;
        let (start, along) = face.map_or((Vector::zeros(), Matrix::identity()), |face| {
            let normal = face.normal.normalize();
            let across = normal * normal.transpose();
            (across * face.fragment.corners()[0], Matrix::identity() - across)
        });
        let [a, b] = [self, other].map(|q| (q.matrix * along, q.matrix * start + q.offset));
        let [mut low, mut high] = [-ODDS, ODDS];
        for _ in 0..HALVINGS {
            let middle = (low + high) / 2.0;
            let [s, t] = [-middle, middle].map(|odds| 1.0 / (1.0 + libm::exp(odds)));
            let normal = s * a.0.tr_mul(&a.0) + t * b.0.tr_mul(&b.0);
            let normal = normal + RIDGE * normal.trace() * Matrix::identity();
            let step = -normal.cholesky()?.solve(&(s * a.0.tr_mul(&a.1) + t * b.0.tr_mul(&b.1)));
            let [first, second] =
                [a, b].map(|(matrix, offset)| (matrix * step + offset).norm_squared());
            if first.max(second) < 1.0 {
                return Some(start + along * step);
            } else if s * first + t * second >= 1.0 {
                return None;
            }
            *(if first > second { &mut low } else { &mut high }) = middle;
        }
        None
    }

    /// Its highest and its lowest point. It must be triangular.
    pub fn poles(&self) -> Option<[Vector; 2]> {
        let pole = |z: f64| self.matrix.solve_upper_triangular(&(z * Vector::z() - self.offset));
        Some([pole(-1.0)?, pole(1.0)?])
    }
}

fn through_ball(start: &Vector, along: &Vector) -> Option<[f64; 2]> {
    let square = along.norm_squared();
    let nearest = -start.dot(along) / square;
    let room = 1.0 - (start + nearest * along).norm_squared();
    (room > 0.0).then(|| [-1.0, 1.0].map(|sign| nearest + sign * (room / square).sqrt()))
}

impl Conic {
    /// The ends of its interval on a line along x. They are infinite if it runs along the line.
    #[inline]
    pub fn chord(&self, y: f64) -> Option<[f64; 2]> {
        let square = self.room - (self.across[0] + self.across[1] * y).powi(2);
        let middle = self.middle[0] + self.middle[1] * y;
        let end = |sign: f64| (sign * square.sqrt() - middle) / self.scale.abs();
        (square > 0.0).then(|| [end(-1.0), end(1.0)])
    }

    /// The y at which it may cross or touch another. Their ends m ± √s coincide where
    /// d⁴ − 2d²(s₁ + s₂) + (s₁ − s₂)² = 0, with d = m₁ − m₂.
    pub fn meetings(&self, other: &Self) -> Vec<f64> {
        let quartic = |origin: f64| -> Quartic {
            let from_origin = |[a, b]: [f64; 2], factor: f64| {
                [factor * (a + b * origin), factor * b, 0.0, 0.0, 0.0]
            };
            let [[m1, s1], [m2, s2]] = [(self, other), (other, self)].map(|(conic, partner)| {
                let across = from_origin(conic.across, partner.scale);
                let mut square = product(&across, &across).map(|term| -term);
                square[0] += conic.room * partner.scale.powi(2);
                [from_origin(conic.middle, partner.scale), square]
            });
            let [gap, excess] = [[m1, m2], [s1, s2]].map(|[a, b]| from_fn(|i| a[i] - b[i]));
            let gap = product(&gap, &gap);
            let first = product(&gap, &from_fn(|i| gap[i] - 2.0 * (s1[i] + s2[i])));
            let second = product(&excess, &excess);
            from_fn(|i| first[i] + second[i])
        };
        // Thin ellipses cross four times close together, which only an origin among them resolves.
        let [.., cubic, leading] = quartic(0.0);
        let mean_root = -cubic / (4.0 * leading);
        let origin = if mean_root.abs() < 1.0 { mean_root } else { 0.0 };
        let places = roots_and_extremes(&quartic(origin), [-1.0 - origin, 1.0 - origin]);
        places.into_iter().map(|y| origin + y).collect()
    }
}
