//! Moduli and yield stresses that depend on temperature beyond a shift of time.

use super::*;

/// The storage and loss modulus of a solid with two branches and WLF's shift, times `(T/T₀)^exponent`.
fn moduli(celsius: f64, hertz: f64, exponent: f64) -> [f64; 2] {
    let reduced =
        std::f64::consts::TAU * hertz * 10_f64.powf(-8.0 * (celsius - 20.0) / (80.0 + celsius));
    let mut moduli = [10.0, 0.0];
    for (modulus, time) in [(90.0, 1.0), (900.0, 0.01)] {
        let x: f64 = reduced * time;
        moduli =
            [moduli[0] + modulus * x * x / (1.0 + x * x), moduli[1] + modulus * x / (1.0 + x * x)];
    }
    moduli.map(|own| own * ((celsius + 273.15) / 293.15).powf(exponent))
}

#[test]
fn a_vertical_shift_is_taken_where_the_sweeps_have_one() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    for exponent in [0.0, 1.0] {
        let mut text = "temperature,frequency,storage,loss\n".to_owned();
        for (celsius, step) in
            [0.0, 20.0, 40.0, 60.0].into_iter().flat_map(|at| (0..13).map(move |step| (at, step)))
        {
            let hertz = 0.1 * 10_f64.powf(f64::from(step) / 4.0);
            let [storage, loss] =
                moduli(celsius, hertz, exponent).map(|own| own * (1.0 + 0.004 * jitter(own)));
            writeln!(text, "{celsius},{hertz},{storage},{loss}").unwrap();
        }
        fs::write(folder.join("sweeps.csv"), text).unwrap();
        write_experiment(folder, "", "[[dma]]\nfile = 'sweeps.csv'\n");
        search(folder, &[]);
        assert_eq!(read_json(folder.join("law/model.json"))["version"], 2 + exponent as u64);
        let found = predicted(
            folder,
            "law/model.json",
            ("dma", "frequency,temperature\n1,30\n1,50\n"),
            "storage",
        );
        for (found, celsius) in found.into_iter().zip([30.0, 50.0]) {
            assert!(
                (found / moduli(celsius, 1.0, exponent)[0] - 1.0).abs() < 0.01,
                "{found} at {celsius}"
            );
        }
    }
    // A format that cannot hold the factor refuses the law, unless that is frozen at one temperature.
    let export = ["export", "law/model.json", "--format=prony", "--out=cards"];
    crate::support::refuse(folder, &export, &["depend on temperature"]);
    succeed(folder, &[&export[..], &["--temperature=40"]].concat());
    search(folder, &["--model-version=2"]);
    assert_eq!(read_json(folder.join("law/model.json"))["version"], 2);
}

#[test]
fn a_metal_without_times_gets_a_modulus_and_a_yield_stress_for_each_temperature() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    // E falls by 9 % from 20 to 200 °C, and the yield stress by 32 %. The hardening is linear.
    let stress = |celsius: f64, strain: f64| {
        let warming: f64 = (celsius + 273.15) / 293.15;
        let (young, first) = (70e3 * warming.powf(-0.2), 200.0 * warming.powf(-0.8));
        (young * strain).min(first * (1.0 + 10.0 * strain) / (1.0 + 10.0 * first / young))
    };
    let table = |celsius: f64| {
        let row = |time: f64| {
            [4.5e-4 * time, stress(celsius, 4.5e-4 * time) + 0.3 * jitter(time + celsius)]
        };
        write_curve(folder, &format!("t{celsius}"), row)
            + &format!("rate = 'quasi-static'\ntemperature = {celsius}\n")
    };
    write_experiment(folder, "", &[20.0, 100.0, 200.0].map(table).concat());
    assert_eq!(search(folder, &[])["mechanisms"], serde_json::json!(["yield"]));
    let history = "time,e11,temperature\n0,0,150\n1,0.001,150\n2,0.008,150\n";
    let found = predicted(folder, "law/model.json", ("uniaxial", history), "s11");
    for (found, strain) in found[1..].iter().zip([0.001, 0.008]) {
        assert!((found / stress(150.0, strain) - 1.0).abs() < 0.01, "{found} at {strain}");
    }
}
