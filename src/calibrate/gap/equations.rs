//! The equations of equilibrium that an experiment can test.

use crate::experiment::{Chain, FieldTest, Unseen, strip_work};
use crate::material::Kinematics;
use crate::math::{Matrix, Sparse};
use crate::mesh::QuadraturePoint;

pub(super) struct Equilibrium {
    pub unseen: Unseen,
    pub points: Vec<QuadraturePoint>,
    /// From nodal forces to equations: the resultants on measured boundaries, then the forces
    /// that must vanish.
    pub equations: Sparse,
    /// The number of resultants.
    pub resultants: usize,
    pub is_free: Vec<bool>,
}

impl Equilibrium {
    pub fn new(experiment: &FieldTest, kinematics: Kinematics, are_sides_free: bool) -> Self {
        let unseen = experiment.unseen(are_sides_free);
        let loaded =
            if are_sides_free { experiment.gripped_nodes() } else { experiment.loaded_nodes() };
        let (equations, is_free) = equations(experiment, kinematics, &unseen, &loaded);
        let resultants = experiment.measured_boundaries().count();
        Self { unseen, points: experiment.mesh.quadrature(), equations, resultants, is_free }
    }

    /// As `Mesh::work_operator`, at small strain and with the unseen strips.
    pub fn work_operator(&self, experiment: &FieldTest) -> Sparse {
        let (FieldTest { mesh, thickness, .. }, small) = (experiment, Kinematics::Small);
        let of_mesh = mesh.work_operator(small, &self.points, *thickness);
        of_mesh.plus(&self.strip_work(experiment, small, self.widths()))
    }

    /// The values of the equations for each column of `stresses`. `work` is the [`Self::work_operator`].
    pub fn of_stresses(&self, work: &Sparse, stresses: &Matrix) -> Matrix {
        let mut forces = Matrix::zeros(2 * self.is_free.len(), stresses.columns());
        work.add_transposed(1.0, stresses, &mut forces);
        self.equations.apply(&forces)
    }

    /// Each piece of the strips with its stated width.
    pub fn widths(&self) -> impl Iterator<Item = (usize, f64)> {
        self.unseen.pieces.iter().map(|piece| piece.width).enumerate()
    }

    /// As `Mesh::work_operator`, of some pieces of the strips with these `widths`.
    pub fn strip_work(
        &self,
        experiment: &FieldTest,
        kinematics: Kinematics,
        widths: impl Iterator<Item = (usize, f64)>,
    ) -> Sparse {
        let pieces =
            widths.map(|(piece, width)| (&self.unseen.pieces[piece], experiment.thickness * width));
        strip_work(&experiment.mesh, kinematics, self.points.len(), pieces)
    }
}

/// Unseen material pulls on a chain of nodes. It passes on the force of the boundary that it touches, and
/// otherwise has no net force, and around a hole no moment.
fn equations(
    experiment: &FieldTest,
    kinematics: Kinematics,
    unseen: &Unseen,
    loaded: &[bool],
) -> (Sparse, Vec<bool>) {
    let (nodes, mut rows) = (&experiment.mesh.nodes, Vec::<Vec<(usize, [f64; 2])>>::new());
    let resultants = unseen.resultant_nodes(experiment, loaded);
    for (own, (boundary, _)) in resultants.zip(experiment.measured_boundaries()) {
        rows.push(own.into_iter().map(|node| (node, boundary.normal)).collect());
    }
    let mut is_free: Vec<bool> = loaded.iter().map(|loaded| !loaded).collect();
    for Chain { nodes: chain, boundary, is_closed } in &unseen.chains {
        chain.iter().for_each(|&node| is_free[node] = false);
        if boundary.is_some() {
            continue;
        }
        let reach =
            chain.iter().map(|&node| experiment.mesh.distance(node, chain[0])).fold(0.0, f64::max);
        let turn = |node: usize| {
            let [x, y] = [0, 1].map(|axis| (nodes[node][axis] - nodes[chain[0]][axis]) / reach);
            (node, [-y, x])
        };
        rows.extend([[1.0, 0.0], [0.0, 1.0]].map(|way| chain.iter().map(|&n| (n, way)).collect()));
        // At finite strain the arms of the moment change from frame to frame.
        rows.extend(
            (*is_closed && kinematics == Kinematics::Small)
                .then(|| chain.iter().copied().map(turn).collect()),
        );
    }
    for node in (0..nodes.len()).filter(|&node| is_free[node]) {
        rows.extend([[1.0, 0.0], [0.0, 1.0]].map(|way| vec![(node, way)]));
    }
    let triplets = rows.iter().enumerate().flat_map(|(row, terms)| {
        terms.iter().flat_map(move |&(node, way)| [0, 1].map(|k| (row, 2 * node + k, way[k])))
    });
    let triplets = triplets.filter(|triplet| triplet.2 != 0.0).collect();
    (Sparse::new(rows.len(), 2 * nodes.len(), triplets), is_free)
}
