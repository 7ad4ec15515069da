//! A heading taken apart into its unit and its words.

/// Marks that only stand between words.
const PUNCTUATION: &str = "_()[]{}<>$\\,.:;#°@";

/// Runs of letters, runs of digits and single signs, in small letters and with plain primes.
pub fn words(text: &str) -> Vec<String> {
    let text = text.replace(['′', '’', '´', '`'], "'").replace(['″', '”', '"'], "''");
    let text = text.replace(['−', '–'], "-").replace('₁', "1").replace('₂', "2");
    let mut words: Vec<String> = Vec::new();
    let mut previous = ' ';
    for character in text.chars() {
        let is_both = |test: fn(char) -> bool| test(previous) && test(character);
        let continues = (is_both(char::is_alphabetic) && !starts_capital(previous, character))
            || is_both(|c| c.is_ascii_digit())
            || is_both(|c| c == '\'');
        match words.last_mut() {
            Some(last) if continues => last.extend(character.to_lowercase()),
            _ if character.is_whitespace() || PUNCTUATION.contains(character) => {}
            _ => words.push(character.to_lowercase().collect()),
        }
        previous = character;
    }
    words
}

/// As the R in `epsReal` does.
fn starts_capital(previous: char, character: char) -> bool {
    previous.is_lowercase() && character.is_uppercase()
}

/// The unit of a heading, and the heading without it. A unit is in brackets, as in
/// `wavelength (nm, vacuum)`, or else is the end, as in `lambda_nm` and `E/eV`.
pub fn split_unit<U>(heading: &str, named: impl Fn(&str) -> Option<U>) -> Option<(U, String)> {
    let in_brackets =
        heading.split(['(', '[']).skip(1).filter_map(|rest| rest.split([')', ']']).next());
    for part in in_brackets.flat_map(|inside| inside.split([',', ';'])) {
        if let Some(unit) = named(part.trim().trim_start_matches("in ")) {
            let start = heading.rfind(part)?;
            return Some((unit, [&heading[..start], &heading[start + part.len()..]].concat()));
        }
    }
    let previous = std::iter::once(' ').chain(heading.chars());
    heading.char_indices().zip(previous).find_map(|((at, character), previous)| {
        let starts_word = " _,/-".contains(previous) || starts_capital(previous, character);
        let unit = (starts_word || character == '/').then(|| named(&heading[at..]))??;
        Some((unit, heading[..at].trim_end_matches([' ', '/']).to_owned()))
    })
}
