//! Turns a scene into PNG or SVG with plotters.

use std::path::{Path, PathBuf};

use flate2::{Compression, write::ZlibEncoder};
use plotters::backend::{BitMapBackend, DrawingBackend, SVGBackend};
use plotters::style::text_anchor::{HPos, Pos, VPos};
use plotters::style::{Color, FontTransform, IntoFont, RGBColor};

use super::palette::{BLACK, WHITE};
use super::scene::{Anchor, Shape};
use super::{Colour, Figure, Point, Scene, text};
use crate::formats::atomic;
use crate::{Error, Result};

/// Plotters takes whole coordinates, so a pixel is drawn as this many dots each way. A PNG
/// averages two by two of them, which smooths its edges and leaves it twice the nominal size.
const DOTS: f64 = 4.0;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum ImageFormat {
    Png,
    Svg,
}

impl Figure {
    /// Returns the path of the file, and its contents.
    pub fn write(&self, folder: &Path, format: ImageFormat) -> Result<(PathBuf, Vec<u8>)> {
        let scene = self.scene();
        let (extension, contents) = match format {
            ImageFormat::Png => ("png", scene.png()?),
            ImageFormat::Svg => ("svg", scene.svg()?.into_bytes()),
        };
        let path = folder.join(format!("{}.{extension}", self.name));
        atomic::write(&path, &contents)?;
        Ok((path, contents))
    }
}

impl Scene {
    /// In pixels.
    pub fn width(&self) -> f64 {
        self.size[0]
    }

    pub fn shape_count(&self) -> usize {
        self.shapes.len()
    }

    fn size_in_dots(&self) -> (u32, u32) {
        self.size.map(|length| (length * DOTS) as u32).into()
    }

    pub fn svg(&self) -> Result<String> {
        let mut drawn = String::new();
        let mut backend = SVGBackend::with_string(&mut drawn, self.size_in_dots());
        let background = Shape::Rectangle { corners: [[0.0; 2], self.size], colour: WHITE };
        for shape in std::iter::once(&background).chain(&self.shapes) {
            match shape {
                Shape::Path { points, colour, width } => {
                    let style = rgb(*colour).stroke_width((width * DOTS) as u32);
                    backend.draw_path(dots(points), &style).map_err(failure)?;
                }
                Shape::Text { text, at, anchor } => write_text(&mut backend, text, *at, *anchor)?,
                filled => fill(&mut backend, filled)?,
            }
        }
        backend.present().map_err(failure)?;
        drop(backend);
        // Plotters' opening tag would show each dot as a pixel. Without crisp edges, viewers leave
        // pale seams between neighbouring cells.
        let ([width, height], (across, down)) = (self.size, self.size_in_dots());
        let body = drawn.split_once('\n').map_or("", |(_, body)| body);
        let body = body
            .replace(" opacity=\"1\"", "")
            .replace("<polygon", "<polygon shape-rendering=\"crispEdges\"")
            .replace("<rect", "<rect shape-rendering=\"crispEdges\"");
        Ok(format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" \
             viewBox=\"0 0 {across} {down}\" stroke-linejoin=\"round\" stroke-linecap=\"round\">\n\
             {body}"
        ))
    }

    pub fn png(&self) -> Result<Vec<u8>> {
        let (across, down) = self.size_in_dots();
        let mut canvas = vec![u8::MAX; 3 * across as usize * down as usize];
        let mut backend = BitMapBackend::with_buffer(&mut canvas, (across, down));
        for shape in &self.shapes {
            match shape {
                Shape::Path { points, colour, width } => {
                    paint_path(&mut backend, points, *colour, *width)?;
                }
                Shape::Text { text, at, anchor } => paint_text(&mut backend, text, *at, *anchor),
                filled => fill(&mut backend, filled)?,
            }
        }
        drop(backend);
        let mut file = Vec::new();
        let mut encoder = png::Encoder::new(&mut file, across / 2, down / 2);
        encoder.set_color(png::ColorType::Rgb);
        let mut writer = encoder.write_header().map_err(failure)?;
        // The encoder's own compressors are either built unoptimised or triple the file's size.
        let mut packer = ZlibEncoder::new(Vec::new(), Compression::new(3));
        std::io::Write::write_all(&mut packer, &scanlines(&canvas, across as usize))
            .map_err(failure)?;
        let data = packer.finish().map_err(failure)?;
        writer.write_chunk(png::chunk::IDAT, &data).map_err(failure)?;
        writer.finish().map_err(failure)?;
        Ok(file)
    }
}

fn fill(backend: &mut impl DrawingBackend, shape: &Shape) -> Result<()> {
    match shape {
        Shape::Polygon { corners, colour } => backend.fill_polygon(dots(corners), &rgb(*colour)),
        Shape::Rectangle { corners: [from, to], colour } => {
            backend.draw_rect(dot(*from), dot(*to), &rgb(*colour), true)
        }
        Shape::Disc { centre, radius, colour } => {
            backend.draw_circle(dot(*centre), (radius * DOTS) as u32, &rgb(*colour), true)
        }
        Shape::Path { .. } | Shape::Text { .. } => Ok(()),
    }
    .map_err(failure)
}

fn write_text(backend: &mut SVGBackend, line: &str, at: Point, anchor: Anchor) -> Result<()> {
    // The SVG backend divides a font's size by this.
    const SIZE_PER_EM: f64 = 1.24;
    let font = ("DejaVu Sans, Verdana, sans-serif", text::SIZE * DOTS * SIZE_PER_EM).into_font();
    let (across, turn) = match anchor {
        Anchor::Start => (HPos::Left, FontTransform::None),
        Anchor::Middle => (HPos::Center, FontTransform::None),
        Anchor::End => (HPos::Right, FontTransform::None),
        Anchor::Upward => (HPos::Center, FontTransform::Rotate270),
    };
    let style = font.transform(turn).color(&rgb(BLACK)).pos(Pos::new(across, VPos::Center));
    backend.draw_text(line, &style, dot(at)).map_err(failure)
}

fn paint_text(backend: &mut BitMapBackend, line: &str, at: Point, anchor: Anchor) {
    let share = match anchor {
        Anchor::Start => 0.0,
        Anchor::Middle | Anchor::Upward => 0.5,
        Anchor::End => 1.0,
    };
    let ((x, y), back) = (dot(at), (share * text::width(line) * DOTS) as i32);
    text::rasterise(line, text::SIZE * DOTS, &mut |[along, below], coverage| {
        let target = match anchor {
            Anchor::Upward => (x + below, y + back - along),
            _ => (x - back + along, y + below),
        };
        // Setting a dot in memory cannot fail.
        let _ = backend.draw_pixel(target, rgb(BLACK).mix(coverage).to_backend_color());
    });
}

/// Segment by segment: plotters fills a wide path as one polygon, with holes where it crosses itself.
fn paint_path(
    backend: &mut BitMapBackend,
    points: &[Point],
    colour: Colour,
    width: f64,
) -> Result<()> {
    let style = rgb(colour).stroke_width((width * DOTS) as u32);
    for segment in dots(points).windows(2) {
        backend.draw_line(segment[0], segment[1], &style).map_err(failure)?;
    }
    if style.stroke_width > 2 {
        for &centre in points {
            fill(backend, &Shape::Disc { centre, radius: width / 2.0, colour })?;
        }
    }
    Ok(())
}

/// The mean of each two by two dots of an RGB image, each row after PNG's byte for "no filter".
fn scanlines(canvas: &[u8], across: usize) -> Vec<u8> {
    let length = 1 + 3 * across / 2;
    let mut image = vec![u8::MAX; canvas.len() / (6 * across) * length];
    for (both, row) in canvas.chunks_exact(6 * across).zip(image.chunks_exact_mut(length)) {
        row[0] = 0;
        let (upper, lower) = both.split_at(3 * across);
        let blocks = upper.as_chunks::<6>().0.iter().zip(lower.as_chunks::<6>().0);
        for ((upper, lower), pixel) in blocks.zip(row[1..].as_chunks_mut::<3>().0) {
            if *upper != [u8::MAX; 6] || *lower != [u8::MAX; 6] {
                let pair = |dots: &[u8; 6], i: usize| u16::from(dots[i]) + u16::from(dots[i + 3]);
                *pixel = [0, 1, 2].map(|i| ((pair(upper, i) + pair(lower, i) + 2) / 4) as u8);
            }
        }
    }
    image
}

fn dot(point: Point) -> (i32, i32) {
    point.map(|coordinate| (coordinate * DOTS).round() as i32).into()
}

fn dots(points: &[Point]) -> Vec<(i32, i32)> {
    points.iter().map(|&point| dot(point)).collect()
}

fn rgb([red, green, blue]: Colour) -> RGBColor {
    RGBColor(red, green, blue)
}

fn failure(cause: impl std::fmt::Display) -> Error {
    Error::failure(format!("cannot draw a figure: {cause}"))
}
