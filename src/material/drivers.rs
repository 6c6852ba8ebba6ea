//! Takes one material point through a history of strains or of uniaxial stresses.

use super::{Diverged, MaterialPoint};
use crate::Result;

/// The last Newton step that counts as none, as a share of the strain.
const TOLERANCE: f64 = 1e-12;
const MAX_ITERATIONS: usize = 200;

/// What is prescribed at the end of a step. Shear strains are tensor components. At finite strain,
/// strains are `U − I` and stresses are true ones.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Load {
    /// The strains 11, 22 and 12; the stress 33 is zero.
    PlaneStress([f64; 3]),
    /// The strains 11, 22, 33, 12, 13 and 23.
    Solid([f64; 6]),
    /// The strain 11; every other stress is zero.
    AxialStrain(f64),
    /// The stress 11; every other stress is zero.
    AxialStress(f64),
    /// The force over the initial area; every other stress is zero.
    NominalStress(f64),
}

/// Components 11, 22, 33, 12, 13 and 23.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct Sample {
    pub strain: [f64; 6],
    pub stress: [f64; 6],
    /// Of a load along the axes: the force in the 1 direction over the initial area.
    pub nominal: f64,
}

/// A point that starts at rest. Its loads are either all [`Load::Solid`], or none of them.
#[derive(Debug, Clone, Default)]
pub(crate) struct Driver {
    /// Empty until the first load has told which components it needs.
    state: Vec<f64>,
    strain: [f64; 6],
    /// The largest strain so far, which bounds the viscous strains too.
    reach: f64,
}

/// A step that may yet be discarded.
struct Trial {
    sample: Sample,
    tangent: [[f64; 3]; 3],
    state: Vec<f64>,
}

impl Driver {
    pub fn strain(&self) -> [f64; 6] {
        self.strain
    }

    pub fn advance(&mut self, point: &mut MaterialPoint, load: Load, dt: f64) -> Result<Sample> {
        if self.state.is_empty() {
            let is_solid = matches!(load, Load::Solid(_));
            self.state = if is_solid { point.solid_state() } else { point.plane_stress_state() };
        }
        let trial = match load {
            Load::Solid(strain) => {
                let stress = point.solid(strain, dt, &mut self.state)?.stress;
                self.strain = strain;
                return Ok(Sample { strain, stress, nominal: f64::NAN });
            }
            Load::PlaneStress(strain) => self.plane_stress(point, strain, dt)?,
            Load::AxialStrain(strain) => self.uniaxial(point, strain, dt)?,
            Load::AxialStress(stress) => self.creep(point, stress, false, dt)?,
            Load::NominalStress(stress) => {
                self.creep(point, stress, point.is_finite_strain(), dt)?
            }
        };
        (self.state, self.strain) = (trial.state, trial.sample.strain);
        self.reach = self.strain.iter().fold(self.reach, |reach, e| reach.max(e.abs()));
        Ok(trial.sample)
    }

    fn plane_stress(&self, point: &mut MaterialPoint, strain: [f64; 3], dt: f64) -> Result<Trial> {
        let mut state = self.state.clone();
        let response = point.plane_stress(strain, dt, &mut state)?;
        let widen = |[a, b, shear]: [f64; 3], thickness| [a, b, thickness, shear, 0.0, 0.0];
        let area = (1.0 + strain[1]) * (1.0 + response.thickness_strain);
        let sample = Sample {
            nominal: response.stress[0] * if point.is_finite_strain() { area } else { 1.0 },
            strain: widen(strain, response.thickness_strain),
            stress: widen(response.stress, 0.0),
        };
        Ok(Trial { sample, tangent: response.tangent, state })
    }

    fn uniaxial(&self, point: &mut MaterialPoint, axial: f64, dt: f64) -> Result<Trial> {
        find_strain(
            point.is_finite_strain(),
            self.strain[1],
            self.reach.max(axial.abs()),
            |lateral| {
                let trial = self.plane_stress(point, [axial, lateral, 0.0], dt)?;
                Ok((trial.sample.stress[1], trial.tangent[1][1], trial))
            },
        )
    }

    fn creep(
        &self,
        point: &mut MaterialPoint,
        goal: f64,
        is_nominal: bool,
        dt: f64,
    ) -> Result<Trial> {
        find_strain(point.is_finite_strain(), self.strain[0], self.reach, |strain| {
            let trial = self.uniaxial(point, strain, dt)?;
            let [[axial, across, _], [back, lateral, _], _] = trial.tangent;
            let (Sample { strain, stress, nominal }, slope) =
                (trial.sample, axial - across * back / lateral);
            if !is_nominal {
                return Ok((stress[0] - goal, slope, trial));
            }
            // P = σ λ₂², since both lateral stretches are alike.
            let stretch = 1.0 + strain[1];
            let slope = stretch * (stretch * slope - 2.0 * stress[0] * back / lateral);
            Ok((nominal - goal, slope, trial))
        })
    }
}

/// [`find_root`], for a finite strain in its logarithm, so that no trial stretch is negative.
fn find_strain(
    is_finite: bool,
    strain: f64,
    reach: f64,
    mut evaluate: impl FnMut(f64) -> Result<(f64, f64, Trial)>,
) -> Result<Trial> {
    /// The stretch `1 + strain` is rounded, so smaller strains than this are no better resolved.
    const LEAST_REACH: f64 = 1e-3;
    if !is_finite {
        return find_root(strain, reach, evaluate);
    }
    find_root(strain.ln_1p(), reach.ln_1p().max(LEAST_REACH), |logarithm| {
        let (stress, slope, trial) = evaluate(logarithm.exp_m1())?;
        Ok((stress, slope * logarithm.exp(), trial))
    })
}

/// Newton's method for a strain, with bisection where it strays. `evaluate` gives a stress that
/// rises with the strain, its slope, and the trial that they belong to.
fn find_root(
    mut strain: f64,
    reach: f64,
    mut evaluate: impl FnMut(f64) -> Result<(f64, f64, Trial)>,
) -> Result<Trial> {
    /// The longest first step from rest, where a law may have next to no stiffness.
    const FIRST_STRIDE: f64 = 1e-3;
    let (mut low, mut high, mut last) = (f64::NEG_INFINITY, f64::INFINITY, f64::INFINITY);
    for _ in 0..MAX_ITERATIONS {
        let (stress, slope, trial) = evaluate(strain)?;
        *(if stress > 0.0 { &mut high } else { &mut low }) = strain;
        let size = reach.max(strain.abs());
        let stride = size.max(FIRST_STRIDE);
        let mut step =
            if stress.abs() < slope * stride { -stress / slope } else { stride.copysign(-stress) };
        if stress == 0.0 || step.abs().min(high - low) <= TOLERANCE * size {
            return Ok(trial);
        }
        if (high - low).is_finite() && step.abs() > (high - low).min(last / 2.0) {
            step = low.midpoint(high) - strain;
        }
        (strain, last) = (strain + step, step.abs());
    }
    Err(Diverged.into())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::material::{Law, Prony, PronyBranch};

    /// Bulk and shear relax alike, so Poisson's ratio stays 1/4, and Young's modulus falls from
    /// 15 to 5 with a relaxation time of 1.
    fn standard_solid() -> Law {
        let branch = PronyBranch { bulk: 20.0 / 3.0, shear: 4.0, bulk_time: 1.0, shear_time: 1.0 };
        Law::from(&Prony { bulk: 10.0 / 3.0, shear: 2.0, branches: vec![branch] })
    }

    /// The samples after a sudden load and after each of 20 steps of 0.1.
    fn hold(load: Load) -> impl Iterator<Item = (i32, Sample)> {
        let (mut point, mut driver) = (standard_solid().point(), Driver::default());
        (0..=20).map(move |n| (n, driver.advance(&mut point, load, n.min(1) as f64 * 0.1).unwrap()))
    }

    // Implicit Euler turns exp(-t/τ) into (1 + Δt/τ)^-n exactly, so only `TOLERANCE` is left.
    #[test]
    fn relaxation_follows_the_closed_form() {
        for (n, Sample { strain, stress, .. }) in hold(Load::AxialStrain(0.01)) {
            assert!((stress[0] - 0.01 * (5.0 + 10.0 * 1.1_f64.powi(-n))).abs() < 1e-12);
            assert!((strain[1] + 0.0025).abs() < 1e-13 && (strain[2] + 0.0025).abs() < 1e-13);
        }
    }

    #[test]
    fn creep_follows_the_closed_form() {
        for (n, Sample { strain, stress, .. }) in hold(Load::AxialStress(-0.3)) {
            // The retardation time is 15 / 5.
            let compliance = 1.0 / 5.0 - 2.0 / 15.0 * (1.0 + 0.1 / 3.0_f64).powi(-n);
            assert!((strain[0] + 0.3 * compliance).abs() < 1e-12 && stress[1].abs() < 1e-11);
        }
    }
}
