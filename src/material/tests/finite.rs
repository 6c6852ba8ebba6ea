//! The finite-strain law against closed forms, finite differences and its own physical promises.

use std::array::from_fn;

use super::*;
use crate::math::Matrix3;

const FRAMES: usize = 6;
const TIMES: [f64; FRAMES] = [0.0, 0.1, 0.25, 0.3, 0.9, 1.0];

pub(super) fn rubbers() -> impl Iterator<Item = (Model, ChaCha8Rng)> {
    models().take(2 * SHAPES.len()).map(|(model, mut random)| {
        let mut model = Model { strain_scale: 0.6, ..model }.with_kinematics(Kinematics::Finite);
        for (role, weight) in model.parameters_mut() {
            if matches!(role, Role::Skip(2) | Role::StretchSkip(_)) {
                *weight = random.random_range(0.0..0.15);
            }
        }
        (model, random)
    })
}

fn classical(bulk: f64, second_share: f64, stiffening: f64, branches: Vec<PronyBranch>) -> Law {
    let hyperelastic = Some(Hyperelastic { second_share, stiffening });
    Law::from(&Classical { hyperelastic, ..Prony { bulk, shear: 0.8, branches }.into() })
}

/// Two reflections.
pub(super) fn random_rotation(random: &mut ChaCha8Rng) -> Matrix3 {
    let mut reflection = || {
        let n: [f64; 3] = random_strain(random);
        Matrix3::from_fn(|i, j| f64::from(i == j) - 2.0 * n[i] * n[j] / crate::math::dot(&n, &n))
    };
    reflection() * reflection()
}

/// With stretches from about 0.4 to 2.5.
pub(super) fn random_gradient(random: &mut ChaCha8Rng) -> Matrix3 {
    let strain = Matrix3::symmetric(&random_strain::<6>(random)) * (0.45 / STRAIN);
    random_rotation(random) * strain.map_principal(f64::exp)
}

/// Points that stretch, shear and turn; the first few keep equal stretches or come to rest.
pub(super) fn plane_batch(random: &mut ChaCha8Rng, state: PlaneState, substeps: usize) -> Batch {
    let mut deformation = Matrix::zeros(4 * 37, FRAMES);
    for (point, frame) in (0..37).flat_map(|point| (0..FRAMES).map(move |frame| (point, frame))) {
        let [a, b, shear] = random_strain(random).map(|strain| strain * 0.5 / STRAIN);
        let strain = match (point, frame) {
            (0..3, _) | (3..6, 1 | 4) => [a, a, 0.0, 0.0],
            (6..9, 0 | 1 | 3) => [0.0; 4],
            _ => [a, b, 0.0, shear],
        };
        let (sin, cos) =
            (0.1 * (point * frame % 7 + frame) as f64 * f64::from(point % 2 == 1)).sin_cos();
        let turn = Matrix3::from_block(&[[cos, -sin], [sin, cos]]);
        let [[f11, f12], [f21, f22]] =
            (turn * Matrix3::symmetric(&strain).map_principal(f64::exp)).block();
        let components = [f11 - 1.0, f22 - 1.0, (f21 + f12) / 2.0, (f21 - f12) / 2.0];
        (0..4).for_each(|k| deformation[(4 * point + k, frame)] = components[k]);
    }
    Batch::new(Kinematics::Finite, state, deformation, Schedule::new(&TIMES, substeps))
}

#[test]
fn rest_and_rigid_rotation_are_free_of_stress() {
    for (model, mut random) in rubbers() {
        let mut state = vec![0.0; 6 * model.branch_count()];
        let at_rest = model.point().finite_solid(Matrix3::IDENTITY.0, 0.7, &mut state).unwrap();
        assert_eq!(at_rest.cauchy_stress, [[0.0; 3]; 3]);
        let turned =
            model.point().finite_solid(random_rotation(&mut random).0, 0.7, &mut state).unwrap();
        assert!(turned.cauchy_stress.as_flattened().iter().chain(&state).all(|x| x.abs() < 1e-13));
    }
}

/// The dissipation of a step is `τ : (e* − e)`, with the strains that the state implies.
#[test]
fn every_branch_dissipates() {
    for (model, mut random) in rubbers() {
        let mut state = vec![0.0; 6 * model.branch_count()];
        for _ in 0..20 {
            let (gradient, before) = (random_gradient(&mut random), state.clone());
            let dt = 10f64.powf(random.random_range(-3.0..3.0));
            model.point().finite_solid(gradient.0, dt, &mut state).unwrap();
            for (index, branch) in model.network_branches().enumerate() {
                let [trial, elastic] = [&before, &state].map(|state| {
                    let inverse =
                        Matrix3::IDENTITY - Matrix3::symmetric(&state[6 * index..][..6]) * 2.0;
                    gradient.push_forward(&inverse).map_principal(|square| square.ln() / 2.0)
                });
                let spring = Model {
                    equilibrium: Energy::Network(branch.energy.clone()),
                    branches: vec![],
                    ..model.clone()
                };
                let stretch = elastic.map_principal(f64::exp);
                let force =
                    spring.point().finite_solid(stretch.0, 0.0, &mut []).unwrap().cauchy_stress;
                assert!((Matrix3(force) * (trial - elastic)).trace() > 0.0);
            }
        }
    }
}

#[track_caller]
pub(super) fn assert_consistent<const D: usize>(
    gradient: [[f64; D]; D],
    mut answer: impl FnMut([[f64; D]; D]) -> FiniteResponse<D>,
) {
    let tangent = answer(gradient).tangent;
    let difference = |index: usize| {
        let (row, column) = (index / (D * D), index % (D * D));
        let [up, down] = [1e-6, -1e-6].map(|step| {
            let mut moved = gradient;
            moved.as_flattened_mut()[column] += step;
            answer(moved).piola_stress.as_flattened()[row]
        });
        (up - down) / 2e-6
    };
    let differences: Vec<_> = (0..D.pow(4)).map(difference).collect();
    assert_close(tangent.as_flattened().as_flattened().as_flattened(), &differences, 1e-7);
}

/// `P = 2 (λ − λ⁻²) (∂Ψ/∂Ī₁ + ∂Ψ/∂Ī₂ / λ)` in tension, and its kin in the other two modes.
#[test]
fn an_incompressible_spring_follows_rivlins_formulas() {
    let (share, stiffening) = (0.2, 0.07);
    let law = classical(1e7, share, stiffening, Vec::new());
    for mode in CurveMode::STANDARD {
        let strains = [-0.4, 0.3, 1.1];
        for (sample, stretch) in mode.stretch(&law, &strains, 0.0).iter().zip(strains.map(f64::exp))
        {
            let lateral = match mode {
                CurveMode::Uniaxial => stretch.powf(-0.5),
                CurveMode::Planar => 1.0,
                _ => stretch,
            };
            let [a, b, c] = [stretch, lateral, 1.0 / (stretch * lateral)].map(|each| each * each);
            let first = (1.0 - share) * (stiffening * (a + b + c - 3.0)).exp();
            let expected = 0.8 * (a - c) * (first + share * b) / stretch;
            assert_close(&[sample.nominal], &[expected], 1e-5);
        }
    }
}

/// Against `d(Cᵛ)/dt = (C − tr(C Cᵛ⁻¹) Cᵛ / 3) / τ`, integrated explicitly in small steps.
#[test]
fn a_maxwell_branch_in_simple_shear_follows_its_flow_rule() {
    let branch = PronyBranch { bulk: 0.0, shear: 1.5, bulk_time: 1.0, shear_time: 0.7 };
    let mut point = classical(5.0, 0.0, 0.0, vec![branch]).point();
    let (mut state, mut viscous, steps) = ([0.0; 6], Matrix3::IDENTITY, 4000);
    let (mut found, mut expected) = (Vec::new(), Vec::new());
    for step in 1..=steps {
        let (time, dt) = (f64::from(step) / f64::from(steps), 1.0 / f64::from(steps));
        let gradient = Matrix3::from_block(&[[1.0, 2.0 * time], [0.0, 1.0]]);
        let square = gradient.transposed() * gradient;
        viscous = viscous
            + (square - viscous * ((square * viscous.inverse()).trace() / 3.0)) * (dt / 0.7);
        let stress = gradient.push_forward(&(Matrix3::IDENTITY * 0.8 + viscous.inverse() * 1.5));
        expected.extend((stress - Matrix3::IDENTITY * (stress.trace() / 3.0)).components());
        found.extend(
            Matrix3(point.finite_solid(gradient.0, dt, &mut state).unwrap().cauchy_stress)
                .components(),
        );
    }
    assert_close(&found, &expected, 1e-3);
}

#[test]
fn a_rubber_is_stable_and_a_foam_with_a_logarithmic_bulk_energy_is_not() {
    for mode in CurveMode::STANDARD {
        let rubber = classical(4000.0, 0.1, 0.05, Vec::new());
        assert_eq!(mode.stability(&rubber, 1.2), StabilityLimits::default(), "{mode:?}");
    }
    // A nominal stress like K ln J / λ soon falls.
    let limits = CurveMode::Equibiaxial.stability(&classical(0.5, 0.0, 0.0, Vec::new()), 3.0);
    let limit = limits.rising_stress;
    assert!(limit.is_some_and(|stretch| (1.5..4.0).contains(&stretch)), "{limits:?}");
}

/// For an incompressible `Ψ(Ī₁)` in plane strain, ellipticity holds while the stress in simple shear
/// rises (Abeyaratne 1980). With `Ψ ∝ ln Ī₁` that stress is `γ / (3 + γ²)`, which peaks at
/// `γ = λ − 1/λ = √3`.
#[test]
fn ellipticity_ends_where_the_stress_in_simple_shear_peaks() {
    let mut model = random_model(0, &[1], 0).with_kinematics(Kinematics::Finite);
    let network = model.spring_network_mut().unwrap();
    (network.hidden[0].input[0], network.output[0]) = (vec![1e-3, 0.0, 0.0], 1e9);
    network.skip = vec![0.0, 0.0, 0.0, 1.0, 0.0, 0.0];
    model.strain_scale = 1.0;
    let limit = CurveMode::Planar.stability(&Law::from(&model), 1.0).ellipticity.unwrap();
    assert_close(&[limit], &[(3f64.sqrt() + 7f64.sqrt()) / 2.0], 0.02);
}

#[test]
fn impossible_gradients_are_refused_and_leave_the_state() {
    let (model, _) = rubbers().next().unwrap();
    let mut state = [0.01, -0.02, 0.01, 0.0];
    for (diagonal, words) in [
        ([1.0, -0.5], "det F"),
        ([0.0, 1.0], "det F"),
        ([1e200, 1.0], "overflows"),
        ([f64::NAN, 1.0], "overflows"),
    ] {
        let gradient = from_fn(|i| from_fn(|j| if i == j { diagonal[i] } else { 0.0 }));
        let error = model.point().finite_plane_stress(gradient, 0.1, &mut state).unwrap_err();
        assert!(error.is_bad_input() && error.to_string().contains(words), "{error}");
    }
    assert_eq!(state, [0.01, -0.02, 0.01, 0.0]);
    let small = random_model(0, &[2], 0).point().finite_solid(Matrix3::IDENTITY.0, 0.0, &mut []);
    assert!(small.unwrap_err().to_string().contains("small-strain law"));
}
