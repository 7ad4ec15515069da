//! `Mesh`, `Solution` and `Field`.

use std::f64::consts::TAU;

use super::{Colouring, Content, MeshPicture, Panel, Part, Reader, Samples, Sampling, Slice};
use super::{WavePicture, check_panel_count, part, range, template};
use crate::experiment::{Diagnostic, Setup, field};
use crate::numerics::Averaging;
use crate::numerics::Scatterer;
use crate::numerics::geometry::Method;
use crate::syntax::limits::grouped;
use crate::syntax::{Record, Value};

const AXES: [&str; 3] = ["x", "y", "z"];
const SHARED_FIELDS: [&str; 6] = ["title", "edges", "plane", "x", "y", "z"];
/// There are far fewer pixels than this.
const MAX_ELEMENTS: f64 = 2e7;

/// The side of a picture over that of its scatterer: close, or with the waves around it.
const CLOSE: f64 = 1.04;
const WIDE: f64 = 1.8;

impl Reader<'_> {
    pub(super) fn meshes(&self, value: &Value) -> Result<Vec<Panel>, Diagnostic> {
        let own = ["geometry", "method", "level", "h", "colour", "class_names", "outline"];
        let record = value.record("Mesh", &[&own[..], &SHARED_FIELDS].concat())?;
        let geometries = record.require("geometry")?.items();
        let methods = record.optional("method", |list| {
            list.items().iter().map(field::method).collect::<Result<Vec<_>, _>>()
        })?;
        let methods = methods.unwrap_or(vec![Method::Conforming]);
        let (field, fineness) = record.exactly_one(&["level", "h"])?;
        let resolutions = field::resolutions(field, fineness)?;
        match geometries.len() * methods.len() * resolutions.len() {
            0 => return Err(record.span.error("an empty list leaves no mesh to draw")),
            count => check_panel_count(value, count)?,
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
                    slice: slice(&record, scatterer, CLOSE)?,
                    colouring: colouring(&record, method)?,
                    class_names: record.optional("class_names", Value::read)?.unwrap_or_default(),
                    edges: record.optional("edges", Value::flag)?.unwrap_or(true),
                    outline: (record.optional("outline", Value::flag)?)
                        .unwrap_or(method == Method::BoundingBox),
                });
                panels.push(Panel { title: template(&record, "title")?, content });
            }
        }
        Ok(panels)
    }

    /// One `Solution` or `Field` for each case that is selected.
    pub(super) fn waves(
        &mut self,
        value: &Value,
        kind: &'static str,
    ) -> Result<Vec<Panel>, Diagnostic> {
        let is_field = kind == "Field";
        let own = ["study", "where", "part", "range", "pixels", "of"];
        let own = if is_field { &own[..] } else { &own[..5] };
        let record = value.record(kind, &[own, &SHARED_FIELDS].concat())?;
        let fields = [
            ("Total", true),
            ("Scattered", false),
            ("TotalField", true),
            ("ScatteredField", false),
        ];
        let total = record.optional("of", |value| value.keyword("field", &fields))?.unwrap_or(true);
        let pixels = record.optional("pixels", |value| value.whole("pixels", 16..=2000))?;
        let selections = self.select(&[&record])?;
        check_panel_count(value, selections.iter().map(|selection| selection.cases.len()).sum())?;

        let mut panels = Vec::new();
        for (study, case) in selections.iter().flat_map(|s| s.cases.iter().map(|&c| (s.study, c))) {
            let setup = &self.studies[study].cases[case].setup;
            if matches!(setup.averaging, Averaging::Orientations(_) | Averaging::RandomOrientation)
            {
                return Err(record.span.error(format!(
                    "the study `{}` averages over orientations, so it has no one wave to draw; \
                     name another with `study`",
                    self.studies[study].name
                )));
            }
            let slice =
                slice(&record, &setup.shape.scatterer, if is_field { WIDE } else { CLOSE })?;
            let samples = if is_field {
                let pixels = pixels.unwrap_or_else(|| field_pixels(setup, &slice));
                Samples::Field { window: slice.window(pixels), total }
            } else {
                Samples::Solution(slice.window(pixels.unwrap_or(600)))
            };
            let content = Content::Wave(WavePicture {
                sampling: self.sampling(Sampling { study, case, samples }),
                slice,
                part: part(&record)?.unwrap_or(Part::Real),
                range: record.optional("range", |value| range(value, "range"))?,
                edges: record.optional("edges", Value::flag)?.unwrap_or(false),
            });
            panels.push(Panel { title: template(&record, "title")?, content });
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

fn colouring(record: &Record, method: Method) -> Result<Colouring, Diagnostic> {
    let covers = method == Method::BoundingBox;
    let Some(value) = record.get("colour") else {
        return Ok(if covers { Colouring::Coverage } else { Colouring::Plain });
    };
    let colourings = [
        ("Plain", Colouring::Plain),
        ("Elements", Colouring::Elements),
        ("Classes", Colouring::Classes),
        ("Coverage", Colouring::Coverage),
    ];
    match value.keyword("colouring", &colourings)? {
        Colouring::Coverage if !covers => {
            Err(value.error("only the method `BoundingBox` has elements that are partly covered"))
        }
        colouring => Ok(colouring),
    }
}

/// A square `zoom` times the size of the scatterer, but for the coordinates that are given.
fn slice(record: &Record, scatterer: &Scatterer, zoom: f64) -> Result<Slice, Diagnostic> {
    let in_space = scatterer.dimension() == 3;
    if !in_space && let Some(value) = record.get("plane").or(record.get("z")) {
        return Err(value.error("a plane shape is drawn in x and y; slices are for solids"));
    }
    let planes = [("XY", [0, 1]), ("XZ", [0, 2]), ("YZ", [1, 2])];
    let is_fixed = |axis: usize| record.get(AXES[axis]).is_some_and(|v| v.components().is_none());
    let axes = match record.optional("plane", |value| value.keyword("plane", &planes))? {
        Some(axes) => axes,
        None if !in_space || is_fixed(2) => [0, 1],
        None if is_fixed(0) => [1, 2],
        None => [0, 2],
    };

    let [low, high] = scatterer.bounds();
    let half = zoom * axes.iter().map(|&i| high[i] - low[i]).fold(0.0, f64::max) / 2.0;
    let side = |axis: usize| {
        let middle = (low[axis] + high[axis]) / 2.0;
        let given = record.optional(AXES[axis], |value| range(value, AXES[axis]))?;
        Ok::<_, Diagnostic>(given.unwrap_or([middle - half, middle + half]))
    };
    let extent = [side(axes[0])?, side(axes[1])?];
    let aspect = (extent[1][1] - extent[1][0]) / (extent[0][1] - extent[0][0]);
    if !(0.1..=10.0).contains(&aspect) {
        return Err(record.span.error("one side of this picture is over 10 times the other"));
    }
    let normal = 3 - axes[0] - axes[1];
    let depth = record.optional(AXES[normal], |value| value.real(AXES[normal]))?;
    let depth = in_space.then(|| depth.unwrap_or(scatterer.barycentre()[normal]));
    Ok(Slice { axes, extent, depth })
}
