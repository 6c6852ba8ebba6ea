//! The figures of a law against one full-field test, in training or in validation.

use super::figure::{Axis, Figure, LIGHT_GREY, Mark, Panel, Ramp, Stroke, distinct, pairs};
use super::panels::{COMPONENTS, Colours, Plane, baseline_line, columns_for, component, parity};
use crate::calibrate::findings::{ExperimentFit, ForceFit, StressMap};
use crate::calibrate::test_fits::TestFit;
use crate::material::Kinematics;
use crate::math::statistics::r_squared;
use crate::math::von_mises;
use crate::text::significant;
use crate::units::ModelUnits;

pub(super) struct TestFigures<'a> {
    pub fit: &'a ExperimentFit,
    pub units: &'a ModelUnits,
    /// Of the file names: `-2` for the second of several tests.
    suffix: String,
}

impl<'a> TestFigures<'a> {
    pub fn of_all(
        fits: impl Iterator<Item = &'a TestFit>,
        units: &'a ModelUnits,
    ) -> impl Iterator<Item = Self> {
        let fits: Vec<_> = fits.filter_map(TestFit::as_field).collect();
        let is_alone = fits.len() == 1;
        fits.into_iter().zip(1..).map(move |(fit, number)| Self {
            fit,
            units,
            suffix: if is_alone { String::new() } else { format!("-{number}") },
        })
    }

    pub fn all(&self) -> Vec<Figure> {
        [self.force(), self.gap()]
            .into_iter()
            .chain(self.stress())
            .chain(self.plastic_strain())
            .collect()
    }

    fn figure(&self, stem: &str, columns: usize, panels: Vec<Panel>) -> Figure {
        Figure::new(format!("{stem}{}", self.suffix), columns, panels)
    }

    fn plane(&self) -> Plane<'a> {
        let ExperimentFit { nodes, elements, length_unit, .. } = self.fit;
        Plane { nodes, elements, length_unit }
    }

    pub fn force(&self) -> Figure {
        let ExperimentFit { times, forces, force_unit, .. } = self.fit;
        let axis = |quantity| Axis::linear(quantity, force_unit);
        let time = || Axis::linear("Time", &self.units.time);
        let history = |(index, fit): (usize, &ForceFit)| {
            let course = |values| pairs(times, values);
            let mut marks = vec![Mark::dots("measured", LIGHT_GREY, course(&fit.measured))];
            let label = format!("predicted, {}", fit.boundary);
            marks.push(Mark::line(&label, distinct(index), Stroke::Thin, course(&fit.predicted)));
            if let Some(baseline) = &fit.baseline {
                marks.insert(1, baseline_line(self.fit.kinematics, course(baseline)));
            }
            Panel::new(&fit.boundary, time(), axis("Force"), marks)
        };
        let mut panels: Vec<_> = forces.iter().enumerate().map(history).collect();
        let groups = forces.iter().map(|fit| ("", pairs(&fit.measured, &fit.predicted))).collect();
        let axes = [axis("Measured force"), axis("Predicted force")];
        panels.push(parity(axes, r_squared(&self.fit.force_pairs()), groups));
        // A good fit hides its error in the other panels.
        let errors = forces.iter().enumerate().map(|(index, fit)| {
            let error: Vec<_> =
                fit.predicted.iter().zip(&fit.measured).map(|(a, b)| a - b).collect();
            Mark::line("", distinct(index), Stroke::Thin, pairs(times, &error))
        });
        panels.push(Panel::new(
            "Predicted − measured",
            time(),
            axis("Force error"),
            errors.collect(),
        ));
        self.figure("force", columns_for(&panels), panels)
    }

    pub fn gap(&self) -> Figure {
        let ExperimentFit { name, elements, gap, .. } = self.fit;
        let mean_percent = |corners: &Vec<usize>| {
            let known: Vec<_> = corners.iter().filter_map(|&node| *gap.get(node)?).collect();
            100.0 * known.iter().sum::<f64>() / known.len() as f64
        };
        let values: Vec<_> = elements.iter().map(mean_percent).collect();
        let top = Colours::without_outliers(&values).range[1];
        let colours =
            Colours { ramp: Ramp::Sequential, range: [0.0, if top > 0.0 { top } else { 1.0 }] };
        let axis = Axis::linear("Equilibrium gap", "%");
        self.figure("gap", 1, vec![self.plane().map(name, axis, values, colours)])
    }

    /// `None` for a law that does not yield.
    pub fn plastic_strain(&self) -> Option<Figure> {
        let values = Vec::from_iter(self.fit.plastic_strain.iter().map(|strain| 100.0 * strain));
        let top = Colours::without_outliers(&values).range[1];
        let colours =
            Colours { ramp: Ramp::Sequential, range: [0.0, if top > 0.0 { top } else { 1.0 }] };
        let axis = Axis::linear("Equivalent plastic strain", "%");
        (!values.is_empty()).then(|| {
            self.figure(
                "plastic-strain",
                1,
                vec![self.plane().map("At the end of the test", axis, values, colours)],
            )
        })
    }

    /// `None` for a stored run without stresses.
    pub fn stress(&self) -> Option<Figure> {
        let StressMap { time, values } = self.fit.stress.as_ref()?;
        let letter = if self.fit.kinematics == Kinematics::Finite { "τ" } else { "σ" };
        let components = COMPONENTS
            .iter()
            .enumerate()
            .map(|(k, suffix)| (format!("{letter}{suffix}"), component(values, k)));
        let equivalent = ("von Mises".to_owned(), values.iter().copied().map(von_mises).collect());
        let panels = components.chain([equivalent]).map(|(symbol, values)| {
            let title = format!("{symbol} at t = {} {}", significant(*time, 4), self.units.time);
            let colours = Colours::without_outliers(&values);
            self.plane().map(&title, Axis::linear(&symbol, &self.units.stress), values, colours)
        });
        Some(self.figure("stress", 2, panels.collect()))
    }
}
