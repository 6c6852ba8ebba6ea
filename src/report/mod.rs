//! Figures and the HTML report.

mod constants;
mod curve_section;
mod each_test;
mod figure;
mod html;
pub(crate) mod inspection;
mod lab_figures;
mod panels;
mod rig_section;
mod run_figures;
mod run_page;
mod specimen_section;
mod spring_section;
mod stretch_section;
mod sweep_section;
mod test_figures;
mod test_section;
mod validation_page;
mod wording;
mod yield_section;

use std::path::{Path, PathBuf};

use figure::Figure;
pub(crate) use figure::ImageFormat;
use html::Bitmaps;
use rayon::prelude::*;

use crate::Result;
use crate::calibrate::findings::Findings;
use crate::calibrate::validation::Validation;
use crate::fem::record::{SimulationRecord, SpecimenRecord};
use crate::formats::run::{self, Record};
use crate::formats::{atomic, history};

/// The subfolder of a result's folder that holds its figures.
pub(crate) const FIGURES: &str = "figures";
pub(crate) const HISTORY: &str = "history.csv";
/// Written last, so it marks a finished run.
pub(crate) const REPORT: &str = "report.html";

impl Findings {
    /// The report, as one page of HTML that needs no other file.
    ///
    /// # Errors
    /// If a figure cannot be drawn.
    pub fn report(&self) -> Result<String> {
        run_page::render(self, Bitmaps::new())
    }
}

impl Validation {
    /// The report, as one page of HTML that needs no other file.
    ///
    /// # Errors
    /// If a figure cannot be drawn.
    pub fn report(&self) -> Result<String> {
        validation_page::render(self)
    }
}

/// Writes run.json, history.csv, report.html and the figures.
pub(crate) fn write_run(folder: &Path, findings: &Findings) -> Result<()> {
    history::write(&folder.join(HISTORY), &findings.starts)?;
    let drawn = store(folder, findings, run_figures::all)?;
    let page = run_page::render(findings, drawn)?;
    atomic::write(&folder.join(REPORT), page)
}

/// Writes tests.json, report.html and the figures.
pub(crate) fn write_validation(folder: &Path, validation: &Validation) -> Result<()> {
    store(folder, validation, validation_page::figures)?;
    atomic::write(&folder.join(REPORT), validation.report()?)
}

/// Writes specimen.json, and the figures of the specimen, its load course and its strains.
pub(crate) fn write_specimen(folder: &Path, record: &SpecimenRecord) -> Result<()> {
    store(folder, record, lab_figures::specimen).map(drop)
}

/// Writes validation.json, and the figures of the solve and its comparison with the reference.
pub(crate) fn write_simulation(folder: &Path, record: &SimulationRecord) -> Result<()> {
    store(folder, record, lab_figures::simulation).map(drop)
}

fn store<R: Record>(folder: &Path, record: &R, figures: fn(&R) -> Vec<Figure>) -> Result<Bitmaps> {
    run::write(folder, record)?;
    let figures = figures(record);
    let files = draw(&figures, &folder.join(FIGURES), ImageFormat::Png)?;
    Ok(figures.into_iter().zip(files).map(|(figure, (_, png))| (figure.name, png)).collect())
}

/// The path and the contents of each file.
fn draw(figures: &[Figure], out: &Path, format: ImageFormat) -> Result<Vec<(PathBuf, Vec<u8>)>> {
    figures.par_iter().with_max_len(1).map(|figure| figure.write(out, format)).collect()
}

/// Draws the figures of every record in `folder` into `out`, and returns their paths.
pub(crate) fn redraw(folder: &Path, out: &Path, format: ImageFormat) -> Result<Vec<PathBuf>> {
    let mut figures = Vec::new();
    figures.extend(run::read(folder)?.iter().flat_map(run_figures::all));
    figures.extend(run::read(folder)?.iter().flat_map(lab_figures::specimen));
    figures.extend(run::read(folder)?.iter().flat_map(lab_figures::simulation));
    figures.extend(run::read(folder)?.iter().flat_map(validation_page::figures));
    Ok(draw(&figures, out, format)?.into_iter().map(|(path, _)| path).collect())
}

#[cfg(test)]
mod tests;
