//! A material with a value of its own in each voxel, as a scan gives it.
//!
//! It is a function of position like any other, so the body is one part however many values it has.

use std::sync::Arc;

use num_complex::Complex64;
use serde::Serialize;

use crate::numerics::formula::complex_text;
use crate::numerics::geometry::{AffineMap, Labels, Matrix, Vector, VoxelArray, indices};

/// What the numbers of an array are.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub enum VoxelQuantity {
    Contrast,
    /// An absolute refractive index, in surroundings of this one.
    Index(f64),
    RelativeSpeed,
    RelativeDensity,
}

impl VoxelQuantity {
    /// The name of its field in an experiment file.
    pub fn name(self) -> &'static str {
        match self {
            Self::Contrast => "m",
            Self::Index(_) => "index",
            Self::RelativeSpeed => "relative_speed",
            Self::RelativeDensity => "relative_density",
        }
    }

    /// Whether a value leaves its voxel empty: it is 0, NaN, or that of the surroundings in double
    /// or single precision.
    pub fn is_empty(self, value: Complex64) -> bool {
        let outside = match self {
            Self::Contrast => 0.0,
            Self::Index(medium) => medium,
            Self::RelativeSpeed | Self::RelativeDensity => 1.0,
        };
        value.is_nan()
            || [0.0, outside, f64::from(outside as f32)].map(Complex64::from).contains(&value)
    }

    /// m, or the relative density.
    fn property(self, value: Complex64) -> Complex64 {
        match self {
            Self::Contrast | Self::RelativeDensity => value,
            Self::Index(medium) => (value / medium) * (value / medium) - 1.0,
            Self::RelativeSpeed => 1.0 / (value * value) - 1.0,
        }
    }

    fn fault(self, value: Complex64) -> Option<&'static str> {
        let is_signed = matches!(self, Self::Contrast | Self::Index(_));
        if !is_signed && value.re <= 0.0 {
            Some("it must be positive")
        } else if !self.property(value).is_finite() {
            Some("it must be finite")
        } else if self == Self::RelativeDensity && value.im != 0.0 {
            Some("it must be real; losses go in the imaginary part of `m`")
        } else if self.property(value).im < 0.0 {
            Some(
                "the medium would amplify: the time convention here is e^{−iωt}; if your values \
                 assume e^{+iωt}, change the sign of their imaginary parts",
            )
        } else {
            None
        }
    }
}

/// Clones share their array.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct VoxelValues {
    array: Arc<VoxelArray>,
    pub quantity: VoxelQuantity,
    /// From the array's coordinates to the world's.
    placement: AffineMap,
    /// Whether the body's shape is where the values differ from those of the surroundings.
    #[serde(skip)]
    pub gives_shape: bool,
}

impl VoxelValues {
    /// The values of the filled voxels, which have side 1. `value` takes a voxel's position in the
    /// whole array, and its label.
    pub fn new(
        labels: &Labels,
        quantity: VoxelQuantity,
        value: impl Fn(usize, u16) -> Complex64,
    ) -> Result<Self, String> {
        let array = labels.values(&|position, number| {
            // Adding 0 turns −0 into 0, so that equal arrays have equal cache keys.
            let value = value(position, number) + Complex64::ZERO;
            quantity.fault(value).map_or(Ok(value), |fault| {
                let (name, place) = (quantity.name(), indices(&labels.frame, position));
                let value = complex_text(value);
                Err(format!("`{name}` is {value} at the voxel {place:?}, but {fault}"))
            })
        });
        let placement = AffineMap::identity(labels.dimension());
        Ok(Self { array: Arc::new(array?), quantity, placement, gives_shape: false })
    }

    pub fn placed(&self, map: &AffineMap) -> Self {
        Self { placement: map.after(&self.placement), ..self.clone() }
    }

    /// The same values, in surroundings of this refractive index.
    pub fn in_medium(&self, medium: f64) -> Result<Self, String> {
        match self.quantity {
            VoxelQuantity::Index(stated) if self.gives_shape && stated != medium => Err(format!(
                "the voxels of index {stated} were taken to be empty, but the study's \
                 `medium_index` is {medium}; write `Voxels(…, medium_index: {medium})`, or give \
                 the shape as a mask in `file`"
            )),
            VoxelQuantity::Index(_) => {
                Ok(Self { quantity: VoxelQuantity::Index(medium), ..self.clone() })
            }
            _ => Ok(self.clone()),
        }
    }

    /// m, or the relative density.
    pub fn at(&self, point: &Vector) -> Complex64 {
        // The columns are perpendicular and equally long. A plane array has no third one, so in a
        // prism it is the same at every height.
        let axes = self.axes();
        let offset = point - Vector::from(self.placement.shift);
        self.quantity
            .property(self.array.at(&(axes.tr_mul(&offset) / axes.column(0).norm_squared())))
    }

    /// A few points, at which the values span those of all.
    pub fn extremes(&self) -> Vec<Vector> {
        let placed = |point: Vector| self.axes() * point + Vector::from(self.placement.shift);
        self.array.extremes().map(placed).collect()
    }

    fn axes(&self) -> Matrix {
        Matrix::from_fn(|row, column| self.placement.matrix[row][column])
    }
}
