//! The gap on measured points: strips, noise and flaws.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::*;
use crate::calibrate::term::DataTerm;
use crate::experiment::{Boundary, Experiment, ExperimentBuilder, Side};
use crate::fem::samples;
use crate::material::tests::{assert_close, random_model};
use crate::material::{Law, Prony};

const RIG: &str = include_str!("../../../datasets/rig.toml");

fn built(builder: ExperimentBuilder, width: f64) -> FieldTest {
    builder.thickness(2.0).width(width).substeps(2).into_recording().unwrap().build().unwrap()
}

/// The built-in strip on a coarse grid, with these further keys of `[rig]`.
fn strip(keys: &str) -> FieldTest {
    let recipe = RIG
        .split("\n[rig]")
        .next()
        .unwrap()
        .replace("size = 2.5", "size = 5.0")
        .replace("substeps = 4", "");
    built(
        samples::recording(&format!("{recipe}\n[rig]\nspacing = 1.4\n{keys}"), 1).experiment(),
        30.0,
    )
}

/// E = 2700 MPa and ν = 0.35.
fn elastic() -> Law {
    Law::from(&Prony { bulk: 3000.0, shear: 1000.0, branches: Vec::new() })
}

#[test]
fn a_bar_in_even_tension_is_in_balance_wherever_the_grid_lies() {
    const STRAIN: f64 = 1e-3;
    let mut random = ChaCha8Rng::seed_from_u64(0);
    for _ in 0..12 {
        let (width, margin) = (random.random_range(12.0..25.0), random.random_range(0.3..1.5));
        let (offset, angle) = (random.random_range(0.0..1.0), random.random_range(-0.04..0.04_f64));
        let (sin, cos) = angle.sin_cos();
        let own = |&[x, y]: &[f64; 2]| [cos * x + sin * y, cos * y - sin * x];
        let grid =
            (-30..30).flat_map(|i| (-20..20).map(move |j| [f64::from(i), f64::from(j) + offset]));
        let points: Vec<_> = grid
            .filter(|at| own(at)[0].abs() < 25.0 && own(at)[1].abs() < width / 2.0 - margin)
            .collect();
        let moved = |point| {
            let [u, v] = [STRAIN * own(point)[0], -0.35 * STRAIN * own(point)[1]];
            [cos * u - sin * v, sin * u + cos * v]
        };
        let frames = [vec![[0.0; 2]; points.len()], points.iter().map(moved).collect()];
        let force = [0.0, 2700.0 * STRAIN * width * 2.0 * cos];
        let builder = Experiment::from_points(&[0.0, 1.0], &points, &frames);
        let builder = [Side::Left, Side::Right]
            .into_iter()
            .fold(builder, |b, side| b.boundary(Boundary::side(side).force(&force)));
        let test = built(builder, width);
        let fit = EquilibriumGap::new(&test, Kinematics::Small)
            .unwrap()
            .force_fit(&elastic(), None)
            .unwrap();
        // The strips' direction is known only to a step of the grid over the length.
        fit.forces.iter().for_each(|each| assert_close(&each.predicted, &force, 2e-3));
    }
}

#[test]
fn noise_is_measured_though_subsets_overlap_and_the_reference_image_has_its_share() {
    for (keys, fixed) in [
        ("", 0.0),
        ("subset = 7.0\nuneven = 1.5\n", 0.0),
        ("subset = 3.0\nreference_noise = 0.6\n", 0.6_f64),
    ] {
        let test = strip(&format!("noise = 0.001\n{keys}"));
        let gap = EquilibriumGap::new(&test, Kinematics::Small).unwrap();
        assert_close(&[gap.noise], &[0.001 * (1.0 - fixed * fixed).sqrt()], 0.15);
        let of_reference = gap.of_reference.as_ref().map_or(0.0, |(deviation, _)| *deviation);
        assert!((of_reference - 0.001 * fixed).abs() < 1.5e-4, "{of_reference} with {keys}");
    }
}

/// With every flaw that there is.
fn flawed() -> FieldTest {
    let mut test = strip("noise = 0.0005\nreference_noise = 0.6");
    let log = |(_, force): (_, &[f64])| crate::experiment::Signal {
        times: test.times.clone(),
        values: force.to_vec(),
    };
    test.rig.logs = test.measured_boundaries().map(log).collect();
    FieldTest { synchronised: false, ..test }
}

#[test]
fn the_slope_of_each_flaw_is_that_of_the_data_corrected_for_it() {
    let test = flawed();
    for kinematics in [Kinematics::Small, Kinematics::Finite] {
        let gap = EquilibriumGap::new(&test, kinematics).unwrap();
        let hyperelastic = crate::material::Hyperelastic { second_share: 0.2, stiffening: 1.0 };
        let hyperelastic = (kinematics == Kinematics::Finite).then_some(hyperelastic);
        let law = Law::from(&crate::material::Classical {
            sliders: Vec::new(),
            spring_parts: Default::default(),
            prony: samples::linear_material(),
            hyperelastic,
            shift: None,
        });
        let slopes = gap.slopes(&law).unwrap().flaws;
        assert_eq!(slopes.len(), 6);
        for (index, own) in slopes.iter().enumerate() {
            let [before, after] = [-0.25, 0.25].map(|coefficient| {
                let mut flaws = gap.flaws.clone();
                flaws[index].coefficients[0] = coefficient;
                gap.with_flaws(flaws, &slopes, 1.0).residual(&law).unwrap()
            });
            assert_close(after.plus(-1.0, &before).scaled(2.0).values(), own[0].values(), 0.01);
        }
    }
}

#[test]
fn fitted_flaws_leave_the_least_squares_and_the_normal_equations_of_those() {
    let (test, model) = (flawed(), random_model(2, &[2], 1));
    let (gap, law) = (EquilibriumGap::new(&test, Kinematics::Small).unwrap(), Law::from(&model));
    let (slopes, mut flaws) = (gap.slopes(&law).unwrap().flaws, gap.flaws.clone());
    flaws[0].coefficients[1] = 0.7;
    let held = gap.with_flaws(flaws.clone(), &slopes, 1.0).residual(&law).unwrap();
    let deviation = slopes[0][1].squared_norm().sqrt();
    flaws[0].is_fitted = true;
    let fitted = gap.with_flaws(flaws.clone(), &slopes, deviation);

    // Ridge regression: min |r + D (a − a₀)|² + s² |a|².
    let columns =
        Matrix::from_fn(held.values().len(), slopes[0].len(), |row, k| slopes[0][k].values()[row]);
    let free = Matrix::from_values(1, held.plus(-0.7, &slopes[0][1]).into_values());
    let normal = columns
        .transposed_times(&columns)
        .plus(deviation * deviation, &Matrix::identity(columns.columns()));
    let moments = columns.transposed_times(&free);
    let least = free.squared_norm() - normal.solve(&moments).unwrap().dot(&moments);
    assert_close(&[fitted.residual(&law).unwrap().squared_norm()], &[least], 1e-9);

    // By the adjoint, the last column is Jᵀ r. A column of J comes from a difference.
    let (response, target) = (fitted.reduced_response(32, 1), fitted.target().clone().scaled(0.9));
    let (values, pullback) = response.clone().with_pullback(&law, usize::MAX).unwrap();
    let residual = values.plus(-1.0, &target);
    let normal = response.jacobian_products(&law, &[&residual]).unwrap();
    let last = normal.rows();
    assert_close(&normal.column(last), &pullback(&residual).unwrap(), 1e-5);
    let [above, below] = [1e-4, -1e-4].map(|step| {
        let mut parameters = model.parameters();
        parameters[1] += step;
        response.values(&Law::from(&model.with_parameters(&parameters))).unwrap()
    });
    assert_close(
        &normal.row(1)[..last],
        &pullback(&above.plus(-1.0, &below).scaled(5e3)).unwrap(),
        1e-3,
    );
}

#[test]
fn superposed_moments_give_the_gap_and_the_slopes_of_all_points_whatever_the_flaws() {
    let (test, prony) = (flawed(), samples::linear_material());
    let gap = EquilibriumGap::new(&test, Kinematics::Small).unwrap();
    let (linear, mut random) = (Law::from(&prony), ChaCha8Rng::seed_from_u64(1));
    let (slopes, mut flaws) = (gap.slopes(&linear).unwrap().flaws, gap.flaws.clone());
    let coefficients = flaws.iter_mut().flat_map(|flaw| &mut flaw.coefficients);
    coefficients.for_each(|coefficient| *coefficient = random.random_range(-1.0..1.0));
    let gap = gap.with_flaws(flaws, &slopes, 1.0);

    // Point by point: the weights on the stresses, and the stresses with the noise that was removed.
    let points = gap.all_points();
    let weights = gap.work_operator(points).apply(&gap.virtual_fields);
    let stress =
        |share| gap.batch(gap.deformations(points, share), gap.schedule()).stress(&linear).unwrap();
    let expected = weights.transposed_times(&stress(1.0)).plus(-1.0, &gap.target);
    assert_close(gap.noisy_residual(&linear).unwrap().values(), expected.values(), 1e-9);

    // The last anisotropy exchanges the two shears.
    let stress = stress(0.0);
    let added = Matrix::from_fn(stress.rows(), stress.columns(), |row, frame| {
        let [s11, s22, s12] = tensor_at(&stress, row / 3, frame);
        flaws::ANISOTROPY * [s12, -s12, (s11 - s22) / 2.0][row % 3]
    });
    let found = gap.slopes(&linear).unwrap().flaws.pop().unwrap().pop().unwrap();
    assert_close(found.values(), weights.transposed_times(&added).values(), 1e-9);
}
