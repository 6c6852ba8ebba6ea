//! The classical law that networks are compared with: a Prony series, or its finite-strain form.
//!
//! At finite strain each branch is a neo-Hookean spring on a linear dashpot. The equilibrium spring
//! is Mooney and Rivlin's, with the exponential stiffening of Veronda and Westmann:
//!
//! ```text
//! Ψ_eq = K/2 (ln J)² + G/2 [ (1 − c) (exp(β (Ī₁ − 3)) − 1) / β + c (Ī₂ − 3) ]
//! Ψ_b  = K_b/2 (ln Jᵉ)² + G_b/2 (Ī₁ᵉ − 3)
//! ```

use serde::{Deserialize, Serialize};

use super::{Kinematics, Prony, Shift};

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Classical {
    /// Its response to small strains.
    #[serde(flatten)]
    pub prony: Prony,
    /// `None` at small strain.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub hyperelastic: Option<Hyperelastic>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub shift: Option<Shift>,
}

/// The shape of the equilibrium spring. Zeros make it neo-Hookean.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Hyperelastic {
    /// `c`, from 0 to 1.
    pub second_share: f64,
    /// `β`, which is not negative.
    pub stiffening: f64,
}

impl Classical {
    pub fn kinematics(&self) -> Kinematics {
        if self.hyperelastic.is_some() { Kinematics::Finite } else { Kinematics::Small }
    }
}
