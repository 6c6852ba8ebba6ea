//! What is mended in a log, what is left alone, and what `init` takes from it.

use super::*;

const MACHINE: &str = "Time [s],Extension [mm],Load [N]";

/// As a machine logs a specimen of 50 mm by 20 mm².
fn as_machine([time, strain, stress]: [f64; 3]) -> [f64; 3] {
    [time, 50.0 * strain, 20.0 * stress]
}

#[test]
fn a_relaxation_that_is_logged_from_its_first_interval_keeps_its_clock() {
    let times = (1..=40).map(|row| 0.5 * f64::from(row));
    let lab = Lab::new(HEADER, times.map(|time| [time, 0.01, 0.01 * modulus(time)]));
    let run = lab.steer("").assert_gives_the_material(0.01);
    assert_eq!(notice(&run, "curve-starts-under-load").unwrap()["values"]["wait"], 0.5);
    let moved = lab.steer("repairs = { late_start = false }").inspect();
    assert_eq!(notice(&moved, "curve-starts-under-load").unwrap()["values"]["wait"], 0.0);
}

#[test]
fn a_log_that_begins_at_the_hold_leaves_the_early_times_open() {
    let course = [[0.0, 0.0], [2.0, 0.01], [32.0, 0.01]];
    let hold = logged(&course).into_iter().skip(20);
    let lab = Lab::new(HEADER, hold.map(|[time, strain, stress]| [time - 2.0, strain, stress]));
    let run = lab.steer("").train_linear();
    assert!(warnings(&run).contains(&"curve-starts-under-load"));
    for (time, value, [low, high]) in relaxation(&run) {
        assert!(time > 5.0 || (low..high).contains(&modulus(time)), "{time}: {low} to {high}");
        assert!(!(20.0..30.0).contains(&time) || high < 1.02 * value, "{time}: {high}");
    }
}

#[test]
fn a_log_that_begins_on_the_ramp_gets_the_rest_of_it() {
    let lab = Lab::new(HEADER, logged(&RELAXATION).into_iter().skip(10));
    let run = lab.steer("").assert_gives_the_material(0.01);
    let ramp = &notice(&run, "curve-starts-under-load").unwrap()["values"]["ramp"];
    assert_near(ramp.as_f64().unwrap(), 0.5, 1e-6);
}

#[test]
fn a_creep_stress_that_is_there_from_the_first_row_is_no_offset() {
    let times = (0..60).map(|row| 0.01 * 10_f64.powf(f64::from(row) / 16.0));
    let rows = times.map(|time| [time, 1.000_000_3, 100.0 * compliance(time)]);
    let header = "Geometry name,Film clamp\nTime [s],Stress [MPa],Strain [%]";
    let lab = Lab::new(header, [[0.0, 1.0, 0.0]].into_iter().chain(rows));
    let [text, said] = lab.init();
    assert!(text.contains("control = \"stress\"") && !said.contains("guess"), "{text}{said}");
    assert_eq!(warnings(&lab.inspect()), [""; 0]);
    lab.assert_gives_the_material(0.01);
}

#[test]
fn the_error_of_the_time_steps_is_not_taken_for_a_nonlinearity() {
    let times = (0..50).map(|row| f64::from(row > 0) * 0.01 * 10_f64.powf(f64::from(row) / 12.0));
    let lab = Lab::new(HEADER, times.map(|time| [time, compliance(time), 1.0]));
    let run = lab.steer("control = \"stress\"").train(&["--starts", "1"]);
    assert_eq!(run["law"], "linear");
}

#[test]
fn columns_that_are_named_compressive_give_negative_strains_and_stresses() {
    let header = "Time,Compressive strain (Extension),Compressive stress\n(s),(%),(MPa)";
    let rows = logged(&RELAXATION)
        .into_iter()
        .map(|[time, strain, stress]| [time, 100.0 * strain, stress]);
    let lab = Lab::new(header, rows);
    let [text, said] = lab.init();
    assert!(
        text.contains("compression_positive = true") && !said.contains("guess"),
        "{text}{said}"
    );
    let peak = exact(&RELAXATION, 2.5)[2];
    let unsaid = || lab.describe("strain = 2\nstress = 3").inspect();
    for found in [lab.inspect(), unsaid()] {
        assert_eq!(ends(&found, "strain"), [-0.01, 0.0]);
        assert_near(ends(&found, "stress")[0], -peak, 1e-6);
    }
    let kept = lab.describe("strain = 2\nstress = 3\ncompression_positive = false").inspect();
    assert_eq!(ends(&kept, "strain"), [0.0, 0.01]);
}

#[test]
fn a_rheometer_s_plates_and_torque_mean_shear() {
    let header =
        "Geometry name,25 mm parallel plate\nTime [s],Strain [-],Stress [MPa],Torque [mN.m]";
    let rows = logged(&RELAXATION)
        .into_iter()
        .map(|[time, strain, stress]| [time, strain, stress, 3.0 * stress]);
    let [text, said] = Lab::new(header, rows).init();
    assert!(text.contains("\"simple-shear\"") && !said.contains("guess"), "{text}{said}");
    let [text, said] = Lab::new(HEADER, logged(&RELAXATION)).init();
    assert!(text.contains("\"uniaxial\"") && said.contains("guess"), "{text}{said}");
}

#[test]
fn slack_goes_even_if_the_force_then_sets_in_within_a_row() {
    let course = [[0.0, 0.0], [1.0, 0.0], [3.0, 0.01], [15.0, 0.01]];
    let with_slack = |[time, strain, stress]: [f64; 3]| {
        as_machine([time, strain + 0.005 * (time - 0.5).clamp(0.0, 0.5), stress])
    };
    let lab = Lab::new(MACHINE, logged(&course).into_iter().map(with_slack));
    lab.init();
    let found = lab.inspect();
    assert_eq!(warnings(&found), ["slack-at-start"]);
    assert_near(ends(&found, "strain")[1], 0.01, 0.005);
    lab.assert_gives_the_material(0.015);
}

#[test]
fn a_travel_that_is_set_to_zero_after_a_preload_goes_on() {
    let reset = |[time, strain, stress]: [f64; 3]| {
        as_machine([time, strain - if time > 1.25 { 0.0035 } else { 0.0 }, stress])
    };
    let lab = Lab::new(MACHINE, logged(&RELAXATION).into_iter().map(reset));
    lab.init();
    assert_eq!(warnings(&lab.inspect()), ["channel-reset"]);
    lab.assert_gives_the_material(0.01);
    let keys = "travel = 2\nlength = 50.0\nforce = 3\narea = 20.0\nrepairs = { reset = false }";
    assert_near(ends(&lab.describe(keys).inspect(), "strain")[1], 0.0065, 1e-6);
}

#[test]
fn strain_and_force_that_jump_to_zero_together_wait_for_their_switch() {
    let preload = exact(&RELAXATION, 1.3);
    let reset = |row: [f64; 3]| match row[0] > 1.35 {
        true => [row[0], row[1] - preload[1], row[2] - preload[2]],
        false => row,
    };
    let course = [[0.0, 0.0], [0.5, 0.0], [6.5, 0.03], [9.0, 0.03]];
    let lab = Lab::new(HEADER, logged(&course).into_iter().map(reset));
    assert_eq!(warnings(&lab.steer("").inspect()), ["repair-withheld"]);
    let mended = lab.steer("repairs = { reset = true }").inspect();
    assert_near(ends(&mended, "strain")[1], 0.03, 1e-6);
    assert_near(ends(&mended, "stress")[1], exact(&course, 6.5)[2], 1e-6);
}

#[test]
fn steps_with_holds_in_tension_and_compression_have_no_slack() {
    let mut course = vec![[0.0, 0.0]];
    for strain in [0.004, 0.008, 0.004, 0.0, -0.005, -0.01, -0.005, 0.0] {
        let time = course[course.len() - 1][0];
        course.extend([[time + 1.0, strain], [time + 6.0, strain]]);
    }
    let lab = Lab::new(HEADER, logged(&course));
    assert_eq!(warnings(&lab.steer("").inspect()), [""; 0]);
    lab.assert_gives_the_material(0.01);
}

#[test]
fn slack_that_is_most_of_a_test_waits_for_its_switch() {
    let course = [[0.0, 0.0], [3.0, 0.01], [6.0, 0.0], [18.0, -0.01]];
    let limp = |[time, strain, stress]: [f64; 3]| [time, strain, stress.max(0.0)];
    let lab = Lab::new(HEADER, logged(&course).into_iter().map(limp));
    let found = lab.steer("").inspect();
    let text = notice(&found, "repair-withheld").unwrap()["text"].as_str().unwrap();
    assert!(text.contains("slack = true") && found["curves"][0]["rows"] == 181, "{found}");
    let mended = lab.steer("repairs = { slack = true }").inspect();
    assert_eq!(warnings(&mended), ["slack-left-out"]);
    assert!(mended["curves"][0]["rows"].as_u64().unwrap() < 60);
    assert_eq!(warnings(&lab.steer("repairs = false").inspect()), [""; 0]);
    lab.steer("repairs = { slak = true }").refuses(&["slak", "slack_at_start"]);
}

#[test]
fn a_spike_in_any_column_is_left_out_and_named_by_its_line() {
    for (column, wild) in [(2, 100.0), (2, 1e38), (1, 9999.0), (1, 0.0), (0, 0.0), (0, 500.0)] {
        let mut rows = logged(&RELAXATION);
        rows[20][column] = wild;
        let lab = Lab::new(HEADER, rows);
        let found = lab.steer("").inspect();
        assert_eq!(notice(&found, "spikes-left-out").unwrap()["place"], "line 22");
        assert_eq!((ends(&found, "strain"), ends(&found, "time")[1]), ([0.0, 0.01], 15.0));
        if wild == 100.0 {
            lab.assert_gives_the_material(0.01);
            assert_eq!(ends(&lab.steer("repairs = false").inspect(), "stress")[1], wild);
        }
    }
}

#[test]
fn one_stray_interval_resolves_no_shorter_time() {
    let mut rows = logged(&RELAXATION);
    rows.insert(16, exact(&RELAXATION, 1.501));
    let run = Lab::new(HEADER, rows).steer("").assert_gives_the_material(0.01);
    assert_near(run["range"]["time"][0].as_f64().unwrap(), 0.1, 1e-6);
}

#[test]
fn a_modulus_or_a_poisson_s_ratio_that_no_solid_has_names_the_key_for_units() {
    let in_other_units =
        |[time, strain, stress]: [f64; 3]| [time, strain, 1e6 * stress, -40.0 * strain];
    let rows = logged(&RELAXATION).into_iter().map(in_other_units);
    let lab = Lab::new("time,strain,stress,lateral", rows);
    let found = lab.steer("lateral = \"lateral\"").inspect();
    assert_eq!(warnings(&found), ["implausible-modulus", "implausible-lateral-strain"]);
    assert!(found["warnings"][0].as_str().unwrap().contains("column_units"));
    let keys = "lateral = \"lateral\"\ncolumn_units = { stress = \"Pa\", lateral = \"%\" }";
    assert_eq!(warnings(&lab.steer(keys).inspect()), [""; 0]);
    lab.assert_gives_the_material(0.01);
}
