//! A kernel with several components: the matrix G whose entries are symbols applied to Φ.
//!
//! Many entries are equal, so only the distinct ones, its *parts*, are integrated.

use nalgebra::DMatrix;
use num_complex::Complex64;

use super::symbol::Symbol;
use crate::numerics::geometry::Matrix;

/// The components of a field: first those that no rotation changes, then those of one vector.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Components {
    pub scalars: usize,
    /// The dimension, or 0 if there is no vector.
    pub vector: usize,
}

impl Components {
    pub fn count(self) -> usize {
        self.scalars + self.vector
    }

    /// The components that are the physical field: the scalars, or else the vector.
    pub fn physical(self) -> std::ops::Range<usize> {
        0..if self.scalars > 0 { self.scalars } else { self.vector }
    }

    /// The matrix by which a rotation or a reflection acts on them.
    pub fn turned_by(self, rotation: &Matrix) -> DMatrix<f64> {
        let axis = |component: usize| component.checked_sub(self.scalars);
        DMatrix::from_fn(self.count(), self.count(), |row, column| {
            axis(row).zip(axis(column)).map_or(f64::from(row == column), |place| rotation[place])
        })
    }
}

/// G must be reciprocal, G(d)ᵀ = G(−d), and isotropic: G(Qd) = U G(d) Uᵀ, where U is the action of
/// the rotation Q on the components.
#[derive(Clone, Debug)]
pub struct KernelMatrix {
    pub components: Components,
    pub parts: Vec<Symbol>,
    /// The row and the column at which each part first stands.
    places: Vec<[usize; 2]>,
    /// The part that each entry is, by rows.
    entries: Vec<usize>,
}

impl KernelMatrix {
    pub fn new(components: Components, entry: &dyn Fn(usize, usize) -> Symbol) -> Self {
        let (mut parts, mut places, mut entries) = (Vec::new(), Vec::new(), Vec::new());
        for row in 0..components.count() {
            for column in 0..components.count() {
                let symbol = entry(row, column);
                let known = parts.iter().position(|part| *part == symbol);
                entries.push(known.unwrap_or(parts.len()));
                if known.is_none() {
                    parts.push(symbol);
                    places.push([row, column]);
                }
            }
        }
        Self { components, parts, places, entries }
    }

    /// Φ alone.
    pub fn scalar() -> Self {
        Self::new(Components { scalars: 1, vector: 0 }, &|_, _| Symbol::constant(1.0))
    }

    /// The part that an entry is.
    pub fn part(&self, row: usize, column: usize) -> usize {
        self.entries[row * self.components.count() + column]
    }

    pub fn symbol(&self, row: usize, column: usize) -> Symbol {
        self.parts[self.part(row, column)].clone()
    }

    /// The part that stands where this one does, in the transpose.
    pub fn transposed(&self, part: usize) -> usize {
        let [row, column] = self.places[part];
        self.part(column, row)
    }

    /// i for a component that is an odd number of derivatives away from the first, and otherwise 1.
    /// With these factors on both sides, the entries of G are real operators on Φ.
    pub fn phase(&self, component: usize) -> Complex64 {
        Complex64::I.powi(self.symbol(0, component).order() as i32 % 2)
    }

    /// The product of the phases of a part's row and column.
    pub fn part_phase(&self, part: usize) -> Complex64 {
        self.places[part].iter().map(|&component| self.phase(component)).product()
    }

    /// The most derivatives of Φ in any entry.
    pub fn order(&self) -> usize {
        self.parts.iter().map(Symbol::order).max().unwrap_or(0)
    }

    /// The matrix that takes the parts of G to those of U G Uᵀ, where U turns the components.
    pub fn parts_turned_by(&self, rotation: &Matrix) -> DMatrix<f64> {
        let turn = self.components.turned_by(rotation);
        let mut matrix = DMatrix::<f64>::zeros(self.parts.len(), self.parts.len());
        for (part, &[row, column]) in self.places.iter().enumerate() {
            for (index, &source) in self.entries.iter().enumerate() {
                let [a, b] = [index / turn.ncols(), index % turn.ncols()];
                matrix[(part, source)] += turn[(row, a)] * turn[(column, b)];
            }
        }
        // Rounding would fill in the zeros of a quarter turn.
        matrix.map(|entry| if entry.abs() < 1e-14 { 0.0 } else { entry })
    }
}
