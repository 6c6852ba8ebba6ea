//! DIC frames of a bar in uniform strain, written as each program would.

use std::fs;

use tempfile::TempDir;

use super::load_from;
use crate::experiment::FieldTest;

const FRAMES: usize = 12;
const POISSON: f64 = 0.3;

fn strain(frame: usize) -> f64 {
    1e-3 * frame.min(8) as f64
}

/// The header of a frame, and the row of a point from its id, position and displacement in mm.
type Layout = (&'static str, fn(usize, [f64; 2], [f64; 2]) -> String);

const PLAIN: Layout = ("x,y,u,v", |_, [x, y], [u, v]| format!("{x},{y},{u},{v}"));

pub(super) struct Lab {
    layout: Layout,
    /// Lines of `[displacements]`, `[forces]` and the end of the file.
    keys: [&'static str; 3],
    force: fn(usize) -> f64,
    strain: fn(usize) -> f64,
    lost: fn(usize, [f64; 2]) -> bool,
}

impl Lab {
    pub const BAR: Self = Self {
        layout: PLAIN,
        keys: [""; 3],
        force: |frame| 2e4 * strain(frame),
        strain,
        lost: |_, _| false,
    };

    /// Points 1 mm apart on 20 × 9 mm, of a bar 10 mm wide that also shifts and turns.
    pub fn write(&self) -> TempDir {
        let folder = tempfile::tempdir().unwrap();
        let write = |name: &str, text: String| fs::write(folder.path().join(name), text).unwrap();
        let mut log = "time,load\n".to_owned();
        for frame in 0..FRAMES {
            let strain = (self.strain)(frame);
            let (sin, cos) = (20.0 * strain).sin_cos();
            let row = |id: usize| {
                let [x, y] = [(id / 10) as f64, (id % 10) as f64];
                let [a, b] = [x * (1.0 + strain), y * (1.0 - POISSON * strain)];
                let moved = [cos * a - sin * b + 300.0 * strain - x, sin * a + cos * b - y];
                (!(self.lost)(frame, [x, y])).then(|| self.layout.1(id, [x, y], moved) + "\n")
            };
            let rows: String = (0..210).filter_map(|at| row((11 * at + frame) % 210)).collect();
            write(&format!("frame_{frame}.csv"), format!("{}\n{rows}", self.layout.0));
            log += &format!("{},{}\n", 0.5 * frame as f64, (self.force)(frame));
        }
        write("log.csv", log);
        let [displacements, forces, rest] = self.keys;
        write(
            "experiment.toml",
            format!(
                "version = 1\nthickness = 1.0\nunits = {{ length = 'mm', force = 'N', time = 's' }}\n\
                 [displacements]\nfiles = '*.csv'\n{displacements}\n[forces]\nfile = 'log.csv'\n{forces}\n\
                 [[boundary]]\nname = 'left'\nside = 'left'\nforce = 'load'\nwidth = 10.0\n\
                 [[boundary]]\nname = 'right'\nside = 'right'\nforce = 'load'\nwidth = 10.0\n{rest}"
            ),
        );
        folder
    }

    fn load(&self) -> FieldTest {
        load_from(&self.write()).unwrap()
    }
}

/// Every point of every frame has the strain that goes with the frame's force.
fn assert_is_the_bar(experiment: &FieldTest) {
    let force = experiment.boundaries[1].force.as_ref().unwrap();
    for (frame, force) in force.iter().enumerate() {
        let (displacement, expected) = (experiment.displacements.column(frame), force / 2e4);
        for point in experiment.mesh.quadrature() {
            let [e11, e22, e12] = experiment.mesh.strain_at(&point, &displacement);
            let error = (e11 - expected).abs() + (e22 + POISSON * expected).abs() + e12.abs();
            assert!(error < 1e-9, "frame {frame}: {e11} {e22} {e12} for {expected}");
        }
    }
}

fn sizes(experiment: &FieldTest) -> Vec<usize> {
    experiment.boundaries.iter().map(|boundary| boundary.nodes.len()).collect()
}

#[test]
fn every_program_gives_the_same_experiment() {
    let deformed: fn(_, _, _) -> _ =
        |id, [x, y]: [f64; 2], [u, v]: [f64; 2]| format!("{id},{},{},{u},{v}", x + u, y + v);
    let layouts: [(Layout, _); 6] = [
        (PLAIN, ""),
        (("node,x,y,u,v", deformed), ""),
        (("id,x,y,displacement_x,displacement_y", deformed), ""),
        (("n,coor.X [mm],coor.Y [mm],U [mm],V [mm]", deformed), ""),
        (("a,b,c,d", PLAIN.1), "columns = { x = 'a', y = 'b', u = 'c', v = 'd' }"),
        (
            ("COORDINATE_X,COORDINATE_Y,DISPLACEMENT_X,DISPLACEMENT_Y", |_, [x, y], [u, v]| {
                format!("{},{},{},{}", 20.0 * x, 400.0 - 20.0 * y, 20.0 * u, -20.0 * v)
            }),
            "pixel_size = 0.05",
        ),
    ];
    for (layout, keys) in layouts {
        let lost = |frame, [x, y]: [f64; 2]| (x + 21.0 * y) as usize % 37 == frame;
        let experiment = Lab { layout, keys: [keys, "", ""], lost, ..Lab::BAR }.load();
        assert_is_the_bar(&experiment);
        assert_eq!((experiment.mesh.nodes.len(), sizes(&experiment)), (210, vec![10, 10]));
        assert_eq!((experiment.times.len(), experiment.times[10]), (FRAMES, 5.0));
        assert!((experiment.unseen_strip.unwrap() - 0.5).abs() < 1e-9);
        assert_eq!((experiment.substeps, experiment.synchronised), (None, true));
        assert_eq!(experiment.notices.warning_texts(), [""; 0]);
    }
}

#[test]
fn deformed_positions_are_matched_at_large_stretch_and_any_turn() {
    let rounded: fn(_, _, _) -> _ = |_, [x, y]: [f64; 2], [u, v]: [f64; 2]| {
        format!("0,{:.4},{:.4},{u:.4},{v:.4}", x + u, y + v)
    };
    let strain = |frame: usize| 0.18 * frame as f64;
    let lost = |frame, [x, y]: [f64; 2]| (x + 21.0 * y) as usize % 37 == frame;
    for header in ["n,x,y,u,v", "n,coor.X [mm],coor.Y [mm],U [mm],V [mm]"] {
        let experiment = Lab { layout: (header, rounded), strain, lost, ..Lab::BAR }.load();
        assert_eq!((experiment.mesh.nodes.len(), experiment.times.len()), (210, FRAMES));
        for frame in 0..FRAMES {
            let displacement = experiment.displacements.column(frame);
            for point in experiment.mesh.quadrature() {
                let [e11, e22, e12] = experiment.mesh.strain_at(&point, &displacement);
                let errors = [e11 - strain(frame), e22 + POISSON * strain(frame), e12];
                assert!(errors.iter().all(|error| error.abs() < 2e-3), "{frame}: {errors:?}");
            }
        }
    }
}

#[test]
fn one_table_may_hold_all_frames() {
    let folder = Lab::BAR.write();
    let read = |name: &str| fs::read_to_string(folder.path().join(name)).unwrap();
    let mut table = "time,x,y,u,v\n".to_owned();
    for frame in 0..FRAMES {
        let rows = read(&format!("frame_{frame}.csv"));
        table.extend(rows.lines().skip(1).map(|row| format!("{},{row}\n", 0.5 * frame as f64)));
    }
    let description = read("experiment.toml").replace("files = '*.csv'", "file = 'all.csv'");
    fs::write(folder.path().join("all.csv"), table).unwrap();
    fs::write(folder.path().join("experiment.toml"), description).unwrap();
    let experiment = load_from(&folder).unwrap();
    assert_is_the_bar(&experiment);
    assert_eq!(experiment.times.len(), FRAMES);
}

#[test]
fn a_block_that_is_passed_over_in_a_frame_leaves_a_note() {
    let folder = Lab::BAR.write();
    let file = folder.path().join("frame_3.csv");
    fs::write(&file, fs::read_to_string(&file).unwrap() + "peak,valley\n7,8\n").unwrap();
    let notes = load_from(&folder).unwrap().notices.note_texts();
    assert!(
        notes.iter().any(|note| note.contains("frame_3.csv") && note.contains("line 212")),
        "{notes:?}"
    );
}

#[test]
fn offset_and_slack_are_removed() {
    let strain = |frame: usize| strain(frame.saturating_sub(4));
    let force = |frame: usize| 3.0 + 2e4 * self::strain(frame.saturating_sub(4));
    let experiment = Lab { strain, force, ..Lab::BAR }.load();
    assert_is_the_bar(&experiment);
    assert_eq!((experiment.times[0], experiment.notices.warnings().count()), (2.0, 0));

    let preloaded = Lab { force: |frame| 50.0 + 2e4 * self::strain(frame), ..Lab::BAR }.load();
    assert_is_the_bar(&preloaded);
    assert!(preloaded.notices.warnings().any(|warning| warning.code() == "large-offset"));
}

#[test]
fn a_missing_reference_frame_is_added() {
    let folder = Lab { keys: ["frame_rate = 2.0", "delay = 0.5", ""], ..Lab::BAR }.write();
    fs::remove_file(folder.path().join("frame_0.csv")).unwrap();
    let experiment = load_from(&folder).unwrap();
    assert_is_the_bar(&experiment);
    assert_eq!((experiment.times.len(), experiment.times[0]), (FRAMES, -0.5));
}

#[test]
fn a_single_frame_loads() {
    let experiment = Lab { keys: ["start = 2.0\nend = 2.1", "", ""], ..Lab::BAR }.load();
    assert_is_the_bar(&experiment);
    assert_eq!(experiment.boundaries[0].force, Some(vec![80.0]));
}

#[test]
fn cuts_and_lost_patches_carry_unknown_tractions() {
    let cut = Lab { keys: ["region = { x = [3, 15], y = [-1, 7] }", "", ""], ..Lab::BAR }.load();
    assert_is_the_bar(&cut);
    assert_eq!((sizes(&cut), &cut.boundaries[2].force), (vec![8, 8, 13], &None));

    let lost =
        |frame, [x, y]: [f64; 2]| frame > 2 && (x - 10.0).abs() < 3.0 && (y - 4.5).abs() < 2.0;
    let glare = Lab { lost, ..Lab::BAR }.load();
    assert_is_the_bar(&glare);
    assert_eq!((glare.times.len(), glare.boundaries[2].name.as_str()), (FRAMES, "lost points"));
}

#[test]
fn points_are_mapped_onto_the_part_of_a_mesh_that_they_cover() {
    let keys =
        ["", "", "[mesh]\nnodes = 'nodes.txt'\nelements = 'elements.txt'\norigin = [-10, -0.5]"];
    let folder = Lab { keys, ..Lab::BAR }.write();
    let node =
        |id: usize| format!("{id},{},{}\n", 2.0 * (id / 5) as f64 + 0.3, 2.5 * (id % 5) as f64);
    let quad = |id: usize| format!("{id},{id},{},{},{}\n", id + 5, id + 6, id + 1);
    let nodes: String = (0..105).map(node).collect();
    let elements: String = (0..100).filter(|id| id % 5 < 4).map(quad).collect();
    fs::write(folder.path().join("nodes.txt"), format!("node,x,y\n{nodes}")).unwrap();
    fs::write(folder.path().join("elements.txt"), format!("element,n1,n2,n3,n4\n{elements}"))
        .unwrap();
    let experiment = load_from(&folder).unwrap();
    assert_is_the_bar(&experiment);
    assert_eq!((sizes(&experiment), experiment.unseen_strip), (vec![5, 5], None));
}

#[test]
fn faults_name_the_key_that_settles_them() {
    let pixels = ("x [px],y [px],u [px],v [px]", PLAIN.1);
    for (layout, keys, words) in [
        (pixels, "", "key `displacements.pixel_size`: the frames are in pixels"),
        (("a,b,c,d", PLAIN.1), "", "`columns = {"),
        (PLAIN, "region = { x = [50, 60] }", "the points lie within x = [0, 20], y = [0, 9]"),
        (PLAIN, "frame_rate = 0.01", "the forces run from 0 to 5.5 s"),
        (PLAIN, "positions = 'deformed'", "lie where those of the earlier frames do"),
    ] {
        let error =
            load_from(&Lab { layout, keys: [keys, "", ""], ..Lab::BAR }.write()).unwrap_err();
        assert!(error.is_bad_input() && error.to_string().contains(words), "{error}");
    }
    let folder = Lab::BAR.write();
    fs::remove_file(folder.path().join("frame_11.csv")).unwrap();
    assert!(load_from(&folder).unwrap_err().to_string().contains("set `frame_rate`"));
}
