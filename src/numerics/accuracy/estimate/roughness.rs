//! The error from a material that varies within an element faster than its polynomials can follow.
//!
//! A bump much narrower than the elements scatters twice within itself, and the mesh misses that.
//! Each level recovers only a little of it, so the changes between meshes understate it. Let
//! r = m − Pm, where P projects onto the polynomials. The missing term is the second Born term
//! c k⁴ ⟨r, V r⟩, and the Hardy–Littlewood–Sobolev inequality bounds ⟨r, V r⟩ by the square of r's
//! norm in L^(6/5).

use std::convert::Infallible;

use nalgebra::DMatrix;
use num_complex::Complex64;

use super::sensitivity::Sensitivity;
use crate::numerics::geometry::Node;
use crate::numerics::integration::ElementRule;
use crate::numerics::physics::Contrast;

/// The constant of that inequality is 0.18. A strong bump also scatters more than twice, and holds a
/// stronger field than its element does.
const SELF_INTERACTION: f64 = 0.45;
/// For sound and light the static dipole kernel adds this share of ‖r‖².
const DEPOLARISATION: f64 = 0.5;

impl Sensitivity<'_> {
    pub(super) fn roughness_error(&self) -> f64 {
        if !self.solved.problem.has_varying_contrast() {
            return 0.0;
        }
        let mesh = self.solved.space.projector();
        let dimension = mesh.rule.dimension() as f64;
        let fill = |batch: &[(Node, &ElementRule)], errors: &mut [Complex64]| {
            let mut wanted = Vec::new();
            let mut terms = Vec::new();
            for (index, (element, rule)) in batch.iter().enumerate() {
                let filled = self.cuts.as_ref().map(|cuts| cuts.fill(&element.centre).fraction());
                let volume = filled.unwrap_or(mesh.coverage(element)) * self.volume(element);
                let materials = self.materials(element, self.part_of(element));
                for (property, sensitivity) in materials.filter(|_| volume > 0.0) {
                    wanted.push((property, rule.nodes(element)));
                    terms.push((index, volume, sensitivity));
                }
            }
            let values = Contrast::gather(&wanted, Contrast::at_all);
            for ((index, volume, sensitivity), values) in terms.into_iter().zip(values) {
                let [mean, mean_square] = remainder(&values, batch[index].1);
                // Hölder's inequality bounds the norm in L^(6/5) by those in L¹ and L².
                let square_norm = (mean.powi(4) * mean_square).cbrt();
                let size_squared = self.wavenumber().powi(2) * volume.powf(2.0 / dimension);
                let dipole = if self.is_singular() { DEPOLARISATION * mean_square } else { 0.0 };
                let second_order = SELF_INTERACTION * size_squared * square_norm + dipole;
                errors[index] += sensitivity * volume * second_order;
            }
            Ok::<(), Infallible>(())
        };
        let Ok(errors) = mesh.on_batches(1, |shape| mesh.element_rule(shape), fill);
        errors.iter().map(|error| error.re).sum()
    }
}

/// The means of |r| and |r|² on an element, from the values at its nodes.
fn remainder(at_nodes: &[Complex64], rule: &ElementRule) -> [f64; 2] {
    // A column for the real part, and one for the imaginary.
    let mut values = DMatrix::zeros(rule.offsets.len(), 2);
    for (node, value) in at_nodes.iter().enumerate() {
        values[(node, 0)] = value.re;
        values[(node, 1)] = value.im;
    }
    let coefficients = &rule.weighted * &values;
    values.gemm_tr(-1.0, &rule.values, &coefficients, 1.0);
    // The first function is 1, so its row holds the weights. A few of those are negative.
    let weights = rule.weighted.row(0);
    let terms = values.row_iter().zip(&weights);
    terms.fold([0.0; 2], |[mean, mean_square], (remainder, weight)| {
        let square = remainder.norm_squared();
        [mean + weight.abs() * square.sqrt(), mean_square + weight.abs() * square]
    })
}
