//! `Solution` and `Field`: pictures of a wave.

use std::f64::consts::TAU;

use serde::Deserialize;

use super::framing::{CLOSE, Framing, WIDE};
use crate::experiment::Setup;
use crate::experiment::figure::arrangement::check_panel_count;
use crate::experiment::figure::fields::{AxisRange, Template};
use crate::experiment::figure::model::{
    ComplexPart, Content, Panel, PictureSampling, Samples, Slice, WavePicture,
};
use crate::experiment::figure::reader::{FigureReader, StudyNames};
use crate::numerics::Averaging;
use crate::numerics::Incident;
use crate::syntax::{CoordinatePlane, Diagnostic, Span, Spanned, Value, Whole};

/// Along a picture's longer side. A solution is cheap to sample, and has sharp edges.
const SOLUTION_PIXELS: usize = 600;
/// A field gets enough for smooth wavefronts, within limits. The least is lower where a pixel
/// costs more: it is for the plane, for scalar waves in space, and for other waves in space.
const PIXELS_PER_WAVELENGTH: f64 = 16.0;
const LEAST_FIELD_PIXELS: [usize; 3] = [400, 200, 64];
const MOST_FIELD_PIXELS: usize = 1000;

/// The fields of `Solution` and `Field`.
#[derive(Deserialize)]
pub struct WaveFields {
    study: StudyNames,
    r#where: Option<Value>,
    part: Option<Spanned<ComplexPart>>,
    component: Option<Spanned<DrawnComponent>>,
    range: Option<AxisRange>,
    pixels: Option<Whole<16, 2000>>,
    of: Option<Spanned<DrawnField>>,
    title: Option<Template>,
    edges: Option<bool>,
    plane: Option<Spanned<CoordinatePlane>>,
    x: Option<Value>,
    y: Option<Value>,
    z: Option<Value>,
}

#[derive(Clone, Copy, Deserialize)]
#[serde(rename = "Component")]
enum DrawnComponent {
    X,
    Y,
    Z,
}

#[derive(Clone, Copy, Deserialize)]
#[serde(rename = "Field")]
enum DrawnField {
    Total,
    Scattered,
    TotalField,
    ScatteredField,
}

impl FigureReader<'_> {
    /// One `Solution` or `Field` for each case that is selected.
    pub fn waves(
        &mut self,
        wave: &WaveFields,
        span: Span,
        is_field: bool,
    ) -> Result<Vec<Panel>, Diagnostic> {
        if let Some(of) = wave.of.as_ref().filter(|_| !is_field) {
            return Err(of.error("only a `Field` takes `of`; a `Solution` is the total field"));
        }
        let total =
            matches!(wave.of.as_deref(), None | Some(DrawnField::Total | DrawnField::TotalField));
        let pixels = wave.pixels.map(|pixels| pixels.0);
        let framing =
            Framing { plane: &wave.plane, coordinates: [&wave.x, &wave.y, &wave.z], span };
        let selections = self.select(&wave.study, &[&wave.r#where], span)?;
        check_panel_count(span, selections.iter().map(|selection| selection.cases.len()).sum())?;

        let mut panels = Vec::new();
        for (study, case) in selections.iter().flat_map(|s| s.cases.iter().map(|&c| (s.study, c))) {
            let setup = &self.studies[study].cases[case].setup;
            if setup.averaging.is_over_orientations() {
                return Err(span.error(format!(
                    "the study `{}` averages over orientations, so it has no one wave to draw; \
                     name another with `study`",
                    self.studies[study].name
                )));
            }
            let slice =
                framing.slice(&setup.shape.scatterer, if is_field { WIDE } else { CLOSE })?;
            let samples = if is_field {
                let pixels = pixels.unwrap_or_else(|| field_pixels(setup, &slice));
                Samples::Field { window: slice.window(pixels), total }
            } else {
                Samples::Solution(slice.window(pixels.unwrap_or(SOLUTION_PIXELS)))
            };
            let (part, component) = wave.shown(setup, &samples)?;
            let content = Content::Wave(WavePicture {
                sampling: self.sampling(PictureSampling { study, case, samples }),
                slice,
                part,
                component,
                range: wave.range.map(|range| range.0),
                edges: wave.edges.unwrap_or(false),
            });
            panels.push(Panel { title: Template::text(&wave.title), content });
        }
        Ok(panels)
    }

    /// The position of a sampling, which panels share where they can.
    fn sampling(&mut self, sampling: PictureSampling) -> usize {
        let samplings = &mut self.samplings;
        samplings.iter().position(|other| *other == sampling).unwrap_or_else(|| {
            samplings.push(sampling);
            samplings.len() - 1
        })
    }
}

fn field_pixels(setup: &Setup, slice: &Slice) -> usize {
    let side = slice.extent.iter().map(|[low, high]| high - low).fold(0.0, f64::max);
    let wavelengths = side * setup.problem.discretisation.wavenumber / TAU;
    let [plane, scalar, other] = LEAST_FIELD_PIXELS;
    let is_scalar = !setup.problem.discretisation.waves.is_strongly_singular();
    // Few pixels would turn the jump of E at a curved boundary into a string of hot spots.
    let has_jump = setup.problem.discretisation.has_tails()
        && setup.problem.discretisation.waves.is_transverse();
    let least = match slice.depth {
        None => plane,
        Some(_) if has_jump => plane,
        Some(_) if is_scalar => scalar,
        Some(_) => other,
    };
    ((PIXELS_PER_WAVELENGTH * wavelengths) as usize).clamp(least, MOST_FIELD_PIXELS)
}

impl WaveFields {
    /// The part that is drawn, and of which component if the samples are vectors.
    fn shown(
        &self,
        setup: &Setup,
        samples: &Samples,
    ) -> Result<(ComplexPart, Option<usize>), Diagnostic> {
        let dimension = setup.shape.scatterer.dimension();
        let waves = setup.problem.discretisation.waves;
        // Of unpolarised light this is the first wave, which in the plane is the scalar one.
        let components = samples.per_pixel(waves, dimension);
        let component = match &self.component {
            Some(named) if components == 1 => {
                return Err(named.error("this picture shows a scalar, which has no components"));
            }
            Some(named) if named.value as usize >= components => {
                return Err(named.error("light that is polarised in the plane has no component Z"));
            }
            named => named.as_ref().map(|named| named.value as usize),
        };
        let is_unpolarised = setup.averaging == Averaging::Unpolarised;
        let is_one_number = !is_unpolarised && (components == 1 || component.is_some());
        let Some(part) = &self.part else {
            let part = if is_one_number { ComplexPart::Real } else { ComplexPart::Modulus };
            return Ok((part, component));
        };
        if is_one_number || matches!(part.value, ComplexPart::Modulus | ComplexPart::Intensity) {
            return Ok((part.value, component));
        }
        if is_unpolarised {
            return Err(part.error(
                "unpolarised light has no phase; draw its `Modulus` or `Intensity`, \
                 or give the plane wave a `polarisation`",
            ));
        }
        // A vector has no one phase either, so the incident wave's strongest component stands for it.
        let amplitudes = match &setup.problem.incident {
            Incident::Dipole(dipole) => Some(dipole.moment.to_vec()),
            other => other.axis().and_then(|wave| wave.amplitudes(waves, dimension).ok()),
        };
        let sizes = amplitudes.iter().flatten().map(|amplitude| amplitude.norm()).enumerate();
        let strongest =
            sizes.reduce(|best, next| if next.1 > 1.001 * best.1 { next } else { best });
        Ok((part.value, Some(strongest.map_or(0, |(axis, _)| axis))))
    }
}
