//! From the `[[boundary]]` keys to nodes and normals.

use std::collections::BTreeSet;

use super::description::{BoundaryKeys, Description};
use super::native::node_index;
use crate::experiment::cut::cut;
use crate::experiment::sides::{Side, outward_normal, side_nodes};
use crate::experiment::statistics::range;
use crate::experiment::{Boundary, Experiment};
use crate::mesh::Mesh;
use crate::text::rounded;
use crate::{Error, Result};

/// The boundaries in the file's order, as yet without forces. `roughness` is the size of the
/// steps in the outline of a mesh that joins measured points, and zero for any other.
pub(super) fn resolve(
    description: &Description,
    mesh: &Mesh,
    roughness: f64,
) -> Result<Vec<Boundary>> {
    let used: BTreeSet<_> = mesh.elements.iter().flat_map(|element| element.nodes()).collect();
    let boundary = |keys: &BoundaryKeys| {
        let mut nodes = nodes(description, keys, mesh, roughness)?;
        let mut seen = BTreeSet::new();
        nodes.retain(|node| used.contains(node) && seen.insert(*node));
        if nodes.is_empty() {
            return Err(
                description.boundary_error(keys, "it has no node that belongs to an element")
            );
        }
        let given = keys.normal.map(|[x, y]| [x, y].map(|part| part / x.hypot(y)));
        // The camera's grid, not the specimen, decides where a rim of points faces.
        let of_side = keys.side.map(|side| side.normal());
        let measured = || outward_normal(mesh, &nodes);
        let normal = given.or(of_side.filter(|_| roughness > 0.0)).or_else(measured).or(of_side);
        let normal = normal.ok_or_else(|| {
            description
                .boundary_error(keys, "its nodes do not lie along an edge that faces one way")
                .remedy("give the direction of its force as `normal = [x, y]`")
        })?;
        Ok(Boundary { name: keys.name.clone(), nodes, normal, force: None })
    };
    description.boundaries.iter().map(boundary).collect()
}

fn nodes(
    description: &Description,
    keys: &BoundaryKeys,
    mesh: &Mesh,
    roughness: f64,
) -> Result<Vec<usize>> {
    if let Some(side) = keys.side {
        return Ok(side_nodes(mesh, side.normal(), roughness));
    }
    if let Some(name) = &keys.set {
        let any_case = || mesh.sets.iter().find(|(other, _)| other.eq_ignore_ascii_case(name));
        let set = mesh.sets.get(name).or_else(|| any_case().map(|(_, set)| set));
        return set.cloned().ok_or_else(|| {
            let names: Vec<_> = mesh.sets.keys().map(|name| format!("`{name}`")).collect();
            let remedy = match names.is_empty() {
                true => "it has no sets at all: use `side` or `nodes`".to_owned(),
                false => format!("its sets are {}", names.join(", ")),
            };
            description.boundary_error(keys, format!("the mesh has no set `{name}`")).remedy(remedy)
        });
    }
    let index = node_index(mesh);
    let node = |id: &i64| {
        index.get(id).copied().ok_or_else(|| {
            description
                .boundary_error(keys, format!("unknown node {id}"))
                .remedy("the mesh must list it")
        })
    };
    keys.nodes.iter().flatten().map(node).collect()
}

/// Drops the elements outside `region`, and returns the cuts. With `flipped`, the region's y is
/// the mesh's -y.
pub(super) fn cut_to_region(
    description: &Description,
    mesh: &mut Mesh,
    flipped: bool,
) -> Result<Vec<Boundary>> {
    let region = description.displacements.region.unwrap_or_default();
    let mirror = |[low, high]: [f64; 2]| if flipped { [-high, -low] } else { [low, high] };
    let ranges =
        [(region.x, Side::Left, Side::Right), (region.y.map(mirror), Side::Bottom, Side::Top)];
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
        return Err(empty_region(description, [x, mirror(y)]));
    }
    Ok(cuts)
}

/// `bounds` holds the range of the points in x and in y.
pub(super) fn empty_region(description: &Description, bounds: [[f64; 2]; 2]) -> Error {
    let [x, y] = bounds.map(|range| range.map(rounded).join(", "));
    description
        .error("displacements.region", "the region holds too few points for one element")
        .remedy(format!("the points lie within x = [{x}], y = [{y}]"))
}

/// Drops the nodes that cuts have left without an element, and the cuts that are left with none.
pub(super) fn settle(description: &Description, experiment: &mut Experiment) -> Result<()> {
    experiment.drop_unused_nodes();
    let mut named = description.boundaries.iter().zip(&experiment.boundaries);
    if let Some((keys, _)) = named.find(|(_, boundary)| boundary.nodes.is_empty()) {
        return Err(description
            .boundary_error(keys, "none of its nodes lies in the measured region")
            .remedy("widen `region`, or remove the boundary"));
    }
    let mut named = description.boundaries.iter().zip(&experiment.boundaries);
    if let Some((keys, _)) =
        named.find(|(keys, found)| keys.side.is_some() && found.nodes.len() == 1)
    {
        return Err(description
            .boundary_error(keys, "the outline comes to a point on this side")
            .remedy("cut across the specimen with `region`, or name a `set` or `nodes`"));
    }
    experiment.boundaries.retain(|boundary| !boundary.nodes.is_empty());
    let (named, cuts) = experiment.boundaries.split_at(description.boundaries.len());
    for cut in cuts {
        let (name, count) = (&cut.name, cut.nodes.len());
        experiment.notes.push(format!("The {count} nodes of `{name}` carry an unknown traction."));
        let shares_a_node =
            |boundary: &Boundary| boundary.nodes.iter().any(|n| cut.nodes.contains(n));
        let mut loaded =
            description.boundaries.iter().zip(named).filter(|(keys, _)| keys.force.is_some());
        if let Some((keys, _)) = loaded.find(|(_, boundary)| shares_a_node(boundary)) {
            experiment.warnings.push(format!(
                "`{name}` touches `{}`, so part of that force may pass outside the mesh and the \
                 material may seem too stiff; keep the whole width of the specimen.",
                keys.name
            ));
        }
    }
    Ok(())
}

/// Compares each `width` with the extent of its boundary.
pub(super) fn measure_unseen_strip(description: &Description, experiment: &mut Experiment) {
    /// The share of a width that a calliper and a camera may differ by.
    const AGREEMENT: f64 = 0.02;
    let unit = &description.units.length;
    let joins_points = experiment.unseen_strip.is_some();
    let mut strips = Vec::new();
    for (keys, boundary) in description.boundaries.iter().zip(&experiment.boundaries) {
        let Some(width) = keys.width else { continue };
        let measured = experiment.measured_width(boundary);
        if !(0.6..1.0 + AGREEMENT).contains(&(measured / width)) {
            experiment.warnings.push(format!(
                "The points of `{}` span {} {unit}, but its `width` is {} {unit}. Check the \
                 width, the side, and whether pixels were taken for {unit} (`pixel_size`).",
                keys.name,
                rounded(measured),
                rounded(width)
            ));
        }
        if joins_points || measured < (1.0 - AGREEMENT) * width {
            strips.push((width - measured).max(0.0) / 2.0);
        }
    }
    if !strips.is_empty() {
        let strip = strips.iter().sum::<f64>() / strips.len() as f64;
        experiment.unseen_strip = Some(strip);
        let note = format!("A strip of {} {unit} along each free edge is unseen.", rounded(strip));
        experiment.notes.push(note);
    } else if joins_points {
        experiment.warnings.push(
            "No boundary has a `width`, so the measured points are taken to span the whole \
             section. If they stop short of the edges, the material will seem too stiff."
                .to_owned(),
        );
    }
}
