//! What the report says of a finite-strain law in the standard modes.

use super::figure::{Axis, Figure, Mark, Panel, Stroke, distinct, pairs};
use super::html::Html;
use super::panels::{band, baseline_line};
use super::wording::capitalised;
use crate::Result;
use crate::calibrate::findings::{Findings, ModeResponse, StretchCurve};
use crate::text::{rounded, significant};

pub(super) fn add(page: &mut Html, findings: &Findings) -> Result<()> {
    if findings.modes.is_empty() {
        return Ok(());
    }
    page.element("h2", "The law at large stretch");
    page.figure(
        &figure(findings),
        "Loading from rest at constant rates of logarithmic strain. Nominal stress is force over \
         initial area. In shaded parts no sizeable share of the specimen was strained in that mode, \
         so the curves rest on the form of the law. The bands allow for that only where a warning says so.",
    )?;
    // A law that yields necks by nature, and its own section says where.
    if findings.yielding.is_some() {
        return Ok(());
    }
    page.element("h3", "Stability");
    let header = ["Test", "Stretches covered", "Checked", "Force rises", "Elliptic"];
    page.table(&header, &findings.modes.iter().map(stability_row).collect::<Vec<_>>());
    page.element(
        "p",
        "Checked for sudden and for fully relaxed loading. Where the force stops rising a specimen \
         necks or buckles; where ellipticity is lost, strain localises and results depend on the mesh.",
    );
    Ok(())
}

fn stability_row(
    ModeResponse { mode, covered, checked, limits, .. }: &ModeResponse,
) -> Vec<String> {
    let span = |ends: [f64; 2]| ends.map(|end| significant(end, 3)).join(" to ");
    let stable = |ends: [Option<f64>; 2]| match ends.map(|end| end.map(|end| significant(end, 3))) {
        [None, None] => "throughout".into(),
        [Some(least), None] => format!("only above {least}"),
        [None, Some(greatest)] => format!("only below {greatest}"),
        [Some(least), Some(greatest)] => format!("only from {least} to {greatest}"),
    };
    vec![
        mode.name().into(),
        if covered[0] < covered[1] { span(*covered) } else { "none".into() },
        span(*checked),
        stable(limits.map(|each| each.rising_stress)),
        stable(limits.map(|each| each.ellipticity)),
    ]
}

/// Without a panel for a small-strain law.
pub(super) fn figure(findings: &Findings) -> Figure {
    let panel = |response: &ModeResponse| {
        let (mut bands, mut lines) = (Vec::new(), Vec::new());
        for (index, StretchCurve { rate, stretches, nominal }) in response.curves.iter().enumerate()
        {
            bands.extend(band(stretches, nominal));
            let label = match *rate > 0.0 {
                true => format!("{} per {}", rounded(*rate), findings.units.time),
                false => "relaxed".into(),
            };
            lines.push(Mark::line(
                &label,
                distinct(index),
                Stroke::Solid,
                pairs(stretches, &nominal.values),
            ));
        }
        let baselines = response.curves.iter().filter_map(|curve| {
            let points = pairs(&curve.stretches, curve.nominal.baseline.as_ref()?);
            Some(baseline_line(findings.kinematics(), points))
        });
        let shade = Mark::outside("not covered by the data", response.covered);
        let marks = bands.into_iter().chain(lines).chain(baselines).chain([shade]).collect();
        let title = capitalised(response.mode.name());
        let stress = Axis::linear("Nominal stress", &findings.units.stress);
        Panel::new(title, Axis::linear("Stretch", ""), stress, marks)
    };
    Figure::new("stretch", 3, findings.modes.iter().map(panel).collect())
}
