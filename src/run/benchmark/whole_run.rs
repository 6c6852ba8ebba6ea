//! One default training, from reading the files to the written report, and where its time goes.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};

use super::process;
use crate::calibrate::Settings;
use crate::run::load::Input;
use crate::run::memory::peak_memory;
use crate::run::train::{Request, Share};
use crate::run::{Cancellation, Event, MEGABYTES, Task};
use crate::{Error, Result};

/// In their order. The second holds the noise filters, the classical law and the flaws of the rig, and the
/// fourth the further fits of the best starts and the bands.
pub(crate) const STAGES: [&str; 5] = ["read", "classical", "starts", "finish", "report"];
const LOOK_EVERY: Duration = Duration::from_millis(20);

#[derive(Serialize, Deserialize)]
pub(crate) struct RunTiming {
    pub seconds: f64,
    pub bytes: Option<u64>,
    /// The seconds of each of the [`STAGES`]; none for another program.
    pub stages: Vec<f64>,
}

/// Trains in this process. The events of the job show where each stage ends.
pub(crate) fn train_here(experiment: &Path, folder: &Path) -> Result<RunTiming> {
    let (began, ends) = (Instant::now(), Mutex::new([None; STAGES.len()]));
    let observer = |event: Event| {
        let (mut ends, now) =
            (ends.lock().unwrap_or_else(PoisonError::into_inner), began.elapsed());
        match event {
            Event::Began(Task::Training) => ends[0] = Some(now),
            Event::Progress(_) => ends[1] = ends[1].or(Some(now)),
            Event::StartEnded(..) => ends[2] = Some(now),
            Event::Ended => ends[3] = Some(now),
            _ => {}
        }
    };
    let request = Request {
        experiments: &Input::files([experiment]),
        example: None,
        folder: Some(folder),
        settings: &|_| Settings::default(),
        memory: MEGABYTES * 1_000_000,
        resume: false,
        force: true,
        share: Share::Whole,
    };
    request.run(&Cancellation::new(), &observer)?;
    let (whole, mut last) = (began.elapsed(), Duration::ZERO);
    let stages = ends.into_inner().unwrap_or_else(PoisonError::into_inner).map(|end| {
        let end = end.unwrap_or(whole).max(last);
        (end - std::mem::replace(&mut last, end)).as_secs_f64()
    });
    let bytes = peak_memory(std::process::id());
    Ok(RunTiming { seconds: whole.as_secs_f64(), bytes, stages: stages.into() })
}

/// What is trained, into which folder, and on how many threads.
pub(super) struct WholeRun {
    pub experiment: PathBuf,
    pub folder: PathBuf,
    pub threads: usize,
}

impl WholeRun {
    /// In a process of its own, whose start counts.
    pub fn time(&self) -> Result<RunTiming> {
        let mut command = process::own_program()?;
        command.args(["benchmark", &format!("--threads={}", self.threads), "--trial-run"]);
        let began = Instant::now();
        let timing = process::answer(command.arg(&self.folder).arg("--").arg(&self.experiment))?;
        Ok(RunTiming { seconds: began.elapsed().as_secs_f64(), ..timing })
    }

    /// With another build of viscogap, whose memory is watched from outside.
    pub fn time_with(&self, program: &Path) -> Result<RunTiming> {
        let broken = |cause: String| Error::failure(cause).in_file(program);
        let mut command = Command::new(program);
        command.args(["train", "--force", &format!("--threads={}", self.threads), "--out"]);
        command.arg(self.folder.with_extension("other")).arg("--").arg(&self.experiment);
        command.stdin(Stdio::null()).stdout(Stdio::null());
        let (began, mut bytes) = (Instant::now(), None);
        let mut child = command.spawn().map_err(|error| broken(error.to_string()))?;
        loop {
            bytes = bytes.max(peak_memory(child.id()));
            let seconds = began.elapsed().as_secs_f64();
            match child.try_wait().map_err(|error| broken(error.to_string()))? {
                None => std::thread::sleep(LOOK_EVERY),
                Some(status) if status.success() => {
                    return Ok(RunTiming { seconds, bytes, stages: Vec::new() });
                }
                Some(status) => return Err(broken(format!("`train` ended with {status}"))),
            }
        }
    }
}
