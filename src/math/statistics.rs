//! Summaries of many numbers.

use super::dot;

/// Of a normal distribution, in standard deviations.
pub(crate) const HALF_OF_95_PERCENT: f64 = 1.96;

/// The value below which this share of the values lies; zero if there are none.
pub(crate) fn quantile(values: impl IntoIterator<Item = f64>, share: f64) -> f64 {
    let mut values: Vec<_> = values.into_iter().collect();
    if values.is_empty() {
        return 0.0;
    }
    let rank = ((values.len() as f64 * share) as usize).min(values.len() - 1);
    *values.select_nth_unstable_by(rank, f64::total_cmp).1
}

pub(crate) fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

/// The intercept and the slope of `y` over `x`, by least squares.
pub(crate) fn line(x: &[f64], y: &[f64]) -> (f64, f64) {
    let (mean_x, mean_y) = (mean(x), mean(y));
    let centred: Vec<f64> = x.iter().map(|x| x - mean_x).collect();
    let slope = dot(&centred, y) / dot(&centred, &centred);
    (mean_y - slope * mean_x, slope)
}

pub(crate) fn median(values: impl IntoIterator<Item = f64>) -> f64 {
    quantile(values, 0.5)
}

/// The usual step from one value to the next, such as the interval between frames.
pub(crate) fn median_step(values: &[f64]) -> f64 {
    median(values.windows(2).map(|pair| pair[1] - pair[0]))
}

/// The values less their mean.
pub(crate) fn centred(values: impl IntoIterator<Item = f64>) -> Vec<f64> {
    let mut values: Vec<f64> = values.into_iter().collect();
    let middle = mean(&values);
    values.iter_mut().for_each(|value| *value -= middle);
    values
}

/// The standard deviation of white noise on a smooth `y(x)` with rising `x`, from how far each value
/// lies off the line through its neighbours. A few corners do not change it.
pub(crate) fn scatter(x: &[f64], y: &[f64]) -> f64 {
    /// The third quartile of the magnitude of a standard normal number.
    const QUARTILE: f64 = 1.15;
    let triples = x.windows(3).zip(y.windows(3)).filter(|(x, _)| x[2] > x[0]);
    let deviations = triples.map(|(x, y)| {
        let share = (x[1] - x[0]) / (x[2] - x[0]);
        let deviation = y[1] - y[0] - share * (y[2] - y[0]);
        deviation.abs() / (2.0 - 2.0 * share * (1.0 - share)).sqrt()
    });
    quantile(deviations, 0.75) / QUARTILE
}

/// The place of the first value whose size is above half of the [`peak`]; zero if there is none.
pub(crate) fn halfway(values: &[f64]) -> usize {
    let top = peak(values);
    values.iter().position(|value| 2.0 * value.abs() > top).unwrap_or(0)
}

/// The least and the greatest value, passing over NaN.
pub(crate) fn range(values: impl IntoIterator<Item = f64>) -> [f64; 2] {
    let widen = |[low, high]: [f64; 2], value| [low.min(value), high.max(value)];
    values.into_iter().fold([f64::INFINITY, f64::NEG_INFINITY], widen)
}

/// The greatest value less the least.
pub(crate) fn extent(values: impl IntoIterator<Item = f64>) -> f64 {
    let [low, high] = range(values);
    high - low
}

/// The greatest magnitude.
pub(crate) fn peak(values: &[f64]) -> f64 {
    values.iter().fold(0.0, |peak, value| value.abs().max(peak))
}

/// The coefficient of determination of `[measured, predicted]` pairs; not finite where the
/// measured values do not vary.
pub(crate) fn r_squared(pairs: &[[f64; 2]]) -> f64 {
    let mean = pairs.iter().map(|pair| pair[0]).sum::<f64>() / pairs.len() as f64;
    let squares =
        |term: &dyn Fn(&[f64; 2]) -> f64| pairs.iter().map(|p| term(p).powi(2)).sum::<f64>();
    1.0 - squares(&|pair| pair[1] - pair[0]) / squares(&|pair| pair[0] - mean)
}

/// The L2 norm of the error of `[measured, predicted]` pairs, as a share of that of the measured values.
pub(crate) fn relative_error(pairs: &[[f64; 2]]) -> f64 {
    let add =
        |(errors, all): (f64, f64), &[m, p]: &[f64; 2]| (errors + (m - p) * (m - p), all + m * m);
    let (errors, all) = pairs.iter().fold((0.0, 0.0), add);
    (errors / all).sqrt()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn r_squared_matches_a_calculation_by_hand() {
        // Residuals of 0, 0 and 1 against deviations of −1, 0 and 1.
        assert_eq!(r_squared(&[[1.0, 1.0], [2.0, 2.0], [3.0, 4.0]]), 0.5);
        assert!(!r_squared(&[[1.0, 2.0]]).is_finite());
    }
}
