//! Single words: numbers and names, in every spelling that RON has.

/// `1.5e3`, `0x10`, `3u8`, `1_000` and the like.
pub fn number(text: &str) -> Option<f64> {
    // A `ron::Value` would hold a plain decimal as an `f32` if it could.
    ron::from_str(text).ok().or_else(|| match ron::from_str(text) {
        Ok(ron::Value::Number(number)) => Some(number.into_f64()),
        _ => None,
    })
}

pub fn is_identifier(text: &str) -> bool {
    text.starts_with(|c: char| c.is_alphabetic() || c == '_')
        && text.chars().all(|c| c.is_alphanumeric() || c == '_' || c == '-')
}

/// The quotes that end a string opened by `c`. Word processors curl them, and not always in pairs.
pub fn closing_quotes(c: char) -> Option<&'static str> {
    match c {
        '"' => Some("\""),
        '“' | '”' | '„' => Some("”“\""),
        '\'' | '‘' | '’' => Some("'’‘"),
        '«' => Some("»"),
        _ => None,
    }
}
