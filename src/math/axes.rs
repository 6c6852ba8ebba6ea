//! The principal axes of a tensor in the plane, and components along them.

use super::{Real, Tensor};

/// Far below any strain, yet its square is a normal number. It picks axes where any would do.
const TIE_BREAKER: f64 = 1e-140;

/// Axes turned by `θ` about the 3 direction.
#[derive(Clone, Copy)]
pub(crate) struct Axes<T> {
    cos_squared: T,
    cos_double: T,
    /// `sin 2θ / √2`, the factor that Mandel shear needs.
    sin_double: T,
}

/// A tensor by its axes and its principal values. The third value is the 33 component.
#[derive(Clone, Copy)]
pub(crate) struct Principal<T> {
    pub axes: Axes<T>,
    pub values: Tensor<T, 3>,
}

impl<T: Real> Principal<T> {
    #[inline(always)]
    pub fn of(tensor: &Tensor<T, 4>) -> Self {
        let axes = Axes::of(tensor);
        Self { axes, values: axes.normal(tensor) }
    }
}

impl<T: Real> Axes<T> {
    #[inline(always)]
    pub fn of(tensor: &Tensor<T, 4>) -> Self {
        let (difference, shear) = (tensor[0] - tensor[1] + T::splat(TIE_BREAKER), tensor[3]);
        let inverse =
            T::splat(1.0) / difference.mul_add(difference, shear * (shear + shear)).sqrt();
        let cos_double = difference * inverse;
        Self {
            cos_squared: T::splat(0.5).plus(0.5, cos_double),
            cos_double,
            sin_double: shear * inverse,
        }
    }

    /// The normal components of a tensor along these axes.
    #[inline(always)]
    pub fn normal(&self, tensor: &Tensor<T, 4>) -> Tensor<T, 3> {
        let shift = self.cos_squared.mul_add(tensor[0] - tensor[1], self.sin_double * tensor[3]);
        Tensor([tensor[1] + shift, tensor[0] - shift, tensor[2]])
    }

    /// The Mandel shear of a tensor between these axes.
    #[inline(always)]
    pub fn shear(&self, tensor: &Tensor<T, 4>) -> T {
        self.sin_double.mul_sub_from(tensor[0] - tensor[1], self.cos_double * tensor[3])
    }

    /// The tensor that has these principal values.
    #[inline(always)]
    pub fn tensor(&self, normal: &Tensor<T, 3>) -> Tensor<T, 4> {
        let difference = normal[0] - normal[1];
        Tensor([
            self.cos_squared.mul_add(difference, normal[1]),
            self.cos_squared.mul_sub_from(difference, normal[0]),
            normal[2],
            self.sin_double * difference,
        ])
    }

    /// `tensor` with more shear between these axes.
    #[inline(always)]
    pub fn sheared(&self, tensor: Tensor<T, 4>, shear: T) -> Tensor<T, 4> {
        Tensor([
            self.sin_double.mul_sub_from(shear, tensor[0]),
            self.sin_double.mul_add(shear, tensor[1]),
            tensor[2],
            self.cos_double.mul_add(shear, tensor[3]),
        ])
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::SQRT_2;

    use super::*;

    #[test]
    fn axes_follow_mohrs_circle_and_give_tensors_back() {
        // Centre 2 and radius 5; then two tensors for which any axes will do.
        let circle = Tensor([5.0, -1.0, 7.0, 4.0 * SQRT_2]);
        let principal = Axes::of(&circle).normal(&circle);
        assert!(principal.0.iter().zip([7.0, -3.0, 7.0]).all(|(a, b)| (a - b).abs() < 1e-14));
        for own in [circle, Tensor([2.0, 2.0, 1.0, 0.0]), Tensor::zero()] {
            let (axes, other) = (Axes::of(&own), Tensor([0.3, -0.8, 0.1, 0.6]));
            assert!(axes.shear(&own).abs() < 1e-14);
            let error = axes.sheared(axes.tensor(&axes.normal(&other)), axes.shear(&other)) - other;
            assert!(error.dot(&error) < 1e-30);
        }
    }
}
