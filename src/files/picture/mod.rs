//! A plane shape from a PNG: a square for each pixel, with x to the right and y upwards.
//!
//! `pixels` decodes the colours. `palette` finds those that the picture was drawn with, and
//! `smoothing` gives each other pixel one of them. Here they become the background and materials.

mod blocks;
mod palette;
mod pixels;
mod smoothing;
#[cfg(test)]
pub(super) mod tests;

use std::cmp::Reverse;

use self::palette::Palette;
use self::pixels::{Pixels, Rgba};
use crate::numerics::geometry::Labels;

pub const MAGIC: &[u8] = b"\x89PNG";

/// Which pixels are the shape.
#[derive(Clone, Copy, Debug, PartialEq, serde::Deserialize)]
pub enum Inside {
    Dark,
    Light,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct PictureOptions {
    /// By default, the background is what is transparent, or else what runs all round the edge.
    pub inside: Option<Inside>,
    /// How many contrasts are listed.
    pub materials: usize,
}

pub fn read(bytes: &[u8], options: PictureOptions) -> Result<Labels, String> {
    let pixels = Pixels::decode(bytes)?;
    let palette = Palette::of(&pixels, options)?;
    let places = smoothing::remove(&pixels, &palette);
    let colours = &palette.colours;

    let clear = colours.iter().position(|colour| colour.is_clear());
    let numbers = match (options.inside, clear) {
        (Some(inside), _) => by_brightness(colours, inside, options.materials),
        (None, Some(clear)) => in_order(colours, &[clear]),
        (None, None) if colours.len() > 1 && pixels.edge().all(|at| places[at] == places[0]) => {
            in_order(colours, &[places[0].into()])
        }
        (None, None) => {
            return Err("no background runs all round the picture, so it is not clear which part \
                        is the shape; add `inside: Dark` or `inside: Light`"
                .to_owned());
        }
    };
    let Pixels { width, height, .. } = pixels;
    let upright = (0..width).flat_map(|x| (0..height).rev().map(move |row| row * width + x));
    let labels: Vec<u16> = upright.map(|at| numbers[usize::from(places[at])]).collect();
    Labels::new(&[width, height], &labels).map_err(|error| error.to_string())
}

/// Each colour's material, or 0 for those that are `outside`. Materials are numbered by brightness,
/// starting next to the last of those, and at equal brightness red comes before green and blue.
fn in_order(colours: &[Rgba], outside: &[usize]) -> Vec<u16> {
    let start = outside.last().map_or(0, |&at| colours[at].luma());
    let mut inside: Vec<_> = (0..colours.len()).filter(|at| !outside.contains(at)).collect();
    inside
        .sort_unstable_by_key(|&at| (colours[at].luma().abs_diff(start), Reverse(colours[at]), at));
    let mut numbers = vec![0; colours.len()];
    (1..).zip(inside).for_each(|(number, at)| numbers[at] = number);
    numbers
}

/// Each colour's material, where the user says which end of the range of brightness is the shape.
/// What is transparent is outside either way.
fn by_brightness(colours: &[Rgba], inside: Inside, materials: usize) -> Vec<u16> {
    let sign = if inside == Inside::Light { 1 } else { -1 };
    let depth = |at: &usize| sign * colours[*at].luma();
    let (mut outside, mut opaque): (Vec<_>, Vec<_>) =
        (0..colours.len()).partition(|&at| colours[at].is_clear());
    opaque.sort_unstable_by_key(|at| (depth(at), *at));
    if !outside.is_empty() && opaque.len() <= materials.max(1) {
        return in_order(colours, &outside);
    } else if materials > 1 {
        outside.extend(opaque.first());
        return in_order(colours, &outside);
    }
    // One material is the half of the range. A lone colour is judged against black and white.
    let twice_middle = match opaque[..] {
        [first, .., last] => depth(&first) + depth(&last),
        _ => sign * Rgba::WHITE.luma(),
    };
    let is_inside = |at: usize| !outside.contains(&at) && 2 * depth(&at) > twice_middle;
    (0..colours.len()).map(|at| is_inside(at).into()).collect()
}
