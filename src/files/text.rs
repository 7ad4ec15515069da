//! What the parsers of text files share.

use std::borrow::Cow;
use std::fmt::Display;

use crate::numerics::formula::abbreviated;
use crate::syntax::decode;

/// A file's text, whose lines end in `\n` or `\r\n`.
pub fn text(bytes: &[u8]) -> Result<Cow<'_, str>, String> {
    let text = decode(bytes);
    if text.contains('\0') {
        return Err("it is not text; if it is a sheet, save it as CSV".to_owned());
    }
    let has_old_line_ends = text.match_indices('\r').any(|(at, _)| !text[at..].starts_with("\r\n"));
    Ok(if has_old_line_ends { text.replace("\r\n", "\n").replace('\r', "\n").into() } else { text })
}

pub fn on_line(line: usize, cause: impl Display) -> String {
    format!("on line {line}, {cause}")
}

/// A number between blanks, where a comma can only be a decimal mark.
fn number(word: &str) -> Result<f64, String> {
    let respelt = || word.replace(',', ".").replace(['D', 'd'], "e").replace('−', "-").parse().ok();
    let number = word.parse::<f64>().ok().or_else(respelt).filter(|number| number.is_finite());
    number.ok_or_else(|| format!("`{}` is not a finite number", abbreviated(word)))
}

/// A whole number, which `numpy.savetxt` writes as `3.000e+00`.
pub fn whole_number<T: TryFrom<i64>>(word: &str) -> Option<T> {
    let from_real = || word.parse().ok().filter(|x: &f64| x.fract() == 0.0).map(|x| x as i64);
    word.parse().ok().or_else(from_real)?.try_into().ok()
}

/// A point, from the next three words.
pub fn point<'a>(words: &mut impl Iterator<Item = &'a str>) -> Result<[f64; 3], String> {
    let mut next = || number(words.next().ok_or("a vertex needs three coordinates")?);
    Ok([next()?, next()?, next()?])
}
