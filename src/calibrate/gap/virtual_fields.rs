//! Virtual fields: the few sums of equations that tell isotropic laws apart.
//!
//! Trial stresses give patterns `P` of equations. With the eigenvalues `Λ` and eigenvectors `V` of
//! `Pᵀ C⁻¹ P`, the fields are `C⁻¹ P V Λ^(−1/2)`, and so have unit, independent noise.

use super::Equilibrium;
use super::slopes::anisotropic;
use crate::experiment::FieldTest;
use crate::math::statistics::quantile;
use crate::math::{Matrix, dot, plane_norm};

const MOST_FIELDS: usize = 32;
const MOST_KEY_FRAMES: usize = 6;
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
        let powers = rests.iter().map(|rest| dot(rest, rest)).enumerate();
        let (frame, power) = powers.max_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or_default();
        greatest = power.max(greatest);
        if power <= 1e-6 * greatest {
            break;
        }
        let chosen = rests[frame].clone();
        for rest in &mut rests {
            let share = dot(rest, &chosen) / power;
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
    keys: Matrix,
) -> Option<Matrix> {
    let (mesh, points) = (&experiment.mesh, &equilibrium.points);
    let strain = mesh.strain_operator(points).apply(&equilibrium.equilibrated(keys));
    let assembly = equilibrium.equations.compose(&equilibrium.forces(experiment));
    let mut parts: Vec<Matrix> = (0..strain.columns())
        .map(|frame| assembly.apply(&trial_stresses(&strain, frame)))
        .collect();
    if experiment.rig.outline.is_some() {
        parts.push(Matrix::from_fn(assembly.rows(), equilibrium.resultants, |i, j| {
            f64::from(i == j)
        }));
        parts.push(assembly.apply(&of_flaws(&strain)));
    }
    let columns: Vec<_> =
        parts.iter().flat_map(|part| (0..part.columns()).map(move |k| (part, k))).collect();
    let mut patterns =
        Matrix::from_fn(assembly.rows(), columns.len(), |row, k| columns[k].0[(row, columns[k].1)]);
    let mut weighted = equilibrium.factors.solve(patterns.clone());
    // Noise makes strong patterns too, which must not crowd out those of the forces and the flaws.
    let (trials, powers) = (strain.columns() * TRIALS, patterns.transposed_times(&weighted));
    let of_trials: f64 = (0..trials).map(|k| powers[(k, k)]).sum();
    for k in (trials..columns.len()).filter(|&k| powers[(k, k)] > 0.0) {
        let factor = (of_trials / powers[(k, k)]).sqrt();
        for matrix in [&mut patterns, &mut weighted] {
            (0..matrix.rows()).for_each(|row| matrix[(row, k)] *= factor);
        }
    }
    let (powers, mixes) = patterns.transposed_times(&weighted).eigen()?;
    let count = powers.iter().take(MOST_FIELDS).filter(|&&power| power > FAINT * powers[0]).count();
    let whitening = |row: usize, field: usize| mixes[(row, field)] / powers[field].sqrt();
    (count > 0).then(|| weighted.times(&Matrix::from_fn(mixes.rows(), count, whitening)))
}

/// In the first frame: the stresses of a dilatation, of another Poisson's ratio, and of each anisotropy.
fn of_flaws(strain: &Matrix) -> Matrix {
    Matrix::from_fn(strain.rows(), 6, |row, column| {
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
const TRIALS: usize = 2 * 3 * SIZE_POWERS.len();

/// An isotropic law's stress is the spherical and the deviatoric strain, each times a function of
/// the strain's size and triaxiality. The columns take powers of those for the functions.
fn trial_stresses(strain: &Matrix, frame: usize) -> Matrix {
    let points = strain.rows() / 3;
    let high = quantile((0..points).map(|point| plane_norm(tensor_at(strain, point, frame))), 0.99);
    let high = high.max(f64::MIN_POSITIVE);
    let mut stresses = Matrix::zeros(3 * points, TRIALS);
    for point in 0..points {
        let [e11, e22, e12] = tensor_at(strain, point, frame).map(|component| component / high);
        let (mean, size) = ((e11 + e22) / 2.0, plane_norm([e11, e22, e12]));
        let triaxiality = 2.0 * mean / (size + 1e-3);
        for trial in 0..TRIALS {
            let part =
                if trial % 2 == 0 { [mean, mean, 0.0] } else { [e11 - mean, e22 - mean, e12] };
            // The cap keeps the singular strains at corners from dominating.
            let factor = triaxiality.powi((trial / 2 % 3) as i32)
                * size.min(1.5).powi(SIZE_POWERS[trial / 6]);
            (0..3).for_each(|k| stresses[(3 * point + k, trial)] = factor * part[k]);
        }
    }
    stresses
}
