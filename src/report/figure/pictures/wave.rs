//! Pictures of solutions and fields.

use super::colours::ColourRanges;
use super::outline::{EDGE, MeshView};
use crate::experiment::figure::{Samples, Slice, WavePicture};
use crate::numerics::formula::COORDINATES;
use crate::numerics::{Discretisation, Incident, Point};
use crate::report::draw::{ColourBar, DrawError, Image, Incidence, Label, Notice, PictureLayer};
use crate::report::draw::{PicturePlot, Plot};
use crate::report::figure::context::FigureContext;

/// Axes leave a picture about this much of its panel's width.
const FRAME_SHARE: f64 = 0.72;
/// A wave that is within this angle of a picture's normal, in radians, gets no arrow.
const HEAD_ON: f64 = 0.05;

impl FigureContext<'_> {
    pub(in crate::report::figure) fn wave(
        self,
        picture: &WavePicture,
        ranges: &ColourRanges,
    ) -> Result<Box<dyn Plot>, DrawError> {
        let Some(values) = self.values(picture) else {
            return Ok(Box::new(Notice("The solve failed or did not converge".to_owned())));
        };
        let slice = &picture.slice;
        let incident = &self.setup(picture).problem.incident;
        let samples = &self.sampling(picture).samples;
        let window = samples.window();
        let incidence = match samples {
            Samples::Solution(_) => None,
            Samples::Field { .. } => incidence(incident, slice),
        };
        let stride = (1.0 / self.detail).round().max(1.0) as usize;
        let rows = values.chunks(window.columns).step_by(stride);
        let pixels: Vec<f64> = rows.flat_map(|row| row.iter().step_by(stride)).copied().collect();
        let (map, range) = ranges.of(picture);
        let image = Image::of_values(&pixels, window.columns.div_ceil(stride), map, range)?;
        let label = self.value_name(picture);
        let unit = self.setup(picture).length_unit.map(|unit| format!(" ({})", unit.symbol()));
        let unit = unit.unwrap_or_default();
        let name = |axis: usize| Label::marked(&format!("${}${unit}", COORDINATES[axis]));
        Ok(Box::new(PicturePlot {
            extent: slice.extent,
            axes: Some(slice.axes.map(name)),
            layers: [PictureLayer::Image(image)].into_iter().chain(self.lines(picture)?).collect(),
            incidence,
            colour_bar: Some(ColourBar { label, map, range }),
            legend: Vec::new(),
        }))
    }

    /// The boundary of what was solved on, and if asked the edges of its elements.
    fn lines(self, picture: &WavePicture) -> Result<Vec<PictureLayer>, DrawError> {
        let sampling = self.sampling(picture);
        let setup = self.setup(picture);
        let (scatterer, problem, slice) = (&setup.shape.scatterer, &setup.problem, &picture.slice);
        let solved = &self.results.outcome.studies[sampling.study][sampling.case].solved;
        let Discretisation { method, resolution, grading, .. } =
            *solved.as_ref().map_or(&problem.discretisation, |solved| &solved.discretisation);
        // A prefractal is another shape than the scatterer.
        let is_other_shape = !method.is_conforming() && !method.has_coverage();
        let mut layers = Vec::new();
        if picture.edges || is_other_shape {
            let mesh = scatterer.bare_mesh(method, resolution, grading)?;
            let view = MeshView::new(self, &mesh, scatterer, slice, FRAME_SHARE);
            layers.push(if picture.edges {
                view.elements(None, true)
            } else {
                view.bodies(&|_| 0, None, EDGE)
            }?);
        }
        if layers.is_empty() || method.has_cut_cells() {
            let material = |part: usize| (&problem.contrasts[part], problem.densities.get(part));
            let are_alike = |a: usize, b: usize| material(a) == material(b);
            layers.push(self.boundary(scatterer, &are_alike, slice, FRAME_SHARE, EDGE)?);
        }
        Ok(layers)
    }
}

/// How a picture shows where the incident wave comes from. A source density has no one place.
fn incidence(incident: &Incident, slice: &Slice) -> Option<Incidence> {
    let Some(source) = incident.field().origin() else {
        return incident.axis().map(|wave| travelling(wave.direction, slice));
    };
    let fractions = [0, 1].map(|side| {
        let [low, high] = slice.extent[side];
        (source[slice.axes[side]] - low) / (high - low)
    });
    if fractions.iter().all(|fraction| (0.0..=1.0).contains(fraction)) {
        return Some(Incidence::Source(fractions));
    }
    let middle = slice.extent.map(|[low, high]| (low + high) / 2.0);
    Some(Incidence::Along([0, 1].map(|side| middle[side] - source[slice.axes[side]])))
}

/// `direction` has length 1.
fn travelling(direction: Point, slice: &Slice) -> Incidence {
    let [right, up] = slice.axes.map(|axis| direction[axis]);
    if right.hypot(up) > HEAD_ON {
        return Incidence::Along([right, up]);
    }
    // Right × up points at the reader: along +z for (x, y) and +x for (y, z), but −y for (x, z).
    let is_cyclic = slice.axes[1] == (slice.axes[0] + 1) % 3;
    Incidence::Across { towards_reader: (direction[slice.normal_axis()] > 0.0) == is_cyclic }
}
