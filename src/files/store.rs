//! Reading the files of one experiment, and the record of what was read.

use std::any::Any;
use std::cell::RefCell;
use std::fmt;
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::copies;
use crate::syntax::limits::grouped;
use crate::syntax::{Diagnostic, Fault, Spanned};

/// Enough for 512³ voxels as text.
pub const MAX_SHAPE_BYTES: u64 = 2 << 30;

/// A file that was read.
#[derive(Clone, serde::Serialize)]
pub struct InputFile {
    /// As the experiment gives it.
    #[serde(skip)]
    pub path: String,
    /// Where its copy is, within the report.
    #[serde(rename = "path")]
    pub copy: String,
    pub bytes: usize,
    /// The hash of its content, as `b3sum` prints it.
    pub blake3: String,
    /// As it was read. The file itself may have changed by the time that a long run ends.
    #[serde(skip)]
    pub content: Arc<Vec<u8>>,
}

impl fmt::Debug for InputFile {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "{} ({})", self.path, self.blake3)
    }
}

#[derive(Default)]
pub struct Files {
    /// What paths are relative to.
    folder: PathBuf,
    /// The path and the content of each file, in the order of their reading.
    contents: RefCell<Vec<(String, Arc<Vec<u8>>)>>,
    /// The short name of each file that has one.
    names: RefCell<FxHashMap<String, String>>,
    parsed: RefCell<FxHashMap<[String; 2], Box<dyn Any>>>,
}

impl Files {
    pub fn in_folder(folder: &Path) -> Self {
        Self { folder: folder.to_owned(), ..Self::default() }
    }

    pub fn record(&self) -> Vec<InputFile> {
        let contents = self.contents.borrow();
        let named: Vec<_> =
            contents.iter().map(|(path, _)| (path.as_str(), self.name_of_copy(path))).collect();
        let input = |((path, content), copy): (&(String, Arc<Vec<u8>>), String)| InputFile {
            path: path.clone(),
            copy,
            bytes: content.len(),
            blake3: blake3::hash(content).to_string(),
            content: Arc::clone(content),
        };
        contents.iter().zip(copies::places(&named)).map(input).collect()
    }

    /// A short name that was given becomes the stem, so that the copy is given the same one.
    fn name_of_copy(&self, file: &str) -> String {
        let path = Path::new(file);
        match (self.names.borrow().get(file), path.extension()) {
            (Some(short), Some(ending)) => format!("{short}.{}", ending.display()),
            (Some(short), None) => short.clone(),
            (None, _) => path.file_name().unwrap_or_default().display().to_string(),
        }
    }

    /// A name for a file: its `stem`, with a number if another file has taken that.
    pub fn distinct_name(&self, stem: &str, file: &str) -> String {
        let mut names = self.names.borrow_mut();
        let numbered = (2..).map(|number: u64| format!("{stem}-{number}"));
        let mut candidates = [stem.to_owned()].into_iter().chain(numbered);
        let free = candidates.find(|name| names.values().all(|taken| taken != name));
        names.entry(file.to_owned()).or_insert(free.unwrap_or_default()).clone()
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
        let mut contents = self.contents.borrow_mut();
        if contents.iter().all(|(known, _)| *known != file.value) {
            contents.push((file.value.clone(), Arc::new(bytes)));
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
