//! Synthetic experiments: what a camera and load cells would record of a solve.

use super::assembly::Assembly;
use super::drawing::{brief, position_of_largest};
use super::linear::norm;
use super::record::SpecimenRecord;
use super::{Noise, Problem, Solver};
use crate::experiment::{FieldTest, LoadedBoundary, limits};
use crate::material::{Kinematics, Law};
use crate::math::Matrix;
use crate::{Error, Result};

const LEAST_STRAIN: f64 = 1e-10;

impl Problem {
    /// The ideal experiment. `on_frame` is called after each frame.
    pub fn measure(&self, law: &Law, on_frame: impl FnMut()) -> Result<FieldTest> {
        self.measure_steps(law, |_| (), on_frame)
    }

    /// The same, with a call after each solver step.
    pub(super) fn measure_steps(
        &self,
        law: &Law,
        mut on_step: impl FnMut(&Solver),
        mut on_frame: impl FnMut(),
    ) -> Result<FieldTest> {
        let (times, rows) = (self.frame_times(), 2 * self.mesh.nodes.len());
        // What could not be read again is not worth solving.
        let sizes =
            limits::FRAMES.check(times.len()).and(limits::SAMPLES.check(rows / 2 * times.len()));
        sizes.map_err(|error| {
            error.remedy("use larger elements, or fewer frames with `substeps`")
        })?;
        let mut displacements = Matrix::zeros(rows, times.len());
        let (mut forces, mut strain) = (Vec::new(), 0.0_f64);
        let mut solver = Solver::new(self, law);
        for frame in 0..times.len() {
            solver.advance_by_steps(&mut on_step)?;
            for (row, &value) in solver.state.displacement.iter().enumerate() {
                displacements[(row, frame)] = value;
            }
            forces.push(solver.grip_forces());
            strain = strain.max(solver.largest_strain());
            on_frame();
        }
        // Rounding error would otherwise pass for a measurement.
        if strain < LEAST_STRAIN {
            return Err(Error::input(
                "the specimen is not strained: no support holds against the load",
            )
            .at("grip")
            .remedy("hold the specimen at one edge and pull or push it at another"));
        }
        let largest = |grip: usize| forces.iter().map(|row| row[grip].abs()).fold(0.0, f64::max);
        // A load cell that reads only rounding error, as in pure shear, is not a measurement.
        let least = 1e-8 * solver.force_scale;
        let boundaries = self.grips.iter().enumerate().map(|(index, grip)| LoadedBoundary {
            name: grip.name.clone(),
            nodes: grip.nodes.clone(),
            normal: grip.normal,
            force: (largest(index) > least).then(|| forces.iter().map(|row| row[index]).collect()),
        });
        let boundaries: Vec<_> = boundaries.collect();
        if boundaries.iter().all(|boundary| boundary.force.is_none()) {
            return Err(Error::input("no grip feels a force along its normal in any frame")
                .at("grip")
                .remedy("give a grip a `displacement` or a `force`"));
        }
        Ok(FieldTest {
            name: self.name.clone(),
            units: self.units.clone(),
            thickness: self.thickness,
            state: self.state,
            mesh: self.mesh.clone(),
            times,
            displacements,
            boundaries,
            substeps: Some(self.substeps),
            unseen_strip: None,
            synchronised: true,
            rig: Default::default(),
            temperature: None,
            notices: Default::default(),
        })
    }

    /// Adds noise from a seed, if given, and records the strains before and after at the frame of
    /// the largest displacement.
    pub fn disturb_and_record(
        &self,
        experiment: &mut FieldTest,
        kinematics: Kinematics,
        noise: Option<(Noise, u64)>,
    ) -> SpecimenRecord {
        let frames = experiment.times.len();
        let motion = |frame| experiment.displacements.column(frame);
        let step = position_of_largest((0..frames).map(|f| norm(&motion(f))));
        let travel = (0..frames).map(|frame| self.grip_travel(&motion(frame))).collect::<Vec<_>>();
        let assembly = Assembly::new(self, kinematics);
        let strain_field = |experiment: &FieldTest| {
            let strains = assembly.strains(&experiment.displacements.column(step));
            assembly.element_means(|point| strains[point]).into_iter().map(brief).collect()
        };
        let ideal_strain = strain_field(experiment);
        let noisy_strain = noise.map(|(noise, seed)| {
            noise.add_to(experiment, seed);
            strain_field(experiment)
        });
        let specimen = self.drawing(&travel);
        SpecimenRecord { specimen, step, ideal_strain, noisy_strain }
    }
}
