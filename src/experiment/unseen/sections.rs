//! The sections of a specimen in which the strips along the free edges are known, or nearly so.

use std::ops::Range;

use super::AGREEMENT;
use super::profile::{Profile, Station};
use crate::experiment::{FieldTest, LoadedBoundary};
use crate::math::dot;
use crate::math::statistics::{mean, range};
use crate::mesh::OutlineEdge;

/// In spacings: a section this near to a boundary has that boundary's width.
const BESIDE: f64 = 4.0;

/// A stretch of the specimen whose two edges are parallel, or a short one at its neck.
pub(super) struct Section {
    /// The direction of the load.
    pub axis: [f64; 2],
    pub stations: Vec<Station>,
    /// Of its edges.
    pub curvature: f64,
    /// The true width, where the user states it.
    pub width: Option<f64>,
}

impl Section {
    fn new(profile: &Profile, stretch: Range<usize>, curvature: f64) -> Self {
        let stations = profile.stations[stretch].to_vec();
        Self { axis: profile.axis, stations, curvature, width: None }
    }

    pub fn mean_of(&self, value: impl Fn(&Station) -> f64) -> f64 {
        mean(&self.stations.iter().map(value).collect::<Vec<_>>())
    }

    /// The width between the outermost measured points.
    pub fn seen(&self) -> f64 {
        self.mean_of(|station| station.seen)
    }

    /// The width of the mesh.
    pub fn meshed(&self) -> f64 {
        self.mean_of(|Station { crossings: [low, high], .. }| high.0 - low.0)
    }

    /// Where it begins and ends along its axis.
    pub fn span(&self) -> [f64; 2] {
        range(self.stations.iter().map(|station| station.place))
    }

    fn overlaps(&self, other: &Self) -> bool {
        let ([start, end], [from, to]) = (self.span(), other.span());
        self.axis == other.axis && start <= to && from <= end
    }
}

pub(super) fn narrowest<'a>(
    sections: impl IntoIterator<Item = &'a Section>,
) -> Option<&'a Section> {
    sections.into_iter().min_by(|a, b| a.seen().total_cmp(&b.seen()))
}

impl FieldTest {
    /// `rim` is the mesh's outer outline. Each direction of load that crosses free edges has a section.
    pub(super) fn sections(&self, rim: &[OutlineEdge]) -> Vec<Section> {
        let ends: Vec<_> = rim.iter().map(|edge| edge.ends.map(|n| self.mesh.nodes[n])).collect();
        let seen = self.rig.outline.as_ref().map_or(&ends, |outline| &outline.edges);
        let (gripped, spacing) = (self.gripped_nodes(), self.spacing());
        let is_free = |edge: usize| !rim[edge].ends.iter().all(|&node| gripped[node]);
        let mut axes: Vec<[f64; 2]> = Vec::new();
        for (LoadedBoundary { normal, .. }, _) in self.measured_boundaries() {
            if axes.iter().all(|axis| dot(axis, normal).abs() < 0.9) {
                let sign = if normal[0] + normal[1] < 0.0 { -1.0 } else { 1.0 };
                axes.push(normal.map(|part| sign * part));
            }
        }
        let mut sections = Vec::new();
        for profile in
            axes.iter().flat_map(|&axis| Profile::all([&ends, seen], is_free, axis, spacing))
        {
            let stretches = profile.parallel_stretches().into_iter();
            let mut own: Vec<_> = stretches.map(|each| Section::new(&profile, each, 0.0)).collect();
            let (neck, curvature) = profile.neck();
            let neck = Section::new(&profile, neck, curvature);
            // Beside parallel edges that may have the stated width, a narrower place is one of lost points.
            let is_needed = own.is_empty()
                || self.rig.width.is_some_and(|width| own.iter().all(|each| each.seen() > width));
            if is_needed
                && own.iter().all(|each| !each.overlaps(&neck) && neck.seen() < each.seen())
            {
                own.push(neck);
            }
            self.state_boundary_widths(&profile, &mut own);
            sections.append(&mut own);
        }
        if let Some(width) = self.rig.width {
            // No points lie outside the specimen, so a section that is seen wider is not the narrowest.
            let limit = narrowest(&sections).map_or(width, Section::seen).max(width);
            let limit = limit + (AGREEMENT * width).min(spacing / 4.0);
            for section in sections.iter_mut().filter(|section| section.seen() <= limit) {
                section.width.get_or_insert(width);
            }
        }
        sections
    }

    /// Gives the section beside each boundary that boundary's width, and adds one where there is none.
    fn state_boundary_widths(&self, profile: &Profile, sections: &mut Vec<Section>) {
        let reach = BESIDE * self.spacing();
        for (boundary, width) in self.boundaries.iter().zip(&self.rig.boundary_widths) {
            let along = |&node: &usize| dot(&self.mesh.nodes[node], &profile.axis);
            let place = mean(&boundary.nodes.iter().map(along).collect::<Vec<_>>());
            let distance = |station: &Station| (station.place - place).abs();
            let nearest = profile.stations.iter().position(|station| distance(station) < reach);
            let is_across = dot(&boundary.normal, &profile.axis).abs() >= 0.9;
            let (Some(width), Some(nearest), true) = (*width, nearest, is_across) else { continue };
            let end = if 2 * nearest < profile.stations.len() { 0 } else { profile.stations.len() };
            let own = Section::new(profile, profile.stations_at(end, 0), 0.0);
            let is_beside = |section: &&mut Section| {
                section.overlaps(&own) || section.stations.iter().any(|at| distance(at) < reach)
            };
            match sections.iter_mut().find(is_beside) {
                Some(section) => {
                    section.width = Some((section.width.unwrap_or(width) + width) / 2.0)
                }
                None => sections.push(Section { width: Some(width), ..own }),
            }
        }
    }
}
