//! Axes: their ranges and ticks, and the frames and colour bars that carry them.

mod axes;
mod colour_bar;
mod scale;
mod ticks;

pub use axes::{Axes, TICK_FONT};
pub use colour_bar::ColourBar;
pub use scale::{Axis, Scale};
