//! The quadrature before the mesh is known: exact, or the paper's barycentre rules.
//!
//! A width such as h^1.5 is not a length, so its value would depend on the unit. Widths are
//! therefore worked out in the tile's own unit, and a scaled scatterer gets the scaled rule.

use std::ops::RangeInclusive;
use std::sync::Arc;

use super::error::{Setting, StatementError};
use crate::numerics::formula::{Formula, complex_text, real_text};
use crate::numerics::problem::{Discretisation, Quadrature, Widths};
use crate::numerics::scatterer::Scatterer;

/// The names of the paper's h_r, h_s, h_*, h_g and h_J.
pub const WIDTH_NAMES: [&str; 5] = ["regular", "singular", "smooth", "source", "functional"];
/// Numbers that differ by less than this, relatively, differ only by rounding.
const ROUNDING: f64 = 1e-12;
/// The diameters of tiles whose maps are written for a size of about 1, as the paper's are.
const OWN_SIZE: RangeInclusive<f64> = 0.25..=8.0;

#[derive(Clone, Debug)]
pub enum QuadratureRule {
    Exact,
    Barycentre(Arc<BarycentreRule>),
}

#[derive(Debug)]
pub struct BarycentreRule {
    /// The order of convergence that the paper's widths are chosen for.
    pub alpha: f64,
    /// What replaces those widths, in the order of [`WIDTH_NAMES`].
    pub widths: [Option<WidthFormula>; 5],
    text: Arc<str>,
}

/// A quadrature width: a length, or an expression in [`WidthFormula::VARIABLES`].
#[derive(Clone, Debug, PartialEq)]
pub struct WidthFormula(pub Formula);

impl QuadratureRule {
    pub fn barycentre(alpha: f64, widths: [Option<WidthFormula>; 5]) -> Self {
        let mut text = format!("Barycentre(alpha: {}", real_text(alpha));
        for (name, width) in WIDTH_NAMES.iter().zip(&widths) {
            text.extend(width.as_ref().map(|width| format!(", {name}: {}", width.0)));
        }
        Self::Barycentre(Arc::new(BarycentreRule { alpha, widths, text: (text + ")").into() }))
    }

    /// As tables show it: `Exact`, `Barycentre(alpha: 2)`, `Barycentre(alpha: 1, regular: h^2)`.
    pub fn text(&self) -> Arc<str> {
        match self {
            Self::Exact => "Exact".into(),
            Self::Barycentre(rule) => rule.text.clone(),
        }
    }

    /// Whether the two differ in α at most. The one-point sum for a field, which α does not change,
    /// then gives both nearly the same error.
    pub fn errs_like(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Exact, Self::Exact) => true,
            (Self::Barycentre(first), Self::Barycentre(second)) => first.widths == second.widths,
            (Self::Exact, Self::Barycentre(_)) | (Self::Barycentre(_), Self::Exact) => false,
        }
    }

    pub fn check(&self) -> Result<(), StatementError> {
        match self {
            Self::Barycentre(rule) if !(1.0..=2.0).contains(&rule.alpha) => {
                let cause = format!("`alpha` must be from 1 to 2, but it is {}", rule.alpha);
                Err(Setting::Quadrature.refuse(cause).within("alpha"))
            }
            Self::Exact | Self::Barycentre(_) => Ok(()),
        }
    }

    /// The quadrature on a mesh of width `h`.
    pub fn at(&self, scatterer: &Scatterer, h: f64) -> Result<Quadrature, StatementError> {
        let Self::Barycentre(rule) = self else { return Ok(Quadrature::Exact) };
        let width = |slot: usize, of_paper: fn(Widths) -> f64| match &rule.widths[slot] {
            Some(formula) => formula
                .at(scatterer, h)
                .map_err(|cause| Setting::Quadrature.refuse(cause).within(WIDTH_NAMES[slot])),
            None => Ok(in_own_unit(scatterer, h, |h, h0| {
                of_paper(Widths::paper(scatterer.dimension(), rule.alpha, h, h0))
            })),
        };
        Ok(Quadrature::Barycentre(Widths {
            regular: width(0, |paper| paper.regular)?,
            singular: width(1, |paper| paper.singular)?,
            smooth: width(2, |paper| paper.smooth)?,
            source: width(3, |paper| paper.source)?,
        }))
    }

    /// Its h_J, if it sets one.
    pub fn functional(
        &self,
        scatterer: &Scatterer,
        discretisation: &Discretisation,
    ) -> Result<Option<f64>, StatementError> {
        let Self::Barycentre(rule) = self else { return Ok(None) };
        let [.., functional] = &rule.widths;
        let width = functional.as_ref().map(|width| width.for_fields(scatterer, discretisation));
        width.transpose().map_err(|cause| Setting::Quadrature.refuse(cause).within("functional"))
    }
}

impl WidthFormula {
    /// The mesh width, the scatterer's diameter, and the largest ratio of a map.
    pub const VARIABLES: [&str; 3] = ["h", "h0", "rho"];

    /// Its value on a mesh of width `h`.
    pub fn at(&self, scatterer: &Scatterer, h: f64) -> Result<f64, String> {
        let value = |h, h0| self.0.evaluate(&[h, h0, scatterer.largest_ratio()]);
        let is_length = !self.0.uses("h") && !self.0.uses("h0");
        let unit = if is_length { 1.0 } else { own_unit(scatterer) };
        let own = value(h / unit, scatterer.diameter() / unit);
        if !(own.im == 0.0 && own.re > 0.0 && own.is_finite()) {
            return Err(format!(
                "a quadrature width must be positive and finite, but this is {} when h = {h:.3e}",
                complex_text(unit * own)
            ));
        }
        Ok(if is_length { own.re } else { in_own_unit(scatterer, h, |h, h0| value(h, h0).re) })
    }

    /// Its value as the h_J of a discretisation.
    pub fn for_fields(
        &self,
        scatterer: &Scatterer,
        discretisation: &Discretisation,
    ) -> Result<f64, String> {
        let h = scatterer.mesh_width(discretisation.method, discretisation.resolution);
        let width = self.at(scatterer, h.map_err(|error| error.to_string())?)?;
        let checked = scatterer.check_functional_width(discretisation, width);
        checked.map(|()| width).map_err(|error| error.to_string())
    }
}

/// A function of h and h₀, worked out in the tile's own unit.
fn in_own_unit(scatterer: &Scatterer, h: f64, width: impl Fn(f64, f64) -> f64) -> f64 {
    let unit = own_unit(scatterer);
    let own = unit * width(h / unit, scatterer.diameter() / unit);
    // Where the unit makes no difference, it must not change the last digit of a cache key either.
    let direct = width(h, scatterer.diameter());
    if (direct - own).abs() <= ROUNDING * own { direct } else { own }
}

/// The scale at which the largest part is placed. Maps that are themselves written in a much larger
/// or smaller unit add the nearest power of ten.
fn own_unit(scatterer: &Scatterer) -> f64 {
    let Some(region) = scatterer.own_tiles().map(|own| &own.region) else {
        return scatterer.diameter();
    };
    let sizes = region.parts.iter().map(|part| (part.map.ratio, region.tiles[part.tile].diameter));
    let largest = sizes.max_by(|a, b| (a.0 * a.1).total_cmp(&(b.0 * b.1)));
    match largest {
        Some((scale, diameter)) if !OWN_SIZE.contains(&diameter) => {
            scale * libm::pow(10.0, libm::log10(diameter).round())
        }
        Some((scale, _)) => scale,
        None => 1.0,
    }
}
