//! The coordinates in which Gauss-Newton moves a temperature shift.

use crate::calibrate::ShiftChoice;
use crate::calibrate::temperatures::Temperatures;
use crate::material::{ABSOLUTE_ZERO, Shift, ShiftForm};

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
    /// For tests without times, which cannot show a shift of time.
    Absent,
    Arrhenius,
    Wlf,
    Spline,
}

/// For Arrhenius, the logarithm of the mean slope `−d log₁₀ a_T / dT`. WLF adds that of the pole's
/// distance below the coldest test, over the range. A spline has that of the slope at each knot.
/// Each of the `factors` follows, with the fall of its logarithm over the tested temperatures.
#[derive(Clone)]
pub(super) struct ShiftCoordinates {
    pub kind: ShiftKind,
    pub factors: Vec<Factor>,
    tested: Temperatures,
}

/// A dependence on temperature that is no shift of time.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Factor {
    /// `b_T`, on all stresses.
    Stress,
    /// `c_T`, on the sliders' resistance.
    Yield,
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
        kinds
            .iter()
            .map(|&kind| Self { kind, factors: Vec::new(), tested: tested.clone() })
            .collect()
    }

    /// Those of a law that does not depend on temperature as yet.
    pub fn absent(tested: &Temperatures) -> Self {
        Self { kind: ShiftKind::Absent, factors: Vec::new(), tested: tested.clone() }
    }

    /// These coordinates and `position`, with a factor that is one at all temperatures; or without it, if they have it.
    pub fn toggled(&self, position: &[f64], factor: Factor) -> (Self, Vec<f64>) {
        let (mut own, mut position) = (self.clone(), position.to_vec());
        match self.factors.iter().position(|&each| each == factor) {
            Some(place) => {
                own.factors.remove(place);
                position.remove(self.of_form() + place);
            }
            None => {
                own.factors.push(factor);
                position.push(0.0);
            }
        }
        (own, position)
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
        self.of_form() + self.factors.len()
    }

    /// The number of coordinates of the shift of time.
    fn of_form(&self) -> usize {
        match self.kind {
            ShiftKind::Given | ShiftKind::Absent => 0,
            ShiftKind::Arrhenius => 1,
            ShiftKind::Wlf => 2,
            ShiftKind::Spline => (1 + (self.span() / KELVINS).ceil() as usize)
                .min(self.tested.count - 1)
                .clamp(3, MOST_KNOTS),
        }
    }

    fn knots(&self) -> Vec<f64> {
        let step = self.span() / (self.of_form() - 1) as f64;
        (0..self.of_form()).map(|knot| self.tested.range[0] + step * knot as f64).collect()
    }

    pub fn shift(&self, position: &[f64]) -> Shift {
        let (of_form, falls) = position.split_at(self.of_form());
        let [coldest, warmest] = self.tested.range.map(|celsius| celsius - ABSOLUTE_ZERO);
        let exponent = |factor| {
            let place = self.factors.iter().position(|&own| own == factor)?;
            Some(falls[place] / (coldest / warmest).ln())
        };
        Shift {
            stress_exponent: exponent(Factor::Stress),
            yield_exponent: exponent(Factor::Yield),
            ..self.of_time(of_form)
        }
    }

    fn of_time(&self, position: &[f64]) -> Shift {
        let Temperatures { reference, range, .. } = self.tested;
        let form = match self.kind {
            ShiftKind::Given => {
                return self.tested.given.clone().expect("this kind is that of a given shift");
            }
            ShiftKind::Absent => {
                return Shift::new(
                    reference,
                    range,
                    ShiftForm::Arrhenius { activation_energy: 0.0 },
                );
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
        let mut shift = Shift::new(reference, range, form);
        if self.kind != ShiftKind::Spline {
            // The shift is proportional to its first parameter.
            let factor = position[0].exp() / slope(&shift, range);
            *shift.form.parameters_mut()[0] *= factor;
        }
        shift
    }

    /// Of about this mean slope, for the kinds that have one.
    pub fn first_guess(&self, slope: f64) -> Vec<f64> {
        [slope.min(MOST_DECADES / self.span()).ln(), 0.5][..self.of_form()].to_vec()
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
            _ if coordinate >= self.of_form() => [-6.0, 6.0],
            (ShiftKind::Wlf, 1) => [-3.0, 5.0],
            (ShiftKind::Spline, _) => [-9.0, STEEPEST.ln()],
            _ => [-9.0, STEEPEST.min(MOST_DECADES / self.span()).ln()],
        }
    }

    /// A spline's slope changes gradually, and a factor by about `e` over the tests.
    pub fn prior(&self, position: &[f64]) -> Vec<f64> {
        let (at, falls) = position.split_at(self.of_form());
        let mut prior = falls.to_vec();
        if at.is_empty() {
            return prior;
        }
        prior.push((at[0] - USUAL_SLOPE.ln()) / 2.0);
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
