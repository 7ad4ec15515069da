//! Solving to an accuracy. Searches advance in rounds, so that they share operators and threads.

use super::plan::{Beyond, Goal, Place, Plan, Search};
use super::settings::PipelineError;
use super::stage::{Derived, Solve};
use crate::machine::describe_bytes;
use crate::measure::{ProbeList, SearchEvidence};
use crate::numerics::{Accuracy, AccuracySearch, Discretisation, Evidence, Problem};

/// Gets the solutions of some tasks, and the values that are asked of them, as far as it can.
pub type Obtain<'f> = &'f dyn Fn(&Plan, &[usize]) -> Result<(), PipelineError>;

fn with_discretisation(solve: &Solve, discretisation: Discretisation) -> Result<Solve, String> {
    let width = solve.shape.scatterer.mesh_width(discretisation.method, discretisation.resolution);
    Ok(Solve {
        mesh_width: width.map_err(|error| error.to_string())?,
        problem: Problem { discretisation, ..solve.problem.clone() },
        ..solve.clone()
    })
}

impl Search {
    /// The largest problem that the search is likely to solve.
    pub fn forecast(&self) -> Problem {
        Problem { discretisation: self.judge.forecast(), ..self.solve.problem.clone() }
    }
}

impl Plan<'_> {
    pub fn add_search(
        &mut self,
        solve: Solve,
        accuracy: Accuracy,
        beyond: Beyond,
        place: Place,
    ) -> Result<usize, String> {
        let key = solve.solution(false).key();
        let identity = (key, solve.problem.may_immerse, accuracy.to_string(), beyond);
        if let Some(&known) = self.index.searches.get(&identity) {
            return Ok(known);
        }
        let scatterer = &solve.shape.scatterer;
        let judge = AccuracySearch::new(scatterer, &solve.problem, accuracy)
            .map_err(|error| error.to_string())?
            .beyond(beyond.rungs, beyond.least_degree);
        let tasks = vec![self.add_task(with_discretisation(&solve, judge.first())?, place)?];
        // A first solve that is itself too large is the better cause to give.
        let limit = self.settings.max_memory;
        if judge.memory() > limit && self.oversize(&self.tasks[tasks[0]]).is_none() {
            let [needed, limit] = [judge.memory(), limit].map(describe_bytes);
            return Err(format!(
                "the scatterer is so many wavelengths across that checking its whole far field \
                 needs about {needed} of memory, but the limit is {limit}; give `level` or `h`"
            ));
        }
        self.index.searches.insert(identity, self.searches.len());
        self.searches.push(Search {
            accuracy,
            beyond,
            judge,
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
        let is_open = |&search: &usize| {
            self.is_chosen(Goal::Search(search)) && self.searches[search].judge.pending().is_some()
        };
        let mut open: Vec<_> = (0..self.searches.len()).filter(is_open).collect();
        open.retain(|&search| self.can_start(search));
        while !open.is_empty() {
            let requests: Vec<_> =
                open.iter().map(|&search| self.request_evidence(search)).collect();
            let mut tasks: Vec<_> = requests.iter().map(|&own| self.requests[own].task).collect();
            tasks.sort_unstable();
            tasks.dedup();
            obtain(self, &tasks)?;
            for (&search, request) in open.iter().zip(requests) {
                if let Err(obstacle) = self.advance(search, request) {
                    self.searches[search].judge.give_up(obstacle);
                }
            }
            open.retain(|&search| self.searches[search].judge.pending().is_some());
        }
        Ok(())
    }

    /// Ends a search whose first solve is too large, before anything of that size is made.
    fn can_start(&mut self, search: usize) -> bool {
        let first = &self.tasks[self.searches[search].tasks[0]];
        if first.record().is_some() || self.oversize(first).is_none() {
            return true;
        }
        let cause = self.why_unsolved(first, Goal::Search(search));
        self.searches[search].judge.give_up(cause);
        false
    }

    fn request_evidence(&mut self, search: usize) -> usize {
        let Search { judge, evidence, solve, tasks, .. } = &mut self.searches[search];
        let evidence = evidence.get_or_insert_with(|| SearchEvidence {
            directions: ProbeList::new(judge.directions()),
            needs_system: Evidence::needs_system(&solve.shape.scatterer, &solve.problem),
        });
        let (task, evidence) = (tasks[tasks.len() - 1], evidence.clone());
        self.request(task, Derived::of(evidence))
    }

    /// Takes in the latest solve, and plans another if one is needed.
    fn advance(&mut self, index: usize, request: usize) -> Result<(), String> {
        let task = self.requests[request].task;
        let Some(record) = self.tasks[task].record() else {
            return Err(self.why_unsolved(&self.tasks[task], Goal::Search(index)));
        };
        let search = &mut self.searches[index];
        if !record.summary.converged {
            search.stalled = Some(task);
            return Err(format!("{} stalled", self.tasks[task].solve.label()));
        }
        let lacking = "its error estimate is not cached";
        let found = self.requests[request].result.get().ok_or(lacking)?.as_ref()?;
        let numbers = found.values.numbers().ok_or(lacking)?;
        search.judge.record(Evidence::from_numbers(numbers).ok_or(lacking)?);
        let Some(next) = search.judge.pending() else { return Ok(()) };
        let place = search.place;
        let solve = with_discretisation(&search.solve, next)?;
        let next = self.add_task(solve, place)?;
        if self.searches[index].tasks.contains(&next) {
            return Err("no finer discretisation is available".to_owned());
        }
        self.searches[index].tasks.push(next);
        Ok(())
    }

    /// Says why the accuracy was not reached, if it was not, and what was.
    pub fn shortfall(&self, search: &Search) -> Option<String> {
        let best = search.answer().map(|task| self.tasks[task].solve.label());
        search.judge.shortfall(best.as_deref())
    }

    /// One warning for each study in which an accuracy is not small beside the far field.
    pub fn loose_accuracies(&self, experiment: usize) -> Vec<String> {
        let studies = self.experiments[experiment].studies.iter().zip(&self.cases[experiment]);
        let warning = |goal: &Goal| match *goal {
            Goal::Search(search) => self.searches[search].judge.warning(),
            Goal::Task(_) => None,
        };
        let warnings = studies.filter_map(|(study, cases)| {
            let mut goals = cases.iter().flat_map(|case| case.goals.iter().chain(&case.reference));
            Some(format!("study `{}`: {}", study.name, goals.find_map(warning)?))
        });
        warnings.collect()
    }
}
