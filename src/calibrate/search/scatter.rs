//! How far the fitted law would move under other noise, or another delay between the clocks.

use rand::RngExt;
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;

use super::marquardt::{Chart, Fit, Local};
use crate::calibrate::assess::{NUDGE, Scatter};
use crate::calibrate::gap::{Condensed, Gap, Residuals};
use crate::experiment::statistics::median;
use crate::material::{Diverged, Law};
use crate::math::{Series, dot};

const DRAWS: usize = 200;
const DRAWS_TOGETHER: usize = 20;
/// With fewer frames, all fields of an experiment share one level of noise.
const FRAMES_FOR_OWN_LEVEL: usize = 20;

/// `problem` is the one that `fit` solves.
pub(super) fn scatter(
    gaps: &[Gap],
    chart: &dyn Chart,
    problem: &Condensed,
    fit: &Fit,
    random: &mut ChaCha8Rng,
) -> Result<Scatter, Diverged> {
    let local = Local::new(chart, problem, &fit.position, &fit.misfit)?;
    let noise = Noise::new(gaps, &local.law, &problem.residuals(&local.law)?, fit)?;
    let laws = |pulls: Series| -> Result<Vec<_>, Diverged> {
        let moves = local.solve(&pulls).ok_or(Diverged)?;
        let law = |draw| {
            let moved = fit.position.iter().zip(moves.column(draw)).map(|(z, dz)| z + NUDGE * dz);
            chart.law(&moved.collect::<Vec<_>>()).small_strain()
        };
        Ok((0..moves.steps()).map(law).collect())
    };
    let mut draws = Vec::new();
    while draws.len() < DRAWS {
        let changes: Vec<_> =
            (0..DRAWS_TOGETHER).map(|_| noise.draw(random)).collect::<Result<_, _>>()?;
        let prior = normal(local.prior_slopes.rows(), DRAWS_TOGETHER, random);
        draws.extend(laws(
            local.pull(problem, &changes)?.plus(1.0, &local.prior_slopes.transposed_times(&prior)),
        )?);
    }
    let has_delay = gaps.iter().any(|gap| !gap.experiment.synchronised && gap.target.steps() > 1);
    let delayed = if has_delay {
        laws(local.pull(problem, &[gaps.iter().map(change_by_delay).collect()])?)?.pop()
    } else {
        None
    };
    Ok(Scatter { draws, delayed })
}

fn normal(rows: usize, columns: usize, random: &mut ChaCha8Rng) -> Series {
    Series::from_fn(rows, columns, |_, _| random.sample(StandardNormal))
}

/// Of the forces' work, were they read one frame later.
fn change_by_delay(gap: &Gap) -> Series {
    let (times, last) = (&gap.experiment.times, gap.target.steps() - 1);
    let delay = median(times.windows(2).map(|pair| pair[1] - pair[0]));
    Series::from_fn(gap.target.rows(), last + 1, |field, frame| {
        let (before, after) = (frame.saturating_sub(1), last.min(frame + 1));
        if gap.experiment.synchronised || before == after {
            return 0.0;
        }
        delay * (gap.target[(field, after)] - gap.target[(field, before)])
            / (times[after] - times[before])
    })
}

/// White noise in the displacements as the law passes it on, at the level of the true residuals.
struct Noise<'a> {
    gaps: &'a [Gap<'a>],
    law: Law,
    /// For each experiment, a root of the covariance of its superposed strains.
    roots: Vec<Series>,
    /// For each experiment, a factor for each field.
    levels: Vec<Vec<f64>>,
}

impl<'a> Noise<'a> {
    fn new(gaps: &'a [Gap], law: &Law, residuals: &[Series], fit: &Fit) -> Result<Self, Diverged> {
        let root = |gap: &Gap| {
            let map = gap.superposition();
            let (values, vectors) = map.transposed_times(&map).eigen().ok_or(Diverged)?;
            let size = values.len();
            Ok(Series::from_fn(size, size, |i, j| vectors[(i, j)] * values[j].max(0.0).sqrt()))
        };
        let roots = gaps.iter().map(root).collect::<Result<_, _>>()?;
        let levels = residuals.iter().map(|residual| vec![1.0; residual.rows()]).collect();
        let mut noise = Self { gaps, law: Law::from(&law.small_strain()), roots, levels };

        let mut random = rand::SeedableRng::seed_from_u64(0);
        let draws: Vec<_> =
            (0..DRAWS_TOGETHER).map(|_| noise.draw(&mut random)).collect::<Result<_, _>>()?;
        // The fit has absorbed some of the noise, and a smooth residual counts many times.
        let misfit = &fit.misfit;
        let inflation = misfit.count / (misfit.count - fit.freedom).max(1.0) * misfit.repetition();
        for (index, (levels, residual)) in noise.levels.iter_mut().zip(residuals).enumerate() {
            for (field, level) in levels.iter_mut().enumerate() {
                let power = |series: &Series| match series.steps() {
                    FRAMES_FOR_OWN_LEVEL.. => dot(series.row(field), series.row(field)),
                    _ => series.squared_norm(),
                };
                let drawn =
                    draws.iter().map(|draw| power(&draw[index])).sum::<f64>() / draws.len() as f64;
                *level = (inflation * power(residual) / drawn.max(f64::MIN_POSITIVE)).sqrt();
            }
        }
        Ok(noise)
    }

    fn draw(&self, random: &mut ChaCha8Rng) -> Result<Residuals, Diverged> {
        let strains = (self.gaps.iter().zip(&self.roots))
            .map(|(gap, root)| root.times(&normal(root.rows(), gap.target.steps(), random)));
        let mut work = Condensed::superposed(self.gaps, strains.collect()).work(&self.law)?;
        for (work, levels) in work.iter_mut().zip(&self.levels) {
            for (field, level) in levels.iter().enumerate() {
                work.row_mut(field).iter_mut().for_each(|value| *value *= level);
            }
        }
        Ok(work)
    }
}
