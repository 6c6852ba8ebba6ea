//! What `simulate` prints.

use std::path::PathBuf;

use serde::Serialize;

use crate::experiment::Units;
use crate::fem::ReplayDifferences;
use crate::fem::record::{Difference, Differences};
use crate::text::{format_r_squared, percent, significant};

#[derive(Serialize)]
pub(in crate::cli) struct Summary {
    pub folder: PathBuf,
    pub elements: usize,
    pub steps: usize,
    pub iterations_per_step: f64,
    pub cut_steps: usize,
    pub factorisations: usize,
    /// Of the step with the most iterations.
    pub residuals: Vec<f64>,
    pub largest_strain: f64,
    /// From the reference material.
    pub differences: Option<Differences>,
    /// From the experiment.
    pub measured: Option<ReplayDifferences>,
    pub peak_memory_bytes: Option<u64>,
}

impl Summary {
    pub fn describe(&self, units: &Units) -> String {
        let line = |what: &str, difference: &Difference, unit: &str| {
            let relative = percent(difference.relative, 3);
            let largest = significant(difference.largest, 3);
            format!("  {what:<15}{relative:>14}   at most {largest} {unit}").trim_end().to_owned()
                + "\n"
        };
        let mut text = format!(
            "Solved {} elements in {} steps: {:.2} Newton iterations a step, {} steps cut, \
             strain up to {}.\n",
            self.elements,
            self.steps,
            self.iterations_per_step,
            self.cut_steps,
            percent(self.largest_strain, 3),
        );
        if let Some(differences) = &self.differences {
            let r_squared = format_r_squared(differences.r_squared);
            text += &format!("Difference from the reference material (stress R² = {r_squared}):\n");
            text += &line("stress", &differences.stress, &units.model_units().stress);
            text.extend(differences.viscous_strain.map(|d| line("viscous strain", &d, "")));
            text += &line("displacement", &differences.displacement, &units.length);
            text += &line("force", &differences.force, &units.force);
        }
        if let Some(misfit) = &self.measured {
            text += "Difference from the measurement:\n";
            text += &line("displacement", &misfit.displacement, &units.length);
            text += &line("force", &misfit.force, &units.force);
        }
        text + &format!("The results are in {}\n", self.folder.display())
    }
}
