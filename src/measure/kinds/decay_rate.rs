//! `DecayRate`: the power that a dipole or a point source gives off, over that without the scatterer.

use num_complex::Complex64;
use serde::{Deserialize, Serialize};

use crate::measure::kind::{ErrorSources, MeasureKind, ValueErrors};
use crate::measure::observable::{
    Inputs, MeasureInput, Numbers, Observable, SolveAccess, Wave, reals,
};
use crate::measure::quantity::Quantity;
use crate::measure::scene::Scene;
use crate::numerics::Error;
use crate::numerics::geometry::Vector;

/// The farthest that the source may be from the scatterer's middle, times k. The far field has as many fringes.
const FARTHEST: f64 = 300.0;

static QUANTITIES: [Quantity; 2] = [
    Quantity::real("total_decay_rate", "total decay rate"),
    Quantity::real("radiative_decay_rate", "radiative decay rate"),
];

#[derive(Deserialize, Serialize)]
pub struct DecayRate {}

fn powers(numbers: &Numbers) -> Option<[f64; 3]> {
    Some(numbers.first_chunk()?.map(|power| power.re))
}

impl MeasureKind for DecayRate {
    fn check(&self, scene: &Scene) -> Result<(), String> {
        let origin = scene
            .problem()
            .incident
            .field()
            .origin()
            .ok_or("needs a `Dipole` or a `PointSource`")?;
        let distance = (Vector::from(origin) - Vector::from(scene.scatterer().barycentre())).norm();
        if scene.phi().wavenumber * distance > FARTHEST + scene.size() {
            return Err(format!("needs the source within {FARTHEST}/k of the scatterer"));
        }
        Ok(())
    }

    fn quantities(&self, _: &Scene) -> &'static [Quantity] {
        &QUANTITIES
    }

    fn inputs(&self, _: &Scene) -> Vec<MeasureInput> {
        vec![MeasureInput::of(Wave::Own(0), Self {})]
    }

    fn combine(&self, _: &Scene, mut inputs: Inputs) -> Option<Vec<Numbers>> {
        let [alone, radiated, absorbed] = powers(inputs.next()?)?;
        Some(vec![reals([(radiated + absorbed) / alone]), reals([radiated / alone])])
    }

    fn errors(&self, scene: &Scene, _: &[Numbers], sources: ErrorSources) -> Option<ValueErrors> {
        let [alone, radiated, absorbed] = powers(sources.inputs.first()?)?;
        let of_radiated = sources.estimate.of_power(scene.dimension(), radiated);
        let of_total = of_radiated + sources.estimate.absorption * absorbed;
        Some(vec![vec![of_total / alone], vec![of_radiated / alone]])
    }
}

impl Observable for DecayRate {
    fn stored_as(&self) -> &'static str {
        "emitted_powers"
    }

    fn compute(&self, solve: &dyn SolveAccess) -> Result<Vec<Complex64>, Error> {
        Ok(solve.wave().emitted_powers()?.map(Complex64::from).into())
    }
}
