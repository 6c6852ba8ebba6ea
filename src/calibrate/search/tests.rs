//! Each way in which the search can fail is provoked, and what the user is told is read.

use std::sync::Arc;

use super::*;
use crate::calibrate::data_terms;
use crate::calibrate::rig::Source;
use crate::calibrate::tape::{Kernel, Pullback};
use crate::calibrate::term::Slopes;
use crate::calibrate::term::{self, Loading, NoiseModel, Response};
use crate::calibrate::test_fits::TestFit;
use crate::calibrate::tests::{coupon, quick, says, starts};
use crate::experiment::Experiment;
use crate::fem::samples::linear_material;
use crate::material::tests::random_model;
use crate::material::{CalibratedRange, Shift};
use crate::math::Matrix;

type Solved<T> = std::result::Result<T, Diverged>;

#[derive(Clone, Copy, PartialEq)]
enum Fault {
    None,
    /// No law can be solved at all points.
    AllPoints,
    /// The Jacobian fails wherever the misfit is below a half.
    Jacobian,
    /// The Jacobian has the wrong sign, so that every step leads uphill.
    Uphill,
    Slopes,
    /// No law with a second branch can be solved.
    SecondBranch,
}

/// A data term or a response that is sound but for its fault.
struct Faulty<T>(T, Fault);

impl DataTerm for Faulty<Arc<dyn DataTerm + '_>> {
    fn name(&self) -> &str {
        self.0.name()
    }

    fn time_span(&self, shift: Option<&Shift>) -> [f64; 2] {
        self.0.time_span(shift)
    }

    fn target(&self) -> &Matrix {
        self.0.target()
    }

    fn tests(&self) -> Vec<term::TestRows> {
        self.0.tests()
    }

    fn noise_level(&self) -> f64 {
        self.0.noise_level()
    }

    fn scale(&mut self, _: f64) {
        unreachable!("the terms are weighed already")
    }

    fn loading(&self) -> Loading {
        self.0.loading()
    }

    fn residual(&self, law: &Law) -> Solved<Matrix> {
        if self.1 == Fault::AllPoints { Err(Diverged) } else { self.0.residual(law) }
    }

    fn removed_noise(&self, law: &Law, residual: &Matrix) -> Solved<Matrix> {
        self.0.removed_noise(law, residual)
    }

    fn linear_responses(&self) -> Option<[Arc<dyn Response>; 2]> {
        Some(
            self.0
                .linear_responses()?
                .map(|sound| Arc::new(Faulty(sound, self.1)) as Arc<dyn Response>),
        )
    }

    fn reduced_response(&self, points: usize, substeps: usize) -> Arc<dyn Response> {
        self.0.reduced_response(points, substeps)
    }

    fn noise_models(&self, residual: &Matrix) -> Vec<(Source, NoiseModel)> {
        self.0.noise_models(residual)
    }

    fn slopes(&self, _: &Law) -> Solved<Slopes> {
        if self.1 == Fault::Slopes { Err(Diverged) } else { Ok(Slopes::default()) }
    }

    fn range(&self, law: &Law) -> Solved<CalibratedRange> {
        self.0.range(law)
    }

    fn covered_strains(&self) -> Vec<[[f64; 2]; 3]> {
        self.0.covered_strains()
    }

    fn fits(&self, law: &Law, baseline: Option<&Law>) -> Solved<Vec<TestFit>> {
        self.0.fits(law, baseline)
    }
}

impl Kernel for Faulty<Arc<dyn Response>> {
    fn with_pullback(self: Arc<Self>, law: &Law, memory: usize) -> Solved<(Matrix, Pullback)> {
        let (values, pullback) = self.0.clone().with_pullback(law, memory)?;
        let sign = if self.1 == Fault::Uphill { -1.0 } else { 1.0 };
        Ok((values, Box::new(move |seed| pullback(&seed.clone().scaled(sign)))))
    }
}

impl Response for Faulty<Arc<dyn Response>> {
    fn values(&self, law: &Law) -> Solved<Matrix> {
        let fails = self.1 == Fault::SecondBranch && law.small_strain().branches.len() > 1;
        if fails { Err(Diverged) } else { self.0.values(law) }
    }

    fn jacobian_products(&self, law: &Law, changes: &[&Matrix]) -> Solved<Matrix> {
        let sound = self.0.jacobian_products(law, changes)?;
        match self.1 {
            Fault::Jacobian if changes[0].squared_norm() < 0.25 => Err(Diverged),
            Fault::Uphill => Ok(Matrix::from_fn(sound.rows(), sound.columns(), |i, j| {
                if j < sound.rows() { sound[(i, j)] } else { -sound[(i, j)] }
            })),
            _ => Ok(sound),
        }
    }

    fn peak_elastic_strains(&self, relaxation_time: f64, shift: Option<&Shift>) -> Vec<f64> {
        self.0.peak_elastic_strains(relaxation_time, shift)
    }
}

fn faulty_terms(data: &[Experiment], fault: Fault) -> Vec<Arc<dyn DataTerm + '_>> {
    let terms = data_terms(data, Kinematics::Small).unwrap().into_iter();
    terms.map(|term| Arc::new(Faulty(term, fault)) as Arc<dyn DataTerm>).collect()
}

fn measured<'a>(terms: Vec<Arc<dyn DataTerm + 'a>>) -> Measured<'a> {
    Measured { terms, kinematics: Kinematics::Small, beyond_small_yield: None }
}

fn noisy_linear() -> [Experiment; 1] {
    [coupon(&Law::from(&linear_material()), Some((1, 2e-3)))]
}

/// `alter` changes the starts before the finish.
fn search_with(
    data: &[Experiment],
    settings: &Settings,
    fault: Fault,
    alter: fn(&mut [Start]),
) -> Result<Findings> {
    let search = Search::new(
        measured(faulty_terms(data, fault)),
        data[0].units.model_units(),
        None,
        (settings, BranchCount::of(settings)),
        &Default::default(),
    )?;
    let mut starts = starts(&search, settings);
    alter(&mut starts);
    search.finish(&starts, &()).map(|(_, findings)| findings)
}

fn warnings(findings: &Findings) -> Vec<(&str, Option<&str>)> {
    findings.notices.warnings().map(|warning| (warning.code(), warning.place())).collect()
}

/// From ten times the true moduli, on the linear law's problem.
fn descent_with(fault: Fault, iterations: usize) -> Fit {
    let data = noisy_linear();
    let settings = Settings { branches: Some(1), ..Settings::default() };
    let sound = Search::new(
        measured(faulty_terms(&data, Fault::None)),
        data[0].units.model_units(),
        None,
        (&settings, BranchCount::of(&settings)),
        &Default::default(),
    );
    let baseline = sound.unwrap().baseline;
    let terms = faulty_terms(&data, fault);
    let problem =
        LeastSquares::new(&terms, term::Peers::Repeats, terms[0].linear_responses().unwrap());
    let mut position = baseline.best().position.clone();
    [0, 2].into_iter().for_each(|modulus| position[modulus] += 10f64.ln());
    descend(&baseline.coordinates, &problem, position, Budget::new(&(), iterations, 0.0)).unwrap()
}

#[test]
fn a_descent_tells_its_four_endings_apart() {
    for (fault, iterations, termination, words) in [
        (Fault::None, 100, Termination::Converged, "Converged at the noise floor"),
        (Fault::None, 2, Termination::OutOfBudget, "Stopped at the limit of iterations"),
        (Fault::Uphill, 100, Termination::Stalled, "Stalled at"),
        (Fault::Jacobian, 100, Termination::Failed, "Broke down at"),
    ] {
        let fit = descent_with(fault, iterations);
        assert_eq!(fit.termination, termination);
        let ending = summary::ending(&fit).to_string();
        assert!(ending.starts_with(words), "{ending}");
        assert_eq!(summary::not_converged(&fit).is_some(), termination != Termination::Converged);
    }
}

#[test]
fn residuals_that_look_like_noise_are_no_noise_floor_without_convergence() {
    let converged = descent_with(Fault::None, 100);
    for termination in [Termination::Stalled, Termination::OutOfBudget, Termination::Failed] {
        let ending = summary::ending(&Fit { termination, ..converged.clone() }).to_string();
        assert!(!ending.contains("noise floor") && !ending.contains("Converged"), "{ending}");
    }
}

#[test]
fn a_descent_has_levelled_off_only_if_it_gained_less_than_a_standard_deviation() {
    let fit = descent_with(Fault::None, 100);
    assert!(!fit.has_levelled_off());
    let (last, observations) = (fit.misfit.squares, fit.misfit.evidence());
    for (gain, expected) in [(0.9, true), (1.1, false)] {
        let losses = vec![last * (gain / observations).exp(), last];
        assert_eq!(Fit { losses, ..fit.clone() }.has_levelled_off(), expected);
    }
}

#[test]
fn an_extra_branch_that_fails_is_named_and_does_not_cost_the_law() {
    let (data, settings) = (noisy_linear(), Settings { law: LawChoice::Linear, ..quick(1) });
    let [sound, kept] = [Fault::None, Fault::SecondBranch]
        .map(|fault| search_with(&data, &settings, fault, |_| ()).unwrap());
    assert_eq!(kept.small_strain, sound.small_strain);
    assert_eq!(warnings(&kept), [("trial-failed", None)]);
    assert!(says(&kept, "with 2 branches"));
}

#[test]
fn a_search_that_stalls_warns() {
    let settings = Settings { law: LawChoice::Linear, ..quick(1) };
    let findings = search_with(&noisy_linear(), &settings, Fault::Uphill, |_| ()).unwrap();
    assert_eq!(findings.termination, Some(Termination::Stalled));
    assert!(
        says(&findings, "The search did not converge") && findings.ending.starts_with("Stalled")
    );
}

#[test]
fn a_start_that_cannot_be_ranked_is_named_and_the_law_is_not_called_linear() {
    let (data, settings) = (noisy_linear(), quick(2));
    let sound = search_with(&data, &settings, Fault::None, |_| ()).unwrap();
    assert!(says(&sound, "The law is linear") && warnings(&sound).is_empty());

    let overflow = |starts: &mut [Start]| {
        starts[1].model.parameters_mut().for_each(|(_, weight)| *weight = 1e200);
        starts[0].history.finished = false;
    };
    let findings = search_with(&data, &settings, Fault::None, overflow).unwrap();
    let expected = [("start-broke-down", Some("start 0")), ("start-unranked", Some("start 1"))];
    assert_eq!(warnings(&findings), expected);
    assert!(
        says(&findings, "a nonlinearity is not ruled out") && !says(&findings, "The law is linear")
    );
}

#[test]
fn finalists_that_fail_are_named_and_the_law_is_not_called_linear() {
    let data = [coupon(&Law::from(&random_model(3, &[2], 1)), None)];
    let findings = search_with(&data, &quick(2), Fault::AllPoints, |_| ()).unwrap();
    for start in ["start 0", "start 1"] {
        assert!(warnings(&findings).contains(&("refinement-failed", Some(start))));
    }
    assert!(
        says(&findings, "a nonlinearity is not ruled out") && !says(&findings, "The law is linear")
    );

    // The linear law must not stand in for networks that were asked for.
    let settings = Settings { law: LawChoice::Networks, ..quick(1) };
    let error = search_with(&data, &settings, Fault::AllPoints, |_| ()).unwrap_err();
    assert!(error.to_string().contains("no start gave networks"), "{error}");
}

#[test]
fn a_failed_estimate_of_the_uncertainty_is_reported_with_the_checks_that_it_takes_along() {
    let data = noisy_linear();
    for law in [LawChoice::Linear, LawChoice::Networks] {
        let findings =
            search_with(&data, &Settings { law, ..quick(1) }, Fault::Slopes, |_| ()).unwrap();
        assert!(
            says(&findings, "could not be estimated")
                && says(&findings, "a delay between the clocks")
        );
        assert!(findings.relaxation().iter().all(|point| point.band.is_none()));
    }
}
