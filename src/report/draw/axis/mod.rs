//! Axes: their ranges and ticks, and the frames and colour bars that carry them.

mod axes;
mod colour_bar;
mod ring_labels;
mod scale;
mod ticks;

pub use axes::{Axes, TICK_FONT};
pub use colour_bar::ColourBar;
pub use ring_labels::RingLabels;
pub use scale::{Axis, Scale};
