//! A study's `measure`: a list of measures, with the fields that all kinds of them have.

use std::collections::hash_map::Entry;
use std::fmt;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::case::{Case, Setup};
use super::parameters::Binding;
use crate::measure::{DefaultChart, MeasureKind, Quantity, Scene, WrittenMeasure};
use crate::numerics::Quadrature;
use crate::numerics::formula::Constant;
use crate::numerics::statement::WidthFormula;
use crate::syntax::limits::{MAX_ITEMS, MAX_PROBES, grouped};
use crate::syntax::{Diagnostic, Name, Span, Spanned, Value, same_name};

/// What a study measures if it does not say.
const DEFAULT_MEASURE: &str = "L2Norm";

#[derive(Clone)]
pub struct Measure {
    /// Such as `FarField`.
    pub kind_name: &'static str,
    pub kind: Arc<dyn MeasureKind>,
    /// The `name:` that it was given.
    pub name: Option<String>,
    /// The `probe` of its first row. Measures of one kind in a study are numbered on from each other.
    pub first_probe: usize,
    /// What it gives for any case of its study. One case may lack some.
    pub quantities: Vec<&'static Quantity>,
    /// Whether its angles are drawn from 0° to 180° only.
    pub half_turn: bool,
    pub span: Span,
    /// Its own h_J, in h, h0 and rho.
    functional: Option<Spanned<WidthFormula>>,
    variants: Option<Arc<Variants>>,
}

/// What a measure that uses parameters is for each of their values. All have the same rows.
struct Variants {
    used: Vec<Constant>,
    by_key: FxHashMap<Vec<Option<u64>>, Measure>,
}

impl Measure {
    /// The measures of a `measure:` field, or the default if there is none.
    pub(super) fn read_all(
        list: Option<&Value>,
        bindings: &[&Binding],
    ) -> Result<Arc<[Self]>, Diagnostic> {
        let Some(list) = list else {
            return Ok([Self::read(&Value::of_text(DEFAULT_MEASURE))?].into());
        };
        let mut measures: Vec<Self> = Vec::new();
        let mut probes = 0;
        for value in list.items() {
            let mut measure = Self::read_for_each(value, bindings)?;
            let alike = measures.iter().filter(|other| other.kind_name == measure.kind_name);
            measure.first_probe = alike.map(|other| other.kind.rows()).sum();
            probes += measure.kind.probes().map_or(0, |probes| probes.count());
            let is_taken = |name: &String| measures.iter().any(|other| other.is_named(name));
            let fault = if measures.len() == MAX_ITEMS {
                format!("the study is over the limit of {MAX_ITEMS} measures")
            } else if probes > MAX_PROBES {
                let [probes, limit] = [probes, MAX_PROBES].map(|count| grouped(count as f64));
                format!("the study has {probes} probes, over the limit of {limit}; lower `count`")
            } else if measure.name.as_ref().is_some_and(is_taken) {
                "two measures have this name; rename one".to_owned()
            } else {
                measures.push(measure);
                continue;
            };
            return Err(value.error(fault));
        }
        Ok(measures.into())
    }

    fn read_for_each(value: &Value, bindings: &[&Binding]) -> Result<Self, Diagnostic> {
        let used = value.used_constants();
        let Some(first) = bindings.first().filter(|_| !used.is_empty()) else {
            return Self::read(value);
        };
        let read = |binding: &Binding| Self::read(&value.with_constants(&binding.constants()));
        let first = read(first)?;
        let mut by_key = FxHashMap::default();
        for binding in bindings {
            let Entry::Vacant(slot) = by_key.entry(binding.key(&used)) else { continue };
            if slot.insert(read(binding)?).kind.rows() != first.kind.rows() {
                return Err(value.error(
                    "a measure has the same number of probes in every case of a study, \
                     so that number cannot follow a swept parameter",
                ));
            }
        }
        Ok(Self { variants: Some(Arc::new(Variants { used, by_key })), ..first })
    }

    /// The measure whose `kind` and [`scene`](Self::scene) are those of one case. The study's own has
    /// the name, the quantities and the numbers of the probes, which all its cases share.
    pub fn in_case(&self, case: &Case) -> &Self {
        let variant = self.variants.as_ref().and_then(|variants| {
            variants.by_key.get(&Binding::among(&case.labels).key(&variants.used))
        });
        variant.unwrap_or(self)
    }

    pub(super) fn read(value: &Value) -> Result<Self, Diagnostic> {
        let written: WrittenMeasure = value.read_except(&["name", "functional"])?;
        let (kind_name, kind) = written.into_kind();
        let functional = value.field("functional");
        if let Some(width) = functional.filter(|_| !kind.has_functional()) {
            return Err(width.error(format!("`{kind_name}` has no `functional`; remove it")));
        }
        Ok(Self {
            kind_name,
            kind,
            name: value.field("name").map(Value::read).transpose()?.map(|Name(name)| name),
            functional: functional.map(Value::read).transpose()?,
            first_probe: 0,
            quantities: Vec::new(),
            half_turn: false,
            span: value.span,
            variants: None,
        })
    }

    /// The measures, with what they give for these cases.
    pub(super) fn for_cases(measures: &[Self], cases: &[Case]) -> Arc<[Self]> {
        let complete = |written: &Self| {
            let mut measure = Self { half_turn: true, ..written.clone() };
            for case in cases {
                let written = written.in_case(case);
                let scene = written.scene(case);
                measure.half_turn &= written.kind.is_half_turn(&scene);
                for quantity in written.kind.quantities(&scene) {
                    if measure.quantity(quantity.name).is_none() {
                        measure.quantities.push(quantity);
                    }
                }
            }
            measure
        };
        measures.iter().map(complete).collect()
    }

    pub fn is_named(&self, name: &str) -> bool {
        self.name.as_ref().is_some_and(|given| same_name(given, name))
    }

    pub fn quantity(&self, name: &str) -> Option<&'static Quantity> {
        self.quantities.iter().copied().find(|quantity| quantity.name == name)
    }

    /// What is drawn of it if the experiment declares no figures.
    pub fn charts(&self) -> Vec<DefaultChart> {
        self.kind.charts(&self.quantities)
    }

    /// h_J for a setup, a case's or its reference's. `None` means h, or exact quadrature.
    pub fn functional_width(&self, setup: &Setup) -> Option<f64> {
        let width = match &self.functional {
            _ if setup.problem.discretisation.quadrature == Quadrature::Exact => None,
            Some(width) => width.at(&setup.shape.scatterer, setup.mesh_width).ok(),
            None => setup.functional,
        };
        width.filter(|width| *width != setup.mesh_width)
    }

    /// A case as this measure sees it, without the positions of its probes.
    pub fn scene<'a>(&self, case: &'a Case) -> Scene<'a> {
        let of = |setup: &'a Setup| Scene::new(setup, self.functional_width(setup));
        Scene { reference: self.reference(case).map(of).map(Box::new), ..of(&case.setup) }
    }

    fn reference<'a>(&self, case: &'a Case) -> Option<&'a Setup> {
        case.reference.as_deref().filter(|_| self.kind.is_error())
    }

    /// Refuses a measure that a case does not have.
    pub(super) fn check(&self, case: &Case) -> Result<(), Diagnostic> {
        let scene = self.scene(case);
        let name = self.kind_name;
        self.kind.check(&scene).map_err(|cause| self.span.error(format!("`{name}` {cause}")))?;
        self.kind.check_probes(&scene)?;
        for setup in [Some(&case.setup), self.reference(case)].into_iter().flatten() {
            if let Some(width) = &self.functional
                && setup.problem.discretisation.quadrature != Quadrature::Exact
            {
                let checked =
                    width.for_fields(&setup.shape.scatterer, &setup.problem.discretisation);
                checked.map_err(|cause| width.error(cause))?;
            }
        }
        Ok(())
    }
}

impl fmt::Debug for Measure {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(self.kind_name)
    }
}
