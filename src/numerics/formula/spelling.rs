//! Text as people type and paste it, and help with their slips.

/// White space, and the invisible characters that come with pasted text.
pub fn is_blank(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{feff}')
}

/// A minus sign, or a dash that a word processor made of one.
pub fn is_minus(c: char) -> bool {
    matches!(c, '-' | '−' | '\u{2010}'..='\u{2014}' | '－')
}

/// The start of a text, short enough to quote in a message.
pub fn abbreviated(text: &str) -> String {
    match text.char_indices().nth(60) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.to_owned(),
    }
}

/// The name that `written` is most likely a slip for.
pub fn nearest<'a>(written: &str, names: &[&'a str]) -> Option<&'a str> {
    let written = abbreviated(written).to_lowercase();
    let likeness = |name: &str| {
        let name = abbreviated(name).to_lowercase();
        let (shorter, longer) =
            if name.len() < written.len() { (&name, &written) } else { (&written, &name) };
        let part = if shorter.len() >= 3 && longer.contains(shorter.as_str()) { 0.6 } else { 0.0 };
        strsim::normalized_damerau_levenshtein(&written, &name).max(part)
    };
    let scored = names.iter().rev().map(|name| (likeness(name), *name));
    scored.filter(|(score, _)| *score >= 0.6).max_by(|a, b| a.0.total_cmp(&b.0)).map(|best| best.1)
}

/// Names are the same whatever their letter case, underscores, hyphens and spaces.
pub fn same_name(first: &str, second: &str) -> bool {
    letters(first).eq(letters(second))
}

fn letters(name: &str) -> impl Iterator<Item = char> {
    let separator = |c: char| c.is_whitespace() || matches!(c, '_' | '-');
    let plain = |c: char| if c == '²' { '2' } else { c.to_ascii_lowercase() };
    name.chars().filter(move |c| !separator(*c)).map(plain)
}
