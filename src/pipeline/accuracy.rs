//! Solving to an accuracy. Searches advance in rounds, so that they share operators and threads.

use super::plan::{Goal, Place, Plan};
use super::settings::PipelineError;
use super::stage::{Derived, Solve};
use crate::measure::{FieldAtProbes, ProbeList};
use crate::numerics::{Accuracy, AccuracySearch, Attempt, Discretisation, Problem};

/// The solves that are made, one after another, for one problem with an `accuracy`.
pub struct Search {
    strategy: AccuracySearch,
    accuracy: Accuracy,
    solve: Solve,
    place: Place,
    /// Never empty. The last may not have been solved.
    pub tasks: Vec<usize>,
    attempts: Vec<Attempt>,
    /// The last of `tasks` that was solved.
    pub answer: Option<usize>,
    pub estimated_error: Option<f64>,
    /// Why the search ended before it reached the accuracy.
    shortfall: Option<String>,
}

/// Gets the solutions of some tasks, and the values that are wanted of them, as far as it can.
type Obtain<'f> = &'f dyn Fn(&Plan, &[usize]) -> Result<(), PipelineError>;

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
        Problem { discretisation: self.strategy.forecast(), ..self.solve.problem.clone() }
    }
}

impl Plan<'_> {
    pub fn add_search(
        &mut self,
        solve: Solve,
        accuracy: Accuracy,
        at: Place,
    ) -> Result<usize, String> {
        let identity = (solve.solution(false).key(), accuracy.to_string());
        if let Some(&known) = self.index.searches.get(&identity) {
            return Ok(known);
        }
        let strategy = AccuracySearch::new(&solve.shape.scatterer, &solve.problem, accuracy)
            .map_err(|error| error.to_string())?;
        let task = self.add_task(with_discretisation(&solve, strategy.first())?, at)?;
        self.index.searches.insert(identity, self.searches.len());
        self.searches.push(Search {
            strategy,
            accuracy,
            solve,
            place: at,
            tasks: vec![task],
            attempts: Vec::new(),
            answer: None,
            estimated_error: None,
            shortfall: None,
        });
        Ok(self.searches.len() - 1)
    }

    /// Takes every search of this run as far as `obtain` lets it go.
    pub fn search(&mut self, obtain: Obtain) -> Result<(), PipelineError> {
        let is_chosen = |&search: &usize| self.is_chosen(Goal::Search(search));
        let mut open: Vec<_> = (0..self.searches.len()).filter(is_chosen).collect();
        while !open.is_empty() {
            let requests: Vec<_> =
                open.iter().map(|&search| self.request_far_field(search)).collect();
            let mut tasks: Vec<_> =
                requests.iter().map(|&request| self.requests[request].task).collect();
            tasks.sort_unstable();
            tasks.dedup();
            obtain(self, &tasks)?;
            let mut requests = requests.into_iter();
            open.retain(|&search| {
                let goes_on =
                    requests.next().map_or(Ok(false), |request| self.advance(search, request));
                goes_on.unwrap_or_else(|obstacle| {
                    self.searches[search].shortfall = Some(obstacle);
                    false
                })
            });
        }
        Ok(())
    }

    fn request_far_field(&mut self, search: usize) -> usize {
        let Search { strategy, tasks, .. } = &self.searches[search];
        let probes = ProbeList::new(strategy.directions().iter().copied());
        let far_field = Derived::of(FieldAtProbes::far(probes, None));
        self.request(tasks[tasks.len() - 1], far_field)
    }

    /// Takes in the latest solve, and plans another if one is needed.
    fn advance(&mut self, index: usize, far_field: usize) -> Result<bool, String> {
        let task = self.requests[far_field].task;
        let Some(record) = self.tasks[task].record() else {
            return Err(self.why_unsolved(&self.tasks[task], Goal::Search(index)));
        };
        let search = &mut self.searches[index];
        if !record.summary.converged {
            // A stalled solve is an answer only for want of a better one.
            search.answer.get_or_insert(task);
            return Err(format!("{} stalled", self.tasks[task].solve.label()));
        }
        let found = self.requests[far_field].result.get().ok_or("a far field is not cached")?;
        let values = found.as_ref()?.values.numbers().ok_or("a far field is not cached")?;
        let discretisation = self.tasks[task].solve.problem.discretisation.clone();
        search.attempts.push(Attempt { discretisation, far_field: values.to_vec() });
        search.answer = Some(task);
        search.estimated_error = search.strategy.estimate(&search.attempts);
        let next = search.strategy.next(&search.attempts).map_err(|error| error.to_string())?;
        let Some(next) = next else { return Ok(false) };
        let (solve, place) = (with_discretisation(&search.solve, next)?, search.place);
        let next = self.add_task(solve, place)?;
        if self.searches[index].tasks.contains(&next) {
            return Err("no finer discretisation is available".to_owned());
        }
        self.searches[index].tasks.push(next);
        Ok(true)
    }

    /// Says what was reached, if the accuracy was not.
    pub fn shortfall(&self, search: &Search) -> Option<String> {
        let obstacle = search.shortfall.as_ref()?;
        let reached = match (search.answer, search.estimated_error) {
            (Some(task), Some(error)) => {
                let label = self.tasks[task].solve.label();
                format!("; the result is from {label}, with an estimated error of {error:.1e}")
            }
            (Some(task), None) => {
                let label = self.tasks[task].solve.label();
                format!("; the result is from {label}, and its error is unknown")
            }
            (None, _) => String::new(),
        };
        Some(format!("the {} was not reached: {obstacle}{reached}", search.accuracy))
    }
}
