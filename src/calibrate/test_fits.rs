//! A law against one test of any kind, as the reports show it.

use serde::{Deserialize, Serialize};

use super::findings::ExperimentFit;
use crate::experiment::{Control, SweepKind};
use crate::material::{CurveMode, SweepMode};
use crate::math::statistics::{r_squared, relative_error};
use crate::notice::Notices;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(untagged)]
pub(crate) enum TestFit {
    Field(ExperimentFit),
    Curve(CurveFit),
    Sweep(SweepFit),
}

impl TestFit {
    pub fn name(&self) -> &str {
        match self {
            Self::Field(ExperimentFit { name, .. })
            | Self::Curve(CurveFit { name, .. })
            | Self::Sweep(SweepFit { name, .. }) => name,
        }
    }

    /// The test's own.
    pub fn notices(&self) -> &Notices {
        match self {
            Self::Field(ExperimentFit { notices, .. })
            | Self::Curve(CurveFit { notices, .. })
            | Self::Sweep(SweepFit { notices, .. }) => notices,
        }
    }

    /// What [`Self::pairs`] compares.
    pub fn quantity(&self) -> &'static str {
        match self {
            Self::Field(_) => "force",
            Self::Curve(_) => "stress",
            Self::Sweep(_) => "modulus",
        }
    }

    /// Measured and predicted values.
    pub fn pairs(&self) -> Vec<[f64; 2]> {
        match self {
            Self::Field(fit) => fit.force_pairs(),
            Self::Curve(fit) => fit.pairs(&fit.stress),
            Self::Sweep(fit) => fit
                .points()
                .flat_map(|at| at.measured.iter().zip(&at.predicted).map(|(a, b)| [*a, *b]))
                .collect(),
        }
    }

    /// The relative L2 error of the [`Self::pairs`].
    pub fn error(&self) -> f64 {
        relative_error(&self.pairs())
    }

    /// `None` if the measured values never change.
    pub fn r_squared(&self) -> Option<f64> {
        Some(r_squared(&self.pairs())).filter(|value| value.is_finite())
    }

    pub fn as_field(&self) -> Option<&ExperimentFit> {
        if let Self::Field(fit) = self { Some(fit) } else { None }
    }

    pub fn as_curve(&self) -> Option<&CurveFit> {
        if let Self::Curve(fit) = self { Some(fit) } else { None }
    }

    pub fn as_sweep(&self) -> Option<&SweepFit> {
        if let Self::Sweep(fit) = self { Some(fit) } else { None }
    }
}

/// Strains are `λ − 1`, or `γ` in simple shear.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct CurveFit {
    pub name: String,
    pub mode: CurveMode,
    pub control: Control,
    pub is_true_stress: bool,
    #[serde(flatten)]
    pub notices: Notices,
    /// The coldest and the warmest row, in °C.
    pub temperature: Option<[f64; 2]>,
    pub times: Vec<f64>,
    /// For each row, whether it was left out.
    pub slack: Vec<bool>,
    /// Predicted at the measured strain.
    pub stress: Comparison,
    /// Predicted at the measured stress, if that was prescribed.
    pub strain: Comparison,
    pub lateral: Option<Comparison>,
}

/// A value for each row.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Comparison {
    pub measured: Vec<f64>,
    pub predicted: Vec<f64>,
    pub baseline: Option<Vec<f64>>,
}

impl CurveFit {
    /// That which was not prescribed.
    pub fn response(&self) -> &Comparison {
        if self.control == Control::Strain { &self.stress } else { &self.strain }
    }

    /// Measured and predicted values in the rows that count.
    pub fn pairs(&self, Comparison { measured, predicted, .. }: &Comparison) -> Vec<[f64; 2]> {
        let rows = (0..self.slack.len()).filter(|&row| !self.slack[row]);
        rows.map(|row| [measured[row], predicted[row]]).collect()
    }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct SweepFit {
    pub name: String,
    #[serde(default)]
    pub kind: SweepKind,
    pub mode: SweepMode,
    #[serde(flatten)]
    pub notices: Notices,
    /// The measured moduli over the law's, where other tests fix the level.
    pub level: Option<f64>,
    pub isotherms: Vec<IsothermFit>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct IsothermFit {
    /// In °C.
    pub temperature: Option<f64>,
    /// The `log₁₀ a_T` that would lay this isotherm best on the law's master curve.
    pub own_shift: f64,
    pub points: Vec<PointFit>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct PointFit {
    /// `ω a_T`, in radians per unit of time; in relaxation and creep, `a_T / t`.
    pub reduced_frequency: f64,
    /// `b_T`, by which the moduli are divided on the master curve; `None` for one.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub stress_factor: Option<f64>,
    /// The storage and the loss modulus, or the one modulus of relaxation or creep. The predicted ones
    /// include the `level`.
    pub measured: Vec<f64>,
    pub predicted: Vec<f64>,
}

impl SweepFit {
    pub fn points(&self) -> impl Iterator<Item = &PointFit> + Clone {
        self.isotherms.iter().flat_map(|isotherm| &isotherm.points)
    }
}
