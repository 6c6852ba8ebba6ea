//! The geometry of a specimen: a polygon with elliptic holes.

use std::f64::consts::TAU;

use serde::Deserialize;

use crate::{Error, Result};

type Point = [f64; 2];

#[derive(Debug, Clone, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Shape {
    /// Corners in either orientation. Edge `k` runs from corner `k` to the next.
    pub outline: Vec<Point>,
    #[serde(default, rename = "hole")]
    pub holes: Vec<Ellipse>,
}

#[derive(Debug, Clone, Copy, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Ellipse {
    #[serde(alias = "center")]
    pub centre: Point,
    pub radii: [f64; 2],
    /// From the x axis to the first radius, anticlockwise, in degrees.
    #[serde(default)]
    pub angle: f64,
}

/// The lower left and the upper right corner of the box around `points`.
pub(crate) fn box_around(points: impl IntoIterator<Item = Point>) -> [Point; 2] {
    let empty = [[f64::INFINITY; 2], [f64::NEG_INFINITY; 2]];
    points.into_iter().fold(empty, |[low, high], [x, y]| {
        [[low[0].min(x), low[1].min(y)], [high[0].max(x), high[1].max(y)]]
    })
}

/// The longer side of the box around `points`.
pub(crate) fn span_of(points: &[Point]) -> f64 {
    let [low, high] = box_around(points.iter().copied());
    (high[0] - low[0]).max(high[1] - low[1])
}

/// Twice the area of a triangle; negative if it runs clockwise.
pub(super) fn turn(a: Point, b: Point, c: Point) -> f64 {
    (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])
}

pub(super) fn between(a: Point, b: Point, share: f64) -> Point {
    [a[0] + share * (b[0] - a[0]), a[1] + share * (b[1] - a[1])]
}

pub(crate) fn separation(a: Point, b: Point) -> f64 {
    (a[0] - b[0]).hypot(a[1] - b[1])
}

pub(crate) fn distance_to_segment(point: Point, [a, b]: [Point; 2]) -> f64 {
    let along = (point[0] - a[0]) * (b[0] - a[0]) + (point[1] - a[1]) * (b[1] - a[1]);
    separation(point, between(a, b, (along / separation(a, b).powi(2)).clamp(0.0, 1.0)))
}

impl Ellipse {
    /// The point at `share` of a full turn of the ellipse's parameter.
    pub(super) fn point(&self, share: f64) -> Point {
        let (sin, cos) = (TAU * share).sin_cos();
        self.unwarp([cos, sin])
    }

    pub(super) fn curvature_radius(&self, share: f64) -> f64 {
        let ((sin, cos), [a, b]) = ((TAU * share).sin_cos(), self.radii);
        (a * sin).hypot(b * cos).powi(3) / (a * b)
    }

    /// A lower bound on the distance to the ellipse that is sharp near it; negative inside.
    pub(super) fn clearance(&self, point: Point) -> f64 {
        let ([x, y], [a, b]) = (self.warp(point), self.radii);
        let radius = x.hypot(y);
        if radius == 0.0 { -a.min(b) } else { (radius - 1.0) * radius / (x / a).hypot(y / b) }
    }

    /// The point of the ellipse on the ray from its centre through `point`.
    pub(super) fn project(&self, point: Point) -> Point {
        let [x, y] = self.warp(point);
        self.unwarp([x / x.hypot(y), y / x.hypot(y)])
    }

    /// To coordinates in which the ellipse is the unit circle.
    fn warp(&self, point: Point) -> Point {
        let (sin, cos) = self.angle.to_radians().sin_cos();
        let (x, y) = (point[0] - self.centre[0], point[1] - self.centre[1]);
        [(cos * x + sin * y) / self.radii[0], (cos * y - sin * x) / self.radii[1]]
    }

    fn unwarp(&self, point: Point) -> Point {
        let (sin, cos) = self.angle.to_radians().sin_cos();
        let (x, y) = (point[0] * self.radii[0], point[1] * self.radii[1]);
        [self.centre[0] + cos * x - sin * y, self.centre[1] + sin * x + cos * y]
    }

    fn reaches_into(&self, other: &Self, margin: f64) -> bool {
        let reach = |hole: &Self| hole.radii[0].max(hole.radii[1]);
        separation(self.centre, other.centre) <= reach(self) + reach(other) + margin
            && (0..1440).any(|i| other.clearance(self.point(f64::from(i) / 1440.0)) <= margin)
    }
}

impl Shape {
    pub fn edge(&self, index: usize) -> [Point; 2] {
        [self.outline[index], self.outline[(index + 1) % self.outline.len()]]
    }

    pub fn outward_normal(&self, edge: usize) -> Point {
        let [a, b] = self.edge(edge);
        let length = separation(a, b) * self.outline_area().signum();
        // Adding zero turns a negative zero into a plain one.
        [(b[1] - a[1]) / length + 0.0, (a[0] - b[0]) / length + 0.0]
    }

    pub fn area(&self) -> f64 {
        let holes = self.holes.iter().map(|hole| TAU / 2.0 * hole.radii[0] * hole.radii[1]);
        self.outline_area().abs() - holes.sum::<f64>()
    }

    /// The narrowest width of the outline across `axis`.
    pub fn waist(&self, axis: usize) -> f64 {
        let mut stations: Vec<_> = self.outline.iter().map(|corner| corner[axis]).collect();
        stations.sort_by(f64::total_cmp);
        // Between two stations the width is linear, so it is least at one of them.
        let least = 1e-9 * span_of(&self.outline);
        let slabs = stations.windows(2).filter(|ends| ends[1] - ends[0] > least);
        let width = |ends: &[f64], at: f64| {
            let middle = (ends[0] + ends[1]) / 2.0;
            let spanning = self.edges().filter(|[a, b]| (a[axis] < middle) != (b[axis] < middle));
            let cut = |[a, b]: [Point; 2]| between(a, b, (at - a[axis]) / (b[axis] - a[axis]));
            let [low, high] = box_around(spanning.map(cut));
            high[1 - axis] - low[1 - axis]
        };
        slabs.flat_map(|ends| ends.iter().map(|&at| width(ends, at))).fold(f64::INFINITY, f64::min)
    }

    pub(super) fn edges(&self) -> impl Iterator<Item = [Point; 2]> {
        (0..self.outline.len()).map(|index| self.edge(index))
    }

    pub(super) fn encloses(&self, point: Point) -> bool {
        let crosses = |&[a, b]: &[Point; 2]| {
            (a[1] > point[1]) != (b[1] > point[1]) && (turn(a, b, point) > 0.0) == (b[1] > a[1])
        };
        self.edges().filter(crosses).count() % 2 == 1
    }

    pub(super) fn distance_to_outline(&self, point: Point) -> f64 {
        self.edges().map(|edge| distance_to_segment(point, edge)).fold(f64::INFINITY, f64::min)
    }

    /// The clearance from the nearest hole other than `except`.
    pub(super) fn distance_to_holes(&self, point: Point, except: Option<usize>) -> f64 {
        let others = self.holes.iter().enumerate().filter(|&(index, _)| Some(index) != except);
        others.map(|(_, hole)| hole.clearance(point)).fold(f64::INFINITY, f64::min)
    }

    fn outline_area(&self) -> f64 {
        self.edges().map(|[a, b]| turn(self.outline[0], a, b) / 2.0).sum()
    }

    /// The outline must be a simple polygon, and the holes must lie apart inside it.
    pub(super) fn check(&self) -> Result<()> {
        let margin = 1e-6 * span_of(&self.outline);
        self.check_outline(margin).map_err(|error| error.at("specimen.outline"))?;
        (0..self.holes.len()).try_for_each(|index| {
            let place = format!("specimen.hole {}", index + 1);
            self.check_hole(index, margin).map_err(|error| error.at(place))
        })
    }

    fn check_outline(&self, margin: f64) -> Result<()> {
        let count = self.outline.len();
        if !(3..=2000).contains(&count) {
            return Err(Error::input(format!("the outline has {count} corners"))
                .remedy("give from 3 to 2000, as [[x, y], …]"));
        }
        if let Some(edge) = self.edges().position(|[a, b]| separation(a, b) <= margin) {
            let cause = format!("corners {} and {} coincide", edge + 1, (edge + 1) % count + 1);
            return Err(Error::input(cause).remedy("list each corner once, the first too"));
        }
        for (first, second) in (0..count).flat_map(|i| (0..count).map(move |j| (i, j))) {
            let ([a, b], [c, d]) = (self.edge(first), self.edge(second));
            let own_corner = second == first || second == (first + 1) % count;
            let touches = !own_corner && distance_to_segment(c, [a, b]) <= margin;
            let straddles = |p, q, r, s| {
                let (left, right) = (turn(p, q, r), turn(p, q, s));
                left * right < 0.0 && left.abs().min(right.abs()) > margin * margin
            };
            if touches || (straddles(a, b, c, d) && straddles(c, d, a, b)) {
                let cause = format!("edges {} and {} cross or touch", first + 1, second + 1);
                return Err(Error::input(cause).remedy("list the corners in order around it"));
            }
        }
        Ok(())
    }

    fn check_hole(&self, index: usize, margin: f64) -> Result<()> {
        let hole = &self.holes[index];
        let narrowest = hole.radii[0].min(hole.radii[1]);
        if narrowest <= margin {
            return Err(Error::input(format!("the radii are {:?}", hole.radii))
                .remedy("both must be positive, and over a millionth of the specimen's size"));
        }
        let cuts = |edge: [Point; 2]| {
            distance_to_segment([0.0; 2], edge.map(|end| hole.warp(end)))
                <= 1.0 + margin / narrowest
        };
        if !self.encloses(hole.centre) || self.edges().any(cuts) {
            return Err(Error::input("the hole is not wholly inside the outline")
                .remedy("move or shrink it; draw a notch as part of the outline"));
        }
        let overlaps =
            |other: &Ellipse| hole.reaches_into(other, margin) || other.reaches_into(hole, margin);
        match self.holes[..index].iter().position(overlaps) {
            Some(other) => {
                Err(Error::input(format!("holes {} and {} overlap", other + 1, index + 1))
                    .remedy("move them apart or shrink one"))
            }
            None => Ok(()),
        }
    }
}
