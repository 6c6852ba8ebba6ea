//! The usual mistakes, as far as the data shows them.

use super::statistics::{extent, peak, quantile};
use super::units::Dimension;
use super::{Boundary, Experiment};
use crate::math::dot;
use crate::mesh::QuadraturePoint;
use crate::text::rounded;

/// Beyond this strain the geometrically linear theory errs by as many per cent.
const SMALL_STRAIN: f64 = 0.05;
/// Thickness over the narrower side.
const THIN: f64 = 1.0 / 3.0;
/// The share of the peak force that counts as a load.
pub(crate) const LOADED: f64 = 0.05;
/// Analogue outputs span ±10 V.
pub(crate) const FULL_SCALE_VOLTS: f64 = 10.5;
/// From a gel to diamond, in Pa.
const MODULI: std::ops::Range<f64> = 1e3..1.5e12;

/// A warning if a force in newtons, or without a unit, is as small as a voltage would be.
pub(crate) fn volts_for_newtons(column: &str, unit: Option<&str>, peak: f64) -> Option<String> {
    let newtons = unit.is_none_or(|unit| Dimension::Force.size(unit) == Some(1.0));
    (newtons && peak > 0.0 && peak <= FULL_SCALE_VOLTS).then(|| {
        format!(
            "The force in `{column}` reaches only {}, so it may be in volts, not newtons; if it \
             is, set `scale` in [forces] to the force per volt.",
            rounded(peak)
        )
    })
}

impl Experiment {
    /// A sentence for each mistake that the data suggests.
    pub fn mistakes(&self) -> Vec<String> {
        let strain = self.large_strain();
        let too_large = (strain > SMALL_STRAIN).then(|| {
            format!(
                "The strains reach {:.1} %, which is too large for a small-strain theory (up to \
                 about {} %); leave out the later frames with `end` in [displacements].",
                100.0 * strain,
                100.0 * SMALL_STRAIN
            )
        });
        let checks = [
            self.reversed_force(),
            too_large,
            self.too_thick(),
            self.starts_under_load(),
            self.absurd_stiffness(strain),
        ];
        checks.into_iter().flatten().collect()
    }

    /// Forces with the right sign point, on the whole, the way their boundaries have moved.
    fn reversed_force(&self) -> Option<String> {
        let mean = |nodes: &[usize], normal: [f64; 2], force: &[f64]| {
            let work = |row: usize| dot(self.displacements.row(row), force);
            let along = |&node: &usize| dot(&[work(2 * node), work(2 * node + 1)], &normal);
            nodes.iter().map(along).sum::<f64>() / nodes.len() as f64
        };
        let all: Vec<_> = (0..self.mesh.nodes.len()).collect();
        let work: f64 = self
            .measured_boundaries()
            .map(|(b, force)| mean(&b.nodes, b.normal, force) - mean(&all, b.normal, force))
            .sum();
        (work < 0.0).then(|| {
            "The force seems reversed: it pulls while the specimen shortens, or pushes while it \
             lengthens. Tension is positive; set `scale = -1` in [forces], or check the sides \
             and normals of the boundaries."
                .to_owned()
        })
    }

    /// The principal strain that a twentieth of the points exceed in the most deformed frame.
    fn large_strain(&self) -> f64 {
        const SAMPLED: usize = 200;
        let points = self.mesh.quadrature();
        let principal = |point: &QuadraturePoint, frame: usize| {
            let mut strain = [0.0; 3];
            let nodes = self.mesh.elements[point.element].nodes();
            for (&node, [dx, dy]) in nodes.iter().zip(point.gradients) {
                let [ux, uy] = [0, 1].map(|axis| self.displacements[(2 * node + axis, frame)]);
                strain = [strain[0] + dx * ux, strain[1] + dy * uy, strain[2] + dy * ux + dx * uy];
            }
            let [e11, e22, shear] = strain;
            ((e11 + e22).abs() + (e11 - e22).hypot(shear)) / 2.0
        };
        let level = |frame: usize| {
            let sample = points.iter().step_by(points.len().div_ceil(SAMPLED).max(1));
            quantile(sample.map(|point| principal(point, frame)), 0.95)
        };
        (0..self.times.len()).map(level).fold(0.0, f64::max)
    }

    fn too_thick(&self) -> Option<String> {
        let across = |(boundary, _): (&Boundary, _)| {
            let [x, y] = boundary.normal;
            extent(self.mesh.nodes.iter().map(|node| dot(node, &[-y, x])))
        };
        let seen = self.measured_boundaries().map(across).fold(f64::INFINITY, f64::min);
        let width = seen + 2.0 * self.unseen_strip.unwrap_or(0.0);
        (self.thickness > THIN * width).then(|| {
            format!(
                "The specimen is too thick for plane stress: {} {unit} at a width of {} {unit}. \
                 Check `thickness`; beyond a third of the width, the surface does not tell the \
                 strain inside.",
                rounded(self.thickness),
                rounded(width),
                unit = self.units.length
            )
        })
    }

    fn starts_under_load(&self) -> Option<String> {
        let highest = self.greatest_force();
        let (boundary, force) =
            self.measured_boundaries().find(|(_, f)| f[0].abs() > LOADED * highest)?;
        Some(format!(
            "The record starts under load: `{}` carries {} {} in the first frame. How the load \
             got there is unknown, so relaxation may be misjudged; start recording before loading.",
            boundary.name,
            rounded(force[0]),
            self.units.force
        ))
    }

    fn absurd_stiffness(&self, strain: f64) -> Option<String> {
        if strain == 0.0 {
            return Some(
                "The specimen does not deform in any frame; check the displacements.".to_owned(),
            );
        }
        let sections =
            self.measured_boundaries().map(|(b, force)| (peak(force), self.measured_width(b)));
        let stresses = sections.map(|(force, width)| force / (width * self.thickness));
        let stress = stresses.filter(|stress| stress.is_finite()).reduce(f64::max)?;
        let modulus = stress / strain * Dimension::Stress.size(&self.units.model_units().stress)?;
        (!MODULI.contains(&modulus)).then(|| {
            format!(
                "Force and strain suggest a modulus near {} MPa, which no solid has. Check \
                 [units], and whether pixels were taken for lengths or volts for newtons.",
                rounded(modulus / 1e6)
            )
        })
    }
}
