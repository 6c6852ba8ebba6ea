//! A figure as plain shapes, in pixels from the top left corner.

use super::{Colour, Point};

#[derive(Default)]
pub(crate) struct Scene {
    pub(super) size: [f64; 2],
    pub(super) shapes: Vec<Shape>,
}

pub(super) enum Shape {
    Path { points: Vec<Point>, colour: Colour, width: f64 },
    Polygon { corners: Vec<Point>, colour: Colour },
    Rectangle { corners: [Point; 2], colour: Colour },
    Disc { centre: Point, radius: f64, colour: Colour },
    Text { text: String, at: Point, anchor: Anchor },
}

/// The point of a text's midline that is placed.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Anchor {
    Start,
    Middle,
    End,
    /// The middle of text that runs upward.
    Upward,
}

impl Scene {
    pub(super) fn path(&mut self, points: Vec<Point>, colour: Colour, width: f64) {
        self.shapes.push(Shape::Path { points, colour, width });
    }

    pub(super) fn polygon(&mut self, corners: Vec<Point>, colour: Colour) {
        self.shapes.push(Shape::Polygon { corners, colour });
    }

    /// From the top left to the bottom right corner.
    pub(super) fn rectangle(&mut self, corners: [Point; 2], colour: Colour) {
        self.shapes.push(Shape::Rectangle { corners, colour });
    }

    pub(super) fn disc(&mut self, centre: Point, radius: f64, colour: Colour) {
        self.shapes.push(Shape::Disc { centre, radius, colour });
    }

    pub(super) fn text(&mut self, text: &str, at: Point, anchor: Anchor) {
        if !text.is_empty() {
            self.shapes.push(Shape::Text { text: text.into(), at, anchor });
        }
    }
}
