//! The material of a virtual specimen: a classical law or a trained model.

use crate::material::{Classical, Law, Model};

/// In the units of the problem that it is used in.
#[derive(Debug, Clone)]
pub(crate) enum Material {
    Classical(Classical),
    Network(Model),
}

impl Material {
    /// At its reference temperature.
    pub fn law(&self) -> Law {
        match self {
            Self::Classical(classical) => Law::from(classical),
            Self::Network(model) => Law::from(model).at(None),
        }
    }

    /// The same material in units in which stresses and times are larger by these factors.
    pub fn rescaled(mut self, stress: f64, time: f64) -> Self {
        match &mut self {
            Self::Classical(classical) => classical.rescale(stress, time),
            Self::Network(model) => model.rescale(stress, time),
        }
        self
    }
}
