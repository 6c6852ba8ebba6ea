//! Timing one loss and gradient in several variants, and beside JAX.

use std::path::{Path, PathBuf};
use std::process::Command;

use super::process::{answer, own_program};
use super::trial::{self, Timing, Trial};
use super::{Line, Report, Request};
use crate::material::Kinematics;
use crate::math::InstructionSet;
use crate::run::train::PAPER_EXAMPLE;
use crate::run::{Observer, generate, load};
use crate::text::counted;
use crate::{Error, Experiment, Model, Result};

const REFERENCE: &str = include_str!("../../../benches/pann.py");
/// The trials that are compared most closely take turns this often, so that other load on the machine hits both alike.
const ROUNDS: usize = 7;

/// What each of the processes does. `trial` is JSON.
pub(crate) fn run_trial(trial: &str, model: &Path, experiment: &Path) -> Result<Timing> {
    let trial: Trial =
        serde_json::from_str(trial).map_err(|error| Error::input(error.to_string()))?;
    trial.run(
        Experiment::load(experiment)?.only_field("`benchmark`")?.clone(),
        Model::load(model)?.at(None),
    )
}

/// The given law on the widest vectors.
fn usual_trial() -> Trial {
    Trial {
        instructions: InstructionSet::available().len() - 1,
        shape: None,
        kinematics: None,
        has_all_parts: false,
        copies: [1, 1],
        memory: usize::MAX,
        repeat: 11,
    }
}

pub(super) struct Bench {
    experiment: PathBuf,
    model: PathBuf,
}

impl Bench {
    pub fn new(
        request: &Request,
        scratch: &Path,
        observer: Observer,
        report: Report,
    ) -> Result<Self> {
        let path = request
            .experiment
            .clone()
            .map_or_else(|| generate::example(PAPER_EXAMPLE, scratch, observer), Ok)?;
        let experiment = load::experiments(&load::Input::files([&path]), observer)?.remove(0);
        let experiment = experiment.only_field("`benchmark`")?;
        let model = request
            .model
            .as_ref()
            .map_or_else(|| Ok(trial::law(experiment, &[2], 1)), Model::load)?
            .at(None);
        let bench = Self { experiment: path, model: scratch.join("model.json") };
        model.save(&bench.model)?;
        report(Line::Size {
            elements: experiment.mesh.elements.len(),
            frames: experiment.times.len(),
        })?;
        Ok(bench)
    }

    /// Returns the seconds of the JAX reference, if it ran.
    pub fn time_all(&self, request: &Request, report: Report) -> Result<Option<f64>> {
        let (sets, threads) = (InstructionSet::available(), rayon::current_num_threads());
        let usual = usual_trial();
        let short = Trial { repeat: 3, ..usual.clone() };
        let on = |threads: usize| counted(threads, "thread", "threads");
        let finite = Trial { kinematics: Some(Kinematics::Finite), ..usual.clone() };
        let [base, single, finite] =
            self.time_in_turns([(&usual, threads), (&usual, 1), (&finite, threads)])?;
        let row = |name: &str, timing: &Timing| report(Line::Timed { name, timing, base: &base });
        row(&format!("{}, {}", sets[sets.len() - 1].name(), on(threads)), &base)?;
        let reference =
            match self.time_reference(request.python.as_deref().unwrap_or("python3".as_ref())) {
                Ok(timing) => row("JAX reference", &timing).map(|()| Some(timing.seconds))?,
                Err(error) if request.python.is_some() => return Err(error),
                Err(_) => report(Line::NoReference).map(|()| None)?,
            };
        row(&on(1), &single)?;
        row("finite strain", &finite)?;
        let mut trials = Vec::new();
        let mut add = |name: String, trial: Trial| trials.push((name, trial));
        for (instructions, set) in sets.iter().enumerate().rev().skip(1) {
            add(set.name().into(), Trial { instructions, ..short.clone() });
        }
        for (name, widths, branches) in [
            ("2 neurons, 1 branch", vec![2], 1),
            ("4 neurons", vec![4], 1),
            ("8 neurons", vec![8], 1),
            ("2 layers of 2 neurons", vec![2, 2], 1),
            ("no branch", vec![2], 0),
            ("3 branches", vec![2], 3),
            ("6 branches", vec![2], 6),
        ] {
            add(name.into(), Trial { shape: Some((widths, branches)), ..usual.clone() });
        }
        if !request.quick {
            add("10 × elements".into(), Trial { copies: [10, 1], ..short.clone() });
            add("10 × steps".into(), Trial { copies: [1, 10], ..short.clone() });
            add("10 × steps, --memory 0".into(), Trial { copies: [1, 10], memory: 0, ..short });
        }
        for (name, trial) in trials {
            row(&name, &self.time(&trial, threads)?)?;
        }
        Ok(reference)
    }

    /// Times each kind of law on the widest vectors and without any. It fails where they gain too little.
    pub fn check_vectors(&self, report: Report) -> Result<()> {
        /// Sound code gains over 3 from four lanes. A call that is not inlined makes vectors the slower.
        const LEAST_GAIN: f64 = 1.3;
        let widest = Trial { shape: Some((vec![2], 1)), repeat: 1, ..usual_trial() };
        if widest.instructions == 0 {
            return Err(Error::failure(
                "this processor has no vector instructions that viscogap uses",
            ));
        }
        let mut slow = Vec::new();
        for (name, kinematics, has_all_parts) in [
            ("small strain", Kinematics::Small, false),
            ("finite strain", Kinematics::Finite, false),
            ("Ogden term, softening and yield", Kinematics::Finite, true),
        ] {
            let widest = Trial { kinematics: Some(kinematics), has_all_parts, ..widest.clone() };
            let scalar = Trial { instructions: 0, ..widest.clone() };
            let [base, scalar] = self.time_in_turns([(&widest, 1), (&scalar, 1)])?;
            report(Line::Timed { name, timing: &base, base: &base })?;
            report(Line::Timed { name: "  scalar", timing: &scalar, base: &base })?;
            slow.extend((scalar.seconds < LEAST_GAIN * base.seconds).then_some(name));
        }
        if slow.is_empty() {
            return Ok(());
        }
        Err(Error::failure(format!(
            "vectors gain less than a factor of {LEAST_GAIN} for: {}",
            slow.join(", ")
        ))
        .remedy("look for a function or closure of the kernel that is not inlined"))
    }

    /// The median round of each trial, on its number of threads.
    fn time_in_turns<const N: usize>(&self, trials: [(&Trial, usize); N]) -> Result<[Timing; N]> {
        let mut rounds = trials.map(|_| Vec::new());
        for _ in 0..ROUNDS {
            for (timings, (trial, threads)) in rounds.iter_mut().zip(trials) {
                timings.push(self.time(trial, threads)?);
            }
        }
        Ok(rounds.map(|mut timings| {
            timings.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
            timings.swap_remove(ROUNDS / 2)
        }))
    }

    fn time(&self, trial: &Trial, threads: usize) -> Result<Timing> {
        let mut command = own_program()?;
        command.args([
            "benchmark",
            &format!("--threads={threads}"),
            &format!("--trial={}", serde_json::json!(trial)),
        ]);
        answer(command.arg("--model").arg(&self.model).arg("--").arg(&self.experiment))
    }

    fn time_reference(&self, python: &Path) -> Result<Timing> {
        let mut command = Command::new(python);
        answer(
            command
                .args(["-c", REFERENCE, "--repeat=3", "--"])
                .args([&self.model, &self.experiment]),
        )
    }
}
