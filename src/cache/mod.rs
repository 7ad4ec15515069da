//! A content-addressed store that knows nothing of scattering.
//!
//! An entry lies at `v1/FINGERPRINT/BUCKET/KE/KEY.entry`. It is written in `v1/partial` and
//! published by a rename, so a reader sees all of it or none.

mod entry;
mod key;
mod lock;
mod store;
mod upkeep;

pub use entry::{Array, Damage, Draft, Entry, Header};
pub use key::Key;
pub use lock::Claim;
pub use store::{Cache, WriteError};
pub use upkeep::Listing;

/// Of everything that can change a number; see `build.rs`.
pub const FINGERPRINT: &str = env!("FRACSCAT_FINGERPRINT");
