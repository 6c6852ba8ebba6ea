//! The loss as the paper prints it: the misfit of the forces plus the forces on free nodes.
//!
//! ```text
//! L = Σ_boundaries mean_frames ((F − Σ f·n) / max|F|)²  +  mean_{frames, free nodes, axes} f²
//! ```

use std::sync::Arc;

use super::tape::{Objective, Term};
use super::temperatures::Temperatures;
use crate::Result;
use crate::experiment::{Experiment, FieldTest, Unseen, strip_work};
use crate::material::{Batch, Kinematics, Schedule};
use crate::math::statistics::peak;
use crate::math::{InstructionSet, Matrix, Sparse};

/// The published loss knows only full-field tests, at one temperature. `work` is for errors.
pub(crate) fn fields<'a>(experiments: &'a [Experiment], work: &str) -> Result<Vec<&'a FieldTest>> {
    let fields = experiments.iter().map(|each| each.only_field(work)).collect::<Result<_>>()?;
    if Temperatures::of(experiments).is_some() {
        return Err(crate::Error::input(format!("{work} takes tests at one temperature only"))
            .remedy("leave out the others"));
    }
    Ok(fields)
}

/// The loss over at most the first `frames` of each experiment. `smoothing` is the paper's α.
pub(crate) fn objective(
    experiments: &[&FieldTest],
    kinematics: Kinematics,
    smoothing: f64,
    frames: usize,
    memory: usize,
) -> Result<Objective> {
    let widest = InstructionSet::widest();
    let terms = experiments
        .iter()
        .map(|experiment| term(experiment, kinematics, smoothing, frames, widest));
    Ok(Objective { terms: terms.collect::<Result<_>>()?, memory })
}

pub(crate) fn term(
    experiment: &FieldTest,
    kinematics: Kinematics,
    smoothing: f64,
    frames: usize,
    instructions: InstructionSet,
) -> Result<Term> {
    let experiment = experiment.for_kinematics(kinematics)?;
    let (mesh, frames) = (&experiment.mesh, frames.min(experiment.times.len()));
    let (points, weight) = (mesh.quadrature(), experiment.rig.weight.map_or(1.0, f64::sqrt));
    let displacements = Matrix::from_view(experiment.displacements.view().subcols(0, frames));
    let deformation = mesh.deformation_operator(kinematics, &points).apply(&displacements);
    let schedule = Schedule::new(&experiment.times[..frames], experiment.time_steps_per_frame());

    // Where a width is stated, the material beyond the measured points carries its share of the force.
    let unseen = match experiment.stated_width() {
        Some(_) => experiment.unseen(false),
        None => Unseen::default(),
    };
    let mut loaded = experiment.loaded_nodes();
    let (mut triplets, mut target) = (Vec::new(), Vec::new());
    for (row, (nodes, (boundary, force))) in unseen
        .resultant_nodes(&experiment, &loaded)
        .zip(experiment.measured_boundaries())
        .enumerate()
    {
        // The first frames alone may be slack, and a whole boundary idle.
        let peaks = [peak(&force[..frames]), peak(force), experiment.greatest_force()];
        let peak = peaks.into_iter().find(|&peak| peak > 0.0).unwrap_or(1.0);
        let scale = weight / (peak * (frames as f64).sqrt());
        for node in nodes {
            triplets
                .extend([0, 1].map(|axis| (row, 2 * node + axis, scale * boundary.normal[axis])));
        }
        target.extend(force[..frames].iter().map(|force| scale * force));
    }
    let target = Matrix::from_values(frames, target);

    unseen.chains.iter().flat_map(|chain| &chain.nodes).for_each(|&node| loaded[node] = true);
    let free: Vec<usize> = (0..mesh.nodes.len()).filter(|&node| !loaded[node]).collect();
    let scale = weight / ((2 * free.len() * frames) as f64).sqrt();
    let averages = if smoothing > 0.0 {
        mesh.gaussian_weights(smoothing * mesh.mean_edge_length())
    } else {
        (0..mesh.nodes.len()).map(|node| vec![(node, 1.0)]).collect()
    };
    for (index, &node) in free.iter().enumerate() {
        for &(other, weight) in &averages[node] {
            let row = target.rows() + 2 * index;
            triplets.extend([0, 1].map(|axis| (row + axis, 2 * other + axis, scale * weight)));
        }
    }
    let gap = Sparse::new(target.rows() + 2 * free.len(), 2 * mesh.nodes.len(), triplets);
    let mut work = mesh.work_operator(kinematics, &points, experiment.thickness);
    if !unseen.pieces.is_empty() {
        let pieces = unseen.pieces.iter().map(|piece| (piece, experiment.thickness * piece.width));
        work = work.plus(&strip_work(mesh, kinematics, points.len(), pieces));
    }
    let assembly = work.transposed();
    // With smoothing, the product of the two has many times their entries.
    let matrices = if smoothing > 0.0 { vec![assembly, gap] } else { vec![gap.compose(&assembly)] };
    let operator = |matrix: Sparse| {
        let transposed = matrix.transposed();
        Arc::new([matrix, transposed])
    };
    let mut batch = Batch::new(kinematics, experiment.state, deformation, schedule);
    batch.instructions = instructions;
    Ok(Term {
        kernel: Arc::new(batch),
        operators: matrices.into_iter().map(operator).collect(),
        target: Arc::new(target),
    })
}
