//! What a training run found, as the figures and the report show it.

use serde::{Deserialize, Serialize};

use super::LawChoice;
use super::rig::{BandPart, FlawFit, Source};
use super::term::BEST_ACCURACY;
use super::test_fits::TestFit;
use super::yield_findings::YieldFindings;
use crate::material::{
    CalibratedRange, Classical, CurveMode, Kinematics, Mechanism, Model, Prony, Shift, SpringParts,
    StabilityLimits,
};
use crate::math::statistics::HALF_OF_95_PERCENT;
use crate::notice::{Notice, Notices};
use crate::units::ModelUnits;

/// What a training found beside its law: how well it fits, and what the data leaves open.
///
/// It serialises as the `record` of `run.json`.
// Every number is finite, and in the units of the first experiment.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Findings {
    pub(crate) units: ModelUnits,
    /// Never `Auto`; `None` where a stored run does not say.
    pub(crate) law: Option<LawChoice>,
    /// `None` where a stored run does not say.
    pub(crate) mechanisms: Option<Vec<Mechanism>>,
    /// `None` in the paper's protocol, and where a stored run does not say.
    pub(crate) termination: Option<Termination>,
    /// Why the search ended, as a sentence.
    pub(crate) ending: String,
    #[serde(flatten)]
    pub(crate) notices: Notices,
    pub(crate) experiments: Vec<TestFit>,
    pub(crate) starts: Vec<StartHistory>,
    /// The start with the lowest loss.
    pub(crate) best_start: usize,
    /// The trained law's response to small strains.
    pub(crate) small_strain: Prony,
    pub(crate) curves: Curves,
    /// The laws that were compared, the classical baseline among them. Empty in the paper's protocol.
    pub(crate) candidates: Vec<Candidate>,
    /// The best classical law.
    pub(crate) baseline: Option<Classical>,
    pub(crate) range: CalibratedRange,
    /// Empty for a small-strain law.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) modes: Vec<ModeResponse>,
    #[serde(default, skip_serializing_if = "SpringParts::is_empty")]
    pub(crate) spring_parts: SpringParts,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) softening: Option<SofteningCurves>,
    #[serde(default, rename = "yield", skip_serializing_if = "Option::is_none")]
    pub(crate) yielding: Option<YieldFindings>,
    /// All times, rates and frequencies above are those at its reference temperature.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) shift: Option<Shift>,
    /// The largest first.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) band_parts: Vec<BandPart>,
    /// The standard deviation of the specimens' levels; `None` if the tests cannot tell.
    pub(crate) scatter: Option<f64>,
    /// Those that were fitted with a level of their own.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) specimens: Vec<SpecimenLevel>,
    #[serde(default)]
    pub(crate) verdict: Verdict,
}

/// The files of the soft and of the stiff bounding law in a run's folder.
pub(crate) const BOUNDING_FILES: [&str; 2] = ["model-soft.json", "model-stiff.json"];

/// How far the law can be trusted.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Verdict {
    /// The error to expect on a further test within the calibrated range, as a share; `None` if it is unknown.
    pub expected_error: Option<f64>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct SpecimenLevel {
    pub name: String,
    /// The names of the tests that were made on it.
    pub tests: Vec<String>,
    /// Its stresses over those of the law.
    pub factor: f64,
    /// Whether it differs from the rest by more than their scatter explains.
    pub is_far: bool,
}

/// Why the search for a law ended.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Termination {
    /// What remains to gain is not significant.
    Converged,
    /// No step lowered the misfit, though its gradient promises a significant gain.
    Stalled,
    /// The misfit was still falling at the limit of iterations.
    OutOfBudget,
    /// The material's Newton iteration or its derivatives failed.
    Failed,
    /// The user ended it.
    Interrupted,
}

/// Young's modulus in a relaxation test at small strain, at one time and in the model's units.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct RelaxationPoint {
    /// Since the strain was applied.
    pub time: f64,
    /// E(t).
    pub modulus: f64,
    /// The ends of its 95 % interval, if that could be estimated.
    pub band: Option<[f64; 2]>,
    /// Whether the tests cover this time. Otherwise the modulus is extrapolated.
    pub is_covered: bool,
}

impl Findings {
    /// The warnings of the experiments, and the warnings and notes of the training.
    pub fn notices(&self) -> &[Notice] {
        self.notices.all()
    }

    /// Whether the model holds the trained networks or the best linear law. At finite strain, the
    /// latter is the best classical hyper-viscoelastic law.
    pub fn law(&self) -> Option<LawChoice> {
        self.law
    }

    /// `None` in the paper's protocol, whose stages have budgets but no test of convergence.
    pub fn termination(&self) -> Option<Termination> {
        self.termination
    }

    /// The 0.2 % proof stress in uniaxial tension, at the slowest rate that the tests cover; `None` for a law that
    /// does not yield.
    pub fn proof_stress(&self) -> Option<f64> {
        Some(self.yielding.as_ref()?.tension.last()?.proof_stress?.value)
    }

    /// The standard deviation of the specimens' stresses about those of the law, as a share; `None` if the tests cannot tell.
    pub fn scatter(&self) -> Option<f64> {
        self.scatter
    }

    /// The error to expect on a further test within the calibrated range, as a share; `None` if it is unknown.
    pub fn expected_error(&self) -> Option<f64> {
        self.verdict.expected_error
    }

    /// The factors on the law's stresses between which 95 % of specimens lie; `None` without a scatter that any test resolves.
    pub(crate) fn bounding_factors(&self) -> Option<[f64; 2]> {
        let scatter = self.scatter.filter(|&scatter| scatter > BEST_ACCURACY)?;
        Some([-scatter, scatter].map(|own| (HALF_OF_95_PERCENT * own).exp()))
    }

    /// A soft and a stiff form of the trained `model`, between which about 95 % of specimens lie; `None` if no scatter was found.
    pub fn bounding_models(&self, model: &Model) -> Option<[Model; 2]> {
        Some(self.bounding_factors()?.map(|factor| {
            let mut bound = model.clone();
            bound.rescale(factor, 1.0);
            bound
        }))
    }

    /// The tolerances that no test states.
    pub(crate) fn sources_left_out(&self) -> impl Iterator<Item = Source> {
        let stated = [Source::Thickness, Source::Width, Source::LoadCell].into_iter();
        stated.filter(|&source| self.band_parts.iter().all(|part| part.source != source))
    }

    pub(crate) fn kinematics(&self) -> Kinematics {
        if self.modes.is_empty() { Kinematics::Small } else { Kinematics::Finite }
    }

    /// The relaxation curve, from a decade before the times that the tests cover to a decade after.
    pub fn relaxation(&self) -> Vec<RelaxationPoint> {
        let (Curve { values, band, .. }, [first, last]) =
            (&self.curves.relaxation, self.range.time);
        let point = |(index, (&time, &modulus)): (usize, (&f64, &f64))| RelaxationPoint {
            time,
            modulus,
            band: band.as_ref().and_then(|band| band.get(index).copied()),
            is_covered: (first..=last).contains(&time),
        };
        self.curves.times.iter().zip(values).enumerate().map(point).collect()
    }
}

/// A law against one full-field test.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct ExperimentFit {
    pub name: String,
    pub length_unit: String,
    pub force_unit: String,
    pub thickness: f64,
    #[serde(default)]
    pub kinematics: Kinematics,
    /// The experiment's own.
    #[serde(flatten)]
    pub notices: Notices,
    /// The standard deviation of the noise in one displacement component.
    pub displacement_noise: f64,
    pub times: Vec<f64>,
    pub forces: Vec<ForceFit>,
    pub nodes: Vec<[f64; 2]>,
    /// The corners of each element.
    pub elements: Vec<Vec<usize>>,
    /// At each node, the root mean square over time of the force out of balance, as a share of the
    /// force that a typical stress puts on that node. `None` where the traction is unknown.
    pub gap: Vec<Option<f64>>,
    /// `None` where a stored run has none.
    pub stress: Option<StressMap>,
    /// The equivalent plastic strain in each element at the end of the test; empty for a law that does not yield.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub plastic_strain: Vec<f64>,
    /// Those that its rig may have, where training looked for them.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub flaws: Vec<FlawFit>,
}

impl ExperimentFit {
    /// The measured and the predicted force, on all boundaries in all frames.
    pub fn force_pairs(&self) -> Vec<[f64; 2]> {
        let pairs =
            self.forces.iter().flat_map(|force| force.measured.iter().zip(&force.predicted));
        pairs.map(|(&measured, &predicted)| [measured, predicted]).collect()
    }
}

/// The law's stress at the measured strains, in the frame of the largest force.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct StressMap {
    pub time: f64,
    /// The mean of `σ₁₁, σ₂₂, σ₁₂` over each element; at finite strain, of the Kirchhoff stress.
    pub values: Vec<[f64; 3]>,
}

/// A value for each frame.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct ForceFit {
    pub boundary: String,
    pub measured: Vec<f64>,
    pub predicted: Vec<f64>,
    pub baseline: Option<Vec<f64>>,
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct StartHistory {
    /// The loss at each evaluation that was not rejected, stage after stage.
    pub stages: Vec<Stage>,
    /// Trial points at which the material's Newton iteration failed.
    pub rejected: usize,
    /// False if the optimizer broke down, or the run was interrupted.
    pub finished: bool,
}

impl StartHistory {
    /// False for a start that the search left out.
    pub fn was_computed(&self) -> bool {
        !self.stages.is_empty()
    }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Stage {
    pub name: String,
    pub losses: Vec<f64>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Candidate {
    /// Such as "linear Prony, 2 branches".
    pub name: String,
    /// The root mean square of the gap, as a share of that of the measured forces.
    pub misfit: f64,
    pub chosen: bool,
}

/// Small-strain response. Times and angular frequencies are spaced logarithmically and reach
/// beyond the calibrated range.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Curves {
    pub times: Vec<f64>,
    /// Young's modulus in a uniaxial relaxation test.
    pub relaxation: Curve,
    pub shear_relaxation: Curve,
    pub bulk_relaxation: Curve,
    /// Uniaxial creep compliance.
    pub creep: Curve,
    pub frequencies: Vec<f64>,
    /// The real and the imaginary part of the complex Young's modulus.
    pub storage: Curve,
    pub loss: Curve,
}

/// A finite-strain law in one of the standard tests. Pairs are for compression and for tension.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct ModeResponse {
    pub mode: CurveMode,
    /// The stretches that the tests reach near this mode; 1 where they do not.
    pub covered: [f64; 2],
    /// How far stability was checked, and where it ends.
    pub checked: [f64; 2],
    pub limits: [StabilityLimits; 2],
    /// The fastest first.
    pub curves: Vec<StretchCurve>,
}

/// The nominal stress of a relaxed law that softens, on first loading and after it.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct SofteningCurves {
    pub mode: CurveMode,
    /// Rising from one, as far as the tests reach.
    pub stretches: Vec<f64>,
    pub virgin: Vec<f64>,
    /// The least stretch first.
    pub softened: Vec<Unloading>,
}

/// The curve that unloading from a stretch follows, and reloading up to it.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Unloading {
    pub stretch: f64,
    /// The share of its stiffness at rest that the spring has lost.
    pub loss: f64,
    /// At each of the stretches up to that one.
    pub nominal: Curve,
}

/// Loading from rest at a constant rate of logarithmic strain.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct StretchCurve {
    /// Zero for the fully relaxed law.
    pub rate: f64,
    /// Rising.
    pub stretches: Vec<f64>,
    /// Force over initial area.
    pub nominal: Curve,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Curve {
    pub values: Vec<f64>,
    /// The lower and upper end of the 95 % interval at each point.
    pub band: Option<Vec<[f64; 2]>>,
    pub baseline: Option<Vec<f64>>,
}
