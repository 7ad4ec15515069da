//! A checked problem, with what one measure adds to it: its probes, its h_J and its reference.

use std::ops::Range;

use super::observable::Wave;
use super::probes::ProbeList;
use crate::numerics::geometry::Method;
use crate::numerics::{
    Averaging, CheckedProblem, CheckedScatterer, Helmholtz, Point, WaveProblem, spread,
};

#[derive(Clone)]
pub struct Scene<'a> {
    pub case: &'a CheckedProblem,
    /// The measure's h_J. `None` means h, or exact quadrature.
    pub functional: Option<f64>,
    /// Where the measure's probes lie. It is empty while the measure is checked.
    pub probes: ProbeList,
    /// What an error is measured against.
    pub reference: Option<Box<Scene<'a>>>,
}

impl<'a> Scene<'a> {
    /// With no probes and no reference.
    pub fn new(case: &'a CheckedProblem, functional: Option<f64>) -> Self {
        Self { case, functional, probes: ProbeList::default(), reference: None }
    }

    pub fn scatterer(&self) -> &CheckedScatterer {
        &self.case.shape.scatterer
    }

    /// Of an average, the first wave's.
    pub fn problem(&self) -> &WaveProblem {
        &self.case.problem
    }

    pub fn dimension(&self) -> usize {
        self.scatterer().dimension()
    }

    pub fn phi(&self) -> Helmholtz {
        Helmholtz {
            dimension: self.dimension(),
            wavenumber: self.problem().discretisation.wavenumber,
        }
    }

    /// How many values a field has at one point: 3 for light in space, or else 1.
    pub fn components(&self) -> usize {
        self.problem().discretisation.waves.reported(self.dimension())
    }

    /// k times the scatterer's diameter.
    pub fn size(&self) -> f64 {
        self.problem().discretisation.wavenumber * self.scatterer().diameter()
    }

    /// Whether the case is an average over orientations.
    pub fn averages_orientations(&self) -> bool {
        self.case.averaging.is_over_orientations()
    }

    /// Whether it is the average over all of them, which is made as a whole, not wave by wave.
    pub fn is_random_orientation(&self) -> bool {
        self.case.averaging == Averaging::RandomOrientation
    }

    /// Which of a search's two comparison meshes its values are compared with. An average over all
    /// orientations is costly, and too smooth to agree by chance, so the coarser is enough.
    pub fn comparison_meshes(&self) -> Range<usize> {
        usize::from(self.is_random_orientation())..2
    }

    /// How many of the case's waves have each direction.
    pub fn polarisations(&self) -> usize {
        if self.case.electromagnetic() && self.case.averaging != Averaging::None { 2 } else { 1 }
    }

    /// The direction of each of the case's plane waves, without repeats.
    pub fn directions(&self) -> Vec<Point> {
        let Averaging::Orientations(count) = self.case.averaging else {
            return Vec::from_iter(self.problem().incident.plane_wave().map(|wave| wave.direction));
        };
        (0..count).map(|index| spread(self.dimension(), index, count)).collect()
    }

    /// The solves whose intensities are averaged, direction by direction.
    pub fn waves(&self) -> impl ExactSizeIterator<Item = Wave> + use<> {
        let directions =
            if let Averaging::Orientations(count) = self.case.averaging { count } else { 1 };
        (0..directions * self.polarisations()).map(Wave::Own)
    }

    /// One solve for each of the case's matrices. Only unpolarised light in the plane has two.
    pub fn matrices(&self) -> impl ExactSizeIterator<Item = Wave> + use<> {
        let count = if self.dimension() == 2 { self.polarisations() } else { 1 };
        (0..count).map(Wave::Own)
    }

    /// Refuses a case whose scattered power means nothing, or cannot be found as it is asked for.
    pub fn require_plane_wave(&self) -> Result<(), String> {
        let cause = if self.problem().incident.plane_wave().is_none() {
            "needs a plane wave, since it is relative to the incident intensity"
        } else if self.is_random_orientation() && self.functional.is_some() {
            "has no `functional` under `RandomOrientation`; remove that, or use `Orientations`"
        } else {
            return Ok(());
        };
        Err(cause.to_owned())
    }

    /// Refuses an average, here or in the reference: it has intensities, but no amplitudes.
    pub fn require_amplitudes(&self) -> Result<(), String> {
        let [polarisation, angle] = match self.dimension() {
            2 => ["`PlaneWave(polarisation: InPlane)` or `AlongAxis`", "degrees"],
            _ => ["`PlaneWave(polarisation: (1, 0, 0))`", "polar"],
        };
        let average = match self.case.averaging {
            Averaging::None => {
                return self.reference.iter().try_for_each(|other| other.require_amplitudes());
            }
            Averaging::Unpolarised => {
                return Err(format!(
                    "depends on amplitudes, which unpolarised light does not have; give the \
                     wave a `polarisation`, as in {polarisation}"
                ));
            }
            Averaging::Orientations(_) => "Orientations",
            Averaging::RandomOrientation => "RandomOrientation",
        };
        Err(format!(
            "depends on amplitudes, which `{average}` does not average; measure `CrossSections` \
             or `PhaseFunction`, or sweep `PlaneWave({angle}: […])`"
        ))
    }

    /// Refuses a reference whose fields cannot be subtracted from this case's.
    pub fn require_comparable(&self) -> Result<(), String> {
        self.require_amplitudes()?;
        let cause = match &self.reference {
            Some(other) if other.dimension() != self.dimension() => {
                "cannot compare a plane shape with a solid one"
            }
            Some(other) if other.components() != self.components() => {
                "cannot compare light with sound in space; give the reference the same `waves`"
            }
            Some(_) | None => return Ok(()),
        };
        Err(cause.to_owned())
    }

    /// Refuses a reference whose solution cannot be subtracted element by element. The meshes must
    /// nest, unless their methods are among those that the measure `also_compares`.
    pub fn require_comparable_meshes(
        &self,
        also_compares: fn(Method, Method) -> bool,
    ) -> Result<(), String> {
        self.require_comparable()?;
        let Some(reference) = &self.reference else { return Ok(()) };
        let [case, other] = [self, reference].map(|scene| &scene.problem().discretisation);
        let is_nested = case.method == other.method && case.method.has_nested_levels();
        let cause = if !(is_nested || also_compares(case.method, other.method))
            || reference.scatterer().geometry() != self.scatterer().geometry()
        {
            "needs meshes that nest: the study and its reference must have one geometry, \
             and both be `Conforming` or both `BoundingBox` (`L2Error` also compares `Prefractal` \
             with itself or with `Conforming`)"
        } else if case.waves.is_transverse() != other.waves.is_transverse() {
            "cannot compare a vector field with a scalar one: the study and its reference must \
             have the same `waves` and `polarisation`"
        } else {
            return Ok(());
        };
        Err(format!("{cause}; otherwise measure `FarFieldError` or `ScatteredFieldError`"))
    }
}
