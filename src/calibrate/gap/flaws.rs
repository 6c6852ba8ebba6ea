//! The flaws that a full-field test may have, and its data corrected for them.

use std::f64::consts::PI;
use std::sync::Arc;

use super::EquilibriumGap;
use super::moments::Part;
use crate::calibrate::rig::FlawKind;
use crate::calibrate::term::{Flaw, Projection};
use crate::experiment::{FieldTest, Unseen};
use crate::math::Matrix;
use crate::math::statistics::{median_step, peak};

/// The standard deviation of an apparent strain, before any data is seen. A specimen that moves by 0.25 mm at
/// 800 mm from the lens gives about this, and so does a camera that warms up.
const DILATATION: f64 = 3e-4;
/// Likewise of Young's modulus from one direction to another.
pub(super) const ANISOTROPY: f64 = 0.05;
/// What the mesh and the time steps can feign: a share of the peak strain, of a frame, and of Young's modulus.
const FEIGNED_DILATATION: f64 = 2e-3;
const FEIGNED_DELAY: f64 = 0.01;
const FEIGNED_ANISOTROPY: f64 = 5e-3;
/// The times in which a camera may warm up, as shares of the test.
const WARM_UP_TIMES: [f64; 4] = [0.05, 0.15, 0.45, 3.0];
const DIRECTIONS: usize = 180;

/// A column for each course, with this peak.
fn courses(frames: usize, all: &[(Vec<f64>, f64)]) -> Matrix {
    let factors: Vec<f64> =
        all.iter().map(|(course, size)| size / peak(course).max(1e-300)).collect();
    Matrix::from_fn(frames, all.len(), |frame, k| factors[k] * all[k].0[frame])
}

/// How much of the most loaded frame's displacements each frame holds, up to a factor.
pub(super) fn travel(test: &FieldTest, displacements: &Matrix) -> Vec<f64> {
    let loaded = Matrix::from_values(1, displacements.column(test.most_loaded_frame()));
    displacements.transposed_times(&loaded).into_values()
}

/// The specimen moves with the force, the square of the force (as it straightens), or the travel.
fn out_of_plane(test: &FieldTest, travel: &[f64]) -> Matrix {
    let mut forces: Vec<&[f64]> = test.measured_boundaries().map(|(_, force)| force).collect();
    forces.sort_by(|a, b| peak(b).total_cmp(&peak(a)));
    forces.dedup();

    let square = forces[0].iter().map(|force| force * force).collect();
    let size = DILATATION / (forces.len() as f64).sqrt();
    let mut all: Vec<_> = forces.iter().map(|force| (force.to_vec(), size)).collect();
    all.extend([(square, DILATATION / 4.0), (travel.to_vec(), DILATATION / 4.0)]);
    courses(test.times.len(), &all)
}

/// `1 − exp(−t / τ)`
fn warm_up(test: &FieldTest) -> Matrix {
    let (times, [_, duration]) = (&test.times, test.time_span());
    let course = |share: f64| {
        times.iter().map(|t| -((times[0] - t) / (share * duration)).exp_m1()).collect()
    };
    courses(times.len(), &WARM_UP_TIMES.map(|share| (course(share), DILATATION / 2.0)))
}

/// With the stiffnesses of `slopes.rs` at a Poisson's ratio of 0.4:
/// `δE/E = √(1 − ν²) (c₁ cos 2φ + c₂ sin 2φ) + (1 + ν)/2 (c₃ cos 4φ + c₄ sin 4φ)`.
fn anisotropy() -> Matrix {
    Matrix::from_fn(DIRECTIONS, 4, |direction, k| {
        let angle = (2 + k / 2 * 2) as f64 * PI * direction as f64 / DIRECTIONS as f64;
        ANISOTROPY * [0.917, 0.7][k / 2] * if k % 2 == 0 { angle.cos() } else { angle.sin() }
    })
}

fn edges(Unseen { pieces, shown, .. }: &Unseen) -> Option<Flaw> {
    let mut shapes = (!shown.is_empty()).then(|| Matrix::zeros(pieces.len(), shown.len()))?;
    for (k, error) in shown.iter().enumerate() {
        error.iter().for_each(|&(piece, change)| shapes[(piece, k)] = change);
    }
    let base = pieces.iter().map(|piece| piece.width).collect();
    Some(Flaw { base, ..Flaw::new(FlawKind::Edges, shapes, 0.0) })
}

impl EquilibriumGap<'_> {
    /// As yet none is fitted or corrected for.
    pub(super) fn possible_flaws(&self) -> Vec<Flaw> {
        let (test, mut flaws) = (&**self.experiment, Vec::new());
        let is_history = test.times.len() > 2;
        if test.rig.has_one_camera(self.denoised.is_some()) {
            let feigned = FEIGNED_DILATATION * peak(&self.strain_course);
            flaws.push(Flaw::new(FlawKind::OutOfPlane, out_of_plane(test, &self.travel), feigned));
            flaws.extend(is_history.then(|| Flaw::new(FlawKind::WarmUp, warm_up(test), feigned)));
        }
        if !test.synchronised && is_history {
            let interval = median_step(&test.times);
            let delay = Flaw::new(
                FlawKind::Delay,
                Matrix::from_values(1, vec![interval]),
                FEIGNED_DELAY * interval,
            );
            flaws.push(Flaw { base: vec![test.rig.delay], ..delay });
        }
        flaws.extend(self.of_reference.iter().map(|(deviation, works)| Flaw {
            base: vec![*deviation],
            ..Flaw::new(FlawKind::ReferenceNoise, Matrix::zeros(1, works.columns()), 0.0)
        }));
        flaws.extend(edges(&self.equilibrium.unseen));
        flaws.push(Flaw::new(FlawKind::Anisotropy, anisotropy(), FEIGNED_ANISOTROPY));
        flaws
    }

    /// The sum of the corrections for the flaws of these kinds; empty without one.
    pub(super) fn correction(&self, kinds: &[FlawKind]) -> Vec<f64> {
        let changes = self.flaws.iter().filter(|flaw| kinds.contains(&flaw.kind));
        let add =
            |sum: Vec<f64>, more: Vec<f64>| sum.iter().zip(more).map(|(a, b)| a + b).collect();
        changes.map(|flaw| flaw.change(&flaw.coefficients)).reduce(add).unwrap_or_default()
    }

    /// Takes the apparent strain `d` out of histories of deformation. The camera sees `x (1 + d)`, so
    /// `∇u = (∇u_seen − d I) / (1 + d)`. A history may be a sum over points; `weight` gives the sum of its weights.
    pub(super) fn undilated(&self, mut histories: Matrix, weight: impl Fn(usize) -> f64) -> Matrix {
        let apparent = self.correction(&[FlawKind::OutOfPlane, FlawKind::WarmUp]);
        if apparent.iter().all(|&strain| strain == 0.0) {
            return histories;
        }
        let count = self.kinematics.components().len();
        for row in 0..histories.rows() {
            let identity = if row % count < 2 { weight(row / count) } else { 0.0 };
            let pairs = histories.row_mut(row).iter_mut().zip(&apparent);
            pairs.for_each(|(seen, d)| *seen = (*seen - d * identity) / (1.0 + d));
        }
        histories
    }

    /// The same test with other `flaws`. The virtual fields stay, since any will do.
    pub(super) fn with_flaws(
        &self,
        flaws: Vec<Flaw>,
        slopes: &[Vec<Matrix>],
        deviation: f64,
    ) -> Self {
        let projection = Projection::new(&flaws, slopes, deviation).map(Arc::new);
        let mut gap = Self { flaws, projection, ..self.clone() };
        let [before, wider] = [self, &gap].map(|each| each.correction(&[FlawKind::Edges]));
        if before != wider {
            let Self { equilibrium, experiment, kinematics, .. } = self;
            let widths = equilibrium.widths().map(|(piece, width)| (piece, width + wider[piece]));
            gap.parts[1] =
                Part::new(equilibrium.strip_work(experiment, *kinematics, widths), *kinematics);
        }
        gap.target = self.on_forces.transposed_times(&gap.forces());
        // The work of these is taken from that of the forces.
        for (flaw, slopes) in gap
            .flaws
            .iter()
            .zip(slopes)
            .filter(|(f, _)| matches!(f.kind, FlawKind::Anisotropy | FlawKind::ReferenceNoise))
        {
            let parts = flaw.coefficients.iter().zip(slopes);
            gap.target = parts.fold(gap.target, |target, (c, slope)| target.plus(-c, slope));
        }
        gap
    }

    /// A row for each measured boundary, at the fitted delay.
    pub(super) fn forces(&self) -> Matrix {
        self.experiment.forces_delayed_by(self.correction(&[FlawKind::Delay]).iter().sum())
    }
}
