//! The `[[dma]]`, `[[relaxation]]`, `[[creep]]` and `[shift]` tables of a draft.

use super::{Draft, clues};
use crate::experiment::{ISOTHERM, SweepKind};
use crate::formats::dynamic;
use crate::formats::roles::{Roles, stated_mode, sweep};
use crate::formats::table::Table;
use crate::formats::temperature::{self, Source};
use crate::formats::versioned_toml::quoted;
use crate::math::statistics::extent;
use crate::notice::SweepWarning;

/// One for each row, or one for all, or none.
fn temperatures(table: &Table, roles: &Roles) -> Vec<f64> {
    let of_rows = || temperature::of_column(table, sweep::temperatures(table)?, Source::Test).ok();
    of_rows()
        .filter(|_| roles.has("temperature"))
        .unwrap_or_else(|| Vec::from_iter(clues::temperature(table)))
}

impl Draft {
    /// Writes those of `tests` that are no curves.
    pub(super) fn sweeps(&mut self, tests: &[(&Table, Roles)]) {
        let mut swept = Vec::new();
        for (table, roles) in tests {
            if let Some(kind) = roles.sweep {
                self.sweep(table, roles, kind);
                swept.extend(temperatures(table, roles));
            }
        }
        // Sweeps at several temperatures show their shift themselves, and with its uncertainty.
        let mut cause =
            (extent(swept) > 2.0 * ISOTHERM).then_some("the sweeps show the shift themselves");
        for (table, roles) in tests.iter().filter(|(_, roles)| roles.is_shift_table()) {
            let mark = if cause.is_some() { "# " } else { "" };
            self.line("");
            self.key(
                &format!("{mark}[shift]"),
                cause
                    .map_or("given shift factors".into(), |cause| format!("not used: {cause}"))
                    .as_str(),
            );
            self.file(&format!("{mark}file"), &table.path, &format!("{} rows", table.rows()));
            self.sheet(&format!("{mark}sheet"), table);
            for (key, column) in &roles.keys {
                self.key(&format!("{mark}{key} = {}", quoted(column)), "column");
            }
            cause = cause.or(Some("an experiment takes only one"));
        }
    }

    fn sweep(&mut self, table: &Table, roles: &Roles, kind: SweepKind) {
        self.test(table, roles);
        let Some((key, modulus)) = roles.modulus() else { return };
        self.notices.add_all(sweep::unread_beside(table, modulus));
        let mut guesses = Vec::new();

        // A modulus that no one column is named after stands for a column at each frequency.
        let is_alone = table.columns.iter().any(|column| table.name_of(column) == modulus);
        if kind == SweepKind::Dma && is_alone && !roles.has("frequency") {
            guesses.extend(self.frequency(table));
        }
        if !roles.has("temperature") {
            let is_guess = clues::is_temperature_guessed(table);
            let comment = if is_guess { "°C; a guess, from the file's name" } else { "°C" };
            self.number("temperature", clues::temperature(table), 23.0, comment);
            if sweep::temperatures(table).is_some() {
                guesses.push("its rows are shifted to one `temperature` already, so its column of temperatures is not used");
            }
        }
        match stated_mode(table, modulus) {
            Some((mode, evidence)) => {
                self.key(&format!("mode = \"{}\"", mode.name()), &format!("by {evidence}"))
            }
            None => {
                self.key("mode = \"tension\"", "a guess: tension (also for bending) or shear");
                guesses.push("`mode` is tension");
            }
        }
        if kind == SweepKind::Dma && sweep::is_plain_modulus(table, modulus) {
            guesses.push(match *key {
                "storage" => "the modulus is the `storage` modulus",
                _ => "the modulus is the `magnitude` of the complex modulus",
            });
        }
        if kind == SweepKind::Relaxation && !sweep::names_relaxation(table, modulus) {
            guesses.push("the modulus is one of relaxation, and not of creep");
        }
        let is_bare =
            |name: &str| table.column(name).is_ok_and(|column| column.heading.unit.is_none());
        let has_unit = *key == "compliance"
            && table.column(modulus).is_ok_and(|own| sweep::compliance_unit(own).is_some());
        if is_alone && is_bare(modulus) && !has_unit {
            let unit = if *key == "compliance" { "1/Pa" } else { "Pa" };
            let units = roles.keys.iter().filter(|(own, _)| own == key || *own == "loss");
            let units: Vec<_> = units.map(|(key, _)| format!("{key} = \"{unit}\"")).collect();
            self.key(
                &format!("# column_units = {{ {} }}", units.join(", ")),
                "the file states no unit",
            );
            guesses
                .push("the unit of stress is MPa, or pascals if no solid would be that stiff (`column_units`)");
        }
        let of_frequency =
            roles.keys.iter().find(|(key, name)| *key == "frequency" && is_bare(name));
        if let Some(column) = of_frequency.and_then(|(_, name)| table.column(name).ok()) {
            guesses.extend(match () {
                () if dynamic::is_angular_by_name(column) => {
                    Some("the angular frequency is in rad/s (`column_units`)")
                }
                () if dynamic::names_unit(column) => None,
                () => Some("the frequency is in Hz (`column_units`)"),
            });
        }
        if !guesses.is_empty() {
            self.notices.add(SweepWarning::SweepGuessed {
                file: table.file_name(),
                guesses: guesses.join("; "),
            });
        }
    }

    /// Writes the one frequency of a temperature ramp, and returns what was guessed for it.
    fn frequency(&mut self, table: &Table) -> Option<&'static str> {
        // Single precision drops the rounding error of the way through rad/s.
        let entry = |frequency: f64| {
            format!("frequency = \"{} Hz\"", (frequency / std::f64::consts::TAU) as f32)
        };
        if let Some((frequency, _)) = dynamic::frequency_above(table) {
            self.key(&entry(frequency), "from a line above the table");
            return None;
        }
        let stem = table.path.file_stem().unwrap_or_default().to_string_lossy();
        let Some((frequency, _)) = dynamic::split_frequency(&stem) else {
            self.key("# frequency = \"1 Hz\"", "the file states none: give it");
            return None;
        };
        self.key(&entry(frequency), "a guess, from the file's name");
        Some("`frequency` is that in the file's name")
    }
}
