//! Starting this program again, for jobs that measure a process of its own.

use std::ffi::OsString;
use std::io;
use std::process::Command;
use std::sync::OnceLock;

/// The words that start the program, where it is no executable: `python -m viscogap`.
pub(crate) static LAUNCHER: OnceLock<Vec<OsString>> = OnceLock::new();

pub(super) fn command() -> io::Result<Command> {
    let Some((program, arguments)) = LAUNCHER.get().and_then(|words| words.split_first()) else {
        return std::env::current_exe().map(Command::new);
    };
    let mut command = Command::new(program);
    command.args(arguments);
    Ok(command)
}
