//! Time and memory for reading files: `cargo bench --bench load`.
//!
//! DIC frames go up to 500 of 20,000 points. Other formats are read at a usual size and at ten times that.

mod samples;

use std::fmt::Write;
use std::fs;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

const ROWS: usize = 100;
const SPACING: f64 = 0.25;
const MOST_MEGABYTES: f64 = 2000.0;

/// The hard case: deformed positions, rows in a new order in each frame, and 1 % of them lost.
fn write_experiment(folder: &Path, frames: usize, columns: usize) -> std::io::Result<()> {
    let mut random = ChaCha8Rng::seed_from_u64(1);
    let mut points: Vec<_> = (0..ROWS * columns).collect();
    let mut forces = "time,force\n".to_owned();
    for frame in 0..frames {
        let strain = 0.01 * frame as f64 / frames as f64;
        let mut text = "coor.X [mm],coor.Y [mm],U [mm],V [mm]\n".to_owned();
        points.shuffle(&mut random);
        for point in &points[points.len() / 100..] {
            let [x, y] = [point / ROWS, point % ROWS].map(|index| SPACING * index as f64);
            let [u, v] = [x, -0.3 * y].map(|arm| strain * arm + random.random_range(-1e-4..1e-4));
            let _ = writeln!(text, "{:.6},{:.6},{u:.6},{v:.6}", x + u, y + v);
        }
        fs::write(folder.join(format!("frame_{frame}.csv")), text)?;
        let _ = writeln!(forces, "{frame},{}", 5e4 * strain);
    }
    fs::write(folder.join("forces.csv"), forces)?;
    let boundary = |side| {
        format!("[[boundary]]\nname = '{side}'\nside = '{side}'\nforce = 'force'\nwidth = 25.0\n")
    };
    let description = "version = 1\nthickness = 1.0\n\
        units = { length = 'mm', force = 'N', time = 's' }\n\
        displacements = { files = 'frame_*.csv' }\nforces = { file = 'forces.csv' }\n";
    fs::write(
        folder.join("experiment.toml"),
        [description, &boundary("left"), &boundary("right")].concat(),
    )
}

/// The most memory that a running process has held; `None` where there is no `/proc`.
fn peak_megabytes(process: u32) -> Option<f64> {
    let status = fs::read_to_string(format!("/proc/{process}/status")).ok()?;
    let line = status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?;
    Some(line.split_whitespace().next()?.parse::<f64>().ok()? * 1024.0 / 1e6)
}

/// The seconds and the peak memory of `inspect`.
fn inspect(file: &Path) -> std::io::Result<[f64; 2]> {
    let start = Instant::now();
    let mut child = Command::new(env!("CARGO_BIN_EXE_viscogap"))
        .args(["inspect".as_ref(), file.as_os_str(), "--json".as_ref()])
        .stdout(Stdio::null())
        .spawn()?;
    let mut megabytes = f64::NAN;
    while child.try_wait()?.is_none() {
        megabytes = peak_megabytes(child.id()).unwrap_or(megabytes);
        std::thread::sleep(Duration::from_millis(1));
    }
    assert!(child.wait()?.success());
    assert!(megabytes.is_nan() || megabytes < MOST_MEGABYTES);
    Ok([start.elapsed().as_secs_f64(), megabytes])
}

fn frames() -> std::io::Result<()> {
    println!("frames  points  seconds  µs a row  peak MB");
    for (frames, columns) in [(125, 50), (500, 50), (125, 200), (500, 200)] {
        let folder = tempfile::tempdir()?;
        write_experiment(folder.path(), frames, columns)?;
        let ([seconds, megabytes], points) =
            (inspect(&folder.path().join("experiment.toml"))?, ROWS * columns);
        let each = 1e6 * seconds / (frames * points) as f64;
        println!("{frames:6}  {points:6}  {seconds:7.2}  {each:8.2}  {megabytes:7.0}");
    }
    Ok(())
}

fn other_formats() -> std::io::Result<()> {
    println!("\nformat     rows  seconds  peak MB   at ten times the rows");
    for (name, rows, write) in samples::ALL {
        let measure = |rows: usize| {
            let folder = tempfile::tempdir()?;
            inspect(&write(folder.path(), rows)?)
        };
        let ([seconds, megabytes], [longer, more]) = (measure(rows)?, measure(10 * rows)?);
        let (time, memory) = (longer / seconds, more / megabytes);
        println!(
            "{name:8} {rows:6}  {seconds:7.3}  {megabytes:7.0}   {longer:.2} s ({time:.1} ×), {more:.0} MB ({memory:.1} ×)"
        );
    }
    Ok(())
}

fn main() -> std::io::Result<()> {
    frames()?;
    other_formats()
}
