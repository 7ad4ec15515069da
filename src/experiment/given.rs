//! Input that is given field by field, by a program or as options, and not in a file.
//!
//! Each field is a name and a tree. They are put together as the records of a file would be, and
//! the reader of files takes them from there.

use std::path::Path;
use std::sync::Arc;

use super::field::{FieldChoice, Shapes, tile_name};
use super::hints::hints;
use super::parameters::{Binding, with_declared};
use super::paths::with_full_paths;
use super::places::FieldPlaces;
use super::sweep::{FieldLayer, check_field_names};
use super::{Case, Experiment, Measure, Study, document, figure};
use crate::numerics::statement::NamedScatterer;
use crate::syntax::{self, Diagnostic, InMemory, Kind, Refusal, Source, Span, Value, Word};

/// The fields of an experiment itself. Any other belongs to its study.
const OUTER_FIELDS: [&str; 2] = ["title", "figures"];

impl Experiment {
    /// An experiment of one study, or of none if only its `title` and `figures` are given. Its
    /// source, which messages call `origin`, is the equivalent file. Reports keep that.
    pub fn of_fields(origin: &str, fields: &[(&str, Value)]) -> Result<Self, Refusal> {
        let mut places = FieldPlaces::default();
        let mut add = |text: &mut String, indent: &str, (name, value): &(&str, Value)| {
            let read =
                if *name == "geometry" { read_geometry(value) } else { Ok((value.clone(), None)) };
            let (value, file) =
                read.map_err(|refusal| Refusal { field: Some(name.to_string()), ..refusal })?;
            let field = places.place(text.len(), (name, &value), file);
            *text += &format!("{indent}{name}: {},\n", value.to_line());
            refuse_functions(&field.1).map(|()| field).map_err(|fault| places.refuse(fault))
        };
        let (outer, inner): (Vec<_>, Vec<_>) =
            fields.iter().partition(|(name, _)| OUTER_FIELDS.contains(name));
        let mut text = String::from("Experiment(\n");
        let mut entries = Vec::new();
        if !inner.is_empty() {
            text += "    studies: [Study(\n";
            let study = inner.into_iter().map(|field| add(&mut text, "        ", field));
            let study = record(study.collect::<Result<_, _>>()?);
            entries.push((Word::new("studies", Span::default()), study));
            text += "    )],\n";
        }
        for field in outer {
            entries.push(add(&mut text, "    ", field)?);
        }
        let source = Source::new(origin, &(text + ")\n"));
        let experiment = document::read(source, record(entries));
        let experiment = experiment.map_err(|fault| places.refuse(fault))?;
        Ok(Self { places: Some(places), warnings: hint_messages(&experiment.tree), ..experiment })
    }

    /// One case that measures nothing, and some figures of it.
    pub fn of_case(case: Case, figures: Value) -> Result<Self, Refusal> {
        let studies = vec![Study {
            name: case.setup.shape.name.clone(),
            swept: Vec::new(),
            cases: vec![case],
            measures: [].into(),
            expectations: Vec::new(),
        }];
        Ok(Self {
            source: Source::new("figures", ""),
            title: String::new(),
            figures: figure::parse(Some(&figures), &studies, &Shapes::default())?,
            tree: figures,
            places: None,
            studies,
            files: Vec::new(),
            warnings: Vec::new(),
        })
    }
}

fn record(entries: Vec<(Word, Value)>) -> Value {
    Value::new(Kind::Record(None, entries.into()))
}

/// Without their places, which are in no text that the user has seen.
fn hint_messages(tree: &Value) -> Vec<String> {
    hints(tree).into_iter().map(|hint| hint.message).collect()
}

/// A function has no cache key, so no experiment may have one.
fn refuse_functions(field: &Value) -> Result<(), Diagnostic> {
    if field.any(&|value| matches!(value.kind, Kind::InMemory(InMemory::Function(_)))) {
        return Err(field.error(
            "a sweep cannot have a function, since the cache cannot hold it; write an expression \
             such as \"0.5 + x*y\"",
        ));
    }
    Ok(())
}

/// The fields of one problem. They are those of a study that describe a solve, with one value each.
pub struct ProblemFields {
    /// In the order of their settings.
    pub choices: Vec<FieldChoice>,
    /// The names of those that were given as `None`.
    pub cleared: Vec<&'static str>,
    /// About values that are allowed, but were probably not meant.
    pub warnings: Vec<String>,
}

impl ProblemFields {
    pub fn read(fields: &[(&str, Value)]) -> Result<Self, Refusal> {
        let mut places = FieldPlaces::default();
        let place =
            |(start, (name, value)): (_, &(&str, _))| places.place(start, (name, value), None);
        let record = record((1..).zip(fields).map(place).collect());
        Self::of_record(&record).map_err(|fault| places.refuse(fault))
    }

    fn of_record(record: &Value) -> Result<Self, Diagnostic> {
        let record = &with_declared(record)?;
        check_field_names(record, "Problem", &["parameters"])?;
        if let Some(geometry) = record.field("geometry") {
            return Err(geometry.error("the problem has its `geometry` already"));
        }
        let FieldLayer { given, cleared, parameters, .. } = FieldLayer::read(record, &[], None)?;
        let several = "a problem takes one value of each field; `sweep` takes lists";
        let bindings = Binding::all(&Vec::from_iter(&parameters), 0)?;
        let [binding] = &bindings[..] else {
            return Err(record.field("parameters").unwrap_or(record).error(several));
        };
        // A problem keeps no expression, so a parameter on its own would change nothing.
        let followed: Vec<_> = given.iter().flat_map(|it| binding.followed_by(&it.value)).collect();
        if let Some(unused) = parameters.iter().find(|it| !followed.contains(&it.field)) {
            return Err(unused.list.error(format!(
                "no field that is given with it uses `{}`; give a problem its parameters together \
                 with the fields that use them",
                unused.field.name()
            )));
        }
        let mut choices = Vec::new();
        for given in given {
            if given.count(binding)?.cases > 1.0 {
                return Err(given.value.error(several));
            }
            let value = given.value.with_constants(&binding.constants());
            choices.extend(FieldChoice::read_all(given.definition, &value, &Shapes::default())?);
        }
        Ok(Self { choices, cleared, warnings: hint_messages(record) })
    }
}

impl Measure {
    /// One measure, if it suits the case.
    pub fn of_case(measure: &Value, case: &Case) -> Result<Self, Refusal> {
        let measure = Self::read(&measure.as_field("measure"))?;
        if measure.kind.is_error() && case.reference.is_none() {
            let name = measure.kind_name;
            return Err(Refusal::new(format!("`{name}` needs a `reference` to compare with")));
        }
        measure.check(case)?;
        Ok(measure)
    }
}

/// The scatterer of a geometry that is given as for [`read_geometry`].
pub fn read_shape(given: &Value) -> Result<Arc<NamedScatterer>, Refusal> {
    let (geometry, file) = read_geometry(given)?;
    Shapes::default().shape(&geometry.as_field("geometry"), None).map_err(|fault| match file {
        Some(file) => file.refuse(fault),
        None => fault.into(),
    })
}

/// The tree of a geometry, and the file that it came from. Text is a built-in tile's name, a
/// geometry written out, or the path of a file that holds one.
pub fn read_geometry(given: &Value) -> Result<(Value, Option<Source>), Refusal> {
    let Kind::Text(text) = &given.kind else { return Ok((given.clone(), None)) };
    let has_brackets = text.contains('(');
    let looks_like_a_path = !has_brackets && text.contains(['.', '/', '\\']);
    if tile_name(text).is_some() || !(looks_like_a_path || Path::new(text).is_file()) {
        let tree = if has_brackets { syntax::parse_typed(text)? } else { Value::typed(text) };
        return Ok((tree, None));
    }
    let file = Source::read(Path::new(text))?;
    let tree = syntax::parse(&file.text).map_err(|fault| file.refuse(fault))?;
    if tree.is("Experiment") {
        return Err(file.refuse(tree.error(
            "this is an experiment; give a file that holds only a geometry, such as `Ifs(maps: […])`",
        )));
    }
    let is_here = file.folder == Path::new("");
    Ok((if is_here { tree } else { with_full_paths(&tree, &file.folder) }, Some(file)))
}
