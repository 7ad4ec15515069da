//! The options that every command takes, and the cache and the limits that follow from them.

use std::path::PathBuf;
use std::sync::Arc;

use clap::{Args, ValueHint, value_parser};

use super::console::Console;
use crate::cache::Cache;
use crate::machine::{self, describe_bytes, ulimit};
use crate::pipeline::{Settings, Shard};

#[derive(Args)]
#[command(next_help_heading = "Common options")]
pub struct CommonOptions {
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

/// The command as a library that another program, such as Python, has loaded.
pub struct Hosted {
    pub library: PathBuf,
    /// A script that runs the command from a copy of the library in the script's own folder.
    pub launcher: String,
}

/// What every command works with.
pub struct Context {
    pub options: CommonOptions,
    pub console: Arc<Console>,
    pub settings: Settings,
    pub hosted: Option<Hosted>,
}

impl Context {
    /// Call this before any thread starts, since threads count against `ulimit`.
    pub fn new(options: CommonOptions, hosted: Option<Hosted>) -> Self {
        let console = Arc::new(Console::new(options.quiet));
        let asked_threads = options.threads.map(|count| ulimit::threads_that_fit(count.into()));
        let threads = asked_threads.unwrap_or_else(machine::available_threads);
        let asked_memory = options.max_memory.unwrap_or_else(machine::available_memory);
        // Unlike the machine's free memory, `ulimit` is a limit that no option can raise.
        let max_memory = ulimit::room(threads).map_or(asked_memory, |room| room.min(asked_memory));
        if options.max_memory.is_some() && max_memory < asked_memory {
            let room = describe_bytes(max_memory);
            console.advise(&format!("`ulimit` leaves {room}, less than `--max-memory`"));
        }
        let settings = Settings {
            threads,
            max_memory,
            cached_only: options.cached_only,
            shard: options.shard,
            filled_by_shards: options.filled_by_shards,
        };
        Self { options, console, settings, hosted }
    }

    pub fn cache(&self) -> Cache {
        let console = Arc::clone(&self.console);
        let mut cache = Cache::new(&self.options.cache, Box::new(move |text| console.warn(text)));
        if self.options.accept_stale {
            cache = cache.accepting_stale();
        }
        if self.options.shard.is_some() { cache.durable() } else { cache }
    }
}

/// Reads "8GB" and "8G" in powers of 1000, and "8GiB" in powers of 1024.
pub fn bytes(text: &str) -> Result<f64, &'static str> {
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
    use super::*;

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
