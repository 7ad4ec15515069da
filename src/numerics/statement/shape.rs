//! Scatterers as they are put together: from maps, placed parts and unions.

use super::material::{Material, Property};
use super::vector::StatedVector;
use crate::numerics::error::Error;
use crate::numerics::geometry::{
    AffineMap, Body, BodyError, Geometry, GeometryError, Labels, check_semi_axes, prism,
};
use crate::numerics::physics::{VoxelQuantity, VoxelValues};
use crate::numerics::scatterer::{Bulk, CheckedScatterer};

/// A checked scatterer, with what its parts are made of.
#[derive(Debug)]
pub struct NamedScatterer {
    /// What tables and messages call it.
    pub name: String,
    pub scatterer: CheckedScatterer,
    /// One for each part.
    pub fillings: Vec<PartFilling>,
}

impl NamedScatterer {
    pub fn new(name: &str, parts: PlacedParts) -> Result<Self, Error> {
        let scatterer = CheckedScatterer::new(&parts.geometry)?;
        Ok(Self { name: name.to_owned(), scatterer, fillings: parts.fillings })
    }

    /// Without the parts that are made of the medium outside. They take what they lack from `shared`.
    pub fn bulk(&self, shared: &PartFilling, medium_index: f64) -> Bulk {
        self.scatterer.bulk(|part| {
            let PartFilling { material, density, .. } = &self.fillings[part];
            let material = material.as_ref().or(shared.material.as_ref());
            material.is_some_and(|material| material.is_medium(medium_index))
                && density.as_ref().or(shared.density.as_ref()).is_none_or(Property::is_one)
        })
    }

    pub fn parts(&self) -> PlacedParts {
        PlacedParts { geometry: self.scatterer.geometry().clone(), fillings: self.fillings.clone() }
    }
}

/// A part's own material and density. What it lacks comes from the statement.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct PartFilling {
    pub material: Option<Material>,
    pub density: Option<Property>,
    /// Its number, if it is one of several materials of voxels for which no contrasts are listed.
    /// Such a shape can be measured and drawn, but a study must not give them all its one m.
    pub unlisted: Option<u16>,
}

impl PartFilling {
    /// With these values for its material, or for its density.
    pub fn with_values(self, values: VoxelValues) -> Self {
        match values.quantity {
            VoxelQuantity::RelativeDensity => Self { density: Some(values.into()), ..self },
            _ => Self { material: Some(Material::voxelwise(values)), ..self },
        }
    }

    /// Values that belong to voxels move with them. A formula stays in the world's coordinates.
    fn place(&mut self, map: &AffineMap) {
        self.material.iter_mut().for_each(|material| material.place(map));
        self.density.iter_mut().for_each(|density| density.place(map));
    }

    /// Refuses materials of voxels that have no contrast.
    pub fn check_listed(fillings: &[Self]) -> Result<(), String> {
        match fillings.iter().any(|part| part.unlisted.is_some() && part.material.is_none()) {
            true => Err(format!("the voxels have several materials, but no contrasts; {ONE_EACH}")),
            false => Ok(()),
        }
    }
}

const ONE_EACH: &str = "give one for each, as in `Voxels(…, m: [0.5, 2])` or `index: [1.31, 1.55]`, \
                        with `None` for one that the study gives";

/// Parts and their fillings, not yet checked for overlaps.
#[derive(Clone, Debug)]
pub struct PlacedParts {
    pub geometry: Geometry,
    pub fillings: Vec<PartFilling>,
}

impl From<Geometry> for PlacedParts {
    fn from(geometry: Geometry) -> Self {
        Self { fillings: vec![PartFilling::default(); geometry.parts.len()], geometry }
    }
}

impl PlacedParts {
    /// With two semi-axes or three.
    pub fn ellipsoid(semi_axes: &[f64]) -> Result<Self, BodyError> {
        check_semi_axes(semi_axes)?;
        Ok(Geometry::from(Body::Ellipsoid(semi_axes.to_vec())).into())
    }

    /// A part for each material, where the array has it. The `listed` fillings go with them in order,
    /// or by their numbers if some are not used. One material needs none.
    ///
    /// What is not listed may be in `voxelwise`. If all of it is, the voxels are one part.
    pub fn voxels(
        labels: &Labels,
        spacing: f64,
        listed: &[PartFilling],
        voxelwise: &PartFilling,
    ) -> Result<Self, String> {
        let count = labels.used.len();
        let is_one_part = listed.is_empty()
            && (*voxelwise != PartFilling::default() || count > Labels::MOST_PARTS);
        let bodies =
            if is_one_part { labels.whole().map(std::slice::from_ref) } else { labels.parts() };
        let mut parts = Self::none();
        for (&number, voxels) in labels.used.iter().zip(bodies.map_err(|error| error.to_string())?)
        {
            let filling = match (listed.len(), labels.place_in_list(number, listed.len())) {
                (0, _) => {
                    PartFilling { unlisted: (count > 1).then_some(number), ..Default::default() }
                }
                (_, Some(place)) => listed[place].clone(),
                (given, None) => {
                    return Err(format!(
                        "the number of materials in the voxels is {count}, but that of contrasts \
                         is {given}; {ONE_EACH}"
                    ));
                }
            };
            let voxels = voxels.with_spacing(spacing).map_err(|error| error.to_string())?;
            let geometry = Body::Voxels(voxels.into()).into();
            parts.join(Self { geometry, fillings: vec![filling] })?;
        }
        let mut voxelwise = voxelwise.clone();
        voxelwise.place(&AffineMap::scaling(labels.dimension(), spacing, [0.0; 3]));
        let centre = labels.centre().map(|x| spacing * x);
        Ok(parts.filled(&voxelwise).placed(&AffineMap::scaling(labels.dimension(), 1.0, centre)))
    }

    /// Drawn out along z, about z = 0.
    pub fn prism(&self, height: f64) -> Result<Self, GeometryError> {
        let geometry = prism(&self.geometry, height)?;
        // The parts that stand on one part of the base come together, and are made of what it is.
        let count = geometry.parts.len();
        let filling = |part: usize| self.fillings[part * self.fillings.len() / count].clone();
        Ok(Self { geometry, fillings: (0..count).map(filling).collect() })
    }

    pub fn none() -> Self {
        Geometry { parts: Vec::new() }.into()
    }

    pub fn dimension(&self) -> Option<usize> {
        self.geometry.parts.first().map(|part| part.body.dimension())
    }

    pub fn placed(mut self, map: &AffineMap) -> Self {
        self.fillings.iter_mut().for_each(|filling| filling.place(map));
        Self { geometry: self.geometry.placed(map), ..self }
    }

    /// Gives each part what it lacks of `filling`.
    pub fn filled(mut self, filling: &PartFilling) -> Self {
        for part in &mut self.fillings {
            part.material = part.material.take().or_else(|| filling.material.clone());
            part.density = part.density.take().or_else(|| filling.density.clone());
        }
        self
    }

    pub fn join(&mut self, other: Self) -> Result<(), &'static str> {
        if self.dimension().is_some_and(|dimension| Some(dimension) != other.dimension()) {
            return Err("a union cannot mix plane and solid shapes");
        }
        self.geometry.parts.extend(other.geometry.parts);
        self.fillings.extend(other.fillings);
        Ok(())
    }

    /// Adds parts that cover those before them, wherever they overlap.
    pub fn overlay(&mut self, mut other: Self) -> Result<(), &'static str> {
        if let Some(first) = other.geometry.parts.first_mut() {
            first.starts_layer = !self.geometry.parts.is_empty();
        }
        self.join(other).map_err(|_| "an overlay cannot mix plane and solid shapes")
    }
}

/// A similarity that reflects y, turns about the origin, scales, then shifts.
#[derive(Clone, Debug, PartialEq)]
pub struct StatedMap {
    pub scale: f64,
    /// Anticlockwise, or by the right-hand rule about the axis.
    pub degrees: f64,
    /// In space; +z if there is none.
    pub axis: Option<Vec<f64>>,
    pub reflect: bool,
    pub shift: Option<Vec<f64>>,
}

impl StatedMap {
    pub fn scaling(scale: f64) -> Self {
        Self { scale, degrees: 0.0, axis: None, reflect: false, shift: None }
    }

    /// The dimension that its vectors have, if it has any.
    pub fn dimension(&self) -> Option<usize> {
        self.axis.as_ref().or(self.shift.as_ref()).map(Vec::len)
    }

    /// The map in the given dimension, or the name of the field at fault and the cause.
    pub fn within(&self, dimension: usize) -> Result<AffineMap, (&'static str, String)> {
        for (name, number) in [("scale", self.scale), ("degrees", self.degrees)] {
            if !number.is_finite() {
                return Err((name, format!("`{name}` is not finite")));
            }
        }
        let shift = self.shift.as_ref().map_or(Ok([0.0; 3]), |shift| {
            StatedVector::new("shift", shift).and_then(|shift| shift.within(dimension))
        });
        let [x, y, z] = shift.map_err(|cause| ("shift", cause))?;
        if dimension == 2 {
            if self.axis.is_some() {
                return Err(("axis", "a plane shape has no `axis`; it turns anticlockwise".into()));
            }
            return Ok(AffineMap::plane(self.scale, self.degrees, self.reflect, [x, y]));
        }
        let axis = self.axis.as_ref().map_or(Ok([0.0, 0.0, 1.0]), |axis| {
            let axis = StatedVector::new("axis", axis)?;
            axis.normalised()?.within(3).map(|_| axis.point)
        });
        let axis = axis.map_err(|cause| ("axis", cause))?;
        let mut map = AffineMap::space(self.scale, self.degrees, axis, [x, y, z]);
        if self.reflect {
            map.matrix.iter_mut().for_each(|row| row[1] = 0.0 - row[1]);
        }
        Ok(map)
    }
}
