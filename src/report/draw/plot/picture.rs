//! Pictures of a plane, at equal scales on both axes.

use super::incidence::Incidence;
use super::panel::Plot;
use crate::report::draw::DrawError;
use crate::report::draw::axis::{Axes, ColourBar, Scale};
use crate::report::draw::label::Label;
use crate::report::draw::legend::LegendEntry;
use crate::report::draw::page::{Canvas, Image, Margins, PaintedOutlines, Rectangle};

const MOST_TICKS: usize = 5;

/// A layer fills the picture's frame.
pub enum PictureLayer {
    Image(Image),
    Outlines(PaintedOutlines),
}

#[derive(Default)]
pub struct PicturePlot {
    /// The ranges of the horizontal and the vertical coordinate.
    pub extent: [[f64; 2]; 2],
    /// The names of those coordinates, if axes are drawn.
    pub axes: Option<[Label; 2]>,
    /// From bottom to top.
    pub layers: Vec<PictureLayer>,
    pub incidence: Option<Incidence>,
    pub colour_bar: Option<ColourBar>,
    pub legend: Vec<LegendEntry>,
}

impl PicturePlot {
    fn fitted_axes(&self) -> Option<Axes> {
        let names = self.axes.as_ref()?;
        let scale = |axis: usize| Scale::linear(names[axis].clone(), self.extent[axis], MOST_TICKS);
        Some(Axes { x: scale(0), y: scale(1) })
    }
}

impl Plot for PicturePlot {
    fn margins(&self, font: f64) -> Margins {
        self.fitted_axes().map(|axes| axes.margins(font)).unwrap_or_default()
    }

    fn aspect(&self) -> f64 {
        let [x, y] = self.extent;
        (y[1] - y[0]) / (x[1] - x[0])
    }

    fn draw(&self, canvas: &Canvas, frame: Rectangle, font: f64) -> Result<(), DrawError> {
        for layer in &self.layers {
            match layer {
                PictureLayer::Image(image) => canvas.image(image, frame),
                PictureLayer::Outlines(painted) => canvas.outlines(painted, frame),
            }
        }
        if let Some(axes) = self.fitted_axes() {
            axes.draw(canvas, frame, font, false)?;
        }
        self.incidence.map_or(Ok(()), |incidence| incidence.draw(canvas, frame, font))
    }

    fn legend(&self) -> Vec<LegendEntry> {
        self.legend.clone()
    }

    fn colour_bar(&self) -> Option<&ColourBar> {
        self.colour_bar.as_ref()
    }
}
