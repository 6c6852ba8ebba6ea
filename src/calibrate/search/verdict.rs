//! What the report says of the search: the laws compared, the choice, and why it ended.

use super::Search;
use super::marquardt::Fit;
use super::polish::Contender;
use crate::calibrate::findings::Candidate;
use crate::material::Model;
use crate::text::counted;

fn branches(count: usize) -> String {
    counted(count, "branch", "branches")
}

pub(super) fn candidates(
    search: &Search,
    finalists: &[Contender],
    has_won: bool,
) -> Vec<Candidate> {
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

pub(super) fn choice(search: &Search, model: &Model, has_won: bool) -> String {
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
            "The law is linear: no start found a nonlinearity that the data supports, so the \
             networks hold the best linear law. {count}"
        )
    }
}

pub(super) fn ending(fit: &Fit) -> String {
    let misfit = format!("a misfit of {:.2e} of the forces", fit.misfit.squares.sqrt());
    if fit.misfit.smooth_share < 0.5 && !fit.misfit.is_exact() {
        format!(
            "Stopped at the noise floor: what remains, {misfit}, is mostly random from \
             frame to frame."
        )
    } else if fit.converged {
        format!("Converged, at {misfit}.")
    } else {
        format!("Stopped at the limit of iterations, at {misfit} that was still falling slowly.")
    }
}
