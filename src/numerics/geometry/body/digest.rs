//! What stands for a long list of numbers in comparisons and in cache keys.

use serde::{Serialize, Serializer};

/// A BLAKE3 hash, which is the same on every machine.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Digest(blake3::Hash);

impl Digest {
    pub fn of_bytes(bytes: &[u8]) -> Self {
        Self(blake3::hash(bytes))
    }

    pub fn of_numbers(numbers: impl Iterator<Item = f64>) -> Self {
        let mut hasher = blake3::Hasher::new();
        numbers.for_each(|number| _ = hasher.update(&number.to_le_bytes()));
        Self(hasher.finalize())
    }

    pub fn of(coordinates: &[f64], indices: &[u32]) -> Self {
        let mut bytes = (coordinates.len() as u64).to_le_bytes().to_vec();
        bytes.extend(coordinates.iter().flat_map(|x| x.to_le_bytes()));
        bytes.extend(indices.iter().flat_map(|index| index.to_le_bytes()));
        Self::of_bytes(&bytes)
    }
}

impl Serialize for Digest {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(&self.0)
    }
}

/// Implements `PartialEq` and `Debug` by a few fields, so that neither reads the long lists.
macro_rules! known_by {
    ($shape:ident: $($field:ident),*) => {
        impl PartialEq for $shape {
            fn eq(&self, other: &Self) -> bool {
                $(self.$field == other.$field)&&*
            }
        }

        impl std::fmt::Debug for $shape {
            fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                let mut shown = formatter.debug_struct(stringify!($shape));
                shown$(.field(stringify!($field), &self.$field))*.finish_non_exhaustive()
            }
        }
    };
}

pub(super) use known_by;
