//! The values of one quantity in one case, and the columns that change from probe to probe.

use std::sync::Arc;

use super::cell::TableCell;
use crate::experiment::Measure;
use crate::experiment::figure::Column;
use crate::measure::MeasureKind;
use crate::pipeline::Measured;

/// A quantity's values at each probe. It shares its arrays with the run's outcome.
pub struct ProbeValues {
    pub measured: Measured,
    /// Those of its study.
    pub measures: Arc<[Measure]>,
    /// That of its measure in this case.
    pub kind: Arc<dyn MeasureKind>,
    pub dimension: usize,
}

impl ProbeValues {
    pub fn len(&self) -> usize {
        self.measured.values.len()
    }

    fn measure(&self) -> &Measure {
        &self.measures[self.measured.measure]
    }

    /// `probe` is counted within the measure. A column that is the same for all probes is empty.
    pub fn cell(&self, probe: usize, column: Column) -> TableCell {
        let Measured { values, value_errors, probes, .. } = &self.measured;
        let (kind, first_probe) = (&self.kind, self.measure().first_probe);
        let value = values.get(probe).filter(|value| value.is_finite());
        let coordinate = |axis: usize| probes.get(probe).map(|point| point[axis]);
        TableCell::real(match column {
            Column::Probe => return TableCell::Count(first_probe + probe),
            Column::X => coordinate(0),
            Column::Y => coordinate(1),
            Column::Z => coordinate(2),
            Column::Degrees if !kind.is_error() => {
                kind.probes().and_then(|probes| probes.degrees(probe, self.dimension))
            }
            Column::Re => value.map(|value| value.re),
            Column::Im => value.map(|value| value.im),
            Column::ValueError => {
                value.and(value_errors.get(probe)).copied().filter(|it| it.is_finite())
            }
            _ => None,
        })
    }

    /// What `cases.csv` calls a value: its quantity, followed by the measure's name or the probe
    /// where a case has several values of that quantity.
    pub fn heading(&self, probe: usize) -> String {
        let quantity = self.measured.quantity;
        let alike = self.measures.iter().filter(|measure| measure.quantity(quantity).is_some());
        match (&self.measure().name, self.len()) {
            (_, 1) if alike.count() == 1 => quantity.to_owned(),
            (Some(name), 1) => format!("{quantity}[{name}]"),
            _ => format!("{quantity}_{}", self.measure().first_probe + probe),
        }
    }

    pub fn is_complex(&self) -> bool {
        self.measure().quantity(self.measured.quantity).is_some_and(|quantity| quantity.is_complex)
    }
}
