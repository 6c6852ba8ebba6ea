//! What a study keeps: models/, a selection of figures in figures/, and the table of results.

use std::path::Path;

use serde::{Deserialize, Serialize};

use super::data::{DataSet, Specimen};
use super::training::{self, Cost};
use crate::calibrate::{LawChoice, Protocol};
use crate::fem::record::Differences;
use crate::formats::atomic;
use crate::formats::json::Format;
use crate::report::FIGURES;
use crate::run::train::MODEL;
use crate::text::{format_r_squared, percent};
use crate::{Error, Result};

/// What `simulate` writes, inside a data set's folder.
pub(super) const VALIDATION: &str = "validation";
const MODELS: &str = "models";
/// Written last, so it marks a finished data set.
const RESULT: &str = "result.json";
const FORMAT: Format = Format { name: "viscogap-result", version: 1 };

const HEADER: &str = "\
| protocol | data set | law | stress error | stress R² | force error | Newton iterations | finished starts | training time | threads | peak memory |
| --- | --- | --- | ---: | ---: | ---: | ---: | ---: | ---: | ---: | ---: |
";

#[derive(Serialize, Deserialize)]
pub(super) struct Outcome {
    pub protocol: String,
    pub data_set: String,
    /// `None` where a stored result does not say.
    pub law: Option<LawChoice>,
    pub seed: u64,
    /// `None` for the protocol's own number.
    pub evaluations: Option<usize>,
    pub starts: usize,
    pub finished_starts: usize,
    pub training: Cost,
    pub iterations_per_step: f64,
    pub validation: Differences,
}

impl Outcome {
    pub fn read(folder: &Path) -> Result<Option<Self>> {
        read_if_present(&folder.join(RESULT))
    }

    pub fn write(&self, folder: &Path) -> Result<()> {
        FORMAT.write(&folder.join(RESULT), self)
    }

    /// Copies from the data set's `folder`. `shown` are the figures of the validation to keep.
    pub fn publish(&self, out: &Path, folder: &Path, shown: &[&str]) -> Result<()> {
        let Self { protocol, data_set, .. } = self;
        let [trained, solved] = [training::FOLDER, VALIDATION].map(|step| folder.join(step));
        let figures = out.join(FIGURES);
        let own = |name: &str| figures.join(protocol).join(format!("{data_set}-{name}.png"));
        copy_figure(&trained, "loss", &own("loss"))?;
        copy_figure(&solved, "validation-specimen", &figures.join("validation-specimen.png"))?;
        for name in shown {
            copy_figure(&solved, name, &own(name))?;
        }
        let stem = out.join(MODELS).join(protocol).join(data_set);
        copy(&trained.join(MODEL), &stem.with_extension(MODEL))?;
        FORMAT.write(&stem.with_extension(RESULT), self)
    }

    fn row(&self) -> String {
        let Cost { seconds, threads, peak_memory_bytes } = self.training;
        let budget = self.evaluations.map(|count| format!(", {count} evaluations"));
        let law =
            self.law.or((self.protocol == Protocol::Paper.name()).then_some(LawChoice::Networks));
        let cells = [
            self.protocol.clone() + &budget.unwrap_or_default(),
            self.data_set.clone(),
            law.map_or("–", LawChoice::name).to_owned(),
            percent(self.validation.stress.relative, 2),
            format_r_squared(self.validation.r_squared),
            percent(self.validation.force.relative, 2),
            format!("{:.1}", self.iterations_per_step),
            format!("{} of {}", self.finished_starts, self.starts),
            format!("{seconds:.0} s"),
            threads.to_string(),
            peak_memory_bytes.map_or("–".into(), |bytes| format!("{} MB", bytes / 1_000_000)),
        ];
        format!("| {} |\n", cells.join(" | "))
    }
}

fn read_if_present(path: &Path) -> Result<Option<Outcome>> {
    path.exists().then(|| FORMAT.read(path)).transpose()
}

pub(super) fn publish_specimen(out: &Path, work: &Path, specimen: Specimen) -> Result<()> {
    specimen.figures().iter().try_for_each(|name| {
        let target = out.join(FIGURES).join(format!("{}-{name}.png", specimen.name()));
        copy_figure(&specimen.folder(work), name, &target)
    })
}

/// Not every result has every figure: an elastic law has no internal variables.
fn copy_figure(folder: &Path, name: &str, target: &Path) -> Result<()> {
    let source = folder.join(FIGURES).join(format!("{name}.png"));
    if source.exists() { copy(&source, target) } else { Ok(()) }
}

fn copy(source: &Path, target: &Path) -> Result<()> {
    atomic::write(target, std::fs::read(source).map_err(|error| Error::unreadable(source, &error))?)
}

/// Writes models/results.md, with a row for every model there, and returns the table.
pub(super) fn write_table(out: &Path) -> Result<String> {
    let mut table = HEADER.to_owned();
    for protocol in Protocol::ALL {
        for set in DataSet::ALL {
            let stem = out.join(MODELS).join(protocol.name()).join(set.name());
            table.extend(read_if_present(&stem.with_extension(RESULT))?.as_ref().map(Outcome::row));
        }
    }
    let page = format!(
        "# Results of `viscogap reproduce`\n\n\
         Each model was trained on one data set and then solved on the validation specimen. Errors \
         are relative\nL2 errors against the true material, over all points and steps. Newton \
         iterations are global ones a step.\n\n{table}"
    );
    atomic::write(&out.join(MODELS).join("results.md"), page).map(|()| table)
}
