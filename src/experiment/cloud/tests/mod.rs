//! Clouds with motions that are known in closed form.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::*;
use crate::experiment::sides::outer_contour;
use crate::math::dot;

mod rubber;

/// The points of a unit grid, turned by `angle`, that lie in a 40 × 16 strip and pass `keep`.
fn grid(angle: f64, keep: impl Fn([f64; 2]) -> bool) -> Vec<[f64; 2]> {
    let (sin, cos) = angle.sin_cos();
    let lattice = (-60..60).flat_map(|j| (-60..60).map(move |i| [f64::from(i), f64::from(j)]));
    let turned = lattice.map(|[x, y]| [cos * x - sin * y, sin * x + cos * y]);
    turned.filter(|&[x, y]| x.abs() <= 20.0 && y.abs() <= 8.0 && keep([x, y])).collect()
}

fn cloud(
    points: Vec<[f64; 2]>,
    frames: usize,
    motion: impl Fn([f64; 2], f64) -> [f64; 3],
) -> Cloud {
    let frame = |frame: usize| points.iter().map(|&point| motion(point, frame as f64)).collect();
    let frames = (0..frames).map(frame).collect();
    Cloud { heights: vec![0.0; points.len()], ids: vec![None; points.len()], points, frames }
}

fn bend([x, y]: [f64; 2], load: f64) -> [f64; 3] {
    [load * (1e-3 * x + 2e-5 * x * y), load * (-3e-4 * y - 1e-5 * x * x), 0.0]
}

fn area(mesh: &crate::mesh::Mesh) -> f64 {
    mesh.quadrature().iter().map(|point| point.area).sum()
}

#[test]
fn holes_and_notches_stay_open_and_single_gaps_close() {
    let hole = |[x, y]: [f64; 2]| (x + 8.0).hypot(y) < 4.0;
    let notch = |[x, y]: [f64; 2]| (x - 8.0).abs() < 3.0 && y > 2.0;
    let mut points = grid(0.0, |p| !hole(p) && !notch(p) && p != [15.0, -3.0]);
    points.extend([[40.0, 0.0], [41.0, 0.0], [40.0, 1.0]]);
    let Triangulation { mesh, spacing, holes } = triangulate(&points).unwrap();
    assert_eq!((spacing, holes), (1.0, 1));
    // The polygon through the points is near the circle, and the notch loses its corners.
    let expected = 640.0 - std::f64::consts::PI * 16.0 - 36.0;
    assert!((area(&mesh) - expected).abs() < 6.0, "{}", area(&mesh));
    assert!(triangulate(&grid(0.0, |[_, y]| y == 0.0)).is_none());
    for (side, holes) in [(2.0, 0), (3.0, 1)] {
        let outside = |place: [f64; 2]| !place.iter().all(|x| (0.0..side).contains(x));
        assert_eq!(triangulate(&grid(0.0, outside)).unwrap().holes, holes);
    }
}

#[test]
fn scattered_and_graded_points_have_no_holes() {
    let mut random = ChaCha8Rng::seed_from_u64(1);
    let mut jitter = || random.random_range(-0.35..0.35);
    let scattered = grid(0.3, |_| true).iter().map(|[x, y]| [x + jitter(), y + jitter()]).collect();
    let graded =
        grid(0.0, |_| true).iter().map(|&[x, y]| [x, y].map(|s| s * (0.04 * x).exp())).collect();
    let stretched = grid(0.0, |_| true).iter().map(|&[x, y]| [3.0 * x, y]).collect();
    for points in [scattered, graded, stretched] as [Vec<_>; 3] {
        let Triangulation { mesh, holes, .. } = triangulate(&points).unwrap();
        assert!(holes == 0 && 10 * mesh.elements.len() > 17 * points.len());
    }
}

#[test]
fn the_rim_of_a_turned_grid_becomes_straight() {
    for angle in [0.04, 0.2, 0.5] {
        let Triangulation { mut mesh, spacing, .. } = triangulate(&grid(angle, |_| true)).unwrap();
        straighten(&mut mesh, spacing);
        assert_eq!(mesh.first_flat_element(), None);
        let rim = outer_contour(&mesh).into_iter().map(|(node, _)| mesh.nodes[node]);
        let top: Vec<_> = rim.filter(|&[x, y]| x.abs() < 15.0 && y > 0.0).collect();
        let [from, to] = [top[0], top[top.len() - 1]];
        let across = [to[1] - from[1], from[0] - to[0]].map(|part| part / 30.0);
        for place in &top {
            assert!((dot(place, &across) - dot(&from, &across)).abs() < 1e-2, "{angle}: {top:?}");
        }
    }
}

#[test]
fn a_partial_row_goes_and_a_smooth_curve_stays() {
    for start in [8.0, 19.0] {
        let Triangulation { mut mesh, spacing, .. } =
            triangulate(&grid(0.0, |[x, y]| y < 8.0 || x > start)).unwrap();
        straighten(&mut mesh, spacing);
        assert!((area(&mesh) - 600.0).abs() < 1e-9, "{}", area(&mesh));
    }

    let waisted: Vec<_> =
        grid(0.0, |_| true).iter().map(|&[x, y]| [x, y * (1.0 + x * x / 900.0)]).collect();
    let Triangulation { mut mesh, spacing, .. } = triangulate(&waisted).unwrap();
    assert_eq!(straighten(&mut mesh, spacing), 0);
}

#[test]
fn lost_points_and_outliers_are_replaced_and_nothing_else() {
    let points = grid(0.0, |_| true);
    let neighbours = Neighbours::new(&triangulate(&points).unwrap().mesh);
    let mut noisy = cloud(points, 4, bend);
    let mut random = ChaCha8Rng::seed_from_u64(2);
    for u in noisy.frames[1..].iter_mut().flatten() {
        u[..2].iter_mut().for_each(|part| *part += random.random_range(-1e-4..1e-4));
    }
    let mut spoilt = noisy.clone();
    let (lost, wrong) = ([0, 100, 101, 300], [20, 222, 223, 400, 696]);
    lost.iter().for_each(|&point| spoilt.frames[2][point] = LOST);
    wrong.iter().for_each(|&point| spoilt.frames[3][point][point % 2] += 0.5);
    let repairs = spoilt.mend(&neighbours, Mending::allowed_by(&Default::default()));
    assert_eq!((repairs.filled, repairs.outliers, repairs.frames.len()), (4, 5, 4));
    let pairs = spoilt.frames.iter().flatten().zip(noisy.frames.iter().flatten());
    let changes: Vec<_> = pairs.map(|(a, b)| (a[0] - b[0]).hypot(a[1] - b[1])).collect();
    assert_eq!(changes.iter().filter(|&&change| change > 0.0).count(), 9);
    assert!(changes.iter().all(|&change| change < 5e-4));
}

#[test]
fn a_large_gap_costs_one_frame_or_else_its_points() {
    let points = grid(0.0, |_| true);
    let neighbours = Neighbours::new(&triangulate(&points).unwrap().mesh);
    for (first_lost, frames, any_given_up) in [(11.0, 11, false), (4.0, 12, true)] {
        let glare = |[x, y]: [f64; 2], frame| match frame >= first_lost && x.hypot(y) < 4.0 {
            true => LOST,
            false => bend([x, y], frame),
        };
        let repairs = cloud(points.clone(), 12, glare)
            .mend(&neighbours, Mending::allowed_by(&Default::default()));
        assert_eq!(
            (repairs.frames.len(), repairs.complete.contains(&false)),
            (frames, any_given_up)
        );
    }
}

#[test]
fn a_tilted_specimen_that_turns_in_space_keeps_its_stretch() {
    let turn = |[x, y, z]: [f64; 3], about_z: f64, about_y: f64| {
        let ((s, c), (t, d)) = (about_z.sin_cos(), about_y.sin_cos());
        let [x, y] = [c * x - s * y, s * x + c * y];
        [d * x + t * z, y, d * z - t * x]
    };
    let frame = |load: f64| -> Vec<Sample> {
        let sample = |&[x, y]: &[f64; 2]| {
            let position = turn([x, y, 0.0], 0.0, 0.4);
            let strained = [x * (1.0 + 0.01 * load), y * (1.0 - 0.003 * load), 0.0];
            let moved = turn(strained, 0.5 * load, 0.4 + 0.2 * load);
            Sample {
                id: None,
                position,
                displacement: [0, 1, 2].map(|i| moved[i] + load - position[i]),
            }
        };
        grid(0.0, |_| true).iter().map(sample).collect()
    };
    let mut matcher = PointMatcher::new(&frame(0.0), true);
    assert!((matcher.tilt() - 0.4_f64.to_degrees()).abs() < 1e-9);
    matcher.add_frame(&frame(0.0)[5..]).unwrap();
    matcher.add_frame(&frame(1.0).into_iter().rev().collect::<Vec<_>>()).unwrap();
    let mut cloud = matcher.finish();
    cloud.select_frames(&[1]);
    cloud.remove_rigid_motion(&vec![true; cloud.points.len()]);
    for ([x, y], [u, v, _]) in cloud.points.iter().zip(&cloud.frames[0]) {
        assert!((u - 0.01 * x).hypot(v + 0.003 * y) < 1e-12);
    }
}

#[test]
fn other_nodes_get_the_field_where_points_are_near() {
    let cloud = cloud(grid(0.0, |_| true), 2, bend);
    let neighbours = Neighbours::new(&triangulate(&cloud.points).unwrap().mesh);
    let nodes = [[3.0, 4.0], [0.5, 0.5], [-7.3, 2.1], [5.2, 8.8], [30.0, 0.0]];
    let transfer = Transfer::new(&cloud, &neighbours, &vec![true; cloud.points.len()], &nodes);
    assert!(!transfer.reaches(4));
    let series = transfer.apply(&cloud);
    // Linear interpolation would be off by 5e-6 in the middle of a cell.
    for (node, tolerance) in [0.0, 1e-7, 1e-7, 1e-5].into_iter().enumerate() {
        let [u, v, _] = bend(nodes[node], 1.0);
        let error = (series[(2 * node, 1)] - u).hypot(series[(2 * node + 1, 1)] - v);
        assert!(error <= tolerance, "node {node}: {error}");
    }
}
