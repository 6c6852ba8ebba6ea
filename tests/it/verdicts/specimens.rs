//! Specimens that differ in level: the law is that of their mean, and the scatter is told.

use super::*;

/// E(t) = 1000 + 600 exp(−t / 3 s) MPa.
fn relaxation(time: f64) -> f64 {
    1000.0 + 600.0 * (-time / 3.0).exp()
}

/// A specimen at this `level`, ramped to 1 % in the time `rise` and then held, with 0.3 % of noise.
fn specimen(folder: &Path, name: &str, rise: f64, level: f64) -> String {
    let ramp = |time: f64| 1000.0 * time - 1800.0 * (-time / 3.0).exp_m1();
    write_curve(folder, name, |time| {
        let stress = 0.01 / rise * (ramp(time) - ramp((time - rise).max(0.0)));
        [0.01 * (time / rise).min(1.0), level * stress + 0.07 * jitter(time + 50.0 * level)]
    })
}

fn batch(folder: &Path, specimens: &[(f64, f64)], keys: impl Fn(usize) -> &'static str) -> Value {
    let table = |(index, &(rise, level)): (usize, &(f64, f64))| {
        specimen(folder, &format!("s{index}"), rise, level) + keys(index)
    };
    write_experiment(folder, "", &specimens.iter().enumerate().map(table).collect::<String>());
    search(folder, &[])
}

/// At each covered time: the law's E(t) over the true one, and whether the band holds the true one times `level`.
fn against_truth(record: &Value, level: f64) -> Vec<(f64, bool)> {
    let (curve, number) =
        (&record["curves"]["relaxation"], |value: &Value| value.as_f64().unwrap());
    let times = record["curves"]["times"].as_array().unwrap().iter().map(number).enumerate();
    let compared = times.filter(|(_, time)| (0.5..20.0).contains(time)).map(|(k, time)| {
        let band = number(&curve["band"][k][0])..number(&curve["band"][k][1]);
        (number(&curve["values"][k]) / relaxation(time), band.contains(&(level * relaxation(time))))
    });
    compared.collect()
}

#[test]
fn scatter_is_neither_nonlinearity_nor_contradiction_with_repeats_or_without() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    for rises in [[2.0; 4], [1.0, 2.0, 5.0, 10.0]] {
        // The mean is 1.01, and the sample deviation 4.2 % of that.
        let specimens = Vec::from_iter(rises.into_iter().zip([1.06, 0.97, 1.03, 0.98]));
        let record = batch(folder, &specimens, |_| "");
        assert_eq!(record["law"], "linear");
        assert!(
            (record["scatter"].as_f64().unwrap() - 0.042).abs() < 0.005,
            "{}",
            record["scatter"]
        );
        for code in ["tests-contradict", "tests-missed", "poor-fit", "specimen-far-off"] {
            assert_eq!(notice(&record, code), None);
        }
        for (ratio, holds) in against_truth(&record, 0.98) {
            assert!((ratio - 1.01).abs() < 0.008 && holds, "{ratio}");
        }
        // A repeat that is left out meets the mean of the other three.
        let miss = |&(_, own): &(f64, f64)| ((4.04 - own) / 3.0 / own - 1.0).abs().sqrt();
        let by_hand = (specimens.iter().map(miss).sum::<f64>() / 4.0).powi(2);
        let left_out =
            notice(&record, "error-expected").unwrap()["values"]["left_out"].as_f64().unwrap();
        assert!(
            (left_out / by_hand - 1.0).abs() < if rises[0] == rises[1] { 0.05 } else { 0.3 },
            "{left_out}, {by_hand}"
        );
        // A further specimen is off by about the scatter.
        assert!((0.025..0.07).contains(&record["verdict"]["expected_error"].as_f64().unwrap()));
    }
    let history = ("uniaxial", "time,e11\n0,0\n1,0.01\n");
    let [soft, mean, stiff] = ["-soft", "", "-stiff"]
        .map(|own| predicted(folder, &format!("law/model{own}.json"), history, "s11")[1]);
    assert!(
        (stiff / mean - 1.086).abs() < 0.012 && (soft * stiff / (mean * mean) - 1.0).abs() < 1e-9
    );
    assert!(
        fs::read_to_string(folder.join("law/report.html")).unwrap().contains("model-stiff.json")
    );

    // A run without scatter leaves no bounding laws of the earlier one.
    let record = batch(folder, &[(2.0, 1.0)], |_| "");
    assert!(record["scatter"].is_null() && notice(&record, "scatter-unknown").is_some());
    assert!(!folder.join("law/model-stiff.json").exists());
}

#[test]
fn tests_on_one_specimen_count_once_and_a_weight_counts_in_the_mean() {
    let folder = tempfile::tempdir().unwrap();
    let specimens = [(2.0, 1.05), (2.0, 1.0501), (2.0, 1.0502), (2.0, 0.95)];
    let level = |record: &Value| against_truth(record, 1.0)[10].0;
    let shared =
        batch(
            folder.path(),
            &specimens,
            |index| if index < 3 { "specimen = 'first'\n" } else { "" },
        );
    assert_eq!(shared["specimens"][0]["tests"].as_array().unwrap().len(), 3);
    assert!((level(&shared) - 1.0).abs() < 0.006, "{}", level(&shared));
    let weighted =
        batch(
            folder.path(),
            &specimens[2..],
            |index| if index == 0 { "weight = 0.01\n" } else { "" },
        );
    assert!((level(&weighted) - 0.95).abs() < 0.006, "{}", level(&weighted));
    let one = batch(folder.path(), &specimens[..3], |_| "specimen = 'first'\n");
    assert!(one["scatter"].is_null());
}

#[test]
fn a_specimen_far_from_the_rest_is_named() {
    let folder = tempfile::tempdir().unwrap();
    let record =
        batch(folder.path(), &[1.01, 0.99, 0.78, 1.02, 0.98].map(|level| (2.0, level)), |_| "");
    let far = record["notices"]
        .as_array()
        .unwrap()
        .iter()
        .filter(|own| own["code"] == "specimen-far-off");
    assert_eq!(Vec::from_iter(far.map(|own| &own["values"]["specimen"])), ["s2"]);
}

#[test]
fn a_toe_does_not_soften_a_plastic_and_a_material_that_stiffens_keeps_its_own() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    // The grips take up 0.1 % of strain smoothly. Then E is 2000 MPa, up to a plateau at 50 MPa.
    let seated = |strain: f64| strain + 1e-3 * (-strain / 1e-3).exp_m1();
    let plastic =
        |strain: f64| 50.0 * (1.0 + (50.0 / (2000.0 * seated(strain))).powi(6)).powf(-1.0 / 6.0);
    let stiffening = |strain: f64| 2000.0 * strain * (1.0 + 5.0 * strain);
    for (stress, toe) in [(&plastic as &dyn Fn(f64) -> f64, Some(1e-3)), (&stiffening, None)] {
        write_experiment(
            folder,
            "",
            &write_curve(folder, "bar", |time| [0.002 * time, stress(0.002 * time)]),
        );
        let record = train(folder, &[]);
        let found = notice(&record["experiments"][0], "toe-compensated")
            .map(|own| own["values"]["strain"].as_f64().unwrap());
        assert_eq!(found.is_some(), toe.is_some());
        assert!(
            found.zip(toe).is_none_or(|(found, toe)| (found / toe - 1.0).abs() < 0.1),
            "{found:?}"
        );
    }
}

#[test]
fn a_long_log_with_a_toe_is_the_test_that_release_2_knows() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    let row = |row: i32| {
        let time = f64::from(row);
        let seated = time - 20.0 + (40.0 - time).max(0.0).powi(2) / 80.0;
        format!("{time},{},{}\n", time / 1e4, seated.min(200.0 + time / 64.0))
    };
    let log = "time,strain,stress\n".to_owned() + &(0..600).map(row).collect::<String>();
    fs::write(folder.join("bar.csv"), log).unwrap();
    let curve = "[[curve]]\nfile = 'bar.csv'\nstrain = 'strain'\nstress = 'stress'\n";
    let fingerprint = |repairs: &str| {
        write_experiment(folder, "", &format!("{curve}{repairs}"));
        let record = train(folder, &["--mechanisms=none"]);
        let has_toe = notice(&record["experiments"][0], "toe-compensated").is_some();
        (has_toe, read_json(folder.join("law/settings.json"))["fingerprints"][0].take())
    };
    // Release 2 stores this fingerprint for the same files.
    assert_eq!(fingerprint(""), (true, "96ceb9cbde125252".into()));
    assert_ne!(fingerprint("repairs = { toe = false }").1, "96ceb9cbde125252");
}

#[test]
fn of_an_amplitude_sweep_only_the_linear_range_is_fitted() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    // Kraus's form, with a column of amplitudes in falling order, with none, and without the effect.
    for (column, fall) in
        [("Oscillation strain (%)", 0.7), ("Point", 0.7), ("Oscillation strain (%)", 0.0)]
    {
        let mut text = format!("{column},frequency,storage,loss\n");
        for step in 0..20 {
            let strain = 0.01 * 1.5_f64.powi(if column == "Point" { step } else { 19 - step });
            let storage = 10.0 * (1.0 - fall + fall / (1.0 + (strain / 2.0).powf(1.2)));
            writeln!(text, "{strain},10,{storage},{}", 0.1 * storage).unwrap();
        }
        fs::write(folder.join("sweep.csv"), text).unwrap();
        write_experiment(folder, "", "[[dma]]\nfile = 'sweep.csv'\n");
        assert_eq!(notice(&train(folder, &[]), "payne-effect").is_some(), fall > 0.0);
        let storage = predicted(folder, "law/model.json", ("dma", "frequency\n10\n"), "storage")[0];
        assert!((storage / 10.0 - 1.0).abs() < 0.025, "{storage}");
    }
    // A dense sweep of falling frequencies has a falling modulus too.
    let row = |step: i32| {
        let x = 3.0 * 0.995_f64.powi(step);
        format!("{x},{},{}\n", 1.0 + 9.0 * x * x / (1.0 + x * x), 9.0 * x / (1.0 + x * x))
    };
    fs::write(
        folder.join("sweep.csv"),
        "frequency,storage,loss\n".to_owned() + &(0..400).map(row).collect::<String>(),
    )
    .unwrap();
    assert_eq!(notice(&train(folder, &[]), "payne-effect"), None);
}
