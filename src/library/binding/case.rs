//! A problem solved as a study's case is: it may be an average over polarisations or orientations.

use super::memo::Memo;
use super::system::CaseSystem;
use crate::experiment::{Case, Setup, Span};
use crate::library::{Error, Problem, Scatterer, Solution};
use crate::numerics::{self, Averaging, CheckedProblem, Discretisation, SolveSummary};
use crate::pipeline::RESOLVED;

pub struct SolvedCase {
    pub(super) case: Case,
    /// One for each of the case's problems.
    pub(super) waves: Vec<Solution>,
    pub(super) memo: Memo,
    /// What `RandomOrientation` leaves in the far field.
    average_error: Option<f64>,
    warnings: Vec<String>,
}

/// Solves some waves on the mesh of a case, or each to its accuracy.
pub(super) fn solve_waves(
    case: &CheckedProblem,
    waves: &[numerics::Problem],
) -> Result<Vec<Solution>, Error> {
    let scatterer = Scatterer { shape: case.shape.clone() };
    match (case.accuracy, waves) {
        (Some(accuracy), _) => {
            waves.iter().map(|wave| Solution::to_accuracy(&scatterer, wave, accuracy)).collect()
        }
        (None, [only]) => Ok(vec![Solution::new(&scatterer, only.clone())?]),
        (None, _) => CaseSystem::assemble(case)?.solve_waves(waves.iter().map(|wave| (case, wave))),
    }
}

impl SolvedCase {
    pub fn solve(problem: &Problem) -> Result<Self, Error> {
        let case = problem.stated()?;
        let waves = solve_waves(&case, &case.problems())?;
        Self::of(case, waves)
    }

    /// All on one mesh. Neighbours that differ only in their incident fields are solved together.
    pub fn solve_all(system: &CaseSystem, problems: &[Problem]) -> Result<Vec<Self>, Error> {
        let cases: Vec<_> = problems.iter().map(Problem::stated).collect::<Result<_, _>>()?;
        let waves: Vec<_> = cases.iter().map(CheckedProblem::problems).collect();
        let all =
            cases.iter().zip(&waves).flat_map(|(case, own)| own.iter().map(move |w| (case, w)));
        let mut solutions = system.solve_waves(all)?.into_iter();
        let solved =
            |(case, own): (_, Vec<_>)| Self::of(case, solutions.by_ref().take(own.len()).collect());
        cases.into_iter().zip(waves).map(solved).collect()
    }

    fn of(case: CheckedProblem, waves: Vec<Solution>) -> Result<Self, Error> {
        let warnings = match case.accuracy {
            Some(_) => waves.iter().find_map(Solution::warning).map(str::to_owned),
            None => coarseness_warning(&case)?,
        };
        let is_random = case.averaging == Averaging::RandomOrientation;
        let setup = Setup::new(case, Span::default());
        let mut solved = Self {
            case: Case { labels: Vec::new(), setup, reference: None },
            waves,
            memo: Memo::default(),
            average_error: None,
            warnings: warnings.into_iter().collect(),
        };
        if is_random {
            solved.average_error = solved.average()?;
        }
        Ok(solved)
    }

    /// What did not stop the solve.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The solution, unless the case is an average.
    pub fn only_wave(&self) -> Result<&Solution, Error> {
        let checked = self.scene(Vec::new()).require_amplitudes();
        checked.map_err(|cause| Error::invalid(format!("this {cause}")))?;
        Ok(&self.waves[0])
    }

    /// The wave that stands for the case: the least accurate, or else the slowest to converge.
    pub fn worst_wave(&self) -> &Solution {
        let badness = |wave: &Solution| (wave.estimated_error(), summary(wave).iterations);
        let worse = |a, b| if badness(b) > badness(a) { b } else { a };
        self.waves[1..].iter().fold(&self.waves[0], worse)
    }

    /// Of the far field. Without an accuracy, it is only that of the average over orientations.
    pub fn estimated_error(&self) -> Option<f64> {
        self.worst_wave().estimated_error().into_iter().chain(self.average_error).reduce(f64::max)
    }

    pub fn problem(&self) -> &CheckedProblem {
        &self.case.setup
    }

    /// With an accuracy, the one that was chosen.
    pub fn discretisation(&self) -> &Discretisation {
        &self.worst_wave().wave().problem.discretisation
    }

    /// The diameter of the largest element.
    pub fn mesh_width(&self) -> f64 {
        self.worst_wave().wave().space.mesh.width()
    }

    pub fn summary(&self) -> &SolveSummary {
        summary(self.worst_wave())
    }
}

fn summary(wave: &Solution) -> &SolveSummary {
    &wave.wave().solution.summary
}

pub(super) fn coarseness_warning(case: &CheckedProblem) -> Result<Option<String>, Error> {
    let estimate = case.shape.scatterer.estimate(&case.problem).map_err(Error::new)?;
    let density = estimate.unknowns_per_wavelength;
    Ok((density < RESOLVED).then(|| {
        format!(
            "the mesh has fewer than {RESOLVED} unknowns per wavelength ({density:.1}); it needs \
             to be finer, or of a higher degree, to be accurate"
        )
    }))
}
