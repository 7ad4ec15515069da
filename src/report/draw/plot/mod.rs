//! What a panel can show.

mod cartesian;
mod curve;
mod guide;
mod incidence;
mod notice;
mod panel;
mod picture;
mod polar;

pub use cartesian::CartesianPlot;
pub use curve::Curve;
pub use guide::Guide;
pub use incidence::Incidence;
pub use notice::Notice;
pub use panel::Plot;
pub use picture::{PictureLayer, PicturePlot};
pub use polar::PolarPlot;
