//! A program's own function of position.

use std::fmt;
use std::hash::{DefaultHasher, Hasher};
use std::panic::AssertUnwindSafe;
use std::sync::{Arc, Mutex};

use num_complex::Complex64;
use rustc_hash::FxHashMap;

use crate::numerics::array::lock;
use crate::numerics::geometry::{Point, Vector};

/// Two are equal only if one is a clone of the other.
#[derive(Clone)]
pub struct Closure(Arc<AssertUnwindSafe<Function>>);

type OfArrays = Box<dyn Fn(&[Point]) -> Vec<Complex64> + Send + Sync>;

enum Function {
    OfPoints(Box<dyn Fn(Point) -> Complex64 + Send + Sync>),
    /// With its values at the quadrature nodes of matrices, by the hash of those nodes. Every field
    /// of a solution needs these values again, and by then a Python function may see other
    /// variables.
    OfArrays(OfArrays, Mutex<FxHashMap<u64, Vec<Complex64>>>),
}

impl Closure {
    pub fn new(function: impl Fn(Point) -> Complex64 + Send + Sync + 'static) -> Self {
        Self(Arc::new(AssertUnwindSafe(Function::OfPoints(Box::new(function)))))
    }

    /// From a function that gives one value for each of many points. A value that it fails to give
    /// is NaN, which the solver refuses.
    pub fn of_arrays(
        function: impl Fn(&[Point]) -> Vec<Complex64> + Send + Sync + 'static,
    ) -> Self {
        Self(Arc::new(AssertUnwindSafe(Function::OfArrays(Box::new(function), Mutex::default()))))
    }

    /// The function whose values are this one's, converted. It remembers none of this one's.
    pub fn map(&self, convert: impl Fn(Complex64) -> Complex64 + Send + Sync + 'static) -> Self {
        let inner = self.clone();
        Self::of_arrays(move |points| {
            let points = Vec::from_iter(points.iter().map(|&point| Vector::from(point)));
            inner.at_all(&points).into_iter().map(&convert).collect()
        })
    }

    pub(super) fn at(&self, point: &Vector) -> Complex64 {
        match &self.0.0 {
            Function::OfPoints(function) => function((*point).into()),
            Function::OfArrays(..) => self.at_all(&[*point])[0],
        }
    }

    pub(super) fn at_all(&self, points: &[Vector]) -> Vec<Complex64> {
        let mut values = self.values_at(points);
        values.resize(points.len(), f64::NAN.into());
        values
    }

    /// All that it gives, which for a vector field is several values for each point in turn.
    pub(super) fn values_at(&self, points: &[Vector]) -> Vec<Complex64> {
        let points = points.iter().map(|&point| Point::from(point));
        match &self.0.0 {
            Function::OfPoints(function) => points.map(function).collect(),
            Function::OfArrays(..) if points.len() == 0 => Vec::new(),
            Function::OfArrays(function, _) => function(&points.collect::<Vec<_>>()),
        }
    }

    pub(super) fn at_nodes(&self, nodes: &[Vector]) -> Vec<Complex64> {
        let Function::OfArrays(_, kept) = &self.0.0 else { return self.at_all(nodes) };
        let mut hasher = DefaultHasher::new();
        nodes.iter().for_each(|node| hasher.write(bytemuck::cast_slice(node.as_slice())));
        let known = lock(kept).get(&hasher.finish()).cloned();
        known.unwrap_or_else(|| {
            let values = self.at_all(nodes);
            lock(kept).entry(hasher.finish()).or_insert(values).clone()
        })
    }
}

impl PartialEq for Closure {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl fmt::Debug for Closure {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("Closure")
    }
}
