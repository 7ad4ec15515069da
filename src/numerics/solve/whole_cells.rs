//! Damps the false resonances of the cells of a grid that no boundary cuts.

use std::convert::Infallible;

use num_complex::Complex64;

use crate::numerics::geometry::Node;
use crate::numerics::integration::{Monomials, Projector};
use crate::numerics::linear::{ContrastMatrix, Damping};

/// The pressure's terms of the highest degree have no v to balance them, as in mixed finite elements.
/// They resonate once k²b times the square of a cell's side passes about this, and are then left out.
const RESONANT_STRENGTH: f64 = 100.0;

/// The matrix with its terms of the highest degree damped, in a metal or a very soft fluid.
pub fn damped(matrix: ContrastMatrix, mesh: &Projector) -> ContrastMatrix {
    let (components, functions) = (mesh.rule.components(), mesh.rule.functions());
    let first = Monomials::of(mesh.rule.dimension()).below(mesh.rule.sampling.degree.max(1));
    // It stands on both sides, so that the matrix stays symmetric.
    let root = |element: &Node, component: usize| {
        let mean = matrix.mean(element.first * components + component);
        if component < mesh.rule.kernel.components.scalars {
            let side = mesh.tree.shape(element).map.ratio;
            return f64::from(mean.norm() * side * side < RESONANT_STRENGTH).into();
        }
        let contrast = mean / mesh.rule.phi.wavenumber.powi(2);
        let absorption = Damping::new(mesh.rule.dimension(), contrast, true).of(first).im;
        if absorption > 0.0 { Complex64::new(1.0, absorption).sqrt().inv() } else { Complex64::ONE }
    };
    let is_plain = |element: &Node| (0..components).all(|i| root(element, i) == Complex64::ONE);
    if mesh.tree.cut_at(0.0).iter().all(is_plain) {
        return matrix;
    }
    let fill = |element: &Node, (): &(), blocks: &mut [Complex64]| {
        let mut unit = vec![Complex64::ZERO; functions];
        for (component, block) in blocks.chunks_mut(functions * functions).enumerate() {
            let root = root(element, component);
            for (function, column) in block.chunks_mut(functions).enumerate() {
                unit[function] = if function < first { Complex64::ONE } else { root };
                matrix.apply_between(element.first, components, [component; 2], &unit, column);
                unit[function] = Complex64::ZERO;
                column[first..].iter_mut().for_each(|entry| *entry *= root);
            }
        }
        Ok::<(), Infallible>(())
    };
    let Ok(blocks) = mesh.on_elements(components * functions * functions, |_| (), fill);
    ContrastMatrix::Varying { functions, blocks }
}
