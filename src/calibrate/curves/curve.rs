//! One curve in the measures of a law: its programme, its weights, and its fit.

use crate::calibrate::term::{Level, TestRows, effective_noise};
use crate::calibrate::test_fits::{Comparison, CurveFit};
use crate::experiment::{Approach, Control, CurveTest, RowUse, Rows, SMALL_STRAIN};
use crate::material::homogeneous::{Increment, Programme, Wanted};
use crate::material::{CalibratedRange, CurveMode, Diverged, Kinematics, Law, Shift, shift_factor};
use crate::math::statistics::{halfway, peak, range};
use crate::math::{InstructionSet, dot, plane_norm};
use crate::notice::FieldWarning;

/// Automatic substeps give about this many time steps in all.
const TIME_STEPS: usize = 400;
/// Time steps for each part of a loading that came before the log.
const APPROACH_STEPS: usize = 20;
/// The first rows count no more than those at these shares of the peak do, since the grips still seat there. A stress
/// soon reaches its peak, while a lateral strain grows through all of the test.
const SEATING: [f64; 2] = [0.2, 0.05];
/// A lateral strain is small, and past a neck it differs between specimens by about this factor more than the stress does.
/// The size is empirical: it was set by the left-out error on one real plastic.
const LATERAL_ERROR: f64 = 10.0;

/// The number by which each row's weight is divided. On a curve that bends over, the many rows of the plateau would
/// outweigh the few that show the initial moduli. So there an error counts in proportion to the greatest of the `values` so far.
fn shares(Rows { strains, stresses, .. }: &Rows, values: &[f64], seating: f64) -> Vec<f64> {
    // A straight line would have taken half of the strain to get halfway.
    let bends_over = 4.0 * strains[halfway(stresses)].abs() < peak(strains);
    let (most, mut reached) = (peak(values), 0.0_f64);
    let share = |value: &f64| {
        reached = reached.max(value.abs() / most);
        if bends_over { reached.hypot(seating) } else { 1.0 }
    };
    values.iter().map(share).collect()
}

#[derive(Clone)]
pub(super) struct Curve<'a> {
    pub test: &'a CurveTest,
    pub kinematics: Kinematics,
    /// Logarithmic at finite strain, but for `γ`.
    pub strains: Vec<f64>,
    /// What is compared in the rows that count: the stress or the strain, then any lateral strain.
    measured: Vec<Vec<f64>>,
    /// The weight of each value in `measured`.
    pub weights: Vec<Vec<f64>>,
}

impl<'a> Curve<'a> {
    pub fn new(test: &'a CurveTest, kinematics: Kinematics) -> Self {
        let mut curve =
            Self { test, kinematics, strains: vec![], measured: vec![], weights: vec![] };
        let [strains, lateral] =
            [&test.rows.strains, &test.rows.lateral].map(|column| -> Vec<f64> {
                column.iter().map(|&strain| curve.measure(strain)).collect()
            });
        let answer = if test.control == Control::Strain { &test.rows.stresses } else { &strains };
        let counted = |column: &[f64]| Vec::from_iter(test.counted_rows().map(|row| column[row]));
        let mut add = |column: &[f64], shares: Vec<f64>, [least, factor]: [f64; 2]| {
            let (values, shares) = (counted(column), counted(&shares));
            let relative =
                Vec::from_iter(values.iter().zip(&shares).map(|(value, share)| value / share));
            let size = factor * (dot(&relative, &relative) / values.len() as f64).sqrt().max(least);
            let weight =
                test.weight.sqrt() / effective_noise(test.rows.noise(column), size, values.len());
            curve.weights.push(shares.iter().map(|share| weight / share).collect());
            curve.measured.push(values);
        };
        add(answer, shares(&test.rows, &test.rows.stresses, SEATING[0]), [0.0, 1.0]);
        if !lateral.is_empty() {
            // A lateral strain may stay near zero, as in a foam.
            add(
                &lateral,
                shares(&test.rows, &strains, SEATING[1]),
                [0.1 * peak(&strains), LATERAL_ERROR],
            );
        }
        Self { strains, ..curve }
    }

    /// Its part of a term, in which it begins at the place `first`.
    pub fn rows_from(&self, first: usize) -> TestRows {
        let (CurveTest { name, specimen, control, .. }, samples) =
            (self.test, self.measured[0].len());
        // A stiffer specimen has more stress at a given strain, and less of both strains at a given stress.
        let slopes = match control {
            Control::Strain => self.target().take(samples).collect(),
            Control::Stress => self.target().map(|value| -value).collect(),
        };
        let [least, _] = range(self.weights[0].iter().copied());
        let evenness =
            self.weights[0].iter().map(|weight| least / weight).chain(std::iter::repeat(0.0));
        TestRows {
            name: name.clone(),
            specimen: specimen.clone(),
            places: first..first + samples * self.measured.len(),
            samples,
            evenness: evenness.take(samples * self.measured.len()).collect(),
            level: Some(Level { procedure: self.procedure(), weight: self.test.weight, slopes }),
        }
    }

    fn is_logarithmic(&self) -> bool {
        self.kinematics == Kinematics::Finite && self.test.mode != CurveMode::SimpleShear
    }

    /// An engineering strain in the law's measure.
    fn measure(&self, strain: f64) -> f64 {
        if self.is_logarithmic() { strain.ln_1p() } else { strain }
    }

    /// The time from the row before; none passes in a quasi-static test.
    pub fn interval(&self, row: usize) -> f64 {
        let times = &self.test.rows.times;
        if self.test.is_quasi_static { 0.0 } else { times[row] - times[row.saturating_sub(1)] }
    }

    pub fn temperature(&self, row: usize) -> Option<f64> {
        self.test.rows.temperatures.get(row).copied()
    }

    pub fn target(&self) -> impl Iterator<Item = f64> {
        let pairs = self.measured.iter().zip(&self.weights);
        pairs.flat_map(|(values, weights)| {
            values.iter().zip(weights).map(|(value, weight)| weight * value)
        })
    }

    pub fn substeps(&self) -> usize {
        if self.test.is_quasi_static {
            return 1;
        }
        self.test.substeps.unwrap_or(TIME_STEPS.div_ceil(self.strains.len()).max(2))
    }

    /// The steps from rest to the first row, which end under its load.
    fn approach(&self, control: Control, Approach { ramp, wait, .. }: Approach) -> Vec<Increment> {
        let rows = &self.test.rows;
        let step = |dt: f64, share: f64| Increment {
            dt,
            temperature: self.temperature(0),
            strain: self.measure(share * rows.strains[0]),
            stress: (control == Control::Stress).then_some(share * rows.stresses[0]),
            is_sampled: false,
        };
        let count = APPROACH_STEPS as f64;
        let rising = (1..=APPROACH_STEPS).map(|index| step(ramp / count, index as f64 / count));
        let mut steps: Vec<_> = rising.filter(|_| ramp > 0.0).collect();
        if wait > 0.0 {
            steps.push(step(0.0, 1.0));
            steps.extend([step(wait / count, 1.0); APPROACH_STEPS]);
        }
        steps
    }

    /// Between rows, the measured signals are linear in time. A slack specimen carries no stress, and
    /// recovers freely.
    fn programme(
        &self,
        control: Control,
        (substeps, approach): (usize, Approach),
        is_sampled: impl Fn(usize) -> bool,
    ) -> Programme {
        let CurveTest { mode, is_true_stress, rows, uses, .. } = self.test;
        let slack = |row: usize| uses[row] == RowUse::Slack;
        let mut steps = self.approach(control, approach);
        for row in 0..=(0..rows.len()).rfind(|&row| is_sampled(row)).unwrap_or(0) {
            let (before, count) = if row == 0 { (0, 1) } else { (row - 1, substeps) };
            for substep in 1..=count {
                let rest = 1.0 - substep as f64 / count as f64;
                let between = |column: &[f64]| column[row] + rest * (column[before] - column[row]);
                let strain = self.measure(between(&rows.strains));
                // Somewhere before the first taut row, the specimen is still slack.
                let is_slack = slack(row) || (slack(before) && substep < count);
                steps.push(Increment {
                    dt: self.interval(row) / count as f64,
                    temperature: self.temperature(row).map(|_| between(&rows.temperatures)),
                    strain,
                    stress: match control {
                        _ if is_slack => {
                            Some(if slack(before) { 0.0 } else { rest * rows.stresses[before] })
                        }
                        Control::Strain => None,
                        Control::Stress => Some(between(&rows.stresses)),
                    },
                    is_sampled: substep == count && is_sampled(row),
                });
            }
        }
        Programme { mode: *mode, is_true_stress: *is_true_stress, steps }
    }

    pub fn of_counted_rows(&self, plan: (usize, Approach)) -> Programme {
        let counts = |row: usize| self.test.uses[row] == RowUse::Counts;
        self.programme(self.test.control, plan, counts)
    }

    /// In each row, the stress, the axial and the lateral strain of the law.
    fn states(&self, law: &Law, control: Control) -> Result<Vec<[f64; 3]>, Diverged> {
        let programmes = [self.programme(control, (self.substeps(), self.test.approach), |_| true)];
        let relaxed = self.test.is_quasi_static.then(|| law.relaxed());
        let law = relaxed.as_ref().unwrap_or(law);
        let answers = law.answers(&programmes, Wanted::Values, InstructionSet::widest())?;
        let steps = programmes[0].steps.iter().filter(|step| step.is_sampled);
        let state = |(step, &[answer, lateral]): (&Increment, &[f64; 2])| match step.stress {
            Some(stress) => [stress, answer, lateral],
            None => [answer, step.strain, lateral],
        };
        Ok(steps.zip(&answers[0].values).map(state).collect())
    }

    pub fn fit(&self, law: &Law, baseline: Option<&Law>) -> Result<CurveFit, Diverged> {
        let CurveTest { name, mode, control, is_true_stress, rows, uses, notices, .. } = self.test;
        // The stress is that at the measured strain; the strains are those under the test's own control.
        let predict = |law: &Law| -> Result<[Vec<f64>; 3], Diverged> {
            let strained = self.states(law, Control::Strain)?;
            let crept =
                (*control == Control::Stress).then(|| self.states(law, *control)).transpose()?;
            let engineering = |k: usize| {
                let states = crept.as_ref().unwrap_or(&strained).iter();
                states
                    .map(|at| if self.is_logarithmic() { at[k].exp_m1() } else { at[k] })
                    .collect()
            };
            Ok([strained.iter().map(|at| at[0]).collect(), engineering(1), engineering(2)])
        };
        let (predicted, baseline) = (predict(law)?, baseline.map(predict).transpose()?);
        let compare = |measured: &[f64], k: usize| Comparison {
            measured: measured.to_vec(),
            predicted: predicted[k].clone(),
            baseline: baseline.as_ref().map(|all| all[k].clone()),
        };
        let (mut notices, strain) = (notices.clone(), self.test.high_strain());
        if self.kinematics == Kinematics::Small && strain > SMALL_STRAIN {
            notices.add(FieldWarning::LargeStrain { strain, limit: SMALL_STRAIN });
        }
        Ok(CurveFit {
            name: name.clone(),
            mode: *mode,
            control: *control,
            is_true_stress: *is_true_stress,
            notices,
            temperature: self.temperature(0).map(|_| range(rows.temperatures.iter().copied())),
            times: self.test.shown_times(),
            slack: uses.iter().map(|&own| own != RowUse::Counts).collect(),
            stress: compare(&rows.stresses, 0),
            strain: compare(&rows.strains, 1),
            lateral: (!rows.lateral.is_empty()).then(|| compare(&rows.lateral, 2)),
        })
    }

    /// The reduced time from the row before to each.
    fn intervals(&self, shift: Option<&Shift>) -> impl Iterator<Item = f64> {
        (0..self.strains.len()).map(move |row| self.reduced(self.interval(row), row, shift))
    }

    /// As [`Self::intervals`], but none is shorter than the log resolves, unless it is zero.
    fn resolved_intervals(&self, shift: Option<&Shift>) -> impl Iterator<Item = f64> {
        (0..self.strains.len()).map(move |row| match self.interval(row) {
            0.0 => 0.0,
            interval => self.reduced(interval.max(self.test.resolution), row, shift),
        })
    }

    fn reduced(&self, time: f64, row: usize, shift: Option<&Shift>) -> f64 {
        time / shift_factor(shift, self.temperature(row))
    }

    /// Zeros for a quasi-static test.
    pub fn time_span(&self, shift: Option<&Shift>) -> [f64; 2] {
        let Approach { ramp, wait, .. } = self.test.approach;
        let duration = self.intervals(shift).sum::<f64>() + self.reduced(ramp + wait, 0, shift);
        let intervals = self.resolved_intervals(shift).zip(&self.test.uses);
        let counted = intervals.filter(|&(dt, &own)| dt > 0.0 && own != RowUse::Drives);
        [counted.map(|(dt, _)| dt).fold(duration, f64::min), duration]
    }

    /// The lateral strains are the law's.
    pub fn range(&self, law: &Law) -> Result<CalibratedRange, Diverged> {
        let ([axial, lateral], shift) = (self.test.mode.directions(), law.shift.as_ref());
        let mut range = CalibratedRange { time: self.time_span(shift), ..Default::default() };
        let mut before = [0.0; 3];
        let states = self.states(law, Control::Strain)?.into_iter().zip(&self.test.uses);
        for (([_, x, u], &own), dt) in states.zip(self.resolved_intervals(shift)) {
            let shear = axial[3] * x / 2.0;
            let shear = if self.kinematics == Kinematics::Finite { shear.asinh() } else { shear };
            let strain = [axial[0] * x, axial[1] * x + lateral[1] * u, shear];
            let (change, area) = ([0, 1, 2].map(|k| strain[k] - before[k]), strain[0] + strain[1]);
            before = strain;
            if own == RowUse::Drives {
                continue;
            }
            range = range.union(CalibratedRange {
                max_strain: plane_norm(strain),
                max_strain_rate: if dt > 0.0 { plane_norm(change) / dt } else { 0.0 },
                area_strain: [area; 2],
                time: range.time,
            });
        }
        Ok(range)
    }
}
