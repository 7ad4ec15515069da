//! `Mesh`: pictures that need no solve.

use serde::Deserialize;

use super::framing::{CLOSE, Framing};
use crate::experiment::figure::arrangement::check_panel_count;
use crate::experiment::figure::fields::Template;
use crate::experiment::figure::model::{Colouring, Content, MeshPicture, Panel};
use crate::experiment::figure::reader::FigureReader;
use crate::numerics::Waves;
use crate::numerics::geometry::{Grading, Method, Resolution};
use crate::syntax::limits::{MAX_LEVEL, grouped};
use crate::syntax::{
    CoordinatePlane, Diagnostic, Positive, Span, Spanned, Value, Whole, at_most_one, sweep,
};

/// There are far fewer pixels than this.
const MAX_ELEMENTS: f64 = 2e7;

#[derive(Deserialize)]
#[serde(rename = "Mesh")]
pub struct MeshFields {
    geometry: Vec<Value>,
    method: Option<Vec<Method>>,
    level: Option<Value>,
    h: Option<Value>,
    boundary_levels: Option<Spanned<Whole<0, MAX_LEVEL>>>,
    colour: Option<Spanned<Colouring>>,
    class_names: Option<Spanned<Vec<String>>>,
    outline: Option<bool>,
    title: Option<Template>,
    edges: Option<bool>,
    plane: Option<Spanned<CoordinatePlane>>,
    x: Option<Value>,
    y: Option<Value>,
    z: Option<Value>,
}

impl FigureReader<'_> {
    pub fn meshes(&self, mesh: &MeshFields, span: Span) -> Result<Vec<Panel>, Diagnostic> {
        let methods = match &mesh.method {
            Some(list) => list.iter().copied().map(Some).collect(),
            None => vec![None],
        };
        at_most_one(&[&mesh.level, &mesh.h])?;
        let fineness = mesh.level.as_ref().or(mesh.h.as_ref());
        let fineness = fineness.ok_or_else(|| span.error("`Mesh` needs one of `level` and `h`"))?;
        let resolution = |value: &Value| match mesh.level {
            Some(_) => sweep::whole(value, MAX_LEVEL).map(|level| Resolution::Level(level as u32)),
            None => value.read().map(|Positive(h)| Resolution::Width(h)),
        };
        let resolutions: Vec<_> =
            sweep::expand(fineness)?.iter().map(resolution).collect::<Result<_, _>>()?;
        let framing =
            Framing { plane: &mesh.plane, coordinates: [&mesh.x, &mesh.y, &mesh.z], span };
        match mesh.geometry.len() * methods.len() * resolutions.len() {
            0 => return Err(span.error("an empty list leaves no mesh to draw")),
            count => check_panel_count(span, count)?,
        }

        if let Some(names) = &mesh.class_names
            && mesh.colour.as_deref() != Some(&Colouring::Classes)
        {
            return Err(names.error("`class_names` needs `colour: Classes`"));
        }

        let mut panels = Vec::new();
        for geometry in &mesh.geometry {
            let shape = self.shapes.shape(geometry, None)?;
            let scatterer = &shape.scatterer;
            for (&method, &resolution) in
                methods.iter().flat_map(|method| resolutions.iter().map(move |r| (method, r)))
            {
                let method = method.unwrap_or_else(|| scatterer.usual_method(Waves::Scalar));
                let width =
                    scatterer.mesh_width(method, resolution).map_err(|e| geometry.error(e))?;
                let elements = (scatterer.diameter() / width).powi(scatterer.dimension() as i32);
                let levels = mesh.boundary_levels.as_ref().map_or(0, |levels| levels.0 as u32);
                if let Some(given) =
                    mesh.boundary_levels.as_ref().filter(|_| !method.is_conforming())
                {
                    return Err(given.error("`boundary_levels` is for conforming meshes"));
                }
                let finer = scatterer
                    .largest_ratio()
                    .powi(-((levels as usize * scatterer.dimension()) as i32));
                if elements * finer > MAX_ELEMENTS {
                    return Err(fineness.error(format!(
                        "this mesh is too fine to draw: the limit is about {} elements",
                        grouped(MAX_ELEMENTS)
                    )));
                }
                let content = Content::Mesh(MeshPicture {
                    shape: shape.clone(),
                    method,
                    resolution,
                    grading: Grading { levels, has_interfaces: false },
                    slice: framing.slice(scatterer, CLOSE)?,
                    colouring: colouring(&mesh.colour, method)?,
                    class_names: mesh.class_names.as_deref().cloned().unwrap_or_default(),
                    edges: mesh.edges.unwrap_or(true),
                    outline: mesh.outline.unwrap_or(method.has_coverage()),
                });
                panels.push(Panel { title: Template::text(&mesh.title), content });
            }
        }
        Ok(panels)
    }
}

fn colouring(colour: &Option<Spanned<Colouring>>, method: Method) -> Result<Colouring, Diagnostic> {
    let covers = method.has_coverage();
    match colour {
        None => Ok(if covers { Colouring::Coverage } else { Colouring::Plain }),
        Some(given) if given.value == Colouring::Coverage && !covers => {
            let cause =
                "only `Immersed`, `Nested` and `BoundingBox` have elements that are partly covered";
            Err(given.error(cause))
        }
        Some(given) => Ok(given.value),
    }
}
