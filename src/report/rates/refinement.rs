//! What is refined along a sequence of cases, and how fine each case is.

use crate::experiment::figure::Column;
use crate::experiment::{Against, Field, Study};
use crate::report::results::{Results, Run};
use crate::report::table;

/// Widths that differ by less than this share are one width, computed in two ways.
pub const SAME_WIDTH: f64 = 1e-9;

pub fn is_same_width(first: f64, second: f64) -> bool {
    (first - second).abs() <= SAME_WIDTH * second
}

/// The mesh if it is among the fields, else the degree, else a quadrature width.
pub fn finest_refinement(fields: &[Field]) -> Option<Against> {
    let against = |&field: &Field| match field.is_accuracy() || field == Field::BoundaryLevels {
        true => Some(Against::Unknowns),
        false => Column::of(field).against(),
    };
    fields.iter().rev().find_map(against)
}

/// Where the degree or the grading changes with the mesh, only the number of unknowns measures both.
pub fn with_degree(against: Against, study: &Study, cases: &[usize]) -> Against {
    let others = [Field::Degree, Field::BoundaryLevels];
    let is_hp = against == Against::MeshWidth && others.iter().any(|&it| study.changes(it, cases));
    if is_hp { Against::Unknowns } else { against }
}

/// What an error is a power of: h, 1/N or 1/(p + 1).
pub fn size(against: Against, abscissa: f64) -> f64 {
    match against {
        Against::Unknowns => 1.0 / abscissa,
        Against::Degree => 1.0 / (abscissa + 1.0),
        Against::MeshWidth | Against::Width(_) => abscissa,
    }
}

/// A mesh or a rule splits pieces until none is wider than was asked, so most are narrower.
pub fn true_abscissa(against: Against, run: Run, asked: f64, mesh_width: f64) -> f64 {
    let setup = &run.case.setup;
    let scatterer = &setup.shape.scatterer;
    let is_conforming = setup.problem.discretisation.method.is_conforming();
    match against {
        Against::MeshWidth => mesh_width,
        // The singular integrals are taken on whole tiles, which in a union differ in size.
        Against::Width(Field::Singular) if is_conforming => {
            let is_union = scatterer.geometry().parts.len() != 1;
            if is_union { asked } else { table::largest_diameter(scatterer, asked) }
        }
        Against::Width(_) if is_conforming => {
            table::largest_diameter(scatterer, asked.min(mesh_width))
        }
        Against::Width(_) | Against::Unknowns | Against::Degree => asked,
    }
}

/// Why a rate would mislead, if a change of another field would be mistaken for convergence: one of
/// the problem itself, or the degree in a rate against the mesh width.
pub fn confounder(
    results: Results,
    study: usize,
    against: Against,
    cases: &[usize],
) -> Option<String> {
    let degree = |case: usize| results.run(study, case).cell(Column::Degree);
    let study = &results.experiment.studies[study];
    let changes = |field: &Field| study.changes(*field, cases);
    let by_mesh = against == Against::MeshWidth || [Field::Level, Field::H].iter().any(changes);
    let with_degree = by_mesh
        && against != Against::Unknowns
        && cases.windows(2).any(|pair| degree(pair[0]) != degree(pair[1]));
    let of_problem =
        study.swept.iter().copied().filter(|field| field.is_of_problem()).find(changes);
    let field = of_problem.or(with_degree.then_some(Field::Degree))?;
    Some(format!("`{}` changes along the sequence too", field.name()))
}
