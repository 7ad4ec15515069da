//! A formula set in type, for an axis or a legend.

use crate::numerics::formula::{Token, complex_text, tokens};
use crate::report::draw::Label;

/// The formula as it was written, with the `symbol` of each of its variables, and its powers raised.
pub fn typeset(text: &str, symbol: &dyn Fn(&str) -> Option<Label>) -> Label {
    let tokens: Vec<_> = tokens(text).collect();
    // Signs need room only between words.
    let is_wordy = |token: &Token| matches!(token, Token::Name(name) if symbol(name).is_some_and(|it| it.text().chars().count() > 2));
    let gap = if tokens.iter().any(is_wordy) { " " } else { "" };
    Typesetter { symbol, gap }.line(&tokens)
}

struct Typesetter<'a> {
    symbol: &'a dyn Fn(&str) -> Option<Label>,
    gap: &'a str,
}

impl Typesetter<'_> {
    fn line(&self, mut tokens: &[Token]) -> Label {
        let mut line = Label::default();
        let mut follows_operand = false;
        while let Some((&token, mut rest)) = tokens.split_first() {
            let Self { symbol, gap } = self;
            let piece = match token {
                Token::Name(name) => match (symbol(name), name.to_lowercase().as_str()) {
                    (Some(it), _) if it.text().contains(' ') && is_power(rest) => {
                        Label::plain("(") + it + Label::plain(")")
                    }
                    (Some(it), _) => it,
                    (None, "pi") => Label::marked("$π$"),
                    (None, "sqrt") => Label::plain("√"),
                    (None, "abs") => {
                        let argument;
                        (argument, rest) = operand(rest);
                        Label::plain("|") + self.line(argument) + Label::plain("|")
                    }
                    (None, _) => Label::plain(name),
                },
                // One level of exponents can be raised, and any other keeps its sign.
                Token::Symbol('^')
                    if let (exponent, after) = operand(rest)
                        && !is_power(after)
                        && !exponent.iter().any(|it| is_power(&[*it])) =>
                {
                    rest = after;
                    Typesetter { symbol, gap: "" }.line(exponent).raised()
                }
                Token::Superscript(exponent) => number(exponent.into()).raised(),
                Token::Number(value) => number(value),
                Token::Symbol('*') => Label::plain(&format!("{gap}·{gap}")),
                Token::Symbol('/') => Label::plain(&format!("{gap}/{gap}")),
                Token::Symbol('-') => Label::plain(if follows_operand { " − " } else { "−" }),
                Token::Symbol('+') if follows_operand => Label::plain(" + "),
                Token::Symbol(',') => Label::plain(", "),
                Token::Symbol(other) => Label::plain(&other.to_string()),
                Token::End => Label::default(),
            };
            let has_taken_more = rest.len() + 1 < tokens.len();
            follows_operand =
                has_taken_more || !matches!(token, Token::Symbol(sign) if sign != ')');
            (line, tokens) = (line + piece, rest);
        }
        line
    }
}

fn number(value: num_complex::Complex64) -> Label {
    Label::plain(&complex_text(value).replace('-', "−"))
}

fn is_power(tokens: &[Token]) -> bool {
    matches!(tokens.first(), Some(Token::Symbol('^') | Token::Superscript(_)))
}

/// The signed number, name, call or bracket at the start, without its own brackets; and the rest.
fn operand<'a, 't>(tokens: &'a [Token<'t>]) -> (&'a [Token<'t>], &'a [Token<'t>]) {
    let mut depth = 0;
    let ends = |at: &usize| {
        depth += i32::from(tokens[*at] == Token::Symbol('('))
            - i32::from(tokens[*at] == Token::Symbol(')'));
        let goes_on = matches!(tokens[*at], Token::Symbol('+' | '-' | '√'))
            || tokens.get(at + 1) == Some(&Token::Symbol('('));
        depth == 0 && !goes_on
    };
    let (whole, rest) =
        tokens.split_at((0..tokens.len()).find(ends).map_or(tokens.len(), |at| at + 1));
    match whole {
        [Token::Symbol('('), inner @ .., _] => (inner, rest),
        _ => (whole, rest),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_formula_reads_as_it_was_written() {
        let symbol = |name: &str| match name {
            "k" | "h" => Some(Label::marked(&format!("${name}$"))),
            "error" => Some(Label::plain("an <error>")),
            _ => None,
        };
        for (text, expected) in [
            ("k * h", "$k$·$h$"),
            ("k^2*h^-1.5 - 1", "$k^2$·$h^{-1.5}$ − 1"),
            ("-abs(k-h)^(1/2)/pi", "−|$k$ − $h$|$^{1/2}$/$π$"),
            ("error^2/sqrt(h)", "(an <error>)$^2$ / √($h$)"),
            ("k^h^2", "$k$^$h^2$"),
        ] {
            let found = typeset(text, &symbol);
            assert!(found == Label::marked(expected), "{text}: {}", found.text());
        }
    }
}
