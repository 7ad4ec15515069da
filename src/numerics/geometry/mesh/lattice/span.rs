//! The lattice that some vectors generate, by Euclid's algorithm and pairwise (Lagrange) reduction.

use crate::numerics::geometry::{Matrix, Vector};

/// A coordinate this near to a whole number is one.
const TOLERANCE: f64 = 1e-7;
/// A vector that leaves the span by this part of the shortest one allowed adds a direction.
const NEW_DIRECTION: f64 = 1e-4;

/// A reduced basis of the integer combinations of some vectors.
pub struct IntegerSpan {
    vectors: Vec<Vector>,
    /// With a vector shorter than this, the combinations are taken to be dense.
    shortest: f64,
}

impl IntegerSpan {
    pub fn new(shortest: f64) -> Self {
        Self { vectors: Vec::new(), shortest }
    }

    /// `None` if the combinations become dense.
    pub fn insert(&mut self, mut vector: Vector) -> Option<()> {
        loop {
            let columns = Matrix::from_fn(|i, j| self.vectors.get(j).map_or(0.0, |v| v[i]));
            let unused = Matrix::from_fn(|i, j| f64::from(i == j && j >= self.vectors.len()));
            let coordinates =
                (columns.tr_mul(&columns) + unused).try_inverse()? * columns.tr_mul(&vector);
            let remainder = vector - columns * coordinates.map(f64::round);
            if (vector - columns * coordinates).norm() > NEW_DIRECTION * self.shortest {
                self.vectors.push(remainder);
                return self.reduce();
            }
            let fractions = coordinates.map(|x| (x - x.round()).abs());
            if fractions.max() < TOLERANCE {
                return Some(());
            }
            vector = std::mem::replace(&mut self.vectors[fractions.imax()], remainder);
            self.reduce()?;
        }
    }

    /// Subtracts multiples of the vectors from each other while that shortens them.
    fn reduce(&mut self) -> Option<()> {
        let count = self.vectors.len();
        let pairs =
            || (0..count).flat_map(|i| (0..count).map(move |j| (i, j))).filter(|(i, j)| i != j);
        loop {
            if count > 3 || self.vectors.iter().any(|v| v.norm() < self.shortest) {
                return None;
            }
            let along = |(i, j): (usize, usize)| {
                self.vectors[i].dot(&self.vectors[j]) / self.vectors[j].norm_squared()
            };
            let Some((i, j)) = pairs().find(|&pair| along(pair).abs() > 0.501) else {
                return Some(());
            };
            self.vectors[i] = self.vectors[i] - along((i, j)).round() * self.vectors[j];
        }
    }

    /// Adds perpendicular vectors of this length to one or two, until there are three.
    pub fn complete(&mut self, length: f64) {
        if let [only] = self.vectors[..] {
            self.vectors.push(length * only.cross(&Vector::ith(only.iamin(), 1.0)).normalize());
        }
        if let [first, second] = self.vectors[..] {
            self.vectors.push(length * first.cross(&second).normalize());
        }
    }

    /// By columns. `None` if the vectors do not span the space.
    pub fn basis(&self, dimension: usize) -> Option<Matrix> {
        let column = |j: usize| self.vectors.get(j).copied().unwrap_or(Vector::z());
        (self.vectors.len() == dimension).then(|| Matrix::from_columns(&[0, 1, 2].map(column)))
    }
}
