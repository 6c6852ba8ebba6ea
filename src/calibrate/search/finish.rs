//! Finishing the best starts on all data, and choosing between them and the linear law.

use super::linear::Logarithms;
use super::marquardt::{Chart, Fit, Local};
use super::polish::{Contender, Polish};
use super::scatter::scatter;
use super::seeds::seed;
use super::stretched::Stretched;
use super::{Search, verdict};
use crate::Result;
use crate::calibrate::assess::{self, Evidence};
use crate::calibrate::findings::{Findings, Stage, StartHistory};
use crate::calibrate::gap::Misfit;
use crate::calibrate::{Monitor, Start};
use crate::material::Model;

/// In starts.
pub(super) const WORK: f64 = 8.0;
const FINALISTS: usize = 3;
const ROUND_WORK: f64 = WORK / (FINALISTS * Polish::FINALIST.rounds + Polish::WINNER.rounds) as f64;

pub(super) fn finish(
    search: &Search,
    starts: &[Start],
    monitor: &dyn Monitor,
) -> Result<(Model, Findings)> {
    let Search { gaps, linear, settings, .. } = search;
    let mut histories: Vec<_> = starts.iter().map(|start| start.history.clone()).collect();
    let ranked = rank(search, starts);
    let mut best_start = ranked.first().map_or(0, |contender| contender.start);
    let mut finalists: Vec<Contender> = Vec::new();
    for contender in ranked.into_iter().take(FINALISTS) {
        // Where the best start found nothing beyond the linear law, the others will not.
        let is_hopeless = finalists.first().is_some_and(|first| !first.fit.beats(linear.best()));
        if linear.best().misfit.is_exact() || is_hopeless {
            break;
        }
        if let Ok((fit, _)) = Polish::FINALIST.run(search, &contender, ROUND_WORK, monitor) {
            record(&mut histories[contender.start], &fit);
            finalists.push(Contender { fit, ..contender });
        }
    }
    sort(&mut finalists);
    best_start = finalists.first().map_or(best_start, |contender| contender.start);
    let has_won = finalists.first().is_some_and(|first| first.fit.beats(linear.best()));
    let candidates = verdict::candidates(search, &finalists, has_won);

    let baseline = Logarithms::prony(&linear.best().position);
    let mut random = settings.random(usize::MAX);
    let (mut model, fit, scatter) = match finalists.first().filter(|_| has_won) {
        Some(winner @ Contender { start, chart, .. }) => {
            let (fit, residuals) = Polish::WINNER.run(search, winner, ROUND_WORK, monitor)?;
            record(&mut histories[*start], &fit);
            let problem = search.coarse.anchored(&chart.law(&fit.position), &residuals)?;
            let scatter = scatter(gaps, chart, &problem, &fit, &mut random);
            (chart.model(&fit.position), fit, scatter)
        }
        None => {
            let fit = linear.best().clone();
            let scatter =
                scatter(gaps, &linear.chart, &linear.problem(&fit.position)?, &fit, &mut random);
            (seed(&baseline, gaps, &search.coarse, &settings.hidden, None).model, fit, scatter)
        }
    };
    let evidence = Evidence { baseline, misfit: fit.misfit, scatter: scatter.ok() };
    let mut findings = assess::describe(gaps, &mut model, Some(evidence))?;
    findings.ending = verdict::ending(&fit);
    findings.notes.insert(0, verdict::choice(search, &model, has_won));
    Ok((model, Findings { starts: histories, best_start, candidates, ..findings }))
}

/// A winner's second polish goes on in the stage of its first.
fn record(history: &mut StartHistory, fit: &Fit) {
    const STAGE: &str = "Gauss-Newton, all data";
    history.rejected += fit.rejected;
    match history.stages.last_mut() {
        Some(stage) if stage.name == STAGE => stage.losses.extend(&fit.losses),
        _ => history.stages.push(Stage { name: STAGE.into(), losses: fit.losses.clone() }),
    }
}

/// The starts that can be evaluated, the most promising first.
fn rank(search: &Search, starts: &[Start]) -> Vec<Contender> {
    let contender = |(start, found): (usize, &Start)| {
        let chart = Stretched::new(&found.model, &found.sizes);
        let position = chart.position(&found.model);
        let misfit = Misfit::of(&search.fine.residuals(&chart.law(&position)).ok()?);
        let freedom = Local::new(&chart, &search.coarse, &position, &misfit).ok()?.freedom();
        let fit =
            Fit { position, misfit, freedom, converged: false, losses: Vec::new(), rejected: 0 };
        Some(Contender { start, chart, fit })
    };
    let mut contenders: Vec<_> = starts.iter().enumerate().filter_map(contender).collect();
    sort(&mut contenders);
    contenders
}

fn sort(contenders: &mut [Contender]) {
    let evidence = contenders.iter().map(|each| each.fit.misfit.evidence()).fold(0.0, f64::max);
    contenders.sort_by(|a, b| a.fit.score(evidence).total_cmp(&b.fit.score(evidence)));
}
