//! Writing a synthetic experiment in the native layout, and its true material beside it.

use std::path::{Path, PathBuf};

use polars::prelude::{Column, DataFrame, ParquetCompression, ParquetWriter, StatisticsOptions};

use serde_json::{Map, Value, json};

use super::versioned_toml::quoted;
use super::{atomic, csv};
use crate::experiment::FieldTest;
use crate::fem::{Material, Truth};
use crate::material::{
    Classical, ClassicalSpring, Hyperelastic, OgdenTerm, PlaneState, Slider, Softening,
};
use crate::units::Units;
use crate::{Error, Result};

pub(crate) const EXPERIMENT: &str = "experiment.toml";
const TRUE_MODEL: &str = "truth.model.json";

/// Returns the path of the experiment file, which is written last.
pub(crate) fn write_experiment(
    folder: &Path,
    experiment: &FieldTest,
    as_csv: bool,
) -> Result<PathBuf> {
    let FieldTest { mesh, times, .. } = experiment;
    let id = |&node: &usize| mesh.node_ids[node] as f64;
    let nodes = mesh.nodes.iter().enumerate().map(|(node, &[x, y])| [id(&node), x, y]);
    atomic::write(&folder.join("nodes.csv"), csv::numbers("node,x,y", nodes))?;

    let corners = (1..=mesh.elements[0].nodes().len()).map(|number| format!(",n{number}"));
    let header = format!("element{}", corners.collect::<String>());
    let elements = mesh.elements.iter().zip(1..).map(|(element, number)| {
        std::iter::once(f64::from(number)).chain(element.nodes().iter().map(id))
    });
    atomic::write(&folder.join("elements.csv"), csv::numbers(&header, elements))?;

    let forces = experiment.measured_boundaries().map(|(b, force)| (b.name.clone(), force));
    atomic::write(&folder.join("forces.csv"), csv::histories(times, &forces.collect::<Vec<_>>()))?;

    let (file, contents) = if as_csv {
        ("displacements.csv", csv::numbers("time,node,ux,uy", samples(experiment)).into_bytes())
    } else {
        ("displacements.parquet", parquet(columns(experiment))?)
    };
    atomic::write(&folder.join(file), contents)?;
    let path = folder.join(EXPERIMENT);
    atomic::write(&path, description(experiment, file)).map(|()| path)
}

/// `time, node, ux, uy`, frame by frame.
fn samples(experiment: &FieldTest) -> impl Iterator<Item = [f64; 4]> {
    let FieldTest { mesh, times, displacements, .. } = experiment;
    times.iter().enumerate().flat_map(move |(frame, &time)| {
        mesh.node_ids.iter().enumerate().map(move |(node, &id)| {
            [
                time,
                id as f64,
                displacements[(2 * node, frame)],
                displacements[(2 * node + 1, frame)],
            ]
        })
    })
}

fn columns(experiment: &FieldTest) -> Vec<Column> {
    let column = |name: &str, index: usize| {
        Column::new(name.into(), samples(experiment).map(|row| row[index]).collect::<Vec<_>>())
    };
    let ids: Vec<_> = experiment.mesh.node_ids.repeat(experiment.times.len());
    vec![column("time", 0), Column::new("node".into(), ids), column("ux", 2), column("uy", 3)]
}

pub(super) fn parquet(columns: Vec<Column>) -> Result<Vec<u8>> {
    let rows = columns[0].len();
    let mut bytes = Vec::new();
    let writer = ParquetWriter::new(&mut bytes)
        .set_parallel(super::table::has_polars_threads())
        .with_compression(ParquetCompression::Zstd(None))
        .with_statistics(StatisticsOptions::empty());
    DataFrame::new(rows, columns)
        .and_then(|mut frame| writer.finish(&mut frame))
        .map_err(|error| Error::failure(format!("cannot write Parquet: {error}")))?;
    Ok(bytes)
}

pub(super) fn units_table(Units { length, force, time }: &Units) -> String {
    format!("[units]\nlength = \"{length}\"\nforce = \"{force}\"\ntime = \"{time}\"\n")
}

/// The keys before the first table.
pub(super) fn preamble(experiment: &FieldTest) -> String {
    let state =
        if experiment.state == PlaneState::PlaneStrain { "state = \"plane-strain\"\n" } else { "" };
    format!(
        "version = 1\nname = {}\nthickness = {:?}\nsubsteps = {}\n{state}",
        quoted(&experiment.name),
        experiment.thickness,
        experiment.substeps.unwrap_or(1),
    )
}

fn description(experiment: &FieldTest, displacements: &str) -> String {
    let mut text = format!(
        "{}\n{}\n\
         [mesh]\nnodes = \"nodes.csv\"\nelements = \"elements.csv\"\n\n\
         [displacements]\nfile = \"{displacements}\"\n\n\
         [forces]\nfile = \"forces.csv\"\n",
        preamble(experiment),
        units_table(&experiment.units),
    );
    for boundary in &experiment.boundaries {
        let name = quoted(&boundary.name);
        text += &format!("\n[[boundary]]\nname = {name}\nnormal = {:?}\n", boundary.normal);
        if boundary.force.is_some() {
            text += &format!("force = {name}\n");
        }
        let ids: Vec<_> = boundary.nodes.iter().map(|&n| experiment.mesh.node_ids[n]).collect();
        text += &format!("nodes = {ids:?}\n");
    }
    text
}

/// Writes truth.toml and truth.csv, which the experiment file does not name.
pub(crate) fn write_truth(
    folder: &Path,
    material: &Material,
    units: &Units,
    truth: &Truth,
) -> Result<()> {
    let mut text = format!(
        "# The material behind the data, for validation only.\nversion = 1\n\n{}\n[material]\n",
        units_table(units)
    );
    match material {
        Material::Network(model) => {
            model.save(folder.join(TRUE_MODEL))?;
            text += &format!("model = \"{TRUE_MODEL}\"\n");
        }
        Material::Classical(
            classical @ Classical { prony, hyperelastic, spring_parts, sliders, .. },
        ) => {
            if let Some(Hyperelastic { second_share, stiffening }) = hyperelastic {
                text += &format!(
                    "kinematics = \"finite\"\nsecond_share = {second_share:?}\nstiffening = {stiffening:?}\n"
                );
            }
            let ClassicalSpring { bulk, shear, .. } = ClassicalSpring::of(classical);
            text += &format!("bulk = {bulk:?}\nshear = {shear:?}\n");
            for OgdenTerm { modulus, exponent } in &spring_parts.ogden {
                text += &format!(
                    "\n[[material.ogden]]\nmodulus = {modulus:?}\nexponent = {exponent:?}\n"
                );
            }
            if let Some(Softening::OgdenRoxburgh(own)) = &spring_parts.softening {
                let (r, m, beta) = (own.r(), own.m, own.beta);
                text += &format!("\n[material.mullins]\nr = {r:?}\nm = {m:?}\nbeta = {beta:?}\n");
            }
            text.extend(sliders.iter().map(slider_table));
            for branch in &prony.branches {
                text += "\n[[material.branch]]\n";
                let bulk = ("bulk", branch.bulk, branch.bulk_time);
                for (part, modulus, time) in [bulk, ("shear", branch.shear, branch.shear_time)] {
                    if modulus > 0.0 {
                        text += &format!("{part} = {modulus:?}\n{part}_time = {time:?}\n");
                    }
                }
            }
        }
    }
    atomic::write(&folder.join("truth.toml"), text)?;
    let rows = truth.histories.iter().zip(0..).flat_map(|(history, point)| {
        let row = move |(&time, &[[e11, e22, e12], [s11, s22, s12]]): (&f64, &[[f64; 3]; 2])| {
            [f64::from(point), time, e11, e22, e12, s11, s22, s12]
        };
        truth.times.iter().zip(history).map(row)
    });
    atomic::write(
        &folder.join("truth.csv"),
        csv::numbers("point,time,e11,e22,e12,s11,s22,s12", rows),
    )
}

/// A slider as a recipe states it. Its keys are those of the model file, with tables written inline.
fn slider_table(slider: &Slider) -> String {
    fn inline(value: &Value) -> String {
        let Value::Object(keys) = value else { return value.to_string() };
        format!("{{ {} }}", entries(keys).join(", "))
    }
    fn entries(keys: &Map<String, Value>) -> Vec<String> {
        keys.iter().map(|(key, value)| format!("{key} = {}", inline(value))).collect()
    }
    let lines = json!(slider).as_object().map(entries).unwrap_or_default();
    format!("\n[[material.slider]]\n{}\n", lines.join("\n"))
}
