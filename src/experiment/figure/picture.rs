//! `Mesh`, `Solution` and `Field`.

use std::f64::consts::TAU;

use serde::Deserialize;

use super::arrangement::check_panel_count;
use super::fields::{Interval, Template};
use super::model::{
    Colouring, Content, MeshPicture, Panel, Part, Samples, Sampling, Slice, WavePicture,
};
use super::reader::{FigureReader, StudyNames};
use crate::experiment::{Setup, field};
use crate::numerics::geometry::Method;
use crate::numerics::{Averaging, Scatterer};
use crate::syntax::limits::grouped;
use crate::syntax::{Diagnostic, Span, Spanned, Value, Whole, at_most_one};

/// There are far fewer pixels than this.
const MAX_ELEMENTS: f64 = 2e7;

/// The side of a picture over that of its scatterer: close, or with the waves around it.
const CLOSE: f64 = 1.04;
const WIDE: f64 = 1.8;

#[derive(Deserialize)]
#[serde(rename = "Mesh")]
pub struct MeshFields {
    geometry: Vec<Value>,
    method: Option<Vec<Value>>,
    level: Option<Value>,
    h: Option<Value>,
    colour: Option<Spanned<Colouring>>,
    class_names: Option<Vec<String>>,
    outline: Option<bool>,
    title: Option<Template>,
    edges: Option<bool>,
    plane: Option<Spanned<CuttingPlane>>,
    x: Option<Value>,
    y: Option<Value>,
    z: Option<Value>,
}

/// Those of `Solution` and `Field`.
#[derive(Deserialize)]
pub struct WaveFields {
    study: StudyNames,
    r#where: Option<Value>,
    part: Option<Part>,
    range: Option<Interval>,
    pixels: Option<Whole<16, 2000>>,
    of: Option<Spanned<DrawnField>>,
    title: Option<Template>,
    edges: Option<bool>,
    plane: Option<Spanned<CuttingPlane>>,
    x: Option<Value>,
    y: Option<Value>,
    z: Option<Value>,
}

#[derive(Clone, Copy, Deserialize)]
#[serde(rename = "Plane")]
enum CuttingPlane {
    XY,
    XZ,
    YZ,
}

#[derive(Clone, Copy, Deserialize)]
#[serde(rename = "Field")]
enum DrawnField {
    Total,
    Scattered,
    TotalField,
    ScatteredField,
}

/// The fields that place a picture.
struct Framing<'a> {
    plane: &'a Option<Spanned<CuttingPlane>>,
    /// x, y and z: each a range, or the place of a cut.
    coordinates: [&'a Option<Value>; 3],
    span: Span,
}

impl FigureReader<'_> {
    pub fn meshes(&self, mesh: &MeshFields, span: Span) -> Result<Vec<Panel>, Diagnostic> {
        let geometries = &mesh.geometry;
        let methods = match &mesh.method {
            Some(list) => list.iter().map(field::method).collect::<Result<_, _>>()?,
            None => vec![Method::Conforming],
        };
        at_most_one(&[&mesh.level, &mesh.h])?;
        let (field, fineness) = match (&mesh.level, &mesh.h) {
            (Some(level), _) => ("level", level),
            (None, Some(h)) => ("h", h),
            (None, None) => return Err(span.error("`Mesh` needs one of `level` and `h`")),
        };
        let resolutions = field::resolutions(field, fineness)?;
        let framing =
            Framing { plane: &mesh.plane, coordinates: [&mesh.x, &mesh.y, &mesh.z], span };
        match geometries.len() * methods.len() * resolutions.len() {
            0 => return Err(span.error("an empty list leaves no mesh to draw")),
            count => check_panel_count(span, count)?,
        }

        let mut panels = Vec::new();
        for geometry in geometries {
            let shape = self.shapes.shape(geometry)?;
            let scatterer = &shape.scatterer;
            for (&method, &resolution) in
                methods.iter().flat_map(|method| resolutions.iter().map(move |r| (method, r)))
            {
                let width =
                    scatterer.mesh_width(method, resolution).map_err(|e| geometry.error(e))?;
                let elements = (scatterer.diameter() / width).powi(scatterer.dimension() as i32);
                if elements > MAX_ELEMENTS {
                    return Err(fineness.error(format!(
                        "this mesh is too fine to draw: the limit is about {} elements",
                        grouped(MAX_ELEMENTS)
                    )));
                }
                let content = Content::Mesh(MeshPicture {
                    shape: shape.clone(),
                    method,
                    resolution,
                    slice: framing.slice(scatterer, CLOSE)?,
                    colouring: colouring(&mesh.colour, method)?,
                    class_names: mesh.class_names.clone().unwrap_or_default(),
                    edges: mesh.edges.unwrap_or(true),
                    outline: mesh.outline.unwrap_or(method == Method::BoundingBox),
                });
                panels.push(Panel { title: Template::text(&mesh.title), content });
            }
        }
        Ok(panels)
    }

    pub fn solutions(&mut self, wave: &WaveFields, span: Span) -> Result<Vec<Panel>, Diagnostic> {
        match &wave.of {
            Some(of) => Err(of.error("only a `Field` takes `of`; a `Solution` is the total field")),
            None => self.waves(wave, span, false),
        }
    }

    pub fn fields(&mut self, wave: &WaveFields, span: Span) -> Result<Vec<Panel>, Diagnostic> {
        self.waves(wave, span, true)
    }

    /// One `Solution` or `Field` for each case that is selected.
    fn waves(
        &mut self,
        wave: &WaveFields,
        span: Span,
        is_field: bool,
    ) -> Result<Vec<Panel>, Diagnostic> {
        let total = wave
            .of
            .as_ref()
            .is_none_or(|of| matches!(of.value, DrawnField::Total | DrawnField::TotalField));
        let pixels = wave.pixels.map(|pixels| pixels.0);
        let framing =
            Framing { plane: &wave.plane, coordinates: [&wave.x, &wave.y, &wave.z], span };
        let selections = self.select(&wave.study, &[&wave.r#where], span)?;
        check_panel_count(span, selections.iter().map(|selection| selection.cases.len()).sum())?;

        let mut panels = Vec::new();
        for (study, case) in selections.iter().flat_map(|s| s.cases.iter().map(|&c| (s.study, c))) {
            let setup = &self.studies[study].cases[case].setup;
            if matches!(setup.averaging, Averaging::Orientations(_) | Averaging::RandomOrientation)
            {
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
                Samples::Solution(slice.window(pixels.unwrap_or(600)))
            };
            let content = Content::Wave(WavePicture {
                sampling: self.sampling(Sampling { study, case, samples }),
                slice,
                part: wave.part.unwrap_or(Part::Real),
                range: wave.range.map(|range| range.0),
                edges: wave.edges.unwrap_or(false),
            });
            panels.push(Panel { title: Template::text(&wave.title), content });
        }
        Ok(panels)
    }

    /// The position of a sampling, which panels share where they can.
    fn sampling(&mut self, sampling: Sampling) -> usize {
        let samplings = &mut self.needs.samplings;
        samplings.iter().position(|other| *other == sampling).unwrap_or_else(|| {
            samplings.push(sampling);
            samplings.len() - 1
        })
    }
}

/// Enough for smooth wavefronts. A pixel in space costs more than one in the plane.
fn field_pixels(setup: &Setup, slice: &Slice) -> usize {
    let side = slice.extent.iter().map(|[low, high]| high - low).fold(0.0, f64::max);
    let wavelengths = side * setup.problem.discretisation.wavenumber / TAU;
    let least = if slice.depth.is_some() { 200 } else { 400 };
    ((16.0 * wavelengths) as usize).clamp(least, 1000)
}

fn colouring(colour: &Option<Spanned<Colouring>>, method: Method) -> Result<Colouring, Diagnostic> {
    let covers = method == Method::BoundingBox;
    let Some(value) = colour else {
        return Ok(if covers { Colouring::Coverage } else { Colouring::Plain });
    };
    match value.value {
        Colouring::Coverage if !covers => {
            Err(value.error("only the method `BoundingBox` has elements that are partly covered"))
        }
        colouring => Ok(colouring),
    }
}

impl Framing<'_> {
    /// A square `zoom` times the size of the scatterer, but for the coordinates that are given.
    fn slice(&self, scatterer: &Scatterer, zoom: f64) -> Result<Slice, Diagnostic> {
        let Self { plane, coordinates, span } = *self;
        let in_space = scatterer.dimension() == 3;
        let of_solid =
            plane.as_ref().map(|plane| plane.span).or(coordinates[2].as_ref().map(|z| z.span));
        if let Some(span) = of_solid.filter(|_| !in_space) {
            return Err(span.error("a plane shape is drawn in x and y; slices are for solids"));
        }
        let is_fixed =
            |axis: usize| coordinates[axis].as_ref().is_some_and(|v| v.components().is_none());
        let axes = match plane.as_deref() {
            Some(CuttingPlane::XY) => [0, 1],
            Some(CuttingPlane::XZ) => [0, 2],
            Some(CuttingPlane::YZ) => [1, 2],
            None if !in_space || is_fixed(2) => [0, 1],
            None if is_fixed(0) => [1, 2],
            None => [0, 2],
        };

        let [low, high] = scatterer.bounds();
        let half = zoom * axes.iter().map(|&i| high[i] - low[i]).fold(0.0, f64::max) / 2.0;
        let side = |axis: usize| {
            let middle = (low[axis] + high[axis]) / 2.0;
            let given = coordinates[axis].as_ref().map(Value::read::<Interval>).transpose()?;
            Ok::<_, Diagnostic>(given.map_or([middle - half, middle + half], |given| given.0))
        };
        let extent = [side(axes[0])?, side(axes[1])?];
        let aspect = (extent[1][1] - extent[1][0]) / (extent[0][1] - extent[0][0]);
        if !(0.1..=10.0).contains(&aspect) {
            return Err(span.error("one side of this picture is over 10 times the other"));
        }
        let normal = 3 - axes[0] - axes[1];
        let depth = coordinates[normal].as_ref().map(Value::read).transpose()?;
        let depth = in_space.then(|| depth.unwrap_or(scatterer.barycentre()[normal]));
        Ok(Slice { axes, extent, depth })
    }
}
