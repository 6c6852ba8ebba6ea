//! The paper's protocol: random starts, each on the first frames and then on all.

use rand::RngExt;

use super::budget::Budget;
use super::findings::{Findings, Stage, StartHistory};
use super::gap::Gap;
use super::tape::{Descent, Objective};
use super::{Monitor, Settings, Start, Training, assess, published};
use crate::experiment::Experiment;
use crate::material::Model;
use crate::{Error, Result};

const FIRST_FRAMES: usize = 50;
const GREATEST_FIRST_WEIGHT: f64 = 0.1;

pub(super) struct Paper<'a> {
    /// For the report alone.
    gaps: Vec<Gap<'a>>,
    settings: &'a Settings,
    /// Each stage's name, loss and evaluations.
    stages: [(String, Objective, usize); 2],
}

impl<'a> Paper<'a> {
    pub fn new(
        experiments: &'a [Experiment],
        settings: &'a Settings,
        memory: usize,
    ) -> Result<Self> {
        let objective =
            |frames| published::objective(experiments, settings.smoothing, frames, memory);
        let (name, last) = (settings.optimizer.name(), settings.evaluations / 3);
        let stages = [
            (
                format!("{name}, first {FIRST_FRAMES} frames"),
                objective(FIRST_FRAMES),
                settings.evaluations - last,
            ),
            (format!("{name}, all frames"), objective(usize::MAX), last),
        ];
        Ok(Self { gaps: Gap::of_all(experiments)?, settings, stages })
    }
}

impl Training for Paper<'_> {
    fn start(&self, index: usize, monitor: &dyn Monitor) -> Start {
        let Settings { branches, hidden, optimizer, .. } = self.settings;
        let units = self.gaps[0].experiment.units.model_units();
        let mut model = Model::zeros(units, [1.0; 2], &vec![1.0; branches.unwrap_or(1)], hidden);
        let mut random = self.settings.random(index);
        for (_, weight) in model.parameters_mut() {
            *weight = random.random_range(0.0..GREATEST_FIRST_WEIGHT);
        }
        let sizes = vec![1.0; model.parameters().len()];
        let work = |(_, objective, evaluations): &(String, Objective, usize)| {
            let values = objective.terms.iter().map(|term| term.batch.strain.values().len());
            (values.sum::<usize>() * evaluations) as f64
        };
        let all_work: f64 = self.stages.iter().map(work).sum();
        let mut history = StartHistory::default();
        // A fit to the noise of the first frames may raise walls just beyond their strains, at
        // which the later frames cannot be solved. Its earlier weights have none yet.
        let mut fallbacks = Vec::new();
        for stage @ (name, objective, evaluations) in &self.stages {
            let budget = Budget::new(monitor, *evaluations, work(stage) / all_work);
            let descent = Descent::run(*optimizer, objective, model, &fallbacks, &sizes, budget);
            fallbacks = descent.way_back();
            history.rejected += descent.rejected;
            history.finished = descent.loss.is_finite() && !monitor.interrupted();
            history.stages.push(Stage { name: name.clone(), losses: descent.losses });
            model = descent.best;
        }
        Start { model, sizes, history }
    }

    fn finish(&self, starts: &[Start], _: &dyn Monitor) -> Result<(Model, Findings)> {
        // A start that was interrupted in its first stage ranks behind those that got further.
        let rank = |start: &Start| {
            let lowest = |stage: &Stage| stage.losses.iter().copied().fold(f64::INFINITY, f64::min);
            start.history.stages.iter().rev().map(lowest).collect::<Vec<_>>()
        };
        let ranked = starts.iter().map(rank).enumerate();
        let (best, losses) = (ranked
            .filter(|(_, losses)| losses.iter().any(|loss| loss.is_finite())))
        .min_by(|a, b| a.1.partial_cmp(&b.1).unwrap_or(std::cmp::Ordering::Equal))
        .ok_or_else(|| {
            Error::failure("no start reached a point at which the loss could be evaluated")
                .remedy("check the strains with `viscogap inspect`, or leave out --protocol paper")
        })?;
        let mut model = starts[best].model.clone();
        let mut findings = assess::describe(&self.gaps, &mut model, None)?;
        findings.starts = starts.iter().map(|start| start.history.clone()).collect();
        findings.best_start = best;
        let finished = starts.iter().filter(|start| start.history.finished).count();
        let loss = match losses[..] {
            [all, first] if all.is_infinite() => {
                format!("{first:.3e} on the first {FIRST_FRAMES} frames")
            }
            _ => format!("{:.3e}", losses[0]),
        };
        findings.ending = format!(
            "The paper's protocol: {finished} of {} starts finished, and start {best} had the \
             lowest loss, {loss}.",
            starts.len(),
        );
        Ok((model, findings))
    }

    fn finishing_work(&self) -> f64 {
        0.0
    }

    fn has_small_starts(&self) -> bool {
        false
    }
}
