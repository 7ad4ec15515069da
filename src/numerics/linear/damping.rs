//! Keeps the false resonances of a grid from a strong contrast.
//!
//! A cut cell gets its finest modes a little wrong, and a large ε magnifies that until they resonate.
//! In a metal they resonate anyway, at the faces of any cell. No smooth field excites them, so a cell
//! may damp them: it divides its terms of degree j by 1 + z. In the cut cells, that makes an error of
//! order h²ʲ⁺¹. Constants are never damped, and linear terms only a little.

use num_complex::Complex64;

/// Each is z over the ratio of the two ε. A third of either can triple the steps of GMRES, and three
/// times as much adds to the error.
const RESISTANCE: f64 = 0.1;
const ABSORPTION: f64 = 0.3;
/// The share of those that linear terms get. They resist only past this ratio, as in a gas bubble.
const LINEAR_SHARE: f64 = 0.1;
const LARGE_RATIO: f64 = 100.0;

/// z for each degree.
#[derive(Clone, Copy, Debug)]
pub struct Damping {
    dimension: usize,
    linear: Complex64,
    pub higher: Complex64,
}

impl Damping {
    /// For a material whose ε is 1 + `ratio` times that beside it. Where the two have opposite signs
    /// it absorbs, and the sign of z depends on which of them is the metal.
    pub fn new(dimension: usize, ratio: Complex64, is_metal: bool) -> Self {
        let absorption =
            ABSORPTION * (-1.0 - ratio.re).max(0.0) * if is_metal { 1.0 } else { -1.0 };
        let past =
            |least: f64| Complex64::new(RESISTANCE * (ratio.re - least).max(0.0), absorption);
        Self { dimension, linear: LINEAR_SHARE * past(LARGE_RATIO), higher: past(0.0) }
    }

    /// That of one of a cell's functions.
    pub fn of(&self, function: usize) -> Complex64 {
        match function {
            0 => Complex64::ZERO,
            _ if function <= self.dimension => self.linear,
            _ => self.higher,
        }
    }
}
