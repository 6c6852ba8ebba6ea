//! How often the 95 % band of E(t) holds the truth, over random specimens, materials and rigs.
//!
//! `cargo bench --bench bands -- [FIRST LAST] [FOLDER] [--generate-only] [--program=FILE]`
//!
//! The draws are 0 to 40 and the folder is runs/bands, unless given. Data that are there are kept.

mod draw;
mod material;
mod relaxation;
mod score;
mod specimen;

use std::error::Error;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use draw::Draw;
use score::{Score, median};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

const USAGE: &str = "give [FIRST LAST] [FOLDER] [--generate-only] [--program=FILE]";

struct Study {
    draws: [u64; 2],
    folder: PathBuf,
    program: PathBuf,
    trains: bool,
}

fn main() -> Result<()> {
    let study = Study::from_arguments()?;
    println!("| draw | shape | material | flaws | law | stress error, % | held, % | ± % |");
    println!("| ---: | --- | --- | --- | --- | ---: | ---: | ---: |");
    let (mut scores, mut failures) = (Vec::new(), 0);
    for number in study.draws[0]..=study.draws[1] {
        let folder = study.folder.join(format!("{number:03}"));
        let outcome = study.generate(number, &folder).and_then(|()| study.train(&folder));
        let cells = match outcome {
            Ok(score) => {
                let cells = score.as_ref().map_or("| | |".to_owned(), Score::cells);
                scores.extend(score);
                cells
            }
            Err(error) => {
                failures += 1;
                format!("failed: {} | | |", error.to_string().trim().replace('\n', " "))
            }
        };
        let recipe = fs::read_to_string(folder.join("recipe.toml")).unwrap_or_default();
        let title = recipe.lines().next().unwrap_or("| |").trim_start_matches("# ");
        println!("| {number} | {title} | {cells} |");
    }
    println!("\n{failures} draws failed.");
    if !scores.is_empty() {
        summarise(&scores);
    }
    Ok(())
}

fn summarise(scores: &[Score]) {
    let errors: Vec<_> = scores.iter().map(|score| 100.0 * score.stress_error).collect();
    let worst = errors.iter().copied().fold(0.0, f64::max);
    let bands: Vec<_> = scores.iter().filter_map(|score| score.band).collect();
    println!(
        "Stress error of {} laws: median {:.2} %, at most {worst:.2} %. {} have no band.",
        scores.len(),
        median(errors),
        scores.len() - bands.len(),
    );
    if !bands.is_empty() {
        println!(
            "The bands hold at {:.1} % of the covered times, and at under half of them in {} draws. \
             Their median half-width is {:.2} %.",
            100.0 * bands.iter().map(|band| band.held).sum::<f64>() / bands.len() as f64,
            bands.iter().filter(|band| band.held < 0.5).count(),
            median(bands.iter().map(|band| 100.0 * band.half_width).collect()),
        );
    }
}

impl Study {
    fn from_arguments() -> Result<Self> {
        let mut study = Self {
            draws: [0, 40],
            folder: "runs/bands".into(),
            program: env!("CARGO_BIN_EXE_viscogap").into(),
            trains: true,
        };
        let mut numbers = Vec::new();
        // Cargo adds `--bench`.
        for argument in std::env::args().skip(1).filter(|argument| argument != "--bench") {
            if let Some(program) = argument.strip_prefix("--program=") {
                study.program = std::path::absolute(program)?;
            } else if argument == "--generate-only" {
                study.trains = false;
            } else if argument.starts_with('-') {
                return Err(format!("unknown option {argument}: {USAGE}").into());
            } else if let Ok(number) = argument.parse() {
                numbers.push(number);
            } else {
                study.folder = argument.into();
            }
        }
        match numbers[..] {
            [] => Ok(study),
            [first, last] if first <= last => Ok(Self { draws: [first, last], ..study }),
            _ => Err(format!("the draws are no range: {USAGE}").into()),
        }
    }

    fn generate(&self, number: u64, folder: &Path) -> Result<()> {
        // `generate` writes this file last.
        if folder.join("experiment.toml").exists() {
            return Ok(());
        }
        fs::create_dir_all(folder)?;
        Draw::new(number).write(folder)?;
        self.run(folder, &["generate", "recipe.toml", "--out=.", &format!("--seed={number}")])
    }

    fn train(&self, folder: &Path) -> Result<Option<Score>> {
        if !self.trains {
            return Ok(None);
        }
        self.run(folder, &["train", "experiment.toml", "--out=law"])?;
        Score::new(folder, &folder.join("law")).map(Some)
    }

    fn run(&self, folder: &Path, arguments: &[&str]) -> Result<()> {
        let mut command = Command::new(&self.program);
        command.current_dir(folder).args(arguments).arg("--force").stdin(Stdio::null());
        let output = command.output()?;
        if output.status.success() {
            return Ok(());
        }
        let told = String::from_utf8_lossy(&output.stderr);
        Err(told[told.find("error").unwrap_or(0)..].into())
    }
}
