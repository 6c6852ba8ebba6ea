//! The material of a virtual specimen: a linear Maxwell solid or a trained model.

use crate::material::{Law, Model, Prony};

/// In the units of the problem that it is used in.
#[derive(Debug, Clone)]
pub(crate) enum Material {
    Linear(Prony),
    Network(Model),
}

impl Material {
    pub fn law(&self) -> Law {
        match self {
            Self::Linear(prony) => Law::from(prony),
            Self::Network(model) => Law::from(model),
        }
    }

    /// The same material in units in which stresses and times are larger by these factors.
    pub fn rescaled(mut self, stress: f64, time: f64) -> Self {
        match &mut self {
            Self::Linear(prony) => prony.rescale(stress, time),
            Self::Network(model) => model.rescale(stress, time),
        }
        self
    }
}
