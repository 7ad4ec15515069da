//! A scatterer with its mesh and canonical integrals: what solving and measuring both need.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::{Discretisation, Error, Mesh, Quadrature, Scatterer};
use crate::geometry::{Method, Tree};
use crate::quadrature::{Helmholtz, Precision, Rule, Sampling, Subtraction, singular_means};

/// What canonical integrals depend on, besides the scatterer: neither k nor m.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct CanonicalKey {
    method: Method,
    /// h_s over the tile's diameter; `None` for exact quadrature, which needs only volumes.
    singular_width: Option<f64>,
}

impl CanonicalKey {
    pub fn new(scatterer: &Scatterer, discretisation: &Discretisation) -> Self {
        let method = discretisation.method;
        // A prefractal's tile is its first triangle.
        let diameter =
            scatterer.diameter() * if method == Method::Prefractal { 0.75f64.sqrt() } else { 1.0 };
        let singular_width = match discretisation.quadrature {
            Quadrature::Exact => None,
            Quadrature::Barycentre(widths) => Some((widths.singular / diameter).min(1.0)),
        };
        Self { method, singular_width }
    }
}

/// Each list has an entry for each tile.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct CanonicalIntegrals {
    volumes: Vec<f64>,
    /// The mean of Φ₀ over each touching type.
    singular_means: Vec<Vec<f64>>,
}

impl CanonicalIntegrals {
    pub fn new(scatterer: &Scatterer, key: &CanonicalKey) -> Result<Self, Error> {
        let material = scatterer.material(key.method)?;
        let graphs = material.body.graphs.iter().enumerate();
        let singular_means = graphs.filter_map(|(tile, graph)| {
            Some(singular_means(
                graph,
                &material.calculus,
                tile,
                Some(key.singular_width? * graph.tile().diameter),
            ))
        });
        Ok(Self { volumes: material.volumes().to_vec(), singular_means: singular_means.collect() })
    }
}

#[derive(Clone)]
pub struct Space {
    pub(super) scatterer: Scatterer,
    pub(super) discretisation: Discretisation,
    pub mesh: Arc<Mesh>,
    /// For the matrix.
    pub(super) rule: Rule,
}

impl Space {
    pub fn new(
        scatterer: &Scatterer,
        discretisation: &Discretisation,
        mesh: Arc<Mesh>,
        canonical: Arc<CanonicalIntegrals>,
    ) -> Result<Self, Error> {
        let (material, wavenumber) =
            (scatterer.material(discretisation.method)?, discretisation.wavenumber);
        let (sampling, subtraction) = match discretisation.quadrature {
            Quadrature::Exact => (Sampling::exact(mesh.width(), discretisation.degree), None),
            Quadrature::Barycentre(widths) => (
                Sampling::barycentres(mesh.width(), widths.regular),
                Some(Subtraction {
                    singular_means: canonical.singular_means.clone(),
                    smooth_width: widths.smooth,
                }),
            ),
        };
        let rule = Rule {
            material: material.body.clone(),
            calculus: material.calculus.clone(),
            volumes: canonical.volumes.clone(),
            phi: Helmholtz { dimension: scatterer.dimension(), wavenumber },
            sampling,
            precision: Precision {
                tolerance: discretisation.tolerance.clamp(1e-13, 1e-3),
                // At low frequency V is small, but its relative error still matters.
                wavenumber: Some(wavenumber.max(10.0 / scatterer.body().largest_part())),
            },
            subtraction,
        };
        Ok(Self {
            scatterer: scatterer.clone(),
            discretisation: discretisation.clone(),
            mesh,
            rule,
        })
    }

    /// With a mesh and integrals made for it, not taken from a cache.
    pub fn build(scatterer: &Scatterer, discretisation: &Discretisation) -> Result<Self, Error> {
        let mesh = Mesh::new(scatterer, discretisation.method, discretisation.resolution)?;
        let canonical =
            CanonicalIntegrals::new(scatterer, &CanonicalKey::new(scatterer, discretisation))?;
        Self::new(scatterer, discretisation, Arc::new(mesh), Arc::new(canonical))
    }

    pub(super) fn tree(&self) -> &Tree {
        &self.mesh.tree
    }

    /// For single integrals. Where barycentre rules are in use, it has this width.
    pub(super) fn rule_with_nodes(&self, width: f64) -> Rule {
        let sampling =
            Sampling { nodes: self.rule.sampling.nodes.map(|_| width), ..self.rule.sampling };
        Rule { sampling, ..self.rule.clone() }
    }

    /// The same mesh with exact quadrature and another degree.
    pub(super) fn with_degree(&self, degree: usize) -> Self {
        Self {
            discretisation: Discretisation {
                degree,
                quadrature: Quadrature::Exact,
                ..self.discretisation.clone()
            },
            rule: Rule {
                sampling: Sampling::exact(self.mesh.width(), degree),
                subtraction: None,
                ..self.rule.clone()
            },
            ..self.clone()
        }
    }
}
