//! The public Rust API: experiments from arrays, and training in memory.

use tempfile::tempdir;
use viscogap::{
    Boundary, Cancellation, Experiment, ExperimentBuilder, LawChoice, Model, Notice, Settings,
    Side, Termination, Training,
};

use crate::support::{golden, succeed};

const TIMES: [f64; 3] = [0.0, 1.0, 2.0];
const NODES: [[f64; 2]; 6] =
    [[0.0, 0.0], [10.0, 0.0], [20.0, 0.0], [0.0, 10.0], [10.0, 10.0], [20.0, 10.0]];
const ELEMENTS: [[usize; 4]; 2] = [[0, 1, 4, 3], [1, 2, 5, 4]];
/// On 10 × 1 mm, for E = 2000 MPa.
const FORCE: [f64; 3] = [0.0, 20.0, 40.0];

/// A strain of 0.1 % a second along x, with ν = 0.3.
fn stretched(places: &[[f64; 2]]) -> Vec<Vec<[f64; 2]>> {
    let frame =
        |time: f64| places.iter().map(|[x, y]| [1e-3 * time * x, -3e-4 * time * y]).collect();
    TIMES.map(frame).to_vec()
}

fn pulled(builder: ExperimentBuilder) -> ExperimentBuilder {
    builder
        .thickness(1.0)
        .boundary(Boundary::side(Side::Left))
        .boundary(Boundary::side(Side::Right).force(&FORCE))
}

fn grid() -> Vec<[f64; 2]> {
    (0..21 * 11).map(|k| [f64::from(k / 11), f64::from(k % 11)]).collect()
}

fn elastic() -> Settings {
    let mut settings = Settings::default();
    (settings.law, settings.branches) = (LawChoice::Linear, Some(0));
    settings
}

fn find<'a>(notices: &'a [Notice], code: &str) -> &'a Notice {
    notices
        .iter()
        .find(|notice| notice.code() == code)
        .unwrap_or_else(|| panic!("no {code} in {notices:?}"))
}

#[test]
fn a_mesh_and_damaged_points_in_other_units_give_the_same_modulus() {
    let on_mesh = pulled(Experiment::from_mesh(&TIMES, &NODES, &ELEMENTS, &stretched(&NODES)));
    // The same bar in metres and kilonewtons, with a lost point and an offset in the force.
    let points: Vec<_> = grid().iter().map(|point| point.map(|x| x / 1e3)).collect();
    let mut displacements = stretched(&points);
    displacements[1][115][1] = f64::NAN;
    let on_points = Experiment::from_points(&TIMES, &points, &displacements)
        .units("m", "kN", "s")
        .thickness(1e-3)
        .boundary(Boundary::nodes("held", &Vec::from_iter(0..11)))
        .boundary(
            Boundary::side(Side::Right).force(&FORCE.map(|force| (force + 0.5) / 1e3)).width(0.01),
        );
    let experiments = [on_mesh.build().unwrap(), on_points.build().unwrap()];
    assert_eq!(find(experiments[1].notices(), "points-mended").value("filled"), Some(1.0));
    assert_eq!(find(experiments[1].notices(), "offset-subtracted").value("offset"), Some(5e-4));

    let trained = Training::new(elastic()).run(&experiments).unwrap();
    assert_eq!(
        (trained.model.stress_unit(), trained.findings.law()),
        ("MPa", Some(LawChoice::Linear))
    );
    assert!((trained.findings.relaxation()[0].modulus / 2000.0 - 1.0).abs() < 1e-6);
    let validation = viscogap::validate(&trained.model, &experiments[1..]).unwrap();
    assert!(validation.tests()[0].error() < 1e-6 && validation.report().unwrap().contains("kN"));
    assert!(find(validation.notices(), "trained-on-test").is_warning());
}

#[test]
fn curves_and_sweeps_from_arrays_take_the_keys_of_a_file() {
    // A standard linear solid, which relaxes from 500 to 50 MPa in 0.5 s.
    let exact = |time: f64| 50.0 + 450.0 * (-time / 0.5).exp();
    let times: Vec<f64> = (-15..=15).map(|index| 10_f64.powf(f64::from(index) / 5.0)).collect();
    let mut pascals: Vec<f64> = times.iter().map(|&time| 1e6 * exact(time)).collect();
    pascals[12] *= 1.2;
    let table = Experiment::from_relaxation()
        .column("time", &times)
        .column("modulus", &pascals)
        .set("column_units.modulus", "Pa")
        .set("exclude.rows", [12])
        .shift_factors(&[0.0, 20.0, 40.0], &[2.0, 0.0, -4.0 / 3.0]);
    let trained =
        Training::new(Settings::default()).run(&[table.clone().build().unwrap()]).unwrap();
    assert_eq!(trained.model.tested_temperatures(), Some([0.0, 40.0]));
    for point in trained.findings.relaxation() {
        assert!((point.modulus / exact(point.time) - 1.0).abs() < 2e-3, "{point:?}");
    }
    let refusal = table.set("range.time", "all").build().unwrap_err().to_string();
    assert!(refusal.contains("range.time"), "{refusal}");

    let strains: Vec<f64> = (0..=20).map(|row| 1e-3 * f64::from(row)).collect();
    let stresses: Vec<f64> = strains.iter().map(|strain| 2000.0 * strain.min(0.01)).collect();
    let curve = Experiment::from_curve()
        .column("strain", &strains)
        .column("stress", &stresses)
        .set("rate", "quasi-static")
        .set("range.strain", [0.0, 0.01]);
    let trained = Training::new(elastic()).run(&[curve.build().unwrap()]).unwrap();
    assert!((trained.findings.relaxation()[0].modulus / 2000.0 - 1.0).abs() < 1e-3);
}

#[test]
fn faults_in_arrays_are_named_with_their_place() {
    let sound = stretched(&NODES);
    let altered = |value: f64| {
        let mut displacements = sound.clone();
        displacements[2][4][0] = value;
        displacements
    };
    let mesh =
        |elements: &[&[usize]]| pulled(Experiment::from_mesh(&TIMES, &NODES, elements, &sound));
    let moved = |times: &[f64], frames: &[Vec<[f64; 2]>]| {
        pulled(Experiment::from_mesh(times, &NODES, &ELEMENTS, frames))
    };
    let bare = || Experiment::from_mesh(&TIMES, &NODES, &ELEMENTS, &sound);
    let with = |boundary| bare().thickness(1.0).boundary(boundary);
    let right = || Boundary::side(Side::Right);
    let in_line = [[0.0, 0.0], [1.0, 1.0], [2.0, 2.0]];
    let all_lost = vec![vec![[f64::NAN; 2]; grid().len()]; 3];
    for (builder, words) in [
        (moved(&[], &[]), "times: there are 0 entries"),
        (moved(&[0.0, 2.0, 2.0], &sound), "times[2]: 2 does not come after 2"),
        (moved(&[0.0, f64::NAN, 2.0], &sound), "times[1]: NaN is out of range"),
        (moved(&TIMES, &sound[..2]), "displacements: there are 2 entries for 3 frames"),
        (
            moved(&TIMES, &stretched(&NODES[1..])),
            "displacements[0]: there are 5 entries for 6 nodes",
        ),
        (moved(&TIMES, &altered(f64::NAN)), "displacements[2][4]: NaN"),
        (
            pulled(Experiment::from_points(&TIMES, &NODES, &altered(f64::INFINITY))),
            "displacements[2][4]: inf",
        ),
        (pulled(Experiment::from_points(&TIMES, &in_line, &stretched(&in_line))), "span no area"),
        (pulled(Experiment::from_points(&TIMES, &grid(), &all_lost)), "span no area"),
        (mesh(&[]), "elements: there are none"),
        (mesh(&[&[0, 1, 6]]), "elements[0]: there is no node 6"),
        (mesh(&[&[0, 1]]), "elements[0]: it has 2 nodes"),
        (mesh(&[&[0, 1, 4], &[0, 1, 2]]), "elements[1]: it is flat"),
        (mesh(&[&[0, 1, 4], &[4, 1, 0]]), "elements[1]: it repeats element 0"),
        (bare().boundary(right().force(&FORCE)), "`thickness`: must be a positive number"),
        (pulled(bare()).units("mm", "stone", "s"), "`stone` is not a known unit of force"),
        (pulled(bare()).substeps(0), "`substeps`: must be 1 to 1000"),
        (pulled(bare()).boundary(right()), "boundary `right`: duplicate name"),
        (with(right()), "no boundary has a force"),
        (
            with(right().force(&FORCE[1..])),
            "boundary `right`, force: there are 2 entries for 3 frames",
        ),
        (with(right().force(&[0.0; 3])), "the force is zero in every frame"),
        (
            with(right().force(&FORCE).width(f64::NAN)),
            "`boundary.width`: must be a positive number",
        ),
        (with(right().force(&FORCE).normal([f64::NAN, 1.0])), "`normal` must be a direction"),
        (with(Boundary::nodes("grip", &[2, 9]).force(&FORCE)), "boundary `grip`: unknown node 9"),
    ] {
        let error = builder.build().unwrap_err();
        assert!(error.is_bad_input() && error.to_string().contains(words), "{words}: {error}");
    }
}

#[test]
fn faults_in_a_training_are_errors() {
    let experiments = [Experiment::load(golden("experiment.toml")).unwrap()];
    let mut no_layer = Settings::default();
    no_layer.hidden.clear();
    for (outcome, words) in [
        (Training::new(elastic()).run(&[]), "no experiment"),
        (Training::new(no_layer).run(&experiments), "hidden: the value is out of range"),
        (
            Training::new(elastic()).threads(0).run(&experiments),
            "threads: the value is out of range",
        ),
    ] {
        let error = outcome.unwrap_err();
        assert!(error.is_bad_input() && error.to_string().contains(words), "{error}");
    }
}

#[test]
fn the_library_gives_the_programs_law_reports_progress_and_can_be_cancelled() {
    let folder = tempdir().unwrap();
    let here = folder.path();
    succeed(
        here,
        &["generate", "coupon", "--noise", "--model", &golden("paper.model.json"), "--out", "data"],
    );
    succeed(here, &["train", "data/experiment.toml", "--starts", "2", "--out", "run"]);
    let experiments = [Experiment::load(here.join("data/experiment.toml")).unwrap()];
    let mut settings = Settings::default();
    settings.starts = 2;

    let mut fractions = Vec::new();
    let training = Training::new(settings.clone()).threads(3);
    let trained = training
        .on_progress(|progress| fractions.push(progress.fraction))
        .run(&experiments)
        .unwrap();
    assert_eq!(trained.model, Model::load(here.join("run/model.json")).unwrap());
    assert!(fractions.len() > 80 && fractions.is_sorted() && fractions.last() == Some(&1.0));

    let (cancellation, mut calls) = (Cancellation::new(), 0);
    let training =
        Training::new(settings).threads(1).cancellation(&cancellation).on_progress(|_| {
            calls += 1;
            cancellation.cancel();
        });
    let findings = training.run(&experiments).unwrap().findings;
    assert!(calls < 15, "{calls}");
    assert_eq!(findings.termination(), Some(Termination::Interrupted));
    assert!(find(findings.notices(), "interrupted").is_warning());
    assert!(findings.notices().iter().all(|notice| notice.code() != "law-linear"));
}

#[test]
fn a_cancellation_cuts_the_classical_fit_short_and_still_gives_a_law() {
    let folder = tempdir().unwrap();
    let here = folder.path();
    succeed(here, &["generate", "curves", "--out", "curves"]);
    let rubber = crate::support::project("tests/data/version-2/experiment/experiment.toml");
    let cancellation = Cancellation::new();
    cancellation.cancel();
    for path in [here.join("curves/experiment.toml"), rubber] {
        let experiments = [Experiment::load(path).unwrap()];
        let mut settings = Settings::default();
        settings.law = LawChoice::Linear;
        let training = Training::new(settings).cancellation(&cancellation);
        let trained = training.run(&experiments).unwrap();
        assert_eq!(trained.findings.termination(), Some(Termination::Interrupted));
        let validation = viscogap::validate(&trained.model, &experiments).unwrap();
        assert!(validation.tests().iter().all(|test| test.error() < 0.2));
        // The elastic law and that of one branch, or a spectrum: no second branch was tried.
        let record = serde_json::json!(trained.findings);
        assert!(record["candidates"].as_array().unwrap().len() <= 2);
    }
}
