//! What people read: listings for the terminal and for LaTeX, and the pages that show them.

mod html;
mod latex;
pub mod summaries;
mod text_table;

pub use html::{ReportPage, write_index};
pub use text_table::{TextTable, aligned};
