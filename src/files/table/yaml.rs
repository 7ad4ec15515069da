//! The values in a YAML file, each with its place. refractiveindex.info keeps its tables in them.

use std::rc::Rc;

use yaml_rust2::parser::{Event, Parser};
use yaml_rust2::scanner::TScalarStyle;

use super::number::is_number;
use crate::files::text::on_line;

/// A value that is neither a list nor a mapping.
pub struct YamlValue {
    /// The key at the top of the file that it is under.
    pub section: Rc<str>,
    /// Its own key, or that of the list which it is in.
    pub key: Rc<str>,
    /// The mappings of a file are numbered, and this is the one that has the key.
    pub mapping: usize,
    pub text: String,
    /// Where its text starts.
    pub line: usize,
    /// Whether it follows a `|`, and so keeps its lines.
    is_block: bool,
}

/// A list or a mapping whose end has not been reached.
enum Open {
    List,
    Mapping { number: usize, key: Option<Rc<str>> },
}

/// No tree is built, so neither aliases nor nesting can make a small file cost much.
pub fn scalars(text: &str) -> Result<Vec<YamlValue>, String> {
    const DEEPEST: usize = 64;
    let mut parser = Parser::new_from_str(text);
    let (mut open, mut scalars) = (Vec::new(), Vec::new());
    for number in 0.. {
        let (event, place) =
            parser.next_token().map_err(|error| on_line(error.marker().line(), error.info()))?;
        let line = place.line();
        match (event, open.last_mut()) {
            (Event::StreamEnd, _) => break,
            (Event::Alias(_), _) => {
                return Err(on_line(line, "there is an alias of YAML; write its value out"));
            }
            (Event::Scalar(text, ..), Some(Open::Mapping { key: key @ None, .. })) => {
                *key = Some(text.into());
            }
            (Event::Scalar(text, style, ..), _) => {
                let is_block = style == TScalarStyle::Literal;
                let mut keys = open.iter().filter_map(|outer| match outer {
                    Open::Mapping { number, key } => Some((*number, key.clone()?)),
                    Open::List => None,
                });
                if let Some(((_, section), (mapping, key))) =
                    keys.clone().next().zip(keys.next_back())
                {
                    scalars.push(YamlValue { section, key, mapping, text, line, is_block });
                }
                end_value(&mut open);
            }
            (Event::SequenceStart(..), _) => open.push(Open::List),
            (Event::MappingStart(..), _) => open.push(Open::Mapping { number, key: None }),
            (Event::SequenceEnd | Event::MappingEnd, _) => {
                open.pop();
                end_value(&mut open);
            }
            _ => {}
        }
        if open.len() > DEEPEST {
            return Err(on_line(line, format!("it is nested more than {DEEPEST} deep")));
        }
    }
    Ok(scalars)
}

/// After a value in a mapping, the next scalar is a key.
fn end_value(open: &mut [Open]) {
    if let Some(Open::Mapping { key, .. }) = open.last_mut() {
        *key = None;
    }
}

/// The blocks of lines that hold a row of numbers. A text that is not YAML has none.
pub fn tables(text: &str) -> Vec<YamlValue> {
    let is_row = |line: &str| {
        let cells = line.split([' ', '\t', ';', ',']).filter(|cell| !cell.is_empty());
        cells.clone().count() > 1 && cells.into_iter().all(is_number)
    };
    let mut scalars = scalars(text).unwrap_or_default();
    scalars.retain(|scalar| scalar.is_block && scalar.text.lines().any(is_row));
    scalars
}
