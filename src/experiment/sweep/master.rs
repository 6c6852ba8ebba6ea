//! Finding the temperature of a master curve that states none, from the isotherms that it was made of.

use super::{SweepPoint, SweepTest, modulus_at};
use crate::math::statistics::{mean, median};
use crate::notice::SweepNote;

/// A master curve repeats the isotherm at its reference to within this share, which allows for smoothing.
const ALIKE: f64 = 0.05;
/// Any other isotherm must lie this many times further off, or the match says nothing.
const CLEARLY: f64 = 3.0;
const LEAST_SHARED_POINTS: usize = 3;

/// Gives each sweep without a temperature that of the one isotherm of the others on which it lies.
pub(crate) fn place_master_curves(sweeps: &mut [SweepTest]) {
    for index in 0..sweeps.len() {
        let Some(temperature) = matching_temperature(&sweeps[index], sweeps) else { continue };
        let master = &mut sweeps[index];
        master
            .isotherms
            .iter_mut()
            .flatten()
            .for_each(|point| point.temperature = Some(temperature));
        master.notices.add(SweepNote::MasterCurvePlaced { temperature });
    }
}

fn matching_temperature(master: &SweepTest, sweeps: &[SweepTest]) -> Option<f64> {
    let own = master.isotherms.first().filter(|points| points[0].temperature.is_none())?;
    // Each isotherm's temperature, and the typical `|ln ratio|` of its moduli to the master curve's.
    let distance = |points: &Vec<SweepPoint>| {
        let temperatures: Option<Vec<f64>> = points.iter().map(|at| at.temperature).collect();
        let ratio =
            |at: &SweepPoint| Some((modulus_at(own, at.frequency)? / at.moduli[0]).ln().abs());
        let ratios: Vec<f64> = points.iter().filter_map(ratio).collect();
        (ratios.len() >= LEAST_SHARED_POINTS).then_some((mean(&temperatures?), median(ratios)))
    };
    let alike =
        sweeps.iter().filter(|other| (other.kind, other.mode) == (master.kind, master.mode));
    let mut distances: Vec<_> =
        alike.flat_map(|other| &other.isotherms).filter_map(distance).collect();
    distances.sort_by(|a, b| a.1.total_cmp(&b.1));
    let (temperature, least) = *distances.first()?;
    let (_, next) =
        distances.iter().find(|(other, _)| (other - temperature).abs() > 2.0 * super::ISOTHERM)?;
    (least < ALIKE && *next > ALIKE.max(CLEARLY * least)).then_some(temperature)
}
