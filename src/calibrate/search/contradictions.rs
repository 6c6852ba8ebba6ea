//! Tests that the law of all misses, though a classical law of their own fits them.

use std::sync::Arc;

use super::Search;
use super::fitter::Fitter;
use super::parametrisation::Parametrisation;
use crate::calibrate::term::{DataTerm, systematic_error};
use crate::material::{Diverged, Law};
use crate::notice::LawWarning;
use crate::text::percent;

/// A test is missed if it is off by more than this beyond its noise, and by `WORSE` times more than
/// with a law of its own.
const MISSED: f64 = 0.03;
const WORSE: f64 = 2.5;
/// Of the other tests, so many are named.
const NAMED: usize = 4;

pub(super) fn find(search: &Search, law: &Law) -> Result<Option<LawWarning>, Diverged> {
    let Search { terms, baseline, .. } = search;
    let separated: Vec<_> = terms.iter().map(|term| term.separated()).collect();
    let tests = terms.iter().zip(&separated).flat_map(|(whole, parts)| match parts.is_empty() {
        true => std::slice::from_ref(whole),
        false => parts,
    });
    let tests: Vec<&Arc<dyn DataTerm + '_>> = tests.collect();
    let (mut missed, mut others, mut alone) = (Vec::new(), Vec::new(), 0.0_f64);
    for &test in tests.iter().filter(|_| tests.len() > 1) {
        let (name, error) = (test.name(), systematic_error(&**test, law)?);
        let own_error = || {
            let (terms, coordinates) = (std::slice::from_ref(test), &baseline.coordinates);
            let fit = Fitter::rough(terms).converge(
                terms,
                coordinates,
                baseline.best().position.clone(),
            )?;
            systematic_error(&**test, &coordinates.law(&fit.position))
        };
        // A test that cannot be fitted alone contradicts none, and `poor-fit` speaks of it.
        match (error > MISSED).then(own_error) {
            Some(Ok(own)) if error > WORSE * own => {
                missed.push(format!("`{name}` by {}", percent(error, 2)));
                alone = alone.max(own);
            }
            _ => others.push(format!("`{name}`")),
        }
    }
    if others.len() > NAMED {
        others = vec![format!("{} others", others.len())];
    }
    let (missed, others, is_shifted) = (missed.join(", "), others.join(", "), law.shift.is_some());
    Ok((!missed.is_empty()).then_some(LawWarning::TestsContradict {
        missed,
        others,
        alone,
        is_shifted,
    }))
}
