//! `cache export`.

use std::cmp::Reverse;
use std::path::{Path, PathBuf};

use clap::Args;
use serde_json::{Value, json};

use crate::cache::{Cache, Listing};
use crate::cli::answer::{Answer, Status, Stop};
use crate::cli::context::Context;
use crate::pipeline::{EXPORT_FORMATS, Export, WriteExport, bucket, write_whole};

#[derive(Args)]
pub struct ExportRequest {
    /// The solution's key, or its start, as `cache list` shows it
    pub key: String,
    /// Files ending in .npz, .csv or .vtk [default: all three, in the folder of --out]
    #[arg(value_name = "FILE")]
    pub files: Vec<PathBuf>,
    /// Write only this format
    #[arg(long, value_parser = EXPORT_FORMATS.map(|format| format.0))]
    pub format: Option<String>,
    /// The version of the code, if several made the solution [default: this one, or the latest]
    #[arg(long)]
    pub fingerprint: Option<String>,
}

pub fn export(request: &ExportRequest, context: &Context) -> Result<Answer, Stop> {
    let listing = find(request, &context.cache())?;
    let files = files(request, &context.options.out.join(format!("{:.12}", listing.key)))?;
    let unusable = |why: String| Stop::failed(format!("{}: {why}", listing.path.display()));
    let entry = listing.read().map_err(|damage| unusable(format!("damaged: {damage}")))?;
    let export = Export::read(&entry).ok_or_else(|| unusable("it holds no solution".to_owned()))?;
    let mut text = format!("{}\n", entry.header.label);
    for (path, write) in &files {
        write_whole(path, &|out| write(&export, out))
            .map_err(|error| Stop::failed(format!("cannot write {}: {error}", path.display())))?;
        text += &format!("  {}\n", path.display());
    }
    let files: Value = files.iter().map(|(path, _)| path.to_string_lossy()).collect();
    let json = json!({ "key": listing.key, "fingerprint": listing.fingerprint, "files": files });
    Ok(Answer::new(text, json, Status::Done))
}

fn find(request: &ExportRequest, cache: &Cache) -> Result<Listing, Stop> {
    let start = request.key.to_lowercase();
    let version = request.fingerprint.as_deref();
    let mut found = cache.list(Some(bucket::SOLUTIONS));
    found.retain(|listing| {
        listing.key.to_string().starts_with(&start)
            && listing.fingerprint.starts_with(version.unwrap_or_default())
    });
    if found.iter().any(|listing| listing.key != found[0].key) {
        let message = format!("several solutions' keys start with `{start}`; give more of the key");
        return Err(Stop::refused(message));
    }
    let preference = |l: &Listing| (cache.is_stale(&l.fingerprint), Reverse(l.last_used));
    found.into_iter().min_by_key(preference).ok_or_else(|| {
        Stop::refused(format!(
            "no solution in {} has a key that starts with `{start}`; \
             `fracscat cache list --kind solutions` shows the keys",
            cache.root().display()
        ))
    })
}

fn files(request: &ExportRequest, stem: &Path) -> Result<Vec<(PathBuf, WriteExport)>, Stop> {
    let asked = request.format.as_deref();
    if request.files.is_empty() {
        let formats = EXPORT_FORMATS.iter().filter(|it| asked.is_none_or(|asked| asked == it.0));
        return Ok(formats.map(|&(name, write)| (stem.with_extension(name), write)).collect());
    }
    let with_format = |path: &PathBuf| {
        let name = asked.or(path.extension().and_then(|extension| extension.to_str()));
        let is_named = |known: &&(&str, _)| name.is_some_and(|n| n.eq_ignore_ascii_case(known.0));
        EXPORT_FORMATS.iter().find(is_named).map(|known| (path.clone(), known.1)).ok_or_else(|| {
            let path = path.display();
            Stop::refused(format!("{path} must end in .npz, .csv or .vtk, or `--format` must say"))
        })
    };
    request.files.iter().map(with_format).collect()
}
