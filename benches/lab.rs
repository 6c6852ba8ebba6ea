//! The cost of the virtual lab: generating the paper's uniaxial data, and the validation solve.
//!
//! `cargo bench --bench lab [-- MODEL.json]`; without a model, one is trained on that data.

use std::error::Error;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;

use serde_json::Value;

type Result<T> = std::result::Result<T, Box<dyn Error>>;

fn main() -> Result<()> {
    let given = std::env::args().skip(1).find(|argument| !argument.starts_with("--"));
    let model = given.map(std::path::absolute).transpose()?;
    let folder = tempfile::tempdir()?;
    let folder = folder.path();

    println!("| task | seconds | peak memory, MB | Newton iterations a step | stress R² |");
    println!("| --- | ---: | ---: | ---: | ---: |");
    for (task, options) in [("ideal", &[][..]), ("noisy", &["--noise"])] {
        let (seconds, _) =
            fastest(3, folder, &[&["generate", "uniaxial", "--out", task], options].concat())?;
        println!("| generate uniaxial, {task} | {seconds:.2} | | | |");
    }
    let model = match model {
        Some(path) => path.display().to_string(),
        None => {
            run(folder, &["train", "ideal/experiment.toml", "--out", "trained"])?;
            "trained/model.json".to_owned()
        }
    };
    let solve = ["simulate", "validation", "--json", "--out", "solve", "--model", &model];
    for (task, options) in [
        ("network alone", &["--every=0", "--no-reference"][..]),
        ("with the true material", &["--every=0"]),
        ("with the true material and all VTU files", &[]),
    ] {
        let (seconds, output) = fastest(1, folder, &[&solve, options].concat())?;
        let summary: Value = serde_json::from_slice(&output)?;
        let cell = |value: &Value, factor: f64, digits: usize| {
            value.as_f64().map_or(String::new(), |value| format!("{:.digits$}", factor * value))
        };
        println!(
            "| simulate validation, {task} | {seconds:.2} | {} | {} | {} |",
            cell(&summary["peak_memory_bytes"], 1e-6, 0),
            cell(&summary["iterations_per_step"], 1.0, 2),
            cell(&summary["differences"]["r_squared"], 1.0, 9),
        );
    }
    Ok(())
}

/// Wall time from the program's start to its end, files and figures included, and its output.
fn fastest(rounds: usize, folder: &Path, arguments: &[&str]) -> Result<(f64, Vec<u8>)> {
    let (mut seconds, mut output) = (f64::INFINITY, Vec::new());
    for _ in 0..rounds {
        let began = Instant::now();
        output = run(folder, &[arguments, &["--force"]].concat())?;
        seconds = seconds.min(began.elapsed().as_secs_f64());
    }
    Ok((seconds, output))
}

fn run(folder: &Path, arguments: &[&str]) -> Result<Vec<u8>> {
    let mut command = Command::new(env!("CARGO_BIN_EXE_viscogap"));
    let output = command.current_dir(folder).args(arguments).stdin(Stdio::null()).output()?;
    if !output.status.success() {
        return Err(String::from_utf8_lossy(&output.stderr).into());
    }
    Ok(output.stdout)
}
