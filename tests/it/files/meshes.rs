//! Decks, grids in pieces, and seams.

use serde_json::json;

use super::*;
use crate::support::golden;

const SQUARE: &str = "*NODE\n1,0.,0.\n2,1.,0.\n3,1.,1.\n4,0.,1.\n";
const QUAD: &str = "*ELEMENT, TYPE=CPS4, ELSET=E\n1,1,2,3,4\n";

#[test]
fn decks_are_read_as_abaqus_reads_them() {
    let rigid = "*NODE\n5,2.,0.,7.\n6,2.,1.,7.\n*ELEMENT, TYPE=R3D4\n2,2,5,6,3\n\
                 *ELEMENT, TYPE=CPS3, ELSET=Grip\n3,2,5,6\n*RIGID BODY, ELSET=grip, REF NODE=5\n";
    for (deck, top, note) in [
        (format!("*NODE\n1\n2,1.,,\n3,1.,1.\n4,,1.\n{QUAD}"), 1.0, None),
        (format!("{SQUARE}3,1.,2.\n{QUAD}"), 2.0, Some("nodes-redefined")),
        (format!("{SQUARE}{QUAD}{rigid}"), 1.0, Some("elements-left-out")),
        ("*HEADING\n*INCLUDE, INPUT=mesh/from-job.inp\n".into(), 1.0, None),
        ("*HEADING\n*INCLUDE, INPUT=mesh/beside.inp\n".into(), 1.0, None),
    ] {
        let lab = Lab::with("job.inp", &deck)
            .and("mesh/nodes.inp", SQUARE)
            .and("mesh/from-job.inp", &format!("*INCLUDE, INPUT=mesh\\nodes.inp\n{QUAD}"))
            .and("mesh/beside.inp", &format!("*INCLUDE, INPUT=nodes.inp\n{QUAD}"));
        let facts = lab.inspect("job.inp");
        assert_eq!(
            (&facts["elements"], &facts["bounds"]["y"]),
            (&json!(1), &json!([0.0, top])),
            "{deck}"
        );
        assert_eq!(facts["notices"][0]["code"].as_str(), note, "{deck}");
    }
}

#[test]
fn includes_that_multiply_or_nest_without_end_are_refused() {
    let include = |level: usize| format!("*INCLUDE, INPUT={level}.inp\n");
    for (levels, copies, words) in
        [(8, 30, "includes are more than the limit"), (30, 1, "levels of includes")]
    {
        let nested = |lab: Lab, level: usize| {
            lab.and(&format!("{level}.inp"), &include(level + 1).repeat(copies))
        };
        (0..levels)
            .fold(Lab::with(&format!("{levels}.inp"), "**"), nested)
            .refuses("0.inp", &[words]);
    }
}

#[test]
fn a_version_is_a_number() {
    let mesh = fs::read_to_string(project("tests/data/meshes/strip-2.2.msh")).unwrap();
    assert_eq!(
        Lab::with("a.msh", &mesh).edit("a.msh", "2.2 0", "2.200000 0").inspect("a.msh")["elements"],
        3
    );
}

/// `arrays` holds the point and cell data.
fn vtu(points: &[[f64; 2]], cells: &[&[usize]], arrays: &str) -> String {
    let words = |numbers: Vec<String>| numbers.join(" ");
    let array =
        |name: &str, numbers| format!("<DataArray Name='{name}'>{}</DataArray>", words(numbers));
    let ends = cells
        .iter()
        .scan(0_usize, |end, cell| Some(std::mem::replace(end, *end + cell.len()) + cell.len()));
    format!(
        "<VTKFile type='UnstructuredGrid'><Piece NumberOfPoints='{}' NumberOfCells='{}'>{arrays}\
         <Points><DataArray NumberOfComponents='3'>{}</DataArray></Points><Cells>{}{}{}</Cells></Piece></VTKFile>",
        points.len(),
        cells.len(),
        words(points.iter().map(|[x, y]| format!("{x} {y} 0")).collect()),
        array("connectivity", cells.concat().iter().map(usize::to_string).collect()),
        array("offsets", ends.map(|end| end.to_string()).collect()),
        array(
            "types",
            cells.iter().map(|cell| ["3", "69", "9"][cell.len() - 2].to_owned()).collect()
        ),
    )
}

#[test]
fn a_curve_and_a_surface_of_one_number_are_two_sets() {
    let groups = "<CellData><DataArray Name='gmsh:physical'>1 1</DataArray></CellData>";
    let grid = vtu(&[[0., 0.], [1., 0.], [1., 1.], [0., 1.]], &[&[0, 3], &[0, 1, 2, 3]], groups);
    let sets = &Lab::with("a.vtu", &grid).inspect("a.vtu")["set_nodes"];
    assert_eq!(*sets, json!({ "gmsh:physical=1": 2, "gmsh:physical=1 (surface)": 4 }));
}

#[test]
fn the_pieces_of_a_series_are_joined_without_their_ghosts() {
    let mut lab = Lab::empty();
    for (frame, strain) in [("bare", None), ("0", Some(0.0)), ("1", Some(0.25))] {
        // Each process owns one triangle, and has a ghost of the other whose far corner is out of date.
        for (process, points) in
            [[[0., 0.], [2., 0.], [2., 1.], [0., 1.]], [[2., 1.], [0., 1.], [0., 0.], [2., 0.]]]
                .iter()
                .enumerate()
        {
            let moved = strain.map_or(String::new(), |strain| {
                let [a, b, c] = [0, 1, 2].map(|point| strain * points[point][0]);
                format!("<DataArray Name='u' NumberOfComponents='3'>{a} 0 0 {b} 0 0 {c} 0 0 9 9 0</DataArray>")
            });
            let ghosts =
                |flags: &str| format!("<DataArray Name='vtkGhostType'>{flags}</DataArray>");
            let arrays = format!(
                "<PointData>{moved}{}</PointData><CellData>{}</CellData>",
                ghosts("0 0 0 1"),
                ghosts("0 1")
            );
            lab = lab.and(
                &format!("out/u{frame}_p{process}.vtu"),
                &vtu(points, &[&[0, 1, 2], &[0, 2, 3]], &arrays),
            );
        }
        let pieces =
            [0, 1].map(|process| format!("<Piece Source='u{frame}_p{process}.vtu'/>")).concat();
        lab = lab.and(
            &format!("out/u{frame}.pvtu"),
            &format!("<VTKFile type='PUnstructuredGrid'>{pieces}</VTKFile>"),
        );
    }
    let entry = |time, part, file: &str| {
        format!("<DataSet timestep='{time}' part='{part}' file='out/{file}'/>")
    };
    for entries in [
        [entry(0, 0, "ubare.pvtu"), entry(0, 0, "u0.pvtu"), entry(1, 0, "u1.pvtu")],
        [entry(0, 0, "u0.pvtu"), entry(1, 0, "u1_p0.vtu"), entry(1, 1, "u1_p1.vtu")],
    ] {
        lab = lab.and(
            "u.pvd",
            &format!(
                "<VTKFile type='Collection'><Collection>{}</Collection></VTKFile>",
                entries.concat()
            ),
        );
        let facts = lab.inspect("u.pvd");
        assert_eq!([&facts["nodes"], &facts["elements"], &facts["frames"]], [4, 2, 2]);
        assert_eq!((&facts["max_displacement"], &facts["sets"]), (&json!(0.5), &json!([])));
    }
}

/// The golden case, in which the elements that pass `is_apart` have nodes of their own. Those lie `gap` aside.
fn cut_apart(is_apart: fn(usize) -> bool, gap: f64) -> Lab {
    let read = |name: &str| fs::read_to_string(golden(name)).unwrap();
    let rewritten = |name: &str, change: &dyn Fn(usize, Vec<f64>) -> Vec<Vec<f64>>| {
        let text = read(name);
        let values = |line: &str| line.split(',').map(|cell| cell.parse().unwrap()).collect();
        let rows = text.lines().skip(1).enumerate().flat_map(|(at, line)| change(at, values(line)));
        rows.fold(text.lines().next().unwrap().to_owned(), |text, values| {
            format!("{text}\n{}", row(&values))
        })
    };
    let twins = |at, mut nodes: Vec<f64>| {
        nodes[1..].iter_mut().for_each(|node| *node += 1000.0 * f64::from(is_apart(at)));
        vec![nodes]
    };
    let with_twins = |line: &str| match line.strip_prefix("nodes = [") {
        Some(ids) => {
            let twin = |id: &str| {
                format!("{}, ", 1000 + id.trim_matches([' ', ']']).parse::<u32>().unwrap())
            };
            format!("nodes = [{}{ids}\n", ids.split(',').map(twin).collect::<String>())
        }
        None => format!("{line}\n"),
    };
    let description: String = read("experiment.toml").lines().map(with_twins).collect();
    Lab::with("experiment.toml", &description)
        .and("forces.csv", &read("forces.csv"))
        .and("elements.csv", &rewritten("elements.csv", &twins))
        .and(
            "nodes.csv",
            &rewritten("nodes.csv", &|_, n| vec![vec![n[0] + 1000.0, n[1] + gap, n[2]], n]),
        )
        .and(
            "displacements.csv",
            &rewritten("displacements.csv", &|_, u| vec![vec![u[0], u[1] + 1000.0, u[2], u[3]], u]),
        )
}

#[test]
fn a_seam_is_welded_a_crack_kept_and_a_loose_piece_refused() {
    let loss = |experiment: &str, lab: &Lab| {
        let text =
            succeed(lab.path(), &["loss", &golden("paper.model.json"), experiment, "--json"]);
        number(&serde_json::from_str::<Value>(&text).unwrap()["loss"])
    };
    let seam = cut_apart(|element| element % 3 == 0, 0.0);
    assert_close(
        &[loss("experiment.toml", &seam)],
        &[loss(&golden("experiment.toml"), &seam)],
        1e-12,
        "loss",
    );
    assert!(notice(&seam.experiment(), "nodes-welded").is_some());
    cut_apart(|element| element == 90, 500.0).refuses("experiment.toml", &["loose pieces"]);

    // A strip of two squares, joined at the bottom only.
    let nodes = "node,x,y\n1,0,0\n2,1,0\n3,2,0\n4,0,1\n5,1,1\n6,1,1\n7,2,1\n";
    let moved: String = [0., 0.01, 0.02, 0., 0.005, 0.015, 0.02]
        .iter()
        .zip(1..)
        .map(|(u, n)| format!("0,{n},0,0\n1,{n},{u},0\n"))
        .collect();
    let crack = Lab::with("nodes.csv", nodes)
        .and("elements.csv", "element,n1,n2,n3,n4\n1,1,2,5,4\n2,2,3,7,6\n")
        .and("displacements.csv", &format!("time,node,ux,uy\n{moved}"))
        .and("forces.csv", "time,force\n0,0\n1,50\n")
        .init_with(&[])
        .experiment();
    assert_eq!([&crack["nodes"], &notice(&crack, "crack-kept").unwrap()["first"]], [7, 6]);
}

#[test]
fn keywords_and_parameters_may_be_cut_short() {
    let mesh = "*NOD\n1,0,0\n2,1,0\n3,2,0\n4,0,1\n5,1,1\n6,2,1\n*ELEM, TY=CPS4, EL=E\n1,1,2,5,4\n2,2,3,6,5\n";
    let sets =
        |deck: &str| Lab::with("a.inp", &format!("{mesh}{deck}")).inspect("a.inp")["sets"].clone();
    let whole = sets("*NSET, NSET=TOP\n4,5,6\n");
    assert!(whole.to_string().contains("TOP"), "{whole}");
    for deck in
        ["*NSET,NSET=TOP,GEN\n4,6\n", "*Nse, ns=TOP, g\n4,6,1\n", "*NSET, NSET=TOP,\nGENER\n4,6\n"]
    {
        assert_eq!(sets(deck), whole, "{deck}");
    }
    Lab::with("a.inp", &format!("{mesh}*NSET, NSET=TOP, IN\n4\n"))
        .refuses("a.inp", &["line 11", "several parameters"]);
}
