//! Arguments, progress and messages.
