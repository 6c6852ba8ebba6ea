//! Running what is timed as a process of its own, so that its memory is its own.

use std::process::{Command, Stdio};

use serde::de::DeserializeOwned;

use crate::{Error, Result};

pub(super) fn own_program() -> Result<Command> {
    crate::run::program::command().map_err(|error| Error::failure(error.to_string()))
}

/// The JSON that it prints.
pub(super) fn answer<T: DeserializeOwned>(command: &mut Command) -> Result<T> {
    let output = command.stdin(Stdio::null()).output();
    let failure = |cause: String| Error::failure(cause).in_file(command.get_program().as_ref());
    let output = output.map_err(|error| failure(error.to_string()))?;
    serde_json::from_slice(&output.stdout).map_err(|_| {
        let message = String::from_utf8_lossy(&output.stderr);
        failure(format!("{}: {}", output.status, message.lines().last().unwrap_or("no message")))
    })
}
