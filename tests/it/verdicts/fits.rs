//! What one test must not hide of another, and what the unseen strip carries.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use tempfile::tempdir;

use super::*;
use crate::columns::assert_close;
use crate::support::project;

#[test]
fn a_missed_curve_is_named_and_feigns_no_flaw_of_the_camera() {
    let folder = tempdir().unwrap();
    let here = folder.path();
    let recipe = fs::read_to_string(project("datasets/rig.toml")).unwrap();
    let specimen = recipe.split("\n[rig]").next().unwrap();
    fs::write(here.join("rig.toml"), format!("{specimen}[rig]\nspacing = 1.5\nnoise = 0.0004"))
        .unwrap();
    succeed(here, &["generate", "rig.toml", "--out=.", "--force"]);
    // This specimen has twice the stiffness at half the strain, which no linear law follows.
    let curve = write_curve(here, "cycle", |time| {
        let [strain, stress] = curve_of_bar(time);
        [strain, stress * (1.6 - 100.0 * strain)]
    });
    let field = fs::read_to_string(here.join("experiment.toml")).unwrap();
    fs::write(here.join("experiment.toml"), field + &curve).unwrap();
    let record = train(here, &[]);
    let missed = notice(&record, "tests-missed").or(notice(&record, "tests-contradict")).unwrap();
    assert!(missed["values"]["missed"].as_str().unwrap().starts_with("`cycle` by"), "{missed}");
    for flaw in ["camera-drift", "out-of-plane-motion", "anisotropic"] {
        assert_eq!(notice(&record, flaw), None);
    }
}

#[test]
fn the_field_of_a_plain_strip_is_one_mode_unless_its_width_is_held() {
    let folder = tempdir().unwrap();
    let here = folder.path();
    let stretch = |time: f64| 1.0 + time / 20.0;
    // A neo-Hookean rubber, whose width goes with this power of the stretch.
    let nominal = |time: f64, power: f64| stretch(time) - stretch(time).powf(-3.0 - 2.0 * power);
    let curve = write_curve(here, "tension", |time| [stretch(time) - 1.0, nominal(time, -0.5)]);
    let free = "[[boundary]]\nname = 'top'\nside = 'top'\n[[boundary]]\nname = 'bottom'\nside = 'bottom'\n";
    for (power, sides) in [(-0.5, ""), (0.0, free)] {
        let motion = |time: f64, [x, y]: [f64; 2]| {
            [x * (stretch(time) - 1.0), y * (stretch(time).powf(power) - 1.0)]
        };
        let points = Vec::from_iter(Bar::points());
        write_field(here, &points, motion, |time| 6.4 * nominal(time, power));
        write_experiment(here, "thickness = 1.0", &format!("{STRIP}{sides}{curve}"));
        let record = train(here, &["--branches=0"]);
        assert_eq!(notice(&record, "one-mode-only").is_some(), sides.is_empty());
    }
}

#[test]
fn the_published_loss_counts_the_unseen_strip() {
    let folder = tempdir().unwrap();
    let here = folder.path();
    let force = |time| Bar::SOLID.force(time);
    write_field(here, &Vec::from_iter(Bar::points()), motion_of_bar, force);
    write_experiment(here, "thickness = 2.0\nwidth = 8.0\nsubsteps = 8", STRIP);
    train(here, &[]);
    let error = || {
        let printed = succeed(here, &["loss", "law/model.json", "experiment.toml", "--json"]);
        let loss: Value = serde_json::from_str(&printed).unwrap();
        assert!(loss["free"].as_f64().unwrap() < 0.1, "{}", loss["free"]);
        // Both boundaries have the same share of error in each frame.
        let peak = Bar::frame_times().map(force).fold(0.0, f64::max);
        let squares: f64 = Bar::frame_times().map(|time| (force(time) / peak).powi(2)).sum();
        (loss["force"].as_f64().unwrap() / 2.0 * 41.0 / squares).sqrt()
    };
    assert!(error() < 0.01, "{}", error());
    // The points span 6.4 of the 8 mm.
    write_experiment(here, "thickness = 2.0\nsubsteps = 8", STRIP);
    assert_close(&[error()], &[0.2], 0.1, "the share of the force that the strip carries");
}

#[test]
fn a_weight_decides_between_two_fields_that_disagree() {
    use viscogap::{Boundary, Experiment, LawChoice, Settings, Side, Training};

    let (times, points) = (Vec::from_iter(Bar::frame_times()), Vec::from_iter(Bar::points()));
    let mut random = ChaCha8Rng::seed_from_u64(1);
    let mut frame = |time: f64| -> Vec<[f64; 2]> {
        let motions = points.iter().map(|&point| motion_of_bar(time, point));
        motions.map(|motion| motion.map(|u| u + random.random_range(-1e-6..1e-6))).collect()
    };
    let frames: Vec<_> = times.iter().map(|&time| frame(time)).collect();
    let bar = |modulus: f64, weight: f64| {
        let force: Vec<_> = times.iter().map(|&time| 16.0 * modulus * Bar::strain(time)).collect();
        let [left, right] =
            [Side::Left, Side::Right].map(|side| Boundary::side(side).force(&force));
        let bar = Experiment::from_points(&times, &points, &frames).thickness(2.0).width(8.0);
        bar.apparent_dilatation(false).boundary(left).boundary(right).weight(weight).build()
    };
    let mut settings = Settings::default();
    (settings.law, settings.branches) = (LawChoice::Linear, Some(0));
    let tests = [bar(1000.0, 1.0).unwrap(), bar(1020.0, 3.0).unwrap()];
    let modulus = Training::new(settings).run(&tests).unwrap().findings.relaxation()[0].modulus;
    assert_close(&[modulus], &[1015.0], 2e-3, "the weighted mean");
    assert!(bar(1000.0, 0.0).unwrap_err().to_string().contains("weight"));
}

#[test]
fn waves_of_a_per_cent_in_curves_do_not_make_a_law_nonlinear_but_stiffening_does() {
    for stiffening in [0.0, 0.06] {
        let (folder, mut tables) = (tempdir().unwrap(), String::new());
        for (ramp, phase) in [(1.0, 0.0), (10.0, 2.0)] {
            // A standard linear solid, whose branch relaxes in 3 s, is strained by 2 % and back.
            let rise = |time: f64| [time, -3.0 * (-time / 3.0).exp_m1()].map(|x| x.max(0.0) / ramp);
            let mut text = "time,strain,stress\n".to_owned();
            for row in (0..=100).map(f64::from) {
                let time = ramp * row / 50.0;
                let [total, elastic] = [0, 1].map(|i| rise(time)[i] - 2.0 * rise(time - ramp)[i]);
                let stress = 20.0 * total * (1.0 + stiffening * total * total) + 10.0 * elastic;
                let waves = 0.01 * (row / 7.0 + phase).sin() + 0.005 * (row / 2.5).sin();
                let reading = stress * (1.0 + waves + 0.001 * (row * row).sin());
                writeln!(text, "{time},{},{reading}", 0.02 * total).unwrap();
            }
            fs::write(folder.path().join(format!("{ramp}.csv")), text).unwrap();
            tables +=
                &format!("[[curve]]\nfile = '{ramp}.csv'\nstrain = 'strain'\nstress = 'stress'\n");
        }
        write_experiment(folder.path(), "", &tables);
        succeed(folder.path(), &["train", "experiment.toml", "--out=law"]);
        let record = read_json(folder.path().join("law/run.json"))["record"].take();
        assert_eq!(notice(&record, "law-linear").is_some(), stiffening == 0.0);
    }
}
