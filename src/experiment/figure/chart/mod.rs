//! `Chart` and `Polar`, and the charts that an experiment gets if it declares none.

mod crowding;
mod defaults;
mod panel_per;
mod panels;
mod series;
mod variables;

pub use defaults::default_figures;
pub use panels::{ChartFields, PolarFields};
