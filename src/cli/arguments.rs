//! The commands and their options.

use std::ffi::OsString;
use std::path::PathBuf;
use std::time::Duration;

use clap::builder::PossibleValuesParser;
use clap::{Args, Parser, Subcommand, ValueHint, value_parser};

use super::solve::ProblemOptions;
use crate::pipeline::{Shard, bucket};

const LONG_VERSION: &str =
    concat!(env!("CARGO_PKG_VERSION"), " (code fingerprint ", env!("FRACSCAT_FINGERPRINT"), ")");

/// Acoustic scattering by fractal inhomogeneities, in a reproducible pipeline
#[derive(Parser)]
#[command(name = "fracscat", version, long_version = LONG_VERSION)]
#[command(after_help = "Examples:
  fracscat reproduce fig7
  fracscat solve --geometry koch --k 30 --m 1 --level 8
  fracscat run sweep.ron --threads 8

Exit codes:
  0  done, and every expectation met
  1  it ran, but an expectation was missed or a solve failed
  2  the input was refused, before any solve")]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
    #[command(flatten)]
    pub options: Options,
}

#[derive(Args)]
#[command(next_help_heading = "Common options")]
pub struct Options {
    /// The folder of the cache
    #[arg(long, global = true, value_name = "DIR", value_hint = ValueHint::DirPath)]
    #[arg(env = "FRACSCAT_CACHE", default_value = "cache")]
    pub cache: PathBuf,
    /// The folder for reports
    #[arg(long, global = true, value_name = "DIR", value_hint = ValueHint::DirPath)]
    #[arg(default_value = "reports")]
    pub out: PathBuf,
    /// How many threads to use [default: every core that is available]
    #[arg(long, global = true, value_name = "N", value_parser = value_parser!(u16).range(1..=4096))]
    pub threads: Option<u16>,
    /// The memory limit, such as 8GB [default: what is available]
    #[arg(long, global = true, value_name = "SIZE", value_parser = bytes)]
    pub max_memory: Option<f64>,
    /// Solve nothing; report what the cache holds
    #[arg(long, global = true)]
    pub cached_only: bool,
    /// Use results that another version of the code cached, and say so
    #[arg(long, global = true)]
    pub accept_stale: bool,
    /// Do share I of N of the solves, counting from 1, and write no report
    #[arg(long, global = true, value_name = "I/N", conflicts_with = "cached_only")]
    pub shard: Option<Shard>,
    /// For the report job of `submit`, so that it can name a shard that failed
    #[arg(long, global = true, hide = true, requires = "cached_only")]
    pub filled_by_shards: Option<usize>,
    /// Print one JSON object
    #[arg(long, global = true)]
    pub json: bool,
    /// Print no progress or advice
    #[arg(long, short, global = true)]
    pub quiet: bool,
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
  fracscat solve --geometry gosper --size-parameter 10 --index 1.31+0.01i --accuracy 1e-6")]
    Solve(Box<ProblemOptions>),
    /// Show what is derived from a geometry's maps, and draw it
    #[command(after_help = "Examples:
  fracscat inspect twindragon
  fracscat inspect my-tile.ron --json")]
    Inspect {
        /// A built-in tile's name, or a file that holds a geometry
        #[arg(value_hint = ValueHint::FilePath)]
        geometry: String,
    },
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

#[derive(Args)]
pub struct GcRules {
    /// Remove entries not used for this long, such as 30days or 12h
    #[arg(long, value_name = "AGE", value_parser = humantime::parse_duration)]
    pub older_than: Option<Duration>,
    /// Remove the entries used longest ago, until the cache is this small
    #[arg(long, value_name = "SIZE", value_parser = bytes)]
    pub max_size: Option<f64>,
    /// Remove the entries of other versions of the code
    #[arg(long)]
    pub stale: bool,
    /// Keep what these experiments need; given alone, remove all the rest
    #[arg(long, value_name = "FILE", num_args = 1..)]
    pub keep: Vec<PathBuf>,
    /// Say what would be removed, and remove nothing
    #[arg(long)]
    pub dry_run: bool,
}

#[derive(Args)]
pub struct ExportRequest {
    /// The solution's key, or its start, as `cache list` shows it
    pub key: String,
    /// Files ending in .npz, .csv or .vtk [default: all three, in the folder of --out]
    #[arg(value_name = "FILE")]
    pub files: Vec<PathBuf>,
    /// Write only this format
    #[arg(long, value_parser = ["npz", "csv", "vtk"])]
    pub format: Option<String>,
    /// The version of the code, if several made the solution [default: this one, or the latest]
    #[arg(long)]
    pub fingerprint: Option<String>,
}

#[derive(Args)]
pub struct Submission {
    #[arg(required = true, value_name = "FILE")]
    pub files: Vec<PathBuf>,
    /// How many jobs share the solves
    #[arg(long, value_name = "N", default_value_t = 8, value_parser = value_parser!(u16).range(1..))]
    pub shards: u16,
    /// Print the scripts, and submit nothing
    #[arg(long)]
    pub dry_run: bool,
    /// Passed on to sbatch, for both jobs
    #[arg(last = true, value_name = "SBATCH_OPTION")]
    pub sbatch_options: Vec<OsString>,
}

/// Reads "8GB" and "8G" in powers of 1000, and "8GiB" in powers of 1024.
fn bytes(text: &str) -> Result<f64, &'static str> {
    const ADVICE: &str = "write a size with its unit, such as 500MB, 8GB or 1.5GiB";
    let text = text.trim().to_ascii_lowercase();
    let (number, unit) = text.split_at(text.trim_end_matches(char::is_alphabetic).len());
    let number = number.trim().parse().ok().filter(|n: &f64| n.is_finite() && *n >= 0.0);
    let prefix = unit.strip_suffix('b').unwrap_or(unit);
    let (prefix, base) = prefix.strip_suffix('i').map_or((prefix, 1e3_f64), |rest| (rest, 1024.0));
    let power = ["", "k", "m", "g", "t", "p"].iter().position(|known| *known == prefix);
    number.zip(power).map(|(number, power)| number * base.powi(power as i32)).ok_or(ADVICE)
}

#[cfg(test)]
mod tests {
    use clap::CommandFactory;

    use super::*;

    #[test]
    fn the_options_are_consistent() {
        Arguments::command().debug_assert();
    }

    #[test]
    fn sizes_are_read_as_people_write_them() {
        for (text, size) in [
            ("8GB", 8e9),
            ("8g", 8e9),
            ("1.5 MB", 1.5e6),
            ("2KiB", 2048.0),
            ("1e9", 1e9),
            ("0", 0.0),
        ] {
            assert_eq!(bytes(text), Ok(size), "{text}");
        }
        for text in ["", "GB", "-1GB", "8 gallons", "nan", "inf", "1,5GB"] {
            assert!(bytes(text).is_err(), "{text}");
        }
    }
}
