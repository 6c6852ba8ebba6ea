//! What the report says of each test's rig, and of where the bands come from.

use super::figure::{Axis, BLUE, Figure, Mark, ORANGE, Panel, Stroke, finite_range, pairs};
use super::html::Html;
use super::wording::capitalised;
use crate::Result;
use crate::calibrate::findings::{ExperimentFit, Findings};
use crate::calibrate::rig::{BandPart, FlawFit, FlawKind, Source, Verdict};
use crate::calibrate::test_fits::TestFit;
use crate::math::statistics::median;
use crate::text::{microstrain, percent, significant, with_minus};

/// Sources that give less of the band than this share of the largest are not listed.
const LISTED: f64 = 0.02;

fn surveyed(findings: &Findings) -> Vec<&ExperimentFit> {
    let fields = findings.experiments.iter().filter_map(TestFit::as_field);
    fields.filter(|fit| !fit.flaws.is_empty()).collect()
}

pub(super) fn add(page: &mut Html, findings: &Findings) -> Result<()> {
    band_parts(page, findings);
    let tests = surveyed(findings);
    if tests.is_empty() {
        return Ok(());
    }
    page.element("h2", "The rig");
    page.element(
        "p",
        "Each flaw was fitted with the law, and is given with its 95 % interval. The law is corrected for \
         those that are found or likely, and the bands allow for all but an anisotropy that is neither. The last two columns \
         say how E(t) and the instantaneous Poisson's ratio would differ had the estimate been ignored, to first order.",
    );
    for test in &tests {
        if tests.len() > 1 {
            page.element("h3", &test.name);
        }
        let rows = test.flaws.iter().map(|flaw| row(flaw, test, &findings.units.time));
        page.table(&["Flaw", "Verdict", "Estimate", "On E(t)", "On ν"], &rows.collect::<Vec<_>>());
    }
    let figure = figure(findings);
    if figure.panels.is_empty() {
        return Ok(());
    }
    page.figure(&figure, "The flaws that the law is corrected for, with their 95 % bands.")
}

fn band_parts(page: &mut Html, findings: &Findings) {
    let Some(largest) = findings.band_parts.first() else { return };
    page.element("h2", "Where the bands come from");
    let listed =
        findings.band_parts.iter().filter(|part| part.half_width >= LISTED * largest.half_width);
    let row = |&BandPart { source, half_width }: &BandPart| {
        vec![
            capitalised(source.name()),
            format!("±{}", percent(half_width, 2)),
            source.remedy().to_owned(),
        ]
    };
    page.table(&["Source", "Band of E(t)", "To lessen it"], &listed.map(row).collect::<Vec<_>>());
    let left_out: Vec<_> = findings.sources_left_out().map(Source::name).collect();
    let left_out = match left_out.is_empty() {
        true => String::new(),
        false => format!(" The bands leave out errors of: {}.", left_out.join(", ")),
    };
    let scatter = match findings.scatter() {
        Some(_) => "",
        None => " Specimens also differ from each other, which these tests cannot show.",
    };
    let text = format!(
        "Each figure is the half-width that one source alone would give, as the median over the times that \
         the data covers. They add up about as squares do.{left_out}{scatter}"
    );
    page.element("p", &text);
}

fn row(flaw: &FlawFit, test: &ExperimentFit, time_unit: &str) -> Vec<String> {
    let peak = flaw.peak();
    let (value, half_width) = (flaw.values[peak], flaw.half_widths[peak]);
    let (name, estimate) = match flaw.kind {
        FlawKind::OutOfPlane => ("Motion towards the camera", microstrain(value, half_width)),
        FlawKind::WarmUp => ("Drift of the camera", microstrain(value, half_width)),
        FlawKind::Delay => {
            let estimate =
                format!("{} ± {} {time_unit}", significant(value, 3), significant(half_width, 1));
            ("Delay of the log's clock", estimate)
        }
        FlawKind::ReferenceNoise => (
            "Noise of the reference image",
            format!("{} {}", significant(value, 2), test.length_unit),
        ),
        FlawKind::Edges => {
            let [least, most] =
                finite_range(&flaw.values).map(|width| significant(width.max(0.0), 2));
            let half_width = significant(median(flaw.half_widths.iter().copied()), 1);
            ("Unseen strips", format!("{least} to {most} ± {half_width} {}", test.length_unit))
        }
        FlawKind::Anisotropy => {
            let (degrees, ratio) = flaw.stiffest();
            let [excess, half_width] = [ratio - 1.0, 2.0 * half_width].map(|share| 100.0 * share);
            ("Anisotropy", format!("{excess:.1} ± {half_width:.1} %, stiffest at {degrees:.0}°"))
        }
    };
    let verdict = match (flaw.verdict, flaw.kind) {
        (Verdict::Undetermined, FlawKind::Edges) => "as stated",
        (_, FlawKind::Edges) => "fitted",
        (Verdict::Found, _) => "found",
        (Verdict::Likely, _) => "likely",
        (Verdict::NotFound, _) => "not found",
        (Verdict::Undetermined, _) => "cannot be told",
    };
    let [young, poisson] =
        [format!("{:+.1} %", 100.0 * flaw.young_change), format!("{:+.3}", flaw.poisson_change)];
    vec![name.into(), verdict.into(), estimate, with_minus(young), with_minus(poisson)]
}

/// Without a panel if no dilatation or anisotropy was found.
pub(super) fn figure(findings: &Findings) -> Figure {
    let (tests, mut panels) = (surveyed(findings), Vec::new());
    for test in &tests {
        let title = |what: &str| {
            if tests.len() > 1 { format!("{what}: {}", test.name) } else { what.to_owned() }
        };
        let marks =
            |kind: FlawKind, label: &str, colour, places: &dyn Fn(usize) -> f64, factor: f64| {
                let Some(flaw) = test.flaws.iter().find(|f| f.is_present(kind)) else {
                    return Vec::new();
                };
                let x: Vec<f64> = (0..flaw.values.len()).map(places).collect();
                let y: Vec<f64> = flaw.values.iter().map(|value| factor * value).collect();
                let rows = x
                    .iter()
                    .zip(&y)
                    .zip(&flaw.half_widths)
                    .map(|((&x, y), w)| [x, y - factor * w, y + factor * w]);
                vec![
                    Mark::band("", colour, rows.collect()),
                    Mark::line(label, colour, Stroke::Solid, pairs(&x, &y)),
                ]
            };
        let time = |frame: usize| test.times.get(frame).copied().unwrap_or(f64::NAN);
        let mut dilatations =
            marks(FlawKind::OutOfPlane, "motion towards the camera", BLUE, &time, 1e6);
        dilatations.extend(marks(FlawKind::WarmUp, "drift of the camera", ORANGE, &time, 1e6));
        let (x, y) =
            (Axis::linear("Time", &findings.units.time), Axis::linear("Apparent strain", "µε"));
        panels.push(Panel::new(title("Apparent dilatation"), x, y, dilatations));
        let (x, y) = (Axis::linear("Direction", "°"), Axis::linear("E over its mean, less 1", "%"));
        let directions = marks(FlawKind::Anisotropy, "", BLUE, &|degrees| degrees as f64, 100.0);
        panels.push(Panel::new(title("Anisotropy"), x, y, directions));
    }
    panels.retain(|panel| !panel.marks.is_empty());
    Figure::new("rig", panels.len().clamp(1, 2), panels)
}
