//! The file format of an entry, version 1. Every later release must go on reading it.
//!
//! Three lines of text come first: the format's name, a [`Header`] in JSON, and the BLAKE3 hash of
//! those two lines. The arrays that the header lists follow, little-endian, one after another.

use std::borrow::Cow;
use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Write};
use std::path::Path;
use std::time::{SystemTime, UNIX_EPOCH};

use bytemuck::Pod;
use num_complex::{Complex32, Complex64};
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::key::Key;

const FORMAT: &[u8] = b"fracscat cache entry, format 1\n";
/// The most bytes in a line of the header. It keeps a damaged file from being read whole as its header.
const LONGEST_LINE: u64 = 16 << 20;
const _: () = assert!(cfg!(target_endian = "little"), "arrays are written as they lie in memory");

/// What an array can hold.
pub trait ArrayItem: Pod {
    /// NumPy's name for the type.
    const TYPE: &'static str;
}

macro_rules! array_items {
    ($($type:ty: $name:literal),*) => {
        $(impl ArrayItem for $type { const TYPE: &'static str = $name; })*
    };
}
array_items!(u8: "|u1", u32: "<u4", f64: "<f8", Complex32: "<c8", Complex64: "<c16");

#[derive(Clone, Serialize, Deserialize)]
pub struct ArrayInfo {
    pub name: String,
    #[serde(rename = "type")]
    pub element: String,
    /// The last index varies fastest.
    pub shape: Vec<usize>,
    pub bytes: u64,
}

/// A named array, which borrows its data if it can.
pub struct Array<'a> {
    pub info: ArrayInfo,
    pub data: Cow<'a, [u8]>,
}

impl<'a> Array<'a> {
    pub fn new<T: ArrayItem>(name: &str, values: &'a [T]) -> Self {
        let data: &[u8] = bytemuck::cast_slice(values);
        let info = ArrayInfo {
            name: name.to_owned(),
            element: T::TYPE.to_owned(),
            shape: vec![values.len()],
            bytes: data.len() as u64,
        };
        Self { info, data: data.into() }
    }

    /// Groups the values into rows of the given shape.
    pub fn in_rows(mut self, row: &[usize]) -> Self {
        let count: usize = self.info.shape.iter().product();
        self.info.shape = vec![count / row.iter().product::<usize>().max(1)];
        self.info.shape.extend(row);
        self
    }

    pub fn into_owned(self) -> Array<'static> {
        Array { info: self.info, data: self.data.into_owned().into() }
    }
}

/// An entry that is yet to be written.
pub struct Draft<'a> {
    pub bucket: &'static str,
    pub key: Key,
    pub label: String,
    pub parameters: Value,
    pub facts: Value,
    pub arrays: Vec<Array<'a>>,
}

#[derive(Serialize, Deserialize)]
pub struct Header {
    pub bucket: String,
    pub key: String,
    pub fingerprint: String,
    /// The release that wrote the entry.
    pub version: String,
    /// Seconds since 1970.
    pub created: u64,
    /// For people. It is in no key.
    pub label: String,
    /// The inputs that the key is the hash of.
    pub parameters: Value,
    /// Results that are small enough to read without the arrays.
    pub facts: Value,
    pub arrays: Vec<ArrayInfo>,
    /// The BLAKE3 hash of all the arrays' bytes.
    pub checksum: String,
}

/// Why a file is not a sound entry.
#[derive(Debug, thiserror::Error)]
pub enum Damage {
    #[error("it cannot be read: {0}")]
    Unreadable(#[from] io::Error),
    #[error("its header is broken")]
    Header,
    #[error("it has {found} bytes of data where there should be {expected}")]
    Length { found: u64, expected: u64 },
    #[error("its checksum does not match")]
    Checksum,
    #[error("it holds another entry")]
    Misplaced,
}

impl Damage {
    /// Whether there is simply no such entry.
    pub fn is_absence(&self) -> bool {
        use io::ErrorKind::{NotADirectory, NotFound};
        matches!(self, Self::Unreadable(error) if matches!(error.kind(), NotFound | NotADirectory))
    }
}

impl Draft<'_> {
    pub(super) fn write(&self, fingerprint: &str, file: &mut impl Write) -> io::Result<()> {
        let mut hasher = blake3::Hasher::new();
        for array in &self.arrays {
            hasher.update(&array.data);
        }
        let header = Header {
            bucket: self.bucket.to_owned(),
            key: self.key.to_string(),
            fingerprint: fingerprint.to_owned(),
            version: env!("CARGO_PKG_VERSION").to_owned(),
            created: SystemTime::now().duration_since(UNIX_EPOCH).map_or(0, |age| age.as_secs()),
            label: self.label.clone(),
            parameters: self.parameters.clone(),
            facts: self.facts.clone(),
            arrays: self.arrays.iter().map(|array| array.info.clone()).collect(),
            checksum: hasher.finalize().to_string(),
        };
        let mut text = [FORMAT, &serde_json::to_vec(&header)?, b"\n"].concat();
        text.extend(checksum_line(&text));
        file.write_all(&text)?;
        self.arrays.iter().try_for_each(|array| file.write_all(&array.data))
    }
}

fn checksum_line(text: &[u8]) -> Vec<u8> {
    format!("{}\n", blake3::hash(text)).into_bytes()
}

/// An open entry whose header and length are sound.
pub(super) struct EntryReader {
    pub header: Header,
    pub file: BufReader<File>,
    pub data_bytes: u64,
    pub modified: Option<SystemTime>,
}

impl EntryReader {
    /// `fingerprint` is that of the version in whose folder it lies.
    pub fn open(path: &Path, fingerprint: &str) -> Result<Self, Damage> {
        let mut file = BufReader::new(File::open(path)?);
        let mut lines = [Vec::new(), Vec::new(), Vec::new()];
        for line in &mut lines {
            file.by_ref().take(LONGEST_LINE).read_until(b'\n', line)?;
        }
        if lines[0] != FORMAT || lines[2] != checksum_line(&lines[..2].concat()) {
            return Err(Damage::Header);
        }
        let header: Header = serde_json::from_slice(&lines[1]).map_err(|_| Damage::Header)?;
        if path.file_stem() != Some(header.key.as_ref()) || header.fingerprint != fingerprint {
            return Err(Damage::Misplaced);
        }
        let metadata = file.get_ref().metadata()?;
        let found = metadata.len().saturating_sub(lines.iter().map(|l| l.len() as u64).sum());
        let expected = header.arrays.iter().fold(0, |sum, array| array.bytes.saturating_add(sum));
        if found != expected {
            return Err(Damage::Length { found, expected });
        }
        Ok(Self { header, file, data_bytes: found, modified: metadata.modified().ok() })
    }

    /// Checks the data without keeping it.
    pub fn verify(mut self) -> Result<Header, Damage> {
        let hash = blake3::Hasher::new().update_reader(&mut self.file)?.finalize();
        self.expect_checksum(hash)?;
        Ok(self.header)
    }

    pub fn read(mut self) -> Result<Entry, Damage> {
        let mut data = vec![0; self.data_bytes as usize];
        self.file.read_exact(&mut data)?;
        self.expect_checksum(blake3::hash(&data))?;
        Ok(Entry { header: self.header, data })
    }

    fn expect_checksum(&self, hash: blake3::Hash) -> Result<(), Damage> {
        if *hash.to_hex() == *self.header.checksum { Ok(()) } else { Err(Damage::Checksum) }
    }
}

/// A whole entry, checked.
pub struct Entry {
    pub header: Header,
    data: Vec<u8>,
}

impl Entry {
    /// The values of the array with this name and type.
    pub fn array<T: ArrayItem>(&self, name: &str) -> Option<Vec<T>> {
        let mut rest = self.data.as_slice();
        for info in &self.header.arrays {
            let bytes = rest.split_off(..info.bytes as usize)?;
            if info.name == name && info.element == T::TYPE {
                let values = bytes.chunks_exact(size_of::<T>());
                return Some(values.map(bytemuck::pod_read_unaligned).collect());
            }
        }
        None
    }
}
