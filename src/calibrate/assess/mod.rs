//! What a trained law means, how well it fits, and what the data leaves open.

mod curves;
mod doubts;
mod fit;

use super::findings::Findings;
use super::gap::{Gap, Misfit, tensor_at};
use crate::Result;
use crate::material::{CalibratedRange, Law, Model, Prony};
use crate::math::plane_norm;

/// The laws of a [`Scatter`] have moved by only this share, so that differences are derivatives.
pub(super) const NUDGE: f64 = 1e-4;

/// Small-strain laws near the trained one.
pub(super) struct Scatter {
    /// Towards what other noise would have given.
    pub draws: Vec<Prony>,
    /// Towards what a delay of one frame would have given, where the clocks may differ.
    pub delayed: Option<Prony>,
}

/// What the default search knows beyond its law.
pub(super) struct Evidence {
    pub baseline: Prony,
    pub misfit: Misfit,
    pub scatter: Option<Scatter>,
}

/// Stores the calibrated range in the model. The caller adds the course of its search.
pub(super) fn describe(
    gaps: &[Gap],
    model: &mut Model,
    evidence: Option<Evidence>,
) -> Result<Findings> {
    let (range, small_strain) = (range(gaps), model.small_strain());
    model.range = Some(range.clone());
    let baseline = evidence.as_ref().map(|evidence| evidence.baseline.clone());
    let scatter = evidence.as_ref().and_then(|evidence| evidence.scatter.as_ref());
    let (law, linear) = (Law::from(&*model), baseline.as_ref().map(Law::from));
    let experiments = gaps.iter().map(|gap| fit::experiment(gap, &law, linear.as_ref()));
    let of_files = gaps.iter().map(|gap| gap.experiment).flat_map(|experiment| {
        experiment.warnings.iter().map(|warning| format!("{}: {warning}", experiment.name))
    });
    let mut findings = Findings {
        units: model.units.clone(),
        ending: String::new(),
        warnings: of_files.collect(),
        notes: Vec::new(),
        experiments: experiments.collect::<std::result::Result<_, _>>()?,
        starts: Vec::new(),
        best_start: 0,
        curves: curves::curves(&small_strain, baseline.as_ref(), scatter, range.time),
        small_strain,
        candidates: Vec::new(),
        baseline,
        range,
    };
    doubts::add(&mut findings, gaps, evidence.as_ref());
    Ok(findings)
}

/// The shortest interval between frames, and the longest test; zeros for single frames.
pub(super) fn time_span(gaps: &[Gap]) -> [f64; 2] {
    let times = || gaps.iter().map(|gap| &gap.experiment.times);
    let longest = times().map(|times| times[times.len() - 1] - times[0]).fold(0.0, f64::max);
    let intervals = times().flat_map(|times| times.windows(2).map(|pair| pair[1] - pair[0]));
    [intervals.fold(longest, f64::min), longest]
}

fn range(gaps: &[Gap]) -> CalibratedRange {
    let time = time_span(gaps);
    let mut range =
        CalibratedRange { max_strain: 0.0, max_strain_rate: 0.0, area_strain: [0.0; 2], time };
    for gap in gaps {
        let times = &gap.experiment.times;
        for (points, strains) in gap.strains(gap.displacements()) {
            for (point, frame) in
                (0..points.len()).flat_map(|p| (0..times.len()).map(move |f| (p, f)))
            {
                let strain = tensor_at(&strains, point, frame);
                range.max_strain = range.max_strain.max(plane_norm(strain));
                let ([least, most], area) = (range.area_strain, strain[0] + strain[1]);
                range.area_strain = [least.min(area), most.max(area)];
                if frame > 0 {
                    let before = tensor_at(&strains, point, frame - 1);
                    let change = plane_norm([0, 1, 2].map(|k| strain[k] - before[k]));
                    let rate = change / (times[frame] - times[frame - 1]);
                    range.max_strain_rate = range.max_strain_rate.max(rate);
                }
            }
        }
    }
    range
}
