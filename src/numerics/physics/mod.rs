//! What is scattered, and by what: kinds of wave, contrasts and incident fields.

mod contrast;
mod incident;
