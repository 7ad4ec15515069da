//! NumPy's `.npy`: an array of numbers of one type.
//!
//! Of the crates for it, one overflows on a shape that is too large, and one must be told the type.

use std::borrow::Cow;

use num_complex::Complex64;

use crate::numerics::formula::abbreviated;

pub const MAGIC: &[u8] = b"\x93NUMPY";

pub struct Array<'a> {
    pub shape: Vec<usize>,
    is_fortran: bool,
    /// The bytes in a real number. A complex number takes twice as many.
    item_size: usize,
    pub is_complex: bool,
    is_big_endian: bool,
    /// From an item's bits to its value.
    convert: fn(u64) -> f64,
    data: Cow<'a, [u8]>,
}

impl<'a> Array<'a> {
    pub fn read(bytes: &'a [u8]) -> Result<Self, String> {
        const CUT: &str = "the file is cut short: it ends within its header";
        let rest = bytes.strip_prefix(MAGIC).ok_or("it is not an array saved by `numpy.save`")?;
        let (length, rest) = match rest {
            [1, _, a, b, rest @ ..] => (u32::from_le_bytes([*a, *b, 0, 0]), rest),
            [_, _, a, b, c, d, rest @ ..] => (u32::from_le_bytes([*a, *b, *c, *d]), rest),
            _ => return Err(CUT.to_owned()),
        };
        let (header, data) = rest.split_at_checked(length as usize).ok_or(CUT)?;
        let header = String::from_utf8_lossy(header).replace('"', "'").replace(' ', "");
        let damaged = |key: &str| format!("its header has no `{key}` that can be read");
        let entry = |key: &str, end: &[char]| {
            let value = header.split_once(&format!("'{key}':")).map(|(_, value)| value);
            let value =
                value.and_then(|value| value.trim_start_matches(['(', '\'']).split(end).next());
            value.ok_or_else(|| damaged(key))
        };

        let sides = entry("shape", &[')'])?.split_terminator(',');
        let shape: Result<Vec<usize>, _> =
            sides.map(|side| side.trim_end_matches('L').parse()).collect();
        let shape = shape.map_err(|_| damaged("shape"))?;
        let order = entry("fortran_order", &[',', '}'])?.to_lowercase();
        let is_fortran = order.parse().map_err(|_| damaged("fortran_order"))?;
        let kind = entry("descr", &['\''])?;
        let (item_size, convert): (_, fn(u64) -> f64) = match kind
            .trim_start_matches(['<', '>', '|', '='])
        {
            "b1" | "u1" => (1, |bits| bits as f64),
            "u2" => (2, |bits| bits as f64),
            "u4" => (4, |bits| bits as f64),
            "u8" => (8, |bits| bits as f64),
            "i1" => (1, |bits| f64::from(bits as i8)),
            "i2" => (2, |bits| f64::from(bits as i16)),
            "i4" => (4, |bits| f64::from(bits as i32)),
            "i8" => (8, |bits| bits as i64 as f64),
            "f4" | "c8" => (4, |bits| f32::from_bits(bits as u32).into()),
            "f8" | "c16" => (8, f64::from_bits),
            _ => {
                return Err(format!(
                    "its items have the type `{}`; save booleans, integers, `float32`, `float64` or complex numbers",
                    abbreviated(kind)
                ));
            }
        };
        let is_big_endian = kind.starts_with('>');
        let is_complex = kind.contains('c');
        Ok(Self {
            shape,
            is_fortran,
            item_size,
            is_complex,
            is_big_endian,
            convert,
            data: data.into(),
        })
    }

    /// The number of values, if the file holds them all.
    fn count(&self) -> Result<usize, String> {
        let held = self.data.len() / self.item_size / (1 + usize::from(self.is_complex));
        let count = self.shape.iter().fold(1usize, |count, &side| count.saturating_mul(side));
        if held < count {
            let shape = &self.shape;
            return Err(format!(
                "the file is cut short: its shape is {shape:?}, but it has {held} values"
            ));
        }
        Ok(count)
    }

    /// Checks that no value is missing, and copies the array so that it outlives the file's bytes.
    pub fn into_whole(self) -> Result<Array<'static>, String> {
        self.count()?;
        let Self { shape, is_fortran, item_size, is_complex, is_big_endian, convert, data } = self;
        let data = data.into_owned().into();
        Ok(Array { shape, is_fortran, item_size, is_complex, is_big_endian, convert, data })
    }

    /// All the values, with the last index running fastest.
    pub fn real_values(&self) -> Result<impl Iterator<Item = f64>, String> {
        if self.is_complex {
            return Err("its values are complex, and must be real".to_owned());
        }
        Ok((0..self.count()?).map(|position| self.value(position).re))
    }

    /// The value at a position, counted with the last index running fastest.
    pub fn value(&self, mut position: usize) -> Complex64 {
        if self.is_fortran {
            let reverse = |(rest, stored), side: &usize| (rest / side, stored * side + rest % side);
            position = self.shape.iter().rev().fold((position, 0), reverse).1;
        }
        let real = |at: usize| {
            let item = self.data[at * self.item_size..][..self.item_size].iter();
            let append = |bits: u64, byte: &u8| bits << 8 | u64::from(*byte);
            (self.convert)(if self.is_big_endian {
                item.fold(0, append)
            } else {
                item.rfold(0, append)
            })
        };
        match self.is_complex {
            true => Complex64::new(real(2 * position), real(2 * position + 1)),
            false => real(position).into(),
        }
    }

    /// The rows of an array with `N` columns and at most `limit` rows.
    pub fn rows<const N: usize>(&self, limit: usize) -> Result<Vec<[f64; N]>, String> {
        match self.shape[..] {
            [rows, _] if rows > limit => {
                Err(format!("it has {rows} rows, over the limit of {limit}"))
            }
            [_, columns] if columns == N => {
                Ok(self.real_values()?.collect::<Vec<_>>().as_chunks().0.into())
            }
            _ => Err(format!("its shape is {:?}, and must be [n, {N}]", self.shape)),
        }
    }
}
