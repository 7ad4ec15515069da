//! Reading the files of one experiment, and the record of what was read.

use std::any::Any;
use std::cell::RefCell;
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::syntax::limits::grouped;
use crate::syntax::{Diagnostic, Fault, Spanned};

/// Enough for 512³ voxels as text.
pub const MAX_SHAPE_BYTES: u64 = 2 << 30;

/// A file that was read.
#[derive(Clone, Debug, PartialEq, serde::Serialize)]
pub struct InputFile {
    /// As the experiment gives it.
    pub path: String,
    pub bytes: usize,
    /// The hash of its content, as `b3sum` prints it.
    pub blake3: String,
}

#[derive(Default)]
pub struct Files {
    /// What paths are relative to.
    folder: PathBuf,
    record: RefCell<Vec<InputFile>>,
    /// The file that each short name stands for.
    names: RefCell<FxHashMap<String, String>>,
    parsed: RefCell<FxHashMap<[String; 2], Box<dyn Any>>>,
}

impl Files {
    pub fn in_folder(folder: &Path) -> Self {
        Self { folder: folder.to_owned(), ..Self::default() }
    }

    pub fn record(&self) -> Vec<InputFile> {
        self.record.borrow().clone()
    }

    /// A name for a file: `short` if no other has taken that, and else its path.
    pub fn distinct_name(&self, short: &str, file: &str) -> String {
        let mut names = self.names.borrow_mut();
        let owner = names.entry(short.to_owned()).or_insert_with(|| file.to_owned());
        if owner == file { short } else { file }.to_owned()
    }

    /// What `parse` makes of a file of at most `limit` bytes.
    pub fn read<T>(
        &self,
        file: &Spanned<String>,
        limit: u64,
        parse: &dyn Fn(&[u8]) -> Result<T, String>,
    ) -> Result<T, Diagnostic> {
        let path = self.folder.join(&file.value);
        let refuse = |cause: String| file.error(format!("{}: {cause}", path.display()));
        let bytes = load(&path, limit).map_err(|error| {
            refuse(format!("cannot read the file: {error}"))
                .because(Fault::Unreadable(error.into()))
        })?;
        let parsed = parse(&bytes).map_err(refuse)?;
        let blake3 = blake3::hash(&bytes).to_string();
        let input = InputFile { path: file.value.clone(), bytes: bytes.len(), blake3 };
        if !self.record.borrow().contains(&input) {
            self.record.borrow_mut().push(input);
        }
        Ok(parsed)
    }

    /// Makes something of a file in one `way` only once, however often a sweep asks for it.
    pub fn once<T: 'static>(
        &self,
        file: &str,
        way: &str,
        make: &dyn Fn() -> Result<T, Diagnostic>,
    ) -> Result<Arc<T>, Diagnostic> {
        let key = [file, way].map(str::to_owned);
        if let Some(known) = self.parsed.borrow().get(&key).and_then(|any| any.downcast_ref()) {
            return Ok(Arc::clone(known));
        }
        let made = Arc::new(make()?);
        self.parsed.borrow_mut().insert(key, Box::new(Arc::clone(&made)));
        Ok(made)
    }
}

fn load(path: &Path, limit: u64) -> io::Result<Vec<u8>> {
    let metadata = path.metadata()?;
    // Opening a pipe would wait for ever.
    if !metadata.is_file() {
        return Err(io::Error::other("it is not an ordinary file"));
    }
    if metadata.len() > limit {
        let limit = grouped((limit >> 20) as f64);
        return Err(io::Error::other(format!("it is over the limit of {limit} MB")));
    }
    let mut bytes = Vec::with_capacity(metadata.len() as usize);
    File::open(path)?.take(limit).read_to_end(&mut bytes)?;
    Ok(bytes)
}
