//! Shape functions and quadrature of the three element types.

use super::Mesh;

/// Corners come first, in either orientation; a mid-side node follows edges 1-2, 2-3 and 3-1.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Element {
    Triangle3([usize; 3]),
    Quadrilateral4([usize; 4]),
    Triangle6([usize; 6]),
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct QuadraturePoint {
    pub element: usize,
    pub position: [f64; 2],
    pub area: f64,
    /// The gradient of each of the element's shape functions; the rest is zero.
    pub gradients: [[f64; 2]; 6],
}

/// A shape function's value, then its slopes in the two natural coordinates.
type Shape = [f64; 3];

impl Element {
    /// The element of 3, 4 or 6 nodes.
    pub fn from_nodes(nodes: &[usize]) -> Option<Self> {
        match nodes.len() {
            3 => nodes.try_into().ok().map(Self::Triangle3),
            4 => nodes.try_into().ok().map(Self::Quadrilateral4),
            _ => nodes.try_into().ok().map(Self::Triangle6),
        }
    }

    pub fn nodes(&self) -> &[usize] {
        match self {
            Self::Triangle3(nodes) => nodes,
            Self::Quadrilateral4(nodes) => nodes,
            Self::Triangle6(nodes) => nodes,
        }
    }

    pub fn corners(&self) -> &[usize] {
        match self {
            Self::Triangle6(nodes) => &nodes[..3],
            _ => self.nodes(),
        }
    }

    /// Natural coordinates and weight of each quadrature point.
    fn rule(&self) -> &'static [[f64; 3]] {
        const SIXTH: f64 = 1.0 / 6.0;
        const GAUSS: f64 = 0.577_350_269_189_625_8;
        match self {
            Self::Triangle3(_) => &[[1.0 / 3.0, 1.0 / 3.0, 0.5]],
            Self::Quadrilateral4(_) => &[
                [-GAUSS, -GAUSS, 1.0],
                [GAUSS, -GAUSS, 1.0],
                [GAUSS, GAUSS, 1.0],
                [-GAUSS, GAUSS, 1.0],
            ],
            Self::Triangle6(_) => {
                &[[SIXTH, SIXTH, SIXTH], [4.0 * SIXTH, SIXTH, SIXTH], [SIXTH, 4.0 * SIXTH, SIXTH]]
            }
        }
    }

    fn shapes(&self, r: f64, s: f64) -> Vec<Shape> {
        let t = 1.0 - r - s;
        match self {
            Self::Triangle3(_) => vec![[t, -1.0, -1.0], [r, 1.0, 0.0], [s, 0.0, 1.0]],
            Self::Quadrilateral4(_) => [[-1.0, -1.0], [1.0, -1.0], [1.0, 1.0], [-1.0, 1.0]]
                .map(|[a, b]| {
                    let (along, across) = ((1.0 + a * r) / 2.0, (1.0 + b * s) / 2.0);
                    [along * across, a * across / 2.0, b * along / 2.0]
                })
                .to_vec(),
            Self::Triangle6(_) => vec![
                [t * (2.0 * t - 1.0), 1.0 - 4.0 * t, 1.0 - 4.0 * t],
                [r * (2.0 * r - 1.0), 4.0 * r - 1.0, 0.0],
                [s * (2.0 * s - 1.0), 0.0, 4.0 * s - 1.0],
                [4.0 * t * r, 4.0 * (t - r), -4.0 * r],
                [4.0 * r * s, 4.0 * s, 4.0 * r],
                [4.0 * s * t, -4.0 * s, 4.0 * (t - s)],
            ],
        }
    }
}

impl Mesh {
    /// The quadrature points of all elements, in the elements' order.
    pub fn quadrature(&self) -> Vec<QuadraturePoint> {
        (0..self.elements.len())
            .flat_map(|element| self.signed_quadrature(element))
            .map(|point| QuadraturePoint { area: point.area.abs(), ..point })
            .collect()
    }

    /// The first element that has no area or is folded over itself.
    pub fn first_flat_element(&self) -> Option<usize> {
        (0..self.elements.len()).find(|&element| {
            let longest = self.edge_lengths(element).fold(0.0, f64::max);
            let least = 1e-10 * longest * longest;
            let areas = || self.signed_quadrature(element).map(|point| point.area);
            !(areas().all(|area| area > least) || areas().all(|area| area < -least))
        })
    }

    /// Each node of the element with its shape function's value at `point`; `None` outside it.
    pub(super) fn shape_values(&self, index: usize, point: [f64; 2]) -> Option<Vec<(usize, f64)>> {
        const TOLERANCE: f64 = 1e-9;
        let element = self.elements[index];
        let is_quadrilateral = matches!(element, Element::Quadrilateral4(_));
        let [mut r, mut s] = [if is_quadrilateral { 0.0 } else { 1.0 / 3.0 }; 2];
        // Newton's method on x(r, s) = point.
        for _ in 0..12 {
            let [[x, x_r, x_s], [y, y_r, y_s]] = self.coordinates(&element, &element.shapes(r, s));
            let (dx, dy, determinant) = (point[0] - x, point[1] - y, x_r * y_s - x_s * y_r);
            let [dr, ds] = [y_s * dx - x_s * dy, x_r * dy - y_r * dx].map(|d| d / determinant);
            (r, s) = (r + dr, s + ds);
            if dr.abs() + ds.abs() < TOLERANCE {
                let depth = match is_quadrilateral {
                    true => 1.0 - r.abs().max(s.abs()),
                    false => r.min(s).min(1.0 - r - s),
                };
                let values = element.nodes().iter().zip(element.shapes(r, s));
                let values = values.map(|(&node, [value, ..])| (node, value));
                return (depth > -TOLERANCE).then(|| values.collect());
            }
        }
        None
    }

    /// x and y, each with its slopes in the natural coordinates.
    fn coordinates(&self, element: &Element, shapes: &[Shape]) -> [Shape; 2] {
        [0, 1].map(|axis| {
            std::array::from_fn(|k| {
                let terms = shapes.iter().zip(element.nodes());
                terms.map(|(shape, &node)| shape[k] * self.nodes[node][axis]).sum()
            })
        })
    }

    fn signed_quadrature(&self, index: usize) -> impl Iterator<Item = QuadraturePoint> {
        let element = self.elements[index];
        element.rule().iter().map(move |&[r, s, weight]| {
            let shapes = element.shapes(r, s);
            let [[x, x_r, x_s], [y, y_r, y_s]] = self.coordinates(&element, &shapes);
            let determinant = x_r * y_s - x_s * y_r;
            let mut gradients = [[0.0; 2]; 6];
            for (gradient, [_, n_r, n_s]) in gradients.iter_mut().zip(shapes) {
                *gradient = [n_r * y_s - n_s * y_r, n_s * x_r - n_r * x_s].map(|g| g / determinant);
            }
            QuadraturePoint {
                element: index,
                position: [x, y],
                area: weight * determinant,
                gradients,
            }
        })
    }

    /// `∇u` at a point, as 11, 12, 21 and 22. `displacement` gives the entry `2 node + axis`.
    #[inline]
    pub fn gradient_at(
        &self,
        point: &QuadraturePoint,
        displacement: impl Fn(usize) -> f64,
    ) -> [f64; 4] {
        let mut sum = [0.0; 4];
        for (&node, [dx, dy]) in self.elements[point.element].nodes().iter().zip(point.gradients) {
            let (ux, uy) = (displacement(2 * node), displacement(2 * node + 1));
            sum = [sum[0] + dx * ux, sum[1] + dy * ux, sum[2] + dx * uy, sum[3] + dy * uy];
        }
        sum
    }

    /// `(e11, e22, e12)` of `sym ∇u`.
    pub fn strain_at(&self, point: &QuadraturePoint, displacement: &[f64]) -> [f64; 3] {
        let [e11, h12, h21, e22] = self.gradient_at(point, |entry| displacement[entry]);
        [e11, e22, (h12 + h21) / 2.0]
    }
}
