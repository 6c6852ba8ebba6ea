//! What the report and `inspect` say of Ogden terms and of Mullins softening.

use super::constants::Table;
use super::figure::{Axis, Figure, GREY, Mark, Panel, Stroke, distinct, pairs};
use super::html::Html;
use super::panels::band;
use super::wording::capitalised;
use crate::Result;
use crate::calibrate::findings::{Findings, SofteningCurves};
use crate::material::{Softening, SpringParts};
use crate::text::{counted, percent, significant};

/// A sentence on each part that is there, with a table of its constants, which may have no rows.
pub(super) fn constants(
    SpringParts { ogden, softening, .. }: &SpringParts,
    unit: &str,
) -> Vec<(String, Table)> {
    let number = |value: f64| significant(value, 4);
    let terms = ogden
        .iter()
        .zip(1..)
        .map(|(term, count)| vec![format!("{count}"), number(term.modulus), number(term.exponent)]);
    let of_ogden = (
        "The spring has Ogden's energy Σ 2μᵢ/αᵢ² (λ̄₁^αᵢ + λ̄₂^αᵢ + λ̄₃^αᵢ − 3), with long-term moduli.".to_owned(),
        Table { header: vec!["Term".into(), format!("μᵢ ({unit})"), "αᵢ".into()], rows: terms.collect() },
    );
    let header = vec!["r".into(), format!("m ({unit})"), "β".into()];
    let of_softening = softening.as_ref().map(|softening| match softening {
        Softening::OgdenRoxburgh(own) => (
            "The spring softens after Ogden and Roxburgh, by η = 1 − erf((Wₘₐₓ − W) / (m + β Wₘₐₓ)) / r.".to_owned(),
            Table { header, rows: vec![[own.r(), own.m, own.beta].map(number).into()] },
        ),
        Softening::Network(own) => (
            format!("The spring softens by a monotone network of {}.", counted(own.bias.len(), "neuron", "neurons")),
            Table { header, rows: Vec::new() },
        ),
    });
    (!ogden.is_empty()).then_some(of_ogden).into_iter().chain(of_softening).collect()
}

pub(super) fn add_constants(page: &mut Html, parts: &SpringParts, unit: &str) {
    for (sentence, Table { header, rows }) in constants(parts, unit) {
        page.element("p", &sentence);
        if !rows.is_empty() {
            page.table(&header, &rows);
        }
    }
}

pub(super) fn add(page: &mut Html, findings: &Findings) -> Result<()> {
    let parts = &findings.spring_parts;
    if parts.is_empty() {
        return Ok(());
    }
    page.element("h2", &parts.names().join(" and "));
    add_constants(page, parts, &findings.units.stress);
    if let Some(Softening::Network(_)) = parts.softening {
        page.element(
            "p",
            "Ogden and Roxburgh's constants stand with the classical baseline, below.",
        );
    }
    let Some(curves) = &findings.softening else { return Ok(()) };
    page.figure(
        &figure(findings),
        "The fully relaxed law. New material follows the virgin curve. Once stretched, it unloads and reloads \
         along a softened curve, until it passes its greatest stretch so far. The other figures and constants \
         are those of virgin material.",
    )?;
    let rows =
        curves.softened.iter().map(|own| vec![significant(own.stretch, 3), percent(own.loss, 2)]);
    let after = format!("After the {} stretch", curves.mode.name());
    page.table(
        &[after.as_str(), "Stiffness that the spring has lost at rest"],
        &rows.collect::<Vec<_>>(),
    );
    Ok(())
}

/// Without a panel for a law that does not soften.
pub(super) fn figure(findings: &Findings) -> Figure {
    let panel = |SofteningCurves { mode, stretches, virgin, softened }: &SofteningCurves| {
        let mut marks =
            Vec::from_iter(softened.iter().filter_map(|own| band(stretches, &own.nominal)));
        marks.push(Mark::line("virgin", GREY, Stroke::Solid, pairs(stretches, virgin)));
        marks.extend(softened.iter().enumerate().map(|(index, own)| {
            let label = format!("after a stretch of {}", significant(own.stretch, 3));
            Mark::line(
                &label,
                distinct(index),
                Stroke::Solid,
                pairs(stretches, &own.nominal.values),
            )
        }));
        let stress = Axis::linear("Nominal stress", &findings.units.stress);
        Panel::new(capitalised(mode.name()), Axis::linear("Stretch", ""), stress, marks)
    };
    Figure::new("softening", 1, findings.softening.iter().map(panel).collect())
}
