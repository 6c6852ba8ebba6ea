//! Turning the panics of other crates' readers into errors.

use std::fmt::Display;
use std::panic;
use std::sync::atomic::{AtomicUsize, Ordering};

use crate::{Error, Result};

/// The calls of [`guarded`] that are under way.
static GUARDED: AtomicUsize = AtomicUsize::new(0);

/// Whether a panic may now come from such a reader, on any thread, and will be reported as an error.
pub(crate) fn catches_panics() -> bool {
    GUARDED.load(Ordering::SeqCst) > 0
}

/// Polars and calamine panic on some damaged files; that is bad input like any other. The process's
/// panic hook is its owner's, and still sees the panic.
pub(super) fn guarded<T>(format: &str, work: impl FnOnce() -> Result<T>) -> Result<T> {
    GUARDED.fetch_add(1, Ordering::SeqCst);
    let outcome = panic::catch_unwind(panic::AssertUnwindSafe(work));
    GUARDED.fetch_sub(1, Ordering::SeqCst);
    outcome.unwrap_or_else(|_| Err(damaged(format, "its structure is inconsistent")))
}

pub(super) fn damaged(format: &str, cause: impl Display) -> Error {
    Error::input(format!("the {format} is damaged: {cause}")).remedy("write it again")
}
