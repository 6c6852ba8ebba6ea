//! Sliders against their closed forms.

use super::drivers::{Driver, Load};
use super::*;

const BULK: f64 = 170e3;
const SHEAR: f64 = 80e3;
const YOUNG: f64 = 9.0 / (3.0 / SHEAR + 1.0 / BULK);

fn perfect(shear: f64, yield_stress: f64) -> Slider {
    Slider { shear, yield_stress, hardening: Hardening::default(), rate: None, pressure: None }
}

/// At small strain. The spring has only the bulk modulus, and only what the sliders leave of it.
fn law(sliders: Vec<Slider>) -> Law {
    let prony = Prony { bulk: BULK, shear: Slider::shear_modulus(&sliders), branches: Vec::new() };
    Law::from(&Classical { sliders, ..prony.into() })
}

/// The axial stress and the change of volume after each axial strain, with steps of `dt`.
fn uniaxial(law: &Law, strains: &[f64], dt: f64) -> (Vec<f64>, Vec<f64>) {
    let (mut point, mut driver) = (law.point(), Driver::default());
    let step = |&strain: &f64| {
        let sample = driver.advance(&mut point, Load::AxialStrain(strain), dt).unwrap();
        (sample.stress[0], sample.strain[..3].iter().sum::<f64>())
    };
    strains.iter().map(step).unzip()
}

#[test]
fn perfect_plasticity_caps_the_stress_at_any_rate_and_leaves_a_set() {
    let strains = [0.001, 0.02, 0.02 - 240.0 / YOUNG, 0.0];
    for dt in [0.0, 1.0, 1e9] {
        let (stresses, _) = uniaxial(&law(vec![perfect(SHEAR, 240.0)]), &strains, dt);
        assert_close(&stresses, &[0.001 * YOUNG, 240.0, 0.0, -240.0], 1e-9);
    }
}

/// The strain that goes with a plastic strain `p` is `p + R(p) / E`.
#[test]
fn the_stress_follows_each_hardening_term_even_through_softening() {
    let hardening = Hardening {
        swift: Some(Swift { strain: 0.01, exponent: 0.2 }),
        voce: Some(Voce { stress: 90.0, strain: 0.004 }),
        softening: Some(StrainSoftening { drop: 0.7, strain: 0.03 }),
        network: Some(HardeningNetwork {
            strain: 0.002,
            input: vec![2.0],
            bias: vec![-3.0],
            output: vec![-0.2],
        }),
    };
    let resistance = |p: f64| {
        let sigmoid = |x: f64| 1.0 / (1.0 + (-x).exp());
        let network = -0.2 * (sigmoid(2.0 * (1.0 + p / 0.002).ln() - 3.0) - sigmoid(-3.0));
        (300.0 * (1.0 + p / 0.01).powf(0.2) + 90.0 * (1.0 - (-p / 0.004).exp()))
            * (network - 0.7 * (1.0 - (-p / 0.03).exp())).exp()
    };
    let plastic = [0.0005, 0.004, 0.02, 0.06, 0.3];
    let law = law(vec![Slider { hardening, ..perfect(SHEAR, 300.0) }]);
    let (stresses, _) = uniaxial(&law, &plastic.map(|p| p + resistance(p) / YOUNG), 0.0);
    assert_close(&stresses, &plastic.map(resistance), 1e-9);
    assert!(stresses[3] < stresses[1]);
}

#[test]
fn steady_flow_has_the_overstress_of_its_rate_and_the_relaxed_law_has_none() {
    let rate = Some(RateEffect { sensitivity: 0.03, reference: 1e-3, eyring: false });
    let law = law(vec![Slider { rate, ..perfect(SHEAR, 240.0) }]);
    let strains = Vec::from_iter((1..=20).map(|step| 0.01 * f64::from(step)));
    for rate in [1e-5, 1e-3, 10.0] {
        let expected = 240.0 * (1.0 + 0.03 * (rate / 1e-3_f64).ln_1p());
        assert_close(&uniaxial(&law, &strains, 0.01 / rate).0[19..], &[expected], 1e-9);
    }
    assert_close(&uniaxial(&law.relaxed(), &strains, 1e-6).0[19..], &[240.0], 1e-9);
}

/// In uniaxial stress `σₘ = σ/3`, so `|σ| √(1 + β/3) = σ₀ − μ σ/3` in tension, and the same without `β` in compression.
#[test]
fn friction_parts_tension_from_compression_and_only_tension_dilates() {
    let pressure = Some(PressureEffect { bulk: BULK, friction: 0.3, dilatancy: 0.6 });
    let law = law(vec![Slider { pressure, ..perfect(SHEAR, 240.0) }]);
    let ((pulled, grown), (pushed, shrunk)) =
        (uniaxial(&law, &[0.05, 0.1], 0.0), uniaxial(&law, &[-0.05, -0.1], 0.0));
    assert_close(&[pulled[1], pushed[1]], &[240.0 / (1.2_f64.sqrt() + 0.1), -240.0 / 0.9], 1e-9);
    // A unit of p adds 1 + β/3 to the axial strain, and β to the volume.
    assert_close(&[grown[1] - grown[0], shrunk[1] - shrunk[0]], &[0.05 * 0.6 / 1.2, 0.0], 1e-9);
}

/// Masing's rule: after a reversal, the curve is that of the first loading at twice the size.
/// There `σₑ = √(3 β) σₘ`.
#[test]
fn an_even_tension_makes_a_dilatant_slider_flow_without_any_shear() {
    let pressure = Some(PressureEffect { bulk: BULK, friction: 0.0, dilatancy: 0.12 });
    let mut point = law(vec![Slider { pressure, ..perfect(SHEAR, 240.0) }]).point();
    let mut state = point.solid_state();
    let stress = point.solid([0.01, 0.01, 0.01, 0.0, 0.0, 0.0], 1.0, &mut state).unwrap().stress;
    assert_close(&stress, &[400.0, 400.0, 400.0, 0.0, 0.0, 0.0], 1e-9);
}

#[test]
fn sliders_side_by_side_show_the_bauschinger_effect() {
    let law = law(vec![perfect(5e4, 100.0), perfect(2e4, 120.0), perfect(1e4, 90.0)]);
    let strains = [0.0005, 0.001, 0.002, 0.004];
    let (first, _) = uniaxial(&law, &strains, 0.0);
    let back =
        Vec::from_iter([0.004].into_iter().chain(strains.map(|strain| 0.004 - 2.0 * strain)));
    let expected = Vec::from_iter(first.iter().map(|stress| first[3] - 2.0 * stress));
    assert_close(&uniaxial(&law, &back, 0.0).0[1..], &expected, 1e-9);
}

/// With steep softening, a high rate, or tension that takes all resistance, plain Newton would fail.
#[test]
fn any_admissible_slider_returns_and_never_dissipates_less_than_nothing() {
    let mut random = ChaCha8Rng::seed_from_u64(7);
    for _ in 0..300 {
        let mut between = |low: f64, high: f64| random.random_range(low.ln()..high.ln()).exp();
        let slider = Slider {
            hardening: Hardening {
                swift: Some(Swift { strain: between(1e-4, 1.0), exponent: between(0.01, 2.0) }),
                voce: Some(Voce { stress: between(1.0, 1e3), strain: between(1e-4, 1.0) }),
                softening: Some(StrainSoftening {
                    drop: between(0.01, 5.0),
                    strain: between(1e-4, 1.0),
                }),
                network: None,
            },
            rate: Some(RateEffect {
                eyring: false,
                sensitivity: between(1e-4, 10.0),
                reference: between(1e-8, 1e3),
            }),
            pressure: Some(PressureEffect {
                bulk: BULK,
                friction: between(1e-3, 1.5),
                dilatancy: between(1e-3, 1.5),
            }),
            ..perfect(SHEAR, between(1.0, 1e3))
        };
        let mut point = law(vec![slider.clone()]).point();
        let mut state = point.solid_state();
        for _ in 0..10 {
            let (before, dt) = (state.clone(), 10f64.powf(random.random_range(-6.0..3.0)));
            let stress =
                point.solid(random_strain(&mut random), dt, &mut state).expect("a return").stress;
            let flow = Vec::from_iter(state.iter().zip(&before).map(|(now, before)| now - before));
            assert!(contract(&stress, &flow) > -1e-9 && flow[6] >= 0.0, "{slider:?}");
        }
    }
}

#[test]
fn an_eyring_dashpot_is_a_maxwell_branch_at_rest_and_flows_by_its_inverse_sine() {
    let rate = Some(RateEffect { sensitivity: 1.0, reference: 1e-3, eyring: true });
    let law = law(vec![Slider { rate, ..perfect(SHEAR, 24.0) }]);
    // τ = R / (3 G ṗ₀), and implicit Euler relaxes a shear by 1 / (1 + Δt/τ).
    assert_close(&[law.small_strain().branches[0].shear_time], &[0.1], 1e-12);
    let (mut point, shear) = (law.point(), [0.0, 0.0, 0.0, 1e-9, 0.0, 0.0]);
    let mut state = point.solid_state();
    let stress = point.solid(shear, 0.3, &mut state).unwrap().stress[3];
    assert_close(&[stress], &[2e-9 * SHEAR / 4.0], 1e-8);

    let strains = Vec::from_iter((1..=20).map(|step| 0.01 * f64::from(step)));
    for rate in [1e-5, 1e-3, 10.0] {
        let expected = 24.0 * (rate / 1e-3_f64).asinh();
        assert_close(&uniaxial(&law, &strains, 0.01 / rate).0[19..], &[expected], 1e-9);
    }
}
