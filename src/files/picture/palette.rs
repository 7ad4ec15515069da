//! The colours that a picture was drawn with, as opposed to the blends that smoothing made of them.
//!
//! A colour is *plain* where it fills three by three pixels, which no smoothed edge does. The other
//! colours count only if they are no blend of two that do.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;

use super::PictureOptions;
use super::blocks::in_blocks;
use super::pixels::{Pixels, Rgba};

/// The most colours in a smoothed picture: the background, and 255 materials.
const MOST_COLOURS: usize = 256;
/// Colours that are closer than this part of the picture's range differ only by noise.
const NOISE: f64 = 0.02;
/// A blend may miss the line between its colours by this part of their distance.
pub const MISFIT: f64 = 0.08;
/// Resampling rings, and so passes a colour by up to this part of the step to it.
pub const OVERSHOOT: f64 = 0.25;
/// The materials that meet at a pixel are plain within so many pixels of it.
const JUNCTION: usize = 4;
/// A picture in which fewer of the pixels are plain, and which has no clean background either, is a
/// photograph.
const LEAST_PLAIN: f64 = 0.1;

pub struct Palette {
    pub colours: Vec<Rgba>,
    /// For each pixel, whether its colour is plain there.
    pub is_plain: Vec<bool>,
    /// Whether every pixel has one of the colours.
    pub is_exact: bool,
    /// If not, it is a photograph, whose faint marks are noise.
    pub is_drawing: bool,
    /// A distance between colours that means nothing.
    pub noise: f64,
}

/// Where one colour is found.
#[derive(Default)]
struct Tally {
    plain: usize,
    on_edge: usize,
    /// Whether it is ever away from a place where other colours explain it.
    is_ever_alone: bool,
    fills_two_by_two: bool,
}

impl Palette {
    pub fn of(pixels: &Pixels, options: PictureOptions) -> Result<Self, String> {
        let is_plain = in_blocks(&pixels.colours, pixels.width, 3);
        let plain = is_plain.iter().filter(|is_plain| **is_plain).count();
        let (background, mut tallies) = tallies(pixels, &is_plain);
        let is_drawing = plain as f64 >= LEAST_PLAIN * is_plain.len() as f64
            || background.is_clear()
            || pixels.edge().all(|at| pixels.colours[at] == background);
        let range =
            tallies.iter().map(|(colour, _)| colour.distance(background)).fold(0.0, f64::max);
        let is_exact = tallies.iter().all(|(_, tally)| tally.plain > 0)
            || (options.materials > 1 && tallies.len() == options.materials + 1);
        if is_exact && tallies.len() <= usize::from(u16::MAX) {
            let colours = tallies.into_iter().map(|(colour, _)| colour).collect();
            return Ok(Self { colours, is_plain, is_exact, is_drawing, noise: 0.0 });
        }

        // The commonest plain colours come first, and then the strongest others, before their blends.
        let noise = NOISE * range;
        tallies.sort_by_cached_key(|(colour, tally)| {
            (Reverse(tally.plain), Reverse(colour.distance(background) as u32), *colour)
        });
        let mut colours = vec![background];
        for (colour, tally) in &tallies {
            let is_known = || colours.iter().any(|known| known.distance(*colour) <= noise);
            if is_known()
                || (tally.plain == 0 && (!tally.is_ever_alone || is_blend(*colour, &colours)))
            {
                continue;
            } else if colours.len() == MOST_COLOURS {
                return Err(format!(
                    "it has more than {MOST_COLOURS} colours, and so is no mask; save the part that \
                     you mean in black and white, or the values as a .npy array"
                ));
            }
            // A thin, smoothed line never shows the full colour of its ink.
            let is_paler = |(other, _): &(Rgba, Tally)| {
                let (share, misfit) = other.as_blend([background, *colour], 0.0);
                misfit <= noise && (0.1..0.9).contains(&share)
            };
            let is_faint = is_drawing
                && !tally.fills_two_by_two
                && (background.is_clear() || tallies.iter().any(is_paler));
            colours.push(if is_faint { at_full_strength(*colour, background) } else { *colour });
        }
        Ok(Self { colours, is_plain, is_exact: false, is_drawing, noise })
    }

    /// The place of the nearest colour.
    pub fn nearest(&self, colour: Rgba) -> u16 {
        let distances = (0..).zip(&self.colours).map(|(at, known)| (at, known.distance(colour)));
        distances.min_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |(at, _)| at)
    }
}

/// The likely background, and every colour in order.
fn tallies(pixels: &Pixels, is_plain: &[bool]) -> (Rgba, Vec<(Rgba, Tally)>) {
    let mut tallies: FxHashMap<Rgba, Tally> = FxHashMap::default();
    pixels.edge().for_each(|at| tallies.entry(pixels.colours[at]).or_default().on_edge += 1);
    let commonest = tallies.iter().max_by_key(|(colour, tally)| (tally.on_edge, **colour));
    let commonest = commonest.map_or(Rgba::WHITE, |(colour, _)| *colour);
    let background = pixels.colours.iter().copied().find(|colour| colour.is_clear());
    let background = background.unwrap_or(commonest);

    let in_twos = in_blocks(&pixels.colours, pixels.width, 2);
    for (at, &colour) in pixels.colours.iter().enumerate() {
        let tally = tallies.entry(colour).or_default();
        tally.plain += usize::from(is_plain[at]);
        tally.fills_two_by_two |= in_twos[at];
        if !tally.is_ever_alone {
            let near = pixels.around(at, JUNCTION).filter(|&other| is_plain[other]);
            let mut near: Vec<_> = near.map(|other| pixels.colours[other]).collect();
            near.sort_unstable();
            near.dedup();
            tally.is_ever_alone = in_twos[at] || !is_at_junction(colour, &near, background);
        }
    }
    let mut tallies: Vec<_> = tallies.into_iter().collect();
    tallies.sort_unstable_by_key(|(colour, _)| *colour);
    (background, tallies)
}

/// Whether the plain colours `near` a pixel include two materials, and explain it. It may hold some
/// of the background as well, from a gap too narrow to be plain. Or the two were blended by their
/// light and not by their numbers, which still keeps each channel within their range.
fn is_at_junction(colour: Rgba, near: &[Rgba], background: Rgba) -> bool {
    /// The blends of two materials that are tried.
    const STEPS: u8 = 16;
    let materials = || near.iter().filter(|&&other| other != background);
    let is_within = |channel: usize| {
        let sides = || near.iter().map(|other| other.0[channel].cmp(&colour.0[channel]));
        sides().any(|side| side.is_le()) && sides().any(|side| side.is_ge())
    };
    let with_background = |a: &Rgba, b: &Rgba| {
        let share = |step| f64::from(step) / f64::from(STEPS);
        let blend = |step| Rgba::nearest(a.vector().lerp(&b.vector(), share(step)));
        (0..=STEPS).any(|step| is_blend(colour, &[background, blend(step)]))
    };
    materials().count() > 1
        && ((0..4).all(is_within)
            || materials().any(|a| materials().any(|b| with_background(a, b))))
}

fn is_blend(colour: Rgba, colours: &[Rgba]) -> bool {
    let mut pairs = (0..colours.len()).flat_map(|a| (a + 1..colours.len()).map(move |b| [a, b]));
    pairs.any(|pair| {
        let [a, b] = pair.map(|at| colours[at]);
        colour.as_blend([a, b], OVERSHOOT).1 <= MISFIT * a.distance(b)
    })
}

/// The farthest colour from the background that can be diluted to this one.
fn at_full_strength(colour: Rgba, background: Rgba) -> Rgba {
    let [start, along] = [background.vector(), colour.vector() - background.vector()];
    let room =
        |at: usize| if along[at] > 0.0 { f64::from(u16::MAX) - start[at] } else { start[at] };
    let changing = (0..4).filter(|&at| along[at] != 0.0);
    let factor = changing.map(|at| room(at) / along[at].abs()).fold(f64::MAX, f64::min);
    Rgba::nearest(start + factor * along)
}
