//! The checks that every part of a law must pass. A new part is tested by being listed in [`listed`].

use super::finite::{assert_consistent, plane_batch, random_gradient, random_rotation, rubbers};
use super::*;
use crate::math::Matrix3;

/// Laws that between them hold every part, in each form and kinematics that it has.
pub(crate) fn listed() -> Vec<Model> {
    let networks: Vec<Model> = rubbers().take(SHAPES.len()).map(|(model, _)| model).collect();
    let branch = PronyBranch { bulk: 0.4, shear: 0.3, bulk_time: 0.8, shear_time: 0.3 };
    let closed = |kinematics, second_share, stiffening| Model {
        kinematics,
        equilibrium: Energy::Classical(ClassicalSpring {
            bulk: 3.0,
            shear: 0.5,
            second_share,
            stiffening,
        }),
        branches: vec![Branch::Linear(branch.clone())],
        strain_scale: if kinematics == Kinematics::Small { STRAIN } else { 0.6 },
        ..networks[0].clone()
    };
    let (linear, rubber) =
        (closed(Kinematics::Small, 0.0, 0.0), closed(Kinematics::Finite, 0.2, 0.05));

    let ogden = [(0.3, 1.3), (0.02, 4.5), (0.1, -2.5), (0.1, 0.0)];
    let ogden = ogden.map(|(modulus, exponent)| OgdenTerm { modulus, exponent }).to_vec();
    let roxburgh = Softening::OgdenRoxburgh(OgdenRoxburgh::new(1.8, 0.06, 0.3));
    let network = Softening::Network(SofteningNetwork {
        input: vec![2.0, 6.0],
        growth: vec![0.8, 1.5],
        bias: vec![-0.5, 0.4],
        output: vec![0.9, 0.6],
    });
    let with = |model: &Model, ogden: &[OgdenTerm], softening: Option<&Softening>| {
        let spring_parts =
            SpringParts { ogden: ogden.to_vec(), softening: softening.cloned(), preload: 0.0 };
        let mut model = Model { spring_parts, ..model.clone() };
        model
            .spring_network_mut()
            .filter(|_| softening.is_some())
            .map(Network::part_volume_from_shape);
        model
    };
    let new = [
        with(&networks[0], &ogden, None),
        with(&rubber, &[], Some(&roxburgh)),
        with(&rubber, &ogden[..2], Some(&network)),
        with(&networks[0], &[], Some(&network)),
        with(&networks[3], &ogden[1..3], Some(&roxburgh)),
    ];
    // The sliders yield at about a fifth of the strains of these tests.
    let yielding = |model: &Model, has_all: bool| {
        let strain = 0.2 * model.strain_scale;
        let plain = Slider {
            shear: 0.4,
            yield_stress: 1.2 * strain,
            hardening: Hardening {
                voce: Some(Voce { stress: 0.7 * strain, strain }),
                ..Hardening::default()
            },
            rate: None,
            pressure: None,
        };
        let hardening = Hardening {
            swift: Some(Swift { strain, exponent: 0.3 }),
            softening: Some(StrainSoftening { drop: 0.3, strain: 2.0 * strain }),
            network: Some(HardeningNetwork {
                strain,
                input: vec![1.5, 3.0],
                bias: vec![-1.0, -4.0],
                output: vec![0.3, -0.2],
            }),
            ..plain.hardening.clone()
        };
        let rich = Slider {
            shear: 0.9,
            hardening,
            rate: Some(RateEffect { sensitivity: 0.1, reference: 0.3 * strain, eyring: false }),
            pressure: Some(PressureEffect { bulk: 1.5, friction: 0.1, dilatancy: 0.4 }),
            ..plain.clone()
        };
        Model {
            sliders: [plain].into_iter().chain(has_all.then_some(rich)).collect(),
            ..model.clone()
        }
    };
    let with_eyring = |model: &Model| {
        let strain = 0.1 * model.strain_scale;
        let mut model = yielding(model, true);
        for (slider, drop) in model.sliders.iter_mut().zip([-0.4, 0.3]) {
            (slider.yield_stress, slider.pressure) = (3.0 * slider.shear * strain, None);
            // Accumulated flow has a kink at rest, so only a mild hardening leaves central differences exact there.
            let softening = Some(StrainSoftening { drop, strain: 10.0 * strain });
            slider.hardening = Hardening { softening, ..Hardening::default() };
            slider.rate =
                Some(RateEffect { sensitivity: 0.8, reference: 2.0 * strain, eyring: true });
        }
        model
    };
    let plastic = [
        yielding(&Model { branches: Vec::new(), ..linear.clone() }, false),
        yielding(&linear, true),
        yielding(&rubber, true),
        yielding(&new[3], false),
        with_eyring(&linear),
        with_eyring(&rubber),
    ];
    let small = models().take(SHAPES.len()).map(|(model, _)| model);
    small
        .chain([linear, rubber.clone()])
        .chain(networks.clone())
        .chain(new)
        .chain(plastic)
        .collect()
}

fn each() -> impl Iterator<Item = (Model, ChaCha8Rng)> {
    listed().into_iter().zip((0..).map(ChaCha8Rng::seed_from_u64))
}

/// Those in plane stress, and for finite strain or yield in plane strain too.
fn batches(model: &Model, random: &mut ChaCha8Rng, substeps: usize) -> Vec<Batch> {
    if !model.is_finite_strain() {
        let batch = random_batch(random, substeps);
        let confined = (!model.sliders.is_empty())
            .then(|| Batch { state: PlaneState::PlaneStrain, ..batch.clone() });
        return [batch].into_iter().chain(confined).collect();
    }
    [PlaneState::PlaneStress, PlaneState::PlaneStrain]
        .map(|state| plane_batch(random, state, substeps))
        .into()
}

/// A deformation gradient at finite strain, and else a strain.
fn random_deformation(model: &Model, random: &mut ChaCha8Rng) -> Matrix3 {
    match model.kinematics {
        Kinematics::Small => Matrix3::symmetric(&random_strain::<6>(random)),
        Kinematics::Finite => random_gradient(random),
    }
}

/// The true stress after a step to such a deformation, and the stress that does work on it.
fn stresses(
    point: &mut MaterialPoint,
    deformation: Matrix3,
    dt: f64,
    state: &mut [f64],
) -> [Matrix3; 2] {
    if !point.is_finite_strain() {
        return [Matrix3::symmetric(
            &point.solid(deformation.components(), dt, state).unwrap().stress,
        ); 2];
    }
    let response = point.finite_solid(deformation.0, dt, state).unwrap();
    [response.cauchy_stress, response.piola_stress].map(Matrix3)
}

#[test]
fn rest_is_free_of_stress_and_leaves_the_state_at_zero() {
    for model in listed() {
        let mut point = model.point();
        let mut state = point.solid_state();
        assert_eq!(point.solid([0.0; 6], 0.7, &mut state).unwrap().stress, [0.0; 6]);
        assert!(state.iter().all(|&entry| entry == 0.0));
    }
}

#[test]
fn the_layout_names_all_that_the_parts_keep() {
    use crate::material::part::{AnyPart, Part};
    for model in listed().into_iter().filter(Model::is_finite_strain) {
        let law = Law::from(&model);
        let (parts, layout) =
            (AnyPart::<f64, 3, finite_strain::FiniteStrain>::all_of(&law), law.layout());
        assert_eq!(parts.iter().filter_map(Part::flow).count(), layout.strains.len());
        assert_eq!(parts.iter().filter_map(Part::history).count(), layout.histories.len());
        assert_eq!(
            parts.iter().map(Part::parameter_count).sum::<usize>(),
            model.parameters().len()
        );
    }
}

#[test]
fn every_part_is_objective_and_isotropic() {
    for (model, mut random) in each() {
        let (mut point, material_axes) = (model.point(), random_rotation(&mut random));
        let [mut plain, mut turned] = [point.solid_state(), point.solid_state()];
        for _ in 0..6 {
            let deformation = random_deformation(&model, &mut random);
            // A small strain knows only one pair of axes, and an observer who stands still.
            let observer = match model.kinematics {
                Kinematics::Small => material_axes.transposed(),
                Kinematics::Finite => random_rotation(&mut random),
            };
            let expected =
                observer.push_forward(&stresses(&mut point, deformation, 0.2, &mut plain)[0]);
            let [found, _] =
                stresses(&mut point, observer * deformation * material_axes, 0.2, &mut turned);
            assert_close(found.0.as_flattened(), expected.0.as_flattened(), 1e-10);
        }
    }
}

/// Work is stored or dissipated, so no history from rest may ever have given more than it took. Each path
/// returns to rest several times, where an elastic law has stored nothing, so any gain would show.
#[test]
fn no_part_gives_back_more_work_than_it_took() {
    const STEPS: u32 = 200;
    for (model, mut random) in each() {
        let rest = if model.is_finite_strain() { Matrix3::IDENTITY } else { Matrix3::default() };
        for law in [Law::from(&model), Law::from(&model).relaxed()] {
            let mut point = law.point();
            let (mut state, mut stress) = (point.solid_state(), Matrix3::default());
            let (mut from, mut work, mut most) = (rest, 0.0, 0.0_f64);
            for leg in 1..=9 {
                let mut to =
                    if leg % 3 == 0 { rest } else { random_deformation(&model, &mut random) };
                if model.is_finite_strain() {
                    // A straight path between two stretches never inverts the material.
                    to = Matrix3::IDENTITY + to.polar()[1];
                }
                let (stride, dt) = (
                    (to - from) * f64::from(STEPS).recip(),
                    10f64.powf(random.random_range(-4.0..0.0)),
                );
                for step in 1..=STEPS {
                    let [_, next] =
                        stresses(&mut point, from + stride * f64::from(step), dt, &mut state);
                    work += ((stress + next) * stride.transposed()).trace() / 2.0;
                    (stress, most) = (next, most.max(work));
                    // The trapezoidal rule is good to about the square of its step.
                    assert!(work > -1e-4 * most, "{model:?}");
                }
                from = to;
            }
            // A relaxed Eyring branch keeps its state, but carries no stress.
            let is_elastic = point.solid_state().is_empty()
                || (law.is_relaxed && law.has_return_maps() && !law.yields());
            assert_eq!(work < 1e-3 * most, is_elastic, "{work} of {most}: {model:?}");
        }
    }
}

#[test]
fn the_linearisation_is_the_limit_of_small_strains() {
    let preconditioned = listed().into_iter().filter_map(|model| model.preconditioned(1.8).ok());
    for (model, mut random) in
        each().chain(preconditioned.zip((0..).map(ChaCha8Rng::seed_from_u64)))
    {
        let mut points = [model.point(), Law::from(&model.small_strain()).point()];
        let mut states = points.each_ref().map(MaterialPoint::solid_state);
        for _ in 0..5 {
            let strain = random_strain(&mut random).map(|strain| 1e-5 * strain);
            let [own, linear] =
                [0, 1].map(|k| points[k].solid(strain, 0.2, &mut states[k]).unwrap());
            assert_close(&own.stress, &linear.stress, 1e-4);
            assert_close(own.tangent.as_flattened(), linear.tangent.as_flattened(), 1e-4);
        }
    }
}

#[test]
fn plane_stress_is_the_solid_without_normal_stress_and_both_tangents_are_consistent() {
    fn differences<const N: usize>(
        strain: [f64; N],
        mut stress: impl FnMut([f64; N]) -> [f64; N],
    ) -> Vec<f64> {
        let mut shifted =
            |j, step| stress(std::array::from_fn(|i| strain[i] + if i == j { step } else { 0.0 }));
        (0..N * N)
            .map(|k| (shifted(k % N, 1e-7)[k / N] - shifted(k % N, -1e-7)[k / N]) / 2e-7)
            .collect()
    }
    for (model, mut random) in each() {
        let mut point = model.point();
        let (mut flat, mut full) = (point.plane_stress_state(), point.solid_state());
        let size = if model.is_finite_strain() { 0.35 / STRAIN } else { 1.0 };
        // The differences magnify the tolerance of a slider's return.
        let tolerance = if model.sliders.is_empty() { 1e-7 } else { 1e-5 };
        for _ in 0..5 {
            let strain @ [e11, e22, e12] = random_strain(&mut random).map(|strain| size * strain);
            let tangent = differences(strain, |e| {
                point.plane_stress(e, 0.2, &mut flat.clone()).unwrap().stress
            });
            let plane = point.plane_stress(strain, 0.2, &mut flat).unwrap();
            assert_close(plane.tangent.as_flattened(), &tangent, tolerance);
            let solid = point
                .solid([e11, e22, plane.thickness_strain, e12, 0.0, 0.0], 0.2, &mut full)
                .unwrap();
            let [s11, s22, s12] = plane.stress;
            assert_close(&solid.stress, &[s11, s22, 0.0, s12, 0.0, 0.0], 1e-11);
        }
        let strain = random_strain(&mut random).map(|strain| size * strain);
        let tangent =
            differences(strain, |e| point.solid(e, 0.2, &mut full.clone()).unwrap().stress);
        assert_close(
            point.solid(strain, 0.2, &mut full).unwrap().tangent.as_flattened(),
            &tangent,
            tolerance,
        );
    }
}

#[test]
fn tangents_of_a_deformation_gradient_match_finite_differences_at_equal_stretches_too() {
    for (model, mut random) in each().filter(|(model, _)| model.is_finite_strain()) {
        let mut point = model.point();
        let (mut flat, mut full) = (point.plane_stress_state(), point.solid_state());
        let sheared = Matrix3([[1.6, 0.7, 0.0], [-0.2, 0.8, 0.0], [0.0, 0.0, 1.0]]);
        let equal = [[1.0; 3], [1.5, 1.5, 0.5], [1.2; 3], [2.0, 0.7, 0.7]].map(Matrix3::diagonal);
        for gradient in equal.into_iter().chain([sheared, Matrix3::IDENTITY]) {
            assert_consistent(gradient.block(), |f| {
                point.finite_plane_stress(f, 0.2, &mut flat.clone()).unwrap()
            });
            let plane = point.finite_plane_stress(gradient.block(), 0.2, &mut flat).unwrap();
            let mut thinned = gradient.0;
            thinned[2][2] = plane.thickness_stretch;
            assert_consistent(thinned, |f| point.finite_solid(f, 0.2, &mut full.clone()).unwrap());
            let solid = point.finite_solid(thinned, 0.2, &mut full).unwrap().cauchy_stress;
            let mut expected = Matrix3::from_block(&plane.cauchy_stress).0;
            expected[2][2] = 0.0;
            let error = Matrix3(solid) - Matrix3(expected);
            assert!(error.0.as_flattened().iter().all(|entry| entry.abs() < 1e-10), "{error:?}");
        }
        assert_consistent(random_gradient(&mut random).0, |f| {
            point.finite_solid(f, 0.2, &mut full.clone()).unwrap()
        });
    }
}

#[test]
fn lanes_agree_with_the_points_of_the_solver_on_every_instruction_set() {
    for (model, mut random) in each() {
        for mut batch in batches(&model, &mut random, 1) {
            let (law, count) = (Law::from(&model), model.kinematics.components().len());
            let (mut points, mut expected) =
                (law.plane_points(batch.state, batch.points()), batch.deformation.clone());
            for (frame, step) in batch.schedule.steps.iter().enumerate() {
                let gradient = |point| {
                    let [a, d, shear, spin] = model.kinematics.at(&batch.deformation, point, frame);
                    [a, shear - spin, shear + spin, d]
                };
                let gradients: Vec<_> = (0..batch.points()).map(gradient).collect();
                for (point, response) in
                    points.trial(&gradients, step.dt).unwrap().iter().enumerate()
                {
                    let [p11, p12, p21, p22] = response.piola;
                    let components = [p11, p22, (p21 + p12) / 2.0, (p21 - p12) / 2.0];
                    (0..count).for_each(|k| expected[(count * point + k, frame)] = components[k]);
                }
                points.commit();
            }
            let mut gradients = Vec::new();
            for set in InstructionSet::available() {
                batch.instructions = set;
                let (stress, states) = batch.stress_with_states(&law, usize::MAX).unwrap();
                // Lanes iterate until the last has converged, so results differ by Newton's error.
                assert_close(stress.values(), expected.values(), 1e-8);
                gradients.push(batch.gradient(&law, &states, &expected).unwrap());
                assert_close(gradients.last().unwrap(), &gradients[0], 1e-8);
            }
        }
    }
}

#[test]
fn the_adjoint_and_the_normal_equations_match_finite_differences_for_every_parameter() {
    for (model, mut random) in each() {
        for batch in batches(&model, &mut random, 2) {
            let (rows, frames) = (batch.deformation.rows(), batch.deformation.columns());
            let seed = Matrix::from_fn(rows, frames, |_, _| random.random_range(-1.0..1.0));
            assert_adjoint_matches_finite_differences(&model, &batch, &seed);
            assert_normal_equations_match_finite_differences(&model, &batch, &mut random);
        }
    }
}
