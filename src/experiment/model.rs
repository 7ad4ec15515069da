//! An experiment after reading: checked, with its defaults filled in and its sweeps expanded.

use std::sync::Arc;

use num_complex::Complex64;
use rustc_hash::FxHashMap;

use super::field::Material;
use super::figure::Figures;
use super::{Expectation, Field, Measure, Source, Span};
use crate::measure::spread;
use crate::numerics::formula::{Formula, real_text};
use crate::numerics::geometry::Resolution;
use crate::numerics::{Contrast, Incident, Problem, Scatterer};

#[derive(Clone, Debug)]
pub struct Experiment {
    pub source: Source,
    /// Empty if none is given.
    pub title: String,
    pub studies: Vec<Study>,
    pub figures: Figures,
}

#[derive(Clone, Debug)]
pub struct Study {
    /// Unique in the experiment.
    pub name: String,
    /// The fields that take more than one value, in the order of [`Field`].
    pub swept: Vec<Field>,
    /// The product of the study's lists, never empty. The mesh varies fastest.
    pub cases: Vec<Case>,
    pub measures: Arc<[Measure]>,
    pub expectations: Vec<Expectation>,
}

/// One combination of a study's values.
#[derive(Clone, Debug)]
pub struct Case {
    /// The value of every field, swept or not, in the order of [`Field`].
    pub labels: Vec<Arc<FieldLabel>>,
    pub setup: Setup,
    /// What errors are measured against; `None` unless a measure needs it.
    pub reference: Option<Box<Setup>>,
}

/// The value of one field, as tables and legends show it.
#[derive(Clone, Debug, PartialEq)]
pub struct FieldLabel {
    pub field: Field,
    /// Equal values have equal text: `30`, `Koch`, `0.311+2.289e-9i`, `h^1.5`.
    pub text: String,
    /// The value, if it is a real number.
    pub number: Option<f64>,
}

/// A checked scatterer. There is one for each distinct geometry in an experiment.
#[derive(Debug)]
pub struct NamedScatterer {
    /// A built-in tile's name, the `name:` of an `Ifs` or `Union`, or else `Ifs`, `Ifs-2`, ….
    pub name: String,
    pub scatterer: Scatterer,
    /// Each part's own material, if it has one.
    pub(super) materials: Vec<Option<Material>>,
}

/// What is solved for one case.
#[derive(Clone, Debug)]
pub struct Setup {
    pub shape: Arc<NamedScatterer>,
    /// With `accuracy`, its resolution, degree and quadrature are placeholders. With
    /// `orientations`, its incident field is the first of [`Setup::problems`].
    pub problem: Problem,
    /// h; with `accuracy`, that of the placeholder.
    pub mesh_width: f64,
    pub accuracy: Option<f64>,
    /// The number of incident directions to average over.
    pub orientations: Option<usize>,
    /// The quadrature's h_J, if it sets one. Use [`Measure::functional_width`].
    pub functional: Option<f64>,
    /// As tables show it: `Exact`, `Barycentre(alpha: 2)`, `Barycentre(alpha: 1, regular: h^2)`.
    pub quadrature: Arc<str>,
    /// Each part's m as text, joined by `; ` if they differ.
    pub contrast: Arc<str>,
    /// The value of `level`, `h` or `accuracy`: where to point if the solve is too large.
    pub span: Span,
}

impl Study {
    /// Groups cases, by index, into series along which only the fields `varied` change.
    pub fn series(&self, cases: impl Iterator<Item = usize>, varied: &[Field]) -> Vec<Vec<usize>> {
        let mut groups: Vec<Vec<usize>> = Vec::new();
        let mut places = FxHashMap::default();
        for index in cases {
            let fixed = self.cases[index].labels.iter().filter(|l| !varied.contains(&l.field));
            let key: Vec<_> = fixed.map(|label| (label.field, label.text.as_str())).collect();
            let place = *places.entry(key).or_insert(groups.len());
            groups.resize_with(groups.len().max(place + 1), Vec::new);
            groups[place].push(index);
        }
        groups
    }
}

impl Case {
    pub fn label(&self, field: Field) -> Option<&FieldLabel> {
        self.labels.iter().find(|label| label.field == field).map(Arc::as_ref)
    }

    /// Whether the reference differs in mesh width alone, so that a rate fit can allow for it.
    pub fn reference_is_a_refinement(&self) -> bool {
        let written = |setup: &Setup| {
            let mut problem = setup.problem.clone();
            // Quadrature widths follow h, so compare the rules as written.
            problem.discretisation.quadrature = self.setup.problem.discretisation.quadrature;
            problem.discretisation.resolution = Resolution::Level(0);
            problem.discretisation.tolerance = 0.0;
            problem.max_iterations = 0;
            (Arc::as_ptr(&setup.shape), problem, setup.quadrature.clone())
        };
        self.reference.as_ref().is_some_and(|reference| {
            reference.accuracy.or(self.setup.accuracy).is_none()
                && written(reference) == written(&self.setup)
        })
    }
}

impl FieldLabel {
    pub(super) fn named(field: Field, name: &str) -> Self {
        Self { field, text: name.to_owned(), number: None }
    }

    pub(super) fn of_number(field: Field, number: f64) -> Self {
        Self { field, text: real_text(number), number: Some(number) }
    }

    pub(super) fn of_formula(field: Field, formula: &Formula) -> Self {
        let number = formula.constant().filter(|value| value.im == 0.0).map(|value| value.re);
        Self { field, text: formula.to_string(), number }
    }
}

impl Setup {
    /// The solves that make up this case: one for each orientation, or just the one.
    pub fn problems(&self) -> Vec<Problem> {
        let Some(count) = self.orientations else { return vec![self.problem.clone()] };
        let lit =
            |direction| Problem { incident: Incident::along(direction), ..self.problem.clone() };
        let dimension = self.shape.scatterer.dimension();
        (0..count).map(|index| lit(spread(dimension, index, count))).collect()
    }

    /// The level, if the mesh was given by one.
    pub fn level(&self) -> Option<u32> {
        match self.problem.discretisation.resolution {
            Resolution::Level(level) if self.accuracy.is_none() => Some(level),
            _ => None,
        }
    }

    /// m, if it is one constant throughout the scatterer.
    pub fn constant_contrast(&self) -> Option<Complex64> {
        match self.problem.contrasts.split_first()? {
            (first @ Contrast::Constant(m), rest) if rest.iter().all(|m| m == first) => Some(*m),
            _ => None,
        }
    }
}
