//! The keys that choose the rows of a curve, and its weight.

use super::*;

/// Three cycles between 0.5 and 1 % after a first loading, each of four seconds.
fn cycles() -> Vec<[f64; 3]> {
    let corner = |index: u32| [2.0 * f64::from(index), [0.005, 0.01][index as usize % 2]];
    logged(&[vec![[0.0, 0.0]], (1..=6).map(corner).collect()].concat())
}

/// With stresses that are a fifth too high where `is_wrong` says so of the time.
fn spoilt(rows: Vec<[f64; 3]>, is_wrong: fn(f64) -> bool) -> Lab {
    let factor = |time: f64| if is_wrong(time) { 1.2 } else { 1.0 };
    Lab::new(
        HEADER,
        rows.into_iter().map(|[time, strain, stress]| [time, strain, factor(time) * stress]),
    )
}

#[test]
fn rows_outside_the_window_drive_the_law_and_do_not_count() {
    let lab = spoilt(logged(&RELAXATION), |time| !(2.95..12.05).contains(&time));
    let found = lab.steer("start = 3.0\nend = 12.0").inspect();
    assert_eq!((ends(&found, "time"), warnings(&found).len()), ([3.0, 12.0], 0));
    lab.assert_gives_the_material(0.015);
    lab.steer("start = 20").refuses(&["`start`", "to 15"]);
    lab.steer("end = 0.1").refuses(&["`end`", "2 rows"]);
}

#[test]
fn only_the_chosen_cycles_count() {
    let lab = spoilt(cycles(), |time| time < 4.05);
    assert_eq!(ends(&lab.steer("cycles = [2]").inspect(), "time"), [4.1, 8.0]);
    lab.steer("cycles = [2, 3]").assert_gives_the_material(0.015);
    lab.steer("cycles = [4]").refuses(&["4 in `cycles`", "3 cycles"]);
}

#[test]
fn a_narrow_range_of_a_long_log_keeps_enough_rows() {
    let lab = Lab::new(HEADER, logged(&[[0.0, 0.0], [300.0, 0.03]]));
    let found = lab.steer("range = { strain = [0.01, 0.011] }").inspect();
    assert_near(ends(&found, "strain")[0], 0.01, 0.01);
    assert_near(ends(&found, "strain")[1], 0.011, 1e-6);
    assert!(found["curves"][0]["rows"].as_u64().unwrap() > 30, "{found}");
    assert_near(ends(&lab.steer("range = { stress = [0, 1] }").inspect(), "stress")[1], 1.0, 1e-3);
    lab.steer("range = { strain = [1, 2] }").refuses(&["`range`", "from 0 to 0.03"]);
    lab.steer("range = { temperature = [1, 2] }").refuses(&["`range`", "`temperature`"]);
}

#[test]
fn excluded_rows_may_hold_anything() {
    let lab = spoilt(logged(&RELAXATION), |time| (3.95..5.05).contains(&time));
    let path = lab.path().join("log.csv");
    let text = fs::read_to_string(&path).unwrap().replace("7.0000000e0,1.0000000e-2", "7.0,OVER");
    fs::write(path, text).unwrap();
    lab.steer("").refuses(&["line 72", "OVER"]);
    assert_eq!(warnings(&lab.steer("exclude = { rows = [72, [42, 52]] }").inspect()), [""; 0]);
    lab.assert_gives_the_material(0.01);
    lab.steer("exclude = { rows = [[1, 999]] }").refuses(&["`exclude`", "no row"]);
}

#[test]
fn a_weight_multiplies_the_squares_of_its_test() {
    let lab = Lab::new(HEADER, logged(&RELAXATION));
    let stiffer =
        logged(&RELAXATION).into_iter().map(|[time, strain, stress]| [time, strain, 1.1 * stress]);
    lab.write("stiffer.csv", HEADER, stiffer);
    let run = lab
        .steer(&format!("[[curve]]\nfile = \"stiffer.csv\"\n{COLUMNS}weight = 4"))
        .train_linear();
    // Each curve is also divided by its own size.
    let weight = 4.0 / 1.21;
    let (time, value, _) = relaxation(&run).into_iter().find(|at| at.0 > 3.0).unwrap();
    assert_near(value / modulus(time), (1.0 + 1.1 * weight) / (1.0 + weight), 0.005);
}
