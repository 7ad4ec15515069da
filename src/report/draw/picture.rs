//! Images of a plane, at equal scales on both axes.

use super::canvas::{Anchor, Canvas, Rectangle};
use super::layout::{Margins, Plot};
use super::scale::{Axes, Scale};
use super::style::Pen;
use super::{Axis, ColourMap, DrawError, Entry, Image, Label};

/// The thickness of a colour bar, and the height that it takes with its ticks, in font sizes.
const BAR: f64 = 0.65;
const BAR_ROOM: f64 = 2.6;

/// It lies under its picture, where it takes none of a narrow panel's width.
pub struct ColourBar {
    label: Label,
    scale: Scale,
    image: Image,
}

impl ColourBar {
    pub fn new(label: Label, map: ColourMap, range: [f64; 2]) -> Result<Self, DrawError> {
        let rising: Vec<f32> = (0..255u8).map(f32::from).collect();
        let image = Image::of_values(&rising, rising.len(), map, [0.0, 254.0])?;
        let scale = Axis::linear(Label::default(), range).fit(std::iter::empty(), 6);
        Ok(Self { label, scale, image })
    }

    fn draw(&self, canvas: &mut Canvas, area: Rectangle, font: f64) {
        canvas.image(self.image.png(), area);
        canvas.ring(&area.corners(), Pen::FRAME);
        self.scale.draw_horizontal(canvas, area, font);
        canvas.text(&self.label, [area.left - 0.6 * font, area.at(0.0, 0.5)[1]], Anchor::End, font);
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
            margins.left = margins.left.max(bar.label.width(font) + 0.6 * font);
            margins.right = margins.right.max(bar.scale.overhang(font));
            margins.bottom += BAR_ROOM * font;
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
            let top = frame.bottom() + self.margins(font).bottom - (BAR_ROOM - 0.15) * font;
            bar.draw(canvas, Rectangle { top, height: BAR * font, ..frame }, font);
        }
    }

    fn legend(&self) -> Vec<Entry> {
        self.legend.clone()
    }
}
