//! One test's part of a data term, and whether its specimen can be compared with that of another test.

use std::ops::Range;

use super::DataTerm;
use crate::calibrate::temperatures::ALIKE;
use crate::material::{CurveMode, SweepMode};
use crate::math::Matrix;

/// Speeds within this factor change a polymer's stress by about a per cent, which is less than specimens differ.
const SAME_SPEED: f64 = 1.5;

#[derive(Debug, Clone)]
pub(in crate::calibrate) struct TestRows {
    pub name: String,
    /// The user's name for its specimen. Without one, the specimen is the test's own.
    pub specimen: Option<String>,
    /// Its places among the term's values, in which one signal follows the other.
    pub places: Range<usize>,
    /// The length of each signal.
    pub samples: usize,
    /// For each place, the factor that makes its residual count as in a plain error. It undoes the emphasis that
    /// training gives to small stresses, and is zero for a lateral strain.
    pub evenness: Vec<f64>,
    /// `None` for a test whose level is no property of its specimen.
    pub level: Option<Level>,
}

impl TestRows {
    /// The one test of a `term`. If it has a `procedure`, its values are in proportion to its level.
    pub fn whole(
        term: &dyn DataTerm,
        specimen: &Option<String>,
        procedure: Option<Procedure>,
    ) -> Self {
        let (target, weight) = (term.target(), term.weight());
        Self {
            name: term.name().to_owned(),
            specimen: specimen.clone(),
            places: 0..target.values().len(),
            samples: target.columns(),
            evenness: vec![1.0; target.values().len()],
            level: procedure.map(|procedure| Level {
                procedure,
                weight,
                slopes: target.values().to_vec(),
            }),
        }
    }

    /// Its part of a term's `values` as that counts in a plain error, with a row for each signal and these `samples` of it.
    pub fn plain(&self, values: &Matrix, samples: Range<usize>) -> Matrix {
        let own = &values.values()[self.places.clone()];
        Matrix::from_fn(own.len() / self.samples, samples.len(), |signal, sample| {
            let place = signal * self.samples + samples.start + sample;
            self.evenness[place] * own[place]
        })
    }
}

/// How a test shows the level of its specimen.
#[derive(Debug, Clone)]
pub(in crate::calibrate) struct Level {
    pub procedure: Procedure,
    /// The user's weight of the test, with which its specimen counts in the mean.
    pub weight: f64,
    /// The change of the residual with the level, from the first of the test's places on.
    pub slopes: Vec<f64>,
}

/// How a specimen is loaded at first.
#[derive(Debug, Clone, Copy)]
pub(in crate::calibrate) struct Procedure {
    pub mode: Deformation,
    /// A strain rate or a frequency; zero in a quasi-static test.
    pub speed: f64,
    /// In °C.
    pub temperature: Option<f64>,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(in crate::calibrate) enum Deformation {
    Stretch(CurveMode),
    /// Uniaxial compression at finite strain.
    Compression,
    Oscillation(SweepMode),
}

/// The specimens whose levels are compared. Between modes they never are, since a level would hide an error of the law's form.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(in crate::calibrate) enum Peers {
    /// Those that are first loaded at the same speed and temperature, so that no law can tell them apart.
    Repeats,
    /// All that are loaded in one mode. Their levels can also stand in for an effect of the rate or the temperature.
    SameMode,
}

impl Peers {
    pub fn include(self, one: &Procedure, other: &Procedure) -> bool {
        let is_as_fast = one.speed.max(other.speed) <= SAME_SPEED * one.speed.min(other.speed);
        let is_as_warm = match (one.temperature, other.temperature) {
            (Some(one), Some(other)) => (one - other).abs() <= ALIKE,
            (one, other) => one == other,
        };
        one.mode == other.mode && (self == Self::SameMode || (is_as_fast && is_as_warm))
    }
}
