//! The command line: arguments, progress and messages.

mod answer;
mod arguments;
mod commands;
mod console;
mod context;
mod inputs;
mod process;
mod summary;

use std::ffi::OsString;
use std::process::ExitCode;
use std::sync::Arc;

use clap::{CommandFactory, Parser};
use serde_json::json;

use crate::pipeline;
use answer::{Answer, Status, Stop};
use arguments::{Arguments, CacheCommand, Command};
use commands::run::Show;
use commands::{cache, diff, inspect, plan, run, solve, submit};
use context::Context;
pub use context::Hosted;

/// Runs the command that the process's arguments give.
pub fn main() -> ExitCode {
    execute(&std::env::args_os().collect::<Vec<_>>(), None).into()
}

/// Runs a command, and gives its exit code. The first argument is the program's name. It takes over
/// the process's signals and its global thread pool, so the process should end after it.
pub fn execute(arguments: &[OsString], hosted: Option<Hosted>) -> u8 {
    let Arguments { command, options } = match Arguments::try_parse_from(arguments) {
        Ok(arguments) => arguments,
        Err(error) => {
            if error.use_stderr() && arguments.iter().any(|argument| argument == "--json") {
                let _ = console::print_json(&json!({ "error": error.to_string() }));
            }
            error.exit()
        }
    };
    process::fail_cleanly_under_ulimit();
    crate::machine::allocator::keep_freed_memory();
    let context = Context::new(options, hosted);
    process::listen_for_signals(Arc::clone(&context.console));
    let answer = dispatch(command, &context).unwrap_or_else(|Stop { message, status }| {
        context.console.error(&message);
        Answer::new(String::new(), json!({ "error": message }), status)
    });
    if let Err(error) = answer.print(context.options.json) {
        context.console.error(&format!("cannot write to standard output: {error}"));
        return Status::Failed as u8;
    }
    answer.status as u8
}

fn dispatch(command: Command, context: &Context) -> Result<Answer, Stop> {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(context.settings.threads);
    pool.build_global().map_err(pipeline::PipelineError::from)?;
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
        Command::Diff(request) => diff::diff(&request, context),
        Command::Cache(CacheCommand::List { kind }) => cache::list(kind.as_deref(), context),
        Command::Cache(CacheCommand::Verify { remove }) => cache::verify(remove, context),
        Command::Cache(CacheCommand::Gc(rules)) => cache::collect_garbage(&rules, context),
        Command::Cache(CacheCommand::Export(request)) => cache::export(&request, context),
        Command::Submit(request) => submit::submit(&request, context),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "fracscat", &mut script);
            let text = String::from_utf8_lossy(&script).into_owned();
            Ok(Answer::new(text.clone(), json!({ "script": text }), Status::Done))
        }
    }
}
