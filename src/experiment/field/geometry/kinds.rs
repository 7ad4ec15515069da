//! The ways to write a geometry. Each has a function, and a line in [`KINDS`].

use serde::Deserialize;

use super::bodies::{self, COMMON_FIELDS, one_length};
use super::filling::{FILLING_FIELDS, filling};
use super::maps::{WrittenMap, similarity, tile};
use super::voxels::read_voxels;
use crate::files::Files;
use crate::numerics::geometry::{Geometry, TILE_NAMES, hexagon, named_tile};
use crate::numerics::statement::PlacedParts;
use crate::syntax::limits::{MAX_ITEMS, MAX_PARTS, grouped};
use crate::syntax::{
    Coordinates, Diagnostic, Kind, Name, Spanned, Value, choose, same_name, sweep, usage_of_file,
};

type ReadParts = fn(&Value, &Files) -> Result<PlacedParts, Diagnostic>;

/// Besides the built-in tiles.
const KINDS: &[(&str, ReadParts)] = &[
    ("Ifs", |value, _| read_ifs(value)),
    ("Union", |value, files| read_parts(value, "Union", PlacedParts::join, files)),
    ("Overlay", |value, files| read_parts(value, "Overlay", PlacedParts::overlay, files)),
    ("Placed", read_placed),
    ("Box", |value, _| bodies::read_box(value)),
    ("Hexagon", |value, _| without_fields(value, "Hexagon", hexagon())),
    ("Prism", read_prism),
    ("Disc", |value, _| bodies::read_round(value, 2)),
    ("Ball", |value, _| bodies::read_round(value, 3)),
    ("Ellipsoid", |value, _| bodies::read_ellipsoid(value)),
    ("Polygon", bodies::read_polygon),
    ("FractalPolygon", bodies::read_fractal_polygon),
    ("Surface", bodies::read_surface),
    ("Voxels", read_voxels),
];

/// What else people call a kind.
const OTHER_NAMES: [(&str, &str); 5] = [
    ("Disk", "Disc"),
    ("Circle", "Disc"),
    ("Sphere", "Ball"),
    ("Ellipse", "Ellipsoid"),
    ("Spheroid", "Ellipsoid"),
];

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

pub fn read(value: &Value, files: &Files) -> Result<PlacedParts, Diagnostic> {
    let kind = kind_of(value)?;
    let parts = match KINDS.iter().find(|(name, _)| *name == kind) {
        Some((_, read)) => read(value, files)?,
        None => read_tile(value, kind)?,
    };
    name_of(value).map(|_| parts)
}

/// A geometry's `name`, or else that of its kind.
pub fn name_of(value: &Value) -> Result<String, Diagnostic> {
    match value.field("name").filter(|_| !is_plain_list(value)) {
        Some(name) => Ok(name.read::<Name>()?.0),
        None => kind_of(value).map(str::to_owned),
    }
}

pub fn kind_of(value: &Value) -> Result<&'static str, Diagnostic> {
    if let Kind::Record(None, _) = value.kind {
        return Ok(if value.mentions("maps") { "Ifs" } else { "Placed" });
    }
    let wanted = || value.mismatch("a tile's name, `Ifs(…)` or `Union(…)`");
    let (written, span) = value.name().ok_or_else(wanted)?;
    if let Some(usage) = usage_of_file(written) {
        return Err(span.error(usage));
    }
    if let Some((_, kind)) = OTHER_NAMES.iter().find(|(other, _)| same_name(written, other)) {
        return Err(span.error(format!("this geometry is called `{kind}`")));
    }
    let names: Vec<_> = TILE_NAMES.into_iter().chain(KINDS.iter().map(|kind| kind.0)).collect();
    let chosen = tile_name(written).map_or_else(|| choose("geometry", written, &names), Ok);
    chosen.map_err(|cause| span.error(cause))
}

fn read_tile(value: &Value, name: &str) -> Result<PlacedParts, Diagnostic> {
    let tile = named_tile(name).ok_or_else(|| value.mismatch("a tile's name"))?;
    without_fields(value, name, tile.into())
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

/// `Union([a, b])` or `Union(a, b)`, and not `Union(parts: [a, b])`. Likewise for `Overlay`.
pub fn is_plain_list(value: &Value) -> bool {
    (value.is("Union") || value.is("Overlay"))
        && matches!(value.kind, Kind::Tuple(..))
        && !value.mentions("parts")
}

/// A `Union` or an `Overlay`, as `kind` says, to which `add` adds each part.
fn read_parts(
    value: &Value,
    kind: &str,
    add: fn(&mut PlacedParts, PlacedParts) -> Result<(), &'static str>,
    files: &Files,
) -> Result<PlacedParts, Diagnostic> {
    #[derive(Deserialize)]
    enum WrittenParts {
        Union { parts: Value },
        Overlay { parts: Value },
    }
    let lists = match &value.kind {
        Kind::Tuple(_, lists) if is_plain_list(value) => lists.to_vec(),
        _ => match value.read_except(COMMON_FIELDS)? {
            WrittenParts::Union { parts } | WrittenParts::Overlay { parts } => vec![parts],
        },
    };
    let items: Vec<_> = lists.iter().map(sweep::items).collect::<Result<_, _>>()?;
    let kind = kind.to_lowercase();
    let mut whole = PlacedParts::none();
    for (index, item) in items.into_iter().flatten().enumerate() {
        if index == MAX_ITEMS {
            return Err(item.error(format!("the {kind} is over the limit of {MAX_ITEMS} parts")));
        }
        add(&mut whole, read(item, files)?).map_err(|cause| item.error(cause))?;
        if whole.fillings.len() > MAX_PARTS {
            let limit = grouped(MAX_PARTS as f64);
            return Err(item.error(format!("the {kind} is over the limit of {limit} tiles")));
        }
    }
    Ok(whole)
}

fn read_placed(value: &Value, files: &Files) -> Result<PlacedParts, Diagnostic> {
    #[derive(Deserialize)]
    struct Placed {
        shape: Value,
        scale: Option<Value>,
        degrees: Option<f64>,
        axis: Option<Coordinates>,
        reflect: Option<bool>,
        shift: Option<Coordinates>,
    }
    let Placed { shape, scale, degrees, axis, reflect, shift } =
        value.read_except(FILLING_FIELDS)?;
    let parts = read(&shape, files)?;
    let dimension = parts.dimension().unwrap_or(2);
    let scale = scale.as_ref().map_or(Ok(1.0), one_length)?;
    let map = similarity(scale, degrees, axis, reflect, shift, dimension)?;
    Ok(parts.placed(&map).filled(&filling(value, dimension, files)?))
}

fn read_prism(value: &Value, files: &Files) -> Result<PlacedParts, Diagnostic> {
    #[derive(Deserialize)]
    #[serde(rename = "Prism")]
    struct WrittenPrism {
        base: Value,
        height: Value,
    }
    let WrittenPrism { base, height } = value.read_except(COMMON_FIELDS)?;
    let height = one_length(&height)?;
    read(&base, files)?.prism(height).map_err(|error| value.error(error))
}
