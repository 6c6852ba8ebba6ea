//! The law of a part that has been stretched before, as rubber parts are in their first cycles of service.

use super::{CurveMode, Diverged, Law, Model};
use crate::{Error, Result};

/// The stretch is reached in so many steps, so that each lateral strain is a good guess of the next.
const STEPS: usize = 20;

impl Model {
    /// The law after the material has once been brought to this uniaxial `stretch`, and has recovered. Up to
    /// the energy of that stretch it follows the softened curve in every mode; beyond, it softens further.
    /// A stretch below one is a compression. A law that also yields keeps no plastic strain from it.
    ///
    /// # Errors
    /// If the law does not soften, or cannot be solved at that stretch.
    pub fn preconditioned(&self, stretch: f64) -> Result<Self> {
        if self.spring_parts.softening.is_none() {
            return Err(Error::input(
                "the law does not soften, so preconditioning would not change it",
            )
            .remedy("use it as it is, or train on tests that unload"));
        }
        Error::unless_positive("stretch", stretch)?;
        // The lateral faces are free. A compressible material then narrows less than λ^(−1/2), and stores less energy of shape.
        let strains = Vec::from_iter((1..=STEPS).map(|n| stretch.ln() * n as f64 / STEPS as f64));
        let relaxed = Law::from(self).relaxed();
        let samples = CurveMode::Uniaxial.stretch(&relaxed, &strains, 0.0);
        let reached = samples.get(STEPS - 1).ok_or_else(|| Error::from(Diverged).at("stretch"))?;
        let mut point = relaxed.point();
        let mut state = point.solid_state();
        point.solid(reached.strain, 0.0, &mut state).map_err(|error| error.at("stretch"))?;
        let mut model = self.clone();
        // The greatest energy is the first history, after the plastic strains.
        model.spring_parts.preload = state[6 * self.sliders.len()];
        Ok(model)
    }
}
