//! Material beyond the measured points: a strip along the free edges, and a ring around each hole.

use super::{FieldTest, Setup};
use crate::mesh::{OutlineEdge, QuadraturePoint};
use crate::notice::{Note, Warning};

/// The share of a width that a calliper and a camera may differ by.
const AGREEMENT: f64 = 0.02;

/// The strip is `(width − measured width) / 2`, averaged over the boundaries that have a `width`.
pub(super) fn measure_strip(setup: &Setup, experiment: &mut FieldTest) {
    let unit = || setup.units.length.clone();
    let joins_points = experiment.unseen_strip.is_some();
    let mut strips = Vec::new();
    for (stated, boundary) in setup.boundaries.iter().zip(&experiment.boundaries) {
        let Some(width) = stated.width else { continue };
        let measured = experiment.measured_width(boundary);
        if !(0.6..1.0 + AGREEMENT).contains(&(measured / width)) {
            let boundary = stated.name.clone();
            experiment.notices.add(Warning::WidthMismatch {
                boundary,
                measured,
                width,
                unit: unit(),
            });
        }
        if joins_points || measured < (1.0 - AGREEMENT) * width {
            strips.push((width - measured).max(0.0) / 2.0);
        }
    }
    if !strips.is_empty() {
        let width = strips.iter().sum::<f64>() / strips.len() as f64;
        experiment.unseen_strip = Some(width);
        experiment.notices.add(Note::UnseenStrip { width, unit: unit() });
    } else if joins_points {
        experiment.notices.add(Warning::WidthUnknown);
    }
}

impl FieldTest {
    /// The rims of holes, and the outer ones. None where the mesh's outline is the specimen's.
    fn unseen_rims(&self) -> (Vec<Vec<OutlineEdge>>, Vec<Vec<OutlineEdge>>) {
        let is_hole = |rim: &Vec<OutlineEdge>| {
            self.mesh.enclosed_area(rim.iter().map(|edge| edge.ends)) < 0.0
        };
        self.unseen_strip.iter().flat_map(|_| self.mesh.rims()).partition(is_hole)
    }

    /// The mesh's quadrature points. The strip beside a free edge strains like the edge's element,
    /// so its area, strip × length, is added to that element's points.
    pub(crate) fn quadrature_with_strip(&self) -> Vec<QuadraturePoint> {
        let (mut points, loaded) = (self.mesh.quadrature(), self.loaded_nodes());
        let (strip, (_, outer)) = (self.unseen_strip.unwrap_or(0.0), self.unseen_rims());
        for edge in outer.iter().flatten().filter(|edge| !edge.ends.iter().all(|&n| loaded[n])) {
            let first = points.partition_point(|point| point.element < edge.element);
            let end = points.partition_point(|point| point.element <= edge.element);
            let area =
                strip * self.mesh.distance(edge.ends[0], edge.ends[1]) / (end - first) as f64;
            points[first..end].iter_mut().for_each(|point| point.area += area);
        }
        points
    }

    /// The nodes around each hole that unseen material rings, and so pulls on.
    pub(crate) fn unseen_hole_rims(&self) -> Vec<Vec<usize>> {
        let nodes = |rim: Vec<OutlineEdge>| {
            let mut nodes: Vec<usize> =
                rim.iter().flat_map(|edge| edge.middle.into_iter().chain(edge.ends)).collect();
            nodes.sort_unstable();
            nodes.dedup();
            nodes
        };
        self.unseen_rims().0.into_iter().map(nodes).collect()
    }
}
