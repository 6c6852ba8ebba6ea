//! The toe of a curve: a short soft start, while the specimen straightens and seats in its grips.
//!
//! A law through the origin would be too soft by the toe's share of the strain. So, as in ASTM D638, the strain
//! counts from where the straight part of the first loading meets zero stress.

use super::Rows;
use crate::math::statistics::{line, peak};

/// The straight part lies between these shares of the greatest stress of the first loading.
const STRAIGHT: [f64; 2] = [0.1, 0.5];
/// The share of the straight part's strain that a toe takes. A smaller one changes no modulus that matters, and a
/// greater one may be the material's.
const SHARE: std::ops::Range<f64> = 0.02..0.2;
/// Fewer rows do not show that a part is straight.
const LEAST_ROWS: usize = 5;

/// Takes out the toe if there is one, and returns its strain.
pub(super) fn compensate(rows: &mut Rows) -> Option<f64> {
    let strain = find(rows)?;
    let first = rows.strains.iter().position(|own| own / strain > 1.0)?.checked_sub(1)?;
    rows.keep(first..rows.len());
    rows.strains.iter_mut().for_each(|own| *own -= strain);
    (rows.strains[0], rows.stresses[0]) = (0.0, 0.0);
    Some(strain)
}

fn find(Rows { strains, stresses, .. }: &Rows) -> Option<f64> {
    let top = peak(stresses);
    let passing = |share: f64| stresses.iter().position(|stress| stress.abs() >= share * top);
    let [first, last, end] = [passing(STRAIGHT[0])?, passing(STRAIGHT[1])?, passing(1.0)?];
    // In cycles, or after a hold, a line through the rows is no stiffness.
    let mut reached = 0.0_f64;
    let is_one_loading = stresses[..end].iter().all(|stress| {
        reached = reached.max(stress.abs());
        stress.abs() > reached - STRAIGHT[0] * top
    });
    if !is_one_loading || last < first + LEAST_ROWS {
        return None;
    }
    let (intercept, slope) = line(&strains[first..last], &stresses[first..last]);
    let strain = -intercept / slope;
    // A material that stiffens has a toe of its own. One that falls clearly below the line does not stiffen.
    let bends_over = (slope * (strains[end] - strain)).abs() > 1.25 * top;
    let later = line(&strains[last - 1..=passing(0.75)?], &stresses[last - 1..=passing(0.75)?]).1;
    (bends_over && later < slope && SHARE.contains(&(strain / strains[last]))).then_some(strain)
}
