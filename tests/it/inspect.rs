use std::fs;
use std::path::Path;

use serde_json::{Value, json};

use crate::support::{golden, project, refuse, succeed, viscogap};

fn facts(folder: &Path, file: &str) -> Value {
    serde_json::from_str(&succeed(folder, &["inspect", file, "--json"])).unwrap()
}

fn assert_close(value: &Value, expected: f64) {
    assert!((value.as_f64().unwrap() - expected).abs() <= 1e-12 * expected.abs(), "{value}");
}

fn files(folder: &Path) -> Vec<String> {
    let names = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().file_name());
    names.map(|name| name.into_string().unwrap()).collect()
}

#[test]
fn a_mesh_is_counted_in_every_format_and_drawn_on_request() {
    let (meshes, out) = (project("tests/data/meshes"), tempfile::tempdir().unwrap());
    for file in ["strip.inp", "strip-4.1-binary.msh", "strip-ascii.vtu"] {
        let facts = facts(&meshes, file);
        assert_eq!([&facts["kind"], &facts["nodes"]], [&json!("mesh"), &json!(6)], "{file}");
        assert_eq!(facts["elements"], 3, "{file}");
        assert!(facts["sets"].as_array().unwrap().contains(&json!("left")), "{file}");
        assert_eq!(facts["set_nodes"]["right"], 2, "{file}");
    }
    let text = succeed(&meshes, &["inspect", "strip.inp", "--out", out.path().to_str().unwrap()]);
    assert!(text.contains("2 linear triangles, 1 quadrilateral\n"), "{text}");
    assert_eq!(files(out.path()), ["inspect-strip.png"]);
}

#[test]
fn a_field_counts_its_valid_points_and_their_motion_in_the_plane() {
    let folder = tempfile::tempdir().unwrap();
    let export = r#" "X", "Y", "Z", "U", "V", "W", "sigma"
0,0,0,0.3,0.4,7,0.01
1,0,0,0.1,0,0,0.01
0,2,0,0,0.1,0,0.01
9,9,0,5,5,0,-1
"#;
    fs::write(folder.path().join("a.csv"), export).unwrap();
    let facts = facts(folder.path(), "a.csv");
    assert_eq!([&facts["kind"], &facts["unit"]], ["field", "mm"]);
    assert_eq!([&facts["points"], &facts["invalid"]], [3, 1]);
    assert_close(&facts["max_displacement"], 0.5);
    let text = succeed(folder.path(), &["inspect", "a.csv"]);
    assert!(text.contains("x from 0 to 1.000 mm, y from 0 to 2.000 mm"), "{text}");
}

#[test]
fn a_log_gives_each_column_in_the_unit_of_the_file() {
    let folder = tempfile::tempdir().unwrap();
    let log = "Specimen;A1\n\nZeit;Kraft\n(ms);(kN)\n0;-0,25\n100;1,5\n200;0,75\n";
    fs::write(folder.path().join("a.txt"), log).unwrap();
    let facts = facts(folder.path(), "a.txt");
    assert_eq!([&facts["kind"], &facts["rows"]], [&json!("log"), &json!(3)]);
    let force = json!({ "name": "Kraft", "unit": "kN", "min": -0.25, "max": 1.5 });
    assert_eq!(facts["columns"][1], force);
    assert!(succeed(folder.path(), &["inspect", "a.txt"]).contains("Force column: Kraft"));
}

#[test]
fn columns_that_differ_only_in_their_units_are_named_with_them() {
    let folder = tempfile::tempdir().unwrap();
    let log = "File;TimeStamp;Force [V]; Force [N]\na.tif;0;0.1;100\nb.tif;1;0.2;200\n";
    fs::write(folder.path().join("a.csv"), log).unwrap();
    let facts = facts(folder.path(), "a.csv");
    assert_eq!([&facts["time"], &facts["force"]], ["TimeStamp", "Force [N]"]);
}

#[test]
fn a_table_of_unknown_columns_names_the_keys_that_would_explain_it() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("a.csv"), "p,q,dp,dq\n0,0,0.1,0\n1,0,0.2,0\n").unwrap();
    let text = succeed(folder.path(), &["inspect", "a.csv"]);
    assert!(text.starts_with("A table of 2 rows") && text.contains("`columns = "), "{text}");
}

#[test]
fn the_metadata_of_an_export_without_rows_is_not_taken_for_its_table() {
    let folder = tempfile::tempdir().unwrap();
    let zeiss = "# Units: length:mm\nstage;index;relative_time;date\n\"Stage 2\";2;2.5;\"today\"\n\
                 # Name : Area 1\nid;x;y;z;displacement_x;displacement_y;displacement_z\n";
    let log = "Specimen;A1\nWidth;12\nThickness;2\nTime;Force\ns;N\n";
    for (text, place) in [(zeiss, "a.csv, line 5"), (log, "a.csv, line 4")] {
        fs::write(folder.path().join("a.csv"), text).unwrap();
        refuse(folder.path(), &["inspect", "a.csv"], &[place, "no rows of numbers"]);
    }
}

#[test]
fn a_series_gives_its_times_and_largest_displacement() {
    let folder = tempfile::tempdir().unwrap();
    fs::copy(project("tests/data/meshes/strip-ascii.vtu"), folder.path().join("a.vtu")).unwrap();
    let collection = r#"<VTKFile type="Collection"><Collection>
        <DataSet timestep="2.5" file="a.vtu"/><DataSet timestep="1" file="a.vtu"/>
        </Collection></VTKFile>"#;
    fs::write(folder.path().join("a.pvd"), collection).unwrap();
    let facts = facts(folder.path(), "a.pvd");
    assert_eq!([&facts["kind"], &facts["times"]], [&json!("series"), &json!([1.0, 2.5])]);
    assert_close(&facts["max_displacement"], 0.75_f64.hypot(0.125));
}

#[test]
fn an_experiment_is_drawn_for_people_and_not_for_scripts() {
    let folder = tempfile::tempdir().unwrap();
    let (folder, experiment) = (folder.path(), golden("experiment.toml"));
    let facts = facts(folder, &experiment);
    assert_eq!([&facts["nodes"], &facts["elements"], &facts["frames"]], [117, 180, 20]);
    let forces = fs::read_to_string(golden("forces.csv")).unwrap();
    let top = forces.lines().skip(1).map(|row| row.rsplit(',').next().unwrap().parse().unwrap());
    assert_eq!(facts["boundaries"][3]["name"], "top");
    assert_close(&facts["boundaries"][3]["force"]["max"], top.fold(0.0, f64::max));
    assert!(files(folder).is_empty());

    let text = succeed(folder, &["inspect", &experiment]);
    assert!(text.contains("Thickness: 1.500 mm") && text.contains("MPa and s"), "{text}");
    assert!(fs::read(folder.join("inspect-golden.png")).unwrap().starts_with(b"\x89PNG"));
}

#[test]
fn a_name_neither_leaves_the_folder_nor_steers_the_terminal() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    let text = fs::read_to_string(golden("experiment.toml")).unwrap();
    for table in ["nodes.csv", "elements.csv", "displacements.csv", "forces.csv"] {
        fs::copy(golden(table), folder.join(table)).unwrap();
    }
    fs::write(folder.join("a.toml"), format!("name = \"../a/\\u001b[2J\"\n{text}")).unwrap();
    let output = viscogap(folder, &["inspect", "a.toml", "--out", "out"]).output().unwrap();
    assert!(output.status.success() && !output.stdout.contains(&0x1b));
    assert_eq!(files(&folder.join("out")), ["inspect----a---2J.png"]);
}

#[test]
fn a_model_gives_the_stiffness_that_it_has_at_rest() {
    let (folder, file) = (project(""), golden("two-branch.model.json"));
    let facts = facts(&folder, &file);
    assert_eq!([&facts["kind"], &facts["branches"]], [&json!("model"), &json!(2)]);
    assert!(succeed(&folder, &["inspect", &file]).contains("Instantaneous"));
    let law = &facts["small_strain"];
    let springs = law["branches"].as_array().unwrap().iter().chain([law]);
    let shear: f64 = springs.map(|spring| spring["shear"].as_f64().unwrap()).sum();
    // A sudden shear strain meets every spring, and is too small to be non-linear.
    let mut point = viscogap::Model::load(&file).unwrap().point();
    let stress = point.plane_stress([0.0, 0.0, 1e-7], 0.0, &mut [0.0; 8]).unwrap().stress;
    assert!((stress[2] / (2e-7 * shear) - 1.0).abs() < 1e-5, "{stress:?} and {shear}");
}

#[test]
fn a_calibrated_range_may_be_empty_but_not_negative_or_reversed() {
    let folder = tempfile::tempdir().unwrap();
    let text = fs::read_to_string(golden("paper.model.json")).unwrap();
    let write = |key: &str, value: Value| {
        let mut model: Value = serde_json::from_str(&text).unwrap();
        model["calibrated_range"] = json!({
            "max_strain": 0, "max_strain_rate": 0, "area_strain": [0, 0], "time": [0, 0]
        });
        model["calibrated_range"][key] = value;
        fs::write(folder.path().join("a.json"), model.to_string()).unwrap();
    };
    write("max_strain", json!(0.01));
    assert_eq!(facts(folder.path(), "a.json")["calibrated_range"]["max_strain"], 0.01);
    for (key, value, cause) in [
        ("max_strain", json!(-0.01), "negative"),
        ("max_strain_rate", json!(-1), "negative"),
        ("time", json!([-1, 1]), "negative"),
        ("time", json!([2, 1]), "backwards"),
        ("area_strain", json!([0.01, -0.01]), "backwards"),
    ] {
        write(key, value);
        let place = format!("a.json, calibrated_range.{key}:");
        refuse(folder.path(), &["inspect", "a.json"], &[&place, cause]);
    }
}

#[test]
fn what_cannot_be_read_is_refused() {
    let folder = tempfile::tempdir().unwrap();
    refuse(folder.path(), &["inspect", "missing.csv"], &["missing.csv", "cannot read"]);
    refuse(folder.path(), &["inspect", &golden("paper.loss.json")], &["paper.loss.json"]);
}
