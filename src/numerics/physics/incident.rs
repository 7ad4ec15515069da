//! The incident field's coefficients: the right-hand side.

use num_complex::Complex64;

use crate::numerics::error::Error;
use crate::numerics::formula::Formula;
use crate::numerics::geometry::{Node, Shape, Vector};
use crate::numerics::operator::Operator;
use crate::numerics::problem::{Incident, Quadrature};
use crate::numerics::projection::ElementRule;
use crate::numerics::space::Space;

impl Space {
    pub fn right_side(
        &self,
        incident: &Incident,
        potential: &dyn Operator,
    ) -> Result<Vec<Complex64>, Error> {
        let rule = match self.discretisation.quadrature {
            Quadrature::Exact => self.rule.clone(),
            Quadrature::Barycentre(widths) => self.rule_with_nodes(widths.source),
        };
        let pieces = rule.pieces(&self.tree().shapes);
        match incident {
            Incident::PlaneWave { direction } => {
                let wave_vector = rule.phi.wavenumber * Vector::from(*direction);
                let at_origin = |shape: &Shape| -> Vec<Complex64> {
                    let means = pieces.plane_wave_means(
                        pieces.of_shape(shape),
                        &shape.map.rotation.tr_mul(&wave_vector),
                    );
                    means.iter().map(|mean| rule.volume(shape).sqrt() * mean).collect()
                };
                self.on_elements(rule.functions(), at_origin, |element, at_origin, values| {
                    let phase = Complex64::cis(wave_vector.dot(&element.centre));
                    values
                        .iter_mut()
                        .zip(at_origin)
                        .for_each(|(value, unshifted)| *value = phase * unshifted);
                    Ok(())
                })
            }
            Incident::PointSource { at } => self.on_elements(
                rule.functions(),
                |shape| (*shape, pieces.of_shape(shape)),
                |element, (shape, piece), values| {
                    let point = shape.map.rotation.tr_mul(&(Vector::from(*at) - element.centre));
                    let means = pieces.point_source_means(
                        *piece,
                        rule.phi,
                        rule.volumes[shape.tile],
                        &point,
                    );
                    values
                        .iter_mut()
                        .zip(means)
                        .for_each(|(value, mean)| *value = rule.volume(shape).sqrt() * mean);
                    Ok(())
                },
            ),
            Incident::Source { density } => {
                let coefficients = self.source_coefficients(density)?;
                let mut values = vec![Complex64::ZERO; coefficients.len()];
                potential.apply(&coefficients, &mut values);
                Ok(values)
            }
        }
    }

    /// P f
    pub fn source_coefficients(&self, density: &Formula) -> Result<Vec<Complex64>, Error> {
        let fill = |element: &Node, rule: &ElementRule, values: &mut [Complex64]| {
            let coverage = self.mesh.coverage().map_or(1.0, |coverage| coverage[element.first]);
            let scale = coverage * self.rule.volume(self.tree().shape(element)).sqrt();
            for (offset, weighted) in
                rule.offsets.iter().zip(rule.weighted.column_iter()).filter(|_| coverage > 0.0)
            {
                let point = element.centre + offset;
                let f = Some(density.evaluate(point.as_slice())).filter(|f| f.is_finite());
                let f = scale
                    * f.ok_or(Error::NotFinite { name: "the source's density", at: point.into() })?;
                values
                    .iter_mut()
                    .zip(weighted.as_slice())
                    .for_each(|(value, factor)| *value += f * factor);
            }
            Ok(())
        };
        self.on_elements(self.rule.functions(), |shape| self.element_rule(shape), fill)
    }
}
