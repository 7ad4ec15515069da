//! How the values that are derived from a solution are stored.

use num_complex::Complex32;
use serde_json::{Value, json};

use crate::cache::{Array, Entry};
use crate::measure::Numbers;

/// A picture's samples as runs of equal values, since most of a solution's picture is flat.
pub struct Runs {
    values: Vec<Complex32>,
    /// Empty if every run has length 1.
    lengths: Vec<u32>,
}

impl Runs {
    pub fn of(samples: impl Iterator<Item = Complex32>) -> Self {
        // Compared as bits, so that NaN equals itself.
        let bits = |z: &Complex32| (z.re.to_bits(), z.im.to_bits());
        let samples: Vec<_> = samples.collect();
        let runs = || samples.chunk_by(|a, b| bits(a) == bits(b));
        // A run takes 12 bytes, and a sample 8.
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

pub enum StoredValues {
    Numbers(Numbers),
    Samples(Runs),
}

impl StoredValues {
    pub fn numbers(&self) -> Option<&Numbers> {
        if let Self::Numbers(numbers) = self { Some(numbers) } else { None }
    }

    pub fn samples(&self) -> Option<Vec<Complex32>> {
        if let Self::Samples(runs) = self { Some(runs.expand()) } else { None }
    }

    pub fn facts(&self) -> Value {
        match self {
            Self::Numbers(numbers) if numbers.len() == 1 => json!({ "value": numbers[0] }),
            Self::Numbers(_) | Self::Samples(_) => Value::Null,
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
