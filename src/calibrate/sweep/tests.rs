use super::*;
use crate::experiment::{SweepKind, SweepPoint};
use crate::material::tests::{assert_close, random_model};
use crate::material::{Classical, Model, Prony, PronyBranch, ShiftForm};

fn response(kind: SweepKind, mode: SweepMode) -> SweepResponse {
    let point = |index: i32| {
        SweepPoint::new(10_f64.powi(index - 3), Some(20.0 + 3.0 * f64::from(index)), [1.0, 0.1])
    };
    let (points, weights) = ((0..7).map(point).collect(), vec![2.0; kind.moduli()]);
    SweepResponse { kind, mode, points, weights, level_share: Some(0.3) }
}

/// A standard linear solid relaxes with τ, and creeps with τ G₀/G∞.
#[test]
fn relaxation_and_creep_match_the_standard_linear_solid() {
    let branch = PronyBranch { bulk: 0.0, shear: 99.0, bulk_time: 0.1, shear_time: 0.1 };
    let prony = Prony { bulk: 500.0, shear: 1.0, branches: vec![branch] };
    let law = Law::from(&Classical::from(prony));
    type ClosedForm = fn(f64) -> f64;
    let forms: [(_, ClosedForm); 2] = [
        (SweepKind::Relaxation, |time| 1.0 + 99.0 * (-time / 0.1).exp()),
        (SweepKind::Creep, |time| 1.0 / (1.0 - 0.99 * (-time / 10.0).exp())),
    ];
    for (kind, form) in forms {
        let response = response(kind, SweepMode::Shear);
        for (point, [modulus, _]) in response.points.iter().zip(response.moduli(&law)) {
            assert!(
                (modulus / form(1.0 / point.frequency) - 1.0).abs() < 1e-8,
                "{kind:?}, {point:?}"
            );
        }
    }
}

#[test]
fn the_jacobian_of_each_kind_matches_differences() {
    let shift = Shift::new(23.0, [0.0; 2], ShiftForm::Wlf { c1: 9.0, c2: 90.0 });
    let model = Model {
        shift: Some(Shift { stress_exponent: Some(1.3), ..shift }),
        ..random_model(5, &[2], 2)
    };
    for (kind, mode) in
        SweepKind::ALL.into_iter().zip([SweepMode::Shear, SweepMode::Tension, SweepMode::Tension])
    {
        let response = response(kind, mode);
        let [_, jacobian] = response.with_jacobian(&Law::from(&model)).unwrap();
        let moved = |parameter: usize, step: f64| {
            let mut model = model.clone();
            *model.parameters_mut().nth(parameter).unwrap().1 += step;
            response.values(&Law::from(&model)).unwrap()
        };
        let differences: Vec<_> = (0..jacobian.columns())
            .map(|parameter| {
                moved(parameter, 1e-5).plus(-1.0, &moved(parameter, -1e-5)).scaled(0.5e5)
            })
            .collect();
        let expected = Matrix::from_fn(jacobian.rows(), jacobian.columns(), |row, k| {
            differences[k].values()[row]
        });
        assert_close(jacobian.values(), expected.values(), 1e-4);
    }
}
