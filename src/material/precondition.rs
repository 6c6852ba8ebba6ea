//! The law of a part that has been stretched before, as rubber parts are in their first cycles of service.

use super::{Law, Model};
use crate::math::Matrix3;
use crate::{Error, Result};

impl Model {
    /// The law after the material has once been brought to this uniaxial `stretch`, and has recovered. Up to
    /// the energy of that stretch it follows the softened curve in every mode; beyond, it softens further.
    /// A stretch below one is a compression.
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
        // The energy depends on the change of shape alone, so the volume may stay as it is.
        let gradient = Matrix3::diagonal([stretch, stretch.powf(-0.5), stretch.powf(-0.5)]);
        let (mut point, mut greatest_energy) = (Law::from(self).relaxed().point(), [0.0]);
        point
            .finite_solid(gradient.0, 0.0, &mut greatest_energy)
            .map_err(|error| error.at("stretch"))?;
        let mut model = self.clone();
        model.spring_parts.preload = greatest_energy[0];
        Ok(model)
    }
}
