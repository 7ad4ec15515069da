//! Any measure of a solved case. The measures say what they need, as they do for the pipeline.

use std::cell::OnceCell;
use std::sync::Arc;

use num_complex::Complex64;

use super::case::{SolvedCase, solve_waves};
use crate::experiment::{Case, Measure};
use crate::library::solution::require_memory;
use crate::library::{Error, ErrorKind, Solution};
use crate::measure::{
    ComputeError, Dependence, FieldKind, MeasureInput, Numbers, Observable, ProbeList, Scene,
    Supply, Uncertainty, Wave, limit_of, random_average_inputs, sufficient_count,
};
use crate::numerics::{self, Point, SolvedProblem, System};

/// What one measure gives.
pub struct MeasuredValues {
    /// Each quantity's name, whether it is complex, and its value at each probe.
    pub quantities: Vec<(&'static str, bool, Numbers)>,
    /// The point or direction of each value; `None` if each quantity is one number.
    pub probes: Option<Arc<[Point]>>,
    pub warning: Option<String>,
}

impl SolvedCase {
    /// A measure as an experiment file writes it. Errors are measured against `reference`.
    pub fn measure(&self, text: &str, reference: Option<&Self>) -> Result<MeasuredValues, Error> {
        let setup = |other: &Self| Box::new(other.case.setup.clone());
        let case = Case { reference: reference.map(setup), ..self.case.clone() };
        let measure = Measure::typed(text, &case).map_err(Error::new)?;
        let kind = &measure.kind;
        let mut scene = measure.scene(&case);
        if let Some(probes) = kind.probes() {
            scene.probes = ProbeList::new(probes.positions(scene.case));
        }
        let inputs = kind.inputs(&scene).into_iter().map(|input| self.input(input, reference));
        let inputs: Vec<_> = inputs.collect::<Result<_, _>>()?;
        let values = kind.combine(&scene, inputs.iter());
        let values =
            values.ok_or_else(|| Error::invalid(format!("`{}` has no value here", kind.name())))?;
        let named = kind.quantities(&scene).iter().zip(values);
        let has_rows = kind.probes().is_some() && !kind.is_error();
        Ok(MeasuredValues {
            quantities: named.map(|(own, values)| (own.name, own.is_complex, values)).collect(),
            probes: has_rows.then(|| scene.probes.points().clone()),
            warning: count_warning(&measure, &scene),
        })
    }

    /// A field at any number of points or directions, each of the scatterer's dimension. It gives
    /// the components at each in turn.
    pub fn field(&self, kind: FieldKind, at: &[&[f64]]) -> Result<Numbers, Error> {
        let wave = self.only_wave()?;
        let points = match kind {
            FieldKind::Far => wave.directions(at)?,
            FieldKind::Scattered | FieldKind::Total => wave.points(at)?,
        };
        self.input(kind.input(&self.scene(points)), None)
    }

    /// How many values a field has at one point.
    pub fn field_components(&self) -> usize {
        self.scene(Vec::new()).components()
    }

    pub(super) fn scene(&self, points: Vec<Point>) -> Scene<'_> {
        let case = &self.case.setup;
        Scene { case, functional: case.functional, probes: ProbeList::new(points), reference: None }
    }

    /// Makes the average over all orientations, and gives its error.
    pub(super) fn average(&self) -> Result<Option<f64>, Error> {
        let mut worst: Option<f64> = None;
        for input in random_average_inputs(&self.scene(Vec::new())) {
            let MeasureInput::Of(wave, average) = input else { continue };
            let values = self.input(MeasureInput::Of(wave, average.clone()), None)?;
            let Some(Uncertainty { error, largest }) = average.uncertainty(&values) else {
                continue;
            };
            if let Some(missed) = self.case.setup.accuracy.filter(|a| error > a.allowed(largest)) {
                let cause = format!(
                    "the {missed} was not reached: the average over orientations has an error of \
                     up to {error:.1e}; try a smaller `tolerance`"
                );
                return Err(Error::of(ErrorKind::AccuracyNotReached, cause));
            }
            worst = Some(worst.map_or(error, |worst| worst.max(error)));
        }
        Ok(worst)
    }

    fn input(&self, input: MeasureInput, reference: Option<&Self>) -> Result<Numbers, Error> {
        let reference = || reference.ok_or(Error::invalid("this needs a `reference`"));
        match input {
            MeasureInput::Between(difference) => {
                require_memory(difference.memory())?;
                let value =
                    difference.compute(&self.waves[0].wave(), &reference()?.waves[0].wave());
                Ok([Complex64::from(value.map_err(Error::new)?)].into())
            }
            MeasureInput::Of(Wave::Own(index), own) if own.dependence() == Dependence::Matrix => {
                let key = (index, own.stored_as(), own.parameters());
                self.memo.of_matrices.get_or(key, |_| limit(&self.waves[index], &*own))
            }
            MeasureInput::Of(Wave::Own(index), own) => limit(&self.waves[index], &*own),
            MeasureInput::Of(Wave::Reference, own) => limit(&reference()?.waves[0], &*own),
            MeasureInput::Of(Wave::Other(problem), own) => {
                limit(&*self.other_wave(*problem)?, &*own)
            }
        }
    }

    fn other_wave(&self, problem: numerics::Problem) -> Result<Arc<Solution>, Error> {
        self.memo.other_waves.get_or(problem, |problem| {
            Ok(Arc::new(solve_waves(&self.case.setup, std::slice::from_ref(problem))?.remove(0)))
        })
    }
}

/// An observable of a solution, extrapolated if that is.
fn limit(solution: &Solution, observable: &dyn Observable) -> Result<Numbers, Error> {
    let own = observe(solution, observable)?;
    let Some((coarser, weight)) = solution.coarser().filter(|_| observable.has_limit()) else {
        return Ok(own);
    };
    let terms = [(1.0 - weight, &own), (*weight, &observe(coarser, observable)?)];
    observable.weighted_sum(&terms).ok_or(Error::invalid("the values cannot be extrapolated"))
}

fn observe(solution: &Solution, observable: &dyn Observable) -> Result<Numbers, Error> {
    let SolvedProblem { space, problem, .. } = solution.wave();
    if observable.needs_system() {
        let further = observable.further_solves(&space.scatterer, problem);
        let estimate = space.scatterer.estimate(problem).map_err(Error::new)?;
        require_memory(estimate.memory + further.map_or(0.0, |further| further.memory))?;
    }
    let values = observable.compute(&Reassembling { solution, system: OnceCell::new() });
    values.map(Numbers::from).map_err(classified)
}

fn classified(error: ComputeError) -> Error {
    match error.downcast::<numerics::Error>() {
        Ok(error) => Error::new(*error),
        Err(other) => Error::invalid(other.to_string()),
    }
}

/// A solution does not keep its system, which is most of the memory of a solve.
struct Reassembling<'a> {
    solution: &'a Solution,
    system: OnceCell<Result<System, numerics::Error>>,
}

impl Supply for Reassembling<'_> {
    fn wave(&self) -> SolvedProblem<'_> {
        self.solution.wave()
    }

    fn system(&self) -> Result<&System, numerics::Error> {
        let system = self.system.get_or_init(|| System::assemble(self.wave().space));
        system.as_ref().map_err(Clone::clone)
    }
}

/// Says so if the count of `Orientations` may be too small for a measure.
fn count_warning(measure: &Measure, scene: &Scene) -> Option<String> {
    limit_of(&*measure.kind, scene).map(|_| {
        format!(
            "the average over so few orientations may not have converged; use \
             `RandomOrientation`, or `Orientations(count: {})`",
            sufficient_count(&*measure.kind, scene)
        )
    })
}
