//! Shears a material point at once, holds it, and prints how its stress and stiffness relax.
//!
//! `cargo run --release --example relaxation -- tests/data/golden/paper.model.json`

use viscogap::Model;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let model = Model::load(std::env::args().nth(1).ok_or("name a model file")?)?;
    let mut point = model.point();
    let mut state = point.solid_state();
    // 11, 22, 33, 12, 13, 23; a shear strain is the tensor component.
    let strain = [0.0, 0.0, 0.0, 0.01, 0.0, 0.0];

    let (stress_unit, time_unit) = (model.stress_unit(), model.time_unit());
    println!("time [{time_unit}],s12 [{stress_unit}],ds12/de12 [{stress_unit}]");
    let mut before = 0.0;
    for time in (0..=20).map(|step| f64::from(step) / 10.0) {
        let response = point.solid(strain, time - before, &mut state)?;
        println!("{time},{},{}", response.stress[3], response.tangent[3][3]);
        before = time;
    }
    Ok(())
}
