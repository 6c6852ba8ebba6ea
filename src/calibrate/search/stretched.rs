//! The coordinates in which Gauss-Newton moves a network's weights.

use super::marquardt::Chart;
use crate::material::{Law, Model, Role};

/// Coordinates that are linear near zero, where weights meet their bound, and logarithmic beyond,
/// where the valleys of the loss are products of weights.
pub(super) struct Stretched {
    shape: Model,
    /// Each parameter's part, and the size at which its coordinate turns logarithmic.
    knees: Vec<(Role, f64)>,
}

impl Stretched {
    pub fn new(shape: &Model, sizes: &[f64]) -> Self {
        let knee =
            |(role, size): (Role, &f64)| (role, if role == Role::Bias { 2.0 } else { 0.1 } * size);
        Self {
            shape: shape.clone(),
            knees: shape.roles().into_iter().zip(sizes).map(knee).collect(),
        }
    }

    pub fn position(&self, model: &Model) -> Vec<f64> {
        let pairs = model.parameters().into_iter().zip(&self.knees);
        pairs.map(|(value, (_, knee))| (value / knee).asinh()).collect()
    }

    pub fn model(&self, position: &[f64]) -> Model {
        let values = position.iter().zip(&self.knees).map(|(z, (_, knee))| knee * z.sinh());
        self.shape.with_parameters(&values.collect::<Vec<_>>())
    }
}

impl Chart for Stretched {
    fn law(&self, position: &[f64]) -> Law {
        Law::from(&self.model(position))
    }

    fn bounds(&self, coordinate: usize) -> [f64; 2] {
        match self.knees[coordinate].0 {
            Role::Bias => [-4.0, 4.0],
            role if role.has_effect() => [0.0, 16.0],
            _ => [0.0, 0.0],
        }
    }

    /// Weights that the data does not need fade away.
    fn prior(&self, position: &[f64]) -> Vec<f64> {
        position.iter().map(|z| z / 4.0).collect()
    }
}
