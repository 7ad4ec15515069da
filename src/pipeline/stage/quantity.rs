//! The values that are computed from solutions and cached.

use std::sync::Arc;

use num_complex::{Complex32, Complex64};
use serde_json::{Value, json};

use super::{Recipe, Solve, bucket};
use crate::cache::{Array, Entry, Key};
use crate::experiment::figure::Samples;
use crate::numerics::{CrossSections, Error, Point, SolvedProblem, System};

/// Points or directions, with their hash.
#[derive(Clone, Debug)]
pub struct ProbeList {
    pub key: Key,
    pub points: Arc<[Point]>,
}

impl ProbeList {
    pub fn new(points: &[Point]) -> Self {
        // Adding 0 turns −0 into 0, so that equal lists have equal keys.
        let points: Arc<[Point]> = points.iter().map(|point| point.map(|x| x + 0.0)).collect();
        Self { key: Key::of_bytes(bytemuck::cast_slice(&points)), points }
    }
}

#[derive(Clone, Copy, Debug)]
pub enum FieldKind {
    Far,
    Scattered,
    Total,
}

/// What is computed from one solve. `functional` is h_J, `None` meaning h.
#[derive(Clone, Debug)]
pub enum Quantity {
    L2Norm,
    ConditionNumber,
    Field { kind: FieldKind, probes: ProbeList, functional: Option<f64> },
    CrossSections { functional: Option<f64> },
    Samples(Arc<Samples>),
}

impl Quantity {
    pub fn name(&self) -> &'static str {
        match self {
            Self::L2Norm => "l2_norm",
            Self::ConditionNumber => "condition_number",
            Self::Field { kind: FieldKind::Far, .. } => "far_field",
            Self::Field { kind: FieldKind::Scattered, .. } => "scattered_field",
            Self::Field { kind: FieldKind::Total, .. } => "total_field",
            Self::CrossSections { .. } => "cross_sections",
            Self::Samples(_) => "picture",
        }
    }

    /// `solution` is the key of the solve's solution.
    pub fn recipe(&self, solve: &Solve, solution: Key) -> Recipe {
        let mut bucket = bucket::VALUES;
        let mut parameters = match self {
            Self::L2Norm => json!({ "solution": solution }),
            Self::ConditionNumber => solve.matrix_parameters(),
            Self::Field { probes, functional, .. } => {
                json!({ "solution": solution, "probes": probes.key, "functional": functional })
            }
            Self::CrossSections { functional } => {
                json!({ "solution": solution, "functional": functional })
            }
            Self::Samples(samples) => {
                bucket = bucket::SAMPLES;
                json!({ "solution": solution, "samples": samples })
            }
        };
        parameters["quantity"] = json!(self.name());
        Recipe { bucket, parameters }
    }

    /// `system` is called only if the operator is needed.
    pub fn compute<'s>(
        &self,
        wave: &SolvedProblem,
        system: impl FnOnce() -> Result<&'s System, Error>,
    ) -> Result<Values, Error> {
        Ok(match self {
            Self::L2Norm => Values::real(&[wave.l2_norm()]),
            Self::ConditionNumber => Values::real(&[system()?.condition_number(wave.problem)?]),
            Self::Field { kind, probes, functional } => {
                let values = match kind {
                    FieldKind::Far => wave.far_field(&probes.points, *functional),
                    FieldKind::Scattered => wave.scattered_field(&probes.points, *functional),
                    FieldKind::Total => wave.total_field(&probes.points, *functional),
                };
                Values::Numbers(values?.into())
            }
            Self::CrossSections { functional } => {
                let c = wave.cross_sections(*functional)?;
                Values::real(&[c.scattering, c.absorption, c.extinction, c.asymmetry, c.geometric])
            }
            Self::Samples(samples) => {
                let values = match &**samples {
                    Samples::Solution(window) => wave.solution_raster(window),
                    Samples::Field { window, total } => wave.field_raster(window, *total),
                };
                let single = |z: Complex64| Complex32::new(z.re as f32, z.im as f32);
                Values::Samples(Runs::of(values?.into_iter().map(single)))
            }
        })
    }
}

/// What is computed from a solution and its reference together.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Difference {
    L2,
    IteratedL2,
}

impl Difference {
    pub fn name(self) -> &'static str {
        match self {
            Self::L2 => "l2_error",
            Self::IteratedL2 => "iterated_l2_error",
        }
    }

    pub fn recipe(self, solution: Key, reference: Key) -> Recipe {
        let parameters =
            json!({ "quantity": self.name(), "solution": solution, "reference": reference });
        Recipe { bucket: bucket::VALUES, parameters }
    }

    pub fn compute(self, wave: &SolvedProblem, reference: &SolvedProblem) -> Result<Values, Error> {
        let error = match self {
            Self::L2 => wave.l2_error(reference),
            Self::IteratedL2 => wave.iterated_l2_error(reference),
        };
        Ok(Values::real(&[error?]))
    }
}

/// A picture's samples as runs of equal values, since most of a solution's picture is flat.
#[derive(Clone, Debug, Default)]
pub struct Runs {
    values: Vec<Complex32>,
    /// Empty if every run has length 1.
    lengths: Vec<u32>,
}

impl Runs {
    fn of(samples: impl Iterator<Item = Complex32>) -> Self {
        // Compared as bits, so that NaN equals itself.
        let bits = |z: &Complex32| (z.re.to_bits(), z.im.to_bits());
        let samples: Vec<_> = samples.collect();
        let runs = || samples.chunk_by(|a, b| bits(a) == bits(b));
        if 3 * runs().count() > 2 * samples.len() {
            return Self { values: samples, lengths: Vec::new() };
        }
        let (values, lengths) = runs().map(|run| (run[0], run.len() as u32)).unzip();
        Self { values, lengths }
    }

    fn expand(&self) -> Vec<Complex32> {
        if self.lengths.is_empty() {
            return self.values.clone();
        }
        let runs = self.values.iter().zip(&self.lengths);
        let mut samples = Vec::with_capacity(self.lengths.iter().map(|&n| n as usize).sum());
        runs.for_each(|(&value, &n)| samples.resize(samples.len() + n as usize, value));
        samples
    }
}

#[derive(Clone, Debug)]
pub enum Values {
    Numbers(Arc<[Complex64]>),
    Samples(Runs),
}

impl Values {
    fn real(values: &[f64]) -> Self {
        Self::Numbers(values.iter().map(Complex64::from).collect())
    }

    pub fn numbers(&self) -> Option<&Arc<[Complex64]>> {
        if let Self::Numbers(numbers) = self { Some(numbers) } else { None }
    }

    pub fn samples(&self) -> Option<Vec<Complex32>> {
        if let Self::Samples(runs) = self { Some(runs.expand()) } else { None }
    }

    /// Of [`Quantity::CrossSections`].
    pub fn cross_sections(&self) -> Option<CrossSections> {
        let [scattering, absorption, extinction, asymmetry, geometric] =
            self.numbers()?.first_chunk()?.map(|z| z.re);
        Some(CrossSections { scattering, absorption, extinction, asymmetry, geometric })
    }

    pub fn facts(&self) -> Value {
        match self {
            Self::Numbers(numbers) if numbers.len() == 1 => json!({ "value": numbers[0] }),
            _ => Value::Null,
        }
    }

    pub fn arrays(&self) -> Vec<Array<'_>> {
        match self {
            Self::Numbers(numbers) => vec![Array::new("values", numbers)],
            Self::Samples(Runs { values, lengths }) => {
                vec![Array::new("values", values), Array::new("run_lengths", lengths)]
            }
        }
    }

    pub fn read(entry: &Entry) -> Option<Self> {
        Some(match entry.array("run_lengths") {
            Some(lengths) => Self::Samples(Runs { values: entry.array("values")?, lengths }),
            None => Self::Numbers(entry.array("values")?.into()),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn flat_pictures_shrink_and_none_grows() {
        let blank = Complex32::new(f32::NAN, f32::NAN);
        let flat: Vec<_> = (0..100).map(|i| if i < 70 { blank } else { 2.0.into() }).collect();
        let smooth: Vec<_> = (0..100).map(|i| Complex32::new(1.0, i as f32)).collect();
        for (samples, values, lengths) in [(flat, 2, 2), (smooth, 100, 0)] {
            let runs = Runs::of(samples.iter().copied());
            assert_eq!((runs.values.len(), runs.lengths.len()), (values, lengths));
            assert_eq!(format!("{:?}", runs.expand()), format!("{samples:?}"));
        }
    }
}
