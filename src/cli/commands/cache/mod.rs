//! The subcommands of `cache`.

mod entries;
mod export;
mod gc;

pub use entries::{list, verify};
pub use export::{ExportRequest, export};
pub use gc::{GcRules, collect_garbage};
