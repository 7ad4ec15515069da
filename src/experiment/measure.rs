//! What a study measures.

use std::sync::Arc;

use super::field::Width;
use super::{Case, Diagnostic, Probes, Setup, Span};
use crate::numerics::geometry::Method;
use crate::numerics::{Incident, Quadrature};
use crate::syntax::limits::{MAX_ITEMS, MAX_PROBES, grouped};
use crate::syntax::{Value, same_name};

const NAMES: [&str; 11] = [
    "L2Norm",
    "L2Error",
    "IteratedL2Error",
    "ConditionNumber",
    "FarField",
    "ScatteredField",
    "TotalField",
    "FarFieldError",
    "ScatteredFieldError",
    "CrossSections",
    "PhaseFunction",
];

#[derive(Clone, Debug)]
pub struct Measure {
    pub kind: MeasureKind,
    /// The `name:` that it was given.
    pub name: Option<String>,
    /// The `probe` of its first row. Measures of one kind in a study are numbered on from each other.
    pub first_probe: usize,
    pub span: Span,
    /// Its own h_J, in h, h0 and rho.
    functional: Option<Width>,
}

/// With `Orientations`, only `L2Norm` (as a root mean square), `ConditionNumber`, `CrossSections`
/// and `PhaseFunction` occur. The last two occur only with plane waves.
#[derive(Clone, Debug)]
pub enum MeasureKind {
    L2Norm,
    L2Error,
    IteratedL2Error,
    ConditionNumber,
    FarField(Probes),
    ScatteredField(Probes),
    TotalField(Probes),
    /// The largest over the probes, which are those of the case's own setup for both solutions.
    FarFieldError(Probes),
    ScatteredFieldError(Probes),
    CrossSections,
    PhaseFunction(Probes),
}

impl MeasureKind {
    /// Its name in an experiment file.
    pub fn name(&self) -> &'static str {
        match self {
            Self::L2Norm => "L2Norm",
            Self::L2Error => "L2Error",
            Self::IteratedL2Error => "IteratedL2Error",
            Self::ConditionNumber => "ConditionNumber",
            Self::FarField(_) => "FarField",
            Self::ScatteredField(_) => "ScatteredField",
            Self::TotalField(_) => "TotalField",
            Self::FarFieldError(_) => "FarFieldError",
            Self::ScatteredFieldError(_) => "ScatteredFieldError",
            Self::CrossSections => "CrossSections",
            Self::PhaseFunction(_) => "PhaseFunction",
        }
    }

    /// The values of the column `quantity` that it gives.
    pub fn quantities(&self) -> &'static [&'static str] {
        match self {
            Self::L2Norm => &["l2_norm"],
            Self::L2Error => &["l2_error"],
            Self::IteratedL2Error => &["iterated_l2_error"],
            Self::ConditionNumber => &["condition_number"],
            Self::FarField(_) => &["far_field"],
            Self::ScatteredField(_) => &["scattered_field"],
            Self::TotalField(_) => &["total_field"],
            Self::FarFieldError(_) => &["far_field_error"],
            Self::ScatteredFieldError(_) => &["scattered_field_error"],
            Self::CrossSections => &[
                "scattering_cross_section",
                "absorption_cross_section",
                "extinction_cross_section",
                "scattering_efficiency",
                "absorption_efficiency",
                "extinction_efficiency",
                "asymmetry",
            ],
            Self::PhaseFunction(_) => &["phase_function"],
        }
    }

    pub fn probes(&self) -> Option<&Probes> {
        match self {
            Self::FarField(probes)
            | Self::ScatteredField(probes)
            | Self::TotalField(probes)
            | Self::FarFieldError(probes)
            | Self::ScatteredFieldError(probes)
            | Self::PhaseFunction(probes) => Some(probes),
            _ => None,
        }
    }

    /// Whether it is a difference from the reference solution.
    pub fn is_error(&self) -> bool {
        matches!(
            self,
            Self::L2Error
                | Self::IteratedL2Error
                | Self::FarFieldError(_)
                | Self::ScatteredFieldError(_)
        )
    }

    /// How many rows each of its quantities has for one case.
    pub fn rows(&self) -> usize {
        self.probes().filter(|_| !self.is_error()).map_or(1, Probes::count)
    }
}

impl Measure {
    /// The measures of a `measure:` field, or the default if there is none.
    pub(super) fn read_all(list: Option<&Value>) -> Result<Arc<[Self]>, Diagnostic> {
        let Some(list) = list else {
            let (kind, span) = (MeasureKind::L2Norm, Span::default());
            return Ok([Self { kind, name: None, first_probe: 0, span, functional: None }].into());
        };
        let (mut measures, mut probes) = (Vec::<Self>::new(), 0);
        for value in list.items() {
            let mut measure = Self::read(value)?;
            let alike = measures.iter().filter(|other| other.kind.name() == measure.kind.name());
            measure.first_probe = alike.map(|other| other.kind.rows()).sum();
            probes += measure.kind.probes().map_or(0, Probes::count);
            let fault = if measures.len() == MAX_ITEMS {
                format!("the study is over the limit of {MAX_ITEMS} measures")
            } else if probes > MAX_PROBES {
                let (probes, limit) = (grouped(probes as f64), grouped(MAX_PROBES as f64));
                format!("the study has {probes} probes, over the limit of {limit}; lower `count`")
            } else if measure
                .name
                .as_ref()
                .is_some_and(|name| measures.iter().any(|other| other.is_named(name)))
            {
                "two measures have this name; rename one".to_owned()
            } else {
                measures.push(measure);
                continue;
            };
            return Err(value.error(fault));
        }
        Ok(measures.into())
    }

    fn read(value: &Value) -> Result<Self, Diagnostic> {
        let kind = value.variant("measure", &NAMES)?;
        let fields: &[_] = match kind {
            "FarField" | "FarFieldError" => {
                &["count", "directions", "degrees", "plane", "functional", "name"]
            }
            "ScatteredField" | "TotalField" | "ScatteredFieldError" => {
                &["radius", "count", "centre", "plane", "points", "functional", "name"]
            }
            "PhaseFunction" => &["count", "functional", "name"],
            "CrossSections" => &["name", "functional"],
            _ => &["name"],
        };
        let record = value.record(kind, fields)?;
        let kind = match kind {
            "L2Norm" => MeasureKind::L2Norm,
            "L2Error" => MeasureKind::L2Error,
            "IteratedL2Error" => MeasureKind::IteratedL2Error,
            "ConditionNumber" => MeasureKind::ConditionNumber,
            "FarField" => MeasureKind::FarField(Probes::directions(&record)?),
            "ScatteredField" => MeasureKind::ScatteredField(Probes::points(&record)?),
            "TotalField" => MeasureKind::TotalField(Probes::points(&record)?),
            "FarFieldError" => MeasureKind::FarFieldError(Probes::directions(&record)?),
            "ScatteredFieldError" => MeasureKind::ScatteredFieldError(Probes::points(&record)?),
            "CrossSections" => MeasureKind::CrossSections,
            _ => MeasureKind::PhaseFunction(Probes::angles(&record)?),
        };
        Ok(Self {
            kind,
            name: record.optional("name", Value::text)?,
            first_probe: 0,
            span: value.span,
            functional: record.optional("functional", Width::read)?,
        })
    }

    pub fn is_named(&self, name: &str) -> bool {
        self.name.as_ref().is_some_and(|own| same_name(own, name))
    }

    /// h_J for a setup, a case's or its reference's. `None` means h, or exact quadrature.
    pub fn functional_width(&self, setup: &Setup) -> Option<f64> {
        let width = match &self.functional {
            _ if setup.problem.discretisation.quadrature == Quadrature::Exact => None,
            Some(own) => own.at(&setup.shape.scatterer, setup.mesh_width).ok(),
            None => setup.functional,
        };
        width.filter(|width| *width != setup.mesh_width)
    }

    /// Refuses a measure that a case does not have.
    pub(super) fn check(&self, case: &Case) -> Result<(), Diagnostic> {
        let setup = &case.setup;
        let reference = case.reference.as_deref().filter(|_| self.kind.is_error());
        if let Some(fault) = self.conflict(setup, reference) {
            return Err(self.span.error(format!("`{}` {fault}", self.kind.name())));
        }
        if let Some(probes) = self.kind.probes() {
            let total = matches!(self.kind, MeasureKind::TotalField(_));
            probes.check(&setup.shape.scatterer, total.then_some(&setup.problem.incident))?;
        }
        for setup in [Some(setup), reference].into_iter().flatten() {
            if let Some(width) = &self.functional
                && setup.problem.discretisation.quadrature != Quadrature::Exact
            {
                width.for_fields(setup)?;
            }
        }
        Ok(())
    }

    fn conflict(&self, setup: &Setup, reference: Option<&Setup>) -> Option<&'static str> {
        use MeasureKind::{
            ConditionNumber, CrossSections, IteratedL2Error, L2Error, L2Norm, PhaseFunction,
        };
        let plane_wave = matches!(setup.problem.incident, Incident::PlaneWave(_));
        let method = |setup: &Setup| setup.problem.discretisation.method;
        let (own, averaged) = (&setup.shape.scatterer, setup.orientations.is_some());
        match (&self.kind, reference) {
            (CrossSections | PhaseFunction(_), _) if !plane_wave => {
                Some("needs a plane wave, since it is relative to the incident intensity")
            }
            (L2Norm | ConditionNumber | CrossSections | PhaseFunction(_), _) => None,
            _ if averaged || reference.is_some_and(|other| other.orientations.is_some()) => Some(
                "depends on amplitudes, which `Orientations` does not average; measure \
                 `CrossSections` or `PhaseFunction`, or sweep `PlaneWave(degrees: […])`",
            ),
            (_, Some(other)) if other.shape.scatterer.dimension() != own.dimension() => {
                Some("cannot compare a plane shape with a solid one")
            }
            (L2Error | IteratedL2Error, Some(other))
                if method(setup) != method(other)
                    || method(setup) == Method::Prefractal
                    || other.shape.scatterer.geometry() != own.geometry() =>
            {
                Some(
                    "needs meshes that nest: the study and its reference must have one geometry, \
                     and both be `Conforming` or both `BoundingBox`; otherwise measure \
                     `FarFieldError` or `ScatteredFieldError`",
                )
            }
            _ => None,
        }
    }
}
