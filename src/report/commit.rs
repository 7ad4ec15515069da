//! The commit of the program's source. `build.rs` runs this module; the crate only tests it.

use std::fs;
use std::path::Path;
use std::process::Command;

/// What the program is built from. An experiment is no part of it, since a report holds its own.
pub const SOURCE: [&str; 4] = ["src", "build.rs", "Cargo.toml", "Cargo.lock"];

/// The commit of the crate in `root`, followed by `-modified` if the source differs from it.
pub fn of(root: &Path) -> Option<String> {
    let (commit, is_modified) = of_repository(root).or_else(|| of_package(root))?;
    let is_hash = !commit.is_empty() && commit.bytes().all(|c| c.is_ascii_hexdigit());
    is_hash.then(|| commit + if is_modified { "-modified" } else { "" })
}

fn of_repository(root: &Path) -> Option<(String, bool)> {
    let git = |arguments: &[&str]| {
        let mut git = Command::new("git");
        // Left to search, Git would find any repository that the crate has been copied into. In a
        // hook of such a repository, these variables would lead there too.
        git.current_dir(root).args(["--no-optional-locks", "--git-dir=.git", "--work-tree=."]);
        git.env_remove("GIT_INDEX_FILE").env_remove("GIT_COMMON_DIR");
        let output = git.args(arguments).output().ok().filter(|output| output.status.success())?;
        Some(String::from_utf8_lossy(&output.stdout).trim().to_owned())
    };
    let status = ["status", "--porcelain", "--untracked-files=normal", "--"];
    Some((git(&["rev-parse", "HEAD"])?, !git(&[status, SOURCE].concat())?.is_empty()))
}

/// `cargo package` records the commit, and whether the tree differed from it.
fn of_package(root: &Path) -> Option<(String, bool)> {
    let record = fs::read_to_string(root.join(".cargo_vcs_info.json")).ok()?;
    let record: String = record.split_whitespace().collect();
    // A path in the repository means that the crate was only a part of it.
    let is_whole = record.contains(r#""path_in_vcs":"""#);
    let commit = record.split_once(r#""sha1":""#)?.1.split('"').next().filter(|_| is_whole)?;
    Some((commit.to_owned(), record.contains(r#""dirty":true"#)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_packaged_crate_knows_its_commit() {
        let root = tempfile::tempdir().unwrap();
        assert_eq!(of(root.path()), None);
        for (more, path, expected) in [
            ("", "", Some("c0ffee")),
            (r#", "dirty": true"#, "", Some("c0ffee-modified")),
            ("", "vendor/fracscat", None),
        ] {
            let record =
                format!(r#"{{"git": {{"sha1": "c0ffee"{more}}}, "path_in_vcs": "{path}"}}"#);
            fs::write(root.path().join(".cargo_vcs_info.json"), record).unwrap();
            assert_eq!(of(root.path()).as_deref(), expected);
        }
    }

    #[test]
    fn a_folder_inside_a_repository_does_not_take_its_commit() {
        assert_eq!(of(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src")), None);
    }
}
