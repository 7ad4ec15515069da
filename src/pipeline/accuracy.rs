//! Solving to an accuracy, where each solve that a search asks for is a task of the plan.

use std::sync::Arc;

use super::plan::{ExtraRefinement, Goal, Owner, Plan, Search, State, StudyPlace, distinct};
use super::settings::{Event, PipelineError};
use super::stage::{Derived, Solve};
use crate::error::{Error, ErrorKind};
use crate::measure::{ProbeList, SolveEvidence};
use crate::numerics::{
    Accuracy, AccuracySearch, Averaging, Discretisation, Evidence, Obstacle, OrientationAverage,
    run_searches,
};

/// Gets the solutions of some tasks, and the values that are asked of them, as far as it can.
pub type Obtain<'f> = &'f dyn Fn(&Plan, &[usize]) -> Result<(), PipelineError>;

fn with_discretisation(solve: &Solve, discretisation: Discretisation) -> Result<Solve, Error> {
    let mut finer = solve.clone();
    finer.checked.mesh_width = solve.shape.scatterer.width_of(&discretisation)?;
    finer.checked.problem.discretisation = discretisation;
    Ok(finer)
}

impl Plan<'_> {
    pub fn add_search(
        &mut self,
        solve: Solve,
        accuracy: Accuracy,
        extra: ExtraRefinement,
        owner: Owner,
        place: StudyPlace,
    ) -> Result<usize, Error> {
        let key = solve.solution(false).key();
        let identity = (key, solve.problem.may_immerse, accuracy.to_string(), extra, owner);
        if let Some(&known) = self.index.searches.get(&identity) {
            return Ok(known);
        }
        let scatterer = &solve.shape.scatterer;
        let mut state = AccuracySearch::new(scatterer, &solve.problem, accuracy)?
            .beyond(extra.steps, extra.least_degree);
        if self.cache.accepts_stale() {
            let is_stored = |solve: Solve| !solve.stale_keys(&self.stale).is_empty();
            state.inherit(&|mesh| with_discretisation(&solve, mesh).is_ok_and(is_stored));
        }
        let first = state.pending().unwrap_or_else(|| solve.problem.discretisation.clone());
        let tasks = vec![self.add_task(with_discretisation(&solve, first)?, place)?];
        // A first solve that is itself too large is the better cause to give.
        if let Some(need) = self.excess(state.memory())
            && self.why_too_large(&self.tasks[tasks[0]]).is_none()
        {
            let cause = format!(
                "the scatterer is so many wavelengths across that checking its whole far field \
                 {need}; give `level` or `h`"
            );
            return Err(Error::new(ErrorKind::TooLarge, cause));
        }
        self.index.searches.insert(identity, self.searches.len());
        self.searches.push(Search {
            accuracy,
            extra,
            owner,
            state,
            evidence: None,
            solve,
            place,
            tasks,
            stalled: None,
        });
        Ok(self.searches.len() - 1)
    }

    /// Takes every search of this run as far as `obtain` lets it go.
    pub fn search(&mut self, obtain: Obtain) -> Result<(), PipelineError> {
        let mut searches = std::mem::take(&mut self.searches);
        let all = (0..).map(Goal::Search).zip(&mut searches);
        let mut chosen: Vec<_> = all.filter(|(goal, _)| self.is_chosen(*goal)).collect();
        let solve = |round: &mut [(&mut (Goal, &mut Search), Discretisation)]| {
            let mut requests = Vec::new();
            for ((goal, search), mesh) in round.iter_mut() {
                requests.push(self.request_evidence(*goal, search, mesh));
            }
            let due = requests.iter().flatten().filter_map(|request| request.as_ref().ok());
            obtain(self, &distinct(due.map(|&at| self.requests[at].task)))?;
            let findings = round.iter_mut().zip(requests).map(|(((goal, search), _), request)| {
                let obstacle =
                    |cause: Error, is_refusal| Obstacle { cause: cause.to_string(), is_refusal };
                let request = request
                    .map_err(|cause| obstacle(cause, false))?
                    .map_err(|cause| obstacle(cause, true))?;
                let is_refusal =
                    matches!(self.tasks[self.requests[request].task].state(), State::Missing);
                self.evidence(*goal, search, request).map_err(|cause| obstacle(cause, is_refusal))
            });
            Ok(findings.collect())
        };
        let ended = run_searches(&mut chosen, |(_, search)| &mut search.state, solve);
        self.searches = searches;
        ended
    }

    /// Only work that this run has done is shown.
    pub(super) fn show_progress(&self, task: usize, result: &str) {
        let task = &self.tasks[task];
        if let State::Computed(record) = task.state() {
            (self.observer)(Event::Searched {
                label: &task.solve.label(),
                result,
                seconds: record.seconds,
            });
        }
    }

    /// Plans a search's solve on this mesh. It gives the position of the request for its evidence, or
    /// else why that solve is too large.
    fn request_evidence(
        &mut self,
        goal: Goal,
        Search { state, evidence, solve, place, tasks, .. }: &mut Search,
        mesh: &Discretisation,
    ) -> Result<Result<usize, Error>, Error> {
        let latest = state.terms().first().map(|&(solve, _)| tasks[solve]);
        if let Some((task, result)) =
            latest.filter(|task| tasks.last() == Some(task)).zip(state.progress())
        {
            self.show_progress(task, &result);
        }
        let first = &self.tasks[tasks[0]];
        let has_started = evidence.is_some();
        if has_started {
            let next = self.add_task(with_discretisation(solve, mesh.clone())?, *place)?;
            if tasks.contains(&next) {
                let cause = "no finer discretisation is available";
                return Err(Error::new(ErrorKind::TooLarge, cause));
            }
            tasks.push(next);
        } else if first.record().is_none() && self.why_too_large(first).is_some() {
            // The search ends before its directions are made, which may be too many as well.
            return Err(self.why_unsolved(first, goal));
        }
        let directions = || ProbeList::new(state.directions());
        let evidence =
            evidence.get_or_insert_with(|| Arc::new(SolveEvidence::new(solve, directions())));
        let next = tasks[tasks.len() - 1];
        Ok(match self.why_no_average(next) {
            Some(cause) => Err(cause),
            None => Ok(self.request(next, Derived::Observable(evidence.clone()))),
        })
    }

    /// A mesh is of no use to an average whose waves would not fit on it.
    fn why_no_average(&self, task: usize) -> Option<Error> {
        let task = &self.tasks[task];
        let Solve { checked, .. } = &task.solve;
        let accuracy =
            checked.accuracy.filter(|_| checked.averaging == Averaging::RandomOrientation)?;
        self.look_for_solution(task);
        if task.record().is_some() || self.why_too_large(task).is_some() {
            return None;
        }
        let further = OrientationAverage::forecast(
            &checked.shape.scatterer,
            &checked.problem,
            accuracy.value(),
        )
        .ok()?;
        let cause = self.why_no_further_solves(task, &further)?;
        Some(cause.about(&format!("the average on {}", task.solve.label())))
    }

    fn evidence(&self, goal: Goal, search: &mut Search, request: usize) -> Result<Evidence, Error> {
        let request = &self.requests[request];
        let task = &self.tasks[request.task];
        if !task.record().ok_or_else(|| self.why_unsolved(task, goal))?.summary.converged {
            search.stalled = Some(request.task);
            let cause = format!("{} stalled", task.solve.label());
            return Err(Error::new(ErrorKind::NotConverged, cause));
        }
        let lacking = || Error::new(ErrorKind::Other, "its error estimate is not cached");
        let found = request.result.get().ok_or_else(lacking)?.as_ref().map_err(Error::clone)?;
        found.values.numbers().and_then(|it| Evidence::from_numbers(it)).ok_or_else(lacking)
    }

    /// Says why the accuracy was not reached, if it was not, and what was.
    pub fn shortfall(&self, search: &Search) -> Option<Error> {
        let best = search.answer().map(|task| self.tasks[task].solve.label());
        Some(Error::new(ErrorKind::AccuracyNotReached, search.state.shortfall(best.as_deref())?))
    }

    /// One warning for each study in which an accuracy is not small beside the far field.
    pub fn loose_accuracies(&self, experiment: usize) -> Vec<String> {
        let studies = self.experiments[experiment].studies.iter().zip(&self.cases[experiment]);
        let warning = |goal: &Goal| match *goal {
            Goal::Search(search) => self.searches[search].state.warning(),
            Goal::Task(_) => None,
        };
        let warnings = studies.filter_map(|(study, cases)| {
            let mut goals = cases.iter().flat_map(|case| case.goals.iter().chain(&case.reference));
            Some(format!("study `{}`: {}", study.name, goals.find_map(warning)?))
        });
        warnings.collect()
    }
}
