//! Bounded Gauss-Newton with Marquardt's damping.
//!
//! It minimises `n ln(squares) + |prior|²`: the negative log-posterior, twice over, of `n`
//! independent residuals whose variance is unknown.

use crate::calibrate::budget::Budget;
use crate::calibrate::gap::{Condensed, Misfit, Residuals};
use crate::material::{Diverged, Law};
use crate::math::{Series, dot};

/// A gain this small in the cost is far below one standard deviation.
const TOLERANCE: f64 = 0.02;
const LONGEST_STEP: f64 = 2.0;
const ATTEMPTS: usize = 8;

/// Coordinates for a family of laws, in which a step of one is a large change.
pub(super) trait Chart: Sync {
    fn law(&self, position: &[f64]) -> Law;
    fn bounds(&self, coordinate: usize) -> [f64; 2];
    /// Standard normal numbers before any data is seen.
    fn prior(&self, position: &[f64]) -> Vec<f64>;
}

#[derive(Debug, Clone)]
pub(super) struct Fit {
    pub position: Vec<f64>,
    pub misfit: Misfit,
    /// The number of coordinates that the data determines, rather than the prior.
    pub freedom: f64,
    pub converged: bool,
    pub losses: Vec<f64>,
    pub rejected: usize,
}

impl Fit {
    /// The Bayesian information criterion, with a correction for few residuals.
    pub fn score(&self, evidence: f64) -> f64 {
        let spare = (1.0 - (self.freedom + 1.0) / self.misfit.count).max(1e-6);
        evidence * self.misfit.floored().ln() + self.freedom * evidence.ln().max(2.0) / spare
    }

    pub fn beats(&self, other: &Self) -> bool {
        let evidence = self.misfit.evidence();
        // More coordinates can have less freedom, so a real gain is asked for as well.
        let gain = evidence * (other.misfit.floored() / self.misfit.floored()).ln();
        self.score(evidence) < other.score(evidence) && gain > 2.0 * evidence.ln().max(2.0)
    }
}

/// The cost's quadratic model at one position.
pub(super) struct Local {
    pub law: Law,
    /// Of the law's parameters (rows) with the coordinates.
    slopes: Series,
    pub prior_slopes: Series,
    /// What a squared residual costs.
    pub weight: f64,
    /// Half the Hessian and half the gradient: the data's part, then all.
    data: [Series; 2],
    pub hessian: Series,
    gradient: Series,
}

impl Local {
    pub fn new(
        chart: &dyn Chart,
        problem: &Condensed,
        position: &[f64],
        misfit: &Misfit,
    ) -> Result<Self, Diverged> {
        let law = chart.law(position);
        let slopes = differences(|at| chart.law(at).parameters(), position);
        let prior_slopes = differences(|at| chart.prior(at), position);
        let (weight, count) = (misfit.evidence() / misfit.floored(), slopes.rows());
        let normal = problem.normal_equations(&law)?.scaled(weight);
        let block =
            |first, width| Series::from_view(normal.view().submatrix(0, first, count, width));
        let data = [block(0, count).times(&slopes), block(count, 1)];
        let data = data.map(|block| slopes.transposed_times(&block));
        let prior = Series::from_values(1, chart.prior(position));
        let hessian = prior_slopes.transposed_times(&prior_slopes).plus(1.0, &data[0]);
        let gradient = prior_slopes.transposed_times(&prior).plus(1.0, &data[1]);
        if !(hessian.squared_norm() + gradient.squared_norm()).is_finite() {
            return Err(Diverged);
        }
        Ok(Self { law, slopes, prior_slopes, weight, data, hessian, gradient })
    }

    /// What each change of the residuals adds to `gradient`.
    pub fn pull(&self, problem: &Condensed, changes: &[Residuals]) -> Result<Series, Diverged> {
        let pulled = problem.pull_back(&self.law, changes)?;
        Ok(self.slopes.transposed_times(&pulled).scaled(self.weight))
    }

    /// `hessian⁻¹ right`, with as little damping as round-off allows.
    pub fn solve(&self, right: &Series) -> Option<Series> {
        let identity = Series::identity(self.hessian.rows());
        (-4..12).find_map(|n| self.hessian.clone().plus(10f64.powi(n), &identity).solve(right))
    }

    pub fn freedom(&self) -> f64 {
        let shares = self.solve(&self.data[0]);
        shares.map_or(0.0, |shares| (0..shares.rows()).map(|k| shares[(k, k)]).sum())
    }

    /// The damped step for this gradient, within `room`. Coordinates that would leave are held at
    /// their bound, and the others solved again.
    fn step(&self, gradient: &Series, damping: f64, room: &[[f64; 2]]) -> Option<Vec<f64>> {
        let is_pressed = |k: usize| room[k][usize::from(gradient[(k, 0)] < 0.0)] == 0.0;
        let mut free: Vec<usize> = (0..room.len()).filter(|&k| !is_pressed(k)).collect();
        let mut step = vec![0.0; room.len()];
        while !free.is_empty() {
            free.iter().for_each(|&k| step[k] = 0.0);
            let matrix = Series::from_fn(free.len(), free.len(), |i, j| {
                self.hessian[(free[i], free[j])] + if i == j { damping } else { 0.0 }
            });
            let slope = |k: usize| gradient[(k, 0)] + dot(self.hessian.row(k), &step);
            let solved = matrix.solve(&Series::from_fn(free.len(), 1, |i, _| -slope(free[i])))?;
            for (&k, value) in free.iter().zip(solved.values()) {
                step[k] = value.clamp(room[k][0], room[k][1]);
            }
            let before = free.len();
            free.retain(|&k| !room[k].contains(&step[k]));
            if free.len() == before {
                break;
            }
        }
        step.iter().all(|change| change.abs() <= LONGEST_STEP).then_some(step)
    }

    fn expected_gain(&self, step: &[f64]) -> f64 {
        let slope = |k: usize| 2.0 * self.gradient[(k, 0)] + dot(self.hessian.row(k), step);
        -(0..step.len()).map(|k| step[k] * slope(k)).sum::<f64>()
    }
}

/// Central differences suffice for a chart's own smooth maps.
fn differences(map: impl Fn(&[f64]) -> Vec<f64>, position: &[f64]) -> Series {
    const STEP: f64 = 1e-5;
    let column = |k: usize| {
        [STEP, -STEP].map(|step| {
            let mut moved = position.to_vec();
            moved[k] += step;
            map(&moved)
        })
    };
    let columns: Vec<_> = (0..position.len()).map(column).collect();
    Series::from_fn(columns[0][0].len(), columns.len(), |row, k| {
        (columns[k][0][row] - columns[k][1][row]) / (2.0 * STEP)
    })
}

struct Trial {
    position: Vec<f64>,
    residuals: Residuals,
    misfit: Misfit,
    gain: f64,
}

/// Fails only if the law at `position` does. A step of the budget is one iteration.
pub(super) fn descend(
    chart: &dyn Chart,
    problem: &Condensed,
    mut position: Vec<f64>,
    mut budget: Budget,
) -> Result<Fit, Diverged> {
    for (k, value) in position.iter_mut().enumerate() {
        *value = value.clamp(chart.bounds(k)[0], chart.bounds(k)[1]);
    }
    let misfit = Misfit::of(&problem.residuals(&chart.law(&position))?);
    let mut local = Local::new(chart, problem, &position, &misfit)?;
    let losses = vec![misfit.squares];
    let mut fit = Fit { position, misfit, freedom: 0.0, converged: false, losses, rejected: 0 };
    let (mut damping, mut idle) = (0.01 * misfit.evidence(), 0);
    while !(budget.is_over() || fit.converged) {
        let found = improve(chart, problem, &local, &mut fit, &mut damping);
        let found = found.and_then(|trial| {
            Some((Local::new(chart, problem, &trial.position, &trial.misfit).ok()?, trial))
        });
        idle = found.as_ref().map_or(
            usize::MAX,
            |(_, trial)| {
                if trial.gain < TOLERANCE { idle + 1 } else { 0 }
            },
        );
        fit.converged = idle >= 3;
        if let Some((next, trial)) = found {
            (local, fit.position, fit.misfit) = (next, trial.position, trial.misfit);
            fit.losses.push(fit.misfit.squares);
        }
        budget.spend(fit.misfit.squares);
    }
    fit.freedom = local.freedom();
    Ok(fit)
}

fn improve(
    chart: &dyn Chart,
    problem: &Condensed,
    local: &Local,
    fit: &mut Fit,
    damping: &mut f64,
) -> Option<Trial> {
    let Fit { position, misfit, rejected, .. } = fit;
    let room = |(k, value): (usize, &f64)| chart.bounds(k).map(|bound| bound - value);
    let room: Vec<_> = position.iter().enumerate().map(room).collect();
    let cost = |position: &[f64], at: &Misfit| {
        let prior = chart.prior(position);
        misfit.evidence() * at.floored().ln() + dot(&prior, &prior)
    };
    let mut attempt = |step: &[f64]| {
        let moved =
            |k: usize| (position[k] + step[k]).clamp(chart.bounds(k)[0], chart.bounds(k)[1]);
        let moved: Vec<f64> = (0..step.len()).map(moved).collect();
        let residuals =
            problem.residuals(&chart.law(&moved)).inspect_err(|_| *rejected += 1).ok()?;
        let at = Misfit::of(&residuals);
        let gain = cost(position, misfit) - cost(&moved, &at);
        gain.is_finite().then_some(Trial { position: moved, residuals, misfit: at, gain })
    };
    for _ in 0..ATTEMPTS {
        let raised = (0..60).find_map(|_| {
            local.step(&local.gradient, *damping, &room).or_else(|| {
                *damping *= 3.0;
                None
            })
        });
        let step = raised?;
        let expected = local.expected_gain(&step);
        let mut trial = attempt(&step);
        // In a curved valley, aim again with what the straight step has shown of the bend.
        if let Some(straight) = trial.take_if(|trial| trial.gain < 0.5 * expected) {
            let foreseen =
                local.data[0].times(&Series::from_values(1, step)).plus(1.0, &local.data[1]);
            let bent = (local.pull(problem, std::slice::from_ref(&straight.residuals)).ok())
                .map(|pull| pull.plus(-1.0, &foreseen).plus(1.0, &local.gradient))
                .and_then(|gradient| attempt(&local.step(&gradient, *damping, &room)?));
            trial = bent.filter(|bent| bent.gain > straight.gain).or(Some(straight));
        }
        match trial.filter(|trial| trial.gain > 0.0) {
            Some(trial) => {
                let quality = trial.gain / expected;
                *damping *= if quality > 0.6 {
                    0.2
                } else if quality > 0.25 {
                    0.7
                } else {
                    1.5
                };
                *damping = damping.max(1e-6);
                return Some(trial);
            }
            None => *damping *= 5.0,
        }
    }
    None
}
