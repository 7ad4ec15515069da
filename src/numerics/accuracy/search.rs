//! The search itself. It solves nothing: [`run_searches`] asks its caller for each solve, so that
//! the library and the pipeline take the same steps.

use super::assessment::{Assessment, Doubt};
use super::attempt::{Attempt, FarFieldPattern};
use super::evidence::Evidence;
use super::ladder::{LEAST_TOLERANCE, Ladder, Rung};
use super::regime::Regime;
use super::wanted::Accuracy;
use crate::numerics::error::Error;
use crate::numerics::geometry::Point;
use crate::numerics::observable::{sphere_rule, sphere_rule_len};
use crate::numerics::problem::{Discretisation, WaveProblem};
use crate::numerics::scatterer::CheckedScatterer;

/// An absolute accuracy above this part of the far field earns a warning.
const LOOSE_ACCURACY: f64 = 0.1;
/// A solve with up to this many unknowns takes seconds, so the search always goes on after it.
const QUICK_UNKNOWNS: f64 = 3e5;
/// The search gives up if it would need more unknowns than this, which no machine holds.
const MOST_UNKNOWNS: f64 = 1e10;
/// It gives up sooner if the error does not fall as the theory says.
const MOST_UNKNOWNS_IF_SLOW: f64 = 3e7;
/// And sooner still if the cubature of a formula is the cause, since each unknown then costs many
/// evaluations of it.
const MOST_UNKNOWNS_IF_SAMPLED: f64 = 5e6;

/// What became of a solve that a search asked for: its evidence, or why that cannot be had.
type Finding = Result<Evidence, String>;

/// Takes searches to their ends. `state` finds each within what its caller keeps of it.
///
/// They advance in rounds, so that their solves can share operators and threads. `solve` is given
/// those that are still open, each with its next mesh. An error of its own stops them all.
pub fn run_searches<S, E>(
    searches: &mut [S],
    state: fn(&mut S) -> &mut AccuracySearch,
    mut solve: impl FnMut(&mut [(&mut S, Discretisation)]) -> Result<Vec<Finding>, E>,
) -> Result<(), E> {
    loop {
        let open = searches.iter_mut().filter_map(|it| state(it).pending().map(|mesh| (it, mesh)));
        let mut round: Vec<_> = open.collect();
        if round.is_empty() {
            return Ok(());
        }
        let findings = solve(&mut round)?;
        for ((search, _), finding) in round.into_iter().zip(findings) {
            let search = state(search);
            match finding {
                Ok(evidence) => search.record(evidence),
                Err(cause) => (search.pending, search.obstacle) = (None, Some(cause)),
            }
        }
    }
}

pub struct AccuracySearch {
    wanted: Accuracy,
    /// The share of the allowed error that the mesh may take.
    share: f64,
    ladder: Ladder,
    /// The same problem by the immersed method, to which the search turns if a conforming mesh
    /// would need too large a dense matrix.
    fallback: Option<(CheckedScatterer, WaveProblem)>,
    dimension: usize,
    /// k times the diameter.
    size: f64,
    /// The direction of the incident field, if that is a plane wave.
    forward: Option<Point>,
    /// The values of the far field for each direction.
    components: usize,
    /// Whether this is light on a metal, where a solution of finite energy need not exist at edges.
    is_metal: bool,
    /// From the coarsest to the finest.
    attempts: Vec<Attempt>,
    solves: usize,
    pending: Option<Rung>,
    /// The rungs that are still to be climbed once the accuracy is reached.
    further_rungs: u32,
    tolerance: f64,
    assessment: Option<Assessment>,
    /// The estimated error of each rung when it was the finest.
    errors: Vec<(Rung, f64)>,
    /// What ended the search early.
    obstacle: Option<String>,
}

impl AccuracySearch {
    /// The problem's resolution, degree and quadrature are ignored; its tolerance is an upper bound.
    pub fn new(
        scatterer: &CheckedScatterer,
        problem: &WaveProblem,
        wanted: Accuracy,
    ) -> Result<Self, Error> {
        let Discretisation { waves, wavenumber, .. } = problem.discretisation;
        let ladder = Ladder::new(scatterer, problem, wanted)?;
        let mut parts = scatterer.domain().solids.iter().zip(&problem.contrasts);
        let mut immersed = problem.clone();
        immersed.discretisation.method = scatterer.immersed_method(waves);
        let mut search = Self {
            fallback: problem.may_immerse.then(|| (scatterer.clone(), immersed)),
            wanted,
            share: 1.0,
            dimension: scatterer.dimension(),
            size: wavenumber * scatterer.diameter(),
            forward: problem.incident.plane_wave().map(|wave| wave.direction),
            components: waves.reported(scatterer.dimension()),
            is_metal: waves.is_transverse()
                && parts.any(|(part, m)| {
                    m.extremes().iter().chain([&part.centre()]).any(|x| m.at(x).re < -1.0)
                }),
            attempts: Vec::new(),
            solves: 0,
            pending: Some(ladder.first),
            further_rungs: 0,
            tolerance: ladder.tolerance,
            ladder,
            assessment: None,
            errors: Vec::new(),
            obstacle: None,
        };
        search.immerse_if_needed();
        Ok(search)
    }

    /// Restarts the search on immersed grids, if the pending solve calls for the fallback. The best
    /// result so far stands until a grid has been solved.
    fn immerse_if_needed(&mut self) {
        let Some(pending) = self.pending() else { return };
        let is_needed =
            |(scatterer, _): &mut (CheckedScatterer, _)| scatterer.is_dense_too_large(&pending);
        if let Some((scatterer, problem)) = self.fallback.take_if(is_needed)
            && let Ok(grids) = Ladder::new(&scatterer, &problem, self.wanted)
        {
            (self.pending, self.tolerance) = (Some(grids.first), grids.tolerance);
            self.ladder = grids;
            self.attempts.clear();
            self.errors.clear();
        }
    }

    /// Makes the search compare the far fields of many plane waves, to a `share` of the accuracy.
    /// For each pair of directions, the evidence then holds a square matrix between the
    /// polarisations.
    pub fn for_all_waves(self, polarisations: usize, share: f64) -> Self {
        Self { components: polarisations * polarisations, share, ..self }
    }

    /// Makes the search start from at least this degree, and go on for `further_rungs` after it has
    /// reached the accuracy. That gives a reference which is finer than the cases compared with it.
    pub fn beyond(mut self, further_rungs: u32, degree: usize) -> Self {
        self.ladder.first.degree = self.ladder.first.degree.max(degree);
        self.pending = Some(self.ladder.first);
        self.further_rungs = further_rungs;
        self.immerse_if_needed();
        self
    }

    pub fn first(&self) -> Discretisation {
        self.ladder.discretisation(self.ladder.first, self.ladder.tolerance)
    }

    /// What to solve next; `None` once the search has ended.
    fn pending(&self) -> Option<Discretisation> {
        self.pending.map(|rung| self.ladder.discretisation(rung, self.tolerance))
    }

    /// The finest discretisation that the search is likely to need. It errs upwards.
    pub fn forecast(&self) -> Discretisation {
        let steps = match self.ladder.regime {
            Regime::Levels | Regime::Edges => 2 + u32::from(self.ladder.digits > 6.0),
            Regime::Grids { .. } => 3 + u32::from(self.ladder.digits > 3.0),
            Regime::Fractal => self.ladder.extrapolation_lag() + 2,
        };
        let likely = (0..steps).fold(self.ladder.first, |rung, _| self.ladder.above(rung));
        let reached = self.attempts.iter().map(|attempt| attempt.rung).chain(self.pending);
        self.ladder.discretisation(reached.fold(likely, Rung::max), self.tolerance)
    }

    /// The directions in which far fields are compared. In space their number grows as k², so they
    /// are made only once a solve has succeeded.
    pub fn directions(&self) -> Vec<Point> {
        let (all_round, _) = sphere_rule(self.dimension, self.size);
        let along = self.forward.into_iter().flat_map(|forward| [forward, forward.map(|x| -x)]);
        all_round.into_iter().map(Point::from).chain(along).collect()
    }

    /// The bytes that the search's far fields take. In space they grow as the square of the
    /// scatterer's width in wavelengths, however few the unknowns.
    pub fn memory(&self) -> f64 {
        /// The copies that are held of the directions, and of a far field: one for each mesh, and
        /// two to work in.
        const COPIES: [usize; 2] = [3, 6];
        let values = COPIES[1] * self.components * size_of::<num_complex::Complex64>();
        sphere_rule_len(self.dimension, self.size)
            * (COPIES[0] * size_of::<Point>() + values) as f64
    }

    /// Takes in the pending solve, and decides on the next.
    fn record(&mut self, Evidence { far_field, diagnostics }: Evidence) {
        let Some(rung) = self.pending else { return };
        let far_field = FarFieldPattern { values: far_field, components: self.components };
        let (number, tolerance) = (self.solves, self.tolerance);
        let attempt = Attempt { number, rung, tolerance, far_field, diagnostics };
        self.solves += 1;
        match self.attempts.binary_search_by_key(&rung, |attempt| attempt.rung) {
            Ok(same) => self.attempts[same] = attempt,
            Err(place) => self.attempts.insert(place, attempt),
        }
        self.assessment =
            Assessment::of(&self.attempts, &self.ladder, self.wanted.times(self.share));
        self.pending = self.choose_next().or_else(|| self.further_rung());
        self.immerse_if_needed();
    }

    fn choose_next(&mut self) -> Option<Rung> {
        let &Assessment { doubt, error, allowed, least_error, .. } = self.assessment.as_ref()?;
        let [coarsest, finest] = [self.attempts.first()?.rung, self.attempts.last()?.rung];
        let doubt = doubt?;
        self.errors.retain(|(rung, _)| *rung != finest);
        self.errors.extend(error.map(|error| (finest, error)));

        let tolerance = self.attempts.last()?.tolerance;
        let needs_tightening = least_error > allowed && tolerance > LEAST_TOLERANCE;
        if needs_tightening {
            // A power of ten, so that rounding in the far field cannot change a cache key.
            let enough = 0.5 * tolerance * allowed / least_error;
            self.tolerance = libm::exp10(libm::log10(enough).floor()).max(LEAST_TOLERANCE);
        }
        match doubt {
            Doubt::Rounding { .. } => needs_tightening.then_some(finest),
            // A comparison mesh is cheaper if it is coarser than all so far.
            Doubt::NoCoarserMesh => self.ladder.below(coarsest).or(Some(self.ladder.above(finest))),
            Doubt::Coarse
            | Doubt::Unsettled
            | Doubt::NoRate
            | Doubt::Sampling
            | Doubt::RoughMaterial
            | Doubt::SmallParts => {
                if self.is_hopeless(doubt, allowed.max(least_error)) {
                    self.obstacle = Some("the error falls too slowly to go on".to_owned());
                    return None;
                }
                let excess =
                    error.filter(|_| doubt == Doubt::Coarse).map_or(1.0, |error| error / allowed);
                Some(self.ladder.towards(finest, excess))
            }
        }
    }

    fn further_rung(&mut self) -> Option<Rung> {
        self.assessment.as_ref().filter(|assessment| assessment.doubt.is_none())?;
        self.further_rungs = self.further_rungs.checked_sub(1)?;
        // A rung gains about one digit, so the residual must gain one too.
        self.tolerance = (self.tolerance / 10.0).max(LEAST_TOLERANCE);
        Some(self.ladder.above(self.attempts.last()?.rung))
    }

    /// Whether the error, falling as it did over the last two steps, would take too many unknowns.
    fn is_hopeless(&self, doubt: Doubt, allowed: f64) -> bool {
        let (&[.., (earlier, before), _, (finest, error)], Some(last)) =
            (self.errors.as_slice(), self.attempts.last())
        else {
            return false;
        };
        let is_ordinary = doubt == Doubt::Coarse && !self.is_metal;
        let (gain, most) = if is_ordinary {
            (self.ladder.gain(earlier, finest).max(before / error), MOST_UNKNOWNS)
        } else if doubt == Doubt::Sampling {
            (before / error, MOST_UNKNOWNS_IF_SAMPLED)
        } else {
            (before / error, MOST_UNKNOWNS_IF_SLOW)
        };
        let repeats = (error / allowed).ln() / gain.max(1.0).ln();
        let unknowns = last.diagnostics.unknowns;
        unknowns > QUICK_UNKNOWNS
            && unknowns * self.ladder.growth(earlier, finest).powf(repeats) > most
    }

    /// The best result is the sum of these solves, each times its weight. They are numbered in the
    /// order in which they were recorded, and the finest comes first. Two mean an extrapolation.
    pub fn terms(&self) -> &[(usize, f64)] {
        self.assessment.as_ref().map_or(&[], |assessment| &assessment.terms)
    }

    /// The absolute error of the best result's far field, if that can be told.
    pub fn estimated_error(&self) -> Option<f64> {
        self.assessment.as_ref()?.error
    }

    /// The numbers of the two finest solves, the coarser first, and the ratio of the estimated
    /// error to the change in the far field between them.
    pub fn last_step(&self) -> Option<([usize; 2], f64)> {
        let [.., coarser, finest] = &self.attempts[..] else { return None };
        let change = coarser.far_field.distance(&finest.far_field);
        Some(([coarser.number, finest.number], self.estimated_error()? / change))
    }

    /// Why no finer solve can be had, if that is so.
    pub fn obstacle(&self) -> Option<String> {
        self.unsure().or_else(|| self.obstacle.clone())
    }

    /// Why the best result may not be within the accuracy; `None` if it is.
    pub fn unsure(&self) -> Option<String> {
        let doubt = self.assessment.as_ref().map_or(Some(Doubt::Coarse), |known| known.doubt)?;
        // That the mesh is too coarse goes without saying, once the obstacle is named.
        let is_plain = doubt == Doubt::Coarse && self.obstacle.is_some();
        let doubt = (!is_plain).then(|| doubt.to_string());
        let metal = self.is_metal.then(|| "light on a metal may not converge at edges".to_owned());
        let causes: Vec<_> = [self.obstacle.clone(), doubt, metal].into_iter().flatten().collect();
        Some(causes.join("; "))
    }

    /// The whole message for an accuracy that was not reached: why not, and what was reached
    /// instead.
    pub fn shortfall(&self, best_solve: Option<&str>) -> Option<String> {
        let reached = match (best_solve, self.estimated_error()) {
            (Some(solve), Some(error)) => {
                format!("; the result is from {solve}, with an estimated error of {error:.1e}")
            }
            (Some(solve), None) => format!("; the result is from {solve}, and its error is unsure"),
            (None, Some(error)) => format!("; the best estimated error was {error:.1e}"),
            (None, None) => String::new(),
        };
        Some(format!("the {} was not reached: {}{reached}", self.wanted, self.unsure()?))
    }

    /// A warning if an absolute accuracy asks for hardly one digit, as happens when the unit of
    /// length makes the far field small.
    pub fn warning(&self) -> Option<String> {
        let &Assessment { largest, allowed, .. } = self.assessment.as_ref()?;
        let is_absolute = matches!(self.wanted, Accuracy::Absolute(_));
        (is_absolute && largest > 0.0 && allowed > LOOSE_ACCURACY * largest).then(|| {
            format!(
                "the {} is not small beside the far field, whose largest modulus is {largest:.1e}; \
                 `accuracy` is absolute, and `relative_accuracy` asks for a fraction of that",
                self.wanted
            )
        })
    }
}
