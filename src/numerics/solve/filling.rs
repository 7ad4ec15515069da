//! What one part is made of in a cut cell.

use num_complex::Complex64;

use crate::numerics::domain::{Share, ShareRule};
use crate::numerics::physics::Medium;

/// Parts of one material that fill a cell to within this leave no boundary in it.
pub const SEAM: f64 = 1e-9;
/// A material whose ε differs from its mean in a cell by more than this part has no one jump there.
const EVEN: f64 = 0.25;

pub struct Filling<'a> {
    pub share: &'a Share,
    /// `None` if the materials are constant.
    pub rule: Option<ShareRule>,
    /// At each of the rule's points.
    pub media: Vec<Medium>,
}

impl Filling<'_> {
    /// Its mean material, if that stands for all of it.
    pub fn even_medium(&self, permittivity: &dyn Fn(Medium) -> Complex64) -> Option<Medium> {
        if self.rule.is_none() {
            return Some(self.media[0]);
        }
        let mean = |of: &dyn Fn(Medium) -> Complex64| self.moments(of)[0] / self.share.moments[0];
        let (contrast, density) = (mean(&|it| it.contrast), mean(&|it| it.density.into()).re);
        let medium = Medium { contrast, density };
        let is_near =
            |&other: &Medium| (permittivity(other) / permittivity(medium) - 1.0).norm() < EVEN;
        self.media.iter().all(is_near).then_some(medium)
    }

    /// Those of a function of the material, times the share's indicator function.
    pub fn moments(&self, function: &dyn Fn(Medium) -> Complex64) -> Vec<Complex64> {
        match &self.rule {
            Some(rule) => rule.moments(self.media.iter().copied().map(function)),
            None => {
                let value = function(self.media[0]);
                self.share.moments.iter().map(|moment| moment * value).collect()
            }
        }
    }
}
