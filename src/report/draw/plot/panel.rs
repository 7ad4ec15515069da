//! What a sheet asks of a plot, to make a panel of it.

use super::curve::Curve;
use crate::report::draw::DrawError;
use crate::report::draw::axis::{ColourBar, RingLabels};
use crate::report::draw::legend::LegendEntry;
use crate::report::draw::page::{Canvas, Margins, Rectangle};

/// The sheet draws the title. It also draws the legend, the colour bar and the labels of rings, since
/// panels share those or their place.
pub trait Plot: Send + Sync {
    fn margins(&self, font: f64) -> Margins;

    /// The frame's height over its width.
    fn aspect(&self) -> f64;

    fn draw(&self, canvas: &Canvas, frame: Rectangle, font: f64) -> Result<(), DrawError>;

    fn curves(&self) -> &[Curve] {
        &[]
    }

    fn legend(&self) -> Vec<LegendEntry> {
        self.curves().iter().filter_map(Curve::legend_entry).collect()
    }

    fn colour_bar(&self) -> Option<&ColourBar> {
        None
    }

    fn ring_labels(&self, _frame: Rectangle, _font: f64) -> Option<RingLabels> {
        None
    }

    /// Whether a legend over `area` would hide nothing.
    fn is_clear(&self, _frame: Rectangle, _area: Rectangle) -> bool {
        false
    }
}
