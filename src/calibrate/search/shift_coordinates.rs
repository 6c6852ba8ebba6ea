//! The coordinates in which Gauss-Newton moves a temperature shift.

use crate::calibrate::ShiftChoice;
use crate::calibrate::temperatures::Temperatures;
use crate::material::{Shift, ShiftForm};

/// In decades a kelvin.
pub(super) const USUAL_SLOPE: f64 = 0.12;
const STEEPEST: f64 = 1.5;
/// Over all tested temperatures. It keeps a shift from being cut off.
const MOST_DECADES: f64 = 39.0;
/// Between the knots of a spline, unless they would be too many.
const KELVINS: f64 = 10.0;
const MOST_KNOTS: usize = 16;

/// From the simplest to the most flexible.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum ShiftKind {
    /// From the user's table, with no coordinate.
    Given,
    Arrhenius,
    Wlf,
    Spline,
}

/// For Arrhenius, the logarithm of the mean slope `−d log₁₀ a_T / dT`. WLF adds that of the pole's
/// distance below the coldest test, over the range. A spline has that of the slope at each knot.
#[derive(Clone)]
pub(super) struct ShiftCoordinates {
    pub kind: ShiftKind,
    tested: Temperatures,
}

impl ShiftCoordinates {
    /// The kinds to choose among, the simplest first: the one that is given or asked for, or else each that
    /// has fewer parameters than there are temperatures.
    pub fn candidates(tested: &Temperatures) -> Vec<Self> {
        use ShiftKind::*;
        let kinds = match tested.form {
            _ if tested.given.is_some() => &[Given],
            ShiftChoice::Arrhenius => &[Arrhenius],
            ShiftChoice::Wlf => &[Wlf],
            ShiftChoice::Smooth => &[Spline],
            ShiftChoice::Auto => &[Arrhenius, Wlf, Spline][..(tested.count - 1).min(3)],
        };
        kinds.iter().map(|&kind| Self { kind, tested: tested.clone() }).collect()
    }

    /// The kind that is fitted first on the way to this one. A spline starts from WLF's curve.
    pub fn first_fitted(&self) -> Self {
        let kind = if self.kind == ShiftKind::Spline { ShiftKind::Wlf } else { self.kind };
        Self { kind, ..self.clone() }
    }

    fn span(&self) -> f64 {
        self.tested.range[1] - self.tested.range[0]
    }

    pub fn count(&self) -> usize {
        match self.kind {
            ShiftKind::Given => 0,
            ShiftKind::Arrhenius => 1,
            ShiftKind::Wlf => 2,
            ShiftKind::Spline => (1 + (self.span() / KELVINS).ceil() as usize)
                .min(self.tested.count - 1)
                .clamp(3, MOST_KNOTS),
        }
    }

    fn knots(&self) -> Vec<f64> {
        let step = self.span() / (self.count() - 1) as f64;
        (0..self.count()).map(|knot| self.tested.range[0] + step * knot as f64).collect()
    }

    pub fn shift(&self, position: &[f64]) -> Shift {
        let Temperatures { reference, range, .. } = self.tested;
        let form = match self.kind {
            ShiftKind::Given => {
                return self.tested.given.clone().expect("this kind is that of a given shift");
            }
            ShiftKind::Arrhenius => ShiftForm::Arrhenius { activation_energy: 1.0 },
            ShiftKind::Wlf => {
                let c2 = (reference - range[0]).max(0.0) + self.span() * position[1].exp();
                ShiftForm::Wlf { c1: 1e-3, c2 }
            }
            ShiftKind::Spline => {
                let slopes = position.iter().map(|z| z.exp()).collect();
                ShiftForm::Spline { temperatures: self.knots(), slopes }
            }
        };
        let mut shift = Shift { reference, range, form };
        if self.kind != ShiftKind::Spline {
            // The shift is proportional to its first parameter.
            *shift.parameters_mut()[0] *= position[0].exp() / slope(&shift, range);
        }
        shift
    }

    /// Of about this mean slope, for the kinds that have one.
    pub fn first_guess(&self, slope: f64) -> Vec<f64> {
        [slope.min(MOST_DECADES / self.span()).ln(), 0.5][..self.count()].to_vec()
    }

    /// That which is most like another shift.
    pub fn position_like(&self, shift: &Shift) -> Vec<f64> {
        let slope = |ends| slope(shift, ends).max(1e-4);
        match self.kind {
            ShiftKind::Spline => {
                self.knots().iter().map(|at| slope([*at, at + 1.0]).ln()).collect()
            }
            _ => self.first_guess(slope(self.tested.range)),
        }
    }

    pub fn bounds(&self, coordinate: usize) -> [f64; 2] {
        match (self.kind, coordinate) {
            (ShiftKind::Wlf, 1) => [-3.0, 5.0],
            (ShiftKind::Spline, _) => [-9.0, STEEPEST.ln()],
            _ => [-9.0, STEEPEST.min(MOST_DECADES / self.span()).ln()],
        }
    }

    /// A spline's slope changes gradually.
    pub fn prior(&self, at: &[f64]) -> Vec<f64> {
        if at.is_empty() {
            return Vec::new();
        }
        let mut prior = vec![(at[0] - USUAL_SLOPE.ln()) / 2.0];
        match self.kind {
            ShiftKind::Spline => prior.extend(at.windows(2).map(|pair| (pair[1] - pair[0]) / 0.7)),
            _ => prior.extend(at[1..].iter().map(|distance| distance / 2.0)),
        }
        prior
    }
}

/// The mean, between two temperatures.
fn slope(shift: &Shift, [colder, warmer]: [f64; 2]) -> f64 {
    (shift.decades(colder) - shift.decades(warmer)) / (warmer - colder)
}
