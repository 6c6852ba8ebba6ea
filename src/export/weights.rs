//! The model's numbers as named tensors, in CSV and safetensors.

use safetensors::Dtype;
use safetensors::tensor::TensorView;

use super::{ExportedLaw, Files};
use crate::formats::csv::Writer;
use crate::material::{Model, Network, ShiftForm};
use crate::{Error, Result};

/// Name, shape, and values row by row.
type Tensor = (String, Vec<usize>, Vec<f64>);

pub(super) fn files(law: &ExportedLaw) -> Result<Files> {
    let model = &law.model;
    let mut tensors = vec![
        scalar("strain_scale", model.strain_scale),
        scalar("stress_scale", model.stress_scale),
    ];
    if let Some(network) = model.spring_network() {
        add_network(&mut tensors, "equilibrium", network);
    }
    for (index, branch) in model.network_branches().enumerate() {
        tensors.push(scalar(&format!("branches.{index}.time_scale"), branch.time_scale));
        add_network(&mut tensors, &format!("branches.{index}.energy"), &branch.energy);
        add_network(&mut tensors, &format!("branches.{index}.dissipation"), &branch.dissipation);
    }
    tensors.extend(of_shift(model));
    let packed = pack(&tensors, model)
        .map_err(|error| Error::failure(format!("cannot lay out the safetensors file: {error}")))?;
    let part = |holds: bool, text: &str| if holds { text.trim_end() } else { "" }.to_owned();
    let values = [
        ("finite", part(model.is_finite_strain(), include_str!("templates/weights_finite.md"))),
        ("shift", part(model.shift.is_some(), include_str!("templates/weights_shift.md"))),
    ];
    Ok(vec![
        ("weights.csv".to_owned(), csv(&tensors).into_bytes()),
        ("weights.safetensors".to_owned(), packed),
        law.file("weights.md", include_str!("templates/weights.md"), &values),
    ])
}

fn scalar(name: &str, value: f64) -> Tensor {
    (name.to_owned(), Vec::new(), vec![value])
}

fn vector(name: String, values: &[f64]) -> Tensor {
    (name, vec![values.len()], values.to_vec())
}

/// As the model file has it, so in °C whatever the solver's unit.
fn of_shift(model: &Model) -> Vec<Tensor> {
    let Some(shift) = &model.shift else { return Vec::new() };
    let mut tensors =
        vec![scalar("reference", shift.reference), vector("range".into(), &shift.range)];
    tensors.extend(match &shift.form {
        &ShiftForm::Arrhenius { activation_energy } => {
            vec![scalar("form.arrhenius.activation_energy", activation_energy)]
        }
        &ShiftForm::Wlf { c1, c2 } => vec![scalar("form.wlf.c1", c1), scalar("form.wlf.c2", c2)],
        ShiftForm::Spline { temperatures, slopes } => vec![
            vector("form.spline.temperatures".into(), temperatures),
            vector("form.spline.slopes".into(), slopes),
        ],
    });
    tensors.iter_mut().for_each(|(name, ..)| name.insert_str(0, "temperature_shift."));
    tensors
}

fn add_network(tensors: &mut Vec<Tensor>, prefix: &str, network: &Network) {
    for (index, layer) in network.hidden.iter().enumerate() {
        for (name, rows) in [("input", &layer.input), ("previous", &layer.previous)] {
            let name = format!("{prefix}.hidden.{index}.{name}");
            tensors
                .extend(rows.first().map(|row| (name, vec![rows.len(), row.len()], rows.concat())));
        }
        tensors.push(vector(format!("{prefix}.hidden.{index}.bias"), &layer.bias));
    }
    tensors.push(vector(format!("{prefix}.output"), &network.output));
    tensors.push(vector(format!("{prefix}.skip"), &network.skip));
}

fn csv(tensors: &[Tensor]) -> String {
    let mut table = Writer::new(["tensor", "row", "column", "value"]);
    for (name, shape, values) in tensors {
        let columns = shape.get(1).copied().unwrap_or(1);
        for (index, &value) in values.iter().enumerate() {
            table.text(name);
            table.number(index / columns);
            table.number(index % columns);
            table.reals([value]);
            table.end_row();
        }
    }
    table.finish()
}

fn pack(
    tensors: &[Tensor],
    model: &Model,
) -> std::result::Result<Vec<u8>, safetensors::SafeTensorError> {
    let bytes = |(_, _, values): &Tensor| values.iter().flat_map(|v| v.to_le_bytes()).collect();
    let data: Vec<Vec<u8>> = tensors.iter().map(bytes).collect();
    let mut views = Vec::new();
    for ((name, shape, _), data) in tensors.iter().zip(&data) {
        views.push((name, TensorView::new(Dtype::F64, shape.clone(), data)?));
    }
    // One entry only: the crate writes several in an order that changes from run to run.
    let version = model.file_version();
    let mut about =
        serde_json::json!({"format": "viscogap-weights", "version": version, "units": model.units});
    if version > 1 {
        about["kinematics"] = serde_json::json!(model.kinematics);
    }
    safetensors::serialize(views, Some([("viscogap".to_owned(), about.to_string())].into()))
}
