//! From one combination of choices to a checked problem.

use std::f64::consts::PI;
use std::sync::Arc;

use super::layer::Combination;
use crate::experiment::field::{
    Choice, Fineness, Illumination, Material, Rule, Setting, Wavenumber,
};
use crate::experiment::{Diagnostic, Field, FieldLabel, NamedScatterer, Setup, Span};
use crate::numerics::geometry::{Method, Resolution};
use crate::numerics::{Contrast, Discretisation, Problem, Quadrature, Scatterer};

const TOLERANCE: f64 = 1e-8;
const MAX_ITERATIONS: usize = 2000;

/// The choices that stand in for fields that nothing sets.
pub struct Fallbacks {
    always: [Choice; 4],
    barycentre: Choice,
    exact: Choice,
}

impl Fallbacks {
    /// Messages about them point at `span`.
    pub fn new(span: Span) -> Self {
        let choice = |setting, label| Choice::new(setting, vec![label], span);
        Self {
            always: [
                choice(
                    Setting::Method(Method::Conforming),
                    FieldLabel::named(Field::Method, "Conforming"),
                ),
                choice(
                    Setting::Incident(Illumination::PlaneWave(None)),
                    FieldLabel::named(Field::Incident, "PlaneWave"),
                ),
                choice(
                    Setting::Tolerance(TOLERANCE),
                    FieldLabel::of_number(Field::Tolerance, TOLERANCE),
                ),
                choice(Setting::Degree(0), FieldLabel::of_number(Field::Degree, 0.0)),
            ],
            barycentre: Choice::of_rule(Rule::plain(Some(1.0)), span),
            exact: Choice::of_rule(Rule::plain(None), span),
        }
    }

    /// A combination's choices, with those that it lacks, in the order of their fields.
    pub fn complete<'a>(&'a self, combination: &Combination<'a>, exact: bool) -> Vec<&'a Choice> {
        let field = |choice: &Choice| choice.labels.first().map(|label| label.field);
        let rule = if exact { &self.exact } else { &self.barycentre };
        let given = combination.iter().flatten().copied();
        let mut choices: Vec<_> = given.chain(&self.always).chain([rule]).collect();
        choices.sort_by_key(|choice| field(choice));
        choices.dedup_by_key(|choice| field(choice));
        choices
    }
}

/// Whether a combination is beyond the paper's quadrature, so that its study's default is `Exact`.
pub fn wants_exact(combination: &Combination) -> bool {
    let varies = |material: &Material| matches!(material.contrast, Contrast::Varying(_));
    combination.iter().flatten().any(|choice| match &choice.setting {
        Setting::Degree(degree) => *degree > 0,
        Setting::Material(material) => varies(material),
        Setting::Geometry(shape) => shape.materials.iter().flatten().any(varies),
        Setting::Mesh(fineness) => matches!(fineness, Fineness::Accuracy(_)),
        _ => false,
    })
}

/// The settings of one solve, each with its place.
#[derive(Default)]
pub struct Draft<'a> {
    shape: Option<&'a Arc<NamedScatterer>>,
    method: Option<(Method, Span)>,
    wavenumber: Option<(Wavenumber, Span)>,
    material: Option<&'a Material>,
    incident: Option<(&'a Illumination, Span)>,
    rule: Option<(&'a Rule, Span)>,
    tolerance: f64,
    degree: (usize, Span),
    fineness: Option<(Fineness, Span)>,
}

impl<'a> Draft<'a> {
    pub fn new(choices: &[&'a Choice]) -> Self {
        let mut draft = Self::default();
        for Choice { setting, span, .. } in choices {
            match setting {
                Setting::Geometry(shape) => draft.shape = Some(shape),
                Setting::Method(method) => draft.method = Some((*method, *span)),
                Setting::Wavenumber(given) => draft.wavenumber = Some((*given, *span)),
                Setting::Material(material) => draft.material = Some(material),
                Setting::Incident(incident) => draft.incident = Some((incident, *span)),
                Setting::Quadrature(rule) => draft.rule = Some((rule, *span)),
                Setting::Tolerance(tolerance) => draft.tolerance = *tolerance,
                Setting::Degree(degree) => draft.degree = (*degree, *span),
                Setting::Mesh(fineness) => draft.fineness = Some((*fineness, *span)),
                Setting::Nothing => {}
            }
        }
        draft
    }

    /// Checks everything that can be known before solving. `study` is blamed for a missing field.
    pub fn setup(&self, max_iterations: Option<usize>, study: Span) -> Result<Setup, Diagnostic> {
        let missing = |what: &str| study.error(format!("this study needs {what}"));
        let shape = self.shape.ok_or_else(|| missing("a `geometry`, such as `Koch`"))?;
        let (wavenumber, wavenumber_span) = self
            .wavenumber
            .ok_or_else(|| missing("one of `k`, `wavelength` and `size_parameter`"))?;
        let materials: Option<Vec<_>> =
            shape.materials.iter().map(|own| own.as_ref().or(self.material)).collect();
        let materials = materials.ok_or_else(|| missing("one of `m` and `index`"))?;
        let (fineness, span) =
            self.fineness.ok_or_else(|| missing("one of `level`, `h` and `accuracy`"))?;
        let (method, method_span) = self.method.ok_or_else(|| missing("a `method`"))?;
        let (incident, incident_span) = self.incident.ok_or_else(|| missing("an `incident`"))?;
        let (rule, rule_span) = self.rule.ok_or_else(|| missing("a `quadrature`"))?;

        let (resolution, accuracy) = match fineness {
            Fineness::Given(resolution) => (resolution, None),
            Fineness::Accuracy(accuracy) => (Resolution::Level(0), Some(accuracy)),
        };
        self.check_compatible(accuracy.is_some())?;
        let scatterer = &shape.scatterer;
        let dimension = scatterer.dimension();
        let mesh_width = scatterer.mesh_width(method, resolution).map_err(|error| {
            let has_method = scatterer.mesh_width(method, Resolution::Level(0)).is_ok();
            if has_method { span } else { method_span }.error(error)
        })?;
        let problem = Problem {
            discretisation: Discretisation {
                waves: crate::numerics::Waves::Scalar,
                wavenumber: resolve(wavenumber, scatterer)
                    .ok_or_else(|| wavenumber_span.error("this makes k zero or infinite"))?,
                method,
                resolution,
                degree: self.degree.0,
                quadrature: rule.at(scatterer, mesh_width)?,
                tolerance: self.tolerance,
            },
            contrasts: materials.iter().map(|m| m.within(dimension)).collect::<Result<_, _>>()?,
            densities: Vec::new(),
            incident: incident.within(dimension)?,
            max_iterations: max_iterations.unwrap_or(MAX_ITERATIONS),
        };
        scatterer.check(&problem).map_err(|error| {
            // Blame the first setting without which the problem would be accepted.
            let mut plainer = problem.clone();
            plainer.incident = Illumination::default_within(dimension);
            let lit = scatterer.check(&plainer).is_ok();
            plainer.discretisation.quadrature = Quadrature::Exact;
            let ruled = scatterer.check(&plainer).is_ok();
            plainer.discretisation.wavenumber = 1.0 / scatterer.diameter();
            let tuned = scatterer.check(&plainer).is_ok();
            let suspects = [(lit, incident_span), (ruled, rule_span), (tuned, wavenumber_span)];
            suspects.iter().find(|suspect| suspect.0).map_or(span, |suspect| suspect.1).error(error)
        })?;
        let mut setup = Setup {
            shape: shape.clone(),
            problem,
            mesh_width,
            accuracy,
            orientations: match incident {
                Illumination::Orientations(count) => Some(*count),
                _ => None,
            },
            functional: None,
            quadrature: rule.text.clone(),
            contrast: contrast_text(&materials),
            span,
        };
        setup.functional = rule.functional().map(|width| width.for_fields(&setup)).transpose()?;
        Ok(setup)
    }

    fn check_compatible(&self, by_accuracy: bool) -> Result<(), Diagnostic> {
        let (degree, degree_span) = self.degree;
        let barycentre = self.rule.filter(|(rule, _)| rule.alpha.is_some());
        match barycentre {
            _ if by_accuracy && degree > 0 => Err(degree_span
                .error("`accuracy` chooses the degree; remove `degree`, or give a `level`")),
            Some((_, span)) if by_accuracy => Err(span.error(
                "`accuracy` needs `Exact` quadrature; remove `quadrature`, or give a `level`",
            )),
            Some(_) if degree > 0 => Err(degree_span.error(format!(
                "`Barycentre` quadrature is for degree 0 only, but the degree is {degree}; \
                 add `quadrature: Exact`"
            ))),
            _ => Ok(()),
        }
    }
}

fn resolve(wavenumber: Wavenumber, scatterer: &Scatterer) -> Option<f64> {
    let k = match wavenumber {
        Wavenumber::Given(k) => k,
        Wavenumber::SizeParameter(size) => match scatterer.dimension() {
            2 => size / (scatterer.volume() / PI).sqrt(),
            _ => size / (0.75 * scatterer.volume() / PI).cbrt(),
        },
    };
    (k.is_finite() && k > 0.0).then_some(k)
}

fn contrast_text(materials: &[&Material]) -> Arc<str> {
    match materials {
        [first, rest @ ..] if rest.iter().all(|other| other.text == first.text) => {
            first.text.clone()
        }
        _ => materials.iter().map(|m| &*m.text).collect::<Vec<_>>().join("; ").into(),
    }
}
