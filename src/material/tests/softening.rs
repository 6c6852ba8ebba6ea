//! Softening and Ogden springs against their closed forms.

use super::parts::listed;
use super::*;

/// A nearly incompressible spring of Ogden terms alone.
fn rubber(terms: &[(f64, f64)], softening: Option<Softening>) -> Model {
    let ogden = terms.iter().map(|&(modulus, exponent)| OgdenTerm { modulus, exponent }).collect();
    let spring_parts = SpringParts { ogden, softening, preload: 0.0 };
    let prony = Prony { bulk: 1e7, shear: spring_parts.shear_modulus(), branches: Vec::new() };
    let classical =
        Classical { hyperelastic: Some(Hyperelastic::default()), spring_parts, ..prony.into() };
    Model::of_closed_forms(
        &classical,
        ModelUnits { stress: "MPa".into(), time: "s".into() },
        [0.5, 2.0],
    )
}

fn nominal(model: &Model, mode: CurveMode, stretches: &[f64]) -> Vec<f64> {
    let strains: Vec<f64> = stretches.iter().map(|stretch| stretch.ln()).collect();
    mode.stretch(&Law::from(model), &strains, 0.0).iter().map(|sample| sample.nominal).collect()
}

/// `P = Σ 2μ/α (λ^α − λ₃^α) / λ`
#[test]
fn ogden_terms_give_ogdens_stresses() {
    let (terms, stretches) = ([(0.4, 1.3), (0.003, 5.0), (0.01, -2.0)], [0.6, 1.2, 3.0]);
    for (mode, thinning) in CurveMode::STANDARD.into_iter().zip([-0.5, -1.0, -2.0]) {
        let expected = stretches.map(|stretch: f64| {
            let term = |(modulus, exponent): (f64, f64)| {
                2.0 * modulus / exponent
                    * (stretch.powf(exponent) - stretch.powf(thinning * exponent))
            };
            terms.map(term).iter().sum::<f64>() / stretch
        });
        assert_close(&nominal(&rubber(&terms, None), mode, &stretches), &expected, 1e-5);
    }
}

/// A neo-Hookean spring with `G` = 1 stores `W` = 1 at a stretch of 2, and 7/24 at 1.5. With `m + β = 17/24`
/// that gives `z` = 1.
#[test]
fn the_closed_form_softens_by_the_error_function_until_the_peak_is_passed() {
    const ERF_OF_ONE: f64 = 0.842_700_792_949_714_9;
    let model = rubber(
        &[(1.0, 2.0)],
        Some(Softening::OgdenRoxburgh(OgdenRoxburgh::new(2.0, 0.5, 5.0 / 24.0))),
    );
    let virgin = |stretch: f64| stretch - stretch.powi(-2);
    let softened = (1.0 - ERF_OF_ONE / 2.0) * virgin(1.5);
    let found = nominal(&model, CurveMode::Uniaxial, &[1.5, 2.0, 1.5, 1.0, 1.5, 2.0, 2.5]);
    let expected = [virgin(1.5), virgin(2.0), softened, 0.0, softened, virgin(2.0), virgin(2.5)];
    assert_close(&found, &expected, 1e-6);
    let preconditioned = model.preconditioned(2.0).unwrap();
    assert_close(
        &nominal(&preconditioned, CurveMode::Uniaxial, &[1.5, 2.0, 2.5]),
        &expected[4..],
        1e-6,
    );
    // A smaller stretch takes nothing back.
    assert_eq!(preconditioned.preconditioned(1.2).unwrap(), preconditioned);
}

#[test]
fn a_preconditioned_law_is_the_law_after_that_stretch_however_compressible() {
    for model in listed().into_iter().filter(|model| model.spring_parts.softening.is_some()) {
        let relaxed = |model: Model| Model { branches: Vec::new(), ..model };
        for (peak, later) in [(1.8, [1.3, 1.8, 1.9]), (0.7, [0.9, 1.2, 0.7])] {
            let expected = nominal(
                &relaxed(model.clone()),
                CurveMode::Uniaxial,
                &[&[peak], &later[..]].concat(),
            );
            let found =
                nominal(&relaxed(model.preconditioned(peak).unwrap()), CurveMode::Uniaxial, &later);
            assert_close(&found, &expected[1..], 1e-6);
        }
    }
}

#[test]
fn any_admissible_network_gives_a_factor_that_falls_with_the_peak_and_rises_with_the_energy() {
    let mut random = ChaCha8Rng::seed_from_u64(3);
    for _ in 0..200 {
        let mut weights =
            |low: f64| (0..3).map(|_| random.random_range(low..3.0f64).exp()).collect();
        let (input, growth, output) = (weights(-3.0), weights(-3.0), weights(-6.0));
        let bias = (0..3).map(|_| random.random_range(-4.0..4.0)).collect();
        let function = Softening::Network(SofteningNetwork { input, growth, bias, output });
        let energy = random.random_range(0.0..2.0);
        let peak = energy + random.random_range(0.0..2.0);
        let factor = function.factor(energy, peak, 1.0);
        assert!((0.0..=1.0).contains(&factor) && function.factor(peak, peak, 1.0) == 1.0);
        assert!(function.factor(energy, 1.1 * peak, 1.0) <= factor);
        assert!(function.factor(0.9 * energy, peak, 1.0) <= factor);
    }
}

#[test]
fn other_units_scale_the_stresses_of_every_part_alike() {
    let stretches = [1.4, 1.1, 1.6, 0.8];
    for model in listed().into_iter().filter(Model::is_finite_strain) {
        let model = model.preconditioned(1.5).unwrap_or(model);
        let mut in_pascals = model.clone();
        in_pascals.rescale(1e6, 1e3);
        let [megapascals, pascals] = [(&model, 0.1), (&in_pascals, 100.0)].map(|(model, dt)| {
            let samples = CurveMode::Planar.stretch(&Law::from(model), &stretches.map(f64::ln), dt);
            Vec::from_iter(samples.iter().map(|sample| sample.nominal / model.stress_scale))
        });
        assert_close(&pascals, &megapascals, 1e-9);
    }
}
