//! Homogeneous tests, with a test in each lane: the strain or the stress along the axis is
//! prescribed, and the free faces carry no stress.

mod integrator;
mod sensitivity;

use integrator::{Drive, Integrator};
use rayon::prelude::*;
use sensitivity::AnswerSlopes;
use serde::{Deserialize, Serialize};

use super::batch::{BatchJob, InKinematics};
use super::kinematics::StepKinematics;
use super::{Diverged, Law};
use crate::math::{InstructionSet, Matrix, Real};

/// How the specimen is deformed. `λ` is the measured stretch.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum CurveMode {
    /// `λ₁ = λ`, in tension or compression.
    #[default]
    Uniaxial,
    /// `λ₁ = λ₂ = λ`
    Equibiaxial,
    /// `λ₁ = λ` and `λ₂ = 1`, also called pure shear.
    Planar,
    /// `F₁₂ = γ`, with no change of thickness.
    SimpleShear,
    /// `λ₁ λ₂ λ₃ = λ`, under the same true stress from all sides.
    Volumetric,
}

impl CurveMode {
    pub fn name(self) -> &'static str {
        match self {
            Self::Uniaxial => "uniaxial",
            Self::Equibiaxial => "equibiaxial",
            Self::Planar => "planar",
            Self::SimpleShear => "simple-shear",
            Self::Volumetric => "volumetric",
        }
    }

    /// What a unit of the axial and of the lateral strain add to the strains 11, 22 and 33, and to `γ`.
    pub fn directions(self) -> [[f64; 4]; 2] {
        const THIRD: f64 = 1.0 / 3.0;
        match self {
            Self::Uniaxial => [[1.0, 0.0, 0.0, 0.0], [0.0, 1.0, 1.0, 0.0]],
            Self::Equibiaxial => [[1.0, 1.0, 0.0, 0.0], [0.0, 0.0, 1.0, 0.0]],
            Self::Planar => [[1.0, 0.0, 0.0, 0.0], [0.0, 0.0, 1.0, 0.0]],
            Self::SimpleShear => [[0.0, 0.0, 0.0, 1.0], [0.0; 4]],
            Self::Volumetric => [[THIRD, THIRD, THIRD, 0.0], [0.0; 4]],
        }
    }

    /// Whether a face is free, so that there is a lateral strain.
    pub fn has_lateral(self) -> bool {
        self.directions()[1] != [0.0; 4]
    }

    /// The lateral strain over the axial one, at constant volume.
    pub fn isochoric_ratio(self) -> f64 {
        let [axial, lateral] = self.directions().map(|[a, b, c, _]| a + b + c);
        if self.has_lateral() { -axial / lateral } else { 0.0 }
    }
}

/// A test from rest. At finite strain its normal strains are logarithmic.
#[derive(Debug, Clone)]
pub(crate) struct Programme {
    pub mode: CurveMode,
    /// Whether stresses are force over the present area, rather than the initial one.
    pub is_true_stress: bool,
    pub steps: Vec<Increment>,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Increment {
    pub dt: f64,
    /// At its end; `None` for the law's reference temperature.
    pub temperature: Option<f64>,
    /// Along the axis. The strain is prescribed unless there is a stress.
    pub strain: f64,
    pub stress: Option<f64>,
    /// Whether the answer at its end is wanted.
    pub is_sampled: bool,
}

/// What a law does in one programme.
pub(crate) struct Answers {
    /// At each sampled step: whichever of the axial stress and strain is not prescribed, and the
    /// lateral strain.
    pub values: Vec<[f64; 2]>,
    /// If asked for, a row for each of those numbers and a column for each parameter of the law.
    pub slopes: Option<Matrix>,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Wanted {
    Values,
    Slopes,
}

impl Law {
    /// In the order of `programmes`, each of which samples at least one step.
    pub fn answers(
        &self,
        programmes: &[Programme],
        wanted: Wanted,
        instructions: InstructionSet,
    ) -> Result<Vec<Answers>, Diverged> {
        instructions.run(InKinematics(Tests { law: self, programmes, wanted }, self.kinematics))
    }
}

struct Tests<'a> {
    law: &'a Law,
    programmes: &'a [Programme],
    wanted: Wanted,
}

impl BatchJob for Tests<'_> {
    type Output = Result<Vec<Answers>, Diverged>;

    fn run<T: Real, K: StepKinematics>(self) -> Self::Output {
        let groups = self.programmes.par_chunks(T::LANES).with_max_len(1);
        let groups: Result<Vec<_>, _> = groups.map(|group| self.solve::<T, K>(group)).collect();
        Ok(groups?.into_iter().flatten().collect())
    }
}

impl Tests<'_> {
    /// One vector of programmes. Spare lanes repeat the last, and a lane that has ended waits.
    fn solve<T: Real, K: StepKinematics>(
        &self,
        group: &[Programme],
    ) -> Result<Vec<Answers>, Diverged> {
        let law = self.law;
        let lanes: Vec<_> = (0..T::LANES).map(|lane| &group[lane.min(group.len() - 1)]).collect();
        let mut integrator = Integrator::<T, K>::new(law, &lanes);
        let mut sensitivities = (self.wanted == Wanted::Slopes)
            .then(|| AnswerSlopes::new(&integrator, law.parameters().len()));
        let (mut values, mut slopes) = (vec![vec![]; group.len()], vec![vec![]; group.len()]);
        let (mut drive, mut temperatures) = (Drive::<T>::at_rest(law), vec![None; T::LANES]);
        for index in 0..group.iter().map(|programme| programme.steps.len()).max().unwrap_or(0) {
            for (lane, Programme { steps, .. }) in lanes.iter().enumerate() {
                let step = &steps[index.min(steps.len() - 1)];
                if temperatures[lane] != step.temperature {
                    temperatures[lane] = step.temperature;
                    drive.set_temperature(lane, law, step.temperature);
                }
                let dt = if index < steps.len() { step.dt } else { 0.0 };
                drive.set_goal(lane, law, step, dt);
            }
            integrator.advance(&drive)?;
            sensitivities.iter_mut().for_each(|each| each.advance(&mut integrator, &drive));

            for (lane, Programme { steps, .. }) in group.iter().enumerate() {
                let Some(step) = steps.get(index).filter(|step| step.is_sampled) else { continue };
                let (strain, stress) =
                    (law.strain_scale, law.stress_scale * drive.factors.stress.lanes()[lane]);
                let scales = [if step.stress.is_none() { stress } else { strain }, strain];
                values[lane].push([0, 1].map(|k| scales[k] * integrator.answer[k].lanes()[lane]));
                for (sensitivities, k) in sensitivities.iter().flat_map(|all| [(all, 0), (all, 1)])
                {
                    let row = sensitivities.answer.iter().map(|slopes| slopes[k].lanes()[lane]);
                    slopes[lane].extend(row.map(|slope| scales[k] * slope));
                }
            }
        }
        let answers = values.into_iter().zip(slopes).map(|(values, slopes)| Answers {
            values,
            slopes: sensitivities.as_ref().map(|all| Matrix::from_values(all.answer.len(), slopes)),
        });
        Ok(answers.collect())
    }
}
