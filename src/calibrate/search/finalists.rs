//! From the starts to the few best networks, refined on all points.

use rayon::prelude::*;

use super::marquardt::Fit;
use super::refine::{self, NetworkFit, Refinement};
use super::{Search, race};
use crate::calibrate::findings::{Stage, StartHistory, Termination};
use crate::calibrate::{LawChoice, Monitor, Start};
use crate::material::Diverged;
use crate::notice::{LawWarning, Notices};

/// Weights for the progress bar, in units of one start: for the race, a round of refinement, and the whole finish.
const RACE_WORK: f64 = 8.0;
pub(super) const ROUND_WORK: f64 = 1.0;
pub(super) const WORK: f64 = RACE_WORK
    + ROUND_WORK * (FINALISTS * Refinement::FINALIST.rounds + Refinement::WINNER.rounds) as f64;
const FINALISTS: usize = 2;
pub(super) const ON_ALL_POINTS: &str = "Gauss-Newton, all data";

/// The search after its starts.
pub(super) struct Finish<'a, 'b> {
    /// Corrected for the flaws that the chosen law shows.
    pub search: Search<'a>,
    pub monitor: &'b dyn Monitor,
    pub histories: Vec<StartHistory>,
    /// A warning for each start that failed on the way.
    pub failures: Notices,
}

impl Finish<'_, '_> {
    /// Adds these starts to the histories, and gives those that can be evaluated, the lowest squares first.
    pub fn rank(&mut self, starts: &[Start]) -> Vec<NetworkFit> {
        let first = self.histories.len();
        self.histories.extend(starts.iter().map(|start| start.history.clone()));
        let starts = &starts[..self.search.needed_starts().min(starts.len())];
        let entrant = |(index, found): (usize, &Start)| {
            race::entrant(&self.search, first + index, &found.model, found.sizes.clone())
        };
        let entrants: Vec<_> = starts.par_iter().enumerate().map(entrant).collect();
        for (start, (entrant, found)) in (first..).zip(entrants.iter().zip(starts)) {
            if entrant.is_err() {
                self.failures.add(LawWarning::StartUnranked { start });
            } else if !(found.history.finished || self.monitor.interrupted()) {
                self.failures.add(LawWarning::StartBrokeDown { start });
            }
        }
        let mut ranked: Vec<_> = entrants.into_iter().flatten().collect();
        ranked.sort_by(|a, b| a.fit.misfit.squares.total_cmp(&b.fit.misfit.squares));
        ranked
    }

    /// Takes the leading starts further. The best of them comes first, and the dropped starts last.
    pub fn race(&mut self, mut ranked: Vec<NetworkFit>) -> Vec<NetworkFit> {
        let mut dropped = ranked.split_off(race::leaders(ranked.len()));
        let mut leaders = self.advance(ranked, RACE_WORK);
        if race::have_stopped_short(&leaders.iter().map(|each| &each.fit).collect::<Vec<_>>()) {
            leaders.extend(self.advance(std::mem::take(&mut dropped), ROUND_WORK));
        }
        sort(&mut leaders);
        leaders.into_iter().chain(dropped).collect()
    }

    /// Side by side, and without those that cannot be solved. Together they count as `work`.
    fn advance(&mut self, going: Vec<NetworkFit>, work: f64) -> Vec<NetworkFit> {
        let advance =
            |each| race::advance(&self.search, each, work / going.len() as f64, self.monitor);
        let advanced: Vec<_> = going.par_iter().with_max_len(1).map(advance).collect();
        let recorded = going.into_iter().zip(advanced).filter_map(|(networks, fit)| {
            Some(NetworkFit { fit: self.record(networks.start, race::STAGE, fit)?, ..networks })
        });
        recorded.collect()
    }

    /// The best first. The next in rank takes the place of one that fails.
    pub fn refine_finalists(&mut self, mut ranked: Vec<NetworkFit>) -> Vec<NetworkFit> {
        if let Some(best) = ranked.first_mut()
            && self.is_hopeless(best)
        {
            ranked.truncate(1);
            return ranked;
        }
        let (mut waiting, mut finalists, mut sound) = (ranked.into_iter(), Vec::new(), 0);
        while sound < FINALISTS && waiting.len() > 0 {
            let next: Vec<_> = waiting.by_ref().take(FINALISTS - sound).collect();
            let refine =
                |each| Refinement::FINALIST.run(&self.search, each, ROUND_WORK, self.monitor);
            let refined: Vec<_> = next.par_iter().map(refine).collect();
            for (networks, refined) in next.into_iter().zip(refined) {
                let Some(fit) = self.record(networks.start, ON_ALL_POINTS, refined) else {
                    continue;
                };
                sound += usize::from(fit.termination != Termination::Failed);
                finalists.push(NetworkFit { fit, ..networks });
            }
        }
        sort(&mut finalists);
        finalists
    }

    /// Whether the `best` networks find nothing beyond the baseline, even on the fine points. Then the others
    /// will not, and all points need not be solved for any.
    fn is_hopeless(&mut self, best: &mut NetworkFit) -> bool {
        let beats = |search: &Search, fit: &Fit| fit.beats(search.baseline.best());
        if self.search.settings.law != LawChoice::Auto || beats(&self.search, &best.fit) {
            return false;
        }
        let refined = refine::near_baseline(&self.search, best, ROUND_WORK, self.monitor);
        let Some(fit) = self.record(best.start, race::STAGE, refined) else { return false };
        best.fit = fit;
        best.fit.termination != Termination::Failed && !beats(&self.search, &best.fit)
    }

    /// Adds a further fit to a `stage` of its start's history, and reports it if it failed.
    pub fn record(
        &mut self,
        start: usize,
        stage: &str,
        refined: Result<Fit, Diverged>,
    ) -> Option<Fit> {
        if refined.as_ref().map_or(true, |fit| fit.termination == Termination::Failed) {
            self.failures.add(LawWarning::RefinementFailed { start });
        }
        let (fit, history) = (refined.ok()?, &mut self.histories[start]);
        history.rejected += fit.rejected;
        match history.stages.last_mut() {
            Some(last) if last.name == stage => last.losses.extend(&fit.losses),
            _ => history.stages.push(Stage { name: stage.into(), losses: fit.losses.clone() }),
        }
        Some(fit)
    }
}

fn sort(fits: &mut [NetworkFit]) {
    let evidence = fits.iter().map(|each| each.fit.misfit.evidence()).fold(0.0, f64::max);
    fits.sort_by(|a, b| a.fit.score(evidence).total_cmp(&b.fit.score(evidence)));
    let standings: Vec<_> =
        fits.iter().map(|each| (each.fit.misfit.squares, each.branches())).collect();
    if let Some(leading) = fits.get_mut(..=race::simplest_of_equals(&standings)) {
        leading.rotate_right(1);
    }
}
