//! Images of a plane, at equal scales on both axes.

use super::canvas::{Canvas, Rectangle};
use super::layout::{Margins, Plot};
use super::scale::{Axes, Scale};
use super::style::Pen;
use super::{Axis, ColourMap, DrawError, Entry, Image, Label};

/// The width of a colour bar, and of the gap before it, in font sizes.
const BAR: f64 = 0.65;

pub struct ColourBar {
    scale: Scale,
    image: Image,
}

impl ColourBar {
    pub fn new(label: Label, map: ColourMap, range: [f64; 2]) -> Result<Self, DrawError> {
        let downwards: Vec<f32> = (0..255u8).rev().map(f32::from).collect();
        let image = Image::of_values(&downwards, 1, map, [0.0, 254.0])?;
        Ok(Self { scale: Axis::linear(label, range).fit(std::iter::empty(), 7), image })
    }
}

pub struct Picture {
    /// The ranges of the horizontal and the vertical coordinate.
    pub extent: [[f64; 2]; 2],
    /// The names of those coordinates, if axes are drawn.
    pub axes: Option<[Label; 2]>,
    /// From bottom to top.
    pub layers: Vec<Image>,
    pub colour_bar: Option<ColourBar>,
    pub legend: Vec<Entry>,
}

impl Picture {
    pub fn blank(extent: [[f64; 2]; 2]) -> Self {
        Self { extent, axes: None, layers: Vec::new(), colour_bar: None, legend: Vec::new() }
    }

    fn fitted_axes(&self) -> Option<Axes> {
        let names = self.axes.as_ref()?;
        let scale =
            |i: usize| Axis::linear(names[i].clone(), self.extent[i]).fit([].into_iter(), 5);
        Some(Axes { x: scale(0), y: scale(1) })
    }
}

impl Plot for Picture {
    fn margins(&self, font: f64) -> Margins {
        let mut margins = self.fitted_axes().map(|axes| axes.margins(font)).unwrap_or_default();
        if let Some(bar) = &self.colour_bar {
            margins.right = 2.0 * BAR * font + bar.scale.room_beside(font);
            margins.top = 0.4 * font;
            margins.bottom = margins.bottom.max(0.4 * font);
        }
        margins
    }

    fn aspect(&self) -> f64 {
        let [x, y] = self.extent;
        (y[1] - y[0]) / (x[1] - x[0])
    }

    fn draw(&self, canvas: &mut Canvas, frame: Rectangle, font: f64) {
        for layer in &self.layers {
            canvas.image(layer.png(), frame);
        }
        if let Some(axes) = self.fitted_axes() {
            axes.draw(canvas, frame, font);
        }
        if let Some(bar) = &self.colour_bar {
            let area = Rectangle { left: frame.right() + BAR * font, width: BAR * font, ..frame };
            canvas.image(bar.image.png(), area);
            canvas.ring(&area.corners(), Pen::FRAME);
            bar.scale.draw_vertical(canvas, area, true, font);
        }
    }

    fn legend(&self) -> Vec<Entry> {
        self.legend.clone()
    }
}
