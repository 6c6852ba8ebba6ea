//! The paper's protocol: random starts, each on the first frames and then on all.

use rand::RngExt;

use std::sync::Arc;

use super::budget::Budget;
use super::findings::{Findings, Stage, StartHistory};
use super::tape::{Descent, Objective};
use super::term::DataTerm;
use super::{Calibration, LawChoice, Monitor, Settings, Start, assess, data_terms, published};
use crate::experiment::{Experiment, FieldTest};
use crate::material::{Kinematics, Model};
use crate::notice::LawNote;
use crate::{Error, Result};

const FIRST_FRAMES: usize = 50;
const GREATEST_FIRST_WEIGHT: f64 = 0.1;

pub(super) struct Paper<'a> {
    experiments: &'a [Experiment],
    kinematics: Kinematics,
    /// For the report alone.
    terms: Vec<Arc<dyn DataTerm + 'a>>,
    settings: &'a Settings,
    stages: [PaperStage; 2],
}

struct PaperStage {
    name: String,
    objective: Objective,
    evaluations: usize,
    /// In proportion to its time.
    cost: f64,
}

impl<'a> Paper<'a> {
    pub fn new(
        experiments: &'a [Experiment],
        kinematics: Kinematics,
        settings: &'a Settings,
        memory: usize,
    ) -> Result<Self> {
        let fields = published::fields(experiments, "the paper's protocol")?;
        let stage = |name: String, frames: usize, evaluations: usize| {
            let size = |each: &&FieldTest| each.mesh.elements.len() * each.times.len().min(frames);
            Ok::<_, Error>(PaperStage {
                name: format!("{}, {name}", settings.optimizer.name()),
                objective: published::objective(
                    &fields,
                    kinematics,
                    settings.smoothing,
                    frames,
                    memory,
                )?,
                evaluations,
                cost: fields.iter().map(size).sum::<usize>() as f64 * evaluations as f64,
            })
        };
        let last = settings.evaluations / 3;
        let stages = [
            stage(
                format!("first {FIRST_FRAMES} frames"),
                FIRST_FRAMES,
                settings.evaluations - last,
            )?,
            stage("all frames".to_owned(), usize::MAX, last)?,
        ];
        Ok(Self {
            experiments,
            kinematics,
            terms: data_terms(experiments, kinematics)?,
            settings,
            stages,
        })
    }
}

impl Calibration for Paper<'_> {
    fn start(&self, index: usize, monitor: &dyn Monitor) -> Start {
        let Settings { branches, hidden, optimizer, .. } = self.settings;
        let units = self.experiments[0].units.model_units();
        let mut model = Model::zeros(units, [1.0; 2], &vec![1.0; branches.unwrap_or(1)], hidden)
            .with_kinematics(self.kinematics);
        let mut random = self.settings.random(index);
        for (_, weight) in model.parameters_mut() {
            *weight = random.random_range(0.0..GREATEST_FIRST_WEIGHT);
        }
        let sizes = vec![1.0; model.parameters().len()];
        let all_costs: f64 = self.stages.iter().map(|stage| stage.cost).sum();
        let mut history = StartHistory::default();
        // A fit to the noise of the first frames may make the law extremely stiff just beyond their
        // strains, so that the later frames cannot be solved. Earlier weights then serve instead.
        let mut fallbacks = Vec::new();
        for PaperStage { name, objective, evaluations, cost } in &self.stages {
            let budget = Budget::new(monitor, *evaluations, cost / all_costs);
            let descent = Descent::run(*optimizer, objective, model, &fallbacks, &sizes, budget);
            fallbacks = descent.earlier_points();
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
        let (loss, first_frames) = match losses[..] {
            [all, first] if all.is_infinite() => (first, Some(FIRST_FRAMES)),
            _ => (losses[0], None),
        };
        let finished = starts.iter().filter(|start| start.history.finished).count();
        let ending =
            LawNote::PaperProtocol { finished, starts: starts.len(), best, loss, first_frames };
        let findings = Findings {
            law: Some(LawChoice::Networks),
            starts: starts.iter().map(|start| start.history.clone()).collect(),
            best_start: best,
            ..assess::describe(&self.terms, &mut model, None, ending)
        };
        Ok((model, findings))
    }

    fn finishing_work(&self) -> f64 {
        0.0
    }

    fn has_small_starts(&self) -> bool {
        false
    }
}
