//! The numbers of a section of a Gmsh file, which follow each other alike in text and in binary.

use crate::files::text::on_line;
use crate::numerics::formula::abbreviated;

pub struct NumberReader<'a> {
    file: &'a [u8],
    position: usize,
    /// In a binary file, the bytes in a count or a tag. `None` for text.
    pub binary: Option<usize>,
    pub is_big_endian: bool,
}

impl<'a> NumberReader<'a> {
    pub fn new(file: &'a [u8]) -> Self {
        Self { file, position: 0, binary: None, is_big_endian: false }
    }

    /// Goes to the line after the next that is just this heading.
    pub fn find(&mut self, heading: &str) -> Result<(), String> {
        for line in self.file[self.position..].split_inclusive(|&byte| byte == b'\n') {
            self.position += line.len();
            if line.trim_ascii() == heading.as_bytes() {
                return Ok(());
            }
        }
        Err(format!("the file is cut short, or holds no mesh: it lacks `{heading}`"))
    }

    pub fn finish_line(&mut self) {
        let rest = &self.file[self.position..];
        self.position +=
            rest.iter().position(|&byte| byte == b'\n').map_or(rest.len(), |at| at + 1);
    }

    /// A cause, with the place that has been reached.
    pub fn fault(&self, cause: &str) -> String {
        let lines = || self.file[..self.position].split(|&byte| byte == b'\n').count();
        match self.binary {
            Some(_) => format!("at byte {}, {cause}", self.position),
            None => on_line(lines(), cause),
        }
    }

    /// The next word, which is text in any file.
    pub fn word(&mut self) -> Result<&'a str, String> {
        let rest = self.file[self.position..].trim_ascii_start();
        let word = rest.split(u8::is_ascii_whitespace).next().filter(|word| !word.is_empty());
        let word = word.ok_or("the file is cut short")?;
        self.position = self.file.len() - rest.len() + word.len();
        Ok(str::from_utf8(word).unwrap_or("\u{fffd}"))
    }

    pub fn parsed<T: std::str::FromStr>(&mut self, wanted: &str) -> Result<T, String> {
        let word = self.word()?;
        word.parse().map_err(|_| self.fault(&format!("`{}` is not {wanted}", abbreviated(word))))
    }

    fn bits(&mut self, length: usize) -> Result<u64, String> {
        let bytes = self.file[self.position..].get(..length).ok_or("the file is cut short")?.iter();
        self.position += length;
        let append = |bits: u64, byte: &u8| bits << 8 | u64::from(*byte);
        Ok(if self.is_big_endian { bytes.fold(0, append) } else { bytes.rfold(0, append) })
    }

    /// What the manual calls an `int`.
    pub fn int(&mut self) -> Result<i32, String> {
        match self.binary {
            Some(_) => Ok(self.bits(4)? as i32),
            None => self.parsed("a whole number"),
        }
    }

    /// A count or a tag.
    pub fn size(&mut self) -> Result<usize, String> {
        match self.binary {
            Some(size) => Ok(self.bits(size)? as usize),
            None => self.parsed("a count or a tag"),
        }
    }

    pub fn real(&mut self) -> Result<f64, String> {
        match self.binary {
            Some(_) => self.bits(8).map(f64::from_bits),
            None => self.parsed("a number"),
        }
    }
}
