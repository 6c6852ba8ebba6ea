//! `inspect`: says what was understood of a file.

use std::path::{Path, PathBuf};

use super::{console, options};
use crate::formats::detect::{self, Kind};
use crate::formats::table::{Purpose, SheetKey};
use crate::formats::{dic, log, mesh, pvd};
use crate::notice::LawWarning;
use crate::report::inspection;
use crate::{Experiment, Model, Result};

#[derive(clap::Args)]
#[command(after_help = "Examples:
  viscogap inspect experiment.toml
  viscogap inspect dic/frame_010.csv
  viscogap inspect results.xlsx --sheet Values
  viscogap inspect specimen.inp --out figures
  viscogap inspect runs/plate/model.json --json")]
pub(super) struct Arguments {
    /// A DIC export, a machine log, a mesh, a PVD series, an experiment or a model
    file: PathBuf,
    /// The sheet of a workbook or the step of a text, by name or by position from 1 [default: the longest with a test or a field]
    #[arg(long)]
    sheet: Option<String>,
    /// Print a JSON object instead of text
    #[arg(long)]
    json: bool,
    /// Draw an experiment or a mesh as DIR/inspect-NAME.png, replacing an earlier drawing
    /// [default: the current folder, for an experiment without --json]
    #[arg(long, value_name = "DIR", value_parser = options::folder())]
    out: Option<PathBuf>,
}

pub(super) fn run(arguments: Arguments) -> Result<()> {
    let Arguments { file, sheet, json, out } = &arguments;
    let mut drawing = None;
    let summary = match detect::kind(file)? {
        Kind::Experiment => {
            let experiment = Experiment::load(file)?;
            let folder = out.as_deref().or((!json).then_some(Path::new(".")));
            drawing = folder.map(|folder| inspection::draw_experiment(&experiment, folder));
            inspection::experiment(&experiment)
        }
        Kind::Model => inspection::model(&Model::load(file)?),
        Kind::Series => {
            let (series, notices) = pvd::read(file)?;
            drawing = draw_mesh(&series.mesh, &arguments);
            inspection::series(&series, notices)
        }
        Kind::Table => {
            let mut tables = detect::tables(file, sheet.clone().map(SheetKey::Name))?;
            let longest = (0..tables.len())
                .rev()
                .max_by_key(|&at| (tables[at].purpose == Purpose::Measurement, tables[at].rows()));
            match tables.swap_remove(longest.unwrap_or(0)) {
                table if dic::is_field(&table) => inspection::field(&dic::last_frame(&table)?),
                table => inspection::log(&log::summarise(&table)?),
            }
        }
        Kind::Mesh => {
            let (mesh, notices) = mesh::read(file)?;
            drawing = draw_mesh(&mesh, &arguments);
            inspection::mesh(&mesh, notices)
        }
    };
    console::print(if *json { summary.json() } else { summary.text().to_owned() })?;
    summary.warnings().for_each(console::show);
    match (drawing, out) {
        (Some(Ok(path)), _) => console::tell(format!("drew {}", path.display())),
        (Some(Err(error)), Some(_)) => return Err(error),
        // The summary is whole without the figure, and lab data often lies in read-only folders.
        (Some(Err(error)), None) => {
            console::show(&LawWarning::FigureNotDrawn { cause: error.to_string() }.into())
        }
        (None, Some(_)) => console::show(&LawWarning::NothingToDraw.into()),
        (None, None) => {}
    }
    Ok(())
}

fn draw_mesh(mesh: &crate::mesh::Mesh, arguments: &Arguments) -> Option<Result<PathBuf>> {
    let name = arguments.file.file_stem().unwrap_or_default().to_string_lossy();
    arguments.out.as_deref().map(|folder| inspection::draw_mesh(mesh, &name, folder))
}
