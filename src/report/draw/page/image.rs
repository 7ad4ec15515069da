//! Bitmaps: the values of a field, and meshes that are too fine for outlines.

use png::ColorType;

use super::encode::png_file;
use crate::numerics::geometry::OUTSIDE;
use crate::report::draw::DrawError;
use crate::report::draw::style::{ColourMap, INK, Rgb, WHITE};

/// The last colour of an 8-bit palette is the background, and the others are the colour map's.
const BACKGROUND: u8 = 255;
const HIGHEST: f64 = 254.0;

/// A PNG file.
pub struct Image(pub(super) Vec<u8>);

impl Image {
    /// One pixel for each value, white where it is not a number.
    pub fn of_values(
        values: &[f64],
        columns: usize,
        map: ColourMap,
        [low, high]: [f64; 2],
    ) -> Result<Self, DrawError> {
        let index = |value: &f64| match (value - low) / (high - low) {
            fraction if fraction.is_nan() => BACKGROUND,
            fraction => (HIGHEST * fraction.clamp(0.0, 1.0) + 0.5) as u8,
        };
        let pixels: Vec<u8> = values.iter().map(index).collect();
        let colours = (0..BACKGROUND).map(|index| map.at(f64::from(index) / HIGHEST));
        let palette: Vec<u8> = colours.chain([WHITE]).flatten().collect();
        let size = [columns, values.len() / columns];
        png_file(&pixels, size, ColorType::Indexed, &|file| file.set_palette(palette.clone()))
            .map(Self)
    }

    /// From the element under each sample, row by row. Each pixel is the mean of two by two
    /// samples, which makes edges smooth. It is clear where there is no edge and no `fill`.
    pub fn of_elements(
        elements: &[u32],
        columns: usize,
        fill: Option<&dyn Fn(u32) -> Rgb>,
        edges: bool,
    ) -> Result<Self, DrawError> {
        let colour = |sample: usize| {
            let element = elements[sample];
            let differs = |step: usize| sample >= step && elements[sample - step] != element;
            if edges && ((!sample.is_multiple_of(columns) && differs(1)) || differs(columns)) {
                Some(INK)
            } else {
                fill.filter(|_| element != OUTSIDE).map(|fill| fill(element))
            }
        };
        let mean = |first: usize| {
            let mut sum = [0u16; 3];
            let mut count = 0;
            for colour in [0, 1, columns, columns + 1].into_iter().filter_map(|i| colour(first + i))
            {
                sum.iter_mut().zip(colour).for_each(|(sum, part)| *sum += u16::from(part));
                count += 1;
            }
            let [red, green, blue] = sum.map(|sum| (sum / count.max(1)) as u8);
            [red, green, blue, (255 * count / 4) as u8]
        };
        let size = [columns / 2, elements.len() / columns / 2];
        let firsts = (0..size[1]).flat_map(|y| (0..size[0]).map(move |x| 2 * (y * columns + x)));
        let pixels: Vec<[u8; 4]> = firsts.map(mean).collect();
        png_file(pixels.as_flattened(), size, ColorType::Rgba, &|_| ()).map(Self)
    }
}
