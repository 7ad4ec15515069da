//! Axes: their ranges, ticks and labels.

use super::Label;
use super::canvas::{Anchor, Canvas, Rectangle};
use super::layout::Margins;
use super::style::Pen;

const TICK: f64 = 2.6;
/// The size of a tick's label, relative to the figure's font.
pub const TICK_FONT: f64 = 0.88;

/// What is asked of an axis.
#[derive(Clone, Debug, Default)]
pub struct Axis {
    pub label: Label,
    pub logarithmic: bool,
    /// By default, a little more than the data's.
    pub range: Option<[f64; 2]>,
}

/// An axis fitted to its data.
#[derive(Clone, Debug)]
pub struct Scale {
    label: Label,
    logarithmic: bool,
    /// As logarithms, if the scale is logarithmic.
    ends: [f64; 2],
    pub ticks: Vec<(f64, Label)>,
    minor_ticks: Vec<f64>,
}

impl Axis {
    pub fn linear(label: Label, range: [f64; 2]) -> Self {
        Self { label, logarithmic: false, range: Some(range) }
    }

    pub fn can_show(&self, value: f64) -> bool {
        value.is_finite() && (value > 0.0 || !self.logarithmic)
    }

    /// With at most about `most_ticks` labelled ticks.
    pub fn fit(&self, values: impl Iterator<Item = f64>, most_ticks: usize) -> Scale {
        let place = |value: f64| if self.logarithmic { value.log10() } else { value };
        let (mut low, mut high, mut whole) = (f64::INFINITY, f64::NEG_INFINITY, true);
        for value in values.filter(|&value| self.can_show(value)) {
            (low, high) = (low.min(place(value)), high.max(place(value)));
            whole &= value.fract() == 0.0;
        }
        let ends = match self.range.filter(|range| range.iter().all(|&end| self.can_show(end))) {
            Some(range) => range.map(place),
            None if low > high => [0.0, 1.0],
            None if high - low <= 1e-12 * high.abs().max(low.abs()) => {
                let room = if self.logarithmic || low == 0.0 { 0.5 } else { 0.1 * low.abs() };
                [low - room, high + room]
            }
            None => {
                let ends = [low - 0.06 * (high - low), high + 0.06 * (high - low)];
                if self.logarithmic { with_two_decades(ends) } else { ends }
            }
        };
        let (ticks, minor_ticks) = if self.logarithmic {
            logarithmic_ticks(ends, most_ticks)
        } else {
            let least_step = if whole && self.range.is_none() && low < high { 1.0 } else { 0.0 };
            (linear_ticks(ends, most_ticks, least_step), Vec::new())
        };
        Scale { label: self.label.clone(), logarithmic: self.logarithmic, ends, ticks, minor_ticks }
    }
}

impl Scale {
    /// How far along the axis a value lies, from 0 to 1.
    pub fn fraction(&self, value: f64) -> f64 {
        let place = if self.logarithmic { value.log10() } else { value };
        (place - self.ends[0]) / (self.ends[1] - self.ends[0])
    }

    fn widest_tick(&self, font: f64) -> f64 {
        self.ticks.iter().map(|(_, label)| label.width(TICK_FONT * font)).fold(0.0, f64::max)
    }

    /// Each tick's fraction and length.
    fn marks(&self) -> impl Iterator<Item = (f64, f64)> {
        let major = self.ticks.iter().map(|(value, _)| (self.fraction(*value), TICK));
        major.chain(self.minor_ticks.iter().map(|&value| (self.fraction(value), 0.55 * TICK)))
    }

    /// How far the last tick's label may reach past the end of a horizontal axis.
    pub fn overhang(&self, font: f64) -> f64 {
        let last = self.ticks.last().filter(|tick| self.fraction(tick.0) > 0.88);
        last.map_or(0.0, |tick| tick.1.width(TICK_FONT * font) / 2.0)
    }

    /// The room that ticks and label take beside a vertical axis.
    fn room_beside(&self, font: f64) -> f64 {
        TICK + self.widest_tick(font) + 1.8 * font
    }

    fn draw_vertical(&self, canvas: &mut Canvas, frame: Rectangle, font: f64) {
        let beside =
            |fraction: f64, distance: f64| [frame.left - distance, frame.at(0.0, fraction)[1]];
        for (fraction, length) in self.marks() {
            canvas.line(&[beside(fraction, 0.0), beside(fraction, length)], Pen::FRAME);
        }
        for (value, label) in &self.ticks {
            let at = beside(self.fraction(*value), TICK + 0.25 * font);
            canvas.text(label, at, Anchor::End, TICK_FONT * font);
        }
        let (label, size) = fitted(&self.label, font, frame.height + 2.0 * font);
        canvas.text(
            &label,
            beside(0.5, self.room_beside(font) - 0.7 * font),
            Anchor::Upright,
            size,
        );
    }

    pub fn draw_horizontal(&self, canvas: &mut Canvas, frame: Rectangle, font: f64) {
        let below =
            |fraction: f64, distance: f64| [frame.at(fraction, 0.0)[0], frame.bottom() + distance];
        for (fraction, length) in self.marks() {
            canvas.line(&[below(fraction, 0.0), below(fraction, length)], Pen::FRAME);
        }
        // Labels that would collide are thinned, keeping the one at zero.
        let places: Vec<_> = self.ticks.iter().map(|tick| self.fraction(tick.0)).collect();
        let gap = places.windows(2).map(|pair| (pair[1] - pair[0]).abs()).fold(1.0, f64::min);
        let stride = ((self.widest_tick(font) + 0.4 * font) / (gap * frame.width)).ceil() as usize;
        let zero = self.ticks.iter().position(|tick| tick.0 == 0.0).unwrap_or(0);
        let labelled = places.iter().zip(&self.ticks).skip(zero % stride.max(1));
        for (&place, (_, label)) in labelled.step_by(stride.max(1)) {
            canvas.text(label, below(place, TICK + 0.8 * font), Anchor::Middle, TICK_FONT * font);
        }
        let (label, size) = fitted(&self.label, font, frame.width + 2.0 * font);
        canvas.text(&label, below(0.5, TICK + 2.1 * font), Anchor::Middle, size);
    }
}

/// Widens a range of a decade or more to hold two powers of ten, so that it is labelled by them.
fn with_two_decades([low, high]: [f64; 2]) -> [f64; 2] {
    if high - low < 1.0 || multiples(1.0, [low, high]).len() >= 2 {
        [low, high]
    } else if low - low.floor() < high.ceil() - high {
        [low.floor(), high]
    } else {
        [low, high.ceil()]
    }
}

/// A label and its size, shrunk a little and then cut short to fit in `length`.
fn fitted(label: &Label, font: f64, length: f64) -> (Label, f64) {
    let size = font * (length / label.width(font)).clamp(0.75, 1.0);
    (label.shortened(size, length), size)
}

/// A horizontal and a vertical scale.
#[derive(Clone, Debug)]
pub struct Axes {
    pub x: Scale,
    pub y: Scale,
}

impl Axes {
    pub fn margins(&self, font: f64) -> Margins {
        let bottom = TICK + 2.9 * font;
        Margins {
            left: self.y.room_beside(font),
            right: self.x.overhang(font),
            top: 0.2 * font,
            bottom,
        }
    }

    pub fn draw_grid(&self, canvas: &mut Canvas, frame: Rectangle) {
        for x in self.x.ticks.iter().map(|tick| self.x.fraction(tick.0)) {
            canvas.line(&[frame.at(x, 0.0), frame.at(x, 1.0)], Pen::GRID);
        }
        for y in self.y.ticks.iter().map(|tick| self.y.fraction(tick.0)) {
            canvas.line(&[frame.at(0.0, y), frame.at(1.0, y)], Pen::GRID);
        }
    }

    pub fn draw(&self, canvas: &mut Canvas, frame: Rectangle, font: f64) {
        canvas.ring(&frame.corners(), Pen::FRAME);
        self.x.draw_horizontal(canvas, frame, font);
        self.y.draw_vertical(canvas, frame, font);
    }
}

/// The multiples of `step` between `ends`. There are few, unless the numbers are out of range.
fn multiples(step: f64, [low, high]: [f64; 2]) -> Vec<f64> {
    let (first, last) = ((low / step - 1e-9).ceil(), (high / step + 1e-9).floor());
    let counts = (0..1000).map(|i| first + f64::from(i)).take_while(|&count| count <= last);
    counts.map(|count| count * step + 0.0).collect()
}

fn linear_ticks(ends: [f64; 2], most: usize, least_step: f64) -> Vec<(f64, Label)> {
    let decade = 10f64.powf(((ends[1] - ends[0]) / most as f64).log10().floor());
    let steps = [1.0, 2.0, 5.0, 10.0].map(|factor| (factor * decade).max(least_step));
    let step = steps.into_iter().find(|&step| multiples(step, ends).len() <= most);
    let step = step.unwrap_or(20.0 * decade);
    let exponent = |value: f64| (value.abs().log10() + 1e-9).floor() as i32;
    let largest = exponent(ends[0].abs().max(ends[1].abs()));
    let label = |value: f64| {
        if value == 0.0 {
            Label::plain("0")
        } else if (-3..5).contains(&largest) {
            let decimals = (-exponent(step)).clamp(0, 15) as usize;
            Label::marked(&format!("${value:.decimals$}$"))
        } else {
            let decimals = exponent(value).saturating_sub(exponent(step)).clamp(0, 15) as usize;
            let text = format!("{value:.decimals$e}").replace('e', "×10^{");
            Label::marked(&format!("${text}}}$"))
        }
    };
    multiples(step, ends).into_iter().map(|value| (value, label(value))).collect()
}

fn logarithmic_ticks(ends: [f64; 2], most: usize) -> (Vec<(f64, Label)>, Vec<f64>) {
    let inside = |value: &f64| (ends[0] - 1e-9..=ends[1] + 1e-9).contains(&value.log10());
    let decades = multiples(1.0, [ends[0] - 1.0, ends[1]]);
    let each_decade = |factors: &[f64]| -> Vec<f64> {
        let values = decades.iter().flat_map(|&e| factors.iter().map(move |f| f * 10f64.powf(e)));
        values.filter(inside).collect()
    };
    let powers = multiples(1.0, ends).len();
    let stride = powers.div_ceil(most + 1).max(1);
    let minor = match stride {
        1 => each_decade(&[2.0, 3.0, 4.0, 5.0, 6.0, 7.0, 8.0, 9.0]),
        _ => each_decade(&[1.0]),
    };
    if powers >= 2 {
        let power = |e: f64| (10f64.powf(e), Label::marked(&format!("$10^{{{e}}}$")));
        return (multiples(stride as f64, ends).into_iter().map(power).collect(), minor);
    }
    // Too short a range to read from powers of ten alone.
    let round = each_decade(&[1.0, 2.0, 5.0]);
    if round.len() < 3 {
        return (linear_ticks(ends.map(|e| 10f64.powf(e)), most, 0.0), minor);
    }
    let label = |value: f64| {
        let text = format!("{value:.0e}");
        match text.parse::<f64>() {
            Ok(tidy) if (0.01..1e4).contains(&tidy) => Label::plain(&tidy.to_string()),
            _ => {
                Label::marked(&format!("${}}}$", text.replace("1e", "10^{").replace('e', "×10^{")))
            }
        }
    };
    (round.into_iter().map(|value| (value, label(value))).collect(), minor)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(logarithmic: bool, values: &[f64]) -> Vec<String> {
        let scale = Axis { logarithmic, ..Axis::default() }.fit(values.iter().copied(), 6);
        scale.ticks.iter().map(|tick| tick.1.text()).collect()
    }

    #[test]
    fn ticks_are_round_numbers() {
        assert_eq!(labels(false, &[-0.5, 0.5]), ["−0.4", "−0.2", "0", "0.2", "0.4"]);
        assert_eq!(labels(false, &[0.0, 2.0]), ["0", "1", "2"]);
        assert_eq!(labels(true, &[0.002, 1.0, 0.0, f64::NAN]), ["10−2", "10−1", "100"]);
        assert_eq!(labels(true, &[0.02, 0.3]), ["10−2", "10−1"]);
        assert_eq!(labels(true, &[0.03, 0.2]), ["0.05", "0.1", "0.2"]);
    }

    #[test]
    fn any_data_gives_a_readable_axis() {
        let ranges = [[1.0, 1.0], [0.0, 0.0], [1e-300, 1e300], [1.0, 1.0 + 1e-9], [3e-9, 4e-9]];
        for logarithmic in [false, true] {
            for range in ranges {
                let mut labels = labels(logarithmic, &range);
                labels.dedup();
                assert!((2..=8).contains(&labels.len()), "{range:?}: {labels:?}");
            }
        }
    }
}
