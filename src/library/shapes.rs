//! Scatterers that are no tiles: round ones, and those from lists of numbers.

use std::sync::Arc;

use num_complex::Complex64;

use super::scatterer::{Scatterer, of_contrast};
use crate::error::Error;
use crate::numerics::geometry::{Body, FractalPolygon, Geometry, Labels, Polygon, Surface, cuboid};
use crate::numerics::statement::{PartFilling, PlacedParts};
use crate::numerics::{VoxelQuantity, VoxelValues};

impl Scatterer {
    /// A disc about the origin.
    ///
    /// # Errors
    ///
    /// If the radius is not positive.
    pub fn disc(radius: f64) -> Result<Self, Error> {
        Self::round("Disc", &[radius; 2])
    }

    /// A ball about the origin.
    ///
    /// # Errors
    ///
    /// If the radius is not positive.
    pub fn ball(radius: f64) -> Result<Self, Error> {
        Self::round("Ball", &[radius; 3])
    }

    /// An ellipse or an ellipsoid about the origin, with its axes along x, y and z.
    ///
    /// # Errors
    ///
    /// Unless there are two or three semi-axes, all positive.
    pub fn ellipsoid(semi_axes: &[f64]) -> Result<Self, Error> {
        Self::round("Ellipsoid", semi_axes)
    }

    /// A rectangle or a box about the origin, with its sides along x, y and z.
    ///
    /// # Errors
    ///
    /// Unless there are two or three sides, all positive.
    pub fn cuboid(sides: &[f64]) -> Result<Self, Error> {
        Self::checked("Box", cuboid(sides).map_err(Error::invalid)?.into())
    }

    fn round(name: &str, semi_axes: &[f64]) -> Result<Self, Error> {
        Self::checked(name, PlacedParts::ellipsoid(semi_axes).map_err(Error::invalid)?)
    }

    /// The polygon with these vertices, in either sense.
    ///
    /// # Errors
    ///
    /// If its edges cross, or it has no area.
    pub fn polygon(vertices: &[[f64; 2]]) -> Result<Self, Error> {
        let polygon = Polygon::new(vertices.to_vec()).map_err(Error::invalid)?;
        Self::checked("Polygon", Geometry::from(Body::Polygon(polygon.into())).into())
    }

    /// The limit of replacing each edge of a polygon by the `generator`, again and again. That is a
    /// chain from (0, 0) to (1, 0), whose +y is outwards.
    ///
    /// # Errors
    ///
    /// If the outline would cross itself, or has no limit.
    pub fn fractal_polygon(vertices: &[[f64; 2]], generator: &[[f64; 2]]) -> Result<Self, Error> {
        let fractal =
            FractalPolygon::new(vertices.to_vec(), generator.to_vec()).map_err(Error::invalid)?;
        Self::checked("FractalPolygon", Geometry::from(Body::from(Arc::new(fractal))).into())
    }

    /// The inside of a closed surface. Each face has the numbers of three vertices, counted from 0,
    /// in either sense. A shell within another is a cavity.
    ///
    /// # Errors
    ///
    /// If the surface is open, or crosses itself.
    pub fn surface(vertices: &[[f64; 3]], faces: &[[usize; 3]]) -> Result<Self, Error> {
        let narrow = |face: &[usize; 3]| face.map(|index| index.try_into().unwrap_or(u32::MAX));
        let surface = Surface::new(vertices.to_vec(), faces.iter().map(narrow).collect());
        let surface = surface.map_err(Error::invalid)?;
        Self::checked("Surface", Geometry::from(Body::Surface(surface.into())).into())
    }

    /// Squares or cubes of side `spacing`, in an array that is centred on the origin.
    ///
    /// `materials` is an array `[x][y]` or `[x][y][z]` of the given `size`, with the last index
    /// running fastest. It has 0 for an empty voxel, and otherwise a material's number. `contrasts`
    /// has each material's m; one material may leave its m to the problem.
    ///
    /// # Errors
    ///
    /// If the array is empty or not of that size, or the contrasts do not match its materials.
    pub fn voxels(
        size: &[usize],
        materials: &[u8],
        spacing: f64,
        contrasts: &[Complex64],
    ) -> Result<Self, Error> {
        let numbers: Vec<u16> = materials.iter().copied().map(u16::from).collect();
        let labels = Labels::new(size, &numbers).map_err(Error::invalid)?;
        let fillings: Vec<_> = contrasts.iter().copied().map(of_contrast).collect();
        let parts = PlacedParts::voxels(&labels, spacing, &fillings, &PartFilling::default())
            .map_err(Error::invalid)?;
        PartFilling::check_listed(&parts.fillings).map_err(Error::invalid)?;
        Self::checked("Voxels", parts)
    }

    /// The same with an m for each voxel, and for sound perhaps a relative density, in arrays of the
    /// given `size`. A voxel is empty where both are those of the surroundings, 0 and 1, or are NaN.
    ///
    /// # Errors
    ///
    /// If the arrays are empty or not of that size, or a value is not that of a passive material.
    pub fn voxel_values(
        size: &[usize],
        m: &[Complex64],
        relative_density: Option<&[f64]>,
        spacing: f64,
    ) -> Result<Self, Error> {
        let densities = relative_density.map(|all| Vec::from_iter(all.iter().map(Complex64::from)));
        let mut arrays = vec![(VoxelQuantity::Contrast, m)];
        arrays.extend(densities.as_deref().map(|all| (VoxelQuantity::RelativeDensity, all)));
        if arrays.iter().any(|(_, values)| values.len() != m.len()) {
            return Err(Error::invalid("`m` and `relative_density` must have the same length"));
        }
        let is_filled =
            |at: usize| arrays.iter().any(|(quantity, all)| !quantity.is_empty(all[at]));
        let numbers: Vec<u16> = (0..m.len()).map(|at| is_filled(at).into()).collect();
        let labels = Labels::new(size, &numbers).map_err(Error::invalid)?;
        let mut filling = PartFilling::default();
        for (quantity, all) in arrays {
            let values = VoxelValues::new(&labels, quantity, |position, _| all[position]);
            filling = filling.with_values(values.map_err(Error::invalid)?);
        }
        let parts = PlacedParts::voxels(&labels, spacing, &[], &filling).map_err(Error::invalid)?;
        Self::checked("Voxels", parts)
    }

    /// This plane shape, drawn out along z from −`height`/2 to `height`/2.
    ///
    /// # Errors
    ///
    /// If it is solid already, or the height is not positive.
    pub fn prism(&self, height: f64) -> Result<Self, Error> {
        Self::checked("Prism", self.shape.parts().prism(height).map_err(Error::invalid)?)
    }

    /// Like a [`union`](Self::union), but the parts may overlap. A later one covers an earlier one.
    ///
    /// # Errors
    ///
    /// If there are none, or some are plane and some solid.
    pub fn overlay<'a>(parts: impl IntoIterator<Item = &'a Self>) -> Result<Self, Error> {
        let mut overlay = PlacedParts::none();
        for part in parts {
            overlay.overlay(part.shape.parts()).map_err(Error::invalid)?;
        }
        Self::checked("Overlay", overlay)
    }
}
