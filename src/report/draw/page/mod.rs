//! The page that everything is drawn on, and the files that it becomes.

mod backend;
mod canvas;
mod encode;
mod image;
mod painted;
mod pdf_order;
mod rectangle;

pub use backend::{Anchor, SvgPage, position, units};
pub use canvas::{Canvas, shape_style};
pub use encode::Encoded;
pub use image::Image;
pub use painted::PaintedOutlines;
pub use rectangle::{Margins, Position, Rectangle};
