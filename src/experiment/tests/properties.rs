//! Seeded property tests.

use proptest::prelude::*;
use proptest::sample::{Index, select};

use super::setup;
use crate::experiment::{Experiment, Source};
use crate::numerics::tests::seeded;
use crate::syntax::decode;

/// It uses most of the format, with a tile that is quick to check.
const SAMPLE: &str = r##"#![enable(implicit_some)]
Experiment(title: r#"Squares"#, /* a comment */ defaults: (geometry: Square, max_iterations: 50), studies: [
    Study(name: "a", k: Log(from: 1, to: 2, count: 2), m: [(0.5, 0.1), "x^2"], level: "1..2", degree: 1,
        incident: [PlaneWave(degrees: [0, 30]), PointSource(at: (2, 0)), Source(density: "exp(-y)")],
        reference: (level: 3), measure: [L2Error, ScatteredFieldError(radius: "h0", count: 8, name: "s")],
        expect: [Rate(of: "s", is: 2, within: 0.2, where: (k: 2)), Value(of: L2Error, is: (0, 1), within: 1)]),
    Study(cases: [(wavelength: 2, index: 1.3, h: 0.5)], quadrature: Barycentre(alpha: 2, regular: ["h*rho"]),
        incident: Orientations(count: 3), measure: [CrossSections, PhaseFunction(count: 4)]),
])"##;

/// What an edit may put into a file.
fn pieces() -> Vec<&'static str> {
    let signs = ["", "(", ")", "[", "]", ",", ":", "\"", "“", "\\", "r#", "/*", "//", "\n", ".."];
    let numbers = ["0", "-1", "1e308", "1e-308", "99999999999999999999", "NaN"];
    let values = ["None", "[]", "()", "(1, 2, 3)", "[[1]]", "\"x\"", "Some(1)"];
    let words = ["Exact", "Cube", "k", "level", "count", "Linear(from: 1, to: 2, count: 3)"];
    [&signs[..], &["−", "é"], &numbers, &values, &words].concat()
}

/// The sample as words and single signs.
fn tokens() -> Vec<&'static str> {
    let is_sign = |c: char| !c.is_alphanumeric() && !"._".contains(c);
    let split = |piece: &'static str| {
        let (word, sign) = piece.split_at(piece.trim_end_matches(is_sign).len());
        [word, sign]
    };
    SAMPLE.split_inclusive(is_sign).flat_map(split).filter(|token| !token.is_empty()).collect()
}

fn assert_read_or_placed(text: &str) {
    if let Err(refusal) = Experiment::parse(Source::new("test.ron", text)) {
        let line: usize = refusal.message.split(':').nth(1).unwrap().parse().unwrap();
        assert!(line <= text.split(['\n', '\r']).count(), "{refusal}");
    }
}

fn spelling(value: f64, style: usize) -> String {
    match style % 6 {
        0 => format!("{value}"),
        1 => format!("{value:E}"),
        2 => format!("\"{value:e}\"").replace('-', "−"),
        3 => format!("\"{} / 4\"", 4.0 * value),
        4 => format!("/* {style} */ {value:+.30e}\n"),
        _ => format!("Some({value:?})"),
    }
}

#[test]
fn the_sample_is_valid_and_no_beginning_of_it_is() {
    assert_eq!(super::parse(&tokens().concat()).studies[0].cases.len(), 32);
    for (end, _) in SAMPLE.char_indices() {
        super::refusal(&SAMPLE[..end]);
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 1000, ..seeded(1) })]

    #[test]
    fn no_edit_makes_the_reader_panic(edits in prop::collection::vec((any::<Index>(), select(pieces())), 1..3)) {
        let mut tokens = tokens();
        for (place, piece) in edits {
            *place.get_mut(&mut tokens) = piece;
        }
        assert_read_or_placed(&tokens.concat());
    }

    #[test]
    fn no_noise_makes_the_reader_panic(
        bytes in prop::collection::vec(any::<u8>(), 0..40),
        noise in prop::collection::vec(select(pieces()), 0..12),
    ) {
        assert_read_or_placed(&decode(&bytes));
        assert_read_or_placed(&noise.concat());
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 100, ..seeded(2) })]

    #[test]
    fn problems_are_equal_exactly_when_their_values_are(
        values in (1e-3..1e2f64, -0.9..5.0f64, 0.0..1.0f64),
        styles in any::<[usize; 3]>(),
    ) {
        let stored = |(k, re, im): (f64, f64, f64), [a, b, c]: [usize; 3]| {
            let [k, re, im] = [spelling(k, a), spelling(re, b), spelling(im, c)];
            format!("{:?}", setup(&format!("k: {k}, m: ({re}, {im})")).problem)
        };
        let (k, re, im) = values;
        let plain = stored(values, [0; 3]);
        prop_assert_eq!(&stored(values, styles), &plain);
        for other in [(k.next_up(), re, im), (k, re.next_up(), im), (k, re, im.next_up())] {
            prop_assert_ne!(&stored(other, styles), &plain);
        }
    }
}
