//! The colours of a PNG, whatever its depth, its palette or its way of being transparent.

use nalgebra::Vector4;

use crate::numerics::geometry::Voxels;

/// Red, green, blue and opacity. The first three are multiplied by the last, so that all that is
/// transparent is one colour, and a pixel that two colours share lies on the line between them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Rgba(pub [u16; 4]);

impl Rgba {
    pub const WHITE: Self = Self([u16::MAX; 4]);

    pub fn nearest(channels: Vector4<f64>) -> Self {
        Self(channels.map(|channel| channel.round() as u16).into())
    }

    pub fn is_clear(self) -> bool {
        self.0[3] == 0
    }

    /// The brightness, by ITU-R BT.601. It is rounded to the steps of 8 bits, in which two colours are
    /// meant to be equally bright, unless the colour is a grey.
    pub fn luma(self) -> i32 {
        let [red, green, blue, _] = self.0.map(i32::from);
        if red == green && green == blue {
            return red;
        }
        (299 * red + 587 * green + 114 * blue + 128_500) / 257_000 * 257
    }

    pub fn vector(self) -> Vector4<f64> {
        self.0.map(f64::from).into()
    }

    pub fn distance(self, other: Self) -> f64 {
        (self.vector() - other.vector()).norm()
    }

    /// The share of the second of two colours in the blend that is nearest to this one, and how far
    /// off that blend is. The share may pass 0 and 1 by `overshoot`.
    pub fn as_blend(self, [first, second]: [Self; 2], overshoot: f64) -> (f64, f64) {
        let [along, offset] = [second, self].map(|colour| colour.vector() - first.vector());
        let share = offset.dot(&along) / along.norm_squared().max(1.0);
        let share = share.clamp(-overshoot, 1.0 + overshoot);
        (share, (offset - share * along).norm())
    }
}

pub struct Pixels {
    pub width: usize,
    pub height: usize,
    /// Row by row, from the top.
    pub colours: Vec<Rgba>,
}

impl Pixels {
    pub fn decode(bytes: &[u8]) -> Result<Self, String> {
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
        let channels = frame.color_type.samples();
        let colour = |pixel: &[u8]| {
            // A sample of 8 bits is repeated, which takes 255 to 65,535.
            let sample =
                |at: usize| u16::from_be_bytes([pixel[at * depth], pixel[(at + 1) * depth - 1]]);
            let opacity = if channels % 2 == 0 { sample(channels - 1) } else { u16::MAX };
            let [red, green, blue] = (if channels < 3 { [0; 3] } else { [0, 1, 2] })
                .map(|at| (u32::from(sample(at)) * u32::from(opacity) / 65_535) as u16);
            Rgba([red, green, blue, opacity])
        };
        let colours = samples.chunks_exact(depth * channels).map(colour).collect();
        Ok(Self { width, height, colours })
    }

    /// The pixels on the picture's four sides.
    pub fn edge(&self) -> impl Iterator<Item = usize> {
        let Self { width, height, .. } = *self;
        let ends = (0..width).flat_map(move |x| [x, (height - 1) * width + x]);
        ends.chain((0..height).flat_map(move |row| [row * width, (row + 1) * width - 1]))
    }

    /// The pixels within so many steps of one along each axis, itself included.
    pub fn around(&self, at: usize, reach: usize) -> impl Iterator<Item = usize> + Clone + use<> {
        let Self { width, height, .. } = *self;
        let span = move |middle: usize, end: usize| {
            middle.saturating_sub(reach)..end.min(middle + reach + 1)
        };
        span(at / width, height)
            .flat_map(move |row| span(at % width, width).map(move |x| row * width + x))
    }
}
