//! Text with italic variables, subscripts and superscripts.

use std::fmt::Write;
use std::sync::LazyLock;

use ttf_parser::Face;

/// The size of a subscript or superscript, relative to its line.
const SCRIPT_SIZE: f64 = 0.72;
/// Their heights above the baseline, in font sizes.
const SUBSCRIPT_RISE: f64 = -0.18;
const SUPERSCRIPT_RISE: f64 = 0.38;
/// The distance between two lines, in font sizes.
pub const LINE_HEIGHT: f64 = 1.35;
/// The most lines of a title.
const TITLE_LINES: usize = 3;

static FONT: LazyLock<Option<Face>> =
    LazyLock::new(|| Face::parse(dejavu::sans::regular(), 0).ok());

/// One line of text.
#[derive(Clone, Default, PartialEq)]
pub struct Label(Vec<Letter>);

#[derive(Clone, Copy, PartialEq)]
struct Letter {
    character: char,
    italic: bool,
    /// Height above the baseline, in font sizes.
    rise: f64,
}

impl Letter {
    fn size(&self) -> f64 {
        if self.rise == 0.0 { 1.0 } else { SCRIPT_SIZE }
    }

    fn width(&self) -> f64 {
        let advance = FONT.as_ref().and_then(|font| {
            let units = font.glyph_hor_advance(font.glyph_index(self.character)?)?;
            Some(f64::from(units) / f64::from(font.units_per_em()))
        });
        advance.unwrap_or(1.0) * self.size()
    }
}

impl Label {
    /// Text in which no character is special.
    pub fn plain(text: &str) -> Self {
        let letter = |character| Letter { character, italic: false, rise: 0.0 };
        Self(text.chars().map(|c| letter(if c.is_control() { ' ' } else { c })).collect())
    }

    /// Between two dollar signs, letters are italic, and `_` and `^` lower and raise the next
    /// character or `{group}`.
    pub fn marked(text: &str) -> Self {
        Self::marked_with(text, &Self::plain)
    }

    /// As [`Label::marked`], with `prose` reading what is outside the dollar signs.
    pub fn marked_with(text: &str, prose: &dyn Fn(&str) -> Self) -> Self {
        let mut label = Self::default();
        let mut rest = text;
        while let Some((before, after)) = rest.split_once('$')
            && let Some((mathematics, after)) = after.split_once('$')
        {
            label = label + prose(before) + Self::mathematics(mathematics);
            rest = after;
        }
        label + prose(rest)
    }

    fn mathematics(text: &str) -> Self {
        let mut letters = Vec::new();
        let mut push = |character: char, rise: f64| {
            let character = if character == '-' { '−' } else { character };
            letters.push(Letter { character, italic: character.is_alphabetic(), rise });
        };
        let mut characters = text.chars().filter(|c| !c.is_control());
        while let Some(character) = characters.next() {
            let rise = match character {
                '^' => SUPERSCRIPT_RISE,
                '_' => SUBSCRIPT_RISE,
                _ => {
                    push(character, 0.0);
                    continue;
                }
            };
            match characters.next() {
                Some('{') => {
                    characters.by_ref().take_while(|&c| c != '}').for_each(|c| push(c, rise));
                }
                Some(single) => push(single, rise),
                None => push(character, 0.0),
            }
        }
        Self(letters)
    }

    /// All of it as a superscript.
    pub fn raised(self) -> Self {
        Self(self.0.into_iter().map(|letter| Letter { rise: SUPERSCRIPT_RISE, ..letter }).collect())
    }

    /// The labels that are not empty, with `separator` between them.
    pub fn join(labels: impl IntoIterator<Item = Self>, separator: &str) -> Self {
        let labels = labels.into_iter().filter(|label| !label.is_empty());
        labels.reduce(|left, right| left + Self::plain(separator) + right).unwrap_or_default()
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn width(&self, font_size: f64) -> f64 {
        font_size * self.0.iter().map(Letter::width).sum::<f64>()
    }

    /// The characters, without their styles.
    pub fn text(&self) -> String {
        self.0.iter().map(|letter| letter.character).collect()
    }

    /// At most `most` lines no wider than `width`, broken at spaces where possible. A title of a few
    /// lines is a list, and so is broken after a comma.
    pub fn wrap(&self, font_size: f64, width: f64, most: usize) -> Vec<Self> {
        let mut lines = Vec::new();
        let mut rest = self.0.as_slice();
        while !rest.is_empty() && lines.len() < most {
            let mut used = 0.0;
            let fitting = rest.iter().take_while(|letter| {
                used += font_size * letter.width();
                used <= width + 1e-6
            });
            let mut end = fitting.count().max(1);
            if end < rest.len() && lines.len() + 1 == most {
                lines.push(Self(rest[..end.saturating_sub(2)].to_vec()) + Self::plain("…"));
                break;
            }
            if end < rest.len() {
                let after_comma = |&i: &usize| most <= TITLE_LINES && rest[i - 1].character == ',';
                let spaces = || (1..=end).rev().filter(|&i| rest[i].character == ' ');
                end = spaces().find(after_comma).or(spaces().next()).unwrap_or(end);
            }
            lines.push(Self(rest[..end].to_vec()));
            rest = &rest[end..];
            rest = &rest[rest.iter().take_while(|letter| letter.character == ' ').count()..];
        }
        lines
    }

    /// Cut short with an ellipsis if it is wider than `width`.
    pub fn shortened(&self, font_size: f64, width: f64) -> Self {
        self.wrap(font_size, width, 1).pop().unwrap_or_default()
    }

    /// The content of an SVG `text` element.
    pub(super) fn spans(&self, font_size: f64) -> String {
        let mut spans = String::new();
        let mut rise = 0.0;
        for run in self.0.chunk_by(|a, b| (a.italic, a.rise) == (b.italic, b.rise)) {
            let first = run[0];
            spans.push_str("<tspan");
            if first.italic {
                spans.push_str(r#" font-style="oblique""#);
            }
            if first.rise != 0.0 {
                let _ = write!(spans, r#" font-size="{:.2}""#, font_size * first.size());
            }
            // Browsers disagree about `baseline-shift`, and all understand `dy`.
            if first.rise != rise {
                let _ = write!(spans, r#" dy="{:.2}""#, font_size * (rise - first.rise));
                rise = first.rise;
            }
            let _ = write!(spans, ">{}</tspan>", escape_xml(&Self(run.to_vec()).text()));
        }
        spans
    }
}

impl std::ops::Add for Label {
    type Output = Self;

    fn add(mut self, other: Self) -> Self {
        self.0.extend(other.0);
        self
    }
}

/// Text for XML, without the characters that it cannot hold.
pub fn escape_xml(text: &str) -> String {
    let allowed = text.replace(|c: char| c.is_control() || c == '\u{fffe}' || c == '\u{ffff}', " ");
    allowed.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_paired_dollar_signs_are_mathematics() {
        assert_eq!(Label::marked("costs $5, a_b").text(), "costs $5, a_b");
        assert_eq!(Label::marked("$N^{-1}$ and $h_0$").text(), "N−1 and h0");
        assert_eq!(Label::plain("$h_0$").text(), "$h_0$");
    }

    #[test]
    fn markup_in_text_is_escaped() {
        let spans = Label::plain("<b>&\u{1}").spans(8.0);
        assert_eq!(spans, "<tspan>&lt;b&gt;&amp; </tspan>");
    }

    #[test]
    fn wrapped_lines_fit() {
        let lines = Label::plain(&"a long title ".repeat(20)).wrap(8.0, 100.0, 3);
        assert_eq!(lines.len(), 3);
        assert!(lines.iter().all(|line| line.width(8.0) <= 102.0));
        assert!(lines[2].text().ends_with('…'));
    }
}
