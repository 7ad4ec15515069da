//! The typed setters of a problem: one for each thing that a study's fields can say.

use std::path::Path;

use num_complex::Complex64;

use super::field_value::FieldValue;
use super::problem::Problem;
use crate::numerics::formula::Formula;
use crate::numerics::geometry::Method;
use crate::numerics::statement::{
    BeamProfile, Fineness, Illumination, IncidentDirection, LengthUnit, Material, QuadratureRule,
    Setting, StatedPolarisation, WaveKind, Wavenumber,
};
use crate::numerics::{Accuracy, Closure, PreconditionerChoice};

/// Where the electric field of a plane wave of light points.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum ElectricField {
    /// For a plane shape: along z. This is the scalar problem for E_z.
    AlongAxis,
    /// For a plane shape: in its plane. The field that is reported is H_z.
    InPlane,
    /// In space: along this vector, which is across the direction and has any length but zero.
    Linear([f64; 3]),
    /// In space: a complex vector across the direction, such as (1, i, 0) for circular light.
    Elliptical([Complex64; 3]),
    /// In space: horizontal, where z is up.
    H,
    /// In space: across H and the direction.
    V,
    /// Nowhere in particular: intensities are averaged over two crossed waves.
    Unpolarised,
}

/// What the elements of a mesh are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum MeshMethod {
    /// Small copies of the tile.
    Conforming,
    /// Squares or cubes, with exact integrals over what the scatterer fills of each.
    Immersed,
    /// The same, with smaller cells round the parts that are small beside the whole.
    Nested,
    /// Triangles that fill a prefractal of the Koch Snowflake.
    Prefractal,
    /// Squares or cubes, each weighted by the part of it that is filled.
    BoundingBox,
}

/// The wavenumber, and the surroundings.
impl Problem {
    /// 2π/k; with a [`medium_index`](Self::medium_index), the wavelength in vacuum.
    pub fn wavelength(self, length: f64) -> Self {
        self.with_wavenumber(Wavenumber::Wavelength(length))
    }

    /// k times the radius of the disc or ball of the scatterer's volume.
    pub fn size_parameter(self, size: f64) -> Self {
        self.with_wavenumber(Wavenumber::SizeParameter(size))
    }

    /// k = 2π `frequency` / `wave_speed`, for the speed outside the scatterer.
    pub fn frequency(mut self, frequency: f64, wave_speed: f64) -> Self {
        self.give("wave_speed", Setting::WaveSpeed).wave_speed = Some(wave_speed);
        self.with_wavenumber(Wavenumber::Frequency(frequency))
    }

    /// The real refractive index outside the scatterer; 1 by default.
    pub fn medium_index(mut self, index: f64) -> Self {
        self.give("medium_index", Setting::MediumIndex).medium_index = index;
        self
    }

    /// What the lengths are in. A table of the index needs it, and a target strength depends on it.
    pub fn length_unit(mut self, unit: LengthUnit) -> Self {
        self.give("length_unit", Setting::LengthUnit).length_unit = Some(unit);
        self
    }
}

/// The material, for the parts of the scatterer that have none of their own.
impl Problem {
    /// A constant m, real or complex. Time goes as e^{−iωt}, so Im m ≥ 0 absorbs.
    pub fn contrast(self, m: impl Into<Complex64>) -> Self {
        self.with_material(Material::contrast(m.into()))
    }

    /// An m that depends on position. The function is given 2 or 3 coordinates, from many threads.
    ///
    /// ```
    /// # use fracscat::{Problem, Scatterer};
    /// let lens = Problem::new(&Scatterer::new("Square")?, 5.0)
    ///     .contrast_function(|x| (-20.0 * (x[0] * x[0] + x[1] * x[1])).exp())
    ///     .level(2);
    /// assert_eq!(lens.solve()?.unknowns(), 16);
    /// # Ok::<(), fracscat::Error>(())
    /// ```
    pub fn contrast_function<M: Into<Complex64>>(
        self,
        m: impl Fn(&[f64]) -> M + Send + Sync + 'static,
    ) -> Self {
        let dimension = self.dimension();
        let closure = Closure::new(move |point| m(&point[..dimension]).into());
        self.with_material(Material::contrast(closure))
    }

    /// The refractive index: m = (`index` / medium index)² − 1.
    pub fn index(self, index: impl Into<Complex64>) -> Self {
        self.with_material(Material::index(index.into().into()))
    }

    /// The refractive index at the problem's wavelength, from a table in a file.
    pub fn index_table(self, file: impl AsRef<Path>) -> Self {
        let file = FieldValue::text(&file.as_ref().to_string_lossy());
        self.set_value("index", FieldValue::record(Some("Table"), [("file", file)]))
    }

    /// The wave speed inside over that outside: m = 1/`speed`² − 1.
    pub fn relative_speed(self, speed: impl Into<Complex64>) -> Self {
        self.with_material(Material::relative_speed(&speed.into().into()))
    }

    /// For sound, the density inside over that outside: the ϱ of div(ϱ⁻¹∇u) + k²(1 + m)ϱ⁻¹u = 0.
    pub fn relative_density(mut self, density: f64) -> Self {
        self.give("relative_density", Setting::Density).density = Complex64::from(density).into();
        self
    }

    fn with_material(mut self, material: Material) -> Self {
        let name = material.name;
        self.give(name, Setting::Material).material = Some(material);
        self
    }
}

/// The incident field.
impl Problem {
    /// Solves Maxwell's equations, for a plane wave with this polarisation.
    pub fn light(mut self, field: ElectricField) -> Self {
        self.give("waves", Setting::Waves).waves = WaveKind::Electromagnetic;
        if let Illumination::PlaneWave { polarisation, .. } = &mut self.statement.illumination {
            *polarisation = match field {
                ElectricField::Unpolarised => StatedPolarisation::Unpolarised,
                ElectricField::AlongAxis => StatedPolarisation::AlongAxis,
                ElectricField::H => StatedPolarisation::H,
                ElectricField::V => StatedPolarisation::V,
                ElectricField::InPlane => StatedPolarisation::InPlane,
                ElectricField::Linear(along) => {
                    StatedPolarisation::Vector(along.map(Complex64::from).into())
                }
                ElectricField::Elliptical(along) => StatedPolarisation::Vector(along.into()),
            };
        }
        self
    }

    /// The incident field e^{ik ϑ·x}. The direction ϑ may have any length but zero. Light keeps its
    /// polarisation.
    pub fn plane_wave(self, direction: &[f64]) -> Self {
        let direction = IncidentDirection::Vector(direction.into());
        let polarisation = self.statement.illumination.polarisation();
        self.with_incident(Illumination::PlaneWave { direction, polarisation, beam: None })
    }

    /// A beam along a `direction`, whose field across its `focus` is exp(−ρ²/`waist`²). Light keeps its
    /// polarisation, and needs one.
    pub fn gaussian_beam(self, direction: &[f64], waist: f64, focus: &[f64]) -> Self {
        let direction = IncidentDirection::Vector(direction.into());
        let polarisation = self.statement.illumination.polarisation();
        let beam = Some(BeamProfile { waist, focus: Some(focus.into()) });
        self.with_incident(Illumination::PlaneWave { direction, polarisation, beam })
    }

    /// The field of a dipole outside the scatterer. For light, call [`light`](Self::light) too; its
    /// polarisation is then not used.
    pub fn dipole(self, at: &[f64], moment: &[impl Into<Complex64> + Copy]) -> Self {
        let moment = moment.iter().map(|&part| part.into()).collect();
        self.with_incident(Illumination::Dipole { at: at.into(), moment })
    }

    /// Any solution of the wave equation without the scatterer. The function is given 2 or 3 coordinates,
    /// from many threads. It gives u; for light, H_z in the plane, or the three components of E in space.
    pub fn incident_function<const N: usize>(
        self,
        field: impl Fn(&[f64]) -> [Complex64; N] + Send + Sync + 'static,
    ) -> Self {
        let dimension = self.dimension();
        let values =
            move |points: &[[f64; 3]]| points.iter().flat_map(|x| field(&x[..dimension])).collect();
        self.with_incident(Illumination::Function(Closure::of_arrays(values)))
    }

    /// The incident field Φ(x, `at`), from a point outside the scatterer.
    pub fn point_source(self, at: &[f64]) -> Self {
        self.with_incident(Illumination::PointSource { at: at.into() })
    }

    /// The field of the source f in Δu + k²(1 + m)u = −f, which is an expression in x, y and z.
    pub fn source(self, density: &str) -> Self {
        let fields = [("density", FieldValue::text(density))];
        self.set_value("incident", FieldValue::record(Some("Source"), fields))
    }

    /// Averages intensities over `count` plane waves, spread evenly over the circle or the sphere.
    /// [`Solution::measure`](crate::Solution::measure) warns if they may be too few.
    pub fn orientations(self, count: usize) -> Self {
        self.with_incident(Illumination::Orientations(count))
    }

    /// Averages intensities over all orientations of the scatterer, and for light all polarisations.
    pub fn random_orientation(self) -> Self {
        self.with_incident(Illumination::RandomOrientation)
    }

    fn with_incident(mut self, illumination: Illumination) -> Self {
        self.give("incident", Setting::Illumination).illumination = illumination;
        self
    }
}

/// The discretisation, and the solver.
impl Problem {
    /// The mesh whose width is the diameter times the maps' largest ratio to the power `level`.
    pub fn level(self, level: u32) -> Self {
        self.with_fineness(Fineness::Level(level))
    }

    /// The coarsest mesh whose elements have diameters of at most `h`.
    pub fn mesh_width(self, h: f64) -> Self {
        self.with_fineness(Fineness::Width(Formula::from(Complex64::from(h))))
    }

    /// How many levels finer a conforming mesh is where it touches the boundary; 0 by default.
    pub fn boundary_levels(mut self, levels: u32) -> Self {
        self.give("boundary_levels", Setting::BoundaryLevels).boundary_levels = levels;
        self
    }

    /// The degree of the polynomials on each element; 0 by default.
    pub fn degree(mut self, degree: usize) -> Self {
        self.give("degree", Setting::Degree).degree = degree;
        self
    }

    /// Chooses mesh and degree so that the far field's absolute error is at most `error`.
    pub fn accuracy(self, error: f64) -> Self {
        self.with_fineness(Fineness::Accuracy(Accuracy::Absolute(error)))
    }

    /// Likewise, for an error of at most this fraction of the far field's largest modulus. Each value
    /// that is then measured is within this fraction of itself. With no mesh and no accuracy, it is 1e-2.
    pub fn relative_accuracy(self, fraction: f64) -> Self {
        self.with_fineness(Fineness::Accuracy(Accuracy::Relative(fraction)))
    }

    /// The kind of element. By default tiles are meshed by their own copies, and other shapes immersed.
    pub fn method(mut self, method: MeshMethod) -> Self {
        self.give("method", Setting::Method).method = Some(match method {
            MeshMethod::Conforming => Method::Conforming,
            MeshMethod::Immersed => Method::Immersed,
            MeshMethod::Nested => Method::Nested,
            MeshMethod::Prefractal => Method::Prefractal,
            MeshMethod::BoundingBox => Method::BoundingBox,
        });
        self
    }

    /// The paper's one-point quadrature in place of exact integrals, with its widths for
    /// convergence of the order `alpha`, from 1 to 2.
    pub fn barycentre_rule(mut self, alpha: f64) -> Self {
        let rule = QuadratureRule::barycentre(alpha, Default::default());
        self.give("quadrature", Setting::Quadrature).quadrature = rule;
        self
    }

    /// The relative residual at which GMRES stops; 1e-8 by default.
    pub fn tolerance(mut self, residual: f64) -> Self {
        self.give("tolerance", Setting::Tolerance).tolerance = residual;
        self
    }

    /// That of GMRES; by default the one that is expected to be quickest.
    pub fn preconditioner(mut self, choice: PreconditionerChoice) -> Self {
        self.give("preconditioner", Setting::Preconditioner).preconditioner = Some(choice);
        self
    }

    /// The most iterations of GMRES; 2000 by default.
    pub fn max_iterations(mut self, count: usize) -> Self {
        self.give("max_iterations", Setting::MaxIterations).max_iterations = count;
        self
    }

    fn with_fineness(mut self, fineness: Fineness) -> Self {
        let name = fineness.name();
        self.give(name, Setting::Fineness).fineness = Some(fineness);
        self
    }
}
