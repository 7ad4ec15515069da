//! Takes a search for an accuracy to its end, without the cache.

use super::{Error, ErrorKind};
use crate::numerics::{AccuracySearch, Evidence, Problem};

/// Gives what `solve` made of each mesh, in the order that the search's terms count in. `solve` also
/// gets the search, and what it made of the last mesh.
pub(super) fn search_meshes<T>(
    search: &mut AccuracySearch,
    problem: &Problem,
    solve: impl Fn(Problem, &AccuracySearch, Option<&T>) -> Result<(T, Evidence), Error>,
) -> Result<Vec<T>, Error> {
    let mut results = Vec::new();
    while let Some(discretisation) = search.pending() {
        let finer = Problem { discretisation, ..problem.clone() };
        match solve(finer, search, results.last()) {
            Ok((result, evidence)) => {
                results.push(result);
                search.record(evidence);
            }
            // What the first mesh refuses, such as a material that amplifies, is bad input.
            Err(cause) if results.is_empty() && cause.kind() == ErrorKind::InvalidInput => {
                return Err(cause);
            }
            Err(cause) => search.give_up(cause.to_string()),
        }
    }
    match search.shortfall(None) {
        Some(message) => Err(Error::of(ErrorKind::AccuracyNotReached, message)),
        None => Ok(results),
    }
}
