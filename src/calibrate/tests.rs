//! Training against materials that we know, on small specimens from our own solver.

use super::findings::Termination;
use super::tape::{Networks, Optimizer};
use super::*;
use crate::experiment::FieldTest;
use crate::fem::samples::{self, COUPON, linear_material};
use crate::material::tests::{assert_close, random_model};
use crate::material::{Batch, Law, Prony, PronyBranch, Schedule};
use crate::math::Matrix;
use crate::units::Units;

pub(super) fn starts(calibration: &dyn Calibration, settings: &Settings) -> Vec<Start> {
    (0..settings.start_count()).map(|index| calibration.start(index, &())).collect()
}

pub(super) fn train(experiments: &[Experiment], settings: &Settings) -> (Model, Findings) {
    let calibration = prepare(experiments, settings, usize::MAX, &Cancellation::new()).unwrap();
    calibration.finish(&starts(&*calibration, settings), &()).unwrap()
}

pub(super) fn quick(starts: usize) -> Settings {
    Settings { starts, ..Settings::of(Protocol::Default) }
}

/// The relative error of the stress, at the specimen's strains run backwards and slower.
fn error(model: &Model, truth: &Law, experiment: &Experiment) -> f64 {
    let experiment = field(experiment);
    let (mesh, frames) = (&experiment.mesh, experiment.times.len());
    let backwards: Vec<usize> = (0..frames).map(|frame| (frames - frame) % frames).collect();
    let strain = mesh
        .strain_operator(&mesh.quadrature())
        .apply(&experiment.displacements.select_columns(&backwards));
    let times: Vec<f64> = experiment.times.iter().map(|time| 1.3 * time).collect();
    let batch = Batch::new(Kinematics::Small, experiment.state, strain, Schedule::new(&times, 1));
    let [got, want] = [&Law::from(model), truth].map(|law| batch.stress(law).unwrap());
    (got.plus(-1.0, &want).squared_norm() / want.squared_norm()).sqrt()
}

fn experiment(recipe: &str, law: &Law, noise: Option<(u64, f64)>) -> Experiment {
    samples::experiment(recipe, law, noise).into()
}

fn field(experiment: &Experiment) -> &FieldTest {
    experiment.field.as_ref().unwrap()
}

fn published_loss(data: &[Experiment]) -> tape::Objective {
    let fields: Vec<_> = data.iter().map(field).collect();
    published::objective(&fields, Kinematics::Small, 0.0, usize::MAX, usize::MAX).unwrap()
}

pub(super) fn coupon(law: &Law, noise: Option<(u64, f64)>) -> Experiment {
    experiment(COUPON, law, noise)
}

/// Whether a warning or a note holds these words.
pub(super) fn says(findings: &Findings, words: &str) -> bool {
    findings.notices().iter().any(|notice| notice.to_string().contains(words))
}

#[test]
fn a_linear_material_is_recovered_on_every_kind_of_element() {
    let truth = Law::from(&linear_material());
    for element in ["tri3", "tri6", "quad4"] {
        let recipe = COUPON.replace("element = \"tri3\"", &format!("element = \"{element}\""));
        let data = [experiment(&recipe, &truth, None)];
        let (model, findings) = train(&data, &quick(1));
        assert_eq!(model.branch_count(), 1);
        assert!(error(&model, &truth, &data[0]) < 1e-5, "{element}");
        assert_eq!(findings.termination, Some(Termination::Converged));
        assert_eq!(findings.notices.warning_texts(), [""; 0]);
    }
}

#[test]
fn the_number_of_branches_comes_from_the_data() {
    let recipe = COUPON.replace("frames = 50", "frames = 300").replace("[0.2, 0.6]", "[0.3, 3.0]");
    for count in [0, 2, 4] {
        let branch = |index: i32| {
            let time = 0.15 * 4f64.powi(index);
            PronyBranch { bulk: 900.0, shear: 300.0, bulk_time: 1.2 * time, shear_time: time }
        };
        let truth =
            Prony { bulk: 3000.0, shear: 700.0, branches: (0..count).map(branch).collect() };
        let data = [experiment(&recipe, &Law::from(&truth), None)];
        let (model, _) = train(&data, &Settings { evaluations: 3, hidden: vec![1], ..quick(1) });
        assert_eq!(model.branch_count(), count as usize);
        assert!(error(&model, &Law::from(&truth), &data[0]) < 1e-4);
    }
}

#[test]
fn a_nonlinear_material_is_recovered_with_and_without_noise() {
    let truth = Law::from(&random_model(3, &[2], 1));
    let clean = coupon(&truth, None);
    for (noise, limit) in [(None, 0.005), (Some((1, 1e-3)), 0.02)] {
        let (model, findings) = train(&[coupon(&truth, noise)], &quick(4));
        let found = error(&model, &truth, &clean);
        assert!(found < limit, "{found} with {noise:?}");
        assert!(says(&findings, "is nonlinear") && findings.law == Some(LawChoice::Networks));
    }
}

#[test]
fn other_units_give_the_same_law() {
    let data = coupon(&Law::from(&linear_material()), Some((2, 2e-3)));
    let units = Units { length: "m".into(), force: "N".into(), time: "min".into() };
    let [usual, other] =
        [data.clone(), data.converted(&units).unwrap()].map(|data| train(&[data], &quick(1)).0);
    let constants = |model: &Model, stress: f64, time: f64| {
        let Prony { bulk, shear, branches } = model.small_strain();
        let moduli =
            [bulk, shear, branches[0].bulk, branches[0].shear].map(|modulus| stress * modulus);
        [&moduli[..], &[time * branches[0].bulk_time, time * branches[0].shear_time]].concat()
    };
    assert_eq!(other.stress_unit(), "Pa");
    assert_close(&constants(&other, 1e-6, 60.0), &constants(&usual, 1.0, 1.0), 1e-5);
}

#[test]
fn noise_is_measured_and_does_not_soften_the_law_however_few_the_frames() {
    const NOISE: f64 = 5e-3;
    let elastic = Law::from(&Prony { branches: Vec::new(), ..linear_material() });
    let fine = COUPON.replace("size = 3.0", "size = 1.0");
    let (clean, noisy) =
        (experiment(&fine, &elastic, None), samples::experiment(&fine, &elastic, Some((3, NOISE))));
    let force = noisy.measured_boundaries().next().unwrap().1;
    let top = (0..force.len()).max_by(|&a, &b| force[a].total_cmp(&force[b])).unwrap();
    for frames in [vec![top], vec![0, top / 2, top], (0..force.len()).collect()] {
        let mut data = noisy.clone();
        data.displacements = noisy.displacements.select_columns(&frames);
        let forces = data.boundaries.iter_mut().filter_map(|boundary| boundary.force.as_mut());
        for values in forces.chain([&mut data.times]) {
            *values = frames.iter().map(|&frame| values[frame]).collect();
        }
        let (model, findings) = train(&[data.into()], &quick(1));
        assert_close(
            &[findings.experiments[0].as_field().unwrap().displacement_noise],
            &[NOISE],
            0.1,
        );
        assert!(error(&model, &elastic, &clean) < 0.01, "{} frames", frames.len());
    }
}

#[test]
fn experiments_train_together() {
    let truth = Law::from(&linear_material());
    let slow = COUPON.replace("step = 0.1", "step = 0.3").replace("seed = 4", "seed = 5");
    let data = [coupon(&truth, Some((4, 2e-3))), experiment(&slow, &truth, Some((5, 1e-2)))];
    let (model, findings) = train(&data, &quick(1));
    assert!(error(&model, &truth, &coupon(&truth, None)) < 0.01);
    assert!(findings.ending.contains("noise floor"), "{}", findings.ending);
    assert_eq!(findings.range.time[1], *field(&data[1]).times.last().unwrap());
}

/// Prints the rate that docs/results.md states.
#[test]
fn the_bands_hold_the_true_relaxation_curve_about_as_often_as_they_claim() {
    let truth = Law::from(&linear_material());
    let settings = Settings { evaluations: 3, ..quick(0) };
    let exact = train(&[coupon(&truth, None)], &settings).1.curves.relaxation.values;
    let mut holds = Vec::new();
    for seed in 0..60 {
        let mut data = samples::experiment(COUPON, &truth, Some((seed, 5e-3)));
        // Otherwise the bands would allow for a flaw that no draw has.
        data.rig.may_dilate = Some(false);
        let curves = train(&[data.into()], &settings).1.curves;
        let pairs = curves.times.iter().zip(curves.relaxation.band.unwrap()).zip(&exact);
        let tested = pairs.filter(|((time, _), _)| (0.1..5.0).contains(*time));
        holds
            .extend(tested.map(|((_, [low, high]), exact)| f64::from((low..high).contains(exact))));
    }
    let rate = holds.iter().sum::<f64>() / holds.len() as f64;
    println!("the 95 % band holds the truth at {:.1} % of the times", 100.0 * rate);
    // Times within a draw are correlated, which leaves a standard error near 0.02.
    assert!((0.89..0.99).contains(&rate), "{rate}");
}

#[test]
fn damage_and_a_ramp_are_warned_of() {
    let truth = Law::from(&linear_material());
    let mut damaged = samples::experiment(COUPON, &truth, None);
    for force in damaged.boundaries.iter_mut().filter_map(|boundary| boundary.force.as_mut()) {
        force[15..35].iter_mut().for_each(|force| *force *= 0.6);
    }
    assert!(says(&train(&[damaged.into()], &quick(0)).1, "does not fit"));

    let mut ramp = samples::experiment(
        COUPON,
        &Law::from(&Prony { branches: Vec::new(), ..linear_material() }),
        None,
    );
    let (shape, times) = (ramp.displacements.column(20), ramp.times.clone());
    ramp.displacements =
        Matrix::from_fn(shape.len(), times.len(), |row, frame| shape[row] * times[frame]);
    for force in ramp.boundaries.iter_mut().filter_map(|boundary| boundary.force.as_mut()) {
        *force = times.iter().map(|time| force[20] * time).collect();
    }
    assert!(says(
        &train(&[ramp.into()], &quick(0)).1,
        "One ramp does not determine long relaxation times"
    ));
}

#[test]
fn reversed_forces_are_refused() {
    let mut data = samples::experiment(COUPON, &Law::from(&linear_material()), None);
    let forces = data.boundaries.iter_mut().filter_map(|boundary| boundary.force.as_mut());
    forces.flatten().for_each(|force| *force = -*force);
    let error = prepare(&[data.into()], &quick(1), 0, &Cancellation::new()).err().unwrap();
    assert!(error.is_bad_input() && error.to_string().contains("tension must be positive"));
}

#[test]
fn representative_points_give_the_gap_of_all_points() {
    let data = [coupon(&Law::from(&linear_material()), Some((6, 1e-3)))];
    let (terms, network) =
        (data_terms(&data, Kinematics::Small).unwrap(), random_model(1, &[2], 2));
    let term = &terms[0];
    let [_, denoised] = term.linear_responses().unwrap();
    for (response, law, tolerance) in [
        (denoised, Law::from(&network.small_strain()), 1e-9),
        (term.reduced_response(1000, usize::MAX), Law::from(&network), 1e-6),
        (term.reduced_response(64, usize::MAX), Law::from(&network), 0.05),
    ] {
        let exact = term.residual(&law).unwrap().plus(1.0, term.target());
        assert_close(response.values(&law).unwrap().values(), exact.values(), tolerance);
    }
}

#[test]
fn the_law_that_is_asked_for_becomes_the_model() {
    let linear = Law::from(&linear_material());
    let data = [coupon(&linear, None)];
    let (model, findings) = train(&data, &Settings { law: LawChoice::Networks, ..quick(2) });
    assert!(
        error(&model, &linear, &data[0]) < 5e-4
            && says(&findings, "networks are the law, as asked")
    );
    assert!(findings.candidates.iter().any(|each| each.chosen && each.name.starts_with("network")));
    // A linear law written into the networks leaves all neurons but one unused.
    let is_trained =
        |model: &Model| model.networks().any(|network| network.output[1..] != [0.0; 2]);
    assert!(is_trained(&model));

    let data = [coupon(&Law::from(&random_model(3, &[2], 1)), None)];
    let (model, findings) = train(&data, &Settings { law: LawChoice::Linear, ..quick(2) });
    assert!(!is_trained(&model) && findings.starts.is_empty());
    assert!(says(&findings, "no nonlinear law was tried") && !says(&findings, "The law is linear"));
}

#[test]
fn the_stress_map_is_that_of_a_bar_in_uniform_tension() {
    let bar = "version = 1
        thickness = 2
        specimen.outline = [[0, 0], [10, 0], [10, 4], [0, 4]]
        mesh.size = 1.5
        time.times = [0, 1, 2, 3]
        course.up = { kind = 'table', points = [[0, 0], [2, 1], [3, 0.5]] }
        grip = [
            { side = 'left', sliding = true },
            { side = 'bottom', sliding = true },
            { side = 'right', force = 0.4, course = 'up' },
        ]";
    let data = [experiment(bar, &Law::from(&linear_material()), None)];
    let gap = EquilibriumGap::new(field(&data[0]), Kinematics::Small).unwrap();
    let map = gap.fits(&Law::from(&linear_material()), None).unwrap()[0]
        .as_field()
        .unwrap()
        .stress
        .clone()
        .unwrap();
    assert_eq!((map.time, map.values.len()), (2.0, field(&data[0]).mesh.elements.len()));
    // 0.4 N on 4 × 2 mm.
    map.values.iter().for_each(|stress| assert_close(stress, &[0.05, 0.0, 0.0], 1e-8));
}

#[test]
fn slsqp_descends_from_a_badly_scaled_point() {
    let data = [coupon(&Law::from(&linear_material()), None)];
    let objective = published_loss(&data);
    let mut model = random_model(0, &[2], 1);
    // A nearly dead neuron with a huge input, as a first stage can leave it.
    model.spring_network_mut().unwrap().hidden[0].input[1][1] = 1e9;
    model.spring_network_mut().unwrap().output[1] = 1e-10;
    let (sizes, budget) = (vec![1.0; model.parameters().len()], budget::Budget::new(&(), 100, 0.0));
    let descent = tape::Descent::run(Optimizer::Slsqp, &objective, model, &[], &sizes, budget);
    assert!(descent.loss < 0.1 * descent.losses[0], "{:?}", descent.losses);
}

#[test]
fn each_optimizer_trains_in_the_papers_protocol() {
    let truth = Law::from(&linear_material());
    let data = [coupon(&truth, None)];
    for (optimizer, limit) in
        [(Optimizer::Slsqp, 0.01), (Optimizer::Lbfgs, 0.02), (Optimizer::Adam, 0.05)]
    {
        let settings =
            Settings { optimizer, starts: 3, evaluations: 1500, ..Settings::of(Protocol::Paper) };
        let (model, _) = train(&data, &settings);
        let found = error(&model, &truth, &data[0]);
        assert!(found < limit, "{optimizer:?}: {found}");
        assert!(
            model.parameters().iter().zip(model.roles()).all(|(x, role)| *x >= role.lower_bound())
        );
    }
}

#[test]
fn a_descent_that_cannot_start_goes_back_to_earlier_weights() {
    let data = [coupon(&Law::from(&linear_material()), None)];
    let objective = published_loss(&data);
    let shape = Model::zeros(data[0].units.model_units(), [1.0; 2], &[1.0], &[2]);
    let count = shape.parameters().len();
    let all = |weight: f64| shape.with_parameters(&vec![weight; count]);
    let (overflowing, sizes) = (all(1e200), vec![1.0; count]);
    for optimizer in [Optimizer::Slsqp, Optimizer::Lbfgs, Optimizer::Adam] {
        let descend = |start: &Model, fallbacks: &[Model]| {
            let budget = budget::Budget::new(&(), 20, 0.0);
            tape::Descent::run(optimizer, &objective, start.clone(), fallbacks, &sizes, budget)
        };
        let direct = descend(&all(0.05), &[]);
        let fallen = descend(&overflowing, &[all(1e250), all(0.05), all(0.1)]);
        assert_eq!(fallen.losses[0], direct.losses[0], "{optimizer:?}");
        assert!(fallen.rejected >= 2 && fallen.loss < fallen.losses[0], "{optimizer:?}");

        let earliest = direct.earlier_points().pop().unwrap();
        assert!(earliest.parameters().iter().all(|weight| (weight - 0.05).abs() < 1e-12));
        let stuck = descend(&overflowing, &[all(1e250)]);
        assert_eq!((stuck.loss, stuck.best.parameters()[0]), (f64::INFINITY, 1e200));
    }
}

#[test]
fn a_point_rejected_on_one_experiment_keeps_no_history_of_another() {
    let mut data = [(); 2].map(|()| coupon(&Law::from(&linear_material()), None));
    data[1].field.as_mut().unwrap().displacements.values_mut().fill(f64::NAN);
    let objective = published_loss(&data);
    let shape = Model::zeros(data[0].units.model_units(), [1.0; 2], &[1.0], &[2]);
    let model = shape.with_parameters(&vec![0.05; shape.parameters().len()]);
    assert!(objective.evaluate(&Networks::from(&model)).is_err());
    // An adjoint that waits on the tape holds its kernel.
    assert!(objective.terms.iter().all(|term| std::sync::Arc::strong_count(&term.kernel) == 1));
}

#[test]
fn a_run_that_never_reached_all_frames_states_its_loss_on_the_first() {
    let data = [coupon(&Law::from(&linear_material()), None)];
    let settings = Settings { starts: 1, evaluations: 30, ..Settings::of(Protocol::Paper) };
    let training = prepare(&data, &settings, usize::MAX, &Cancellation::new()).unwrap();
    let mut start = training.start(0, &());
    start.history.stages[0].losses = vec![0.5, 0.25, 0.75];
    start.history.stages[1].losses.clear();
    let ending = training.finish(&[start], &()).unwrap().1.ending;
    assert!(ending.ends_with("2.500e-1 on the first 50 frames."), "{ending}");
}

#[test]
fn networks_too_large_for_the_search_are_refused() {
    let wide = |protocol, hidden| Settings { hidden, ..Settings::of(protocol) }.check();
    assert!(wide(Protocol::Default, vec![64]).is_ok());
    assert!(wide(Protocol::Default, vec![64, 64]).unwrap_err().to_string().contains("--hidden"));
    assert!(wide(Protocol::Paper, vec![64, 64]).is_ok());

    // 1260 weights in each network pass with one branch, but some starts try two.
    let data = [coupon(&Law::from(&linear_material()), None)];
    let settings = Settings { hidden: vec![30, 30], ..Settings::default() };
    assert!(settings.check().is_ok());
    let error = prepare(&data, &settings, 0, &Cancellation::new()).err().unwrap();
    assert!(
        error.is_bad_input() && error.to_string().contains("6300 weights with 2 branches"),
        "{error}"
    );
    assert!(
        prepare(&data, &Settings { branches: Some(1), ..settings }, 0, &Cancellation::new())
            .is_ok()
    );
}

#[test]
fn starts_are_left_out_only_where_noise_is_all_that_the_classical_law_leaves() {
    let computed =
        |findings: &Findings| findings.starts.iter().filter(|start| start.was_computed()).count();
    let linear = [coupon(&Law::from(&linear_material()), Some((1, 2e-3)))];
    let findings = train(&linear, &quick(6)).1;
    assert!(computed(&findings) == 4 && says(&findings, "4 of the 6 starts"));
    assert!(says(&findings, "The law is linear"));
    let stages = findings.starts.iter().flat_map(|start| &start.stages);
    assert!(stages.into_iter().all(|stage| !stage.name.contains("all data")));

    let nonlinear = [coupon(&Law::from(&random_model(3, &[2], 1)), Some((1, 1e-3)))];
    for (data, law) in [(&linear, LawChoice::Networks), (&nonlinear, LawChoice::Auto)] {
        let findings = train(data, &Settings { law, ..quick(6) }).1;
        assert!(computed(&findings) == 6 && !says(&findings, "starts were enough"));
    }
}

#[test]
fn a_law_that_cannot_be_solved_at_a_test_is_described_with_warnings() {
    let data = [coupon(&Law::from(&random_model(1, &[3], 1)), None)];
    let terms = data_terms(&data, Kinematics::Small).unwrap();
    let mut model = random_model(1, &[3], 1);
    model.networks_mut().nth(2).unwrap().output[0] = f64::NAN;
    let ending = crate::notice::LawNote::Converged { misfit: 0.0 };
    let findings = assess::describe(&terms, &mut model, None, ending);
    assert!(says(&findings, "The law is written without the report of this test's fit"));
    assert!(findings.experiments.is_empty() && findings.report().is_ok());
}
