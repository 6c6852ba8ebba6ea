//! The UMAT with its material card, and a one-element job whose answer is known.

use super::{Files, card_number, fill, is_symmetric, range_to_test, source};
use crate::Result;
use crate::material::Model;
use crate::material::drivers::{Driver, Load};

/// Of the ramp, and again of the hold.
const INCREMENTS: u32 = 10;
/// The strains 11, 22 and 12 of the job as shares of its amplitude: distinct, and of norm near 1.
const DIRECTION: [f64; 3] = [0.8, -0.2, 0.3];

pub(crate) fn abaqus(model: &Model) -> Result<Files> {
    let unsymm = if is_symmetric(model) { "" } else { ", UNSYMM" };
    let card = fill(include_str!("templates/material.inp"), model, &[("unsymm", unsymm.into())]);

    let amplitude =
        one_digit(range_to_test(model).map_or(model.strain_scale, |r| r.max_strain) / 2.0);
    let strain = DIRECTION.map(|share| share * amplitude);
    let times = model.small_strain().branches.into_iter().map(|branch| branch.shear_time);
    let longest = range_to_test(model).map_or(1e6, |range| range.time[1]);
    let ramp = one_digit(times.reduce(f64::min).unwrap_or(1.0).min(longest / 2.0));
    let dt = ramp / f64::from(INCREMENTS);

    let (mut point, mut driver) = (model.point(), Driver::new(model.branch_count()));
    let mut expected = String::from("increment,time,E11,E22,E33,E12,S11,S22,S33,S12\n");
    for increment in 1..=2 * INCREMENTS {
        let share = f64::from(increment.min(INCREMENTS)) / f64::from(INCREMENTS);
        let sample =
            driver.advance(&mut point, Load::PlaneStress(strain.map(|e| share * e)), dt)?;
        let ([e11, e22, e33, e12, ..], [s11, s22, s33, s12, ..]) = (sample.strain, sample.stress);
        let row = [f64::from(increment) * dt, e11, e22, e33, 2.0 * e12, s11, s22, s33, s12];
        expected += &format!("{increment},{}\n", row.map(card_number).join(","));
    }

    let [e11, e22, e12] = strain;
    let values = [
        ("material", String::from_utf8_lossy(&card).trim_end().to_owned()),
        ("increment", card_number(dt)),
        ("ramp", card_number(ramp)),
        ("duration", card_number(2.0 * ramp)),
        ("stretch", card_number(e11)),
        ("shear", card_number(2.0 * e12)),
        ("stretch_and_shear", card_number(e11 + 2.0 * e12)),
        ("contraction", card_number(e22)),
    ];
    Ok(vec![
        ("umat.f", source::umat(model)),
        ("material.inp", card),
        ("one_element.inp", fill(include_str!("templates/one_element.inp"), model, &values)),
        ("one_element_expected.csv", expected.into_bytes()),
    ])
}

fn one_digit(value: f64) -> f64 {
    format!("{value:.0e}").parse().unwrap_or(value)
}
