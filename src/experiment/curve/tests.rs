//! Raw logs of a standard linear solid, whose stress is a closed form.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;

use super::*;
use crate::units::Units;

/// Strain and stress at a time, for straight lines through `[time, strain]` and `E(t) = 1 + 2 exp(−t/5)`.
fn exact(course: &[[f64; 2]], time: f64) -> [f64; 2] {
    course.windows(2).fold([0.0; 2], |[strain, stress], pair| {
        let rate = (pair[1][1] - pair[0][1]) / (pair[1][0] - pair[0][0]);
        let [since_start, since_end] = [0, 1].map(|end| (time - pair[end][0]).max(0.0));
        let moved = rate * (since_start - since_end);
        [
            strain + moved,
            stress + moved + 10.0 * rate * ((-since_end / 5.0).exp() - (-since_start / 5.0).exp()),
        ]
    })
}

/// Logged at 20 Hz. `read` turns the exact strain and stress into what the channels show.
fn logged(course: &[[f64; 2]], noise: f64, read: impl Fn([f64; 2]) -> [f64; 2]) -> CurveTest {
    let mut random = ChaCha8Rng::seed_from_u64(course.len() as u64);
    let times: Vec<_> =
        (0..=20 * course[course.len() - 1][0] as u32).map(|row| f64::from(row) / 20.0).collect();
    let mut noisy = |value: f64| value + noise * random.sample::<f64, _>(StandardNormal);
    let (strains, stresses) =
        times.iter().map(|&time| read(exact(course, time)).map(&mut noisy).into()).unzip();
    prepared(Rows { times, strains, stresses, ..Rows::default() }, true).unwrap()
}

fn prepared(rows: Rows, is_travel: bool) -> Result<CurveTest> {
    let test = CurveTest {
        is_quasi_static: false,
        name: "log".into(),
        mode: CurveMode::Uniaxial,
        control: Control::Strain,
        is_true_stress: false,
        substeps: None,
        rows,
        slack: Vec::new(),
        notices: Notices::default(),
    };
    test.prepared(is_travel, &Units::default().model_units())
}

fn codes(test: &CurveTest) -> Vec<&str> {
    test.notices.warnings().map(|warning| warning.code()).collect()
}

/// The largest error of strain or stress in the rows that count.
fn worst(test: &CurveTest, course: &[[f64; 2]]) -> f64 {
    let Rows { times, strains, stresses, .. } = &test.rows;
    let errors = test.taut_rows().flat_map(|row| {
        let [strain, stress] = exact(course, times[row]);
        [strains[row] - strain, stresses[row] - stress]
    });
    peak(&errors.collect::<Vec<_>>())
}

const CYCLE: [[f64; 2]; 4] = [[0.0, 0.0], [3.0, 0.0], [13.0, 1.0], [23.0, 0.0]];

#[test]
fn a_long_hold_is_zeroed_and_thinned_so_that_the_ramp_keeps_its_share() {
    let course = [[0.0, 0.0], [5.0, 0.0], [9.0, 1.0], [3000.0, 1.0]];
    for noise in [0.0, 1e-4, 2e-3] {
        let test = logged(&course, noise, |[strain, stress]| [strain + 7.0, stress - 0.1]);
        let on_ramp = test.rows.times.iter().filter(|time| (5.0..9.0).contains(*time)).count();
        assert!(
            test.rows.len() < 150 && 3 * on_ramp > test.rows.len(),
            "{on_ramp} of {}",
            test.rows.len()
        );
        assert!(worst(&test, &course) < 3e-3 + 4.0 * noise, "{}", worst(&test, &course));
        assert_eq!(codes(&test), [""; 0]);
    }
}

#[test]
fn slack_and_buckling_are_left_out_but_true_compression_is_not() {
    for (noise, sign) in [(0.0, 1.0), (2e-3, 1.0), (2e-3, -1.0)] {
        for floor in [0.0, -0.03] {
            let mut test =
                logged(&CYCLE, noise, |[strain, stress]| [sign * strain, sign * stress.max(floor)]);
            assert_eq!(codes(&test), ["slack-left-out"]);
            let Rows { strains, stresses, .. } = &mut test.rows;
            strains.iter_mut().chain(stresses).for_each(|value| *value *= sign);
            assert!(worst(&test, &CYCLE) < 5e-3 + 8.0 * noise, "{}", worst(&test, &CYCLE));
            // Only rows with next to no true stress are lost.
            let first = test.slack.iter().position(|&is_slack| is_slack).unwrap();
            assert!(exact(&CYCLE, test.rows.times[first])[1].abs() < 0.06);
        }
        assert_eq!(codes(&logged(&CYCLE, noise, |both| both.map(|value| sign * value))), [""; 0]);
    }
}

#[test]
fn a_preload_is_told_from_an_offset_by_the_force_of_the_slack_specimen() {
    let drifted = logged(&CYCLE, 1e-4, |[strain, stress]| [strain, 0.3 + stress.max(0.0)]);
    assert!(codes(&drifted) == ["slack-left-out"] && worst(&drifted, &CYCLE) < 0.01);
    let preloaded = logged(&CYCLE, 1e-4, |[strain, stress]| [strain, (0.15 + stress).max(0.0)]);
    assert_eq!(codes(&preloaded), ["preload", "slack-left-out"]);
    // At first, E is 3.
    let Rows { strains, stresses, .. } = &preloaded.rows;
    assert!((stresses[0] - 0.15).abs() < 1e-3 && (strains[0] - 0.05).abs() < 3e-3);
    let unknown = logged(&CYCLE[..3], 1e-4, |[strain, stress]| [strain, 0.15 + stress]);
    assert_eq!(codes(&unknown), ["preload"]);
}

#[test]
fn a_second_cycle_counts_again_once_the_specimen_is_taut() {
    let course = [[0.0, 0.0], [10.0, 1.0], [20.0, 0.0], [30.0, 1.0]];
    let test = logged(&course, 1e-3, |[strain, stress]| [strain, stress.max(0.0)]);
    let changes = test.slack.windows(2).filter(|pair| pair[0] != pair[1]).count();
    assert_eq!((changes, test.slack.last()), (2, Some(&false)));
}

#[test]
fn neither_a_toe_nor_relaxation_to_nothing_is_slack() {
    let fluid = logged(&[[0.0, 0.0], [1.0, 1.0], [200.0, 1.0]], 1e-3, |[strain, stress]| {
        [strain, stress - strain]
    });
    assert_eq!(codes(&fluid), [""; 0]);
    let test = logged(&CYCLE, 1e-4, |[strain, _]| [strain, (5.0 * strain).exp_m1() / 100.0]);
    assert_eq!(codes(&test), [""; 0]);
}

#[test]
fn slack_at_the_start_a_reversed_travel_and_a_break_are_mended_and_named() {
    let ramp = [[0.0, 0.0], [20.0, 1.0]];
    let late = logged(&ramp, 1e-4, |[strain, _]| [strain, (strain - 0.1).max(0.0)]);
    assert_eq!(codes(&late), ["slack-at-start"]);
    assert!((peak(&late.rows.strains) - 0.9).abs() < 2e-3);

    let reversed = logged(&ramp, 1e-4, |[strain, stress]| [3.0 - strain, stress]);
    assert!(codes(&reversed) == ["travel-reversed"] && worst(&reversed, &ramp) < 2e-3);

    let broken =
        logged(&ramp, 1e-3, |[strain, stress]| [strain, if strain < 0.8 { stress } else { 0.0 }]);
    assert!(codes(&broken) == ["break-left-out"] && worst(&broken, &ramp) < 0.01);
}

#[test]
fn any_rows_give_an_error_or_a_curve_of_finite_numbers_in_the_order_of_time() {
    let mut random = ChaCha8Rng::seed_from_u64(0);
    for case in 0..3000 {
        let count = [3, 4, 7, 30, 260][case % 5];
        // Random walks that often stand still, and sometimes jump.
        let [times, strains, stresses] = [0.0, -1.0, -1.0].map(|least| {
            let (still, mut value) = (random.random_range(0.0..1.0), 0.0);
            let mut step = |_| {
                let moves = f64::from(random.random::<f64>() > still);
                value += moves * random.random_range(least..2.0_f64).powi(5);
                value
            };
            (0..count).map(&mut step).collect()
        });
        let rows = Rows { times, strains, stresses, ..Rows::default() };
        let Ok(mut test) = prepared(rows, case % 2 == 0) else { continue };
        assert!(test.rows.times.is_sorted() && test.taut_rows().count() > 0, "case {case}");
        let count = test.slack.len();
        for column in test.rows.columns_mut() {
            assert!(
                column.len() == count && column.iter().all(|value| value.is_finite()),
                "case {case}"
            );
        }
    }
}
