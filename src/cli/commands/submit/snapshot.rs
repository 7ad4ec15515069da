//! What the jobs of one submission read.

use std::fs::{self, File};
use std::io;
use std::path::{Component, Path, PathBuf};
use std::time::SystemTime;

use crate::cli::context::Hosted;
use crate::cli::inputs::Input;

/// Copies of the binary and the inputs, so that later edits do not reach the jobs.
pub struct Snapshot {
    pub folder: PathBuf,
    pub binary: PathBuf,
    /// One for each input.
    pub experiments: Vec<PathBuf>,
    /// The file that holds this code: the binary, or a library.
    program: PathBuf,
    /// For a library, the script that stands in for the binary.
    launcher: Option<String>,
}

impl Snapshot {
    /// Chooses the paths, in the cache because every node sees that.
    pub fn plan(inputs: &[Input], cache: &Path, hosted: Option<&Hosted>) -> io::Result<Self> {
        let submissions = std::path::absolute(cache)?.join("submissions");
        let time = humantime::format_rfc3339_seconds(SystemTime::now()).to_string();
        let folder = submissions.join(format!("{}-{}", time.replace(':', ""), std::process::id()));
        // Submissions of one binary share one copy.
        let program = hosted.map_or_else(std::env::current_exe, |host| Ok(host.library.clone()))?;
        let launcher = hosted.map(|host| host.launcher.clone());
        let mut hasher = blake3::Hasher::new();
        hasher.update(launcher.as_deref().unwrap_or_default().as_bytes());
        let hash = hasher.update_reader(File::open(&program)?)?.finalize().to_hex();
        let binary = submissions.join("bin").join(&hash[..16]).join("fracscat");
        let place = |(number, input): (usize, &Input)| {
            // Deep enough that a path such as ../data.csv stays inside.
            let ups =
                |path: &Path| path.components().filter(|c| *c == Component::ParentDir).count();
            let depth = data_files(input).map(|(_, relative)| ups(relative)).max().unwrap_or(0);
            let mut path = folder.join(format!("input-{number}"));
            path.extend(std::iter::repeat_n("in", depth));
            path.join(format!("{}.ron", input.name))
        };
        let experiments = (1..).zip(inputs).map(place).collect();
        Ok(Self { folder, binary, experiments, program, launcher })
    }

    pub fn write(&self, inputs: &[Input]) -> io::Result<()> {
        let make_room = |path: &Path| path.parent().map_or(Ok(()), fs::create_dir_all);
        for (input, path) in inputs.iter().zip(&self.experiments) {
            make_room(path)?;
            fs::write(path, input.experiment.source.text.as_bytes())?;
            for (content, relative) in data_files(input) {
                let copy = path.with_file_name(relative);
                make_room(&copy)?;
                fs::write(copy, content)?;
            }
        }
        if !self.binary.exists() {
            let partial = self.folder.join("fracscat");
            fs::copy(&self.program, &partial)?;
            make_room(&self.binary)?;
            if let Some(launcher) = &self.launcher {
                let name = self.program.file_name().unwrap_or_default();
                fs::rename(&partial, self.binary.with_file_name(name))?;
                fs::write(&partial, launcher)?;
                #[cfg(unix)]
                fs::set_permissions(&partial, std::os::unix::fs::PermissionsExt::from_mode(0o755))?;
            }
            fs::rename(partial, &self.binary)?;
        }
        Ok(())
    }
}

/// The files that an experiment reads by relative paths: the content of each, and that path.
fn data_files(input: &Input) -> impl Iterator<Item = (&[u8], &Path)> {
    let files =
        input.experiment.files.iter().map(|file| (&file.content[..], Path::new(&file.path)));
    files.filter(|(_, path)| path.is_relative())
}
