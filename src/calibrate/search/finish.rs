//! Finishing the best starts on all data, and choosing between them and the linear law.

use super::Search;
use super::linear::Logarithms;
use super::marquardt::{Chart, Fit, Local, descend};
use super::scatter::scatter;
use super::seeds::{Stretched, seed};
use crate::calibrate::assess::{self, Evidence};
use crate::calibrate::budget::Budget;
use crate::calibrate::findings::{Candidate, Findings, Stage};
use crate::calibrate::gap::{Gap, Misfit, Residuals};
use crate::calibrate::{Monitor, Start};
use crate::material::{Diverged, Law, Model};
use crate::text::counted;

/// In starts.
pub(super) const WORK: f64 = 8.0;
const FINALISTS: usize = 3;
/// Rounds of Gauss-Newton iterations between evaluations on all points.
const FINALIST_ROUNDS: usize = 2;
const WINNER_ROUNDS: usize = 8;
const ITERATIONS: usize = 7;
const ROUND_WORK: f64 = WORK / (FINALISTS * FINALIST_ROUNDS + WINNER_ROUNDS) as f64;

struct Contender {
    start: usize,
    chart: Stretched,
    fit: Fit,
}

pub(super) fn finish(
    search: &Search,
    starts: &[Start],
    monitor: &dyn Monitor,
) -> crate::Result<(Model, Findings)> {
    let Search { gaps, linear, settings, .. } = search;
    let mut histories: Vec<_> = starts.iter().map(|start| start.history.clone()).collect();
    let mut record = |contender: &Contender| {
        let history = &mut histories[contender.start];
        history.rejected += contender.fit.rejected;
        let name = "Gauss-Newton, all data";
        if history.stages.last().is_none_or(|stage| stage.name != name) {
            history.stages.push(Stage { name: name.into(), losses: Vec::new() });
        }
        history
            .stages
            .last_mut()
            .into_iter()
            .for_each(|stage| stage.losses.extend(&contender.fit.losses));
    };
    let ranked = rank(search, starts);
    let mut best_start = ranked.first().map_or(0, |contender| contender.start);
    let mut finalists: Vec<Contender> = Vec::new();
    for contender in ranked.into_iter().take(FINALISTS) {
        // Where the best start found nothing beyond the linear law, the others will not.
        let is_hopeless = finalists.first().is_some_and(|first| !first.fit.beats(linear.best()));
        if linear.best().misfit.is_exact() || is_hopeless {
            break;
        }
        if let Ok(fit) = polish(search, &contender, false, monitor) {
            finalists.push(Contender { fit, ..contender });
        }
    }
    finalists.iter().for_each(&mut record);
    sort(&mut finalists);
    best_start = finalists.first().map_or(best_start, |contender| contender.start);
    let has_won = finalists.first().is_some_and(|first| first.fit.beats(linear.best()));
    let candidates = candidates(search, &finalists, has_won);

    let baseline = Logarithms::prony(&linear.best().position);
    let mut random = settings.random(usize::MAX);
    let (mut model, fit, scatter) = match finalists.first_mut().filter(|_| has_won) {
        Some(winner) => {
            winner.fit = polish(search, winner, true, monitor)?;
            record(winner);
            let Contender { chart, fit, .. } = winner;
            let law = chart.law(&fit.position);
            let problem = search.coarse.anchored(&law, &residuals(search, &law, true)?)?;
            let scatter = scatter(gaps, chart, &problem, fit, &mut random);
            (chart.model(&fit.position), &*fit, scatter)
        }
        None => {
            let fit = linear.best();
            let scatter =
                scatter(gaps, &linear.chart, &linear.problem(&fit.position)?, fit, &mut random);
            (seed(&baseline, gaps, &search.coarse, &settings.hidden, None).model, fit, scatter)
        }
    };
    let evidence = Evidence { baseline, misfit: fit.misfit, scatter: scatter.ok() };
    let mut findings = assess::describe(gaps, &mut model, Some(evidence))?;
    findings.ending = ending(fit);
    findings.notes.insert(0, choice(search, &model, has_won));
    Ok((model, Findings { starts: histories, best_start, candidates, ..findings }))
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

/// From all points, with the law's own response to the noise or with the linear law's.
fn residuals(search: &Search, law: &Law, has_own_noise: bool) -> Result<Residuals, Diverged> {
    let residual = |(gap, common): (&Gap, _)| {
        let residual = gap.residual(law)?;
        let own = has_own_noise.then(|| gap.removed(law, &residual)).transpose()?;
        Ok(residual.plus(1.0, own.as_ref().unwrap_or(common)))
    };
    search.gaps.iter().zip(&search.noise).map(residual).collect()
}

fn polish(
    search: &Search,
    Contender { chart, fit, .. }: &Contender,
    has_own_noise: bool,
    monitor: &dyn Monitor,
) -> Result<Fit, Diverged> {
    let (mut position, mut law) = (fit.position.clone(), chart.law(&fit.position));
    let mut exact = residuals(search, &law, has_own_noise)?;
    let mut best = Fit { misfit: Misfit::of(&exact), ..fit.clone() };
    let (mut losses, mut rejected) = (Vec::new(), 0);
    for round in 0..if has_own_noise { WINNER_ROUNDS } else { FINALIST_ROUNDS } {
        let problem = search.fine.anchored(&law, &exact)?;
        let budget = Budget::new(monitor, ITERATIONS, ROUND_WORK);
        let Ok(mut fit) = descend(chart, &problem, position, budget) else { break };
        (position, law) = (fit.position.clone(), chart.law(&fit.position));
        losses.append(&mut fit.losses);
        rejected += fit.rejected;
        let Ok(found) = residuals(search, &law, has_own_noise) else { break };
        (fit.misfit, exact) = (Misfit::of(&found), found);
        let has_settled = round > 0 && fit.misfit.squares > 0.8 * best.misfit.squares;
        // With its own noise, the unbiased law need not have the least squares.
        let slack = if has_own_noise { 1.1 } else { 1.0 };
        if fit.misfit.squares <= slack * best.misfit.squares {
            best = fit;
        }
        if has_settled || monitor.interrupted() {
            break;
        }
    }
    Ok(Fit { losses, rejected, ..best })
}

fn branches(count: usize) -> String {
    counted(count, "branch", "branches")
}

fn candidates(search: &Search, finalists: &[Contender], has_won: bool) -> Vec<Candidate> {
    let linear = search.linear.fits.iter().enumerate().map(|(count, fit)| Candidate {
        name: format!("linear Prony, {}", branches(count)),
        misfit: fit.misfit.squares.sqrt(),
        chosen: !has_won && count == search.linear.chosen,
    });
    let networks = finalists.iter().enumerate().map(|(rank, Contender { start, chart, fit })| {
        let count = chart.model(&fit.position).branch_count();
        let name = format!("network of start {start}, {}", branches(count));
        Candidate { name, misfit: fit.misfit.squares.sqrt(), chosen: has_won && rank == 0 }
    });
    linear.chain(networks).collect()
}

fn choice(search: &Search, model: &Model, has_won: bool) -> String {
    let count = branches(model.branch_count());
    let count = match search.settings.branches {
        Some(_) => format!("It has {count}, as asked."),
        None => format!("The data supports {count}."),
    };
    if has_won {
        format!(
            "The law is nonlinear: the networks fit clearly better than any linear law. {count}"
        )
    } else {
        format!(
            "The law is linear: no start found a nonlinearity that the data supports, so the networks hold the best linear law. {count}"
        )
    }
}

fn ending(fit: &Fit) -> String {
    let misfit = format!("a misfit of {:.2e} of the forces", fit.misfit.squares.sqrt());
    if fit.misfit.smooth_share < 0.5 && !fit.misfit.is_exact() {
        format!(
            "Stopped at the noise floor: what remains, {misfit}, is mostly random from frame to frame."
        )
    } else if fit.converged {
        format!("Converged, at {misfit}.")
    } else {
        format!("Stopped at the limit of iterations, at {misfit} that was still falling slowly.")
    }
}
