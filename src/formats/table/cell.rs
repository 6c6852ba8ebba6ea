//! Splitting a line into cells, and reading a cell as a number.

use serde::Deserialize;

use super::clock;
use super::header::is_unit;

/// The character between whole and fractional digits.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
pub(crate) enum DecimalMark {
    #[serde(rename = ".")]
    Point,
    #[serde(rename = ",")]
    Comma,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Cell<'a> {
    /// A value, and the unit written after it.
    Number(f64, Option<&'a str>),
    Missing,
    /// A time of day or a stopwatch's reading.
    Clock,
    Text,
}

/// Fills `cells` with the trimmed, unquoted cells of a line, without empty ones at its end.
/// A blank as separator stands for any run of white space.
pub(super) fn split<'a>(line: &'a str, separator: u8, cells: &mut Vec<&'a str>) {
    cells.clear();
    let is_separator = |byte: u8| byte == separator || (separator == b' ' && byte == b'\t');
    let is_padding = |byte: u8| byte == b' ' || (byte == b'\t' && separator != b'\t');
    let bytes = line.as_bytes();
    let mut at = 0;
    while at < bytes.len() {
        while at < bytes.len() && is_padding(bytes[at]) {
            at += 1;
        }
        let start = at;
        if bytes.get(at) == Some(&b'"') {
            at += closing_quote(&bytes[at..]).unwrap_or(0);
        }
        while at < bytes.len() && !is_separator(bytes[at]) {
            at += 1;
        }
        let cell = line[start..at].trim_ascii_end();
        let unquoted = cell.strip_prefix('"').and_then(|cell| cell.strip_suffix('"'));
        cells.push(unquoted.map_or(cell, str::trim_ascii));
        at += 1;
    }
    while cells.last() == Some(&"") {
        cells.pop();
    }
}

fn closing_quote(quoted: &[u8]) -> Option<usize> {
    let mut at = 1;
    loop {
        at += memchr::memchr(b'"', &quoted[at..])?;
        if quoted.get(at + 1) != Some(&b'"') {
            return Some(at);
        }
        at += 2;
    }
}

/// `mark` settles a number that reads either way, such as `1,234`.
pub(super) fn parse(cell: &str, mark: DecimalMark) -> Cell<'_> {
    const MISSING: [&str; 12] = [
        "",
        "-",
        "--",
        "na",
        "n/a",
        "n.a.",
        "null",
        "none",
        "-nan(ind)",
        "-1.#ind",
        "1.#qnan",
        "???",
    ];
    if mark == DecimalMark::Point
        && let Ok(value) = fast_float2::parse::<f64, _>(cell)
    {
        return if value.is_finite() { Cell::Number(value, None) } else { Cell::Missing };
    }
    let (digits, unit) = without_unit(cell);
    if let Some(value) = number(digits, own_mark(digits).unwrap_or(mark)) {
        return if value.is_finite() { Cell::Number(value, unit) } else { Cell::Missing };
    }
    let spreadsheet_error = cell.starts_with('#') && (cell.ends_with(['!', '?']) || cell == "#N/A");
    if spreadsheet_error || MISSING.iter().any(|word| word.eq_ignore_ascii_case(cell)) {
        Cell::Missing
    } else if clock::reading(cell, false).is_some() {
        Cell::Clock
    } else {
        Cell::Text
    }
}

/// Whether a cell is a whole number as programs write one, such as `7` or `7.0`.
pub(super) fn is_plain_whole(cell: &str) -> bool {
    let digits = cell.strip_suffix(".0").or(cell.strip_suffix(",0")).unwrap_or(cell);
    digits.bytes().all(|byte| byte.is_ascii_digit())
        && (digits == "0" || !digits.starts_with('0'))
        && digits.len() < 16
}

fn without_unit(cell: &str) -> (&str, Option<&str>) {
    // Behind a blank, a unit may be of more than letters, as `N/mm²` and `°C` are.
    let apart =
        cell.rsplit_once(' ').filter(|(_, unit)| unit.contains(['/', '°']) && is_unit(unit));
    if let Some((digits, unit)) = apart {
        return (digits.trim_end(), Some(unit));
    }
    let digits = cell.trim_end_matches(|c: char| c.is_alphabetic() || c == '%');
    let unit = &cell[digits.len()..];
    if !unit.is_empty() && is_unit(unit) { (digits.trim_end(), Some(unit)) } else { (cell, None) }
}

/// The decimal mark of a cell that is a number with one mark only.
pub(super) fn evidence(cell: &str) -> Option<DecimalMark> {
    let (digits, _) = without_unit(cell);
    own_mark(digits).filter(|&mark| number(digits, mark).is_some())
}

/// Whether a cell is a number whose comma may be a decimal mark or may group thousands.
pub(super) fn has_ambiguous_comma(cell: &str) -> bool {
    let (digits, _) = without_unit(cell);
    digits.contains(',')
        && own_mark(digits).is_none()
        && number(digits, DecimalMark::Comma).is_some()
}

fn own_mark(digits: &str) -> Option<DecimalMark> {
    let last = digits.rfind(['.', ','])?;
    let (mark, other) = match digits.as_bytes()[last] {
        b'.' => (DecimalMark::Point, DecimalMark::Comma),
        _ => (DecimalMark::Comma, DecimalMark::Point),
    };
    let unsigned = digits.trim_matches(['-', '+', '(', ')']);
    let sign = digits.as_bytes()[last] as char;
    if !is_grouped(unsigned, sign) {
        Some(mark)
    } else {
        (unsigned.matches(sign).count() > 1).then_some(other)
    }
}

/// Whether `digits` is a whole number with `sign` between its thousands.
fn is_grouped(digits: &str, sign: char) -> bool {
    let mut groups = digits.split(sign);
    let all_digits = |group: &str| group.bytes().all(|byte| byte.is_ascii_digit());
    let leads = |first: &str| (1..=3).contains(&first.len()) && !first.starts_with('0');
    groups.next().is_some_and(|first| leads(first) && all_digits(first))
        && groups.all(|group| group.len() == 3 && all_digits(group))
}

fn number(digits: &str, mark: DecimalMark) -> Option<f64> {
    let (decimal, thousands) = if mark == DecimalMark::Point { ('.', ',') } else { (',', '.') };
    let bracketed = digits.strip_prefix('(').and_then(|rest| rest.strip_suffix(')'));
    let negated = digits.strip_prefix('-').or(digits.strip_suffix('-')).or(bracketed);
    let unsigned = negated.or(digits.strip_prefix('+')).unwrap_or(digits);
    if unsigned.starts_with(['-', '+']) {
        return None;
    }
    let (whole, fraction) = unsigned.split_once(decimal).unwrap_or((unsigned, ""));
    let mut plain = String::with_capacity(digits.len() + 1);
    match [thousands, ' ', '\''].into_iter().find(|&sign| whole.contains(sign)) {
        Some(sign) if is_grouped(whole, sign) => plain.extend(whole.split(sign)),
        Some(_) => return None,
        None => plain.push_str(whole),
    }
    if !fraction.is_empty() {
        plain.push('.');
        // Fortran writes D for the exponent of a double.
        plain.extend(fraction.chars().map(|c| if c == 'D' { 'e' } else { c }));
    }
    let value: f64 = fast_float2::parse(&plain).ok()?;
    Some(if negated.is_some() { -value } else { value })
}
