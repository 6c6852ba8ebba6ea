//! A law against each of its tests. The law is finished by now, so a test at which it cannot be solved costs
//! a warning and not the law.

use crate::calibrate::term::{DataTerm, Terms};
use crate::calibrate::test_fits::TestFit;
use crate::material::{CalibratedRange, Diverged, Law};
use crate::notice::{LawWarning, Notice, Notices};
use crate::text::percent;

/// A test is missed if the law is off by more than this beyond the test's noise. Specimens usually differ by as much.
const MISSED: f64 = 0.03;
/// A warning names so many tests at most.
const NAMED: usize = 6;

/// The warning that a `check` of a test could not be made.
pub(in crate::calibrate) fn unchecked(test: &dyn DataTerm, check: &'static str) -> Notice {
    Notice::from(LawWarning::CheckFailed { check }).of_test(test.name())
}

/// Calls `visit` with a term for each test of `term`.
fn for_each_test(term: &dyn DataTerm, mut visit: impl FnMut(&dyn DataTerm)) {
    match &term.separated()[..] {
        [] => visit(term),
        tests => tests.iter().for_each(|test| visit(&**test)),
    }
}

/// What each test covers.
pub(super) fn ranges(terms: &Terms, law: &Law, notices: &mut Notices) -> Vec<CalibratedRange> {
    let mut ranges = Vec::new();
    for term in terms {
        for_each_test(&**term, |test| match test.range(law) {
            Ok(mut range) => {
                // A log that starts in its hold shows no rate, but its loading had at least the mean one.
                range.max_strain_rate = range.max_strain_rate.max(range.mean_rate().unwrap_or(0.0));
                ranges.push(range)
            }
            Err(Diverged) => {
                notices.add(unchecked(test, "this test's part of the calibrated range"))
            }
        });
    }
    ranges
}

/// What the report shows of each test of `term`.
pub(super) fn fits(
    term: &dyn DataTerm,
    law: &Law,
    baseline: Option<&Law>,
    notices: &mut Notices,
) -> Vec<TestFit> {
    if let Ok(fits) = term.fits(law, baseline) {
        return fits;
    }
    let mut fits = Vec::new();
    for_each_test(term, |test| {
        if let Ok(own) = test.fits(law, baseline) {
            fits.extend(own);
        } else if let Ok(own) = test.fits(law, None) {
            notices.add(unchecked(test, "the comparison with the classical law"));
            fits.extend(own);
        } else {
            notices.add(unchecked(test, "the report of this test's fit"));
        }
    });
    fits
}

/// Names those of several tests whose error is large, the worst first. The misfit of all tests together hides
/// one that has little weight.
pub(in crate::calibrate) fn missed_tests(mut errors: Vec<(&str, f64)>) -> Option<LawWarning> {
    errors.retain(|&(_, error)| error > MISSED);
    errors.sort_by(|a, b| b.1.total_cmp(&a.1));
    let (count, worst) = (errors.len(), errors.first()?.1);
    let named = errors
        .iter()
        .take(NAMED)
        .map(|(name, error)| format!("`{name}` by {}", percent(*error, 2)));
    let rest = (count > NAMED).then(|| format!("{} more by less", count - NAMED));
    let missed = named.chain(rest).collect::<Vec<_>>().join(", ");
    Some(LawWarning::TestsMissed { missed, count, worst })
}
