//! The default protocol: a linear baseline, many cheap network starts, and the best ones finished.

mod finish;
mod linear;
mod marquardt;
mod polish;
mod scatter;
mod seeds;
mod stretched;
mod verdict;

use linear::{Linear, Logarithms};
use marquardt::{Chart, descend};
use seeds::Seed;
use stretched::Stretched;

use super::budget::Budget;
use super::findings::{Findings, Stage, StartHistory};
use super::gap::{Condensed, Gap, Residuals};
use super::tape::Descent;
use super::{Monitor, Settings, Start, Training};
use crate::Result;
use crate::experiment::Experiment;
use crate::material::{Diverged, Model};

/// Stand-in points: the time steps of all of them together, and the limits of their number.
const COARSE: (usize, [usize; 2]) = (8_000, [32, 256]);
const FINE: (usize, [usize; 2]) = (64_000, [128, 2048]);
/// Gauss-Newton iterations of a start, between corrections of the coarse points' error.
const ROUNDS: [usize; 2] = [8, 10];

pub(super) struct Search<'a> {
    settings: &'a Settings,
    gaps: Vec<Gap<'a>>,
    linear: Linear,
    /// What denoising took from the linear law's residual. All candidates are compared with this
    /// same noise, so that none wins by making less of it.
    noise: Residuals,
    coarse: Condensed,
    fine: Condensed,
}

impl<'a> Search<'a> {
    pub fn new(experiments: &'a [Experiment], settings: &'a Settings) -> Result<Self> {
        let gaps = Gap::of_all(experiments)?;
        let linear = Linear::new(&gaps, settings.branches)?;
        let law = linear.chart.law(&linear.best().position);
        let (residuals, noise) = linear.residuals(&linear.best().position)?;
        let steps: usize =
            experiments.iter().map(|e| e.times.len() * e.time_steps_per_frame()).sum();
        let [coarse, fine] = [COARSE, FINE].map(|(work, [least, most])| {
            let points = (work / steps).clamp(least, most).next_multiple_of(32);
            Condensed::clustered(&gaps, points).anchored(&law, &residuals)
        });
        Ok(Self { settings, gaps, linear, noise, coarse: coarse?, fine: fine? })
    }

    /// A linear fit needs more branches than a network does, since they mimic the nonlinearity.
    fn branches_of(&self, index: usize) -> usize {
        let count = self.linear.chosen;
        let least = count.min(1);
        let counts =
            [count, least, count.saturating_sub(1), count + 1, count.div_ceil(2), count.max(2)];
        let count = counts[index % counts.len()].clamp(least, self.linear.fits.len() - 1);
        self.settings.branches.unwrap_or(count)
    }

    fn refine(
        &self,
        start: &mut Start,
        monitor: &dyn Monitor,
    ) -> std::result::Result<(), Diverged> {
        if self.linear.best().misfit.is_exact() {
            // No network can do better.
            monitor.advance(0.8, None);
            return Ok(());
        }
        let chart = Stretched::new(&start.model, &start.sizes);
        let mut stage = Stage { name: "Gauss-Newton, reduced data".into(), losses: Vec::new() };
        for iterations in ROUNDS {
            let position = chart.position(&start.model);
            let law = chart.law(&position);
            let problem = self.coarse.anchored(&law, &self.fine.residuals(&law)?)?;
            let fit = descend(&chart, &problem, position, Budget::new(monitor, iterations, 0.4))?;
            start.model = chart.model(&fit.position);
            start.history.rejected += fit.rejected;
            stage.losses.extend(fit.losses);
        }
        start.history.stages.push(stage);
        Ok(())
    }
}

impl Training for Search<'_> {
    fn start(&self, index: usize, monitor: &dyn Monitor) -> Start {
        let Settings { hidden, optimizer, evaluations, .. } = self.settings;
        let (count, mut random) = (self.branches_of(index), self.settings.random(index));
        let mut prony = Logarithms::prony(&self.linear.fits[count].position);
        seeds::revive(&mut prony, count > self.linear.chosen, self.linear.chart.times, &mut random);
        let Seed { model, sizes } =
            seeds::seed(&prony, &self.gaps, &self.coarse, hidden, Some(&mut random));
        let (objective, budget) =
            (self.coarse.objective(), Budget::new(monitor, *evaluations, 0.2));
        let Descent { best, losses, rejected, .. } =
            Descent::run(*optimizer, &objective, model, &[], &sizes, budget);
        let stages = vec![Stage { name: format!("{}, reduced data", optimizer.name()), losses }];
        let history = StartHistory { stages, rejected, finished: false };
        let mut start = Start { model: best, sizes, history };
        start.history.finished = self.refine(&mut start, monitor).is_ok() && !monitor.interrupted();
        start
    }

    fn finish(&self, starts: &[Start], monitor: &dyn Monitor) -> Result<(Model, Findings)> {
        finish::finish(self, starts, monitor)
    }

    fn finishing_work(&self) -> f64 {
        finish::WORK
    }

    fn has_small_starts(&self) -> bool {
        true
    }
}
