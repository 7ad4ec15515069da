//! The experiment format, its checks, and the expansion of sweeps.

pub mod figure;
