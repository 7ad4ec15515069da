//! Numbers and expressions as the shortest text that reads back to the same value.

use num_complex::Complex64;

use super::expression::Expression;

pub fn real_text(value: f64) -> String {
    if value == 0.0 || (1e-4..1e15).contains(&value.abs()) {
        format!("{}", value + 0.0)
    } else {
        format!("{value:e}")
    }
}

/// `0.5`, `2i` or `0.311+2.289e-9i`.
pub fn complex_text(value: Complex64) -> String {
    match (value.re == 0.0, value.im == 0.0) {
        (_, true) => real_text(value.re),
        (true, false) => format!("{}i", real_text(value.im)),
        _ => {
            let sign = if value.im < 0.0 { '-' } else { '+' };
            format!("{}{sign}{}i", real_text(value.re), real_text(value.im.abs()))
        }
    }
}

/// A variable without a name is written as its number.
pub fn text(node: &Expression, variables: &[&str]) -> String {
    let write = |node: &Expression| text(node, variables);
    let bracketed = |node: &Expression, bare: bool| {
        if bare { write(node) } else { format!("({})", write(node)) }
    };
    let factor =
        |node: &Expression| bracketed(node, is_atom(node) || matches!(node, Expression::Power(_)));
    match node {
        Expression::Number(value) => complex_text(*value),
        Expression::Variable(index) => {
            variables.get(*index).map_or_else(|| format!("#{index}"), |name| (*name).to_owned())
        }
        Expression::Sum { constant, terms } => {
            let mut sum =
                if *constant == Complex64::ZERO { String::new() } else { complex_text(*constant) };
            for term in terms.iter().map(write) {
                sum += &match term.strip_prefix('-') {
                    _ if sum.is_empty() => term,
                    Some(magnitude) => format!(" - {magnitude}"),
                    None => format!(" + {term}"),
                };
            }
            sum
        }
        Expression::Product { coefficient, above, below } => {
            let negative = coefficient.im == 0.0 && coefficient.re < 0.0;
            let size = if negative { -coefficient } else { *coefficient };
            let mut above: Vec<_> = above.iter().map(factor).collect();
            let mut below: Vec<_> = below.iter().map(factor).collect();
            match whole_reciprocal(size) {
                Some(1.0) => {}
                Some(divisor) => below.insert(0, real_text(divisor)),
                None => above.insert(0, factor(&Expression::number(size))),
            }
            let numerator = if above.is_empty() { "1".to_owned() } else { above.join("*") };
            below.insert(0, format!("{}{numerator}", if negative { "-" } else { "" }));
            below.join("/")
        }
        Expression::Power(pair) => {
            pair.each_ref().map(|node| bracketed(node, is_atom(node))).join("^")
        }
        Expression::Call(function, arguments) => {
            let arguments: Vec<_> = arguments.iter().map(write).collect();
            format!("{}({})", function.name, arguments.join(", "))
        }
    }
}

fn is_atom(node: &Expression) -> bool {
    match node {
        Expression::Number(value) => {
            (value.re == 0.0 || value.im == 0.0) && value.re + value.im >= 0.0
        }
        Expression::Variable(_) | Expression::Call(..) => true,
        _ => false,
    }
}

/// The n of a coefficient 1/n, which reads better as a division.
fn whole_reciprocal(value: Complex64) -> Option<f64> {
    let divisor = value.re.recip().round();
    (value.im == 0.0 && (1.0..1e4).contains(&divisor) && divisor.recip() == value.re)
        .then_some(divisor)
}
