//! The similarities that place scatterers, and that tiles are made of.

use crate::error::Error;
use crate::numerics::geometry::AffineMap;
use crate::numerics::statement::StatedMap;

/// A similarity of the plane or of space. It reflects y, turns about the origin, scales, then
/// shifts, whatever the order in which it is built. It is checked where it is used.
///
/// ```
/// # use fracscat::{Map, Scatterer};
/// let half = Map::new(0.5f64.sqrt()).turn(45.0);
/// let twindragon = Scatterer::from_maps(&[half.clone(), half.shift(&[1.0, 0.0])])?;
/// assert!((twindragon.volume() - 2.0).abs() < 1e-9);
/// # Ok::<(), fracscat::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct Map(pub(super) StatedMap);

impl Map {
    /// The map that multiplies lengths by `scale`.
    pub fn new(scale: f64) -> Self {
        Self(StatedMap::scaling(scale))
    }

    /// Turns anticlockwise in the plane, or about +z in space.
    pub fn turn(self, degrees: f64) -> Self {
        Self(StatedMap { degrees, axis: None, ..self.0 })
    }

    /// Turns about an axis in space, by the right-hand rule.
    pub fn turn_about(self, axis: [f64; 3], degrees: f64) -> Self {
        Self(StatedMap { degrees, axis: Some(axis.into()), ..self.0 })
    }

    /// Changes the sign of y.
    pub fn reflect(self) -> Self {
        Self(StatedMap { reflect: true, ..self.0 })
    }

    /// Adds a vector of 2 or 3 coordinates.
    pub fn shift(self, by: &[f64]) -> Self {
        Self(StatedMap { shift: Some(by.into()), ..self.0 })
    }

    pub(super) fn within(&self, dimension: usize) -> Result<AffineMap, Error> {
        let refuse = |(field, cause)| Error::invalid(format!("a map's {field}: {cause}"));
        self.0.within(dimension).map_err(refuse)
    }
}
