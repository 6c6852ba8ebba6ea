//! Trains a law on a test that exists only as arrays, and validates it on a second one.
//!
//! `cargo run --release --example train_from_arrays`

use viscogap::{Boundary, Experiment, Settings, Side, Trained, Training, Validation};

// The bar is a standard linear solid, in mm, N and s: E(t) = 1200 + 900 exp(−t / 1.5).
const LONG_TERM: f64 = 1200.0;
const RELAXING: f64 = 900.0;
const RELAXATION_TIME: f64 = 1.5;
const POISSON: f64 = 0.35;
const WIDTH: f64 = 12.0;
const THICKNESS: f64 = 2.0;

/// What a camera and a load cell record while the bar is stretched to 1 % in the time `ramp`, and
/// then held. The camera's points stop 1 mm short of the edges.
fn tension_test(name: &str, ramp: f64) -> viscogap::Result<Experiment> {
    let times: Vec<f64> = (0..=80).map(|frame| 0.1 * f64::from(frame)).collect();
    let points: Vec<[f64; 2]> =
        (0..31 * 11).map(|k| [f64::from(k / 11), f64::from(k % 11)]).collect();
    let strain = |time: f64| 0.01 * time.min(ramp) / ramp;
    let stress = |time: f64| {
        let decay = |since: f64| (-since.max(0.0) / RELAXATION_TIME).exp();
        let viscous = RELAXING * RELAXATION_TIME * 0.01 / ramp * (decay(time - ramp) - decay(time));
        LONG_TERM * strain(time) + viscous
    };
    let frame = |&time: &f64| {
        points.iter().map(|[x, y]| [x * strain(time), -POISSON * y * strain(time)]).collect()
    };
    let displacements: Vec<Vec<[f64; 2]>> = times.iter().map(frame).collect();
    let force: Vec<f64> = times.iter().map(|&time| stress(time) * WIDTH * THICKNESS).collect();

    Experiment::from_points(&times, &points, &displacements)
        .name(name)
        .thickness(THICKNESS)
        .width(WIDTH)
        .boundary(Boundary::side(Side::Left).force(&force))
        .boundary(Boundary::side(Side::Right).force(&force))
        .build()
}

fn train_and_validate() -> viscogap::Result<(Trained, Validation)> {
    let mut settings = Settings::default();
    settings.starts = 2;
    let trained = Training::new(settings)
        .on_progress(|progress| eprint!("\r{:3.0} %", 100.0 * progress.fraction))
        .run(&[tension_test("fast", 1.0)?])?;
    let validation = viscogap::validate(&trained.model, &[tension_test("slow", 4.0)?])?;
    Ok((trained, validation))
}

fn main() -> viscogap::Result<()> {
    let (Trained { findings, .. }, validation) = train_and_validate()?;
    eprintln!();
    for notice in findings.notices().iter().chain(validation.notices()) {
        println!("{}: {notice}", notice.code());
    }
    for point in findings.relaxation().iter().filter(|point| point.is_covered).step_by(7) {
        println!("E({:.2} s) = {:.0} MPa", point.time, point.modulus);
    }
    for test in validation.tests() {
        println!("{}: force error {:.2} %", test.name(), 100.0 * test.error());
    }
    Ok(())
}

#[test]
fn the_law_is_the_bars_and_predicts_the_slower_test() {
    let (trained, validation) = train_and_validate().unwrap();
    // Implicit Euler with steps of 0.02 s errs by about Δt / 2τ = 0.7 % of the relaxing part.
    for point in trained.findings.relaxation().iter().filter(|point| point.is_covered) {
        let exact = LONG_TERM + RELAXING * (-point.time / RELAXATION_TIME).exp();
        assert!((point.modulus / exact - 1.0).abs() < 0.005, "{point:?}");
    }
    assert!(validation.tests()[0].error() < 0.002 && validation.notices().is_empty());
}
