//! What the Python package needs besides the public API. It may change in any version.

mod case;
mod keywords;
mod measures;
mod memo;
mod picture;
mod sweep;
mod system;
mod t_matrix;

pub use case::SolvedCase;
pub use keywords::ArrayFunction;
pub use measures::MeasuredValues;
pub use sweep::{run_file, sweep};
pub use system::CaseSystem;

pub use crate::experiment::{as_written, study_fields};
pub use crate::machine::available_threads;
pub use crate::measure::FieldKind;
pub use crate::numerics::watch::{Watch, announce};
