//! A content-addressed store that knows nothing of scattering.
//!
//! An entry lies at `v1/FINGERPRINT/BUCKET/KE/KEY.entry`. It is written in `v1/partial` and
//! published by a rename, so a reader sees all of it or none.

mod entry;
#[cfg(test)]
mod fingerprint;
mod key;
mod listing;
mod lock;
mod rounding;
mod scratch;
mod store;
#[cfg(test)]
mod tests;
mod upkeep;
mod usage;

pub use entry::{Array, Damage, Draft, Entry, Header};
pub use key::Key;
pub use listing::Listing;
pub use lock::Claim;
pub use rounding::{Rounded, RoundedIndex};
pub use store::{Cache, FINGERPRINT, WriteError};
