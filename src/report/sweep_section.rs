//! What both reports say of a law against sweeps, and of its temperature shift.

use super::figure::{
    Axis, BLACK, BLUE, Figure, Mark, ORANGE, Panel, Point, Ramp, Spacing, Stroke, finite_range,
};
use super::html::Html;
use super::wording::{notes_of, temperature_text};
use crate::Result;
use crate::calibrate::test_fits::{IsothermFit, SweepFit, TestFit};
use crate::experiment::SweepKind;
use crate::material::{Shift, SweepMode};
use crate::math::statistics::r_squared;
use crate::text::{format_r_squared, rounded, significant};
use crate::units::ModelUnits;

/// Of a shift's curve.
const POINTS: u32 = 100;

pub(super) struct SweepSection<'a> {
    pub fits: Vec<&'a TestFit>,
    pub shift: Option<&'a Shift>,
    pub units: &'a ModelUnits,
}

/// The name and the axis of each quantity that a sweep of this kind shows.
pub(super) fn modulus_axes(
    kind: SweepKind,
    mode: SweepMode,
    units: &ModelUnits,
) -> Vec<(&'static str, Axis)> {
    let [modulus, compliance] = if mode == SweepMode::Shear { ["G", "J"] } else { ["E", "D"] };
    let axis = |letter: &str, mark: &str, unit: &str| {
        Axis::new(&format!("{letter}{mark}"), unit, Spacing::Logarithmic)
    };
    let stress = &units.stress;
    match kind {
        SweepKind::Dma => {
            vec![("storage", axis(modulus, "′", stress)), ("loss", axis(modulus, "″", stress))]
        }
        SweepKind::Relaxation => vec![("relaxation", axis(modulus, "(t)", stress))],
        SweepKind::Creep if stress.contains('/') => {
            vec![("creep", axis(compliance, "(t)", &format!("1/({stress})")))]
        }
        SweepKind::Creep => vec![("creep", axis(compliance, "(t)", &format!("1/{stress}")))],
    }
}

/// A frequency and a modulus as they are drawn: relaxation over time, and creep as a compliance over time.
pub(super) fn plotted(kind: SweepKind, frequency: f64, modulus: f64) -> Point {
    match kind {
        SweepKind::Dma => [frequency, modulus],
        SweepKind::Relaxation => [1.0 / frequency, modulus],
        SweepKind::Creep => [1.0 / frequency, 1.0 / modulus],
    }
}

/// Dots in a colour that runs from the coldest isotherm to the warmest. The legend names those two.
pub(super) fn isotherm_dots(
    index: usize,
    count: usize,
    temperature: Option<f64>,
    points: Vec<Point>,
) -> Mark {
    let label = match temperature {
        _ if index > 0 && index + 1 < count => String::new(),
        Some(celsius) => format!("measured at {} °C", rounded(celsius.round())),
        None => "measured".into(),
    };
    // The ramp's last colours fade on white.
    Mark::dots(&label, Ramp::Sequential.at(0.9 * index as f64 / (count - 1).max(1) as f64), points)
}

/// Measured and predicted `log₁₀` of the modulus `k`, where both are positive.
fn logarithms(fit: &SweepFit, k: usize) -> Vec<[f64; 2]> {
    let pairs = fit.points().map(|point| [point.measured[k], point.predicted[k]].map(f64::log10));
    pairs.filter(|pair| pair.iter().all(|value| value.is_finite())).collect()
}

impl SweepSection<'_> {
    fn sweeps(&self) -> impl Iterator<Item = &SweepFit> {
        self.fits.iter().filter_map(|fit| fit.as_sweep())
    }

    pub fn add(&self, page: &mut Html) -> Result<()> {
        if let Some(shift) = self.shift {
            page.element("h2", "Temperature");
            let text = format!(
                "At a temperature T, all relaxation is slower by the factor a(T). It follows {shift}. All \
                 times and frequencies on this page that are not a test's own are those at the reference. \
                 The law is calibrated from {}.",
                temperature_text(Some(shift.range))
            );
            page.element("p", &text);
            page.figure(
                &self.shift_factors(),
                "Dots of sweeps show the shift that would lay each isotherm best on the law's master curve.",
            )?;
        }
        if self.sweeps().count() == 0 {
            return Ok(());
        }
        let (of_dma, of_steps): (Vec<_>, Vec<_>) =
            self.sweeps().partition(|fit| fit.kind == SweepKind::Dma);
        let heading = match (of_dma.is_empty(), of_steps.is_empty()) {
            (_, true) => "DMA",
            (true, _) => "Relaxation and creep",
            _ => "DMA, relaxation and creep",
        };
        page.element("h2", heading);
        let headers = [
            &["Sweep", "Isotherms", "Storage error (decades)", "Loss error (decades)", "Level"][..],
            &["Table", "Isotherms", "Error (decades)", "Level"],
        ];
        for (header, fits) in
            headers.into_iter().zip([of_dma, of_steps]).filter(|(_, fits)| !fits.is_empty())
        {
            page.table(header, &fits.into_iter().map(row).collect::<Vec<_>>());
        }
        page.figure(
            &self.master_curves(),
            "The measured moduli, shifted by the law's factors, with the law's master curve. R² and the \
             root mean square errors are those of the logarithms. A level is the factor by which a sweep \
             reads higher than the other tests; the line includes it.",
        )?;
        let notes = self.sweeps().flat_map(|fit| notes_of(&fit.name, &fit.notices));
        page.list(&notes.collect::<Vec<_>>());
        Ok(())
    }

    /// Some may have no panel.
    pub fn figures(&self) -> [Figure; 2] {
        [self.master_curves(), self.shift_factors()]
    }

    fn master_curves(&self) -> Figure {
        let x = |kind: SweepKind| {
            let (names, unit) = match kind {
                SweepKind::Dma => (
                    ["Angular frequency", "Reduced angular frequency"],
                    format!("rad/{}", self.units.time),
                ),
                _ => (["Time", "Reduced time"], self.units.time.clone()),
            };
            Axis::new(names[usize::from(self.shift.is_some())], &unit, Spacing::Logarithmic)
        };
        let panel = |fit: &SweepFit, k: usize, (name, y): (&str, Axis)| {
            let dots = |(index, isotherm): (usize, &IsothermFit)| {
                let points = isotherm.points.iter().map(|at| {
                    plotted(
                        fit.kind,
                        at.reduced_frequency,
                        at.measured[k] / at.stress_factor.unwrap_or(1.0),
                    )
                });
                isotherm_dots(index, fit.isotherms.len(), isotherm.temperature, points.collect())
            };
            let mut marks: Vec<_> = fit.isotherms.iter().enumerate().map(dots).collect();
            let mut line: Vec<_> = fit
                .points()
                .map(|at| {
                    plotted(
                        fit.kind,
                        at.reduced_frequency,
                        at.predicted[k] / at.stress_factor.unwrap_or(1.0),
                    )
                })
                .collect();
            line.sort_by(|a, b| a[0].total_cmp(&b[0]));
            marks.push(Mark::line("law", BLACK, Stroke::Thin, line));
            let quality = format_r_squared(r_squared(&logarithms(fit, k)));
            Panel::new(format!("{}, {name}: R² = {quality}", fit.name), x(fit.kind), y, marks)
        };
        let panels = self.sweeps().flat_map(|fit| {
            let axes = modulus_axes(fit.kind, fit.mode, self.units).into_iter().enumerate();
            axes.map(|(k, axis)| panel(fit, k, axis)).collect::<Vec<_>>()
        });
        Figure::new("master-curve", 2, panels.collect())
    }

    fn shift_factors(&self) -> Figure {
        let panel = |shift: &Shift| {
            let isotherms = self.sweeps().flat_map(|fit| &fit.isotherms);
            let own: Vec<_> =
                isotherms.filter_map(|each| Some([each.temperature?, each.own_shift])).collect();
            let of_curves =
                self.fits.iter().filter_map(|fit| fit.as_curve()?.temperature).flatten();
            let of_curves: Vec<_> = of_curves.map(|at| [at, shift.decades(at)]).collect();
            let tested = own.iter().chain(&of_curves).map(|point| point[0]).chain(shift.range);
            let [coldest, warmest] = finite_range(&tested.collect::<Vec<_>>());
            let margin = 0.03 * (warmest - coldest);
            let point = |index: u32| {
                let at = coldest - margin
                    + (warmest - coldest + 2.0 * margin) * f64::from(index) / f64::from(POINTS);
                [at, shift.decades(at)]
            };
            let mut marks =
                vec![Mark::line("law", BLUE, Stroke::Solid, (0..=POINTS).map(point).collect())];
            let dots = [
                ("isotherms of sweeps", ORANGE, own),
                ("temperatures of curves", BLACK, of_curves),
            ];
            let dots = dots.into_iter().filter(|(.., points)| !points.is_empty());
            marks.extend(dots.map(|(label, colour, points)| Mark::dots(label, colour, points)));
            marks.push(Mark::outside("not covered by the data", shift.range));
            Panel::new(
                "Shift factors",
                Axis::linear("Temperature", "°C"),
                Axis::linear("log₁₀ a(T)", ""),
                marks,
            )
        };
        Figure::new("shift", 1, self.shift.into_iter().map(panel).collect())
    }
}

fn row(fit: &SweepFit) -> Vec<String> {
    let errors = (0..fit.kind.moduli()).map(|k| {
        let pairs = logarithms(fit, k);
        let squares: f64 = pairs.iter().map(|[measured, law]| (law - measured).powi(2)).sum();
        significant((squares / pairs.len() as f64).sqrt(), 2)
    });
    let level = fit.level.map_or("not fitted".into(), |factor| significant(factor, 3));
    [fit.name.clone(), fit.isotherms.len().to_string()]
        .into_iter()
        .chain(errors)
        .chain([level])
        .collect()
}
