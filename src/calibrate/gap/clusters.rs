//! Groups of points whose strain histories are alike but for a rotation.

use super::virtual_fields::tensor_at;
use crate::math::{Matrix, Sparse, dot};

/// Linear maps from all points to the groups, through each point's principal axes.
pub(super) struct Clusters {
    /// Gives each group's mean strain.
    pub mean: Sparse,
    /// Gives each group's sum of the weights on stresses.
    pub sum: Sparse,
}

/// `strain` holds the key frames, the greatest first. There are at most `count` groups.
pub(super) fn cluster(strain: &Matrix, areas: &[f64], count: usize) -> Clusters {
    let turns: Vec<_> = (0..areas.len()).map(|point| principal_turn(strain, point)).collect();
    let feature = |(point, turn): (usize, &[[f64; 3]; 3])| {
        let turned = |frame| turn.map(|row| dot(&row, &tensor_at(strain, point, frame)));
        (0..strain.columns()).flat_map(turned).collect()
    };
    let features: Vec<Vec<f64>> = turns.iter().enumerate().map(feature).collect();
    let mut groups = vec![Group::new((0..areas.len()).collect(), &features, areas)];
    while groups.len() < count {
        let spreads = groups.iter().map(|group| group.spread).enumerate();
        let widest = spreads.filter(|&(_, spread)| spread > 0.0).max_by(|a, b| a.1.total_cmp(&b.1));
        let Some((index, _)) = widest else { break };
        let halves = groups.swap_remove(index).halves(&features);
        groups.extend(halves.map(|members| Group::new(members, &features, areas)));
    }

    // Work counts the shear component twice, and the weights hold that factor.
    const SHEAR: [f64; 3] = [1.0, 1.0, 2.0];
    let (mut mean, mut sum) = (Vec::new(), Vec::new());
    for (index, group) in groups.iter().enumerate() {
        let area: f64 = group.members.iter().map(|&point| areas[point]).sum();
        for &point in &group.members {
            for (i, j) in (0..9).map(|k| (k / 3, k % 3)) {
                let (row, column, turn) = (3 * index + i, 3 * point + j, turns[point][i][j]);
                mean.push((row, column, turn * areas[point] / area));
                sum.push((row, column, turn * SHEAR[i] / SHEAR[j]));
            }
        }
    }
    let matrix = |triplets| Sparse::new(3 * groups.len(), strain.rows(), triplets);
    Clusters { mean: matrix(mean), sum: matrix(sum) }
}

/// The rotation of tensor components into the axes that leave the least shear over all frames.
fn principal_turn(strain: &Matrix, point: usize) -> [[f64; 3]; 3] {
    let deviator = |frame| {
        let [e11, e22, e12] = tensor_at(strain, point, frame);
        ((e11 - e22) / 2.0, e12)
    };
    let (mut along, mut across) = (0.0, 0.0);
    for (a, b) in (0..strain.columns()).map(deviator) {
        (along, across) = (along + a * a - b * b, across + 2.0 * a * b);
    }
    let (sin, cos) = (f64::atan2(across, along) / 2.0).sin_cos();
    let (a, b) = deviator(0);
    let (sin, cos) = if a * cos + b * sin < 0.0 { (-sin, -cos) } else { (sin, cos) };
    let (same, other) = ((1.0 + cos) / 2.0, (1.0 - cos) / 2.0);
    [[same, other, sin], [other, same, -sin], [-sin / 2.0, sin / 2.0, cos]]
}

struct Group {
    members: Vec<usize>,
    /// The feature that varies most, and its mean.
    cut: (usize, f64),
    /// How much a cut is needed; zero where none is possible.
    spread: f64,
}

impl Group {
    fn new(members: Vec<usize>, features: &[Vec<f64>], areas: &[f64]) -> Self {
        let total = |term: &dyn Fn(&[f64]) -> f64| -> f64 {
            members.iter().map(|&point| areas[point] * term(&features[point])).sum()
        };
        let area = total(&|_| 1.0);
        let means: Vec<f64> = (0..features[0].len()).map(|k| total(&|x| x[k]) / area).collect();
        let spreads = means.iter().enumerate().map(|(k, mean)| total(&|x| (x[k] - mean).powi(2)));
        let (axis, spread) =
            spreads.enumerate().max_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or_default();
        let below = members.iter().filter(|&&point| features[point][axis] < means[axis]).count();
        // Weighted by the strain, since nonlinearity shows where that is high.
        let spread =
            if below % members.len() == 0 { 0.0 } else { spread * dot(&means, &means).sqrt() };
        Self { members, cut: (axis, means[axis]), spread }
    }

    fn halves(self, features: &[Vec<f64>]) -> [Vec<usize>; 2] {
        let (axis, mean) = self.cut;
        self.members.into_iter().partition(|&point| features[point][axis] < mean).into()
    }
}
