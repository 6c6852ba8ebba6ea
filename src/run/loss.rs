//! The published loss of a model and its gradient, through the graph that trains.

use std::path::{Path, PathBuf};
use std::time::Instant;

use super::load::Input;
use super::{Event, Observer, load};
use crate::Result;
use crate::calibrate::published;
use crate::calibrate::tape::{Evaluation, Networks, Objective};
use crate::material::Model;
use crate::math::statistics::median;

pub(crate) struct Request<'a> {
    pub model: &'a Path,
    pub experiments: &'a [PathBuf],
    pub smoothing: f64,
    /// The bytes that the adjoint may keep.
    pub memory: usize,
    pub repeat: u32,
}

pub(crate) struct Loss {
    pub force: f64,
    pub free: f64,
    /// With a derivative in the place of each weight.
    pub gradient: Model,
    pub seconds: f64,
}

impl Request<'_> {
    pub fn run(&self, observer: Observer) -> Result<Loss> {
        let (model, inputs) = (Input::File(self.model.to_owned()), Input::files(self.experiments));
        let (model, experiments) = load::model_and_experiments(&model, &inputs, observer)?;
        let experiments = published::fields(&experiments, "`loss`")?;
        let model = model.at(experiments[0].temperature);
        for (path, experiment) in self.experiments.iter().zip(&experiments) {
            experiment
                .exceeds(model.kinematics)
                .into_iter()
                .for_each(|warning| observer(Event::FileWarning(path, &warning.into())));
        }
        let objective = published::objective(
            &experiments,
            model.kinematics,
            self.smoothing,
            usize::MAX,
            self.memory,
        )?;
        let (Evaluation { parts: [force, free], gradient }, seconds) =
            timed(&objective, &model, self.repeat)?;
        Ok(Loss { force, free, gradient: model.with_parameters(&gradient), seconds })
    }
}

/// With the median seconds of `repeat` evaluations, each from scratch.
pub(super) fn timed(
    objective: &Objective,
    model: &Model,
    repeat: u32,
) -> Result<(Evaluation, f64)> {
    let (networks, mut seconds) = (Networks::from(model), Vec::new());
    loop {
        let began = Instant::now();
        let evaluation = objective.evaluate(&networks)?;
        seconds.push(began.elapsed().as_secs_f64());
        if seconds.len() >= repeat as usize {
            return Ok((evaluation, median(seconds)));
        }
    }
}
