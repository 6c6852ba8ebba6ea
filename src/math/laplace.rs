//! Inverting Laplace transforms by Talbot's method, on Abate and Valkó's fixed contour. The contour
//! encloses the negative real axis, where a viscoelastic modulus has all its poles and zeros.

use std::f64::consts::PI;
use std::sync::LazyLock;

use faer::c64;

/// This many nodes give about twelve digits.
const NODES: usize = 20;

/// The nodes `z` and the weights `c` in `f(t) = Σ Re(c C(z / t))`, where `C(s)` is `s` times the Laplace
/// transform of `f`. With a complex modulus for `C`, `f` is the relaxation modulus.
pub(crate) static TALBOT: LazyLock<[[c64; 2]; NODES]> = LazyLock::new(|| {
    const RADIUS: f64 = 0.4 * NODES as f64;
    std::array::from_fn(|index| {
        let angle = PI * index as f64 / NODES as f64;
        let cotangent = 1.0 / angle.tan();
        let (node, slope) = match index {
            0 => (c64::new(RADIUS, 0.0), c64::new(0.5, 0.0)),
            _ => (
                RADIUS * angle * c64::new(cotangent, 1.0),
                c64::new(1.0, angle + (angle * cotangent - 1.0) * cotangent),
            ),
        };
        [node, RADIUS / NODES as f64 * node.exp() * slope / node]
    })
});

/// The response at this time to a unit step at time zero, of a system with this `transfer` function.
pub(crate) fn step_response(transfer: impl Fn(c64) -> c64, time: f64) -> f64 {
    TALBOT.iter().map(|[node, weight]| (weight * transfer(node / time)).re).sum()
}
