//! The rig's flaws against closed forms.

use super::camera::Camera;
use super::*;
use crate::fem::samples::{recipe, recording};
use crate::material::tests::assert_close;
use crate::math::Matrix;
use crate::math::statistics::{line, mean, range};

const HOLE: &str = "specimen.hole = [{ centre = [8, 4], radii = [2, 2] }]";

/// 20 × 8 × 2 on rollers, with E = 7.5 and ν = 0.25. At time t its strain is 0.001 t, and its force 0.12 t.
fn bar(rig: &str) -> String {
    format!(
        "version = 1
        thickness = 2
        specimen.outline = [[0, 0], [20, 0], [20, 8], [0, 8]]
        mesh = {{ element = 'tri3', size = 2 }}
        time = {{ step = 1, frames = 11, substeps = 2 }}
        course.pull = {{ kind = 'ramp-hold', ramp = 10 }}
        material = {{ bulk = 5, shear = 3 }}
        grip = [
            {{ side = 'left', sliding = true }},
            {{ side = 'bottom', sliding = true }},
            {{ side = 'right', sliding = true, displacement = 0.2, course = 'pull' }},
        ]
        rig = {{ {rig} }}"
    )
}

/// The slope of one displacement component along its own axis.
fn strain(recording: &RigRecording, frame: usize, axis: usize) -> f64 {
    let along = |pairs: &[[f64; 2]]| pairs.iter().map(|pair| pair[axis]).collect::<Vec<_>>();
    line(&along(&recording.points), &along(&recording.frames[frame])).1
}

/// The points, and what the camera reports there of a field given at the nodes.
fn seen(text: &str, field: impl Fn([f64; 2]) -> [f64; 2]) -> (Vec<[f64; 2]>, Vec<[f64; 2]>) {
    let recipe = recipe(text);
    let problem = recipe.problem().unwrap();
    let law = Law::from(&crate::fem::samples::linear_material());
    let mut ideal = problem.measure(&law, || ()).unwrap();
    let nodes = &problem.mesh.nodes;
    ideal.displacements =
        Matrix::from_fn(2 * nodes.len(), 11, |row, _| field(nodes[row / 2])[row % 2]);
    let camera = Camera::new(recipe.rig.as_ref().unwrap(), &problem).unwrap();
    let frame = camera.film(&ideal, &[0.0; 11], Draws::of_specimen("", 0)).remove(1);
    (camera.points, frame)
}

#[test]
fn every_element_and_window_reproduces_an_affine_field_on_a_specimen_askew() {
    for element in ["tri3", "quad4", "tri6"] {
        for subset in [0.0, 1.3] {
            let rig = format!("spacing = 0.5, margin = 0, angle = 30, subset = {subset}");
            let text = format!("{}\n{HOLE}", bar(&rig).replace("tri3", element));
            let (points, found) = seen(&text, |[x, _]| [x - 10.0, 0.0]);
            let (cos, sin) = (0.75_f64.sqrt(), 0.5);
            let along = points.iter().map(|[x, y]| cos * (x - 10.0) + sin * (y - 4.0));
            let wanted: Vec<_> = along.flat_map(|u| [cos * u, sin * u]).collect();
            assert_close(found.as_flattened(), &wanted, 1e-9);
            // The area less the hole and the grips' margins, at four points to a unit.
            let area = 17.0 * 6.5 - 4.0 * std::f64::consts::PI;
            assert!((points.len() as f64 / (4.0 * area) - 1.0).abs() < 0.03, "{}", points.len());
        }
    }
}

#[test]
fn a_window_adds_a_twelfth_of_its_area_to_a_parabola() {
    for subset in [0.0, 1.0, 1.3_f64] {
        let text = bar(&format!("spacing = 0.5, margin = 1, subset = {subset}"));
        let (points, found) = seen(&text.replace("tri3", "tri6"), |[x, y]| [x * x, x * y]);
        for ([x, y], [u, v]) in points.into_iter().zip(found) {
            // Eight pixels across miss 1/64 of it.
            let bias = subset * subset / 12.0;
            assert!((u - x * x - bias).abs() < 0.03 * bias + 1e-9 && (v - x * y).abs() < 1e-9);
        }
    }
}

#[test]
fn margins_and_the_offset_place_the_points() {
    let rig = "spacing = 0.5, margin = 0.6, grip_margin = 2, offset = [0.1, 7.2]";
    let points = recording(&format!("{}\n{HOLE}", bar(rig)), 0).points;
    let extremes = [0, 1].map(|axis| range(points.iter().map(|point| point[axis])));
    assert_close(extremes.as_flattened(), &[2.1, 17.6, 2.2, 7.2], 1e-12);
    let nearest = range(points.iter().map(|[x, y]| (x - 8.0).hypot(y - 4.0)))[0];
    assert!((2.56..2.7).contains(&nearest), "{nearest}");
}

#[test]
fn a_line_fit_recovers_the_dilatation_and_the_log_runs_late() {
    let rig = "spacing = 1, out_of_plane = 4e-4, warm_up = -2e-4, warm_up_time = 3, delay = 0.25";
    let found = recording(&bar(rig), 0);
    for (frame, &time) in found.times.iter().enumerate() {
        let scale = 1.0 + 4e-5 * time - 2e-4 * (1.0 - (-time / 3.0).exp());
        for (axis, rate) in [(0, 1e-3), (1, -2.5e-4)] {
            assert!(
                (1.0 + strain(&found, frame, axis) - scale * (1.0 + rate * time)).abs() < 1e-10
            );
        }
    }
    let steps = || (0..21).map(|step| 0.5 * f64::from(step));
    assert_close(&found.log.times, &steps().map(|time| time + 0.25).collect::<Vec<_>>(), 1e-12);
    let right = &found.log.cells[found.log.grips[2].cell.unwrap()].1;
    assert_close(right, &steps().map(|time| 0.12 * time).collect::<Vec<_>>(), 1e-8);
    assert!(!found.log.is_synchronised && found.width == Some(8.0));
}

/// The points, and `[frame][point]` of the noise in u after the first frame.
fn noise(keys: &str) -> (Vec<[f64; 2]>, Vec<Vec<f64>>) {
    let rig = |noise| bar(&format!("spacing = 0.1, noise = {noise}, {keys}"));
    let (noisy, ideal) = (recording(&rig(1e-3), 5), recording(&rig(0.0), 5));
    assert!(noisy.frames[0].as_flattened().iter().all(|&value| value == 0.0));
    let frames = noisy.frames.iter().zip(&ideal.frames).skip(1);
    let errors = frames.map(|(a, b)| a.iter().zip(b).map(|(a, b)| 1e3 * (a[0] - b[0])).collect());
    (noisy.points, errors.collect())
}

#[test]
fn noise_has_its_level_and_the_correlation_of_overlapping_windows() {
    for (subset, common, neighbours) in
        [(0.0, 0.0, [1.0, 0.0, 0.0, 0.0]), (0.25, 0.6, [1.0, 0.6, 0.2, 0.0])]
    {
        let (_, errors) = noise(&format!("subset = {subset}, reference_noise = {common}"));
        let covariance = |frames: usize, points: usize| {
            let pairs = errors.iter().zip(&errors[frames..]);
            let products = pairs.flat_map(|(a, b)| a.iter().zip(&b[points..]).map(|(a, b)| a * b));
            mean(&products.collect::<Vec<_>>())
        };
        // Four standard errors, for some 15,000 points of which six are one window.
        for (apart, wanted) in neighbours.into_iter().enumerate() {
            assert!((covariance(0, apart) - wanted).abs() < 0.035, "{}", covariance(0, apart));
        }
        assert!((covariance(1, 0) - common * common).abs() < 0.035, "{}", covariance(1, 0));
    }
}

#[test]
fn uneven_noise_spans_its_factor_and_the_load_cell_has_its_own() {
    let (even, uneven) = (noise("uneven = 1").1, noise("uneven = 4").1);
    assert_close(&range(uneven[0].iter().zip(&even[0]).map(|(a, b)| a / b)), &[0.5, 2.0], 1e-3);
    let text = bar("spacing = 1, force_noise = 0.01").replace("substeps = 2", "substeps = 80");
    let log = recording(&text, 1).log;
    let squares = log.times.iter().zip(&log.cells[0].1).map(|(t, f)| (f - 0.12 * t).powi(2));
    // Four standard errors of 801 readings.
    assert!((mean(&squares.collect::<Vec<_>>()).sqrt() / 0.01 - 1.0).abs() < 0.1);
}

#[test]
fn an_orthotropic_bar_has_its_two_moduli() {
    for (angle, factor) in [(0, 1.1), (90, 1.0 / 1.1)] {
        let rig = format!("spacing = 1, anisotropy = 0.21, anisotropy_angle = {angle}");
        let found = recording(&bar(&rig), 0);
        // E₁ = 1.1 E and E₂ = E / 1.1, while ν₁₂ / E₁ stays ν / E.
        let measured = [found.log.cells[0].1[20], strain(&found, 10, 1)];
        assert_close(&[measured[0] / 1.2, measured[1] / -2.5e-3], &[factor; 2], 1e-8);
    }
    // Pulled along the diagonal that is its stiff axis, the sheet meets its first eigenvalue.
    let mapped = Anisotropy::new(0.21, 45.0).map([1.0; 4]);
    assert_close(&mapped, &[1.1_f64.sqrt(); 4], 1e-12);
}

#[test]
fn a_waisted_bar_states_its_narrowest_width_and_loads_as_points() {
    let outline = "[[0, 0], [6, 0], [9, 1.5], [12, 0], [20, 0], [20, 8], [15, 7], [3, 7], [0, 8]]";
    let text = bar("spacing = 0.5")
        .replace("[[0, 0], [20, 0], [20, 8], [0, 8]]", outline)
        .replace("{ side = 'bottom', sliding = true },", "")
        .replace(", sliding = true", "");
    let found = recording(&text, 0);
    assert_eq!((found.width, found.log.cells.len()), (Some(5.5), 1));
    found.experiment().thickness(2.0).build().unwrap();
}
