//! The default protocol: a classical baseline, many cheap network starts, and the best ones finished.

mod asinh_coordinates;
mod baseline;
mod bulk;
mod classical_coordinates;
mod contradictions;
mod finish;
mod fitter;
mod initial_weights;
mod joint_model;
mod marquardt;
mod opening;
mod parametrisation;
mod posterior;
mod quadratic_model;
mod reduction;
mod refine;
mod shift_coordinates;
mod spectrum;
mod summary;
mod survey;
#[cfg(test)]
mod tests;
mod uncertainty;

use std::sync::Arc;

use asinh_coordinates::AsinhCoordinates;
use baseline::Baseline;
pub(super) use bulk::Bulk;
use initial_weights::InitialWeights;
use marquardt::descend;
use opening::Opening;
use parametrisation::Parametrisation;
use reduction::Reduction;

use super::budget::Budget;
use super::findings::{Findings, Stage, StartHistory, Termination};
use super::tape::Descent;
use super::temperatures::Temperatures;
use super::term::{Coverage, DataTerm, LeastSquares, Residuals};
use super::{Calibration, Cancellation, LawChoice, Monitor, Settings, Start};
use crate::Result;
use crate::material::{Classical, Diverged, Kinematics, Model};
use crate::units::ModelUnits;

/// Gauss-Newton iterations of a start, between corrections of the coarse points' error.
const ROUNDS: [usize; 2] = [8, 10];
/// A start with more than this share of the baseline's squares has gained nothing yet.
const LEVEL: f64 = 0.9;

#[derive(Clone)]
pub(super) struct Search<'a> {
    settings: &'a Settings,
    units: ModelUnits,
    terms: Vec<Arc<dyn DataTerm + 'a>>,
    /// False if the last survey of the rigs failed, or still changed much.
    is_rig_settled: bool,
    baseline: Baseline,
    reduction: Reduction,
    /// What denoising took from the baseline's residual. All candidates are compared with this
    /// same noise, so that none wins by making less of it.
    noise: Residuals,
    coarse: LeastSquares,
    fine: LeastSquares,
}

impl<'a> Search<'a> {
    pub fn new(
        terms: Vec<Arc<dyn DataTerm + 'a>>,
        units: ModelUnits,
        kinematics: Kinematics,
        temperatures: Option<&Temperatures>,
        settings: &'a Settings,
        cancellation: &Cancellation,
    ) -> Result<Self> {
        let bulk = Bulk::first(&terms, settings.bulk_modulus, &units)?;
        let Opening { terms, reduction, baseline, is_rig_settled } =
            Opening::new(terms, (kinematics, bulk), temperatures, settings, cancellation)?;
        let law = baseline.law();
        let (residuals, noise) = baseline.fitter.residuals(&terms, &law)?;
        let (coarse, fine) = (reduction.coarse(&terms), reduction.fine(&terms));
        let (coarse, fine) = (coarse.anchored(&law, &residuals)?, fine.anchored(&law, &residuals)?);
        let search = Self {
            settings,
            units,
            terms,
            is_rig_settled,
            baseline,
            reduction,
            noise,
            coarse,
            fine,
        };
        let branches = |index| search.baseline.classical(search.fit_of(index)).prony.branches.len();
        let most_branches = (0..settings.starts).map(branches).max();
        settings.check_size(most_branches.unwrap_or(0))?;
        Ok(search)
    }

    /// For refining a law on data that is corrected for other flaws.
    fn with_terms(&self, terms: Vec<Arc<dyn DataTerm + 'a>>) -> Self {
        let (coarse, fine) = (self.reduction.coarse(&terms), self.reduction.fine(&terms));
        Self { terms, coarse, fine, ..self.clone() }
    }

    /// Whether the tests cannot show a nonlinearity, and the user does not ask for networks.
    fn has_only_sweeps(&self) -> bool {
        self.settings.law != LawChoice::Networks && !Coverage::of(&self.terms).histories
    }

    /// That, or the baseline fits to rounding error and the user takes whichever law is best.
    fn needs_no_networks(&self) -> bool {
        self.has_only_sweeps()
            || (self.settings.law == LawChoice::Auto && self.baseline.best().misfit.is_exact())
    }

    /// Which of the baseline's fits a start begins from. A classical law needs more branches than a
    /// network does, since they mimic the nonlinearity.
    fn fit_of(&self, index: usize) -> usize {
        let count = self.baseline.chosen;
        if self.baseline.is_spectrum {
            return if index % 3 == 2 { count } else { self.baseline.fits.len() - 1 };
        }
        let least = count.min(1);
        let counts =
            [count, least, count.saturating_sub(1), count + 1, count.div_ceil(2), count.max(2)];
        let count = counts[index % counts.len()].clamp(least, self.baseline.fits.len() - 1);
        if self.settings.branches.is_some() { self.baseline.chosen } else { count }
    }

    /// The hidden layers of a branch's networks. A spectrum has so many branches that one neuron to each
    /// is enough, beside one for the bulk modulus.
    fn branch_widths(&self, Classical { prony, .. }: &Classical) -> Vec<usize> {
        const FEW: usize = 4;
        if !self.baseline.is_spectrum || prony.branches.len() <= FEW {
            return self.settings.hidden.clone();
        }
        vec![1 + usize::from(self.baseline.coordinates.bulk == Bulk::Relaxing)]
    }

    /// The second stage of a start.
    fn gauss_newton(
        &self,
        start: &mut Start,
        monitor: &dyn Monitor,
    ) -> std::result::Result<(), Diverged> {
        if self.needs_no_networks() {
            monitor.advance(0.8, None);
            return Ok(());
        }
        let coordinates = AsinhCoordinates::new(&start.model, &start.sizes);
        let mut stage = Stage { name: "Gauss-Newton, reduced data".into(), losses: Vec::new() };
        let mut has_failed = false;
        for (round, iterations) in ROUNDS.into_iter().enumerate() {
            let position = coordinates.position(&start.model);
            let law = coordinates.law(&position);
            let problem = self.coarse.anchored(&law, &self.fine.residuals(&law)?)?;
            let fit =
                descend(&coordinates, &problem, position, Budget::new(monitor, iterations, 0.4))?;
            start.model = coordinates.model(&fit.position);
            start.history.rejected += fit.rejected;
            stage.losses.extend(fit.losses);
            has_failed = fit.termination == Termination::Failed;
            // The networks of a spectrum are costly, and go on only if they have left the baseline behind.
            let is_level = fit.misfit.squares > LEVEL * self.baseline.best().misfit.squares;
            if round == 0
                && self.baseline.is_spectrum
                && is_level
                && self.settings.law == LawChoice::Auto
            {
                monitor.advance(0.4, None);
                break;
            }
        }
        start.history.stages.push(stage);
        if has_failed { Err(Diverged) } else { Ok(()) }
    }
}

impl Calibration for Search<'_> {
    fn start(&self, index: usize, monitor: &dyn Monitor) -> Start {
        let Settings { hidden, optimizer, evaluations, .. } = self.settings;
        let (count, mut random) = (self.fit_of(index), self.settings.random(index));
        let mut classical = self.baseline.classical(count);
        // The slow branches of a wide spectrum are weak by nature.
        if !self.baseline.is_spectrum {
            initial_weights::redraw_weak_branches(
                &mut classical.prony,
                count > self.baseline.chosen,
                self.baseline.coordinates.times,
                &mut random,
            );
        }
        let InitialWeights { model, sizes } = initial_weights::from_classical(
            &classical,
            &self.baseline.coordinates,
            &self.units,
            &self.coarse,
            [hidden, &self.branch_widths(&classical)],
            Some(&mut random),
        );
        if self.has_only_sweeps() {
            monitor.advance(1.0, None);
            return Start {
                model,
                sizes,
                history: StartHistory { finished: true, ..Default::default() },
            };
        }
        let (objective, budget) =
            (self.coarse.objective(), Budget::new(monitor, *evaluations, 0.2));
        let Descent { best, losses, rejected, .. } =
            Descent::run(*optimizer, &objective, model, &[], &sizes, budget);
        let stages = vec![Stage { name: format!("{}, reduced data", optimizer.name()), losses }];
        let history = StartHistory { stages, rejected, finished: false };
        let mut start = Start { model: best, sizes, history };
        start.history.finished =
            self.gauss_newton(&mut start, monitor).is_ok() && !monitor.interrupted();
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
