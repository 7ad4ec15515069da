//! The command line: arguments, progress and messages.

mod arguments;
mod console;
mod export;
mod inputs;
mod inspect;
mod plan;
mod run;
mod signals;
mod solve;
mod submit;
mod summary;
mod upkeep;

use std::process::ExitCode;
use std::sync::Arc;

use clap::{CommandFactory, Parser};
use serde_json::{Value, json};

use crate::cache::Cache;
use crate::experiment::Refusal;
use crate::pipeline::{self, Settings};
use arguments::{Arguments, CacheCommand, Command, Options};
use console::Console;
use run::Show;

/// What a command prints: `text`, or with `--json`, `json`.
struct Answer {
    text: String,
    json: Value,
    status: Status,
}

/// The exit code.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Status {
    Done = 0,
    Failed = 1,
    Refused = 2,
}

impl Status {
    fn done_if(is_well: bool) -> Self {
        if is_well { Self::Done } else { Self::Failed }
    }
}

/// Why a command has no answer.
#[derive(Debug)]
struct Stop {
    message: String,
    status: Status,
}

impl Stop {
    fn refused(message: impl ToString) -> Self {
        Self { message: message.to_string(), status: Status::Refused }
    }

    fn failed(message: impl ToString) -> Self {
        Self { message: message.to_string(), status: Status::Failed }
    }
}

impl From<Refusal> for Stop {
    fn from(refusal: Refusal) -> Self {
        Self::refused(refusal)
    }
}

impl From<pipeline::Error> for Stop {
    fn from(error: pipeline::Error) -> Self {
        match error {
            pipeline::Error::Refused(refusal) => refusal.into(),
            other => Self::failed(other),
        }
    }
}

/// What every command works with.
struct Context {
    options: Options,
    console: Arc<Console>,
}

impl Context {
    fn cache(&self) -> Cache {
        let console = Arc::clone(&self.console);
        let mut cache = Cache::new(&self.options.cache, Box::new(move |text| console.warn(text)));
        if self.options.accept_stale {
            cache = cache.accepting_stale();
        }
        if self.options.shard.is_some() { cache.durable() } else { cache }
    }

    fn settings(&self) -> Settings {
        let (options, default) = (&self.options, Settings::default());
        Settings {
            threads: options.threads.map_or(default.threads, usize::from),
            max_memory: options.max_memory.unwrap_or(default.max_memory),
            cached_only: options.cached_only,
            shard: options.shard,
            filled_by_shards: options.filled_by_shards,
        }
    }
}

/// Runs the command that the process's arguments give.
pub fn main() -> ExitCode {
    let Arguments { command, options } = match Arguments::try_parse() {
        Ok(arguments) => arguments,
        Err(error) => {
            if error.use_stderr() && std::env::args_os().any(|argument| argument == "--json") {
                let _ = console::print(&format!("{:#}\n", json!({ "error": error.to_string() })));
            }
            error.exit()
        }
    };
    let console = Arc::new(Console::new(options.quiet));
    signals::listen(Arc::clone(&console));
    let context = Context { options, console };
    let answer = dispatch(command, &context).unwrap_or_else(|Stop { message, status }| {
        context.console.error(&message);
        Answer { text: String::new(), json: json!({ "error": message }), status }
    });
    let output = if context.options.json { format!("{:#}\n", answer.json) } else { answer.text };
    if let Err(error) = console::print(&output) {
        context.console.error(&format!("cannot write to standard output: {error}"));
        return ExitCode::from(Status::Failed as u8);
    }
    ExitCode::from(answer.status as u8)
}

fn dispatch(command: Command, context: &Context) -> Result<Answer, Stop> {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(context.settings().threads);
    pool.build_global().map_err(pipeline::Error::from)?;
    match command {
        Command::Run { files } => run::run(&inputs::read(&files, context)?, Show::Misses, context),
        Command::Reproduce { names } if names.is_empty() => inputs::list_figures(),
        Command::Reproduce { names } => {
            run::run(&inputs::figures(&names, context)?, Show::Misses, context)
        }
        Command::Check { files } if files.is_empty() => {
            run::run(&inputs::checks(context)?, Show::Verdicts, context)
        }
        Command::Check { files } => {
            run::run(&inputs::read(&files, context)?, Show::Verdicts, context)
        }
        Command::Plan { files } => plan::plan(&inputs::read(&files, context)?, context),
        Command::Solve(problem) => solve::solve(&problem, context),
        Command::Inspect { geometry } => inspect::inspect(&geometry, context),
        Command::Cache(CacheCommand::List { kind }) => upkeep::list(kind.as_deref(), context),
        Command::Cache(CacheCommand::Verify { remove }) => upkeep::verify(remove, context),
        Command::Cache(CacheCommand::Gc(rules)) => upkeep::collect_garbage(&rules, context),
        Command::Cache(CacheCommand::Export(request)) => export::export(&request, context),
        Command::Submit(request) => submit::submit(&request, context),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "fracscat", &mut script);
            let text = String::from_utf8_lossy(&script).into_owned();
            Ok(Answer { json: json!({ "script": text }), text, status: Status::Done })
        }
    }
}
