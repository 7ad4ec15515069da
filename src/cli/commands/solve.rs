//! `solve`: an experiment of one study, written as options.

use clap::{ArgGroup, Args};

use super::run::{Show, run};
use crate::cli::answer::{Answer, Stop};
use crate::cli::context::Context;
use crate::cli::inputs::Input;
use crate::experiment::{Experiment, Setup};
use crate::numerics::Averaging;
use crate::numerics::{Incident, PlaneWave};

/// Each takes what the field of the same name takes in an experiment file.
#[derive(Args)]
#[command(group(ArgGroup::new("frequency").required(true)))]
#[command(group(ArgGroup::new("material").required(true)))]
#[command(group(ArgGroup::new("mesh").required(true)))]
pub struct ProblemOptions {
    /// A built-in tile's name, or a file that holds a geometry
    #[arg(long, value_hint = clap::ValueHint::FilePath)]
    geometry: String,
    /// The wavenumber
    #[arg(long, group = "frequency", allow_negative_numbers = true)]
    k: Option<String>,
    /// 2π/k
    #[arg(long, group = "frequency", allow_negative_numbers = true)]
    wavelength: Option<String>,
    /// k times the radius of the disc or ball of equal volume
    #[arg(long, group = "frequency", allow_negative_numbers = true)]
    size_parameter: Option<String>,
    /// The contrast, such as 1, 0.3+0.1i or "0.5 + x"
    #[arg(long, group = "material", allow_hyphen_values = true)]
    m: Option<String>,
    /// The refractive index; m = index² − 1
    #[arg(long, group = "material", allow_hyphen_values = true)]
    index: Option<String>,
    /// The level of the mesh
    #[arg(long, group = "mesh", allow_negative_numbers = true)]
    level: Option<String>,
    /// The mesh width
    #[arg(long, group = "mesh", allow_negative_numbers = true)]
    h: Option<String>,
    /// The wanted error of the far field; mesh and degree are then chosen
    #[arg(long, group = "mesh", allow_negative_numbers = true)]
    accuracy: Option<String>,
    /// The polynomial degree [default: 0]
    #[arg(long, allow_negative_numbers = true)]
    degree: Option<String>,
    /// Conforming, Prefractal or BoundingBox [default: Conforming]
    #[arg(long)]
    method: Option<String>,
    /// Such as Exact or "Barycentre(alpha: 2)"
    #[arg(long)]
    quadrature: Option<String>,
    /// Such as "PlaneWave(degrees: 30)" or "PointSource(at: (2, 0))"
    #[arg(long)]
    incident: Option<String>,
    /// The relative residual [default: 1e-8]
    #[arg(long)]
    tolerance: Option<String>,
    /// The most iterations of GMRES [default: 2000]
    #[arg(long, value_name = "N")]
    max_iterations: Option<String>,
    /// Such as "[FarField(count: 360)]" [default: what suits the incident field]
    #[arg(long)]
    measure: Option<String>,
}

pub fn solve(options: &ProblemOptions, context: &Context) -> Result<Answer, Stop> {
    let given = [
        ("k", &options.k),
        ("wavelength", &options.wavelength),
        ("size_parameter", &options.size_parameter),
        ("m", &options.m),
        ("index", &options.index),
        ("level", &options.level),
        ("h", &options.h),
        ("accuracy", &options.accuracy),
        ("degree", &options.degree),
        ("method", &options.method),
        ("quadrature", &options.quadrature),
        ("incident", &options.incident),
        ("tolerance", &options.tolerance),
        ("max_iterations", &options.max_iterations),
        ("measure", &options.measure),
    ];
    let mut fields = vec![("geometry", options.geometry.as_str())];
    fields.extend(given.iter().filter_map(|(name, value)| Some((*name, value.as_deref()?))));
    // What can be measured and drawn depends on the problem, so it is read once without them.
    let bare = Experiment::from_options(&fields)?;
    let cases = bare.studies.iter().flat_map(|study| &study.cases);
    let setups: Vec<_> = cases.map(|case| &case.setup).collect();
    let measures = suitable_measures(&setups);
    if options.measure.is_none() {
        fields.push(("measure", &measures));
    }
    if matches!(setups[..], [only] if only.averaging == Averaging::None) {
        fields.push(("figures", "[Figure(panels: [Field()])]"));
    }
    let input = Input { name: "solve".to_owned(), experiment: Experiment::from_options(&fields)? };
    run(&[input], Show::Values, context)
}

/// The norm; for plane waves the cross sections; for one, the forward and backward far fields.
fn suitable_measures(setups: &[&Setup]) -> String {
    let mut measures = vec!["L2Norm".to_owned()];
    if setups.iter().all(|setup| matches!(setup.problem.incident, Incident::PlaneWave(_))) {
        measures.push("CrossSections".to_owned());
    }
    if let Some(first) = setups.first()
        && let Incident::PlaneWave(PlaneWave { direction, .. }) = first.problem.incident
        && let dimension = first.shape.scatterer.dimension()
        && setups.iter().all(|setup| {
            setup.averaging == Averaging::None
                && setup.problem.incident == first.problem.incident
                && setup.shape.scatterer.dimension() == dimension
        })
    {
        let along =
            |sign: f64| Vec::from_iter(direction[..dimension].iter().map(|x| sign * x + 0.0));
        measures.push(format!("FarField(directions: [{:?}, {:?}])", along(1.0), along(-1.0)));
    }
    format!("[{}]", measures.join(", "))
}
