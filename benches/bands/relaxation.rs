//! The true Young's modulus in a relaxation test at small strain.

use std::f64::consts::LN_2;

use viscogap::Model;

use crate::Result;

/// `K(t)` or `G(t)`: `relaxed + Σ modulus exp(−t / time)`.
#[derive(Clone)]
pub struct Series {
    pub relaxed: f64,
    /// The modulus and the time of each.
    pub branches: Vec<[f64; 2]>,
}

#[derive(Clone)]
pub struct Moduli {
    pub bulk: Series,
    pub shear: Series,
}

impl Series {
    /// `s` times the Laplace transform.
    fn carson(&self, s: f64) -> f64 {
        let terms = self.branches.iter().map(|[modulus, time]| modulus / (1.0 + 1.0 / (s * time)));
        self.relaxed + terms.sum::<f64>()
    }
}

impl Moduli {
    /// Of a model with one branch. An implicit Euler step `dt` from rest has the modulus
    /// `relaxed + modulus / (1 + dt / time)`, so three steps give the three constants.
    pub fn of_model(model: &Model) -> Result<Self> {
        const STRAIN: f64 = 1e-7;
        let series = |strain: [f64; 6], component: usize, factor: f64| -> Result<Series> {
            let secant = |dt: f64| -> Result<f64> {
                let response = model.point().solid(strain, dt, &mut [0.0; 6])?;
                Ok(response.stress[component] / (factor * STRAIN))
            };
            let relaxed = secant(1e9)?;
            let (modulus, left) = (secant(0.0)? - relaxed, secant(1.0)? - relaxed);
            Ok(Series { relaxed, branches: vec![[modulus, left / (modulus - left)]] })
        };
        Ok(Self {
            bulk: series([STRAIN, STRAIN, STRAIN, 0.0, 0.0, 0.0], 0, 3.0)?,
            shear: series([0.0, 0.0, 0.0, STRAIN, 0.0, 0.0], 3, 2.0)?,
        })
    }

    /// Stehfest's inversion of `9 K G / (3 K + G) / s`, which shares nothing with training's.
    /// Sixteen terms are good to about 5e-5 of the modulus that relaxes.
    pub fn young(&self, time: f64) -> f64 {
        const HALF: u32 = 8;
        let factorial = |n: u32| (1..=n).map(f64::from).product::<f64>();
        let term = |k: u32| {
            let part = |j: u32| {
                let below = [HALF - j, j, j - 1, k - j, 2 * j - k].map(factorial);
                f64::from(j.pow(HALF)) * factorial(2 * j) / below.iter().product::<f64>()
            };
            let weight: f64 = (k.div_ceil(2)..=k.min(HALF)).map(part).sum();
            let s = f64::from(k) * LN_2 / time;
            let (bulk, shear) = (self.bulk.carson(s), self.shear.carson(s));
            let young = 9.0 * bulk * shear / (3.0 * bulk + shear);
            (-1.0_f64).powi((k + HALF) as i32) * weight * young / f64::from(k)
        };
        (1..=2 * HALF).map(term).sum()
    }
}
