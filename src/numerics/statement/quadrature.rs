//! The quadrature before the mesh is known: exact, or the paper's barycentre rules.
//!
//! A width such as h^1.5 is not a length, so its value would depend on the unit. Widths are
//! therefore worked out in the tile's unit, and a scaled scatterer gets the scaled rule.

use std::ops::RangeInclusive;
use std::sync::Arc;

use super::error::{Setting, StatementError};
use crate::numerics::formula::{Formula, complex_text, real_text};
use crate::numerics::problem::{Discretisation, Quadrature, Widths};
use crate::numerics::scatterer::CheckedScatterer;

/// The names of the paper's h_r, h_s, h_*, h_g and h_J.
pub const WIDTH_NAMES: [&str; 5] = ["regular", "singular", "smooth", "source", "functional"];
/// The diameters of tiles whose maps are written for a size of about 1, as the paper's are.
const UNIT_SIZE: RangeInclusive<f64> = 0.25..=8.0;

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
    pub fn at(&self, scatterer: &CheckedScatterer, h: f64) -> Result<Quadrature, StatementError> {
        let Self::Barycentre(rule) = self else { return Ok(Quadrature::Exact) };
        let unit = tile_unit(scatterer);
        let [h_in_units, h0_in_units] = [h / unit, scatterer.diameter() / unit];
        let paper = Widths::paper(scatterer.dimension(), rule.alpha, h_in_units, h0_in_units);
        let width = |slot: usize, of_paper: f64| match &rule.widths[slot] {
            Some(formula) => formula
                .at(scatterer, h)
                .map_err(|cause| Setting::Quadrature.refuse(cause).within(WIDTH_NAMES[slot])),
            None => Ok(unit * of_paper),
        };
        Ok(Quadrature::Barycentre(Widths {
            regular: width(0, paper.regular)?,
            singular: width(1, paper.singular)?,
            smooth: width(2, paper.smooth)?,
            source: width(3, paper.source)?,
        }))
    }

    /// The width h_J for integrals of the solution, if the rule sets one.
    pub fn functional(
        &self,
        scatterer: &CheckedScatterer,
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

    /// The width on a mesh of width `h`.
    pub fn at(&self, scatterer: &CheckedScatterer, h: f64) -> Result<f64, String> {
        let is_length = !self.0.uses("h") && !self.0.uses("h0");
        let unit = if is_length { 1.0 } else { tile_unit(scatterer) };
        let variables = [h / unit, scatterer.diameter() / unit, scatterer.largest_ratio()];
        let width = unit * self.0.evaluate(&variables);
        if !(width.im == 0.0 && width.re > 0.0 && width.is_finite()) {
            return Err(format!(
                "a quadrature width must be positive and finite, but this is {} when h = {h:.3e}",
                complex_text(width)
            ));
        }
        Ok(width.re)
    }

    /// The width as the h_J of a discretisation, with which fields are integrated.
    pub fn for_fields(
        &self,
        scatterer: &CheckedScatterer,
        discretisation: &Discretisation,
    ) -> Result<f64, String> {
        let h = scatterer.width_of(discretisation).map_err(|error| error.to_string())?;
        let width = self.at(scatterer, h)?;
        scatterer.check_nodes("functional", h, width).map_err(|error| error.to_string())?;
        Ok(width)
    }
}

/// The unit in which widths are worked out: the scale at which the largest part is placed. If its
/// maps are themselves written in a much larger or smaller unit, the nearest power of ten is a factor.
fn tile_unit(scatterer: &CheckedScatterer) -> f64 {
    let Some(region) = scatterer.conforming_tiles().map(|tiles| &tiles.region) else {
        return scatterer.diameter();
    };
    let sizes = region.parts.iter().map(|part| (part.map.ratio, region.tiles[part.tile].diameter));
    let largest = sizes.max_by(|a, b| (a.0 * a.1).total_cmp(&(b.0 * b.1)));
    match largest {
        Some((scale, diameter)) if !UNIT_SIZE.contains(&diameter) => {
            scale * libm::pow(10.0, libm::log10(diameter).round())
        }
        Some((scale, _)) => scale,
        None => 1.0,
    }
}
