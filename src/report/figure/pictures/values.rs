//! The real number that a picture of a wave shows at each pixel, and its name.

use num_complex::{Complex32, Complex64};

use crate::experiment::Setup;
use crate::experiment::figure::{Column, ComplexPart, PictureSampling, Samples, WavePicture};
use crate::numerics::Averaging;
use crate::report::draw::Label;
use crate::report::figure::context::FigureContext;
use crate::report::figure::symbols;
use crate::report::table::TableCell;

impl<'a> FigureContext<'a> {
    pub(super) fn sampling(self, picture: &WavePicture) -> &'a PictureSampling {
        &self.results.experiment.figures.samplings[picture.sampling]
    }

    pub(super) fn setup(self, picture: &WavePicture) -> &'a Setup {
        let sampling = self.sampling(picture);
        &self.results.experiment.studies[sampling.study].cases[sampling.case].setup
    }

    /// The value at each pixel, or NaN where there is none; `None` if the solve gave no wave.
    pub(super) fn values(self, picture: &WavePicture) -> Option<Vec<f64>> {
        let sampling = self.sampling(picture);
        let run = self.results.run(sampling.study, sampling.case);
        if run.cell(Column::Converged) != TableCell::Flag(true) {
            return None;
        }
        let mut samples = &self.results.outcome.samples.get(picture.sampling)?.as_ref()?[..];
        let setup = self.setup(picture);
        let window = sampling.samples.window();
        let pixels = window.columns * window.rows;
        let of_pixel = |components: &[Complex32]| {
            let widened = |z: &Complex32| Complex64::new(z.re.into(), z.im.into());
            match (components, picture.component) {
                ([scalar], _) => widened(scalar),
                (vector, Some(axis)) => widened(&vector[axis]),
                (vector, None) => {
                    vector.iter().map(|z| widened(z).norm_sqr()).sum::<f64>().sqrt().into()
                }
            }
        };
        let mut waves = Vec::new();
        for problem in setup.problems() {
            let dimension = setup.shape.scatterer.dimension();
            let per_pixel = sampling.samples.per_pixel(problem.discretisation.waves, dimension);
            waves.push(samples.split_off(..pixels * per_pixel)?.chunks(per_pixel).map(of_pixel));
        }
        // The two waves of unpolarised light add in intensity.
        let first = waves.remove(0);
        let Some(second) = waves.pop() else {
            return Some(first.map(|z| picture.part.of(z)).collect());
        };
        let moduli = first.zip(second).map(|(a, b)| ((a.norm_sqr() + b.norm_sqr()) / 2.0).sqrt());
        Some(moduli.map(|modulus| picture.part.of(modulus.into())).collect())
    }

    /// Such as "Re u", "|E|" or "Re H_z".
    pub(super) fn value_name(self, picture: &WavePicture) -> Label {
        let setup = self.setup(picture);
        let samples = &self.sampling(picture).samples;
        let is_solution = matches!(samples, Samples::Solution(_));
        let is_unpolarised = setup.averaging == Averaging::Unpolarised;
        // In the plane, the field of one wave is E_z, and that of the other is H_z.
        let is_vector = is_solution || picture.slice.depth.is_some();
        let field = if !setup.electromagnetic() {
            if is_solution { "u_N" } else { "u" }
        } else if let Some(axis) = picture.component {
            ["E_x", "E_y", "E_z"][axis]
        } else if is_unpolarised {
            if is_vector { "E" } else { "u" }
        } else if setup.problem.discretisation.waves.is_transverse() {
            if is_vector { "E" } else { "H_z" }
        } else {
            "E_z"
        };
        let scattered =
            if matches!(samples, Samples::Field { total: false, .. }) { "^s" } else { "" };
        let mean = match (is_unpolarised, picture.part == ComplexPart::Intensity) {
            (false, _) => "",
            (true, false) => "rms ",
            (true, true) => "mean ",
        };
        Label::plain(mean)
            + Label::marked(&symbols::part(picture.part, &format!("${field}{scattered}$")))
    }
}
