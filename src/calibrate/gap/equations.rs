//! The equations of equilibrium that an experiment can test, and how noise enters them.
//!
//! A linear elastic reference law gives `equations = A u`. White noise in `u` then gives them the
//! covariance `C = A Aᵀ`.

use std::ops::Range;

use crate::experiment::{Chain, FieldTest, Unseen, strip_forces};
use crate::material::Kinematics;
use crate::math::{Cholesky, Matrix, Sparse};
use crate::mesh::QuadraturePoint;
use crate::{Error, Result};

/// Of the reference law. It only sets weights, so a law with another ratio is found all the same.
const POISSON: f64 = 0.35;
/// The share by which the true law's modulus for a change of area may differ.
const OTHER_BULK: f64 = 0.1;
/// A load cell's variance, as a share of what the camera leaves on a force.
const FORCE_VARIANCE: f64 = 0.01;

pub(super) struct Equilibrium {
    pub unseen: Unseen,
    pub points: Vec<QuadraturePoint>,
    /// From nodal forces to equations: the resultants on measured boundaries, then the forces
    /// that must vanish.
    pub equations: Sparse,
    /// The number of resultants.
    pub resultants: usize,
    pub is_free: Vec<bool>,
    /// `A`, for a modulus of one.
    pub stiffness: Sparse,
    /// `C`, for unit noise. With strips it is a little more than `A Aᵀ`.
    pub covariance: Sparse,
    pub factors: Cholesky,
    /// `C⁻¹ S (Sᵀ C⁻¹ S)⁻¹`, where `S` selects the resultants. Each column is the sum of equations
    /// that estimates one of them with the least variance.
    estimators: Matrix,
}

impl Equilibrium {
    pub fn new(
        experiment: &FieldTest,
        kinematics: Kinematics,
        are_sides_free: bool,
    ) -> Result<Self> {
        let (mesh, unseen) = (&experiment.mesh, experiment.unseen(are_sides_free));
        let points = mesh.quadrature();
        let loaded =
            if are_sides_free { experiment.gripped_nodes() } else { experiment.loaded_nodes() };
        let (equations, is_free) = equations(experiment, kinematics, &unseen, &loaded);
        let resultants = experiment.measured_boundaries().count();

        let forces = force_operator(
            experiment,
            Kinematics::Small,
            (&points, 0..points.len()),
            (&unseen, &[]),
        );
        let (assembly, strain) = (equations.compose(&forces), mesh.strain_operator(&points));
        let stiffness_of =
            |moduli| assembly.compose(&elasticity(points.len(), moduli).compose(&strain));
        let stiffness = stiffness_of([0.5 / (1.0 - POISSON), 0.5 / (1.0 + POISSON)]);
        let mut covariance = stiffness.compose(&stiffness.transposed());
        // Strips make `A` unsymmetric. Some wild fields then have little noise, but only for the reference law.
        if !unseen.pieces.is_empty() {
            let other = stiffness_of([OTHER_BULK * 0.5 / (1.0 - POISSON), 0.0]);
            covariance = covariance.plus(&other.compose(&other.transposed()));
        }
        let of_force = FORCE_VARIANCE * experiment.thickness.powi(2) / mesh.nodes.len() as f64;
        let shift: Vec<f64> = (0..equations.rows())
            .map(|row| if row < resultants { of_force } else { 0.0 })
            .collect();
        let singular = || {
            Error::input("the equations of equilibrium are singular on this mesh")
                .at(format!("experiment {}", experiment.name))
                .remedy("look for loose or sliver elements with `viscogap inspect`")
        };
        let factors = Cholesky::new(&covariance, &shift).ok_or_else(singular)?;
        let selection = Matrix::from_fn(equations.rows(), resultants, |i, j| f64::from(i == j));
        let solved = factors.solve(selection.clone());
        let inverse = selection.transposed_times(&solved).solve(&Matrix::identity(resultants));
        let estimators = solved.times(&inverse.ok_or_else(singular)?);
        Ok(Self {
            unseen,
            points,
            equations,
            resultants,
            is_free,
            stiffness,
            covariance,
            factors,
            estimators,
        })
    }

    /// From the small-strain stresses of all points to nodal forces.
    pub fn forces(&self, experiment: &FieldTest) -> Sparse {
        force_operator(
            experiment,
            Kinematics::Small,
            (&self.points, 0..self.points.len()),
            (&self.unseen, &[]),
        )
    }

    /// The boundary forces that best explain the values of the equations.
    pub fn boundary_forces(&self, equations: &Matrix) -> Matrix {
        self.estimators.transposed_times(equations)
    }

    /// The nearest displacements at which the reference law is in equilibrium. Their noise is
    /// independent of the noise in the equations.
    pub fn equilibrated(&self, displacements: Matrix) -> Matrix {
        let equations = self.stiffness.apply(&displacements);
        let forces = self.boundary_forces(&equations);
        let multipliers = self.factors.solve(equations.plus(-1.0, &forces));
        displacements.plus(-1.0, &self.stiffness.transposed().apply(&multipliers))
    }
}

/// From the stresses of a block of the points to nodal forces, those of the unseen strips included. The pieces of
/// these are `wider` than stated by so much, if that is not empty.
pub(super) fn force_operator(
    experiment: &FieldTest,
    kinematics: Kinematics,
    (points, block): (&[QuadraturePoint], Range<usize>),
    (unseen, wider): (&Unseen, &[f64]),
) -> Sparse {
    let FieldTest { mesh, thickness, .. } = experiment;
    let more = wider.iter().copied().chain(std::iter::repeat(0.0));
    let pieces = unseen
        .pieces
        .iter()
        .zip(more)
        .map(|(piece, more)| (piece, thickness * (piece.width + more)));
    let of_mesh = mesh.force_operator(kinematics, &points[block.clone()], *thickness);
    of_mesh.plus(&strip_forces(mesh, kinematics, block, pieces))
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
    for (index, boundary) in
        experiment.boundaries.iter().enumerate().filter(|(_, b)| b.force.is_some())
    {
        let joined = unseen.chains.iter().filter(|chain| chain.boundary == Some(index));
        let joined = joined.flat_map(|chain| &chain.nodes).filter(|&&node| !loaded[node]);
        rows.push(
            boundary.nodes.iter().chain(joined).map(|&node| (node, boundary.normal)).collect(),
        );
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

/// At each of `points`, from the moduli for a change of area and for shear.
fn elasticity(points: usize, [area, shear]: [f64; 2]) -> Sparse {
    let (normal, lateral, shear) = (area + shear, area - shear, 2.0 * shear);
    let block = [(0, 0, normal), (1, 1, normal), (0, 1, lateral), (1, 0, lateral), (2, 2, shear)];
    let triplets =
        (0..points).flat_map(|p| block.map(|(i, j, value)| (3 * p + i, 3 * p + j, value)));
    Sparse::new(3 * points, 3 * points, triplets.collect())
}
