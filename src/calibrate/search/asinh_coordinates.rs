//! The coordinates in which Gauss-Newton moves a network's weights.

use super::parametrisation::Parametrisation;
use crate::material::{Law, Model, Role};

/// `z = asinh(weight / scale)`: linear near zero, where weights meet their bound, and logarithmic
/// beyond. The loss depends on products of weights, whose level sets are then straight lines.
#[derive(Clone)]
pub(super) struct AsinhCoordinates {
    shape: Model,
    /// Each parameter's role, and the scale at which its coordinate turns logarithmic. Zero holds
    /// the parameter as it is in `shape`.
    scales: Vec<(Role, f64)>,
}

impl AsinhCoordinates {
    pub fn new(shape: &Model, sizes: &[f64]) -> Self {
        let scale = |(role, size): (Role, &f64)| {
            (role, if role.lower_bound() < 0.0 { 2.0 } else { 0.1 } * size)
        };
        Self {
            shape: shape.clone(),
            scales: shape.roles().into_iter().zip(sizes).map(scale).collect(),
        }
    }

    pub fn position(&self, model: &Model) -> Vec<f64> {
        let pairs = model.parameters().into_iter().zip(&self.scales);
        pairs
            .map(|(value, (_, scale))| if *scale > 0.0 { (value / scale).asinh() } else { 0.0 })
            .collect()
    }

    pub fn model(&self, position: &[f64]) -> Model {
        let mut model = self.shape.clone();
        for ((_, weight), (z, &(_, scale))) in
            model.parameters_mut().zip(position.iter().zip(&self.scales))
        {
            *weight = if scale > 0.0 { scale * z.sinh() } else { *weight };
        }
        model
    }
}

impl Parametrisation for AsinhCoordinates {
    fn law(&self, position: &[f64]) -> Law {
        Law::from(&self.model(position))
    }

    fn bounds(&self, coordinate: usize) -> [f64; 2] {
        match self.scales[coordinate].0 {
            _ if self.scales[coordinate].1 == 0.0 => [0.0, 0.0],
            Role::Bias => [-4.0, 4.0],
            Role::Exponent => [-3.0, 3.0],
            Role::Divisor => [0.01, 16.0],
            role if role.has_effect() => [0.0, 16.0],
            _ => [0.0, 0.0],
        }
    }

    /// `z ~ N(0, 4²)`, which draws the weights that the data does not need towards zero.
    fn prior(&self, position: &[f64]) -> Vec<f64> {
        position.iter().map(|z| z / 4.0).collect()
    }
}
