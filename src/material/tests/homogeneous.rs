//! Homogeneous tests and dynamic moduli, against the solver of single points and finite differences.

use faer::c64;

use super::*;
use crate::material::drivers::Load;
use crate::material::homogeneous::{Increment, Programme, Wanted};
use crate::material::predict::PointHistories;
use crate::math::Matrix3;

const MODES: [CurveMode; 5] = [
    CurveMode::Uniaxial,
    CurveMode::Equibiaxial,
    CurveMode::Planar,
    CurveMode::SimpleShear,
    CurveMode::Volumetric,
];

/// Every listed part, with each form of shift and with the factors of temperature.
fn shifted_models() -> impl Iterator<Item = Model> {
    let forms = [
        ShiftForm::Arrhenius { activation_energy: 60.0 },
        ShiftForm::Wlf { c1: 5.0, c2: 90.0 },
        ShiftForm::Spline { temperatures: vec![10.0, 20.0, 40.0], slopes: vec![0.06, 0.03, 0.04] },
    ];
    let shifted = |(model, form): (Model, ShiftForm)| {
        let yield_exponent = (!model.sliders.is_empty()).then_some(-2.0);
        let shift = Shift {
            stress_exponent: Some(-1.5),
            yield_exponent,
            ..Shift::new(23.0, [10.0, 40.0], form)
        };
        Model { shift: Some(shift), ..model }
    };
    parts::listed().into_iter().zip(forms.into_iter().cycle()).map(shifted)
}

/// Out, back and out again while it warms up. Each mode has a length of its own. The peak is not held,
/// since softening has a kink there, which central differences would straddle.
fn programmes(model: &Model) -> Vec<Programme> {
    let programme = |(index, mode): (usize, CurveMode)| {
        let course = [0.2, 0.5, 0.6, 0.55, 0.1, -0.2, 0.3, 0.4, 0.4][..9 - index].iter().zip(0..);
        let step = |(share, step): (&f64, u32)| Increment {
            dt: 0.07 * f64::from(step % 4),
            temperature: Some(12.0 + 3.0 * f64::from(step)),
            strain: share
                * model.strain_scale
                * if mode == CurveMode::Equibiaxial { 0.4 } else { 1.0 },
            stress: None,
            is_sampled: true,
        };
        Programme { mode, is_true_stress: index % 2 == 1, steps: course.map(step).collect() }
    };
    MODES.into_iter().enumerate().map(programme).collect()
}

fn values(law: &Law, programmes: &[Programme]) -> Vec<Vec<[f64; 2]>> {
    let answers = law.answers(programmes, Wanted::Values, InstructionSet::widest()).unwrap();
    answers.into_iter().map(|answers| answers.values).collect()
}

/// The same tests, with the stresses that they give prescribed.
fn under_stress(law: &Law, mut programmes: Vec<Programme>) -> Vec<Programme> {
    let answers = values(law, &programmes);
    let steps = programmes.iter_mut().flat_map(|programme| &mut programme.steps);
    steps.zip(answers.concat()).for_each(|(step, [stress, _])| step.stress = Some(stress));
    programmes
}

/// The measured stress and the lateral strain, from the solver that `predict` uses.
fn by_single_point(
    model: &Model,
    Programme { mode, is_true_stress, steps }: &Programme,
) -> Vec<[f64; 2]> {
    let (mut points, mut time) = (PointHistories::new(model), 0.0);
    let is_finite = model.is_finite_strain();
    let answer = |step: &Increment| {
        let engineering = |x: f64| if is_finite { x.exp_m1() } else { x };
        let (e, side) = (engineering(step.strain), engineering(step.strain / 3.0));
        let [rotation, sheared] = match is_finite {
            true => Matrix3::from_block(&[[1.0, step.strain], [0.0, 1.0]]).polar(),
            false => [Matrix3::IDENTITY, Matrix3::symmetric(&[0.0, 0.0, 0.0, step.strain / 2.0])],
        };
        let load = match mode {
            CurveMode::Uniaxial => Load::AxialStrain(e),
            CurveMode::Equibiaxial => Load::PlaneStress([e, e, 0.0]),
            CurveMode::Planar => Load::PlaneStress([e, 0.0, 0.0]),
            CurveMode::SimpleShear => Load::Solid(sheared.components()),
            CurveMode::Volumetric => Load::Solid([side, side, side, 0.0, 0.0, 0.0]),
        };
        time += step.dt;
        let sample = points.advance(None, time, load, step.temperature).unwrap();
        let lateral = if is_finite { sample.strain[2].ln_1p() } else { sample.strain[2] };
        match mode {
            CurveMode::SimpleShear => {
                [rotation.push_forward(&Matrix3::symmetric(&sample.stress)).0[0][1], 0.0]
            }
            CurveMode::Volumetric => [sample.stress[0], 0.0],
            _ => [if *is_true_stress { sample.stress[0] } else { sample.nominal }, lateral],
        }
    };
    steps.iter().map(answer).collect()
}

#[test]
fn every_mode_agrees_with_the_solver_of_single_points_on_every_instruction_set() {
    for model in shifted_models() {
        let programmes = programmes(&model);
        for instructions in InstructionSet::available() {
            let answers = Law::from(&model).answers(&programmes, Wanted::Values, instructions);
            for (programme, answers) in programmes.iter().zip(answers.unwrap()) {
                let expected = by_single_point(&model, programme);
                assert_close(answers.values.as_flattened(), expected.as_flattened(), 1e-6);
            }
        }
    }
}

#[test]
fn prescribing_the_stresses_gives_the_strains_back() {
    for model in shifted_models() {
        let law = Law::from(&model);
        let programmes = under_stress(&law, programmes(&model));
        for (programme, found) in programmes.iter().zip(values(&law, &programmes)) {
            let strains: Vec<_> = programme.steps.iter().map(|step| step.strain).collect();
            assert_close(&found.iter().map(|answer| answer[0]).collect::<Vec<_>>(), &strains, 1e-5);
        }
    }
}

/// The laws a small step either way along a random direction, and that direction among their parameters.
fn neighbours(model: &Model, step: f64) -> (Vec<f64>, [Law; 2]) {
    let (parameters, mut random) = (model.parameters(), ChaCha8Rng::seed_from_u64(7));
    let direction: Vec<_> =
        parameters.iter().map(|value| value * random.random_range(-1.0..1.0)).collect();
    let laws = [step, -step].map(|step| {
        let moved = parameters.iter().zip(&direction).map(|(value, change)| value + step * change);
        Law::from(&model.with_parameters(&moved.collect::<Vec<_>>()))
    });
    let [above, below] = laws.each_ref().map(Law::parameters);
    (above.iter().zip(below).map(|(above, below)| (above - below) / (2.0 * step)).collect(), laws)
}

#[test]
fn sensitivities_match_finite_differences_in_every_mode_and_control() {
    const STEP: f64 = 1e-3;
    for model in shifted_models() {
        let (law, (direction, neighbours)) = (Law::from(&model), neighbours(&model, STEP));
        let all = [programmes(&model), under_stress(&law, programmes(&model))].concat();
        let [above, below] = neighbours.map(|law| values(&law, &all));
        let answers = law.answers(&all, Wanted::Slopes, InstructionSet::widest()).unwrap();
        for (index, answers) in answers.into_iter().enumerate() {
            let found = answers.slopes.unwrap().times(&Matrix::from_values(1, direction.clone()));
            let pairs = above[index].as_flattened().iter().zip(below[index].as_flattened());
            let expected: Vec<_> =
                pairs.map(|(above, below)| (above - below) / (2.0 * STEP)).collect();
            assert_close(found.values(), &expected, 1e-3);
        }
    }
}

#[test]
fn slopes_of_the_dynamic_moduli_match_finite_differences() {
    const STEP: f64 = 1e-5;
    for (model, mode) in
        shifted_models().zip([SweepMode::Tension, SweepMode::Shear].into_iter().cycle())
    {
        let (law, (direction, neighbours)) = (Law::from(&model), neighbours(&model, STEP));
        let s = c64::new(0.0, 1.7);
        let (slopes, of_frequency) = Linearisation::new(&law).slopes(mode, s);
        let found: c64 = slopes.iter().zip(&direction).map(|(slope, change)| slope * change).sum();
        let of_laws = neighbours.map(|law| law.small_strain().complex_modulus(mode, s));
        let of_frequencies =
            [STEP, -STEP].map(|step| law.small_strain().complex_modulus(mode, s * step.exp()));
        for (found, [above, below]) in [(found, of_laws), (of_frequency, of_frequencies)] {
            assert!((found - (above - below) / (2.0 * STEP)).norm() < 1e-7 * above.norm());
        }
    }
}

#[test]
fn a_step_of_any_length_relaxes_a_branch_without_bulk_modulus() {
    let branch = PronyBranch { bulk: 0.0, shear: 1e3, bulk_time: 1e-9, shear_time: 1e-9 };
    let law = Law::from(&Prony { bulk: 50.0, shear: 1.0, branches: vec![branch] });
    for dt in [1e3, 1e20, 1e60] {
        let stress = law.point().solid([0.01, 0.0, 0.0, 0.02, 0.0, 0.0], dt, &mut [0.0; 6]);
        let [normal, lateral] = [0.5 + 0.04 / 3.0, 0.5 - 0.02 / 3.0];
        assert_close(&stress.unwrap().stress, &[normal, lateral, lateral, 0.04, 0.0, 0.0], 1e-5);
    }
}
