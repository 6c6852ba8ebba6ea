//! A law at all points of a test. They are taken a block at a time, so that their histories never exist whole.

use rayon::prelude::*;

use super::EquilibriumGap;
use super::moments::Part;
use crate::material::{Batch, Diverged, Law, Schedule};
use crate::math::{Matrix, Sparse};

/// Points to a block. It is fixed, so that the number of threads never changes a sum.
const BLOCK: usize = 128;
/// Blocks whose results wait in memory, for each thread.
const WAITING: usize = 4;

/// `compute` works on blocks of the `points` side by side, and `collect` takes its results in their order.
pub(super) fn in_blocks<R: Send, E: Send>(
    points: &[usize],
    compute: impl Fn(&[usize]) -> Result<R, E> + Sync,
    mut collect: impl FnMut(&[usize], R),
) -> Result<(), E> {
    for group in points.chunks(BLOCK * WAITING * rayon::current_num_threads()) {
        let results: Result<Vec<R>, E> = group.par_chunks(BLOCK).map(&compute).collect();
        group.chunks(BLOCK).zip(results?).for_each(|(block, result)| collect(block, result));
    }
    Ok(())
}

impl EquilibriumGap<'_> {
    pub(super) fn all_points(&self) -> &[usize] {
        &self.parts[0].points
    }

    /// The rows of these points, in an operator that has one for each component of each point.
    pub(super) fn rows_of(&self, operator: &Sparse, block: &[usize]) -> Sparse {
        let count = self.kinematics.components().len();
        operator.select_rows(block.iter().flat_map(|point| count * point..count * (point + 1)))
    }

    /// As `Mesh::work_operator`, of these points with the strips that they stand for.
    pub(super) fn work_operator(&self, block: &[usize]) -> Sparse {
        let [of_mesh, of_strips] =
            self.parts.each_ref().map(|part| self.rows_of(&part.work, block));
        of_mesh.plus(&of_strips)
    }

    /// Of the denoised displacements, with any apparent dilatation still in them.
    pub(super) fn apparent_deformations(&self, block: &[usize]) -> Matrix {
        self.rows_of(&self.to_deformations, block).apply(self.displacements())
    }

    /// What denoising took from those.
    pub(super) fn deformation_noise(&self, block: &[usize]) -> Option<Matrix> {
        let (test, denoised) = (&self.experiment, self.denoised.as_ref()?);
        let points: Vec<_> =
            block.iter().map(|&point| self.equilibrium.points[point].clone()).collect();
        let plain = test.mesh.deformation_operator(self.kinematics, &points);
        Some(plain.apply(&test.displacements).plus(-1.0, &plain.apply(denoised)))
    }

    /// Corrected for the flaws, and with this share of the noise that denoising removed.
    pub(super) fn deformations(&self, block: &[usize], noise_share: f64) -> Matrix {
        let noise = (noise_share != 0.0).then(|| self.deformation_noise(block)).flatten();
        let add = |sum: Matrix, noise| sum.plus(noise_share, noise);
        self.undilated(noise.iter().fold(self.apparent_deformations(block), add), |_| 1.0)
    }

    /// The steps of the whole test.
    pub(super) fn schedule(&self) -> Schedule {
        self.schedule_of(self.experiment.time_steps_per_frame())
    }

    /// A smooth path overshoots where the loading stops or turns. A slider would keep that as plastic strain.
    pub(super) fn schedule_of(&self, substeps: usize) -> Schedule {
        match self.is_for_yield {
            true => self.around_corners(substeps),
            false => Schedule::new(&self.experiment.times, substeps),
        }
    }

    pub(super) fn batch(&self, deformation: Matrix, schedule: Schedule) -> Batch {
        Batch::new(self.kinematics, self.experiment.state, deformation, schedule)
    }

    /// The sum of what `of_block` makes of the stresses in each block of the `points`. `law` has no shift.
    pub(super) fn sum_over_stresses(
        &self,
        (law, noise_share): (&Law, f64),
        points: &[usize],
        mut sum: Matrix,
        of_block: impl Fn(&[usize], &Matrix) -> Matrix + Sync,
    ) -> Result<Matrix, Diverged> {
        let schedule = self.schedule();
        let compute = |block: &[usize]| {
            let batch = self.batch(self.deformations(block, noise_share), schedule.clone());
            Ok(of_block(block, &batch.stress(law)?))
        };
        in_blocks(points, compute, |_, part| sum.add(1.0, &part))?;
        Ok(sum)
    }

    /// The gap, with this share of the noise that denoising removed.
    pub(super) fn residual_with(&self, law: &Law, noise_share: f64) -> Result<Matrix, Diverged> {
        let law = &law.at(self.experiment.temperature);
        let work = if self.can_superpose(law) {
            self.superposed(noise_share).unprojected(law)?
        } else {
            let zeros = self.target.clone().scaled(0.0);
            self.sum_over_stresses(
                (law, noise_share),
                self.all_points(),
                zeros,
                |block, stress| {
                    self.work_operator(block).apply(&self.virtual_fields).transposed_times(stress)
                },
            )?
        };
        let residual = work.plus(-1.0, &self.target);
        Ok(self.projection.iter().fold(residual, |residual, each| each.of_residual(residual)))
    }

    /// The virtual work of the stresses in each of several strips. `law` has no shift.
    pub(super) fn work_of_strips(
        &self,
        law: &Law,
        strips: &[Part],
    ) -> Result<Vec<Matrix>, Diverged> {
        let mut rim: Vec<usize> =
            strips.iter().flat_map(|part| part.points.iter().copied()).collect();
        rim.sort_unstable();
        rim.dedup();
        let (fields, frames) = (self.target.rows(), self.target.columns());
        let zeros = Matrix::zeros(strips.len() * fields, frames);
        let works = self.sum_over_stresses((law, 0.0), &rim, zeros, |block, stress| {
            let of_strip = |part: &Part| {
                let weights = self.rows_of(&part.work, block).apply(&self.virtual_fields);
                weights.transposed_times(stress).into_values()
            };
            Matrix::from_values(frames, strips.iter().flat_map(of_strip).collect())
        })?;
        let each = works.values().chunks(fields * frames);
        Ok(each.map(|work| Matrix::from_values(frames, work.to_vec())).collect())
    }
}
