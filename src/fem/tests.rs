//! The solver against closed forms, and the work that it takes.

use super::problem::NodalCourse;
use super::samples::{self, COUPON, linear_material, recipe};
use super::{Noise, Problem, Solver};
use crate::material::tests::{assert_close, random_model};
use crate::material::{Classical, Hyperelastic, Law, Prony, PronyBranch};
use crate::math::dot;

const ELEMENTS: [&str; 3] = ["tri3", "quad4", "tri6"];

/// A problem without grips, whose outline is moved by `motion(position, time)`.
fn driven(
    specimen: &str,
    mesh: (&str, f64),
    motion: impl Fn([f64; 2], f64) -> [f64; 2],
) -> Problem {
    let shape: crate::mesh::Shape = toml::from_str(specimen).unwrap();
    let meshed = shape.mesh(mesh.1, toml::Value::from(mesh.0).try_into().unwrap()).unwrap();
    let times = vec![0.0, 0.3, 0.4];
    let dofs =
        meshed.edge_nodes.iter().flat_map(|edge| &edge[1..]).flat_map(|n| [2 * n, 2 * n + 1]);
    let course = |dof: usize| NodalCourse {
        dof,
        values: times.iter().map(|&t| motion(meshed.mesh.nodes[dof / 2], t)[dof % 2]).collect(),
    };
    Problem {
        name: String::new(),
        units: Default::default(),
        thickness: 1.5,
        state: Default::default(),
        anisotropy: None,
        held: dofs.map(course).collect(),
        quadrature: meshed.mesh.quadrature(),
        mesh: meshed.mesh,
        times,
        substeps: 1,
        grips: Vec::new(),
        loaded: Vec::new(),
    }
}

/// A bar of 10 × 4 × 2 on rollers at the left and the bottom, loaded at once and for 2 s.
fn bar(element: &str, steps: usize, grips: &str) -> Problem {
    let text = format!(
        "version = 1
        thickness = 2
        specimen.outline = [[0, 0], [10, 0], [10, 4], [0, 4]]
        mesh = {{ element = '{element}', size = 1.5 }}
        time = {{ times = [0, 1, 2], substeps = {} }}
        course.step = {{ kind = 'ramp-hold', ramp = 0 }}
        grip = [{{ side = 'left', sliding = true }}, {{ side = 'bottom', sliding = true }}, {grips}]",
        steps / 2
    );
    recipe(&text).problem().unwrap()
}

fn solve<'a>(problem: &'a Problem, law: &Law) -> Solver<'a> {
    let mut solver = Solver::new(problem, law);
    problem.frame_times().iter().for_each(|_| solver.advance().unwrap());
    solver
}

/// K = 5 and G = 3 give E = 9KG / (3K + G) = 7.5 and ν = 0.25.
fn solid(branches: &[[f64; 4]]) -> Law {
    let branch = |&[bulk, shear, bulk_time, shear_time]: &[f64; 4]| PronyBranch {
        bulk,
        shear,
        bulk_time,
        shear_time,
    };
    Law::from(&Prony { bulk: 5.0, shear: 3.0, branches: branches.iter().map(branch).collect() })
}

/// Implicit Euler is of first order, and Richardson's extrapolation removes that order's error.
#[track_caller]
fn assert_first_order(exact: f64, with_steps: impl Fn(usize) -> f64) {
    let [coarse, fine] = [100, 200].map(|steps| with_steps(steps) / exact - 1.0);
    assert!((coarse / fine - 2.0).abs() < 0.02, "errors {coarse} and {fine}");
    assert!((2.0 * fine - coarse).abs() < 2e-5, "errors {coarse} and {fine}");
}

#[test]
fn patch_test_with_a_linear_motion_of_the_outline() {
    let strain = |time: f64| [0.01 + 0.02 * time, -0.015 * time, 0.004 - 0.03 * time];
    let motion = |[x, y]: [f64; 2], time| {
        let ([e11, e22, e12], spin) = (strain(time), 0.01);
        [0.2 + e11 * x + (e12 - spin) * y, (e12 + spin) * x + e22 * y]
    };
    let outline = "outline = [[0, 0], [9, -1], [11, 6], [5, 4], [1, 8]]";
    for law in [Law::from(&linear_material()), Law::from(&random_model(1, &[2, 2], 2))] {
        for element in ELEMENTS {
            let problem = driven(outline, (element, 1.2), motion);
            let solver = solve(&problem, &law);
            let (mut point, mut state) = (law.point(), vec![0.0; law.layout().size(4)]);
            let [.., expected] = [(0.0, 0.0), (0.3, 0.3), (0.4, 0.1)]
                .map(|(time, dt)| point.plane_stress(strain(time), dt, &mut state).unwrap().stress);
            // Ten times the solver's tolerance, since errors in force add up over the nodes.
            solver.state.responses.iter().for_each(|at| assert_close(&at.stress, &expected, 1e-9));
            let moved: Vec<_> = problem.mesh.nodes.iter().map(|&at| motion(at, 0.4)).collect();
            assert_close(&solver.state.displacement, moved.as_flattened(), 1e-9);
        }
    }
}

#[test]
fn patch_test_at_large_stretch_and_rotation() {
    let gradient = |time: f64| {
        let ((sin, cos), [a, b]) = ((3.0 * time).sin_cos(), [1.0 + 3.0 * time, 1.0 - time]);
        [[a * cos, -b * sin], [a * sin, b * cos]]
    };
    let motion = |at: [f64; 2], time| [0, 1].map(|i| dot(&gradient(time)[i], &at) - at[i]);
    let outline = "outline = [[0, 0], [9, -1], [11, 6], [5, 4], [1, 8]]";
    let hyperelastic = Some(Hyperelastic { second_share: 0.2, stiffening: 0.1 });
    let prony = Prony { bulk: 50.0, shear: 3.0, branches: Vec::new() };
    let law = Law::from(&Classical { hyperelastic, ..prony.into() });
    let expected = law.point().finite_plane_stress(gradient(0.4), 0.0, &mut []).unwrap();
    for element in ELEMENTS {
        let problem = driven(outline, (element, 1.2), motion);
        for at in &solve(&problem, &law).state.responses {
            assert_close(&at.piola, expected.piola_stress.as_flattened(), 1e-8);
        }
    }
}

#[test]
fn patch_test_with_a_uniform_traction() {
    for element in ELEMENTS {
        let problem = bar(element, 2, "{ side = 'right', force = 0.6, course = 'step' }");
        let solver = solve(&problem, &solid(&[]));
        let stress = [0.6 / 8.0, 0.0, 0.0];
        solver.state.responses.iter().for_each(|at| assert_close(&at.stress, &stress, 1e-10));
        let moved: Vec<_> =
            problem.mesh.nodes.iter().map(|[x, y]| [0.01 * x, -0.0025 * y]).collect();
        assert_close(&solver.state.displacement, moved.as_flattened(), 1e-10);
        assert_close(&solver.grip_forces(), &[0.6, 0.0, 0.6], 1e-10);
    }
}

#[test]
fn relaxation_in_pure_shear_follows_the_prony_series() {
    let grips = "{ side = 'right', sliding = true, displacement = 0.1, course = 'step' }, \
                 { side = 'top', sliding = true, displacement = -0.04, course = 'step' }";
    let law = solid(&[[10.0, 7.0, 0.4, 1.5], [1.0, 2.0, 3.0, 6.0]]);
    let modulus = 3.0 + 7.0 * (-2.0_f64 / 1.5).exp() + 2.0 * (-2.0_f64 / 6.0).exp();
    for element in ELEMENTS {
        assert_first_order(2.0 * modulus * 0.01 * 8.0, |steps| {
            solve(&bar(element, steps, grips), &law).grip_forces()[2]
        });
    }
}

#[test]
fn creep_in_tension_follows_the_standard_linear_solid() {
    // A branch twice as stiff with one relaxation time τ: J = (1 − ⅔ exp(−t / 3τ)) / E.
    let law = solid(&[[10.0, 6.0, 0.5, 0.5]]);
    let compliance = (1.0 - 2.0 / 3.0 * (-2.0_f64 / 1.5).exp()) / 7.5;
    for element in ELEMENTS {
        assert_first_order(10.0 * compliance * 0.6 / 8.0, |steps| {
            let problem = bar(element, steps, "{ side = 'right', force = 0.6, course = 'step' }");
            problem.grip_travel(&solve(&problem, &law).state.displacement)[2]
        });
    }
}

/// Lamé's plate with a free hole of radius 1 under a far stress of 1 in all directions.
#[test]
fn errors_fall_with_the_order_of_each_element() {
    let specimen = "outline = [[-2.5, -2.5], [2.5, -2.5], [2.5, 2.5], [-2.5, 2.5]]
                    hole = [{ centre = [0, 0], radii = [1, 1] }]";
    let motion = |[x, y]: [f64; 2], _| [x, y].map(|a| a * (0.75 + 1.25 / (x * x + y * y)) / 7.5);
    let stress = |[x, y]: [f64; 2]| {
        let [cos, sin] = [x * x - y * y, 2.0 * x * y].map(|a| a / (x * x + y * y).powi(2));
        [1.0 - cos, 1.0 + cos, -sin]
    };
    let errors = |element, size| {
        let problem = driven(specimen, (element, size), motion);
        let Solver { assembly, state, .. } = solve(&problem, &solid(&[]));
        let square = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| (a - b).powi(2)).sum();
        let stresses = assembly.points.iter().zip(&state.responses);
        let stresses = stresses.map(|(at, found)| -> f64 {
            let squared: f64 = square(&found.stress, &stress(at.position));
            at.area * squared
        });
        let exact: Vec<_> = problem.mesh.nodes.iter().map(|&at| motion(at, 0.0)).collect();
        let moved = square(&state.displacement, exact.as_flattened()) / exact.len() as f64;
        [stresses.sum::<f64>().sqrt(), moved.sqrt()]
    };
    for (element, size, order) in [("tri3", 0.3, 1.0), ("quad4", 0.12, 1.0), ("tri6", 0.3, 2.0)] {
        let [coarse, fine] = [size, size / 3.0].map(|size| errors(element, size));
        let [stress, displacement] = [0, 1].map(|i| (coarse[i] / fine[i]).log(3.0));
        // The meshes are not nested, which blurs the order; displacements at nodes may do better.
        assert!((stress - order).abs() < 0.2, "{element}: stress of order {stress}");
        assert!(displacement > order + 0.8, "{element}: displacement of order {displacement}");
    }
}

#[test]
fn a_linear_law_takes_one_iteration_a_step_and_two_factorisations() {
    let problem = recipe(COUPON).problem().unwrap();
    let solver = solve(&problem, &Law::from(&linear_material()));
    let iterations: usize = solver.effort.iterations.iter().sum();
    assert!(iterations < problem.times.len(), "{:?}", solver.effort.iterations);
    assert!(solver.factorisations() <= 2, "{}", solver.factorisations());
}

#[test]
fn newton_converges_quadratically_with_networks() {
    for (seed, element) in (0..).zip(ELEMENTS) {
        let problem = recipe(&COUPON.replacen("tri3", element, 1)).problem().unwrap();
        let effort = solve(&problem, &Law::from(&random_model(seed, &[2], 1))).effort;
        assert!(effort.iterations.iter().sum::<usize>() <= 4 * problem.times.len(), "{effort:?}");
        assert!(effort.cuts == 0 && effort.residuals.len() > 3, "{effort:?}");
        // The first iteration moves the grips; the linear solves end at 1e-11.
        let quadratic = |pair: &[f64]| pair[1] < (30.0 * pair[0] * pair[0]).max(2e-11);
        assert!(effort.residuals[1..].windows(2).all(quadratic), "{effort:?}");
    }
}

#[test]
fn a_cut_step_reaches_the_same_elastic_state_and_a_hopeless_one_is_an_error() {
    let text = COUPON.replace("step = 0.1\nframes = 50", "times = [0, 1]");
    let problem =
        recipe(&text.replace("displacement = 0.6", "displacement = 2")).problem().unwrap();
    let law = Law::from(&random_model(3, &[3], 0));
    let with_iterations = |most| {
        let mut solver = Solver::new(&problem, &law);
        solver.most_iterations = most;
        solver.advance().and_then(|()| solver.advance()).map(|()| solver)
    };
    let (whole, cut) = (with_iterations(15).unwrap(), with_iterations(3).unwrap());
    assert!(whole.effort.cuts == 0 && cut.effort.cuts > 0);
    assert_close(&cut.state.displacement, &whole.state.displacement, 1e-9);
    let error = with_iterations(0).err().unwrap();
    assert!(!error.is_bad_input() && error.to_string().contains("no equilibrium at time 1"));
}

#[test]
fn the_papers_specimens_have_its_numbers_of_elements_and_steps() {
    for (text, elements, steps) in [
        (include_str!("../../datasets/uniaxial.toml"), 5063.0, 199),
        (include_str!("../../datasets/biaxial.toml"), 6253.0, 199),
        (include_str!("../../datasets/validation.toml"), 17277.0, 194),
    ] {
        let problem = recipe(text).problem().unwrap();
        let count = problem.mesh.elements.len() as f64;
        assert!((count / elements - 1.0).abs() < 0.05, "{}: {count}", problem.name);
        assert_eq!(problem.times.len(), steps);
    }
}

#[test]
fn noise_has_the_stated_size() {
    let law = Law::from(&linear_material());
    let ideal = samples::experiment(COUPON, &law, None);
    let mut paper = ideal.clone();
    Noise::default().add_to(&mut paper, 1);
    let white = samples::experiment(COUPON, &law, Some((1, 0.007)));
    for (noisy, deviation) in [(&paper, 5e-5 * 40.0), (&white, 0.007)] {
        let pairs = noisy.displacements.values().iter().zip(ideal.displacements.values());
        let count = pairs.len() as f64;
        let variance = pairs.map(|(a, b)| ((a - b) / deviation).powi(2)).sum::<f64>() / count;
        assert!((variance - 1.0).abs() < 4.0 * (2.0 / count).sqrt(), "{variance}");
    }
    let [noisy, exact] = [&paper, &ideal].map(|each| each.boundaries[0].force.as_ref().unwrap());
    let shares = noisy.iter().zip(exact).skip(1).map(|(a, b)| (a / b - 1.0).abs());
    assert!((0.8e-4..=1e-4).contains(&shares.fold(0.0, f64::max)));
}
