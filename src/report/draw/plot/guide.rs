//! Dashed power laws, placed beside the curves that should follow them and clear of all others.
//!
//! All of it works in logarithms, where a guide is the line y = intercept + slope · x. Over a stretch
//! of x, each curve takes up a band of intercepts, and a guide must keep out of every band.

use super::curve::Curve;
use crate::report::draw::label::Label;
use crate::report::draw::style::Style;

/// The lengths that are tried, as fractions of the width of the curves that it guides.
const LENGTHS: [f64; 4] = [0.55, 0.42, 0.3, 0.2];
/// As fractions of the height of all the curves: a guide's distance from the curves that it guides, and the
/// least from any other.
const DISTANCE: f64 = 0.08;
const CLEARANCE: f64 = 0.04;
/// Curves are avoided this far beyond a guide's ends, as a fraction of their width.
const OVERHANG: f64 = 0.03;

type Logarithms = Vec<[f64; 2]>;

/// A power law, to draw beside the end of some curves.
pub struct Guide {
    pub label: Label,
    pub slope: f64,
    /// Positions among the chart's curves.
    pub curves: Vec<usize>,
}

impl Guide {
    /// The chart's `index`th guide, where its curves have fallen furthest. It is the longest that
    /// fits just below them, or else just above; failing both, it lies below every curve.
    pub(super) fn curve(&self, curves: &[Curve], index: usize) -> Option<Curve> {
        let logarithms = |curve: &Curve| curve.points.iter().map(|p| p.map(f64::ln)).collect();
        let all: Vec<Logarithms> = curves.iter().map(logarithms).collect();
        let guided = || self.curves.iter().map(|&curve| &all[curve]);
        let [left, right] = extremes(guided().flatten().map(|point| point[0]))?;
        let [lowest, highest] = extremes(all.iter().flatten().map(|point| point[1]))?;
        let height = (highest - lowest).max(1.0);

        let stretches = LENGTHS.map(|fraction| {
            let length = (fraction * (right - left)).min(height / self.slope.abs());
            if self.slope > 0.0 { [left, left + length] } else { [right - length, right] }
        });
        let taken = |[from, to]: [f64; 2]| {
            let overhang = OVERHANG * (right - left);
            all.iter().filter_map(move |curve| self.band(curve, [from - overhang, to + overhang]))
        };
        let beside = |stretch: [f64; 2], below: bool| {
            let [low, high] = extremes(guided().filter_map(|c| self.band(c, stretch)).flatten())?;
            let intercept = if below { low - DISTANCE * height } else { high + DISTANCE * height };
            let is_clear = taken(stretch).all(|[low, high]| {
                !(low - CLEARANCE * height..high + CLEARANCE * height).contains(&intercept)
            });
            is_clear.then_some((stretch, intercept))
        };
        let under_all = || {
            let [low, _] = extremes(taken(stretches[1]).flatten())?;
            Some((stretches[1], low - DISTANCE * height))
        };
        let on_side = |below: bool| stretches.iter().find_map(|&stretch| beside(stretch, below));
        let (ends, intercept) = on_side(true).or_else(|| on_side(false)).or_else(under_all)?;

        let points = ends.map(|x| [x.exp(), (intercept + self.slope * x).exp()]).to_vec();
        (ends[0] < ends[1]).then(|| Curve::new(self.label.clone(), Style::guide(index), points))
    }

    /// The least and greatest intercept of a guide that meets the curve between `from` and `to`.
    fn band(&self, curve: &Logarithms, [from, to]: [f64; 2]) -> Option<[f64; 2]> {
        let within = curve.iter().copied().filter(|point| (from..=to).contains(&point[0]));
        let at_ends = curve.windows(2).flat_map(|pair| {
            [from, to].into_iter().filter_map(|x| {
                let along = (x - pair[0][0]) / (pair[1][0] - pair[0][0]);
                let y = pair[0][1] + along * (pair[1][1] - pair[0][1]);
                (0.0..=1.0).contains(&along).then_some([x, y])
            })
        });
        extremes(within.chain(at_ends).map(|[x, y]| y - self.slope * x))
    }
}

fn extremes(values: impl Iterator<Item = f64>) -> Option<[f64; 2]> {
    values.map(|value| [value; 2]).reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])])
}

#[cfg(test)]
mod tests {
    use super::*;

    fn power_law(factor: f64, slope: f64) -> Curve {
        let points = [1e1, 1e3, 1e5].map(|n: f64| [n, factor * n.powf(slope)]).to_vec();
        Curve::new(Label::default(), Style::guide(0), points)
    }

    #[test]
    fn a_guide_has_its_slope_and_stays_below_the_data() {
        let guide = Guide { label: Label::default(), slope: 2.0, curves: vec![0] };
        let line = guide.curve(&[power_law(3.0, 2.0)], 0).unwrap().points;
        let slope = (line[1][1] / line[0][1]).ln() / (line[1][0] / line[0][0]).ln();
        assert!((slope - 2.0).abs() < 1e-12);
        assert!(line.iter().all(|&[h, error]| error < 3.0 * h * h));
    }

    #[test]
    fn a_guide_crosses_no_curve_wherever_a_steeper_one_passes() {
        let guide = Guide { label: Label::default(), slope: -0.4, curves: vec![0] };
        for step in 0..60 {
            let factor = 1.2f64.powi(step);
            let curves = [power_law(1.0, -0.4), power_law(factor, -1.0)];
            let line = guide.curve(&curves, 0).unwrap().points;
            let is_above = |&[n, error]: &[f64; 2]| error > factor / n;
            assert_eq!(is_above(&line[0]), is_above(&line[1]), "{factor}: {line:?}");
        }
    }
}
