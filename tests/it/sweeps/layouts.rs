//! What a file says of its sweep is read from it: the mode, the units, and the quantities.

use proptest::prelude::*;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::*;
use crate::support::refuse;

fn in_shear(header: &str, rest: &str) -> String {
    sweep(header, |hertz, [storage, loss]| {
        format!("{hertz},{},{}{rest}", storage / 2.9, loss / 2.9)
    })
}

#[test]
fn the_mode_comes_from_the_columns_the_geometry_or_the_torque() {
    let plain = "Frequency [Hz],Storage modulus [MPa],Loss modulus [MPa]";
    let cases = [
        ("Frequency [Hz],G' [MPa],G'' [MPa]".to_owned(), "", "shear"),
        (format!("{plain},Torque [mN·m]"), ",1.5", "shear"),
        (format!("Geometry name,25 mm parallel plate\n{plain}"), "", "shear"),
        (format!("Clamp,Shear sandwich\n{plain},Force [N]"), ",1.5", "shear"),
        (format!("Geometry name,Film tension\n{plain},Torque [mN·m]"), ",1.5", "tension"),
        (format!("Geometry name,Parallel plate\n{plain},Oscillation force [N]"), ",1.5", "tension"),
    ];
    for (header, rest, mode) in cases {
        let data = in_shear(&header, rest);
        let drafted = Lab::with(&[("data.csv", &data)]);
        drafted.init();
        for summary in [drafted.inspect(), Lab::of_dma(&data, "").inspect()] {
            assert_eq!(summary["dma"][0]["mode"], mode, "{header}");
            assert_sweep(&summary, 2.9);
        }
    }
    assert!(
        Lab::with(&[("data.csv", &plain_sweep(plain))])
            .init()
            .contains("guessed that `mode` is tension")
    );
}

#[test]
fn shear_moduli_give_youngs_modulus_and_a_wrong_mode_is_named() {
    let data = in_shear("Frequency [Hz],G' [MPa],G'' [MPa]", "");
    let lab = Lab::of_dma(&data, "storage = \"G'\"\nloss = \"G''\"");
    lab.train(&["--bulk-modulus", "1e6"]);
    // An incompressible solid has E = 3 G, where the resin has 2.9 G.
    lab.assert_resin(&[25.0], 0.04);
    let contradicted = Lab::of_dma(&data, "mode = \"tension\"").inspect();
    assert!(notice(&contradicted, "mode-contradicted").unwrap().contains("`G'`"));
}

#[test]
fn frequencies_and_moduli_are_read_in_the_units_that_are_meant() {
    let scaled = |header: &str, per_hertz: f64, per_megapascal: f64| {
        sweep(header, |hertz, moduli| {
            format!(
                "{},{},{}",
                per_hertz * hertz,
                per_megapascal * moduli[0],
                per_megapascal * moduli[1]
            )
        })
    };
    let cases = [
        (
            scaled("Angular Frequency,Storage Modulus,Loss Modulus", TAU, 1.0),
            Some("angular-frequency"),
        ),
        (scaled("omega,E' [GPa],E'' [GPa]", TAU, 1e-3), Some("angular-frequency")),
        (scaled("f [mHz],E' [dyn/cm²],E'' [dyn/cm²]", 1e3, 1e7), None),
        (scaled("freq_kHz,E_stor_kPa,E_loss_kPa", 1e-3, 1e3), None),
        (scaled("Frequency,Storage Modulus,Loss Modulus", 1.0, 1e6), Some("pascals-guessed")),
    ];
    for (data, code) in cases {
        let lab = Lab::with(&[("data.csv", &data)]);
        lab.init();
        let summary = lab.inspect();
        assert_sweep(&summary, 1.0);
        assert!(code.is_none_or(|code| notice(&summary, code).is_some()), "{summary}");
    }
    let stated = "column_units = { frequency = \"rad/s\", storage = \"kPa\", loss = \"kPa\" }";
    assert_sweep(&Lab::of_dma(&scaled("f [Hz],E',E''", TAU, 1e3), stated).inspect(), 1.0);
    for (header, factor) in [("f,E' [MPa],E'' [MPa]", 1e6), ("f,E' [Pa],E'' [Pa]", 1e-3)] {
        let summary = Lab::of_dma(&scaled(header, 1.0, factor), "").inspect();
        assert!(notice(&summary, "implausible-modulus").unwrap().contains("`column_units`"));
    }
}

#[test]
fn a_magnitude_and_a_phase_give_both_moduli() {
    type Angle = fn(f64) -> f64;
    let cases: [(&str, Angle); 4] = [
        ("f [Hz],|E*| [MPa],Phase angle [°]", f64::to_degrees),
        ("f [Hz],Complex modulus (MPa),Delta (rad)", |angle| angle),
        ("f [Hz],E* [MPa],tan delta", f64::tan),
        ("f [Hz],Complex modulus (MPa),Loss angle", f64::to_degrees),
    ];
    for (header, angle) in cases {
        let data =
            sweep(header, |hertz, [a, b]| format!("{hertz},{},{}", a.hypot(b), angle(b.atan2(a))));
        let lab = Lab::with(&[("data.csv", &data)]);
        lab.init();
        assert_sweep(&lab.inspect(), 1.0);
    }
    let small = sweep("f,magnitude,phase", |hertz, [a, b]| {
        format!("{hertz},{},{}", a.hypot(b), b.atan2(a))
    });
    assert!(notice(&Lab::of_dma(&small, "").inspect(), "phase-unit-guessed").is_some());
    assert_sweep(&Lab::of_dma(&small, "column_units = { phase = \"rad\" }").inspect(), 1.0);
}

/// From −10 to 70 °C, with the two moduli at each of these frequencies.
fn ramp(header: &str, frequencies: &[f64]) -> String {
    let row = |celsius: i32| {
        let moduli = frequencies.iter().flat_map(|&hertz| dynamic(hertz, celsius.into()));
        format!("{celsius}{}\n", moduli.map(|modulus| format!(";{modulus}")).collect::<String>())
    };
    format!("{header}\n") + &(-10..=70).map(row).collect::<String>()
}

#[test]
fn a_ramp_takes_its_frequency_from_the_header_the_columns_or_the_key() {
    let names = "Temperature (°C);Storage Modulus (MPa);Loss Modulus (MPa)";
    for (file, above, is_guess) in [
        ("a.csv", "Sampling rate;10 Hz\nFrequency;2,5 Hz\n\n", false),
        ("a.csv", "Frequency (Hz);2.5\n", false),
        ("a.csv", "Frequency;2.50E+00 Hz\n", false),
        ("a.csv", "Frequenz:;2.5;Hz\n", false),
        ("ramp_2.5Hz.csv", "", true),
    ] {
        let lab = Lab::with(&[(file, &ramp(&format!("{above}{names}"), &[2.5]))]);
        assert_eq!(lab.init().contains("`frequency`"), is_guess);
        assert_eq!(lab.inspect()["dma"][0]["frequency"], serde_json::json!([2.5, 2.5]), "{above}");
    }
    let bare = ramp(names, &[2.5]);
    let lab = Lab::of_dma(&bare, "frequency = \"2.5 Hz\"");
    assert!(notice(&lab.train(&[]), "one-frequency").is_some());
    for (data, keys) in
        [(&bare, ""), (&bare, "frequency = 1"), (&format!("Frequencies;1;10 Hz\n{bare}"), "")]
    {
        refuse(
            Lab::of_dma(data, keys).path(),
            &["inspect", "experiment.toml"],
            &["frequency = \"1 Hz\""],
        );
    }

    let wide = "Temp./°C;E'(0.5 Hz)/MPa;E\"(0.5 Hz)/MPa;E'(20.0 Hz)/MPa;E\"(20.0 Hz)/MPa";
    let lab = Lab::with(&[("data.txt", &ramp(wide, &[0.5, 20.0]))]);
    lab.init();
    assert!(notice(&lab.train(&[]), "one-frequency").is_none());
    lab.assert_resin(&[15.0, 25.0, 45.0], 0.01);
}

#[test]
fn tables_of_relaxation_and_creep_give_the_law() {
    let table = |header: &str, value: &dyn Fn(f64) -> f64| {
        format!("{header}\n")
            + &spaced(-4, 3).map(|time| format!("{time},{}\n", value(time))).collect::<String>()
    };
    let logged: String = (0..20_000)
        .map(|row| 1e-3 * f64::from(row))
        .map(|time| format!("{time},{}\n", relaxation(time, 25.0)))
        .collect();
    let cases = [
        (table("t [s],E(t) [GPa]", &|time| relaxation(time, 25.0) / 1e3), "relaxation"),
        (format!("Time (s),Relaxation modulus (MPa)\n{logged}"), "relaxation"),
        (table("Time (s),Tensile creep compliance (1/MPa)", &compliance), "creep"),
        (table("Time,D(t)\ns,µm²/N", &|time| 1e6 * compliance(time)), "creep"),
        (table("Time [s],Creep modulus [MPa]", &|time| 1.0 / compliance(time)), "creep"),
    ];
    for (data, kind) in cases {
        let lab = Lab::with(&[("data.csv", &data)]);
        lab.init();
        assert!(lab.inspect()[kind][0]["points"].as_u64().unwrap() < 100, "{data:.60}");
        assert_eq!(lab.train(&[])["experiments"][0]["kind"], kind);
        lab.assert_resin(&[25.0], 0.01);
    }
}

#[test]
fn the_time_of_the_step_goes_before_the_clock_of_the_run() {
    let rows = spaced(-4, 3).map(|time| format!("{},{time},{}\n", 300.0 + time, compliance(time)));
    let header = "Time (s),Decay Time (s),Creep Compliance (1/MPa)\n".to_owned();
    let lab = Lab::with(&[("data.csv", &(header + &rows.collect::<String>()))]);
    lab.init();
    assert!((lab.inspect()["creep"][0]["time"][0].as_f64().unwrap() / 1e-4 - 1.0).abs() < 1e-9);
}

#[test]
fn a_bare_modulus_is_guessed_from_the_column_beside_it() {
    let with_phase =
        sweep("w [1/s],Dynamic Modulus (MPa),Phase Angle (deg)", |hertz, [storage, loss]| {
            format!("{},{},{}", TAU * hertz, storage.hypot(loss), loss.atan2(storage).to_degrees())
        });
    let with_loss = plain_sweep("Frequency (Hz),Modulus (MPa),Loss Modulus (MPa)");
    for (data, guess) in [(with_phase, "`magnitude`"), (with_loss, "`storage`")] {
        let lab = Lab::with(&[("data.csv", &data)]);
        assert!(lab.init().contains(guess));
        assert_sweep(&lab.inspect(), 1.0);
    }
}

#[test]
fn a_modulus_may_begin_with_the_letter_of_another_quantity() {
    let data = sweep(
        "Frequenz [Hz],Komplexer Modul [MPa],Phasenwinkel [deg]",
        |hertz, [storage, loss]| {
            format!("{hertz},{},{}", storage.hypot(loss), loss.atan2(storage).to_degrees())
        },
    );
    let lab = Lab::with(&[("data.csv", &data)]);
    lab.init();
    assert_sweep(&lab.inspect(), 1.0);
}

#[test]
fn a_temperature_in_the_first_row_of_an_isotherm_holds_for_the_rest() {
    let whole = super::isotherms();
    let emptied = |is_kept: fn(usize) -> bool| {
        let line = |(index, line): (usize, &str)| match index == 0 || is_kept(index - 1) {
            true => format!("{line}\n"),
            false => format!(",{}\n", line.split_once(',').unwrap().1),
        };
        Lab::of_dma(&whole.lines().enumerate().map(line).collect::<String>(), "").inspect()
    };
    assert_eq!(emptied(|row| row % 16 == 0)["dma"], Lab::of_dma(&whole, "").inspect()["dma"]);
    // An isotherm that has lost its temperature does not get that of the one above.
    assert_eq!(emptied(|row| row / 16 != 2)["dma"][0]["points"], 80);
}

#[test]
fn a_temperature_from_a_files_name_is_called_a_guess() {
    let lab = Lab::with(&[("dma_T298.15K.csv", &plain_sweep("f [Hz],E' [MPa],E'' [MPa]"))]);
    lab.init();
    let text = std::fs::read_to_string(lab.path().join("experiment.toml")).unwrap();
    assert!(
        text.lines().any(|line| line.starts_with("temperature = 25.0") && line.contains("guess"))
    );
}

#[test]
fn the_temperatures_of_a_master_curve_make_no_isotherms() {
    let data = sweep(
        "Reduced frequency [Hz],E' [MPa],E'' [MPa],Temperature [°C]",
        |hertz, [storage, loss]| {
            format!("{hertz},{storage},{loss},{}", 25.0 - 10.0 * hertz.log10().round())
        },
    );
    let lab = Lab::with(&[("data.csv", &data)]);
    assert!(lab.init().contains("shifted to one `temperature`"));
    assert_eq!(lab.inspect()["dma"][0]["temperature"], Value::Null);
}

#[test]
fn isotherms_of_relaxation_give_the_shift_and_can_be_validated() {
    let mut data = "t,E_relax,T\nmin,MPa,°C\n".to_owned();
    for celsius in [5.0, 15.0, 25.0, 35.0, 45.0] {
        data.extend(
            spaced(-2, 1)
                .map(|time| format!("{},{},{celsius}\n", time / 60.0, relaxation(time, celsius))),
        );
    }
    let lab = Lab::with(&[("data.csv", &data)]);
    lab.init();
    lab.train(&[]);
    lab.assert_resin(&[10.0, 25.0, 40.0], 0.015);
    let printed = succeed(
        lab.path(),
        &["validate", "law/model.json", "experiment.toml", "--out", "check", "--json"],
    );
    assert!(
        serde_json::from_str::<Value>(&printed).unwrap()["tests"][0]["error"].as_f64().unwrap()
            < 0.01
    );
}

#[test]
fn a_bad_row_is_left_out_and_named() {
    type Damage = fn([f64; 3]) -> [f64; 3];
    let cases: [(Damage, &str); 5] = [
        (|[hertz, storage, _]| [hertz, storage, -0.3], "rows-impossible"),
        (|[hertz, _, loss]| [hertz, 0.0, loss], "rows-impossible"),
        (|[_, storage, loss]| [4e-33, storage, loss], "rows-impossible"),
        (|_| [1e-20, LONG_TERM, 0.0], "spikes-left-out"),
        (|[hertz, storage, loss]| [hertz, 4.0 * storage, loss], "spikes-left-out"),
    ];
    for (damage, code) in cases {
        let data = sweep("f [Hz],E' [MPa],E'' [MPa]", |hertz, [storage, loss]| {
            let row = [hertz, storage, loss];
            (if hertz == 1.0 { damage(row) } else { row })
                .map(|value| format!("{value:e}"))
                .join(",")
        });
        let lab = Lab::of_dma(&data, "");
        assert!(notice(&lab.train(&[]), code).unwrap().contains("line 17"), "{code}");
        lab.assert_resin(&[25.0], 0.01);
        let kept = if code == "spikes-left-out" { 31 } else { 30 };
        assert_eq!(Lab::of_dma(&data, "repairs = false").inspect()["dma"][0]["points"], kept);
    }
    let logarithms =
        sweep("f,E',E''", |hertz, [storage, loss]| format!("{},{storage},{loss}", hertz.log10()));
    refuse(
        Lab::of_dma(&logarithms, "").path(),
        &["inspect", "experiment.toml"],
        &["line 2", "logarithms"],
    );
}

#[test]
fn the_noise_of_the_phase_is_neither_a_spike_nor_a_misfit() {
    // Up to ±0.01 in tan δ, which is far more than tan δ itself at the warm and the cold end.
    let mut random = ChaCha8Rng::seed_from_u64(1);
    let mut data = "T [°C],f [Hz],E' [MPa],tan delta\n".to_owned();
    for celsius in (-30..=110).map(f64::from) {
        for hertz in [1.0, 10.0] {
            let [storage, loss] = dynamic(hertz, celsius);
            let tan_delta = loss / storage + random.random_range(-0.01..0.01);
            data += &format!("{celsius},{hertz},{storage},{tan_delta}\n");
        }
    }
    let lab = Lab::of_dma(&data, "");
    let record = lab.train(&[]);
    assert!(notice(&record, "rows-impossible").is_some());
    for code in ["spikes-left-out", "poor-fit", "not-thermorheologically-simple"] {
        assert_eq!(notice(&record, code), None);
    }
    lab.assert_resin(&[25.0, 40.0], 0.05);
}

#[test]
fn one_column_cannot_be_both_moduli_nor_hold_logarithms() {
    let lab = Lab::of_dma(&plain_sweep("log f [Hz],E',E''"), "");
    refuse(lab.path(), &["inspect", "experiment.toml"], &["`log f`", "logarithms"]);
    let lab = Lab::of_dma(&plain_sweep("f,E',E''"), "storage = 2\nloss = 2");
    refuse(lab.path(), &["inspect", "experiment.toml"], &["both `storage` and `loss`"]);
}

#[test]
fn sweeps_in_tension_and_shear_must_give_a_possible_poissons_ratio() {
    for (header, is_plausible) in [("f,G' [MPa],G'' [MPa]", true), ("f,G' [kPa],G'' [kPa]", false)]
    {
        let lab = Lab::with(&[
            ("e.csv", &plain_sweep("f,E' [MPa],E'' [MPa]")),
            ("g.csv", &in_shear(header, "")),
        ]);
        lab.init();
        assert_eq!(notice(&lab.train(&[]), "implausible-poisson").is_none(), is_plausible);
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 60, failure_persistence: None, rng_seed: prop::test_runner::RngSeed::Fixed(1), ..Default::default() })]

    #[test]
    fn damaged_tables_are_read_or_refused(
        sample in 0..4_usize,
        edits in prop::collection::vec((0.0..1.0, prop::sample::select(&["", "-", "0", "e300", "e-300", ",", "\n", "°", "(", "1 Hz", "/"][..])), 1..6),
    ) {
        let mut text = [
            "Frequency,1 Hz\nT [°C],|E*| [MPa],Phase [°]\n0,900,5\n10,500,20\n20,90,30\n30,20,9\n40,15,3\n",
            "T/°C,E'(1 Hz)/MPa,E''(1 Hz)/MPa,E'(5 Hz)/MPa,E''(5 Hz)/MPa\n0,9,1,10,1\n9,7,2,8,2\n20,5,1,6,2\n",
            "t [s],J(t) [1/MPa]\n0,1\n1,2\n2,3\n4,3.5\n8,3.7\n16,3.8\n",
            "T [°C],log aT\n0,2\n20,0\n40,-1.3\n",
        ][sample].to_owned();
        for (share, insert) in edits {
            let (at, old) = text.char_indices().nth((share * text.chars().count() as f64) as usize).unwrap();
            text.replace_range(at..at + old.len_utf8(), insert);
        }
        let lab = Lab::with(&[("data.csv", &text), ("master.csv", "f,E',E''\n1,9,1\n2,10,1\n")]);
        for command in [&["init", "."][..], &["inspect", "experiment.toml", "--json"]] {
            let status = viscogap(lab.path(), command).output().unwrap().status.code();
            prop_assert!(matches!(status, Some(0 | 2)), "{command:?}: {text}");
        }
    }
}
