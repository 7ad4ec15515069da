//! Experiments, solves and geometries from values typed one by one, not in a file.

use std::path::Path;
use std::sync::Arc;

use super::field::{Choice, Definition, Shapes, study_definitions, tile_name};
use super::resolved::with_full_paths;
use super::{Experiment, document};
use crate::numerics::statement::{NamedScatterer, Setting};
use crate::syntax::{self, Diagnostic, Kind, Refusal, Source, Span, Value, choose};

impl Experiment {
    /// An experiment of one study, named `solve` by default, from command-line options: pairs of a study's
    /// field and its value as typed, such as `("m", "0.3+0.1i")` or `("geometry", "tile.ron")`.
    /// Its source is the equivalent file.
    ///
    /// `title` and `figures` belong to the experiment, and `$geometry` in `figures` stands for the
    /// geometry. If that is the only field, there is no study.
    pub fn from_options(options: &[(&str, &str)]) -> Result<Self, Refusal> {
        let argument =
            options.iter().find(|(field, _)| *field == "geometry").map(|option| option.1);
        let geometry = argument.map(geometry_source).transpose()?;
        let geometry_text = geometry.as_ref().map_or(String::new(), portable);
        let (outer, inner): (Vec<_>, Vec<_>) =
            options.iter().partition(|(field, _)| ["title", "figures"].contains(field));

        let mut text = String::from("Experiment(\n");
        let mut places = Vec::new();
        let mut write = |text: &mut String, indent: &str, (field, typed): (&str, &str)| {
            let value = match field {
                "geometry" => geometry_text.clone(),
                "title" | "name" => quoted(typed),
                "figures" => as_written(&typed.replace("$geometry", &geometry_text)),
                _ => as_written(typed),
            };
            let start = text.len();
            *text += &format!("{indent}{field}: {value},\n");
            places.push((Span { start, end: text.len() }, field.replace('_', "-")));
        };
        if inner.iter().any(|(field, _)| *field != "geometry") || outer.is_empty() {
            text += "    studies: [Study(\n";
            if inner.iter().all(|(field, _)| *field != "name") {
                text += "        name: \"solve\",\n";
            }
            inner.into_iter().for_each(|option| write(&mut text, "        ", option));
            text += "    )],\n";
        }
        outer.into_iter().for_each(|option| write(&mut text, "    ", option));

        let source = Source::new(TYPED, &(text + ")\n"));
        let root = syntax::parse_typed(&source.text);
        root.and_then(|root| document::read_tree(&source, &root)).map_err(|diagnostic| {
            let start = diagnostic.span.start;
            let option = places.iter().find(|(span, _)| (span.start..span.end).contains(&start));
            let is_in_geometry =
                option.is_some_and(|(_, name)| ["geometry", "figures"].contains(&name.as_str()));
            // A fault in a geometry is best shown where it was written. A list of them has no such place.
            if let Some(Err(refusal)) = argument.map(shape_from_argument)
                && is_in_geometry
                && refusal.to_string().contains(&diagnostic.message)
            {
                return refusal;
            }
            let message = match option {
                Some((_, option)) => format!("--{option}: {}", diagnostic.message),
                None => diagnostic.message.replace("this study", "the solve"),
            };
            Refusal { message, ..diagnostic.into() }
        })
    }
}

/// One field of a study with one value, both as text.
pub struct TypedField {
    pub definition: &'static Definition,
    /// `None` for the text `None`, which takes the field back.
    pub choice: Option<Result<Choice, Refusal>>,
}

impl TypedField {
    /// Refuses a field that does not describe a solve on a given scatterer.
    pub fn read(field: &str, typed: &str) -> Result<Self, Refusal> {
        let known = || study_definitions().filter(|known| known.setting != Setting::Geometry);
        let names: Vec<_> = known().map(|known| known.name).collect();
        let name = choose("field", field, &names).map_err(Refusal::new)?;
        let definition = known().find(|known| known.name == name);
        let definition =
            definition.ok_or_else(|| Refusal::new(format!("unknown field `{name}`")))?;
        let choice = one_choice(definition, typed).map_err(Refusal::from);
        Ok(Self { definition, choice: choice.transpose() })
    }
}

fn one_choice(definition: &'static Definition, typed: &str) -> Result<Option<Choice>, Diagnostic> {
    let record = syntax::parse_typed(&format!("({}: {})", definition.name, as_written(typed)))?;
    let Some(value) = record.field(definition.name) else { return Ok(None) };
    if definition.count(value)?.solves > 1.0 {
        return Err(value.error("a problem is one solve, so each field takes one value"));
    }
    Ok(Choice::read_all(definition, value, &Shapes::default())?.pop())
}

/// A built-in tile's name, a geometry written out, or the path of a file that holds one.
pub fn shape_from_argument(argument: &str) -> Result<Arc<NamedScatterer>, Refusal> {
    let source = geometry_source(argument)?;
    let shape = syntax::parse_typed(&source.text).and_then(|value| {
        if value.is("Experiment") {
            return Err(value.error(
                "this is an experiment; give a file that holds only a geometry, \
                 such as `Ifs(maps: […])`",
            ));
        }
        Shapes::in_folder(&source.folder).shape(&value)
    });
    shape.map_err(|diagnostic| match source.name.as_str() {
        TYPED => Refusal::from(diagnostic),
        _ => source.refuse(diagnostic),
    })
}

const TYPED: &str = "the command line";

fn geometry_source(argument: &str) -> Result<Source, Refusal> {
    let path = Path::new(argument);
    let looks_like_a_path = !argument.contains('(') && argument.contains(['.', '/', '\\']);
    if tile_name(argument).is_none() && (path.is_file() || looks_like_a_path) {
        return Source::read(path);
    }
    let text = if argument.contains('(') { argument.to_owned() } else { as_written(argument) };
    Ok(Source::new(TYPED, &text))
}

/// A geometry's text without the comments round it, and with paths that hold wherever it is put.
fn portable(geometry: &Source) -> String {
    let Ok(tree) = syntax::parse_typed(&geometry.text) else { return quoted(&geometry.text) };
    let moved =
        (geometry.folder != Path::new("")).then(|| with_full_paths(&tree, &geometry.folder));
    let rewritten = moved.filter(|moved| *moved != tree).and_then(|moved| moved.to_ron().ok());
    rewritten.unwrap_or_else(|| as_written(&geometry.text[tree.span.start..tree.span.end]))
}

/// A typed value as RON. The shell has taken the quotes from expressions, so they are put back.
pub fn as_written(typed: &str) -> String {
    let Ok(value) = syntax::parse_typed(typed) else { return quoted(typed) };
    let Span { start, end } = value.span;
    let has_comment = |text: &str| text.contains("//") || text.contains("/*");
    // RON would read `1 // 2` as 1. Only what cannot be an expression may have comments.
    let is_cut = has_comment(&typed[..start]) || has_comment(&typed[end..]);
    let is_expression = match &value.kind {
        _ if has_fields(&value) => false,
        Kind::Tuple(Some(_), _) => true,
        Kind::Tuple(None, items) if items.len() == 1 => has_comment(typed),
        _ => is_cut,
    };
    if is_expression { quoted(typed) } else { typed[start..end].to_owned() }
}

/// `Disc(radius: 1)`, `Union([…])` and `PlaneWave((…))` have fields, but `sqrt(2)` has none.
fn has_fields(value: &Value) -> bool {
    match &value.kind {
        Kind::Record(..) => true,
        Kind::Tuple(Some(_), _) if value.is("Union") || value.is("Overlay") => true,
        Kind::Tuple(_, items) | Kind::List(items) => items.iter().any(has_fields),
        Kind::Number(_) | Kind::Text(_) | Kind::Nothing => false,
    }
}

pub(super) fn quoted(text: &str) -> String {
    format!("{text:?}")
}
