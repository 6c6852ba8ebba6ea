//! The coordinates of the classical law's sliders.
//!
//! Each [`Feature`] that the law has brings up to two coordinates, so the search can add it and take it out again.

use super::eyring_coordinates::EyringCoordinates;
use crate::calibrate::term::Terms;
use crate::material::{
    Hardening, PressureEffect, RateEffect, Slider, StrainSoftening, Swift, Voce,
};

/// A number in brackets names the slider. Stresses are over the tests' typical one, and so are strains.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Feature {
    /// `ln` of its weight in the shear modulus, and of its yield stress at the tests' typical rate.
    Slider(usize),
    /// `ln p_S` and `ln n`.
    Swift(usize),
    /// `ln` of `Q` over the yield stress, and `ln p_V`.
    Voce(usize),
    /// `ln d` and `ln p_d`.
    Softening(usize),
    /// Eyring's dashpot: `ln` of its weight in the shear modulus, and the two of `eyring_coordinates.rs`.
    Dashpot(usize),
    /// How that dashpot's resistance changes with its flow: `d` and `ln p_d`.
    Resistance(usize),
    /// The hardening that rounds the knee of each dashpot: the logit of its share of the resistance, and `ln p_V` over
    /// the elastic strain at that knee. All dashpots share them.
    Rounding,
    /// `ln` of the spring's weight in the shear modulus. Beside a slider, the spring is a back stress.
    Spring,
    /// The spring has the shape that its own coordinates give it. Otherwise it is neo-Hookean.
    Stiffening,
    /// `ln` of the overstress at the typical rate over the stress at rest, and of that rate over `ṗ₀`. All
    /// sliders share them, and the next two.
    Rate,
    /// `ln μ`
    Friction,
    /// `ln β`, and `ln` of the spring's further weight in the bulk modulus, with which it holds the growth of volume back.
    Dilatancy,
}

/// One coordinate's normal prior, and its bounds.
struct Usual {
    middle: f64,
    width: f64,
    bounds: [f64; 2],
}

const fn usual(middle: f64, width: f64, bounds: [f64; 2]) -> Usual {
    Usual { middle, width, bounds }
}

/// A characteristic plastic strain, which may lie anywhere between the yield strain and the end of the tests.
const STRAIN: Usual = usual(-2.0, 2.5, [-9.0, 4.0]);
/// The friction or the dilatancy.
const OF_PRESSURE: Usual = usual(-2.0, 1.5, [-7.0, 0.5]);

impl Feature {
    fn usual(self) -> &'static [Usual] {
        match self {
            Self::Slider(_) => {
                const { &[usual(0.0, 3.0, [-12.0, 12.0]), usual(-1.0, 2.0, [-8.0, 4.0])] }
            }
            Self::Swift(_) => const { &[STRAIN, usual(-2.0, 1.5, [-7.0, 1.5])] },
            Self::Voce(_) => const { &[usual(-1.0, 2.0, [-8.0, 4.0]), STRAIN] },
            Self::Softening(_) => const { &[usual(-1.5, 1.0, [-7.0, 0.0]), STRAIN] },
            Self::Dashpot(_) => {
                const {
                    &[
                        usual(0.0, 3.0, [-12.0, 12.0]),
                        usual(-3.0, 4.0, [-9.0, 3.0]),
                        usual(0.0, 1.5, [-4.0, 2.5]),
                    ]
                }
            }
            Self::Resistance(_) => {
                const { &[usual(0.0, 1.0, [-3.0, 3.0]), usual(-1.0, 1.5, [-4.0, 2.0])] }
            }
            Self::Rounding => {
                const { &[usual(0.0, 1.5, [-6.0, 2.0]), usual(-0.5, 1.0, [-2.0, 2.0])] }
            }
            Self::Spring => const { &[usual(-4.0, 3.0, [-14.0, 12.0])] },
            Self::Rate => const { &[usual(-2.0, 2.0, [-8.0, 6.0]), usual(3.0, 4.0, [-6.0, 20.0])] },
            Self::Stiffening => &[],
            Self::Friction => const { &[OF_PRESSURE] },
            Self::Dilatancy => const { &[OF_PRESSURE, usual(-5.0, 3.0, [-14.0, 2.0])] },
        }
    }

    /// The feature without which it has no meaning.
    pub fn owner(self) -> Option<Self> {
        match self {
            Self::Swift(own) | Self::Voce(own) | Self::Softening(own) => Some(Self::Slider(own)),
            Self::Stiffening => Some(Self::Spring),
            _ => None,
        }
    }
}

/// Without a feature, the law does not yield.
#[derive(Clone)]
pub(super) struct SliderCoordinates {
    pub features: Vec<Feature>,
    /// The typical stress, strain and strain rate of the tests.
    pub stress: f64,
    pub strain: f64,
    pub rate: f64,
    pub eyring: EyringCoordinates,
}

impl SliderCoordinates {
    /// `log_times` are those of the shortest interval between frames, and of the longest test.
    pub fn new(terms: &Terms, log_times: [f64; 2]) -> Self {
        let (first, [shortest, longest]) = (terms[0].loading(), log_times);
        let strain = terms.iter().map(|term| term.loading().strain).fold(0.0, f64::max);
        // A test takes the strain in some part of its duration, and the others are quicker than the longest.
        let rate = strain / (0.75 * longest + 0.25 * shortest).exp();
        Self {
            features: Vec::new(),
            stress: first.modulus * first.strain,
            strain,
            rate,
            eyring: EyringCoordinates::default(),
        }
    }

    pub fn count(&self) -> usize {
        self.usual().count()
    }

    fn usual(&self) -> impl Iterator<Item = &'static Usual> {
        self.features.iter().flat_map(|feature| feature.usual())
    }

    /// The numbers of the sliders.
    pub fn sliders(&self) -> impl Iterator<Item = usize> {
        self.features.iter().filter_map(|feature| match feature {
            Feature::Slider(own) => Some(*own),
            _ => None,
        })
    }

    /// Whether the law is a spread of Eyring branches, which has no Maxwell branches beside them.
    pub fn is_spread(&self) -> bool {
        self.dashpots().next().is_some()
    }

    /// The numbers of Eyring's dashpots, the fastest first.
    fn dashpots(&self) -> impl Iterator<Item = usize> {
        self.features.iter().filter_map(|feature| match feature {
            Feature::Dashpot(own) => Some(*own),
            _ => None,
        })
    }

    /// Each feature with its coordinates in `position`.
    fn split<'a>(&self, mut position: &'a [f64]) -> impl Iterator<Item = (Feature, &'a [f64])> {
        self.features.iter().map(move |&feature| {
            let own;
            (own, position) = position.split_at(feature.usual().len());
            (feature, own)
        })
    }

    /// The coordinates of a feature, if the law has it.
    pub fn of<'a>(&self, feature: Feature, position: &'a [f64]) -> Option<&'a [f64]> {
        self.split(position).find(|(own, _)| *own == feature).map(|(_, own)| own)
    }

    /// These coordinates and `position`, with a further feature at the coordinates `own`.
    pub fn with(&self, position: &[f64], feature: Feature, own: &[f64]) -> (Self, Vec<f64>) {
        let features = [&self.features[..], &[feature]].concat();
        (Self { features, ..*self }, [position, own].concat())
    }

    /// These coordinates and `position`, without a feature. A slider takes its hardening with it, and the spring its stiffening.
    pub fn without(&self, position: &[f64], feature: Feature) -> (Self, Vec<f64>) {
        let goes = |own: Feature| own == feature || own.owner() == Some(feature);
        let (features, kept): (_, Vec<_>) =
            self.split(position).filter(|(own, _)| !goes(*own)).unzip();
        (Self { features, ..*self }, kept.concat())
    }

    /// The sliders at `position`, in a law with these long-term moduli at rest. They leave the spring its share of
    /// the shear modulus. They take about the same share of the bulk modulus if they feel the pressure, and else none.
    pub fn at(&self, position: &[f64], [bulk, shear]: [f64; 2]) -> Vec<Slider> {
        let of = |feature| {
            let own = self.of(feature, position)?;
            Some([own[0].exp(), own[own.len() - 1].exp()])
        };
        let own = |slider| of(Feature::Slider(slider)).unwrap_or_default();
        let weights = self.sliders().map(|slider| own(slider)[0]).sum::<f64>()
            + self
                .dashpots()
                .filter_map(|own| of(Feature::Dashpot(own)))
                .map(|[weight, _]| weight)
                .sum::<f64>()
            + of(Feature::Spring).map_or(0.0, |[weight, _]| weight);
        let [friction, dilatancy] = [Feature::Friction, Feature::Dilatancy]
            .map(|feature| of(feature).map_or(0.0, |own| own[0]));
        // Of a spread, only the slowest branch carries a pressure.
        let slowest = self.dashpots().last();
        let unpressed = self
            .dashpots()
            .filter(|&own| Some(own) != slowest)
            .filter_map(|own| of(Feature::Dashpot(own)));
        let in_bulk = weights - unpressed.map(|[weight, _]| weight).sum::<f64>()
            + of(Feature::Dilatancy).map_or(0.0, |[_, weight]| weight);
        let overstress = of(Feature::Rate).map_or(0.0, |[overstress, _]| overstress);
        let pressure = |weight: f64| {
            (friction + dilatancy > 0.0).then_some(PressureEffect {
                bulk: bulk * weight / in_bulk,
                friction,
                dilatancy,
            })
        };
        // Hardening that is over within a small part of the yield strain would only hide the true yield stress.
        let characteristic = |strain: f64| self.strain * strain + 0.1 * self.stress / (3.0 * shear);
        let slider = |slider: usize| {
            let [weight, stress] = own(slider);
            let yield_stress = self.stress * stress / (1.0 + overstress);
            let hardening = Hardening {
                swift: of(Feature::Swift(slider))
                    .map(|[strain, exponent]| Swift { strain: characteristic(strain), exponent }),
                voce: of(Feature::Voce(slider)).map(|[rise, strain]| Voce {
                    stress: rise * yield_stress,
                    strain: characteristic(strain),
                }),
                softening: of(Feature::Softening(slider))
                    .map(|[drop, strain]| StrainSoftening { drop, strain: characteristic(strain) }),
                network: None,
            };
            Slider {
                shear: shear * weight / weights,
                yield_stress,
                hardening,
                rate: of(Feature::Rate).map(|[_, ratio]| RateEffect {
                    sensitivity: overstress / ratio.ln_1p(),
                    reference: self.rate / ratio,
                    eyring: false,
                }),
                pressure: pressure(weight),
            }
        };
        let dashpot = |number: usize| {
            let own = self.of(Feature::Dashpot(number), position)?;
            let (weight, resistance) =
                (own[0].exp(), self.of(Feature::Resistance(number), position));
            let branch = self.eyring.branch(
                number,
                shear * weight / weights,
                &own[1..],
                [resistance, self.of(Feature::Rounding, position)],
            );
            Some(Slider {
                pressure: pressure(weight).filter(|_| Some(number) == slowest),
                ..branch
            })
        };
        self.sliders().map(slider).chain(self.dashpots().filter_map(dashpot)).collect()
    }

    pub fn bounds(&self, coordinate: usize) -> [f64; 2] {
        self.usual().nth(coordinate).map_or([0.0; 2], |usual| usual.bounds)
    }

    /// The distance of each coordinate from its usual value, in widths of its prior.
    pub fn prior(&self, position: &[f64]) -> Vec<f64> {
        let own =
            position.iter().zip(self.usual()).map(|(z, usual)| (z - usual.middle) / usual.width);
        let of_all = |feature: fn(usize) -> Feature| {
            Vec::from_iter(self.dashpots().filter_map(|own| self.of(feature(own), position)))
        };
        own.chain(EyringCoordinates::likeness(
            &of_all(Feature::Dashpot),
            &of_all(Feature::Resistance),
        ))
        .collect()
    }
}
