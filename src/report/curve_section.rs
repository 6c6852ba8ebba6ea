//! What both reports say of a law against curves.

use super::figure::{
    Axis, BLUE, Figure, GREY, Mark, ORANGE, Panel, Point, Spacing, Stroke, finite_range, pairs,
};
use super::html::Html;
use super::panels::baseline_line;
use super::wording::{notes_of, temperature_text};
use crate::Result;
use crate::calibrate::test_fits::{Comparison, CurveFit, TestFit};
use crate::experiment::Control;
use crate::material::{CurveMode, Kinematics};
use crate::math::statistics::{r_squared, relative_error};
use crate::text::{format_r_squared, percent};
use crate::units::ModelUnits;

pub(super) struct CurveSection<'a> {
    fits: Vec<&'a CurveFit>,
    units: &'a ModelUnits,
    /// Names the baseline.
    kinematics: Kinematics,
}

pub(super) fn strain_axis(mode: CurveMode) -> Axis {
    let name = match mode {
        CurveMode::SimpleShear => "Shear γ",
        CurveMode::Volumetric => "Change of volume",
        _ => "Engineering strain",
    };
    Axis::linear(name, "")
}

pub(super) fn stress_axis(is_true: bool, units: &ModelUnits) -> Axis {
    Axis::linear(if is_true { "True stress" } else { "Nominal stress" }, &units.stress)
}

/// The time since the start, on a logarithmic axis if most rows would crowd its beginning.
pub(super) fn time_axis(times: &[f64], units: &ModelUnits) -> (Axis, Vec<f64>) {
    let elapsed: Vec<f64> = times.iter().map(|time| time - times[0]).collect();
    let is_crowded = elapsed[elapsed.len() / 2] < 0.05 * elapsed[elapsed.len() - 1];
    let spacing = if is_crowded { Spacing::Logarithmic } else { Spacing::Linear };
    (Axis::new("Time", &units.time, spacing), elapsed)
}

/// Whether the prescribed signal stands for much of the time, which a stress-strain plot would hide.
/// A quasi-static test has no time.
fn has_holds(fit: &CurveFit) -> bool {
    let prescribed = if fit.control == Control::Strain { &fit.strain } else { &fit.stress };
    let ([low, high], times) = (finite_range(&prescribed.measured), &fit.times);
    let duration = times[times.len() - 1] - times[0];
    if duration == 0.0 {
        return false;
    }
    let steps = times.windows(2).zip(prescribed.measured.windows(2));
    let still =
        steps.filter(|(t, y)| (y[1] - y[0]).abs() * duration <= 0.2 * (high - low) * (t[1] - t[0]));
    fit.control == Control::Stress || still.map(|(t, _)| t[1] - t[0]).sum::<f64>() > 0.3 * duration
}

impl<'a> CurveSection<'a> {
    pub fn new(
        fits: impl Iterator<Item = &'a TestFit>,
        units: &'a ModelUnits,
        kinematics: Kinematics,
    ) -> Self {
        Self { fits: fits.filter_map(TestFit::as_curve).collect(), units, kinematics }
    }

    pub fn add(&self, page: &mut Html) -> Result<()> {
        if self.fits.is_empty() {
            return Ok(());
        }
        page.element("h2", "Curves");
        let mut header = vec!["Curve", "Mode", "Temperature", "Compared", "R²", "Error"];
        header.extend(self.fits[0].stress.baseline.as_ref().map(|_| "Baseline error"));
        page.table(&header, &self.fits.iter().map(|fit| row(fit)).collect::<Vec<_>>());
        page.figure(
            &self.figure(),
            "Each curve with the law's answer to its programme. Errors in the table are relative L2 \
             errors over the rows that count.",
        )?;
        let notes = self.fits.iter().flat_map(|fit| notes_of(&fit.name, &fit.notices));
        page.list(&notes.collect::<Vec<_>>());
        Ok(())
    }

    /// Without a panel if there is no curve.
    pub fn figure(&self) -> Figure {
        let mut panels = Vec::new();
        for fit in &self.fits {
            let (time, elapsed) = time_axis(&fit.times, self.units);
            let (strain, stress) =
                (strain_axis(fit.mode), stress_axis(fit.is_true_stress, self.units));
            let (x, along) = match has_holds(fit) {
                true => (time, &elapsed),
                false => (strain.clone(), &fit.strain.measured),
            };
            // Along the strain, only the stress can be shown, whichever was prescribed.
            let (y, values) = match fit.control == Control::Stress && has_holds(fit) {
                true => (strain, &fit.strain),
                false => (stress, &fit.stress),
            };
            panels.push(self.panel(fit, values, along, [x.clone(), y]));
            let lateral =
                |values| self.panel(fit, values, along, [x, Axis::linear("Lateral strain", "")]);
            panels.extend(fit.lateral.as_ref().map(lateral));
        }
        Figure::new("curves", panels.len().clamp(1, 2), panels)
    }

    fn panel(
        &self,
        fit: &CurveFit,
        values: &Comparison,
        along: &[f64],
        [x, y]: [Axis; 2],
    ) -> Panel {
        let points = |of: &[f64], is_slack: bool| -> Vec<Point> {
            (0..of.len())
                .filter(|&row| fit.slack[row] == is_slack)
                .map(|row| [along[row], of[row]])
                .collect()
        };
        let mut marks = vec![Mark::dots("measured", GREY, points(&values.measured, false))];
        if fit.slack.contains(&true) {
            marks.push(Mark::dots("left out", ORANGE, points(&values.measured, true)));
        }
        let line = |of: &[f64]| pairs(along, of);
        if let Some(baseline) = &values.baseline {
            marks.push(baseline_line(self.kinematics, line(baseline)));
        }
        marks.push(Mark::line("law", BLUE, Stroke::Solid, line(&values.predicted)));
        let title =
            format!("{}: R² = {}", fit.name, format_r_squared(r_squared(&fit.pairs(values))));
        Panel::new(title, x, y, marks)
    }
}

fn row(fit: &CurveFit) -> Vec<String> {
    let (response, pairs) = (fit.response(), fit.pairs(fit.response()));
    let mut row = vec![
        fit.name.clone(),
        fit.mode.name().into(),
        temperature_text(fit.temperature),
        if fit.control == Control::Strain { "stress" } else { "strain" }.into(),
        format_r_squared(r_squared(&pairs)),
        percent(relative_error(&pairs), 3),
    ];
    row.extend(response.baseline.clone().map(|predicted| {
        percent(relative_error(&fit.pairs(&Comparison { predicted, ..response.clone() })), 3)
    }));
    row
}
