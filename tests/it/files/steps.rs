//! The files of DMA and rheometers: their steps, their headers and the names of their columns.

use super::*;

/// The storage and loss modulus in MPa of a solid that relaxes ten times faster every 10 K.
fn moduli(hertz: f64, celsius: f64) -> [f64; 2] {
    let reduced = std::f64::consts::TAU * hertz * 10_f64.powf((20.0 - celsius) / 10.0);
    let share = reduced / (1.0 + reduced * reduced);
    [10.0 + 90.0 * reduced * share, 90.0 * share]
}

/// Five rows, each made of its frequency and its moduli.
fn sweep(celsius: f64, line: impl Fn(f64, [f64; 2]) -> String) -> String {
    [0.01, 0.1, 1.0, 10.0, 100.0].map(|hertz| line(hertz, moduli(hertz, celsius)) + "\n").concat()
}

fn trios_sweep(title: &str, celsius: f64) -> String {
    let rows = sweep(celsius, |hertz, [storage, loss]| row(&[hertz, celsius, storage, loss]));
    format!(
        "\n[step]\n{title}\nFrequency,Temperature,Storage modulus,Loss modulus\nHz,°C,MPa,MPa\n{rows}"
    )
}

/// Twelve rows a second apart, each made of the stress and the strain at its time.
fn trios_curve(title: &str, state: impl Fn(f64) -> [f64; 2]) -> String {
    let rows =
        (1..=12).map(f64::from).map(|time| row(&[&[time][..], &state(time)].concat()) + "\n");
    format!("[step]\n{title}\nStep time,Stress,Strain\ns,MPa,%\n{}", String::from_iter(rows))
}

const HEADER: &str = "Instrument name,DMA\nGeometry name,Film clamp\n";

fn step(lab: &Lab, file: &str, sheet: &str) -> Value {
    serde_json::from_str(&succeed(lab.path(), &["inspect", file, "--json", "--sheet", sheet]))
        .unwrap()
}

#[test]
fn a_master_curve_neither_hides_the_isotherms_nor_counts_at_their_temperatures() {
    let wider = sweep(40.0, |hertz, [storage, loss]| row(&[1.5, hertz, 40.0, storage, loss]));
    let wider = format!(
        "[step]\nSweep - 4\nGap,Frequency,Temperature,Storage modulus,Loss modulus\nmm,Hz,°C,MPa,MPa\n{wider}"
    );
    let shifted = [10.0, 20.0, 30.0, 40.0].map(|measured| {
        sweep(30.0, |hertz, [storage, loss]| row(&[hertz, measured, storage, loss]))
    });
    let text = format!(
        "{HEADER}[step]\nConditioning - 1\n{}{}{wider}[step]\nTTS - master curve (30.0 °C)\n\
         Frequency,Temperature,Storage modulus,Loss modulus\nHz,°C,MPa,MPa\n{}",
        trios_sweep("Sweep - 2", -10.0),
        trios_sweep("Sweep - 3", 20.0),
        shifted.concat()
    );
    let lab = Lab::with("tts.csv", &text);
    let facts = lab.inspect("tts.csv");
    assert_eq!([&facts["sheet"], &facts["rows"]], [&Value::from("Sweep"), &15.into()]);
    assert_eq!(column(&facts, "Temperature"), (Some("°C"), [-10.0, 40.0]));
    assert_eq!(column(&step(&lab, "tts.csv", "2"), "Temperature").1, [30.0, 30.0]);
    assert_eq!(step(&lab, "tts.csv", "Sweep - 3")["lines"], serde_json::json!([20, 24]));

    let told = lab.init_tells();
    assert!(
        told.contains("`TTS - master curve (30.0 °C)` in tts.csv: a master curve repeats"),
        "{told}"
    );
    assert_eq!(lab.text("experiment.toml").matches("[[dma]]").count(), 1);
    // A file that names no sheet gets the measurements too.
    let lab = lab.edit("experiment.toml", "\nsheet =", "\n# sheet =");
    assert!(lab.experiment()["notes"].to_string().contains("lines 10 to 33 in 3 blocks"));
}

#[test]
fn each_test_of_a_file_gets_an_entry() {
    let creep = |time: f64| [1.0, 10.0 - 9.0 * (-time / 10.0).exp()];
    let recovery = |time: f64| [0.0, creep(time + 12.0)[1] - creep(time)[1]];
    let text = [
        HEADER.to_owned(),
        trios_sweep("Amplitude sweep - 1", 20.0),
        trios_sweep("Frequency sweep - 2", 20.0),
        trios_curve("Creep - 3", creep),
        trios_curve("Recovery - 4", recovery),
        trios_curve("Creep - 5", |time| creep(time).map(|value| value / 2.0)),
    ];
    let lab = Lab::with("run.csv", &text.concat());
    let told = lab.init_tells();
    assert!(told.contains("`Amplitude sweep - 1` in run.csv: an amplitude sweep"), "{told}");
    let description = lab.text("experiment.toml");
    let sheets =
        description.lines().filter_map(|line| line.strip_prefix("sheet = ")?.split('"').nth(1));
    assert_eq!(Vec::from_iter(sheets), ["Creep to Recovery", "Creep - 5", "Frequency sweep - 2"]);
    let facts = step(&lab, "run.csv", "Creep to Recovery");
    assert_eq!(column(&facts, "Step time").1, [1.0, 24.0]);
    assert_eq!(notice(&facts, "step-goes-on").unwrap()["step"], "Recovery - 4");

    let unchosen = "version = 1\nunits = { length = 'mm', force = 'N', time = 's' }\n\
                    [[curve]]\nfile = 'run.csv'\nstrain = 'Strain'\nstress = 'Stress'\ncontrol = 'stress'\n";
    let facts = lab.and("a.toml", unchosen).inspect("a.toml");
    assert_eq!(notice(&facts, "step-guessed").unwrap()["others"], "`Creep - 5`");
}

#[test]
fn a_hold_goes_on_from_its_ramp_and_a_second_relaxation_does_not() {
    let hold = |time: f64| [6.0 + 6.0 * (-time / 3.0).exp(), 1.2];
    let ramp = trios_curve("Ramp - 1", |time| [time, time / 10.0]);
    let text =
        [ramp, trios_curve("Hold - 2", hold), trios_curve("Hold - 3", |t| [hold(t)[0] * 2.0, 1.2])];
    let lab = Lab::with("run.csv", &text.concat());
    assert_eq!([1, 2].map(|at| step(&lab, "run.csv", &at.to_string())["rows"].clone()), [24, 12]);
}

#[test]
fn a_step_is_timed_by_its_own_clock_and_not_by_the_date() {
    let rows: String = (0..30)
        .map(|at| format!("{},1/5/2026 11:00:0{} AM,{at}\n", f64::from(at) / 10.0, at / 10))
        .collect();
    let text = format!("[step]\nRamp - 1\nStep time,Date and time,Force\ns,,N\n{rows}");
    assert_eq!(Lab::with("run.csv", &text).inspect("run.csv")["time"], "Step time");
}

#[test]
fn isotherms_are_joined_in_each_layout() {
    type Layout = fn(f64) -> String;
    let lims: Layout = |celsius| {
        let rows = sweep(celsius, |f, [g, loss]| format!("Data point\t{f}\t1.5\t{g}\t{loss}"));
        format!(
            "[Step]\nStep name\tFrequency sweep ({celsius:.1} °C)\nNumber of points\t5\nSoak\t60\t120\n\
             Variables\tFrequency\tTorque\tStorage Modulus\tLoss Modulus\nUnits\tHz\tµN.m\tMPa\tMPa\n{rows}"
        )
    };
    let rheocompass: Layout = |celsius| {
        let rows = sweep(celsius, |f, [g, loss]| format!("\t1\t{celsius}\t{f}\t{g}\t{loss}\t"));
        format!(
            "Result:\tSweep {celsius}\n\nInterval and data points:\t1\t5\n\
             Interval data:\tPoint No.\tTemperature\tFrequency\tStorage Modulus\tLoss Modulus\tStrain\n\
             \t\t\t\t\t\tWaveform\n\t\t[°C]\t[Hz]\t[MPa]\t[MPa]\t[1]\n{}\n",
            rows.replace('.', ",")
        )
    };
    let rheoplus: Layout = |celsius| {
        let rows = sweep(celsius, |f, [g, loss]| format!("1\t{f}\t{g}\t{loss}"));
        format!(
            "Interval:\t\t\t1\nNumber of Data Points:\t\t\t5\n  Temperature\t\t\tT[-1] = {celsius} °C\n\n\
             Meas. Pts.\tFrequency\tStorage Modulus\tLoss Modulus\n\t[Hz]\t[MPa]\t[MPa]\n{rows}\n"
        )
    };
    let typed: Layout = |celsius| {
        let rows = sweep(celsius, |f, [g, loss]| format!("{f};{g};{loss}"));
        format!(
            "T = {celsius} °C\nFrequency [Hz];Storage Modulus [MPa];Loss Modulus [MPa]\n{rows}\n"
        )
    };
    for layout in [lims, rheocompass, rheoplus, typed] {
        let text = format!("Project:\tPads\n{}", [-10.0, 20.0, 30.0].map(layout).concat());
        let facts = Lab::with("a.txt", &text).inspect("a.txt");
        assert_eq!([&facts["rows"], &facts["blocks"]], [15, 3], "{text}");
        assert_eq!(column(&facts, "Temperature"), (Some("°C"), [-10.0, 30.0]));
        assert_eq!(column(&facts, "Frequency"), (Some("Hz"), [0.01, 100.0]));
        let extremes = [moduli(0.01, 30.0)[0], moduli(100.0, -10.0)[0]];
        assert_eq!(column(&facts, "Storage Modulus"), (Some("MPa"), extremes));
    }
}

#[test]
fn a_damaged_step_is_named_and_the_others_are_read() {
    let damaged = trios_sweep("Sweep - 2", 30.0) + "1,2,3,4,5\n";
    let text = [trios_sweep("Sweep - 1", 20.0), damaged, trios_sweep("Sweep - 3", 40.0)].concat();
    let facts = Lab::with("a.csv", &text).inspect("a.csv");
    let warning = notice(&facts, "step-not-read").unwrap();
    assert_eq!([&facts["rows"], &warning["step"]], [&Value::from(10), &"Sweep - 2".into()]);
    assert!(warning["cause"].to_string().contains("line 21"), "{warning}");
}

#[test]
fn names_are_found_wherever_the_instrument_puts_them() {
    let rows = |gap: &str| sweep(20.0, |f, [e, loss]| row(&[f, 20.0, e, loss]).replace(',', gap));
    let signals = "Nsig\t4\nSig1\tTime (min)\nSig2\tTemperature (°C)\nSig3\tStorage Modulus (MPa)\n\
                   Sig4\tLoss Modulus (MPa)\nSize\t10.0\t5.0\t1.0\tmm\nStartOfData\n-1\t0\t0\t0\n";
    let netzsch = "#FORMAT:;NETZSCH5\n\n##Time/min;Temp./°C;E'(1.000 Hz)/MPa;E\"(1.000 Hz)/MPa\n";
    let tabbed = "Freq\tSample temp\tStorage modulus\tLoss modulus\nHz\t°C\tMPa\tMPa\n";
    for (header, gap, names) in [
        (signals, "\t", ["Temperature", "Storage Modulus"]),
        (netzsch, ";", ["Temp./°C", "E'(1.000 Hz)"]),
        (tabbed, "   ", ["Sample temp", "Storage modulus"]),
    ] {
        let facts = Lab::with("a.txt", &(header.to_owned() + &rows(gap))).inspect("a.txt");
        assert_eq!(column(&facts, names[0]), (Some("°C"), [20.0, 20.0]));
        let extremes = [0.01, 100.0].map(|hertz| moduli(hertz, 20.0)[0]);
        assert_eq!(column(&facts, names[1]), (Some("MPa"), extremes));
    }
}

#[test]
fn primes_tell_the_moduli_apart() {
    let rows = sweep(20.0, |hertz, [storage, loss]| row(&[hertz, storage, loss]));
    let description = "version = 1\nunits = { length = 'mm', force = 'N', time = 's' }\n[[dma]]\n\
                       file = 'a.csv'\nmode = 'shear'\nfrequency = 'f'\nstorage = \"g'\"\nloss = \"G''\"\n";
    let lab = Lab::with("a.csv", &format!("f [Hz],G' [MPa],G\" [MPa]\n{rows}"))
        .and("a.toml", description);
    assert!(lab.inspect("a.toml")["notes"].to_string().contains("`G'` in MPa, `G\\\"` in MPa"));
    lab.edit("a.csv", "G\"", "G*").refuses("a.toml", &["no column `G''`"]);
}

#[test]
fn curves_are_known_in_other_languages() {
    for names in [
        ["时间", "拉伸应变 (位移)", "拉伸应力"],
        ["時間", "圧縮ひずみ", "圧縮応力"],
        ["시간", "인장 변형률", "인장 응력"],
        ["Temps", "Déformation", "Contrainte"],
        ["Tiempo", "Deformación", "Esfuerzo"],
        ["Tempo", "Deformazione", "Sforzo"],
        ["Время", "Деформация", "Напряжение"],
    ] {
        let text = format!("{}\n(s),(%),(MPa)\n0,0,0\n1,1,30\n2,2,55\n", names.join(","));
        let curve = &Lab::with("a.csv", &text).inspect("a.csv")["curve"];
        assert_eq!(["time", "strain", "stress"].map(|key| curve[key].as_str()), names.map(Some));
    }
}

#[test]
fn init_reads_any_text_and_says_what_it_passes_over() {
    let rows = sweep(20.0, |hertz, [storage, loss]| row(&[hertz, storage, loss]));
    let images = |lab: Lab, at| lab.and(&format!("shot_{at}.tif"), "II*\0");
    let lab = (0..30)
        .fold(Lab::with("mass.csv", "Specimen,Mass [g],Length [mm]\n1,5,80\n2,6,81\n"), images);
    refuse(lab.path(), &["init"], &["mass.csv: ", "`Mass [g]`", "and 26 more: an image"]);

    let text = format!("Frequency [Hz],E' [MPa],E'' [MPa]\n{rows}");
    let lab = lab.and("pad.osc", &text).and("pad.osc.bak", &text).and("notes.txt", "Ask Kim.");
    let told = lab.init_tells();
    assert_eq!(told.matches("Passed over").count(), 3, "{told}");
    assert!(told.contains("notes.txt: the file holds no rows of numbers"), "{told}");
    assert_eq!(lab.text("experiment.toml").matches("\"pad.osc").count(), 1);

    let times: String = Bar::frame_times().map(|time| format!("{time}\n")).collect();
    let told = Lab::bar().and("images.csv", &format!("time\n{times}")).init_tells();
    assert!(!told.contains("Passed over"), "{told}");
}
