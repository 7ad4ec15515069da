//! The ways to write a geometry. Each has a function, and a line in [`KINDS`].

use serde::Deserialize;

use super::maps::{WrittenMap, similarity, tile};
use crate::numerics::geometry::{Geometry, TILE_NAMES, cuboid, hexagon, named_tile, prism};
use crate::numerics::statement::{Material, PartFilling, PlacedParts, Property};
use crate::syntax::limits::{MAX_ITEMS, MAX_PARTS, grouped};
use crate::syntax::{
    ComplexFormula, Coordinates, Diagnostic, Kind, Name, Positive, Spanned, Value, at_most_one,
    choose, same_name, sweep, vectors,
};

type ReadParts = fn(&Value) -> Result<PlacedParts, Diagnostic>;

/// Besides the built-in tiles.
const KINDS: &[(&str, ReadParts)] = &[
    ("Ifs", read_ifs),
    ("Union", read_union),
    ("Placed", read_placed),
    ("Box", read_box),
    ("Hexagon", read_hexagon),
    ("Prism", read_prism),
];

/// The fields that every kind has.
const COMMON_FIELDS: &[&str] = &["name"];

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

/// The name of the built-in tile that `written` means.
pub fn tile_name(written: &str) -> Option<&'static str> {
    let mut names = TILE_NAMES.iter().map(|name| (*name, *name)).chain(LONG_NAMES);
    names.find(|(name, _)| same_name(written, name)).map(|(_, tile)| tile)
}

/// A geometry's `name`, or else that of its kind, and its parts.
pub fn read(value: &Value) -> Result<(String, PlacedParts), Diagnostic> {
    let kind = kind_of(value)?;
    let parts = match KINDS.iter().find(|(name, _)| *name == kind) {
        Some((_, read)) => read(value)?,
        None => read_tile(value, kind)?,
    };
    let own_name = value.field("name").filter(|_| !is_plain_union(value));
    let name = own_name.map_or(Ok(Name(kind.to_owned())), Value::read)?;
    Ok((name.0, parts))
}

fn kind_of(value: &Value) -> Result<&'static str, Diagnostic> {
    if let Kind::Record(None, _) = value.kind {
        return Ok(if value.mentions("maps") { "Ifs" } else { "Placed" });
    }
    let wanted = || value.mismatch("a tile's name, `Ifs(…)` or `Union(…)`");
    let (written, span) = value.name().ok_or_else(wanted)?;
    let names: Vec<_> = TILE_NAMES.into_iter().chain(KINDS.iter().map(|kind| kind.0)).collect();
    let chosen = tile_name(written).map_or_else(|| choose("geometry", written, &names), Ok);
    chosen.map_err(|cause| span.error(cause))
}

fn read_tile(value: &Value, name: &str) -> Result<PlacedParts, Diagnostic> {
    let tile = named_tile(name).ok_or_else(|| value.mismatch("a tile's name"))?;
    without_fields(value, name, tile.into())
}

fn read_hexagon(value: &Value) -> Result<PlacedParts, Diagnostic> {
    without_fields(value, "Hexagon", hexagon())
}

fn without_fields(
    value: &Value,
    name: &str,
    geometry: Geometry,
) -> Result<PlacedParts, Diagnostic> {
    match &value.kind {
        Kind::Text(_) => Ok(geometry.into()),
        Kind::Record(_, fields) if fields.is_empty() => Ok(geometry.into()),
        _ => Err(value.error(format!(
            "`{name}` has no fields; write `Placed(shape: {name}, scale: 2)` to move or scale it"
        ))),
    }
}

fn read_ifs(value: &Value) -> Result<PlacedParts, Diagnostic> {
    #[derive(Deserialize)]
    #[serde(rename = "Ifs")]
    struct WrittenIfs {
        maps: Value,
    }
    let WrittenIfs { maps } = value.read_except(COMMON_FIELDS)?;
    let maps: Vec<Spanned<WrittenMap>> =
        sweep::items(&maps)?.iter().map(Value::read).collect::<Result<_, _>>()?;
    Ok(Geometry::from(tile(&maps)?).into())
}

/// `Union([a, b])` or `Union(a, b)`, and not `Union(parts: [a, b])`.
fn is_plain_union(value: &Value) -> bool {
    value.is("Union") && matches!(value.kind, Kind::Tuple(..)) && !value.mentions("parts")
}

fn read_union(value: &Value) -> Result<PlacedParts, Diagnostic> {
    #[derive(Deserialize)]
    #[serde(rename = "Union")]
    struct WrittenUnion {
        parts: Value,
    }
    let lists = match &value.kind {
        Kind::Tuple(_, lists) if is_plain_union(value) => lists.to_vec(),
        _ => vec![value.read_except::<WrittenUnion>(COMMON_FIELDS)?.parts],
    };
    let items: Vec<_> = lists.iter().map(sweep::items).collect::<Result<_, _>>()?;
    let mut union = PlacedParts::none();
    for (index, item) in items.into_iter().flatten().enumerate() {
        if index == MAX_ITEMS {
            return Err(item.error(format!("the union is over the limit of {MAX_ITEMS} parts")));
        }
        union.join(read(item)?.1).map_err(|cause| item.error(cause))?;
        if union.fillings.len() > MAX_PARTS {
            let limit = grouped(MAX_PARTS as f64);
            return Err(item.error(format!("the union is over the limit of {limit} tiles")));
        }
    }
    Ok(union)
}

#[derive(Deserialize)]
#[serde(rename = "Placed")]
struct WrittenPlacement {
    shape: Value,
    scale: Option<Positive>,
    degrees: Option<f64>,
    axis: Option<Coordinates>,
    reflect: Option<bool>,
    shift: Option<Coordinates>,
    m: Option<Value>,
    index: Option<Value>,
    relative_speed: Option<Value>,
    relative_density: Option<Value>,
}

fn read_placed(value: &Value) -> Result<PlacedParts, Diagnostic> {
    let written: WrittenPlacement = value.read_except(COMMON_FIELDS)?;
    let (_, parts) = read(&written.shape)?;
    let dimension = parts.dimension().unwrap_or(2);
    let WrittenPlacement { degrees, axis, reflect, shift, .. } = written;
    let scale = written.scale.map_or(1.0, |scale| scale.0);
    let map = similarity(scale, degrees, axis, reflect, shift, dimension)?;
    Ok(parts.placed(&map).filled(&written.filling(dimension)?))
}

impl WrittenPlacement {
    fn filling(&self, dimension: usize) -> Result<PartFilling, Diagnostic> {
        at_most_one(&[&self.m, &self.index, &self.relative_speed])?;
        let mut filling = PartFilling::default();
        let materials: [(_, fn(_) -> Material); 3] = [
            (&self.m, Material::contrast),
            (&self.index, Material::index),
            (&self.relative_speed, |speed| Material::relative_speed(&speed)),
        ];
        for (value, material) in materials {
            let Some(value) = value else { continue };
            let material = material(one_value(value)?.0);
            let checked = material.contrast_in(1.0).and_then(|m| m.check_dimension(dimension));
            filling.material =
                Some(checked.map(|()| material).map_err(|cause| value.error(cause))?);
        }
        if let Some(value) = &self.relative_density {
            let density = Property::from(one_value(value)?.0);
            let checked = density.check_as_density().and(density.check_dimension(dimension));
            filling.density = Some(checked.map(|()| density).map_err(|cause| value.error(cause))?);
        }
        Ok(filling)
    }
}

fn one_value(value: &Value) -> Result<ComplexFormula, Diagnostic> {
    match value.items() {
        [only] => only.read(),
        _ => Err(value.error(format!(
            "a part has one `{}`, with a complex one as `(re, im)`; \
             to sweep it, leave it out here and list its values in the study",
            value.field_name()
        ))),
    }
}

const NOT_SWEPT_HERE: &str =
    "a part of another geometry takes one value here; to sweep it, list the whole geometries";

fn read_box(value: &Value) -> Result<PlacedParts, Diagnostic> {
    #[derive(Deserialize)]
    #[serde(rename = "Box")]
    struct WrittenBox {
        size: Value,
    }
    let WrittenBox { size } = value.read_except(COMMON_FIELDS)?;
    let [size] = vectors(&size)? else { return Err(size.error(NOT_SWEPT_HERE)) };
    let sides = size.read::<Coordinates>()?.components();
    Ok(cuboid(&sides).map_err(|error| size.error(error))?.into())
}

fn read_prism(value: &Value) -> Result<PlacedParts, Diagnostic> {
    #[derive(Deserialize)]
    #[serde(rename = "Prism")]
    struct WrittenPrism {
        base: Value,
        height: Value,
    }
    let WrittenPrism { base, height } = value.read_except(COMMON_FIELDS)?;
    let [only] = &sweep::expand(&height)?[..] else { return Err(height.error(NOT_SWEPT_HERE)) };
    let (_, base) = read(&base)?;
    let geometry = prism(&base.geometry, only.read::<Positive>()?.0);
    let geometry = geometry.map_err(|error| value.error(error))?;
    // The parts that stand on one part of the base come together, and are made of what it is.
    let count = geometry.parts.len();
    let fillings = (0..count).map(|part| base.fillings[part * base.fillings.len() / count].clone());
    Ok(PlacedParts { geometry, fillings: fillings.collect() })
}
