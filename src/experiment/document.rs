//! Reading a whole experiment: count first, then expand.

use rustc_hash::FxHashSet;

use super::field::Shapes;
use super::hints::hints;
use super::parameters::{check_against_measures, with_declared};
use super::sweep::{self, ListProduct};
use super::written::{WrittenExperiment, WrittenStudy};
use super::{Expectation, Experiment, Measure, Study, figure};
use crate::numerics::formula::abbreviated;
use crate::syntax::limits::{MAX_PROBES, MAX_SOLVES, grouped};
use crate::syntax::{Diagnostic, Source, Span, Value};

/// `tree` is that of the source's text.
pub fn read(source: Source, tree: Value) -> Result<Experiment, Diagnostic> {
    let tree = with_declared(&tree)?;
    let written = WrittenExperiment::read(&tree)?;
    let shapes = Shapes::in_folder(&source.folder);
    let studies = read_studies(&written, &shapes)?;
    let measures = studies.iter().flat_map(|study| study.measures.iter());
    let names: Vec<_> = measures.clone().filter_map(|it| it.name.as_deref()).collect();
    let quantities: Vec<_> = measures.flat_map(|it| it.quantities.clone()).collect();
    check_against_measures(&tree, &names, &quantities)?;
    let figures = figure::parse(written.figures.as_ref(), &studies, &shapes)?;
    Ok(Experiment {
        title: written.title.unwrap_or_default(),
        studies,
        figures,
        files: shapes.files.record(),
        warnings: hints(&tree).iter().map(|hint| source.remark(hint)).collect(),
        source,
        tree,
        places: None,
    })
}

fn read_studies(written: &WrittenExperiment, shapes: &Shapes) -> Result<Vec<Study>, Diagnostic> {
    // Unless they use parameters, the default measures are the same for every study.
    let list = written.measure(&written.defaults);
    let are_fixed = list.is_none_or(|list| list.used_constants().is_empty());
    let default_measures = are_fixed.then(|| Measure::read_all(list, &[])).transpose()?;
    let mut budget = Budget::default();
    let mut all_measures = Vec::new();
    for study in &written.studies {
        let products = written.products(study)?;
        let bindings: Vec<_> = products.iter().flat_map(|product| &product.bindings).collect();
        let measures = match (&study.measure, &default_measures) {
            (None, Some(inherited)) => inherited.clone(),
            _ => Measure::read_all(written.measure(study), &bindings)?,
        };
        budget.spend(&products, &measures, written.expect(study))?;
        budget.check(study.layer.span)?;
        all_measures.push(measures);
    }

    written.defaults.layer.check(shapes)?;
    let mut names = FxHashSet::default();
    let mut expanded = Vec::new();
    for (study, measures) in written.studies.iter().zip(all_measures) {
        let name = study_name(study, &mut names)?;
        study.layer.check(shapes)?;
        let cases = sweep::cases(&study.layer, &written.products(study)?, &measures, shapes)?;
        let swept = sweep::swept(&cases);
        let measures = Measure::for_cases(&measures, &cases);
        expanded.push(Study { name, swept, cases, measures, expectations: Vec::new() });
    }
    // Last, since `where` may name the shape of any study.
    for (study, as_written) in expanded.iter_mut().zip(&written.studies) {
        let is_inherited = as_written.expect.is_none();
        study.expectations = Expectation::read_all(
            written.expect(as_written),
            is_inherited,
            study.variables(),
            shapes,
        )?;
    }
    Ok(expanded)
}

/// `taken` holds the names of the studies before this one.
fn study_name(study: &WrittenStudy, taken: &mut FxHashSet<String>) -> Result<String, Diagnostic> {
    let (name, span) = match &study.name {
        Some(name) => (name.0.clone(), name.span),
        None => (format!("study-{}", taken.len() + 1), study.layer.span),
    };
    if name.trim().is_empty() {
        return Err(span.error("the name is empty; give one, or leave `name` out"));
    }
    if !taken.insert(name.clone()) {
        let name = abbreviated(&name);
        return Err(span.error(format!("two studies are named `{name}`; rename one")));
    }
    Ok(name)
}

/// The size of the studies so far.
#[derive(Default)]
struct Budget {
    solves: f64,
    rows: f64,
    expectations: f64,
}

impl Budget {
    fn spend(
        &mut self,
        products: &[ListProduct],
        measures: &[Measure],
        expect: Option<&Value>,
    ) -> Result<(), Diagnostic> {
        let rows: usize = measures.iter().map(|measure| measure.kind.rows()).sum();
        for product in products {
            let count = product.count()?;
            self.solves += count.solves;
            self.rows += count.cases * rows as f64;
        }
        self.expectations += expect.map_or(0, |list| list.items().len()) as f64;
        Ok(())
    }

    fn check(&self, study: Span) -> Result<(), Diagnostic> {
        let within = |total: f64, limit: usize, what: &str, cure: &str| {
            if total <= limit as f64 {
                return Ok(());
            }
            let [total, limit] = [total, limit as f64].map(grouped);
            Err(study.error(format!(
                "with this study the experiment has {total} {what}, over the limit of {limit}; {cure}"
            )))
        };
        let product = "a study is the product of its lists, so shorten them, \
                       or vary fields together with `cases`";
        within(self.solves, MAX_SOLVES, "solves", product)?;
        within(self.rows, MAX_PROBES, "probes", "lower `count`, or split the sweep among files")?;
        within(
            self.expectations,
            MAX_SOLVES,
            "expectations",
            "each study repeats those of `defaults`",
        )
    }
}
