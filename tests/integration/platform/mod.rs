//! Machines that differ from this one: in their libm, their file locks, their users and limits.

mod libm;
mod memory;
mod sharing;
mod ulimit;

use std::path::PathBuf;

use crate::common::Sandbox;

/// Builds `shims/NAME.rs`, which under `LD_PRELOAD` replaces some functions of the C library.
fn shim(sandbox: &Sandbox, name: &str) -> PathBuf {
    let source =
        format!("{}/tests/integration/platform/shims/{name}.rs", env!("CARGO_MANIFEST_DIR"));
    let library = sandbox.path(format!("{name}.so"));
    let mut compiler = sandbox.command("rustc");
    compiler.args(["--edition=2024", "--crate-type=cdylib", &source, "-o"]).arg(&library);
    crate::common::Run::from(compiler.output().unwrap()).exits(0);
    library
}
