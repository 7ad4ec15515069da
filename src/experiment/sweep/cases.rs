//! The expansion of a study into its cases: each combination is stated, checked and labelled.

use std::cmp::Ordering;

use super::layer::FieldLayer;
use super::product::{ChosenValues, ListProduct};
use crate::experiment::Measure;
use crate::experiment::case::{Case, Setup};
use crate::experiment::field::{Defaults, Field, Shapes};
use crate::numerics::geometry::{Method, Resolution};
use crate::numerics::statement::{Cause, Setting, Statement};
use crate::syntax::{Diagnostic, Fault, Span};

/// Mesh widths that differ by less than this, relatively, are the same.
const ROUNDING: f64 = 1e-10;

pub fn cases(
    study: &FieldLayer,
    products: &[ListProduct],
    measures: &[Measure],
    shapes: &Shapes,
) -> Result<Vec<Case>, Diagnostic> {
    let combinations: Vec<_> =
        products.iter().map(|product| product.combinations(shapes)).collect::<Result<_, _>>()?;
    let with_defaults = |method| Ok((method, Defaults::new(method, shapes)?));
    let usual =
        [Method::Conforming, Method::Immersed, Method::Nested].into_iter().map(with_defaults);
    let defaults: Vec<_> = usual.collect::<Result<_, Diagnostic>>()?;
    let first_error = measures.iter().find(|measure| measure.kind.is_error());
    let mut cases = Vec::with_capacity(combinations.iter().map(Vec::len).sum());
    for (product, combinations) in products.iter().zip(combinations) {
        let first = cases.len();
        for combination in combinations {
            let setup = checked(&combination, study.span)?;
            let reference = match (first_error, product.reference) {
                (None, _) => None,
                (Some(measure), None) => {
                    return Err(measure.span.error(format!(
                        "`{}` needs a `reference` to compare with; \
                         add one to the study, as in `reference: (level: {})`",
                        measure.kind_name,
                        setup.level().map_or(10, |level| level + 4),
                    )));
                }
                (Some(_), Some(layer)) => {
                    let changed = product.reference_for(layer, &combination, shapes)?;
                    Some(Box::new(checked(&changed, study.span)?))
                }
            };
            let method = setup.problem.discretisation.method;
            let (_, defaults) =
                defaults.iter().find(|(usual, _)| *usual == method).unwrap_or(&defaults[0]);
            let choices = combination.iter().copied().chain(defaults.missing_from(&combination));
            let mut labels: Vec<_> = choices.flat_map(|choice| choice.labels.clone()).collect();
            labels.sort_unstable_by_key(|label| label.field);
            let case = Case { labels, setup, reference };
            measures.iter().try_for_each(|measure| measure.check(&case))?;
            cases.push(case);
        }
        check_references(&cases[first..])?;
    }
    Ok(cases)
}

/// An error points at the field that gave the setting at fault, or at the study if none did.
fn checked(combination: &ChosenValues, study: Span) -> Result<Setup, Diagnostic> {
    let choice = |setting| combination.iter().find(|choice| choice.definition.setting == setting);
    let mut statement = Statement::default();
    combination.iter().for_each(|choice| choice.apply(&mut statement));
    let checked =
        statement.check().map_err(|error| match (&error.cause, choice(error.setting)) {
            (Cause::Missing(what), _) => study
                .error(format!("this study needs {what}"))
                .because(Fault::Missing(error.setting)),
            (_, Some(choice)) => choice.place_of(&error).error(error),
            (_, None) => study.error(error),
        })?;
    Ok(Setup::new(checked, choice(Setting::Fineness).map_or(study, |choice| choice.span())))
}

/// A reference by the same method must not be worse than any case, as it is if its mesh or its
/// degree is poorer and the other does not make up for it.
fn check_references(cases: &[Case]) -> Result<(), Diagnostic> {
    let degree = |setup: &Setup| setup.problem.discretisation.degree;
    let is_coarser = |a: &Setup, b: &Setup| a.mesh_width > b.mesh_width * (1.0 + ROUNDING);
    let too_fine = cases.iter().filter_map(|case| {
        let reference = case.reference_of_same_method()?;
        let is_worse = match degree(reference).cmp(&degree(&case.setup)) {
            Ordering::Less => !is_coarser(&case.setup, reference),
            Ordering::Equal => is_coarser(reference, &case.setup),
            Ordering::Greater => false,
        };
        is_worse.then_some((&case.setup, reference))
    });
    let Some((setup, reference)) =
        too_fine.min_by(|a, b| a.0.mesh_width.total_cmp(&b.0.mesh_width))
    else {
        return Ok(());
    };
    let mesh = match setup.problem.discretisation.resolution {
        Resolution::Level(level) => format!("level {level}"),
        Resolution::Width(h) => format!("h = {h}"),
    };
    Err(reference.span.error(if is_coarser(reference, setup) {
        format!("the reference is coarser than {mesh}; it must be at least as fine as every mesh of the study")
    } else {
        format!(
            "the reference has a lower degree than the case of degree {} at {mesh}, and no finer \
             mesh; raise its `degree`",
            degree(setup)
        )
    }))
}

/// The fields whose value is not the same in every case.
pub fn swept(cases: &[Case]) -> Vec<Field> {
    let Some((first, rest)) = cases.split_first() else { return Vec::new() };
    let differs = |&field: &Field| {
        let label = first.label(field);
        rest.iter().any(|case| case.label(field) != label)
    };
    // The family says nothing that the geometry does not.
    Field::ALL.into_iter().filter(|field| *field != Field::Family).filter(differs).collect()
}
