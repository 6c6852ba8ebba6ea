//! A law against one full-field test: its boundary forces, the forces left on free nodes, and its
//! stresses.

use super::EquilibriumGap;
use super::all_points::in_blocks;
use crate::calibrate::findings::{ExperimentFit, ForceFit, StressMap};
use crate::material::{Diverged, Law};
use crate::math::{Matrix, dot};

impl EquilibriumGap<'_> {
    pub(super) fn force_fit(
        &self,
        law: &Law,
        baseline: Option<&Law>,
    ) -> Result<ExperimentFit, Diverged> {
        let (experiment, equilibrium) = (&**self.experiment, &self.equilibrium);
        let (mesh, frame) = (&experiment.mesh, experiment.most_loaded_frame());
        // For each element, the integrals of the three stresses and of the plastic strain, and its area.
        let mut integrals = vec![([0.0; 4], 0.0); mesh.elements.len()];
        let mut nodal = Matrix::zeros(2 * mesh.nodes.len(), experiment.times.len());
        let mut of_baseline = Matrix::zeros(equilibrium.resultants, experiment.times.len());
        let is_baseline = baseline.is_some_and(|baseline| std::ptr::eq(baseline, law));
        let (law, schedule) = (law.at(experiment.temperature), self.schedule());
        let other = baseline.filter(|_| !is_baseline).map(|law| law.at(experiment.temperature));
        let solve = |block: &[usize]| {
            let batch = self.batch(self.deformations(block, 0.0), schedule.clone());
            let ((stress, states), work) =
                (batch.stress_with_states(&law, 0)?, self.work_operator(block));
            let resultants =
                |law| Ok(work.apply(&self.estimators).transposed_times(&batch.stress(law)?));
            let resultants = other.as_ref().map(resultants).transpose()?;
            let shown = (0..block.len()).map(|index| {
                let [deformation, stress] = [&batch.deformation, &stress]
                    .map(|each| self.kinematics.at(each, index, frame));
                let [s11, s22, s12] = self.kinematics.symmetric_stress(deformation, stress);
                [s11, s22, s12, states.plastic_strains.get(index).copied().unwrap_or(0.0)]
            });
            Ok::<_, Diverged>((shown.collect::<Vec<_>>(), stress, work, resultants))
        };
        in_blocks(self.all_points(), solve, |block, (shown, stress, work, resultants)| {
            work.add_transposed(1.0, &stress, &mut nodal);
            resultants.iter().for_each(|resultants| of_baseline.add(1.0, resultants));
            for (point, values) in block.iter().map(|&point| &equilibrium.points[point]).zip(shown)
            {
                let (integral, area) = &mut integrals[point.element];
                (0..4).for_each(|k| integral[k] += point.area * values[k]);
                *area += point.area;
            }
        })?;
        let means = integrals.into_iter().map(|(integral, area)| integral.map(|sum| sum / area));
        let (stresses, plastic_strain): (Vec<_>, Vec<_>) =
            means.map(|[s11, s22, s12, plastic]| ([s11, s22, s12], plastic)).unzip();

        let predicted = self.estimators.transposed_times(&nodal);
        let of_baseline = if is_baseline { &predicted } else { &of_baseline };
        let measured = self.forces();
        let forces =
            experiment.measured_boundaries().enumerate().map(|(row, (boundary, _))| ForceFit {
                boundary: boundary.name.clone(),
                measured: measured.row(row).to_vec(),
                predicted: predicted.row(row).to_vec(),
                baseline: baseline.is_some().then(|| of_baseline.row(row).to_vec()),
            });
        let mut notices = experiment.notices.clone();
        notices.add_all(self.of_sides.clone());
        notices.add_all(experiment.exceeds(self.kinematics));
        Ok(ExperimentFit {
            name: experiment.name.clone(),
            length_unit: experiment.units.length.clone(),
            force_unit: experiment.units.force.clone(),
            thickness: experiment.thickness,
            kinematics: self.kinematics,
            notices,
            displacement_noise: self.noise,
            times: experiment.times.clone(),
            forces: forces.collect(),
            nodes: mesh.nodes.clone(),
            elements: mesh.elements.iter().map(|element| element.corners().to_vec()).collect(),
            flaws: Vec::new(),
            gap: self.relative_gap(&nodal),
            stress: Some(StressMap { time: experiment.times[frame], values: stresses }),
            plastic_strain: if law.yields() { plastic_strain } else { Vec::new() },
        })
    }

    /// At each free node, `|f| / (modulus · thickness · |strain| · √area)`, with norms over time.
    fn relative_gap(&self, nodal: &Matrix) -> Vec<Option<f64>> {
        let mesh = &self.experiment.mesh;
        let mut areas = vec![0.0; mesh.nodes.len()];
        for point in self.equilibrium.points.iter() {
            let nodes = mesh.elements[point.element].nodes();
            nodes.iter().for_each(|&node| areas[node] += point.area / nodes.len() as f64);
        }
        let strain = dot(&self.strain_course, &self.strain_course).sqrt();
        let line_load = self.modulus * self.experiment.thickness * strain;
        let share = |node: usize| {
            let squares: f64 = [2 * node, 2 * node + 1]
                .map(|row| dot(nodal.row(row), nodal.row(row)))
                .iter()
                .sum();
            self.equilibrium.is_free[node].then(|| (squares / areas[node]).sqrt() / line_load)
        };
        (0..mesh.nodes.len()).map(share).collect()
    }
}
