//! What a column holds, by the words of its heading. Every word must be accounted for.

use super::unit::{SpectralUnit, per_length};
use super::words::{split_unit, words};
use crate::numerics::statement::LengthUnit;

/// A longer text is a sentence.
pub const LONGEST_HEADING: usize = 200;

// Each of these lists words with blanks between them.
pub const WAVELENGTH: &str = "wavelength wavelengths wave wl wvl wav wavl wavelen lambda lam λ";
const RECIPROCAL: &str = "energy energies e hv hν ħω frequency freq f nu ν wavenumber wavenumbers wn \
    wavn omega ω";
const INDEX: &str = "n m ñ index refractive refraction ri ior refractiveindex";
const KAPPA: &str = "k κ ϰ kappa extinction";
const PERMITTIVITY: &str = "eps epsilon ε ϵ ɛ varepsilon permittivity dielectric";
const REAL: &str = "re real r ' prime";
const IMAGINARY: &str = "im imag img imaginary i ''";
/// Words that add nothing to the name of a quantity.
pub const FILLERS: &str = "of the in part coefficient coeff coef constant function relative rel \
    complex index length photon vacuum vac unitless dimensionless - rm mathrm text";
/// Labels that leave an index an index: those of a crystal's axes, and the like.
const KINDS: &str = "o e ord ext ordinary extraordinary x y z xx yy zz par para parallel perp \
    perpendicular measured exp fit";
/// Words that make a column something else, such as the error of n or its logarithm.
const OTHERS: &str = "err error errors std sd stdev sigma unc uncertainty min max d dn dk δn δk \
    log ln lg squared group g t temp temperature thickness depth radius diameter size distance \
    transmission transmittance reflectance reflectivity absorbance molar mass db";

pub fn is_in(list: &str, word: &str) -> bool {
    list.split(' ').any(|listed| listed == word)
}

/// What a column holds. If two serve for the same part of the index, the earlier is taken.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum ColumnContent {
    Wavelength,
    /// An energy, a frequency or a wavenumber.
    Reciprocal,
    N,
    NMinusOne,
    /// For X-rays the index is written 1 − δ + iβ.
    Delta,
    Kappa,
    Beta,
    /// The absorption coefficient α = 4πκ/λ of the intensity.
    Absorption,
    Eps1,
    Eps1MinusOne,
    Eps2,
    /// tan δ = ε″/ε′
    LossTangent,
    /// It is known to be none of the above.
    Other,
    Unknown,
}

/// The field of `Table` that names a column with a given content.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Role {
    Wavelength,
    N,
    K,
    Eps1,
    Eps2,
}

impl ColumnContent {
    pub fn role(self) -> Option<Role> {
        match self {
            Self::Wavelength | Self::Reciprocal => Some(Role::Wavelength),
            Self::N | Self::NMinusOne | Self::Delta => Some(Role::N),
            Self::Kappa | Self::Beta | Self::Absorption => Some(Role::K),
            Self::Eps1 | Self::Eps1MinusOne => Some(Role::Eps1),
            Self::Eps2 | Self::LossTangent => Some(Role::Eps2),
            Self::Other | Self::Unknown => None,
        }
    }

    /// Whether it is a part of the index or of the permittivity.
    pub fn is_value(self) -> bool {
        self.role().is_some_and(|role| role != Role::Wavelength)
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Meaning {
    pub content: ColumnContent,
    /// The words that are left over, such as the `o` of `n_o` and the `ice` of `k (ice)`.
    pub label: String,
    /// False if the heading could mean something else, as `n_ice` and `delta` could.
    pub is_sure: bool,
    /// The unit of a wavelength, or of what stands for one.
    pub unit: Option<SpectralUnit>,
    /// The length in the unit of an absorption coefficient, such as the cm of 1/cm.
    pub per: Option<LengthUnit>,
}

impl From<ColumnContent> for Meaning {
    fn from(content: ColumnContent) -> Self {
        let is_sure = content.role().is_some();
        Self { content, label: String::new(), is_sure, unit: None, per: None }
    }
}

impl Meaning {
    /// `real` and `imag` alone are parts of the index, unless the file speaks of a permittivity.
    pub fn of(heading: &str, may_be_permittivity: bool) -> Self {
        if heading.len() > LONGEST_HEADING {
            return ColumnContent::Unknown.into();
        }
        if let Some(absorption) = absorption(heading) {
            return absorption;
        }
        let all = words(heading);
        let value = value(&all, may_be_permittivity);
        let is_first = |list| all.first().is_some_and(|word| is_in(list, word));
        match axis(heading) {
            Some(axis) if !value.is_sure || is_first(WAVELENGTH) => axis,
            _ if all.iter().any(|word| is_in(OTHERS, word)) => ColumnContent::Other.into(),
            _ => value,
        }
    }
}

pub fn names_permittivity(words: &[String]) -> bool {
    words.iter().any(|word| is_in(PERMITTIVITY, word))
}

/// Whether the words do arithmetic, as in `n^2` and `k x 1000`.
fn has_arithmetic(words: &[String]) -> bool {
    let is_sign = |word: &String| {
        !word.starts_with(|c: char| c.is_alphabetic() || c.is_ascii_digit() || "'-".contains(c))
    };
    words.iter().any(is_sign) || words.windows(2).any(|pair| pair[0] == "x" && is_digits(&pair[1]))
}

fn is_digits(word: &str) -> bool {
    word.bytes().all(|byte| byte.is_ascii_digit())
}

fn absorption(heading: &str) -> Option<Meaning> {
    let (per, name) = split_unit(heading, per_length).unzip();
    let words = words(name.as_deref().unwrap_or(heading));
    let has = |list| words.iter().any(|word| is_in(list, word));
    let is_named = has("alpha α") || (has("absorption abs") && has("coefficient coeff coef"));
    let names = "alpha α absorption abs a";
    // With any other word, it may be per decade or in thousands.
    let is_plain = words.iter().all(|word| is_in(names, word) || is_in(FILLERS, word));
    let per = per.filter(|_| is_plain && has(names));
    (is_named || per.is_some()).then(|| Meaning {
        is_sure: per.is_some(),
        per,
        ..ColumnContent::Absorption.into()
    })
}

fn axis(heading: &str) -> Option<Meaning> {
    let (unit, name) = split_unit(heading, SpectralUnit::named).unzip();
    let words = words(&name.as_deref().unwrap_or(heading).to_lowercase());
    let has = |list| words.iter().any(|word| is_in(list, word));
    // In hertz, ω may or may not include 2π.
    let is_angular = has("omega ω angular") && unit.is_some_and(|unit| unit.name().ends_with("Hz"));
    let is_letter = is_in("a m", &heading.to_lowercase());
    if has_arithmetic(&words) || has(OTHERS) || is_angular || is_letter {
        return None;
    }
    let is_name = |word: &str| is_in(WAVELENGTH, word) || is_in(RECIPROCAL, word);
    let is_named = words.iter().find(|word| !is_in(FILLERS, word)).is_some_and(|w| is_name(w));
    // Many things are per centimetre, so that unit alone does not make a wavenumber.
    let is_by_unit =
        unit.is_some_and(|unit| words.is_empty() || unit != SpectralUnit::PER_CENTIMETRE);
    let is_wavelength = match unit {
        Some(unit) => unit.is_length(),
        None => has(WAVELENGTH) && !has("number"),
    };
    let lists = [FILLERS, INDEX, KAPPA, "number angular for"];
    let is_plain = |word: &String| {
        is_name(word) || lists.iter().any(|list| is_in(list, word)) || word.len() == 1
    };
    let content = if is_wavelength { ColumnContent::Wavelength } else { ColumnContent::Reciprocal };
    let is_sure = (is_named || words.is_empty()) && words.iter().all(is_plain);
    (is_named || is_by_unit).then(|| Meaning { is_sure, unit, ..content.into() })
}

fn value(words: &[String], may_be_permittivity: bool) -> Meaning {
    let mut words: Vec<String> =
        words.iter().flat_map(|word| parted(word)).map(str::to_owned).collect();
    // The K of "300 K" is no κ.
    for at in 1..words.len() {
        if words[at] == "k" && is_digits(&words[at - 1]) {
            words[at] = "kelvin".to_owned();
        }
    }
    let is_less_one = take_run(&mut words, &["- minus", "1 one"]);
    let is_from_one = take_run(&mut words, &["1", "-", "n"]);
    let is_tangent = take_run(&mut words, &["tan", "delta δ d"])
        | take_run(&mut words, &["loss", "tangent"])
        | take(&mut words, "tand tanδ tandelta");
    let is_kappa = take_run(&mut words, &["absorption", "index"]) | take(&mut words, KAPPA);
    let is_decrement = take(&mut words, "decrement");
    let is_delta = take(&mut words, "delta δ");
    let is_beta = take(&mut words, "beta β");
    // m is the index in Mie's theory, but also the contrast. R and I alone are anything.
    let is_m = words == ["m"];
    let is_bare_part = words.iter().any(|word| is_in("re real im imag imaginary", word));
    let is_index = take(&mut words, INDEX);
    let mut is_eps = take(&mut words, PERMITTIVITY);
    let mut is_imaginary = take_run(&mut words, &["double", "prime"]) | take(&mut words, IMAGINARY);
    let mut is_real = take(&mut words, REAL);
    let has_part = is_real || is_imaginary || words.iter().any(|word| is_in("1 2", word));
    is_eps |= has_part && !is_index && !is_kappa && take(&mut words, "e");
    if is_eps && !is_real && !is_imaginary {
        is_imaginary = take(&mut words, "2");
        is_real = take(&mut words, "1");
    }

    let names = [is_tangent, is_kappa, is_delta, is_beta, is_eps, is_from_one];
    let is_unclear = names.into_iter().filter(|&is_named| is_named).count() > 1
        || (is_index && (is_eps || is_beta || (is_delta && !is_decrement)))
        || (is_kappa && is_real)
        || has_arithmetic(&words);
    let is_part_of_index = is_index || (is_bare_part && !may_be_permittivity);
    let content = match () {
        _ if is_unclear => ColumnContent::Unknown,
        _ if is_tangent => ColumnContent::LossTangent,
        _ if is_delta || is_decrement || is_from_one => ColumnContent::Delta,
        _ if is_beta => ColumnContent::Beta,
        _ if is_eps && is_imaginary => ColumnContent::Eps2,
        _ if is_eps => ColumnContent::Eps1,
        _ if is_kappa || (is_part_of_index && is_imaginary) => ColumnContent::Kappa,
        _ if is_part_of_index => ColumnContent::N,
        _ => ColumnContent::Unknown,
    };
    let content = match (content, is_less_one) {
        (content, false) => content,
        (ColumnContent::N, true) => ColumnContent::NMinusOne,
        (ColumnContent::Eps1, true) => ColumnContent::Eps1MinusOne,
        (_, true) => ColumnContent::Unknown,
    };

    // In "n(λ)", the variable is no label.
    words.retain(|word| ![FILLERS, WAVELENGTH, "omega ω"].iter().any(|list| is_in(list, word)));
    // δ is also a phase in ellipsometry, and β many things: only together are they sure.
    let is_of_x_rays = (is_delta && !is_decrement && !is_tangent) || is_beta;
    words.extend(is_of_x_rays.then(|| "δβ".to_owned()));
    let is_sure = content.is_value() && !is_m && words.iter().all(|word| is_in(KINDS, word));
    Meaning { label: words.join(" "), is_sure, ..content.into() }
}

/// A word such as `nreal` or `imeps` is two.
fn parted(word: &str) -> Vec<&str> {
    let is_name = |half: &str| is_in("n m e", half) || is_in(PERMITTIVITY, half);
    let is_part = |half: &str| is_in(REAL, half) || is_in(IMAGINARY, half);
    let mut halves = word.char_indices().map(|(at, _)| word.split_at(at));
    let is_pair = |(first, second): &(&str, &str)| {
        (is_name(first) && is_part(second))
            || (first.len() > 1 && is_part(first) && is_name(second))
    };
    halves.find(is_pair).map_or(vec![word], |(first, second)| vec![first, second])
}

/// Removes the words that are in a list, and says whether there were any.
fn take(words: &mut Vec<String>, list: &str) -> bool {
    let count = words.len();
    words.retain(|word| !is_in(list, word));
    words.len() < count
}

/// Removes a run of words, one from each list, and says whether there was one.
fn take_run(words: &mut Vec<String>, lists: &[&str]) -> bool {
    let is_run = |run: &[String]| run.iter().zip(lists).all(|(word, list)| is_in(list, word));
    let start = words.windows(lists.len()).position(is_run);
    start.map(|start| words.drain(start..start + lists.len())).is_some()
}
