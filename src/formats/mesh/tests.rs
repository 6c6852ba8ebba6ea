use std::path::PathBuf;

use rand::{RngExt, SeedableRng};

use super::*;
use crate::formats::pvd;
use crate::mesh::Element::{Quadrilateral4, Triangle3, Triangle6};

const STRIP: [[f64; 2]; 6] = [[0., 0.], [1.5, 0.], [3., 0.], [0., 1.], [1.5, 1.], [3., 1.]];

fn sample(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/data/meshes").join(name)
}

fn samples() -> Vec<PathBuf> {
    let files = glob::glob(sample("strip*").to_str().unwrap()).unwrap();
    let files: Vec<_> = files.map(|file| file.unwrap()).collect();
    assert_eq!(files.len(), 10);
    files
}

fn text(name: &str) -> String {
    std::fs::read_to_string(sample(name)).unwrap()
}

fn read(path: &Path) -> Result<Mesh> {
    super::read(path).map(|(mesh, _)| mesh)
}

fn parse(bytes: &[u8], path: &Path) -> Result<Mesh> {
    super::parse(bytes, path).map(|(mesh, _)| mesh)
}

fn from_text(text: &str) -> Result<Mesh> {
    parse(text.as_bytes(), Path::new("mesh"))
}

/// Where each node lies in [`STRIP`]. The tolerance covers the rotation in the Abaqus deck.
fn in_strip(mesh: &Mesh, nodes: &[usize]) -> Vec<usize> {
    let find = |&node: &usize| {
        let [x, y] = mesh.nodes[node];
        STRIP.iter().position(|[a, b]| (x - a).hypot(y - b) < 1e-14).unwrap()
    };
    nodes.iter().map(find).collect()
}

#[test]
fn every_format_gives_the_strip() {
    for file in samples() {
        assert!(is_mesh(&file) && !pvd::is_series(&file));
        let mesh = read(&file).unwrap();
        assert_eq!(mesh.nodes.len(), 6);
        let elements: Vec<_> = mesh.elements.iter().map(|e| in_strip(&mesh, e.nodes())).collect();
        assert_eq!(elements, [&[0, 1, 4, 3][..], &[1, 2, 5], &[1, 5, 4]], "{file:?}");
        assert_eq!(in_strip(&mesh, &mesh.sets["left"]), [0, 3], "{file:?}");
        assert_eq!(in_strip(&mesh, &mesh.sets["right"]), [2, 5], "{file:?}");
        let has_plate = file.extension().unwrap() != "vtu";
        assert_eq!(mesh.sets.get("plate").map(Vec::len), has_plate.then_some(6), "{file:?}");
        assert_eq!(mesh.sets.len(), 2 + usize::from(has_plate), "{file:?}");
    }
}

#[test]
fn text_formats_may_be_saved_in_any_encoding() {
    for name in ["strip.inp", "strip-4.1.msh", "strip-ascii.vtu"] {
        let text = text(name).replace("left", "Stück");
        let marked = format!("\u{FEFF}{}", text.replace('\n', "\r\n"));
        let wide: Vec<_> = marked.encode_utf16().flat_map(u16::to_le_bytes).collect();
        let western = encoding_rs::WINDOWS_1252.encode(&text).0;
        for bytes in [marked.as_bytes(), &wide, &western, text.replace('\n', "\r").as_bytes()] {
            let mesh = parse(bytes, Path::new("mesh")).unwrap();
            assert_eq!(in_strip(&mesh, &mesh.sets["Stück"]), [0, 3], "{name}");
        }
    }
}

#[test]
fn a_quadratic_quadrilateral_takes_its_neighbours_down_to_their_corners() {
    let places = "0,0 4,0 4,4 0,4 2,-4 2,0 4,2 2,4 0,2 1,-2 3,-2".split(' ');
    let nodes: String = places.zip(1..).map(|(place, n)| format!("{n}, {place}\n")).collect();
    let triangle = format!("*Node\n{nodes}*Element, type=CPS6M\n1, 2, 1, 5, 6, 10, 11\n");
    assert_eq!(from_text(&triangle).unwrap().elements, [Triangle6([1, 0, 4, 5, 9, 10])]);
    let mesh = from_text(&(triangle + "*Element, type=CPS8\n2, 1, 2, 3, 4, 6, 7, 8, 9")).unwrap();
    assert_eq!(mesh.elements, [Triangle3([1, 0, 4]), Quadrilateral4([0, 1, 2, 3])]);
    assert_eq!(mesh.nodes.len(), 11);
}

#[test]
fn an_element_in_two_gmsh_groups_counts_once() {
    let twice = text("strip-2.2.msh").replace("$Elements\n5\n", "$Elements\n6\n9 2 2 7 2 2 3 6\n");
    let mesh = from_text(&twice).unwrap();
    assert_eq!(mesh.elements.len(), 3);
    assert_eq!(mesh.sets["surface-7"], [1, 2, 5]);
}

#[test]
fn a_second_instance_gets_labels_and_set_names_of_its_own() {
    let second = "*Instance, name=B, part=strip\n*End Instance\n*End Assembly";
    let mesh = from_text(&text("strip.inp").replace("*End Assembly", second)).unwrap();
    assert_eq!((mesh.nodes.len(), mesh.elements.len()), (12, 6));
    assert_eq!(mesh.sets["B.plate"], [6, 7, 8, 9, 10, 11]);
    assert_eq!(mesh.sets["Strip-1.plate"], [0, 1, 2, 3, 4, 5]);
}

#[test]
fn includes_are_followed_but_not_in_circles() {
    let folder = tempfile::tempdir().unwrap();
    let job = folder.path().join("job.inp");
    std::fs::write(folder.path().join("Nodes.txt"), "1, 0, 0\n2, 1, 0\n3, 0, 1\n").unwrap();
    std::fs::write(&job, "*Node, input=Nodes.txt\n*Element, type=CPS3\n1, 1, 2, 3\n").unwrap();
    assert_eq!(read(&job).unwrap().elements, [Triangle3([0, 1, 2])]);
    std::fs::write(&job, "*Include, input=job.inp\n").unwrap();
    assert!(read(&job).unwrap_err().to_string().contains("include each other"));
}

#[test]
fn faults_are_named() {
    for (file, old, new, words) in [
        ("strip-2.2.msh", "3 3 2 3 1", "3 4 2 3 1", "3D mesh"),
        ("strip-2.2.msh", "6 3 1 0", "6 3 1 2", "3D mesh"),
        ("strip-2.2.msh", "6 3 1 0", "5 3 1 0", "node 5: the label is used twice"),
        ("strip-2.2.msh", "6 3 1 0", "7 3 1 0", "element 4: node 6 is not in the file"),
        ("strip-2.2.msh", "6 3 1 0", "6 4 0 0", "element 4: it is flat or folded"),
        ("strip-2.2.msh", "6 3 1 0", "6 nan 1 0", "node 6: a coordinate"),
        ("strip-2.2.msh", "$Nodes\n6", "$Nodes\n999999999999", "line 11: the file claims"),
        ("strip-2.2.msh", "$Nodes\n6", "$Nodes\n5", "more than its header says"),
        ("strip-4.1.msh", "4.1 0", "4 0", "-format msh41"),
        ("strip.inp", "CPS3", "C3D4", "line 15: this is a 3D mesh"),
        ("strip.inp", "CPS3", "U7", "element type \"U7\""),
        ("strip.inp", "2, 0., 0.5", "2, 0,0, 0,5", "line 6: a node has at most"),
        ("strip.inp", "*End Part", "*Ngen\n*End Part", "*NGEN"),
        ("strip.inp", "_right_S2, S2", "other, S2", "\"other\" is neither"),
        ("strip-ascii.vtu", "3 9 5 5", "3 10 5 5", "cell 1: this is a 3D mesh"),
        ("strip-ascii.vtu", "Points=\"6\"", "Points=\"600000000000\"", "claims 600000000000"),
        ("strip-base64.vtu", "Points=\"6\"", "Points=\"6000000\"", "holds 18 numbers"),
    ] {
        assert!(text(file).contains(old), "{old}");
        let error = from_text(&text(file).replace(old, new)).unwrap_err();
        assert!(error.is_bad_input() && error.to_string().contains(words), "{new}: {error}");
    }
}

#[test]
fn a_huge_generated_range_holds_the_labels_that_exist() {
    let mesh = from_text(&text("strip.inp").replace("1, 4, 3", "1, 4000000000, 3")).unwrap();
    assert_eq!(mesh.sets["left"], [0, 3]);
}

#[test]
fn truncated_and_altered_files_are_refused_or_sound() {
    let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(5);
    for file in samples() {
        let original = std::fs::read(&file).unwrap();
        for _ in 0..300 {
            let mut bytes = original.clone();
            let at = random.random_range(0..bytes.len());
            match random.random_range(0..5) {
                0 => bytes.truncate(at),
                1 => bytes[at] = random.random(),
                2 => bytes[at] = b"0123456789-, \n"[random.random_range(0..14)],
                3 => drop(bytes.splice(at..at, *b"999999999999999999")),
                _ => drop(bytes.drain(at..bytes.len().min(at + random.random_range(1..20)))),
            }
            match parse(&bytes, &file) {
                Err(error) => assert!(error.is_bad_input()),
                Ok(mesh) => {
                    let used = mesh.elements.iter().flat_map(|element| element.nodes());
                    assert!(
                        used.chain(mesh.sets.values().flatten()).all(|&n| n < mesh.nodes.len())
                    );
                }
            }
        }
    }
}

fn series(frames: &[(f64, String)]) -> Result<crate::experiment::NodalMotion> {
    let folder = tempfile::tempdir().unwrap();
    let mut list = String::from("<VTKFile type='Collection'><Collection>");
    for (index, (time, contents)) in frames.iter().enumerate() {
        std::fs::write(folder.path().join(format!("{index}.vtu")), contents).unwrap();
        list += &format!("<DataSet timestep='{time}' file='{index}.vtu'/>");
    }
    let path = folder.path().join("series");
    std::fs::write(&path, list + "</Collection></VTKFile>").unwrap();
    assert!(pvd::is_series(&path) && !is_mesh(&path));
    pvd::read(&path).map(|(series, _)| series)
}

/// A triangle whose second corner stands at `x` and has moved by `u`.
fn frame(x: f64, u: f64) -> String {
    format!(
        "<VTKFile type='UnstructuredGrid'><Piece NumberOfPoints='3' NumberOfCells='1'>
        <Points><DataArray NumberOfComponents='3'>0 0 0 {x} 0 0 0 1 0</DataArray></Points>
        <PointData><DataArray Name='U' NumberOfComponents='2'>0 0 {u} 0 0 0</DataArray></PointData>
        <Cells><DataArray Name='connectivity'>0 1 2</DataArray>
        <DataArray Name='offsets'>3</DataArray><DataArray Name='types'>5</DataArray></Cells>
        </Piece></VTKFile>"
    )
}

#[test]
fn a_series_is_sorted_and_laid_out_by_node_and_axis() {
    let frames = [(2.0, text("strip-appended-zlib.vtu")), (0.5, text("strip-base64.vtu"))];
    let series = series(&frames).unwrap();
    assert_eq!(series.times, [0.5, 2.0]);
    assert_eq!(series.displacements.column(1), STRIP.map(|[x, y]| [x / 4.0, -y / 8.0]).concat());
}

#[test]
fn points_may_stay_or_follow_the_displacements_but_nothing_else() {
    let still = series(&[(1.0, frame(1.0, 0.25)), (2.0, frame(1.0, 0.5))]).unwrap();
    assert_eq!((still.mesh.nodes[1], still.displacements.row(2)), ([1.0, 0.0], &[0.25, 0.5][..]));
    assert_eq!(series(&[(1.0, frame(1.25, 0.25)), (2.0, frame(1.5, 0.5))]).unwrap(), still);
    for (second, words) in [
        ((2.0, frame(3.0, 0.5)), "1.vtu: the mesh is not that of the first"),
        ((1.0, frame(1.0, 0.5)), "two files have the time 1"),
        ((2.0, frame(1.0, f64::NAN)), "1.vtu, node 1"),
        ((2.0, frame(1.0, 0.5).replace("'U'", "'velocity'")), "velocity"),
    ] {
        let error = series(&[(1.0, frame(1.0, 0.25)), second]).unwrap_err().to_string();
        assert!(error.contains(words), "{error}");
    }
}
