//! The time of one update with its tangent: the compiled UMAT, the Rust law, a linear Prony UMAT.
//!
//! `cargo bench --bench umat [-- MODEL.json…]` needs gfortran.

use std::error::Error;
use std::hint::black_box;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Instant;

use viscogap::Model;

type Result<T> = std::result::Result<T, Box<dyn Error>>;

/// `timer.f90` follows the same history.
const STEPS: u32 = 2000;
const DT: f64 = 0.05;
/// The fastest of these counts, since other programs only ever add time.
const ROUNDS: u32 = 5;
/// The three take turns, so that a busy spell cannot fall on one alone.
const PASSES: u32 = 10;

fn main() -> Result<()> {
    let project = Path::new(env!("CARGO_MANIFEST_DIR"));
    let given = std::env::args().skip(1).filter(|argument| !argument.starts_with("--"));
    let mut models: Vec<_> = given.map(PathBuf::from).collect();
    if models.is_empty() {
        let golden = |name| project.join(format!("tests/data/golden/{name}.model.json"));
        models = ["paper", "two-branch", "deep"].map(golden).into();
    }
    println!("| model | stress state | UMAT, ns | Rust, ns | Prony UMAT, ns | UMAT / Rust |");
    println!("| --- | --- | --- | --- | --- | --- |");
    for path in models {
        let (model, folder) = (Model::load(&path)?, tempfile::tempdir()?);
        let mut export = Command::new(env!("CARGO_BIN_EXE_viscogap"));
        run(export.args(["export", "--format", "abaqus", "--out"]).arg(folder.path()).arg(&path))?;
        let sources = [folder.path().join("umat.f"), project.join("benches/umat/prony.f90")];
        for (name, source) in ["network", "prony"].into_iter().zip(sources) {
            let host =
                ["tests/hosts/caller.f90", "benches/umat/timer.f90"].map(|f| project.join(f));
            let mut gfortran = Command::new("gfortran");
            run(gfortran.current_dir(&folder).args(["-O2", "-o", name]).args(host).arg(source))?;
        }
        for (state, components) in [("3D", 6), ("plane stress", 3)] {
            let counts = [6 * model.branch_count() as u32 + 1, components, STEPS, ROUNDS];
            let time = |name| -> Result<[f64; 2]> {
                let mut timer = Command::new(folder.path().join(name));
                let output = run(timer.args(counts.map(|count| count.to_string())))?;
                let (nanoseconds, stress) = output.trim().split_once(' ').ok_or("no answer")?;
                Ok([nanoseconds.parse()?, stress.trim().parse()?])
            };
            let [mut umat, mut rust, mut prony] = [f64::INFINITY; 3];
            for _ in 0..PASSES {
                let ([compiled, got], [own, want]) =
                    (time("network")?, time_rust(&model, components)?);
                assert!((got / want - 1.0).abs() < 1e-9, "the two have not done the same work");
                (umat, rust, prony) =
                    (umat.min(compiled), rust.min(own), prony.min(time("prony")?[0]));
            }
            let (name, ratio) = (path.file_name().unwrap_or_default().display(), umat / rust);
            println!("| {name} | {state} | {umat:.0} | {rust:.0} | {prony:.0} | {ratio:.2} |");
        }
    }
    Ok(())
}

/// Nanoseconds for an update, and the last stress 11.
fn time_rust(model: &Model, components: u32) -> Result<[f64; 2]> {
    let strain = |step: u32| {
        [1.0, 2.0, 3.0, 4.0, 5.0, 6.0]
            .map(|k| 0.01 * (f64::from(step) * DT * (1.0 + k / 3.0)).sin())
    };
    let history: Vec<_> = (1..=STEPS).map(strain).collect();
    let (mut point, mut fastest, mut stress) = (model.point(), f64::INFINITY, 0.0);
    for _ in 0..ROUNDS {
        let mut state = vec![0.0; model.branch_count() * if components == 6 { 6 } else { 4 }];
        let start = Instant::now();
        for &[a, b, c, d, e, f] in &history {
            stress = if components == 6 {
                let strain = [a, b, c, d / 2.0, e / 2.0, f / 2.0];
                black_box(point.solid(strain, DT, &mut state)?).stress[0]
            } else {
                black_box(point.plane_stress([a, b, c / 2.0], DT, &mut state)?).stress[0]
            };
        }
        fastest = fastest.min(start.elapsed().as_secs_f64());
    }
    Ok([1e9 * fastest / f64::from(STEPS), stress])
}

fn run(command: &mut Command) -> Result<String> {
    let output = command.output().map_err(|error| format!("{command:?}: {error}"))?;
    if !output.status.success() {
        return Err(format!("{command:?}: {}", String::from_utf8_lossy(&output.stderr)).into());
    }
    Ok(String::from_utf8(output.stdout)?)
}
