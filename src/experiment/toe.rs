//! The toe after slack: motion at little force while the specimen straightens and settles.

use std::ops::Range;

use super::FieldTest;
use super::field_repair::MUCH;
use crate::math::dot;
use crate::math::statistics::{line, peak};
use crate::notice::{FieldNote, FieldWarning};

/// The shares of the peak force between which the first loading is taken for straight.
const STRAIGHT: [f64; 2] = [0.2, 0.55];
const LEAST_FRAMES: usize = 4;
/// As a share of the peak force. A smaller toe is left in.
const LEAST_TOE: f64 = 0.02;

impl FieldTest {
    /// Moves the start to where the straight part of the first loading meets zero force, as tensile
    /// standards do. Viscosity bends that curve the other way, and a material that stiffens goes on
    /// doing so, so neither passes for a toe. A rubber may stiffen and then run straight, so only
    /// moderate strains are looked at.
    ///
    /// If it `is_asked` for, any toe goes, however small or large and whatever follows it.
    pub(super) fn remove_toe(&mut self, is_asked: bool) {
        let mut loads = self.loads();
        loads.truncate(self.first_large_strain().map_or(loads.len(), |frame| frame + 1));
        let top = peak(&loads);
        let rising = 1 + loads.windows(2).take_while(|pair| pair[1] > pair[0]).count();
        let [first, end] =
            STRAIGHT.map(|share| loads[..rising].partition_point(|&load| load < share * top));
        if first == 0 || end - first < LEAST_FRAMES || rising - end < LEAST_FRAMES {
            self.notices.add_all(is_asked.then_some(FieldWarning::ToeNotFound));
            return;
        }
        let lines = |frames: Range<usize>| -> (Vec<f64>, Vec<f64>) {
            let rows = 0..self.displacements.rows();
            rows.map(|row| {
                line(&loads[frames.clone()], &self.displacements.row(row)[frames.clone()])
            })
            .unzip()
        };
        let ((offsets, compliances), (_, later)) = (lines(first..end), lines(end..rising));
        let share = |field: &[f64]| dot(field, &compliances) / dot(&compliances, &compliances);
        let (toe, start) = (share(&offsets), line(&loads[first..end], &self.times[first..end]).0);
        let is_clear = toe > LEAST_TOE * top && share(&later) > 0.98;
        if !(toe > 0.0 && (is_clear || is_asked) && start < self.times[first]) {
            self.notices.add_all(is_asked.then_some(FieldWarning::ToeNotFound));
            return;
        }
        let share = toe / (toe + top);
        if share > MUCH && !is_asked {
            return self.notices.add(FieldWarning::StartLeftAlone { repair: "toe", share });
        }
        // The rest of the offsets is mostly the noise of extrapolating, and would stay in every frame.
        let origin: Vec<_> = compliances.iter().map(|compliance| toe * compliance).collect();
        self.count_from(&origin, first - 1);
        self.known_forces().for_each(|force| force[first - 1] = 0.0);
        self.times[first - 1] = start;
        self.keep_frames(first - 1..self.times.len());
        let (force_unit, time_unit) = (self.units.force.clone(), self.units.time.clone());
        self.notices.add(FieldNote::ToeRemoved { force: toe, force_unit, start, time_unit });
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::experiment::LoadedBoundary;
    use crate::math::Matrix;
    use crate::mesh::{Element, Mesh};

    /// The force rises by one in each second.
    fn pulled(displacement: fn(f64) -> f64) -> FieldTest {
        let times: Vec<f64> = (0..=30).map(f64::from).collect();
        let force = Some(times.clone());
        FieldTest {
            name: String::new(),
            units: Default::default(),
            thickness: 1.0,
            state: Default::default(),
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
            rig: Default::default(),
            temperature: None,
            notices: Default::default(),
        }
    }

    #[test]
    fn a_toe_goes_but_creep_and_stiffening_stay() {
        let mut settling = pulled(|force| 0.5 * force + force.min(3.0));
        settling.remove_toe(false);
        assert_eq!(settling.times.len(), 26);
        for (time, displacement) in settling.times.iter().zip(settling.displacements.row(0)) {
            assert!((displacement - 0.5 * time).abs() < 1e-12);
        }
        for material in [|force| force + 0.02 * force * force, |force: f64| force.powf(0.7)] {
            let mut experiment = pulled(material);
            experiment.remove_toe(false);
            assert_eq!(experiment, pulled(material));
        }
    }

    /// One triangle that seems stretched by `seen`, while its material is by `stretch`.
    fn rubber(stretch: &[f64], seen: &[f64], law: fn(f64) -> f64) -> FieldTest {
        let mut experiment = pulled(|force| force);
        let nodes = vec![[0.0, 0.0], [1.0, 0.0], [0.0, 1.0]];
        experiment.mesh =
            Mesh { nodes, elements: vec![Element::Triangle3([0, 1, 2])], ..Mesh::default() };
        experiment.times = (0..seen.len()).map(|frame| frame as f64).collect();
        experiment.displacements = Matrix::from_fn(6, seen.len(), |row, frame| match row {
            2 => seen[frame] - 1.0,
            5 => stretch[frame].powf(-0.5) - 1.0,
            _ => 0.0,
        });
        experiment.boundaries[0].force =
            Some(stretch.iter().map(|&stretch| law(stretch)).collect());
        experiment
    }

    /// One softens, one softens and then stiffens, and one stiffens and then runs straight.
    const RUBBERS: [fn(f64) -> f64; 3] = [
        |l| (l - l.powi(-2)) * (0.02 + 1.0 / l),
        |l| (l - l.powi(-2)) / (1.0 - (l * l + 2.0 / l - 3.0) / 8.0),
        |l| (l - 1.0) - 0.4 * (2.0 * (l - 1.0)).tanh(),
    ];

    /// To a stretch of 3, after some frames at rest.
    fn ramp(rest: usize) -> Vec<f64> {
        (0..=rest + 400).map(|frame| 1.0 + frame.saturating_sub(rest) as f64 / 200.0).collect()
    }

    #[test]
    fn the_start_of_a_rubber_curve_is_neither_slack_nor_toe_nor_the_reference() {
        for law in RUBBERS {
            let whole = rubber(&ramp(0), &ramp(0), law);
            let mut experiment = whole.clone();
            experiment.remove_slack_and_toe(&Default::default());
            assert!(experiment == whole && experiment.starts_at_reference());
            experiment.keep_frames(2..whole.times.len());
            assert!(!experiment.starts_at_reference());

            let mut slack = rubber(&ramp(8), &ramp(8), law);
            slack.remove_slack_and_toe(&Default::default());
            assert_eq!(slack.times[0], 8.0);
            assert!(slack.displacements == whole.displacements && slack.loads() == whole.loads());
        }
    }

    #[test]
    fn a_toe_ahead_of_a_rubber_curve_is_divided_out() {
        let stretch = ramp(16);
        let settling = |frame: usize| 1.0 + 0.0025 * (frame.clamp(8, 16) - 8) as f64;
        let seen: Vec<_> =
            (0..stretch.len()).map(|frame| stretch[frame] * settling(frame)).collect();
        for law in &RUBBERS[..2] {
            let mut experiment = rubber(&stretch, &seen, *law);
            experiment.remove_slack_and_toe(&Default::default());
            let length = experiment.mesh.nodes[1][0];
            let last = 1.0 + experiment.displacements.row(2).last().unwrap() / length;
            // Left in, the toe would make this 3.06.
            assert!((last - 3.0).abs() < 0.015, "{last}");
        }
    }
}
