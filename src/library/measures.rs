//! All that can be measured of a solution. The measures themselves are those of a run.

use num_complex::Complex64;

use super::field_value::FieldValue;
use super::solution::Solution;
use super::values::no_value;
use crate::error::Error;
use crate::experiment::{Case, MAX_COORDINATE, Measure};
use crate::measure::{
    FieldKind, ProbeList, Scene, limit_of, mean_cross_sections, sufficient_count, too_rough,
};
use crate::numerics::geometry::Vector;
use crate::numerics::{CrossSections, Point};
use crate::syntax::Value;

/// What comes back towards the source of a plane wave.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Backscatter {
    /// 4π|F|² in space, and 2π|F|² in the plane.
    pub radar_cross_section: f64,
    /// |F|² in decibels, relative to 1 m² in space and to 1 m in the plane.
    pub target_strength: f64,
    /// For light, the extinction over |F|².
    pub lidar_ratio: Option<f64>,
    /// For light in space, the intensity across a linear polarisation over that along it.
    pub linear_depolarisation_ratio: Option<f64>,
}

/// What [`Solution::measure`] gives.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Measurement {
    /// In the order of their rows in `results.csv`.
    pub quantities: Vec<QuantityValues>,
    /// Whether each quantity is a list, as eigenvalues are, whose values belong to no probes.
    pub is_list: bool,
    /// The point or direction of each value, if they have any.
    pub probes: Option<Vec<[f64; 3]>>,
    /// Says so if the count of orientations may be too small for this measure, or if a given mesh leaves
    /// a large error in one of its values.
    pub warning: Option<String>,
}

/// One quantity of a [`Measurement`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct QuantityValues {
    /// As in the column `quantity` of `results.csv`.
    pub name: &'static str,
    /// If it is not, every imaginary part is 0.
    pub is_complex: bool,
    /// One for each probe. One that does not exist, such as the logarithm of 0, is not finite.
    pub values: Vec<Complex64>,
    /// The estimated absolute error of each value. It is empty for a measure that is itself an error.
    pub value_errors: Vec<f64>,
}

/// Fields. Each of these fails for an average, and for a point or a direction that is not finite,
/// is beyond 1e100, or has the wrong number of coordinates. A direction has any length but zero.
impl Solution {
    /// The F of uˢ ~ e^{ikr} r^{−(n−1)/2} F, in each direction.
    pub fn far_field(&self, directions: &[impl AsRef<[f64]>]) -> Result<Vec<Complex64>, Error> {
        self.field(FieldKind::Far, &slices(directions))
    }

    /// The same for a point source or a source, with the far field of the source itself added.
    pub fn far_field_with_source(
        &self,
        directions: &[impl AsRef<[f64]>],
    ) -> Result<Vec<Complex64>, Error> {
        self.field(FieldKind::FarWithSource, &slices(directions))
    }

    /// uˢ at each point, inside the scatterer or outside it.
    pub fn scattered_field(&self, points: &[impl AsRef<[f64]>]) -> Result<Vec<Complex64>, Error> {
        self.field(FieldKind::Scattered, &slices(points))
    }

    /// uⁱ + uˢ at each point, inside the scatterer or outside it.
    pub fn total_field(&self, points: &[impl AsRef<[f64]>]) -> Result<Vec<Complex64>, Error> {
        self.field(FieldKind::Total, &slices(points))
    }

    /// How many values a field has at one point: 3 for light in space, and otherwise 1.
    pub fn field_components(&self) -> usize {
        self.scene().components()
    }

    fn field(&self, kind: FieldKind, at: &[&[f64]]) -> Result<Vec<Complex64>, Error> {
        let dimension = self.case.setup.shape.scatterer.dimension();
        let probes = at.iter().map(|coordinates| probe(coordinates, kind, dimension));
        let probes = ProbeList::new(probes.collect::<Result<Vec<_>, _>>()?);
        let scene = self.scene();
        scene.require_amplitudes().map_err(|cause| Error::invalid(format!("a field {cause}")))?;
        Ok(self.appraise(&kind, Scene { probes, ..scene }, None)?.inputs[0].to_vec())
    }
}

/// Intensities, which an average has too. Each of these fails unless the incident field is a plane
/// wave, or an average of plane waves.
impl Solution {
    /// The cross sections, and the asymmetry parameter.
    pub fn cross_sections(&self) -> Result<CrossSections, Error> {
        let scene = self.scene();
        let refuse = |cause| Error::invalid(format!("a cross section {cause}"));
        scene.require_plane_wave().map_err(refuse)?;
        let measure =
            Measure::of_case(&Value::of_fields(Some("CrossSections"), Vec::new()), &self.case)?;
        let found = self.appraise(&*measure.kind, scene, None)?;
        mean_cross_sections(&found.scene, &mut found.inputs.iter()).ok_or_else(no_value)
    }

    /// What a radar, a sonar or a lidar would see.
    pub fn backscatter(&self) -> Result<Backscatter, Error> {
        let values = self.reals("Backscatter", Vec::new(), None)?;
        Ok(Backscatter {
            radar_cross_section: values[0],
            target_strength: values[1],
            lidar_ratio: values.get(2).copied(),
            linear_depolarisation_ratio: values.get(3).copied(),
        })
    }

    /// |F|² over the scattering cross section, at angles from the incident direction. In space,
    /// an `azimuth` turns the scattering plane about that direction. All angles are in degrees.
    pub fn phase_function(&self, degrees: &[f64], azimuth: Option<f64>) -> Result<Vec<f64>, Error> {
        self.reals("PhaseFunction", angles(degrees, azimuth), None)
    }

    /// For light in space, Bohren and Huffman's matrix by rows, at the same angles as a
    /// [`phase_function`](Self::phase_function). Unless the light was unpolarised, the first call
    /// solves for two crossed waves.
    ///
    /// ```
    /// # use fracscat::{ElectricField, Problem, Scatterer};
    /// let ice = Problem::on(&Scatterer::new("Cube")?).size_parameter(0.1).index(1.311);
    /// let solution = ice.light(ElectricField::Unpolarised).level(1).solve()?;
    /// // A small particle polarises fully what it scatters sideways.
    /// let s = solution.mueller(&[90.0], None)?[0];
    /// assert!((s[0][1] / s[0][0] + 1.0).abs() < 1e-3);
    /// # Ok::<(), fracscat::Error>(())
    /// ```
    pub fn mueller(
        &self,
        degrees: &[f64],
        azimuth: Option<f64>,
    ) -> Result<Vec<[[f64; 4]; 4]>, Error> {
        let entries = self.reals("Mueller", angles(degrees, azimuth), None)?;
        Ok(entries.as_chunks().0.as_chunks().0.to_vec())
    }
}

/// Differences from a reference solution. Each of these fails if either is an average, or if their
/// fields are of different kinds. The norms also need meshes that nest.
impl Solution {
    /// The L² norm of the difference, over the scatterer.
    pub fn l2_error(&self, reference: &Self) -> Result<f64, Error> {
        Ok(self.reals("L2Error", Vec::new(), Some(reference))?[0])
    }

    /// The same for the iterated solutions uⁱ + k²V(m u).
    pub fn iterated_l2_error(&self, reference: &Self) -> Result<f64, Error> {
        Ok(self.reals("IteratedL2Error", Vec::new(), Some(reference))?[0])
    }

    /// The largest difference of the far fields, in these directions.
    pub fn far_field_error(
        &self,
        reference: &Self,
        directions: &[impl AsRef<[f64]>],
    ) -> Result<f64, Error> {
        let fields = vec![("directions", vectors(directions))];
        Ok(self.reals("FarFieldError", fields, Some(reference))?[0])
    }

    /// The largest difference of the scattered fields, at these points.
    pub fn scattered_field_error(
        &self,
        reference: &Self,
        points: &[impl AsRef<[f64]>],
    ) -> Result<f64, Error> {
        let fields = vec![("points", vectors(points))];
        Ok(self.reals("ScatteredFieldError", fields, Some(reference))?[0])
    }
}

/// Other measures.
impl Solution {
    /// The L² norm of the total field over the scatterer; of an average, the root mean square.
    /// It is the best that can be had, even if that misses a relative accuracy.
    pub fn l2_norm(&self) -> f64 {
        match self.reals("L2Norm", Vec::new(), None) {
            Ok(values) => values[0],
            Err(error) => error.best_solution().map_or(f64::NAN, Self::l2_norm),
        }
    }

    /// That of the matrix, without the preconditioner. It takes as long as several solves.
    ///
    /// # Errors
    ///
    /// If one of those solves stalls, or there is not the memory for them.
    pub fn condition_number(&self) -> Result<f64, Error> {
        Ok(self.reals("ConditionNumber", Vec::new(), None)?[0])
    }

    /// The `count` eigenvalues of k²Vm that have the largest moduli, largest first and each as often
    /// as its multiplicity.
    ///
    /// # Errors
    ///
    /// Unless `count` is from 1 to 100, or if there is not the memory.
    pub fn eigenvalues(&self, count: usize) -> Result<Vec<Complex64>, Error> {
        self.listed("Eigenvalues", "count", count as f64)
    }

    /// The distinct poles `within` a distance of k in the complex plane, by rising real part.
    ///
    /// # Errors
    ///
    /// If `within` is too large for solves at real wavenumbers to tell them apart.
    pub fn resonances(&self, within: f64) -> Result<Vec<Complex64>, Error> {
        self.listed("Resonances", "within", within)
    }

    fn listed(&self, kind: &str, field: &str, number: f64) -> Result<Vec<Complex64>, Error> {
        let measure = FieldValue::record(Some(kind), [(field, number.into())]);
        Ok(self.measure(&measure, None)?.quantities.remove(0).values)
    }

    /// Any measure of an experiment file, such as `FarField(count: 360)`. An error is measured
    /// against the `reference`.
    ///
    /// # Errors
    ///
    /// If the measure is invalid or does not suit the problem, or a further solve for it fails.
    pub fn measure(
        &self,
        measure: &FieldValue,
        reference: Option<&Self>,
    ) -> Result<Measurement, Error> {
        let setup = |other: &Self| Box::new(other.case.setup.clone());
        let case = Case { reference: reference.map(setup), ..self.case.clone() };
        let measure = Measure::of_case(&measure.0, &case)?;
        let kind = &*measure.kind;
        let mut scene = measure.scene(&case);
        if let Some(probes) = kind.probes() {
            scene.probes = ProbeList::new(probes.positions(scene.case));
        }
        let found = self.appraise(kind, scene.clone(), reference)?;
        let mut errors = found.errors().into_iter().flatten();
        let quantities =
            kind.quantities(&scene).iter().zip(&found.values).map(|(quantity, values)| {
                QuantityValues {
                    name: quantity.name,
                    is_complex: quantity.is_complex,
                    values: values.to_vec(),
                    value_errors: errors.next().unwrap_or_default(),
                }
            });
        let rough = || found.roughest().filter(|_| self.warning().is_none()).map(too_rough);
        let has_rows = kind.probes().is_some() && !kind.is_error();
        let too_few = |_| {
            format!(
                "the average over so few orientations may not have converged; use \
                 `RandomOrientation`, or `Orientations(count: {})`",
                sufficient_count(kind, &scene)
            )
        };
        Ok(Measurement {
            is_list: kind.is_list(),
            quantities: quantities.collect(),
            probes: has_rows.then(|| scene.probes.points().to_vec()),
            warning: limit_of(kind, &scene).map(too_few).or_else(rough),
        })
    }

    /// The values of a real measure: all its quantities at one probe, then all at the next.
    fn reals(
        &self,
        name: &str,
        fields: MeasureFields,
        reference: Option<&Self>,
    ) -> Result<Vec<f64>, Error> {
        let measure = FieldValue(Value::of_fields(Some(name), fields));
        let quantities = &self.measure(&measure, reference)?.quantities;
        let at = |probe: usize| quantities.iter().map(move |quantity| quantity.values[probe].re);
        Ok((0..quantities[0].values.len()).flat_map(at).collect())
    }
}

type MeasureFields = Vec<(&'static str, Value)>;

fn angles(degrees: &[f64], azimuth: Option<f64>) -> MeasureFields {
    let azimuth = azimuth.map_or_else(FieldValue::none, FieldValue::from);
    vec![("degrees", Value::of_numbers(degrees)), ("azimuth", azimuth.0)]
}

fn vectors(vectors: &[impl AsRef<[f64]>]) -> Value {
    Value::of_items(slices(vectors).into_iter().map(Value::of_numbers))
}

fn slices(vectors: &[impl AsRef<[f64]>]) -> Vec<&[f64]> {
    vectors.iter().map(AsRef::as_ref).collect()
}

/// The point, or for a far field the unit vector.
fn probe(coordinates: &[f64], kind: FieldKind, dimension: usize) -> Result<Point, Error> {
    if coordinates.len() != dimension || !coordinates.iter().all(|x| x.abs() <= MAX_COORDINATE) {
        return Err(Error::invalid(format!(
            "{coordinates:?} must be {dimension} numbers, of size at most {MAX_COORDINATE:e}"
        )));
    }
    let vector = Vector::from_fn(|axis, _| coordinates.get(axis).copied().unwrap_or(0.0));
    match kind {
        FieldKind::Scattered | FieldKind::Total => Ok(vector.into()),
        _ if vector.amax() == 0.0 => Err(Error::invalid("a direction is zero")),
        // Scaled first, so that the squares of a tiny vector do not underflow.
        _ => Ok((vector / vector.amax()).normalize().into()),
    }
}
