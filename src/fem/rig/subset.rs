//! Correlation windows: each point's displacement and noise as weighted sums.
//!
//! The image is cut into square pixels, which neighbouring windows share.

use std::collections::{BTreeMap, HashMap};

use super::Rig;
use super::view::View;
use crate::{Error, Result};

/// At least so many span a window.
const PIXELS_ACROSS: f64 = 8.0;
/// Of all windows together; their weights take a gigabyte or two.
const MOST_PIXELS: f64 = 5e7;

type Weights = Vec<(usize, f64)>;

pub(super) struct Subset {
    /// Of the nodes' displacements.
    pub nodes: Weights,
    /// Of the pixels' white noise. Their squares add up to one.
    pub pixels: Weights,
}

/// The part of a pixel that lies in a window.
struct Patch {
    pixel: usize,
    area: f64,
    /// From the window's centre, in pixels.
    lever: [f64; 2],
}

/// The subset of each point of the grid, or `None` where too little of it is on material; and the
/// number of pixels.
pub(super) fn subsets(
    rig: &Rig,
    view: &View,
    grid: &[[i64; 2]],
) -> Result<(Vec<Option<Subset>>, usize)> {
    if rig.subset == 0.0 {
        let point = |(pixel, steps): (usize, &[i64; 2])| {
            let nodes = view.weights(view.position(steps.map(|step| step as f64)))?;
            Some(Subset { nodes, pixels: vec![(pixel, 1.0)] })
        };
        return Ok((grid.iter().enumerate().map(point).collect(), grid.len()));
    }
    let per_spacing = (PIXELS_ACROSS * rig.spacing / rig.subset).ceil();
    let half = per_spacing * rig.subset / rig.spacing / 2.0;
    if grid.len() as f64 * (2.0 * half).powi(2) > MOST_PIXELS {
        return Err(Error::input(format!("{} such windows do not fit in memory", grid.len()))
            .at("rig.subset")
            .remedy("give a smaller `subset` or a wider `spacing`"));
    }
    let reach = (half - 1e-9).ceil() as i64;
    let inside = |lever: f64| (half + 0.5 - lever.abs()).min(1.0);

    // The nodal weights of each pixel on material, and its place among them.
    let (mut pixels, mut places) = (Vec::new(), HashMap::new());
    let subset = |steps: &[i64; 2]| {
        let mut patches = Vec::new();
        for shift in (-reach..reach).flat_map(|j| (-reach..reach).map(move |i| [i, j])) {
            let key = [0, 1].map(|axis| steps[axis] * per_spacing as i64 + shift[axis]);
            let place = places.entry(key).or_insert_with(|| {
                let centre = view.position(key.map(|line| (line as f64 + 0.5) / per_spacing));
                pixels.push(view.weights(centre)?);
                Some(pixels.len() - 1)
            });
            let lever = shift.map(|line| line as f64 + 0.5);
            let area = inside(lever[0]) * inside(lever[1]);
            patches.extend(place.map(|pixel| Patch { pixel, area, lever }));
        }
        let mut nodes = BTreeMap::new();
        for (patch, weight) in patches.iter().zip(affine_fit(&patches)?) {
            for &(node, shape) in &pixels[patch.pixel] {
                *nodes.entry(node).or_insert(0.0) += weight * shape;
            }
        }
        let norm = patches.iter().map(|patch| patch.area.powi(2)).sum::<f64>().sqrt();
        Some(Subset {
            nodes: nodes.into_iter().collect(),
            pixels: patches.iter().map(|patch| (patch.pixel, patch.area / norm)).collect(),
        })
    };
    let subsets = grid.iter().map(subset).collect();
    Ok((subsets, pixels.len()))
}

/// Each patch's weight in the centre value of a least-squares plane: `a (1 − mᵀ C⁻¹ (x − m))`, for
/// shares of area `a` with the centroid `m` and the covariance `C`. `None` if they lie on a line.
fn affine_fit(patches: &[Patch]) -> Option<Vec<f64>> {
    let area: f64 = patches.iter().map(|patch| patch.area).sum();
    let mean = |term: &dyn Fn([f64; 2]) -> f64| {
        patches.iter().map(|patch| patch.area * term(patch.lever)).sum::<f64>() / area
    };
    let m = [0, 1].map(|axis| mean(&|x| x[axis]));
    let [xx, yy, xy] =
        [(0, 0), (1, 1), (0, 1)].map(|(i, j)| mean(&|x| (x[i] - m[i]) * (x[j] - m[j])));
    let determinant = xx * yy - xy * xy;
    let slope = [yy * m[0] - xy * m[1], xx * m[1] - xy * m[0]].map(|term| term / determinant);
    let weight = |&Patch { area: own, lever: [x, y], .. }: &Patch| {
        own / area * (1.0 - slope[0] * (x - m[0]) - slope[1] * (y - m[1]))
    };
    (determinant > 1e-6).then(|| patches.iter().map(weight).collect())
}
