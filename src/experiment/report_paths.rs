//! An experiment as its report shows it. That names no folder of the user's: its paths lead to the
//! report's own copies of the files.

use std::path::Path;

use super::model::Experiment;
use super::paths::with_paths;
use crate::syntax::{self, Value};

impl Experiment {
    /// The name of its file, without the folder.
    pub fn file_name(&self) -> &str {
        last_part(&self.source.name)
    }

    fn path_in_report<'a>(&'a self, path: &'a str) -> &'a str {
        let read = self.files.iter().find(|file| file.path == path);
        read.map_or(last_part(path), |file| &file.copy)
    }

    /// A part of its tree, with the paths of the report.
    pub(super) fn tree_for_report(&self, tree: &Value) -> Value {
        with_paths(tree, &mut |path, _| self.path_in_report(path).into())
    }

    /// Its text with the paths of the report, and otherwise as it was written.
    pub fn text_for_report(&self) -> String {
        let written = &*self.source.text;
        if self.files.is_empty() {
            return written.to_owned();
        }
        // The places in the tree are those in the text only if a file gave it. A program may give
        // more than a file can hold, but no comment or layout that could be lost.
        let Ok(tree) = syntax::parse(written) else {
            return self.tree_for_report(&self.tree).to_line();
        };
        let (mut text, mut copied) = (String::new(), 0);
        with_paths(&tree, &mut |path, value| {
            if let Some(between) = written.get(copied..value.span.start) {
                text += between;
                text += &Value::of_text(self.path_in_report(path)).to_line();
                copied = value.span.end;
            }
            String::new()
        });
        text + &written[copied..]
    }

    /// A warning with the paths of the report. One about a file starts with its path and a colon.
    pub fn warning_for_report(&self, warning: &str) -> String {
        let files = self.files.iter().map(|file| (file.path.as_str(), file.copy.as_str()));
        let reworded = |(path, shown): (&str, &str)| {
            Some(format!("{shown}:{}", warning.strip_prefix(path)?.strip_prefix(':')?))
        };
        let mut all = files.chain([(self.source.name.as_str(), self.file_name())]);
        all.find_map(reworded).unwrap_or_else(|| warning.to_owned())
    }
}

fn last_part(path: &str) -> &str {
    Path::new(path).file_name().and_then(|name| name.to_str()).unwrap_or(path)
}
