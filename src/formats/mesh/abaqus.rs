//! The mesh in an Abaqus or CalculiX input deck: parts, instances and their sets.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use super::deck::{self, Card, Line};
use super::draft::{Draft, Shape};
use super::placement::Placement;
use super::{abbreviations, excerpt, three_dimensional};
use crate::mesh::Mesh;
use crate::notice::{Notices, ReadingNote};
use crate::{Error, Result};

/// Keywords that make or move nodes and elements in ways not followed here.
const GENERATORS: [&str; 6] = ["ngen", "nfill", "ncopy", "nmap", "elgen", "elcopy"];

/// A part as placed in the assembly, or what the deck holds outside all parts.
#[derive(Default)]
struct Body<'a> {
    name: String,
    cards: Vec<&'a Card>,
    /// The translation and rotation of an instance.
    placement: &'a [Line],
    /// Added to the labels where those of two bodies would clash.
    offset: i64,
    nodes: BTreeSet<i64>,
    elements: BTreeMap<i64, (Shape, Vec<i64>)>,
    /// The elements that do not deform, or have no stiffness.
    rigid: BTreeSet<i64>,
    /// Node sets, element sets and surfaces, by kind and by name in lower case.
    sets: BTreeMap<(Kind, String), Set>,
}

/// In rising order of precedence, where two kinds share a name.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Kind {
    Elements,
    Surface,
    Nodes,
}

#[derive(Default)]
struct Set {
    name: String,
    hidden: bool,
    members: BTreeSet<Member>,
}

/// A body's index and a label in it.
type Member = (usize, i64);

pub(super) fn parse(bytes: &[u8], path: &Path) -> Result<(Mesh, Notices)> {
    let cards = deck::cards(bytes, path)?;
    let mut bodies = bodies(&cards)?;
    let mut draft = Draft::default();
    for (index, body) in bodies.iter_mut().enumerate() {
        body.read_mesh(index, &mut draft)?;
    }
    for index in 0..bodies.len() {
        for card in bodies[index].cards.clone() {
            read_set(&mut bodies, index, card)?;
        }
    }
    mark_rigid_bodies(&mut bodies)?;
    for body in &bodies {
        for (&label, (shape, nodes)) in &body.elements {
            let nodes: Vec<_> = nodes.iter().map(|node| node + body.offset).collect();
            match body.rigid.contains(&label) {
                true => draft.leave_out("rigid"),
                false => draft.add_element(label, *shape, &nodes),
            }
        }
    }
    name_sets(&bodies, &mut draft)?;
    draft.finish()
}

/// Elements of any type are rigid in a `*RIGID BODY`, and only drawn in a `*DISPLAY BODY`.
fn mark_rigid_bodies(bodies: &mut [Body]) -> Result<()> {
    for owner in 0..bodies.len() {
        for card in bodies[owner].cards.clone() {
            let shown = card.parameter("instance").and_then(|name| body_named(bodies, name));
            let members = match (card.keyword.as_str(), card.parameter("elset"), shown) {
                ("rigidbody", Some(set), _) => {
                    find_members(bodies, owner, Kind::Elements, &card.line, set)?
                }
                ("displaybody", _, Some(body)) => {
                    bodies[body].elements.keys().map(|&label| (body, label)).collect()
                }
                _ => continue,
            };
            for (body, label) in members {
                bodies[body].rigid.insert(label);
            }
        }
    }
    Ok(())
}

/// The instances, or the parts if there are none; last comes everything outside them.
fn bodies(cards: &[Card]) -> Result<Vec<Body<'_>>> {
    let (mut parts, mut instances, mut outside) = (Vec::new(), Vec::new(), Body::default());
    let mut open: Option<Body> = None;
    for card in cards {
        match card.keyword.as_str() {
            "part" => open = Some(Body { name: card.required("name")?.into(), ..Body::default() }),
            "instance" => {
                let name = card.required("part")?;
                let part = parts.iter().find(|part: &&Body| part.name.eq_ignore_ascii_case(name));
                let unknown = || card.line.error(format!("there is no part {name}"), "define it");
                open = Some(Body {
                    name: card.required("name")?.into(),
                    cards: part.ok_or_else(unknown)?.cards.clone(),
                    placement: &card.data,
                    ..Body::default()
                });
            }
            "endpart" => parts.extend(open.take()),
            "endinstance" => instances.extend(open.take()),
            keyword if GENERATORS.contains(&keyword) || moves_nodes(card) => {
                let cause = format!("*{} is not supported in this form", keyword.to_uppercase());
                return Err(card.line.error(cause, "list every node (in x, y, z) and element"));
            }
            _ => open.as_mut().unwrap_or(&mut outside).cards.push(card),
        }
    }
    if let Some(body) = open {
        return Err(super::damaged(format!("the file ends inside {}", body.name)));
    }
    let mut bodies = if instances.is_empty() { parts } else { instances };
    bodies.push(outside);
    Ok(bodies)
}

fn moves_nodes(card: &Card) -> bool {
    match card.keyword.as_str() {
        "system" => !card.data.is_empty(),
        "node" => card.parameter("system").is_some_and(|name| !name.eq_ignore_ascii_case("r")),
        _ => false,
    }
}

impl Body<'_> {
    fn read_mesh(&mut self, index: usize, draft: &mut Draft) -> Result<()> {
        let placement = Placement::read(self.placement)?;
        let mut nodes = Vec::new();
        for card in self.cards.clone() {
            let (kind, parameter, labels) = match card.keyword.as_str() {
                "node" => (Kind::Nodes, "nset", read_nodes(card, &mut nodes)?),
                "element" => (Kind::Elements, "elset", self.read_elements(card)?),
                _ => continue,
            };
            if let Some(name) = card.parameter(parameter) {
                self.set(kind, name).members.extend(labels.into_iter().map(|label| (index, label)));
            }
        }
        // As in Abaqus, the last definition of a node counts.
        let mut redefined = BTreeSet::new();
        nodes.reverse();
        nodes.retain(|&(label, _)| {
            let is_last = self.nodes.insert(label);
            redefined.extend((!is_last).then_some(label));
            is_last
        });
        nodes.reverse();
        draft.notices.add_all(
            redefined
                .first()
                .map(|&first| ReadingNote::NodesRedefined { nodes: redefined.len(), first }),
        );
        if draft.nodes.iter().any(|(label, _)| self.nodes.contains(label)) {
            self.offset = draft.nodes.iter().map(|&(label, _)| label + 1).max().unwrap_or(0);
        }
        let placed = nodes.iter().map(|&(label, at)| (label + self.offset, placement.apply(at)));
        draft.nodes.extend(placed);
        Ok(())
    }

    fn read_elements(&mut self, card: &Card) -> Result<Vec<i64>> {
        let name = card.required("type")?.to_uppercase();
        let (shape, node_count) = element_type(&name).map_err(|error| card.line.locate(error))?;
        let (mut labels, mut lines) = (Vec::new(), card.data.iter());
        while let Some(line) = lines.next() {
            let read = |line: &Line| -> Result<Vec<i64>> {
                line.fields().into_iter().map(|field| line.label(field)).collect()
            };
            if shape == Shape::Marker {
                // A connector may name other bodies' nodes, or leave an end on the ground.
                let nodes = line.fields()[1..].iter().filter_map(|f| line.label(f).ok()).collect();
                labels.push(line.label(line.fields()[0])?);
                self.elements.insert(labels[labels.len() - 1], (shape, nodes));
                continue;
            }
            let mut record = read(line)?;
            while record.len() <= node_count
                && let Some(more) = lines.next()
            {
                record.extend(read(more)?);
            }
            if record.len() != node_count + 1 {
                let cause = format!("an element of type {name} needs {node_count} nodes");
                return Err(line.error(cause, "correct the line or the type"));
            }
            labels.push(record[0]);
            if self.elements.insert(record[0], (shape, record[1..].to_vec())).is_some() {
                let cause = format!("element {} is defined twice", record[0]);
                return Err(line.error(cause, "renumber the elements"));
            }
        }
        if ["R2D", "R3D", "RAX", "RB", "SFM"].iter().any(|family| name.starts_with(family)) {
            self.rigid.extend(&labels);
        }
        Ok(labels)
    }

    fn set(&mut self, kind: Kind, name: &str) -> &mut Set {
        let new = || Set { name: name.to_owned(), ..Set::default() };
        self.sets.entry((kind, name.to_lowercase())).or_insert_with(new)
    }

    /// The labels that exist among `first, last[, step]`.
    fn generate(&self, kind: Kind, line: &Line) -> Result<Vec<i64>> {
        let numbers: Result<Vec<_>> = line.fields().into_iter().map(|f| line.label(f)).collect();
        let (range, step) = match numbers?[..] {
            [first, last] if first <= last => (first..=last, 1),
            [first, last, step] if first <= last && step > 0 => (first..=last, step),
            _ => return Err(line.error("this is no range", "write first, last, step")),
        };
        let on_step = |label: &i64| (label - range.start()) % step == 0;
        Ok(match kind {
            Kind::Nodes => self.nodes.range(range.clone()).copied().filter(on_step).collect(),
            _ => self
                .elements
                .range(range.clone())
                .map(|(&label, _)| label)
                .filter(on_step)
                .collect(),
        })
    }
}

fn read_nodes(card: &Card, nodes: &mut Vec<(i64, [f64; 3])>) -> Result<Vec<i64>> {
    let read = |line: &Line| {
        let fields = line.fields();
        let label = line.label(fields[0])?;
        // Omitted coordinates are zero, and three more numbers are a shell's normal. Five in all are
        // what decimal commas give.
        if !matches!(fields.len(), 1..=4 | 7) {
            let remedy = "write label, x, y[, z], with decimal points";
            return Err(line.error("a node has at most three coordinates", remedy));
        }
        let mut point = [0.0; 3];
        for (coordinate, field) in point.iter_mut().zip(&fields[1..]) {
            *coordinate = line.real(field)?;
        }
        nodes.push((label, point));
        Ok(label)
    };
    card.data.iter().map(read).collect()
}

/// The shape and, for a plane element, the number of nodes.
fn element_type(name: &str) -> Result<(Shape, usize)> {
    const VOLUMES: [&str; 9] = ["C3D", "DC3D", "AC3D", "COH3D", "SC", "CSS", "CCL", "Q3D", "F3D"];
    const MARKERS: [&str; 14] = [
        "T2D", "T3D", "B2", "B3", "R2D", "RB", "RAX", "MASS", "ROTARYI", "SPRING", "DASHPOT",
        "CONN", "GAP", "DCOUP",
    ];
    const PLANE: [&str; 12] =
        ["CPS", "CPEG", "CPE", "CAX", "DC2D", "DCAX", "M3D", "SFM3D", "R3D", "STRI", "DS", "S"];
    if VOLUMES.iter().any(|family| name.starts_with(family)) {
        return Err(three_dimensional(name));
    }
    if MARKERS.iter().any(|family| name.starts_with(family)) {
        return Ok((Shape::Marker, 0));
    }
    match PLANE.iter().find_map(|family| name.strip_prefix(family)?.chars().next()?.to_digit(10)) {
        Some(nodes @ (3 | 6)) => Ok((Shape::Triangle, nodes as usize)),
        Some(nodes @ (4 | 8 | 9)) => Ok((Shape::Quadrilateral, nodes as usize)),
        _ => Err(Error::input(format!("element type {} is not supported", excerpt(name)))
            .remedy("use plane elements such as CPS3, CPS4 or CPS6")),
    }
}

fn read_set(bodies: &mut [Body], owner: usize, card: &Card) -> Result<()> {
    let written = card.parameter("type").unwrap_or("element").to_lowercase();
    let surface_type = abbreviations::parameter(&written, &["element", "node"]).unwrap_or_default();
    let (kind, name) = match (card.keyword.as_str(), surface_type) {
        ("nset", _) => (Kind::Nodes, card.required("nset")?),
        ("elset", _) => (Kind::Elements, card.required("elset")?),
        ("surface", "element" | "node") => (Kind::Surface, card.required("name")?),
        _ => return Ok(()),
    };
    let scope = match card.parameter("instance") {
        None => owner,
        Some(name) => body_named(bodies, name)
            .ok_or_else(|| card.line.error(format!("there is no instance {name}"), "define it"))?,
    };
    let find = |kind, line: &Line, field: &str| find_members(bodies, scope, kind, line, field);
    let mut members = BTreeSet::new();
    let of_elements = kind == Kind::Nodes && card.parameter("elset").is_some();
    if let Some(elements) = card.parameter("elset").filter(|_| of_elements) {
        members.extend(nodes_of(bodies, &find(Kind::Elements, &card.line, elements)?, None));
    }
    for line in &card.data {
        let fields = line.fields();
        if kind == Kind::Surface && surface_type == "node" {
            members.extend(find(Kind::Nodes, line, fields[0])?);
        } else if kind == Kind::Surface {
            let side = fields.get(1).and_then(|face| face.get(1..)?.parse().ok());
            // Without a face it is the free surface, which is no set that the deck spells out.
            if side.is_some() {
                members.extend(nodes_of(bodies, &find(Kind::Elements, line, fields[0])?, side));
            }
        } else if card.parameter("generate").is_some() {
            members.extend(bodies[scope].generate(kind, line)?.into_iter().map(|n| (scope, n)));
        } else {
            for field in fields.into_iter().filter(|field| !field.is_empty()) {
                members.extend(find(kind, line, field)?);
            }
        }
    }
    let set = bodies[owner].set(kind, name);
    set.hidden = kind == Kind::Elements && card.parameter("internal").is_some();
    set.members.extend(members);
    Ok(())
}

fn body_named(bodies: &[Body], name: &str) -> Option<usize> {
    bodies.iter().position(|body| body.name.eq_ignore_ascii_case(name.trim_matches('"')))
}

/// What a label or a set's name stands for; either may be written as `instance.field`.
fn find_members(
    bodies: &[Body],
    scope: usize,
    kind: Kind,
    line: &Line,
    field: &str,
) -> Result<BTreeSet<Member>> {
    let within = |scope: usize, field: &str| match line.label(field) {
        Ok(label) => Some(BTreeSet::from([(scope, label)])),
        Err(_) => {
            let key = (kind, field.trim_matches('"').to_lowercase());
            bodies[scope].sets.get(&key).map(|set| set.members.clone())
        }
    };
    let qualified = || {
        let (instance, field) = field.split_once('.')?;
        within(body_named(bodies, instance)?, field)
    };
    within(scope, field).or_else(qualified).ok_or_else(|| {
        line.error(format!("{} is neither a label nor a set", excerpt(field)), "define it earlier")
    })
}

/// The nodes of elements, or those on one side of each, counted from 1.
fn nodes_of(bodies: &[Body], elements: &BTreeSet<Member>, side: Option<usize>) -> Vec<Member> {
    let mut members = Vec::new();
    for &(body, label) in elements {
        let Some((shape, nodes)) = bodies[body].elements.get(&label) else { continue };
        let corners = if *shape == Shape::Triangle { 3 } else { 4 };
        let chosen = match side {
            Some(side @ 1..=4) => vec![side - 1, side % corners, corners + side - 1],
            _ => (0..nodes.len()).collect(),
        };
        members.extend(chosen.into_iter().filter_map(|k| Some((body, *nodes.get(k)?))));
    }
    members
}

/// An instance's set keeps its own name, unless another body has that name too.
fn name_sets(bodies: &[Body], draft: &mut Draft) -> Result<()> {
    for body in bodies {
        let visible = body.sets.iter().filter(|(_, set)| !set.hidden);
        let by_name: BTreeMap<_, _> =
            visible.map(|((kind, key), set)| (key, (*kind, set))).collect();
        for (key, (kind, set)) in by_name {
            let has_name = |other: &&Body| {
                let kinds = [Kind::Elements, Kind::Surface, Kind::Nodes];
                kinds.iter().any(|&kind| other.sets.contains_key(&(kind, key.clone())))
            };
            let name = if bodies.iter().filter(has_name).count() > 1 && !body.name.is_empty() {
                format!("{}.{}", body.name, set.name)
            } else {
                set.name.clone()
            };
            let nodes = match kind {
                Kind::Elements => nodes_of(bodies, &set.members, None),
                _ => set.members.iter().copied().collect(),
            };
            if let Some((_, label)) = nodes.iter().find(|(b, n)| !bodies[*b].nodes.contains(n)) {
                return Err(Error::input(format!("node {label} is not in the file"))
                    .at(format!("set {name}"))
                    .remedy("export the mesh with all its nodes"));
            }
            draft.add_to_set(&name, nodes.iter().map(|&(body, label)| label + bodies[body].offset));
        }
    }
    Ok(())
}
