//! Panels that several figures share.

use super::figure::{
    Axis, BLACK, BLUE, Field, Mark, Panel, Point, Ramp, Stroke, distinct, finite_range,
};
use crate::calibrate::findings::Curve;
use crate::material::Kinematics;
use crate::text::format_r_squared;

pub(super) const COMPONENTS: [&str; 3] = ["₁₁", "₂₂", "₁₂"];

/// The name of the classical law in a legend.
pub(super) fn baseline_label(kinematics: Kinematics) -> &'static str {
    match kinematics {
        Kinematics::Small => "linear Prony baseline",
        Kinematics::Finite => "classical baseline",
    }
}

/// The classical law, drawn alike in every figure.
pub(super) fn baseline_line(kinematics: Kinematics, points: Vec<Point>) -> Mark {
    Mark::line(baseline_label(kinematics), BLACK, Stroke::Dashed, points)
}

/// The uncertainty of a curve over `x`, if it was estimated.
pub(super) fn band(x: &[f64], curve: &Curve) -> Option<Mark> {
    let rows = x.iter().zip(curve.band.as_ref()?).map(|(&x, &[low, high])| [x, low, high]);
    Some(Mark::band("95 % band", BLUE, rows.collect()))
}

/// A mesh as records store it.
#[derive(Clone, Copy)]
pub(super) struct Plane<'a> {
    pub nodes: &'a [Point],
    pub elements: &'a [Vec<usize>],
    pub length_unit: &'a str,
}

impl Plane<'_> {
    fn positions(self, nodes: &[usize]) -> Vec<Point> {
        nodes.iter().filter_map(|&node| self.nodes.get(node).copied()).collect()
    }

    fn cells(self) -> Vec<Vec<Point>> {
        self.elements.iter().map(|corners| self.positions(corners)).collect()
    }

    /// The mesh, with each named group of nodes in the colour of its position in `groups`.
    pub fn mesh(self, title: &str, groups: &[(&str, &[usize])]) -> Panel {
        let mut marks = vec![Mark::cells(self.cells())];
        marks.extend(groups.iter().enumerate().map(|(index, (name, nodes))| {
            Mark::dots(name, distinct(index), self.positions(nodes))
        }));
        Panel::map(title, self.length_unit, None, marks)
    }

    /// A value on each element.
    pub fn map(self, title: &str, axis: Axis, values: Vec<f64>, colours: Colours) -> Panel {
        let Colours { ramp, range } = colours;
        let field = Field { cells: self.cells(), values, axis, ramp, range };
        Panel::map(title, self.length_unit, Some(field), Vec::new())
    }
}

#[derive(Clone, Copy)]
pub(super) struct Colours {
    pub ramp: Ramp,
    pub range: [f64; 2],
}

impl Colours {
    pub fn spanning(values: &[f64]) -> Self {
        Self { ramp: Ramp::Sequential, range: finite_range(values) }
    }

    /// From the 1st to the 99th percentile: a few bad points would leave the rest one colour.
    pub fn without_outliers(values: &[f64]) -> Self {
        let mut sorted: Vec<_> = values.iter().copied().filter(|value| value.is_finite()).collect();
        sorted.sort_by(f64::total_cmp);
        let skipped = sorted.len() / 100;
        Self::spanning(&sorted[skipped..sorted.len() - skipped])
    }

    pub fn about_zero(values: &[f64]) -> Self {
        let [least, greatest] = finite_range(values);
        let reach = greatest.max(-least);
        Self { ramp: Ramp::Diverging, range: [-reach, reach] }
    }
}

/// Predicted against known values, over the line on which they agree. `groups` holds the label
/// and the `[known, predicted]` pairs of each colour.
pub(super) fn parity(axes: [Axis; 2], r_squared: f64, groups: Vec<(&str, Vec<Point>)>) -> Panel {
    let all: Vec<_> = groups.iter().flat_map(|(_, pairs)| pairs.as_flattened()).copied().collect();
    let diagonal = finite_range(&all).map(|end| [end, end]).to_vec();
    let dots = groups.into_iter().enumerate();
    let mut marks: Vec<_> =
        dots.map(|(index, (label, pairs))| Mark::dots(label, distinct(index), pairs)).collect();
    marks.push(Mark::line("", BLACK, Stroke::Thin, diagonal));
    let [x, y] = axes;
    Panel::new(format!("R² = {}", format_r_squared(r_squared)), x, y, marks)
}

/// Three columns where two would leave a hole.
pub(super) fn columns_for(panels: &[Panel]) -> usize {
    if panels.len() == 3 { 3 } else { 2 }
}

/// One component of a tensor's values.
pub(super) fn component<const N: usize>(tensors: &[[f64; N]], index: usize) -> Vec<f64> {
    tensors.iter().map(|tensor| tensor[index]).collect()
}

/// One component of strains, in the unit that spares neighbouring panels different powers of ten.
pub(super) fn in_percent(strains: &[[f64; 3]], index: usize) -> Vec<f64> {
    strains.iter().map(|strain| 100.0 * strain[index]).collect()
}
