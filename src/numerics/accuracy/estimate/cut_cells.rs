//! The error in a cell that a boundary cuts.
//!
//! The unknowns see only the polynomial part of the density, the contrast times the field. If Q is
//! the rest, the far field lacks c k² ⟨Q, G Q⟩. For a scalar, G multiplies Q by about (kℓ)², where
//! ℓ is the finest length that the polynomials resolve. For a vector G does not shrink Q at all,
//! but the cell's rule restores all of that term on a flat boundary. What it misses grows with the
//! boundary's curvature, and most at an edge. The density's tail stands for Q there.

use num_complex::Complex64;

use super::sums::square;
use crate::numerics::array::short_dot;
use crate::numerics::geometry::Vector;
use crate::numerics::linear::{CutBlock, CutBlocks, CutRule};

/// For a scalar wave, the factor of (kℓ)²/(p + 1).
const SCALAR: f64 = 1.7;
/// The shares of the tail's square that a vector wave misses. Every cell misses this over (p + 1)³, for
/// the terms beyond the tail.
const FLAT: f64 = 0.02;
/// A kink misses the first, or in a metal the second, times the square of the turn of the normal along
/// half a side.
const BENT: [f64; 2] = [0.18, 2.5];
/// A laminate misses this times the spread of the normals in it, which is 0 on one flat face.
const EDGE: f64 = 2.5;
/// Layers of several materials whose normals spread by less than the first are a coat. The tail of a
/// strong one lies along it, where it does no harm. So the factor of the spread is then only the second
/// times the spread, and the third over |ε|².
const SMOOTH_SPREAD: f64 = 0.3;
const BENT_COAT: f64 = 0.4;
const WEAK_COAT: f64 = 7.0;
/// Every cell misses this times (κℓ)², with the interior wavenumber.
const WAVE: f64 = 0.04;
/// A kink damps this share of its terms of degree 2 and over, if its jump is strong.
const DAMPED: f64 = 0.8;
/// A speck much smaller than a cell is no laminate, so the rule's whole correction may be wrong,
/// on one grid after another. The polynomials miss nearly all of a speck, so this high power of the
/// share that they miss is about 1 for a speck and about 0 otherwise.
const SPECK_POWER: i32 = 16;

/// The error as an integral like ∫ |C| |r|², and the square of the density that is lacking. The
/// `phases` are kℓ and κℓ.
pub fn cut_cell_error(
    blocks: &CutBlocks,
    block: &CutBlock,
    [unknowns, density]: [&[Complex64]; 2],
    phases: [f64; 2],
    k_squared: f64,
) -> [f64; 2] {
    let ([functions, rows], scalars) = (blocks.cuts.functions(), blocks.components.scalars);
    let orders = (blocks.cuts.degree() + 1) as f64;
    let tails = |skipped: usize| -> f64 {
        let runs = density.chunks(rows).skip(skipped);
        runs.map(|run| square(&run[functions..]) / k_squared.powi(2)).sum()
    };
    let (share, otherwise) = match &block.rule {
        CutRule::Continuous => {
            // The field may be far weaker in the material than in the rest of the cell.
            let inside = short_dot(unknowns, density).norm() / block.means[0][0].norm();
            let missed = block.unresolved[0] * square(unknowns).min(inside);
            return [SCALAR / orders * phases[0].powi(2) * missed, missed];
        }
        CutRule::Kink(kink) => {
            let (ratio, linear) = (kink.jump.ratio, functions.min(1 + blocks.cuts.dimension()));
            let turn = kink.jump.interface.bearing(&Vector::zeros()).bending.norm_squared();
            let polynomial = blocks.polynomial(block, unknowns);
            let higher: f64 =
                polynomial.chunks(functions).skip(scalars).map(|run| square(&run[linear..])).sum();
            let damped = ratio.norm() / (1.0 + ratio.norm()) * block.means[1][0].norm() / k_squared;
            (BENT[usize::from(ratio.re < -1.0)] * turn, DAMPED * damped * higher)
        }
        CutRule::Laminate(laminate) => {
            let kept = square(&block.means[1][..functions]) / k_squared.powi(2);
            let missed = block.unresolved[1] / (block.unresolved[1] + kept).max(f64::MIN_POSITIVE);
            let correction =
                laminate.excess[0].norm() / k_squared * square(&unknowns[scalars * functions..]);
            let spread = (1.0 - laminate.normals.norm_squared()).max(0.0).sqrt();
            let of_coat =
                |strongest: f64| (BENT_COAT * spread + WEAK_COAT / strongest.powi(2)).min(EDGE);
            let factor =
                block.strongest_layer.filter(|_| spread < SMOOTH_SPREAD).map_or(EDGE, of_coat);
            (factor * spread, missed.powi(SPECK_POWER) * correction)
        }
    };
    let error = (FLAT / orders.powi(3) + share) * tails(scalars)
        + otherwise
        + WAVE * phases[1].powi(2) * tails(0);
    [error; 2]
}
