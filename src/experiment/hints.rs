//! Warnings about what is allowed, but was probably not meant.

use std::f64::consts::{PI, TAU};

use crate::syntax::{Diagnostic, Kind, Value, same_name};

/// The fields that take an angle in degrees, wherever they stand.
const ANGLES: [&str; 3] = ["degrees", "polar", "azimuth"];
/// The relative error of a number typed to three digits, such as 1.57.
const TYPING_ERROR: f64 = 1e-3;
/// More would hide the other warnings.
const MOST_HINTS: usize = 5;

pub fn hints(root: &Value) -> Vec<Diagnostic> {
    let mut hints = Vec::new();
    collect(root, &mut hints);
    hints.truncate(MOST_HINTS);
    hints
}

fn collect(value: &Value, hints: &mut Vec<Diagnostic>) {
    match ANGLES.iter().find(|name| same_name(value.field_name(), name)) {
        Some(name) => hints.extend(radians_hint(name, value)),
        None => value.children().for_each(|child| collect(child, hints)),
    }
}

/// Angles look like radians if none is over 2π, and one is a simple fraction of π.
fn radians_hint(field: &str, list: &Value) -> Option<Diagnostic> {
    let ends = |item| match Value::field(item, "from").zip(item.field("to")) {
        Some((from, to)) => vec![from, to],
        None => vec![item],
    };
    let angles = list.items().iter().flat_map(ends).map(|value| Some((value, value.read().ok()?)));
    let angles: Vec<(&Value, f64)> = angles.collect::<Option<_>>()?;
    if angles.iter().any(|(_, angle)| angle.abs() > TAU * (1.0 + TYPING_ERROR)) {
        return None;
    }
    let (value, angle) = angles.into_iter().find(|(value, angle)| is_radians(value, *angle))?;
    Some(value.error(format!(
        "`{field}` is in degrees, so this is only {angle:.4}°; if it is in radians, write {}",
        (angle.to_degrees() * 10.0).round() / 10.0
    )))
}

fn is_radians(written: &Value, angle: f64) -> bool {
    let is_multiple = |unit: f64, slack: f64| {
        (angle / unit - (angle / unit).round()).abs() * unit <= slack * angle.abs()
    };
    match written.kind {
        // 5.5 is near 7π/4, but is surely meant as it stands.
        _ if is_multiple(0.1, f64::EPSILON.sqrt()) => false,
        // An expression such as "pi/7" is exact.
        Kind::Text(_) if (1..=36).any(|parts| is_multiple(PI / f64::from(parts), 1e-12)) => true,
        _ => [4.0, 6.0].iter().any(|parts| is_multiple(PI / parts, TYPING_ERROR)),
    }
}
