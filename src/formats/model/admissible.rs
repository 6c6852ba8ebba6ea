//! The checks that a law from a file is one: of the right shape, convex, and unable to create energy.

use crate::material::{
    Branch, CalibratedRange, ClassicalSpring, DISSIPATION_INPUTS, ENERGY_INPUTS, Energy, Model,
    Network, NetworkBranch, PronyBranch, Slider, Softening, SpringParts,
};
use crate::{Error, Result};

pub(super) fn check(model: &Model) -> Result<()> {
    check_scale(model.strain_scale, "strain_scale")?;
    check_scale(model.stress_scale, "stress_scale")?;
    let shape = [ENERGY_INPUTS, model.kinematics.energy_skips()];
    match &model.equilibrium {
        Energy::Classical(spring) => check_classical_spring(spring, model)?,
        Energy::Network(network) => check_network(network, shape, "equilibrium")?,
    }
    check_spring_parts(model)?;
    for (index, branch) in model.branches.iter().enumerate() {
        let place = |key: &str| format!("branches[{index}].{key}");
        match branch {
            Branch::Linear(PronyBranch { bulk, shear, bulk_time, shear_time }) => {
                check_constant(*bulk, &place("linear.bulk"))?;
                check_constant(*shear, &place("linear.shear"))?;
                check_positive(*bulk_time, &place("linear.bulk_time"))?;
                check_positive(*shear_time, &place("linear.shear_time"))?;
            }
            Branch::Networks(NetworkBranch { time_scale, energy, dissipation }) => {
                check_scale(*time_scale, &place("time_scale"))?;
                check_network(energy, shape, &place("energy"))?;
                check_network(dissipation, [DISSIPATION_INPUTS; 2], &place("dissipation"))?;
            }
        }
    }
    for (index, slider) in model.sliders.iter().enumerate() {
        if let Some(fault) = slider.fault() {
            let place = format!("sliders[{index}]");
            return Err(Error::input("the slider is not admissible").at(place).remedy(fault));
        }
    }
    check_conditions(model)?;
    model.range.as_ref().map_or(Ok(()), check_range)
}

fn check_classical_spring(spring: &ClassicalSpring, model: &Model) -> Result<()> {
    let place = |key: &str| format!("equilibrium.classical.{key}");
    let check_bulk =
        if Slider::bulk_modulus(&model.sliders) > 0.0 { check_constant } else { check_positive };
    check_bulk(spring.bulk, &place("bulk"))?;
    check_constant(spring.shear, &place("shear"))?;
    for (key, value) in [("second_share", spring.second_share), ("stiffening", spring.stiffening)] {
        check_constant(value, &place(key))?;
        if value > 0.0 && !model.is_finite_strain() {
            return Err(needs_finite_strain(&place(key)));
        }
    }
    if spring.second_share > 1.0 {
        return Err(Error::input(format!("the share is {}", spring.second_share))
            .at(place("second_share"))
            .remedy("give 0 to 1"));
    }
    Ok(())
}

fn check_spring_parts(model: &Model) -> Result<()> {
    let SpringParts { ogden, softening, preload } = &model.spring_parts;
    if !model.is_finite_strain() && !model.spring_parts.is_empty() {
        return Err(needs_finite_strain(if ogden.is_empty() { "softening" } else { "ogden" }));
    }
    for (index, term) in ogden.iter().enumerate() {
        check_constant(term.modulus, &format!("ogden[{index}].modulus"))?;
    }
    if let Some(fault) = softening.as_ref().and_then(Softening::fault) {
        return Err(Error::input("the function is not admissible").at("softening").remedy(fault));
    }
    if softening.is_some() && model.spring_network().is_some_and(|own| !own.has_volume_apart()) {
        return Err(Error::input(
            "a neuron reads both the volume and the shape, but softening needs them apart",
        )
        .at("equilibrium")
        .remedy("train with --mechanisms mullins, instead of adding `softening` to another law"));
    }
    check_constant(*preload, "preconditioned_energy")?;
    if *preload > 0.0 && softening.is_none() {
        return Err(Error::input("the law does not soften, so it cannot be preconditioned")
            .at("preconditioned_energy")
            .remedy("leave the key out, or restore `softening`"));
    }
    Ok(())
}

fn check_conditions(Model { conditions, .. }: &Model) -> Result<()> {
    if let Some([coldest, warmest]) = conditions.temperature.filter(|[low, high]| low > high) {
        return Err(Error::input(format!("the range runs backwards, from {coldest} to {warmest}"))
            .at("conditions.temperature")
            .remedy("give the coldest temperature first"));
    }
    check_constant(conditions.slowest_rate.unwrap_or(0.0), "conditions.slowest_rate")
}

fn needs_finite_strain(place: &str) -> Error {
    Error::input("this belongs to a finite-strain law")
        .at(place)
        .remedy("restore the file's `kinematics`")
}

fn check_constant(value: f64, place: &str) -> Result<()> {
    if value >= 0.0 {
        return Ok(());
    }
    Err(Error::input(format!("{value} is negative")).at(place).remedy("give zero or more"))
}

fn check_positive(value: f64, place: &str) -> Result<()> {
    if value > 0.0 {
        return Ok(());
    }
    Err(Error::input(format!("the constant is {value}")).at(place).remedy("give more than zero"))
}

/// JSON has only finite numbers. Zeros are sound: a single frame has no rate and no duration.
fn check_range(range: &CalibratedRange) -> Result<()> {
    let refuse = |key: &str, cause: String| {
        Err(Error::input(cause)
            .at(format!("calibrated_range.{key}"))
            .remedy("correct it, or leave out `calibrated_range`"))
    };
    let &CalibratedRange { max_strain, max_strain_rate, area_strain, time } = range;
    for (key, size) in
        [("max_strain", max_strain), ("max_strain_rate", max_strain_rate), ("time", time[0])]
    {
        if size < 0.0 {
            return refuse(key, format!("{size} is negative"));
        }
    }
    for (key, [low, high]) in [("area_strain", area_strain), ("time", time)] {
        if low > high {
            return refuse(key, format!("the range runs backwards, from {low} to {high}"));
        }
    }
    Ok(())
}

fn check_scale(scale: f64, place: &str) -> Result<()> {
    if scale > 0.0 {
        return Ok(());
    }
    Err(Error::input(format!("the scale is {scale}")).at(place).remedy("scales must be positive"))
}

fn check_network(network: &Network, [inputs, skips]: [usize; 2], place: &str) -> Result<()> {
    let mut width = 0;
    for (index, layer) in network.hidden.iter().enumerate() {
        let (place, neurons) = (format!("{place}.hidden[{index}]"), layer.bias.len());
        if neurons == 0 {
            return Err(Error::input("the layer has no neuron")
                .at(place)
                .remedy("give each neuron a bias"));
        }
        check_matrix(&layer.input, [neurons, inputs], &format!("{place}.input"))?;
        let rows = if index == 0 { 0 } else { neurons };
        check_matrix(&layer.previous, [rows, width], &format!("{place}.previous"))?;
        width = neurons;
    }
    if width == 0 {
        return Err(Error::input("there is no hidden layer")
            .at(format!("{place}.hidden"))
            .remedy("add one"));
    }
    check_weights(&network.output, width, &format!("{place}.output"))?;
    check_weights(&network.skip, skips, &format!("{place}.skip"))
}

fn check_matrix(matrix: &[Vec<f64>], [rows, columns]: [usize; 2], place: &str) -> Result<()> {
    if matrix.len() != rows {
        let cause = format!("there are {} rows instead of {rows}", matrix.len());
        let remedy = "a matrix has a row for each bias, and the first layer has no `previous`";
        return Err(Error::input(cause).at(place).remedy(remedy));
    }
    (matrix.iter().enumerate())
        .try_for_each(|(index, row)| check_weights(row, columns, &format!("{place}[{index}]")))
}

fn check_weights(weights: &[f64], length: usize, place: &str) -> Result<()> {
    if weights.len() != length {
        let cause = format!("there are {} weights instead of {length}", weights.len());
        return Err(Error::input(cause).at(place).remedy("give one for each input"));
    }
    match weights.iter().position(|&weight| weight < 0.0) {
        Some(index) => Err(Error::input(format!("the weight {} is negative", weights[index]))
            .at(format!("{place}[{index}]"))
            .remedy("only biases may be negative, or the law is not convex")),
        None => Ok(()),
    }
}
