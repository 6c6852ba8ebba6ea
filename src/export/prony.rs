//! The small-strain linearisation as material cards, and how far it is from the network.

use super::{Files, card_number, fill, range_to_test};
use crate::material::drivers::{Driver, Load};
use crate::material::{Law, Model, Moduli};
use crate::math::plane_norm;
use crate::{Error, Result};

/// Directions of in-plane strain `(11, 22, 12)`.
const PATHS: [(&str, [f64; 3]); 7] = [
    ("tension", [1.0, -0.35, 0.0]),
    ("planar tension", [1.0, 0.0, 0.0]),
    ("equibiaxial tension", [1.0, 1.0, 0.0]),
    ("shear", [0.0, 0.0, 1.0]),
    ("compression", [-1.0, 0.35, 0.0]),
    ("planar compression", [-1.0, 0.0, 0.0]),
    ("equibiaxial compression", [-1.0, -1.0, 0.0]),
];
/// Of a ramp, and again of a hold.
const STEPS: u32 = 20;
/// A dashpot this slow is locked, and its spring counts as elastic.
const LOCKED: f64 = 1e25;

/// A relaxing share of the instantaneous shear and bulk moduli.
struct Term {
    shares: [f64; 2],
    time: f64,
}

pub(crate) fn prony(model: &Model) -> Result<Files> {
    let linear = model.small_strain();
    let moduli @ Moduli { bulk, shear } = linear.instantaneous();
    if !(shear > 0.0 && bulk > 0.0) {
        return Err(Error::input("the law has no stiffness at rest, so it has no Prony series")
            .remedy("export it with another format"));
    }
    // Shear and bulk relax at times of their own, so each gets a term.
    let terms = linear.branches.iter().flat_map(|branch| {
        [
            Term { shares: [branch.shear / shear, 0.0], time: branch.shear_time },
            Term { shares: [0.0, branch.bulk / bulk], time: branch.bulk_time },
        ]
    });
    let mut terms: Vec<_> = terms.filter(|t| t.time < LOCKED && t.shares != [0.0; 2]).collect();
    terms.sort_by(|a, b| a.time.total_cmp(&b.time));
    // Solvers refuse shares that add up to 1, as those of a fluid do.
    for (part, lasting) in [linear.shear / shear, linear.bulk / bulk].into_iter().enumerate() {
        const LEAST: f64 = 1e-9;
        terms.iter_mut().filter(|_| lasting < LEAST).for_each(|t| t.shares[part] *= 1.0 - LEAST);
    }

    let mut values = comparison(model, &Law::from(&linear))?;
    values.push(("young", card_number(moduli.young())));
    values.push(("poisson", card_number(moduli.poisson())));
    let with_series = |template: &str, series: String| {
        let template = template.replace("{{series}}\n", &series);
        fill(&template, model, &values)
    };
    Ok(vec![
        (
            "prony_abaqus.inp",
            with_series(include_str!("templates/prony_abaqus.inp"), abaqus(&terms)),
        ),
        ("prony_ansys.mac", with_series(include_str!("templates/prony_ansys.mac"), ansys(&terms))),
        ("prony.md", fill(include_str!("templates/prony.md"), model, &values)),
    ])
}

fn abaqus(terms: &[Term]) -> String {
    let line = |&Term { shares: [shear, bulk], time }: &Term| {
        [shear, bulk, time].map(card_number).join(", ") + "\n"
    };
    let keyword = terms.first().map(|_| "*VISCOELASTIC, TIME=PRONY\n".to_owned());
    keyword.into_iter().chain(terms.iter().map(line)).collect()
}

fn ansys(terms: &[Term]) -> String {
    let mut text = String::new();
    for (part, name) in ["SHEAR", "BULK"].into_iter().enumerate() {
        let terms: Vec<_> = terms.iter().filter(|term| term.shares[part] > 0.0).collect();
        if !terms.is_empty() {
            text += &format!("TB,PRONY,VG_MAT,1,{},{name}\n", terms.len());
        }
        for (index, term) in terms.iter().enumerate() {
            let pair = [term.shares[part], term.time].map(card_number).join(",");
            text += &format!("TBDATA,{},{pair}\n", 2 * index + 1);
        }
    }
    text
}

/// The template values that state the distance between the two laws.
fn comparison(model: &Model, linear: &Law) -> Result<Vec<(&'static str, String)>> {
    let (size, area, [fastest, longest], basis) = match range_to_test(model) {
        Some(range) => {
            let fastest = (range.max_strain / range.max_strain_rate).max(range.time[0]);
            let times = [fastest.min(range.time[1] / 2.0), range.time[1]];
            (range.max_strain, range.area_strain, times, "over the calibrated range")
        }
        None => {
            let scales = || model.branches.iter().map(|branch| branch.time_scale);
            let times = [f64::min, f64::max].map(|pick| scales().reduce(pick).unwrap_or(1.0));
            let basis = "within the model's strain scale (it records no calibrated range)";
            (model.strain_scale, [f64::MIN, f64::MAX], [times[0] / 10.0, times[1] * 10.0], basis)
        }
    };
    let ramps = [fastest, (fastest * longest / 2.0).sqrt(), longest / 2.0];
    let (network, mut rows, mut worst) = (Law::from(model), Vec::new(), 0.0_f64);
    for (name, direction @ [a, b, _]) in PATHS {
        let full = size / plane_norm(direction);
        let limit = if a + b == 0.0 { full } else { area[usize::from(a + b > 0.0)] / (a + b) };
        // The data holds next to nothing in this direction.
        if limit < 0.01 * full {
            continue;
        }
        let strain = direction.map(|share| share * full.min(limit));
        let mut errors = [0.0_f64; 2];
        for (error, share) in errors.iter_mut().zip([0.1, 1.0]) {
            for ramp in ramps {
                let stresses = |law| ramp_and_hold(law, strain.map(|e| share * e), ramp, longest);
                *error = error.max(100.0 * distance(&stresses(&network)?, &stresses(linear)?));
            }
        }
        worst = worst.max(errors[0]).max(errors[1]);
        let (strain, errors) =
            (strain.map(|e| format!("{e:.2e}")), errors.map(|e| format!("{e:.2} %")));
        rows.push(format!("| {name} | {} | {} |", strain.join(" | "), errors.join(" | ")));
    }
    // A bound is rounded up.
    let worst = (100.0 * worst).ceil() / 100.0;
    Ok(vec![
        ("distance", format!("Stresses differ from the network's by up to {worst:.2} % {basis}.")),
        ("basis", format!("to a time of {longest:.2e} {{{{time_unit}}}}")),
        ("ramps", format!("{:.2e}, {:.2e} and {:.2e}", ramps[0], ramps[1], ramps[2])),
        ("rows", rows.join("\n")),
    ])
}

/// The stresses of all steps. Those of the hold grow geometrically, to see every relaxation time.
fn ramp_and_hold(law: &Law, strain: [f64; 3], ramp: f64, end: f64) -> Result<Vec<f64>> {
    let (mut point, mut driver) = (law.point(), Driver::new(law.branches()));
    let (mut stresses, mut before) = (Vec::new(), 0.0);
    for step in 1..=2 * STEPS {
        let share = f64::from(step) / f64::from(STEPS);
        let time = ramp * if share <= 1.0 { share } else { (end / ramp).powf(share - 1.0) };
        let load = Load::PlaneStress(strain.map(|e| e * share.min(1.0)));
        stresses.extend(driver.advance(&mut point, load, time - before)?.stress);
        before = time;
    }
    Ok(stresses)
}

fn distance(reference: &[f64], other: &[f64]) -> f64 {
    let gap: f64 = reference.iter().zip(other).map(|(a, b)| (a - b) * (a - b)).sum();
    (gap / reference.iter().map(|a| a * a).sum::<f64>()).sqrt()
}
