//! A strip with a hole, stretched up to threefold and twisted by up to 30° at the hole.

use super::*;
use crate::mesh::{Mesh, separation};

const FRAMES: usize = 11;
const NOISE: f64 = 3e-3;

fn points(angle: f64) -> Vec<[f64; 2]> {
    grid(angle, |[x, y]| x.hypot(y) >= 4.0)
}

/// Where a point goes: the hole widens and twists, and then all is stretched along x.
fn deformed([x, y]: [f64; 2], frame: f64) -> [f64; 2] {
    let (load, squared) = (frame / (FRAMES - 1) as f64, x * x + y * y);
    let widening = (1.0 + 20.0 * load / squared).sqrt();
    let (sin, cos) = (load * 0.53 * (16.0 / squared).powi(2)).sin_cos();
    let [x, y] = [cos * x - sin * y, sin * x + cos * y].map(|part| widening * part);
    [x * (1.0 + load), y / (1.0 + load).sqrt()]
}

/// The strip also turns about z and then about x, by these angles in each frame.
fn motion([about_z, about_x]: [f64; 2]) -> impl Fn([f64; 2], f64) -> [f64; 3] {
    move |point, frame| {
        let ((s, c), (t, d)) = ((about_z * frame).sin_cos(), (about_x * frame).sin_cos());
        let [x, y] = deformed(point, frame);
        let [x, y] = [c * x - s * y, s * x + c * y];
        [x - point[0], d * y - point[1], t * y]
    }
}

const TURNS: [[f64; 2]; 3] = [[0.0, 0.0], [0.35, 0.0], [0.2, 0.15]];

fn filmed(turn: [f64; 2]) -> (Cloud, Neighbours) {
    let mut cloud = cloud(points(0.0), FRAMES, motion(turn));
    let mut random = ChaCha8Rng::seed_from_u64(3);
    for part in cloud.frames[1..].iter_mut().flatten().flatten() {
        *part += random.random_range(-NOISE..NOISE);
    }
    let neighbours = Neighbours::new(&triangulate(&cloud.points).unwrap().mesh);
    (cloud, neighbours)
}

fn index(cloud: &Cloud, place: [f64; 2]) -> usize {
    cloud.points.iter().position(|&point| point == place).unwrap()
}

fn greatest_difference(a: &Cloud, b: &Cloud) -> f64 {
    let pairs = a.frames.iter().flatten().zip(b.frames.iter().flatten());
    let distances = pairs.map(|(a, b)| (a[0] - b[0]).hypot(a[1] - b[1]).hypot(a[2] - b[2]));
    distances.max_by(f64::total_cmp).unwrap()
}

#[test]
fn sound_points_stay_as_measured() {
    for turn in TURNS {
        let (sound, neighbours) = filmed(turn);
        let mut mended = sound.clone();
        assert_eq!(mended.mend(&neighbours, Mending::allowed_by(&Default::default())).outliers, 0);
        assert_eq!(mended.frames, sound.frames);
    }
}

#[test]
fn outliers_far_below_the_stretch_are_found() {
    for turn in TURNS {
        let (sound, neighbours) = filmed(turn);
        let mut spoilt = sound.clone();
        let mut kick = |frame: usize, place, axis: usize, size: f64| {
            spoilt.frames[frame][index(&sound, place)][axis] += size;
        };
        kick(10, [12.0, 3.0], 0, 0.1);
        kick(10, [-15.0, -2.0], 2, 0.1);
        kick(9, [-10.0, 8.0], 1, 0.2);
        kick(8, [0.0, 6.0], 0, 0.6);
        // A subset that slips, and is tracked from the wrong place ever after.
        (2..FRAMES).for_each(|frame| kick(frame, [16.0, -4.0], 1, 0.2));
        let outliers = spoilt.mend(&neighbours, Mending::allowed_by(&Default::default())).outliers;
        assert_eq!(outliers, 13, "{turn:?}");
        let error = greatest_difference(&spoilt, &sound);
        assert!(error < 0.02, "{turn:?}: {error}");
    }
}

/// Beside the hole a kick may cancel the sound point's own miss, and pass.
#[test]
fn an_outlier_that_passes_spoils_no_later_frame() {
    for (turn, size) in TURNS.into_iter().flat_map(|turn| [(turn, 0.3), (turn, -0.3)]) {
        let (sound, neighbours) = filmed(turn);
        let mut spoilt = sound.clone();
        spoilt.frames[8][index(&sound, [0.0, 6.0])][0] += size;
        spoilt.mend(&neighbours, Mending::allowed_by(&Default::default()));
        assert!(spoilt.frames[9..] == sound.frames[9..], "{turn:?}, {size}");
    }
}

#[test]
fn points_lost_at_the_hole_are_filled_closely() {
    for turn in TURNS {
        let (sound, neighbours) = filmed(turn);
        let mut spoilt = sound.clone();
        for place in [[0.0, 4.0], [1.0, 4.0], [-1.0, 4.0], [0.0, 5.0]] {
            (8..FRAMES).for_each(|frame| spoilt.frames[frame][index(&sound, place)] = LOST);
        }
        spoilt.frames[6][index(&sound, [4.0, 0.0])] = LOST;
        let repairs = spoilt.mend(&neighbours, Mending::allowed_by(&Default::default()));
        assert_eq!((repairs.filled, repairs.outliers), (13, 0));
        let error = greatest_difference(&spoilt, &sound);
        assert!(error < 0.07, "{turn:?}: {error}");
    }
}

#[test]
fn a_turn_of_any_angle_leaves_no_trace() {
    let unturned = |turn| {
        let mut cloud = cloud(points(0.0), FRAMES, motion(turn));
        cloud.remove_rigid_motion(&vec![true; cloud.points.len()]);
        cloud
    };
    let quarter = std::f64::consts::FRAC_PI_2;
    for turn in [[0.35, 0.0], [0.2, 0.3], [quarter, 0.0], [0.0, quarter]] {
        assert!(greatest_difference(&unturned(turn), &unturned([0.0; 2])) < 1e-11);
    }
}

/// The greatest error of a node in the last frame, and the least ratio of an area to its true one.
fn mapped(cloud: Cloud, neighbours: &Neighbours, mesh: &Mesh) -> (f64, f64) {
    let transfer = Transfer::new(&cloud, neighbours, &vec![true; cloud.points.len()], &mesh.nodes);
    let (series, last) = (transfer.apply(&cloud), FRAMES - 1);
    let found = |node: usize| [0, 1].map(|i| mesh.nodes[node][i] + series[(2 * node + i, last)]);
    let exact = |node: usize| deformed(mesh.nodes[node], last as f64);
    let area =
        |[a, b, c]: [[f64; 2]; 3]| (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0]);
    mesh.elements.iter().fold((0.0, 1.0), |(error, ratio): (f64, f64), element| {
        let corners = [0, 1, 2].map(|corner| element.nodes()[corner]);
        let errors = corners.map(|node| separation(found(node), exact(node)));
        let own = area(corners.map(found)) / area(corners.map(exact));
        (errors.into_iter().fold(error, f64::max), ratio.min(own))
    })
}

#[test]
fn a_straightened_rim_and_a_given_mesh_follow_the_field() {
    let cloud = cloud(points(0.2), FRAMES, motion([0.0; 2]));
    let Triangulation { mut mesh, spacing, .. } = triangulate(&cloud.points).unwrap();
    let neighbours = Neighbours::new(&mesh);
    assert!(straighten(&mut mesh, spacing) > 0);
    let rim = mapped(cloud.clone(), &neighbours, &mesh);
    let given = mapped(cloud, &neighbours, &triangulate(&points(0.0)).unwrap().mesh);
    assert!(rim.0 < 0.2 && rim.1 > 0.95, "{rim:?}");
    // These nodes lie up to a spacing beyond the points, where the hole twists most.
    assert!(given.0 < 0.5 && given.1 > 0.8, "{given:?}");
}
