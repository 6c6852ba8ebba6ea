//! Curves that have a `rate` instead of times.

use super::*;

fn timeless(rows: Vec<[f64; 3]>) -> impl Iterator<Item = [f64; 2]> {
    rows.into_iter().map(|[_, strain, stress]| [strain, stress])
}

#[test]
fn init_takes_a_curve_without_times_as_quasi_static_and_a_rate_gives_them_back() {
    let course = [[0.0, 0.0], [5.0, 0.01], [8.0, 0.004], [11.0, 0.01]];
    let lab = Lab::new("strain,stress", timeless(logged(&course)).skip(2));
    let [text, said] = lab.init();
    assert!(text.contains("rate = \"quasi-static\"") && said.contains("quasi-static"), "{said}");
    assert!(lab.inspect()["curves"][0]["time"].is_null());
    assert_eq!(warnings(&lab.steer("rate = 0.002").inspect()), [""; 0]);
    lab.assert_gives_the_material(0.01);
    lab.steer("").refuses(&["no column of time", "quasi-static"]);
    lab.steer("rate = \"slow\"").refuses(&["quasi-static"]);
    lab.steer("rate = -1").refuses(&["`rate`", "positive"]);
}

#[test]
fn a_hold_cannot_be_timed_by_a_rate() {
    let lab = Lab::new("strain,stress", timeless(logged(&RELAXATION)));
    assert_eq!(warnings(&lab.steer("rate = 0.005").inspect()), ["hold-without-time"]);
}

#[test]
fn the_first_row_of_a_coarse_table_is_no_offset() {
    let stretches = [1.02, 1.12, 1.25, 1.4, 1.6, 1.9, 2.2, 2.4, 3.0, 3.6, 4.0];
    let row = |(index, stretch): (u32, f64)| {
        [f64::from(index), stretch, 0.4 * (stretch - stretch.powi(-2))]
    };
    let lab = Lab::new("index,stretch,stress", (0..).zip(stretches).map(row));
    for keys in ["time = \"index\"", "rate = \"quasi-static\""] {
        let found = lab.describe(&format!("stretch = 2\nstress = 3\n{keys}")).inspect();
        assert!(notice(&found, "curve-zeroed").is_none() && warnings(&found).is_empty(), "{found}");
        assert_near(ends(&found, "strain")[0], 0.02, 1e-9);
    }
    let run = lab.train(&["--law", "linear", "--branches", "0"]);
    relaxation(&run).into_iter().for_each(|(_, value, _)| assert_near(value, 1.2, 0.01));
}

#[test]
fn a_quasi_static_curve_is_the_long_term_response_beside_a_test_with_times() {
    // So short a ramp cannot tell how far the material relaxes.
    let lab = Lab::new(HEADER, logged(&[[0.0, 0.0], [1.0, 0.005], [2.0, 0.0025]]));
    lab.write(
        "slow.csv",
        "strain,stress",
        (0..9).map(|row| [0.001, 0.1].map(|step| step * f64::from(row))),
    );
    let slow = format!("[[curve]]\nfile = \"slow.csv\"\n{COLUMNS}rate = \"quasi-static\"");
    let run = lab.steer(&slow).assert_gives_the_material(0.01);
    assert_near(run["range"]["time"][1].as_f64().unwrap(), 2.0, 1e-9);
    let arguments = ["validate", "law/model.json", "experiment.toml", "--out", "check", "--json"];
    let check: Value = serde_json::from_str(&succeed(lab.path(), &arguments)).unwrap();
    assert!(check["tests"][1]["error"].as_f64().unwrap() < 1e-3, "{check}");
}
