//! What the title of a step says that its rows do not: its purpose, temperature and frequency.

use crate::formats::table::vocabulary::TEMPERATURE;
use crate::formats::table::{Column, Heading, Table, key, number};
use crate::notice::{ReadingNote, ReadingWarning};

const MASTER_CURVE: [&str; 3] = ["mastercurve", "masterkurve", "courbemaitresse"];
const AMPLITUDE_SWEEP: [&str; 3] = ["amplitude", "strainsweep", "stresssweep"];
/// Each way to write a unit in a title, and its symbol.
const DEGREES: [(&str, &str); 6] =
    [("°C", "°C"), ("℃", "°C"), ("degC", "°C"), ("C", "°C"), ("°F", "°F"), ("K", "K")];
const FREQUENCIES: [(&str, &str); 2] = [("Hz", "Hz"), ("rad/s", "rad/s")];
/// Fewer kelvins than this are a difference of temperatures, as in `steps of 10 K`.
const LEAST_KELVINS: f64 = 70.0;

/// What a step or a sheet is for.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) enum Purpose {
    #[default]
    Measurement,
    /// The instrument's program has shifted other steps to one temperature.
    MasterCurve,
    /// It looks for the end of the linear range, and so goes beyond it.
    AmplitudeSweep,
}

impl Purpose {
    fn of(title: &str) -> Self {
        let says = |words: &[&str]| words.iter().any(|word| key(title).contains(word));
        match () {
            () if says(&MASTER_CURVE) => Self::MasterCurve,
            () if says(&AMPLITUDE_SWEEP) && !says(&["freq", "temp"]) => Self::AmplitudeSweep,
            () => Self::Measurement,
        }
    }
}

/// The number in a line that has one of these units, unless there are several, as in a range.
fn stated(line: &str, units: &[(&str, &'static str)]) -> Option<(f64, &'static str)> {
    let value_before = |at: usize| {
        let before = line[..at].trim_end_matches([' ', '\t', ',', ';', '"']);
        let head = before.trim_end_matches(|c: char| c.is_ascii_digit() || ".,".contains(c));
        let value = number(before[head.len()..].trim_start_matches(','))?;
        match head.strip_suffix('-') {
            // In `PS-10 °C` and `0-50 °C` the dash may be no sign.
            Some(word) if word.ends_with(char::is_alphanumeric) => None,
            Some(_) => Some(-value),
            None => Some(value),
        }
    };
    let mut found = units.iter().flat_map(|&(written, unit)| {
        let goes_on = |c: char| c.is_alphanumeric() || c == '/';
        let places = line.match_indices(written).map(|(at, _)| at);
        let places = places.filter(move |at| !line[at + written.len()..].starts_with(goes_on));
        places.filter_map(move |at| Some((value_before(at)?, unit)))
    });
    let (value, unit) = found.next().filter(|_| found.next().is_none())?;
    (unit != "K" || value >= LEAST_KELVINS).then_some((value, unit))
}

impl Table {
    /// Takes in the title of a step or sheet. The rows of a master curve may still list the
    /// temperatures at which they were measured, but its frequencies hold at the one in its title.
    pub(in crate::formats::table) fn read_purpose(&mut self, title: &str) {
        self.purpose = Purpose::of(title);
        if self.purpose != Purpose::MasterCurve {
            return;
        }
        let (file, rows) = (self.file_name(), self.rows());
        for column in self.columns.iter_mut().filter(|c| c.heading.names_temperature()) {
            if let Some((reference, unit)) = stated(title, &DEGREES) {
                column.values = vec![reference; rows];
                column.heading.set_unit(unit);
            } else if column.values.iter().any(|value| (value - column.values[0]).abs() > 0.0) {
                let (file, sheet) = (file.clone(), title.to_owned());
                self.notices.add(ReadingWarning::MasterCurveUnplaced { file, sheet });
            }
        }
    }

    /// Gives a step the columns of temperature and frequency that it lacks, if its title or its own
    /// `lines` state them. So it keeps them when it is joined to others.
    pub(super) fn read_conditions(&mut self, title: &str, lines: &[&str]) {
        let find = |units: &[(&str, &'static str)], subjects: &[&str]| {
            let is_about =
                |line: &&&str| subjects.iter().any(|word| key(line).contains(&key(word)));
            let mut lines = [&title].into_iter().chain(lines.iter().filter(is_about));
            lines.find_map(|line| stated(line, units))
        };
        if !self.measures(Heading::names_temperature) {
            self.add_constant("Temperature", find(&DEGREES, &TEMPERATURE));
        }
        if self.is_oscillatory() && !self.measures(Heading::names_frequency) {
            self.add_constant("Frequency", find(&FREQUENCIES, &["freq"]));
        }
    }

    fn add_constant(&mut self, name: &'static str, stated: Option<(f64, &str)>) {
        let Some((value, unit)) = stated else { return };
        self.columns.retain(|column| column.heading.key() != key(name));
        let empty = Column::empty(&Heading::parse(name, Some(unit)));
        self.columns.push(Column { values: vec![value; self.lines.len()], ..empty });
        self.notices.add(ReadingNote::ColumnFromTitles { file: self.file_name(), column: name });
    }
}
