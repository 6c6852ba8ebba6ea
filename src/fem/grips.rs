//! The grips of a recipe, and the boundary conditions that they stand for.

use super::problem::{Grip, NodalCourse, Problem};
use crate::experiment::Side;
use crate::math::dot;
use crate::mesh::{Element, Mesh, Shape, box_around, span_of};
use crate::{Error, Result};

#[derive(Debug, Clone)]
pub(crate) struct GripLoad {
    pub name: Option<String>,
    pub side: Option<Side>,
    /// Counted from 1; edge `k` starts at corner `k` of the outline.
    pub edge: Option<usize>,
    pub course: Option<String>,
    /// Outward.
    pub displacement: Option<f64>,
    /// Along the edge, anticlockwise around the specimen.
    pub tangential: Option<f64>,
    /// The resultant of a uniform outward traction, instead of a displacement.
    pub force: Option<f64>,
    /// Leaves the displacement along the edge free.
    pub sliding: bool,
}

impl GripLoad {
    pub fn name(&self) -> String {
        match (&self.name, self.side) {
            (Some(name), _) => name.clone(),
            (None, Some(side)) => side.name().to_owned(),
            (None, None) => format!("edge{}", self.edge.unwrap_or(0)),
        }
    }

    pub fn is_loaded(&self) -> bool {
        [self.displacement, self.tangential, self.force].iter().flatten().any(|&size| size != 0.0)
    }

    /// `factors` is the load course; `edge_nodes` are the nodes along each edge of `shape`.
    pub fn attach(
        &self,
        problem: &mut Problem,
        shape: &Shape,
        edge_nodes: &[Vec<usize>],
        factors: &[f64],
    ) -> Result<()> {
        self.check_name()?;
        let edges = self.edges(shape)?;
        let normal = shape.outward_normal(edges[0]);
        let chains: Vec<_> = edges.iter().map(|&edge| edge_nodes[edge].as_slice()).collect();
        let mut nodes = chains.concat();
        nodes.sort_unstable();
        nodes.dedup();
        let course = |dof, size: f64| NodalCourse {
            dof,
            // Adding zero turns −0 into 0.
            values: factors.iter().map(|factor| size * factor + 0.0).collect(),
        };
        if let Some(force) = self.force {
            if self.displacement.or(self.tangential).is_some() {
                return Err(Error::input("the grip has both a force and a displacement")
                    .remedy("keep one of them"));
            }
            for (node, share) in traction_shares(&problem.mesh, &chains) {
                let loads = [0, 1].map(|a| course(2 * node + a, force * share * normal[a]));
                problem.loaded.extend(loads);
            }
        } else {
            let (out, along) = (self.displacement.unwrap_or(0.0), self.tangential.unwrap_or(0.0));
            let travel = [out * normal[0] - along * normal[1], out * normal[1] + along * normal[0]];
            let axes = self.held_axes(normal)?;
            let held = nodes.iter().flat_map(|node| axes.iter().map(move |a| (2 * node + a, *a)));
            problem.held.extend(held.map(|(dof, axis)| course(dof, travel[axis])));
        }
        let grip = Grip { name: self.name(), nodes, normal };
        check_apart(&grip, problem)?;
        problem.grips.push(grip);
        Ok(())
    }

    /// The name heads a column of the table of forces.
    fn check_name(&self) -> Result<()> {
        let name = self.name();
        let plain = name.chars().all(|c| c.is_alphanumeric() || c == '_' || c == '-');
        if plain && name.starts_with(char::is_alphabetic) && !name.eq_ignore_ascii_case("time") {
            return Ok(());
        }
        Err(Error::input("the name cannot head a column of forces")
            .remedy("use a letter, then letters, digits, `_` and `-`; and not `time`"))
    }

    fn edges(&self, shape: &Shape) -> Result<Vec<usize>> {
        let count = shape.outline.len();
        let edges = match (self.side, self.edge) {
            (None, Some(edge)) if (1..=count).contains(&edge) => vec![edge - 1],
            (Some(side), None) => {
                let [x, y] = side.normal();
                let (end, axis) = (usize::from(x + y > 0.0), usize::from(x == 0.0));
                let extreme = box_around(shape.outline.iter().copied())[end][axis];
                let margin = 1e-9 * span_of(&shape.outline);
                let lies_there = |corner: &[f64; 2]| (corner[axis] - extreme).abs() <= margin;
                (0..count).filter(|&edge| shape.edge(edge).iter().all(lies_there)).collect()
            }
            _ => Vec::new(),
        };
        if edges.is_empty() {
            return Err(Error::input("the grip is on no edge of the outline").remedy(format!(
                "give either a `side` that has a straight edge, or an `edge` from 1 to {count}"
            )));
        }
        Ok(edges)
    }

    fn held_axes(&self, normal: [f64; 2]) -> Result<Vec<usize>> {
        if !self.sliding {
            return Ok(vec![0, 1]);
        }
        match normal.iter().position(|component| component.abs() > 1.0 - 1e-12) {
            Some(axis) if self.tangential.is_none() => Ok(vec![axis]),
            _ => Err(Error::input(
                "a sliding grip needs an edge along x or y, and no `tangential` displacement",
            )),
        }
    }
}

/// Each node's share of a uniform traction on the chains.
fn traction_shares(mesh: &Mesh, chains: &[&[usize]]) -> Vec<(usize, f64)> {
    let weights: &[f64] = match mesh.elements[0] {
        Element::Triangle6(_) => &[1.0, 4.0, 1.0],
        _ => &[1.0, 1.0],
    };
    let last = weights.len() - 1;
    let mut shares = Vec::new();
    for side in chains.iter().flat_map(|chain| chain.windows(weights.len()).step_by(last)) {
        let length = mesh.distance(side[0], side[last]);
        shares.extend(side.iter().zip(weights).map(|(&node, weight)| (node, weight * length)));
    }
    let total: f64 = shares.iter().map(|(_, share)| share).sum();
    shares.into_iter().map(|(node, share)| (node, share / total)).collect()
}

/// Two grips may share a corner only if neither's reaction there counts towards the other's force.
fn check_apart(grip: &Grip, problem: &Problem) -> Result<()> {
    for other in &problem.grips {
        if other.name == grip.name {
            return Err(Error::input("two grips have this name").remedy("give each its own"));
        }
        let cosine = dot(&grip.normal, &other.normal).abs();
        let held_twice = |node: usize| {
            let holds = |dof| problem.held.iter().filter(|held| held.dof == dof).count();
            holds(2 * node) > 1 || holds(2 * node + 1) > 1
        };
        let mut shared = grip.nodes.iter().filter(|node| other.nodes.binary_search(node).is_ok());
        if shared.any(|&node| cosine > 1e-9 || held_twice(node)) {
            return Err(Error::input(format!("the grip touches grip `{}`", other.name)).remedy(
                "leave a free edge between them; only sliding grips may meet, at a right angle",
            ));
        }
    }
    Ok(())
}
