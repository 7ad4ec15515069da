//! Drawing: plots as plain data in; SVG, PNG and PDF out. Lengths are in points.
//!
//! plotters maps data to the page, chooses ticks, and draws axes, grids and series. The rest is
//! what it lacks: mathematical labels, panels, legends, and pictures of meshes and fields.
//!
//! | part | job |
//! | --- | --- |
//! | `page` | the canvas that plotters draws on, and its three file formats |
//! | `axis` | ranges, ticks and colour bars |
//! | `plot` | what a panel can show |
//! | `sheet` | panels in a grid, with the legends and colour bars that they share |

mod axis;
mod label;
mod legend;
mod page;
mod plot;
mod sheet;
mod style;

pub use axis::{Axis, ColourBar};
pub use label::Label;
pub use legend::{LegendEntry, Remark};
pub use page::{Encoded, Image, PaintedOutlines};
pub use plot::{
    CartesianPlot, Curve, Guide, Incidence, Notice, PictureLayer, PicturePlot, Plot, PolarPlot,
};
pub use sheet::FigureSheet;
pub use style::{ColourMap, Rgb, Style};

/// Why a figure could not be drawn. It is only ever shown.
pub type DrawError = Box<dyn std::error::Error + Send + Sync>;
