//! The law against finite differences, closed forms and its own physical promises.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::*;
use crate::math::{InstructionSet, Matrix};
use crate::units::ModelUnits;

mod finite;
mod homogeneous;
pub(crate) mod parts;
mod plasticity;
mod softening;

/// Hidden widths and branches that between them reach every path of the kernel.
const SHAPES: [(&[usize], usize); 5] =
    [(&[2], 1), (&[3], 0), (&[1], 3), (&[2, 3], 1), (&[3, 1, 2], 2)];
const STRAIN: f64 = 0.02;

pub(crate) fn random_model(seed: u64, widths: &[usize], branches: usize) -> Model {
    let mut random = ChaCha8Rng::seed_from_u64(seed);
    let units = ModelUnits { stress: "MPa".into(), time: "s".into() };
    let times: Vec<f64> = (0..branches).map(|branch| 0.3 * 4f64.powi(branch as i32)).collect();
    let mut model = Model::zeros(units, [STRAIN, 0.3], &times, widths);
    for (role, value) in model.parameters_mut() {
        *value = match role {
            Role::Bias => random.random_range(-2.0..1.0),
            Role::Output => random.random_range(0.5..2.0),
            Role::Input(2 | 5) | Role::Skip(2) => random.random_range(0.0..0.03),
            _ => random.random_range(0.02..0.6),
        };
    }
    model
}

fn models() -> impl Iterator<Item = (Model, ChaCha8Rng)> {
    (0..15).map(|seed| {
        let (widths, branches) = SHAPES[seed as usize % SHAPES.len()];
        (random_model(seed, widths, branches), ChaCha8Rng::seed_from_u64(100 + seed))
    })
}

fn random_strain<const N: usize>(random: &mut ChaCha8Rng) -> [f64; N] {
    std::array::from_fn(|_| random.random_range(-STRAIN..STRAIN))
}

fn small_batch(strain: Matrix, schedule: Schedule) -> Batch {
    Batch::new(Kinematics::Small, PlaneState::PlaneStress, strain, schedule)
}

/// 37 points leave spare lanes and a second chunk.
pub(super) fn random_batch(random: &mut ChaCha8Rng, substeps: usize) -> Batch {
    let times = [0.0, 0.1, 0.25, 0.3, 0.9, 1.0];
    let strain = Matrix::from_fn(3 * 37, times.len(), |_, _| random.random_range(-STRAIN..STRAIN));
    small_batch(strain, Schedule::new(&times, substeps))
}

#[track_caller]
pub(crate) fn assert_close(got: &[f64], want: &[f64], tolerance: f64) {
    assert_eq!(got.len(), want.len());
    let scale = want.iter().fold(0.0, |scale, value| value.abs().max(scale));
    for (index, (got, want)) in got.iter().zip(want).enumerate() {
        assert!((got - want).abs() <= tolerance * scale, "[{index}]: {got} is not {want}");
    }
}

fn contract(a: &[f64], b: &[f64]) -> f64 {
    (0..6).map(|i| a[i] * b[i] * if i < 3 { 1.0 } else { 2.0 }).sum()
}

/// Which component stands at row and column of the full matrix.
const FULL: [[usize; 3]; 3] = [[0, 3, 4], [3, 1, 5], [4, 5, 2]];
const PLACES: [(usize, usize); 6] = [(0, 0), (1, 1), (2, 2), (0, 1), (0, 2), (1, 2)];

/// An energy from the network's plain value and full matrices, sharing no derivative with the kernel.
fn energy(network: &Network, s: [f64; 6]) -> f64 {
    let square = PLACES.map(|(i, j)| (0..3).map(|k| s[FULL[i][k]] * s[FULL[k][j]]).sum::<f64>());
    let trace = s[0] + s[1] + s[2];
    let slope = (network.value(&[1e-5, 0.0, 0.0]) - network.value(&[-1e-5, 0.0, 0.0])) / 2e-5;
    network.value(&[trace, contract(&s, &s) - trace * trace / 3.0, contract(&square, &square)])
        - slope * trace
}

#[test]
fn stress_is_the_gradient_of_a_convex_energy() {
    for (mut model, mut random) in models() {
        model.branches.clear();
        let stress = |strain: &[f64; 6]| model.point().solid(*strain, 0.0, &mut []).unwrap().stress;
        let energy = |strain: &[f64; 6]| {
            STRAIN
                * model.stress_scale
                * energy(model.spring_network().unwrap(), strain.map(|e| e / STRAIN))
        };
        for _ in 0..20 {
            let (from, direction): ([f64; 6], [f64; 6]) =
                (random_strain(&mut random), random_strain(&mut random));
            let at = |t: f64| std::array::from_fn(|i| from[i] + t * direction[i]);
            let slope = contract(&stress(&from), &direction);
            // Central differences are good to about the square of their step.
            assert!(((energy(&at(1e-4)) - energy(&at(-1e-4))) / 2e-4 - slope).abs() < 1e-8);
            assert!(energy(&at(1.0)) >= energy(&from) + slope);
        }
    }
}

#[test]
fn every_branch_dissipates() {
    for (model, mut random) in models() {
        let mut state = vec![0.0; 6 * model.branch_count()];
        for _ in 0..20 {
            let (strain, before) = (random_strain::<6>(&mut random), state.clone());
            model
                .point()
                .solid(strain, 10f64.powf(random.random_range(-3.0..3.0)), &mut state)
                .unwrap();
            for (index, branch) in model.network_branches().enumerate() {
                let spring = Model {
                    equilibrium: Energy::Network(branch.energy.clone()),
                    branches: vec![],
                    ..model.clone()
                };
                let elastic = std::array::from_fn(|i| strain[i] - state[6 * index + i]);
                let force = spring.point().solid(elastic, 0.0, &mut []).unwrap().stress;
                let flow: Vec<f64> =
                    (6 * index..6 * index + 6).map(|i| state[i] - before[i]).collect();
                assert!(contract(&force, &flow) >= 0.0);
            }
        }
    }
}

#[test]
fn the_linear_law_relaxes_geometrically() {
    let branch = PronyBranch { bulk: 10.0, shear: 7.0, bulk_time: 0.4, shear_time: 0.15 };
    let mut point = Law::from(&Prony { bulk: 5.0, shear: 3.0, branches: vec![branch] }).point();
    let mut state = [0.0; 6];
    for step in 1..20 {
        let stress =
            point.solid([0.01, 0.01, 0.01, 0.0, 0.02, 0.0], 0.05, &mut state).unwrap().stress;
        let left = |time: f64| (1.0 + 0.05 / time).powi(-step);
        let (pressure, shear) = (0.03 * (5.0 + 10.0 * left(0.4)), 0.04 * (3.0 + 7.0 * left(0.15)));
        assert_close(&stress, &[pressure, pressure, pressure, 0.0, shear, 0.0], 1e-14);
    }
}

fn assert_adjoint_matches_finite_differences(model: &Model, batch: &Batch, seed: &Matrix) {
    let loss = |k: usize, step: f64| {
        let mut parameters = model.parameters();
        parameters[k] += step;
        let stress = batch.stress(&Law::from(&model.with_parameters(&parameters))).unwrap();
        crate::math::dot(stress.values(), seed.values())
    };
    let law = Law::from(model);
    let [stored, recomputed] = [usize::MAX, 0].map(|budget| {
        batch.gradient(&law, &batch.stress_with_states(&law, budget).unwrap().1, seed).unwrap()
    });
    assert_eq!(stored, recomputed);
    let differences: Vec<f64> =
        (0..stored.len()).map(|k| (loss(k, 1e-6) - loss(k, -1e-6)) / 2e-6).collect();
    assert_close(&model.pull_back(stored), &differences, 1e-6);
}

/// What `MaterialPoint`, which knows no principal axes, gives for a batch without substeps.
fn stress_point_by_point(law: &Law, batch: &Batch) -> Matrix {
    let (mut point, mut stress) = (law.point(), batch.deformation.clone());
    for index in 0..batch.points() {
        let mut state = vec![0.0; 4 * law.branches()];
        for (frame, step) in batch.schedule.steps.iter().enumerate() {
            let strain = [0, 1, 2].map(|i| batch.deformation[(3 * index + i, frame)]);
            let response = point.plane_stress(strain, step.dt, &mut state).unwrap();
            (0..3).for_each(|i| stress[(3 * index + i, frame)] = response.stress[i]);
        }
    }
    stress
}

#[test]
fn histories_may_pass_through_states_without_principal_axes() {
    for (model, mut random) in models().take(SHAPES.len()) {
        let (mut batch, seed) =
            (random_batch(&mut random, 1), random_batch(&mut random, 1).deformation);
        for (point, frame) in (0..batch.points()).flat_map(|p| [0, 1, 4].map(|frame| (p, frame))) {
            // At rest, or equibiaxial.
            let both = if point % 2 == 0 { 0.0 } else { batch.deformation[(3 * point, frame)] };
            (0..3).for_each(|i| batch.deformation[(3 * point + i, frame)] = [both, both, 0.0][i]);
        }
        let law = Law::from(&model);
        let expected = stress_point_by_point(&law, &batch);
        assert_close(batch.stress(&law).unwrap().values(), expected.values(), 1e-9);
        assert_adjoint_matches_finite_differences(&model, &batch, &seed);
    }
}

#[test]
fn histories_of_sharp_laws_are_solved_like_single_points() {
    // A few of these steps defeat damping, and need `continue_from_rest`.
    for (model, mut random) in models() {
        let sharp = model.parameters().iter().map(|weight| 4.0 * weight).collect::<Vec<_>>();
        let (law, batch) =
            (Law::from(&model.with_parameters(&sharp)), random_batch(&mut random, 1));
        let expected = stress_point_by_point(&law, &batch);
        assert_close(batch.stress(&law).unwrap().values(), expected.values(), 1e-7);
    }
}

fn assert_normal_equations_match_finite_differences(
    model: &Model,
    batch: &Batch,
    random: &mut ChaCha8Rng,
) {
    let mut draw =
        |rows, columns| Matrix::from_fn(rows, columns, |_, _| random.random_range(-1.0..1.0));
    let (weights, target) =
        (draw(batch.deformation.rows(), 5), draw(5, batch.deformation.columns()));
    let residual = |k: usize, step: f64| {
        let mut parameters = model.parameters();
        parameters[k] += step;
        let stress = batch.stress(&Law::from(&model.with_parameters(&parameters))).unwrap();
        weights.transposed_times(&stress).plus(-1.0, &target)
    };
    let mut columns: Vec<Matrix> = (0..model.parameters().len())
        .map(|k| residual(k, 1e-6).plus(-1.0, &residual(k, -1e-6)).scaled(0.5e6))
        .collect();
    columns.push(residual(0, 0.0));
    let expected = Matrix::from_fn(columns.len() - 1, columns.len(), |i, j| {
        crate::math::dot(columns[i].values(), columns[j].values())
    });
    let normal =
        batch.jacobian_products(&Law::from(model), &weights, &[&residual(0, 0.0)]).unwrap();
    // The law's parameters become the model's, first in the rows and then in the columns.
    let pulled = |matrix: &Matrix| {
        let rows = (0..matrix.columns())
            .flat_map(|column| model.pull_back(matrix.column(column).to_vec()));
        Matrix::from_values(matrix.rows(), rows.collect())
    };
    assert_close(pulled(&pulled(&normal)).values(), expected.values(), 1e-6);
}

#[test]
fn the_normal_equations_match_finite_differences() {
    for (model, mut random) in models().take(SHAPES.len()) {
        // More frames than one window holds.
        let times: Vec<f64> = (0..11).map(|frame| 0.1 * f64::from(frame)).collect();
        let strain = Matrix::from_fn(3 * 37, 11, |_, _| random.random_range(-STRAIN..STRAIN));
        let batch = small_batch(strain, Schedule::new(&times, 2));
        assert_normal_equations_match_finite_differences(&model, &batch, &mut random);
    }
}

#[test]
fn substeps_make_the_answer_independent_of_the_frame_rate() {
    let law = Law::from(&random_model(1, &[2], 1));
    let last_stress = |frames: usize, substeps: usize| {
        let times: Vec<f64> = (0..=frames).map(|frame| frame as f64 / frames as f64).collect();
        let strain = Matrix::from_fn(3, frames + 1, |row, frame| {
            STRAIN * (times[frame] * (row + 1) as f64).sin()
        });
        small_batch(strain, Schedule::new(&times, substeps)).stress(&law).unwrap().column(frames)
    };
    // What is left is the error of interpolating the strain.
    assert_close(&last_stress(20, 8), &last_stress(160, 1), 1e-4);
}

#[test]
fn damping_carries_harsh_steps_and_failure_leaves_the_state() {
    for (model, mut random) in models() {
        let sharp = model.parameters().iter().map(|weight| 4.0 * weight).collect::<Vec<_>>();
        let (mut point, mut state) =
            (model.with_parameters(&sharp).point(), vec![0.0; 4 * model.branch_count()]);
        for _ in 0..20 {
            let dt = 10f64.powf(random.random_range(-4.0..2.0));
            point
                .plane_stress(random_strain::<3>(&mut random).map(|e| 2.0 * e), dt, &mut state)
                .unwrap();
        }
        let before = state.clone();
        assert!(point.plane_stress([f64::NAN, 0.0, 0.0], 0.1, &mut state).is_err());
        assert!(point.plane_stress([1e200, 0.0, 0.0], 0.1, &mut state).is_err());
        assert_eq!(state, before);
    }
}

/// The kernel's derivatives of a potential at a tensor in Mandel components.
pub(crate) struct KernelDerivatives {
    pub gradient: [f64; 6],
    pub hessian: [[f64; 6]; 6],
    /// Of `direction · gradient`, with each of the network's parameters.
    pub by_parameters: Vec<f64>,
}

/// `context` holds the invariants of the total strain, which an energy ignores.
pub(crate) fn kernel_derivatives(
    network: &Network,
    tensor: [f64; 6],
    context: [f64; 3],
    direction: [f64; 6],
) -> KernelDerivatives {
    use super::potential::{Definition, Potential};
    use crate::math::Tensor;

    let mut potential = Potential::<f64, 6>::new(&Definition::Network(network.clone()), 1.0);
    let (tensor, direction) = (Tensor(tensor), Tensor(direction));
    let mut by_parameters = vec![0.0; potential.parameter_count];
    if network.inputs() == ENERGY_INPUTS {
        potential.evaluate::<3>(&tensor, context);
        potential.pull_back::<3>(&direction, &mut by_parameters);
    } else {
        potential.evaluate::<6>(&tensor, context);
        potential.pull_back::<6>(&direction, &mut by_parameters);
    }
    let hessian = potential.hessian_at(&tensor).0.map(|row| row.0);
    KernelDerivatives { gradient: potential.gradient.0, hessian, by_parameters }
}
