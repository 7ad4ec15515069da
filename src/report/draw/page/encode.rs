//! An SVG figure as PNG and PDF, set in the bundled font whatever the machine has.

use std::sync::{Arc, LazyLock};

use png::{ColorType, Encoder};
use resvg::tiny_skia::{Pixmap, Transform};
use resvg::usvg::{Options, Tree, fontdb};

use super::pdf_order::in_fixed_order;
use crate::report::draw::DrawError;

const DOTS_PER_INCH: f32 = 300.0;
/// A poster gets fewer dots to the inch, not gigabytes.
const MOST_PIXELS: f32 = 16e6;
/// SVG's unit of length.
const PIXELS_PER_INCH: f32 = 96.0;

static FONTS: LazyLock<Arc<fontdb::Database>> = LazyLock::new(|| {
    let mut fonts = fontdb::Database::new();
    for font in [dejavu::sans::regular(), dejavu::sans::oblique()] {
        fonts.load_font_source(fontdb::Source::Binary(Arc::new(font)));
    }
    Arc::new(fonts)
});

/// The contents of a figure's three files.
pub struct Encoded {
    pub svg: Vec<u8>,
    pub png: Vec<u8>,
    pub pdf: Vec<u8>,
}

impl Encoded {
    /// `detail` scales the PNG's resolution.
    pub fn new(svg: String, detail: f64) -> Result<Self, DrawError> {
        let options = Options { fontdb: FONTS.clone(), ..Options::default() };
        let tree = Tree::from_str(&svg, &options)?;
        let page = svg2pdf::PageOptions { dpi: PIXELS_PER_INCH };
        let (png, pdf) = rayon::join(
            || render(&tree, detail as f32),
            || svg2pdf::to_pdf(&tree, svg2pdf::ConversionOptions::default(), page),
        );
        let pdf = in_fixed_order(&pdf.map_err(|cause| cause.to_string())?);
        let pdf = pdf.ok_or("the PDF is not laid out as expected")?;
        Ok(Self { svg: svg.into_bytes(), png: png?, pdf })
    }

    pub fn largest(&self) -> usize {
        self.svg.len().max(self.png.len()).max(self.pdf.len())
    }
}

fn render(tree: &Tree, detail: f32) -> Result<Vec<u8>, DrawError> {
    let width = tree.size().width();
    let height = tree.size().height();
    let zoom =
        detail * (DOTS_PER_INCH / PIXELS_PER_INCH).min((MOST_PIXELS / (width * height)).sqrt());
    let size = [width, height].map(|length| (zoom * length) as usize);
    let mut page = Pixmap::new(size[0] as u32, size[1] as u32).ok_or("the figure has no area")?;
    resvg::render(tree, Transform::from_scale(zoom, zoom), &mut page.as_mut());
    let pixels: Vec<[u8; 3]> =
        page.data().as_chunks::<4>().0.iter().map(|&[r, g, b, _]| [r, g, b]).collect();
    let per_metre = (zoom * PIXELS_PER_INCH / 0.0254).round() as u32;
    let dots = png::PixelDimensions { xppu: per_metre, yppu: per_metre, unit: png::Unit::Meter };
    png_file(pixels.as_flattened(), size, ColorType::Rgb, &|file| file.set_pixel_dims(Some(dots)))
}

/// A PNG file of 8-bit samples. `describe` adds what else its header needs.
pub(super) fn png_file(
    samples: &[u8],
    [columns, rows]: [usize; 2],
    colour: ColorType,
    describe: &dyn Fn(&mut Encoder<&mut Vec<u8>>),
) -> Result<Vec<u8>, DrawError> {
    let mut file = Vec::new();
    let mut encoder = Encoder::new(&mut file, columns as u32, rows as u32);
    encoder.set_color(colour);
    encoder.set_compression(png::Compression::Fast);
    encoder.set_adaptive_filter(png::AdaptiveFilterType::Adaptive);
    describe(&mut encoder);
    let mut writer = encoder.write_header()?;
    writer.write_image_data(samples)?;
    writer.finish()?;
    Ok(file)
}
