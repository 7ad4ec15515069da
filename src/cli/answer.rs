//! How a command ends: what it prints, and its exit code.

use serde_json::Value;

use crate::experiment::Refusal;
use crate::pipeline;

/// What a command prints: `text`, or with `--json`, `json`.
pub struct Answer {
    pub text: String,
    pub json: Value,
    pub status: Status,
}

/// The exit code.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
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
#[derive(Debug)]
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

impl From<Refusal> for Stop {
    fn from(refusal: Refusal) -> Self {
        Self::refused(refusal)
    }
}

impl From<pipeline::PipelineError> for Stop {
    fn from(error: pipeline::PipelineError) -> Self {
        match error {
            pipeline::PipelineError::Refused(refusal) => refusal.into(),
            pipeline::PipelineError::ShardCannotWrite(_) | pipeline::PipelineError::Threads(_) => {
                Self::failed(error)
            }
        }
    }
}
