//! The batch scripts of a submission.

use std::path::Path;
use std::{fs, io};

use super::snapshot::Snapshot;
use crate::cli::answer::Stop;
use crate::cli::context::CommonOptions;

/// How the solves are dealt out to jobs.
pub struct Sharding {
    pub count: usize,
    /// The shards that have work to do, in order, counting from 1.
    pub due: Vec<usize>,
    /// The highest index, and the most jobs, that one array may have.
    pub longest_array: usize,
    /// The most shards that may run at once.
    pub throttle: Option<u16>,
}

pub struct Script {
    /// Of its file.
    pub name: String,
    pub text: String,
}

pub struct Scripts {
    /// Several, if the shards' numbers are too high for one array. None, if no shard is due.
    pub arrays: Vec<Script>,
    pub report: Script,
}

impl Scripts {
    pub fn new(
        snapshot: &Snapshot,
        sharding: &Sharding,
        options: &CommonOptions,
    ) -> Result<Self, Stop> {
        let run = run_command(snapshot, options)?;
        let block = |shard: &usize| (shard - 1) / sharding.longest_array;
        let arrays = sharding.due.chunk_by(|a, b| block(a) == block(b)).map(|shards| {
            array_script(&run, shards, block(&shards[0]) * sharding.longest_array, sharding)
        });
        let out = path_word(&options.out)?;
        let count = sharding.count;
        let text = format!(
            "#!/bin/sh\n\
             #SBATCH --job-name=fracscat-report\n\
             #SBATCH --output=report.log\n\
             {run} \\\n  --out {out} \\\n  --cached-only --filled-by-shards {count}\n"
        );
        Ok(Self { arrays: arrays.collect(), report: Script { name: "report.sh".to_owned(), text } })
    }

    pub fn all(&self) -> impl Iterator<Item = &Script> {
        self.arrays.iter().chain([&self.report])
    }

    pub fn write(&self, folder: &Path) -> io::Result<()> {
        self.all().try_for_each(|script| fs::write(folder.join(&script.name), &script.text))
    }
}

/// The lines that all the scripts share. The last is a `run`, to which more options can be added.
fn run_command(snapshot: &Snapshot, options: &CommonOptions) -> Result<String, Stop> {
    let mut words = vec![format!("exec {} run", path_word(&snapshot.binary)?)];
    for path in &snapshot.experiments {
        words.push(path_word(path)?);
    }
    words.push(format!("--cache {}", path_word(&options.cache)?));
    words.extend(options.max_memory.map(|bytes| format!("--max-memory {bytes:.0}B")));
    words.extend(options.accept_stale.then(|| "--accept-stale".to_owned()));
    let cores = options.threads.map(|threads| format!("#SBATCH --cpus-per-task={threads}\n"));
    Ok(cores.unwrap_or_default() + &words.join(" \\\n  "))
}

/// A job's index in the array is its shard's number less `offset`.
fn array_script(run: &str, shards: &[usize], offset: usize, sharding: &Sharding) -> Script {
    let indices = ranges(&Vec::from_iter(shards.iter().map(|shard| shard - offset)));
    let throttle = sharding.throttle.map(|most| format!("%{most}")).unwrap_or_default();
    let count = sharding.count;
    let [name, log, shard] = match offset {
        0 => ["shards.sh", "shard-%a.log", "$SLURM_ARRAY_TASK_ID"].map(String::from),
        _ => [
            format!("shards-after-{offset}.sh"),
            format!("shard-{offset}+%a.log"),
            format!("$((SLURM_ARRAY_TASK_ID + {offset}))"),
        ],
    };
    let text = format!(
        "#!/bin/sh\n\
         #SBATCH --job-name=fracscat-shards\n\
         #SBATCH --array={indices}{throttle}\n\
         #SBATCH --output={log}\n\
         {run} \\\n  --shard \"{shard}/{count}\"\n"
    );
    Script { name, text }
}

/// Such as "1-3,7", from numbers in order.
fn ranges(numbers: &[usize]) -> String {
    let range = |run: &[usize]| match run {
        [first, .., last] => format!("{first}-{last}"),
        _ => run[0].to_string(),
    };
    numbers.chunk_by(|a, b| a + 1 == *b).map(range).collect::<Vec<_>>().join(",")
}

fn path_word(path: &Path) -> Result<String, Stop> {
    let path = std::path::absolute(path).map_err(Stop::failed)?;
    let refusal = || Stop::refused(format!("the path {} is not valid UTF-8", path.display()));
    path.to_str().map(shell_word).ok_or_else(refusal)
}

/// One word for a POSIX shell, whatever it holds.
pub fn shell_word(text: &str) -> String {
    let is_plain = |c: char| c.is_ascii_alphanumeric() || "/._-=:,+".contains(c);
    if !text.is_empty() && text.chars().all(is_plain) {
        return text.to_owned();
    }
    format!("'{}'", text.replace('\'', r"'\''"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_shards_that_are_due_are_listed() {
        assert_eq!(ranges(&[1, 2, 3, 5, 7, 8]), "1-3,5,7-8");
    }
}
