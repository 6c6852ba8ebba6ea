//! `validate`: how well a law predicts tests that it has not seen.

use std::path::PathBuf;

use serde_json::json;

use super::{console, options, progress};
use crate::run::load::Input;
use crate::text::{format_r_squared, percent, printable};
use crate::{Result, ValidatedTest, Validation, run};

#[derive(clap::Args)]
#[command(after_help = "Examples:
  viscogap validate law/model.json second-test/experiment.toml --out check
  viscogap validate law/model.json slow.toml fast.toml --out check --json

A large error is a result: it is warned of, and the exit status is 0.")]
pub(crate) struct Arguments {
    /// A model file
    model: PathBuf,
    /// Experiment files of the same material
    #[arg(required = true, value_name = "EXPERIMENT")]
    experiments: Vec<PathBuf>,
    /// The folder for the report; an earlier validation there is replaced [default: a new one under runs/]
    #[arg(long, value_name = "DIR", value_parser = options::folder())]
    pub out: Option<PathBuf>,
    /// Print a JSON object instead of text
    #[arg(long)]
    json: bool,
}

pub(super) fn run(arguments: Arguments) -> Result<()> {
    let Arguments { model, experiments, out, json } = arguments;
    let (model, experiments) = (Input::File(model), Input::files(options::files(&experiments)));
    let (report, validation) =
        run::validate::into_folder(&model, &experiments, out.as_deref(), &progress::observer())?;
    if json {
        let facts = |test: &ValidatedTest| {
            json!({
                "name": test.name(),
                "error": test.error(),
                "r_squared": test.r_squared(),
                "misfit": test.misfit,
                "share_outside": test.share_outside,
            })
        };
        let tests: Vec<_> = validation.tests().iter().map(facts).collect();
        return console::print(format!(
            "{:#}\n",
            json!({"tests": tests, "notices": validation.notices()})
        ));
    }
    console::print(format!("{}\n\nReport: {}\n", describe(&validation), report.display()))
}

pub(crate) fn describe(validation: &Validation) -> String {
    let line = |test: &ValidatedTest| {
        let r_squared = format_r_squared(test.r_squared().unwrap_or(f64::NAN));
        format!(
            "{}: {} error {}, R² = {r_squared}",
            printable(test.name()),
            test.fit.quantity(),
            percent(test.error(), 3)
        )
    };
    let lines: Vec<_> =
        validation.tests().iter().map(line).chain(validation.notices.note_texts()).collect();
    lines.join("\n")
}
