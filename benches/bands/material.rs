//! Random materials, in MPa and s.

use std::fs;
use std::path::Path;

use rand::RngExt;
use rand_chacha::ChaCha8Rng;
use serde_json::Value;
use viscogap::Model;

use crate::Result;
use crate::relaxation::{Moduli, Series};

const NONLINEAR: &str = include_str!("../../datasets/nonlinear/truth.model.json");
const MODEL: &str = "material.model.json";

pub struct Material {
    pub name: String,
    /// The recipe's `[material]`.
    pub table: String,
    /// The nominal strain to which it is tested.
    pub strain: f64,
    pub is_finite: bool,
    pub moduli: Moduli,
}

/// One in each of `count` equal parts of `span`, on a logarithmic scale.
fn relaxation_times(random: &mut ChaCha8Rng, count: u32, [first, last]: [f64; 2]) -> Vec<f64> {
    let share = |part| (f64::from(part) + random.random_range(0.15..0.85)) / f64::from(count);
    (0..count).map(share).map(|share| first * (last / first).powf(share)).collect()
}

/// A modulus of which the share `lost` relaxes at these times.
fn series(random: &mut ChaCha8Rng, instantaneous: f64, lost: f64, times: &[f64]) -> Series {
    let weights: Vec<f64> = times.iter().map(|_| random.random_range(0.5..1.5)).collect();
    let unit = instantaneous * lost / weights.iter().sum::<f64>();
    let branches = weights.iter().zip(times).map(|(weight, &time)| [unit * weight, time]);
    Series { relaxed: instantaneous * (1.0 - lost), branches: branches.collect() }
}

fn constants(Moduli { bulk, shear }: &Moduli) -> String {
    let mut text = format!("bulk = {:?}\nshear = {:?}\n", bulk.relaxed, shear.relaxed);
    for (index, [modulus, time]) in shear.branches.iter().enumerate() {
        text += &format!("\n[[material.branch]]\nshear = {modulus:?}\nshear_time = {time:?}\n");
        if let Some([modulus, time]) = bulk.branches.get(index) {
            text += &format!("bulk = {modulus:?}\nbulk_time = {time:?}\n");
        }
    }
    text
}

impl Material {
    /// It relaxes within `span`. A model file goes into `folder`.
    pub fn new(random: &mut ChaCha8Rng, span: [f64; 2], folder: &Path) -> Result<Self> {
        match random.random_range(0..10) {
            0..6 => Ok(Self::linear(random, span)),
            6..9 => Self::nonlinear(random, span, &folder.join(MODEL)),
            _ => Ok(Self::rubber(random, span)),
        }
    }

    /// Poisson's ratio stays constant if the bulk modulus relaxes too, and else rises up to 0.45.
    fn linear(random: &mut ChaCha8Rng, span: [f64; 2]) -> Self {
        let (count, lost) = (random.random_range(1..=3), random.random_range(0.2..0.55));
        let times = relaxation_times(random, count, span);
        let instantaneous = random.random_range(400.0..1200.0);
        let shear = series(random, instantaneous, lost, &times);
        let ratio = |poisson: f64| 2.0 * (1.0 + poisson) / (3.0 - 6.0 * poisson);
        let (bulk, kind) = if random.random_bool(0.5) {
            let ratio = ratio(random.random_range(0.3..0.45));
            let branches = shear.branches.iter().map(|&[modulus, time]| [ratio * modulus, time]);
            (Series { relaxed: ratio * shear.relaxed, branches: branches.collect() }, "K and G")
        } else {
            let allowed = ratio(0.3) * instantaneous..ratio(0.45) * shear.relaxed;
            (Series { relaxed: random.random_range(allowed), branches: Vec::new() }, "G")
        };
        let moduli = Moduli { bulk, shear };
        Self {
            name: format!("linear, {count} in {kind}"),
            table: format!("[material]\n{}", constants(&moduli)),
            strain: random.random_range(0.004..0.009),
            is_finite: false,
            moduli,
        }
    }

    /// The example `nonlinear` on other scales, and with more or less stiffening and thinning.
    fn nonlinear(random: &mut ChaCha8Rng, span: [f64; 2], path: &Path) -> Result<Self> {
        let mut model: Value = serde_json::from_str(NONLINEAR)?;
        let strain = random.random_range(0.006..0.01);
        model["strain_scale"] = strain.into();
        model["stress_scale"] = (strain * random.random_range(800.0..2000.0)).into();
        model["branches"][0]["time_scale"] = relaxation_times(random, 2, span)[1].into();
        for place in ["/equilibrium/output/1", "/branches/0/dissipation/output/1"] {
            let weight = model.pointer_mut(place).ok_or("the example has other networks")?;
            *weight = weight.as_f64().map(|weight| weight * random.random_range(0.4..1.3)).into();
        }
        fs::write(path, model.to_string())?;
        Ok(Self {
            name: "nonlinear".to_owned(),
            table: format!("[material]\nmodel = \"{MODEL}\"\n"),
            strain,
            is_finite: false,
            moduli: Moduli::of_model(&Model::load(path)?)?,
        })
    }

    fn rubber(random: &mut ChaCha8Rng, span: [f64; 2]) -> Self {
        let (count, lost) = (random.random_range(1..=2), random.random_range(0.25..0.55));
        let times = relaxation_times(random, count, span);
        let instantaneous = random.random_range(0.8..2.5);
        let shear = series(random, instantaneous, lost, &times);
        let moduli = Moduli { bulk: Series { relaxed: 2000.0, branches: Vec::new() }, shear };
        Self {
            name: format!("rubber, {count} in G"),
            table: format!(
                "[material]\nkinematics = \"finite\"\nsecond_share = {:.3}\nstiffening = {:.3}\n{}",
                random.random_range(0.0..0.3),
                random.random_range(0.0..0.1),
                constants(&moduli)
            ),
            strain: random.random_range(0.3..0.7),
            is_finite: true,
            moduli,
        }
    }
}
