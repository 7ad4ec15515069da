//! From an experiment's figures and its results to drawings.

mod axes;
mod charts;
mod context;
mod formulas;
mod naming;
mod pictures;
mod points;
mod rates;
mod sheet;
mod symbols;
mod units;

pub use points::MOST_POINTS;
pub use sheet::{Caption, draw_all, draw_svg};
