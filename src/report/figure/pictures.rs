//! Pictures of meshes, solutions and fields.

use std::f64::consts::PI;

use num_complex::Complex64;

use super::{Context, naming};
use crate::experiment::figure::Column;
use crate::experiment::figure::{Colouring, MeshPicture, Part, Samples, Slice, WavePicture};
use crate::numerics::geometry::{Method, Resolution};
use crate::numerics::{Mesh, Scatterer};
use crate::report::draw::{Colour, ColourBar, ColourMap, DrawError, ElementMap, Entry, Image};
use crate::report::draw::{Label, Notice, Picture, Plot, Style};
use crate::report::results::{Cell, Run};

/// Element maps have this many samples to the millimetre, and their images half as many pixels.
const SAMPLES_PER_MILLIMETRE: f64 = 28.0;
const PLAIN: Colour = [214, 230, 244];
/// Green, red and blue first, in shades that colour-blind readers can tell apart.
const CLASSES: [Colour; 8] = [
    [68, 170, 136],
    [238, 102, 85],
    [136, 187, 238],
    [238, 221, 102],
    [170, 102, 170],
    [187, 187, 187],
    [255, 170, 187],
    [153, 153, 51],
];

impl Context<'_> {
    pub(super) fn mesh(self, picture: &MeshPicture) -> Result<Box<dyn Plot>, DrawError> {
        let MeshPicture { ref shape, method, resolution, ref slice, .. } = *picture;
        let scatterer = &shape.scatterer;
        let mesh = match Mesh::new(scatterer, method, resolution) {
            Ok(mesh) => mesh,
            Err(error) => return Ok(Box::new(Notice(error.to_string()))),
        };
        let map = self.element_map(&mesh, scatterer, slice, 1.0);
        // Thinner lines keep a fine mesh from turning black.
        let element_side =
            map.columns as f64 * mesh.width() / (slice.extent[0][1] - slice.extent[0][0]);
        let thickness = if !picture.edges || element_side > 60.0 { 3 } else { 2 };
        let mut edges = map.edges(thickness, |e| if picture.edges { e } else { is_outside(e) });
        if picture.outline {
            let whole = self.whole(scatterer, slice, 1.0)?;
            edges.iter_mut().zip(whole.edges(4, |part| part)).for_each(|(own, more)| *own |= more);
        }

        let mut plot = Picture::blank(slice.extent);
        let fills: Vec<Colour> = match (picture.colouring, mesh.coverage()) {
            (Colouring::Elements, _) => CLASSES.into_iter().cycle().take(mesh.len()).collect(),
            (Colouring::Classes, _) => {
                let classes = mesh.classes();
                let colour = |class: u32| CLASSES[class as usize % CLASSES.len()];
                let count = classes.iter().max().map_or(0, |last| last + 1);
                let entry = |class: u32| Entry {
                    label: Label::plain(&format!("class {}", class + 1)),
                    style: Style::swatch(colour(class)),
                };
                plot.legend = (0..count).filter(|_| count <= 8).map(entry).collect();
                classes.into_iter().map(colour).collect()
            }
            (Colouring::Coverage, Some(coverage)) => {
                let colours = ColourMap::Fraction.colours();
                coverage
                    .iter()
                    .map(|part| colours[(254.0 * part.clamp(0.0, 1.0)) as usize])
                    .collect()
            }
            _ => Vec::new(),
        };
        let fill = |element: u32| fills.get(element as usize).copied().unwrap_or(PLAIN);
        plot.layers.push(map.filled(&edges, fill)?);
        Ok(Box::new(plot))
    }

    pub(super) fn wave(self, picture: &WavePicture) -> Result<Box<dyn Plot>, DrawError> {
        let sampling = &self.results.experiment.figures.samplings[picture.sampling];
        let run = self.results.run(sampling.study, sampling.case);
        let samples = self.results.outcome.samples.get(picture.sampling).and_then(Option::as_ref);
        let Some(samples) = samples.filter(|_| run.cell(Column::Converged) == Cell::Flag(true))
        else {
            return Ok(Box::new(Notice("The solve failed or did not converge".to_owned())));
        };
        let (window, symbol) = match &sampling.samples {
            Samples::Solution(window) => (window, "$u_N$"),
            Samples::Field { window, total } => (window, if *total { "$u$" } else { "$u^s$" }),
        };
        let stride = (1.0 / self.detail).round().max(1.0) as usize;
        let rows = samples.chunks(window.columns).step_by(stride);
        let values = rows.flat_map(|row| row.iter().step_by(stride));
        let part = |value: &num_complex::Complex32| {
            picture.part.of(Complex64::new(value.re.into(), value.im.into())) as f32
        };
        let values: Vec<f32> = values.map(part).collect();
        let (map, range) = colours(picture.part, &values);
        let range = picture.range.unwrap_or(range);

        let slice = &picture.slice;
        let mut plot = Picture::blank(slice.extent);
        plot.axes = Some(slice.axes.map(|axis| Label::marked(["$x$", "$y$", "$z$"][axis])));
        let label = Label::marked(&naming::part(picture.part, symbol));
        plot.colour_bar = Some(ColourBar::new(label, map, range)?);
        plot.layers.push(Image::of_values(&values, window.columns.div_ceil(stride), map, range)?);
        plot.layers.push(self.lines(run, picture)?);
        Ok(Box::new(plot))
    }

    /// The boundary of what was solved on, and if asked the edges of its elements.
    fn lines(self, run: Run, picture: &WavePicture) -> Result<Image, DrawError> {
        // Axes leave the picture about this much of its panel.
        const SHARE: f64 = 0.72;
        let (scatterer, slice) = (&run.case.setup.shape.scatterer, &picture.slice);
        let solved = run.outcome.solved.as_ref().map(|solved| &solved.discretisation);
        let Some(own) = solved.filter(|own| picture.edges || own.method == Method::Prefractal)
        else {
            let whole = self.whole(scatterer, slice, SHARE)?;
            return whole.lines(&whole.edges(3, |part| part));
        };
        let mesh = Mesh::new(scatterer, own.method, own.resolution).map_err(DrawError::new)?;
        let map = self.element_map(&mesh, scatterer, slice, SHARE);
        map.lines(&if picture.edges { map.edges(2, |e| e) } else { map.edges(3, is_outside) })
    }

    /// A map with one element for each part of the scatterer.
    fn whole(
        self,
        scatterer: &Scatterer,
        slice: &Slice,
        share: f64,
    ) -> Result<ElementMap, DrawError> {
        let mesh = Mesh::new(scatterer, Method::Conforming, Resolution::Level(0));
        Ok(self.element_map(&mesh.map_err(DrawError::new)?, scatterer, slice, share))
    }

    /// For a picture that takes `share` of its panel's width.
    fn element_map(
        self,
        mesh: &Mesh,
        scatterer: &Scatterer,
        slice: &Slice,
        share: f64,
    ) -> ElementMap {
        let millimetres = share * self.figure.width / self.figure.columns as f64;
        let samples = self.detail * (SAMPLES_PER_MILLIMETRE * millimetres).min(2400.0);
        let window = slice.window(samples as usize);
        ElementMap { elements: mesh.element_raster(scatterer, &window), columns: window.columns }
    }
}

fn is_outside(element: u32) -> u32 {
    u32::from(element == u32::MAX)
}

/// The colour map for a part, and a range that is centred on zero if the part has a sign.
fn colours(part: Part, values: &[f32]) -> (ColourMap, [f64; 2]) {
    let mut sizes: Vec<f32> = values.iter().filter(|v| v.is_finite()).map(|v| v.abs()).collect();
    let largest = sizes.iter().copied().fold(0.0, f32::max);
    // The few pixels around a point source must not use up the colours.
    let rank = sizes.len() - sizes.len() / 500;
    let usual = if rank < sizes.len() {
        *sizes.select_nth_unstable_by(rank, f32::total_cmp).1
    } else {
        largest
    };
    let top = f64::from(if usual > 0.0 { largest.min(1.5 * usual) } else { largest });
    let top = if top > 0.0 { top } else { 1.0 };
    match part {
        Part::Real | Part::Imaginary => (ColourMap::Diverging, [-top, top]),
        Part::Modulus | Part::Intensity => (ColourMap::Sequential, [0.0, top]),
        Part::Phase => (ColourMap::Cyclic, [-PI, PI]),
    }
}
