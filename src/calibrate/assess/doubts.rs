//! Plain warnings: what the data does not determine, and what the law does not fit.

use super::curves::{Quantity, band_factor, bulk_relaxation, log_change, relaxation};
use super::{Evidence, Scatter};
use crate::calibrate::findings::Findings;
use crate::calibrate::gap::Gap;
use crate::experiment::statistics::peak;
use crate::text::{percent, rounded};

/// A modulus whose 95 % interval is wider than this factor either way is undetermined.
const LOOSE: f64 = 1.15;
/// Of the forces. Rigs and meshes alone leave about half of this.
const POOR_FIT: f64 = 0.02;
/// A law this much softer at rest than on average has a toe.
const TOE: f64 = 0.6;
/// A branch with less of the instantaneous modulus than this is not worth a warning.
const MINOR: f64 = 0.02;

pub(super) fn add(findings: &mut Findings, gaps: &[Gap], evidence: Option<&Evidence>) {
    let mut warnings =
        vec![poor_fit(findings, evidence), long_times(findings, gaps), toe(findings)];
    if let Some(scatter) = evidence.and_then(|evidence| evidence.scatter.as_ref()) {
        warnings.extend(loose_moduli(findings, scatter));
        warnings.push(delay(findings, scatter));
    }
    findings.warnings.extend(warnings.into_iter().flatten());
    let shortest = findings.range.time[0];
    findings.notes.extend((shortest > 0.0).then(|| {
        format!(
            "Relaxation much faster than the {} {} between frames cannot be seen, so the material \
             may be stiffer than the law under faster loading.",
            rounded(shortest),
            findings.units.time
        )
    }));
}

/// Times from the shortest to the longest that the data covers.
fn covered_times(findings: &Findings) -> Vec<f64> {
    let [first, last] = findings.range.time;
    if last == 0.0 {
        return vec![1.0];
    }
    (0..=8).map(|index| first * (last / first).powf(f64::from(index) / 8.0)).collect()
}

fn poor_fit(findings: &Findings, evidence: Option<&Evidence>) -> Option<String> {
    let misfit = evidence.map_or_else(
        || {
            let forces = findings.experiments.iter().flat_map(|experiment| &experiment.forces);
            let pairs = forces.flat_map(|force| force.measured.iter().zip(&force.predicted));
            let (errors, all) =
                pairs.fold((0.0, 0.0), |(e, a), (m, p)| (e + (m - p) * (m - p), a + m * m));
            errors / all
        },
        |evidence| evidence.misfit.squares * evidence.misfit.smooth_share,
    );
    let bias = match evidence {
        Some(_) => "",
        None => "Noise softens the law in the paper's protocol, so try the default one first. ",
    };
    (misfit.sqrt() > POOR_FIT).then(|| {
        format!(
            "The law does not fit: {} of the forces remains unexplained by it and by random noise. \
             {bias}The material may yield (plasticity), suffer damage or be anisotropic, none of which \
             this law can show; or the specimen bends, or its boundaries are described wrongly. \
             Look at the force fit and the map of the gap, and try the frames before yield alone.",
            percent(misfit.sqrt(), 2)
        )
    })
}

/// The strain never falls, and still rises in the last third of the test.
fn is_ramp(gap: &Gap) -> bool {
    let (course, times) = (&gap.strain_course, &gap.experiment.times);
    let (top, last) = (peak(course), course.len() - 1);
    let late = times.partition_point(|time| 3.0 * time <= times[0] + 2.0 * times[last]) - 1;
    let never_falls = (0..=last).all(|frame| course[frame] > peak(&course[..frame]) - 0.05 * top);
    never_falls && course[last] - course[late.min(last)] > 0.15 * top
}

fn long_times(findings: &Findings, gaps: &[Gap]) -> Option<String> {
    let (law, longest) = (&findings.small_strain, findings.range.time[1]);
    let duration = format!("{} {}", rounded(longest), findings.units.time);
    if gaps.iter().all(|gap| gap.experiment.times.len() <= 2) {
        return Some(
            "One loaded frame does not determine any relaxation: the law holds only at the speed \
             of this test."
                .into(),
        );
    }
    if gaps.iter().all(is_ramp) {
        return Some(format!(
            "One ramp does not determine long relaxation times or the long-term modulus, nor can it \
             tell viscous flow from plasticity. Trust the law only for loading of about this speed \
             and length ({duration}); add a hold and an unloading to the test."
        ));
    }
    let total = law.instantaneous().shear;
    let slow = law.branches.iter().filter(|branch| branch.shear_time > longest / 2.0);
    (slow.map(|branch| branch.shear).sum::<f64>() > MINOR * total).then(|| {
        format!(
            "At small strains the law is still relaxing when the test ends after {duration}. The \
             data does not determine times beyond the test or the long-term modulus, and such slow \
             flow may be plasticity; a longer hold would tell."
        )
    })
}

fn toe(findings: &Findings) -> Option<String> {
    let time = covered_times(findings)[0];
    let share =
        relaxation(&findings.small_strain, time) / relaxation(findings.baseline.as_ref()?, time);
    (share < TOE).then(|| {
        format!(
            "At rest the law has only {} of the linear baseline's stiffness, and stiffens under \
             load. If the material is not known to do so, the specimen probably straightened or \
             settled in its grips at first: then the baseline gives the better small-strain \
             moduli, and a test from a small preload the better law.",
            percent(share, 2)
        )
    })
}

fn loose_moduli(findings: &Findings, scatter: &Scatter) -> [Option<String>; 2] {
    let (law, times) = (&findings.small_strain, covered_times(findings));
    let loose = |quantity: Quantity, name: &str, remedy: &str| {
        let factor =
            times.iter().map(|&at| band_factor(quantity, law, scatter, at)).fold(1.0, f64::max);
        (factor > LOOSE).then(|| {
            format!("The data does not determine {name}: it is uncertain by a factor of {factor:.2}. {remedy}")
        })
    };
    let bulk = if law.branches.is_empty() { "the bulk modulus" } else { "the bulk relaxation" };
    [
        loose(
            relaxation,
            "Young's modulus at all times within the test",
            "Load faster, hold longer, or lower the noise.",
        ),
        loose(
            bulk_relaxation,
            bulk,
            "That matters little in thin parts but much in confined ones; a biaxial test would help.",
        ),
    ]
}

fn delay(findings: &Findings, scatter: &Scatter) -> Option<String> {
    let warning = |delayed| {
        let change =
            |&at: &f64| log_change(relaxation(&findings.small_strain, at), relaxation(delayed, at));
        let changes: Vec<f64> = covered_times(findings).iter().map(change).collect();
        format!(
            "The delay between the clocks of camera and machine is unknown, and a delay looks like \
             viscosity: one frame of it would change the relaxation modulus by up to {}. If it is \
             known, give `delay` under [forces], even as 0.",
            percent(peak(&changes), 2)
        )
    };
    scatter.delayed.as_ref().map(warning)
}
