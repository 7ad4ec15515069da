use num_complex::Complex64;

use super::{Error, Scatterer, Solution};
use crate::experiment::Setup;
use crate::numerics::Accuracy;

/// Δu + k²(1 + m)u = 0 around a scatterer, and how finely to solve it.
///
/// It needs a contrast, and one of [`level`](Self::level), [`mesh_width`](Self::mesh_width) and
/// [`accuracy`](Self::accuracy). All else has the defaults of an experiment file; the incident
/// field is a plane wave along the last axis. A later setting replaces an earlier one, and all are
/// checked by [`solve`](Self::solve).
#[derive(Clone, Debug)]
#[must_use]
pub struct Problem {
    scatterer: Scatterer,
    /// As an experiment file would give them, so that one reader checks both.
    fields: Vec<(String, String)>,
}

impl Problem {
    /// A problem with the exterior wavenumber k.
    pub fn new(scatterer: &Scatterer, wavenumber: f64) -> Self {
        Self { scatterer: scatterer.clone(), fields: Vec::new() }.set("k", &wavenumber.to_string())
    }

    /// A constant m, real or complex. Time goes as e^{−iωt}, so Im m ≥ 0 absorbs.
    pub fn contrast(self, m: impl Into<Complex64>) -> Self {
        let m = m.into();
        self.set("m", &format!("({}, {})", m.re, m.im))
    }

    /// The incident field e^{ik ϑ·x}. The direction ϑ may have any length but zero.
    pub fn plane_wave(self, direction: &[f64]) -> Self {
        self.set("incident", &format!("PlaneWave(direction: {direction:?})"))
    }

    /// The incident field Φ(x, `at`), from a point outside the scatterer.
    pub fn point_source(self, at: &[f64]) -> Self {
        self.set("incident", &format!("PointSource(at: {at:?})"))
    }

    /// The mesh whose width is the diameter times the maps' largest ratio to the power `level`.
    pub fn level(self, level: u32) -> Self {
        self.set("level", &level.to_string())
    }

    /// The coarsest mesh whose elements have diameters of at most `h`.
    pub fn mesh_width(self, h: f64) -> Self {
        self.set("h", &h.to_string())
    }

    /// The degree of the polynomials on each element; 0 by default.
    pub fn degree(self, degree: usize) -> Self {
        self.set("degree", &degree.to_string())
    }

    /// Chooses mesh and degree so that the far field's absolute error is at most `error`.
    pub fn accuracy(self, error: f64) -> Self {
        self.set("accuracy", &error.to_string())
    }

    /// Any other field of a study that describes a solve, with one value as in an experiment file.
    ///
    /// ```
    /// # use fracscat::{Problem, Scatterer};
    /// let lens = Problem::new(&Scatterer::new("Square")?, 5.0)
    ///     .set("m", "exp(-20 * (x^2 + y^2))")
    ///     .set("tolerance", "1e-12")
    ///     .level(2);
    /// assert_eq!(lens.solve()?.unknowns(), 16);
    /// # Ok::<(), fracscat::Error>(())
    /// ```
    pub fn set(mut self, field: &str, value: &str) -> Self {
        self.fields.push((field.to_owned(), value.to_owned()));
        self
    }

    /// Solves it on the current `rayon` thread pool, without the cache.
    ///
    /// # Errors
    ///
    /// If a setting is missing or invalid, the solve needs more memory than is available, GMRES
    /// stalls, or the accuracy cannot be reached.
    pub fn solve(&self) -> Result<Solution, Error> {
        let setup = Setup::from_fields(&self.scatterer.shape, &self.fields).map_err(Error::new)?;
        match setup.accuracy {
            None => Solution::new(&self.scatterer, setup.problem),
            Some(accuracy) => {
                Solution::to_accuracy(&self.scatterer, &setup.problem, Accuracy::Absolute(accuracy))
            }
        }
    }
}
