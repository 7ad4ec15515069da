//! A plane shape from a PNG: a square for each pixel, with x to the right and y upwards.

use std::collections::BTreeSet;

use crate::numerics::geometry::Voxels;

pub const MAGIC: &[u8] = b"\x89PNG";
/// The tone of a transparent pixel. Every opaque one is nearer to any other than to this.
const CLEAR: i32 = -(1 << 20);

/// Which pixels are the shape.
#[derive(Clone, Copy, Debug, PartialEq, serde::Deserialize)]
pub enum Inside {
    Dark,
    Light,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct ImageOptions {
    /// By default, the background is what is transparent, or else what runs all round the edge.
    pub inside: Option<Inside>,
    /// How many contrasts are listed.
    pub materials: usize,
}

/// The sides, and each pixel's material, with y running fastest.
pub fn read(bytes: &[u8], options: ImageOptions) -> Result<(Vec<usize>, Vec<u8>), String> {
    let image = Tones::decode(bytes)?;
    let mut levels = image.levels(options);
    if levels.len() > 256 {
        return Err("it has too many tones to be a mask; give `inside: Dark` or `Light`".to_owned());
    }
    let nearest = |levels: &[i32], tone: i32| {
        (0..levels.len()).min_by_key(|&level| levels[level].abs_diff(tone)).unwrap_or(0)
    };
    let is_edge_at = |level: usize| image.edge().all(|tone| nearest(&levels, tone) == level);
    let inside = match options.inside {
        Some(inside) => inside,
        None if levels.len() > 1 && (levels[0] == CLEAR || is_edge_at(0)) => Inside::Light,
        None if levels.len() > 1 && is_edge_at(levels.len() - 1) => Inside::Dark,
        None => {
            return Err("no background runs all round the picture, so it is not clear which part \
                        is the shape; add `inside: Dark` or `inside: Light`"
                .to_owned());
        }
    };
    if inside == Inside::Dark {
        // What is transparent stays outside, with the lightest tone.
        levels.retain(|&level| level != CLEAR);
        levels.reverse();
    }
    if let [only] = levels[..] {
        // One tone is judged against black or white.
        let is_shape = (only < image.white / 2) == (inside == Inside::Dark);
        levels.splice(..0, is_shape.then_some(i32::MAX));
    }
    let Tones { width, height, .. } = image;
    let tones = (0..width).flat_map(|x| (0..height).rev().map(move |row| row * width + x));
    let material = |tone| if tone == CLEAR { 0 } else { nearest(&levels, tone) as u8 };
    Ok((vec![width, height], tones.map(|at| material(image.tones[at])).collect()))
}

struct Tones {
    width: usize,
    height: usize,
    /// Row by row, from the top.
    tones: Vec<i32>,
    white: i32,
}

impl Tones {
    fn decode(bytes: &[u8]) -> Result<Self, String> {
        let damaged = |error| format!("the picture is damaged or cut short: {error}");
        let mut decoder = png::Decoder::new(bytes);
        decoder.set_transformations(png::Transformations::EXPAND);
        let (width, height) = decoder.read_header_info().map_err(damaged)?.size();
        let [width, height] = [width as usize, height as usize];
        Voxels::count(&[width, height]).map_err(|error| error.to_string())?;
        let mut reader = decoder.read_info().map_err(damaged)?;
        let mut samples = vec![0; reader.output_buffer_size()];
        let frame = reader.next_frame(&mut samples).map_err(damaged)?;
        if [frame.width as usize, frame.height as usize] != [width, height] {
            return Err("it is an animation; save one frame".to_owned());
        }

        let depth = frame.bit_depth as usize / 8;
        let white = (1 << (8 * depth)) - 1;
        let channels = frame.color_type.samples();
        let tone = |pixel: &[u8]| {
            let channel = |own: usize| {
                pixel[own * depth..][..depth]
                    .iter()
                    .fold(0, |sum, &byte| sum << 8 | i32::from(byte))
            };
            match channels {
                2 | 4 if 2 * channel(channels - 1) < white => CLEAR,
                1 | 2 => channel(0),
                // The luma of ITU-R BT.601.
                _ => (299 * channel(0) + 587 * channel(1) + 114 * channel(2) + 500) / 1000,
            }
        };
        let tones = samples.chunks_exact(depth * channels).map(tone).collect();
        Ok(Self { width, height, tones, white })
    }

    /// The tones of the background and the materials, from dark to light. Others are taken for the
    /// smoothing of an edge, which is too thin to fill two by two pixels.
    fn levels(&self, options: ImageOptions) -> Vec<i32> {
        let mut all = BTreeSet::new();
        self.tones.chunk_by(|a, b| a == b).for_each(|run| _ = all.insert(run[0]));
        if options.materials > 1 && all.len() == options.materials + 1 {
            return all.into_iter().collect();
        }
        if options.inside.is_some() {
            all.remove(&CLEAR);
        }
        let mut levels: BTreeSet<i32> =
            all.first().into_iter().chain(all.last()).copied().collect();
        if options.inside.is_none() || options.materials > 1 {
            let rows = self.tones.chunks(self.width);
            for (upper, lower) in rows.clone().zip(rows.skip(1)) {
                let blocks = upper.windows(2).zip(lower.windows(2));
                levels.extend(blocks.filter(|(a, b)| a[0] == a[1] && a == b).map(|(a, _)| a[0]));
            }
        }
        levels.into_iter().collect()
    }

    fn edge(&self) -> impl Iterator<Item = i32> {
        let rows = || self.tones.chunks(self.width);
        let ends = rows().take(1).chain(rows().next_back()).flatten().copied();
        ends.chain(rows().flat_map(|row| [row[0], row[self.width - 1]]))
    }
}
