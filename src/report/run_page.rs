//! The report of a training: what it says, and in which order.

use super::constants::{Constants, Table};
use super::each_test::EachTest;
use super::html::{Bitmaps, Html};
use super::panels::baseline_label;
use super::wording::{describe_range, listed};
use super::{
    rig_section, run_figures, specimen_section, spring_section, stretch_section, yield_section,
};
use crate::Result;
use crate::calibrate::LawChoice;
use crate::calibrate::findings::{Curve, Findings, StartHistory};
use crate::material::{Classical, Kinematics, Law, Prony};
use crate::text::{counted, percent, rounded, significant};
use crate::units::ModelUnits;

pub(super) fn render(findings: &Findings, drawn: Bitmaps) -> Result<String> {
    let names: Vec<_> = findings.experiments.iter().map(|fit| fit.name()).collect();
    let mut page = Html::new(&format!("Material law from {}", listed(&names))).with_bitmaps(drawn);
    page.warnings(&findings.notices.warning_texts());
    yield_section::add(&mut page, findings)?;
    law(&mut page, findings)?;
    stretch_section::add(&mut page, findings)?;
    spring_section::add(&mut page, findings)?;
    specimen_section::add(&mut page, findings);
    rig_section::add(&mut page, findings)?;
    coverage(&mut page, findings);
    EachTest::of_training(findings).add(&mut page)?;
    search(&mut page, findings)?;

    Ok(page.finish())
}

fn law(page: &mut Html, findings: &Findings) -> Result<()> {
    let reference =
        findings.shift.as_ref().map(|shift| format!(", at {} °C", rounded(shift.reference)));
    let scope =
        if findings.yielding.is_some() { "below its yield stress" } else { "at small strains" };
    page.element("h2", &format!("The law {scope}{}", reference.unwrap_or_default()));
    let branches = findings.small_strain.branches.len();
    let kind = match branches {
        0 => "is elastic".into(),
        _ => format!("has {}", counted(branches, "Maxwell branch", "Maxwell branches")),
    };
    let has_eyring =
        findings.baseline.iter().flat_map(|own| &own.sliders).any(|own| !own.has_threshold());
    let text = match findings.law {
        _ if has_eyring => format!(
            "Near rest, the law {kind}. Their dashpots are Eyring's, which flow faster under greater stress, so \
             these constants and curves hold only for small stresses."
        ),
        _ if findings.yielding.is_some() => format!(
            "While its sliders stick, the law {kind}. These constants and curves hold only there."
        ),
        Some(LawChoice::Linear) if findings.kinematics() == Kinematics::Finite => format!(
            "The model holds a classical hyper-viscoelastic law. It {kind}. \
             These constants describe it near rest."
        ),
        Some(LawChoice::Linear) => format!(
            "The model holds a linear law, a Prony series written into the networks. It {kind}."
        ),
        _ => format!(
            "The model holds the trained networks, and {kind}. These constants describe the law \
             near rest; at larger strains it may be nonlinear."
        ),
    };
    page.element("p", &text);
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
    header.extend(baseline.iter().map(|_| format!("Baseline ({stress})")));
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
    page.list(&describe_range(
        &findings.range,
        findings.kinematics(),
        findings.shift.as_ref(),
        &findings.units.time,
    ));
    page.element(
        "p",
        "Strain and rate are norms of the in-plane tensor. Outside this range the law is \
         extrapolated, and the predict command warns.",
    );
}

fn search(page: &mut Html, findings: &Findings) -> Result<()> {
    page.element("h2", "How the law was found");
    page.element("p", &findings.ending);
    page.list(&findings.notices.note_texts());
    if !findings.candidates.is_empty() {
        page.element("h3", "Laws compared");
        let rows = findings.candidates.iter().map(|candidate| {
            let verdict = if candidate.chosen { "chosen" } else { "" };
            vec![candidate.name.clone(), percent(candidate.misfit, 3), verdict.into()]
        });
        page.table(&["Law", "Misfit", ""], &rows.collect::<Vec<_>>());
    }
    if let Some(baseline @ Classical { hyperelastic, spring_parts, sliders, .. }) =
        &findings.baseline
    {
        let name = if sliders.is_empty() {
            baseline_label(findings.kinematics())
        } else {
            "classical baseline"
        };
        page.element("h3", &format!("The {name}"));
        if let Some(spring) = hyperelastic.filter(|_| spring_parts.ogden.is_empty()) {
            let [share, stiffening] =
                [spring.second_share, spring.stiffening].map(|value| significant(value, 3));
            let text = format!(
                "Neo-Hookean branches on linear dashpots, beside a spring with the energy \
                 K/2 (ln J)² + G/2 [(1 − c) (exp(b (Ī₁ − 3)) − 1) / b + c (Ī₂ − 3)], where c = {share} \
                 and b = {stiffening}."
            );
            page.element("p", &text);
        }
        spring_section::add_constants(page, spring_parts, &findings.units.stress);
        yield_section::add_constants(page, sliders, &findings.units);
        constants(page, findings, &Law::from(baseline).small_strain());
    }
    let figure = run_figures::loss(findings);
    if figure.panels.is_empty() {
        return Ok(());
    }
    page.element("h3", "Starts");
    page.element("p", &count_starts(&findings.starts));
    page.figure(&figure, "Each stage has a loss of its own. history.csv holds every evaluation.")
}

fn count_starts(starts: &[StartHistory]) -> String {
    let starts: Vec<_> = starts.iter().filter(|start| start.was_computed()).collect();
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
