//! Rasters of values and of elements, made into images.

use png::ColorType;

use super::encode::png_file;
use super::style::WHITE;
use super::{Colour, ColourMap, DrawError};

const INK: Colour = [20, 20, 20];

/// A PNG file.
pub struct Image(Vec<u8>);

impl Image {
    /// One pixel for each value, white where it is not a number.
    pub fn of_values(
        values: &[f32],
        columns: usize,
        map: ColourMap,
        [low, high]: [f64; 2],
    ) -> Result<Self, DrawError> {
        let index = |&value: &f32| match (f64::from(value) - low) / (high - low) {
            fraction if fraction.is_nan() => 255,
            fraction => (254.0 * fraction.clamp(0.0, 1.0) + 0.5) as u8,
        };
        let pixels: Vec<u8> = values.iter().map(index).collect();
        let palette = [map.colours().as_flattened(), &WHITE].concat();
        let size = [columns, values.len() / columns];
        png_file(&pixels, size, ColorType::Indexed, |file| file.set_palette(palette)).map(Self)
    }

    pub(super) fn png(&self) -> &[u8] {
        &self.0
    }
}

/// The element under each sample, row by row, and `u32::MAX` where there is none. Each pixel of
/// its images is the mean of two by two samples, which makes lines smooth.
pub struct ElementMap {
    pub elements: Vec<u32>,
    pub columns: usize,
}

impl ElementMap {
    /// The samples on lines `thickness` samples wide, along which `group` of the element changes.
    pub fn edges(&self, thickness: usize, group: impl Fn(u32) -> u32) -> Vec<bool> {
        let columns = self.columns;
        let rows = self.elements.len() / columns;
        let mut edges = vec![false; self.elements.len()];
        for row in 1..rows {
            let (above, line) = self.elements[(row - 1) * columns..].split_at(columns);
            for column in 1..columns {
                let here = line[column];
                let differs = |other: u32| other != here && group(other) != group(here);
                if differs(line[column - 1]) || differs(above[column]) {
                    let around = |centre: usize, end: usize| {
                        centre.saturating_sub(thickness / 2)
                            ..end.min(centre + thickness.div_ceil(2))
                    };
                    for nearby in around(row, rows) {
                        edges[nearby * columns..][around(column, columns)].fill(true);
                    }
                }
            }
        }
        edges
    }

    /// Each element in its colour, under the lines that `edges` marks.
    pub fn filled(&self, edges: &[bool], fill: impl Fn(u32) -> Colour) -> Result<Image, DrawError> {
        let colour = |sample: usize| match self.elements[sample] {
            _ if edges[sample] => INK,
            u32::MAX => WHITE,
            element => fill(element),
        };
        let mean = |samples: [usize; 4]| {
            let colours = samples.map(colour);
            [0, 1, 2].map(|c| (colours.iter().map(|rgb| u16::from(rgb[c])).sum::<u16>() / 4) as u8)
        };
        let pixels: Vec<Colour> = self.pixels().map(mean).collect();
        png_file(pixels.as_flattened(), self.size(), ColorType::Rgb, |_| ()).map(Image)
    }

    /// The lines alone, to lay over another image.
    pub fn lines(&self, edges: &[bool]) -> Result<Image, DrawError> {
        let inked = |samples: [usize; 4]| samples.iter().filter(|&&i| edges[i]).count() as u8;
        let pixels: Vec<u8> = self.pixels().map(inked).collect();
        let file = png_file(&pixels, self.size(), ColorType::Indexed, |file| {
            file.set_palette(INK.repeat(5));
            file.set_trns(vec![0, 64, 128, 192, 255]);
        });
        file.map(Image)
    }

    fn size(&self) -> [usize; 2] {
        [self.columns / 2, self.elements.len() / self.columns / 2]
    }

    /// The four samples of each pixel.
    fn pixels(&self) -> impl Iterator<Item = [usize; 4]> {
        let (stride, [columns, rows]) = (self.columns, self.size());
        let firsts = (0..rows).flat_map(move |y| (0..columns).map(move |x| 2 * (y * stride + x)));
        firsts.map(move |first| [first, first + 1, first + stride, first + stride + 1])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn edges_lie_where_the_element_changes() {
        let map = ElementMap { elements: [0, 0, 0, 1, 1, 1].repeat(4), columns: 6 };
        let edges = map.edges(2, |element| element);
        assert_eq!(edges[6..12], [false, false, true, true, false, false]);
        assert!(!map.edges(2, |_| 0).contains(&true));
    }
}
