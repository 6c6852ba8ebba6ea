//! Measuring and rasterising text in the embedded font.
//!
//! Plotters' own glyph placement drops each glyph's side bearing, which spaces letters unevenly.

use std::sync::LazyLock;

use ab_glyph::{Font, FontRef, Glyph, point};

/// The em, in pixels.
pub(super) const SIZE: f64 = 13.0;

static FONT: LazyLock<FontRef<'static>> = LazyLock::new(|| {
    FontRef::try_from_slice(dejavu::sans::regular()).expect("the embedded font is valid")
});

/// The glyphs along a baseline through the origin, and their width, for an em of `size`.
fn typeset(text: &str, size: f64) -> (Vec<Glyph>, f64) {
    let unit = size as f32 / FONT.units_per_em().unwrap_or(2048.0);
    let mut x = 0.0;
    let glyphs = text.chars().map(|character| {
        let id = FONT.glyph_id(character);
        let glyph = id.with_scale_and_position(unit * FONT.height_unscaled(), point(x, 0.0));
        x += unit * FONT.h_advance_unscaled(id);
        glyph
    });
    (glyphs.collect(), f64::from(x))
}

pub(super) fn width(text: &str) -> f64 {
    typeset(text, SIZE).1
}

/// One line no wider than `room`, without the characters that XML forbids.
pub(super) fn shorten(text: &str, room: f64) -> String {
    let printable =
        |c: char| if c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}') { ' ' } else { c };
    let line: String = text.chars().take(200).map(printable).collect();
    let (glyphs, full) = typeset(&line, SIZE);
    if full <= room {
        return line;
    }
    let starts_in_time = |glyph: &&Glyph| f64::from(glyph.position.x) <= room - SIZE;
    let kept = glyphs.iter().take_while(starts_in_time).count().saturating_sub(1);
    line.chars().take(kept).chain(['…']).collect()
}

/// Calls `ink` with the coverage of each dot, measured from the left end of the text's midline.
pub(super) fn rasterise(text: &str, size: f64, ink: &mut dyn FnMut([i32; 2], f64)) {
    const HALF_X_HEIGHT: f64 = 0.273;
    let baseline = (HALF_X_HEIGHT * size).round() as i32;
    for outline in typeset(text, size).0.into_iter().filter_map(|glyph| FONT.outline_glyph(glyph)) {
        let corner = outline.px_bounds().min;
        outline.draw(|x, y, coverage| {
            if coverage > 0.01 {
                let dot = [corner.x as i32 + x as i32, baseline + corner.y as i32 + y as i32];
                ink(dot, f64::from(coverage).min(1.0));
            }
        });
    }
}
