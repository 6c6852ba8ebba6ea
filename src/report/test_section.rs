//! What both reports say of a law against one full-field test.

use super::figure::{finite_range, pairs};
use super::html::Html;
use super::panels::component;
use super::test_figures::TestFigures;
use crate::Result;
use crate::calibrate::findings::{ExperimentFit, ForceFit};
use crate::material::Kinematics;
use crate::math::statistics::{peak, r_squared};
use crate::text::{counted, format_r_squared, percent, significant};

pub(super) fn add(page: &mut Html, figures: &TestFigures) -> Result<()> {
    let fit = figures.fit;
    page.element("h2", &format!("Experiment: {}", fit.name));
    page.element("h3", "What was read");
    page.list(&[read_from(fit, &figures.units.time), fit.notices.note_texts()].concat());

    page.element("h3", "Force");
    let largest = format!("Largest force ({})", fit.force_unit);
    let mut header = vec!["Boundary", &largest, "R²", "RMS error"];
    if fit.forces.iter().any(|force| force.baseline.is_some()) {
        header.extend(["Baseline R²", "Baseline RMS error"]);
    }
    page.table(&header, &fit.forces.iter().map(force_row).collect::<Vec<_>>());
    page.figure(
        &figures.force(),
        "The force that the law gives for the measured displacements, against the measured force. \
         Errors in the table are shares of the largest force.",
    )?;

    page.element("h3", "Equilibrium gap");
    page.figure(
        &figures.gap(),
        "The force out of balance at the nodes, as a share of the force that a typical stress puts \
         on them; root mean square over time. An even speckle is noise. Patches show where the law \
         or the measurement is wrong, or where measured points stop short of an edge. The colours \
         end at the 99th percentile; grey elements have no known balance.",
    )?;

    let Some(stress) = figures.stress() else { return Ok(()) };
    page.element("h3", "Stress");
    let measure = match fit.kinematics {
        Kinematics::Small => "stress",
        Kinematics::Finite => {
            "Kirchhoff stress (true stress times the ratio of volumes, drawn on the undeformed specimen)"
        }
    };
    let caption = format!(
        "The {measure} that the law gives for the measured strains and their history, in the frame of \
         the largest force. Noisy strains are filtered first, and each element shows its mean. The \
         colours run from the 1st to the 99th percentile, so peaks at notches lie beyond them."
    );
    page.figure(&stress, &caption)?;

    let Some(plastic_strain) = figures.plastic_strain() else { return Ok(()) };
    page.element("h3", "Plastic strain");
    page.figure(
        &plastic_strain,
        "The plastic strain that the law accumulates along the measured strains, drawn on the undeformed specimen. \
         The hardening curve is best known up to the strains that fill a cross-section. The colours end at the 99th percentile.",
    )
}

fn read_from(fit: &ExperimentFit, time_unit: &str) -> Vec<String> {
    let unit = &fit.length_unit;
    let [width, height] = [0, 1].map(|axis| {
        let [low, high] = finite_range(&component(&fit.nodes, axis));
        significant(high - low, 4)
    });
    let [first, last] = finite_range(&fit.times).map(|time| significant(time, 4));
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
