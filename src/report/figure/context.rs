//! What the panels of one figure are drawn from and for.

use crate::experiment::figure::Figure;
use crate::report::results::Results;

#[derive(Clone, Copy)]
pub struct FigureContext<'a> {
    pub results: Results<'a>,
    pub figure: &'a Figure,
    /// Scales the resolution of images: 1, unless a file would be too large.
    pub detail: f64,
}
