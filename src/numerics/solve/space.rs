//! A scatterer with its mesh and canonical integrals: what solving and measuring both need.

use std::sync::{Arc, Mutex, OnceLock};

use num_complex::Complex64;
use serde::{Deserialize, Serialize};

use super::contrast::contrast_matrix;
use super::cut_media::cut_blocks;
use super::whole_cells::damped;
use crate::numerics::array::{get_or_race, lock};
use crate::numerics::domain::CutMesh;
use crate::numerics::error::Error;
use crate::numerics::geometry::{Mesh, Method, Node, Tree};
use crate::numerics::integration::{
    GalerkinRule, Helmholtz, Precision, Projector, Sampling, Subtraction, singular_means,
};
use crate::numerics::linear::{ContrastMatrix, CutBlocks};
use crate::numerics::physics::{Contrast, Incident};
use crate::numerics::problem::{Discretisation, Quadrature, WaveProblem};
use crate::numerics::scatterer::CheckedScatterer;

/// Tighter tolerances are lost in rounding, and looser ones gain no time.
const QUADRATURE_TOLERANCES: [f64; 2] = [1e-13, 1e-3];
/// At low frequency G is small, but its relative error still matters. So integrals are as precise
/// as if k times the diameter were at least this.
const LEAST_PHASE: f64 = 10.0;

/// What canonical integrals depend on, besides the scatterer: neither k nor m.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct CanonicalKey {
    method: Method,
    /// h_s over the tile's diameter; `None` for exact quadrature, which needs only volumes.
    singular_width: Option<f64>,
}

impl CanonicalKey {
    pub fn new(scatterer: &CheckedScatterer, discretisation: &Discretisation) -> Self {
        let method = discretisation.method;
        let diameter = method.canonical_diameter(&**scatterer.domain());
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
    pub fn new(scatterer: &CheckedScatterer, key: &CanonicalKey) -> Result<Self, Error> {
        let element_tiles = scatterer.element_tiles(key.method)?;
        let graphs = element_tiles.region.graphs.iter().enumerate();
        let singular_means = graphs.filter_map(|(tile, graph)| {
            let width = key.singular_width? * graph.tile().diameter;
            Some(singular_means(graph, &element_tiles.integrators, tile, Some(width)))
        });
        let volumes = element_tiles.volumes().to_vec();
        Ok(Self { volumes, singular_means: singular_means.collect() })
    }
}

#[derive(Clone)]
pub struct Space {
    pub scatterer: CheckedScatterer,
    pub discretisation: Discretisation,
    pub mesh: Arc<Mesh>,
    /// For the matrix.
    pub rule: GalerkinRule,
    /// Without and with fits.
    cuts: Arc<[OnceLock<Option<Arc<CutMesh>>>; 2]>,
    /// Those of the latest materials, which the solve and every measure ask for.
    cut_blocks: Arc<Mutex<Option<KnownBlocks>>>,
}

/// With the contrasts and the densities that they are of.
type KnownBlocks = ([Vec<Contrast>; 2], Arc<CutBlocks>);

impl Space {
    pub fn new(
        scatterer: &CheckedScatterer,
        discretisation: &Discretisation,
        mesh: Arc<Mesh>,
        canonical: Arc<CanonicalIntegrals>,
    ) -> Result<Self, Error> {
        let element_tiles = scatterer.element_tiles(discretisation.method)?;
        let wavenumber = discretisation.wavenumber;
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
        let kernel = Arc::new(discretisation.waves.kernel(scatterer.dimension()));
        let [tightest, loosest] = QUADRATURE_TOLERANCES;
        let rule = GalerkinRule {
            element_tiles: element_tiles.region.clone(),
            integrators: element_tiles.integrators.clone(),
            volumes: canonical.volumes.clone(),
            phi: Helmholtz { dimension: scatterer.dimension(), wavenumber },
            sampling,
            precision: Precision {
                tolerance: discretisation.tolerance.clamp(tightest, loosest),
                wavenumber: Some(wavenumber.max(LEAST_PHASE / scatterer.domain().largest_part())),
                derivatives: kernel.order(),
                least: 0.0,
            },
            kernel,
            subtraction,
        };
        Ok(Self {
            scatterer: scatterer.clone(),
            discretisation: discretisation.clone(),
            mesh,
            rule,
            cuts: Arc::default(),
            cut_blocks: Arc::default(),
        })
    }

    /// With a mesh and integrals made for it, not taken from a cache.
    pub fn build(
        scatterer: &CheckedScatterer,
        discretisation: &Discretisation,
    ) -> Result<Self, Error> {
        Self::on(scatterer, discretisation, Arc::new(scatterer.mesh(discretisation)?))
    }

    fn on(
        scatterer: &CheckedScatterer,
        discretisation: &Discretisation,
        mesh: Arc<Mesh>,
    ) -> Result<Self, Error> {
        let key = CanonicalKey::new(scatterer, discretisation);
        Self::new(
            scatterer,
            discretisation,
            mesh,
            Arc::new(CanonicalIntegrals::new(scatterer, &key)?),
        )
    }

    /// The same elements and functions, for another wavenumber or tolerance.
    pub fn retuned(&self, discretisation: &Discretisation) -> Result<Self, Error> {
        Ok(Self {
            cuts: self.cuts.clone(),
            ..Self::on(&self.scatterer, discretisation, self.mesh.clone())?
        })
    }

    pub fn unknowns(&self) -> usize {
        self.mesh.len() * self.rule.unknowns()
    }

    pub fn tree(&self) -> &Tree {
        &self.mesh.tree
    }

    /// For integrals over single elements. Barycentre rules, if in use, have the width h_g.
    pub fn projector(&self) -> Projector<'_> {
        let rule = match self.discretisation.quadrature {
            Quadrature::Exact => self.rule.clone(),
            Quadrature::Barycentre(widths) => self.rule_with_nodes(widths.source),
        };
        let largest_part = self.scatterer.domain().largest_part();
        // An immersed cell is whole, or else its moments stand for it.
        let coverage = self.mesh.coverage().filter(|_| self.mesh.method().has_weighted_cells());
        Projector::new(self.tree(), rule, coverage, largest_part)
    }

    /// M, which is k² times the matrix of C.
    pub fn contrast_matrix(&self, problem: &WaveProblem) -> Result<ContrastMatrix, Error> {
        let Some(cuts) = self.cuts(problem.has_varying_contrast()) else {
            let part = |element: &Node| Some(self.tree().part_of(element.first));
            return contrast_matrix(&self.projector(), problem, &part);
        };
        let materials = problem.materials().map(Vec::clone);
        let known = lock(&self.cut_blocks).clone().filter(|(known, _)| *known == materials);
        let blocks = match known {
            Some((_, blocks)) => blocks,
            None => Arc::new(cut_blocks(&cuts, self.tree(), problem)?),
        };
        *lock(&self.cut_blocks) = Some((materials, blocks.clone()));
        let part = |element: &Node| {
            cuts.fill(&element.centre).main_part().filter(|_| blocks.get(element.first).is_none())
        };
        let mut whole = contrast_matrix(&self.projector(), problem, &part)?;
        if self.discretisation.has_tails() {
            whole = damped(whole, &self.projector());
        }
        let whole = Box::new(whole);
        Ok(ContrastMatrix::Cut { whole, blocks })
    }

    /// The cells of an immersed mesh. Only with `has_fits` can they integrate a function that varies.
    pub fn cuts(&self, has_fits: bool) -> Option<Arc<CutMesh>> {
        let Discretisation { method, degree, waves, .. } = self.discretisation;
        let known = Some(&self.cuts[usize::from(has_fits)]).filter(|_| method.has_cut_cells())?;
        let degrees = [degree, self.discretisation.density_degree()];
        let (domain, has_normals) = (self.scatterer.domain(), waves.is_strongly_singular());
        let cut = |patches| Arc::new(CutMesh::new(domain, patches, degrees, has_normals, has_fits));
        get_or_race(known, || self.mesh.patches().map(cut)).clone()
    }

    /// The coefficients of an incident field's density, if it has one.
    pub fn source_density(
        &self,
        incident: &Incident,
        holes: &[bool],
    ) -> Result<Option<Vec<Complex64>>, Error> {
        incident.field().density(&self.projector(), &|| self.cuts(true), holes)
    }

    /// For single integrals. Where barycentre rules are in use, it has this width.
    pub fn rule_with_nodes(&self, width: f64) -> GalerkinRule {
        let sampling =
            Sampling { nodes: self.rule.sampling.nodes.map(|_| width), ..self.rule.sampling };
        GalerkinRule { sampling, ..self.rule.clone() }
    }

    /// The same mesh with exact quadrature and another degree.
    pub fn with_degree(&self, degree: usize) -> Self {
        let mut space = Self { cuts: Arc::default(), cut_blocks: Arc::default(), ..self.clone() };
        space.discretisation.degree = degree;
        space.discretisation.quadrature = Quadrature::Exact;
        space.rule.sampling = Sampling::exact(self.mesh.width(), degree);
        space.rule.subtraction = None;
        space
    }
}
