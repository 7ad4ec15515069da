//! `geometry`: sweeps of its sizes, wherever in it they stand, and the columns that show them.

use super::definition::{Definition, Reading, Values};
use super::geometry::{Shapes, is_plain_list, kind_of, name_of};
use crate::numerics::formula::real_text;
use crate::numerics::statement::{PartFilling, Setting};
use crate::syntax::limits::MAX_ITEMS;
use crate::syntax::{Coordinates, Diagnostic, Kind, Value, sweep, vectors};

pub static GEOMETRY: Definition = Definition::new(
    "geometry",
    "A tile's name, a geometry written out, or a file that holds one",
    Setting::Geometry,
    Values::Several { count: |item| Ok(count(item)?.into()), read },
);
pub static FAMILY: Definition = Definition::inner(
    "family",
    "where",
    Setting::Geometry,
    Values::One(|value| Ok(Reading::inert(value.text()?))),
);
pub static RADIUS: Definition = size("radius", "Ball(…)");
pub static SEMI_AXIS_X: Definition = size("semi_axis_x", "Ellipsoid(semi_axes: …)");
pub static SEMI_AXIS_Y: Definition = size("semi_axis_y", "Ellipsoid(semi_axes: …)");
pub static SEMI_AXIS_Z: Definition = size("semi_axis_z", "Ellipsoid(semi_axes: …)");
pub static SIZE_X: Definition = size("size_x", "Box(size: …)");
pub static SIZE_Y: Definition = size("size_y", "Box(size: …)");
pub static SIZE_Z: Definition = size("size_z", "Box(size: …)");
pub static HEIGHT: Definition = size("height", "Prism(…)");
pub static SPACING: Definition = size("spacing", "Voxels(…)");
pub static SCALE: Definition = size("scale", "Placed(…)");

const fn size(name: &'static str, place: &'static str) -> Definition {
    Definition::inner(name, place, Setting::Geometry, Values::Real(|_, _| ()))
}

/// A field of a kind of geometry that may be a list.
struct Size {
    kind: &'static str,
    field: &'static str,
    /// One for a length, and three for a vector.
    columns: &'static [&'static str],
}

static SIZES: [Size; 7] = [
    Size { kind: "Disc", field: "radius", columns: &["radius"] },
    Size { kind: "Ball", field: "radius", columns: &["radius"] },
    Size {
        kind: "Ellipsoid",
        field: "semi_axes",
        columns: &["semi_axis_x", "semi_axis_y", "semi_axis_z"],
    },
    Size { kind: "Box", field: "size", columns: &["size_x", "size_y", "size_z"] },
    Size { kind: "Prism", field: "height", columns: &["height"] },
    Size { kind: "Voxels", field: "spacing", columns: &["spacing"] },
    Size { kind: "Placed", field: "scale", columns: &["scale"] },
];

impl Size {
    /// Each component of a vector may be a list too.
    fn count(&self, list: &Value) -> Result<f64, Diagnostic> {
        if self.columns.len() == 1 {
            return sweep::count(list);
        }
        let count = |vector: &Value| -> Result<f64, Diagnostic> {
            vector.components().unwrap_or_default().iter().map(sweep::count).product()
        };
        vectors(list)?.iter().map(count).sum()
    }

    fn values(&self, list: &Value) -> Result<Vec<Value>, Diagnostic> {
        if self.columns.len() == 1 {
            return sweep::expand(list);
        }
        let mut values = Vec::new();
        for vector in vectors(list)? {
            let components =
                vector.components().ok_or_else(|| vector.mismatch("numbers in brackets"))?;
            let lists: Vec<_> = components.iter().map(sweep::expand).collect::<Result<_, _>>()?;
            let tuple = |parts: Vec<Value>| vector.with_kind(Kind::Tuple(None, parts.into()));
            values.extend(sweep::product(&lists).map(tuple));
        }
        Ok(values)
    }

    /// One of its values as text, and as numbers.
    fn read(&self, value: &Value) -> Result<(String, Vec<f64>), Diagnostic> {
        match self.columns.len() {
            1 => value.read().map(|length| (real_text(length), vec![length])),
            _ => value.read().map(|vector: Coordinates| (vector.to_string(), vector.components())),
        }
    }
}

/// A geometry with each of its sizes replaced, from the outside in.
fn with_sizes(value: &Value, replace: &mut dyn FnMut(&'static Size, &Value) -> Value) -> Value {
    let mut each = |items: &[Value]| items.iter().map(|item| with_sizes(item, replace)).collect();
    match &value.kind {
        Kind::List(items) => return value.with_kind(Kind::List(each(items))),
        Kind::Tuple(name, items) if is_plain_list(value) => {
            return value.with_kind(Kind::Tuple(name.clone(), each(items)));
        }
        _ => {}
    }
    let mut value = value.clone();
    let size = kind_of(&value).ok().and_then(|kind| SIZES.iter().find(|size| size.kind == kind));
    if let Some((size, list)) = size.and_then(|size| Some((size, value.field(size.field)?))) {
        value = value.with_field(size.field, &replace(size, list));
    }
    for name in ["shape", "base", "parts"] {
        if let Some(inner) = value.field(name) {
            value = value.with_field(name, &with_sizes(inner, replace));
        }
    }
    value
}

fn sizes_in(geometry: &Value) -> Vec<(&'static Size, Value)> {
    let mut sizes = Vec::new();
    with_sizes(geometry, &mut |size, list| {
        sizes.push((size, list.clone()));
        list.clone()
    });
    sizes
}

/// The number of shapes that a geometry stands for.
fn count(geometry: &Value) -> Result<f64, Diagnostic> {
    sizes_in(geometry).iter().map(|(size, list)| size.count(list)).product()
}

/// Each of those shapes, named for the values that tell it from the others.
///
/// A size has a column if it is the first of its name that is swept, or else the only one. Shapes
/// that differ only in such sizes are one family, along which a chart can draw a curve.
fn read(geometry: &Value, shapes: &Shapes) -> Result<Vec<Reading>, Diagnostic> {
    if count(geometry)? > MAX_ITEMS as f64 {
        return Err(geometry.error(format!("this is over the limit of {MAX_ITEMS} geometries")));
    }
    let sizes = sizes_in(geometry);
    let lists: Vec<_> =
        sizes.iter().map(|(size, list)| size.values(list)).collect::<Result<_, _>>()?;
    let is_swept = |at: &usize| lists[*at].len() > 1;
    let shown = |size: &Size| {
        let namesakes: Vec<_> =
            (0..sizes.len()).filter(|&at| sizes[at].0.field == size.field).collect();
        namesakes.iter().copied().find(is_swept).or((namesakes.len() == 1).then(|| namesakes[0]))
    };
    let shown: Vec<usize> = SIZES.iter().filter_map(shown).collect();
    let swept: Vec<usize> = (0..sizes.len()).filter(is_swept).collect();
    let hidden: Vec<usize> = swept.iter().copied().filter(|at| !shown.contains(at)).collect();
    let name = name_of(geometry)?;

    let reading = |values: Vec<Value>| {
        let named = |which: &[usize]| {
            let part = |&at: &usize| {
                Ok(format!("{}: {}", sizes[at].0.field, sizes[at].0.read(&values[at])?.0))
            };
            let parts: Vec<_> = which.iter().map(part).collect::<Result<_, Diagnostic>>()?;
            let suffix = if parts.is_empty() { "" } else { &format!("({})", parts.join(", ")) };
            Ok::<_, Diagnostic>(format!("{name}{suffix}"))
        };
        let without = |blanks: &[usize]| {
            let value =
                |at: usize| if blanks.contains(&at) { None } else { Some(values[at].clone()) };
            let mut next = (0..values.len()).map(value);
            with_sizes(geometry, &mut |_, _| next.next().flatten().unwrap_or(Value::NONE))
        };
        let shape = shapes.shape(&without(&[]), Some(&named(&swept)?))?;
        PartFilling::check_listed(&shape.fillings).map_err(|cause| geometry.head().error(cause))?;
        let text = shape.name.clone();
        let mut reading =
            Reading::new(text, move |statement| statement.shape = Some(shape.clone()));
        if !shown.is_empty() {
            let family = shapes.family(&without(&shown), &named(&hidden)?);
            reading = reading.with_inner(FAMILY.name, family, geometry.span);
        }
        for at in (0..sizes.len()).filter(|at| shown.contains(at)) {
            let size = sizes[at].0;
            for (column, number) in size.columns.iter().zip(size.read(&values[at])?.1) {
                reading = reading.with_inner(column, number, values[at].span);
            }
        }
        Ok(reading)
    };
    sweep::product(&lists).map(reading).collect()
}
