//! What columns, quantities and formulas are called in a figure, in words and in symbols.

use super::formulas::typeset;
use crate::experiment::Field;
use crate::experiment::figure::{Column, ComplexPart, DerivedVariable, Trace, Variable};
use crate::numerics::formula::same_name;
use crate::report::draw::Label;

/// A column's name in words, and its symbol. Either may be empty.
pub fn column(column: Column) -> (String, String) {
    let (words, symbol) = match column {
        Column::K => ("wavenumber", "$k$"),
        Column::Wavelength => ("wavelength", "$λ$"),
        Column::M => ("contrast", "$m$"),
        Column::MRe => ("", "Re $m$"),
        Column::MIm => ("", "Im $m$"),
        Column::IndexRe => ("refractive index, real part", ""),
        Column::IndexIm => ("refractive index, imaginary part", ""),
        Column::IncidentDegrees => ("angle of incidence (degrees)", ""),
        Column::H | Column::MeshWidth => ("mesh width", "$h$"),
        Column::Degree => ("degree", "$p$"),
        Column::Other(Field::Polar) => ("polar angle (degrees)", ""),
        Column::Other(Field::Azimuth) => ("azimuth (degrees)", ""),
        Column::Alpha => ("", "$α$"),
        Column::HRegular => ("quadrature width", "$h_r$"),
        Column::HSingular => ("quadrature width", "$h_s$"),
        Column::HSmooth => ("quadrature width", "$h_*$"),
        Column::HSource => ("quadrature width", "$h_g$"),
        Column::HFunctional => ("quadrature width", "$h_J$"),
        Column::Unknowns => ("unknowns", "$N$"),
        Column::Elements => ("elements", "$N$"),
        Column::X => ("", "$x$"),
        Column::Y => ("", "$y$"),
        Column::Z => ("", "$z$"),
        Column::Degrees => ("angle (degrees)", ""),
        Column::Seconds => ("time (s)", ""),
        Column::Other(Field::Parameter(name)) => return (String::new(), parameter(name)),
        _ => (column.name(), ""),
    };
    (words.replace('_', " "), symbol.to_owned())
}

/// A letter is italic, and digits after it are its subscript. A longer name is words.
fn parameter(name: &str) -> String {
    let (letter, rest) = name.split_at(1);
    match rest.trim_start_matches('_') {
        "" => format!("${letter}$"),
        digits if digits.chars().all(|c| c.is_ascii_digit()) => format!("${letter}_{{{digits}}}$"),
        _ => name.replace('_', " "),
    }
}

/// Such as "Re u" or "|F|".
pub fn part(part: ComplexPart, symbol: &str) -> String {
    match part {
        ComplexPart::Real => format!("Re {symbol}"),
        ComplexPart::Imaginary => format!("Im {symbol}"),
        ComplexPart::Modulus => format!("|{symbol}|"),
        ComplexPart::Intensity => format!("|{symbol}|$^2$"),
        ComplexPart::Phase => format!("arg {symbol}"),
    }
}

/// A variable's name, and its symbol if it has one.
pub fn variable(variable: &Variable) -> (Label, String) {
    let (words, symbol) = match variable {
        Variable::Column(shown) => column(*shown),
        Variable::Derived(derived) => return (formula(derived), String::new()),
        Variable::Quantity { quantity, part: shown, .. } => match quantity.is_complex {
            true => (quantity.title.to_owned(), part(*shown, quantity.symbol)),
            false => (quantity.title.to_owned(), quantity.symbol.to_owned()),
        },
    };
    (Label::marked(format!("{words} {symbol}").trim()), symbol)
}

/// The same for what a curve shows upwards, which may be a ratio.
pub fn ordinate(trace: &Trace) -> (Label, String) {
    let Some(over) = &trace.over else { return variable(&trace.y) };
    let term = |shown: &Variable| match shown {
        Variable::Derived(_) => Label::plain("(") + shortest(shown) + Label::plain(")"),
        _ => shortest(shown),
    };
    (Label::join([term(&trace.y), term(over)], " / "), String::new())
}

/// A variable's symbol, or else its name.
pub fn shortest(shown: &Variable) -> Label {
    match variable(shown) {
        (name, symbol) if symbol.is_empty() => name,
        (_, symbol) => Label::marked(&symbol),
    }
}

fn formula(derived: &DerivedVariable) -> Label {
    let symbol = |written: &str| {
        let at = derived.names.iter().position(|name| same_name(name, written))?;
        let name = derived.names[at].as_str();
        Some(match &derived.operands[at] {
            Variable::Column(it) if *it == Column::Seconds || it.is_angle() => {
                Label::plain(&name.replace('_', " "))
            }
            Variable::Column(Column::MRe) if name == Field::M.name() => Label::marked("$m$"),
            // Two measures of one quantity have one title.
            Variable::Quantity { quantity, .. }
                if derived.operands.iter().filter(|it| it.name() == quantity.name).count() > 1 =>
            {
                Label::plain(name)
            }
            Variable::Quantity { quantity, .. } if quantity.is_complex => {
                Label::marked(quantity.symbol)
            }
            operand => shortest(operand),
        })
    };
    let whole = typeset(&derived.text, &symbol);
    let Some(shown) = derived.part else { return whole };
    let around = part(
        shown,
        if matches!(shown, ComplexPart::Modulus | ComplexPart::Intensity) { "@" } else { "(@)" },
    );
    let (before, after) = around.split_once('@').unwrap_or_default();
    Label::marked(before) + whole + Label::marked(after)
}
