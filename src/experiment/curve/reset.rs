//! Channels that the machine set to zero during the test, as many do after a preload.

use super::{Control, Rows};
use crate::math::statistics::{extent, peak};

/// The usual step of a signal is the largest over this many intervals on either side.
const AROUND: usize = 3;
/// A jump is at least this many usual steps.
const STEPS: f64 = 5.0;

/// What jumps to zero. Both at once may also be a quick unloading that the log leaves out.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Channels {
    Strain,
    Force,
    Both,
}

/// The first row after a jump to zero.
#[derive(Clone, Copy)]
pub(super) struct Reset {
    pub row: usize,
    pub channels: Channels,
}

impl Channels {
    pub fn name(self) -> &'static str {
        match self {
            Self::Strain => "strain",
            Self::Force => "force",
            Self::Both => "strain with the force",
        }
    }
}

struct Signal<'a> {
    values: &'a [f64],
    noise: f64,
    least_jump: f64,
}

impl<'a> Signal<'a> {
    fn new(rows: &Rows, values: &'a [f64]) -> Self {
        let noise = rows.noise(values);
        let least_jump = (10.0 * noise).max(5e-3 * extent(values.iter().copied()));
        Self { values, noise, least_jump }
    }

    fn step(&self, row: usize) -> f64 {
        (self.values[row] - self.values[row - 1]).abs()
    }

    fn usual_step(&self, row: usize) -> f64 {
        let around = row.saturating_sub(AROUND).max(1)..=row + AROUND;
        around.filter(|&at| at != row).map(|at| self.step(at)).fold(0.0, f64::max)
    }

    fn jumps_to_zero(&self, row: usize) -> bool {
        self.step(row) > self.least_jump
            && self.step(row) > STEPS * self.usual_step(row)
            && self.values[row].abs() <= 1.5 * self.usual_step(row) + 3.0 * self.noise
    }

    fn goes_on(&self, row: usize) -> bool {
        let usual = self.usual_step(row);
        self.step(row) <= usual + usual.min(0.25 * self.values[row - 1].abs()) + 6.0 * self.noise
    }
}

pub(super) fn find(rows: &Rows, control: Control) -> Vec<Reset> {
    let [strain, stress] = [&rows.strains, &rows.stresses].map(|values| Signal::new(rows, values));
    let stresses = &rows.stresses;
    // A slack specimen lets the crosshead return in no time, with no trace in the force.
    let is_slack = |row: usize| {
        let most = peak(&stresses[..row]);
        stresses[row].abs() < 0.05 * most && most > 0.05 * peak(stresses)
    };
    // A force that does not go on to rise far beyond a preload was lost in a break or a slip. One that is
    // prescribed was taken off, for the specimen to recover.
    let was_preload = |row: usize| {
        control == Control::Strain && peak(&stresses[row..]) > 3.0 * stresses[row - 1].abs()
    };
    let at = |row: usize| {
        let channels = match (strain.jumps_to_zero(row), stress.jumps_to_zero(row)) {
            (true, true) if was_preload(row) => Channels::Both,
            (true, false) if stress.goes_on(row) && !is_slack(row) => Channels::Strain,
            (false, true) if strain.goes_on(row) && was_preload(row) => Channels::Force,
            _ => return None,
        };
        Some(Reset { row, channels })
    };
    (2..rows.len().saturating_sub(AROUND)).filter_map(at).collect()
}

/// Adds back what the channels read when they were set to zero. `resets` are in the order of their rows.
pub(super) fn undo(rows: &mut Rows, resets: &[Reset]) {
    // From the last one back, each finds the reading before it as it was logged.
    for &Reset { row, channels } in resets.iter().rev() {
        let go_on = |column: &mut [f64]| {
            let reading = column[row - 1];
            column[row..].iter_mut().for_each(|value| *value += reading);
        };
        if channels != Channels::Strain {
            go_on(&mut rows.stresses);
        }
        if channels != Channels::Force {
            go_on(&mut rows.strains);
            let lateral = rows.lateral.get(row - 1..=row);
            if lateral.is_some_and(|two| two[1].abs() < 0.25 * two[0].abs()) {
                go_on(&mut rows.lateral);
            }
        }
    }
}
