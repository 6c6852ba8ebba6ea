//! A bar of 8 × 2 mm whose response is known in closed form.

/// A standard linear solid with ν = 0.35 and τ = 2 s, whose modulus falls from 3000 MPa to `relaxed`.
#[derive(Clone, Copy)]
pub struct Bar {
    pub relaxed: f64,
}

impl Bar {
    pub const SOLID: Self = Self { relaxed: 1500.0 };
    pub const POISSON: f64 = 0.35;
    /// When the strain rate changes, and by how much.
    const CORNERS: [[f64; 2]; 6] =
        [[2.0, 3e-3], [4.0, -3e-3], [9.0, 2e-3], [11.0, -2e-3], [15.0, -3e-3], [17.0, 3e-3]];

    /// The sum over all ramps of a response to one of unit rate.
    fn superposed(time: f64, of_ramp: impl Fn(f64) -> f64) -> f64 {
        Self::CORNERS.iter().map(|[start, rate]| rate * of_ramp((time - start).max(0.0))).sum()
    }

    pub fn strain(time: f64) -> f64 {
        Self::superposed(time, |age| age)
    }

    pub fn young(self, time: f64) -> f64 {
        self.relaxed + (3000.0 - self.relaxed) * (-time / 2.0).exp()
    }

    pub fn force(self, time: f64) -> f64 {
        16.0 * Self::superposed(time, |age| self.relaxed * age + 2.0 * (3000.0 - self.young(age)))
    }

    /// Those that the camera follows.
    pub fn points() -> impl Iterator<Item = [f64; 2]> {
        (0..65).map(|point| [2.0 * f64::from(point % 13), 0.8 + 1.6 * f64::from(point / 13)])
    }

    /// It is filmed twice a second for 20 s.
    pub fn frame_times() -> impl Iterator<Item = f64> {
        (0..=40).map(|frame| 0.5 * f64::from(frame))
    }
}
