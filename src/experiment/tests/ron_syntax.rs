//! Whatever `ron` accepts, the reader accepts; and what it writes of an experiment runs again.

use proptest::prelude::*;
use ron::extensions::Extensions;
use ron::ser::PrettyConfig;
use serde::{Deserialize, Serialize};

use super::{file, parse, refusal, setup, study};
use crate::numerics::tests::seeded;
use crate::syntax;

/// It has every form that the types of an experiment have.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct EveryForm {
    r#where: Option<Box<EveryForm>>,
    text: String,
    real: f64,
    counts: (u8, u64),
    flag: Option<bool>,
    wrapped: Wrapper,
    forms: Vec<VariantForm>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
struct Wrapper(f64);

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct Angle {
    degrees: Option<f64>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
enum VariantForm {
    Bare,
    Fields { count: u32 },
    Holder(Angle),
    List(Vec<f64>),
}

fn samples() -> impl Strategy<Value = EveryForm> {
    let real = || prop_oneof![prop::num::f64::NORMAL, prop::num::f64::SUBNORMAL, -9.0..9.0];
    let text = || "(\\PC|[\"'\\\\\n\t#”/*]){0,8}";
    let form = prop_oneof![
        Just(VariantForm::Bare),
        any::<u32>().prop_map(|count| VariantForm::Fields { count }),
        prop::option::of(real()).prop_map(|degrees| VariantForm::Holder(Angle { degrees })),
        prop::collection::vec(real(), 0..3).prop_map(VariantForm::List),
    ];
    let counts = (any::<u8>(), 0..1u64 << 53);
    let forms = prop::collection::vec(form, 0..4);
    (text(), real(), counts, any::<Option<bool>>(), forms, any::<bool>()).prop_map(
        |(text, real, counts, flag, forms, is_nested)| {
            let wrapped = Wrapper(-real);
            let inner = EveryForm { r#where: None, text, real, counts, flag, wrapped, forms };
            EveryForm { r#where: is_nested.then(|| Box::new(inner.clone())), ..inner }
        },
    )
}

fn layouts() -> impl Strategy<Value = PrettyConfig> {
    (any::<[bool; 6]>(), 0..16usize).prop_map(|(flags, extensions)| {
        PrettyConfig::new()
            .struct_names(flags[0])
            .escape_strings(flags[1])
            .number_suffixes(flags[2])
            .compact_arrays(flags[3])
            .compact_structs(flags[4])
            .enumerate_arrays(flags[5] && !flags[3])
            .extensions(Extensions::from_bits_truncate(extensions))
    })
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 400, ..seeded(3) })]

    #[test]
    fn what_ron_writes_is_read_back(sample in samples(), layout in layouts()) {
        for text in [ron::to_string(&sample), ron::ser::to_string_pretty(&sample, layout)] {
            let text = text.unwrap();
            let tree = syntax::parse(&text).unwrap_or_else(|error| panic!("{error:?}: {text}"));
            prop_assert_eq!(tree.read::<EveryForm>().unwrap(), sample.clone(), "{}", text);
            let rewritten = syntax::parse(&tree.to_ron().unwrap()).unwrap();
            prop_assert_eq!(rewritten.read::<EveryForm>().unwrap(), sample.clone());
        }
    }
}

#[test]
fn every_spelling_of_a_number_that_ron_has_is_read_as_ron_reads_it() {
    let spellings = [
        "0x10", "0x1e", "0xf32", "0b1_01", "0o17", "3u8", "+7i64", "1_0usize", "b'a'", "b'\\x10'",
        "b'\\''", "b','",
    ];
    for text in spellings {
        let Ok(expected) = ron::from_str::<ron::Value>(text) else { continue };
        let ron::Value::Number(expected) = expected else { panic!("{text}") };
        let k = setup(&format!("k: {text}")).problem.discretisation.wavenumber;
        assert_eq!(k, expected.into_f64(), "{text}");
    }
    assert_eq!(
        setup("k: 0x10, level: 3u8, m: -.5f32").problem,
        setup("k: 16, level: 3, m: -0.5").problem
    );
}

#[test]
fn raw_names_doubled_brackets_and_empty_cases_are_read() {
    let plain = setup("incident: PlaneWave(degrees: 30), quadrature: Barycentre(alpha: 2)");
    let spellings = [
        "incident: PlaneWave((degrees: 30)), quadrature: Barycentre((alpha: Some(2)))",
        "r#incident: r#PlaneWave(PlaneWave(degrees: 30)), quadrature: Barycentre(alpha: 2), cases: []",
        "incident: PlaneWave(degrees: 30), quadrature: Barycentre(alpha: 2), geometry: Union((parts: [Koch()])),
         k: Linear((from: 5, to: 5, count: 1)), measure: FarField((count: 2))",
    ];
    for fields in spellings {
        assert_eq!(setup(fields).problem, plain.problem, "{fields}");
    }
    let selective = study("k: [1, 2], expect: Bounded(of: L2Norm, below: 9, r#where: (k: 2))");
    assert!(!selective.expectations[0].filter.selects(&selective.cases[0]));
    let header = "# ! [ enable ( implicit_some ) ] /* ] */ #![schema = \"a]b\"]\n";
    assert_eq!(parse(&(header.to_owned() + &file("level: 3..6"))).studies[0].cases.len(), 4);
}

#[test]
fn a_name_has_a_limit() {
    let name = "n".repeat(201);
    for fields in ["name: §", "geometry: Placed(shape: Koch, name: §)", "measure: L2Norm(name: §)"]
    {
        assert!(refusal(&file(&fields.replace('§', &name))).contains("over the limit of 200"));
        study(&fields.replace('§', &name[1..]));
    }
}

#[test]
fn radians_typed_as_degrees_get_a_hint() {
    let hints = |fields: &str| parse(&file(fields)).warnings.concat();
    let hinted = [
        (r#"incident: PlaneWave(degrees: "pi/7")"#, "write 25.7"),
        ("incident: PlaneWave(degrees: [0, 1.5708])", "test.ron:2:34: `degrees` is in degrees"),
        (r#"measure: FarField(degrees: Linear(from: 0, to: "2*pi", count: 9))"#, "write 360"),
        ("geometry: Placed(shape: Koch, degrees: -0.785)", "write -45"),
        ("geometry: Cube, incident: PlaneWave(polar: 3.14)", "`polar` is in degrees"),
    ];
    for (fields, hint) in hinted {
        assert!(hints(fields).contains(hint), "{fields}: {}", hints(fields));
    }
    for angles in ["0", "3", "5.5", "0.25", "[1.57, 90]", r#""atan(0.1)*180/pi""#, r#""0..5""#] {
        assert_eq!(hints(&format!("incident: PlaneWave(degrees: {angles})")), "", "{angles}");
    }
}
