//! Training on synthetic curves and sweeps, alone and with a full-field test.

use faer::c64;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;

use super::tape::Networks;
use super::term::{LeastSquares, Peers};
use super::tests::{quick, train};
use super::*;
use crate::experiment::{Control, CurveTest, FieldTest, Rows, SweepPoint, SweepTest};
use crate::fem::samples::{self, COUPON};
use crate::material::homogeneous::{Increment, Programme, Wanted};
use crate::material::tests::{assert_close, random_model};
use crate::material::{
    Classical, CurveMode, Hyperelastic, Law, Prony, PronyBranch, RateEffect, Shift, ShiftForm,
    Slider, SweepMode, shift_factor,
};
use crate::math::{InstructionSet, dot};
use crate::notice::Notices;

fn prony(bulk: f64, branches: impl IntoIterator<Item = [f64; 2]>) -> Prony {
    let branch = |[shear, time]: [f64; 2]| PronyBranch {
        bulk: 0.0,
        shear,
        bulk_time: time,
        shear_time: time,
    };
    Prony { bulk, shear: 1.0, branches: branches.into_iter().map(branch).collect() }
}

fn solid(is_finite: bool, bulk: f64, form: Option<ShiftForm>) -> Law {
    Law::from(&Classical {
        sliders: Vec::new(),
        spring_parts: Default::default(),
        prony: prony(bulk, [[1.5, 0.7], [0.8, 9.0]]),
        hyperelastic: is_finite.then_some(Hyperelastic { second_share: 0.0, stiffening: 0.2 }),
        shift: form.map(|form| Shift::new(23.0, [0.0; 2], form)),
    })
}

/// A branch to each of fourteen decades.
fn polymer(form: ShiftForm) -> Law {
    let branches = (-7..7)
        .map(|decade| [4.0 * (-f64::from(decade * decade) / 18.0).exp(), 10_f64.powi(decade)]);
    let shift = Some(Shift::new(23.0, [0.0; 2], form));
    Law::from(&Classical { shift, ..prony(3000.0, branches).into() })
}

const WLF: ShiftForm = ShiftForm::Wlf { c1: 9.0, c2: 90.0 };

/// Loading, a hold, and unloading to half, in 80 rows of one step each.
fn curve(law: &Law, mode: CurveMode, control: Control, temperature: Option<f64>) -> CurveTest {
    let is_finite = law.kinematics == Kinematics::Finite;
    let top =
        if is_finite { 0.5 } else { 0.01 } * if mode == CurveMode::Volumetric { -0.5 } else { 1.0 };
    let step = |row: u32| {
        let share = (f64::from(row) / 20.0).min(1.0) - (f64::from(row) - 60.0).max(0.0) / 40.0;
        let dt = if (21..=60).contains(&row) { 0.1 * 1.1_f64.powi(row as i32 - 20) } else { 0.1 };
        let stress = (control == Control::Stress).then_some(2.0 * top * share);
        Increment { dt, temperature, strain: top * share, stress, is_sampled: true }
    };
    let programmes =
        [Programme { mode, is_true_stress: false, steps: (0..80).map(step).collect() }];
    let answers = law.answers(&programmes, Wanted::Values, InstructionSet::widest()).unwrap();
    let engineering =
        |x: f64| if is_finite && mode != CurveMode::SimpleShear { x.exp_m1() } else { x };
    let mut rows = Rows::default();
    for (step, &[answer, lateral]) in programmes[0].steps.iter().zip(&answers[0].values) {
        rows.times.push(rows.times.last().unwrap_or(&0.0) + step.dt);
        rows.strains.push(engineering(if step.stress.is_some() { answer } else { step.strain }));
        rows.stresses.push(step.stress.unwrap_or(answer));
        rows.lateral.extend(mode.has_lateral().then(|| engineering(lateral)));
        rows.temperatures.extend(temperature);
    }
    CurveTest { mode, control, substeps: Some(1), ..CurveTest::new(mode.name().into(), rows) }
}

/// From 0 to 90 °C, with half a per cent of noise. `reading` gives the factors on storage and loss.
fn sweep(law: &Law, mode: SweepMode, reading: impl Fn(f64) -> [f64; 2]) -> SweepTest {
    let (prony, mut random) = (law.small_strain(), ChaCha8Rng::seed_from_u64(1));
    let point = |index: u32| {
        let (celsius, frequency) =
            (10.0 * f64::from(index / 12), 10_f64.powf(f64::from(index % 12) / 4.0));
        let reduced = frequency * shift_factor(law.shift.as_ref(), Some(celsius));
        let modulus = prony.complex_modulus(mode, c64::new(0.0, reduced));
        let mut noisy =
            |value: f64| value * (1.0 + 0.005 * random.sample::<f64, _>(StandardNormal));
        let [storage, loss] = reading(celsius);
        let (storage, loss) = (noisy(storage * modulus.re), noisy(loss * modulus.im));
        SweepPoint::new(frequency, Some(celsius), [storage, loss])
    };
    SweepTest::new("sweep".into(), mode, (0..120).map(point).collect(), Notices::default())
}

fn lab(
    field: Option<FieldTest>,
    curves: Vec<CurveTest>,
    sweeps: Vec<SweepTest>,
) -> [Experiment; 1] {
    [Experiment::new("lab".into(), Default::default(), field, curves, sweeps)]
}

fn notice<'a>(findings: &'a Findings, code: &str) -> Option<&'a Notice> {
    findings.notices().iter().find(|notice| notice.code() == code)
}

/// The greatest relative error of the complex modulus over these decades of angular frequency.
fn spectrum_error(
    model: &Model,
    truth: &Law,
    mode: SweepMode,
    decades: std::ops::Range<i32>,
) -> f64 {
    let error = |decade: i32| {
        let s = c64::new(0.0, 10_f64.powi(decade));
        let [found, exact] =
            [model.small_strain(), truth.small_strain()].map(|law| law.complex_modulus(mode, s));
        (found / exact - 1.0).norm()
    };
    decades.map(error).fold(0.0, f64::max)
}

#[test]
fn curves_in_every_mode_and_control_give_their_law_back() {
    use CurveMode::*;
    for is_finite in [false, true] {
        let truth = solid(is_finite, 12.0, None);
        for control in [Control::Strain, Control::Stress] {
            for modes in [&[Uniaxial][..], &[Equibiaxial], &[Planar], &[SimpleShear, Volumetric]] {
                let curves = modes.iter().map(|&mode| curve(&truth, mode, control, None));
                let (model, _) = train(&lab(None, curves.collect(), vec![]), &quick(0));
                for mode in [SweepMode::Tension, SweepMode::Shear] {
                    let error = spectrum_error(&model, &truth, mode, -2..2);
                    assert!(error < 2e-3, "{modes:?}, {control:?}, finite {is_finite}: {error}");
                }
                assert_eq!(model.is_finite_strain(), is_finite);
            }
        }
    }
}

#[test]
fn networks_learn_a_nonlinear_law_from_curves() {
    let truth = Law::from(&random_model(3, &[2], 1));
    let mut curves = [Control::Strain, Control::Stress]
        .map(|control| curve(&truth, CurveMode::Uniaxial, control, None));
    curves[1].name = "creep".into();
    let (model, findings) = train(&lab(None, curves.into(), vec![]), &quick(2));
    assert_eq!(findings.law, Some(LawChoice::Networks));
    let [found, exact] = [&Law::from(&model), &truth]
        .map(|law| curve(law, CurveMode::Planar, Control::Strain, None));
    assert_close(&found.rows.stresses, &exact.rows.stresses, 0.02);
}

#[test]
fn the_tape_and_the_normal_equations_match_finite_differences_for_every_kind_of_test() {
    const STEP: f64 = 1e-4;
    let truth = solid(false, 12.0, Some(WLF));
    let field = samples::experiment(COUPON, &truth.at(Some(30.0)), None);
    let data = lab(
        Some(FieldTest { temperature: Some(30.0), ..field }),
        vec![curve(&truth, CurveMode::Planar, Control::Stress, Some(15.0))],
        vec![sweep(&truth, SweepMode::Tension, |_| [0.9; 2])],
    );
    let mut model = Model { shift: truth.shift.clone(), ..random_model(1, &[2], 2) };
    // A slider's own parameters change with the temperature.
    let rate = Some(RateEffect { sensitivity: 0.5, reference: 1e-3, eyring: false });
    model.sliders.push(Slider {
        shear: 2.0,
        yield_stress: 5e-3,
        hardening: Default::default(),
        rate,
        pressure: None,
    });
    model
        .shift
        .iter_mut()
        .for_each(|own| (own.stress_exponent, own.yield_exponent) = (Some(-9.0), Some(-12.0)));
    let (parameters, mut random) = (model.parameters(), ChaCha8Rng::seed_from_u64(2));
    for term in data_terms(&data, Kinematics::Small).unwrap().chunks(1) {
        let problem = LeastSquares::new(term, Peers::Repeats, [term[0].reduced_response(32, 1)]);
        let loss = |model: &Model| problem.objective().evaluate(&Networks::from(model)).unwrap();
        let (gradient, count) = (loss(&model).gradient, parameters.len());
        let law = Law::from(&model);
        let normal = problem
            .normal_equations(&law, &problem.residuals(&law).unwrap(), Default::default())
            .unwrap();
        assert_close(&normal.scaled(2.0).column(count), &gradient, 1e-3);
        // Along all parameters, and along those of the shift alone.
        for first in [0, count - 4, count - 2] {
            let change =
                |k: usize| f64::from(k >= first) * parameters[k] * random.random_range(0.0..1.0);
            let direction: Vec<_> = (0..count).map(change).collect();
            let [above, below] = [STEP, -STEP].map(|step| {
                let moved: Vec<_> =
                    (0..count).map(|k| parameters[k] + step * direction[k]).collect();
                loss(&model.with_parameters(&moved)).parts[0]
            });
            assert_close(&[dot(&gradient, &direction)], &[(above - below) / (2.0 * STEP)], 2e-3);
        }
    }
}

#[test]
fn sweeps_give_the_spectrum_and_the_form_of_the_shift_back() {
    let (temperatures, slopes) = (vec![0.0, 45.0, 90.0], vec![0.03, 0.16, 0.03]);
    let forms = [
        ShiftForm::Arrhenius { activation_energy: 180.0 },
        WLF,
        ShiftForm::Spline { temperatures, slopes },
    ];
    for (form, mode) in
        forms.into_iter().zip([SweepMode::Shear, SweepMode::Tension, SweepMode::Tension])
    {
        let truth = polymer(form.clone());
        let (model, findings) =
            train(&lab(None, vec![], vec![sweep(&truth, mode, |_| [1.0; 2])]), &quick(1));
        let shift = model.shift.clone().unwrap();
        assert_eq!(std::mem::discriminant(&shift.form), std::mem::discriminant(&form), "{shift}");
        let decades =
            |shift: &Shift| [0.0, 40.0, 90.0].map(|at| shift.decades(at) - shift.decades(23.0));
        assert_close(&decades(&shift), &decades(truth.shift.as_ref().unwrap()), 0.02);
        assert!(spectrum_error(&model.at(Some(23.0)), &truth, mode, -3..3) < 0.02);
        assert!(notice(&findings, "sweeps-only").is_some());
        assert!(notice(&findings, "not-thermorheologically-simple").is_none());
    }
}

#[test]
fn tension_and_shear_together_give_the_bulk_modulus_of_a_compressible_material() {
    let truth = solid(false, 6.0, None);
    let shear = curve(&truth, CurveMode::SimpleShear, Control::Strain, None);
    let (model, findings) =
        train(&lab(None, vec![without_lateral(&truth, "bar", 1.0), shear], vec![]), &quick(0));
    assert_close(&[model.small_strain().bulk], &[6.0], 0.01);
    assert!(notice(&findings, "bulk-unmeasured").is_none());
}

#[test]
fn isotherms_that_do_not_superpose_are_warned_of() {
    let complex = sweep(&polymer(WLF), SweepMode::Tension, |celsius| {
        [1.0, 1.0 + 0.15 * (celsius / 4.0).sin()]
    });
    let (_, findings) = train(&lab(None, vec![], vec![complex]), &quick(1));
    assert!(notice(&findings, "not-thermorheologically-simple").is_some());
}

#[test]
fn a_curve_or_a_field_fixes_the_level_of_a_sweep() {
    let truth = polymer(WLF);
    let field =
        FieldTest { temperature: Some(23.0), ..samples::experiment(COUPON, &truth.at(None), None) };
    let cold = curve(&truth, CurveMode::Uniaxial, Control::Strain, Some(10.0));
    for (field, curves) in [(Some(field), vec![]), (None, vec![cold])] {
        let data = lab(field, curves, vec![sweep(&truth, SweepMode::Tension, |_| [0.9; 2])]);
        let (model, findings) =
            train(&data, &Settings { kinematics: KinematicsChoice::Small, ..quick(0) });
        assert_close(
            &[notice(&findings, "level-fitted").unwrap().value("factor").unwrap()],
            &[0.9],
            0.01,
        );
        assert!(spectrum_error(&model.at(Some(23.0)), &truth, SweepMode::Tension, -4..4) < 0.02);
    }
}

#[test]
fn curves_at_three_temperatures_give_the_shift_back() {
    let truth = solid(true, 12.0, Some(ShiftForm::Arrhenius { activation_energy: 60.0 }));
    let curves =
        [5.0, 23.0, 40.0].map(|at| curve(&truth, CurveMode::Uniaxial, Control::Strain, Some(at)));
    let (model, _) = train(&lab(None, curves.into(), vec![]), &quick(0));
    assert_close(
        &[model.shift_factor(10.0)],
        &[shift_factor(truth.shift.as_ref(), Some(10.0))],
        0.01,
    );
    assert!(spectrum_error(&model, &truth, SweepMode::Shear, -2..2) < 5e-3);
}

fn without_lateral(law: &Law, name: &str, factor: f64) -> CurveTest {
    let mut test =
        CurveTest { name: name.into(), ..curve(law, CurveMode::Uniaxial, Control::Strain, None) };
    test.rows.lateral.clear();
    test.rescale(factor, 1.0);
    test
}

#[test]
fn a_test_that_contradicts_the_others_is_named_and_a_noisy_one_counts_less() {
    let truth = solid(false, 3000.0, None);
    let sound = ["a", "b", "c", "d", "e", "f"].map(|name| without_lateral(&truth, name, 1.0));
    let data = lab(None, [&sound[..], &[without_lateral(&truth, "thick", 1.15)]].concat(), vec![]);
    let text = notice(&train(&data, &quick(0)).1, "tests-contradict").unwrap().to_string();
    assert!(text.contains("misses `thick` by") && !text.contains("`a` by"), "{text}");

    let (mut noisy, mut random) =
        (without_lateral(&truth, "noisy", 1.05), ChaCha8Rng::seed_from_u64(3));
    noisy.rows.stresses.iter_mut().for_each(|stress| *stress += random.random_range(-0.01..0.01));
    let on_one = |test| CurveTest { specimen: Some("one".into()), ..test };
    let (model, _) =
        train(&lab(None, [sound[0].clone(), noisy].map(on_one).into(), vec![]), &quick(0));
    assert!(spectrum_error(&model, &truth, SweepMode::Tension, -1..1) < 0.01);
}

#[test]
fn what_a_uniaxial_curve_leaves_open_is_stated_and_lies_within_the_bands() {
    // A Poisson's ratio near 0.35, where the law assumes almost 0.5.
    let foam = solid(false, 10.0, None);
    let (_, findings) =
        train(&lab(None, vec![without_lateral(&foam, "foam", 1.0)], vec![]), &quick(0));
    assert!(notice(&findings, "bulk-unmeasured").is_some());
    let curves = &findings.curves;
    let at = curves.times.iter().position(|&time| time > 1.0).unwrap();
    let shear = 1.0 + 1.5 * (-curves.times[at] / 0.7).exp() + 0.8 * (-curves.times[at] / 9.0).exp();
    for (curve, exact) in [(&curves.bulk_relaxation, 10.0), (&curves.shear_relaxation, shear)] {
        let [low, high] = curve.band.as_ref().unwrap()[at];
        assert!((low..high).contains(&exact), "{exact} is not within {low} to {high}");
    }

    let hyperelastic = Some(Hyperelastic { second_share: 0.1, stiffening: 0.0 });
    let rubber = Law::from(&Classical { hyperelastic, ..prony(3000.0, []).into() });
    let (_, findings) =
        train(&lab(None, vec![without_lateral(&rubber, "rubber", 1.0)], vec![]), &quick(0));
    assert!(notice(&findings, "one-mode-only").is_some());
    let biaxial = findings.modes[2].curves.last().unwrap();
    let (stretch, [low, high]) = (
        *biaxial.stretches.last().unwrap(),
        *biaxial.nominal.band.as_ref().unwrap().last().unwrap(),
    );
    let exact = (stretch - stretch.powi(-5)) * (0.9 + 0.1 * stretch * stretch);
    assert!((low..high).contains(&exact), "{exact} is not within {low} to {high}");
}
