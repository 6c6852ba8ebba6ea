//! Units that are stated above the names of a table, as in `Units: lbF` or `Travel unit;in`.

use std::collections::HashSet;

use super::header::{Heading, is_unit, is_units_row, key};
use super::vocabulary::dimension_named;
use super::{Column, Table, cells};
use crate::Result;
use crate::notice::{ReadingNote, ReadingWarning};
use crate::units::{Dimension, disagree, is_pixels, is_volts};

const UNIT_WORDS: [&str; 13] = [
    "unit",
    "units",
    "einheit",
    "einheiten",
    "maßeinheit",
    "maßeinheiten",
    "unite",
    "unites",
    "unidad",
    "unidades",
    "unita",
    "eenheid",
    "单位",
];
const FILLERS: [&str; 17] = [
    "all",
    "alle",
    "are",
    "data",
    "der",
    "display",
    "export",
    "for",
    "given",
    "is",
    "measure",
    "measurement",
    "of",
    "output",
    "system",
    "the",
    "values",
];

struct Statement<'a> {
    /// The words that say what has the unit; none if the line does not say.
    subject: Vec<&'a str>,
    unit: &'a str,
    /// Whether the line has a word such as `unit`.
    is_explicit: bool,
}

/// A unit after a number belongs to that number, as in `Load cell: 5 kN`, and states nothing.
fn statements(line: &str) -> Vec<Statement<'_>> {
    let cells = line.split(|c| ":;,=\t\"|#*()[]".contains(c));
    let cells: Vec<Vec<_>> =
        cells.map(|cell| cell.split([' ', '_']).filter(|w| !w.is_empty()).collect()).collect();
    let is_among = |word: &str, words: &[&str]| words.contains(&key(word).as_str());
    let is_number = |word: &str| {
        word.trim_start_matches(['+', '-', '±', '.']).starts_with(|c: char| c.is_ascii_digit())
    };
    let names_units = cells.iter().flatten().any(|word| is_among(word, &UNIT_WORDS));
    // Such a line heads a table of results, whose units are its own.
    let is_header = line.contains(['[', '('])
        && line.trim_end_matches([';', ',', '\t', '\r']).contains([';', ',', '\t']);
    if !names_units && (is_header || cells.iter().flatten().any(|word| is_number(word))) {
        return Vec::new();
    }
    let (mut found, mut subject, mut has_number) = (Vec::new(), Vec::new(), false);
    for cell in &cells {
        for (at, word) in cell.iter().map(|word| word.trim_end_matches('.')).enumerate() {
            let is_preposition = word == "in" && at > 0 && at + 1 < cell.len();
            if is_preposition || is_among(word, &FILLERS) || is_among(word, &UNIT_WORDS) {
                continue;
            }
            let is_announced = names_units
                && at == 0
                && matches!(subject[..], [only] if dimension_named(only).is_some());
            if is_number(word) {
                has_number = true;
            } else if (is_unit(word) && word != "-") || is_announced {
                let subject = std::mem::take(&mut subject);
                if !std::mem::take(&mut has_number) && (names_units || !subject.is_empty()) {
                    found.push(Statement { subject, unit: word, is_explicit: names_units });
                }
            } else {
                subject.push(word);
            }
        }
    }
    found
}

fn dimension_of(unit: &str) -> Option<Dimension> {
    match () {
        () if is_pixels(unit) => Some(Dimension::Length),
        () if is_volts(unit) => Some(Dimension::Force),
        () => Dimension::of(unit),
    }
}

impl Table {
    /// Gives the columns the units that the lines above them state, and marks those that have another.
    pub(super) fn read_stated_units(&mut self, separator: u8) {
        let preamble = std::mem::take(&mut self.preamble);
        let mut lines: Vec<_> =
            preamble.iter().filter(|line| !super::layout::is_blank(line)).collect();
        let row = lines.last().map(|line| cells(line, separator)).unwrap_or_default();
        if let Some(units) = self.row_of_units(&row) {
            units
                .into_iter()
                .for_each(|(column, unit)| self.state_unit(column, unit, lines[lines.len() - 1]));
            lines.pop();
        }
        let is_heading = |line: &str| {
            line.split([':', ';', ',', '=', '\t'])
                .next()
                .is_some_and(|first| UNIT_WORDS.contains(&key(first).as_str()))
        };
        let stating = lines.into_iter().map(|line| (line, statements(line)));
        let mut seen = HashSet::new();
        for (line, statements) in stating
            .filter(|(line, found)| (!found.is_empty() || is_heading(line)) && seen.insert(*line))
        {
            let lacks_unit = |column: &Column| {
                column.heading.unit.is_none() && column.heading.dimension().is_some()
            };
            if statements.is_empty() && self.columns.iter().any(lacks_unit) {
                self.notices.add(ReadingWarning::UnitsNotUnderstood {
                    file: self.file_name(),
                    line: excerpt(line),
                });
            }
            statements.iter().for_each(|statement| self.apply(statement, line));
        }
        // Under `Units: MPa` alone, a "force" is a stress.
        let measures = |dimension| {
            self.columns.iter().any(|column| column.heading.dimension() == Some(dimension))
        };
        let stress = self.stated_units.iter().find(|(own, _)| *own == Dimension::Stress);
        if let Some((_, unit)) = stress.filter(|_| !measures(Dimension::Stress)) {
            let headings = self.columns.iter_mut().map(|column| &mut column.heading);
            headings
                .filter(|h| h.unit.is_none() && h.dimension() == Some(Dimension::Force))
                .for_each(|h| h.set_unit(unit));
        }
        self.preamble = preamble;
    }

    /// Each column's unit, if these cells stand above the names in their order.
    fn row_of_units<'a>(&self, row: &[&'a str]) -> Option<Vec<(usize, &'a str)>> {
        if row.len() != self.columns.len() || row.len() < 2 || !is_units_row(row) {
            return None;
        }
        let units = row.iter().map(|cell| cell.trim_matches(['(', ')', '[', ']'])).enumerate();
        let units: Vec<_> = units.filter(|&(_, unit)| is_unit(unit) && unit != "-").collect();
        let suits = |&(column, unit): &(usize, &str)| {
            let dimensions = self.columns[column].heading.dimension().zip(Dimension::of(unit));
            dimensions.is_none_or(|(named, own)| named == own || own == Dimension::Stress)
        };
        let is_sentence = row.iter().any(|cell| !statements(cell).is_empty());
        (units.iter().all(suits) && !is_sentence).then_some(units)
    }

    fn apply(&mut self, &Statement { ref subject, unit, is_explicit }: &Statement, line: &str) {
        let (name, unit) =
            (key(&subject.concat()), if unit == "g" && is_explicit { "gf" } else { unit });
        let columns_where = |table: &Self, is_meant: &dyn Fn(&Heading) -> bool| -> Vec<usize> {
            (0..table.columns.len()).filter(|&at| is_meant(&table.columns[at].heading)).collect()
        };
        let named = columns_where(self, &|heading| !name.is_empty() && heading.key() == name);
        named.iter().for_each(|&column| self.state_unit(column, unit, line));
        let dimension = match subject[..] {
            [] => dimension_of(unit),
            [word] => dimension_named(word),
            _ => None,
        };
        // Whatever `Sensor unit: kN` speaks of, it is the best clue to a force that has none.
        let is_clue = dimension.is_none()
            && named.is_empty()
            && is_explicit
            && Dimension::of(unit) == Some(Dimension::Force);
        let Some(dimension) = dimension.or(is_clue.then_some(Dimension::Force)) else { return };

        // `Units: mm` holds for the travel, while an extensometer beside it may well say µm.
        let own = |heading: &Heading| heading.stated_unit().map(str::to_owned);
        let is_alike = |heading: &Heading| {
            own(heading).is_some_and(|own| Dimension::of(&own) == Some(dimension))
                && heading.dimension().is_none_or(|named| named == dimension)
        };
        let mut meant = columns_where(self, &|heading| {
            own(heading).is_none() && heading.dimension() == Some(dimension)
        });
        let alike = columns_where(self, &is_alike);
        let differs =
            |&at: &usize| own(&self.columns[at].heading).is_some_and(|own| disagree(&own, unit));
        if !is_clue && alike.iter().all(differs) {
            meant.extend(alike);
        }
        meant.into_iter().for_each(|column| self.state_unit(column, unit, line));
        if named.is_empty() || subject.len() == 1 {
            self.stated_units.push((dimension, unit.to_owned()));
            if self
                .columns
                .iter()
                .any(|column| column.heading.unit.is_none() && column.heading.dimension().is_none())
            {
                self.notices.add(ReadingNote::UnitsFromHeader {
                    file: self.file_name(),
                    line: excerpt(line),
                });
            }
        }
    }

    fn state_unit(&mut self, column: usize, unit: &str, line: &str) {
        let heading = &mut self.columns[column].heading;
        if heading.stated_unit().is_some() {
            return heading.compare_unit(unit);
        }
        heading.set_unit(unit);
        self.notices
            .add(ReadingNote::UnitsFromHeader { file: self.file_name(), line: excerpt(line) });
    }

    /// The unit that the lines above the table give to all quantities of a dimension.
    pub fn stated_unit(&self, dimension: Dimension) -> Result<Option<&str>> {
        let mut units = self
            .stated_units
            .iter()
            .filter(|(own, _)| *own == dimension)
            .map(|(_, unit)| unit.as_str());
        let Some(first) = units.next() else { return Ok(None) };
        match units.find(|other| disagree(first, other)) {
            None => Ok(Some(first)),
            Some(other) => Err(self
                .header_error(format!(
                    "the file states two units of {dimension}, {first} and {other}"
                ))
                .remedy("write each column's unit into its name")),
        }
    }
}

fn excerpt(line: &str) -> String {
    format!("{:.80}", line.trim_matches([' ', '\t', '\r', ';', ',']).replace('\t', " "))
}
