//! The `[[dma]]` tables of a draft.

use super::{Draft, clues};
use crate::formats::roles::Roles;
use crate::formats::table::Table;

impl Draft {
    /// Writes those of `tests` that are no curves.
    pub(super) fn sweeps(&mut self, tests: &[(&Table, Roles)]) {
        for (table, roles) in tests.iter().filter(|(_, roles)| !roles.is_curve) {
            self.sweep(table, roles);
        }
    }

    fn sweep(&mut self, table: &Table, roles: &Roles) {
        self.test(table, roles);
        if !roles.has("temperature") {
            self.number("temperature", clues::temperature(table), 23.0, "°C");
        }
        let is_shear =
            roles.keys.iter().any(|(key, name)| *key == "storage" && name.starts_with('G'));
        let mode = if is_shear { "shear" } else { "tension" };
        self.key(&format!("mode = \"{mode}\""), "tension (also for bending) or shear");
    }
}
