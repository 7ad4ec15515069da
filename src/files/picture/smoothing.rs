//! Gives each pixel of a smoothed picture one colour of the palette.
//!
//! The edge of a broad region is cut at half, which moves it by less than half a pixel and keeps it
//! smooth. That would lose a faint line and double a darker one. So whatever is thinner keeps its
//! area: each pixel passes on to the next what it was given too much or too little of.

use rustc_hash::FxHashMap;

use super::blocks::in_open_blocks;
use super::palette::{MISFIT, OVERSHOOT, Palette};
use super::pixels::{Pixels, Rgba};

/// The least width of a broad region, in pixels.
const BROAD: u8 = 8;
/// How far from such a region its smoothing may reach, in pixels.
const REACH: usize = 3;
/// Half, less the rounding of 8 bits, in which a half is 127 or 128.
const HALF: f64 = 0.5 - 1.0 / 255.0;
/// A part that nowhere fills this much of a pixel is the ringing that compression leaves.
const FAINTEST: f64 = 0.05;
/// So many pixels in a row along a thin part are compared, and the fullest are filled.
const RUN: usize = 6;

/// What two colours of the palette share of a pixel.
#[derive(Clone, Copy)]
struct Blend {
    /// The one that comes earlier, and so is nearer to being the background, is first.
    pair: [u16; 2],
    /// The part of the pixel that the second colour fills.
    share: f64,
}

/// Each pixel's place in the palette.
pub fn remove(pixels: &Pixels, palette: &Palette) -> Vec<u16> {
    let mut known: FxHashMap<Rgba, u16> =
        palette.colours.iter().copied().zip(0..=u16::MAX).collect();
    let mut nearest =
        |&colour: &Rgba| *known.entry(colour).or_insert_with(|| palette.nearest(colour));
    let nearest: Vec<u16> = pixels.colours.iter().map(&mut nearest).collect();
    if palette.is_exact || !palette.is_drawing {
        return nearest;
    }

    let is_broad = in_open_blocks(&nearest, pixels.width, BROAD);
    let picture = Smoothed { pixels, palette, nearest: &nearest, is_broad };
    let mut places = nearest.clone();
    let mut thin = FxHashMap::default();
    for at in (0..places.len()).filter(|&at| !palette.is_plain[at]) {
        if let Some(blend) = picture.on_broad_edge(at) {
            places[at] = blend.pair[usize::from(blend.share >= HALF)];
        } else if let Some(blend) = picture.in_thin_part(at) {
            thin.insert(at, blend);
        }
    }
    for start in 0..places.len() {
        let part = take_connected(start, &mut thin, pixels);
        if part.iter().any(|(_, blend)| (FAINTEST..1.0 - FAINTEST).contains(&blend.share)) {
            keep_area(&part, &mut places);
        }
    }
    places
}

struct Smoothed<'a> {
    pixels: &'a Pixels,
    palette: &'a Palette,
    /// For each pixel, the colour of the palette that is nearest to it.
    nearest: &'a [u16],
    /// For each pixel, whether that colour is a broad region there.
    is_broad: Vec<bool>,
}

impl Smoothed<'_> {
    fn colours(&self, pair: [u16; 2]) -> [Rgba; 2] {
        pair.map(|at| self.palette.colours[usize::from(at)])
    }

    /// The nearest colours of some pixels, each once and in order.
    fn distinct(&self, pixels: impl Iterator<Item = usize>) -> Vec<u16> {
        let mut found: Vec<_> = pixels.map(|at| self.nearest[at]).collect();
        found.sort_unstable();
        found.dedup();
        found
    }

    /// The pair that best explains a pixel and its neighbours. Of two that do, it is the closer pair:
    /// the edge of a grey region on white has no black in it.
    fn best(&self, at: usize, pairs: impl Iterator<Item = [u16; 2]>) -> Option<Blend> {
        let colour = self.pixels.colours[at];
        let scored = pairs.filter(|[a, b]| a != b).map(|[a, b]| {
            let pair = [a.min(b), a.max(b)];
            let colours = self.colours(pair);
            let length = colours[0].distance(colours[1]);
            let (share, misfit) = colour.as_blend(colours, OVERSHOOT);
            let is_stray = misfit > MISFIT * length;
            let misfit_at = |other: usize| self.pixels.colours[other].as_blend(colours, 0.0).1;
            let around =
                if is_stray { misfit } else { self.pixels.around(at, 1).map(misfit_at).sum() };
            ((is_stray, around + MISFIT * length), Blend { pair, share })
        });
        scored
            .min_by(|(a, _), (b, _)| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)))
            .map(|(_, blend)| blend)
    }

    fn on_broad_edge(&self, at: usize) -> Option<Blend> {
        let broad =
            self.distinct(self.pixels.around(at, REACH).filter(|&other| self.is_broad[other]));
        let pairs = broad.iter().flat_map(|&a| broad.iter().map(move |&b| [a, b]));
        let blend = self.best(at, pairs.filter(|[a, b]| a < b))?;
        // A thin coat of a third colour may lie between them.
        let colour = self.pixels.colours[at];
        let third = colour.distance(self.palette.colours[usize::from(self.nearest[at])]);
        let [a, b] = self.colours(blend.pair);
        let misfit = colour.as_blend([a, b], OVERSHOOT).1;
        (misfit <= third.max(MISFIT * a.distance(b))).then_some(blend)
    }

    /// `None` amid shading or noise, where no pixel nearby has a colour of the palette.
    fn in_thin_part(&self, at: usize) -> Option<Blend> {
        let is_pure = |&other: &usize| {
            let nearest = self.palette.colours[usize::from(self.nearest[other])];
            self.pixels.colours[other].distance(nearest) <= self.palette.noise
        };
        let pure = self.distinct(self.pixels.around(at, 2).filter(is_pure));
        let all = 0..self.palette.colours.len() as u16;
        self.best(at, pure.iter().flat_map(|&a| all.clone().map(move |b| [a, b])))
    }
}

/// Takes out the pixels that are joined to `start` and blend the same pair, the nearest first.
fn take_connected(
    start: usize,
    thin: &mut FxHashMap<usize, Blend>,
    pixels: &Pixels,
) -> Vec<(usize, Blend)> {
    let mut found = Vec::from_iter(thin.remove_entry(&start));
    let mut next = 0;
    while let Some(&(at, Blend { pair, .. })) = found.get(next) {
        next += 1;
        for other in pixels.around(at, 1) {
            if thin.get(&other).is_some_and(|blend| blend.pair == pair) {
                found.extend(thin.remove_entry(&other));
            }
        }
    }
    found
}

fn keep_area(part: &[(usize, Blend)], places: &mut [u16]) {
    let mut owed = 0.0;
    for run in part.chunks(RUN) {
        let mut run = run.to_vec();
        run.sort_by(|a, b| b.1.share.total_cmp(&a.1.share));
        owed += run.iter().map(|(_, blend)| blend.share.clamp(0.0, 1.0)).sum::<f64>();
        for (at, Blend { pair, share }) in run {
            let is_filled = share > 1.0 - FAINTEST || (owed >= 0.5 && share > 0.0);
            places[at] = pair[usize::from(is_filled)];
            owed -= f64::from(is_filled);
        }
    }
}
