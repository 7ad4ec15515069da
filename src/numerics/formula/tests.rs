use std::f64::consts::PI;

use num_complex::Complex64;
use proptest::prelude::*;

use super::Formula;
use super::parser::{self, FormulaLimits};
use crate::numerics::tests::{formula as parse, seeded};

fn refusal(text: &str) -> String {
    Formula::parse(text, &["x", "y", "z"]).unwrap_err()
}

/// The formula that a cache key names. Its text can have more brackets than the typed one did.
fn read_back(formula: &Formula) -> Result<Formula, String> {
    let stored = serde_json::to_value(formula).unwrap();
    let variables = stored["variables"].as_array().unwrap();
    let variables: Vec<_> = variables.iter().map(|name| name.as_str().unwrap()).collect();
    let limits = FormulaLimits { nesting: 256, tokens: 100_000 };
    let root = parser::parse(stored["text"].as_str().unwrap(), &variables, &[], limits)?;
    Ok(Formula::new(root, &variables))
}

#[test]
fn evaluates_with_the_usual_precedence() {
    let cases = [
        ("1 + 2*3 - 4/8", 6.5, 0.0),
        ("-x^2", -4.0, 0.0),
        ("2^3^2", 512.0, 0.0),
        ("2**-x", 0.25, 0.0),
        ("x - y - z", -6.0, 0.0),
        ("x / y / z * 30", 4.0, 0.0),
        ("x / (y / z)", 10.0 / 3.0, 0.0),
        ("(-x)^3", -8.0, 0.0),
        ("sqrt(-4)", 0.0, 2.0),
        ("sqrt(-x*8)", 0.0, 4.0),
        ("log(-1)", 0.0, PI),
        ("exp(i*pi/x)", 0.0, 1.0),
        ("(1+2j)*(3-im)/x", 2.5, 2.5),
        ("1/(x*i)", 0.0, -0.5),
        ("max(x, y) + min(x, y)*step(z) + hypot(3, 4)", 10.0, 0.0),
        ("atan2(x, -x)", 0.75 * PI, 0.0),
        ("abs(y + 4i) + imag(conj(x*i))", 3.0, 0.0),
        ("√4·π − 3×10⁻¹ + x²", 2.0 * PI + 3.7, 0.0),
    ];
    for (text, re, im) in cases {
        let value = parse(text).evaluate(&[2.0, 3.0, 5.0]);
        assert!((value - Complex64::new(re, im)).norm() < 1e-14, "{text} = {value}");
    }
}

#[test]
fn spellings_of_one_expression_serialise_alike() {
    let families: [&[&str]; 6] = [
        &["30", "3*10", "3e1", "30.", " +60 / 2 ", "3d1", "3_0"],
        &["0", "-0", "0*-1", "0i"],
        &["-0.25+0.125i", "(-0.25+0.125j)", "−.25 + 1.25E−1 im", "0.125*I - 1/4", "-0.25+i0.125"],
        &["x^2 + y^2", "y**2+X²", "((x^2) + (y^(1+1)))"],
        &["x/2", "0.5*x", "x*2/4", "x^1/2 + 0"],
        &["0.5 + x + 0.1i*y", "(x + 1/2) + i*(0.1*y)"],
    ];
    let stored = |text: &&str| serde_json::to_string(&parse(text)).unwrap();
    for (index, family) in families.iter().enumerate() {
        assert!(family.iter().all(|text| stored(text) == stored(&family[0])), "{family:?}");
        assert!(families[..index].iter().all(|other| stored(&other[0]) != stored(&family[0])));
    }
    assert_eq!(parse("1.5 * exp(-160 * (y^2 + x^2))").to_string(), "1.5*exp(-160*(x^2 + y^2))");
}

#[test]
fn messages_give_cause_and_cure() {
    let cases = [
        ("", "empty"),
        ("7,5", "decimal point"),
        ("2pi", "products need `*`"),
        ("sqr(2)", "did you mean `sqrt`"),
        ("r^2", "the variables here are x, y, z"),
        ("np.exp(x)", "no prefix"),
        ("(1 + x", "not closed"),
        ("1 + x)", "without its `(`"),
        ("1 +", "it ends"),
        ("atan2(1)", "two arguments"),
        ("sin x", "one argument"),
        ("x > 0", "step(x)"),
    ];
    for (text, expected) in cases {
        assert!(refusal(text).contains(expected), "{text}: {}", refusal(text));
    }
}

#[test]
fn a_megabyte_of_anything_meets_a_limit() {
    for piece in ["(", "x^", "sin(", "√", "-", "x+", "x/"] {
        let message = refusal(&(piece.repeat(500_000) + "1"));
        assert!(message.contains("limit") && message.len() < 400, "{piece}: {message}");
    }
    let deepest = parse(&format!("{}x{}", "(1+i)/x^-(2+".repeat(32), ")".repeat(32)));
    assert_eq!(read_back(&deepest).unwrap(), deepest);
}

/// A text, and its value at (0.7, 1.3) by plain complex arithmetic.
fn expressions() -> impl Strategy<Value = (String, Complex64)> {
    let leaf = prop_oneof![
        Just(("x".to_owned(), Complex64::from(0.7))),
        Just(("y".to_owned(), Complex64::from(1.3))),
        (1..9u8).prop_map(|n| (n.to_string(), Complex64::from(f64::from(n)))),
        (0.5..2.0).prop_map(|t: f64| (format!("{t}i"), Complex64::new(0.0, t))),
    ];
    leaf.prop_recursive(4, 20, 2, |inner| {
        (inner.clone(), inner, 0..7).prop_map(|((a, u), (b, v), operation)| match operation {
            0 => (format!("({a})+({b})"), u + v),
            1 => (format!("({a})-({b})"), u - v),
            2 => (format!("({a})*({b})"), u * v),
            3 => (format!("({a})/(1+abs({b}))"), u / (1.0 + v.norm())),
            4 => (format!("-({a})^2"), -u * u),
            5 => (format!("({a})/(x/3)"), u * 3.0 / 0.7),
            _ => (format!("cos(real({a}))"), u.re.cos().into()),
        })
    })
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 2000, ..seeded(1) })]

    #[test]
    fn the_normal_form_keeps_the_value_and_reads_back((text, value) in expressions()) {
        let formula = parse(&text);
        prop_assert!((formula.evaluate(&[0.7, 1.3]) - value).norm() < 1e-9 * (1.0 + value.norm()));
        prop_assert_eq!(read_back(&formula).unwrap(), formula);
    }

    #[test]
    fn any_text_is_refused_or_can_be_stored(text in "([-+*/^(),. 0-9eixy√²⁻−é]|sin|max|inf){0,12}") {
        if let Ok(formula) = Formula::parse(&text, &["x", "y"]) {
            prop_assert!(read_back(&formula).is_ok(), "{}", formula);
        }
    }
}

#[test]
fn complex_functions_agree_with_num_complex_in_every_quadrant_and_on_the_axes() {
    type Expected = fn(Complex64) -> Complex64;
    let functions: [(&str, Expected); 16] = [
        ("sqrt", Complex64::sqrt),
        ("cbrt", Complex64::cbrt),
        ("exp", Complex64::exp),
        ("log", Complex64::ln),
        ("log2", Complex64::log2),
        ("log10", Complex64::log10),
        ("sin", Complex64::sin),
        ("cos", Complex64::cos),
        ("tan", Complex64::tan),
        ("asin", Complex64::asin),
        ("acos", Complex64::acos),
        ("atan", Complex64::atan),
        ("sinh", Complex64::sinh),
        ("cosh", Complex64::cosh),
        ("tanh", Complex64::tanh),
        ("(0.3 - 2i)^", |z| Complex64::new(0.3, -2.0).powc(z)),
    ];
    let parts = [-2.5, -0.4, 0.0, 0.7, 3.0];
    for (name, expected) in functions {
        let formula = parse(&format!("{name}(x + i*y)"));
        for (x, y) in parts.iter().flat_map(|x| parts.map(|y| (*x, y))) {
            // The cube root of a negative real number is the real one.
            if y == 0.0 && (x == 0.0 || name == "cbrt") {
                continue;
            }
            let expected = expected(Complex64::new(x, y));
            let error = (formula.evaluate(&[x, y]) - expected).norm();
            assert!(error < 1e-14 * expected.norm().max(1.0), "{name}({x}, {y}): {error}");
        }
    }
}

#[test]
fn functions_of_large_arguments_have_their_limits() {
    let log = 2e9f64.ln();
    let cases = [
        ("tanh", [400.0, 0.3], [1.0, 0.0]),
        ("tanh", [-1e6, 0.3], [-1.0, 0.0]),
        ("tan", [0.3, 400.0], [0.0, 1.0]),
        ("tan", [0.0, -400.0], [0.0, -1.0]),
        ("sech", [800.0, 0.3], [0.0, 0.0]),
        ("sech", [-800.0, 0.3], [0.0, 0.0]),
        ("asin", [0.0, 1e9], [0.0, log]),
        ("asin", [-1e9, 0.0], [-PI / 2.0, log]),
        ("asin", [0.0, 1e6], [0.0, 1e6f64.asinh()]),
        ("acos", [1e6, 0.0], [0.0, 1e6f64.acosh()]),
        ("acos", [-1e6, 0.0], [PI, -1e6f64.acosh()]),
        ("acos", [1e9, 0.0], [0.0, log]),
        ("acos", [0.0, -1e9], [PI / 2.0, log]),
    ];
    for (name, z, [re, im]) in cases {
        let value = parse(&format!("{name}(x + i*y)")).evaluate(&z);
        assert!((value - Complex64::new(re, im)).norm() < 1e-13, "{name}{z:?} = {value}");
    }
}

#[test]
fn powers_of_ten_equal_their_decimals() {
    for exponent in -22..=22 {
        assert_eq!(parse(&format!("10^{exponent}")), parse(&format!("1e{exponent}")));
    }
}
