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
use crate::material::{Diverged, Kinematics, Mechanism};

pub(super) struct Opening<'a> {
    /// Corrected for their flaws.
    pub terms: Vec<Arc<dyn DataTerm + 'a>>,
    pub reduction: Reduction,
    pub baseline: Baseline,
    /// False if the last survey failed, or still changed much.
    pub is_rig_settled: bool,
}

pub(super) fn fitter(terms: &Terms, reduction: &Reduction, cancellation: &Cancellation) -> Fitter {
    Fitter::new(terms, cancellation, || [reduction.fine(terms), reduction.coarse(terms)])
}

fn first_coordinates(
    terms: &Terms,
    (kinematics, bulk): (Kinematics, Bulk),
    settings: &Settings,
) -> ClassicalCoordinates {
    ClassicalCoordinates::new(
        terms,
        kinematics,
        bulk,
        settings.demands(Mechanism::Mullins) == Some(true),
    )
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
            (Reduction::new(&terms, true), first_coordinates(&terms, (kinematics, bulk), settings));
        let fitter = fitter(&terms, &reduction, cancellation);
        let baseline = Baseline::new(&terms, coordinates, fitter, temperatures, branches)?
            .with_mechanisms(&terms, settings);
        Ok(Self { terms, reduction, baseline, is_rig_settled })
    }

    fn in_turns(
        terms: Vec<Arc<dyn DataTerm + 'a>>,
        (kinematics, bulk): (Kinematics, Bulk),
        temperatures: Option<&Temperatures>,
        (settings, branches): (&Settings, BranchCount),
        cancellation: &Cancellation,
    ) -> Result<Self, Diverged> {
        let (reduction, first) = (
            Reduction::new(&terms, false),
            first_coordinates(&terms, (kinematics, bulk), settings),
        );
        let grow = |terms: &Terms, fitter| {
            Ok(Baseline::new(terms, first.clone(), fitter, temperatures, branches)?
                .with_mechanisms(terms, settings))
        };
        let terms = survey::with_delays(terms, &first.law(&first.elastic()))?;
        let baseline = grow(&terms, fitter(&terms, &reduction, cancellation))?;
        Self { terms, reduction, baseline, is_rig_settled: false }.surveyed(settings, grow)
    }

    /// With the flaws that the baseline shows. A law that has absorbed a flaw may have branches that the material
    /// lacks, so `grow` gives it anew.
    pub fn surveyed(
        self,
        settings: &Settings,
        grow: impl Fn(&Terms, Fitter) -> Result<Baseline, Diverged>,
    ) -> Result<Self, Diverged> {
        let Self { mut terms, reduction, mut baseline, .. } = self;
        let cancellation = baseline.fitter.cancellation.clone();
        let fitter = |terms: &Terms| fitter(terms, &reduction, &cancellation);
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
                Ok(Some(far)) if far.is_far => {
                    (baseline, terms) = (grow(&far.terms, fitter(&far.terms))?, far.terms)
                }
                Ok(near) => {
                    if let Some(near) = near {
                        baseline = baseline.refitted(&near.terms, fitter(&near.terms))?;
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
