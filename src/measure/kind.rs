//! All that the rest of the program knows of a measure.

use super::observable::{Inputs, MeasureInput, Numbers};
use super::probes::Probes;
use super::quantity::{DefaultChart, Quantity};
use super::scene::Scene;
use crate::numerics::ErrorEstimate;
use crate::syntax::Diagnostic;

/// The most quantities that a default chart shows together.
const SHOWN_TOGETHER: usize = 3;

/// For each quantity, the absolute error of each of its values.
pub type ValueErrors = Vec<Vec<f64>>;

/// What the errors of a measure's values are found from.
#[derive(Clone, Copy)]
pub struct ErrorSources<'a> {
    /// That of the case's waves.
    pub estimate: ErrorEstimate,
    /// The values of the measure's inputs.
    pub inputs: &'a [Numbers],
    /// Those of its [`MeasureKind::error_input`].
    pub local: Option<&'a Numbers>,
}

/// A kind of measure, with the fields that an experiment file gave it.
pub trait MeasureKind: Send + Sync {
    /// Refuses a case that it does not suit. The cause follows its name: "needs a plane wave".
    fn check(&self, _: &Scene) -> Result<(), String> {
        Ok(())
    }

    /// What it gives for a case.
    fn quantities(&self, scene: &Scene) -> &'static [Quantity];

    /// The cached values that it is made from.
    fn inputs(&self, scene: &Scene) -> Vec<MeasureInput>;

    /// The values of each of its quantities, from those of its inputs. One that does not exist,
    /// such as the logarithm of zero, may be left infinite or NaN.
    fn combine(&self, scene: &Scene, inputs: Inputs) -> Option<Vec<Numbers>>;

    /// The errors of those values. A measure that is itself an error has none.
    fn errors(&self, _: &Scene, _: &[Numbers], _: ErrorSources) -> Option<ValueErrors> {
        None
    }

    /// A cached value that only its errors need.
    fn error_input(&self, _: &Scene) -> Option<MeasureInput> {
        None
    }

    /// The points or directions at which it looks.
    fn probes(&self) -> Option<&dyn Probes> {
        None
    }

    /// Refuses probes that do not suit a case, pointing at the one at fault.
    fn check_probes(&self, scene: &Scene) -> Result<(), Diagnostic> {
        self.probes().map_or(Ok(()), |probes| probes.check(scene.scatterer()))
    }

    /// Whether it integrates with the width h_J, and so takes the field `functional`.
    fn has_functional(&self) -> bool {
        self.probes().is_some()
    }

    /// Whether it is a difference from the reference solution.
    fn is_error(&self) -> bool {
        false
    }

    /// Whether it is the error of nested projections, so that Pythagoras' theorem says how the
    /// reference's own error enters it.
    fn is_projection_error(&self) -> bool {
        false
    }

    /// For an error, the size of what is compared.
    fn size(&self, _: &Scene, _: Inputs) -> Option<f64> {
        None
    }

    /// What is drawn of the quantities that a study has, if the experiment declares no figures.
    fn charts(&self, quantities: &[&'static Quantity]) -> Vec<DefaultChart> {
        vec![DefaultChart::of(quantities.iter().copied().take(SHOWN_TOGETHER))]
    }

    /// Whether its angles are drawn from 0° to 180° only.
    fn is_half_turn(&self, _: &Scene) -> bool {
        false
    }

    /// Whether it looks in directions that turn with the incident wave. Its average then needs
    /// more orientations.
    fn follows_the_wave(&self) -> bool {
        false
    }

    /// Whether each quantity is a list of values that belong to no probes.
    fn is_list(&self) -> bool {
        false
    }

    /// How many rows each of its quantities has for one case. A list may have fewer.
    fn rows(&self) -> usize {
        self.probes().filter(|_| !self.is_error()).map_or(1, Probes::count)
    }
}
