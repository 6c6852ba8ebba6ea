//! The complex moduli of a law's linearisation at rest, and their derivatives.
//!
//! With `s = iω`, and the same for the bulk modulus:
//!
//! ```text
//! G*(s) = G∞ + Σ G_b s τ_b / (1 + s τ_b)        1/E* = 1/(3 G*) + 1/(9 K*)
//! ```

use faer::c64;

use super::finite_strain::FiniteStrain;
use super::kinematics::{SmallStrain, StepKinematics};
use super::law::LOCKED;
use super::part::MaxwellLaw;
use super::potential::{Definition, Potential};
use super::{Kinematics, Law, Prony, PronyBranch};
use crate::math::Tensor;

/// Which modulus a dynamic test measures.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum SweepMode {
    /// Young's, also in bending.
    #[default]
    Tension,
    Shear,
}

impl SweepMode {
    /// As the key `mode` spells it.
    pub fn name(self) -> &'static str {
        if self == Self::Shear { "shear" } else { "tension" }
    }
}

impl PronyBranch {
    /// The modulus and the relaxation time, in bulk and in shear.
    fn parts(&self) -> [[f64; 2]; 2] {
        [[self.bulk, self.bulk_time], [self.shear, self.shear_time]]
    }
}

/// `s τ / (1 + s τ)`, and one less that.
fn maxwell(s: c64, time: f64) -> [c64; 2] {
    let rate = 1.0 / time.max(1e-100);
    [s / (s + rate), rate / (s + rate)]
}

impl Prony {
    /// The ratio of the Laplace transforms of stress and strain.
    pub fn complex_modulus(&self, mode: SweepMode, s: c64) -> c64 {
        self.with_weights(mode, s).0
    }

    /// That modulus, and its derivatives with respect to `K*` and `G*`.
    fn with_weights(&self, mode: SweepMode, s: c64) -> (c64, [c64; 2]) {
        let [bulk, shear] = [0, 1].map(|k| {
            let parts = self.branches.iter().map(|branch| branch.parts()[k]);
            let relaxing: c64 = parts.map(|[modulus, time]| modulus * maxwell(s, time)[0]).sum();
            // A network may have no stiffness at rest.
            relaxing + [self.bulk, self.shear][k] + 1e-100
        });
        if mode == SweepMode::Shear {
            return (shear, [0.0.into(), 1.0.into()]);
        }
        let young = ((3.0 * shear).inv() + (9.0 * bulk).inv()).inv();
        (young, [(young / bulk).powi(2) / 9.0, (young / shear).powi(2) / 3.0])
    }
}

/// A law near rest, with how that changes with the law's parameters.
pub(crate) struct Linearisation {
    prony: Prony,
    /// Turns a potential's moduli into those of the law.
    modulus: f64,
    spring: AtRest,
    /// The energy and the dissipation potential of each branch.
    branches: Vec<[AtRest; 2]>,
    /// For each slider, its branch if it is Eyring's, and its `Slider::slopes_at_rest`.
    sliders: Vec<(Option<PronyBranch>, Vec<[f64; 3]>)>,
}

/// `[a, b]` of `Potential::moduli_at_rest`, and their derivatives with respect to each parameter.
struct AtRest {
    moduli: [f64; 2],
    slopes: Vec<[f64; 2]>,
}

impl AtRest {
    fn new<K: StepKinematics, const INPUTS: usize>(definition: &Definition, scale: f64) -> Self {
        /// Of the trace: `a` is a second derivative, which is taken by central differences.
        const STEP: f64 = 1e-6;
        let mut potential = Potential::<f64, 3, K>::new(definition, scale);
        let mut slopes_at = |trace: f64, weights: [f64; 3]| {
            let mut sums = vec![0.0; potential.parameter_count];
            potential.evaluate::<INPUTS>(&Tensor([trace / 3.0; 3]), [0.0; 3]);
            potential.add_parameter_slopes::<INPUTS>(weights, &mut sums);
            sums
        };
        let [above, below] = [STEP, -STEP].map(|trace| slopes_at(trace, [0.5 / STEP, 0.0, 0.0]));
        let shear = slopes_at(0.0, [0.0, 1.0, f64::from(K::KINEMATICS == Kinematics::Finite)]);
        Self {
            moduli: Potential::<f64, 3, K>::moduli_at_rest::<INPUTS>(definition, scale),
            slopes: (0..shear.len()).map(|k| [above[k] - below[k], shear[k]]).collect(),
        }
    }
}

impl Linearisation {
    /// The slopes are those of a virgin material, as every law in training is.
    pub fn new(law: &Law) -> Self {
        let (scale, modulus) = (law.strain_scale, law.scales().modulus());
        let of_energy = |energy: &Definition| match law.kinematics {
            Kinematics::Small => AtRest::new::<SmallStrain, 3>(energy, scale),
            Kinematics::Finite => AtRest::new::<FiniteStrain, 3>(energy, scale),
        };
        let branch = |MaxwellLaw { energy, dissipation, .. }: &MaxwellLaw| {
            [of_energy(energy), AtRest::new::<SmallStrain, 6>(dissipation, scale)]
        };
        let mut spring = of_energy(&law.spring.energy);
        spring.slopes.extend(law.spring.parts.shear_slopes().map(|slope| [0.0, slope / modulus]));
        Self {
            sliders: law.sliders.iter().map(|own| (own.at_rest(), own.slopes_at_rest())).collect(),
            prony: law.small_strain(),
            modulus,
            spring,
            branches: law.branches.iter().map(branch).collect(),
        }
    }

    /// The derivative of the complex modulus with respect to each parameter of the potentials, and
    /// with respect to `ln s`.
    pub fn slopes(&self, mode: SweepMode, s: c64) -> (Vec<c64>, c64) {
        let (_, weights) = self.prony.with_weights(mode, s);
        let (mut slopes, mut of_frequency) = (Vec::new(), c64::from(0.0));
        let mut add = |potential: &AtRest, [of_a, of_b]: [c64; 2]| {
            slopes.extend(potential.slopes.iter().map(|[a, b]| of_a * a + of_b * b));
        };
        add(&self.spring, weights.map(|weight| weight * self.modulus));
        for (branch, pair) in self.prony.branches.iter().zip(&self.branches) {
            let [mut of_spring, mut of_dashpot] = [[c64::from(0.0); 2]; 2];
            for (k, [modulus, time]) in branch.parts().into_iter().enumerate() {
                let [kept, lost] = maxwell(s, time);
                // ∂/∂ ln τ, where τ is inversely proportional to the stiffness and to the fluidity.
                let of_time = weights[k] * modulus * kept * lost;
                of_spring[k] = weights[k] * self.modulus * kept * kept;
                if time < LOCKED {
                    of_dashpot[k] = -of_time / pair[1].moduli[k];
                }
                of_frequency += of_time;
            }
            add(&pair[0], of_spring);
            add(&pair[1], of_dashpot);
        }
        for (branch, own) in &self.sliders {
            // A slider that sticks keeps all of its modulus.
            let (modulus, time) =
                branch.as_ref().map_or((0.0, f64::INFINITY), |own| (own.shear, own.shear_time));
            let [kept, lost] = maxwell(s, time);
            let of_time = weights[1] * modulus * kept * lost;
            slopes.extend(own.iter().map(|[bulk, shear, time]| {
                weights[0] * bulk + weights[1] * kept * shear + of_time * time
            }));
            of_frequency += of_time;
        }
        (slopes, of_frequency)
    }
}
