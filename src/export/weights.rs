//! The model's numbers as named tensors, in CSV and safetensors.

use safetensors::Dtype;
use safetensors::tensor::TensorView;

use super::{Files, fill};
use crate::formats::csv::Writer;
use crate::material::{Model, Network};
use crate::{Error, Result};

/// Name, shape, and values row by row.
type Tensor = (String, Vec<usize>, Vec<f64>);

pub(crate) fn weights(model: &Model) -> Result<Files> {
    let scalar = |name: &str, value| (name.to_owned(), Vec::new(), vec![value]);
    let mut tensors = vec![
        scalar("strain_scale", model.strain_scale),
        scalar("stress_scale", model.stress_scale),
    ];
    add_network(&mut tensors, "equilibrium", &model.equilibrium);
    for (index, branch) in model.branches.iter().enumerate() {
        tensors.push(scalar(&format!("branches.{index}.time_scale"), branch.time_scale));
        add_network(&mut tensors, &format!("branches.{index}.energy"), &branch.energy);
        add_network(&mut tensors, &format!("branches.{index}.dissipation"), &branch.dissipation);
    }
    let packed = pack(&tensors, model)
        .map_err(|error| Error::failure(format!("cannot lay out the safetensors file: {error}")))?;
    Ok(vec![
        ("weights.csv", csv(&tensors).into_bytes()),
        ("weights.safetensors", packed),
        ("weights.md", fill(include_str!("templates/weights.md"), model, &[])),
    ])
}

fn add_network(tensors: &mut Vec<Tensor>, prefix: &str, network: &Network) {
    let vector = |name: String, values: &[f64]| (name, vec![values.len()], values.to_vec());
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
    let about =
        serde_json::json!({"format": "viscogap-weights", "version": 1, "units": model.units});
    safetensors::serialize(views, Some([("viscogap".to_owned(), about.to_string())].into()))
}
