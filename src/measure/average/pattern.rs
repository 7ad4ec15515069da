//! What is scattered against the scattering angle, averaged over the waves of a case: the
//! intensity, or for light in space the whole Mueller matrix.

use nalgebra::Vector3;
use num_complex::Complex64;

use super::random::{random_average, random_average_inputs};
use super::rings::Rings;
use crate::measure::field::FieldKind;
use crate::measure::observable::{Inputs, MeasureInput, Numbers, Wave};
use crate::measure::probes::{ProbeList, ScatteringAngles, ScatteringPlane};
use crate::measure::scene::Scene;
use crate::numerics::geometry::Vector;
use crate::numerics::{MuellerMatrix, Point, mueller_matrix};

pub struct AngularPattern<'a> {
    scene: &'a Scene<'a>,
    degrees: Vec<f64>,
    /// The plane that the angles lie in, if one was chosen.
    plane: Option<ScatteringPlane>,
}

impl<'a> AngularPattern<'a> {
    pub fn new(scene: &'a Scene<'a>, angles: &ScatteringAngles) -> Self {
        // An average over orientations is the same in every plane.
        let plane = angles.plane(scene.case).filter(|_| !scene.averages_orientations());
        Self { scene, degrees: angles.all(), plane }
    }

    /// At the scattering angle 180°, which lies in every plane.
    pub fn backwards(scene: &'a Scene<'a>) -> Self {
        Self { scene, degrees: vec![180.0], plane: None }
    }

    fn plane_along(&self, forward: Point) -> ScatteringPlane {
        self.plane.unwrap_or_else(|| ScatteringPlane::of_solved_waves(forward))
    }

    fn rings(&self) -> Rings<'_> {
        // Turning a solid about the incident direction gives another orientation.
        if self.scene.averages_orientations() && self.scene.dimension() == 3 {
            Rings::whole(&self.degrees, self.scene.size())
        } else {
            Rings::in_one_plane(&self.degrees)
        }
    }

    /// The far fields of the waves that `along` gives for each incident direction.
    fn far_fields(&self, along: &mut dyn FnMut(Point) -> Vec<Wave>) -> Vec<MeasureInput> {
        if self.scene.is_random_orientation() {
            return random_average_inputs(self.scene);
        }
        let rings = self.rings();
        let mut inputs = Vec::new();
        for forward in self.scene.directions() {
            let samples = rings.samples(self.plane_along(forward));
            let probes = ProbeList::new(samples.map(|(plane, degrees)| plane.direction(degrees)));
            let far_field = |wave| FieldKind::Far.at(wave, &probes, self.scene.functional);
            inputs.extend(along(forward).into_iter().map(far_field));
        }
        inputs
    }

    pub fn intensity_inputs(&self) -> Vec<MeasureInput> {
        let mut waves = self.scene.waves();
        self.far_fields(&mut |_| waves.by_ref().take(self.scene.polarisations()).collect())
    }

    /// The mean |F|² at each angle. It takes the values of [`Self::intensity_inputs`].
    pub fn intensities(&self, inputs: &mut Inputs) -> Option<Vec<f64>> {
        let intensities = if self.scene.is_random_orientation() {
            random_average(self.scene, inputs)?.intensity(&self.degrees)
        } else {
            let fields: Vec<_> = inputs.take(self.scene.waves().len()).collect();
            let count = self.scene.components();
            self.rings().average(|sample| {
                let values = fields.iter().flat_map(|field| &field[sample * count..][..count]);
                values.map(Complex64::norm_sqr).sum::<f64>() / fields.len() as f64
            })
        };
        // Interpolation may leave a rounding error below zero.
        Some(intensities.into_iter().map(|intensity| intensity.max(0.0)).collect())
    }

    /// For light in space. These are of two crossed polarisations, whatever the case's own is.
    pub fn mueller_inputs(&self) -> Vec<MeasureInput> {
        if self.scene.polarisations() == 2 {
            return self.intensity_inputs();
        }
        let crossed = |forward| self.scene.case.problems_along(forward).into_iter().map(Box::new);
        self.far_fields(&mut |forward| crossed(forward).map(Wave::Other).collect())
    }

    /// The mean Mueller matrix at each angle. It takes the values of [`Self::mueller_inputs`].
    pub fn mueller(&self, inputs: &mut Inputs) -> Option<Vec<MuellerMatrix>> {
        if self.scene.is_random_orientation() {
            return random_average(self.scene, inputs)?.mueller(&self.degrees);
        }
        let rings = self.rings();
        let directions = self.scene.directions();
        let k = self.scene.problem().discretisation.wavenumber;
        let mut sums = vec![MuellerMatrix::default(); rings.sample_count()];
        for &forward in &directions {
            let solved = ScatteringPlane::of_solved_waves(forward);
            let samples = rings.samples(self.plane_along(forward));
            let fields = [inputs.next()?, inputs.next()?];
            for (index, ((plane, degrees), sum)) in samples.zip(&mut sums).enumerate() {
                let [parallel, perpendicular] =
                    plane.polarisations().map(|axis| superposed(axis, solved, fields, index));
                let sideways = plane.sideways.into();
                let matrix = mueller_matrix(k, forward, sideways, degrees, parallel, perpendicular);
                let terms = sum.as_flattened_mut().iter_mut().zip(matrix.as_flattened());
                terms.for_each(|(sum, term)| *sum += term / directions.len() as f64);
            }
        }
        let mut matrices = vec![MuellerMatrix::default(); self.degrees.len()];
        for element in 0..16 {
            let means = rings.average(|sample| sums[sample].as_flattened()[element]);
            for (matrix, mean) in matrices.iter_mut().zip(means) {
                matrix.as_flattened_mut()[element] = mean;
            }
        }
        Some(matrices)
    }
}

/// The far field at one sample for a `polarisation`, from the `fields` for those of the plane `basis`.
fn superposed(
    polarisation: Vector,
    basis: ScatteringPlane,
    fields: [&Numbers; 2],
    sample: usize,
) -> [Complex64; 3] {
    let terms = basis.polarisations().into_iter().zip(fields).map(|(axis, field)| {
        Vector3::from_column_slice(&field[3 * sample..][..3])
            * Complex64::from(axis.dot(&polarisation))
    });
    terms.sum::<Vector3<Complex64>>().into()
}
