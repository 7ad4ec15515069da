//! Reading a whole experiment: count first, then expand.

use rustc_hash::FxHashSet;

use super::field::Shapes;
use super::sweep::layer::{Block, Layer, field_names};
use super::sweep::study;
use super::{Diagnostic, Expectation, Experiment, Measure, Source, Span, Study, figure};
use crate::numerics::formula::abbreviated;
use crate::syntax::limits::{MAX_PROBES, MAX_SOLVES, grouped};
use crate::syntax::{self, Record, Value, sweep};

const SHARED_FIELDS: [&str; 4] = ["cases", "reference", "measure", "expect"];

pub fn read(source: &Source) -> Result<Experiment, Diagnostic> {
    let root = syntax::parse(&source.text)?;
    if root.is("Study") {
        return Err(
            root.error("a study goes inside an experiment: `Experiment(studies: [Study(…)])`")
        );
    }
    let record = root.record("Experiment", &["title", "defaults", "studies", "figures"])?;
    let title = record.optional("title", Value::text)?.unwrap_or_default();
    let shapes = Shapes::default();
    // Pictures of meshes need no study.
    let studies = match (record.get("studies"), record.get("figures")) {
        (None, Some(_)) => &[],
        (Some(list), Some(_)) => list.items(),
        (_, None) => sweep::items(record.require("studies")?)?,
    };
    let studies = read_studies(record.get("defaults"), studies, &shapes)?;
    let figures = figure::parse(record.get("figures"), &studies, &shapes, source)?;
    Ok(Experiment { source: source.clone(), title, studies, figures })
}

fn read_studies(
    defaults: Option<&Value>,
    studies: &[Value],
    shapes: &Shapes,
) -> Result<Vec<Study>, Diagnostic> {
    let defaults = match defaults {
        Some(value) if value.is("Study") => {
            Some(value.record("Study", &field_names(&SHARED_FIELDS))?)
        }
        Some(value) => Some(value.record("Defaults", &field_names(&SHARED_FIELDS))?),
        None => None,
    };
    let default_layer = defaults.as_ref().map(Layer::read).transpose()?.unwrap_or_default();
    let default_measures = Measure::read_all(defaults.as_ref().and_then(|d| d.get("measure")))?;
    let fields = field_names(&[&SHARED_FIELDS[..], &["name"]].concat());

    let mut budget = Budget::default();
    let mut outlines = Vec::new();
    for value in studies {
        let record = value.record("Study", &fields)?;
        let layer = Layer::read(&record)?;
        let measures = match record.mentions("measure") {
            true => Measure::read_all(record.get("measure"))?,
            false => default_measures.clone(),
        };
        let blocks = study::blocks(&default_layer, &layer, !record.mentions("cases"));
        let inherited = defaults.as_ref().filter(|_| !record.mentions("expect"));
        let expect = inherited.unwrap_or(&record).get("expect");
        budget.spend(&blocks, &measures, expect);
        budget.check(record.span)?;
        outlines.push((record, layer, measures, expect));
    }

    default_layer.check(shapes)?;
    let mut names = FxHashSet::default();
    let mut expanded = Vec::new();
    for (index, (record, layer, measures, _)) in outlines.iter().enumerate() {
        let name = study_name(record, index, &mut names)?;
        layer.check(shapes)?;
        let blocks = study::blocks(&default_layer, layer, !record.mentions("cases"));
        let cases = study::cases(layer, &blocks, measures, shapes)?;
        let swept = study::swept(&cases);
        let measures = Measure::for_cases(measures, &cases);
        expanded.push(Study { name, swept, cases, measures, expectations: Vec::new() });
    }
    // Last, since `where` may name the shape of any study.
    for (study, (record, _, _, expect)) in expanded.iter_mut().zip(&outlines) {
        study.expectations =
            Expectation::read_all(*expect, !record.mentions("expect"), study, shapes)?;
    }
    Ok(expanded)
}

fn study_name(
    record: &Record,
    index: usize,
    taken: &mut FxHashSet<String>,
) -> Result<String, Diagnostic> {
    let span = record.get("name").map_or(record.span, |value| value.span);
    let name =
        record.optional("name", Value::text)?.unwrap_or_else(|| format!("study-{}", index + 1));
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
    fn spend(&mut self, blocks: &[Block], measures: &[Measure], expect: Option<&Value>) {
        let rows: usize = measures.iter().map(|measure| measure.kind.rows()).sum();
        for count in blocks.iter().map(Block::count) {
            self.solves += count.solves;
            self.rows += count.cases * rows as f64;
        }
        self.expectations += expect.map_or(0, |list| list.items().len()) as f64;
    }

    fn check(&self, study: Span) -> Result<(), Diagnostic> {
        let within = |total: f64, limit: usize, what: &str, cure: &str| {
            if total <= limit as f64 {
                return Ok(());
            }
            let (total, limit) = (grouped(total), grouped(limit as f64));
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
