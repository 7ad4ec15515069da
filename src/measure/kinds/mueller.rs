//! `Mueller`: the matrix that takes incident Stokes vectors to scattered ones, against the
//! scattering angle (Bohren and Huffman, equation 3.16).

use serde::Deserialize;

use crate::measure::average::AngularPattern;
use crate::measure::kind::{ErrorSources, MeasureKind, ValueErrors};
use crate::measure::observable::{Inputs, MeasureInput, Numbers, reals};
use crate::measure::probes::{Probes, ScatteringAngles};
use crate::measure::quantity::{DefaultChart, ErrorScale, Quantity};
use crate::measure::scene::Scene;

/// No element is larger than S₁₁, and many are zero by symmetry.
const fn element(name: &'static str, symbol: &'static str) -> Quantity {
    Quantity { symbol, error_scale: ErrorScale::FirstQuantity, ..Quantity::real(name, "") }.linear()
}

static QUANTITIES: [Quantity; 16] = [
    element("s11", "$S_{11}$").logarithmic(),
    element("s12", "$S_{12}$"),
    element("s13", "$S_{13}$"),
    element("s14", "$S_{14}$"),
    element("s21", "$S_{21}$"),
    element("s22", "$S_{22}$"),
    element("s23", "$S_{23}$"),
    element("s24", "$S_{24}$"),
    element("s31", "$S_{31}$"),
    element("s32", "$S_{32}$"),
    element("s33", "$S_{33}$"),
    element("s34", "$S_{34}$"),
    element("s41", "$S_{41}$"),
    element("s42", "$S_{42}$"),
    element("s43", "$S_{43}$"),
    element("s44", "$S_{44}$"),
];

/// The elements that are drawn over S₁₁, chart by chart: the diagonal, the others that a mirror
/// symmetry allows, and those that it forbids.
const RELATIVE_CHARTS: [&[&str]; 3] = [
    &["s22", "s33", "s44"],
    &["s12", "s21", "s34", "s43"],
    &["s13", "s14", "s23", "s24", "s31", "s32", "s41", "s42"],
];

/// Those ratios lie within ±1. On that range, one that is zero but for rounding looks zero.
const RELATIVE_RANGE: f64 = 1.05;

#[derive(Deserialize)]
#[serde(transparent)]
pub struct Mueller(ScatteringAngles);

impl MeasureKind for Mueller {
    fn check(&self, scene: &Scene) -> Result<(), String> {
        let cause = if !scene.case.electromagnetic() {
            "is for light, and sound has no polarisation; add `waves: Electromagnetic`, or \
             measure `PhaseFunction`"
        } else if scene.dimension() == 2 {
            "needs a solid shape; in the plane the two polarisations do not mix, so measure \
             `FarField` or `PhaseFunction` for `AlongAxis` and for `InPlane`"
        } else {
            return scene.require_plane_wave();
        };
        Err(cause.to_owned())
    }

    fn quantities(&self, _: &Scene) -> &'static [Quantity] {
        &QUANTITIES
    }

    fn inputs(&self, scene: &Scene) -> Vec<MeasureInput> {
        AngularPattern::new(scene, &self.0).mueller_inputs()
    }

    fn combine(&self, scene: &Scene, mut inputs: Inputs) -> Option<Vec<Numbers>> {
        let matrices = AngularPattern::new(scene, &self.0).mueller(&mut inputs)?;
        let element =
            |index: usize| reals(matrices.iter().map(|matrix| matrix.as_flattened()[index]));
        Some((0..QUANTITIES.len()).map(element).collect())
    }

    fn errors(
        &self,
        scene: &Scene,
        values: &[Numbers],
        sources: ErrorSources,
    ) -> Option<ValueErrors> {
        // S₁₁ is k² times the mean intensity, and every element is a like sum of products of amplitudes.
        let square = scene.phi().wavenumber.powi(2);
        let errors =
            values[0].iter().map(|s11| square * sources.estimate.of_intensity(s11.re / square));
        Some(vec![errors.collect(); QUANTITIES.len()])
    }

    fn probes(&self) -> Option<&dyn Probes> {
        Some(&self.0)
    }

    fn charts(&self, _: &[&'static Quantity]) -> Vec<DefaultChart> {
        let s11 = &QUANTITIES[0];
        let relative = RELATIVE_CHARTS.map(|names| DefaultChart {
            over: Some(s11),
            label: Some("$S_{ij}$ / $S_{11}$"),
            range: Some([-RELATIVE_RANGE, RELATIVE_RANGE]),
            ..DefaultChart::of(QUANTITIES.iter().filter(|element| names.contains(&element.name)))
        });
        let intensity = DefaultChart { is_logarithmic: true, ..DefaultChart::of([s11]) };
        [intensity].into_iter().chain(relative).collect()
    }

    fn is_half_turn(&self, _: &Scene) -> bool {
        self.0.may_be_halved()
    }

    fn follows_the_wave(&self) -> bool {
        true
    }
}
