//! `train`: from experiments to a folder with the law and its report.

mod arguments;
mod folder;

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};

pub(super) use arguments::Arguments;
pub(super) use folder::MODEL;

use super::progress::{self, Progress};
use super::{console, generate, options};
use crate::calibrate::{self, Monitor, Start, Training};
use crate::experiment::Experiment;
use crate::formats::checkpoint::{self, Plan};
use crate::formats::synthetic::EXPERIMENT;
use crate::report::{self, REPORT};
use crate::{Error, Result};

pub(super) fn run(arguments: Arguments) -> Result<()> {
    let (folder, stored) = folder::choose(&arguments)?;
    let (plan, experiments) = plan(&arguments, &folder, stored.as_ref())?;
    if let Some(stored) = &stored {
        folder::check_same(&folder, stored, &plan)?;
        if folder.join(REPORT).exists() && folder.join(MODEL).exists() {
            console::tell("The run has finished already.");
            return console::print(locations(&folder));
        }
    }
    let missing = missing_starts(&arguments, &folder, plan.settings.starts)?;

    progress::catch_interruptions();
    let training = calibrate::prepare(&experiments, &plan.settings, arguments.memory.bytes())?;
    if arguments.force {
        folder::clear(&folder)?;
    }
    if stored.is_none() {
        plan.write(&folder)?;
    }
    let finishing = if arguments.shard.is_some() { 0.0 } else { training.finishing_work() };
    let progress = Progress::new(missing.len() as f64 + finishing);
    let mut cut_short = compute(&*training, &missing, &folder, &progress)?;
    let interrupted = |state: &str| {
        Error::failure(format!("interrupted; {state}"))
            .in_file(&folder)
            .remedy("go on with --resume")
    };
    if arguments.shard.is_some() {
        return if progress.interrupted() {
            Err(interrupted("the starts that ended are stored"))
        } else {
            Ok(())
        };
    }

    let ended = (0..plan.settings.starts).map(|index| checkpoint::read_start(&folder, index));
    let mut starts: Vec<Start> = ended.filter_map(Result::transpose).collect::<Result<_>>()?;
    starts.append(&mut cut_short);
    let finished = training.finish(&starts, &progress);
    let was_interrupted = progress.interrupted();
    drop(progress);
    let (model, findings) = finished.map_err(|error| {
        if was_interrupted { interrupted("there is no model yet") } else { error }
    })?;
    model.save(folder.join(MODEL))?;
    if was_interrupted {
        return Err(interrupted(&format!("{MODEL} is the best model so far")));
    }
    report::write_run(&folder, &findings)?;
    // Those of the files were shown as they were read.
    let shown: usize = experiments.iter().map(|experiment| experiment.warnings.len()).sum();
    findings.warnings[shown..].iter().for_each(console::warn);
    let (notes, ending) = (findings.notes.join("\n"), &findings.ending);
    let outcome = format!("{notes}\n{ending}");
    console::print(format!(
        "{}\n{}\n\n{}",
        report::inspection::model(&model).text(),
        outcome.trim_start(),
        locations(&folder)
    ))
}

fn plan(
    arguments: &Arguments,
    folder: &Path,
    stored: Option<&Plan>,
) -> Result<(Plan, Vec<Experiment>)> {
    let settings = arguments.settings(stored.map(|plan| &plan.settings))?;
    let paths = match stored {
        Some(stored) if arguments.experiments.is_empty() => &stored.experiments,
        _ => &arguments.experiments,
    };
    let experiments = if paths.is_empty() {
        options::load_experiments(&[example(&folder.join("example"))?])?
    } else {
        options::load_experiments(paths)?
    };
    // JSON holds only text, and a later `--resume` may be given the paths again.
    let absolute = |path: &PathBuf| {
        std::path::absolute(path).unwrap_or_else(|_| path.clone()).display().to_string().into()
    };
    let fingerprints =
        experiments.iter().map(|each| format!("{:016x}", each.fingerprint())).collect();
    Ok((
        Plan { settings, experiments: paths.iter().map(absolute).collect(), fingerprints },
        experiments,
    ))
}

fn example(folder: &Path) -> Result<PathBuf> {
    let file = folder.join(EXPERIMENT);
    if file.exists() { Ok(file) } else { generate::example(folder) }
}

/// Those that this call has to compute.
fn missing_starts(arguments: &Arguments, folder: &Path, starts: usize) -> Result<Vec<usize>> {
    let [own, shards] = arguments.shard.unwrap_or([0, 1]).map(|number| number as usize);
    let mut missing = Vec::new();
    for index in (own..starts).step_by(shards) {
        if arguments.force || checkpoint::read_start(folder, index)?.is_none() {
            missing.push(index);
        }
    }
    if arguments.merge && !missing.is_empty() {
        let list: Vec<String> = missing.iter().map(usize::to_string).collect();
        return Err(Error::input(format!("these starts are missing: {}", list.join(", ")))
            .in_file(folder)
            .remedy("start S belongs to shard S mod N: run those shards again, or use --resume"));
    }
    Ok(missing)
}

/// Stores each start as it ends, and returns those that an interruption cut short.
fn compute(
    training: &dyn Training,
    indices: &[usize],
    folder: &Path,
    progress: &Progress,
) -> Result<Vec<Start>> {
    let next = AtomicUsize::new(0);
    let work = || -> Result<Option<Start>> {
        while let Some(&index) = indices.get(next.fetch_add(1, Ordering::Relaxed)) {
            let start = training.start(index, progress);
            if progress.interrupted() {
                return Ok(Some(start));
            }
            checkpoint::write_start(folder, index, &start)?;
            progress.ended(index, &start);
        }
        Ok(None)
    };
    // Not rayon's threads: one that waits there takes on other work, and might then wait for a
    // lock of Burn's that it holds itself.
    let threads = if training.has_small_starts() { rayon::current_num_threads() } else { 1 };
    std::thread::scope(|scope| {
        let workers: Vec<_> = (0..threads.min(indices.len())).map(|_| scope.spawn(work)).collect();
        let joined = workers
            .into_iter()
            .map(|worker| worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
        joined.filter_map(Result::transpose).collect()
    })
}

fn locations(folder: &Path) -> String {
    format!("Model:  {}\nReport: {}\n", folder.join(MODEL).display(), folder.join(REPORT).display())
}
