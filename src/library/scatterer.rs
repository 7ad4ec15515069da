//! Scatterers from text, from maps and from other scatterers.

use std::fmt;
use std::sync::Arc;

use num_complex::Complex64;

use super::field_value::FieldValue;
use super::map::Map;
use crate::error::Error;
use crate::experiment::read_shape;
use crate::numerics::geometry::{Geometry, Ifs};
use crate::numerics::statement::{Material, NamedScatterer, PartFilling, PlacedParts};

/// A shape in the plane or in space: a tile, a ball, a mesh, or several together. Clones are cheap.
#[derive(Clone)]
pub struct Scatterer {
    pub(crate) shape: Arc<NamedScatterer>,
}

impl Scatterer {
    /// From a built-in tile's name, from a geometry written as in an experiment file, or from the
    /// path of a file that holds one. A shape's own file goes in a geometry: `Surface(file: "a.stl")`.
    ///
    /// ```
    /// # use fracscat::Scatterer;
    /// let pair = Scatterer::new("Union([Square, Placed(shape: Square, scale: 2, shift: (3, 0))])")?;
    /// assert!((pair.volume() - 5.0).abs() < 1e-9);
    /// # Ok::<(), fracscat::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the text is not a geometry, its maps do not make a tile, or its parts overlap.
    pub fn new(geometry: &str) -> Result<Self, Error> {
        Self::from_value(&FieldValue::text(geometry))
    }

    /// The same from a geometry that was built and not written, which may hold arrays.
    ///
    /// # Errors
    ///
    /// As for [`new`](Self::new).
    pub fn from_value(geometry: &FieldValue) -> Result<Self, Error> {
        Ok(Self { shape: read_shape(&geometry.0)? })
    }

    /// The tile that is the attractor of these maps. Their shifts say whether it is plane or solid.
    ///
    /// # Errors
    ///
    /// If the maps do not make a tile.
    pub fn from_maps(maps: &[Map]) -> Result<Self, Error> {
        let is_solid = maps.iter().find_map(|map| map.0.dimension()) == Some(3);
        let dimension = if is_solid { 3 } else { 2 };
        let maps = maps.iter().map(|map| map.within(dimension)).collect::<Result<_, _>>()?;
        Self::checked("Ifs", Geometry::from(Ifs { dimension, maps }).into())
    }

    /// This scatterer, moved by a map.
    ///
    /// # Errors
    ///
    /// If the map has another dimension, or its scale is not positive.
    pub fn placed(&self, map: &Map) -> Result<Self, Error> {
        let scale = map.0.scale;
        if scale <= 0.0 {
            return Err(Error::invalid(format!("`scale` must be positive, but it is {scale}")));
        }
        Self::checked("Placed", self.shape.parts().placed(&map.within(self.dimension())?))
    }

    /// Several scatterers as one. They may touch.
    ///
    /// ```
    /// # use fracscat::{Map, Scatterer};
    /// let flake = Scatterer::new("Koch")?;
    /// let small = flake.placed(&Map::new(0.5).turn(10.0).shift(&[2.0, 0.0]))?.with_contrast(3.0);
    /// let pair = Scatterer::union([&flake, &small])?;
    /// assert!((pair.volume() / flake.volume() - 1.25).abs() < 1e-9);
    /// # Ok::<(), fracscat::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If there are none, they overlap, or some are plane and some solid.
    pub fn union<'a>(parts: impl IntoIterator<Item = &'a Self>) -> Result<Self, Error> {
        let mut union = PlacedParts::none();
        for part in parts {
            union.join(part.shape.parts()).map_err(Error::invalid)?;
        }
        Self::checked("Union", union)
    }

    /// This scatterer with an m of its own, which it keeps in any union and any problem. Parts
    /// that have one already keep theirs.
    #[must_use]
    pub fn with_contrast(&self, m: impl Into<Complex64>) -> Self {
        self.filled(&of_contrast(m.into()))
    }

    /// Likewise, with a relative density of its own.
    #[must_use]
    pub fn with_relative_density(&self, density: f64) -> Self {
        let density = Some(Complex64::from(density).into());
        self.filled(&PartFilling { density, ..Default::default() })
    }

    fn filled(&self, filling: &PartFilling) -> Self {
        let shape = NamedScatterer {
            name: self.shape.name.clone(),
            scatterer: self.shape.scatterer.clone(),
            fillings: self.shape.parts().filled(filling).fillings,
        };
        Self { shape: Arc::new(shape) }
    }

    pub(super) fn checked(name: &str, parts: PlacedParts) -> Result<Self, Error> {
        Ok(Self { shape: Arc::new(NamedScatterer::new(name, parts)?) })
    }

    /// What tables and messages call it.
    pub fn name(&self) -> &str {
        &self.shape.name
    }

    /// 2 or 3: the number of coordinates of every point and direction used with it.
    pub fn dimension(&self) -> usize {
        self.shape.scatterer.dimension()
    }

    /// Its area in the plane, or its volume in space. A part whose own m is 0 is a hole, and does
    /// not count.
    pub fn volume(&self) -> f64 {
        self.shape.bulk(&Default::default(), 1.0).volume
    }

    /// The greatest distance between two of its points.
    pub fn diameter(&self) -> f64 {
        self.shape.scatterer.diameter()
    }
}

pub(super) fn of_contrast(m: Complex64) -> PartFilling {
    PartFilling { material: Some(Material::contrast(m)), ..Default::default() }
}

impl fmt::Debug for Scatterer {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_tuple("Scatterer").field(&self.shape.name).finish()
    }
}
