//! A finite element solve with a law, compared with a reference or a measurement.

mod request;

use std::path::{Path, PathBuf};

pub(crate) use request::Request;
use serde::Serialize;

use super::{Cancellation, Event, Observer, Progress, Task, during};
use crate::experiment::FieldTest;
use crate::fem::record::{Compared, Differences, SimulationRecord};
use crate::fem::{Material, Problem, Replay, ReplayDifferences, Simulation};
use crate::formats::paraview::Collection;
use crate::formats::{atomic, csv};
use crate::mesh::box_around;
use crate::{Error, Result, report};

#[derive(Default)]
pub(crate) struct Output {
    /// The fields of every so many frames are written, and of the last; with 0, of none.
    pub every: usize,
    /// The frame whose stresses are drawn.
    pub frame: Option<usize>,
    /// The point whose histories are drawn.
    pub probe: Option<[f64; 2]>,
}

#[derive(Serialize)]
pub(crate) struct Summary {
    pub folder: Option<PathBuf>,
    pub elements: usize,
    pub steps: usize,
    pub iterations_per_step: f64,
    pub cut_steps: usize,
    pub factorisations: usize,
    /// Of the step with the most iterations.
    pub residuals: Vec<f64>,
    pub largest_strain: f64,
    /// From the reference material.
    pub differences: Option<Differences>,
    /// From the experiment.
    pub measured: Option<ReplayDifferences>,
    pub peak_memory_bytes: Option<u64>,
}

pub(crate) struct Simulated {
    pub summary: Summary,
    pub record: SimulationRecord,
    /// By name, each grip's force in each frame, and that of the reference and of the measurement.
    pub reactions: Vec<(String, Vec<f64>)>,
}

pub(super) struct Solve<'a> {
    pub problem: &'a Problem,
    pub materials: &'a Compared<Material>,
    pub measured: Option<&'a FieldTest>,
    pub output: &'a Output,
    /// Without one, nothing is written.
    pub folder: Option<&'a Path>,
}

impl Solve<'_> {
    pub fn run(self, cancellation: &Cancellation, observer: Observer) -> Result<Simulated> {
        let Self { problem, materials, measured, output, folder } = self;
        let times = problem.frame_times();
        output.check(problem, times.len())?;
        let laws = materials.map(Material::law);
        let mut simulation = Simulation::new(problem, &laws, output.frame, output.probe);
        let mut fields = folder
            .filter(|_| output.every > 0)
            .map(|folder| Collection::new(folder, &problem.mesh));
        let mut replay = measured.map(Replay::new);
        let solve_frame = |(frame, &time): (usize, &f64)| {
            if cancellation.is_cancelled() {
                return Err(Error::failure("interrupted"));
            }
            simulation.advance()?;
            observer(Event::Progress(Progress::of_frames(frame + 1, times.len())));
            if let Some(replay) = &mut replay {
                replay.compare(&simulation.solvers.predicted, frame);
            }
            let due = frame.is_multiple_of(output.every) || frame + 1 == times.len();
            let collection = fields.as_mut().filter(|_| due);
            collection
                .map_or(Ok(()), |each| each.write_frame(frame, time, &simulation.solvers.fields()))
        };
        let solved = during(Task::Solving(&problem.name), observer, || {
            times.iter().enumerate().try_for_each(solve_frame)
        });
        if let Material::Network(model) = &materials.predicted {
            simulation
                .range
                .excesses(model)
                .iter()
                .for_each(|warning| observer(Event::Notice(warning)));
        }
        // The frames before a failure show what led to it.
        solved.and(fields.map_or(Ok(()), Collection::finish))?;

        let solver = &simulation.solvers.predicted;
        let (effort, factorisations) = (solver.effort.clone(), solver.factorisations());
        let largest_strain = simulation.largest_strain;
        let record = simulation.into_record();

        let steps = problem.times.len();
        let summary = Summary {
            folder: folder.map(Path::to_owned),
            elements: problem.mesh.elements.len(),
            steps,
            iterations_per_step: effort.iterations.iter().sum::<usize>() as f64 / steps as f64,
            cut_steps: effort.cuts,
            factorisations,
            residuals: effort.residuals,
            largest_strain,
            differences: record.differences.clone(),
            measured: replay.map(Replay::differences),
            peak_memory_bytes: super::memory::peak_memory(std::process::id()),
        };
        let simulated = Simulated { summary, reactions: reactions(&record, measured), record };
        folder.map_or(Ok(()), |folder| simulated.write(folder))?;
        Ok(simulated)
    }
}

impl Simulated {
    fn write(&self, folder: &Path) -> Result<()> {
        let columns = self.reactions.iter().map(|(name, values)| (name.clone(), &values[..]));
        let table = csv::histories(&self.record.specimen.times, &Vec::from_iter(columns));
        // Not forces.csv, which --force would replace in an experiment's folder.
        atomic::write(&folder.join("reactions.csv"), table)?;
        report::write_simulation(folder, &self.record)
    }
}

impl Output {
    fn check(&self, problem: &Problem, frames: usize) -> Result<()> {
        if let Some(frame) = self.frame.filter(|&frame| frame >= frames) {
            let remedy = format!("give one from 0 to {}", frames - 1);
            return Err(Error::input(format!("there is no frame {frame}"))
                .at("--frame")
                .remedy(remedy));
        }
        let [low, high] = box_around(problem.mesh.nodes.iter().copied());
        if self.probe.is_some_and(|at| (0..2).any(|a| at[a] < low[a] || at[a] > high[a])) {
            return Err(Error::input("the point is outside the specimen")
                .at("--probe")
                .remedy(format!("give one between {low:?} and {high:?}")));
        }
        Ok(())
    }
}

fn reactions(record: &SimulationRecord, measured: Option<&FieldTest>) -> Vec<(String, Vec<f64>)> {
    let mut columns = Vec::new();
    for (index, grip) in record.forces.iter().enumerate() {
        let measured = measured.and_then(|experiment| experiment.boundaries[index].force.as_ref());
        let kinds = [
            ("", Some(&grip.force.predicted)),
            ("_reference", grip.force.reference.as_ref()),
            ("_measured", measured),
        ];
        for (suffix, values) in kinds {
            columns.extend(values.map(|values| (format!("{}{suffix}", grip.grip), values.clone())));
        }
    }
    columns
}
