//! A made-up elastomer, and what a tensile machine and a DMA would log of it.

use std::f64::consts::TAU;

use faer::c64;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;

use crate::material::homogeneous::{Increment, Programme, Wanted};
use crate::material::{
    Classical, CurveMode, Diverged, Hyperelastic, Law, Prony, PronyBranch, Shift, ShiftForm,
    SpringParts, SweepMode, shift_factor,
};
use crate::math::InstructionSet;

/// Of the strip, in mm: its length between the grips, its width and its thickness.
pub(crate) const STRIP: [f64; 3] = [50.0, 10.0, 2.0];
/// What the channels read at rest, in mm and N.
const OFFSETS: [f64; 2] = [12.5, 0.4];
/// The standard deviations of travel in mm, of force in N, and of a modulus as a share of itself.
const NOISE: [f64; 3] = [2e-3, 0.02, 0.01];
/// The share of the true moduli that the DMA reads.
const CLAMPING: f64 = 0.94;

/// A tensile test: straight lines through `[time, strain]`, logged every `interval` seconds.
pub(crate) struct Tension {
    pub name: &'static str,
    pub temperature: f64,
    course: &'static [[f64; 2]],
    interval: f64,
}

const CYCLE: &[[f64; 2]] = &[[0.0, 0.0], [1.0, 0.0], [16.0, 1.5], [31.0, 0.0]];

pub(crate) const TRAINING: [Tension; 3] = [
    Tension { name: "cycle-warm", temperature: 23.0, course: CYCLE, interval: 0.02 },
    Tension { name: "cycle-cold", temperature: -10.0, course: CYCLE, interval: 0.02 },
    Tension {
        name: "relaxation",
        temperature: 23.0,
        course: &[[0.0, 0.0], [1.0, 0.0], [3.0, 1.0], [500.0, 1.0]],
        interval: 0.05,
    },
];

pub(crate) const UNSEEN: Tension = Tension {
    name: "steps",
    temperature: 5.0,
    course: &[[0.0, 0.0], [1.0, 0.0], [6.0, 0.6], [60.0, 0.6], [66.0, 1.3], [120.0, 1.3]],
    interval: 0.05,
};

/// In MPa, mm, N and s.
pub(crate) struct Elastomer {
    law: Law,
    /// `None` for flawless signals.
    random: Option<ChaCha8Rng>,
}

impl Elastomer {
    /// Its relaxation modulus falls about as `t^−0.35`, over nine decades.
    pub fn new(noise_seed: Option<u64>) -> Self {
        let branch = |decade: i32| {
            let time = 10_f64.powi(decade);
            PronyBranch {
                bulk: 0.0,
                shear: 0.08 * time.powf(-0.35),
                bulk_time: time,
                shear_time: time,
            }
        };
        let classical = Classical {
            prony: Prony { bulk: 2500.0, shear: 0.4, branches: (-6..=2).map(branch).collect() },
            hyperelastic: Some(Hyperelastic { second_share: 0.0, stiffening: 0.05 }),
            shift: Some(Shift::new(23.0, [-30.0, 60.0], ShiftForm::Wlf { c1: 7.0, c2: 130.0 })),
            spring_parts: SpringParts::default(),
            sliders: Vec::new(),
        };
        Self { law: Law::from(&classical), random: noise_seed.map(ChaCha8Rng::seed_from_u64) }
    }

    fn noise(&mut self, deviation: f64) -> f64 {
        self.random
            .as_mut()
            .map_or(0.0, |random| deviation * random.sample::<f64, _>(StandardNormal))
    }

    /// Rows of time, travel and force. The strip cannot push, so it goes slack on the way back.
    pub fn log(&mut self, test: &Tension) -> Result<Vec<[f64; 3]>, Diverged> {
        let (temperature, dt) = (Some(test.temperature), test.interval);
        let mut steps = Vec::new();
        for pair in test.course.windows(2) {
            let count = ((pair[1][0] - pair[0][0]) / dt).round();
            steps.extend((1..=count as u32).map(|step| {
                let strain = pair[0][1] + (pair[1][1] - pair[0][1]) * f64::from(step) / count;
                Increment {
                    dt,
                    temperature,
                    strain: strain.ln_1p(),
                    stress: None,
                    is_sampled: true,
                }
            }));
        }
        let programmes = [Programme { mode: CurveMode::Uniaxial, is_true_stress: false, steps }];
        let answers = self.law.answers(&programmes, Wanted::Values, InstructionSet::widest())?;
        let rows = programmes[0].steps.iter().zip(&answers[0].values).zip(0..);
        let row = |((step, [stress, _]), index): ((&Increment, &[f64; 2]), u32)| {
            let travel = OFFSETS[0] + STRIP[0] * step.strain.exp_m1() + self.noise(NOISE[0]);
            let force = OFFSETS[1] + STRIP[1] * STRIP[2] * stress.max(0.0) + self.noise(NOISE[1]);
            [dt * f64::from(index), travel, force]
        };
        Ok(rows.map(row).collect())
    }

    /// Rows of temperature, frequency in hertz, storage and loss modulus.
    pub fn sweeps(&mut self) -> Vec<[f64; 4]> {
        let (prony, mut rows) = (self.law.small_strain(), Vec::new());
        for temperature in (-3..=6).map(|tens| 10.0 * f64::from(tens)) {
            let factor = shift_factor(self.law.shift.as_ref(), Some(temperature));
            for hertz in (-4..=6).map(|quarters| 10_f64.powf(f64::from(quarters) / 4.0)) {
                let modulus =
                    prony.complex_modulus(SweepMode::Tension, c64::new(0.0, TAU * hertz * factor));
                let [storage, loss] = [modulus.re, modulus.im]
                    .map(|part| CLAMPING * part * (1.0 + self.noise(NOISE[2])));
                rows.push([temperature, hertz, storage, loss]);
            }
        }
        rows
    }
}
