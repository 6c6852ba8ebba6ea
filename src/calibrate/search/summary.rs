//! What the user is told of the search: the laws compared, the choice, and why it ended.

use super::Search;
use super::contest::Contender;
use super::marquardt::Fit;
use crate::calibrate::LawChoice;
use crate::calibrate::findings::{Candidate, Termination};
use crate::calibrate::term::BEST_ACCURACY;
use crate::material::{Mechanism, Model, Slider, Softening};
use crate::notice::{LawNote, LawWarning, Notice, YieldNote};
use crate::text::counted;

/// The laws of one form.
pub(super) fn candidates(contender: &Contender) -> Vec<Candidate> {
    let (baseline, takes_networks) = (&contender.search.baseline, contender.winner().is_some());
    let coordinates = &baseline.coordinates;
    let parts = |branches: usize| {
        let ogden = Some(coordinates.ogden_terms()).filter(|&count| count > 0);
        let has_maxwell = !coordinates.sliders.is_spread();
        let mut parts =
            Vec::from_iter(has_maxwell.then(|| counted(branches, "branch", "branches")));
        parts.extend(ogden.map(|count| counted(count, "Ogden term", "Ogden terms")));
        parts.extend(Slider::counts(&baseline.law().sliders));
        parts.extend(coordinates.softens().then(|| Softening::NAME.to_owned()));
        parts.join(", ")
    };
    let name = match coordinates.spring {
        _ if coordinates.yields() => "classical elastic-plastic",
        _ if coordinates.has_return_maps() => "classical nonlinear viscoelastic",
        Some(_) => "classical hyper-viscoelastic",
        None => "linear Prony",
    };
    let series = baseline.fits.iter().enumerate().map(|(index, fit)| Candidate {
        name: format!("{name}, {}", parts(baseline.classical(index).prony.branches.len())),
        misfit: fit.misfit.size(),
        chosen: !takes_networks && index == baseline.chosen,
    });
    let networks = contender.finalists.iter().enumerate().map(|(rank, each)| Candidate {
        name: format!("network of start {}, {}", each.start, parts(each.branches())),
        misfit: each.fit.misfit.size(),
        chosen: takes_networks && rank == 0,
    });
    series.chain(networks).collect()
}

/// The law is called linear only if the search for a nonlinearity `is_complete`.
pub(super) fn choice(
    search: &Search,
    model: &Model,
    networks_are_better: bool,
    is_complete: bool,
) -> Notice {
    let settings = search.settings;
    let (branches, branches_given) = (model.branch_count(), settings.branches.is_some());
    let finite = model.is_finite_strain();
    let sliders = model.sliders.iter().filter(|slider| slider.has_threshold()).count();
    let branches = branches + model.sliders.len() - sliders;
    if sliders > 0 {
        let has_network = model.sliders.iter().any(|slider| slider.hardening.network.is_some());
        let as_asked = settings.demands(Mechanism::Yield).is_some();
        return YieldNote::LawYields { sliders, has_network, as_asked, branches, branches_given }
            .into();
    }
    let note = match settings.law {
        _ if model.has_eyring_branches() => LawNote::LawEyring { branches },
        _ if search.has_only_sweeps() => LawNote::LawOfSweeps { branches, branches_given },
        _ if networks_are_better => LawNote::LawNonlinear { branches, branches_given, finite },
        LawChoice::Networks => LawNote::NetworksAsAsked { branches, branches_given, finite },
        LawChoice::Linear => LawNote::LinearAsAsked { branches, branches_given, finite },
        LawChoice::Auto if is_complete => LawNote::LawLinear { branches, branches_given, finite },
        LawChoice::Auto => LawNote::LinearityUntested { branches, branches_given, finite },
    };
    note.into()
}

pub(super) fn ending(fit: &Fit) -> LawNote {
    let misfit = fit.misfit.size();

    match fit.termination {
        Termination::Converged if fit.misfit.is_noise() => LawNote::NoiseFloor { misfit },
        Termination::Converged => LawNote::Converged { misfit },
        Termination::Stalled => LawNote::Stalled { misfit },
        Termination::OutOfBudget => LawNote::OutOfBudget { misfit },
        Termination::Failed => LawNote::SearchFailed { misfit },
        Termination::Interrupted => LawNote::SearchInterrupted { misfit },
    }
}

/// On clean data the misfit falls without end. Below what any rig resolves, [`ending`] says enough.
pub(super) fn not_converged(fit: &Fit) -> Option<LawWarning> {
    let misfit = fit.misfit.size();
    let warns = match fit.termination {
        Termination::Failed => true,
        Termination::Stalled | Termination::OutOfBudget => misfit > BEST_ACCURACY,
        // An interruption has a warning of its own.
        Termination::Converged | Termination::Interrupted => false,
    };
    warns.then_some(LawWarning::NotConverged { misfit })
}

pub(super) fn worse_than_linear(networks: &Fit, linear: &Fit, finite: bool) -> Option<LawWarning> {
    let is_worse = linear.beats(networks);
    let [networks, linear] = [networks, linear].map(|fit| fit.misfit.size());
    (is_worse && networks > BEST_ACCURACY).then_some(LawWarning::NetworksFitWorse {
        networks,
        linear,
        finite,
    })
}
