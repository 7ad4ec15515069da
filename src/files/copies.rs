//! Where a report keeps its copies of the files that the experiment read.
//!
//! A copy keeps its file's name, since tables and legends show that. It lies in `inputs`, and its
//! namesakes in `inputs-2`, `inputs-3` and so on. So no folder of the user's is named in a report.

use std::path::Path;

use rustc_hash::FxHashSet;

const FOLDER: &str = "inputs";

/// The place of each copy within the report, given the file's path and the copy's name. Places are
/// distinct even where letter case is ignored.
pub fn places(files: &[(&str, String)]) -> Vec<String> {
    let mut taken = FxHashSet::default();
    let mut take = |place: &String| taken.insert(place.to_lowercase());
    // A file that is itself a report's copy stays where it is, so that a second run moves nothing.
    let present = |(path, name): &(&str, String)| {
        let folder = Path::new(path).parent()?.file_name()?.to_str()?;
        is_folder_of_copies(folder).then(|| format!("{folder}/{name}")).filter(&mut take)
    };
    let present: Vec<_> = files.iter().map(present).collect();
    let place = |(present, (_, name)): (Option<String>, &(&str, String))| {
        let numbered = (2..).map(|number: u64| format!("{FOLDER}-{number}/{name}"));
        let mut free = [format!("{FOLDER}/{name}")].into_iter().chain(numbered);
        present.or_else(|| free.find(&mut take)).unwrap_or_default()
    };
    present.into_iter().zip(files).map(place).collect()
}

pub fn is_folder_of_copies(name: &str) -> bool {
    let is_number = |text: &str| !text.is_empty() && text.bytes().all(|c| c.is_ascii_digit());
    let rest = name.strip_prefix(FOLDER);
    rest.is_some_and(|rest| rest.is_empty() || rest.strip_prefix('-').is_some_and(is_number))
}
