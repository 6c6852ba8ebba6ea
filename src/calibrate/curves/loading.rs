//! How one curve loads the material: its modes, its speeds, and what it can show.

use super::curve::Curve;
use crate::calibrate::term::{Coverage, Deformation, Procedure, is_ramp, unloads};
use crate::experiment::CurveTest;
use crate::material::{CurveMode, Kinematics};
use crate::math::statistics::{halfway, peak, range};

/// A curve covers tension or compression if it goes this share as far there as in the other. Less may be the overshoot of an unloading.
const BOTH_WAYS: f64 = 0.3;

impl Curve<'_> {
    /// The range of strains that this curve covers in each standard mode.
    pub fn covered_strains(&self) -> [[f64; 2]; 3] {
        let ends = range(self.test.counted_rows().map(|row| self.strains[row]));
        // Noise about zero is no compression.
        let [least, most] = [ends[0].min(0.0), ends[1].max(0.0)]
            .map(|end| if end.abs() > 0.02 * peak(&ends) { end } else { 0.0 });
        let (none, shear) = ([0.0; 2], (most.max(-least) / 2.0).asinh());
        match self.test.mode {
            CurveMode::Uniaxial => [[least, most], none, [0.0, -least / 2.0]],
            CurveMode::Planar => [none, [least, most], none],
            CurveMode::SimpleShear => [none, [0.0, shear], none],
            CurveMode::Equibiaxial => [[-2.0 * most, 0.0], none, [least, most]],
            CurveMode::Volumetric => [none; 3],
        }
    }

    pub fn coverage(&self) -> Coverage {
        let (mode, [uniaxial, planar, _]) = (self.test.mode, self.covered_strains());
        let least = BOTH_WAYS * peak(&uniaxial);
        // A log that starts under load was loaded from rest.
        let rest = (!self.test.is_quasi_static).then_some(0.0);
        let course = Vec::from_iter(
            rest.into_iter().chain(self.test.counted_rows().map(|row| self.strains[row])),
        );
        let coverage = Coverage {
            volume: mode == CurveMode::Volumetric || !self.test.rows.lateral.is_empty(),
            young: mode == CurveMode::Uniaxial,
            shear: !matches!(mode, CurveMode::Uniaxial | CurveMode::Volumetric),
            histories: true,
            unloading: mode != CurveMode::Volumetric && unloads(&course),
            modes: [uniaxial[1] > least, planar != [0.0; 2], -uniaxial[0] > least],
            ..Coverage::default()
        };
        // A pressure from all sides never makes a material yield.
        if mode == CurveMode::Volumetric {
            coverage
        } else {
            coverage.with_loads(&self.strains, &self.test.rows.stresses)
        }
    }

    /// The size of the strain rate in each twentieth of the test, which no noise sways. It is zero in a quasi-static test.
    pub fn speeds(&self) -> Vec<f64> {
        const SPANS: f64 = 20.0;
        let rows = 1..self.strains.len();
        let span = rows.clone().map(|row| self.interval(row)).sum::<f64>() / SPANS;
        if span == 0.0 {
            return vec![0.0];
        }
        let (mut speeds, mut time, mut travel) = (Vec::new(), 0.0, 0.0);
        for row in rows {
            time += self.interval(row);
            travel += (self.strains[row] - self.strains[row - 1]).abs();
            if time >= span {
                speeds.push(travel / time);
                (time, travel) = (0.0, 0.0);
            }
        }
        speeds
    }

    /// Its speed is the mean strain rate until the stress first passes half of its peak.
    pub fn procedure(&self) -> Procedure {
        let CurveTest { mode, rows, .. } = self.test;
        let loaded = halfway(&rows.stresses);
        let time: f64 = (1..=loaded).map(|row| self.interval(row)).sum();
        let is_compressed = self.strains[loaded] < 0.0 && self.kinematics == Kinematics::Finite;
        Procedure {
            mode: if is_compressed && *mode == CurveMode::Uniaxial {
                Deformation::Compression
            } else {
                Deformation::Stretch(*mode)
            },
            speed: if self.test.is_quasi_static { 0.0 } else { self.strains[loaded].abs() / time },
            temperature: self.temperature(loaded),
        }
    }

    /// About the Young's modulus of an elastic law that carries these stresses.
    pub fn secant_modulus(&self) -> f64 {
        let factor = if self.test.mode == CurveMode::SimpleShear { 2.7 } else { 1.0 };
        factor * peak(&self.test.rows.stresses) / peak(&self.strains)
    }

    /// The greatest `√((Ī₁ − 3) / 2)` at constant volume, which tends to the norm of the strain.
    pub fn distortion(&self) -> f64 {
        let mode = self.test.mode;
        let ([axial, lateral], ratio) = (mode.directions(), mode.isochoric_ratio());
        let excess = |x: &f64| {
            let normal = (0..3).map(|i| (2.0 * x * (axial[i] + ratio * lateral[i])).exp_m1());
            (normal.sum::<f64>() + (axial[3] * x).powi(2)).abs()
        };
        (self.strains.iter().map(excess).fold(0.0, f64::max) / 2.0).sqrt()
    }

    /// Whether the prescribed signal never falls, and still rises in the last third of the test.
    pub fn is_ramp(&self) -> bool {
        let rows = &self.test.rows;
        let course: Vec<f64> = rows.prescribed(self.test.control).iter().map(|v| v.abs()).collect();
        is_ramp(&rows.times, &course)
    }
}
