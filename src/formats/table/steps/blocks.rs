//! Cutting a text into blocks, each with its title, its row of names and its rows.

use crate::experiment::limits;
use crate::formats::table::cell::{self, Cell, DecimalMark};
use crate::formats::table::header::is_units_row;
use crate::formats::table::layout::{comment, is_blank};
use crate::formats::table::{cells, key};

/// The lines that TRIOS, RheoCompass and Rheoplus write above every step, in lower case.
const MARKS: [&str; 4] = [TRIOS_MARK, "interval data:", "interval and data points", "meas. pts"];
const TRIOS_MARK: &str = "[step]";
/// The keys of the lines that name a step in the files of Anton Paar, the sample's name first.
const TITLE_KEYS: [&str; 4] = ["name", "test", "result", "ergebnis"];
/// A file has at most so many lines above its first step, and a step above its names.
const HEADER_LINES: usize = 2000;
/// The row of names is among so many lines above the first row.
const LINES_OF_NAMES: usize = 4;

pub(super) struct Block<'a> {
    /// Empty if the file gives none.
    pub title: String,
    /// The file's header as it holds for this block, and then the block's own lines above its names.
    pub preamble: Vec<&'a str>,
    /// How many lines at the end of `preamble` are the block's own.
    pub own_lines: usize,
    /// From the row of names to the last row.
    pub text: &'a str,
    /// The lines of the file above `text`.
    pub lines_above: usize,
}

/// A line that is not blank.
#[derive(Clone, Copy)]
struct Line<'a> {
    text: &'a str,
    index: usize,
    /// Its first byte in the file's text.
    start: usize,
}

/// A block before it has inherited the header of those above.
struct Span<'a> {
    above: Vec<&'a str>,
    names: Line<'a>,
    last: Line<'a>,
}

fn starts_with(line: &str, mark: &str) -> bool {
    let line = line.trim_start_matches([' ', '"']);
    line.get(..mark.len()).is_some_and(|start| start.eq_ignore_ascii_case(mark))
}

/// Whether the instrument's program has marked the steps of this text.
pub(super) fn is_marked(text: &str) -> bool {
    text.lines().take(HEADER_LINES).any(|line| MARKS.iter().any(|mark| starts_with(line, mark)))
}

/// The decimal mark of the first number in these blocks that leaves no doubt.
pub(super) fn decimal_mark(blocks: &[Block], separator: u8) -> Option<DecimalMark> {
    let lines = blocks.iter().flat_map(|block| block.text.lines());
    lines.flat_map(|line| cells(line, separator)).find_map(cell::evidence)
}

/// The blocks in the order of the file; none if there are more than a workbook may have sheets.
pub(super) fn split(text: &str, separator: u8) -> Vec<Block<'_>> {
    let spans = spans(text, separator);
    if limits::SHEETS.check(spans.len()).is_err() {
        return Vec::new();
    }
    let mut preamble = Vec::new();
    let mut blocks = Vec::new();
    for (index, Span { above, names, last }) in spans.iter().enumerate() {
        inherit(&mut preamble, above, separator);
        // Above the first block, the file's header runs into its title. The second shows how long a title is.
        let like = if index == 0 { spans.get(1).map_or(above, |next| &next.above) } else { above };
        let mark = preamble.iter().position(|line| starts_with(line, TRIOS_MARK));
        let own_lines = mark.map_or(like.len().min(preamble.len()), |at| preamble.len() - at - 1);
        blocks.push(Block {
            title: title(&preamble, own_lines, mark.is_some(), separator),
            preamble: preamble.clone(),
            own_lines,
            text: &text[names.start..last.start + last.text.len()],
            lines_above: names.index,
        });
    }
    blocks
}

/// How many of these cells are numbers or clock times, and how many are text.
fn count(cells: &[&str]) -> (usize, usize) {
    let kinds = cells.iter().map(|cell| cell::parse(cell, DecimalMark::Point));
    kinds.fold((0, 0), |(numbers, texts), kind| match kind {
        Cell::Number(..) | Cell::Clock => (numbers + 1, texts),
        Cell::Text => (numbers, texts + 1),
        Cell::Missing => (numbers, texts),
    })
}

fn spans(text: &str, separator: u8) -> Vec<Span<'_>> {
    let lines = text.split_inclusive('\n').enumerate().scan(0, |end, (index, text)| {
        let start = std::mem::replace(end, *end + text.len());
        Some(Line { text: text.trim_end_matches(['\r', '\n']), index, start })
    });
    // The header of TRIOS may hold small tables of settings, which are no steps.
    let first_step = text.lines().take(HEADER_LINES).position(|line| starts_with(line, TRIOS_MARK));
    let (mut spans, mut since_row): (Vec<Span>, Vec<Line>) = (Vec::new(), Vec::new());
    for line in lines.filter(|line| !is_blank(line.text)) {
        let row = cells(line.text, separator);
        let (numbers, texts) = count(&row);
        let first = row.first().copied().unwrap_or_default();
        let is_header = comment(line.text).is_some()
            || first.ends_with(':')
            || first_step.is_some_and(|at| line.index < at);
        let begins_alike = |span: &Span| {
            count(&[first]).0 == 1 || cells(span.last.text, separator).first() == Some(&first)
        };
        if is_header || numbers < texts.max(2) {
            // A damaged last row begins like the rows above it, and stays with them to be reported.
            match spans.last_mut().filter(|_| since_row.is_empty() && numbers > 0) {
                Some(span) if begins_alike(span) => span.last = line,
                _ => since_row.push(line),
            }
            continue;
        }
        let names_all = |above: &Line| {
            let names = cells(comment(above.text).unwrap_or(above.text), separator);
            matches!(count(&names), (0, named) if named >= numbers)
                && names.len() >= row.len()
                && !is_units_row(&names)
        };
        let nearest = since_row.len().saturating_sub(LINES_OF_NAMES);
        match (since_row[nearest..].iter().rposition(names_all), spans.last_mut()) {
            (Some(at), _) => {
                let above = since_row[..nearest + at].iter().take(HEADER_LINES);
                let above = above.map(|line| line.text).collect();
                spans.push(Span { above, names: since_row[nearest + at], last: line });
                since_row.clear();
            }
            // A setting in the header of the next step may hold numbers too.
            (None, Some(span)) if since_row.is_empty() || begins_alike(span) => {
                span.last = line;
                since_row.clear();
            }
            (None, _) => since_row.push(line),
        }
    }
    spans
}

/// What a line of a header is about: the letters before its value.
fn label(line: &str, separator: u8) -> String {
    let first = line.split([separator as char, ':', '=']).next().unwrap_or_default();
    key(first).replace(char::is_numeric, "")
}

/// Puts the lines `above` a block in the place of those that described the block before it.
fn inherit<'a>(preamble: &mut Vec<&'a str>, above: &[&'a str], separator: u8) {
    let is_mark = |line: &&str| starts_with(line, TRIOS_MARK);
    if let Some(own) = above.iter().rposition(is_mark) {
        // Steps without rows, such as a conditioning, leave no lines.
        preamble.extend(above);
        preamble.truncate(preamble.iter().position(is_mark).unwrap_or(0));
        return preamble.extend(&above[own..]);
    }
    let restated = above.first().map(|line| label(line, separator));
    let kept = preamble.iter().rposition(|line| Some(label(line, separator)) == restated);
    preamble.truncate(kept.unwrap_or(preamble.len().saturating_sub(above.len())));
    preamble.extend(above);
}

fn title(preamble: &[&str], own_lines: usize, is_trios: bool, separator: u8) -> String {
    let words = |line: &str| {
        let words = cells(comment(line).unwrap_or(line), separator);
        words.into_iter().filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" ")
    };
    let stated = |wanted: &&str| {
        let lines = preamble.iter().rev().map(|line| words(line));
        lines.into_iter().find_map(|line| {
            let (name, value) = line.split_once(':')?;
            (key(name) == *wanted && !value.is_empty()).then(|| value.trim().to_owned())
        })
    };
    let is_anton_paar =
        preamble.iter().any(|line| ["interval", "abschnitt"].iter().any(|w| starts_with(line, w)));
    let title = if is_anton_paar && !is_trios {
        TITLE_KEYS.iter().filter_map(stated).collect::<Vec<_>>().join(", ")
    } else {
        let first = preamble[preamble.len() - own_lines..].first().map(|line| words(line));
        first.unwrap_or_default().trim_start_matches("Step name").trim().to_owned()
    };
    format!("{title:.100}")
}
