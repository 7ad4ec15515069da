//! What a scatterer is made of: the ways to give its contrast m, and its relative density.

use std::sync::Arc;

use num_complex::Complex64;

use super::error::check_positive;
use super::index_table::IndexTable;
use super::unit::LengthUnit;
use crate::numerics::formula::{COORDINATES, Formula, complex_text};
use crate::numerics::geometry::AffineMap;
use crate::numerics::physics::{Closure, Contrast, VoxelValues};

/// A function of position, with its text for tables. Clones share both.
#[derive(Clone, Debug, PartialEq)]
pub struct Property {
    pub value: Contrast,
    pub text: Arc<str>,
}

impl From<Formula> for Property {
    fn from(formula: Formula) -> Self {
        let text = formula.to_string().into();
        let value = formula.constant().map_or(Contrast::Varying(formula), Contrast::Constant);
        Self { value, text }
    }
}

impl From<Complex64> for Property {
    fn from(value: Complex64) -> Self {
        Formula::from(value).into()
    }
}

impl From<Closure> for Property {
    fn from(closure: Closure) -> Self {
        Self { value: Contrast::Function(closure), text: "a function".into() }
    }
}

impl From<VoxelValues> for Property {
    fn from(values: VoxelValues) -> Self {
        Self { value: Contrast::Voxelwise(values.into()), text: "an array".into() }
    }
}

impl Property {
    /// Moves it with its part, if its values belong to voxels.
    pub fn place(&mut self, map: &AffineMap) {
        if let Contrast::Voxelwise(values) = &mut self.value {
            *values = values.placed(map).into();
        }
    }

    pub fn is_one(&self) -> bool {
        self.value.constant() == Some(Complex64::ONE)
    }

    /// Refuses a formula that does not suit a shape of this dimension.
    pub fn check_dimension(&self, dimension: usize) -> Result<(), String> {
        match &self.value {
            Contrast::Varying(formula) => check_coordinates(formula, dimension),
            Contrast::Constant(_) | Contrast::Function(_) | Contrast::Voxelwise(_) => Ok(()),
        }
    }

    /// A density that varies is checked where the solver samples it.
    pub fn check_as_density(&self) -> Result<(), String> {
        match self.value.constant() {
            Some(density) if density.im != 0.0 => Err(format!(
                "`relative_density` must be real, but it is {}; losses go in the imaginary part of `m`",
                self.text
            )),
            Some(density) => check_positive("relative_density", density.re),
            None => Ok(()),
        }
    }
}

pub fn check_coordinates(formula: &Formula, dimension: usize) -> Result<(), String> {
    if dimension == 2 && formula.uses("z") {
        return Err("this uses z, but a plane shape has only x and y".to_owned());
    }
    Ok(())
}

/// The contrast m, however it is given.
#[derive(Clone, Debug, PartialEq)]
pub struct Material {
    /// In an experiment file.
    pub name: &'static str,
    source: MaterialSource,
}

#[derive(Clone, Debug, PartialEq)]
enum MaterialSource {
    Fixed {
        /// With surroundings of index 1. It is worked out once, since a sweep asks for it many times.
        contrast: Result<Property, String>,
        /// The absolute refractive index, if that is what was given.
        index: Option<Formula>,
    },
    Table(Arc<IndexTable>),
    /// The m that a program's index gives in surroundings of this index.
    IndexFunction(Closure, f64),
}

impl Material {
    pub fn contrast(m: impl Into<Property>) -> Self {
        Self::fixed("m", passive(m.into()), None)
    }

    /// m = (index / medium_index)² − 1
    pub fn index(index: Formula) -> Self {
        Self::fixed("index", contrast_of_index(&index, 1.0), Some(index))
    }

    /// An index that depends on the wavelength.
    pub fn table(table: Arc<IndexTable>) -> Self {
        Self { name: "index", source: MaterialSource::Table(table) }
    }

    /// A program's index, as the m that it gives with `medium_index`, which may yet change.
    pub fn index_function(m: Closure, medium_index: f64) -> Self {
        Self { name: "index", source: MaterialSource::IndexFunction(m, medium_index) }
    }

    /// m = 1/speed² − 1
    pub fn relative_speed(speed: &Formula) -> Self {
        let name = "relative_speed";
        let contrast = match speed.constant() {
            Some(speed) if speed.im > 0.0 => Err(format!(
                "`{name}` has a positive imaginary part, so the medium would amplify: with the \
                 time convention e^{{−iωt}}, a speed that absorbs has a negative one"
            )),
            Some(speed) => check_positive(name, speed.re)
                .and_then(|()| passive((1.0 / (speed * speed) - 1.0).into())),
            None => parsed(&format!("1/({speed})^2 - 1")),
        };
        Self::fixed(name, contrast, None)
    }

    pub fn voxelwise(values: VoxelValues) -> Self {
        Self::fixed(values.quantity.name(), Ok(values.into()), None)
    }

    /// See [`Property::place`].
    pub fn place(&mut self, map: &AffineMap) {
        if let MaterialSource::Fixed { contrast: Ok(m), .. } = &mut self.source {
            m.place(map);
        }
    }

    fn fixed(
        name: &'static str,
        contrast: Result<Property, String>,
        index: Option<Formula>,
    ) -> Self {
        Self { name, source: MaterialSource::Fixed { contrast, index } }
    }

    /// Refuses what is wrong in a shape of this dimension, whatever the wave.
    pub fn check(&self, dimension: usize) -> Result<(), String> {
        match &self.source {
            MaterialSource::Fixed { contrast, .. } => contrast.as_ref()?.check_dimension(dimension),
            MaterialSource::Table(_) | MaterialSource::IndexFunction(..) => Ok(()),
        }
    }

    /// Whether m is 0 at every wavelength.
    pub fn is_medium(&self, medium_index: f64) -> bool {
        match &self.source {
            MaterialSource::Fixed { index: Some(index), .. } => {
                index.constant() == Some(medium_index.into())
            }
            MaterialSource::Fixed { contrast, .. } => {
                contrast.as_ref().is_ok_and(|m| m.value.constant() == Some(0.0.into()))
            }
            MaterialSource::Table(_) | MaterialSource::IndexFunction(..) => false,
        }
    }

    /// m, at a wavelength in vacuum, where the surroundings have the given refractive index.
    pub fn contrast_at(
        &self,
        wavelength: f64,
        unit: Option<LengthUnit>,
        medium_index: f64,
    ) -> Result<Property, String> {
        match &self.source {
            MaterialSource::Fixed { index: Some(index), .. } if medium_index != 1.0 => {
                contrast_of_index(index, medium_index)
            }
            MaterialSource::Fixed {
                contrast: Ok(Property { value: Contrast::Voxelwise(values), .. }),
                ..
            } => values.in_medium(medium_index).map(Property::from),
            MaterialSource::Fixed { contrast, .. } => contrast.clone(),
            MaterialSource::IndexFunction(m, medium) if *medium == medium_index => {
                Ok(m.clone().into())
            }
            MaterialSource::IndexFunction(m, medium) => {
                let ratio = (medium / medium_index).powi(2);
                Ok(m.map(move |m| ratio * (m + 1.0) - 1.0).into())
            }
            MaterialSource::Table(table) => {
                let unit = unit.ok_or(
                    "a `Table` needs the unit of the study's lengths; add one, such as \
                     `length_unit: \"um\"`",
                )?;
                contrast_of_index(&table.at(wavelength, unit)?.into(), medium_index)
            }
        }
    }
}

fn contrast_of_index(index: &Formula, medium_index: f64) -> Result<Property, String> {
    match index.constant().map(|index| index / medium_index) {
        Some(relative) => passive((relative * relative - 1.0).into()),
        None if medium_index == 1.0 => parsed(&format!("({index})^2 - 1")),
        None => parsed(&format!("(({index})/{medium_index:e})^2 - 1")),
    }
}

fn parsed(text: &str) -> Result<Property, String> {
    Formula::parse(text, &COORDINATES).map(Property::from)
}

/// An m that varies is checked where the solver samples it.
fn passive(m: Property) -> Result<Property, String> {
    match m.value.constant() {
        Some(value) if !value.is_finite() => Err("`m` is not finite".to_owned()),
        Some(value) if value.im < 0.0 => Err(format!(
            "Im m is negative (m = {}), so the medium would amplify: the time convention here is \
             e^{{−iωt}}, in which Im m ≥ 0 absorbs; if your value assumes e^{{+iωt}}, change the \
             sign of its imaginary part",
            complex_text(value)
        )),
        _ => Ok(m),
    }
}
