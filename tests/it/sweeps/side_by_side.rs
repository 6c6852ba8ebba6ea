//! Files with columns for each temperature or frequency.

use super::{Lab, compliance, decades, dynamic, relaxation, spaced};

const TEMPERATURES: [f64; 5] = [-5.0, 5.0, 25.0, 35.0, 45.0];

/// What `cells` gives for each temperature, in one row.
fn across(cells: impl Fn(f64) -> String) -> String {
    TEMPERATURES.map(cells).join(",")
}

fn lines(head: String, rows: impl Iterator<Item = String>) -> String {
    std::iter::once(head).chain(rows).map(|line| line + "\n").collect()
}

fn moduli(hertz: f64, celsius: f64) -> String {
    let [storage, loss] = dynamic(hertz, celsius);
    format!("{storage},{loss}")
}

#[track_caller]
fn assert_resin(data: &str) {
    let lab = Lab::with(&[("data.csv", data)]);
    assert!(!lab.init().contains("further column"));
    lab.train(&[]);
    lab.assert_resin(&[15.0, 40.0], 0.02);
}

#[test]
fn names_with_temperatures_give_every_isotherm_in_its_unit() {
    assert_resin(&lines(
        format!("Time (s),{}", across(|at| format!("E(t) [GPa] @ {at}°C"))),
        spaced(-3, 2).map(|time| {
            format!("{time},{}", across(|at| (relaxation(time, at) / 1e3).to_string()))
        }),
    ));
    assert_resin(&lines(
        across(|at| format!("t_s,D(t) (1/GPa) T={}K", at + 273.15)),
        spaced(-3, 2).map(|time| {
            across(|at| format!("{time},{}", 1e3 * compliance(time / 10_f64.powf(decades(at)))))
        }),
    ));
    assert_resin(&lines(
        format!("f (Hz),{}", across(|at| format!("E' {at} °C (MPa),E'' {at} °C (MPa)"))),
        spaced(-1, 2).map(|hertz| format!("{hertz},{}", across(|at| moduli(hertz, at)))),
    ));
}

#[test]
fn repeated_names_take_their_temperatures_from_the_line_above() {
    let head =
        across(|at| format!("{at} °C,,")) + "\n" + &across(|_| "f (Hz),E' (MPa),E'' (MPa)".into());
    let rows = spaced(-1, 2).map(|hertz| across(|at| format!("{hertz},{}", moduli(hertz, at))));
    assert_resin(&lines(head, rows));
}

#[test]
fn repeated_ramps_take_their_frequencies_from_the_line_above() {
    let frequencies = [0.1, 1.0, 10.0];
    let labels = frequencies.map(|hertz| format!("{hertz} Hz,")).join(",");
    let head = format!(",{labels}\nTemperature (°C){}", ",E' (MPa),E'' (MPa)".repeat(3));
    let rows = (0..30)
        .map(|step| f64::from(2 * step))
        .map(|at| format!("{at},{}", frequencies.map(|hertz| moduli(hertz, at)).join(",")));
    assert_resin(&lines(head, rows));
}

#[test]
fn curves_are_parted_by_the_temperatures_in_their_names() {
    let rows = (0..20).map(|step| format!("{step},{},{}", 300 * step, 100 * step));
    let data = lines("Strain [%],Stress [kPa] 23°C,Stress [kPa] 60°C".into(), rows);
    let lab = Lab::with(&[("data.csv", &data)]);
    lab.init();
    let curves = lab.inspect()["curves"].take();
    for (index, celsius, peak) in [(0, 23.0, 5.7), (1, 60.0, 1.9)] {
        assert_eq!(curves[index]["temperature"][0], celsius);
        assert!((curves[index]["stress"][1].as_f64().unwrap() - peak).abs() < 1e-9);
    }
}

#[test]
fn columns_that_stay_unread_are_named() {
    let head = "f (Hz),E' dry (MPa),E'' dry (MPa),E' wet (MPa),E'' wet (MPa)";
    let rows = spaced(-1, 2)
        .map(|hertz| format!("{hertz},{},{}", moduli(hertz, 25.0), moduli(hertz, 40.0)));
    let data = lines(head.into(), rows);
    assert!(Lab::with(&[("data.csv", &data)]).init().contains("`E' wet`"));
    let is_told = |keys| Lab::of_dma(&data, keys).inspect().to_string().contains("columns-unread");
    assert!(is_told("") && !is_told("storage = \"E' dry\""));
}

#[test]
fn an_isotherm_without_a_loss_modulus_does_not_get_its_neighbours() {
    let head = "25 °C,,,40 °C,\nf (Hz),E' (MPa),E'' (MPa),f (Hz),E' (MPa)";
    let rows = spaced(-1, 2).map(|hertz| {
        format!("{hertz},{},{hertz},{}", moduli(hertz, 25.0), dynamic(hertz, 40.0)[0])
    });
    let lab = Lab::with(&[("data.csv", &lines(head.into(), rows))]);
    assert!(lab.init().contains("`E' (column 5)`"));
    assert_eq!(lab.inspect()["dma"].as_array().unwrap().len(), 1);
}

#[test]
fn a_master_curve_takes_the_shift_table_beside_it() {
    let row = |(index, hertz): (usize, f64)| {
        let shift = TEMPERATURES.get(index).map(|&at| format!("{},{}", at + 273.15, decades(at)));
        format!("{},{},,{}", hertz / 1e3, moduli(hertz, 25.0), shift.as_deref().unwrap_or(","))
    };
    for temperature in ["T_K", "Temperature (K)"] {
        let head = format!("f (kHz),E' (MPa),E'' (MPa),,{temperature},log aT");
        assert_resin(&lines(head, spaced(-4, 4).enumerate().map(row)));
    }
}
