//! What training found of the rig, and where the bands come from, as the report shows it.

use serde::{Deserialize, Serialize};

use crate::math::statistics::range;

/// A way in which a test may differ from its description.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum FlawKind {
    /// Apparent dilatation that follows the load: a strain in each frame.
    OutOfPlane,
    /// Apparent dilatation that creeps in with time: a strain in each frame.
    WarmUp,
    /// The log's clock minus the camera's.
    Delay,
    /// The standard deviation of the noise that is the same in all frames.
    ReferenceNoise,
    /// The width of the unseen strip beside each edge of the mesh.
    Edges,
    /// The share by which Young's modulus exceeds its mean, at each degree from 0 to 179.
    Anisotropy,
}

/// A part of the bands.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Source {
    Noise,
    /// What the law leaves beyond random noise.
    Misfit,
    /// What the tests do not load, so that the priors decide it.
    Untested,
    /// How long a loading took that came before the first row of its log.
    Loading,
    TimeSteps,
    Dilatation,
    Delay,
    Edges,
    Anisotropy,
    Thickness,
    Width,
    LoadCell,
    /// How far the mean of the tested specimens may be from that of their batch.
    Scatter,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Verdict {
    /// It stands out of its uncertainty, and the law allows for it.
    Found,
    /// It is more likely than not, and the law allows for it.
    Likely,
    NotFound,
    /// The test says little more of it than was assumed.
    Undetermined,
}

/// One flaw of one test.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct FlawFit {
    pub kind: FlawKind,
    pub verdict: Verdict,
    /// As `kind` says, each with the half-width of its 95 % interval.
    pub values: Vec<f64>,
    pub half_widths: Vec<f64>,
    /// Had it been ignored: the greatest share by which E(t) would differ within the tests' times, and the
    /// change of the instantaneous Poisson's ratio. Both are of first order.
    pub young_change: f64,
    pub poisson_change: f64,
}

/// The half-width that the 95 % band of E(t) would have from one source alone, as a share of E(t). It is the
/// median over the tests' times.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(crate) struct BandPart {
    pub source: Source,
    pub half_width: f64,
}

impl FlawKind {
    pub fn source(self) -> Source {
        match self {
            Self::OutOfPlane | Self::WarmUp => Source::Dilatation,
            Self::Delay => Source::Delay,
            Self::ReferenceNoise => Source::Noise,
            Self::Edges => Source::Edges,
            Self::Anisotropy => Source::Anisotropy,
        }
    }

    /// Whether it is fitted only if the data shows it. The others are never exactly as stated.
    pub fn needs_evidence(self) -> bool {
        !matches!(self, Self::Delay | Self::ReferenceNoise | Self::Edges)
    }
}

impl Source {
    pub fn name(self) -> &'static str {
        match self {
            Self::Noise => "random noise",
            Self::Misfit => "the misfit beyond noise",
            Self::Untested => "what the tests do not load",
            Self::Loading => "the loading before the log",
            Self::TimeSteps => "the time steps",
            Self::Dilatation => "apparent dilatation",
            Self::Delay => "the delay between the clocks",
            Self::Edges => "the unseen edges",
            Self::Anisotropy => "anisotropy",
            Self::Thickness => "the thickness",
            Self::Width => "the width",
            Self::LoadCell => "the load cell",
            Self::Scatter => "the scatter between specimens",
        }
    }

    /// What would lessen it.
    pub fn remedy(self) -> &'static str {
        match self {
            Self::Noise => "load further, or take more readings",
            Self::Misfit => "look at the fit of each test",
            Self::Untested => "add a test that loads the material in another way",
            Self::Loading => "log the test from rest",
            Self::TimeSteps => "raise `substeps`, or take more frames",
            Self::Dilatation => "use two cameras, a telecentric lens, or a specimen with a hole",
            Self::Delay => "log a signal on both devices, or give `delay`",
            Self::Edges => "give `width`, and measure closer to parallel edges",
            Self::Anisotropy => "cut the specimen along the direction that matters",
            Self::Thickness | Self::Width => "measure it more closely",
            Self::LoadCell => "use a smaller or a freshly calibrated one",
            Self::Scatter => "test more specimens",
        }
    }
}

impl FlawFit {
    /// Whether it is of this kind, and taken to be there.
    pub fn is_present(&self, kind: FlawKind) -> bool {
        self.kind == kind && matches!(self.verdict, Verdict::Found | Verdict::Likely)
    }

    /// The place of the value of the greatest magnitude.
    pub fn peak(&self) -> usize {
        let size = |at: &usize| self.values[*at].abs();
        (0..self.values.len()).max_by(|a, b| size(a).total_cmp(&size(b))).unwrap_or(0)
    }

    /// Of an anisotropy: the direction of the greatest Young's modulus in degrees from x, and that modulus over
    /// the least.
    pub fn stiffest(&self) -> (f64, f64) {
        let [least, most] = range(self.values.iter().copied());
        let place = self.values.iter().position(|&value| value == most).unwrap_or(0);
        (place as f64, (most - least).exp())
    }
}
