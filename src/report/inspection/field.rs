//! The summary of one frame of a DIC export.

use serde_json::json;

use super::{Summary, bounds, span, suffix};
use crate::formats::dic::{Field, Unit};
use crate::notice::ReadingNote;
use crate::text::significant;
use crate::units::{Dimension, is_volts};

pub(crate) fn field(field: &Field) -> Summary {
    let Field { program, points, invalid, unit, position_unit, deformed, y_down, .. } = field;
    let mut summary = Summary::new("field", &format!("A displacement field: {program}."));
    let [length, place] = [unit, position_unit].map(|unit| suffix(unit.name()));
    let positions: Vec<_> =
        points.iter().map(|point| [point.position[0], point.position[1]]).collect();
    let ([x, y], largest) =
        (bounds(&positions), field.has_displacements.then(|| field.max_displacement()));
    let state = if *deformed { "deformed" } else { "reference" };
    let direction = if *y_down { "down" } else { "up" };

    summary.fact("points", points.len());
    summary.fact("unit", unit.name());
    summary.fact("max_displacement", largest);
    summary.fact("program", *program);
    summary.fact("invalid", *invalid);
    summary.fact("positions", state);
    summary.fact("position_unit", position_unit.name());
    summary.fact("y_axis", direction);
    summary.fact("bounds", json!({ "x": x, "y": y }));
    summary.fact("time", field.time.map(|(time, _)| time));
    summary.fact("time_unit", field.time.and_then(|(_, unit)| unit));

    summary.sheet(field.sheet.as_deref());
    summary.fact("columns_read", field.columns.as_str());
    summary.line(&format!("Columns: {}", field.columns));
    summary.line(&format!("Points: {} valid, {invalid} invalid", points.len()));
    summary.line(&format!("Positions: {state}, with y pointing {direction}"));
    summary.line(&format!("Extent: x from {}{place}, y from {}{place}", span(x), span(y)));
    summary.line(&match largest {
        Some(largest) => format!("Largest displacement: {}{length}", significant(largest, 4)),
        None => "Displacements: none in this file; they are each point's position less that in the first frame".into(),
    });
    summary.line(&match field.time {
        Some((time, unit)) => format!("Time: {}{}", significant(time, 6), suffix(unit)),
        None => "Time: not in this file".into(),
    });
    let forces = field.channels.iter().filter_map(|(heading, value)| {
        let unit = heading.unit.as_deref()?;
        (is_volts(unit) || Dimension::Force.size(unit).is_some())
            .then(|| format!("{}: {} {unit}", heading.name, significant(*value, 5)))
    });
    summary.list(
        "Recorded with the frame (an analogue input may hold volts, whatever its label):",
        &forces.collect::<Vec<_>>(),
    );
    let mut notices = field.notices.clone();
    match unit {
        Unit::Pixels => notices.add(ReadingNote::InPixels),
        Unit::Unknown => notices.add(ReadingNote::NoUnit),
        Unit::Stated(_) | Unit::Usual(_) => {}
    }
    summary.remarks(notices);
    summary
}
