//! The shift: given as a table, or of a form and at a reference that the user asks for.

use super::*;
use crate::support::refuse;

fn master() -> String {
    plain_sweep("f,E',E''\nHz,MPa,MPa")
}

fn factors(header: &str, value: impl Fn(f64) -> f64) -> String {
    format!("{header}\n")
        + &(0..6)
            .map(|row| 5.0 + 10.0 * f64::from(row))
            .map(|at| format!("{at},{}\n", value(decades(at))))
            .collect::<String>()
}

#[test]
fn a_master_curve_takes_its_table_of_shift_factors() {
    let tables = [
        factors("T,log_aT\n°C,-", |decades| decades),
        factors("Temperature (°C),aT (x variable)", |decades| 10_f64.powf(decades)),
        factors("T [°C],ln(aT)", |decades| decades * std::f64::consts::LN_10),
        factors("Temperature [°C],Shift factor", |decades| -decades),
    ];
    for table in tables {
        let lab = Lab::with(&[("master.csv", &master()), ("factors.csv", &table)]);
        lab.init();
        assert!(
            notice(&lab.train(&[]), "shift-chosen").unwrap().contains("C₁ = 9.000 and C₂ = 120.0"),
            "{table}"
        );
        lab.assert_resin(&[5.0, 25.0, 40.0], 0.01);
    }
}

#[test]
fn given_factors_are_held_while_networks_are_trained() {
    let lists = "[shift]\ntemperature = [5, 25, 45, 60]\nlog_factor = [1.0, 0.0, -2.5, -2.6]";
    let lab = Lab::of_dma(&master(), lists);
    let classical = lab.train(&[]);
    assert!(classical["shift"]["form"]["spline"].is_object());
    assert_eq!(lab.train(&["--law", "networks"])["shift"], classical["shift"]);
    assert!(notice(&lab.train(&["--shift", "wlf"]), "shift-table-missed").is_some());
}

#[test]
fn isotherms_go_before_a_table_of_factors_and_init_says_so() {
    let lab =
        Lab::with(&[("data.csv", &isotherms()), ("factors.csv", &factors("T,log aT", |own| own))]);
    assert!(lab.init().contains("factors.csv"));
    assert!(lab.inspect()["shift"].is_null());
}

#[test]
fn a_master_curve_without_a_temperature_is_placed_by_its_isotherms() {
    let lab = Lab::with(&[("data.csv", &isotherms()), ("master.csv", &master())]);
    lab.init();
    assert!(notice(&lab.inspect(), "master-curve-placed").unwrap().contains("25 °C"));
    assert!(notice(&lab.train(&[]), "temperature-assumed").is_none());
    lab.assert_resin(&[10.0, 25.0], 0.01);
}

#[test]
fn the_form_and_the_reference_are_the_users_to_choose() {
    let lab = Lab::of_dma(&isotherms(), "");
    let shift = lab.train(&["--shift", "wlf", "--reference-temperature", "45"])["shift"].take();
    // C₂ moves with the reference, and C₁ C₂ stays.
    let [c1, c2] = ["c1", "c2"].map(|key| shift["form"]["wlf"][key].as_f64().unwrap());
    assert!(
        shift["reference"] == 45.0
            && (c2 / 140.0 - 1.0).abs() < 0.01
            && (c1 * c2 / 1080.0 - 1.0).abs() < 0.02,
        "{shift}"
    );
    lab.assert_resin(&[15.0, 45.0], 0.01);
    for (flag, form) in [("arrhenius", "arrhenius"), ("smooth", "spline")] {
        assert!(lab.train(&["--shift", flag])["shift"]["form"][form].is_object());
    }
    assert!(
        notice(&lab.train(&["--reference-temperature", "-10"]), "reference-untested").is_some()
    );
    lab.assert_resin(&[15.0, 45.0], 0.01);
}

#[test]
fn a_shift_that_the_tests_cannot_give_is_refused() {
    let train = ["train", "experiment.toml", "--out", "law"];
    let two = Lab::of_dma(&isotherms(), "range = { temperature = [20, 40] }");
    refuse(two.path(), &[&train[..], &["--shift", "wlf"]].concat(), &["3 temperatures", "--shift"]);
    let one = Lab::of_dma(&master(), "temperature = 25");
    refuse(
        one.path(),
        &[&train[..], &["--reference-temperature", "60"]].concat(),
        &["60 °C", "[shift]"],
    );
    for (keys, words) in [
        ("temperature = [5, 25]\nfactor = [10]", "2 temperatures and 1"),
        ("temperature = [5, 25]\nfactor = [1, -1]", "`log_factor`"),
        ("temperature = [25]\nfactor = [1]", "two temperatures"),
        ("file = \"data.csv\"", "no column of temperatures"),
    ] {
        refuse(
            Lab::of_dma(&master(), &format!("[shift]\n{keys}")).path(),
            &["inspect", "experiment.toml"],
            &[words],
        );
    }
}
