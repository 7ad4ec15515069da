//! An experiment written out in full, for its report: every study with what it inherits, every
//! default, and every value of its lists. It runs again to the same cache keys, even if a later
//! version changes a default.

use super::case::Case;
use super::field::{Defaults, Shapes};
use super::model::Experiment;
use super::study::Study;
use super::sweep::{Given, ListProduct};
use super::written::{WrittenExperiment, WrittenStudy};
use crate::numerics::statement::Setting;
use crate::syntax::{self, Diagnostic, Kind, Value, sweep};

/// A longer list keeps its `Linear`, `Log` or range, which is easier to read.
const LONGEST_SPELT_OUT: f64 = 200.0;

type NamedValues = Vec<(&'static str, Value)>;

impl Experiment {
    /// Its text in full; or as it was written, if in full it would be over the limits on a file.
    pub fn resolved(&self) -> String {
        let text = self.resolved_tree().ok().and_then(|tree| tree.to_ron().ok());
        let readable = text.filter(|text| syntax::parse(text).is_ok());
        readable.map_or_else(|| self.text_for_report(), |text| text + "\n")
    }

    fn resolved_tree(&self) -> Result<Value, Diagnostic> {
        let written = WrittenExperiment::read(&self.tree)?;
        let mut fields = vec![("title", Value::of_text(&self.title))];

        // Two things keep their meaning only in `defaults`: an expectation whose `where` selects
        // nothing in some study, and a geometry, whose place in the file decides its name.
        let given = written.defaults.layer.given.iter();
        let geometry = given.filter(|given| {
            given.definition.setting == Setting::Geometry && given.fixed_count.is_some()
        });
        let mut defaults: NamedValues = geometry.map(spelt_out).collect::<Result<_, _>>()?;
        defaults.extend(written.expect(&written.defaults).map(|list| ("expect", list.clone())));
        if !defaults.is_empty() {
            fields.push(("defaults", Value::of_fields(None, defaults)));
        }

        let studies = self.studies.iter().zip(&written.studies);
        let studies =
            studies.map(|(study, as_written)| resolved_study(study, as_written, &written));
        fields.push(("studies", Value::new(Kind::List(studies.collect::<Result<_, _>>()?))));
        fields.extend(written.figures.clone().map(|list| ("figures", list)));
        Ok(self.tree_for_report(&Value::of_fields(Some("Experiment"), fields)))
    }
}

fn resolved_study(
    study: &Study,
    as_written: &WrittenStudy,
    written: &WrittenExperiment,
) -> Result<Value, Diagnostic> {
    let mut cases = Vec::new();
    let mut first_case = 0;
    for product in written.products(as_written)? {
        let of_product = &study.cases[first_case..][..product.count()?.cases as usize];
        cases.push(resolved_product(&product, of_product)?);
        first_case += of_product.len();
    }

    // What all the cases have in common is said once.
    let mut shared = cases[0].clone();
    shared.retain(|field| cases.iter().all(|case| case.contains(field)));
    let mut fields = vec![("name", Value::of_text(&study.name))];
    fields.extend(shared.iter().cloned());
    if cases.len() > 1 {
        let particular = |mut case: NamedValues| {
            case.retain(|field| !shared.contains(field));
            Value::of_fields(None, case)
        };
        fields.push(("cases", Value::of_items(cases.into_iter().map(particular))));
    }

    let measure = match written.measure(as_written) {
        Some(list) => list.clone(),
        None => syntax::parse(study.measures[0].kind_name)?,
    };
    fields.push(("measure", measure));
    let expect = as_written.expect.clone().map(|list| list.unwrap_or(Value::NONE));
    fields.extend(expect.map(|list| ("expect", list)));
    Ok(Value::of_fields(Some("Study"), fields))
}

/// All the fields of a product of lists, given its cases.
fn resolved_product(product: &ListProduct, cases: &[Case]) -> Result<NamedValues, Diagnostic> {
    let first = &cases[0];
    // The default method is written only if every solve is sure to take the same one.
    let method = first.setup.problem.discretisation.method;
    let mut setups =
        cases.iter().flat_map(|case| case.reference.as_deref().into_iter().chain([&case.setup]));
    let has_one_method = setups.all(|setup| {
        setup.problem.discretisation.method == method
            && !(setup.problem.may_immerse && setup.accuracy.is_some())
    });
    let mut fields = Vec::new();
    for given in &product.given {
        fields.push((given.definition.setting, spelt_out(given)?));
    }
    for (value, choice) in Defaults::new(method, &Shapes::default())?.0 {
        let setting = choice.definition.setting;
        let is_decided = product.given.iter().any(|given| given.definition.decides(setting));
        if !is_decided && (has_one_method || setting != Setting::Method) {
            fields.push((setting, (choice.definition.name, value)));
        }
    }
    fields.sort_unstable_by_key(|(setting, _)| *setting);
    let mut fields: NamedValues = fields.into_iter().map(|(_, field)| field).collect();

    if !product.parameters.is_empty() {
        let lists = product.parameters.iter().map(|it| (it.field.name(), it.list.clone()));
        fields.insert(0, ("parameters", Value::of_fields(None, lists.collect())));
    }
    if let Some(layer) = product.reference.filter(|_| first.reference.is_some()) {
        let mut reference: NamedValues =
            layer.given.iter().map(spelt_out).collect::<Result<_, _>>()?;
        for name in &layer.cleared {
            if reference.iter().all(|(given, _)| given != name) {
                reference.push((name, Value::NONE));
            }
        }
        fields.push(("reference", Value::of_fields(None, reference)));
    }
    Ok(fields)
}

/// A field's list, with its ranges expanded and its real constants worked out.
fn spelt_out(given: &Given) -> Result<(&'static str, Value), Diagnostic> {
    let name = given.definition.name;
    if !given.definition.is_numeric()
        || given.fixed_count.is_none_or(|it| it.cases > LONGEST_SPELT_OUT)
    {
        return Ok((name, given.value.clone()));
    }
    let worked_out = |value: &Value| match value.read() {
        Ok(number) => value.with_kind(Kind::Number(number)),
        Err(_) => value.clone(),
    };
    let values: Vec<_> = sweep::expand(&given.value)?.iter().map(worked_out).collect();
    Ok(match &values[..] {
        [only] if !matches!(only.kind, Kind::List(_)) => (name, only.clone()),
        _ => (name, given.value.with_kind(Kind::List(values.into()))),
    })
}
