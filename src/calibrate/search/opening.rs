//! The first stage of the search: the classical law and the flaws of the rigs, found in turns.

use std::sync::Arc;

use super::baseline::{Baseline, BranchCount};
use super::bulk::Bulk;
use super::classical_coordinates::ClassicalCoordinates;
use super::fitter::Fitter;
use super::parametrisation::Parametrisation;
use super::reduction::Reduction;
use super::spectrum;
use super::survey::{self, Held};
use crate::calibrate::temperatures::Temperatures;
use crate::calibrate::term::{DataTerm, Terms};
use crate::calibrate::{Cancellation, Settings};
use crate::material::{Diverged, Kinematics};

pub(super) struct Opening<'a> {
    /// Corrected for their flaws.
    pub terms: Vec<Arc<dyn DataTerm + 'a>>,
    pub reduction: Reduction,
    pub baseline: Baseline,
    /// False if the last survey failed, or still changed much.
    pub is_rig_settled: bool,
}

fn fitter(terms: &Terms, reduction: &Reduction, cancellation: &Cancellation) -> Fitter {
    Fitter::new(terms, cancellation, || [reduction.fine(terms), reduction.coarse(terms)])
}

impl<'a> Opening<'a> {
    pub fn new(
        mut terms: Vec<Arc<dyn DataTerm + 'a>>,
        (kinematics, bulk): (Kinematics, Bulk),
        temperatures: Option<&Temperatures>,
        (settings, branches): (&Settings, BranchCount),
        cancellation: &Cancellation,
    ) -> Result<Self, Diverged> {
        if !spectrum::is_needed(&terms, temperatures, branches) {
            return Self::in_turns(
                terms,
                (kinematics, bulk),
                temperatures,
                (settings, branches),
                cancellation,
            );
        }
        // A spectrum costs too much to be found twice, so each rig is surveyed with a law of its own test.
        let (alone, mut is_rig_settled) =
            (Settings { branches: None, max_branches: None, ..settings.clone() }, true);
        for term in terms.iter_mut().filter(|term| !term.flaws().is_empty()) {
            let mut own = Self::in_turns(
                vec![term.clone()],
                (kinematics, bulk),
                None,
                (&alone, BranchCount::of(&alone)),
                cancellation,
            )?;
            is_rig_settled &= own.is_rig_settled;
            *term = own.terms.remove(0);
        }
        let (reduction, coordinates) =
            (Reduction::new(&terms, true), ClassicalCoordinates::new(&terms, kinematics, bulk));
        let fitter = fitter(&terms, &reduction, cancellation);
        let baseline = Baseline::new(&terms, coordinates, fitter, temperatures, branches)?;
        Ok(Self { terms, reduction, baseline, is_rig_settled })
    }

    /// A law that has absorbed a flaw may have branches that the material lacks, so it is grown anew.
    fn in_turns(
        terms: Vec<Arc<dyn DataTerm + 'a>>,
        (kinematics, bulk): (Kinematics, Bulk),
        temperatures: Option<&Temperatures>,
        (settings, branches): (&Settings, BranchCount),
        cancellation: &Cancellation,
    ) -> Result<Self, Diverged> {
        let (reduction, first) =
            (Reduction::new(&terms, false), ClassicalCoordinates::new(&terms, kinematics, bulk));
        let grow = |terms: &Terms| {
            Baseline::new(
                terms,
                first.clone(),
                fitter(terms, &reduction, cancellation),
                temperatures,
                branches,
            )
        };
        let mut terms = survey::with_delays(terms, &first.law(&first.elastic()))?;
        let mut baseline = grow(&terms)?;
        for _ in 0..survey::ROUNDS {
            if baseline.fitter.is_cut_short() {
                break;
            }
            let (fit, coordinates) = (baseline.best(), &baseline.coordinates);
            let found = survey::is_needed(&terms, fit).then(|| {
                let held = Held::new(&terms, &reduction, &baseline.law())?;
                survey::survey((&terms, &held), (&reduction, settings), coordinates, fit)
            });
            match found.unwrap_or(Ok(None)) {
                Ok(Some(far)) if far.is_far => (baseline, terms) = (grow(&far.terms)?, far.terms),
                Ok(near) => {
                    if let Some(near) = near {
                        baseline = baseline
                            .refitted(&near.terms, fitter(&near.terms, &reduction, cancellation))?;
                        terms = near.terms;
                    }
                    return Ok(Self { terms, reduction, baseline, is_rig_settled: true });
                }
                Err(Diverged) => break,
            }
        }
        Ok(Self { terms, reduction, baseline, is_rig_settled: false })
    }
}
