//! What a figure shows, apart from how it is laid out and which file it becomes.

mod axis;
mod layout;
mod marks;
mod palette;
mod render;
mod scene;
mod text;

pub(super) use palette::{BLACK, BLUE, Colour, GREY, LIGHT_GREY, ORANGE, Ramp, distinct};
pub(crate) use render::ImageFormat;
pub(super) use scene::Scene;

pub(super) type Point = [f64; 2];

/// Panels in a grid, under one legend. Values that are not finite are left out.
pub(super) struct Figure {
    /// The file name without its extension.
    pub name: String,
    pub columns: usize,
    pub panels: Vec<Panel>,
}

pub(super) struct Panel {
    pub title: String,
    pub x: Axis,
    pub y: Axis,
    /// Whether a unit is equally long on both axes.
    pub equal_aspect: bool,
    /// Drawn beneath the marks.
    pub field: Option<Field>,
    /// Drawn in order.
    pub marks: Vec<Mark>,
}

#[derive(Clone)]
pub(super) struct Axis {
    pub quantity: String,
    /// Empty for a pure number.
    pub unit: String,
    pub spacing: Spacing,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Spacing {
    Linear,
    /// Linear, and reaching zero.
    FromZero,
    /// Linear with whole numbers.
    Count,
    /// Leaves zeros out; linear where a value is negative or none is positive.
    Logarithmic,
}

/// Cells coloured by their values, with a colour bar. A cell whose value is not finite is grey.
pub(super) struct Field {
    pub cells: Vec<Vec<Point>>,
    pub values: Vec<f64>,
    pub axis: Axis,
    pub ramp: Ramp,
    /// The ends of the colour bar; values beyond them take the end's colour.
    pub range: [f64; 2],
}

/// Marks with the same label and look share one entry of the legend; an empty label has none.
pub(super) struct Mark {
    label: String,
    colour: Colour,
    form: Form,
}

enum Form {
    Line(Vec<Point>, Stroke),
    Dots(Vec<Point>),
    /// A ring that stands out against a colour map.
    Target(Point),
    /// `[x, low, high]`. Widens the axis by a limited amount, since a band may be all but endless.
    Band(Vec<[f64; 3]>),
    /// Shades all `x` outside an interval.
    Outside([f64; 2]),
    /// Filled cells with their edges.
    Cells(Vec<Vec<Point>>),
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Stroke {
    Thin,
    Solid,
    Dashed,
}

impl Figure {
    pub fn new(name: impl Into<String>, columns: usize, panels: Vec<Panel>) -> Self {
        Self { name: name.into(), columns, panels }
    }
}

impl Panel {
    pub fn new(title: impl Into<String>, x: Axis, y: Axis, marks: Vec<Mark>) -> Self {
        Self { title: title.into(), x, y, equal_aspect: false, field: None, marks }
    }

    /// A view of the specimen's plane.
    pub fn map(title: &str, length_unit: &str, field: Option<Field>, marks: Vec<Mark>) -> Self {
        let [x, y] = ["x", "y"].map(|name| Axis::linear(name, length_unit));
        Self { equal_aspect: true, field, ..Self::new(title, x, y, marks) }
    }
}

impl Axis {
    pub fn new(quantity: &str, unit: &str, spacing: Spacing) -> Self {
        Self { quantity: quantity.into(), unit: unit.into(), spacing }
    }

    pub fn linear(quantity: &str, unit: &str) -> Self {
        Self::new(quantity, unit, Spacing::Linear)
    }
}

impl Mark {
    fn new(label: &str, colour: Colour, form: Form) -> Self {
        Self { label: label.into(), colour, form }
    }

    pub fn line(label: &str, colour: Colour, stroke: Stroke, points: Vec<Point>) -> Self {
        Self::new(label, colour, Form::Line(points, stroke))
    }

    pub fn dots(label: &str, colour: Colour, points: Vec<Point>) -> Self {
        Self::new(label, colour, Form::Dots(points))
    }

    pub fn target(label: &str, point: Point) -> Self {
        Self::new(label, BLACK, Form::Target(point))
    }

    /// Drawn in a tint of `colour`.
    pub fn band(label: &str, colour: Colour, rows: Vec<[f64; 3]>) -> Self {
        Self::new(label, palette::tint(colour), Form::Band(rows))
    }

    pub fn outside(label: &str, interval: [f64; 2]) -> Self {
        Self::new(label, palette::SHADE, Form::Outside(interval))
    }

    pub fn cells(cells: Vec<Vec<Point>>) -> Self {
        Self::new("", palette::SHADE, Form::Cells(cells))
    }
}

pub(super) fn pairs(x: &[f64], y: &[f64]) -> Vec<Point> {
    x.iter().zip(y).map(|(&x, &y)| [x, y]).collect()
}

/// The least and the greatest of the finite values; zeros if there are none.
pub(super) fn finite_range(values: &[f64]) -> [f64; 2] {
    let finite = values.iter().filter(|value| value.is_finite()).map(|&value| [value; 2]);
    finite.reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])]).unwrap_or_default()
}

#[cfg(test)]
mod tests;
