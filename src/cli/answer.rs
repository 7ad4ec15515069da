//! How a command ends: what it prints, and its exit code.

use std::io;

use serde::Serialize;

use super::console;
use crate::experiment::Refusal;
use crate::pipeline::PipelineError;

/// What a command prints: a text, or with `--json` one object.
pub struct Answer {
    text: String,
    print_json: Box<dyn Fn() -> io::Result<()>>,
    pub status: Status,
}

impl Answer {
    pub fn new(text: String, json: impl Serialize + 'static, status: Status) -> Self {
        Self { text, print_json: Box::new(move || console::print_json(&json)), status }
    }

    pub fn print(&self, as_json: bool) -> io::Result<()> {
        if as_json { (self.print_json)() } else { console::print(&self.text) }
    }
}

/// The exit code.
#[derive(Clone, Copy)]
pub enum Status {
    Done = 0,
    Failed = 1,
    Refused = 2,
}

impl Status {
    pub fn done_if(is_well: bool) -> Self {
        if is_well { Self::Done } else { Self::Failed }
    }
}

/// Why a command has no answer.
pub struct Stop {
    pub message: String,
    pub status: Status,
}

impl Stop {
    pub fn refused(message: impl ToString) -> Self {
        Self { message: message.to_string(), status: Status::Refused }
    }

    pub fn failed(message: impl ToString) -> Self {
        Self { message: message.to_string(), status: Status::Failed }
    }
}

/// The option of `solve` that gives a field.
pub fn option_name(field: &str) -> String {
    format!("--{}", field.replace('_', "-"))
}

impl From<Refusal> for Stop {
    fn from(refusal: Refusal) -> Self {
        match &refusal.field {
            Some(field) => Self::refused(format!("{}: {}", option_name(field), refusal.message)),
            None => Self::refused(refusal),
        }
    }
}

impl From<PipelineError> for Stop {
    fn from(error: PipelineError) -> Self {
        match error {
            PipelineError::Refused(refusal) => refusal.into(),
            PipelineError::ShardCannotWrite(_) | PipelineError::Threads(_) => Self::failed(error),
        }
    }
}
