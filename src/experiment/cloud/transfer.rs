//! Displacements at the nodes of a mesh, from those of the measured points around them.

use std::collections::BTreeMap;

use rayon::prelude::*;

use super::Cloud;
use super::fit::{Neighbours, combine, weights};
use crate::experiment::nearest::Nearest;
use crate::math::Matrix;
use crate::math::statistics::median;
use crate::mesh::separation;

/// How far beyond the measured points a value is extrapolated, in spacings.
const REACH: f64 = 2.5;

/// For each node, its sources and their weights; none if no point is near enough.
pub(crate) struct Transfer(Vec<(Vec<usize>, Vec<f64>)>);

impl Transfer {
    /// A node on a point takes its value unchanged. Any other blends the nearest points, each
    /// carried over along the fit through its neighbours, so that nothing is smoothed.
    pub fn new(
        cloud: &Cloud,
        neighbours: &Neighbours,
        complete: &[bool],
        nodes: &[[f64; 2]],
    ) -> Self {
        let points = &cloud.points;
        let usable: Vec<_> = (0..points.len()).filter(|&point| complete[point]).collect();
        let search = Nearest::new(usable.iter().map(|&point| points[point]));
        let patch = |point: usize| -> Vec<usize> {
            let others = neighbours.of(point).iter().copied().filter(|&other| complete[other]);
            std::iter::once(point).chain(others).collect()
        };
        let stencil = |&node: &[f64; 2]| {
            let (found, gap) = search.within(node, f64::INFINITY)?;
            let nearest = usable[found];
            let closest = neighbours.of(nearest).iter().take(4);
            let spacing = median(closest.map(|&other| separation(points[other], points[nearest])));
            if gap <= 1e-6 * spacing {
                return Some((vec![nearest], vec![1.0]));
            }
            if gap > REACH * spacing {
                return None;
            }
            let radius = spacing.max(1.3 * gap);
            let (mut blend, mut total) = (BTreeMap::new(), 0.0);
            for point in
                patch(nearest).into_iter().filter(|&p| separation(points[p], node) < radius)
            {
                let sources = patch(point);
                let fit = |target| weights(points, &sources, target);
                let Some((there, here)) = fit(node).zip(fit(points[point])) else { continue };
                let share = (radius / separation(points[point], node) - 1.0).powi(2);
                total += share;
                *blend.entry(point).or_default() += share;
                for (source, (there, here)) in sources.iter().zip(there.iter().zip(here)) {
                    *blend.entry(*source).or_insert(0.0) += share * (there - here);
                }
            }
            Some(blend.into_iter().map(|(source, weight)| (source, weight / total)).unzip())
        };
        Self(nodes.par_iter().map(|node| stencil(node).unwrap_or_default()).collect())
    }

    pub fn reaches(&self, node: usize) -> bool {
        !self.0[node].0.is_empty()
    }

    /// Zero at the nodes that are not reached.
    pub fn apply(&self, cloud: &Cloud) -> Matrix {
        let steps = cloud.frames.len();
        let mut series = Matrix::zeros(2 * self.0.len(), steps);
        let nodes = series.values_mut().par_chunks_mut(2 * steps).zip(&self.0);
        nodes.for_each(|(rows, (sources, weights))| {
            for (step, frame) in cloud.frames.iter().enumerate() {
                [rows[step], rows[steps + step], _] = combine(frame, sources, weights);
            }
        });
        series
    }
}
