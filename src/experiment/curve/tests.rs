//! Raw logs of a standard linear solid, whose stress is a closed form.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;

use super::*;
use crate::Result;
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
    CurveTest::new("log".into(), rows).prepared(&Preparation {
        is_travel,
        clock: Clock::Logged,
        repairs: &Default::default(),
        window: Window::default(),
        units: &Units::default().model_units(),
    })
}

fn codes(test: &CurveTest) -> Vec<&str> {
    test.notices.warnings().map(|warning| warning.code()).collect()
}

/// The largest error of strain or stress in the rows that count.
fn worst(test: &CurveTest, course: &[[f64; 2]]) -> f64 {
    let Rows { times, strains, stresses, .. } = &test.rows;
    let errors = test.counted_rows().flat_map(|row| {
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
        // Rows that follow the stress too are more than those of release 2, which follow the strain alone.
        for (Rows { times, .. }, most) in [(&test.rows, 200), (&test.for_identity().rows, 150)] {
            let on_ramp = times.iter().filter(|time| (5.0..9.0).contains(*time)).count();
            assert!(
                times.len() < most && 3 * on_ramp > times.len(),
                "{on_ramp} of {}",
                times.len()
            );
        }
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
            let first = test.uses.iter().position(|&own| own == RowUse::Slack).unwrap();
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
    let changes = test.uses.windows(2).filter(|pair| pair[0] != pair[1]).count();
    assert_eq!((changes, test.uses.last()), (2, Some(&RowUse::Counts)));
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
        let spikes = find_spikes(&rows.times, &[rows.strains.clone(), rows.stresses.clone()]);
        assert!(spikes.rows.len() < count && strain_path(&rows.strains).is_sorted(), "case {case}");
        assert!(course::cycles(&rows.strains).is_sorted(), "case {case}");
        assert!(held_signal(&rows).is_none() || count > 4, "case {case}");
        let Ok(mut test) = prepared(rows, case % 2 == 0) else { continue };
        assert!(test.rows.times.is_sorted() && test.counted_rows().count() > 0, "case {case}");
        let count = test.uses.len();
        for column in test.rows.columns_mut() {
            assert!(
                column.len() == count && column.iter().all(|value| value.is_finite()),
                "case {case}"
            );
        }
    }
}

/// Ramps and holds at random, logged from rest at a random rate and with random noise.
fn sound_log(random: &mut ChaCha8Rng) -> Rows {
    let mut course = vec![[0.0, 0.0], [random.random_range(0.5..3.0), 0.0]];
    let least = if random.random() { 0.5 } else { -1.0 };
    for leg in 0..random.random_range(1..7) {
        let [time, strain] = course[course.len() - 1];
        let goal = match leg {
            0 => 1.0,
            _ if random.random() => strain,
            _ => random.random_range(least..1.0),
        };
        course.push([time + random.random_range(3.0..20.0), goal]);
    }
    let rate: f64 = random.random_range(3.0..30.0);
    let noise = [0.0, 1e-4, 3e-3][random.random_range(0..3)];
    let count = (rate * course[course.len() - 1][0]) as u32;
    let times: Vec<_> = (0..count).map(|row| f64::from(row) / rate).collect();
    let mut noisy = |value: f64| value + noise * random.sample::<f64, _>(StandardNormal);
    let (strains, stresses) =
        times.iter().map(|&time| exact(&course, time).map(&mut noisy).into()).unzip();
    Rows { times, strains, stresses, ..Rows::default() }
}

#[test]
fn sound_logs_are_left_alone() {
    let mut random = ChaCha8Rng::seed_from_u64(1);
    for case in 0..600 {
        let rows = sound_log(&mut random);
        let spikes = find_spikes(&rows.times, &[rows.strains.clone(), rows.stresses.clone()]);
        assert_eq!(spikes.rows, [0; 0], "case {case}");
        assert_ne!(held_signal(&rows), Some(Control::Stress), "case {case}");
        let test = prepared(rows, case % 2 == 0).unwrap();
        assert_eq!(codes(&test), [""; 0], "case {case}");
        assert_eq!(test.counted_rows().count(), test.rows.len(), "case {case}");
    }
}

#[test]
fn a_spike_of_up_to_three_rows_is_found_wherever_it_lies_and_in_any_channel() {
    let mut random = ChaCha8Rng::seed_from_u64(2);
    for case in 0..600 {
        let Rows { times, strains, stresses, .. } = sound_log(&mut random);
        let mut signals = [strains, stresses];
        let length = if times.len() > 50 { 1 + case % 3 } else { 1 };
        let first = random.random_range(1..times.len() - length);
        let wild = [20.0, -20.0, 9999.0, 1e38][case % 4];
        for channel in [&[0][..], &[1], &[0, 1]][case / 3 % 3] {
            signals[*channel][first..first + length].fill(wild);
        }
        let found = find_spikes(&times, &signals).rows;
        assert_eq!(found, Vec::from_iter(first..first + length), "case {case}");
    }
}

#[test]
fn the_overshoot_after_a_sudden_step_is_no_spike() {
    let strains: Vec<f64> = (0..40).map(|row| f64::from(row >= 20)).collect();
    let mut stresses = strains.clone();
    stresses[20] = 100.0;
    assert_eq!(find_spikes(&[], &[strains, stresses]).rows, [0; 0]);
}

#[test]
fn a_soft_unloading_is_a_close_call_and_stays() {
    // The way back is a cubic, which comes down to zero with ever less slope, as in a softened rubber.
    let mut rows = Rows::default();
    for row in 0..180 {
        let strain = 1.0 - (f64::from(row) / 90.0 - 1.0).abs();
        rows.times.push(f64::from(row));
        rows.strains.push(strain);
        rows.stresses.push(if row < 90 { strain } else { 0.05 * strain + 0.95 * strain.powi(4) });
    }
    let test = prepared(rows, false).unwrap();
    assert_eq!((codes(&test), test.counted_rows().count()), (vec!["repair-withheld"], 180));
}

#[test]
fn the_resolved_time_is_that_of_the_usual_spacing() {
    let mut even: Vec<f64> = (0..50).map(|row| f64::from(row) / 50.0).collect();
    even.insert(21, 0.401);
    let logarithmic: Vec<f64> = (0..8).map(|row| 10_f64.powi(row - 3)).collect();
    let two_speeds = [0.0, 0.01, 0.02, 0.03, 0.04, 5.0, 10.0, 15.0];
    for (times, expected) in [(&even[..], 0.02), (&logarithmic, 0.009), (&two_speeds, 0.01)] {
        assert!((course::resolution(times) / expected - 1.0).abs() < 1e-9, "{times:?}");
    }
}

#[test]
fn noise_adds_nothing_to_the_path_of_the_strain() {
    let mut random = ChaCha8Rng::seed_from_u64(3);
    let noisy = |row: u32| {
        let noise = 2e-3 * random.sample::<f64, _>(StandardNormal);
        1.0 - (f64::from(row) / 2000.0 - 1.0).abs() + noise
    };
    let path = strain_path(&(0..=4000).map(noisy).collect::<Vec<_>>());
    assert!((path[4000] - 2.0).abs() < 0.04, "{}", path[4000]);
}
