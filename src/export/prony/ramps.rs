//! Ramps and holds in plane stress over the calibrated range, on which a card is compared with its law.

use crate::export::range_to_test;
use crate::material::drivers::{Driver, Load, Sample};
use crate::material::{Branch, Kinematics, Law, Model};
use crate::math::plane_norm;
use crate::math::statistics::relative_error;
use crate::{Error, Result};

/// Of a ramp, and again of a hold.
const STEPS: u32 = 20;
/// The shares of a path's strain that are reached.
const AMPLITUDES: [f64; 2] = [0.1, 1.0];

pub(super) struct Ramps {
    pub paths: Vec<Path>,
    /// How long the ramps take, and when the holds end.
    pub durations: [f64; 3],
    pub end: f64,
    /// Where the strains and times come from.
    pub basis: &'static str,
}

pub(super) struct Path {
    pub name: &'static str,
    pub strain: [f64; 3],
    /// For each of `AMPLITUDES`, a history for each duration.
    pub histories: [Vec<History>; 2],
}

/// The steps of a ramp and its hold, with the law's response.
pub(super) struct History {
    /// The length of each, and the strains 11, 22 and 12 at its end: at finite strain, logarithmic ones.
    pub steps: Vec<(f64, [f64; 3])>,
    pub samples: Vec<Sample>,
}

impl Ramps {
    pub fn new(model: &Model) -> Result<Self> {
        let (size, area, [fastest, end], basis) = match range_to_test(model) {
            Some(range) => {
                let fastest = (range.max_strain / range.max_strain_rate).max(range.time[0]);
                let times = [fastest.min(range.time[1] / 2.0), range.time[1]];
                (range.max_strain, range.area_strain, times, "over the calibrated range")
            }
            None => {
                let scales = || {
                    model.branches.iter().map(|branch| match branch {
                        Branch::Linear(own) => own.shear_time,
                        Branch::Networks(own) => own.time_scale,
                    })
                };
                let times = [f64::min, f64::max].map(|pick| scales().reduce(pick).unwrap_or(1.0));
                let basis = "within the model's strain scale (it records no calibrated range)";
                (
                    model.strain_scale,
                    [f64::MIN, f64::MAX],
                    [times[0] / 10.0, times[1] * 10.0],
                    basis,
                )
            }
        };
        let durations = [fastest, (fastest * end / 2.0).sqrt(), end / 2.0];
        let (law, mut paths) = (Law::from(model), Vec::new());
        for (name, direction @ [a, b, _]) in directions(model) {
            let full = size / plane_norm(direction);
            let limit = if a + b == 0.0 { full } else { area[usize::from(a + b > 0.0)] / (a + b) };
            // The data holds next to nothing in this direction.
            if limit < 0.01 * full {
                continue;
            }
            let strain = direction.map(|share| share * full.min(limit));
            let histories = |share: f64| -> Result<Vec<History>> {
                let history = |ramp| {
                    let steps = ramp_and_hold(strain.map(|e| share * e), ramp, end);
                    Ok::<_, Error>(History { samples: respond(&law, &steps)?, steps })
                };
                durations.into_iter().map(history).collect()
            };
            let histories = [histories(AMPLITUDES[0])?, histories(AMPLITUDES[1])?];
            paths.push(Path { name, strain, histories });
        }
        Ok(Self { paths, durations, end, basis })
    }

    pub fn histories(&self) -> impl Iterator<Item = &History> {
        self.paths.iter().flat_map(|path| path.histories.iter().flatten())
    }
}

impl History {
    /// The root mean square of the difference from the law's stresses, as a share of theirs.
    pub fn error(&self, stresses: &[[f64; 6]]) -> f64 {
        let own = self.samples.iter().flat_map(|sample| sample.stress);
        relative_error(&own.zip(stresses.concat()).map(|(a, b)| [a, b]).collect::<Vec<_>>())
    }
}

/// Of the in-plane strain `(11, 22, 12)`. At finite strain, all keep their principal axes.
fn directions(model: &Model) -> [(&'static str, [f64; 3]); 7] {
    let (lateral, shear) = match model.is_finite_strain() {
        true => (model.small_strain().instantaneous().poisson(), [1.0, -1.0, 0.0]),
        false => (0.35, [0.0, 0.0, 1.0]),
    };
    [
        ("tension", [1.0, -lateral, 0.0]),
        ("planar tension", [1.0, 0.0, 0.0]),
        ("equibiaxial tension", [1.0, 1.0, 0.0]),
        ("shear", shear),
        ("compression", [-1.0, lateral, 0.0]),
        ("planar compression", [-1.0, 0.0, 0.0]),
        ("equibiaxial compression", [-1.0, -1.0, 0.0]),
    ]
}

/// The steps of the hold grow geometrically, to see every relaxation time.
fn ramp_and_hold(strain: [f64; 3], ramp: f64, end: f64) -> Vec<(f64, [f64; 3])> {
    let share = |step: u32| f64::from(step) / f64::from(STEPS);
    let time =
        |share: f64| ramp * if share <= 1.0 { share } else { (end / ramp).powf(share - 1.0) };
    let step =
        |n: u32| (time(share(n)) - time(share(n - 1)), strain.map(|e| e * share(n).min(1.0)));
    (1..=2 * STEPS).map(step).collect()
}

pub(super) fn respond(law: &Law, steps: &[(f64, [f64; 3])]) -> Result<Vec<Sample>> {
    let (mut point, mut driver) = (law.point(), Driver::default());
    let is_finite = law.kinematics == Kinematics::Finite;
    let advance = |&(dt, strain): &(f64, [f64; 3])| {
        let strain = if is_finite { strain.map(f64::exp_m1) } else { strain };
        driver.advance(&mut point, Load::PlaneStress(strain), dt)
    };
    steps.iter().map(advance).collect()
}
