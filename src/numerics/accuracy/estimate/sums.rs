//! The integrals from which the errors of a mesh are found.

use num_complex::Complex64;

/// The errors are integrals such as ∫ |C| |r|², over one element or over many.
#[derive(Clone, Copy, Default)]
pub struct Sums {
    pub wave: f64,
    /// Two bounds on the singular part: from the highest degree, and from the contrast alone.
    pub singular: [f64; 2],
    /// From cut cells, or from a mesh that only approximates the shape.
    pub shape: f64,
    /// ∫ |C| |w|²
    pub strength: f64,
    /// ∫ |C w|²
    pub density: f64,
    /// The square of the density that is lacking.
    pub lacking: f64,
    /// ∫ Im C |w|², and the error with each element weighted by Im C/|C|, and the first times |w|².
    pub loss: [f64; 3],
    /// What the polynomials miss of ∫ |w|².
    pub square: f64,
}

impl Sums {
    pub fn plus(mut self, other: Self) -> Self {
        let add =
            |sums: &mut [f64], terms: &[f64]| sums.iter_mut().zip(terms).for_each(|(a, b)| *a += b);
        add(&mut self.singular, &other.singular);
        add(&mut self.loss, &other.loss);
        self.square += other.square;
        self.wave += other.wave;
        self.shape += other.shape;
        self.strength += other.strength;
        self.density += other.density;
        self.lacking += other.lacking;
        self
    }

    pub fn boundary(&self) -> f64 {
        self.singular[0].min(self.singular[1]) + self.shape
    }

    /// The whole error, over the integral that it is an error of.
    pub fn relative(&self) -> f64 {
        (self.wave + self.boundary()) / self.strength.max(f64::MIN_POSITIVE)
    }

    /// The relative error of the absorption. A small part has a resonance of its own, which
    /// magnifies an error as much as it does the field. That shows only if the incident field has the size 1.
    pub fn absorption(&self, is_plane_wave: bool) -> f64 {
        let [loss, error, intensity] = self.loss;
        let magnified = if is_plane_wave { (intensity / loss).sqrt().max(1.0) } else { 1.0 };
        if loss > 0.0 { 2.0 * error / loss * magnified } else { 0.0 }
    }
}

pub fn square(values: &[Complex64]) -> f64 {
    values.iter().map(Complex64::norm_sqr).sum()
}
