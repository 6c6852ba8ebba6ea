//! Results for standard output; progress and warnings for standard error.

use std::fmt::Display;
use std::io::Write;
use std::path::Path;

use crate::notice::Notice;
use crate::text::printable;
use crate::{Error, Result};

/// Writes a result to standard output. A reader that has left, as `head` does, is no error.
pub(super) fn print(text: impl AsRef<[u8]>) -> Result<()> {
    // Where Python is the program, nothing flushes a last part of a line.
    let mut out = std::io::stdout().lock();
    match out.write_all(text.as_ref()).and_then(|()| out.flush()) {
        Err(error) if error.kind() != std::io::ErrorKind::BrokenPipe => {
            Err(Error::failure(format!("cannot write to standard output: {error}")))
        }
        _ => Ok(()),
    }
}

/// Writes a line to standard error. Work goes on if nobody reads it, where `eprintln!` panics.
pub(super) fn tell(line: impl Display) {
    // In one piece, since the tasks of a job array may share a log.
    let _ = std::io::stderr().write_all(format!("{line}\n").as_bytes());
}

pub(super) fn show(notice: &Notice) {
    tell(printable(&format!("{}: {notice}", if notice.is_warning() { "warning" } else { "note" })));
}

pub(super) fn show_of_file(file: &Path, warning: &Notice) {
    tell(printable(&format!("warning: {}: {warning}", file.display())));
}
