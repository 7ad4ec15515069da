//! The expansion of a study into its cases: each combination is stated, checked and labelled.

use std::cmp::Ordering;

use super::layer::FieldLayer;
use super::product::{ChosenValues, ListProduct};
use crate::experiment::Measure;
use crate::experiment::case::{Case, Setup};
use crate::experiment::field::{Defaults, Field, Shapes};
use crate::numerics::geometry::{Method, Resolution};
use crate::numerics::statement::{Cause, Setting, Statement};
use crate::syntax::{Diagnostic, Fault, Span, sweep};

/// Mesh widths that differ by less than this, relatively, are the same.
const ROUNDING: f64 = 1e-10;

pub fn cases(
    study: &FieldLayer,
    products: &[ListProduct],
    measures: &[Measure],
    shapes: &Shapes,
) -> Result<Vec<Case>, Diagnostic> {
    let with_defaults = |method| Ok((method, Defaults::new(method, shapes)?));
    let usual =
        [Method::Conforming, Method::Immersed, Method::Nested].into_iter().map(with_defaults);
    let defaults: Vec<_> = usual.collect::<Result<_, Diagnostic>>()?;
    let first_error = measures.iter().find(|measure| measure.kind.is_error());
    let mut cases = Vec::new();
    for product in products {
        let first = cases.len();
        for binding in &product.bindings {
            let lists = product.lists(binding, shapes)?;
            for combination in
                sweep::product(&Vec::from_iter(lists.iter().map(|it| Vec::from_iter(it.iter()))))
            {
                let setup = checked(&combination, study.span)?;
                let method = setup.problem.discretisation.method;
                let (_, defaults) =
                    defaults.iter().find(|(usual, _)| *usual == method).unwrap_or(&defaults[0]);
                let choices =
                    combination.iter().copied().chain(defaults.missing_from(&combination));
                let mut labels: Vec<_> = choices.flat_map(|choice| choice.labels.clone()).collect();
                labels.extend(binding.labels.iter().cloned());
                labels.sort_unstable_by_key(|label| label.field);
                let mut case = Case { labels, setup, reference: None };
                if let Some(measure) = first_error {
                    let layer = product.reference.ok_or_else(|| no_reference(measure, &case))?;
                    let changes =
                        layer.given.iter().map(|given| given.for_reference_of(&case, shapes));
                    let changes: Vec<_> = changes.collect::<Result<_, _>>()?;
                    let changed = product.reference_for(layer, &combination, &changes);
                    case.reference = Some(Box::new(checked(&changed, study.span)?));
                }
                measures.iter().try_for_each(|measure| measure.in_case(&case).check(&case))?;
                cases.push(case);
            }
        }
        check_references(&cases[first..])?;
    }
    Ok(cases)
}

fn no_reference(measure: &Measure, case: &Case) -> Diagnostic {
    measure.span.error(format!(
        "`{}` needs a `reference` to compare with; \
         add one to the study, as in `reference: (level: {})`",
        measure.kind_name,
        case.setup.level().map_or(10, |level| level + 4),
    ))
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

/// The parameters and fields whose value is not the same in every case.
pub fn swept(cases: &[Case]) -> Vec<Field> {
    let Some((first, rest)) = cases.split_first() else { return Vec::new() };
    let differs = |&field: &Field| {
        let label = first.label(field);
        rest.iter().any(|case| case.label(field) != label)
    };
    // The family says nothing that the geometry does not.
    let all = Case::parameters(cases).into_iter().chain(Field::ALL);
    all.filter(|field| *field != Field::Family).filter(differs).collect()
}
