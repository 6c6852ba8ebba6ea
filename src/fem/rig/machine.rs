//! The testing machine: its grips, its load cells and its clock.

use super::Rig;
use crate::experiment::{FieldTest, Side};
use crate::fem::GripLoad;
use crate::fem::drawing::position_of_largest;
use crate::fem::noise::Draws;
use crate::math::dot;
use crate::{Error, Result};

pub(crate) struct MachineLog {
    /// Of every solver step, on the machine's clock.
    pub times: Vec<f64>,
    /// Each load cell's name, and its force at those times.
    pub cells: Vec<(String, Vec<f64>)>,
    pub grips: Vec<GrippedSide>,
    /// Whether the user knows that the clocks agree.
    pub is_synchronised: bool,
}

pub(crate) struct GrippedSide {
    pub name: String,
    pub side: Side,
    /// Its place in `cells`; `None` if it feels no force along its normal.
    pub cell: Option<usize>,
}

impl MachineLog {
    /// `forces[step][grip]` are the true forces at `times`.
    pub(super) fn new(
        rig: &Rig,
        ideal: &FieldTest,
        sides: &[Side],
        times: &[f64],
        forces: &[Vec<f64>],
        draws: Draws,
    ) -> Self {
        // Two opposite grips carry the same force, which a single load cell reads.
        let one_cell = matches!(sides, [a, b] if dot(&a.normal(), &b.normal()) < 0.0);
        let (mut cells, mut grips) = (Vec::new(), Vec::new());
        for (grip, (boundary, &side)) in ideal.boundaries.iter().zip(sides).enumerate() {
            let is_measured = boundary.force.is_some();
            if is_measured && (cells.is_empty() || !one_cell) {
                let reading = |(row, step): (&Vec<f64>, u64)| {
                    row[grip] + rig.force_noise * draws.at(grip as u64).at(step).normal_pair()[0]
                };
                let name = if one_cell { "force" } else { &boundary.name };
                cells.push((name.to_owned(), forces.iter().zip(0..).map(reading).collect()));
            }
            let cell = is_measured.then(|| cells.len() - 1);
            grips.push(GrippedSide { name: boundary.name.clone(), side, cell });
        }
        let times = times.iter().map(|time| time + rig.delay.unwrap_or(0.0)).collect();
        Self { times, cells, grips, is_synchronised: rig.delay.is_none() }
    }
}

/// Points without a mesh have no numbered edges, so each grip must name its side.
pub(super) fn sides(grips: &[GripLoad]) -> Result<Vec<Side>> {
    let side = |(grip, number): (&GripLoad, usize)| {
        grip.side.ok_or_else(|| {
            Error::input("a `[rig]` holds the specimen by its sides")
                .at(format!("grip {number} ({})", grip.name()))
                .remedy("give `side` instead of `edge`")
        })
    };
    grips.iter().zip(1..).map(side).collect()
}

/// The one axis along which grips are loaded, if there is such.
pub(super) fn load_axis(grips: &[GripLoad]) -> Option<usize> {
    let sides = grips.iter().filter(|grip| grip.is_loaded()).filter_map(|grip| grip.side);
    let mut axes = sides.map(|side| usize::from(side.normal()[0] == 0.0));
    axes.next().filter(|&first| axes.all(|axis| axis == first))
}

/// The force of the most loaded grip in each step, as a share of its peak.
pub(super) fn load_shares(forces: &[Vec<f64>]) -> impl Iterator<Item = f64> {
    let largest = position_of_largest(forces.iter().flatten().map(|force| force.abs()));
    let (step, grip) = (largest / forces[0].len(), largest % forces[0].len());
    forces.iter().map(move |row| row[grip] / forces[step][grip])
}
