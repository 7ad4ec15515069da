//! Geometries as they are written, and the checked scatterer of each.

use std::cell::RefCell;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::material::Material;
use crate::experiment::{Diagnostic, NamedScatterer};
use crate::numerics::Scatterer;
use crate::numerics::geometry::{
    AffineMap, Geometry, Ifs, Method, Part, Resolution, TILE_NAMES, named_tile,
};
use crate::syntax::limits::{MAX_ITEMS, MAX_LEVEL};
use crate::syntax::{Coordinates, Kind, Record, Value, choose, same_name, sweep};

/// The tiles' longer names, as in the literature.
const LONG_NAMES: [(&str, &str); 7] = [
    ("Koch Snowflake", "Koch"),
    ("Snowflake", "Koch"),
    ("Gosper Island", "Gosper"),
    ("Heighway Dragon", "Heighway"),
    ("Pinwheel Triangle", "Pinwheel"),
    ("Unit Square", "Square"),
    ("Unit Cube", "Cube"),
];

/// Checks each distinct geometry of a file once.
#[derive(Default)]
pub struct Shapes {
    /// By a description that includes the name as written and the parts' own materials.
    known: RefCell<FxHashMap<String, Arc<NamedScatterer>>>,
}

type Piece = (Part, Option<Material>);

impl Shapes {
    /// The shape that has been read under this name.
    pub fn named(&self, name: &str) -> Option<Arc<NamedScatterer>> {
        self.known.borrow().values().find(|shape| same_name(&shape.name, name)).cloned()
    }

    pub fn shape(&self, value: &Value) -> Result<Arc<NamedScatterer>, Diagnostic> {
        let (name, pieces) = read(value)?;
        let (parts, materials): (Vec<_>, Vec<_>) = pieces.into_iter().unzip();
        let texts: Vec<_> = materials.iter().map(|m| m.as_ref().map(|m| &m.text)).collect();
        let description = match value.kind {
            Kind::Text(_) => name.clone(),
            _ => format!("{name:?} {parts:?} {texts:?}"),
        };
        let mut known = self.known.borrow_mut();
        if let Some(shape) = known.get(&description) {
            return Ok(shape.clone());
        }
        if known.len() == MAX_ITEMS {
            return Err(
                value.error(format!("the file is over the limit of {MAX_ITEMS} geometries"))
            );
        }
        let geometry = Geometry { parts };
        let twin = known.values().find(|shape| *shape.scatterer.geometry() == geometry);
        let scatterer = match twin {
            Some(shape) => shape.scatterer.clone(),
            None => Scatterer::new(&geometry).map_err(|error| value.error(error))?,
        };
        let taken = |name: &String| known.values().any(|shape| same_name(&shape.name, name));
        let namesakes = known.values().filter(|shape| shape.name.starts_with(&name)).count();
        let numbered = (namesakes.max(1) + 1..).map(|number| format!("{name}-{number}"));
        let name = std::iter::once(name.clone()).chain(numbered).find(|name| !taken(name));
        let shape =
            Arc::new(NamedScatterer { name: name.unwrap_or_default(), scatterer, materials });
        known.insert(description, shape.clone());
        Ok(shape)
    }
}

/// The name of the built-in tile that `written` means.
pub fn tile_name(written: &str) -> Option<&'static str> {
    let mut names = TILE_NAMES.iter().map(|name| (*name, *name)).chain(LONG_NAMES);
    names.find(|(name, _)| same_name(written, name)).map(|(_, tile)| tile)
}

fn read(value: &Value) -> Result<(String, Vec<Piece>), Diagnostic> {
    let (written, span) = match &value.kind {
        Kind::Record(None, fields)
            if fields.iter().any(|(key, _)| same_name(&key.text, "maps")) =>
        {
            ("Ifs", value.span)
        }
        Kind::Record(None, _) => ("Placed", value.span),
        _ => value.name().ok_or_else(|| value.mismatch("a tile's name, `Ifs(…)` or `Union(…)`"))?,
    };
    let choices = [&TILE_NAMES[..], &["Ifs", "Union", "Placed"]].concat();
    let kind = match tile_name(written) {
        Some(tile) => tile,
        None => choose("geometry", written, &choices).map_err(|cause| span.error(cause))?,
    };
    let whole =
        |tile: Ifs| Geometry::from(tile).parts.into_iter().map(|part| (part, None)).collect();
    let (record, pieces) = match (named_tile(kind), &value.kind) {
        (Some(tile), Kind::Text(_)) => (None, whole(tile)),
        (Some(tile), _) => {
            value.record(kind, &[]).map_err(|_| {
                value.error(format!("`{kind}` has no fields; write `Placed(shape: {kind}, scale: 2)` to move or scale it"))
            })?;
            (None, whole(tile))
        }
        (None, Kind::Tuple(_, lists)) if kind == "Union" => (None, union(lists)?),
        (None, _) if kind == "Union" => {
            let record = value.record(kind, &["parts", "name"])?;
            let pieces = union(std::slice::from_ref(record.require("parts")?))?;
            (Some(record), pieces)
        }
        (None, _) if kind == "Ifs" => {
            let record = value.record(kind, &["maps", "name"])?;
            let pieces = whole(ifs(record.require("maps")?)?);
            (Some(record), pieces)
        }
        (None, _) => {
            let fields =
                ["shape", "scale", "degrees", "axis", "reflect", "shift", "m", "index", "name"];
            let record = value.record(kind, &fields)?;
            let pieces = placed(&record)?;
            (Some(record), pieces)
        }
    };
    let name = record.and_then(|record| record.get("name")).map(Value::text).transpose()?;
    Ok((name.unwrap_or_else(|| kind.to_owned()), pieces))
}

fn union(lists: &[Value]) -> Result<Vec<Piece>, Diagnostic> {
    let mut pieces: Vec<Piece> = Vec::new();
    for list in lists {
        for item in sweep::items(list)? {
            pieces.extend(read(item)?.1);
            if pieces.iter().any(|(part, _)| part.tile.dimension != pieces[0].0.tile.dimension) {
                return Err(item.error("a union cannot mix plane and solid shapes"));
            }
            if pieces.len() > MAX_ITEMS {
                return Err(item.error(format!("the union is over the limit of {MAX_ITEMS} parts")));
            }
        }
    }
    Ok(pieces)
}

fn placed(record: &Record) -> Result<Vec<Piece>, Diagnostic> {
    let (_, mut pieces) = read(record.require("shape")?)?;
    let dimension = pieces.first().map_or(2, |(part, _)| part.tile.dimension);
    let scale = record.optional("scale", |value| value.positive("scale"))?.unwrap_or(1.0);
    let outer = similarity(record, scale, dimension)?;
    let given = record.at_most_one(&["m", "index"])?;
    let material = given.map(|(field, value)| own_material(field, value)).transpose()?;
    for (part, own) in &mut pieces {
        part.placement = composed(&outer, &part.placement);
        *own = own.take().or_else(|| material.clone());
    }
    Ok(pieces)
}

fn own_material(field: &str, value: &Value) -> Result<Material, Diagnostic> {
    match value.items() {
        [only] => Material::read(field, only),
        _ => Err(value.error(format!(
            "a part has one `{field}`, with a complex one as `(re, im)`; \
             to sweep it, leave it out here and list its values in the study"
        ))),
    }
}

fn composed(outer: &AffineMap, inner: &AffineMap) -> AffineMap {
    let row =
        |i: usize, column: [f64; 3]| (0..3).map(|k| outer.matrix[i][k] * column[k]).sum::<f64>();
    let entry = |i, j: usize| row(i, inner.matrix.map(|row| row[j])) + 0.0;
    AffineMap {
        matrix: std::array::from_fn(|i| std::array::from_fn(|j| entry(i, j))),
        shift: std::array::from_fn(|i| row(i, inner.shift) + outer.shift[i]),
    }
}

fn ifs(maps: &Value) -> Result<Ifs, Diagnostic> {
    let fields = ["scale", "degrees", "axis", "reflect", "shift", "matrix"];
    let records: Vec<_> = sweep::items(maps)?
        .iter()
        .map(|map| map.record("Map", &fields))
        .collect::<Result<_, _>>()?;
    // The first vector or matrix sets the dimension, and the others are held to it.
    let sized =
        records.iter().flat_map(|map| ["matrix", "axis", "shift"].map(|field| map.get(field)));
    let size = sized.flatten().find_map(Value::components).map(<[Value]>::len);
    let dimension = if size == Some(3) { 3 } else { 2 };
    let map = |record: &Record| match record.exactly_one(&["scale", "matrix"])? {
        ("scale", scale) => similarity(record, scale.real("scale")?, dimension),
        (_, rows) => general_map(record, rows, dimension),
    };
    Ok(Ifs { dimension, maps: records.iter().map(map).collect::<Result<_, _>>()? })
}

fn shift(record: &Record, dimension: usize) -> Result<[f64; 3], Diagnostic> {
    let read = |value| Coordinates::read(value, "shift")?.within(dimension);
    Ok(record.optional("shift", read)?.unwrap_or_default())
}

/// Reflects y, turns, scales, then shifts.
fn similarity(record: &Record, scale: f64, dimension: usize) -> Result<AffineMap, Diagnostic> {
    let degrees = record.optional("degrees", |value| value.real("degrees"))?.unwrap_or(0.0);
    let reflect = record.optional("reflect", Value::flag)?.unwrap_or(false);
    let shift = shift(record, dimension)?;
    if dimension == 2 {
        return match record.get("axis") {
            Some(axis) => Err(axis.error("a plane shape has no `axis`; it turns anticlockwise")),
            None => Ok(AffineMap::plane(scale, degrees, reflect, [shift[0], shift[1]])),
        };
    }
    let axis = record.optional("axis", |value| {
        Coordinates::direction(value, "axis")?.within(3).and(Coordinates::read(value, "axis"))
    })?;
    let axis = axis.map_or([0.0, 0.0, 1.0], |axis| axis.point);
    let mut map = AffineMap::space(scale, degrees, axis, shift);
    if reflect {
        map.matrix.iter_mut().for_each(|row| row[1] = 0.0 - row[1]);
    }
    Ok(map)
}

/// Whether it is a similarity is for the numerics to say.
fn general_map(record: &Record, rows: &Value, dimension: usize) -> Result<AffineMap, Diagnostic> {
    for field in ["degrees", "axis", "reflect"] {
        record.at_most_one(&["matrix", field])?;
    }
    let misshapen = || {
        rows.error(format!(
            "`matrix` needs {dimension} rows of {dimension} numbers, each row in brackets"
        ))
    };
    let rows = rows.components().filter(|rows| rows.len() == dimension).ok_or_else(misshapen)?;
    let mut matrix = [[0.0; 3]; 3];
    for (row, written) in matrix.iter_mut().zip(rows) {
        written.components().filter(|row| row.len() == dimension).ok_or_else(misshapen)?;
        row[..dimension].copy_from_slice(&written.reals("matrix")?);
    }
    Ok(AffineMap { matrix, shift: shift(record, dimension)? })
}

pub fn method(value: &Value) -> Result<Method, Diagnostic> {
    let methods = [
        ("Conforming", Method::Conforming),
        ("Prefractal", Method::Prefractal),
        ("BoundingBox", Method::BoundingBox),
    ];
    value.keyword("method", &methods)
}

/// The mesh of one value of `level` or `h`, as `field` says.
pub fn resolution(field: &str, value: &Value) -> Result<Resolution, Diagnostic> {
    Ok(match field {
        "level" => Resolution::Level(sweep::whole(value, field, MAX_LEVEL)? as u32),
        _ => Resolution::Width(value.positive(field)?),
    })
}

/// The meshes of `level: …` or `h: …`, as `field` says: one value, a list or a range.
pub fn resolutions(field: &str, value: &Value) -> Result<Vec<Resolution>, Diagnostic> {
    sweep::expand(value)?.iter().map(|value| resolution(field, value)).collect()
}
