//! Virtual fields: the few sums of equations that tell isotropic laws apart.
//!
//! Trial stresses give patterns `P` of equations. With the eigenvalues `Λ` and eigenvectors `V` of
//! `Pᵀ C⁻¹ P`, the fields are `C⁻¹ P V Λ^(−1/2)`, and so have unit, independent noise.

use super::Equilibrium;
use super::covariance::Weighting;
use super::slopes::anisotropic;
use super::treatment::Treatment;
use crate::experiment::FieldTest;
use crate::math::statistics::quantile;
use crate::math::{Matrix, gram, plane_norm, quick_dot};

const MOST_FIELDS: usize = 32;
const MOST_KEY_FRAMES: usize = 6;
/// Of all patterns. Beyond that, the last key frames make none, since they differ least from the others.
const MOST_VALUES: usize = 8_000_000;
const LEAST_KEY_FRAMES: usize = 3;
/// Patterns whose power is below this share of the strongest are left out.
const FAINT: f64 = 1e-7;

pub(super) fn tensor_at(tensors: &Matrix, point: usize, frame: usize) -> [f64; 3] {
    [0, 1, 2].map(|component| tensors[(3 * point + component, frame)])
}

/// The frame of the greatest strain, then those least like the ones before.
pub(super) fn key_frames(strain: &Matrix) -> Vec<usize> {
    let mut rests: Vec<Vec<f64>> =
        (0..strain.columns()).map(|frame| strain.column(frame)).collect();
    let (mut frames, mut greatest) = (Vec::new(), 0.0);
    while frames.len() < MOST_KEY_FRAMES {
        let powers = rests.iter().map(|rest| quick_dot(rest, rest)).enumerate();
        let (frame, power) = powers.max_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or_default();
        greatest = power.max(greatest);
        if power <= 1e-6 * greatest {
            break;
        }
        let chosen = rests[frame].clone();
        for rest in &mut rests {
            let share = quick_dot(rest, &chosen) / power;
            rest.iter_mut().zip(&chosen).for_each(|(rest, chosen)| *rest -= share * chosen);
        }
        frames.push(frame);
    }
    frames
}

/// A column of weights on the equations for each field. `None` if nothing is strained.
pub(super) fn virtual_fields(
    experiment: &FieldTest,
    equilibrium: &Equilibrium,
    weighting: &Weighting,
    keys: Matrix,
) -> Option<Matrix> {
    let (patterns, trials) = patterns(experiment, equilibrium, weighting.equilibrated(keys));
    let (count, factors) = (patterns.columns(), &weighting.factors);
    let whitened = factors.solve_forward(patterns);
    let products = gram(whitened.view());
    // Noise makes strong patterns too, which must not crowd out those of the forces and the flaws.
    let of_trials: f64 = (0..trials).map(|k| products[(k, k)]).sum();
    let gain = |k: usize| match k >= trials && products[(k, k)] > 0.0 {
        true => (of_trials / products[(k, k)]).sqrt(),
        false => 1.0,
    };
    let (powers, mixes) =
        Matrix::from_fn(count, count, |i, j| gain(i) * products[(i, j)] * gain(j)).eigen()?;
    let fields =
        powers.iter().take(MOST_FIELDS).filter(|&&power| power > FAINT * powers[0]).count();
    let mix = |k: usize, field: usize| gain(k) * mixes[(k, field)] / powers[field].sqrt();
    let mixed = (fields > 0).then(move || whitened.times(&Matrix::from_fn(count, fields, mix)));
    mixed.map(|mixed| factors.solve_backward(mixed))
}

/// `P`, from the displacements of the key frames, and how many of its columns come from trial stresses. For
/// measured points, those of the resultants and of the flaws follow.
fn patterns(experiment: &FieldTest, equilibrium: &Equilibrium, keys: Matrix) -> (Matrix, usize) {
    let strain = experiment.mesh.strain_operator(&equilibrium.points).apply(&keys);
    let (rows, work) = (equilibrium.equations.rows(), equilibrium.work_operator(experiment));
    let of_frame = SIZE_POWERS.len() * TRIALS;
    let frames = (MOST_VALUES / (of_frame * rows)).max(LEAST_KEY_FRAMES).min(strain.columns());
    let (trials, probes_flaws) = (frames * of_frame, Treatment::of(experiment).probes_flaws);
    let count = trials + if probes_flaws { equilibrium.resultants + OF_FLAWS } else { 0 };
    // All stresses together would be three times the size of the patterns.
    let (mut patterns, mut filled) = (Matrix::zeros(rows, count), 0);
    let mut append = |part: Matrix| {
        for row in 0..rows {
            patterns.row_mut(row)[filled..][..part.columns()].copy_from_slice(part.row(row));
        }
        filled += part.columns();
    };
    for stresses in (0..frames).flat_map(|frame| trial_stresses(&strain, frame)) {
        append(equilibrium.of_stresses(&work, &stresses));
    }
    if probes_flaws {
        append(Matrix::from_fn(rows, equilibrium.resultants, |i, j| f64::from(i == j)));
        append(equilibrium.of_stresses(&work, &of_flaws(&strain)));
    }
    (patterns, trials)
}

const OF_FLAWS: usize = 6;

/// In the first frame: the stresses of a dilatation, of another Poisson's ratio, and of each anisotropy.
fn of_flaws(strain: &Matrix) -> Matrix {
    Matrix::from_fn(strain.rows(), OF_FLAWS, |row, column| {
        let [e11, e22, e12] = tensor_at(strain, row / 3, 0);
        // At a Poisson's ratio of 1/3, the mean strain counts twice.
        let stress = [e11 + e22, (e11 - e22) / 2.0, e12];
        let [m, a, b] = match column {
            0 => [1.0, 0.0, 0.0],
            1 => [stress[0], 0.0, 0.0],
            _ => anisotropic(stress, 2.0_f64.sqrt())[column - 2],
        };
        [m + a, m - a, b][row % 3]
    })
}

const SIZE_POWERS: [i32; 4] = [0, 1, 2, 4];
/// For each of those.
const TRIALS: usize = 2 * 3;

/// An isotropic law's stress is the spherical and the deviatoric strain, each times a function of
/// the strain's size and triaxiality. The columns take powers of those for the functions, and each matrix
/// one of the `SIZE_POWERS`.
fn trial_stresses(strain: &Matrix, frame: usize) -> impl Iterator<Item = Matrix> {
    let tensors: Vec<_> = (0..strain.rows() / 3).map(|p| tensor_at(strain, p, frame)).collect();
    let high = quantile(tensors.iter().copied().map(plane_norm), 0.99).max(f64::MIN_POSITIVE);
    SIZE_POWERS.into_iter().map(move |power| {
        let mut stresses = Vec::with_capacity(3 * tensors.len() * TRIALS);
        for tensor in &tensors {
            let [e11, e22, e12] = tensor.map(|component| component / high);
            let (mean, size) = ((e11 + e22) / 2.0, plane_norm([e11, e22, e12]));
            // The cap keeps the singular strains at corners from dominating.
            let (of_size, triaxiality) = (size.min(1.5).powi(power), 2.0 * mean / (size + 1e-3));
            let factors = [1.0, triaxiality, triaxiality * triaxiality].map(|each| each * of_size);
            for parts in [[mean, e11 - mean], [mean, e22 - mean], [0.0, e12]] {
                stresses
                    .extend(factors.map(|factor| parts.map(|part| factor * part)).as_flattened());
            }
        }
        Matrix::from_values(TRIALS, stresses)
    })
}
