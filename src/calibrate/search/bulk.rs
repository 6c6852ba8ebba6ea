//! The bulk modulus where it is given, or where the tests cannot show it.
//!
//! In plane stress the thickness follows freely, so a rubber's stresses change by only about `G/K`
//! with `K`. Such a material gets an elastic bulk modulus, and a stated one unless the data
//! clearly asks for another.

use super::marquardt::Fit;
use crate::calibrate::assess::BulkSource;
use crate::calibrate::term::{Coverage, Terms};
use crate::material::{Energy, Kinematics, Law, Model, Moduli, Slider};
use crate::units::{Dimension, ModelUnits};

/// `K/G` of a material that passes for incompressible: a Poisson's ratio of 0.4999.
const INCOMPRESSIBLE: f64 = 5000.0;
/// In GPa, about the bulk modulus of any dense polymer.
const POLYMER: f64 = 3.0;
/// `K/G` of a glassy polymer: a Poisson's ratio of 0.35.
const GLASSY: f64 = 3.0;
/// From this `K/G` on, a Poisson's ratio of 0.475, plane stress shows little of `K`.
const NEARLY_INCOMPRESSIBLE: f64 = 20.0;
/// The input `a` of the neuron that gives the bulk modulus, at a typical strain. Its stress is
/// proportional to `sigmoid(a) − 1/2 ≈ a/4 (1 − a²/12)`, so a small input makes it linear.
pub(super) const LINEAR_INPUT: f64 = 1e-3;

/// How a search treats the bulk modulus.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Bulk {
    /// It is fitted, with a share in each branch.
    Relaxing,
    /// It is fitted, in the equilibrium spring alone.
    Elastic,
    Given(f64),
    /// It is `INCOMPRESSIBLE` times the instantaneous shear modulus.
    Assumed,
    /// No test shows it. It is this one of a polymer, within the ratios to the shear modulus of a glass and of a rubber.
    Typical(f64),
}

impl Bulk {
    /// Where a search starts from.
    pub(super) fn first(
        terms: &Terms,
        given: Option<f64>,
        units: &ModelUnits,
    ) -> crate::Result<Self> {
        Ok(match given {
            Some(modulus) => Self::Given(modulus),
            None if Coverage::of(terms).volume => Self::Relaxing,
            None => Self::Typical(POLYMER * Dimension::Stress.factor("GPa", &units.stress)?),
        })
    }

    /// The bulk modulus at equilibrium, from the `fitted` one and the instantaneous `shear` modulus.
    pub fn modulus(self, fitted: f64, shear: f64) -> f64 {
        match self {
            Self::Relaxing | Self::Elastic => fitted,
            Self::Given(modulus) => modulus,
            Self::Assumed => INCOMPRESSIBLE * shear,
            Self::Typical(modulus) => modulus.max(GLASSY * shear).min(INCOMPRESSIBLE * shear),
        }
    }

    /// Holds the weights of a `model` that this treatment does not fit. `sizes` is laid out like the model.
    pub fn constrain(self, [model, sizes]: [&mut Model; 2], modulus: f64) {
        match self {
            Self::Relaxing => {}
            Self::Elastic => make_elastic(model, sizes),
            Self::Given(_) | Self::Assumed | Self::Typical(_) => hold(model, sizes, modulus),
        }
    }

    /// What the user is told of the modulus of a `law` that was fitted in this way.
    pub fn source(self, terms: &Terms, law: &Law) -> BulkSource {
        match self {
            Self::Relaxing | Self::Elastic if is_hidden(terms, law) => BulkSource::BarelyMeasured,
            Self::Relaxing | Self::Elastic => BulkSource::Measured,
            Self::Given(modulus) => BulkSource::Given(modulus),
            Self::Assumed => BulkSource::Incompressible,
            Self::Typical(_) => BulkSource::Unmeasured,
        }
    }

    /// Whether a finished `law` is to be tried as incompressible. Sliders that feel the pressure show the modulus through it.
    pub fn may_be_assumed(self, terms: &Terms, law: &Law) -> bool {
        self.source(terms, law) == BulkSource::BarelyMeasured
            && Slider::bulk_modulus(&law.sliders) == 0.0
    }
}

fn ratio(law: &Law) -> f64 {
    let Moduli { bulk, shear } = law.small_strain().instantaneous();
    bulk / shear
}

/// Whether the tests show almost nothing of this law's bulk modulus.
pub(super) fn is_hidden(terms: &Terms, law: &Law) -> bool {
    let is_free = terms.iter().all(|term| !term.loading().is_confined);
    law.kinematics == Kinematics::Finite && is_free && ratio(law) > NEARLY_INCOMPRESSIBLE
}

/// Whether the `fitted` law must stand, rather than the one with the `assumed` modulus. A ratio near
/// that one or above only says "incompressible" to more digits than any rig has.
pub(super) fn is_needed(law: &Law, fitted: &Fit, assumed: &Fit) -> bool {
    // A modulus that leaves much of a systematic misfit has only absorbed part of another flaw.
    let explains = fitted.misfit.is_noise() || 4.0 * fitted.misfit.squares < assumed.misfit.squares;
    ratio(law) < INCOMPRESSIBLE / 2.0 && fitted.beats(assumed) && explains
}

/// Leaves the change of volume to the first neuron of the equilibrium spring's last layer, and gives
/// that neuron no other job. `sizes` is laid out like the model; a size of zero holds its weight.
fn make_elastic(model: &mut Model, sizes: &mut Model) {
    let has_spring_network = model.spring_network().is_some();
    for each in [model, sizes] {
        for (index, network) in each.networks_mut().enumerate() {
            if index == 0 && has_spring_network {
                network.part_volume_from_shape();
            } else {
                network
                    .hidden
                    .iter_mut()
                    .flat_map(|layer| &mut layer.input)
                    .for_each(|row| row[0] = 0.0);
            }
        }
    }
}

/// As [`make_elastic`], and holds that neuron, or a closed form, at this bulk modulus.
fn hold(model: &mut Model, sizes: &mut Model, modulus: f64) {
    make_elastic(model, sizes);
    let output = 4.0 * modulus * model.strain_scale / model.stress_scale / LINEAR_INPUT.powi(2);
    for (each, [input, output, bulk]) in
        [(model, [LINEAR_INPUT, output, modulus]), (sizes, [0.0; 3])]
    {
        match &mut each.equilibrium {
            Energy::Classical(spring) => spring.bulk = bulk,
            Energy::Network(network) => {
                network.output[0] = output;
                if let Some(layer) = network.hidden.last_mut() {
                    (layer.input[0][0], layer.bias[0]) = (input, 0.0);
                }
            }
        }
    }
}
