//! The native layout, from files on disk.

use std::fs;

use polars::prelude::{DataFrame, ParquetWriter};
use tempfile::TempDir;

use crate::experiment::FieldTest;
use crate::{Experiment, Result};

mod altered;
mod measured;

/// Two unit squares side by side, one of them in two triangles, stretched along x.
const FILES: [(&str, &str); 5] = [
    (
        "experiment.toml",
        "version = 1\nthickness = 0.1\n\
         [units]\nlength = \"mm\"\nforce = \"N\"\ntime = \"s\"\n\
         [mesh]\nnodes = \"nodes.csv\"\nelements = \"elements.csv\"\n\
         [displacements]\nfile = \"displacements.csv\"\n\
         [forces]\nfile = \"forces.csv\"\n\
         [[boundary]]\nname = \"held\"\nnodes = [10, 40]\n\
         [[boundary]]\nname = \"pulled\"\nside = \"right\"\nforce = \"pull\"\n",
    ),
    ("nodes.csv", "node,x,y\n10,0,0\n20,1,0\n30,2,0\n99,7,7\n40,0,1\n50,1,1\n60,2,1\n"),
    ("elements.csv", "element,n1,n2,n3,n4\n1,10,20,50,40\n2,20,30,60,\n3,20,50,60,\n"),
    (
        "displacements.csv",
        "time,node,ux [µm],uy\n0,10,0,0\n0,20,0,0\n0,30,0,0\n0,40,0,0\n0,50,0,0\n0,60,0,0\n\
         2,60,20,-0.003\n2,50,10,-0.003\n2,40,0,-0.003\n2,30,20,0\n2,20,10,0\n2,10,0,0\n",
    ),
    ("forces.csv", "time,pull [kN]\n0,0\n4,0.004\n"),
];

/// The files, with each `(file, from, to)` replaced.
fn folder(changes: &[(&str, &str, &str)]) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in FILES {
        let mut text = text.to_owned();
        for (_, from, to) in changes.iter().filter(|change| change.0 == name) {
            assert!(text.contains(from), "{from}");
            text = text.replacen(from, to, 1);
        }
        fs::write(folder.path().join(name), text).unwrap();
    }
    folder
}

fn load_from(folder: &TempDir) -> Result<FieldTest> {
    Experiment::load(folder.path().join("experiment.toml"))
        .map(|experiment| experiment.field.unwrap())
}

#[test]
fn tables_are_converted_and_aligned() {
    let experiment = load_from(&folder(&[])).unwrap();
    assert_eq!(experiment.mesh.node_ids, [10, 20, 30, 40, 50, 60]);
    assert_eq!(experiment.times, [0.0, 2.0]);
    assert!((experiment.displacements[(10, 1)] - 0.02).abs() < 1e-17);
    assert_eq!(experiment.displacements.row(11), [0.0, -0.003]);
    let [held, pulled] = &experiment.boundaries[..] else { panic!() };
    assert_eq!((held.normal, &held.force), ([-1.0, 0.0], &None));
    assert_eq!((pulled.normal, &pulled.nodes[..]), ([1.0, 0.0], &[2, 5][..]));
    assert_eq!(pulled.force, Some(vec![0.0, 2.0]));
    assert_eq!((experiment.substeps, experiment.unseen_strip), (Some(1), None));
    assert_eq!(experiment.notices.warning_texts(), [""; 0]);
}

fn folder_with_parquet() -> TempDir {
    let folder = folder(&[("experiment.toml", "forces.csv", "forces.parquet")]);
    let mut frame: DataFrame = polars::df!("time" => [0_i32, 4], "pull" => [0.0, 4.0]).unwrap();
    let file = fs::File::create(folder.path().join("forces.parquet")).unwrap();
    ParquetWriter::new(file).finish(&mut frame).unwrap();
    folder
}

#[test]
fn parquet_reads_like_csv() {
    assert_eq!(
        load_from(&folder_with_parquet()).unwrap().boundaries[1].force,
        Some(vec![0.0, 2.0])
    );
}

#[test]
fn a_region_hands_the_force_to_its_cut() {
    let region = ("experiment.toml", "[forces]", "region = { x = [-1, 1.5] }\n[forces]");
    let experiment = load_from(&folder(&[region])).unwrap();
    assert_eq!(experiment.mesh.node_ids, [10, 20, 40, 50]);
    assert_eq!(experiment.boundaries[1].nodes, [1, 3]);
}

#[test]
fn faults_are_named_with_file_place_and_cause() {
    const TOML: &str = "experiment.toml";
    for (change, words) in [
        ((TOML, "nodes.csv", "knots.csv"), "knots.csv: cannot read the file"),
        ((TOML, "thickness", "thicknes"), "line 2 (`thicknes = 0.1`): unknown key `thicknes`"),
        ((TOML, "version = 1", "version = 2"), "toml, key `version`: unknown version 2"),
        ((TOML, "= 0.1", "= -0.1"), "toml, key `thickness`: must be a positive number"),
        ((TOML, "= 0.1", "= nan"), "toml, key `thickness`: NaN is out of range"),
        ((TOML, "[forces]", "[forces]\ndelay = inf"), "key `forces.delay`: inf is out of range"),
        ((TOML, "[10, 40]", "[10, 41]"), "toml, boundary `held`: unknown node 41"),
        ((TOML, "\"mm\"", "\"ell\""), "key `units.length`: `ell` is not a known unit"),
        ((TOML, "\"pull\"", "\"push\""), "forces.csv, header: there is no column `push`"),
        (("nodes.csv", "99,", "20,"), "nodes.csv, line 5: duplicate id: node 20"),
        (("nodes.csv", ",y", ",z"), "nodes.csv, header: there is no column `y`"),
        (("elements.csv", "3,20", "2,20"), "elements.csv, line 4: duplicate id: element 2"),
        (("elements.csv", "30,60", "30,61"), "line 3: element 2 has the unknown node 61"),
        (("elements.csv", "30,60", "30,10"), "elements.csv, line 3: element 2 is flat"),
        (
            ("elements.csv", "3,20", "element,n1,n2,n3\n3,20"),
            "elements.csv, line 4: a block with other columns",
        ),
        (("displacements.csv", "2,10,", "2,11,"), "displacements.csv, line 13: unknown node 11"),
        (("displacements.csv", "2,10,", "2,20,"), "line 13: duplicate row: node 20"),
        (("displacements.csv", "2,10,0,0\n", ""), "node 10 at time 2: the displacement is missing"),
        (("displacements.csv", "2,20,10,0", "2,20,,0"), "line 12: column `ux` has no value"),
        (("forces.csv", "4,0.004", "4,1\n3,1"), "forces.csv, line 4: time runs backwards"),
        (("forces.csv", "4,0.004", "1,0.004"), "the forces run from 0 to 1 s, but the frames"),
        (("forces.csv", "0.004", "0"), "forces.csv, column `pull`: the force is zero"),
        (("forces.csv", "kN", "V"), "column `pull`: the column is in volts"),
    ] {
        let error = load_from(&folder(&[change])).unwrap_err();
        assert!(error.is_bad_input() && error.to_string().contains(words), "{error}");
    }
}

#[test]
fn usual_mistakes_are_warned_of() {
    for (change, words) in [
        (("forces.csv", "0.004", "-0.004"), "reversed"),
        (("forces.csv", "0,0\n", "0,0.001\n"), "starts under load"),
        (("forces.csv", "0.004", "4000"), "which no solid has"),
        (("experiment.toml", "= 0.1", "= 0.5"), "too thick"),
    ] {
        let warnings = load_from(&folder(&[change])).unwrap().notices.warning_texts();
        assert!(warnings.len() == 1 && warnings[0].contains(words), "{words}: {warnings:?}");
    }
    let stretched = load_from(&folder(&[("displacements.csv", "µm", "cm")])).unwrap();
    assert!(stretched.notices.all().iter().any(|notice| notice.code() == "strains-finite"));
}
