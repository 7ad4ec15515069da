//! One series of a chart or a polar plot.

use crate::experiment::figure::LineStyle;
use crate::report::draw::label::Label;
use crate::report::draw::legend::{LegendEntry, Remark};
use crate::report::draw::style::Style;

/// A curve is in the legend if it has a label or a remark.
#[derive(Clone, Debug)]
pub struct Curve {
    pub label: Label,
    pub remark: Option<Remark>,
    pub style: Style,
    pub points: Vec<[f64; 2]>,
}

impl Curve {
    pub(super) fn legend_entry(&self) -> Option<LegendEntry> {
        let Self { label, remark, style, points } = self;
        let is_listed = !points.is_empty() && (remark.is_some() || !label.is_empty());
        is_listed.then(|| LegendEntry {
            label: label.clone(),
            remark: remark.clone(),
            style: *style,
        })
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
