//! Material beyond the measured points: strips along the free edges, and a ring around each hole.

mod edges;
mod profile;
mod sections;
mod strip;

pub(crate) use edges::{Chain, Unseen};
use sections::{Section, narrowest};
pub(crate) use strip::strip_work;

use super::{FieldTest, LoadedBoundary};
use crate::math::dot;
use crate::math::statistics::mean;
use crate::mesh::{OutlineEdge, QuadraturePoint};
use crate::notice::{FieldNote, FieldWarning};

/// The share of a width that a calliper and a camera may differ by.
const AGREEMENT: f64 = 0.02;
/// Points that span less than this share of a width suggest a mistake.
const LEAST_SEEN: f64 = 0.6;
/// In spacings: a neck that is narrower than a boundary by more than this makes a waist.
const WAIST: f64 = 3.0;

impl FieldTest {
    /// Sets `unseen_strip` to `(width − measured width) / 2`, averaged over the widths that are stated.
    pub(super) fn measure_strip(&mut self) {
        let (unit, joins_points) = (self.units.length.clone(), self.unseen_strip.is_some());
        let is_plausible =
            |measured: f64, width: f64| (LEAST_SEEN..1.0 + AGREEMENT).contains(&(measured / width));
        let (mut pairs, mut warnings) = (Vec::new(), Vec::new());
        let neck = self.neck_width();
        for (boundary, width) in self.boundaries.iter().zip(&self.rig.boundary_widths) {
            let Some(width) = *width else { continue };
            let (measured, boundary, unit) =
                (self.measured_width(boundary), boundary.name.clone(), unit.clone());
            let waist = neck.filter(|neck| measured - neck > WAIST * self.spacing());
            if let Some(neck) = waist.filter(|_| {
                self.rig.width.is_none() && (joins_points || !is_plausible(measured, width))
            }) {
                warnings.push(FieldWarning::WidthMisleads {
                    boundary: boundary.clone(),
                    measured,
                    neck,
                    unit: unit.clone(),
                });
            }
            if !is_plausible(measured, width) {
                warnings.push(FieldWarning::WidthMismatch { boundary, measured, width, unit });
            }
            pairs.push([measured, width]);
        }
        if let Some(width) = self.rig.width {
            let of_grips =
                self.measured_boundaries().map(|(boundary, _)| self.measured_width(boundary));
            let measured = neck.unwrap_or_else(|| of_grips.fold(f64::INFINITY, f64::min));
            if !is_plausible(measured, width) {
                warnings.push(FieldWarning::NarrowestMismatch {
                    measured,
                    width,
                    unit: unit.clone(),
                });
            }
            pairs.push([measured, width]);
        }
        self.notices.add_all(warnings);
        pairs.retain(|[measured, width]| joins_points || *measured < (1.0 - AGREEMENT) * width);
        let strips: Vec<_> =
            pairs.iter().map(|[measured, width]| (width - measured).max(0.0) / 2.0).collect();
        if !strips.is_empty() {
            let width = mean(&strips);
            self.unseen_strip = Some(width);
            self.notices.add(FieldNote::UnseenStrip { width, unit });
        } else if joins_points {
            self.notices.add(FieldWarning::WidthUnknown);
        }
    }

    /// The mesh's width in its narrowest section; of those that have the top-level `width`, if any do.
    fn neck_width(&self) -> Option<f64> {
        let sections = self.stated_width().map(|_| self.sections(&self.outer_rim()))?;
        let stated =
            sections.iter().filter(|each| each.width.is_some() && each.width == self.rig.width);
        narrowest(stated).or(narrowest(&sections)).map(Section::meshed)
    }

    /// The least of the widths that the user states.
    pub(crate) fn stated_width(&self) -> Option<f64> {
        self.rig.boundary_widths.iter().chain([&self.rig.width]).flatten().copied().reduce(f64::min)
    }

    /// Of the measured points, or of the nodes.
    fn spacing(&self) -> f64 {
        self.rig.outline.as_ref().map_or_else(|| self.mesh.mean_edge_length(), |seen| seen.spacing)
    }

    /// The stated boundaries of unknown traction that run along the load from a measured one. Where a width
    /// is stated, the measured force passes through their strips too.
    pub(crate) fn sides(&self) -> Vec<usize> {
        let is_side = |side: &LoadedBoundary| {
            let meets = |(grip, _): (&LoadedBoundary, _)| {
                dot(&grip.normal, &side.normal).abs() < 0.3
                    && grip.nodes.iter().any(|node| side.nodes.contains(node))
            };
            side.force.is_none() && self.measured_boundaries().any(meets)
        };
        let stated = 0..self.stated_width().map_or(0, |_| self.rig.boundary_widths.len());
        stated.filter(|&index| is_side(&self.boundaries[index])).collect()
    }

    /// The boundaries that are no [`Self::sides`].
    fn grips(&self) -> impl Iterator<Item = usize> {
        let sides = self.sides();
        (0..self.boundaries.len()).filter(move |index| !sides.contains(index))
    }

    /// For each node, whether it lies on one of the [`Self::grips`].
    pub(crate) fn gripped_nodes(&self) -> Vec<bool> {
        let mut gripped = vec![false; self.mesh.nodes.len()];
        self.grips().flat_map(|grip| &self.boundaries[grip].nodes).for_each(|&n| gripped[n] = true);
        gripped
    }

    fn is_hole(&self, rim: &[OutlineEdge]) -> bool {
        self.mesh.enclosed_area(rim.iter().map(|edge| edge.ends)) < 0.0
    }

    pub(crate) fn outer_rim(&self) -> Vec<OutlineEdge> {
        self.mesh.rims().into_iter().filter(|rim| !self.is_hole(rim)).flatten().collect()
    }

    /// The free edges of the outer rim, if a strip lies beyond it.
    fn strip_edges(&self) -> Vec<OutlineEdge> {
        let (gripped, rim) =
            (self.gripped_nodes(), self.unseen_strip.iter().flat_map(|_| self.outer_rim()));
        rim.filter(|edge| !edge.ends.iter().all(|&node| gripped[node])).collect()
    }

    /// The mesh's quadrature points for a solve, in which an even strip strains like the element beside it. So its
    /// area, strip × length, is added to that element's points.
    pub(crate) fn quadrature_with_strip(&self) -> Vec<QuadraturePoint> {
        let (mut points, strip) = (self.mesh.quadrature(), self.unseen_strip.unwrap_or(0.0));
        for edge in self.strip_edges() {
            let first = points.partition_point(|point| point.element < edge.element);
            let end = points.partition_point(|point| point.element <= edge.element);
            let area =
                strip * self.mesh.distance(edge.ends[0], edge.ends[1]) / (end - first) as f64;
            points[first..end].iter_mut().for_each(|point| point.area += area);
        }
        points
    }

    /// The nodes around each hole that unseen material rings, and so pulls on. None where the mesh's outline
    /// is the specimen's.
    pub(crate) fn unseen_hole_rims(&self) -> Vec<Vec<usize>> {
        let nodes = |rim: Vec<OutlineEdge>| {
            let mut nodes: Vec<usize> =
                rim.iter().flat_map(|edge| edge.middle.into_iter().chain(edge.ends)).collect();
            nodes.sort_unstable();
            nodes.dedup();
            nodes
        };
        let rims = self.unseen_strip.iter().flat_map(|_| self.mesh.rims());
        rims.filter(|rim| self.is_hole(rim)).map(nodes).collect()
    }
}
