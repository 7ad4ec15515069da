//! An experiment as it is written: its records, with their lists counted but not yet expanded.

use serde::Deserialize;

use super::parameters::Binding;
use super::sweep::{FieldLayer, ListProduct, read_other_fields};
use crate::syntax::{Diagnostic, Name, Spanned, Value, sweep};

pub struct WrittenExperiment {
    pub title: Option<String>,
    pub defaults: WrittenStudy,
    pub studies: Vec<WrittenStudy>,
    pub figures: Option<Value>,
}

/// A study, or the `defaults` of all of them.
#[derive(Default)]
pub struct WrittenStudy {
    pub name: Option<Spanned<Name>>,
    pub layer: FieldLayer,
    /// `None` if it is left out, and so inherited; `Some(None)` if it is written as `None`.
    pub measure: Option<Option<Value>>,
    /// Likewise.
    pub expect: Option<Option<Value>>,
    inherits_cases: bool,
}

#[derive(Deserialize)]
#[serde(rename = "Experiment")]
struct ExperimentRecord {
    title: Option<String>,
    defaults: Option<Value>,
    studies: Option<Value>,
    figures: Option<Value>,
}

/// What a study has besides the fields that describe a solve.
#[derive(Deserialize)]
#[serde(rename = "Study")]
struct StudyRecord {
    name: Option<Spanned<Name>>,
    #[serde(default)]
    cases: Vec<Value>,
    #[serde(rename = "parameters")]
    _parameters: Option<Value>,
    reference: Option<Value>,
    measure: Option<Value>,
    expect: Option<Value>,
}

impl WrittenExperiment {
    /// `root` must know the names of its parameters.
    pub fn read(root: &Value) -> Result<Self, Diagnostic> {
        if root.is("Study") {
            let cause = "a study goes inside an experiment: `Experiment(studies: [Study(…)])`";
            return Err(root.error(cause));
        }
        let ExperimentRecord { title, defaults, studies, figures } = root.read()?;
        // Pictures of meshes need no study.
        let studies = match (&studies, &figures) {
            (None, None) => {
                return Err(root.head().error("`Experiment` needs the field `studies`"));
            }
            (None, Some(_)) => &[],
            (Some(list), None) => sweep::items(list)?,
            (Some(list), Some(_)) => list.items(),
        };
        Ok(Self {
            title,
            defaults: defaults.as_ref().map(read_defaults).transpose()?.unwrap_or_default(),
            studies: studies.iter().map(read_study).collect::<Result<_, _>>()?,
            figures,
        })
    }

    /// One product of lists for each of a study's `cases`, or just one if it has none.
    pub fn products<'a>(
        &'a self,
        study: &'a WrittenStudy,
    ) -> Result<Vec<ListProduct<'a>>, Diagnostic> {
        let mut products = self.piles(study);
        let mut count = 0;
        for product in &mut products {
            product.bindings = Binding::all(&product.parameters, count)?;
            count += if product.parameters.is_empty() { 0 } else { product.bindings.len() };
        }
        Ok(products)
    }

    fn piles<'a>(&'a self, study: &'a WrittenStudy) -> Vec<ListProduct<'a>> {
        let (defaults, own) = (&self.defaults.layer, &study.layer);
        let base = ListProduct::default().with(defaults);
        if !own.cases.is_empty() {
            let base = base.with(own);
            own.cases.iter().map(|case| base.with(case)).collect()
        } else if study.inherits_cases && !defaults.cases.is_empty() {
            defaults.cases.iter().map(|case| base.with(case).with(own)).collect()
        } else {
            vec![base.with(own)]
        }
    }

    /// A study's own `measure`, or else the one that it inherits.
    pub fn measure<'a>(&'a self, study: &'a WrittenStudy) -> Option<&'a Value> {
        study.measure.as_ref().or(self.defaults.measure.as_ref())?.as_ref()
    }

    /// Likewise its `expect`.
    pub fn expect<'a>(&'a self, study: &'a WrittenStudy) -> Option<&'a Value> {
        study.expect.as_ref().or(self.defaults.expect.as_ref())?.as_ref()
    }
}

fn read_study(value: &Value) -> Result<WrittenStudy, Diagnostic> {
    let StudyRecord { name, cases, reference, measure, expect, .. } = read_other_fields(value)?;
    Ok(WrittenStudy {
        name,
        layer: FieldLayer::read(value, &cases, reference.as_ref())?,
        measure: value.mentions("measure").then_some(measure),
        expect: value.mentions("expect").then_some(expect),
        inherits_cases: !value.mentions("cases"),
    })
}

fn read_defaults(value: &Value) -> Result<WrittenStudy, Diagnostic> {
    let defaults =
        read_study(&if value.is("Defaults") { value.renamed("Study") } else { value.clone() })?;
    match &defaults.name {
        Some(name) => Err(name.error("each study has its own `name`, so `defaults` takes none")),
        None => Ok(defaults),
    }
}
