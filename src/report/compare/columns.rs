//! What each column of a saved table says about its row, as far as its heading tells.

use crate::experiment::Field;
use crate::experiment::figure::Column;

#[derive(Clone, Copy, PartialEq)]
pub enum TableKind {
    Results,
    Rates,
}

impl TableKind {
    pub fn file(self) -> &'static str {
        match self {
            Self::Results => "results.csv",
            Self::Rates => "rates.csv",
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    /// It says what was solved.
    Problem,
    /// It says how. Unless it was given, the program chose it.
    Setting,
    /// A setting from which the program chooses the others.
    Accuracy,
}

/// The columns that tell one case from another, and that both reports have.
pub struct CaseColumns(pub Vec<(String, Role)>);

impl CaseColumns {
    /// From the headings of this table in each report, and those of each report's results.
    pub fn new(
        kind: TableKind,
        [first, second]: &[Vec<String>; 2],
        of_results: &[Vec<String>; 2],
    ) -> Self {
        let role = |heading: &String| {
            match Column::headed(heading).or_else(|| Field::named(heading).map(Column::of)) {
                Some(column) => role(column),
                // One of the user's parameters, unless it is a fact about a fit.
                None if kind == TableKind::Rates && !of_results[0].contains(heading) => None,
                None => Some(Role::Problem),
            }
        };
        let shared = first.iter().filter(|heading| second.contains(heading));
        Self(shared.filter_map(|heading| Some((heading.clone(), role(heading)?))).collect())
    }

    /// The positions of those with any of these roles.
    pub fn with(&self, roles: &[Role]) -> Vec<usize> {
        (0..self.0.len()).filter(|&column| roles.contains(&self.0[column].1)).collect()
    }
}

/// `None` for what a solve or a measure found.
fn role(column: Column) -> Option<Role> {
    use Column::*;
    match column {
        _ if !column.is_of_case() => None,
        Elements | Unknowns | Iterations | Products | Residual | Converged | EstimatedError
        | QuadratureError | MeshWidth | Extrapolated | Unsure | SizeParameter
        | BoundaryDimension => None,
        Accuracy | Other(Field::RelativeAccuracy) => Some(Role::Accuracy),
        Method | Level | H | Degree | Tolerance | Quadrature | Alpha | HRegular | HSingular
        | HSmooth | HSource | BoundaryLevels | Preconditioner => Some(Role::Setting),
        Other(field) if !field.is_of_problem() => Some(Role::Setting),
        _ => Some(Role::Problem),
    }
}
