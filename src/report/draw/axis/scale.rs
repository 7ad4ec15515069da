//! An axis, from what is asked of it to a coordinate that plotters can draw on.

use std::ops::Range;

use plotters::coord::combinators::{IntoLogRange, LogCoord};
use plotters::coord::ranged1d::{DefaultFormatting, KeyPointHint, Ranged};
use plotters::coord::types::RangedCoordf64;

use super::ticks::{Tick, Ticks};
use crate::report::draw::label::Label;

/// The room that is left beyond the data at each end, as a fraction of its range.
const PADDING: f64 = 0.06;
/// Values that differ by less than this fraction are drawn as one.
const ROUNDING: f64 = 1e-12;
/// Sizes beyond these would overflow or underflow on the way to the page.
const SIZES: [f64; 2] = [1e-300, 1e300];

/// What is asked of an axis.
#[derive(Default)]
pub struct Axis {
    pub label: Label,
    pub logarithmic: bool,
    /// Whether it shows an angle, whose round numbers divide a turn.
    pub in_degrees: bool,
    /// By default, a little more than the data's.
    pub range: Option<[f64; 2]>,
}

impl Axis {
    pub fn can_show(&self, value: f64) -> bool {
        value.abs() <= SIZES[1] && (value >= SIZES[0] || !self.logarithmic)
    }

    /// With about `most_ticks` labelled ticks at most.
    pub fn fit(&self, values: &[f64], most_ticks: usize) -> Scale {
        let values: Vec<f64> =
            values.iter().copied().filter(|&value| self.can_show(value)).collect();
        let given = self.range.filter(|range| range.iter().all(|&end| self.can_show(end)));
        let least = values.iter().copied().reduce(f64::min);
        let extremes = least.zip(values.iter().copied().reduce(f64::max)).map(<[f64; 2]>::from);
        let place = |value: f64| if self.logarithmic { value.log10() } else { value };
        let [low, high] = given.or(extremes).map_or([0.0, 1.0], |range| range.map(place));

        let size = low.abs().max(high.abs()).max(if self.logarithmic { 1.0 } else { 0.0 });
        let is_flat = high - low <= ROUNDING * size + SIZES[0];
        let room = if is_flat {
            if self.logarithmic || size < SIZES[0] / ROUNDING { 0.5 } else { 0.1 * size }
        } else if given.is_none() {
            PADDING * (high - low)
        } else {
            0.0
        };
        let mut ends = [low - room, high + room];
        let ticks = if self.logarithmic {
            if given.is_none() && !is_flat {
                ends = with_two_powers(ends.map(|end| end.clamp(-302.0, 302.0)));
            }
            Ticks::logarithmic(ends, most_ticks)
        } else if self.in_degrees
            && let Some(ticks) = Ticks::angular(ends)
        {
            ticks
        } else {
            let whole = given.is_none() && !is_flat && values.iter().all(|x| x.fract() == 0.0);
            Ticks::linear(ends, most_ticks, whole)
        };
        Scale { label: self.label.clone(), logarithmic: self.logarithmic, ends, ticks }
    }
}

/// Widens a range of a decade or more to hold two powers of ten, so that it is labelled by them.
fn with_two_powers([low, high]: [f64; 2]) -> [f64; 2] {
    if high - low < 1.0 || high.floor() > low.ceil() {
        [low, high]
    } else if low - low.floor() < high.ceil() - high {
        [low.floor(), high]
    } else {
        [low, high.ceil()]
    }
}

/// An axis fitted to its data.
#[derive(Default)]
pub struct Scale {
    pub label: Label,
    logarithmic: bool,
    /// As logarithms, if the scale is logarithmic.
    ends: [f64; 2],
    ticks: Ticks,
}

impl Scale {
    pub fn linear(label: Label, range: [f64; 2], most_ticks: usize) -> Self {
        Axis { label, range: Some(range), ..Axis::default() }.fit(&[], most_ticks)
    }

    /// From 0 to 1, with nothing written on it.
    pub fn blank() -> Self {
        Self { ends: [0.0, 1.0], ..Self::default() }
    }

    /// How far along the axis a value lies. Unlike plotters' map, it goes on beyond the ends.
    pub fn fraction(&self, value: f64) -> f64 {
        let place = if self.logarithmic { value.log10() } else { value };
        ((place - self.ends[0]) / (self.ends[1] - self.ends[0])).clamp(-SIZES[1], SIZES[1])
    }

    /// The inverse of [`Self::fraction`].
    pub fn value(&self, fraction: f64) -> f64 {
        let place = (1.0 - fraction) * self.ends[0] + fraction * self.ends[1];
        if self.logarithmic { 10f64.powf(place) } else { place }
    }

    /// Every tick that may get a label.
    pub fn possible_ticks(&self) -> impl Iterator<Item = &Tick> {
        self.ticks.choices.iter().flatten()
    }

    /// The most ticks that fit on an axis of this length, if each label takes `room` along it.
    pub fn ticks(&self, length: f64, room: &dyn Fn(&Label) -> f64) -> Vec<Tick> {
        let apart = |pair: &[Tick]| {
            let distance = length * (self.fraction(pair[1].value) - self.fraction(pair[0].value));
            2.0 * distance >= pair.iter().map(|tick| tick.spacing * room(&tick.label)).sum()
        };
        let choices = &self.ticks.choices;
        let fitting = choices.iter().find(|ticks| ticks.windows(2).all(apart));
        let mut ticks = fitting.or(choices.last()).cloned().unwrap_or_default();
        while !ticks.windows(2).all(apart) {
            ticks = ticks.into_iter().step_by(2).collect();
        }
        ticks
    }

    pub fn minor_ticks(&self) -> Vec<f64> {
        self.ticks.minor.clone()
    }

    /// plotters' coordinate for this scale, with marks at the given values.
    pub fn ruler(&self, marks: Vec<f64>) -> Ruler {
        Ruler { range: self.value(0.0)..self.value(1.0), logarithmic: self.logarithmic, marks }
    }
}

/// One type for plotters' two kinds of coordinate, so that a chart can choose when it is drawn.
pub struct Ruler {
    range: Range<f64>,
    logarithmic: bool,
    marks: Vec<f64>,
}

impl Ranged for Ruler {
    type FormatOption = DefaultFormatting;
    type ValueType = f64;

    fn map(&self, value: &f64, limits: (i32, i32)) -> i32 {
        if self.logarithmic {
            LogCoord::from(self.range().log_scale()).map(value, limits)
        } else {
            RangedCoordf64::from(self.range()).map(value, limits)
        }
    }

    fn key_points<Hint: KeyPointHint>(&self, hint: Hint) -> Vec<f64> {
        // There is no fine grid, which is what light points are for.
        if hint.weight().allow_light_points() { Vec::new() } else { self.marks.clone() }
    }

    fn range(&self) -> Range<f64> {
        self.range.clone()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// On an axis 200 points long, where each label takes `room`.
    fn labels_in(room: f64, logarithmic: bool, values: &[f64]) -> Vec<String> {
        let scale = Axis { logarithmic, ..Axis::default() }.fit(values, 6);
        let ticks = scale.ticks(200.0, &|_| room);
        assert!(ticks.iter().all(|tick| (-1e-6..1.000001).contains(&scale.fraction(tick.value))));
        ticks.iter().map(|tick| tick.label.text()).collect()
    }

    fn labels(logarithmic: bool, values: &[f64]) -> Vec<String> {
        labels_in(1.0, logarithmic, values)
    }

    #[test]
    fn ticks_are_round_numbers() {
        assert_eq!(labels(false, &[-0.5, 0.5]), ["−0.4", "−0.2", "0", "0.2", "0.4"]);
        assert_eq!(labels(false, &[0.0, 2.0]), ["0", "1", "2"]);
        assert_eq!(labels(false, &[1e-20, 3e-20])[..2], ["1.0×10−20", "1.5×10−20"]);
        assert_eq!(labels(true, &[0.002, 1.0, 0.0, f64::NAN]), ["10−2", "10−1", "100"]);
        assert_eq!(labels(true, &[1e-30, 1e-22])[..2], ["10−30", "10−28"]);
        assert_eq!(labels(true, &[0.03, 0.2]), ["0.05", "0.1", "0.2"]);
    }

    #[test]
    fn a_short_logarithmic_axis_is_labelled_between_its_powers_where_there_is_room() {
        assert_eq!(labels(true, &[1.5, 160.0]), ["2", "5", "10", "20", "50", "100", "200"]);
        assert_eq!(labels_in(30.0, true, &[0.02, 0.3]), ["10−2", "3×10−2", "10−1", "3×10−1"]);
        assert_eq!(labels_in(90.0, true, &[0.02, 0.3]), ["10−2", "10−1"]);
    }

    #[test]
    fn angles_are_marked_at_fractions_of_a_turn() {
        let axis = Axis { in_degrees: true, range: Some([0.0, 180.0]), ..Axis::default() };
        let marks = |room: f64| -> Vec<f64> {
            let ticks = axis.fit(&[], 6).ticks(120.0, &|_| room);
            ticks.iter().map(|tick| tick.value).collect()
        };
        assert_eq!(marks(15.0), [0.0, 30.0, 60.0, 90.0, 120.0, 150.0, 180.0]);
        assert_eq!(marks(25.0), [0.0, 45.0, 90.0, 135.0, 180.0]);
    }

    #[test]
    fn any_data_gives_a_readable_axis() {
        let ranges = [
            [1.0, 1.0],
            [0.0, 0.0],
            [1e-300, 1e300],
            [-1e300, 1e300],
            [1.0, 1.0 + 1e-9],
            [1.0, 1.0 + 4e-12],
            [1.0, 1.0 + 1e-15],
            [3e-9, 4e-9],
            [-7.0, -2.0],
            [5e-324, 1e-320],
            [f64::NAN, f64::INFINITY],
        ];
        for logarithmic in [false, true] {
            for range in ranges {
                let mut labels = labels(logarithmic, &range);
                labels.dedup();
                assert!((2..=8).contains(&labels.len()), "{range:?}: {labels:?}");
                assert!(!labels.concat().contains(char::is_alphabetic), "{range:?}: {labels:?}");
            }
        }
    }
}
