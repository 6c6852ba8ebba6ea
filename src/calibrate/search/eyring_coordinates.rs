//! The coordinates of a spread of branches with Eyring's dashpots.
//!
//! A branch with the shear modulus `G` has the relaxation time `τ` at rest, and leaves its linear range at the elastic
//! strain `s` once it has hardened. If hardening brings the share `h` of its resistance, its dashpot has
//!
//! ```text
//! R(0) = 3 G (1 − h) s        ṗ₀ = (1 − h) s / τ
//! ```
//!
//! The coordinates are `ln s`, over the tests' typical strain, and `z` in `ln τ = place + LEEWAY (exp(z) − 1)`, with the
//! branch's place in an even spread of times. So `τ` can fall little, but rise by the many decades that a flow stress
//! needs which hardly depends on the rate.

use crate::material::{Hardening, RateEffect, Slider, StrainSoftening, Voce};
use crate::math::sigmoid;

/// Five branches span the ten decades from a test's first rows to lasting flow, at two decades from each to the next.
pub(super) const BRANCHES: usize = 5;
/// The spread of times reaches this factor beyond the longest test. So slow a dashpot flows only as a slider does.
const BEYOND_TESTS: f64 = 1e4;
/// Flow that takes this many times the longest test is too slow for any test to show.
pub(super) const OUTLASTING: f64 = 100.0;
/// The most by which `ln τ` can fall below its place. It is less than the step between places, so branches seldom swap.
const LEEWAY: f64 = 3.0;
/// Neighbouring branches differ by about these in `ln G` and `ln s`, and in the two coordinates of their changing
/// resistance. That keeps any one of them from drawing a corner or a wave.
const LIKE_DASHPOTS: [f64; 2] = [1.0, 0.5];
const LIKE_RESISTANCES: [f64; 2] = [0.3; 2];
/// The second differences of `ln G` and `ln s` along the spread are about this. So a branch that no tested rate
/// singles out lies between its neighbours, and the stress does not ripple with the rate. The size is empirical: it
/// lowered the left-out error of three real plastics.
const GRADUAL: f64 = 0.25;

#[derive(Debug, Clone, Copy, Default)]
pub(super) struct EyringCoordinates {
    /// `ln τ` of the fastest branch's place, and the step from one place to the next.
    fastest: f64,
    spacing: f64,
    /// The duration of the longest test, and the tests' typical strain and strain rate.
    longest: f64,
    strain: f64,
    rate: f64,
    /// For each branch, whether it has a slider in the place of its dashpot.
    pub sliders: [bool; BRANCHES],
}

impl EyringCoordinates {
    /// `log_times` are those of the shortest time that the tests resolve, and of the longest test. The fastest place
    /// is as far above the shortest time as its coordinate may fall, so no branch is stiff where no test looks.
    pub fn new([shortest, longest]: [f64; 2], [strain, rate]: [f64; 2]) -> Self {
        let fastest = shortest + LEEWAY;
        Self {
            fastest,
            spacing: (longest + BEYOND_TESTS.ln() - fastest) / (BRANCHES - 1) as f64,
            longest: longest.exp(),
            strain,
            rate,
            sliders: [false; BRANCHES],
        }
    }

    /// The branch with this `number` and `shear` modulus. The arrays are the coordinates of its `Feature::Dashpot` after
    /// the weight, of its `Feature::Resistance`, and of `Feature::Rounding`.
    pub fn branch(
        &self,
        number: usize,
        shear: f64,
        own: &[f64],
        [resistance, rounding]: [Option<&[f64]>; 2],
    ) -> Slider {
        let (limit, time) = (
            self.strain * own[0].exp(),
            (self.fastest + self.spacing * number as f64 + LEEWAY * own[1].exp_m1()).exp(),
        );
        // The share of the resistance that hardening brings is absent at rest, where the branch must still have its time.
        let hardened = rounding.map_or(0.0, |own| sigmoid(own[0]));
        let reference = (1.0 - hardened) * limit / time;
        let mut rate = RateEffect { sensitivity: 1.0, reference, eyring: true };
        let mut stress = 3.0 * shear * limit;
        let at_knee = limit * (1.0 + (self.rate / rate.reference).asinh());
        if self.sliders[number] {
            // Well above a rate ṗ₁ that no test shows, asinh(ṗ/ṗ₀) ≈ asinh(ṗ₁/ṗ₀) + ln(1 + ṗ/ṗ₁).
            let unseen = self.strain / (OUTLASTING * self.longest);
            let threshold = (unseen / rate.reference).asinh();
            stress *= threshold;
            rate = RateEffect { sensitivity: 1.0 / threshold, reference: unseen, eyring: false };
        }
        let voce =
            rounding.map(|own| Voce { stress: stress * hardened, strain: at_knee * own[1].exp() });
        let softening = resistance
            .map(|own| StrainSoftening { drop: own[0], strain: self.strain * own[1].exp() });
        Slider {
            shear,
            yield_stress: stress * (1.0 - hardened),
            hardening: Hardening { voce, softening, ..Hardening::default() },
            rate: Some(rate),
            pressure: None,
        }
    }

    /// The part of the prior that holds neighbours near each other, from the coordinates of each branch's two features.
    pub fn likeness(dashpots: &[&[f64]], resistances: &[&[f64]]) -> Vec<f64> {
        let differences = |(all, widths): (&[&[f64]], [f64; 2])| {
            Vec::from_iter(
                all.windows(2)
                    .flat_map(|pair| [0, 1].map(|k| (pair[1][k] - pair[0][k]) / widths[k])),
            )
        };
        let bends = dashpots
            .windows(3)
            .flat_map(|own| [0, 1].map(|k| (own[0][k] - 2.0 * own[1][k] + own[2][k]) / GRADUAL));
        let steps = [(dashpots, LIKE_DASHPOTS), (resistances, LIKE_RESISTANCES)].map(differences);
        steps.into_iter().flatten().chain(bends).collect()
    }
}
