//! The mesh and the boundaries of an experiment whose displacements were measured at points.

use std::collections::BTreeSet;

use super::cloud::{Cloud, Neighbours, Transfer, Triangulation, straighten};
use super::cut::{join_cuts, join_gaps, retain_elements};
use super::nearest::Nearest;
use super::sides::side_nodes;
use super::{
    FieldRepair, FieldTest, LoadedBoundary, SeenOutline, Selection, Setup, boundaries, seams,
};
use crate::math::statistics::range;
use crate::mesh::Mesh;
use crate::notice::FieldNote;
use crate::text::rounded;
use crate::{Error, Result};

/// The height of the steps in a rim of points, in spacings.
const ROUGHNESS: f64 = 1.5;

/// Mended points, free of rigid motion.
pub(super) struct MendedPoints {
    pub cloud: Cloud,
    pub triangulation: Triangulation,
    pub neighbours: Neighbours,
    /// For each point, whether it has a value in every frame.
    pub complete: Vec<bool>,
}

fn outline_nodes(mesh: &Mesh) -> BTreeSet<usize> {
    mesh.outline().iter().flat_map(|edge| edge.ends).collect()
}

impl MendedPoints {
    /// The experiment on the triangles between the points.
    pub fn joined(&self, setup: &Setup, times: Vec<f64>, flipped: bool) -> Result<FieldTest> {
        let Self { cloud, triangulation, neighbours, complete } = self;
        let (mut mesh, &Triangulation { spacing, holes, .. }) =
            (triangulation.mesh.clone(), triangulation);
        let labels: Option<Vec<_>> = cloud.ids.iter().copied().collect();
        let labels = labels.filter(|ids| BTreeSet::from_iter(ids).len() == ids.len());
        let by_id = setup.boundaries.iter().find(|each| matches!(each.nodes, Selection::Ids(_)));
        if let (Some(stated), None) = (by_id, &labels) {
            return Err(stated
                .error("the measured points have no ids for `nodes` to name")
                .remedy("use `side`, or give a [mesh]"));
        }
        mesh.node_ids = labels.unwrap_or_else(|| (1..).take(mesh.nodes.len()).collect());

        let edges =
            mesh.outline().iter().map(|edge| edge.ends.map(|node| mesh.nodes[node])).collect();
        // Where lost points only fray an edge it stays free; further in, material is unseen.
        let edge = Nearest::new(outline_nodes(&mesh).into_iter().map(|node| mesh.nodes[node]));
        let used: BTreeSet<_> = mesh.elements.iter().flat_map(|e| e.nodes()).copied().collect();
        let lost = used.into_iter().filter(|&node| !complete[node]).map(|node| mesh.nodes[node]);
        let unseen =
            Nearest::new(lost.filter(|&place| edge.within(place, 1.5 * spacing).is_none()));
        retain_elements(&mut mesh, |node| complete[node]);
        let straightened =
            if setup.repairs.allows(FieldRepair::Rim) { straighten(&mut mesh, spacing) } else { 0 };
        let transfer = Transfer::new(cloud, neighbours, complete, &mesh.nodes);
        retain_elements(&mut mesh, |node| transfer.reaches(node));
        let mut gaps = outline_nodes(&mesh);
        gaps.retain(|&node| unseen.within(mesh.nodes[node], 3.0 * spacing).is_some());

        let cuts = boundaries::cut_to_region(setup, &mut mesh, flipped)?;
        let mut found = boundaries::resolve(setup, &mesh, ROUGHNESS * spacing)?;
        join_cuts(&mesh, &mut found, cuts);
        join_gaps(&mesh, &mut found, "lost points", gaps);
        let mut experiment = setup.experiment(mesh, times, transfer.apply(cloud));
        experiment.boundaries = found;
        experiment.unseen_strip = Some(0.0);
        experiment.rig.outline = Some(SeenOutline { edges, spacing });
        experiment.notices.add(FieldNote::PointsJoined {
            spacing,
            unit: setup.units.length.clone(),
            holes,
        });
        if straightened > 0 {
            experiment.notices.add(FieldNote::RimStraightened { points: straightened });
        }
        Ok(experiment)
    }

    /// The experiment on the part of a given mesh that the points cover.
    pub fn onto_mesh(
        &self,
        setup: &Setup,
        mut mesh: Mesh,
        times: Vec<f64>,
        flipped: bool,
    ) -> Result<FieldTest> {
        let transfer = Transfer::new(&self.cloud, &self.neighbours, &self.complete, &mesh.nodes);
        let pieces = seams::pieces(&mesh);
        let mut found = boundaries::resolve(setup, &mesh, 0.0)?;
        let cuts = boundaries::cut_to_region(setup, &mut mesh, flipped)?;
        join_cuts(&mesh, &mut found, cuts);
        let elements = mesh.elements.len();
        let bare = BTreeSet::from_iter(retain_elements(&mut mesh, |node| transfer.reaches(node)));
        let left_out = elements - mesh.elements.len();
        if 10 * mesh.elements.len() <= elements {
            let bounds = |places: &[[f64; 2]]| {
                let [x, y] =
                    [0, 1].map(|i| range(places.iter().map(|p| p[i])).map(rounded).join(" to "));
                format!("x from {x} and y from {y}")
            };
            let (nodes, points) = (bounds(&mesh.nodes), bounds(&self.cloud.points));
            return Err(Error::of_key(
                "mesh",
                format!("the mesh has {nodes}, but the measured points have {points}"),
            )
            .remedy("set `origin` and `unit` in [mesh], and `y_axis` in [displacements]"));
        }
        seams::refuse_loose_pieces(&mesh, &pieces)?;
        // The force of an unseen grip enters through the side of the seen part that faces it.
        let roughness = ROUGHNESS * mesh.mean_edge_length();
        for LoadedBoundary { nodes, normal, .. } in &mut found {
            if nodes.iter().any(|&node| !transfer.reaches(node)) {
                let facing = side_nodes(&mesh, *normal, roughness);
                if facing.iter().any(|node| bare.contains(node)) {
                    *nodes = BTreeSet::from_iter(facing.into_iter().chain(nodes.drain(..)))
                        .into_iter()
                        .collect();
                }
            }
        }
        join_gaps(&mesh, &mut found, "unmeasured", bare);
        let mut experiment = setup.experiment(mesh, times, transfer.apply(&self.cloud));
        experiment.boundaries = found;
        experiment.notices.add(FieldNote::PointsMapped { left_out, elements });
        Ok(experiment)
    }
}
