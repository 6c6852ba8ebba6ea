//! The shift of a law from a given table of shift factors.

use super::ShiftChoice;
use crate::experiment::ShiftTable;
use crate::material::{Shift, ShiftForm};
use crate::math::statistics::{extent, line};

/// An equation that keeps within this many decades of a table is the one that the table was made from.
const EXACT: f64 = 0.01;
/// A smooth curve passes through at most so many rows of a table, spread evenly.
const MOST_ROWS: usize = 32;

/// The shift of the chosen form that lies nearest to the table, or else the simplest that follows it. The
/// table may refer to any temperature.
pub(super) fn fit(
    table: &ShiftTable,
    choice: ShiftChoice,
    reference: f64,
    range: [f64; 2],
) -> Shift {
    let of = |form| Shift::new(reference, range, form);
    let arrhenius = || scaled(table, of(ShiftForm::Arrhenius { activation_energy: 1.0 }));
    let wlf = || {
        // The one unknown that is not linear is the logarithm of the pole's distance below the coldest test.
        let with_pole = |distance: f64| {
            let c2 = (reference - range[0]).max(0.0) + distance.exp();
            scaled(table, of(ShiftForm::Wlf { c1: 1e-3, c2 }))
        };
        let (mut best, mut step) = (5.0, 0.25);
        for _ in 0..8 {
            let trials = (-20..=20).map(|index| (best + step * f64::from(index)).clamp(0.0, 10.0));
            let scored = trials.map(|distance| (squares(table, &with_pole(distance)), distance));
            best = scored.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(best, |least| least.1);
            step /= 10.0;
        }
        with_pole(best)
    };
    match choice {
        ShiftChoice::Arrhenius => arrhenius(),
        ShiftChoice::Wlf => wlf(),
        ShiftChoice::Smooth => of(spline(table)),
        ShiftChoice::Auto => {
            let exact = [arrhenius(), wlf()].into_iter().find(|shift| miss(table, shift) < EXACT);
            exact.unwrap_or_else(|| of(spline(table)))
        }
    }
}

fn differences(table: &ShiftTable, shift: &Shift) -> Vec<f64> {
    table
        .temperatures
        .iter()
        .zip(&table.decades)
        .map(|(&at, given)| shift.decades(at) - given)
        .collect()
}

fn squares(table: &ShiftTable, shift: &Shift) -> f64 {
    crate::math::statistics::centred(differences(table, shift))
        .iter()
        .map(|value| value * value)
        .sum()
}

/// The most decades by which a shift misses the table between any two of its temperatures.
pub(super) fn miss(table: &ShiftTable, shift: &Shift) -> f64 {
    extent(differences(table, shift))
}

/// With its first parameter, to which it is proportional, fitted to the table.
fn scaled(table: &ShiftTable, mut shift: Shift) -> Shift {
    let own: Vec<f64> = table.temperatures.iter().map(|&at| shift.decades(at)).collect();
    *shift.form.parameters_mut()[0] *= line(&own, &table.decades).1.max(0.0);
    shift
}

/// Schumaker's monotone quadratic spline. The slope at a row is the harmonic mean of the secants beside it,
/// and a knot halfway to the next row makes the curve pass through that.
fn spline(table: &ShiftTable) -> ShiftForm {
    let ShiftTable { temperatures, decades, .. } = table;
    // Where the table rises, the curve stays level halfway between.
    let falling = |row: usize| {
        let lowest = decades[..=row].iter().copied().fold(f64::INFINITY, f64::min);
        (lowest + decades[row..].iter().copied().fold(f64::NEG_INFINITY, f64::max)) / 2.0
    };
    let count = temperatures.len().min(MOST_ROWS);
    let rows = (0..count).map(|index| index * (temperatures.len() - 1) / (count - 1));
    let rows: Vec<[f64; 2]> = rows.map(|row| [temperatures[row], falling(row)]).collect();
    let secants: Vec<f64> =
        rows.windows(2).map(|pair| (pair[0][1] - pair[1][1]) / (pair[1][0] - pair[0][0])).collect();
    let at_row = |index: usize| {
        let [before, after] = [index.saturating_sub(1), index.min(count - 2)].map(|at| secants[at]);
        if before * after > 0.0 { 2.0 * before * after / (before + after) } else { 0.0 }
    };
    let (mut knots, mut slopes) = (vec![rows[0][0]], vec![at_row(0)]);
    for (index, secant) in secants.iter().enumerate() {
        let [from, to] = [rows[index][0], rows[index + 1][0]];
        knots.extend([(from + to) / 2.0, to]);
        slopes.extend([
            (2.0 * secant - (at_row(index) + at_row(index + 1)) / 2.0).max(0.0),
            at_row(index + 1),
        ]);
    }
    ShiftForm::Spline { temperatures: knots, slopes }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn table(decades: impl Fn(f64) -> f64) -> ShiftTable {
        let rows = [-20.0, -5.0, 0.0, 10.0, 35.0, 40.0, 80.0].map(|at| [at, decades(at)]);
        ShiftTable::new(rows.into(), Default::default()).unwrap()
    }

    #[test]
    fn a_table_of_an_equation_gives_that_equation_at_any_reference() {
        let wlf = table(|at| -8.0 * (at - 20.0) / (100.0 + at - 20.0));
        let ShiftForm::Wlf { c1, c2 } = fit(&wlf, ShiftChoice::Auto, 40.0, [-20.0, 80.0]).form
        else {
            panic!("it is not WLF")
        };
        // C₂ moves with the reference, and C₁ C₂ stays.
        assert!((c2 - 120.0).abs() < 1e-4 && (c1 * c2 - 800.0).abs() < 1e-3, "{c1} {c2}");

        let arrhenius =
            table(|at| 150.0 / 8.314_462_618e-3 / (at + 273.15) / std::f64::consts::LN_10 - 26.0);
        let found = fit(&arrhenius, ShiftChoice::Auto, 0.0, [-20.0, 80.0]);
        assert!(
            matches!(found.form, ShiftForm::Arrhenius { activation_energy } if (activation_energy - 150.0).abs() < 1e-6)
        );
    }

    #[test]
    fn any_other_falling_table_is_followed_exactly_and_monotonically() {
        let step = table(|at| -4.0 * (at / 10.0).tanh() - 0.01 * at);
        let shift = fit(&step, ShiftChoice::Auto, 23.0, [-20.0, 80.0]);
        assert!(miss(&step, &shift) < 1e-12);
        assert!(shift.parameters().iter().all(|&slope| slope >= 0.0));
        assert!(miss(&step, &fit(&step, ShiftChoice::Wlf, 23.0, [-20.0, 80.0])) > 1.0);
    }
}
