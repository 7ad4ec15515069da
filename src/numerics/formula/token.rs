//! The words of an expression.

use num_complex::Complex64;

use super::{is_blank, is_minus};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Token<'a> {
    Number(Complex64),
    Name(&'a str),
    /// One of `+ - * / ^ ( ) ,`, however it was typed, or any character with no meaning.
    Symbol(char),
    /// An exponent in superscript digits.
    Superscript(f64),
    End,
}

const IMAGINARY_UNITS: [&str; 5] = ["i", "j", "im", "I", "J"];
const SUPERSCRIPTS: &str = "⁰¹²³⁴⁵⁶⁷⁸⁹";

/// The first token of `text`, and what follows it.
pub fn next(text: &str) -> (Token<'_>, &str) {
    let text = text.trim_start_matches(is_blank);
    let Some(first) = text.chars().next() else { return (Token::End, text) };
    let rest = &text[first.len_utf8()..];
    if let Some((value, rest)) = number(text) {
        return match name(rest.trim_start_matches(is_blank)) {
            (unit, rest) if IMAGINARY_UNITS.contains(&unit) => {
                (Token::Number(Complex64::new(0.0, value)), rest)
            }
            _ => (Token::Number(value.into()), rest),
        };
    }
    // Optics writes n + iκ as 1.31 + i0.01.
    if let Some((value, rest)) = number(rest).filter(|_| first == 'i') {
        return (Token::Number(Complex64::new(0.0, value)), rest);
    }
    if let Some((exponent, rest)) = superscript(text) {
        return (Token::Superscript(exponent), rest);
    }
    match first {
        _ if first.is_alphabetic() => {
            let (name, rest) = name(text);
            (Token::Name(name), rest)
        }
        '*' if rest.starts_with('*') => (Token::Symbol('^'), &rest[1..]),
        '×' | '·' | '⋅' | '∗' => (Token::Symbol('*'), rest),
        '÷' | '∕' => (Token::Symbol('/'), rest),
        _ if is_minus(first) => (Token::Symbol('-'), rest),
        _ => (Token::Symbol(first), rest),
    }
}

fn name(text: &str) -> (&str, &str) {
    let inside = |c: char| c.is_alphabetic() || c.is_ascii_digit() || matches!(c, '_' | '₀');
    text.split_at(text.find(|c| !inside(c)).unwrap_or(text.len()))
}

/// An unsigned decimal. Its exponent may follow Fortran's `d`, and have a pasted minus sign.
fn number(text: &str) -> Option<(f64, &str)> {
    fn digits(text: &str) -> (&str, &str) {
        let inside = |c: char| c.is_ascii_digit() || c == '_';
        let started = text.starts_with(|c: char| c.is_ascii_digit());
        text.split_at(if started { text.find(|c| !inside(c)).unwrap_or(text.len()) } else { 0 })
    }
    let (whole, rest) = digits(text);
    let (fraction, mut rest) = rest.strip_prefix('.').map_or(("", rest), digits);
    let mut literal = format!("{whole}.{fraction}");
    if let Some(signed) = rest.strip_prefix(['e', 'E', 'd', 'D']) {
        let (exponent, after) =
            digits(signed.strip_prefix(|c| c == '+' || is_minus(c)).unwrap_or(signed));
        if !exponent.is_empty() {
            literal += if signed.starts_with(is_minus) { "e-" } else { "e" };
            literal += exponent;
            rest = after;
        }
    }
    Some((literal.replace('_', "").parse().ok()?, rest))
}

fn superscript(text: &str) -> Option<(f64, &str)> {
    let (sign, text) = text.strip_prefix('⁻').map_or((1.0, text), |rest| (-1.0, rest));
    let rest = text.trim_start_matches(|c| SUPERSCRIPTS.contains(c));
    let digit = |c| SUPERSCRIPTS.chars().position(|digit| digit == c);
    let digits = text.chars().map_while(digit).map(|digit| digit as f64);
    Some((sign * digits.reduce(|value, digit| 10.0 * value + digit)?, rest))
}

/// The tokens of any text, whether or not it is an expression.
pub fn tokens(mut text: &str) -> impl Iterator<Item = Token<'_>> {
    std::iter::from_fn(move || {
        let token;
        (token, text) = next(text);
        (token != Token::End).then_some(token)
    })
}

/// The names among those.
pub fn names_in(text: &str) -> impl Iterator<Item = &str> {
    tokens(text).filter_map(|token| if let Token::Name(name) = token { Some(name) } else { None })
}

/// Whether a text has more than names and numbers, so that it may be meant as an expression.
pub fn has_operator(text: &str) -> bool {
    tokens(text).any(|token| matches!(token, Token::Symbol(_) | Token::Superscript(_)))
}
