//! Training on flawed rigs: those that `generate` records, and a bar in closed form.

use std::fs;
use std::path::Path;

use serde_json::Value;
use tempfile::{TempDir, tempdir};

use crate::bar::Bar;
use crate::columns::{Columns, assert_close};
use crate::support::{project, refuse, succeed};

const FLAWS: [&str; 5] =
    ["out-of-plane-motion", "camera-drift", "delay-fitted", "anisotropic", "rig-unsettled"];
const SOUND: &str = "spacing = 1.0\nnoise = 0.0004\n";
const PLATE: &str = "outline = [[0, 0], [70, 0], [70, 30], [0, 30]]";

/// The built-in strip with another `[rig]`, and with another outline if one is given.
fn generate(rig: &str, outline: Option<&str>) -> TempDir {
    let recipe = fs::read_to_string(project("datasets/rig.toml")).unwrap();
    let mut recipe = format!("{}[rig]\n{rig}", recipe.split("\n[rig]").next().unwrap());
    if let Some(outline) = outline {
        let [from, to] = [PLATE, "[mesh]"].map(|text| recipe.find(text).unwrap());
        recipe.replace_range(from..to, &format!("outline = {outline}\n"));
    }
    let folder = tempdir().unwrap();
    fs::write(folder.path().join("rig.toml"), recipe).unwrap();
    succeed(folder.path(), &["generate", "rig.toml", "--out=.", "--force"]);
    folder
}

fn edit(folder: &Path, change: impl Fn(String) -> String) {
    let path = folder.join("experiment.toml");
    fs::write(&path, change(fs::read_to_string(&path).unwrap())).unwrap();
}

/// The record of a run.
struct Run(Value);

impl Run {
    fn new(folder: &Path, flag: &str) -> Self {
        succeed(folder, &["train", "experiment.toml", "--out=law", "--force", flag]);
        let run: Value =
            serde_json::from_str(&fs::read_to_string(folder.join("law/run.json")).unwrap())
                .unwrap();
        Self(run["record"].clone())
    }

    fn linear(folder: &Path) -> Self {
        Self::new(folder, "--law=linear")
    }

    fn notice(&self, code: &str) -> Option<&Value> {
        let lists =
            [&self.0, &self.0["experiments"][0]].map(|of| of["notices"].as_array().unwrap());
        lists.into_iter().flatten().find(|notice| notice["code"] == code)
    }

    fn value(&self, code: &str, name: &str) -> f64 {
        self.notice(code).unwrap_or_else(|| panic!("no {code}"))["values"][name].as_f64().unwrap()
    }

    fn flaws(&self) -> Vec<&'static str> {
        FLAWS.into_iter().filter(|code| self.notice(code).is_some()).collect()
    }

    fn band_part(&self, source: &str) -> Option<f64> {
        let parts = self.0["band_parts"].as_array().unwrap();
        parts.iter().find(|part| part["source"] == source)?["half_width"].as_f64()
    }

    /// Asserts that a band holds `truth` at the times that the test covers, and returns its greatest half-width.
    fn holds(&self, curve: &str, truth: impl Fn(f64) -> f64) -> f64 {
        let times: Vec<f64> = serde_json::from_value(self.0["curves"]["times"].clone()).unwrap();
        let band: Vec<[f64; 2]> =
            serde_json::from_value(self.0["curves"][curve]["band"].clone()).unwrap();
        let [first, last]: [f64; 2] =
            serde_json::from_value(self.0["range"]["time"].clone()).unwrap();
        let covered = times.into_iter().zip(band).filter(|(time, _)| (first..=last).contains(time));
        let half_width = |(time, [low, high]): (f64, [f64; 2])| {
            assert!(
                (low..high).contains(&truth(time)),
                "{} at {time} s: {low} to {high}",
                truth(time)
            );
            (high - low) / (high + low)
        };
        covered.map(half_width).reduce(f64::max).unwrap()
    }
}

/// That of datasets/rig.toml.
fn shear_modulus(time: f64) -> f64 {
    500.0 + 250.0 * (-time / 0.7).exp() + 200.0 * (-time / 4.0).exp()
}

/// The relative error of the stress along histories that the test did not have.
fn stress_error(folder: &Path) -> f64 {
    let truth = Columns::parse(&fs::read_to_string(folder.join("truth.csv")).unwrap());
    let found = Columns::parse(&succeed(folder, &["predict", "law/model.json", "truth.csv"]));
    let pairs =
        || ["s11", "s22", "s12"].into_iter().flat_map(|name| truth[name].iter().zip(&found[name]));
    (pairs().map(|(a, b)| (a - b).powi(2)).sum::<f64>() / pairs().map(|(a, _)| a * a).sum::<f64>())
        .sqrt()
}

#[test]
fn several_flaws_at_once_are_found_and_are_no_nonlinearity() {
    let rig = "offset = [0.2, 0.35]\nangle = 0.8\nsubset = 2.2\nuneven = 1.5\nreference_noise = 0.4
        out_of_plane = -4e-4\nwarm_up = 3e-4\nwarm_up_time = 5.0\ndelay = -0.33";
    let folder = generate(&format!("{SOUND}{rig}"), None);
    let run = Run::new(folder.path(), "--starts=2");
    assert_eq!(run.flaws(), FLAWS[..3]);
    assert!(run.notice("law-linear").is_some());
    assert_close(&[run.value("out-of-plane-motion", "strain")], &[-4e-4], 0.2, "motion");
    assert_close(
        &[run.value("camera-drift", "strain")],
        &[3e-4 * (1.0 - (-3.0_f64).exp())],
        0.2,
        "drift",
    );
    assert_close(&[run.value("delay-fitted", "delay")], &[-0.33], 0.03, "delay");
    assert!(
        stress_error(folder.path()) < 0.025 && run.holds("shear_relaxation", shear_modulus) < 0.03
    );
    let report = fs::read_to_string(folder.path().join("law/report.html")).unwrap();
    assert!(
        report.contains("Motion towards the camera")
            && folder.path().join("law/figures/rig.png").exists()
    );
}

#[test]
fn a_sound_rig_has_no_flaw_and_keeps_its_width_beside_unknown_sides() {
    let folder = generate(&format!("{SOUND}offset = [0.4, 0.3]"), None);
    let sides = ["top", "bottom"]
        .map(|side| format!("\n[[boundary]]\nname = \"{side}\"\nside = \"{side}\"\n"))
        .concat();
    for more in ["", &sides] {
        edit(folder.path(), |text| text + more);
        let run = Run::linear(folder.path());
        assert!(run.flaws().is_empty() && stress_error(folder.path()) < 0.005, "{:?}", run.flaws());
        assert!(run.holds("shear_relaxation", shear_modulus) < 0.02);
        assert_eq!(run.notice("sides-free").is_some(), !more.is_empty());
    }
}

#[test]
fn a_waisted_bar_takes_the_width_of_its_gauge() {
    // Circular shoulders of radius 42.5 mm lead from a gauge of 10 mm to tabs of 20 mm.
    let shoulder = (0..=10)
        .map(|k| 2.0 * f64::from(k))
        .map(|x| [20.0 + x, 47.5 - (42.5 * 42.5 - x * x).sqrt()]);
    let right: Vec<[f64; 2]> = shoulder.chain([[50.0, 10.0]]).collect();
    let top: Vec<_> =
        right.iter().rev().copied().chain(right.iter().map(|&[x, y]| [-x, y])).collect();
    let outline: Vec<_> = top.iter().copied().chain(top.iter().map(|&[x, y]| [-x, -y])).collect();
    let folder = generate(
        "spacing = 0.7\nnoise = 0.0003\noffset = [0.1, 0.2]",
        Some(&format!("{outline:?}")),
    );
    let run = Run::linear(folder.path());
    assert!(run.flaws().is_empty() && run.notice("width-misleads").is_none());
    assert!(
        stress_error(folder.path()) < 0.01 && run.holds("shear_relaxation", shear_modulus) < 0.03
    );

    edit(folder.path(), |text| {
        text.replace("width = 10.0\n", "").replace("side = ", "width = 20.0\nside = ")
    });
    assert!(Run::linear(folder.path()).notice("width-misleads").is_some());
    assert!(stress_error(folder.path()) < 0.02);
}

#[test]
fn anisotropy_is_named_with_its_direction_and_is_no_nonlinearity() {
    let folder = generate(&format!("{SOUND}anisotropy = 0.2\nanisotropy_angle = 60"), None);
    let run = Run::new(folder.path(), "--starts=2");
    assert!(
        run.flaws() == ["anisotropic"] && run.notice("law-linear").is_some(),
        "{:?}",
        run.flaws()
    );
    assert!((run.value("anisotropic", "degrees") - 60.0).abs() < 15.0);
    assert!((run.value("anisotropic", "ratio") - 1.2).abs() < 0.06);
}

/// A test of the bar in closed form.
struct Filmed {
    bar: Bar,
    /// The log's clock minus the camera's.
    delay: f64,
    is_stereo: bool,
}

impl Filmed {
    fn write(&self) -> TempDir {
        let mut frames =
            if self.is_stereo { "time,x,y,z,u,v,w\n" } else { "time,x,y,u,v\n" }.to_owned();
        for (time, [x, y]) in
            Bar::frame_times().flat_map(|time| Bar::points().map(move |point| (time, point)))
        {
            let strain = Bar::strain(time);
            let (u, v) = (strain * x, -Bar::POISSON * strain * y);
            frames += &match self.is_stereo {
                true => format!("{time},{x},{y},0,{u},{v},{}\n", -Bar::POISSON * strain),
                false => format!("{time},{x},{y},{u},{v}\n"),
            };
        }
        let rows = (0..=440).map(|row| 0.05 * f64::from(row));
        let log: String =
            rows.map(|time| format!("{time},{}\n", self.bar.force(time - self.delay))).collect();
        let boundaries = ["left", "right"].map(|side| {
            format!("[[boundary]]\nname = \"{side}\"\nside = \"{side}\"\nforce = \"force\"\n")
        });
        let experiment = "version = 1\nthickness = 2.0\nwidth = 8.0\nsubsteps = 20
            [units]\nlength = \"mm\"\nforce = \"N\"\ntime = \"s\"
            [displacements]\nfile = \"frames.csv\"\n[forces]\nfile = \"log.csv\"\n";
        let folder = tempdir().unwrap();
        let files =
            [frames, format!("time,force\n{log}"), experiment.to_owned() + &boundaries.concat()];
        for (name, text) in ["frames.csv", "log.csv", "experiment.toml"].into_iter().zip(files) {
            fs::write(folder.path().join(name), text).unwrap();
        }
        folder
    }
}

/// E₀, E∞ and the number of branches.
fn constants(run: &Run) -> [f64; 3] {
    let (young, law) =
        (run.0["curves"]["relaxation"]["values"].as_array().unwrap(), &run.0["small_strain"]);
    let [first, last] = [young.first(), young.last()].map(|value| value.unwrap().as_f64().unwrap());
    [first, last, law["branches"].as_array().unwrap().len() as f64]
}

#[test]
fn a_force_that_leads_or_lags_is_a_delay_and_no_dashpot() {
    for delay in [-0.1, 0.02, 1.3] {
        let (bar, test) = (Bar::SOLID, Filmed { bar: Bar::SOLID, delay, is_stereo: true });
        let run = Run::linear(test.write().path());
        // The curve begins at 0.05 s.
        assert_close(&constants(&run)[..2], &[bar.young(0.05), 1500.0], 0.01, "E");
        assert_eq!(constants(&run)[2], 1.0);
        assert!(run.holds("relaxation", |time| bar.young(time)) < 0.025);
        let flaws = run.0["experiments"][0]["flaws"].as_array().unwrap();
        let found = flaws.iter().find(|flaw| flaw["kind"] == "delay").unwrap();
        assert!((found["values"][0].as_f64().unwrap() - delay).abs() < 0.01, "{found}");
    }
}

#[test]
fn corners_of_the_load_do_not_make_a_maxwell_liquid_nonlinear() {
    let bar = Bar { relaxed: 0.0 };
    let test = Filmed { bar, delay: 0.0, is_stereo: false };
    let run = Run::new(test.write().path(), "--starts=3");
    assert!(run.notice("law-linear").is_some() && run.flaws().is_empty(), "{:?}", run.flaws());
    assert_close(&constants(&run), &[bar.young(0.05), 0.0, 1.0], 0.015, "E");
}

#[test]
fn a_plain_bar_cannot_tell_dilatation_unless_the_user_or_a_second_camera_does() {
    let test = Filmed { bar: Bar::SOLID, delay: 0.0, is_stereo: false };
    let folder = test.write();
    // 310 µε are assumed at a strain of 1 %, and the peak force comes at 0.6 % or later.
    let change = Run::linear(folder.path()).value("dilatation-undetermined", "change");
    assert!((0.03..0.12).contains(&change), "{change}");

    edit(folder.path(), |text| text.replace("[forces]", "apparent_dilatation = false\n[forces]"));
    for folder in [folder, Filmed { is_stereo: true, ..test }.write()] {
        let run = Run::linear(folder.path());
        assert!(
            run.notice("dilatation-undetermined").is_none()
                && run.band_part("dilatation").is_none()
        );
    }
}

#[test]
fn tolerances_widen_the_band_by_their_shares() {
    let (bar, test) = (Bar::SOLID, Filmed { bar: Bar::SOLID, delay: 0.0, is_stereo: true });
    let folder = test.write();
    let before = Run::linear(folder.path());
    assert!(before.notice("bands-leave-out").is_some());
    edit(folder.path(), |text| {
        text + "[tolerances]\nthickness = 0.08\nwidth = 0.08\nload_cell = 0.02\n"
    });
    let run = Run::linear(folder.path());
    let parts = ["thickness", "width", "load-cell"].map(|source| run.band_part(source).unwrap());
    assert_close(&parts, &[0.04, 0.01, 0.02], 0.03, "parts");
    let [narrow, wide] = [&before, &run].map(|run| run.holds("relaxation", |time| bar.young(time)));
    assert_close(&[wide], &[narrow.hypot(0.0021_f64.sqrt())], 0.03, "band");
    assert!(run.notice("bands-leave-out").is_none());
    assert_eq!(run.notice("bands-mostly-from").unwrap()["values"]["source"], "the thickness");

    edit(folder.path(), |text| text.replace("load_cell = 0.02", "load_cell = 0.5"));
    refuse(
        folder.path(),
        &["train", "experiment.toml"],
        &["tolerances.load_cell", "0.005 for 0.5 %"],
    );
}
