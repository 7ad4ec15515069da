//! The commands and their options.

use std::path::PathBuf;
use std::sync::LazyLock;

use clap::builder::PossibleValuesParser;
use clap::{Parser, Subcommand, ValueHint};

use super::commands::cache::{ExportRequest, GcRules};
use super::commands::diff::DiffRequest;
use super::commands::solve::ProblemOptions;
use super::commands::submit::Submission;
use super::context::CommonOptions;
use crate::pipeline::bucket;
use crate::report::COMMIT;

static LONG_VERSION: LazyLock<String> = LazyLock::new(|| {
    let commit = if COMMIT.is_empty() { String::new() } else { format!(", commit {COMMIT}") };
    let (version, fingerprint) = (env!("CARGO_PKG_VERSION"), env!("FRACSCAT_FINGERPRINT"));
    format!("{version} (code fingerprint {fingerprint}{commit})")
});

/// Scattering of sound and light by fractals and other shapes, in a reproducible pipeline
#[derive(Parser)]
#[command(name = "fracscat", version, long_version = LONG_VERSION.as_str())]
#[command(after_help = "Examples:
  fracscat reproduce fig7
  fracscat solve --geometry koch --k 30 --m 1 --level 8
  fracscat run sweep.ron --threads 8

Exit codes:
  0  done, and every expectation met
  1  it ran, but an expectation was missed, a solve failed or two reports differ
  2  the input was refused, before any solve")]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
    #[command(flatten)]
    pub options: CommonOptions,
}

#[derive(Subcommand)]
pub enum Command {
    /// Run experiments and write their reports
    #[command(after_help = "Examples:
  fracscat run sweep.ron
  fracscat run sweep.ron --shard 2/8
  fracscat run sweep.ron --cached-only")]
    Run {
        #[arg(required = true, value_name = "FILE")]
        files: Vec<PathBuf>,
    },
    /// Make the paper's figures, or list them
    #[command(after_help = "Examples:
  fracscat reproduce
  fracscat reproduce fig7
  fracscat reproduce all

A file of the same name in ./experiments is used in place of the built-in one.")]
    Reproduce {
        /// Figures, such as fig7, or `all`
        #[arg(value_name = "FIGURE")]
        names: Vec<String>,
    },
    /// Run experiments, and print each expectation as met or missed
    #[command(after_help = "Examples:
  fracscat check
  fracscat check sweep.ron --json")]
    Check {
        /// With none, the built-in regressions of the convergence rates
        #[arg(value_name = "FILE")]
        files: Vec<PathBuf>,
    },
    /// List the solves of experiments, with their sizes and whether they are cached
    #[command(after_help = "Examples:
  fracscat plan sweep.ron
  fracscat plan fig7 --max-memory 1GB")]
    Plan {
        #[arg(required = true, value_name = "FILE")]
        files: Vec<PathBuf>,
    },
    /// Solve one problem without a file, and draw its field
    #[command(after_help = "Examples:
  fracscat solve --geometry koch --k 30 --m 1 --level 8
  fracscat solve --geometry gosper --size-parameter 10 --index 1.31+0.01i --accuracy 1e-6
  fracscat solve --geometry cube --waves electromagnetic --k 8 --index 1.311 --relative-accuracy 1e-3

Give one of --k, --wavelength, --size-parameter and --frequency, and one of --m, --index and
--relative-speed. With no --level, --h or --accuracy, the --relative-accuracy is 1e-2. Each takes
what the field of the same name takes in an experiment file.")]
    Solve(Box<ProblemOptions>),
    /// Show what is derived from a geometry, and draw it
    #[command(after_help = "Examples:
  fracscat inspect twindragon
  fracscat inspect my-tile.ron --json")]
    Inspect {
        /// A built-in tile's name, a geometry written out, or a file that holds one
        #[arg(value_hint = ValueHint::FilePath)]
        geometry: String,
    },
    /// Compare the values and rates of two reports
    #[command(after_help = "Examples:
  fracscat diff theirs/fig7 reports/fig7
  fracscat diff theirs/fig7 reports/fig7 --tolerance 1e-9

It exits with 0 if the reports agree, and with 1 if they do not.")]
    Diff(DiffRequest),
    /// List, verify, prune or export the cache's entries
    #[command(subcommand)]
    #[command(after_help = "Examples:
  fracscat cache list --kind solutions
  fracscat cache gc --older-than 30days --dry-run")]
    Cache(CacheCommand),
    /// Run the solves as a Slurm job array, and the report as a dependent job
    #[command(after_help = "Examples:
  fracscat submit sweep.ron --dry-run
  fracscat submit sweep.ron --shards 32 --threads 16 -- --time=12:00:00 --mem=64G")]
    Submit(Submission),
    /// Print a script that completes commands in a shell
    #[command(after_help = "Example:
  fracscat completions bash > ~/.local/share/bash-completion/completions/fracscat")]
    Completions { shell: clap_complete::Shell },
}

#[derive(Subcommand)]
pub enum CacheCommand {
    /// List the entries, of every version of the code
    #[command(after_help = "Example:\n  fracscat cache list --kind solutions")]
    List {
        /// List only one kind of entry
        #[arg(long, value_parser = PossibleValuesParser::new(bucket::ALL))]
        kind: Option<String>,
    },
    /// Check every entry against its checksums
    #[command(after_help = "Example:\n  fracscat cache verify --remove")]
    Verify {
        /// Remove the entries that are damaged
        #[arg(long)]
        remove: bool,
    },
    /// Remove entries, but never those that a run is using
    #[command(after_help = "Examples:
  fracscat cache gc --older-than 30days --dry-run
  fracscat cache gc --max-size 20GB
  fracscat cache gc --keep sweep.ron fig7")]
    Gc(GcRules),
    /// Write a solution with its mesh for NumPy, as CSV or as VTK
    #[command(after_help = "Examples:
  fracscat cache export 3fa9c1 solution.npz
  fracscat cache export 3fa9c1 --format vtk")]
    Export(ExportRequest),
}

#[cfg(test)]
mod tests {
    use clap::CommandFactory;

    use super::*;

    #[test]
    fn the_options_are_consistent() {
        Arguments::command().debug_assert();
    }
}
