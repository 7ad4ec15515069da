//! Solutions in the cache. An entry holds its own mesh, so it can be exported alone.

use std::sync::Arc;

use serde::{Deserialize, Serialize};
use serde_json::json;

use super::layout::Layout;
use super::solve::Solve;
use crate::cache::{Array, Draft, Entry, Header, Key};
use crate::numerics::{DiscreteSolution, Discretisation, Mesh, SolveSummary, Space};

/// A solution's header. Exports read these fields by name, so none may be renamed.
#[derive(Serialize, Deserialize)]
struct SolutionFacts {
    geometry: String,
    contrast: String,
    quadrature: String,
    dimension: usize,
    /// The names of the components of an element's coefficients, unless the wave is scalar.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    components: Vec<String>,
    /// The degree of the density in cut cells, if it is higher than that of the coefficients.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    density_degree: Option<usize>,
    h: f64,
    seconds: f64,
    #[serde(flatten)]
    summary: SolveSummary,
}

/// What is known of a solution without loading it.
#[derive(Clone)]
pub struct StoredSolve {
    pub key: Key,
    pub summary: SolveSummary,
    pub seconds: f64,
    /// Whether another version of the code made it.
    pub is_stale: bool,
}

impl StoredSolve {
    /// `None` if the entry is not what `solve` would give, because it took too many iterations.
    pub fn read(header: &Header, solve: &Solve, is_stale: bool) -> Option<Self> {
        let SolutionFacts { summary, seconds, .. } =
            SolutionFacts::deserialize(&header.facts).ok()?;
        let is_usable = !summary.converged || summary.iterations <= solve.problem.max_iterations;
        is_usable.then_some(Self { key: Key::from_hex(&header.key)?, summary, seconds, is_stale })
    }
}

pub fn solution_draft<'a>(
    solve: &Solve,
    mesh: &Mesh,
    solution: &'a DiscreteSolution,
    seconds: f64,
) -> Draft<'a> {
    let DiscreteSolution { coefficients, summary } = solution;
    let facts = SolutionFacts {
        geometry: solve.shape.name.clone(),
        contrast: solve.contrast.to_string(),
        quadrature: solve.quadrature.text().to_string(),
        dimension: mesh.dimension(),
        components: solve.problem.discretisation.waves.physics().component_names(mesh.dimension()),
        density_degree: density_degree(&solve.problem.discretisation),
        h: solve.mesh_width,
        seconds,
        summary: summary.clone(),
    };
    let per_element = summary.unknowns / summary.elements.max(1);
    let mut arrays = vec![Array::new("coefficients", coefficients).in_rows(&[per_element])];
    arrays.extend(Layout::of(mesh).arrays());
    // A grid has one root, whatever the scatterer's parts.
    let domain = solve.shape.scatterer.domain();
    if mesh.method().has_cut_cells() && domain.solids.len() > 1 {
        let parts = domain.main_parts(mesh).unwrap_or_default();
        arrays.push(Array::new("parts", &parts).into_owned());
    }
    solve.solution(summary.converged).draft(solve.label(), json!(facts), arrays)
}

fn density_degree(discretisation: &Discretisation) -> Option<usize> {
    discretisation.has_tails().then(|| discretisation.density_degree())
}

/// The solution, and the space in which it lies. `None` if another version of the code made the
/// entry on elements that are not those of today's `space`, or by another rule for cut cells.
pub fn read_solution(
    entry: &Entry,
    record: &StoredSolve,
    mut space: Space,
) -> Option<(Space, DiscreteSolution)> {
    if record.is_stale {
        let facts = SolutionFacts::deserialize(&entry.header.facts).ok()?;
        (facts.density_degree == density_degree(&space.discretisation)).then_some(())?;
        let layout =
            Layout::read(entry).filter(|l| l.has_same_elements(&Layout::of(&space.mesh)))?;
        // That version may have weighted a bounding box's elements otherwise, and solved with those.
        if !layout.coverage.is_empty() {
            space.mesh = Arc::new(space.mesh.with_coverage(layout.coverage));
        }
    }
    let coefficients = entry.array("coefficients")?;
    Some((space, DiscreteSolution { coefficients, summary: record.summary.clone() }))
}
