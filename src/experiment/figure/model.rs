//! Figures as plain data, with every name resolved and every list of panels expanded.

use std::sync::Arc;

use serde::Deserialize;

use crate::experiment::NamedScatterer;
pub use crate::experiment::variable::{Abscissa, ComplexPart, DerivedVariable, Variable};
use crate::numerics::geometry::{Grading, Method, Resolution};
use crate::numerics::{Waves, Window};

pub const POINTS_PER_MILLIMETRE: f64 = 72.0 / 25.4;

/// The figures of one experiment.
#[derive(Clone, Debug, Default)]
pub struct Figures {
    pub figures: Vec<Figure>,
    /// What the panels need from solutions, beyond the measures. Panels refer to these by position.
    pub samplings: Vec<PictureSampling>,
}

/// Values of one case's solution that a panel draws.
#[derive(Clone, Debug, PartialEq)]
pub struct PictureSampling {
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
}

impl Samples {
    pub fn window(&self) -> &Window {
        let (Self::Solution(window) | Self::Field { window, .. }) = self;
        window
    }

    /// How many values one wave has at a pixel: 1, or the components of E.
    pub fn per_pixel(&self, waves: Waves, dimension: usize) -> usize {
        match self {
            Self::Solution(_) => waves.physics().components(dimension).physical().len(),
            Self::Field { .. } => waves.reported(dimension),
        }
    }
}

/// A grid of panels.
#[derive(Clone, Debug)]
pub struct Figure {
    /// What its files are named after; by default, the experiment.
    pub name: Option<String>,
    pub caption: Option<String>,
    /// Written under the panels, in its files.
    pub note: Option<String>,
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
    Chart(Chart),
    Mesh(MeshPicture),
    Wave(WavePicture),
}

#[derive(Clone, Debug, Default)]
pub struct Chart {
    pub traces: Vec<Trace>,
    pub data: Vec<Arc<Data>>,
    pub x: AxisOptions,
    pub y: AxisOptions,
    /// For a polar plot, whose `x` is an angle: how `y` becomes the radius.
    pub polar: Option<Radius>,
    /// The frame's height over its width.
    pub aspect: Option<f64>,
}

/// What is left out is chosen from the data.
#[derive(Clone, Debug, Default)]
pub struct AxisOptions {
    pub label: Option<String>,
    pub logarithmic: Option<bool>,
    pub range: Option<[f64; 2]>,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
pub enum Radius {
    Linear,
    Log,
    /// The logarithm of the value over the curve's least.
    Relative,
}

/// One curve of results.
#[derive(Clone, Debug)]
pub struct Trace {
    pub study: usize,
    pub cases: Arc<[usize]>,
    pub x: Variable,
    pub y: Variable,
    /// What `y` is divided by.
    pub over: Option<Variable>,
    /// Counted within the measure. `None` is a curve through every probe of one case.
    pub probe: Option<usize>,
    pub label: Option<String>,
    pub line: LineStyle,
    /// What the rate in the legend is fitted against, and over how many of the finest cases.
    pub rate: Option<(Abscissa, usize)>,
    /// The exponents of the power laws to draw beside it.
    pub guides: Vec<f64>,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(rename = "Line")]
pub enum LineStyle {
    Solid,
    Dashed,
    Dotted,
    /// Markers alone.
    #[serde(rename = "Markers")]
    Hidden,
}

/// Points that the user supplies, to draw over the results.
#[derive(Clone, Debug)]
pub struct Data {
    pub label: String,
    pub line: LineStyle,
    pub points: Vec<[f64; 2]>,
    /// What was left out of its file.
    pub warnings: Vec<String>,
}

/// A mesh, which is drawn without a solve.
#[derive(Clone, Debug)]
pub struct MeshPicture {
    pub shape: Arc<NamedScatterer>,
    pub method: Method,
    pub resolution: Resolution,
    pub grading: Grading,
    pub slice: Slice,
    pub colouring: Colouring,
    /// What the legend calls the first classes; the others are numbered.
    pub class_names: Vec<String>,
    /// Whether the edges between elements are drawn.
    pub edges: bool,
    /// Whether the true boundary is drawn over a mesh that only approximates it.
    pub outline: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
pub enum Colouring {
    Plain,
    /// A colour for each element, in rotation.
    Elements,
    /// By the solver's lattice class.
    Classes,
    /// By the part of each element that the scatterer fills.
    Coverage,
}

/// A solution or a field.
#[derive(Clone, Debug)]
pub struct WavePicture {
    /// A position among the samplings.
    pub sampling: usize,
    pub slice: Slice,
    pub part: ComplexPart,
    /// Of a vector: 0 for x, 1 for y, 2 for z. Without one, `part` is that of its length.
    pub component: Option<usize>,
    /// Of the colour bar.
    pub range: Option<[f64; 2]>,
    /// Whether the edges between elements are drawn.
    pub edges: bool,
}

/// A rectangle parallel to two of the axes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Slice {
    /// The coordinates that run rightwards and upwards: 0 for x, 1 for y, 2 for z.
    pub axes: [usize; 2],
    /// Their ranges.
    pub extent: [[f64; 2]; 2],
    /// The third coordinate, in three dimensions.
    pub depth: Option<f64>,
}

impl Slice {
    pub fn normal_axis(&self) -> usize {
        3 - self.axes[0] - self.axes[1]
    }

    /// An even number of nearly square pixels each way, about `pixels` along the longer side.
    pub fn window(&self, pixels: usize) -> Window {
        let sides = self.extent.map(|[low, high]| high - low);
        let longest = sides[0].max(sides[1]);
        let [columns, rows] =
            sides.map(|side| ((pixels as f64 * side / longest / 2.0).round() as usize).max(1) * 2);
        let mut corner = [0.0; 3];
        let mut right = [0.0; 3];
        let mut down = [0.0; 3];
        // A plane through the middle of a tile often lies exactly between two layers of elements.
        corner[self.normal_axis()] = self.depth.map_or(0.0, |depth| depth + 1e-7 * longest);
        corner[self.axes[0]] = self.extent[0][0];
        corner[self.axes[1]] = self.extent[1][1];
        right[self.axes[0]] = sides[0] / columns as f64;
        down[self.axes[1]] = -sides[1] / rows as f64;
        Window { corner, right, down, columns, rows }
    }
}
