//! What the report and `inspect` say of a law that yields.

use super::constants::Table;
use super::figure::{Axis, Figure, Mark, Panel, Stroke, distinct, pairs};
use super::html::Html;
use super::panels::band;
use crate::Result;
use crate::calibrate::findings::{Curve, Findings};
use crate::calibrate::yield_findings::{Estimate, TensileTest, YieldFindings};
use crate::material::{Hardening, Kinematics, Slider};
use crate::text::{percent, rounded, significant};
use crate::units::ModelUnits;

/// The equation of the sliders, and a table with a column for each. Constants that none has are left out.
pub(super) fn constants(
    sliders: &[Slider],
    ModelUnits { stress, time }: &ModelUnits,
) -> (String, Table) {
    let has_network = sliders.iter().any(|slider| slider.hardening.network.is_some());
    let sentence = format!(
        "The law has {}. A slider stands in series with a spring, and slips once √(q² + 3 β max(0, σₘ)²) reaches \
         [σ₀ (1 + p/pₛ)ⁿ + Q (1 − exp(−p/pᵥ))] exp(−d (1 − exp(−p/pₒ))) (1 + m ln(1 + ṗ/ṗ₀)) − μ σₘ. There q is its von \
         Mises stress, σₘ its mean stress, and p its accumulated plastic strain. Constants that are not listed are zero.{}{}",
        Slider::counts(sliders).join(" and "),
        if sliders.iter().all(Slider::has_threshold) {
            ""
        } else {
            " Eyring's dashpot has m asinh(ṗ/ṗ₀) in the place of 1 + m ln(1 + ṗ/ṗ₀), so it flows under any stress."
        },
        if has_network {
            " A network multiplies the hardening further, so these constants alone do not give it."
        } else {
            ""
        }
    );
    let column = |slider: &Slider| {
        let (Hardening { swift, voce, softening, .. }, Slider { rate, pressure, .. }) =
            (&slider.hardening, slider);
        [
            (format!("Shear modulus G ({stress})"), Some(slider.shear)),
            (format!("First yield or resistance σ₀ ({stress})"), Some(slider.yield_stress)),
            ("Swift's strain pₛ".into(), swift.map(|own| own.strain)),
            ("Swift's exponent n".into(), swift.map(|own| own.exponent)),
            (format!("Voce's stress Q ({stress})"), voce.map(|own| own.stress)),
            ("Voce's strain pᵥ".into(), voce.map(|own| own.strain)),
            ("Softening d".into(), softening.map(|own| own.drop)),
            ("Softening strain pₒ".into(), softening.map(|own| own.strain)),
            ("Rate sensitivity m".into(), rate.map(|own| own.sensitivity)),
            (format!("Reference rate ṗ₀ (1/{time})"), rate.map(|own| own.reference)),
            (format!("Bulk modulus K ({stress})"), pressure.map(|own| own.bulk)),
            ("Friction μ".into(), pressure.map(|own| own.friction).filter(|&own| own > 0.0)),
            ("Dilatancy β".into(), pressure.map(|own| own.dilatancy).filter(|&own| own > 0.0)),
        ]
    };
    let columns = Vec::from_iter(sliders.iter().map(column));
    let row = |(k, (name, _)): (usize, &(String, _))| {
        let cells =
            columns.iter().map(|own| own[k].1.map_or("–".into(), |value| significant(value, 4)));
        let is_there = columns.iter().any(|own| own[k].1.is_some());
        is_there.then(|| std::iter::once(name.clone()).chain(cells).collect())
    };
    let rows = columns.iter().take(1).flatten().enumerate().filter_map(row).collect();
    let names = sliders.iter().zip(1..).map(|(own, number)| {
        format!("{} {number}", if own.has_threshold() { "Slider" } else { "Eyring" })
    });
    (sentence, Table { header: std::iter::once(String::new()).chain(names).collect(), rows })
}

pub(super) fn add(page: &mut Html, findings: &Findings) -> Result<()> {
    let Some(found) = &findings.yielding else { return Ok(()) };
    let ModelUnits { stress, time } = &findings.units;
    page.element("h2", "The material yields");
    if let Some(slowest) = found.tension.last() {
        let header = [
            format!("Strain rate (1/{time})"),
            format!("Young's modulus ({stress})"),
            format!("0.2 % proof stress ({stress})"),
            format!("Peak stress ({stress})"),
            "Strain at the peak".into(),
        ];
        let number = |value: f64| significant(value, 4);
        let row = |test: &TensileTest| {
            let mut row = vec![if test.rate > 0.0 { rounded(test.rate) } else { "any".into() }];
            let stresses = [Some(test.young), test.proof_stress, test.peak_stress];
            row.extend(stresses.map(|own| own.map_or("none".into(), |own| with_band(own, number))));
            row.push(test.peak_strain.map_or("–".into(), |strain| percent(strain, 3)));
            row
        };
        page.table(&header, &Vec::from_iter(found.tension.iter().map(row)));
        page.element("p", "In uniaxial tension, as force over initial area. The brackets hold the 95 % intervals.");
        page.list(&facts(found, slowest));
        page.figure(
            &figure(findings),
            "Uniaxial tension at constant strain rates. The plastic strain is the strain less the true stress over \
             Young's modulus. Shaded parts are extrapolated.",
        )?;
    }
    add_constants(page, &found.sliders, &findings.units);
    Ok(())
}

pub(super) fn add_constants(page: &mut Html, sliders: &[Slider], units: &ModelUnits) {
    if !sliders.is_empty() {
        let (sentence, Table { header, rows }) = constants(sliders, units);
        page.element("p", &sentence);
        page.table(&header, &rows);
    }
}

fn with_band(Estimate { value, band }: Estimate, text: impl Fn(f64) -> String) -> String {
    let band = band.map(|[low, high]| format!(" ({} to {})", text(low), text(high)));
    text(value) + &band.unwrap_or_default()
}

/// The sentences on the rate, on compression and on the permanent set.
fn facts(found: &YieldFindings, slowest: &TensileTest) -> Vec<String> {
    let of_rate = match found.rate_factor {
        Some(factor) => format!(
            "From the slowest of these rates to ten times that, the proof stress rises by {}.",
            with_band(factor, |factor| percent(factor - 1.0, 2))
        ),
        None => "The law does not depend on the rate, since no test shows that the material does."
            .into(),
    };
    let of_compression = found.compression_ratio.map(|ratio| {
        // Without friction the ratio follows from the form of the law, so its band would say nothing.
        let has_friction =
            found.sliders.iter().flat_map(|own| own.pressure).any(|own| own.friction > 0.0);
        let ratio =
            with_band(Estimate { band: ratio.band.filter(|_| has_friction), ..ratio }, |own| {
                significant(own, 3)
            });
        format!("In compression, the proof stress is {ratio} times that in tension.")
    });
    let of_set = found.permanent_set.zip(slowest.strains.last()).map(|(set, &strain)| {
        let (strain, set) = (percent(strain, 3), with_band(set, |set| percent(set, 3)));
        let wait = if slowest.rate > 0.0 { " and a wait as long as the longest test" } else { "" };
        format!("After a strain of {strain}, an unloading{wait}, the permanent set is {set}.")
    });
    [Some(of_rate), of_compression, of_set].into_iter().flatten().collect()
}

/// Without a panel for a law that does not yield.
pub(super) fn figure(findings: &Findings) -> Figure {
    let Some(found) = findings.yielding.as_ref().filter(|found| !found.tension.is_empty()) else {
        return Figure::new("yield", 2, Vec::new());
    };
    let panel = |title: &str,
                 [x, y]: [&str; 2],
                 covered: f64,
                 of_test: fn(&TensileTest) -> (&[f64], &Curve)| {
        let (mut bands, mut lines) = (Vec::new(), Vec::new());
        for (index, test) in found.tension.iter().enumerate() {
            let (strains, curve) = of_test(test);
            let strains = Vec::from_iter(strains.iter().map(|strain| 100.0 * strain));
            let label = match test.rate > 0.0 {
                true => format!("{} per {}", rounded(test.rate), findings.units.time),
                false => "any rate".into(),
            };
            bands.extend(band(&strains, curve));
            lines.push(Mark::line(
                &label,
                distinct(index),
                Stroke::Solid,
                pairs(&strains, &curve.values),
            ));
        }
        let shade = Mark::outside("not covered by the data", [f64::MIN, 100.0 * covered]);
        let marks = bands.into_iter().chain(lines).chain([shade]).collect();
        Panel::new(title, Axis::linear(x, "%"), Axis::linear(y, &findings.units.stress), marks)
    };
    let strain =
        if findings.kinematics() == Kinematics::Finite { "Logarithmic strain" } else { "Strain" };
    let fastest = &found.tension[0];
    let covered_rows = fastest.strains.partition_point(|&strain| strain <= found.covered_strain);
    let covered_plastic = match covered_rows == fastest.strains.len() {
        true => found.covered_strain,
        false => {
            fastest.plastic_strains.get(covered_rows.saturating_sub(1)).copied().unwrap_or(0.0)
        }
    };
    let panels = vec![
        panel("Tensile test", [strain, "Nominal stress"], found.covered_strain, |test| {
            (&test.strains, &test.nominal)
        }),
        panel("Hardening curve", ["Plastic strain", "True stress"], covered_plastic, |test| {
            (&test.plastic_strains, &test.true_stress)
        }),
    ];
    Figure::new("yield", 2, panels)
}
