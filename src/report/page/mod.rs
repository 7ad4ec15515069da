//! What people read: listings for the terminal and for LaTeX, and the pages that show them.

mod html;
mod latex;
mod listing;
pub mod summaries;

pub use html::{ReportPage, write_index};
pub use listing::Listing;
