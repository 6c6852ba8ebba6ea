//! The default protocol: a classical baseline, many cheap network starts, and the best ones finished.

mod asinh_coordinates;
mod baseline;
mod bulk;
mod classical_coordinates;
mod contest;
mod contradictions;
mod eyring;
mod eyring_coordinates;
mod finalists;
mod finish;
mod fitter;
mod forms;
mod initial_parts;
mod initial_weights;
mod joint_model;
mod left_out;
mod linearised;
mod marquardt;
mod measured;
mod opening;
mod outlook;
mod parametrisation;
mod plasticity;
mod posterior;
mod prediction_contest;
mod quadratic_model;
mod race;
mod reduction;
mod refine;
mod scatter;
mod shift_coordinates;
mod slider_coordinates;
mod specimens;
mod spectrum;
mod spring_coordinates;
mod summary;
mod survey;
#[cfg(test)]
mod tests;
mod uncertainty;
mod yield_contest;
mod yield_evidence;

use std::sync::Arc;

use asinh_coordinates::AsinhCoordinates;
use baseline::Baseline;
pub(super) use baseline::BranchCount;
use bulk::Bulk;
use initial_weights::InitialWeights;
use marquardt::{Fit, descend};
pub(super) use measured::Measured;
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
use crate::material::{Classical, Diverged, Kinematics, Law, Model};
use crate::math::Matrix;
use crate::units::ModelUnits;

/// Gauss-Newton iterations of a start, after which the best starts go on alone.
const ITERATIONS: usize = 5;
/// A misfit of which less than this share is smooth in time is hardly anything but noise.
const SMOOTH_SHARE: f64 = 0.1;

#[derive(Clone)]
pub(super) struct Search<'a> {
    settings: &'a Settings,
    units: ModelUnits,
    measured: Measured<'a>,
    /// Corrected for the flaws that the baseline shows.
    terms: Vec<Arc<dyn DataTerm + 'a>>,
    /// False if the last survey of the rigs failed, or still changed much.
    is_rig_settled: bool,
    /// The starts that it may take.
    most_starts: usize,
    baseline: Baseline,
    /// If the baseline yields, the best classical law that does not, which may yet win.
    viscoelastic: Option<Box<Opening<'a>>>,
    reduction: Reduction,
    /// What denoising took from the baseline's residual. All candidates are compared with this
    /// same noise, so that none wins by making less of it.
    noise: Residuals,
    coarse: LeastSquares,
    fine: LeastSquares,
}

impl<'a> Search<'a> {
    pub fn new(
        measured: Measured<'a>,
        units: ModelUnits,
        temperatures: Option<&Temperatures>,
        (settings, branches): (&'a Settings, BranchCount),
        cancellation: &Cancellation,
    ) -> Result<Self> {
        let bulk = Bulk::first(&measured.terms, settings.bulk_modulus, &units)?;
        let opening =
            Opening::new(measured, bulk, temperatures, (settings, branches), cancellation)?;
        let (opening, viscoelastic) = opening.or_yielding(settings)?;
        let search = Self::after(opening, settings, units, settings.start_count())?;
        Ok(Self { viscoelastic: viscoelastic.map(Box::new), ..search })
    }

    /// The search of the same tests for a law of another form.
    fn with_opening(&self, opening: Opening<'a>, most_starts: usize) -> Result<Self> {
        Self::after(opening, self.settings, self.units.clone(), most_starts)
    }

    fn after(
        opening: Opening<'a>,
        settings: &'a Settings,
        units: ModelUnits,
        most_starts: usize,
    ) -> Result<Self> {
        let Opening { measured, terms, reduction, baseline, is_rig_settled } = opening;
        let law = baseline.law();
        let (residuals, noise) = baseline.fitter.residuals(&terms, &law)?;
        let (coarse, fine) = (reduction.coarse(&terms), reduction.fine(&terms));
        let (coarse, fine) = (coarse.anchored(&law, &residuals)?, fine.anchored(&law, &residuals)?);
        let search = Self {
            settings,
            units,
            measured,
            terms,
            viscoelastic: None,
            is_rig_settled,
            most_starts,
            baseline,
            reduction,
            noise,
            coarse,
            fine,
        };
        for index in 0..search.needed_starts() {
            let classical = search.baseline.classical(search.fit_of(index));
            settings
                .check_size(classical.prony.branches.len(), &search.branch_widths(&classical))?;
        }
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

    /// Whether the law is Ogden's spring alone, or a spread of Eyring branches. Neither leaves a part for a network to take.
    fn has_only_closed_forms(&self) -> bool {
        let Baseline { coordinates, .. } = &self.baseline;
        let is_ogden = coordinates.ogden_terms() > 0
            && !coordinates.softens()
            && self.baseline.law().branches() == 0;
        is_ogden || coordinates.sliders.is_spread()
    }

    /// Either, or the baseline fits to rounding error and the user takes whichever law is best.
    fn needs_no_networks(&self) -> bool {
        self.has_only_sweeps()
            || self.has_only_closed_forms()
            || (self.settings.law == LawChoice::Auto && self.baseline.best().misfit.is_exact())
    }

    /// Whether the baseline leaves little but the camera's noise, and the user takes whichever law is best. A
    /// nonlinearity can then only be slight, and all starts end at the same one.
    fn is_at_noise_floor(&self) -> bool {
        let misfit = &self.baseline.best().misfit;
        let of_camera: f64 = self.noise.iter().map(Matrix::squared_norm).sum();
        self.settings.law == LawChoice::Auto
            && misfit.smooth_share < SMOOTH_SHARE
            && of_camera > 0.5 * misfit.squares
    }

    /// The starts from this one on are left out.
    fn needed_starts(&self) -> usize {
        /// These begin from the baseline's number of branches, from one, and from its two neighbours.
        const LEAST: usize = 4;
        let asked = self.most_starts;
        if self.has_only_sweeps() || self.has_only_closed_forms() {
            0
        } else if self.is_at_noise_floor() {
            asked.min(LEAST.max(asked / 3))
        } else {
            asked
        }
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

    /// Of the first stage of a start. At small strain, Gauss-Newton does that work sooner. A rubber's energy has
    /// local minima, into which its long steps would lead from too far away.
    fn evaluations(&self, kinematics: Kinematics) -> usize {
        let most = self.settings.evaluations;
        match kinematics {
            Kinematics::Small => (most / 4).max(*Settings::EVALUATIONS.start()),
            Kinematics::Finite => most,
        }
    }

    fn initial_weights(&self, index: usize) -> InitialWeights {
        let (count, mut random) = (self.fit_of(index), self.settings.random(index));
        let (mut classical, coordinates) =
            (self.baseline.classical(count), &self.baseline.coordinates);
        if coordinates.yields() {
            return initial_parts::with_hardening_network(
                &classical,
                coordinates,
                (&self.units, &self.coarse),
                &mut random,
            );
        }
        // The slow branches of a wide spectrum are weak by nature.
        if !self.baseline.is_spectrum {
            let has_spare = count > self.baseline.chosen;
            initial_weights::redraw_weak_branches(
                &mut classical.prony,
                has_spare,
                coordinates.times,
                &mut random,
            );
        }
        initial_weights::from_classical(
            &classical,
            coordinates,
            &self.units,
            &self.coarse,
            [&self.settings.hidden, &self.branch_widths(&classical)],
            Some(&mut random),
        )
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
        let position = coordinates.position(&start.model);
        let problem = self.corrected_coarse(&coordinates.law(&position))?;
        let budget = Budget::new(monitor, ITERATIONS, 0.8);
        let Fit { position, losses, rejected, termination, .. } =
            descend(&coordinates, &problem, position, budget)?;
        start.model = coordinates.model(&position);
        start.history.rejected += rejected;
        start.history.stages.push(Stage { name: race::STAGE.into(), losses });
        if termination == Termination::Failed { Err(Diverged) } else { Ok(()) }
    }

    /// The coarse points, with their error at `law` taken out by the fine ones.
    fn corrected_coarse(&self, law: &Law) -> std::result::Result<LeastSquares, Diverged> {
        self.coarse.anchored(law, &self.fine.residuals(law)?)
    }
}

impl Calibration for Search<'_> {
    fn start(&self, index: usize, monitor: &dyn Monitor) -> Start {
        let InitialWeights { model, sizes } = self.initial_weights(index);
        if index >= self.needed_starts() {
            monitor.advance(1.0, None);
            return Start {
                model,
                sizes,
                history: StartHistory { finished: true, ..Default::default() },
            };
        }
        let (objective, budget) = (
            self.coarse.objective(),
            Budget::new(monitor, self.evaluations(model.kinematics), 0.2),
        );
        let Descent { best, losses, rejected, .. } =
            Descent::run(self.settings.optimizer, &objective, model, &[], &sizes, budget);
        let stages = vec![Stage {
            name: format!("{}, reduced data", self.settings.optimizer.name()),
            losses,
        }];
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
        finalists::WORK
    }

    fn has_small_starts(&self) -> bool {
        true
    }
}
