use std::fmt;
use std::sync::Arc;

use super::Error;
use crate::experiment::NamedScatterer;

/// A self-similar tile, or a union of tiles, in the plane or in space. Clones are cheap.
#[derive(Clone)]
pub struct Scatterer {
    pub(crate) shape: Arc<NamedScatterer>,
}

impl Scatterer {
    /// From a built-in tile's name, from a geometry written as in an experiment file, or from the
    /// path of a file that holds one.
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
        Ok(Self { shape: NamedScatterer::from_argument(geometry).map_err(Error::new)? })
    }

    /// 2 or 3: the number of coordinates of every point and direction used with it.
    pub fn dimension(&self) -> usize {
        self.shape.scatterer.dimension()
    }

    /// Its area in the plane, or its volume in space.
    pub fn volume(&self) -> f64 {
        self.shape.scatterer.volume()
    }

    /// The greatest distance between two of its points.
    pub fn diameter(&self) -> f64 {
        self.shape.scatterer.diameter()
    }
}

impl fmt::Debug for Scatterer {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_tuple("Scatterer").field(&self.shape.name).finish()
    }
}
