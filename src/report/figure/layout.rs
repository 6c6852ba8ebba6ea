//! Places the legend, the panels, their axes and their colour bars so that nothing overlaps.

use super::axis::{Ruler, Scale};
use super::marks::{Frame, SWATCH_WIDTH};
use super::palette::{BLACK, GRID};
use super::scene::Anchor;
use super::{Field, Figure, Form, Mark, Panel, Point, Scene, finite_range, text};

const CHART_SIZE: [f64; 2] = [340.0, 230.0];
const MAP_SIZE: [f64; 2] = [330.0, 330.0];
const LONE_MAP_SIZE: [f64; 2] = [600.0, 440.0];
const NARROWEST_MAP: f64 = 70.0;
const LINE: f64 = 20.0;
const TICK: f64 = 4.0;
const BAR_WIDTH: f64 = 14.0;
const BAR_HEIGHT: f64 = 200.0;
const BORDER: f64 = 8.0;
/// Pixels for each tick label, across and up.
const LABEL_ROOM: [f64; 2] = [48.0, 30.0];

/// A panel with its sizes settled.
struct Measured<'a> {
    panel: &'a Panel,
    title: String,
    size: [f64; 2],
    scales: [Scale; 2],
    rulers: [Ruler; 2],
    bar: Option<(&'a Field, Ruler)>,
}

impl Figure {
    pub fn scene(&self) -> Scene {
        let columns = self.columns.clamp(1, self.panels.len().max(1));
        let panels = self.measure(columns);
        // For each column, the room left of its frames and the room from there on.
        let widths: Vec<[f64; 2]> = (0..columns)
            .map(|column| {
                let members = panels.iter().skip(column).step_by(columns);
                members.fold([0.0_f64; 2], |[left, rest], panel| {
                    [left.max(panel.left_margin()), rest.max(panel.width_from_frame())]
                })
            })
            .collect();
        let width = widths.iter().flatten().sum::<f64>().max(CHART_SIZE[0]) + 2.0 * BORDER;
        let mut scene = Scene::default();
        let mut y = self.draw_legend(width, &mut scene);
        for row in panels.chunks(columns) {
            let titled = row.iter().any(|measured| !measured.title.is_empty());
            y += if titled { LINE + BORDER } else { BORDER };
            let mut x = BORDER;
            for (panel, [left, rest]) in row.iter().zip(&widths) {
                panel.draw([x + left, y], *rest, &mut scene);
                x += left + rest;
            }
            y += row.iter().map(Measured::height_from_frame).fold(0.0, f64::max);
        }
        scene.size = [width.ceil(), (y + BORDER).ceil()];
        scene
    }

    /// A chart beside a map is as tall as it. Letters let a caption refer to each panel.
    fn measure(&self, columns: usize) -> Vec<Measured<'_>> {
        let map = if self.panels.len() == 1 { LONE_MAP_SIZE } else { MAP_SIZE };
        let room = |panel: &Panel| if panel.equal_aspect { map } else { CHART_SIZE };
        let mut panels: Vec<_> =
            self.panels.iter().map(|panel| Measured::new(panel, room(panel))).collect();
        for row in panels.chunks_mut(columns) {
            let tallest = row.iter().map(|measured| measured.size[1]).fold(0.0, f64::max);
            for chart in row.iter_mut().filter(|measured| !measured.panel.equal_aspect) {
                *chart = Measured::new(chart.panel, [CHART_SIZE[0], tallest]);
            }
        }
        if panels.len() > 1 {
            for (measured, letter) in panels.iter_mut().zip('a'..='z') {
                measured.title = format!("({letter}) {}", measured.title);
            }
        }
        panels
    }

    /// Above the panels, where it covers no data. Returns its lower edge.
    fn draw_legend(&self, width: f64, scene: &mut Scene) -> f64 {
        const GAPS: [f64; 2] = [6.0, 18.0];
        let mut entries: Vec<&Mark> = Vec::new();
        for mark in self.panels.iter().flat_map(|panel| &panel.marks) {
            let listed = |entry: &&Mark| entry.label == mark.label && entry.colour == mark.colour;
            if !mark.label.is_empty() && !entries.iter().any(listed) {
                entries.push(mark);
            }
        }
        // Each row's width, and the offset of each entry in it.
        let mut rows: Vec<(f64, Vec<_>)> = Vec::new();
        for mark in entries {
            let label = text::shorten(&mark.label, 260.0);
            let needed = SWATCH_WIDTH + GAPS[0] + text::width(&label) + GAPS[1];
            match rows.last_mut() {
                Some((used, row)) if *used + needed <= width => {
                    row.push((*used, mark, label));
                    *used += needed;
                }
                _ => rows.push((needed, vec![(0.0, mark, label)])),
            }
        }
        let mut y = BORDER;
        for (used, row) in rows {
            for (offset, mark, label) in row {
                let (x, middle) = ((width - used + GAPS[1]) / 2.0 + offset, y + LINE / 2.0);
                mark.draw_swatch([x, middle], scene);
                scene.text(&label, [x + SWATCH_WIDTH + GAPS[0], middle], Anchor::Start);
            }
            y += LINE;
        }
        y
    }
}

impl<'a> Measured<'a> {
    /// A chart fills `size`; a map fits into it.
    fn new(panel: &'a Panel, mut size: [f64; 2]) -> Self {
        let axes = [&panel.x, &panel.y];
        let mut scales = [0, 1].map(|axis| {
            let cells = panel.field.iter().flat_map(|field| field.cells.iter().flatten());
            let mut needed: Vec<_> = cells.map(|corner| corner[axis]).collect();
            let mut optional = Vec::new();
            panel.marks.iter().for_each(|mark| mark.coordinates(axis, &mut needed, &mut optional));
            Scale::around(axes[axis].spacing, &needed, &optional)
        });
        if panel.equal_aspect {
            let per_pixel = (scales[0].span() / size[0]).max(scales[1].span() / size[1]);
            size = scales.map(|scale| (scale.span() / per_pixel).max(NARROWEST_MAP).round());
            scales = [0, 1].map(|axis| scales[axis].spanning(size[axis] * per_pixel));
        }
        let ruler = |axis: usize, room: f64| scales[axis].ruler(axes[axis], size[axis] / room);
        let widest = ruler(0, LABEL_ROOM[0]).widest_label();
        let rulers = [ruler(0, LABEL_ROOM[0].max(widest + 12.0)), ruler(1, LABEL_ROOM[1])];
        let bar = panel.field.as_ref().map(|field| {
            (field, Scale::exact(field.range).ruler(&field.axis, BAR_HEIGHT / LABEL_ROOM[1]))
        });
        Self { panel, title: panel.title.clone(), size, scales, rulers, bar }
    }

    fn left_margin(&self) -> f64 {
        (LINE + self.rulers[1].widest_label() + 3.0 * TICK).ceil()
    }

    fn width_from_frame(&self) -> f64 {
        let bar = self
            .bar
            .as_ref()
            .map_or(0.0, |(_, ruler)| LINE + BAR_WIDTH + 3.0 * TICK + ruler.widest_label() + LINE);
        let title = text::width(&text::shorten(&self.title, CHART_SIZE[0]));
        ((self.size[0] + bar).max(title) + LINE).ceil()
    }

    fn height_from_frame(&self) -> f64 {
        let bar = if self.bar.is_some() { self.bar_height() + BORDER } else { 0.0 };
        (self.size[1] + TICK + 2.0 * LINE + BORDER).max(bar)
    }

    fn bar_height(&self) -> f64 {
        self.size[1].max(BAR_HEIGHT)
    }

    /// `room` is the width that the column offers from `corner` on.
    fn draw(&self, corner: Point, room: f64, scene: &mut Scene) {
        let frame = Frame { corner, size: self.size, scales: self.scales };
        let is_backdrop = |mark: &&Mark| matches!(mark.form, Form::Outside(_));
        self.panel.marks.iter().filter(is_backdrop).for_each(|mark| mark.draw(&frame, scene));
        match &self.bar {
            Some((field, ruler)) => {
                field.draw(&frame, scene);
                let corner = [corner[0] + self.size[0] + LINE, corner[1]];
                let bar = Frame { corner, size: [BAR_WIDTH, self.bar_height()], ..frame };
                draw_colour_bar(field, ruler, &bar, scene);
            }
            None if self.panel.equal_aspect => {}
            None => self.draw_grid(&frame, scene),
        }
        for mark in self.panel.marks.iter().filter(|mark| !is_backdrop(mark)) {
            mark.draw(&frame, scene);
        }
        draw_border(&frame, scene);
        self.rulers[0].draw_below(&frame, scene);
        self.rulers[1].draw_beside(&frame, -1.0, scene);
        let title = text::shorten(&self.title, room - BORDER);
        scene.text(&title, [corner[0], corner[1] - 0.65 * LINE], Anchor::Start);
    }

    fn draw_grid(&self, frame: &Frame, scene: &mut Scene) {
        for (axis, ruler) in self.rulers.iter().enumerate() {
            for (share, _) in ruler.ticks.iter().filter(|(_, label)| !label.is_empty()) {
                let ends = [0.0, 1.0]
                    .map(|end| frame.at(if axis == 0 { [*share, end] } else { [end, *share] }));
                scene.path(ends.to_vec(), GRID, 0.5);
            }
        }
    }
}

impl Ruler {
    fn widest_label(&self) -> f64 {
        self.ticks.iter().map(|(_, label)| text::width(label)).fold(0.0, f64::max)
    }

    fn draw_below(&self, frame: &Frame, scene: &mut Scene) {
        for (share, label) in &self.ticks {
            let [x, y] = frame.at([*share, 0.0]);
            scene.path(vec![[x, y], [x, y + tick_length(label)]], BLACK, 1.0);
            scene.text(label, [x, y + TICK + 0.55 * LINE], Anchor::Middle);
        }
        let [x, y] = frame.at([0.5, 0.0]);
        let caption = text::shorten(&self.caption, CHART_SIZE[0]);
        scene.text(&caption, [x, y + TICK + 1.55 * LINE], Anchor::Middle);
    }

    /// `side` is −1 for the left of the frame and 1 for its right.
    fn draw_beside(&self, frame: &Frame, side: f64, scene: &mut Scene) {
        let anchor = if side < 0.0 { Anchor::End } else { Anchor::Start };
        for (share, label) in &self.ticks {
            let [x, y] = frame.at([side, *share]);
            scene.path(vec![[x, y], [x + side * tick_length(label), y]], BLACK, 1.0);
            scene.text(label, [x + side * 2.0 * TICK, y + 1.0], anchor);
        }
        let [x, y] = frame.at([side, 0.5]);
        let distance = 3.0 * TICK + self.widest_label() + LINE / 2.0;
        let caption = text::shorten(&self.caption, frame.size[1] + 2.0 * LINE);
        scene.text(&caption, [x + side * distance, y], Anchor::Upward);
    }
}

fn tick_length(label: &str) -> f64 {
    if label.is_empty() { TICK / 2.0 } else { TICK }
}

fn draw_border(frame: &Frame, scene: &mut Scene) {
    let corners = [[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0], [0.0, 0.0]];
    scene.path(corners.map(|shares| frame.at(shares)).to_vec(), BLACK, 1.0);
}

fn draw_colour_bar(field: &Field, ruler: &Ruler, bar: &Frame, scene: &mut Scene) {
    const STEPS: u32 = 96;
    for step in 0..STEPS {
        let [low, high] = [step, step + 1].map(|edge| f64::from(edge) / f64::from(STEPS));
        let colour = field.ramp.at((low + high) / 2.0);
        scene.rectangle([bar.at([0.0, high]), bar.at([1.0, low])], colour);
    }
    // A pointed end says that values lie beyond it.
    let scale = Scale::exact(field.range);
    let [least, greatest] = finite_range(&field.values).map(|value| scale.share(value));
    for (end, beyond, rise) in [(0.0, least < -0.01, BORDER), (1.0, greatest > 1.01, -BORDER)] {
        if beyond {
            let [x, y] = bar.at([0.5, end]);
            let tip = vec![bar.at([0.0, end]), [x, y + rise], bar.at([1.0, end])];
            scene.polygon(tip.clone(), field.ramp.at(end));
            scene.path(tip, BLACK, 1.0);
        }
    }
    draw_border(bar, scene);
    ruler.draw_beside(bar, 1.0, scene);
}
