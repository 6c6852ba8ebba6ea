//! Groups of points whose histories of deformation are alike but for a change of axes.

use crate::material::Kinematics;
use crate::math::{Matrix, Sparse, dot};

/// Linear maps from all points to the groups, through each point's principal axes.
pub(super) struct Clusters {
    /// Gives each group's mean deformation.
    pub mean: Sparse,
    /// Gives each group's sum of the weights on stresses.
    pub sum: Sparse,
}

/// `keys` holds the deformation in the key frames, the greatest first. There are at most `count` groups.
pub(super) fn cluster(
    kinematics: Kinematics,
    keys: &Matrix,
    areas: &[f64],
    count: usize,
) -> Clusters {
    let (components, size) = (kinematics.components(), kinematics.components().len());
    let (mut turns, mut features) = (Vec::new(), Vec::new());
    for point in 0..areas.len() {
        let history: Vec<_> =
            (0..keys.columns()).map(|frame| kinematics.at(keys, point, frame)).collect();
        let turn = principal_turn(&history);
        let turned = history.iter().flat_map(|at| turn[..size].iter().map(|row| dot(row, at)));
        features.extend(turned);
        turns.push(turn);
    }
    let features = Matrix::from_values(size * keys.columns(), features);
    let mut groups = vec![Group::new((0..areas.len()).collect(), &features, areas)];
    while groups.len() < count {
        let spreads = groups.iter().map(|group| group.spread).enumerate();
        let widest = spreads.filter(|&(_, spread)| spread > 0.0).max_by(|a, b| a.1.total_cmp(&b.1));
        let Some((index, _)) = widest else { break };
        let halves = groups.swap_remove(index).halves(&features);
        groups.extend(halves.map(|members| Group::new(members, &features, areas)));
    }

    let group_areas: Vec<f64> =
        groups.iter().map(|group| group.members.iter().map(|&point| areas[point]).sum()).collect();
    // Each entry is that of a point's turn, times the `factor` of the group, the point and the two components.
    let map = |factor: &dyn Fn([usize; 4]) -> f64| {
        Sparse::from_rows(size * groups.len(), keys.rows(), |row, entries| {
            let (group, i) = (row / size, row % size);
            for &point in &groups[group].members {
                let entry =
                    |j| (size * point + j, turns[point][i][j] * factor([group, point, i, j]));
                entries.extend((0..size).map(entry));
            }
        })
    };
    Clusters {
        mean: map(&|[group, point, ..]| areas[point] / group_areas[group]),
        // The weights hold the factor by which each component counts in the work.
        sum: map(&|[.., i, j]| components[i].work / components[j].work),
    }
}

/// The change of components into the axes that leave the least shear over all frames. Where the
/// point turns clockwise they are mirrored too, which an isotropic law cannot notice.
fn principal_turn(history: &[[f64; 4]]) -> [[f64; 4]; 4] {
    let deviator = |&[e11, e22, e12, _]: &[f64; 4]| ((e11 - e22) / 2.0, e12);
    let (mut along, mut across) = (0.0, 0.0);
    for (a, b) in history.iter().map(deviator) {
        (along, across) = (along + a * a - b * b, across + 2.0 * a * b);
    }
    let (sin, cos) = (f64::atan2(across, along) / 2.0).sin_cos();
    let (a, b) = deviator(&history[0]);
    let (sin, cos) = if a * cos + b * sin < 0.0 { (-sin, -cos) } else { (sin, cos) };
    let (same, other) = ((1.0 + cos) / 2.0, (1.0 - cos) / 2.0);
    let mirror = if history[0][3] < 0.0 { -1.0 } else { 1.0 };
    let shear = [-sin / 2.0, sin / 2.0, cos, 0.0].map(|entry| mirror * entry);
    [[same, other, sin, 0.0], [other, same, -sin, 0.0], shear, [0.0, 0.0, 0.0, mirror]]
}

struct Group {
    members: Vec<usize>,
    /// The feature that varies most, and its mean.
    cut: (usize, f64),
    /// How much a cut is needed; zero where none is possible.
    spread: f64,
}

impl Group {
    fn new(members: Vec<usize>, features: &Matrix, areas: &[f64]) -> Self {
        let (mut means, mut spreads) =
            (vec![0.0; features.columns()], vec![0.0; features.columns()]);
        let area: f64 = members.iter().map(|&point| areas[point]).sum();
        for &point in &members {
            means.iter_mut().zip(features.row(point)).for_each(|(sum, x)| *sum += areas[point] * x);
        }
        means.iter_mut().for_each(|sum| *sum /= area);
        for &point in &members {
            for ((sum, mean), x) in spreads.iter_mut().zip(&means).zip(features.row(point)) {
                *sum += areas[point] * (x - mean).powi(2);
            }
        }
        let (axis, spread) =
            spreads.into_iter().enumerate().max_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or_default();
        let below = members.iter().filter(|&&point| features[(point, axis)] < means[axis]).count();
        // Weighted by the strain, since nonlinearity shows where that is high.
        let spread =
            if below % members.len() == 0 { 0.0 } else { spread * dot(&means, &means).sqrt() };
        Self { members, cut: (axis, means[axis]), spread }
    }

    fn halves(self, features: &Matrix) -> [Vec<usize>; 2] {
        let (axis, mean) = self.cut;
        self.members.into_iter().partition(|&point| features[(point, axis)] < mean).into()
    }
}
