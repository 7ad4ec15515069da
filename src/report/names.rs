//! Names for files, made from names that users wrote.

use std::path::Path;

use rustc_hash::FxHashSet;

/// In bytes. Most file systems allow 255, and a stem gets a prefix and an ending.
const LONGEST_STEM: usize = 120;

/// The experiment's name as it stands, unless it would lead out of the folder of reports.
pub fn directory_name(name: &str) -> String {
    let is_plain = Path::new(name).file_name() == Some(name.as_ref());
    if is_plain { name.to_owned() } else { stem(name) }
}

/// A file stem for each name: short, harmless, and distinct even where letter case is ignored.
pub fn stems(names: &mut dyn Iterator<Item = &str>) -> Vec<String> {
    let mut taken = FxHashSet::default();
    let distinct = |name: &str| {
        let stem = stem(name);
        let numbered = (2..).map(|n: u64| format!("{stem}-{n}"));
        let mut candidates = [stem.clone()].into_iter().chain(numbered);
        candidates.find(|candidate| taken.insert(candidate.to_lowercase())).unwrap_or_default()
    };
    names.map(distinct).collect()
}

fn stem(name: &str) -> String {
    let words = name.split(|c: char| !(c.is_alphanumeric() || matches!(c, '_' | '.')));
    let words: Vec<_> = words.map(|w| w.trim_matches('.')).filter(|w| !w.is_empty()).collect();
    let joined = words.join("-");
    if joined.is_empty() {
        "unnamed".to_owned()
    } else {
        joined[..joined.floor_char_boundary(LONGEST_STEM)].to_owned()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_are_never_paths() {
        let names = ["fig7", "../../etc/passwd", "a b", "A/B", "..", "k=7.5"];
        let expected = ["fig7", "etc-passwd", "a-b", "A-B-2", "unnamed", "k-7.5"];
        assert_eq!(stems(&mut names.into_iter()), expected);
        assert_eq!(directory_name("my run (2)"), "my run (2)");
        assert_eq!(directory_name(".."), "unnamed");
    }
}
