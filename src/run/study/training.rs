//! Running `train` as a process of its own, so that the time and the memory are its alone.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};

use crate::formats::checkpoint::SETTINGS;
use crate::formats::json::Format;
use crate::run::memory::peak_memory;
use crate::run::program;
use crate::{Error, Result};

/// What `train` writes, inside a data set's folder.
pub(super) const FOLDER: &str = "training";

/// A file for each task, since tasks run side by side.
const COSTS: &str = "cost";
const FORMAT: Format = Format { name: "viscogap-cost", version: 1 };
const LOOK_EVERY: Duration = Duration::from_millis(50);
/// At most this much time goes unrecorded when the study is interrupted.
const SAVE_EVERY: Duration = Duration::from_secs(5);

#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub(super) struct Cost {
    /// Wall time, added up over interruptions and shards.
    pub seconds: f64,
    pub threads: usize,
    pub peak_memory_bytes: Option<u64>,
}

impl Cost {
    fn plus(self, other: Self) -> Self {
        Self {
            seconds: self.seconds + other.seconds,
            threads: self.threads.max(other.threads),
            peak_memory_bytes: self.peak_memory_bytes.max(other.peak_memory_bytes),
        }
    }
}

pub(super) fn has_begun(folder: &Path) -> bool {
    folder.join(FOLDER).join(SETTINGS).exists()
}

pub(super) fn run(
    experiments: &[PathBuf],
    options: &[String],
    folder: &Path,
    task: &str,
) -> Result<()> {
    let record = folder.join(COSTS).join(format!("{task}.json"));
    let earlier = if record.exists() { FORMAT.read(&record)? } else { Cost::default() };
    let mut cost = Cost { threads: rayon::current_num_threads(), ..Cost::default() };
    let broken = |error| Error::failure(format!("cannot run `train`: {error}"));
    let began = Instant::now();
    let mut child = program::command()
        .map_err(broken)?
        .args(["train", "--threads", &cost.threads.to_string(), "--out"])
        .arg(folder.join(FOLDER))
        .args(options)
        .arg("--")
        .args(experiments)
        .stdout(std::io::stderr())
        .spawn()
        .map_err(broken)?;
    let mut saved = began;
    let status = loop {
        cost.peak_memory_bytes = cost.peak_memory_bytes.max(peak_memory(child.id()));
        cost.seconds = began.elapsed().as_secs_f64();
        if let Some(status) = child.try_wait().map_err(broken)? {
            break status;
        }
        if saved.elapsed() > SAVE_EVERY {
            // The last write reports a fault; leaving now would orphan the child.
            let _ = FORMAT.write(&record, &earlier.plus(cost));
            saved = Instant::now();
        }
        std::thread::sleep(LOOK_EVERY);
    };
    FORMAT.write(&record, &earlier.plus(cost))?;
    match status.code() {
        Some(0) => Ok(()),
        Some(2) => Err(Error::input("`train` refused, for the reason above")),
        _ => Err(Error::failure(format!("`train` ended with {status}"))),
    }
}

pub(super) fn total_cost(folder: &Path) -> Result<Cost> {
    let folder = folder.join(COSTS);
    let entries = folder.read_dir().map_err(|error| Error::unreadable(&folder, &error))?;
    (entries.flatten().map(|entry| entry.path()))
        .filter(|path| path.extension().is_some_and(|extension| extension == "json"))
        .try_fold(Cost::default(), |total, path| Ok(total.plus(FORMAT.read(&path)?)))
}
