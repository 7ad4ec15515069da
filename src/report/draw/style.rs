//! Colours, lines and markers that stay distinct in grey and for colour-blind readers.

use std::f64::consts::PI;

use crate::experiment::figure::LineStyle;

pub type Rgb = [u8; 3];

pub const BLACK: Rgb = [0, 0, 0];
pub const WHITE: Rgb = [255, 255, 255];
pub const GRID: Rgb = [226, 226, 226];
/// For the edges of elements and scatterers.
pub const INK: Rgb = [20, 20, 20];

/// After Okabe and Ito, without their yellow, which is too faint for a line.
const PALETTE: [Rgb; 7] = [
    [0, 114, 178],
    [213, 94, 0],
    [0, 158, 115],
    [204, 121, 167],
    [230, 159, 0],
    [86, 180, 233],
    [60, 60, 60],
];
/// No curve has these.
const GUIDE_COLOURS: [Rgb; 3] = [BLACK, [140, 140, 140], [120, 60, 140]];

/// The width of a hollow marker's rim.
const RIM: f64 = 0.6;

#[derive(Clone, Copy, PartialEq)]
pub struct Pen {
    pub colour: Rgb,
    pub width: f64,
    pub line: LineStyle,
}

impl Pen {
    pub const FRAME: Self = Self::solid(BLACK, 0.5);
    pub const GRID: Self = Self::solid(GRID, 0.4);

    pub const fn solid(colour: Rgb, width: f64) -> Self {
        Self { colour, width, line: LineStyle::Solid }
    }
}

/// How a curve looks.
#[derive(Clone, Copy, PartialEq)]
pub struct Style {
    pub pen: Pen,
    pub marker: Option<Marker>,
}

impl Style {
    pub const COLOURS: usize = PALETTE.len();

    /// The style of the `index`th colour.
    pub fn nth(index: usize, line: LineStyle) -> Self {
        let pen = Pen { colour: PALETTE[index % PALETTE.len()], width: 1.0, line };
        let marker = Marker { filled: line == LineStyle::Solid, ..MARKERS[index % MARKERS.len()] };
        Self { pen, marker: Some(marker) }
    }

    /// That of a chart's `index`th guide.
    pub fn guide(index: usize) -> Self {
        let colour = GUIDE_COLOURS[index % GUIDE_COLOURS.len()];
        Self { pen: Pen { colour, width: 0.7, line: LineStyle::Dashed }, marker: None }
    }

    /// A square of colour, for a legend.
    pub fn swatch(colour: Rgb) -> Self {
        let pen = Pen { colour, width: 1.0, line: LineStyle::Hidden };
        Self { pen, marker: Some(Marker::new(4, 45.0, 4.6)) }
    }
}

/// A regular polygon, with a corner at `degrees`.
#[derive(Clone, Copy, PartialEq)]
pub struct Marker {
    corners: u8,
    degrees: f64,
    radius: f64,
    filled: bool,
}

/// One fewer than there are colours, so that 42 curves all differ.
const MARKERS: [Marker; 6] = [
    Marker::new(20, 0.0, 2.0),
    Marker::new(4, 45.0, 2.5),
    Marker::new(3, 90.0, 2.85),
    Marker::new(4, 0.0, 2.6),
    Marker::new(3, 270.0, 2.85),
    Marker::new(5, 90.0, 2.35),
];

impl Marker {
    pub const fn new(corners: u8, degrees: f64, radius: f64) -> Self {
        Self { corners, degrees, radius, filled: true }
    }

    /// The corners about the origin, with y downwards as on the page.
    pub fn outline(&self) -> Vec<[f64; 2]> {
        let corner = |i: u8| {
            let degrees = self.degrees + 360.0 * f64::from(i) / f64::from(self.corners);
            let (sin, cos) = degrees.to_radians().sin_cos();
            [self.radius * cos, -self.radius * sin]
        };
        (0..self.corners).map(corner).collect()
    }

    /// The corners of its white inside; none if it is filled.
    pub fn hollow(&self) -> Vec<[f64; 2]> {
        let radius = self.radius - RIM / (PI / f64::from(self.corners)).cos();
        if self.filled { Vec::new() } else { Self { radius, ..*self }.outline() }
    }
}

#[derive(Clone, Copy, PartialEq)]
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
    /// The colour at a fraction of the way from lowest to highest.
    pub fn at(self, fraction: f64) -> Rgb {
        let colour = match self {
            Self::Diverging => colorous::RED_BLUE.eval_continuous(1.0 - fraction),
            Self::Sequential => colorous::VIRIDIS.eval_continuous(fraction),
            Self::Cyclic => colorous::RAINBOW.eval_continuous(fraction),
            // Lines must stay visible on the darkest blue.
            Self::Fraction => colorous::BLUES.eval_continuous(0.55 * fraction.clamp(0.0, 1.0)),
        };
        colour.into_array()
    }
}
