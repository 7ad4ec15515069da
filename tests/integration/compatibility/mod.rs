//! The two promises to users of the first release: their caches open, and their programs run.

mod cache;
mod program;
