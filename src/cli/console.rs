//! Progress and messages on standard error, and results on standard output.

use std::io::{self, BufWriter, IsTerminal, StdoutLock, Write};
use std::sync::Mutex;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};
use serde::Serialize;

use crate::numerics::array::lock;
use crate::pipeline::Event;
use crate::report::aligned;

/// The most running jobs that are shown under the bar.
const SHOWN_JOBS: usize = 4;

/// Beside the bar, a search shows only the results that took longer than this.
const NOTABLE_SECONDS: f64 = 1.0;

const REDRAW: Duration = Duration::from_millis(200);

pub struct Console {
    quiet: bool,
    progress: Mutex<BarState>,
}

#[derive(Default)]
struct BarState {
    /// Only on a terminal, and while there is work.
    bar: Option<ProgressBar>,
    queued: usize,
    finished: usize,
    running: Vec<RunningJob>,
}

struct RunningJob {
    number: usize,
    label: String,
    /// How far it is.
    state: String,
}

impl Console {
    pub fn new(quiet: bool) -> Self {
        Self { quiet, progress: Mutex::default() }
    }

    fn line(&self, text: &str) {
        // If standard error is closed, there is nobody to tell.
        let write = || _ = io::stderr().write_all(format!("{}\n", printable(text)).as_bytes());
        match &lock(&self.progress).bar {
            Some(bar) => bar.suspend(write),
            None => write(),
        }
    }

    pub fn note(&self, text: &str) {
        if !self.quiet {
            self.line(text);
        }
    }

    pub fn warn(&self, text: &str) {
        self.line(&format!("warning: {text}"));
    }

    /// A warning that `--quiet` leaves out.
    pub fn advise(&self, text: &str) {
        self.note(&format!("warning: {text}"));
    }

    pub fn error(&self, text: &str) {
        self.line(&format!("error: {text}"));
    }

    pub fn observe(&self, event: Event) {
        let has_bar = || lock(&self.progress).bar.is_some();
        match event {
            Event::Warning(text) => self.warn(text),
            Event::Advice(text) => self.advise(text),
            Event::Waiting { label } => self.note(&format!("waiting for another run: {label}")),
            Event::Solved { label, unknowns, iterations, converged, seconds } if !has_bar() => {
                let verb = if converged { "solved" } else { "stalled on" };
                let iterations = counted(iterations, "iteration", "iterations");
                self.note(&format!(
                    "{verb} {label}: {unknowns} unknowns, {iterations}, {seconds:.2} s"
                ));
            }
            Event::Searched { label, result, seconds }
                if !has_bar() || seconds > NOTABLE_SECONDS =>
            {
                self.note(&format!("on {label}, {result}"));
            }
            Event::Queued { tasks: 1.., .. } if !self.quiet && io::stderr().is_terminal() => {
                let mut progress = lock(&self.progress);
                progress.bar.get_or_insert_with(new_bar);
                progress.show(event);
            }
            _ => lock(&self.progress).show(event),
        }
    }

    pub fn end_progress(&self) {
        if let Some(bar) = std::mem::take(&mut *lock(&self.progress)).bar {
            bar.finish_and_clear();
        }
    }
}

fn new_bar() -> ProgressBar {
    let style = ProgressStyle::with_template("[{elapsed_precise}] [{bar:30.cyan/blue}] {msg}");
    let style = style.unwrap_or_else(|_| ProgressStyle::default_bar()).progress_chars("=> ");
    let bar = ProgressBar::new(0).with_style(style);
    bar.enable_steady_tick(REDRAW);
    bar
}

impl BarState {
    /// The bar measures estimated work, since one solve may outweigh all the others.
    fn show(&mut self, event: Event) {
        let Some(bar) = &self.bar else { return };
        let microseconds = |cost: f64| (cost * 1e6) as u64;
        match event {
            Event::Queued { tasks, cost } => {
                self.queued += tasks;
                bar.inc_length(microseconds(cost));
            }
            Event::Started { job, label } => {
                let label = printable(label);
                self.running.push(RunningJob { number: job, label, state: String::new() });
            }
            Event::Iterated { job, iteration, residual } => {
                if let Some(running) = self.running.iter_mut().find(|it| it.number == job) {
                    running.state = format!(": iteration {iteration}, residual {residual:.0e}");
                }
            }
            Event::Finished { job, tasks, cost } => {
                self.finished += tasks;
                self.running.retain(|running| running.number != job);
                bar.inc(microseconds(cost));
            }
            Event::Waiting { .. }
            | Event::Solved { .. }
            | Event::Searched { .. }
            | Event::Advice(_)
            | Event::Warning(_) => {
                return;
            }
        }
        let shown = self.running.iter().take(SHOWN_JOBS);
        let jobs: String = shown.map(|job| format!("\n  {}{}", job.label, job.state)).collect();
        bar.set_message(format!("{} of {} jobs{jobs}", self.finished, self.queued));
    }
}

/// Names come from files, and their control characters must not reach the terminal.
fn printable(text: &str) -> String {
    text.replace(|c: char| c.is_control() && c != '\n' && c != '\t', " ")
}

pub fn print(text: &str) -> io::Result<()> {
    to_standard_output(|out| out.write_all(printable(text).as_bytes()))
}

/// It is written as it is made, since a run's values may be millions.
pub fn print_json(json: &impl Serialize) -> io::Result<()> {
    to_standard_output(|out| {
        serde_json::to_writer_pretty(&mut *out, json)?;
        writeln!(out)
    })
}

/// A reader that stops early, such as `head`, is no error.
fn to_standard_output(
    write: impl FnOnce(&mut BufWriter<StdoutLock>) -> io::Result<()>,
) -> io::Result<()> {
    let mut out = BufWriter::new(io::stdout().lock());
    match write(&mut out).and_then(|()| out.flush()) {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        result => result,
    }
}

/// Lines up rows in columns. `alignment` has `<` or `>` for each.
pub fn table<const N: usize>(alignment: &str, rows: &[[String; N]]) -> String {
    let is_right: Vec<_> = alignment.chars().map(|side| side == '>').collect();
    aligned(&Vec::from_iter(rows.iter().map(|row| &row[..])), &is_right)
}

/// Such as "1 solve" or "3 solves".
pub fn counted(count: usize, one: &str, several: &str) -> String {
    format!("{count} {}", if count == 1 { one } else { several })
}
