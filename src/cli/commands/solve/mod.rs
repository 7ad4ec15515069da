//! `solve`: an experiment of one study, written as options.

mod options;

pub use options::ProblemOptions;

use super::run::{Show, run};
use crate::cli::answer::{Answer, Stop};
use crate::cli::context::Context;
use crate::cli::inputs::{COMMAND_LINE, Input};
use crate::experiment::{Experiment, Setup};
use crate::numerics::Averaging;
use crate::numerics::Incident;
use crate::syntax::Value;

pub fn solve(options: &ProblemOptions, context: &Context) -> Result<Answer, Stop> {
    let mut fields = options.fields()?;
    let read = |fields: &[_]| {
        Experiment::of_fields(COMMAND_LINE, fields).map_err(|refusal| options.refuse(refusal))
    };

    // What can be measured and drawn depends on the problem, so it is read once without them.
    let bare = read(&fields)?;
    let cases = bare.studies.iter().flat_map(|study| &study.cases);
    let setups: Vec<_> = cases.map(|case| &case.setup).collect();
    let measures =
        options.measure.as_deref().map_or_else(|| suitable_measures(&setups), Value::typed);
    fields.push(("measure", measures));
    if options.no_report {
        fields.push(("figures", Value::of_items([])));
    } else if matches!(setups[..], [only] if !only.averaging.is_over_orientations()) {
        fields.push(("figures", Value::typed("[Figure(panels: [Field()])]")));
    }
    let input = Input { name: "solve".to_owned(), experiment: read(&fields)? };
    run(&[input], if options.no_report { Show::OnlyValues } else { Show::Values }, context)
}

/// The norm; for plane waves the cross sections; for one, the forward and backward far fields.
/// Those who study light or a real target also get what a radar or a sonar would see.
fn suitable_measures(setups: &[&Setup]) -> Value {
    let mut measures = vec![Value::typed("L2Norm")];
    let are_plane = setups.iter().all(|setup| setup.problem.incident.plane_wave().is_some());
    if are_plane {
        measures.push(Value::typed("CrossSections"));
    }
    if setups.iter().all(|setup| matches!(setup.problem.incident, Incident::Dipole(_))) {
        measures.push(Value::typed("DecayRate"));
    }
    if let Some(first) = setups.first()
        && let Some(wave) = first.problem.incident.plane_wave()
        && let dimension = first.shape.scatterer.dimension()
        && setups.iter().all(|setup| {
            setup.averaging == Averaging::None
                && setup.problem.incident == first.problem.incident
                && setup.shape.scatterer.dimension() == dimension
        })
    {
        let along = |sign: f64| Value::of_numbers(&wave.direction.map(|x| sign * x)[..dimension]);
        let directions = Value::of_items([along(1.0), along(-1.0)]);
        measures.push(Value::of_fields(Some("FarField"), vec![("directions", directions)]));
    }
    let is_physical = |setup: &&Setup| {
        setup.electromagnetic()
            || setup.frequency().is_some()
            || setup.problem.discretisation.waves.has_density()
    };
    if are_plane && setups.iter().any(is_physical) {
        measures.push(Value::typed("Backscatter"));
    }
    Value::of_items(measures)
}
