//! From the boundaries that the user states to nodes and normals, and the cuts of a region.

use std::collections::BTreeSet;

use super::cut::cut;
use super::sides::{outward_normal, side_nodes};
use super::{BoundarySetup, FieldTest, LoadedBoundary, Selection, Setup, Side};
use crate::math::statistics::range;
use crate::mesh::Mesh;
use crate::notice::{FieldNote, FieldWarning};
use crate::text::rounded;
use crate::{Error, Result};

/// The boundaries in the setup's order, as yet without forces. `roughness` is the size of the
/// steps in the outline of a mesh that joins measured points, and zero for any other.
pub(super) fn resolve(setup: &Setup, mesh: &Mesh, roughness: f64) -> Result<Vec<LoadedBoundary>> {
    let used: BTreeSet<_> = mesh.elements.iter().flat_map(|element| element.nodes()).collect();
    let boundary = |stated: &BoundarySetup| {
        let mut nodes = nodes(stated, mesh, roughness)?;
        let mut seen = BTreeSet::new();
        nodes.retain(|node| used.contains(node) && seen.insert(*node));
        if nodes.is_empty() {
            return Err(stated.error("it has no node that belongs to an element"));
        }
        let given = stated.normal.map(|[x, y]| [x, y].map(|part| part / x.hypot(y)));
        // The camera's grid, not the specimen, decides where a rim of points faces.
        let of_side = stated.side().map(Side::normal);
        let measured = || outward_normal(mesh, &nodes);
        let normal = given.or(of_side.filter(|_| roughness > 0.0)).or_else(measured).or(of_side);
        let normal = normal.ok_or_else(|| {
            stated
                .error("its nodes do not lie along an edge that faces one way")
                .remedy("give the direction of its force as `normal = [x, y]`")
        })?;
        Ok(LoadedBoundary { name: stated.name.clone(), nodes, normal, force: None })
    };
    setup.boundaries.iter().map(boundary).collect()
}

fn nodes(stated: &BoundarySetup, mesh: &Mesh, roughness: f64) -> Result<Vec<usize>> {
    match &stated.nodes {
        Selection::Side(side) => Ok(side_nodes(mesh, side.normal(), roughness)),
        Selection::Set(name) => {
            let any_case = || mesh.sets.iter().find(|(other, _)| other.eq_ignore_ascii_case(name));
            let set = mesh.sets.get(name).or_else(|| any_case().map(|(_, set)| set));
            set.cloned().ok_or_else(|| {
                let names: Vec<_> = mesh.sets.keys().map(|name| format!("`{name}`")).collect();
                let remedy = match names.is_empty() {
                    true => "it has no sets at all: use `side` or `nodes`".to_owned(),
                    false => format!("its sets are {}", names.join(", ")),
                };
                stated.error(format!("the mesh has no set `{name}`")).remedy(remedy)
            })
        }
        Selection::Ids(ids) => {
            let index = mesh.node_index();
            let unknown =
                |id| stated.error(format!("unknown node {id}")).remedy("the mesh must list it");
            ids.iter().map(|id| index.get(id).copied().ok_or_else(|| unknown(id))).collect()
        }
    }
}

/// Drops the elements outside the region, and returns the cuts. With `flipped`, the region's y is
/// the mesh's -y.
pub(super) fn cut_to_region(
    setup: &Setup,
    mesh: &mut Mesh,
    flipped: bool,
) -> Result<Vec<LoadedBoundary>> {
    let [x, y] = setup.region;
    let mirror = |[low, high]: [f64; 2]| if flipped { [-high, -low] } else { [low, high] };
    let ranges = [(x, Side::Left, Side::Right), (y.map(mirror), Side::Bottom, Side::Top)];
    let mut cuts = Vec::new();
    for (range, lower, upper) in ranges {
        for (side, limit) in
            range.into_iter().flat_map(|[low, high]| [(lower, -low), (upper, high)])
        {
            cuts.extend(cut(mesh, &format!("{} cut", side.name()), side.normal(), limit));
        }
    }
    if mesh.elements.is_empty() {
        let [x, y] = [0, 1].map(|axis| range(mesh.nodes.iter().map(|node| node[axis])));
        return Err(empty_region([x, mirror(y)]));
    }
    Ok(cuts)
}

/// `bounds` holds the range of the points in x and in y.
pub(super) fn empty_region(bounds: [[f64; 2]; 2]) -> Error {
    let [x, y] = bounds.map(|range| range.map(rounded).join(", "));
    Error::of_key("displacements.region", "the region holds too few points for one element")
        .remedy(format!("the points lie within x = [{x}], y = [{y}]"))
}

/// Drops the nodes that cuts have left without an element, and the cuts that are left with none.
pub(super) fn drop_unused(setup: &Setup, experiment: &mut FieldTest) -> Result<()> {
    experiment.drop_unused_nodes();
    let named = || setup.boundaries.iter().zip(&experiment.boundaries);
    if let Some((stated, _)) = named().find(|(_, found)| found.nodes.is_empty()) {
        return Err(stated
            .error("none of its nodes lies in the measured region")
            .remedy("widen `region`, or remove the boundary"));
    }
    if let Some((stated, _)) =
        named().find(|(stated, found)| stated.side().is_some() && found.nodes.len() == 1)
    {
        return Err(stated
            .error("the outline comes to a point on this side")
            .remedy("cut across the specimen with `region`, or name a `set` or `nodes`"));
    }
    experiment.boundaries.retain(|boundary| !boundary.nodes.is_empty());
    let (named, cuts) = experiment.boundaries.split_at(setup.boundaries.len());
    for LoadedBoundary { name, nodes, .. } in cuts {
        experiment
            .notices
            .add(FieldNote::UnknownTraction { boundary: name.clone(), nodes: nodes.len() });
        let mut loaded = setup.boundaries.iter().zip(named).filter(|(stated, _)| stated.has_force);
        if let Some((stated, _)) =
            loaded.find(|(_, found)| found.nodes.iter().any(|n| nodes.contains(n)))
        {
            let (cut, boundary) = (name.clone(), stated.name.clone());
            experiment.notices.add(FieldWarning::CutTouchesBoundary { cut, boundary });
        }
    }
    Ok(())
}
