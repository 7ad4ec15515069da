//! One series of a chart or a polar plot.

use crate::experiment::figure::LineStyle;
use crate::report::draw::label::Label;
use crate::report::draw::legend::{LegendEntry, Remark};
use crate::report::draw::style::Style;

/// A curve is in the legend if it has a label or a remark.
pub struct Curve {
    pub label: Label,
    pub remark: Option<Remark>,
    pub style: Style,
    pub points: Vec<[f64; 2]>,
    /// The x, the y and the error of y, where that is known.
    pub bars: Vec<[f64; 3]>,
    /// The two ends of the power law whose exponent is its rate.
    pub fitted: Option<[[f64; 2]; 2]>,
}

impl Curve {
    /// With no remark, and no error bars.
    pub fn new(label: Label, style: Style, points: Vec<[f64; 2]>) -> Self {
        Self { label, remark: None, style, points, bars: Vec::new(), fitted: None }
    }

    pub(super) fn legend_entry(&self) -> Option<LegendEntry> {
        let (label, remark) = (self.label.clone(), self.remark.clone());
        let is_listed = !self.points.is_empty() && (remark.is_some() || !label.is_empty());
        is_listed.then_some(LegendEntry { label, remark, style: self.style })
    }
}

/// Curves that have lost their markers differ only in colour, and the colours run out. So a curve
/// that would look like an earlier one is dashed, or else dotted.
pub(super) fn tell_apart(curves: &mut [Curve]) {
    let mut used = Vec::new();
    for Curve { style, .. } in curves {
        for line in [LineStyle::Dashed, LineStyle::Dotted] {
            if style.marker.is_none() && used.contains(style) {
                style.pen.line = line;
            }
        }
        used.push(*style);
    }
}
