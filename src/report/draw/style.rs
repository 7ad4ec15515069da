//! Colours, lines and markers that stay distinct in grey and for colour-blind readers.

use crate::experiment::figure::Line;

pub type Colour = [u8; 3];

pub const BLACK: Colour = [0, 0, 0];
pub const WHITE: Colour = [255, 255, 255];
pub const GRID: Colour = [226, 226, 226];

/// After Okabe and Ito, without their yellow, which is too faint for a line.
const PALETTE: [Colour; 7] = [
    [0, 114, 178],
    [213, 94, 0],
    [0, 158, 115],
    [204, 121, 167],
    [230, 159, 0],
    [86, 180, 233],
    [60, 60, 60],
];

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pen {
    pub colour: Colour,
    pub width: f64,
    pub line: Line,
}

impl Pen {
    pub const FRAME: Self = Self::solid(BLACK, 0.5);
    pub const GRID: Self = Self::solid(GRID, 0.4);

    pub const fn solid(colour: Colour, width: f64) -> Self {
        Self { colour, width, line: Line::Solid }
    }
}

/// How a curve looks.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Style {
    pub pen: Pen,
    pub marker: Option<Marker>,
}

impl Style {
    pub const COLOURS: usize = PALETTE.len();
    pub const GUIDE: Self =
        Self { pen: Pen { colour: BLACK, width: 0.7, line: Line::Dashed }, marker: None };

    /// The style of the `index`th colour.
    pub fn nth(index: usize, line: Line) -> Self {
        let pen = Pen { colour: PALETTE[index % PALETTE.len()], width: 1.0, line };
        let shape = SHAPES[index % SHAPES.len()];
        Self { pen, marker: Some(Marker { shape, filled: line == Line::Solid }) }
    }

    /// A square of colour, for a legend.
    pub fn swatch(colour: Colour) -> Self {
        let marker =
            Marker { shape: Shape { corners: 4, degrees: 45.0, radius: 4.2 }, filled: true };
        Self { pen: Pen { colour, width: 1.0, line: Line::Hidden }, marker: Some(marker) }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Marker {
    shape: Shape,
    pub filled: bool,
}

/// A regular polygon, with a corner at `degrees`.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Shape {
    corners: u8,
    degrees: f64,
    radius: f64,
}

/// One fewer than there are colours, so that 42 curves all differ.
const SHAPES: [Shape; 6] = [
    Shape { corners: 16, degrees: 0.0, radius: 1.7 },
    Shape { corners: 4, degrees: 45.0, radius: 2.1 },
    Shape { corners: 3, degrees: 90.0, radius: 2.3 },
    Shape { corners: 4, degrees: 0.0, radius: 2.2 },
    Shape { corners: 3, degrees: 270.0, radius: 2.3 },
    Shape { corners: 5, degrees: 90.0, radius: 2.0 },
];

impl Marker {
    pub fn outline(&self, [x, y]: [f64; 2]) -> Vec<[f64; 2]> {
        let Shape { corners, degrees, radius } = self.shape;
        let corner = |i: u8| {
            let angle = (degrees + 360.0 * f64::from(i) / f64::from(corners)).to_radians();
            [x + radius * angle.cos(), y - radius * angle.sin()]
        };
        (0..corners).map(corner).collect()
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ColourMap {
    /// Blue through white to red, for values of either sign.
    Diverging,
    Sequential,
    /// Its ends meet, for angles.
    Cyclic,
    /// White to blue, for a part of a whole.
    Fraction,
}

impl ColourMap {
    /// 255 colours from lowest to highest, which leaves an 8-bit palette room for a background.
    pub fn colours(self) -> Vec<Colour> {
        let colour = |t: f64| match self {
            Self::Diverging => colorous::RED_BLUE.eval_continuous(1.0 - t),
            Self::Sequential => colorous::VIRIDIS.eval_continuous(t),
            Self::Cyclic => colorous::RAINBOW.eval_continuous(t),
            Self::Fraction => colorous::BLUES.eval_continuous(0.55 * t),
        };
        (0..255).map(|i| colour(f64::from(i) / 254.0).into_array()).collect()
    }
}
