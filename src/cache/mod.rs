//! A content-addressed store, and the finding of what other versions have stored in it.
//!
//! An entry lies at `v1/FINGERPRINT/BUCKET/KE/KEY.entry`. It is written in `v1/partial` and
//! published by a rename, so a reader sees all of it or none.

pub mod bucket;
mod entry;
#[cfg(test)]
mod fingerprint;
mod key;
mod listing;
mod lock;
mod migration;
mod rounding;
mod scratch;
mod stale;
mod store;
#[cfg(test)]
mod tests;
mod upkeep;
mod usage;

pub use entry::{Array, Damage, Draft, Entry, Header};
pub use key::Key;
pub use listing::Listing;
pub use lock::Claim;
pub use stale::StaleEntries;
pub use store::{Cache, FINGERPRINT, WriteError};
