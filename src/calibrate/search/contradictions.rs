//! Tests that the law of all misses, and whether a classical law of their own would fit them.

use std::sync::Arc;

use super::Search;
use super::fitter::Fitter;
use super::parametrisation::Parametrisation;
use crate::calibrate::assess::{missed_tests, unchecked};
use crate::calibrate::findings::SpecimenLevel;
use crate::calibrate::term::{DataTerm, levelled_error, systematic_error};
use crate::material::{Kinematics, Law};
use crate::notice::{LawWarning, Notices};
use crate::text::percent;

/// A missed test contradicts the others if it is off by this many times more than with a law of its own.
const WORSE: f64 = 2.5;
/// A law that misses a test by less may only show the scatter of its specimens.
const CONTRADICTING: f64 = 0.07;
/// Of the other tests, so many are named.
const NAMED: usize = 4;

/// A single test gets no notice here, since `poor-fit` speaks of it. Each of the `specimens` is judged at its own
/// level, unless that is far from the rest.
pub(super) fn find(search: &Search, law: &Law, specimens: &[SpecimenLevel]) -> Notices {
    let Search { terms, baseline, .. } = search;
    let separated: Vec<_> = terms.iter().map(|term| term.separated()).collect();
    let tests = terms.iter().zip(&separated).flat_map(|(whole, parts)| match parts.is_empty() {
        true => std::slice::from_ref(whole),
        false => parts,
    });
    let tests: Vec<&Arc<dyn DataTerm + '_>> = tests.collect();
    let (mut missed, mut others, mut alone) = (Vec::new(), Vec::new(), 0.0_f64);
    let mut notices = Notices::default();
    for &test in tests.iter().filter(|_| tests.len() > 1) {
        let specimen = specimens
            .iter()
            .find(|own| !own.is_far && own.tests.iter().any(|name| name == test.name()));
        let Ok(error) = levelled_error(&**test, law, specimen.map_or(1.0, |own| own.factor)) else {
            notices.add(unchecked(&**test, "the check of this test's misfit"));
            continue;
        };
        let own_error = || {
            let (terms, coordinates) = (std::slice::from_ref(test), &baseline.coordinates);
            let fit = Fitter::rough(terms, coordinates).converge(
                terms,
                coordinates,
                baseline.best().position.clone(),
            )?;
            systematic_error(&**test, &coordinates.law(&fit.position))
        };
        let has_peer = tests
            .iter()
            .any(|other| !Arc::ptr_eq(test, other) && are_alike(&**test, &***other, law));
        // A test that cannot be fitted alone contradicts none.
        match (error > CONTRADICTING && has_peer).then(own_error) {
            Some(Ok(own)) if error > WORSE * own => {
                missed.push(format!("`{}` by {}", test.name(), percent(error, 2)));
                alone = alone.max(own);
            }
            _ => others.push((test.name(), error)),
        }
    }
    let names = match others.len() {
        ..=NAMED => Vec::from_iter(others.iter().map(|(name, _)| format!("`{name}`"))).join(", "),
        count => format!("{count} others"),
    };
    notices.add_all((!missed.is_empty()).then(|| LawWarning::TestsContradict {
        missed: missed.join(", "),
        others: names,
        alone,
        is_shifted: law.shift.is_some(),
    }));
    notices.add_all(missed_tests(others));
    notices
}

/// Whether two tests must agree under any law. At finite strain, each mode of stretch has a curve of its own, so a
/// miss between modes is one of the law's form.
fn are_alike(one: &dyn DataTerm, other: &dyn DataTerm, law: &Law) -> bool {
    let [one, other] = [one.loading().coverage.modes, other.loading().coverage.modes];
    let shares_mode = one.iter().zip(other).any(|(&one, other)| one && other);
    law.kinematics == Kinematics::Small || shares_mode || [one, other].contains(&[false; 3])
}
