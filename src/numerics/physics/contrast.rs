//! A property of the scatterer as a function of position: its contrast m, or its density ϱ.

use std::sync::Arc;

use num_complex::Complex64;

use super::closure::Closure;
use super::voxel_values::VoxelValues;
use crate::numerics::formula::Formula;
use crate::numerics::geometry::Vector;

#[derive(Clone, Debug, PartialEq)]
pub enum Contrast {
    Constant(Complex64),
    /// In the variables x, y and z.
    Varying(Formula),
    /// A program's own function. It has no text, so it cannot be cached.
    Function(Closure),
    /// Constant on each voxel of its part.
    Voxelwise(Arc<VoxelValues>),
}

impl Contrast {
    pub fn at(&self, point: &Vector) -> Complex64 {
        match self {
            Self::Constant(value) => *value,
            Self::Varying(formula) => formula.evaluate(point.as_slice()),
            Self::Function(closure) => closure.at(point),
            Self::Voxelwise(values) => values.at(point),
        }
    }

    /// The same at many points, which is far quicker for a function of arrays.
    pub fn at_all(&self, points: &[Vector]) -> Vec<Complex64> {
        match self {
            Self::Function(closure) => closure.at_all(points),
            _ => points.iter().map(|at| self.at(at)).collect(),
        }
    }

    /// The same at the quadrature nodes of a matrix. A function of arrays remembers its values
    /// there, so that later calls agree with the matrix.
    pub fn at_nodes(&self, nodes: &[Vector]) -> Vec<Complex64> {
        match self {
            Self::Function(closure) => closure.at_nodes(nodes),
            _ => self.at_all(nodes),
        }
    }

    /// The values of several properties, each at its own points. `sample` is [`Self::at_all`] or
    /// [`Self::at_nodes`], and is called once for each function, however often that is wanted.
    pub fn gather(
        wanted: &[(&Self, impl AsRef<[Vector]>)],
        sample: fn(&Self, &[Vector]) -> Vec<Complex64>,
    ) -> Vec<Vec<Complex64>> {
        let mut sampled: Vec<(&Self, std::vec::IntoIter<Complex64>)> = Vec::new();
        let mut values = Vec::with_capacity(wanted.len());
        for (property, points) in wanted {
            if !matches!(property, Self::Function(_)) {
                values.push(sample(property, points.as_ref()));
                continue;
            }
            let known = sampled.iter().position(|(other, _)| other == property);
            let place = known.unwrap_or_else(|| {
                let requests = wanted.iter().filter(|(other, _)| other == property);
                let all: Vec<_> =
                    requests.flat_map(|(_, points)| points.as_ref()).copied().collect();
                sampled.push((property, sample(property, &all).into_iter()));
                sampled.len() - 1
            });
            values.push(sampled[place].1.by_ref().take(points.as_ref().len()).collect());
        }
        values
    }

    /// Its value, if that is the same everywhere.
    pub fn constant(&self) -> Option<Complex64> {
        match self {
            Self::Constant(value) => Some(*value),
            Self::Varying(_) | Self::Function(_) | Self::Voxelwise(_) => None,
        }
    }

    pub fn is_voxelwise(&self) -> bool {
        matches!(self, Self::Voxelwise(_))
    }

    /// The points where it is least and greatest, if they are known. A sample of points would miss
    /// a small inclusion.
    pub fn extremes(&self) -> Vec<Vector> {
        if let Self::Voxelwise(values) = self { values.extremes() } else { Vec::new() }
    }
}
