//! How far the fitted law would move under other errors of the data, and what is known of each flaw.
//!
//! In the symbols of `joint_model.rs`, a change `δg` of the law's gradient and the error `δa` that goes with it
//! move the law by `δz = −H⁻¹ δg − X δa`. A flaw that was not found is free in that too, since it may be there.

use std::collections::BTreeMap;

use super::Search;
use super::joint_model::{JointModel, Linearisation, Unknown};
use super::marquardt::Fit;
use super::parametrisation::Parametrisation;
use super::survey::Held;
use crate::calibrate::assess::{FlawEstimate, PERTURBATION, Uncertainty};
use crate::calibrate::rig::{FlawFit, FlawKind, Source, Verdict};
use crate::material::{Diverged, Law};
use crate::math::statistics::HALF_OF_95_PERCENT;
use crate::math::{Matrix, product};

/// Of each kind of noise.
const DRAWS: usize = 120;

/// The covariance of the law's coordinates, in all and from each source.
struct Covariances {
    total: Matrix,
    parts: BTreeMap<Source, Matrix>,
}

impl Covariances {
    /// `parts` are moves of the coordinates that happen together, a column for each event.
    fn add(&mut self, parts: &[(Source, Matrix)]) {
        let add =
            |sum: &mut Matrix, moves: &Matrix| *sum = moves.times_transposed(moves).plus(1.0, sum);
        let mut of_sources: BTreeMap<Source, Matrix> = BTreeMap::new();
        for (source, moves) in parts {
            let sum = of_sources.entry(*source).or_insert_with(|| moves.clone().scaled(0.0));
            *sum = moves.clone().plus(1.0, sum);
        }
        let size = self.total.rows();
        for (source, moves) in &of_sources {
            add(self.parts.entry(*source).or_insert_with(|| Matrix::zeros(size, size)), moves);
        }
        of_sources
            .into_values()
            .reduce(|sum, moves| sum.plus(1.0, &moves))
            .iter()
            .for_each(|all| add(&mut self.total, all));
    }
}

/// `−X δa`, for the part of these changes of the coefficients that belongs to one flaw.
fn answer(joint: &JointModel, Unknown { places, .. }: &Unknown, changes: &Matrix) -> Matrix {
    let (first, count) = (places.start, places.len());
    product(joint.answers.view().subcols(first, count), changes.view().subrows(first, count))
        .scaled(-1.0)
}

/// `held` are the search's terms at the law of `fit`. Each specimen's level may be off by the standard deviation `scatter`.
pub(super) fn estimate(
    (search, held): (&Search, &Held),
    coordinates: &dyn Parametrisation,
    fit: &Fit,
    scatter: f64,
) -> Result<Uncertainty, Diverged> {
    let (terms, position) = (&search.terms, &fit.position);
    let law = coordinates.law(position);
    let residuals = held.projected(terms, &fit.misfit);
    let draws = (DRAWS, search.settings.random(usize::MAX));
    // A dilatation may have driven the bulk modulus so high that its prior seems to rule the dilatation out.
    let prior_share = if law.is_linear() { 1e-3 } else { 1.0 };
    let joint = JointModel::new(
        &Linearisation { prior_share, scatter, ..held.linearisation(&residuals, fit.freedom) },
        coordinates,
        position,
        draws,
    )?;
    let fitted: Vec<bool> =
        terms.iter().flat_map(|term| term.flaws()).map(|flaw| flaw.is_fitted).collect();
    // The law claims to be isotropic, unless the data says otherwise.
    let is_free =
        |(each, &is_fitted): (&Unknown, &bool)| is_fitted || each.flaw.kind != FlawKind::Anisotropy;
    let free: Vec<bool> = joint.unknowns.iter().zip(&fitted).map(is_free).collect();
    let answers = |changes: &Matrix| -> Vec<_> {
        joint
            .unknowns
            .iter()
            .map(|each| (each.flaw.kind.source(), answer(&joint, each, changes)))
            .collect()
    };

    let size = position.len();
    let mut covariances = Covariances { total: Matrix::zeros(size, size), parts: BTreeMap::new() };
    for disturbance in &joint.disturbances {
        let own = joint.model.solve(&disturbance.of_law).ok_or(Diverged)?.scaled(-1.0);
        let mut parts = answers(&joint.errors(&free, disturbance)?);
        // What a flaw passes on of an error that acts like another modulus counts as that error.
        if !matches!(disturbance.source, Source::Noise | Source::Misfit | Source::Untested) {
            parts.iter_mut().for_each(|(source, _)| *source = disturbance.source);
        }
        parts.push((disturbance.source, own));
        covariances.add(&parts);
    }
    // What the data suggests of a flaw that was not found may be true.
    let (taken, suggested) = (joint.estimate(&fitted)?, joint.estimate(&free)?);
    covariances.add(&answers(&suggested.clone().plus(-1.0, &taken)));

    let law = |change: &[f64]| {
        let moved = position.iter().zip(change).map(|(z, dz)| z + PERTURBATION * dz);
        coordinates.law(&moved.collect::<Vec<_>>())
    };
    let laws = |covariance: &Matrix| -> Result<Vec<Law>, Diverged> {
        let (variances, ways) = covariance.eigen().ok_or(Diverged)?;
        let kept = (0..size).filter(|&k| variances[k] > 1e-14 * variances[0]);
        Ok(kept
            .map(|k| {
                law(&ways.column(k).iter().map(|way| way * variances[k].sqrt()).collect::<Vec<_>>())
            })
            .collect())
    };
    let posteriors = [
        joint.posteriors(&fitted)?,
        joint.posteriors(&free)?,
        joint.posteriors(&vec![true; free.len()])?,
    ];
    let flaws = joint.unknowns.iter().enumerate().map(|(k, each)| {
        let Unknown { flaw, places, term } = each;
        // A fitted flaw has the value that the law was fitted with, and the errors that the bands have.
        let own = &posteriors[usize::from(!fitted[k]) + usize::from(!free[k])][k];
        let errors = &posteriors[1 + usize::from(!free[k])][k];
        let mut whole = joint.applied();
        whole.values_mut()[places.clone()].copy_from_slice(&own.flaw.coefficients);
        // A delay that was estimated as the experiment was built counts too.
        if flaw.kind == FlawKind::Delay {
            whole[(places.start, 0)] += flaw.base[0] / flaw.shapes[(0, 0)];
        }
        let verdict = match fitted[k] {
            true if own.evidence().is_significant() => Verdict::Found,
            true if flaw.kind == FlawKind::ReferenceNoise => Verdict::Found,
            true if flaw.kind.needs_evidence() => Verdict::Likely,
            _ if !errors.is_determined() => Verdict::Undetermined,
            _ => Verdict::NotFound,
        };
        let fit = FlawFit {
            kind: flaw.kind,
            verdict,
            values: own.values(),
            half_widths: errors
                .deviations()
                .iter()
                .map(|deviation| HALF_OF_95_PERCENT * deviation)
                .collect(),
            young_change: 0.0,
            poisson_change: 0.0,
        };
        FlawEstimate {
            term: *term,
            fit,
            ignored: law(answer(&joint, each, &whole).scaled(-1.0).values()).small_strain(),
        }
    });
    let parts =
        covariances.parts.iter().map(|(source, covariance)| Ok((*source, laws(covariance)?)));
    Ok(Uncertainty::new(
        laws(&covariances.total)?,
        parts.collect::<Result<_, _>>()?,
        flaws.collect(),
    ))
}
