//! The expansion of a study into its cases.

use super::draft::{Draft, Fallbacks, wants_exact};
use super::layer::{Block, Layer};
use crate::experiment::field::Shapes;
use crate::experiment::{Case, Diagnostic, Field, FieldLabel, Measure, Setup};
use crate::numerics::geometry::Resolution;

/// One product of lists for each of the study's `cases`, or just one if it has none.
pub fn blocks<'a>(
    defaults: &'a Layer<'a>,
    study: &'a Layer<'a>,
    inherits_cases: bool,
) -> Vec<Block<'a>> {
    let base = Block::default().with(defaults);
    if !study.cases.is_empty() {
        study.cases.iter().map(|case| base.with(study).with(case)).collect()
    } else if inherits_cases && !defaults.cases.is_empty() {
        defaults.cases.iter().map(|case| base.with(case).with(study)).collect()
    } else {
        vec![base.with(study)]
    }
}

pub fn cases<'a>(
    study: &Layer,
    blocks: &[Block<'a>],
    measures: &[Measure],
    shapes: &Shapes,
) -> Result<Vec<Case>, Diagnostic> {
    let combinations: Vec<_> =
        blocks.iter().map(|block| block.combinations(shapes)).collect::<Result<_, _>>()?;
    let exact = combinations.iter().flatten().any(wants_exact);
    let fallbacks = Fallbacks::new(study.span);
    let first_error = measures.iter().find(|measure| measure.kind.is_error());
    let mut cases = Vec::with_capacity(combinations.iter().map(Vec::len).sum());
    for (block, combinations) in blocks.iter().zip(combinations) {
        let first = cases.len();
        for combination in combinations {
            let choices = fallbacks.complete(&combination, exact);
            let setup = Draft::new(&choices).setup(block.max_iterations, study.span)?;
            let reference = match (first_error, block.reference) {
                (None, _) => None,
                (Some(measure), None) => {
                    return Err(measure.span.error(format!(
                        "`{}` needs a `reference` to compare with; \
                         add one to the study, as in `reference: (level: {})`",
                        measure.kind.name(),
                        setup.level().map_or(10, |level| level + 4),
                    )));
                }
                (Some(_), Some(layer)) => {
                    let changed = block.reference_for(layer, combination, shapes)?;
                    let choices = fallbacks.complete(&changed, exact || wants_exact(&changed));
                    let iterations = block.with(layer).max_iterations;
                    Some(Box::new(Draft::new(&choices).setup(iterations, study.span)?))
                }
            };
            let labels = choices.iter().flat_map(|choice| choice.labels.iter().cloned()).collect();
            let case = Case { labels, setup, reference };
            measures.iter().try_for_each(|measure| measure.check(&case))?;
            cases.push(case);
        }
        check_references(&cases[first..])?;
    }
    Ok(cases)
}

/// A reference that differs in mesh width alone must be at least as fine as every case.
fn check_references(cases: &[Case]) -> Result<(), Diagnostic> {
    let too_fine = cases.iter().filter_map(|case| {
        let reference = case.reference.as_ref()?;
        let coarser = reference.mesh_width > case.setup.mesh_width * (1.0 + 1e-10);
        (coarser && case.reference_is_a_refinement()).then_some((&case.setup, reference))
    });
    let mesh = |setup: &Setup| match setup.problem.discretisation.resolution {
        Resolution::Level(level) => format!("level {level}"),
        Resolution::Width(h) => format!("h = {h}"),
    };
    match too_fine.min_by(|a, b| a.0.mesh_width.total_cmp(&b.0.mesh_width)) {
        None => Ok(()),
        Some((setup, reference)) => Err(reference.span.error(format!(
            "the reference is coarser than {}; it must be at least as fine as every mesh of the study",
            mesh(setup)
        ))),
    }
}

/// The fields whose value is not the same in every case.
pub fn swept(cases: &[Case]) -> Vec<Field> {
    let Some((first, rest)) = cases.split_first() else { return Vec::new() };
    let differs = |field: &Field| {
        let label: Option<&FieldLabel> = first.label(*field);
        rest.iter().any(|case| case.label(*field) != label)
    };
    Field::ALL.into_iter().filter(differs).collect()
}
