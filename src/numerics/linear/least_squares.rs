//! The least |e₁ − H y| for a growing Hessenberg matrix H, by Givens rotations.

use num_complex::Complex64;

#[derive(Default)]
pub struct LeastSquares {
    rotations: Vec<(Complex64, Complex64)>,
    triangle: Vec<Vec<Complex64>>,
    right_side: Vec<Complex64>,
}

impl LeastSquares {
    /// Gives the new least value.
    pub fn add_column(&mut self, mut column: Vec<Complex64>) -> f64 {
        let rotate = |(c, s): (Complex64, Complex64), a: Complex64, b: Complex64| {
            (c.conj() * a + s.conj() * b, c * b - s * a)
        };
        for (i, &rotation) in self.rotations.iter().enumerate() {
            (column[i], column[i + 1]) = rotate(rotation, column[i], column[i + 1]);
        }
        let last = self.rotations.len();
        let length = column[last].norm().hypot(column[last + 1].norm());
        let rotation = (column[last] / length, column[last + 1] / length);
        column[last] = length.into();
        let (kept, left) =
            rotate(rotation, self.right_side.pop().unwrap_or(Complex64::ONE), Complex64::ZERO);
        self.right_side.extend([kept, left]);
        self.rotations.push(rotation);
        self.triangle.push(column);
        left.norm()
    }

    pub fn least(&self) -> f64 {
        self.right_side.last().map_or(1.0, |left| left.norm())
    }

    /// y, by back substitution.
    pub fn solution(self) -> Vec<Complex64> {
        let mut y = self.right_side;
        y.pop();
        for (j, column) in self.triangle.iter().enumerate().rev() {
            let known = y[j] / column[j];
            y[j] = known;
            y[..j].iter_mut().zip(column).for_each(|(y, entry)| *y -= known * entry);
        }
        y
    }
}
