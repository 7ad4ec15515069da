//! Experiments, solves and geometries from values typed one by one, not in a file.

use std::path::Path;
use std::sync::Arc;

use super::field::{Choice, Setting, Shapes, tile_name};
use super::sweep::draft::{Draft, Fallbacks, wants_exact};
use super::sweep::layer::{Block, Layer, field_names};
use super::{
    Diagnostic, Experiment, Field, FieldLabel, NamedScatterer, Refusal, Setup, Source, Span,
    document,
};
use crate::syntax::{self, Kind};

impl Experiment {
    /// An experiment of one study, named `solve`, from command-line options: pairs of a study's
    /// field and its value as typed, such as `("m", "0.3+0.1i")` or `("geometry", "tile.ron")`.
    /// Its source is the equivalent file.
    ///
    /// `title` and `figures` belong to the experiment, and `$geometry` in `figures` stands for the
    /// geometry. If that is the only field, there is no study.
    pub fn from_options(options: &[(&str, &str)]) -> Result<Self, Refusal> {
        let argument =
            options.iter().find(|(field, _)| *field == "geometry").map(|option| option.1);
        let geometry = argument.map(geometry_source).transpose()?;
        let geometry_text = geometry.as_ref().map_or(String::new(), |source| written(&source.text));
        let (outer, inner): (Vec<_>, Vec<_>) =
            options.iter().partition(|(field, _)| ["title", "figures"].contains(field));

        let mut text = String::from("Experiment(\n");
        let mut places = Vec::new();
        let mut write = |text: &mut String, indent: &str, (field, typed): (&str, &str)| {
            let value = match field {
                "geometry" => geometry_text.clone(),
                "title" => quoted(typed),
                "figures" => typed.replace("$geometry", &geometry_text),
                _ => written(typed),
            };
            let start = text.len();
            *text += &format!("{indent}{field}: {value},\n");
            places.push((Span { start, end: text.len() }, field.replace('_', "-")));
        };
        if inner.iter().any(|(field, _)| *field != "geometry") || outer.is_empty() {
            text += "    studies: [Study(\n        name: \"solve\",\n";
            inner.into_iter().for_each(|option| write(&mut text, "        ", option));
            text += "    )],\n";
        }
        outer.into_iter().for_each(|option| write(&mut text, "    ", option));

        document::read(&Source::new(TYPED, &(text + ")\n"))).map_err(|diagnostic| {
            // A fault in a geometry is best shown where it was written.
            if let Some(Err(refusal)) = argument.map(NamedScatterer::from_argument) {
                return refusal;
            }
            let start = diagnostic.span.start;
            match places.iter().find(|(span, _)| (span.start..span.end).contains(&start)) {
                Some((_, option)) => Refusal(format!("--{option}: {}", diagnostic.message)),
                None => Refusal(diagnostic.message.replace("this study", "the solve")),
            }
        })
    }
}

impl Setup {
    /// One solve on `shape`, from pairs of a field and its value as typed. Each pair replaces what
    /// earlier ones say, as a study replaces its defaults.
    pub fn from_fields(
        shape: &Arc<NamedScatterer>,
        fields: &[(String, String)],
    ) -> Result<Self, Refusal> {
        one_solve(shape, fields)
            .map_err(|diagnostic| Refusal(diagnostic.message.replace("this study", "the problem")))
    }
}

fn one_solve(
    shape: &Arc<NamedScatterer>,
    fields: &[(String, String)],
) -> Result<Setup, Diagnostic> {
    let parse = |(field, typed): &(String, String)| {
        syntax::parse(&format!("({}: {})", quoted(field), written(typed)))
    };
    let values: Vec<_> = fields.iter().map(parse).collect::<Result<_, _>>()?;
    let mut names = field_names(&[]);
    names.retain(|name| *name != "geometry");
    let layers = values.iter().map(|value| Layer::read(&value.record("Problem", &names)?));
    let layers: Vec<_> = layers.collect::<Result<_, _>>()?;
    let (block, nowhere) = (layers.iter().fold(Block::default(), Block::with), Span::default());
    if block.count().solves > 1.0 {
        return Err(nowhere.error("a problem is one solve, so each field takes one value"));
    }
    let label = FieldLabel::named(Field::Geometry, &shape.name);
    let geometry = Choice::new(Setting::Geometry(shape.clone()), vec![label], nowhere);
    let mut combination = block.combinations(&Shapes::default())?.pop().unwrap_or_default();
    combination[0] = Some(&geometry);
    let fallbacks = Fallbacks::new(nowhere);
    let choices = fallbacks.complete(&combination, wants_exact(&combination));
    Draft::new(&choices).setup(block.max_iterations, nowhere)
}

impl NamedScatterer {
    /// A built-in tile's name, a geometry written out, or the path of a file that holds one.
    pub fn from_argument(argument: &str) -> Result<Arc<Self>, Refusal> {
        let source = geometry_source(argument)?;
        let shape = syntax::parse(&source.text).and_then(|value| {
            if value.is("Experiment") {
                return Err(value.error(
                    "this is an experiment; give a file that holds only a geometry, such as `Ifs(maps: […])`",
                ));
            }
            Shapes::default().shape(&value)
        });
        shape.map_err(|diagnostic| match source.name.as_str() {
            TYPED => Refusal(diagnostic.message),
            _ => source.refuse(diagnostic),
        })
    }
}

const TYPED: &str = "the command line";

fn geometry_source(argument: &str) -> Result<Source, Refusal> {
    let path = Path::new(argument);
    let looks_like_a_path = !argument.contains('(') && argument.contains(['.', '/', '\\']);
    if tile_name(argument).is_none() && (path.is_file() || looks_like_a_path) {
        return Source::read(path);
    }
    let text = if argument.contains('(') { argument.to_owned() } else { written(argument) };
    Ok(Source::new(TYPED, &text))
}

/// A typed value as RON. The shell has taken the quotes from expressions, so they are put back.
fn written(typed: &str) -> String {
    match syntax::parse(typed) {
        Ok(value) if !matches!(value.kind, Kind::Tuple(Some(_), _)) || value.is("Union") => {
            typed[value.span.start..value.span.end].to_owned()
        }
        _ => quoted(typed),
    }
}

fn quoted(text: &str) -> String {
    format!("{text:?}")
}
