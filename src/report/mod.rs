//! From a run's numbers to its report: tables, fitted rates, verdicts, figures and pages.
//!
//! A report is written in two steps. [`write_tables`] comes first and needs no picture, so the
//! numbers are safe whatever happens to the figures. [`write_figures`] completes it.

#[cfg(test)]
mod commit;
mod compare;
mod draw;
mod error;
mod figure;
mod folder;
mod grids;
mod memory;
mod names;
mod page;
mod provenance;
mod rates;
mod results;
mod table;
mod verdicts;
mod write;

pub use compare::{Allowance, Tally, compare};
pub use memory::refuse_oversize;
pub use page::{aligned, write_index};
pub use provenance::COMMIT;
pub use table::{ResultFrame, TableCell, ValuePlace};
pub use write::{WrittenReport, first_figure, write_figures, write_tables};
