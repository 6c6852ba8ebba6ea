//! The toe after slack: motion at little force while the specimen straightens and settles.

use std::ops::Range;

use super::Experiment;
use crate::math::dot;
use crate::math::statistics::peak;
use crate::notice::Note;

/// The shares of the peak force between which the first loading is taken for straight.
const STRAIGHT: [f64; 2] = [0.2, 0.55];
const LEAST_FRAMES: usize = 4;
/// As a share of the peak force. A smaller toe is left in.
const LEAST_TOE: f64 = 0.02;

impl Experiment {
    /// Moves the start to where the straight part of the first loading meets zero force, as tensile
    /// standards do. Viscosity bends that curve the other way, and a material that stiffens goes on
    /// doing so, so neither passes for a toe.
    pub(super) fn remove_toe(&mut self) {
        let loads = self.loads();
        let top = peak(&loads);
        let rising = 1 + loads.windows(2).take_while(|pair| pair[1] > pair[0]).count();
        let [first, end] =
            STRAIGHT.map(|share| loads[..rising].partition_point(|&load| load < share * top));
        if end - first < LEAST_FRAMES || rising - end < LEAST_FRAMES {
            return;
        }
        let lines = |frames: Range<usize>| -> (Vec<f64>, Vec<f64>) {
            let rows = 0..self.displacements.rows();
            rows.map(|row| line(&loads, self.displacements.row(row), frames.clone())).unzip()
        };
        let ((offsets, compliances), (_, later)) = (lines(first..end), lines(end..rising));
        let share = |field: &[f64]| dot(field, &compliances) / dot(&compliances, &compliances);
        let (toe, start) = (share(&offsets), line(&loads, &self.times, first..end).0);
        if !(toe > LEAST_TOE * top && share(&later) > 0.98 && start < self.times[first]) {
            return;
        }
        // The rest of the offsets is mostly the noise of extrapolating, and would stay in every frame.
        for (row, compliance) in compliances.into_iter().enumerate() {
            let values = self.displacements.row_mut(row);
            values.iter_mut().for_each(|u| *u -= toe * compliance);
            values[first - 1] = 0.0;
        }
        self.known_forces().for_each(|force| force[first - 1] = 0.0);
        self.times[first - 1] = start;
        self.keep_frames(first - 1..loads.len());
        let (force_unit, time_unit) = (self.units.force.clone(), self.units.time.clone());
        self.notices.add(Note::ToeRemoved { force: toe, force_unit, start, time_unit });
    }
}

/// The intercept and the slope of `y` over `x`, by least squares.
fn line(x: &[f64], y: &[f64], range: Range<usize>) -> (f64, f64) {
    let (x, y) = (&x[range.clone()], &y[range]);
    let [mean_x, mean_y] = [x, y].map(|values| values.iter().sum::<f64>() / values.len() as f64);
    let centred: Vec<f64> = x.iter().map(|x| x - mean_x).collect();
    let slope = dot(&centred, y) / dot(&centred, &centred);
    (mean_y - slope * mean_x, slope)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::experiment::LoadedBoundary;
    use crate::math::Matrix;

    /// The force rises by one in each second.
    fn pulled(displacement: fn(f64) -> f64) -> Experiment {
        let times: Vec<f64> = (0..=30).map(f64::from).collect();
        let force = Some(times.clone());
        Experiment {
            name: String::new(),
            units: Default::default(),
            thickness: 1.0,
            mesh: Default::default(),
            displacements: Matrix::from_fn(1, times.len(), |_, frame| displacement(times[frame])),
            times,
            boundaries: vec![LoadedBoundary {
                name: String::new(),
                nodes: Vec::new(),
                normal: [1.0, 0.0],
                force,
            }],
            substeps: None,
            unseen_strip: None,
            synchronised: true,
            notices: Default::default(),
        }
    }

    #[test]
    fn a_toe_goes_but_creep_and_stiffening_stay() {
        let mut settling = pulled(|force| 0.5 * force + force.min(3.0));
        settling.remove_toe();
        assert_eq!(settling.times.len(), 26);
        for (time, displacement) in settling.times.iter().zip(settling.displacements.row(0)) {
            assert!((displacement - 0.5 * time).abs() < 1e-12);
        }
        for material in [|force| force + 0.02 * force * force, |force: f64| force.powf(0.7)] {
            let mut experiment = pulled(material);
            experiment.remove_toe();
            assert_eq!(experiment, pulled(material));
        }
    }
}
