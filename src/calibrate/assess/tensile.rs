//! Tensile tests of a law that yields, from which its proof stress, peak and permanent set are read.

use super::Uncertainty;
use super::curves::{band_of, log_change};
use super::stretch::round_rate;
use crate::calibrate::findings::Curve;
use crate::calibrate::term::{Terms, TestKind};
use crate::calibrate::yield_findings::{Estimate, TensileTest, YieldFindings};
use crate::material::homogeneous::{Increment, Programme, Wanted};
use crate::material::{CalibratedRange, CurveMode, Kinematics, Law};
use crate::math::InstructionSet;
use crate::math::statistics::peak;

/// The plastic strain that defines the proof stress.
pub(super) const OFFSET: f64 = 0.002;
/// The strains between which ISO 527 takes Young's modulus.
const CHORD: [f64; 2] = [0.0005, 0.0025];
/// The steps of a test. The strain grows with the square of their number, so that the knee is well resolved.
const STEPS: usize = 160;
/// The steps of the wait after the unloading.
const WAIT_STEPS: usize = 20;
/// The nominal stress has a peak if it later falls by this share. A flat top is then no peak.
const FALL: f64 = 1e-3;

/// The tests that every law of an estimate is put through.
struct Plan {
    strains: Vec<f64>,
    /// The rows between which Young's modulus is read.
    chord: [usize; 2],
    /// The fastest first.
    rates: Vec<f64>,
    wait: f64,
}

/// One test of one law. Stresses and strains are sizes, also in compression.
struct Reading {
    young: f64,
    nominal: Vec<f64>,
    true_stress: Vec<f64>,
    plastic_strains: Vec<f64>,
}

/// All tests of one law.
struct Readings {
    tension: Vec<Reading>,
    /// At the slowest rate, in compression; and at ten times that rate, in tension.
    compression: Reading,
    faster: Reading,
}

impl Plan {
    fn programme(&self, rate: f64, sign: f64) -> Programme {
        let step = |pair: &[f64]| Increment {
            dt: if rate > 0.0 { (pair[1] - pair[0]) / rate } else { 0.0 },
            temperature: None,
            strain: sign * pair[1],
            stress: None,
            is_sampled: true,
        };
        Programme {
            mode: CurveMode::Uniaxial,
            is_true_stress: true,
            steps: self.strains.windows(2).map(step).collect(),
        }
    }

    fn slowest(&self) -> f64 {
        self.rates[self.rates.len() - 1]
    }

    /// For each programme, its answers and lateral strains. A rate of zero stands for the relaxed law.
    fn answers(&self, law: &Law, programmes: &[Programme]) -> Option<Vec<Vec<[f64; 2]>>> {
        let relaxed = (self.slowest() == 0.0).then(|| law.relaxed());
        let answers = relaxed.as_ref().unwrap_or(law).answers(
            programmes,
            Wanted::Values,
            InstructionSet::widest(),
        );
        Some(answers.ok()?.into_iter().map(|own| own.values).collect())
    }

    fn readings(&self, law: &Law) -> Option<Readings> {
        let mut programmes =
            Vec::from_iter(self.rates.iter().map(|&rate| self.programme(rate, 1.0)));
        programmes.extend([
            self.programme(self.slowest(), -1.0),
            self.programme(10.0 * self.slowest(), 1.0),
        ]);
        let reading = |answers: Vec<[f64; 2]>| {
            let area = |lateral: f64| {
                if law.kinematics == Kinematics::Finite { (2.0 * lateral).exp() } else { 1.0 }
            };
            let rows = || std::iter::once(&[0.0; 2]).chain(&answers);
            let true_stress = Vec::from_iter(rows().map(|[stress, _]| stress.abs()));
            let [from, to] = self.chord;
            let young =
                (true_stress[to] - true_stress[from]) / (self.strains[to] - self.strains[from]);
            let plastic = self
                .strains
                .iter()
                .zip(&true_stress)
                .map(|(strain, stress)| (strain - stress / young).max(0.0));
            Reading {
                young,
                nominal: rows().map(|&[stress, lateral]| stress.abs() * area(lateral)).collect(),
                plastic_strains: plastic.collect(),
                true_stress,
            }
        };
        let mut tension = Vec::from_iter(self.answers(law, &programmes)?.into_iter().map(reading));
        let (faster, compression) = (tension.pop()?, tension.pop()?);
        Some(Readings { tension, compression, faster })
    }

    fn permanent_set(&self, law: &Law) -> Option<f64> {
        let mut programme = self.programme(self.slowest(), 1.0);
        let last = programme.steps[STEPS - 1];
        programme.steps.push(Increment { stress: Some(0.0), ..last });
        programme.steps.extend(
            [Increment { stress: Some(0.0), dt: self.wait / WAIT_STEPS as f64, ..last };
                WAIT_STEPS],
        );
        Some(self.answers(law, &[programme])?[0].last()?[0].max(0.0))
    }
}

impl Reading {
    fn proof_stress(&self) -> Option<f64> {
        let after = self.plastic_strains.iter().position(|&strain| strain > OFFSET)?;
        let [low, high] = [after - 1, after].map(|row| self.plastic_strains[row]);
        let share = (OFFSET - low) / (high - low);
        Some(self.nominal[after - 1] + share * (self.nominal[after] - self.nominal[after - 1]))
    }

    /// The row of the first peak of the nominal stress.
    fn peak(&self) -> Option<usize> {
        let mut top = 0;
        (0..self.nominal.len()).find_map(|row| {
            if self.nominal[row] > self.nominal[top] {
                top = row;
            }
            (self.nominal[row] < (1.0 - FALL) * self.nominal[top]).then_some(top)
        })
    }
}

/// A quantity of the trained law, with the band that the laws near it give. `None` if the trained law lacks it.
fn estimate<T>(
    own: &T,
    draws: Option<&[T]>,
    quantity: impl Fn(&T) -> Option<f64>,
) -> Option<Estimate> {
    let value = quantity(own)?;
    let changes = |draws: &[T]| {
        draws
            .iter()
            .map(|draw| Some(log_change(value, quantity(draw)?)))
            .collect::<Option<Vec<_>>>()
    };
    let factor = draws.and_then(changes).map(|changes| band_of(changes.into_iter()));
    Some(Estimate { value, band: factor.map(|factor| [value / factor, value * factor]) })
}

/// The rows of the chord that gives Young's modulus. The tangent at rest would count branches that relax before any
/// test can see them. A metal yields within the standard's chord, which then shrinks to end halfway to the first yield.
fn chord(strains: &[f64], first_yield_strain: f64) -> [usize; 2] {
    let share = (0.5 * first_yield_strain / CHORD[1]).min(1.0);
    let [from, to] = CHORD.map(|end| strains.partition_point(|&own| own <= share * end).max(1) - 1);
    [from, to.max(from + 1)]
}

/// Round rates that span those of the tests, the fastest first; or zero, where the rate has no effect.
fn rates(terms: &Terms, law: &Law, range: &CalibratedRange, strain: f64) -> Vec<f64> {
    /// A field's fast rate is taken as at most this multiple of its mean rate, since its greatest is that of a single point.
    const FIELD: f64 = 5.0;
    if !(law.has_rate_effect() && range.has_times() && strain > 0.0) {
        return vec![0.0];
    }
    let slow = (strain / range.time[1]).min(range.max_strain_rate);
    let has_curves = terms.iter().any(|term| term.loading().kind == TestKind::Curve);
    let fast = range.max_strain_rate.min(if has_curves { f64::MAX } else { FIELD * slow });
    let rates = match fast / slow {
        ..2.0 => vec![slow],
        ..20.0 => vec![fast, slow],
        _ => vec![fast, (fast * slow).sqrt(), slow],
    };
    rates.into_iter().map(round_rate).collect()
}

/// `None` for a law that does not yield.
pub(super) fn findings(
    terms: &Terms,
    law: &Law,
    range: &CalibratedRange,
    uncertainty: Option<&Uncertainty>,
) -> Option<YieldFindings> {
    let first = law
        .sliders
        .iter()
        .filter(|slider| slider.has_threshold())
        .map(|slider| slider.yield_stress / (3.0 * slider.shear))
        .reduce(f64::min)?;
    // A few points at a notch, or astray at the rim of a neck, may reach far more than a sizeable share does.
    let near_modes =
        terms.iter().flat_map(|term| term.covered_strains()).map(|own| peak(own.as_flattened()));
    let anywhere = range.max_strain / CurveMode::Uniaxial.strain_norm();
    // Half of that range, for tests that come near no mode.
    let covered_strain = near_modes
        .filter(|&own| own > 0.0)
        .reduce(f64::max)
        .unwrap_or(anywhere / 2.0)
        .min(anywhere);
    // However little the tests have flowed, the curves go on to where a proof stress can be read.
    let end = covered_strain.max((1.5 * first + 2.0 * OFFSET).min(1.0));
    let rates = rates(terms, law, range, covered_strain);
    let strains =
        Vec::from_iter((0..=STEPS).map(|step| end * (step as f64 / STEPS as f64).powi(2)));
    let plan = Plan { chord: chord(&strains, first), strains, rates, wait: range.time[1] };
    let laws = uncertainty.map(|uncertainty| &uncertainty.laws[..]);
    let mut found = YieldFindings {
        sliders: law.sliders.clone(),
        covered_strain,
        tension: Vec::new(),
        rate_factor: None,
        compression_ratio: None,
        permanent_set: estimate(law, laws, |law| plan.permanent_set(law)),
    };
    let Some(own) = plan.readings(law) else { return Some(found) };
    let draws: Option<Vec<Readings>> =
        laws.and_then(|laws| laws.iter().map(|law| plan.readings(law)).collect());
    let of =
        |quantity: &dyn Fn(&Readings) -> Option<f64>| estimate(&own, draws.as_deref(), quantity);
    let over_slowest = |all: &Readings, other: &Reading| {
        Some(other.proof_stress()? / all.tension.last()?.proof_stress()?)
    };
    found.compression_ratio = of(&|all| over_slowest(all, &all.compression));
    found.rate_factor = of(&|all| over_slowest(all, &all.faster)).filter(|_| plan.slowest() > 0.0);
    let test = |(index, reading): (usize, &Reading)| {
        let curve = |column: fn(&Reading) -> &[f64]| {
            let band = |row: usize| of(&|all| Some(column(&all.tension[index])[row]))?.band;
            Curve {
                values: column(reading).to_vec(),
                band: (0..=STEPS).map(band).collect(),
                baseline: None,
            }
        };
        Some(TensileTest {
            rate: plan.rates[index],
            young: of(&|all| Some(all.tension[index].young))?,
            proof_stress: of(&|all| all.tension[index].proof_stress()),
            peak_stress: reading
                .peak()
                .and_then(|row| of(&|all| Some(all.tension[index].nominal[row]))),
            peak_strain: reading.peak().map(|row| plan.strains[row]),
            strains: plan.strains.clone(),
            nominal: curve(|reading| &reading.nominal),
            plastic_strains: reading.plastic_strains.clone(),
            true_stress: curve(|reading| &reading.true_stress),
        })
    };
    found.tension = own.tension.iter().enumerate().filter_map(test).collect();
    Some(found)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn youngs_modulus_is_read_over_the_standards_chord_but_before_any_yield() {
        let strains = [0.0, 1e-5, 9e-5, 4e-4, 9e-4, 2.4e-3, 5e-3];
        assert_eq!(chord(&strains, 0.014), [3, 5]);
        assert_eq!(chord(&strains, 0.001), [2, 3]);
        assert_eq!(chord(&strains, 1e-7), [0, 1]);
    }
}
