//! Running sums that compare a prediction with a reference without keeping either.

use super::record::Difference;

#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct ErrorSums {
    count: f64,
    /// Of the reference values.
    sum: f64,
    squares: f64,
    /// Of the differences.
    squared_error: f64,
    largest_error: f64,
}

impl ErrorSums {
    #[inline]
    pub fn add(&mut self, predicted: f64, reference: f64) {
        let error = predicted - reference;
        self.count += 1.0;
        self.sum += reference;
        self.squares += reference * reference;
        self.squared_error += error * error;
        self.largest_error = self.largest_error.max(error.abs());
    }

    pub fn add_all(&mut self, predicted: &[f64], reference: &[f64]) {
        predicted.iter().zip(reference).for_each(|(&a, &b)| self.add(a, b));
    }

    /// Of several components together.
    pub fn difference(parts: &[Self]) -> Difference {
        Difference {
            relative: error_share(parts, |part| part.squares).sqrt(),
            largest: parts.iter().map(|part| part.largest_error).fold(0.0, f64::max),
        }
    }

    /// Of several components together, each about its own mean.
    pub fn r_squared(parts: &[Self]) -> f64 {
        1.0 - error_share(parts, |part| part.squares - part.sum * part.sum / part.count)
    }
}

/// Against a reference that is zero throughout, any error counts as all of it.
fn error_share(parts: &[ErrorSums], whole: impl Fn(&ErrorSums) -> f64) -> f64 {
    let error: f64 = parts.iter().map(|part| part.squared_error).sum();
    match parts.iter().map(whole).sum::<f64>() {
        whole if whole > 0.0 => error / whole,
        _ => f64::from(error > 0.0),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sums_match_a_calculation_by_hand() {
        let mut parts = [ErrorSums::default(); 2];
        parts[0].add_all(&[1.0, 2.0, 5.0], &[1.0, 2.0, 3.0]);
        parts[1].add_all(&[-1.0, 5.0], &[0.0, 5.0]);
        // Errors 4 + 1; squares 14 + 25; squares about the means 2 + 12.5.
        let expected = Difference { relative: (5.0_f64 / 39.0).sqrt(), largest: 2.0 };
        assert_eq!(ErrorSums::difference(&parts), expected);
        assert_eq!(ErrorSums::r_squared(&parts), 1.0 - 5.0 / 14.5);
        assert_eq!(ErrorSums::r_squared(&parts[..1]), -1.0);
    }
}
