//! How well a law predicts data that is left out of its fit: a test at a time or, with one test, a part of it.

use std::ops::Range;

use rayon::prelude::*;

use super::linearised::{Linearised, flat, stacked};
use crate::calibrate::term::{Levels, Misfit, Residuals, Terms, TestRows, tests_of};
use crate::material::Diverged;
use crate::math::statistics::mean;

/// The number of parts of a single test. With more tests than this, they are left out in so many groups.
const FOLDS: usize = 8;
/// Like specimens differ in the shape of their curves by about this share, so a closer fit says no more of a further test.
const REPEATABLE: f64 = 0.01;

/// Errors as shares of what was measured, without its noise. Each is typical of the tests or parts.
#[derive(Debug, Clone, Copy)]
pub(super) struct LeftOut {
    /// The error of a test that was left out.
    pub error: f64,
    /// The error to expect on a further test within the range of all.
    pub expected: f64,
}

/// Some samples of a test.
struct Piece<'a> {
    term: usize,
    test: &'a TestRows,
    samples: Range<usize>,
}

impl Piece<'_> {
    /// Its places in the term's values.
    fn places(&self) -> impl Iterator<Item = usize> {
        let TestRows { places, samples, .. } = self.test;
        places
            .clone()
            .filter(move |place| self.samples.contains(&((place - places.start) % samples)))
    }
}

impl LeftOut {
    pub fn new(terms: &Terms, fit: &Linearised) -> Result<Self, Diverged> {
        let tests = tests_of(terms);
        let pieces = Vec::from_iter(tests.iter().flat_map(|(term, test)| {
            let parts = if tests.len() == 1 { FOLDS.min(test.samples) } else { 1 };
            (0..parts).map(move |part| Piece {
                term: *term,
                test,
                samples: part * test.samples / parts..(part + 1) * test.samples / parts,
            })
        }));
        let fold = |fold: usize| {
            let is_out = |index: usize| index % FOLDS == fold;
            let out = Vec::from_iter(pieces.iter().skip(fold).step_by(FOLDS));
            let kept = (0..).zip(&tests).filter(|(index, _)| !is_out(*index));
            let change = refitted(
                fit,
                &out,
                &Levels::of_tests(kept.map(|(_, test)| test.clone()), fit.levels.peers),
            )?;
            let errors = |piece: &&Piece| {
                let [residual, change] = [&fit.residuals, &change]
                    .map(|all| piece.test.plain(&all[piece.term], piece.samples.clone()));
                // A part is measured against its whole test, since it may carry no load.
                let whole = piece.test.plain(terms[piece.term].target(), 0..piece.test.samples);
                let size = (whole.squared_norm() * piece.samples.len() as f64
                    / piece.test.samples as f64)
                    .sqrt();
                let fitted = Misfit::of(std::slice::from_ref(&residual)).systematic();
                let moved = change.squared_norm().sqrt();
                let left_out =
                    Misfit::of(&[residual.plus(1.0, &change)]).systematic().max(moved - fitted);
                // Far from the fit the regression may err by more than a law of no stress would.
                [fitted / size, (left_out / size).min(1.0)]
            };
            Ok(Vec::from_iter(out.iter().map(errors)))
        };
        let folds: Vec<_> = (0..FOLDS.min(pieces.len()))
            .into_par_iter()
            .map(fold)
            .collect::<Result<_, Diverged>>()?;
        // The mean of the roots keeps one test that has no like from ruling the result.
        let typical = |of: fn([f64; 2]) -> f64| {
            mean(&Vec::from_iter(folds.iter().flatten().map(|&errors| of(errors).sqrt()))).powi(2)
        };
        Ok(Self { error: typical(|[_, left_out]| left_out), expected: typical(expected) })
    }
}

/// A test with the leverage `h` is fitted to `e √(1 − h)`, and predicted without itself to `e / √(1 − h)`. That is an
/// extrapolation, where the test has no peer. A further test like it, with all tests in the fit, errs by `e √(1 + h)`.
fn expected([fitted, left_out]: [f64; 2]) -> f64 {
    let fitted = fitted.max(left_out.min(REPEATABLE));
    if left_out <= fitted { fitted } else { (fitted * (2.0 * left_out - fitted)).sqrt() }
}

/// The change of the residuals if the law were fitted without the pieces that are `out`. `levels` are those of the rest.
fn refitted(fit: &Linearised, out: &[&Piece], levels: &Levels) -> Result<Residuals, Diverged> {
    let kept = |all: &Residuals| {
        let mut all = all.clone();
        for piece in out {
            piece.places().for_each(|place| all[piece.term].values_mut()[place] = 0.0);
        }
        levels.weighted(&all, fit.misfit.levels)
    };
    let length = flat(&fit.residuals).count();
    let step = fit.regression(
        &stacked(fit.slopes.iter().map(kept), length),
        &stacked([kept(&fit.residuals)], length),
    )?;
    let mut change = Vec::from_iter(fit.residuals.iter().map(|own| own.clone().scaled(0.0)));
    for (slopes, step) in fit.slopes.iter().zip(step.values()) {
        change.iter_mut().zip(slopes).for_each(|(change, slope)| change.add(-step, slope));
    }
    Ok(change)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::material::tests::assert_close;

    #[test]
    fn the_expected_error_follows_the_leverage_and_does_not_vanish_with_the_misfit() {
        // An error of 5 % at a leverage of 0.36 is fitted to 4 %, and left out to 6.25 %.
        assert_close(&[expected([0.04, 0.0625])], &[0.05 * 1.36_f64.sqrt()], 1e-12);
        assert!(expected([0.0, 0.6]) > 0.1);
        assert_close(&[expected([0.0, 1e-4])], &[1e-4], 1e-12);
    }
}
