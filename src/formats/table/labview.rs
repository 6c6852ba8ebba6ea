//! LabVIEW measurement files (`.lvm`), after the specification by National Instruments.
//!
//! A file header is followed by segments, each with a header of its own. That gives every channel
//! its unit, the time `X0` of its first sample and the step `Delta_X`.

use std::collections::HashMap;
use std::fmt::Write;

use super::{Heading, cells, clock, key, number};
use crate::experiment::limits;
use crate::notice::ReadingNote;
use crate::{Error, Result};

/// What the file calls its column of times.
pub(crate) const TIME_COLUMN: &str = "X_Value";
/// The tags with which the header of a segment can begin.
const OPENING_TAGS: [&str; 8] =
    ["channels", "notes", "testname", "testseries", "testnumbers", "uutname", "uutmn", "uutsn"];

#[derive(Default)]
struct Segment<'a> {
    /// For each tag, the cells of its line. A channel's value stands in the column of its samples.
    tags: HashMap<String, Vec<&'a str>>,
    /// With their numbers, counted from 0.
    rows: Vec<(usize, &'a str)>,
}

/// What a column of the plain table holds.
#[derive(Clone, Copy, PartialEq)]
enum Source {
    Samples(usize),
    Times(usize),
    /// `X0` and `Delta_X`.
    Counted(f64, f64),
}

/// A file as a plain table, whose rows keep their line numbers.
pub(super) struct Rewritten {
    pub text: String,
    /// Whether the times come from the headers.
    is_counted: bool,
    /// Whether times started again in a block whose time of day is not known.
    is_chained: bool,
}

impl Rewritten {
    pub fn notes(&self, file: &str) -> impl Iterator<Item = ReadingNote> + use<> {
        let counted = self.is_counted.then(|| ReadingNote::TimesCounted { file: file.to_owned() });
        let chained = self.is_chained.then(|| ReadingNote::BlocksChained { file: file.to_owned() });
        counted.into_iter().chain(chained)
    }
}

/// `None` for a text of another program.
pub(super) fn rewrite(text: &str) -> Option<Result<Rewritten>> {
    let is_first = |line: &str| line.len() < 200 && key(line).starts_with("labviewmeasurement");
    let first = text.lines().take(20).position(is_first)?;
    let second = text.lines().skip(first + 1).find(|line| line.contains(char::is_alphabetic))?;
    let separator = second.bytes().find(|byte| b"\t,;|".contains(byte))?;
    let segments = segments(text, separator);
    // Without the header of a segment, times that are written out are a plain table already.
    let is_plain = !segments[0].tags.contains_key("channels")
        && segments[0].tag("xcolumns", 1).is_some_and(|layout| key(layout) != "no");
    (!is_plain).then(|| plain_table(&segments, separator))
}

/// The file's header counts as part of the first segment's.
fn segments(text: &str, separator: u8) -> Vec<Segment<'_>> {
    let (mut segments, mut open) = (Vec::new(), Segment::default());
    let (mut is_header, mut is_special) = (true, false);
    for (at, line) in text.lines().enumerate() {
        let cells = cells(line, separator);
        let Some(first) = cells.first() else { continue };
        let tag = if number(first).is_some() { String::new() } else { key(first) };
        match tag.as_str() {
            "startspecial" | "endspecial" => is_special = tag == "startspecial",
            _ if is_special => {}
            "endofheader" => is_header = false,
            name if is_header || name == "xvalue" || OPENING_TAGS.contains(&name) => {
                if !open.rows.is_empty() {
                    segments.push(std::mem::take(&mut open));
                }
                is_header = name != "xvalue";
                open.tags.insert(tag, cells);
            }
            _ => open.rows.push((at, line)),
        }
    }
    segments.push(open);
    segments
}

impl Segment<'_> {
    fn tag(&self, tag: &str, column: usize) -> Option<&str> {
        self.tags.get(tag)?.get(column).copied().filter(|cell| !cell.is_empty())
    }

    /// The name, unit and source of each column. `layout` is the file's `X_Columns`.
    fn columns(&self, layout: &str) -> Result<Vec<([String; 2], Source)>> {
        let incomplete = |cause: &str| {
            Error::input(cause).remedy("save the file with its headers and one X column")
        };
        let count = self.tag("channels", 1).and_then(number).filter(|&count| count >= 1.0);
        let count = count
            .ok_or_else(|| incomplete("the LabVIEW header gives no number of `Channels`"))?
            as usize;
        limits::COLUMNS.check(count)?;
        let (mut columns, mut clock) = (Vec::new(), None);
        for channel in 0..count {
            let column = if layout == "multi" { 2 * channel + 1 } else { channel + 1 };
            let [start, step] = ["x0", "deltax"].map(|tag| self.tag(tag, column).and_then(number));
            let times = match (layout, step) {
                ("no", Some(step)) if step > 0.0 => Source::Counted(start.unwrap_or(0.0), step),
                ("no", _) => return Err(incomplete("a channel has neither times nor a `Delta_X`")),
                ("multi", _) => Source::Times(column - 1),
                _ => Source::Times(0),
            };
            let heading = |name: &str, unit: Option<&str>| {
                [name.to_owned(), format!("[{}]", unit.unwrap_or(""))]
            };
            if clock.replace(times) != Some(times) {
                let axis = self.tag("xdimension", column).unwrap_or("Time");
                let unit = self.tag("xunitlabel", column).or((key(axis) == "time").then_some("s"));
                // A channel of that name is the rig's own clock, and keeps the name.
                let mut names = self.tags.get("xvalue").into_iter().flatten();
                let is_taken = names.any(|name| Heading::parse(name, None).key() == key(axis));
                columns.push((heading(if is_taken { TIME_COLUMN } else { axis }, unit), times));
            }
            let unnamed = format!("Channel {}", channel + 1);
            let name = self.tag("xvalue", column).unwrap_or(&unnamed);
            // LabVIEW labels a channel as volts unless it is told otherwise, also after scaling it.
            let is_stated = |label: &&str| match key(label).as_str() {
                "volts" => Heading::parse(name, None).name == name,
                label => !label.contains("custom"),
            };
            let unit = self.tag("yunitlabel", column).filter(is_stated);
            columns.push((heading(name, unit), Source::Samples(column)));
        }
        Ok(columns)
    }

    /// The seconds since an `earlier` segment began. Without dates it is less than a day.
    fn since(&self, earlier: &Self) -> Option<f64> {
        let [now, then] = [self, earlier].map(|own| clock::reading(own.tag("time", 1)?, true));
        let [today, first] = [self, earlier].map(|own| clock::day(own.tag("date", 1)?, "%Y-%m-%d"));
        let seconds = now?.seconds - then?.seconds;
        Some(match today.zip(first).map(|(today, first)| today - first) {
            Some(days @ 1..) => f64::from(days) * clock::DAY + seconds,
            _ => seconds.rem_euclid(clock::DAY),
        })
    }
}

fn plain_table(segments: &[Segment], separator: u8) -> Result<Rewritten> {
    let layout = segments[0].tag("xcolumns", 1).map(key).unwrap_or_default();
    let (headings, mut sources): (Vec<_>, Vec<_>) =
        segments[0].columns(&layout)?.into_iter().unzip();
    let row_of =
        |part: usize| headings.iter().map(|heading| &*heading[part]).collect::<Vec<_>>().join("\t");
    let (mut text, mut line) = (format!("{}\n{}", row_of(0), row_of(1)), 1);
    // What is added to the times of a segment, the last time so far, and the rows since `X0`.
    let (mut shift, mut last, mut count) = (0.0, f64::NEG_INFINITY, 0.0);
    let (mut interval, mut is_chained) = (0.0, false);
    for segment in segments {
        let mut origin = None;
        let Some(&(first, _)) = segment.rows.first() else { continue };
        if segment.tags.contains_key("channels") {
            let at_segment = |error: Error| error.at(format!("line {}", first + 1));
            let (own, own_sources): (Vec<_>, _) =
                segment.columns(&layout).map_err(at_segment)?.into_iter().unzip();
            let is_alike =
                |part: usize| own.iter().map(|h| &h[part]).eq(headings.iter().map(|h| &h[part]));
            if !is_alike(1) || (segment.tags.contains_key("xvalue") && !is_alike(0)) {
                return Err(at_segment(Error::input(
                    "this segment has other channels or units than the first",
                ))
                .remedy("save each group of channels in a file of its own"));
            }
            (sources, count) = (own_sources, 0.0);
        }
        for &(at, row) in &segment.rows {
            text.extend(std::iter::repeat_n('\n', at.saturating_sub(line).max(1)));
            line = at;
            let cells = cells(row, separator);
            let value = |source: Source| match source {
                Source::Samples(column) | Source::Times(column) => number(cells.get(column)?),
                Source::Counted(start, step) => Some(start + count * step),
            };
            if let Some(time) = value(sources[0]) {
                // Under a single header, each block that LabVIEW wrote starts again at the first time.
                let is_block = *origin.get_or_insert(time) == time && time + shift < last;
                // Such times count from the segment's own time of day, or else go on from the last.
                if is_block || (at == first && time + shift <= last) {
                    let since = segment
                        .since(&segments[0])
                        .filter(|since| at == first && time + since > last);
                    let step = segment.tag("deltax", 1).and_then(number).unwrap_or(interval);
                    shift = since.unwrap_or(last + step - time);
                    is_chained |= at != first;
                }
                interval = if last.is_finite() { time + shift - last } else { 0.0 };
                last = time + shift;
            }
            let is_remark =
                !cells.iter().any(|cell| number(cell).is_some()) && !cells[0].is_empty();
            for &source in sources.iter().take(if is_remark { 0 } else { usize::MAX }) {
                // Writing to a string cannot fail.
                let _ = match (source, value(source)) {
                    (Source::Samples(_), Some(value)) => write!(text, "{value:e}\t"),
                    (_, Some(time)) => write!(text, "{:e}\t", time + shift),
                    (Source::Samples(column) | Source::Times(column), None) => {
                        write!(text, "{}\t", cells.get(column).unwrap_or(&""))
                    }
                    (Source::Counted(..), None) => Ok(()),
                };
            }
            match is_remark {
                false => count += 1.0,
                // Before the first sample it would be taken for the names.
                true if last.is_finite() => text += cells[0],
                true => {}
            }
            limits::UNPACKED_BYTES.check(text.len())?;
        }
    }
    Ok(Rewritten { text, is_counted: layout == "no", is_chained })
}
