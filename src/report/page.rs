//! What report.html says, and in which order.

use super::constants::{Constants, Table};
use super::figure::{extent, pairs};
use super::html::Html;
use super::panels::{component, r_squared};
use super::run_figures;
use crate::Result;
use crate::calibrate::findings::{Curve, ExperimentFit, Findings, ForceFit, StartHistory};
use crate::experiment::statistics::peak;
use crate::material::{ModelUnits, Prony};
use crate::text::{counted, format_r_squared, percent, significant};

pub(super) fn render(findings: &Findings) -> Result<String> {
    let names: Vec<_> = findings.experiments.iter().map(|fit| fit.name.as_str()).collect();
    let mut page = Html::new(&format!("Material law from {}", names.join(", ")));
    if findings.warnings.is_empty() {
        page.element("p", "The run raised no warnings.");
    } else {
        page.warnings("Before you use this law", &findings.warnings);
    }
    law(&mut page, findings)?;
    coverage(&mut page, findings);
    for index in 0..findings.experiments.len() {
        experiment(&mut page, findings, index)?;
    }
    search(&mut page, findings)?;
    page.element("footer", concat!("viscogap ", env!("CARGO_PKG_VERSION")));
    Ok(page.finish())
}

fn law(page: &mut Html, findings: &Findings) -> Result<()> {
    page.element("h2", "The law at small strains");
    let branches = findings.small_strain.branches.len();
    let kind = match branches {
        0 => "is elastic".into(),
        _ => format!("has {}", counted(branches, "Maxwell branch", "Maxwell branches")),
    };
    page.element(
        "p",
        &format!(
            "The trained law {kind}. These constants describe it near rest; at larger strains it \
             may be non-linear."
        ),
    );
    constants(page, findings, &findings.small_strain);
    if branches > 0 {
        page.element(
            "p",
            "G(t) = G∞ + Σ Gᵢ exp(−t/τᵢ), and K(t) likewise; gᵢ and kᵢ are shares of the \
             instantaneous moduli. The instantaneous and long-term values are limits, and are \
             only as certain as the ends of the curves below.",
        );
    }
    relaxation_table(page, findings);
    let bands = match findings.curves.relaxation.band {
        Some(_) => "The band is the 95 % interval, and may be narrower than the line.",
        None => "This run has no estimate of the uncertainty.",
    };
    let caption = format!("Under uniaxial stress. {bands} Shaded parts are extrapolated.");
    page.figure(&run_figures::response(findings), &caption)?;
    page.figure(&run_figures::moduli(findings), "Relaxation in pure shear and in pure dilatation.")
}

/// E(t) at a few times that the data covers, since a narrow band cannot be read off a figure.
fn relaxation_table(page: &mut Html, findings: &Findings) {
    const MOST_ROWS: usize = 5;
    let (times, Curve { values, band, baseline }) =
        (&findings.curves.times, &findings.curves.relaxation);
    let [shortest, longest] = findings.range.time;
    let covered: Vec<_> =
        (0..times.len()).filter(|&i| (shortest..=longest).contains(&times[i])).collect();
    let Some(last) = covered.len().checked_sub(1) else { return };
    let mut shown: Vec<_> =
        (0..MOST_ROWS).map(|row| covered[row * last / (MOST_ROWS - 1)]).collect();
    shown.dedup();

    let ModelUnits { stress, time } = &findings.units;
    let mut header = vec![format!("Time ({time})"), format!("Relaxation modulus E(t) ({stress})")];
    header.extend(band.iter().map(|_| format!("95 % interval ({stress})")));
    header.extend(baseline.iter().map(|_| format!("Linear baseline ({stress})")));
    let row = |&index: &usize| {
        let mut row = vec![significant(times[index], 3), significant(values[index], 4)];
        let ends = band.iter().map(|band| band[index].map(|end| significant(end, 4)));
        row.extend(ends.map(|[low, high]| format!("{low} to {high}")));
        row.extend(baseline.iter().map(|baseline| significant(baseline[index], 4)));
        row
    };
    page.table(&header, &shown.iter().map(row).collect::<Vec<_>>());
}

fn constants(page: &mut Html, findings: &Findings, prony: &Prony) {
    let constants =
        Constants { prony, units: &findings.units, duration: Some(findings.range.time[1]) };
    for Table { header, rows } in [constants.elastic(), constants.series()] {
        if !rows.is_empty() {
            page.table(&header, &rows);
        }
    }
}

fn coverage(page: &mut Html, findings: &Findings) {
    page.element("h2", "What the data covers");
    page.list(&super::describe_range(&findings.range, &findings.units.time));
    page.element(
        "p",
        "Strain and rate are norms of the in-plane tensor. Outside this range the law is \
         extrapolated, and the predict command warns.",
    );
}

fn experiment(page: &mut Html, findings: &Findings, index: usize) -> Result<()> {
    let fit = &findings.experiments[index];
    page.element("h2", &format!("Experiment: {}", fit.name));
    page.element("h3", "What was read");
    page.list(&[read_from(fit, &findings.units.time), fit.notes.clone()].concat());

    page.element("h3", "Force fit");
    let largest = format!("Largest force ({})", fit.force_unit);
    let mut header = vec!["Boundary", &largest, "R²", "RMS error"];
    if fit.forces.iter().any(|force| force.baseline.is_some()) {
        header.extend(["Baseline R²", "Baseline RMS error"]);
    }
    page.table(&header, &fit.forces.iter().map(force_row).collect::<Vec<_>>());
    page.figure(
        &run_figures::force(findings, index),
        "The force that the law gives for the measured displacements, against the measured force. \
         Errors in the table are shares of the largest force.",
    )?;

    page.element("h3", "Remaining equilibrium gap");
    page.figure(
        &run_figures::gap(findings, index),
        "The force out of balance at the nodes, as a share of the force that a typical stress puts \
         on them; root mean square over time. An even speckle is noise. Patches show where the law \
         or the measurement is wrong, or where measured points stop short of an edge. The colours \
         end at the 99th percentile; grey elements have no known balance.",
    )
}

fn read_from(fit: &ExperimentFit, time_unit: &str) -> Vec<String> {
    let unit = &fit.length_unit;
    let [width, height] = [0, 1].map(|axis| {
        let [low, high] = extent(&component(&fit.nodes, axis));
        significant(high - low, 4)
    });
    let [first, last] = extent(&fit.times).map(|time| significant(time, 4));
    let mut facts = vec![
        format!(
            "{} nodes and {} elements over {width} × {height} {unit}, {} {unit} thick.",
            fit.nodes.len(),
            fit.elements.len(),
            significant(fit.thickness, 3)
        ),
        format!(
            "{} from {first} to {last} {time_unit}.",
            counted(fit.times.len(), "frame", "frames")
        ),
    ];
    if fit.displacement_noise > 0.0 {
        let noise = significant(fit.displacement_noise, 2);
        facts.push(format!("Displacement noise, estimated from the data: {noise} {unit}."));
    }
    facts
}

fn force_row(fit: &ForceFit) -> Vec<String> {
    let largest = peak(&fit.measured);
    let mut row = vec![fit.boundary.clone(), significant(largest, 4)];
    for predicted in std::iter::once(&fit.predicted).chain(&fit.baseline) {
        let pairs = pairs(&fit.measured, predicted);
        let squares: f64 = pairs.iter().map(|pair| (pair[1] - pair[0]).powi(2)).sum();
        let error = (squares / pairs.len() as f64).sqrt() / largest;
        row.extend([format_r_squared(r_squared(&pairs)), percent(error, 3)]);
    }
    row
}

fn search(page: &mut Html, findings: &Findings) -> Result<()> {
    page.element("h2", "How the law was found");
    page.element("p", &findings.ending);
    page.list(&findings.notes);
    if !findings.candidates.is_empty() {
        page.element("h3", "Laws compared");
        let rows = findings.candidates.iter().map(|candidate| {
            let verdict = if candidate.chosen { "chosen" } else { "" };
            vec![candidate.name.clone(), percent(candidate.misfit, 3), verdict.into()]
        });
        page.table(&["Law", "Misfit", ""], &rows.collect::<Vec<_>>());
    }
    if let Some(baseline) = &findings.baseline {
        page.element("h3", "The linear Prony baseline");
        constants(page, findings, baseline);
    }
    let figure = run_figures::loss(findings);
    if figure.panels.is_empty() {
        return Ok(());
    }
    page.element("h3", "Starts");
    page.element("p", &tally(&findings.starts));
    page.figure(&figure, "Each stage has a loss of its own. history.csv holds every evaluation.")
}

fn tally(starts: &[StartHistory]) -> String {
    let finished = starts.iter().filter(|start| start.finished).count();
    let stages = starts.iter().flat_map(|start| &start.stages);
    let evaluations: usize = stages.map(|stage| stage.losses.len()).sum();
    let rejected = starts.iter().fold(0, |sum, start| start.rejected.saturating_add(sum));
    format!(
        "{finished} of {} finished, with {} in all. Trial points rejected because the material's \
         Newton iteration failed: {rejected}.",
        counted(starts.len(), "start", "starts"),
        counted(evaluations, "evaluation", "evaluations"),
    )
}
