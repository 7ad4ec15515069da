//! Where an axis has its ticks, and what they say. plotters finds the round numbers.

use std::ops::RangeInclusive;

use plotters::coord::ranged1d::Ranged;
use plotters::coord::types::RangedCoordf64;

use crate::report::draw::label::Label;

/// A number that rounding has moved off a tick, or off the axis, by this fraction is still on it.
const SLACK: f64 = 1e-9;
/// The leading digits of the ticks on a short logarithmic axis.
const DENSE: &[f64] = &[1.0, 2.0, 5.0];
const SPARSE: &[f64] = &[1.0, 3.0];
/// An axis with this many powers of ten needs no labels between them.
const ENOUGH_POWERS: usize = 3;
/// The degrees between the ticks of an angle, and how many ticks such an axis may have.
const ANGLE_STEPS: [f64; 5] = [30.0, 45.0, 60.0, 90.0, 180.0];
const ANGLE_TICKS: RangeInclusive<f64> = 3.0..=9.0;

#[derive(Clone)]
pub struct Tick {
    pub value: f64,
    pub label: Label,
    /// How many times its own room the label needs. One such as "3×10⁻²" crowds an axis sooner.
    pub spacing: f64,
}

#[derive(Default)]
pub struct Ticks {
    /// Ways to label the axis, the densest first. The room that it has decides among them.
    pub choices: Vec<Vec<Tick>>,
    /// Short marks without labels.
    pub minor: Vec<f64>,
}

impl Ticks {
    /// At most `most` ticks. If `whole`, they are all at whole numbers.
    pub fn linear(ends: [f64; 2], most: usize, whole: bool) -> Self {
        let largest = exponent(ends[0].abs().max(ends[1].abs()));
        let labelled = |values: Vec<f64>| {
            let step = exponent((values[1] - values[0]) * 1.01);
            let tick =
                |value| Tick { value, label: linear_label(value, step, largest), spacing: 1.0 };
            values.into_iter().map(tick).collect()
        };
        let choices = round_numbers(ends, most, whole).into_iter().map(labelled).collect();
        Self { choices, minor: Vec::new() }
    }

    /// At fractions of a turn, for an axis in degrees; `None` if it is too short or long for those.
    pub fn angular([low, high]: [f64; 2]) -> Option<Self> {
        let multiples = |step: f64| {
            let first = (low / step).ceil();
            let count = (high / step).floor() - first + 1.0;
            let values = (0..count as u32).map(|index| step * (first + f64::from(index)));
            let tick = |value| Tick { value, label: linear_label(value, 0, 0), spacing: 1.0 };
            ANGLE_TICKS.contains(&count).then(|| values.map(tick).collect())
        };
        let choices: Vec<_> = ANGLE_STEPS.into_iter().filter_map(multiples).collect();
        (!choices.is_empty()).then(|| Self { choices, minor: Vec::new() })
    }

    /// About `most` ticks, between the powers of ten whose exponents are `ends`.
    pub fn logarithmic(ends: [f64; 2], most: usize) -> Self {
        let led_by = |digits: &[f64]| -> Vec<f64> {
            let decades = (ends[0].floor() as i32..=ends[1].ceil() as i32).map(power_of_ten);
            let values = decades.flat_map(|power| digits.iter().map(move |digit| digit * power));
            values.filter(|x| (ends[0] - SLACK..=ends[1] + SLACK).contains(&x.log10())).collect()
        };
        let powers = led_by(&[1.0]);
        let minor = if powers.len() <= most + 1 {
            led_by(&[1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0, 8.0, 9.0])
        } else {
            powers.clone()
        };
        if led_by(DENSE).len() < ENOUGH_POWERS {
            return Self { minor, ..Self::linear(ends.map(|end| 10f64.powf(end)), most, false) };
        }

        let mut choices = Vec::new();
        if powers.len() < ENOUGH_POWERS {
            // Small whole numbers read best as they are, as does a range within a decade or two.
            let least = if powers.len() < 2 { 0.009 } else { 0.9 };
            let plain = led_by(DENSE).iter().all(|value| (least..9e3).contains(value));
            let digits: &[_] = if plain || powers.len() < 2 { &[DENSE, SPARSE] } else { &[SPARSE] };
            let sets = digits.iter().map(|digits| led_by(digits));
            for values in sets.filter(|values| (2..=most + 1).contains(&values.len())) {
                choices.push(values.into_iter().map(|value| one_digit(value, plain)).collect());
            }
        }
        for exponents in round_numbers(ends, most + 1, true) {
            let tick = |exponent: f64| one_digit(power_of_ten(exponent.round() as i32), false);
            choices.push(exponents.into_iter().map(tick).collect());
        }
        Self { choices, minor }
    }
}

/// Sets of two or more evenly spaced round numbers between `ends`, the densest first.
fn round_numbers([low, high]: [f64; 2], most: usize, whole: bool) -> Vec<Vec<f64>> {
    // plotters compares with an absolute tolerance, so it is given whole numbers of a unit in which
    // the range is some hundreds long.
    let unit = power_of_ten(exponent(high - low) - 2);
    let range = RangedCoordf64::from((low / unit - 1e-6).ceil()..(high / unit + 1e-6).floor());
    let key_points = |count: usize| -> Vec<f64> {
        let values = range.key_points(count).into_iter().map(|point| point * unit + 0.0);
        values.filter(|x| !whole || (x - x.round()).abs() < 1e-3).collect()
    };
    let mut sets: Vec<_> = (2..=most).rev().map(key_points).filter(|set| set.len() >= 2).collect();
    sets.dedup_by(|a, b| a.len() == b.len());
    sets
}

fn power_of_ten(exponent: i32) -> f64 {
    10f64.powf(exponent.into())
}

/// That of the leading digit.
fn exponent(value: f64) -> i32 {
    (value.abs().log10() + SLACK).floor() as i32
}

/// `step` and `largest` are the exponents of the distance between ticks and of the axis's far end.
fn linear_label(value: f64, step: i32, largest: i32) -> Label {
    if value == 0.0 {
        Label::plain("0")
    } else if (-3..5).contains(&largest) {
        let decimals = (-step).max(0) as usize;
        Label::marked(&format!("${value:.decimals$}$"))
    } else {
        let decimals = (exponent(value) - step).max(0) as usize;
        let text = format!("{value:.decimals$e}").replace('e', "×10^{");
        Label::marked(&format!("${text}}}$"))
    }
}

/// The tick at a value with one significant digit: "200" if `plain`, else "2×10²" or "10²".
fn one_digit(value: f64, plain: bool) -> Tick {
    let exponent = exponent(value);
    let digit = (value / power_of_ten(exponent)).round();
    let text = if plain {
        format!("{value:.*}", (-exponent).max(0) as usize)
    } else if digit == 1.0 {
        format!("$10^{{{exponent}}}$")
    } else {
        format!("${digit}×10^{{{exponent}}}$")
    };
    let spacing = if plain || digit == 1.0 { 1.0 } else { 2.2 };
    Tick { value, label: Label::marked(&text), spacing }
}
