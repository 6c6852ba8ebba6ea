//! The first stage of the search: the classical law and the flaws of the rigs, found in turns.

use std::sync::Arc;

use super::baseline::{Baseline, BranchCount};
use super::bulk::Bulk;
use super::classical_coordinates::ClassicalCoordinates;
use super::fitter::Fitter;
use super::forms::{CONVINCING, PROMISING};
use super::measured::Measured;
use super::parametrisation::Parametrisation;
use super::reduction::Reduction;
use super::survey::{self, Held};
use super::{specimens, spectrum};
use crate::calibrate::temperatures::Temperatures;
use crate::calibrate::term::{Coverage, DataTerm, Peers, Terms};
use crate::calibrate::{Cancellation, Settings};
use crate::material::{Diverged, Kinematics, Mechanism, Slider};
use crate::notice::LawWarning;

#[derive(Clone)]
pub(super) struct Opening<'a> {
    pub measured: Measured<'a>,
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
    /// All specimens of a mode get levels of their own if the classical law then leaves only noise. Otherwise only repeats do.
    pub fn new(
        measured: Measured<'a>,
        bulk: Bulk,
        temperatures: Option<&Temperatures>,
        asked: (&Settings, BranchCount),
        cancellation: &Cancellation,
    ) -> Result<Self, Diverged> {
        let with = |peers| {
            Self::with_peers(measured.clone(), (bulk, peers), temperatures, asked, cancellation)
        };
        let mut own = with(Peers::Repeats)?;
        let Self { terms, reduction, baseline, .. } = &own;
        let levelled = specimens::with_all_levels(
            (terms, reduction),
            &baseline.coordinates,
            baseline.best(),
            PROMISING,
        );
        match levelled.and_then(|found| found.map(|_| with(Peers::SameMode)).transpose()) {
            Ok(found) => return Ok(found.unwrap_or(own)),
            Err(Diverged) => {
                own.baseline.notices.add(LawWarning::TrialFailed { trial: specimens::TRIAL.into() })
            }
        }
        Ok(own)
    }

    fn with_peers(
        measured: Measured<'a>,
        (bulk, peers): (Bulk, Peers),
        temperatures: Option<&Temperatures>,
        (settings, branches): (&Settings, BranchCount),
        cancellation: &Cancellation,
    ) -> Result<Self, Diverged> {
        let (mut terms, kinematics) = (measured.terms.clone(), measured.kinematics);
        if !spectrum::is_needed(&terms, temperatures, branches) {
            return Self::in_turns(
                measured,
                (bulk, peers),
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
                Measured { terms: vec![term.clone()], ..measured.clone() },
                (bulk, peers),
                None,
                (&alone, BranchCount::of(&alone)),
                cancellation,
            )?;
            is_rig_settled &= own.is_rig_settled;
            *term = own.terms.remove(0);
        }
        let (reduction, coordinates) = (
            Reduction::new(&terms, true, peers),
            first_coordinates(&terms, (kinematics, bulk), settings),
        );
        let fitter = Fitter::of(&terms, &reduction, &coordinates, cancellation);
        let baseline = Baseline::new(&terms, coordinates, fitter, temperatures, branches)?
            .with_stress_factor(&terms, settings)
            .with_mechanisms(&terms, settings);
        Ok(Self { measured, terms, reduction, baseline, is_rig_settled })
    }

    fn in_turns(
        measured: Measured<'a>,
        (bulk, peers): (Bulk, Peers),
        temperatures: Option<&Temperatures>,
        (settings, branches): (&Settings, BranchCount),
        cancellation: &Cancellation,
    ) -> Result<Self, Diverged> {
        let (terms, kinematics) = (measured.terms.clone(), measured.kinematics);
        let (reduction, first) = (
            Reduction::new(&terms, false, peers),
            first_coordinates(&terms, (kinematics, bulk), settings),
        );
        let grow = |terms: &Terms| {
            let fitter = Fitter::of(terms, &reduction, &first, cancellation);
            Ok(Baseline::new(terms, first.clone(), fitter, temperatures, branches)?
                .with_stress_factor(terms, settings)
                .with_mechanisms(terms, settings))
        };
        let terms = survey::with_delays(terms, &first.law(&first.elastic()))?;
        let baseline = grow(&terms)?;
        Self { measured, terms, reduction, baseline, is_rig_settled: false }
            .surveyed(settings, |terms, _| grow(terms))
    }

    /// The first fit that yields, if it explains this `share` of the baseline's systematic squares, and if the tests
    /// can show yield. The baseline's rigs are already corrected, so no flaw of theirs passes for a permanent set.
    pub fn first_yielding(
        &self,
        share: f64,
        settings: &Settings,
    ) -> Result<Option<Baseline>, Diverged> {
        let Self { terms, reduction, baseline, .. } = self;
        let first = baseline.first_yielding(terms, reduction, settings)?;
        let is_demanded = settings.demands(Mechanism::Yield) == Some(true);
        let is_taken = is_demanded
            || (first.best().explains(baseline.best(), share) && first.shows_yield(terms)?)
            || (share < CONVINCING && first.has_plateau_on_ramps(terms)?);
        Ok(is_taken.then_some(first))
    }

    /// The law that yields, from its `first` fit. Corrections of the rigs may have stood in for the yield, so it begins
    /// from the terms as they were measured.
    pub fn yielding(&self, mut first: Baseline, settings: &Settings) -> crate::Result<Self> {
        let (measured, reduction) = (self.measured.in_kinematics_of_yield()?, self.reduction);
        first.restate_for(&measured);
        let treated =
            measured.terms.iter().map(|term| Ok(term.for_yield()?.unwrap_or_else(|| term.clone())));
        let terms = survey::with_delays(treated.collect::<crate::Result<_>>()?, &first.law())?;
        let grown = first.refitted(&terms, &reduction)?.grown(&terms, settings);
        let opening = Self { measured, terms, reduction, baseline: grown, is_rig_settled: false };
        let opening = opening.surveyed(settings, |terms, latest| {
            Ok(latest.clone().refitted(terms, &reduction)?.grown(terms, settings))
        })?;
        Ok(Self { baseline: opening.baseline.pruned(&opening.terms, settings), ..opening })
    }

    /// The laws with a spread of Eyring branches, the simplest first, and an opening with the tests that they are fitted to.
    pub fn spreads(mut self, settings: &Settings) -> crate::Result<(Self, Vec<Baseline>)> {
        let measured = self.measured.in_kinematics_of_yield()?;
        self.baseline.restate_for(&measured);
        let spreads = self.baseline.spreads((&measured.terms, &self.reduction), settings)?;
        Ok((
            Self { terms: measured.terms.clone(), measured, baseline: spreads[0].clone(), ..self },
            spreads,
        ))
    }

    /// The opening to which the starts go: one that yields, if the user asks for that or its first fit convinces, and
    /// else this. With one that yields by the data comes this one, as its rival.
    pub fn or_yielding(mut self, settings: &Settings) -> crate::Result<(Self, Option<Self>)> {
        let demand = settings.demands(Mechanism::Yield);
        if !demand.unwrap_or(Coverage::of(&self.terms).histories && self.baseline.leaves_room()) {
            return Ok((self, None));
        }
        let found =
            self.first_yielding(CONVINCING, settings).map_err(Into::into).and_then(|first| {
                let first = first.filter(|first| demand.is_some() || first.has_threshold());
                first.map(|first| self.yielding(first, settings)).transpose()
            });
        match found {
            Ok(Some(yielding)) => Ok((yielding, demand.is_none().then_some(self))),
            Ok(None) => Ok((self, None)),
            Err(error) if demand.is_some() => Err(error),
            Err(_) => {
                self.baseline.notices.add(LawWarning::TrialFailed { trial: Slider::NAME.into() });
                Ok((self, None))
            }
        }
    }

    /// With the flaws that the baseline shows. A law that has absorbed a flaw may have branches that the material
    /// lacks, so `grow` gives it anew, for the corrected terms and from the latest baseline.
    pub fn surveyed(
        self,
        settings: &Settings,
        grow: impl Fn(&Terms, &Baseline) -> Result<Baseline, Diverged>,
    ) -> Result<Self, Diverged> {
        let Self { measured, mut terms, reduction, mut baseline, .. } = self;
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
                    (baseline, terms) = (grow(&far.terms, &baseline)?, far.terms)
                }
                Ok(near) => {
                    if let Some(near) = near {
                        baseline = baseline.refitted(&near.terms, &reduction)?;
                        terms = near.terms;
                    }
                    return Ok(Self { measured, terms, reduction, baseline, is_rig_settled: true });
                }
                Err(Diverged) => break,
            }
        }
        Ok(Self { measured, terms, reduction, baseline, is_rig_settled: false })
    }
}
