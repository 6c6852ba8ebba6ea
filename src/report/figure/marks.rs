//! Draws data inside a panel's frame, thinned to what the eye can resolve.

use std::collections::HashSet;

use super::axis::Scale;
use super::palette::{LIGHT_GREY, WHITE};
use super::{Colour, Field, Form, Mark, Point, Scene, Stroke};

pub(super) const SWATCH_WIDTH: f64 = 26.0;
const DOT_RADIUS: f64 = 1.9;
/// Edges of cells smaller than this, in square pixels, would merge into grey.
const LEAST_OUTLINED_AREA: f64 = 3.0;

/// The rectangle in which data is drawn.
#[derive(Clone, Copy)]
pub(super) struct Frame {
    /// Top left.
    pub corner: Point,
    pub size: [f64; 2],
    pub scales: [Scale; 2],
}

impl Frame {
    /// The pixel at shares of the two axes, kept inside the frame.
    pub fn at(&self, shares: [f64; 2]) -> Point {
        let [across, up] = shares.map(|share| share.clamp(0.0, 1.0));
        [self.corner[0] + across * self.size[0], self.corner[1] + (1.0 - up) * self.size[1]]
    }

    fn pixel(&self, point: Point) -> Option<Point> {
        let shares = [0, 1].map(|axis| self.scales[axis].share(point[axis]));
        shares.iter().all(|share| share.is_finite()).then(|| self.at(shares))
    }

    fn outline(&self, cell: &[Point]) -> Option<Vec<Point>> {
        let corners: Option<Vec<_>> = cell.iter().map(|&corner| self.pixel(corner)).collect();
        corners.filter(|corners| corners.len() >= 3)
    }
}

impl Field {
    pub(super) fn draw(&self, frame: &Frame, scene: &mut Scene) {
        let scale = Scale::exact(self.range);
        for (cell, &value) in self.cells.iter().zip(&self.values) {
            if let Some(corners) = frame.outline(cell) {
                let known = value.is_finite();
                let colour = if known { self.ramp.at(scale.share(value)) } else { LIGHT_GREY };
                scene.polygon(corners, colour);
            }
        }
    }
}

impl Mark {
    pub(super) fn draw(&self, frame: &Frame, scene: &mut Scene) {
        let colour = self.colour;
        match &self.form {
            Form::Line(points, stroke) => {
                let pixels: Vec<_> = points.iter().map(|&point| frame.pixel(point)).collect();
                for run in pixels.split(Option::is_none) {
                    let run: Vec<_> = run.iter().flatten().copied().collect();
                    draw_line(thinned(&run), colour, *stroke, scene);
                }
            }
            Form::Dots(points) => {
                let mut taken = HashSet::new();
                for pixel in points.iter().filter_map(|&point| frame.pixel(point)) {
                    if taken.insert(pixel.map(|coordinate| coordinate as i32)) {
                        scene.disc(pixel, DOT_RADIUS, colour);
                    }
                }
            }
            Form::Target(point) => {
                if let Some(pixel) = frame.pixel(*point) {
                    draw_target(pixel, colour, scene);
                }
            }
            Form::Band(rows) => draw_band(rows, colour, frame, scene),
            Form::Outside(interval) => {
                let [from, to] = interval.map(|end| frame.scales[0].share(end));
                for [left, right] in [[0.0, from], [to, 1.0]] {
                    if left < right {
                        scene.rectangle([frame.at([left, 1.0]), frame.at([right, 0.0])], colour);
                    }
                }
            }
            Form::Cells(cells) => draw_cells(cells, colour, frame, scene),
        }
    }

    /// The mark's sample in the legend, starting at `[x, y]`.
    pub(super) fn draw_swatch(&self, [x, y]: Point, scene: &mut Scene) {
        let (centre, end) = ([x + SWATCH_WIDTH / 2.0, y], x + SWATCH_WIDTH);
        match self.form {
            Form::Line(_, stroke) => draw_line(vec![[x, y], [end, y]], self.colour, stroke, scene),
            Form::Dots(_) => scene.disc(centre, 1.5 * DOT_RADIUS, self.colour),
            Form::Target(_) => draw_target(centre, self.colour, scene),
            Form::Band(_) | Form::Outside(_) | Form::Cells(_) => {
                scene.rectangle([[x, y - 6.0], [end, y + 6.0]], self.colour);
            }
        }
    }

    /// The coordinates that an axis must hold, and those that it may.
    pub(super) fn coordinates(&self, axis: usize, needed: &mut Vec<f64>, optional: &mut Vec<f64>) {
        match &self.form {
            Form::Line(points, _) | Form::Dots(points) => {
                needed.extend(points.iter().map(|point| point[axis]));
            }
            Form::Target(point) => needed.push(point[axis]),
            Form::Cells(cells) => needed.extend(cells.iter().flatten().map(|point| point[axis])),
            Form::Band(rows) if axis == 1 => optional.extend(rows.iter().flat_map(|row| &row[1..])),
            Form::Band(_) | Form::Outside(_) => {}
        }
    }
}

/// Of successive points in one column of pixels, keeps the first, the last and the extremes.
fn thinned(points: &[Point]) -> Vec<Point> {
    let mut kept = Vec::new();
    for column in points.chunk_by(|a, b| a[0].floor() == b[0].floor()) {
        let by_height = |a: &usize, b: &usize| column[*a][1].total_cmp(&column[*b][1]);
        let all = || 0..column.len();
        let mut chosen =
            [all().next(), all().min_by(by_height), all().max_by(by_height), all().last()];
        chosen.sort();
        kept.extend(chosen.into_iter().flatten().map(|index| column[index]));
    }
    kept.dedup();
    kept
}

fn draw_line(points: Vec<Point>, colour: Colour, stroke: Stroke, scene: &mut Scene) {
    match (points.as_slice(), stroke) {
        ([], _) => {}
        (&[alone], _) => scene.disc(alone, 1.5 * DOT_RADIUS, colour),
        (_, Stroke::Thin) => scene.path(points, colour, 1.0),
        (_, Stroke::Solid) => scene.path(points, colour, 2.0),
        (_, Stroke::Dashed) => {
            dashes(&points).into_iter().for_each(|dash| scene.path(dash, colour, 1.5));
        }
    }
}

fn dashes(points: &[Point]) -> Vec<Vec<Point>> {
    const LENGTHS: [f64; 2] = [6.0, 6.0];
    // Dashes and gaps take turns.
    let mut pieces = Vec::new();
    let mut piece = vec![points[0]];
    let mut left = LENGTHS[0];
    for segment in points.windows(2) {
        let (from, to) = (segment[0], segment[1]);
        let length = (to[0] - from[0]).hypot(to[1] - from[1]);
        while left < length {
            let cut = [0, 1].map(|axis| from[axis] + (to[axis] - from[axis]) * left / length);
            piece.push(cut);
            pieces.push(std::mem::replace(&mut piece, vec![cut]));
            left += LENGTHS[pieces.len() % 2];
        }
        left -= length;
        piece.push(to);
    }
    pieces.push(piece);
    pieces.into_iter().step_by(2).collect()
}

fn draw_target(centre: Point, colour: Colour, scene: &mut Scene) {
    for (radius, colour) in [(6.0, WHITE), (5.0, colour), (2.8, WHITE)] {
        scene.disc(centre, radius, colour);
    }
}

fn draw_band(rows: &[[f64; 3]], colour: Colour, frame: &Frame, scene: &mut Scene) {
    let [x_scale, y_scale] = frame.scales;
    // An end that the axis cannot show, such as a negative one on a log axis, runs to the frame.
    let edge = |row: [f64; 3], end: usize| {
        let share = y_scale.share(row[1 + end]);
        frame.at([x_scale.share(row[0]), if share.is_nan() { end as f64 } else { share }])
    };
    for pair in rows.windows(2) {
        let corners = vec![edge(pair[0], 0), edge(pair[1], 0), edge(pair[1], 1), edge(pair[0], 1)];
        if corners.iter().all(|corner| corner[0].is_finite()) {
            scene.polygon(corners, colour);
        }
    }
}

fn draw_cells(cells: &[Vec<Point>], colour: Colour, frame: &Frame, scene: &mut Scene) {
    let outlines: Vec<_> = cells.iter().filter_map(|cell| frame.outline(cell)).collect();
    let outlined = frame.size[0] * frame.size[1] >= LEAST_OUTLINED_AREA * outlines.len() as f64;
    for corners in &outlines {
        scene.polygon(corners.clone(), if outlined { colour } else { LIGHT_GREY });
    }
    for mut corners in outlines.into_iter().filter(|_| outlined) {
        corners.push(corners[0]);
        scene.path(corners, super::GREY, 0.25);
    }
}
