//! The first stage of the search: the classical law and the flaws of the rigs, found in turns.

use std::sync::Arc;

use super::baseline::{Baseline, BranchCount};
use super::bulk::Bulk;
use super::classical_coordinates::ClassicalCoordinates;
use super::fitter::Fitter;
use super::forms::CONVINCING;
use super::parametrisation::Parametrisation;
use super::reduction::Reduction;
use super::spectrum;
use super::survey::{self, Held};
use crate::calibrate::temperatures::Temperatures;
use crate::calibrate::term::{Coverage, DataTerm, Terms};
use crate::calibrate::{Cancellation, Settings};
use crate::material::{Diverged, Kinematics, Mechanism, Slider};
use crate::notice::LawWarning;

pub(super) struct Opening<'a> {
    /// Corrected for their flaws.
    pub terms: Vec<Arc<dyn DataTerm + 'a>>,
    pub reduction: Reduction,
    pub baseline: Baseline,
    /// False if the last survey failed, or still changed much.
    pub is_rig_settled: bool,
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
        let fitter = Fitter::of(&terms, &reduction, &coordinates, cancellation);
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
        let grow = |terms: &Terms| {
            let fitter = Fitter::of(terms, &reduction, &first, cancellation);
            Ok(Baseline::new(terms, first.clone(), fitter, temperatures, branches)?
                .with_mechanisms(terms, settings))
        };
        let terms = survey::with_delays(terms, &first.law(&first.elastic()))?;
        let baseline = grow(&terms)?;
        Self { terms, reduction, baseline, is_rig_settled: false }.surveyed(settings, grow)
    }

    /// With a law that yields, where the user asks for one, or where its first fit convinces. That has to beat a law
    /// whose rigs are already corrected, so that no flaw passes for a permanent set. But those corrections may have
    /// stood in for the yield, so the rigs are then surveyed anew, from the terms as they were `measured`.
    pub fn with_yield(mut self, measured: Vec<Arc<dyn DataTerm + 'a>>, settings: &Settings) -> Result<Self, Diverged> {
        let (demand, Self { terms, reduction, baseline, .. }) = (settings.demands(Mechanism::Yield), &self);
        if !demand.unwrap_or(Coverage::of(terms).histories && baseline.leaves_room()) {
            return Ok(self);
        }
        let opening = baseline.first_yielding(terms, reduction, settings).and_then(|first| {
            if std::env::var("VG").is_ok() { eprintln!("first {:.5} against {:.5} (sys {:.5}) shows {} thr {} {:?}", first.best().misfit.squares.sqrt(), baseline.best().misfit.squares.sqrt(), baseline.best().misfit.systematic(), first.shows_yield(terms), first.has_threshold(), first.classical(0)); }
            let convinces = first.best().explains(baseline.best(), CONVINCING)
                && first.shows_yield(terms)
                && first.has_threshold();
            if !demand.unwrap_or(convinces) {
                return Ok(None);
            }
            let terms = survey::with_delays(measured, &first.law())?;
            let mut own = first.refitted(&terms, reduction)?.with_features(&terms, settings)?;
            own.viscoelastic = demand.is_none().then(|| Box::new(baseline.clone()));
            Self { terms, reduction: *reduction, baseline: own, is_rig_settled: false }.resurveyed(settings).map(Some)
        });
        match opening {
            Err(Diverged) if demand.is_none() => {
                self.baseline.notices.add(LawWarning::TrialFailed { trial: Slider::NAME.into() });
                Ok(self)
            }
            found => Ok(found?.unwrap_or(self)),
        }
    }

    /// [`Self::surveyed`] for a baseline of another form than the first, which keeps that form.
    pub fn resurveyed(self, settings: &Settings) -> Result<Self, Diverged> {
        let (baseline, reduction) = (self.baseline.clone(), self.reduction);
        self.surveyed(settings, |terms| {
            let moved = baseline.clone().refitted(terms, &reduction)?;
            match moved.coordinates.yields() {
                true => moved.with_features(terms, settings),
                false => moved.reformed(terms, moved.coordinates.clone(), moved.best().clone()),
            }
        })
    }

    /// With the flaws that the baseline shows. A law that has absorbed a flaw may have branches that the material
    /// lacks, so `grow` gives it anew.
    fn surveyed(
        self,
        settings: &Settings,
        grow: impl Fn(&Terms) -> Result<Baseline, Diverged>,
    ) -> Result<Self, Diverged> {
        let Self { mut terms, reduction, mut baseline, .. } = self;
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
                    (baseline, terms) = (grow(&far.terms)?, far.terms)
                }
                Ok(near) => {
                    if let Some(near) = near {
                        baseline = baseline.refitted(&near.terms, &reduction)?;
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
