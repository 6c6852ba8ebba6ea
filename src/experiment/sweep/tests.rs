use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;

use super::*;

/// A sweep of a solid with one to three sharp relaxations, at one to ten points for each decade.
fn random_sweep(kind: SweepKind, random: &mut ChaCha8Rng) -> Vec<SweepPoint> {
    let branch = |random: &mut ChaCha8Rng| {
        [0.0..3.0, -3.0..3.0].map(|ends| 10_f64.powf(random.random_range(ends)))
    };
    let branches: Vec<_> = (0..random.random_range(1..4)).map(|_| branch(random)).collect();
    let (per_decade, noise) = (random.random_range(1..=10), random.random_range(0.0..0.03));
    let point = |index: i32| {
        let frequency = 10_f64.powf(f64::from(index) / f64::from(per_decade));
        let mut moduli = [1.0, 0.0];
        for [modulus, time] in &branches {
            let x = frequency * time;
            match kind {
                SweepKind::Dma => {
                    moduli[0] += modulus * x * x / (1.0 + x * x);
                    moduli[1] += modulus * x / (1.0 + x * x);
                }
                _ => moduli[0] += modulus * (-1.0 / x).exp(),
            }
        }
        let noisy =
            |modulus: f64| modulus * (1.0 + noise * random.sample::<f64, _>(StandardNormal));
        SweepPoint::new(frequency, None, moduli.map(noisy))
    };
    (-3 * per_decade..=3 * per_decade).map(point).collect()
}

#[test]
fn sound_sweeps_have_no_spikes() {
    let mut random = ChaCha8Rng::seed_from_u64(1);
    for kind in [SweepKind::Dma, SweepKind::Relaxation] {
        for _ in 0..2000 {
            let points = random_sweep(kind, &mut random);
            assert!(spikes(&points, kind).is_empty(), "{points:?}");
        }
    }
}

#[test]
fn a_wild_row_is_found_and_no_other() {
    let mut random = ChaCha8Rng::seed_from_u64(2);
    for _ in 0..1000 {
        let mut points = random_sweep(SweepKind::Dma, &mut random);
        if points.len() < 25 {
            continue;
        }
        let wild = random.random_range(0..points.len());
        let factor = if random.random() { 100.0 } else { 0.01 };
        points[wild].moduli = points[wild].moduli.map(|modulus| factor * modulus);
        assert_eq!(spikes(&points, SweepKind::Dma), [wild], "{points:?}");
    }
}

#[test]
fn the_noise_of_a_ramp_is_taken_along_its_temperatures() {
    let mut random = ChaCha8Rng::seed_from_u64(3);
    let point = |index: i32| {
        let (celsius, frequency) = (0.25 * f64::from(index / 2), [1.0, 30.0][index as usize % 2]);
        let noise = 0.02 * random.sample::<f64, _>(StandardNormal);
        let modulus = frequency * (noise - 0.1 * celsius).exp();
        SweepPoint::new(frequency, Some(celsius), [modulus; 2])
    };
    let ramp = SweepTest::new(
        "ramp".into(),
        SweepMode::Tension,
        (0..800).map(point).collect(),
        Notices::default(),
    );
    assert!(
        ramp.noise().iter().all(|noise| (noise / 0.02 - 1.0).abs() < 0.2),
        "{:?}",
        ramp.noise()
    );
}
