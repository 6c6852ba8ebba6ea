//! Worker threads of our own. Rayon's global pool belongs to the host program, and is never started.

use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::{Error, Result};

/// That of a main thread.
const STACK_BYTES: usize = 8 << 20;

/// Zero threads stand for all cores.
pub(super) fn pool(threads: usize) -> Result<ThreadPool> {
    let builder = ThreadPoolBuilder::new().num_threads(threads).stack_size(STACK_BYTES);
    builder
        .build()
        .map_err(|error| Error::failure(format!("cannot start the worker threads: {error}")))
}

/// Runs `work` on this many threads. Without a number it stays in the caller's pool if there is
/// one, and else takes all cores.
pub(crate) fn install<R: Send>(
    threads: Option<usize>,
    work: impl FnOnce() -> Result<R> + Send,
) -> Result<R> {
    match threads {
        None if rayon::current_thread_index().is_some() => work(),
        _ => pool(threads.unwrap_or(0))?.install(work),
    }
}
