//! What the files tell about the specimen and its loading.

use crate::experiment::Side;
use crate::formats::dic::{Field, Point};
use crate::formats::table::{self, Table};
use crate::formats::temperature::{self, Source};
use crate::math::statistics::extent;
use crate::units::Dimension;

pub(super) const THICKNESS: [&str; 5] = ["thickness", "dicke", "epaisseur", "espesor", "spessore"];
pub(super) const WIDTH: [&str; 5] = ["width", "breite", "largeur", "ancho", "larghezza"];

pub(super) const LENGTH: [&str; 5] = ["length", "lange", "longueur", "longitud", "lunghezza"];

/// In °C, from a line above a log, or else from a name such as `minus20C_fast.csv`.
pub(super) fn temperature(log: &Table) -> Option<f64> {
    stated_temperature(log).or_else(|| named_temperature(log))
}

/// Whether the [`temperature`] rests on the file's name alone.
pub(super) fn is_temperature_guessed(log: &Table) -> bool {
    stated_temperature(log).is_none() && named_temperature(log).is_some()
}

fn stated_temperature(log: &Table) -> Option<f64> {
    let mut lines = log.preamble.iter().filter(|line| table::key(line).starts_with("temperatur"));
    lines.find_map(|line| {
        let value = &line[line.find(|c: char| c.is_ascii_digit() || c == '-')?..];
        let (number, unit) = value.split_at(value.rfind(|c: char| c.is_ascii_digit())? + 1);
        let unit = unit.trim_matches([',', ';', '\t', ' ', '"']);
        temperature::parse(&format!("{} {unit}", number.replace(',', ".")), Source::Test).ok()
    })
}

fn named_temperature(log: &Table) -> Option<f64> {
    let name = log.path.file_stem()?.to_string_lossy().replace("minus", "-");
    name.split(['_', ' ']).find_map(|word| {
        // Without its `T`, `250K` may as well count cycles.
        let is_named = word.ends_with('C') || (word.starts_with('T') && word.ends_with('K'));
        let value = word.trim_start_matches(['T', '=']);
        let celsius = temperature::parse(value, Source::Test).ok().filter(|_| is_named)?;
        Some((celsius * 1e3).round() / 1e3)
    })
}

/// A length in mm from a line above a log, such as `"Probendicke a0";3,2;"mm"`.
pub(super) fn dimension(log: &Table, words: &[&str]) -> Option<f64> {
    log.preamble.iter().find_map(|line| {
        let separator =
            [b'\t', b';', b',', b'=', b':'].into_iter().find(|&s| line.contains(s as char))?;
        let cells = table::cells(line, separator);
        let name =
            cells.iter().position(|cell| words.iter().any(|w| table::key(cell).contains(w)))?;
        let mut parts =
            cells[name..].iter().flat_map(|cell| cell.split([' ', '(', ')', '[', ']', ':']));
        let unit =
            parts.clone().find(|&part| part != "in" && Dimension::Length.size(part).is_some());
        let inches = cells[name + 1..]
            .iter()
            .any(|cell| cell.trim_matches(['(', ')']).rsplit(' ').next() == Some("in"))
            || cells[name].ends_with("(in)");
        let value: f64 = parts.find_map(|part| part.replace(',', ".").parse().ok())?;
        let factor =
            Dimension::Length.factor(unit.unwrap_or(if inches { "in" } else { "mm" }), "mm");
        Some(value * factor.ok()?).filter(|length| length.is_finite() && *length > 0.0)
    })
}

/// The two sides across the axis that is clearly strained most, or else across the longer one.
pub(super) fn loaded_sides(frames: &[Field]) -> [Side; 2] {
    let strains = frames.iter().map(normal_strains);
    let most = strains.max_by(|a, b| a[0].hypot(a[1]).total_cmp(&b[0].hypot(b[1])));
    let clear = most
        .map(|strains| strains.map(f64::abs))
        .filter(|&[x, y]| x.max(y) > 1e-3 && x.max(y) > 1.3 * x.min(y));
    let size = |axis: usize| {
        extent(frames.iter().flat_map(|f| &f.points).map(|point| point.position[axis]))
    };
    let [x, y] = clear.unwrap_or_else(|| [0, 1].map(size));
    across(y > x)
}

pub(super) fn across(vertical: bool) -> [Side; 2] {
    if vertical { [Side::Bottom, Side::Top] } else { [Side::Left, Side::Right] }
}

/// The stretch along x and y, less one, of the affine motion that fits a frame best.
fn normal_strains(field: &Field) -> [f64; 2] {
    let count = field.points.len() as f64;
    let centre = [0, 1].map(|i| field.points.iter().map(|p| p.position[i]).sum::<f64>() / count);
    let moment = |axis: usize, value: &dyn Fn(&Point) -> f64| -> f64 {
        field.points.iter().map(|point| (point.position[axis] - centre[axis]) * value(point)).sum()
    };
    let [[xx, xy], [_, yy]] = [0, 1].map(|i| [0, 1].map(|j| moment(i, &|point| point.position[j])));
    let [[ux, uy], [vx, vy]] = [0, 1].map(|i| {
        let [along_x, along_y] = [0, 1].map(|axis| moment(axis, &|point| point.displacement[i]));
        [yy * along_x - xy * along_y, xx * along_y - xy * along_x].map(|m| m / (xx * yy - xy * xy))
    });
    // With deformed positions these are the slopes of the motion back.
    let sign = if field.deformed { -1.0 } else { 1.0 };
    [(1.0 + sign * ux).hypot(vx) - 1.0, (1.0 + sign * vy).hypot(uy) - 1.0]
        .map(|strain| if strain.is_finite() { sign * strain } else { 0.0 })
}
