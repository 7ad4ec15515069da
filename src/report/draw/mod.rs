//! Drawing: plots as plain data in; SVG, PNG and PDF out. Lengths are in points.

mod canvas;
mod chart;
mod encode;
mod label;
mod layout;
mod legend;
mod picture;
mod polar;
mod raster;
mod scale;
mod style;

pub use chart::{Chart, Curve, Guide};
pub use encode::Encoded;
pub use label::Label;
pub use layout::{Notice, Plot, Sheet};
pub use legend::Entry;
pub use picture::{ColourBar, Picture};
pub use polar::Polar;
pub use raster::{ElementMap, Image};
pub use scale::Axis;
pub use style::{Colour, ColourMap, Style};

/// Why a figure could not be drawn.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct DrawError(String);

impl DrawError {
    pub fn new(cause: impl std::fmt::Display) -> Self {
        Self(cause.to_string())
    }
}
