//! Polynomials through a few samples.

/// The weight of the value at each of the `knots`.
pub(crate) fn lagrange_weights(knots: &[f64], at: f64) -> Vec<f64> {
    let weight = |(i, own): (usize, &f64)| {
        let others = knots.iter().enumerate().filter(|&(j, _)| j != i);
        others.map(|(_, other)| (at - other) / (own - other)).product()
    };
    knots.iter().enumerate().map(weight).collect()
}
