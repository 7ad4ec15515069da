//! Pictures of solutions and fields.

use super::colours::ColourRanges;
use super::outline::{EDGE, MeshView};
use crate::experiment::figure::{Samples, Slice, WavePicture};
use crate::numerics::geometry::{Method, Resolution};
use crate::numerics::{Incident, Point, Problem};
use crate::report::draw::{ColourBar, DrawError, Image, Incidence, Label, Layer, Notice};
use crate::report::draw::{Picture, Plot};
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
        Ok(Box::new(Picture {
            extent: slice.extent,
            axes: Some(slice.axes.map(|axis| Label::marked(["$x$", "$y$", "$z$"][axis]))),
            layers: vec![Layer::Image(image), self.lines(picture)?],
            incidence,
            colour_bar: Some(ColourBar { label, map, range }),
            legend: Vec::new(),
        }))
    }

    /// The boundary of what was solved on, or if asked the edges of its elements.
    fn lines(self, picture: &WavePicture) -> Result<Layer, DrawError> {
        let sampling = self.sampling(picture);
        let setup = self.setup(picture);
        // Meshes that are not nested each cover a region of their own, as prefractals do.
        let solved = &self.results.outcome.studies[sampling.study][sampling.case].solved;
        let own = solved.as_ref().map(|solved| &solved.discretisation);
        let (method, resolution) = own
            .filter(|own| picture.edges || !own.method.is_nested())
            .map_or((Method::Conforming, Resolution::Level(0)), |own| (own.method, own.resolution));
        let scatterer = &setup.shape.scatterer;
        let mesh = scatterer.bare_mesh(method, resolution).map_err(DrawError::new)?;
        let view = MeshView::new(self, &mesh, scatterer, &picture.slice, FRAME_SHARE);
        if picture.edges {
            return view.elements(None, true);
        }
        // Parts of one material are one body, as are the prisms that make a crystal.
        let materials = materials(&setup.problem);
        // A prefractal has several roots, though its scatterer has one part.
        let part = |element: u32| mesh.tree.part_of(element as usize).min(materials.len() - 1);
        view.bodies(|element| materials[part(element)], None, EDGE)
    }
}

/// For each part, the first that is made of the same material.
fn materials(problem: &Problem) -> Vec<u32> {
    let material = |part: usize| (&problem.contrasts[part], problem.densities.get(part));
    let first = |part: usize| (0..part).find(|&other| material(other) == material(part));
    (0..problem.contrasts.len()).map(|part| first(part).unwrap_or(part) as u32).collect()
}

/// How a picture shows where the incident wave comes from. A source density has no one place.
fn incidence(incident: &Incident, slice: &Slice) -> Option<Incidence> {
    match incident {
        Incident::PlaneWave(wave) => Some(travelling(wave.direction, slice)),
        Incident::PointSource(source) => {
            let fractions = [0, 1].map(|side| {
                let [low, high] = slice.extent[side];
                (source.at[slice.axes[side]] - low) / (high - low)
            });
            if fractions.iter().all(|fraction| (0.0..=1.0).contains(fraction)) {
                return Some(Incidence::Source(fractions));
            }
            let middle = slice.extent.map(|[low, high]| (low + high) / 2.0);
            Some(Incidence::Along([0, 1].map(|side| middle[side] - source.at[slice.axes[side]])))
        }
        Incident::Source(_) => None,
    }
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
