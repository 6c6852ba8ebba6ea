use std::fs;

use super::*;
use crate::calibrate::findings::{
    Candidate, Curve, Curves, ExperimentFit, ForceFit, Stage, StartHistory, StressMap,
};
use crate::calibrate::test_fits::TestFit;
use crate::material::{CalibratedRange, Prony, PronyBranch};
use crate::notice::{FieldNote, LawWarning, Notices, ReadingNote};
use crate::units::ModelUnits;

fn sampled(count: usize, value: impl Fn(f64) -> f64) -> Vec<f64> {
    (0..count).map(|index| value(index as f64)).collect()
}

/// A square of `side` by `side` cells, each cut into two triangles.
fn experiment(side: usize, frames: usize) -> ExperimentFit {
    let row = side + 1;
    let nodes: Vec<_> = (0..row * row).map(|n| [(n % row) as f64, (n / row) as f64]).collect();
    let corners = (0..side * side).map(|cell| cell / side * row + cell % side);
    let elements =
        corners.flat_map(|n| [vec![n, n + 1, n + row], vec![n + 1, n + row + 1, n + row]]);
    let force = |gain: f64| sampled(frames, |i| gain * (0.07 * i).sin() + 3.0 * (0.3 * i).sin());
    ExperimentFit {
        plastic_strain: Vec::new(),
        flaws: Vec::new(),
        kinematics: Default::default(),
        name: "plate".into(),
        length_unit: "mm".into(),
        force_unit: "N".into(),
        thickness: 1.0,
        notices: Notices::from_iter([FieldNote::AxisReversed]),
        displacement_noise: 0.005,
        times: sampled(frames, |i| 0.05 * i),
        forces: vec![ForceFit {
            boundary: "right".into(),
            measured: force(10.0),
            predicted: force(10.1),
            baseline: Some(force(9.0)),
        }],
        gap: nodes
            .iter()
            .map(|[x, y]| (*x > 1.0).then(|| 0.01 * (0.01 * x * y).sin().abs()))
            .collect(),
        stress: Some(StressMap { time: 0.1, values: vec![[3.0, 1.0, -0.5]; 2 * side * side] }),
        elements: elements.collect(),
        nodes,
    }
}

fn findings(experiment: ExperimentFit) -> Findings {
    let times = sampled(61, |i| 10f64.powf(0.1 * i - 3.0));
    let curve = |value: &dyn Fn(f64) -> f64| {
        let scaled = |gain: f64| times.iter().map(|&x| gain * value(x)).collect::<Vec<_>>();
        let band = Some(figure::pairs(&scaled(0.9), &scaled(1.1)));
        Curve { values: scaled(1.0), band, baseline: Some(scaled(0.95)) }
    };
    let start = |index: u32| {
        let losses =
            |first: f64| sampled(500, |i| first / (1.0 + i).powf(2.0 - 0.1 * f64::from(index)));
        let stage = |name: &str, first| Stage { name: name.into(), losses: losses(first) };
        let stages = vec![stage("first 50 steps", 1.0), stage("all steps", 1e-4)];
        StartHistory { stages, rejected: 1, finished: index != 9 }
    };
    let branch = PronyBranch { bulk: 10.0, shear: 7.0, bulk_time: 0.4, shear_time: 2.0 / 7.0 };
    let prony = Prony { bulk: 5.0, shear: 3.0, branches: vec![branch] };
    Findings {
        yielding: None,
        band_parts: Vec::new(),
        scatter: None,
        specimens: Vec::new(),
        verdict: Default::default(),
        units: ModelUnits { stress: "MPa".into(), time: "s".into() },
        ending: "The search converged.".into(),
        law: None,
        termination: None,
        notices: Notices::from_iter([LawWarning::BulkUndetermined { factor: 2.0, relaxes: true }]),
        experiments: vec![TestFit::Field(experiment)],
        shift: None,
        starts: (0..10).map(start).collect(),
        best_start: 0,
        small_strain: prony.clone(),
        curves: Curves {
            relaxation: curve(&|t| 7.5 + 17.0 * (-t / 0.3).exp()),
            shear_relaxation: curve(&|t| 3.0 + 7.0 * (-3.5 * t).exp()),
            bulk_relaxation: curve(&|t| 5.0 + 10.0 * (-2.5 * t).exp()),
            creep: curve(&|t| 0.133 - 0.093 * (-t).exp()),
            storage: curve(&|w| 7.5 + 17.0 * w * w / (11.0 + w * w)),
            loss: curve(&|w| 56.0 * w / (11.0 + w * w)),
            frequencies: times.clone(),
            times,
        },
        candidates: vec![Candidate {
            name: "network, 1 branch".into(),
            misfit: 0.004,
            chosen: true,
        }],
        baseline: Some(prony.into()),
        mechanisms: None,
        spring_parts: Default::default(),
        softening: None,
        modes: Vec::new(),
        range: CalibratedRange {
            max_strain: 0.05,
            max_strain_rate: 0.2,
            area_strain: [-0.001, 0.03],
            time: [0.05, 10.0],
        },
    }
}

#[test]
fn a_run_is_stored_exactly_and_drawn_again() {
    let folder = tempfile::tempdir().unwrap();
    let (folder, findings) = (folder.path(), findings(experiment(4, 30)));
    write_run(folder, &findings).unwrap();
    assert_eq!(run::read(folder).unwrap(), Some(findings));
    let history = fs::read_to_string(folder.join("history.csv")).unwrap();
    assert_eq!(history.lines().count(), 1 + 10 * 2 * 500);
    assert_eq!(history.lines().nth(2), Some("0,first 50 steps,2,2.5e-1"));
    let paths = redraw(folder, &folder.join("again"), ImageFormat::Svg).unwrap();
    let names: Vec<_> = paths.iter().map(|path| path.file_stem().unwrap()).collect();
    assert_eq!(names, ["loss", "response", "moduli", "force", "gap", "stress"]);
    for path in &paths {
        roxmltree::Document::parse(&fs::read_to_string(path).unwrap()).unwrap();
        let png = folder.join(FIGURES).join(path.with_extension("png").file_name().unwrap());
        assert!(fs::read(png).unwrap().starts_with(b"\x89PNG"));
    }
}

#[test]
fn the_page_warns_first_and_keeps_names_as_text() {
    let name = "<img src=x onerror=alert(1)>";
    let mut findings = findings(experiment(2, 5));
    let TestFit::Field(fit) = &mut findings.experiments[0] else { unreachable!() };
    for text in [&mut fit.name, &mut fit.forces[0].boundary, &mut fit.force_unit] {
        *text = name.into();
    }
    fit.notices.add(ReadingNote::ColumnWithoutNumbers { column: name.into() });
    findings.units.stress = name.into();
    let page = findings.report().unwrap();
    assert!(!page.contains("<img src=x") && page.contains("&lt;img src=x onerror=alert(1)&gt;"));
    assert!(page.find("does not determine the bulk").unwrap() < page.find("<table").unwrap());
    let without_namespace = page.replace("http://www.w3.org/2000/svg", "");
    assert!(!without_namespace.contains("//") && !page.contains("<script"));
}

#[test]
fn the_page_lists_the_relaxation_modulus_only_where_the_data_covers_it() {
    let mut findings = findings(experiment(1, 2));
    findings.range.time = [0.9, 1.1];
    let page = findings.report().unwrap().replace('\n', "");
    // E(1) = 7.5 + 17 exp(−1/0.3) = 8.1065, within ±10 %; the baseline is 5 % lower.
    let only_row = "</th></tr><tr><td>1.00</td><td>8.106</td><td>7.296 to 8.917</td><td>7.701</td></tr></table>";
    assert!(page.contains(only_row));
}

#[test]
fn one_frame_without_branches_or_starts_gives_a_page_without_nonsense() {
    let mut findings = findings(experiment(1, 1));
    findings.small_strain.branches.clear();
    findings.starts.clear();
    findings.range.time = [0.0; 2];
    findings.curves.loss = Curve { values: vec![0.0; 61], band: None, baseline: None };
    let page = findings.report().unwrap();
    assert!(page.contains("<td>Elastic</td>") && page.contains("1 frame from"));
    assert!(!page.contains("NaN") && !page.contains("inf"));
}

#[test]
fn a_large_mesh_enters_the_page_as_a_bitmap() {
    // As polygons, the map would take 10 MB.
    let page = findings(experiment(224, 2)).report().unwrap();
    assert!(page.contains("100352 elements") && page.len() < 3_000_000, "{} bytes", page.len());
}

#[test]
fn a_damaged_or_newer_record_is_refused() {
    let folder = tempfile::tempdir().unwrap();
    for (text, words) in [
        (r#"{"format": "viscogap-run", "version": 2, "other": []}"#, "version 2 is unknown"),
        (r#"{"format": "viscogap-run", "version": 1, "record": {"#, "whole viscogap-run file"),
        (r#"{"loss": 1}"#, "viscogap-run"),
    ] {
        fs::write(folder.path().join("run.json"), text).unwrap();
        let error = redraw(folder.path(), folder.path(), ImageFormat::Png).unwrap_err();
        let message = error.to_string();
        assert!(error.is_bad_input() && message.contains("run.json") && message.contains(words));
    }
}
