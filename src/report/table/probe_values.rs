//! The columns that change from probe to probe. They stay in the arrays that the pipeline filled.

use std::sync::Arc;

use num_complex::Complex64;

use super::cell::TableCell;
use crate::experiment::Measure;
use crate::experiment::figure::ProbeColumn;
use crate::pipeline::Measured;

/// The values of one quantity in one case. It shares its arrays with the run's outcome.
#[derive(Clone, Debug)]
pub struct ProbeValues {
    pub measured: Measured,
    /// Those of its study.
    pub measures: Arc<[Measure]>,
    pub dimension: usize,
}

impl ProbeValues {
    pub fn len(&self) -> usize {
        self.measured.values.len()
    }

    /// `None` where the quantity is not defined. `probe` is counted within the measure.
    pub fn value(&self, probe: usize) -> Option<Complex64> {
        self.measured.values.get(probe).copied().filter(|value| value.is_finite())
    }

    pub fn cell(&self, probe: usize, column: ProbeColumn) -> TableCell {
        let measure = &self.measures[self.measured.measure];
        let coordinate =
            |axis: usize| TableCell::real(self.measured.probes.get(probe).map(|p| p[axis]));
        match column {
            ProbeColumn::Probe => TableCell::Count(measure.first_probe + probe),
            ProbeColumn::X => coordinate(0),
            ProbeColumn::Y => coordinate(1),
            ProbeColumn::Z => coordinate(2),
            ProbeColumn::Degrees => {
                let probes = measure.kind.probes().filter(|_| !measure.kind.is_error());
                TableCell::real(probes.and_then(|probes| probes.degrees(probe, self.dimension)))
            }
            ProbeColumn::Re => TableCell::real(self.value(probe).map(|value| value.re)),
            ProbeColumn::Im => TableCell::real(self.value(probe).map(|value| value.im)),
        }
    }
}
