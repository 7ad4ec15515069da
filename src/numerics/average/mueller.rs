//! The Mueller matrix, which takes the Stokes vector of the incident light to that of the scattered.
//!
//! The conventions are Bohren and Huffman's. A field has components E∥ and E⊥, in the scattering
//! plane and across it. Its Stokes parameters are Eᴴ σₐ E, for the four Pauli matrices. So
//! amplitudes J = [S₂ S₃; S₄ S₁], the components of −ikF, have the Mueller matrix ½ tr(σₐ J σ_b Jᴴ).

use std::array::from_fn;

use nalgebra::{Matrix2, Matrix4, Vector4};
use num_complex::Complex64;

use crate::numerics::geometry::{Point, Vector};

/// By rows: `[0][0]` is S₁₁.
pub type MuellerMatrix = [[f64; 4]; 4];

/// The means of Jₐ conj(J_b), where the amplitudes J are numbered by rows.
pub type Coherency = Matrix4<Complex64>;

/// The Mueller matrix of one orientation, for a wave along `forward` that is scattered by `degrees`
/// towards `sideways`. The two far fields in that direction are those of waves polarised along
/// `sideways`, and along `sideways` × `forward`.
pub fn mueller_matrix(
    wavenumber: f64,
    forward: Point,
    sideways: Point,
    degrees: f64,
    of_parallel: [Complex64; 3],
    of_perpendicular: [Complex64; 3],
) -> MuellerMatrix {
    let [forward, sideways] = [forward, sideways].map(Vector::from);
    let (sin, cos) = degrees.to_radians().sin_cos();
    let axes = [cos * sideways - sin * forward, sideways.cross(&forward)];
    let fields = [of_parallel, of_perpendicular];
    let amplitudes = Vector4::from_fn(|index, _| {
        let terms = axes[index / 2].iter().zip(fields[index % 2]);
        terms.map(|(axis, field)| wavenumber * axis * field).sum()
    });
    from_coherency(&(amplitudes * amplitudes.adjoint()))
}

/// The Mueller matrix from amplitudes between the helicities +1 and −1, whose vectors are
/// (θ̂ ± i φ̂)/√2.
pub fn from_helicities(coherency: &Coherency) -> MuellerMatrix {
    // The perpendicular unit vector is −φ̂.
    let [one, i] = [Complex64::ONE, Complex64::I].map(|z| z / 2f64.sqrt());
    let helicities = Matrix2::new(one, one, -i, i);
    let change = helicities.kronecker(&helicities.conjugate());
    from_coherency(&(change * coherency * change.adjoint()))
}

fn from_coherency(coherency: &Coherency) -> MuellerMatrix {
    let [zero, one, i] = [Complex64::ZERO, Complex64::ONE, Complex64::I];
    let pauli = [
        Matrix2::new(one, zero, zero, one),
        Matrix2::new(one, zero, zero, -one),
        Matrix2::new(zero, one, one, zero),
        Matrix2::new(zero, -i, i, zero),
    ];
    let element = |a: usize, b: usize| {
        (pauli[a].kronecker(&pauli[b].transpose()) * coherency).trace().re / 2.0
    };
    from_fn(|a| from_fn(|b| element(a, b)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn elements_are_bohren_and_huffmans() {
        let [s1, s2, s3, s4] = [(0.3, 1.1), (-0.7, 0.2), (0.5, -0.4), (0.1, 0.9)]
            .map(|(re, im)| Complex64::new(re, im));
        // At 90° the parallel unit vector is −z, and the perpendicular one is −y.
        let field = |parallel: Complex64, across: Complex64| [Complex64::ZERO, -across, -parallel];
        let [forward, sideways] = [[0.0, 0.0, 1.0], [1.0, 0.0, 0.0]];
        let s = mueller_matrix(1.0, forward, sideways, 90.0, field(s2, s4), field(s3, s1));
        let expected = [
            (0, 1, (s2.norm_sqr() - s1.norm_sqr() + s4.norm_sqr() - s3.norm_sqr()) / 2.0),
            (0, 2, (s2 * s3.conj() + s1 * s4.conj()).re),
            (0, 3, (s2 * s3.conj() - s1 * s4.conj()).im),
            (2, 3, (s2 * s1.conj() + s4 * s3.conj()).im),
            (3, 0, (s2.conj() * s4 + s3.conj() * s1).im),
            (3, 3, (s1 * s2.conj() - s3 * s4.conj()).re),
        ];
        for (row, column, value) in expected {
            assert!((s[row][column] - value).abs() < 1e-14, "S{}{}", row + 1, column + 1);
        }
    }
}
