//! The page that everything is drawn on, and the files that it becomes.

mod backend;
mod canvas;
mod encode;
mod image;
mod patches;
mod rectangle;

pub use backend::{Anchor, SvgPage, units};
pub use canvas::{Canvas, draw_line, draw_markers, shape_style};
pub use encode::Encoded;
pub use image::Image;
pub use patches::Patches;
pub use rectangle::{Margins, Position, Rectangle};
