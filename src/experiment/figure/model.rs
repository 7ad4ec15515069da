//! Figures as plain data, with every name resolved and every list of panels expanded.

use crate::geometry::{Method, Resolution};
use crate::scattering::{Point, Scatterer, Window};

use super::Column;

/// The figures of one experiment.
#[derive(Clone, Debug, Default)]
pub struct Figures {
    pub figures: Vec<Figure>,
    /// What the panels need from solutions, beyond the measures. Panels refer to these by position.
    pub samplings: Vec<Sampling>,
}

/// Values of one case's solution that a panel draws.
#[derive(Clone, Debug, PartialEq)]
pub struct Sampling {
    /// A position among the experiment's studies.
    pub study: usize,
    /// A position among that study's cases. The case has a single incident field.
    pub case: usize,
    pub samples: Samples,
}

/// Where a solution is sampled. With the solution's key, it is the key of the samples.
#[derive(Clone, Debug, PartialEq, serde::Serialize)]
pub enum Samples {
    /// The piecewise polynomial itself, at each pixel.
    Solution(Window),
    /// The total or the scattered field at each pixel.
    Field { window: Window, total: bool },
    /// The far field in these directions.
    FarField(Vec<Point>),
}

/// A grid of panels.
#[derive(Clone, Debug)]
pub struct Figure {
    /// The stem of its files, safe as a file name. By default it comes from the experiment's.
    pub name: Option<String>,
    pub caption: Option<String>,
    pub columns: usize,
    /// In millimetres.
    pub width: f64,
    /// In points.
    pub font_size: f64,
    pub panels: Vec<Panel>,
}

#[derive(Clone, Debug)]
pub struct Panel {
    /// It may name columns in braces: `"{geometry}, k = {k}"`.
    pub title: Option<String>,
    pub content: Content,
}

#[derive(Clone, Debug)]
pub enum Content {
    Mesh(MeshPicture),
}

/// A mesh, which is drawn without a solve.
#[derive(Clone, Debug)]
pub struct MeshPicture {
    pub scatterer: Scatterer,
    pub method: Method,
    pub resolution: Resolution,
    pub columns: Vec<Column>,
}
