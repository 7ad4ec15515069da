//! The contrast m on a mesh.

use num_complex::Complex64;

use crate::numerics::error::Error;
use crate::numerics::geometry::{Node, Vector};
use crate::numerics::linear::ContrastMatrix;
use crate::numerics::problem::{Contrast, Problem};
use crate::numerics::projection::ElementRule;
use crate::numerics::scatterer::Scatterer;
use crate::numerics::space::Space;

impl Contrast {
    fn at(&self, point: &Vector) -> Complex64 {
        match self {
            Self::Constant(value) => *value,
            Self::Varying(formula) => formula.evaluate(point.as_slice()),
        }
    }

    fn checked_at(&self, point: &Vector) -> Result<Complex64, Error> {
        let (value, at) = (self.at(point), (*point).into());
        if !value.is_finite() {
            Err(Error::NotFinite { name: "m", at })
        } else if value.im < -1e-14 * value.re.abs() {
            Err(Error::Gain { value, at })
        } else {
            Ok(value)
        }
    }
}

impl Scatterer {
    /// k max(1, √|1 + m|), over a sample of points if m varies.
    pub fn interior_wavenumber(&self, problem: &Problem) -> f64 {
        let region = self.region();
        let mut largest = 1.0f64;
        for (part, contrast) in region.parts.iter().zip(&problem.contrasts) {
            let tile = &region.tiles[part.tile];
            let width = tile.diameter
                / if let Contrast::Varying(_) = contrast {
                    [20.0, 6.0][region.dimension - 2]
                } else {
                    1.0
                };
            let values = tile
                .pieces(width)
                .into_iter()
                .map(|piece| (1.0 + contrast.at(&part.map.apply(&piece.shift))).norm());
            largest = values.filter(|value| value.is_finite()).fold(largest, f64::max);
        }
        problem.discretisation.wavenumber * largest.sqrt()
    }
}

impl Space {
    /// k² times the matrix of m.
    pub fn contrast_matrix(&self, problem: &Problem) -> Result<ContrastMatrix, Error> {
        let square = self.discretisation.wavenumber.powi(2);
        let contrast = |element: &Node| &problem.contrasts[self.tree().part_of(element.first)];
        let strength = |element: &Node| {
            square * self.mesh.coverage().map_or(1.0, |coverage| coverage[element.first])
        };
        if problem.is_uniform() {
            return Ok(ContrastMatrix::Uniform(
                square * problem.contrasts[0].checked_at(&Vector::zeros())?,
            ));
        }
        if !problem.has_varying_contrast() {
            let fill = |element: &Node, (): &(), value: &mut [Complex64]| {
                value[0] = strength(element) * contrast(element).checked_at(&element.centre)?;
                Ok(())
            };
            return Ok(ContrastMatrix::Stepped(self.on_elements(1, |_| (), fill)?));
        }
        let functions = self.rule.functions();
        let fill = |element: &Node, rule: &ElementRule, block: &mut [Complex64]| {
            let nodes =
                rule.offsets.iter().zip(rule.values.column_iter()).zip(rule.weighted.column_iter());
            // Where a bounding box is empty, m need not make sense.
            for ((offset, values), weighted) in nodes.filter(|_| strength(element) > 0.0) {
                let m =
                    strength(element) * contrast(element).checked_at(&(element.centre + offset))?;
                for (row, factor) in block.chunks_exact_mut(functions).zip(weighted.as_slice()) {
                    row.iter_mut()
                        .zip(values.as_slice())
                        .for_each(|(entry, value)| *entry += m * (factor * value));
                }
            }
            Ok(())
        };
        let blocks =
            self.on_elements(functions * functions, |shape| self.element_rule(shape), fill)?;
        Ok(ContrastMatrix::Varying { functions, blocks })
    }
}
