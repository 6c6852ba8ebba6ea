//! Running work on threads of our own, while Python's thread shows its progress and waits for Ctrl-C.
//!
//! The workers never touch Python, so they need neither the GIL nor a living interpreter.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError, mpsc};
use std::thread::JoinHandle;
use std::time::Duration;

use pyo3::exceptions::PyKeyboardInterrupt;
use pyo3::prelude::*;

use super::results::json;
use crate::notice::Notices;
use crate::run::{Event, Observer, threads};
use crate::{Cancellation, Error, Progress, Result};

/// Between two looks at the signals and the progress.
const INTERVAL: Duration = Duration::from_millis(50);

/// What Ctrl-C does. It always cancels.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum OnInterrupt {
    /// Raises at once. The work ends by itself, and its result is dropped.
    Leave,
    /// Raises once the work has stopped, and released its folder.
    Wait,
    /// Waits, and returns the result if there is one.
    KeepResult,
}

/// What the work has reported so far.
#[derive(Default)]
struct Reports {
    task: String,
    progress: Option<Progress>,
    notices: Notices,
}

#[derive(Default)]
struct Shared {
    reports: Mutex<Reports>,
    cancellation: Cancellation,
}

impl Shared {
    fn reports(&self) -> MutexGuard<'_, Reports> {
        self.reports.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn observe(&self, event: Event) {
        let mut reports = self.reports();
        match event {
            Event::Notice(notice) => reports.notices.add(notice.clone()),
            Event::FileWarning(path, warning) => {
                reports.notices.add(warning.clone().of_test(&path.display().to_string()))
            }
            Event::Began(task) => (reports.task, reports.progress) = (task.title(), None),
            Event::Progress(progress) => reports.progress = Some(progress),
            _ => {}
        }
    }
}

/// `watcher` is a `Job` of `_job.py`. It gets the notices even if the work fails.
pub(super) fn run<R: Send + 'static>(
    watcher: &Bound<PyAny>,
    threads: Option<usize>,
    on_interrupt: OnInterrupt,
    work: impl FnOnce(&Cancellation, Observer) -> Result<R> + Send + 'static,
) -> PyResult<R> {
    let shared = Arc::new(Shared::default());
    let worker = Worker::start(shared.clone(), threads, work)?;
    let mut stop = worker.follow(watcher, &shared).err();
    if stop.is_some() {
        shared.cancellation.cancel();
    }
    if let Some(error) = stop.take_if(|_| on_interrupt == OnInterrupt::Leave) {
        return Err(error);
    }
    if stop.is_some() {
        watcher.call_method0("stopping")?;
        // A second Ctrl-C leaves here.
        worker.follow(watcher, &shared)?;
    }
    let outcome = worker.join();
    let notices = json(&shared.reports().notices.all())?;
    watcher.call_method1("reported", (notices,))?;
    let is_kept = |error: &PyErr| {
        on_interrupt == OnInterrupt::KeepResult
            && outcome.is_ok()
            && error.is_instance_of::<PyKeyboardInterrupt>(watcher.py())
    };
    match stop.filter(|error| !is_kept(error)) {
        Some(error) => Err(error),
        None => Ok(outcome?),
    }
}

struct Worker<R> {
    thread: JoinHandle<Result<R>>,
    /// Nothing is sent. The thread drops the sender as it ends, also in a panic.
    ended: Mutex<mpsc::Receiver<()>>,
}

impl<R: Send + 'static> Worker<R> {
    fn start(
        shared: Arc<Shared>,
        threads: Option<usize>,
        work: impl FnOnce(&Cancellation, Observer) -> Result<R> + Send + 'static,
    ) -> Result<Self> {
        let (sender, ended) = mpsc::channel();
        let thread = std::thread::Builder::new().spawn(move || {
            let _sender = sender;
            threads::install(threads, || work(&shared.cancellation, &|event| shared.observe(event)))
        });
        let thread =
            thread.map_err(|error| Error::failure(format!("cannot start a thread: {error}")))?;
        Ok(Self { thread, ended: Mutex::new(ended) })
    }

    /// Until the work has ended, or a signal's handler or the watcher raises.
    fn follow(&self, watcher: &Bound<PyAny>, shared: &Shared) -> PyResult<()> {
        let (py, ended) = (watcher.py(), &self.ended);
        loop {
            let is_running = py.detach(|| {
                let outcome = ended.lock().map(|ended| ended.recv_timeout(INTERVAL));
                matches!(outcome, Ok(Err(mpsc::RecvTimeoutError::Timeout)))
            });
            py.check_signals()?;
            let (task, progress) = {
                let reports = shared.reports();
                (reports.task.clone(), reports.progress)
            };
            if !task.is_empty() && !shared.cancellation.is_cancelled() {
                let (fraction, loss) = progress.map_or((0.0, None), |at| (at.fraction, at.loss));
                watcher.call_method1("advance", (task, fraction, loss))?;
            }
            if !is_running {
                return Ok(());
            }
        }
    }

    fn join(self) -> Result<R> {
        self.thread.join().unwrap_or_else(|panic| {
            let text = panic.downcast_ref::<String>().map(String::as_str);
            let text = text.or(panic.downcast_ref::<&str>().copied()).unwrap_or("no message");
            Err(Error::failure(format!("viscogap has a fault: {text}")).remedy("please report it"))
        })
    }
}
