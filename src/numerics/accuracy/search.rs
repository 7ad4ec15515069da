//! The search itself. It solves nothing: [`run_searches`] asks its caller for each solve, so that
//! the library and the pipeline take the same steps.

use std::fmt;

use super::assessment::Assessment;
use super::attempt::Attempt;
use super::error_estimate::ErrorEstimate;
use super::evidence::Evidence;
use super::ladder::{LEAST_TOLERANCE, Ladder, Rung};
use super::prediction::{QUICK_UNKNOWNS, next_rung};
use super::regime::Regime;
use super::wanted::Accuracy;
use crate::numerics::error::Error;
use crate::numerics::geometry::Point;
use crate::numerics::observable::{sphere_rule, sphere_rule_len};
use crate::numerics::problem::{Discretisation, WaveProblem};
use crate::numerics::scatterer::CheckedScatterer;

/// An absolute accuracy above this part of the far field earns a warning.
const LOOSE_ACCURACY: f64 = 0.1;
/// The residual may take this share of the error that is allowed.
const ROUNDING_SHARE: f64 = 0.3;
/// If the error falls more slowly than the theory says, the search gives up once it would need more
/// unknowns than this.
const MOST_UNKNOWNS_IF_SLOW: f64 = 1e7;
/// The levels above its first in which a search looks for the solves of another version.
const INHERITED_LEVELS: u32 = 16;

/// Why a solve that a search asked for cannot be had.
pub struct Obstacle {
    pub cause: String,
    /// Whether it was never begun, so that a smaller one may serve.
    pub is_refusal: bool,
}

/// The measured value whose error is largest beside the accuracy.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub struct Excess {
    /// Its error, over the error that is allowed.
    pub factor: f64,
    pub quantity: &'static str,
    /// Its modulus, if it is complex.
    pub value: f64,
    pub error: f64,
}

impl fmt::Display for Excess {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "`{}` is {:.5e} ± {:.1e}", self.quantity, self.value, self.error)
    }
}

/// Takes searches to their ends. `state` finds each within what its caller keeps of it.
///
/// They advance in rounds, so that their solves can share operators and threads. `solve` is given
/// those that are still open, each with its next mesh. An error of its own stops them all.
pub fn run_searches<S, E>(
    searches: &mut [S],
    state: fn(&mut S) -> &mut AccuracySearch,
    mut solve: impl FnMut(&mut [(&mut S, Discretisation)]) -> Result<Vec<Result<Evidence, Obstacle>>, E>,
) -> Result<(), E> {
    loop {
        let open = searches.iter_mut().filter_map(|it| state(it).pending().map(|mesh| (it, mesh)));
        let mut round: Vec<_> = open.collect();
        if round.is_empty() {
            return Ok(());
        }
        let findings = solve(&mut round)?;
        for ((search, _), finding) in round.into_iter().zip(findings) {
            state(search).record(finding);
        }
    }
}

#[derive(Clone)]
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
    /// How many solves have been asked for.
    solves: usize,
    /// A rung and its tolerance.
    pending: Option<(Rung, f64)>,
    /// Those that another version solved, which are taken first. The finest is at the front.
    inherited: Vec<(Rung, f64)>,
    /// The rungs that are still to be climbed once the accuracy is reached.
    further_rungs: u32,
    assessment: Option<Assessment>,
    /// What the latest values lacked, if anything.
    demand: Option<Excess>,
    /// The error of the far field at which they are worth measuring again.
    promising: f64,
    /// Each rung that was not enough, and by what factor.
    excesses: Vec<(Rung, f64)>,
    /// The least rung that was refused.
    refused: Option<Rung>,
    /// What ended the search early, or will if no smaller rung serves.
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
            pending: Some((ladder.first, ladder.tolerance)),
            inherited: Vec::new(),
            further_rungs: 0,
            ladder,
            assessment: None,
            demand: None,
            promising: f64::INFINITY,
            excesses: Vec::new(),
            refused: None,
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
            (self.pending, self.refused) = (Some((grids.first, grids.tolerance)), None);
            self.ladder = grids;
            self.attempts.clear();
            self.excesses.clear();
        }
    }

    /// Leaves the mesh only a `share` of the accuracy.
    pub fn within_share(self, share: f64) -> Self {
        Self { share, ..self }
    }

    /// Makes the search start from at least this degree, and go on for `further_rungs` after it has
    /// reached the accuracy. That gives a reference which is finer than the cases compared with it.
    pub fn beyond(mut self, further_rungs: u32, degree: usize) -> Self {
        self.ladder.first.degree = self.ladder.first.degree.max(degree);
        self.pending = Some((self.ladder.first, self.ladder.tolerance));
        self.further_rungs = further_rungs;
        self.immerse_if_needed();
        self
    }

    /// Makes the search start from the solves that `is_stored` finds. Another version may have climbed
    /// other rungs than this one would.
    pub fn inherit(&mut self, is_stored: &dyn Fn(Discretisation) -> bool) {
        let Ladder { first, tolerance, .. } = self.ladder;
        let lowest = Rung { level: 0, ..first };
        let rungs = [lowest].into_iter().chain(self.ladder.finer_than(lowest));
        let stored = |rung: Rung| {
            let powers = (1..=13).map(|digits| libm::exp10(-f64::from(digits)));
            let tolerances =
                [tolerance].into_iter().chain(powers.filter(|&power| power < tolerance));
            let mut found =
                tolerances.filter(|&it| is_stored(self.ladder.discretisation(rung, it)));
            Some((rung, found.next_back()?))
        };
        let likely = rungs.take_while(|rung| rung.level <= first.level + INHERITED_LEVELS);
        let mut inherited = Vec::from_iter(likely.filter_map(stored));
        inherited.dedup_by_key(|(rung, tolerance)| self.ladder.discretisation(*rung, *tolerance));
        inherited.reverse();
        self.pending = inherited.pop().or(self.pending);
        self.inherited = inherited;
    }

    /// What to solve next; `None` once the search has ended.
    pub fn pending(&self) -> Option<Discretisation> {
        self.pending.map(|(rung, tolerance)| self.ladder.discretisation(rung, tolerance))
    }

    /// The finest discretisation that the search is likely to need. It errs upwards.
    pub fn forecast(&self) -> Discretisation {
        let steps = match self.ladder.regime {
            Regime::Levels | Regime::Edges => 2 + u32::from(self.ladder.digits > 6.0),
            Regime::Grids => 3 + u32::from(self.ladder.digits > 3.0),
            Regime::Fractal => self.ladder.extrapolation_lag() + 2,
        };
        let likely = (0..steps).fold(self.ladder.first, |rung, _| self.ladder.above(rung));
        let reached =
            self.attempts.iter().map(|attempt| attempt.rung).chain(self.pending.map(|it| it.0));
        self.ladder.discretisation(reached.fold(likely, Rung::max), self.ladder.tolerance)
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
    fn record(&mut self, finding: Result<Evidence, Obstacle>) {
        let Some((rung, tolerance)) = self.pending.take() else { return };
        self.solves += 1;
        match finding {
            Ok(evidence) => {
                let attempt = Attempt::new(self.solves - 1, rung, tolerance, evidence);
                match self.attempts.binary_search_by_key(&rung, |attempt| attempt.rung) {
                    Ok(same) => self.attempts[same] = attempt,
                    Err(place) => self.attempts.insert(place, attempt),
                }
                self.assessment = Assessment::of(&self.attempts, &self.ladder);
                self.demand = None;
            }
            Err(Obstacle { cause, is_refusal }) => {
                let is_finer = self.attempts.last().is_some_and(|last| last.rung < rung);
                self.obstacle = Some(cause);
                if !(is_refusal && is_finer) {
                    self.refused = self.attempts.last().map(|last| last.rung).or(Some(rung));
                    return;
                }
                self.refused = Some(rung);
            }
        }
        self.advance();
    }

    /// Tells an ended search how its measured values stand. It goes on if one is not accurate enough.
    pub fn judge(&mut self, worst: Option<Excess>) {
        let worst = worst.filter(|excess| excess.factor > 1.0);
        let (Some(worst), Some(estimate)) = (worst, self.estimate()) else { return };
        if self.demand.is_none_or(|known| known < worst) {
            self.demand = Some(worst);
            // Its error need not fall as the far field's does, so it gets the benefit of the doubt.
            self.promising = 2.0 * estimate.far_field / worst.factor;
            self.advance();
        }
    }

    fn advance(&mut self) {
        self.pending = self.inherited.pop().or_else(|| self.choose_next());
        self.immerse_if_needed();
    }

    /// The error of the far field over that which is allowed. A resonance that may be hidden counts too.
    fn excess(&self) -> Option<f64> {
        let ErrorEstimate { far_field, largest, .. } = self.estimate()?;
        let allowed = self.wanted.times(self.share).allowed(largest).max(f64::MIN_POSITIVE);
        Some(
            (far_field / allowed)
                .max(self.attempts.last().map_or(0.0, |it| it.indicators().detuning)),
        )
    }

    fn choose_next(&mut self) -> Option<(Rung, f64)> {
        let (last, estimate) = (self.attempts.last()?, self.estimate()?);
        let (rung, tolerance) = (last.rung, last.tolerance);
        if self.refused.is_some_and(|refused| refused == rung) {
            return None;
        }
        let of_values =
            self.demand.map_or(estimate.far_field / self.promising, |excess| excess.factor);
        let excess = self.excess()?.max(of_values);
        if excess <= 1.0 && self.attempts.len() == 1 {
            // One solve cannot check its own estimate. A coarser mesh is the cheapest that can.
            return Some((self.ladder.below(rung).unwrap_or(self.ladder.above(rung)), tolerance));
        } else if excess <= 1.0 {
            self.further_rungs =
                self.further_rungs.checked_sub(1).filter(|_| self.refused.is_none())?;
            // A rung gains about one digit, so the residual must gain one too.
            return Some((self.ladder.above(rung), (tolerance / 10.0).max(LEAST_TOLERANCE)));
        }

        let rounding =
            last.indicators().rounding * excess / estimate.far_field.max(f64::MIN_POSITIVE);
        let magnified = if self.ladder.regime == Regime::Fractal { 5.0 } else { 1.0 };
        // A power of ten, so that rounding in the far field cannot change a cache key.
        let enough =
            libm::exp10(libm::log10(tolerance * ROUNDING_SHARE / (magnified * rounding)).floor());
        let tighter = if magnified * rounding > ROUNDING_SHARE {
            enough.max(LEAST_TOLERANCE)
        } else {
            tolerance
        };
        if excess - rounding < 1.0 - ROUNDING_SHARE
            || (rounding > excess / 2.0 && tighter == tolerance)
        {
            return (tighter < tolerance).then_some((rung, tighter));
        }
        let excess = excess - rounding + rounding.min(ROUNDING_SHARE);
        self.excesses.retain(|(other, _)| *other != rung);
        self.excesses.push((rung, excess));
        let next = match self.ladder.regime {
            _ if self.is_stagnant(last.indicators().unknowns) => None,
            // Extrapolation needs each level in turn.
            Regime::Fractal => {
                Some(Rung { level: rung.level + 1, ..rung }).filter(|_| self.refused.is_none())
            }
            _ => next_rung(&self.ladder, last, excess, self.refused),
        };
        if next.is_none() {
            self.obstacle.get_or_insert_with(|| "the error falls too slowly to go on".to_owned());
        }
        Some((next?, tighter))
    }

    /// Whether the error, falling as it did over the last two steps, would take too many unknowns.
    fn is_stagnant(&self, unknowns: f64) -> bool {
        let &[.., (earlier, before), _, (finest, excess)] = self.excesses.as_slice() else {
            return false;
        };
        let gain = before / excess;
        let repeats = excess.ln() / gain.max(1.0).ln();
        let is_slow = gain * gain < self.ladder.gain(earlier, finest)
            || self.ladder.regime == Regime::Fractal;
        is_slow
            && unknowns > QUICK_UNKNOWNS
            && unknowns * self.ladder.growth(earlier, finest).powf(repeats) > MOST_UNKNOWNS_IF_SLOW
    }

    /// The best result is the sum of these solves, each times its weight. They are numbered in the
    /// order in which they were asked for, and the finest comes first. Two mean an extrapolation.
    pub fn terms(&self) -> &[(usize, f64)] {
        self.assessment.as_ref().map_or(&[], |assessment| &assessment.terms)
    }

    /// The errors of the best result.
    pub fn estimate(&self) -> Option<ErrorEstimate> {
        Some(self.assessment.as_ref()?.estimate)
    }

    /// The numbers of two coarser solves that can show how accurate a value of the result is, each with
    /// the factor by which its error should be larger.
    pub fn comparisons(&self) -> Option<[(usize, f64); 2]> {
        self.assessment.as_ref()?.comparisons
    }

    /// The numbers of the two finest solves, the coarser first, and the ratio of the estimated
    /// error to the change in the far field between them.
    pub fn last_step(&self) -> Option<([usize; 2], f64)> {
        let [.., coarser, finest] = &self.attempts[..] else { return None };
        let change = coarser.values(0).distance(finest.values(0));
        Some(([coarser.number, finest.number], self.estimate()?.far_field / change))
    }

    /// Why no finer solve can be had, if that is so.
    pub fn obstacle(&self) -> Option<String> {
        self.unsure().or_else(|| self.obstacle.clone())
    }

    /// Why the best result may not be within the accuracy; `None` if it is.
    pub fn unsure(&self) -> Option<String> {
        let is_reached = self.excess().is_some_and(|excess| excess <= 1.0);
        if is_reached && self.demand.is_none() && self.attempts.len() > 1 {
            return None;
        }
        let value = self.demand.filter(|_| is_reached).map(|excess| excess.to_string());
        let metal = self.is_metal.then(|| "light on a metal may not converge at edges".to_owned());
        let causes = [self.obstacle.clone(), value, self.diagnosis(), metal];
        Some(Vec::from_iter(causes.into_iter().flatten()).join("; "))
    }

    /// The main cause of the error, unless that is only a mesh which is too coarse.
    fn diagnosis(&self) -> Option<String> {
        let indicators = self.attempts.last()?.indicators();
        let is_main =
            |error: f64| 2.0 * error >= indicators.wave + indicators.boundary + indicators.unseen();
        let cause = if indicators.detuning >= 1.0 {
            "the mesh is too coarse to rule out a sharp resonance"
        } else if is_main(indicators.sampling) {
            "the material or source has a jump, kink or peak that the mesh's samples miss"
        } else if is_main(indicators.roughness) {
            "the material varies too quickly within the elements"
        } else if self.obstacle.is_none() {
            return Some(format!(
                "rounding errors allow no better than {:.0e}",
                indicators.rounding
            ));
        } else if self.excess()? <= 1.0 && self.attempts.len() == 1 {
            "no second mesh has checked the estimate"
        } else {
            return None;
        };
        Some(cause.to_owned())
    }

    /// The whole message for an accuracy that was not reached: why not, and what was reached
    /// instead.
    pub fn shortfall(&self, best_solve: Option<&str>) -> Option<String> {
        let reached = match (best_solve, self.estimate().map(|estimate| estimate.far_field)) {
            (Some(solve), Some(error)) => {
                format!("; the result is from {solve}, with an estimated error of {error:.1e}")
            }
            (Some(solve), None) => format!("; the result is from {solve}, and its error is unsure"),
            (None, Some(error)) => format!("; the best estimated error was {error:.1e}"),
            (None, None) => String::new(),
        };
        Some(format!("the {} was not reached: {}{reached}", self.wanted, self.unsure()?))
    }

    /// Where the search stands, for those who watch it.
    pub fn progress(&self) -> Option<String> {
        let estimate = self.estimate()?;
        Some(format!(
            "the largest far field is {:.5e} ± {:.1e}",
            estimate.largest, estimate.far_field
        ))
    }

    /// A warning if an absolute accuracy asks for hardly one digit, as happens when the unit of
    /// length makes the far field small.
    pub fn warning(&self) -> Option<String> {
        let largest = self.estimate()?.largest;
        let allowed = self.wanted.allowed(largest);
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
