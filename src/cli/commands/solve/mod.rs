//! `solve`: an experiment of one study, written as options.

mod options;

pub use options::ProblemOptions;

use super::run::{Show, run};
use crate::cli::answer::{Answer, Stop};
use crate::cli::context::Context;
use crate::cli::inputs::Input;
use crate::experiment::{Experiment, Setup};
use crate::numerics::Averaging;

pub fn solve(options: &ProblemOptions, context: &Context) -> Result<Answer, Stop> {
    let fields = options.fields().map_err(Stop::refused)?;
    let mut fields: Vec<_> = fields.iter().map(|(name, value)| (*name, value.as_str())).collect();
    let read = |fields: &[(&str, &str)]| {
        let experiment = Experiment::from_options(fields);
        experiment.map_err(|refusal| Stop::refused(options.as_typed(&refusal.to_string())))
    };
    // What can be measured and drawn depends on the problem, so it is read once without them.
    let bare = read(&fields)?;
    let cases = bare.studies.iter().flat_map(|study| &study.cases);
    let setups: Vec<_> = cases.map(|case| &case.setup).collect();
    let measures = options.measure.clone().unwrap_or_else(|| suitable_measures(&setups));
    fields.push(("measure", &measures));
    if options.no_report {
        fields.push(("figures", "[]"));
    } else if matches!(setups[..], [only] if has_one_direction(only)) {
        fields.push(("figures", "[Figure(panels: [Field()])]"));
    }
    let input = Input { name: "solve".to_owned(), experiment: read(&fields)? };
    run(&[input], if options.no_report { Show::OnlyValues } else { Show::Values }, context)
}

fn has_one_direction(setup: &Setup) -> bool {
    match setup.averaging {
        Averaging::None | Averaging::Unpolarised => true,
        Averaging::Orientations(_) | Averaging::RandomOrientation => false,
    }
}

/// The norm; for plane waves the cross sections; for one, the forward and backward far fields.
/// Those who study light or a real target also get what a radar or a sonar would see.
fn suitable_measures(setups: &[&Setup]) -> String {
    let mut measures = vec!["L2Norm".to_owned()];
    let are_plane = setups.iter().all(|setup| setup.problem.incident.plane_wave().is_some());
    if are_plane {
        measures.push("CrossSections".to_owned());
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
        let along =
            |sign: f64| Vec::from_iter(wave.direction[..dimension].iter().map(|x| sign * x + 0.0));
        measures.push(format!("FarField(directions: [{:?}, {:?}])", along(1.0), along(-1.0)));
    }
    let is_physical = |setup: &&Setup| {
        setup.electromagnetic()
            || setup.frequency().is_some()
            || setup.problem.discretisation.waves.has_density()
    };
    if are_plane && setups.iter().any(is_physical) {
        measures.push("Backscatter".to_owned());
    }
    format!("[{}]", measures.join(", "))
}
