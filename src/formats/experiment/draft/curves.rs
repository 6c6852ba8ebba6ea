//! The `[[curve]]` and `[[dma]]` tables of a draft.

use super::scan::FolderContents;
use super::{Draft, Known, clues};
use crate::formats::roles::Roles;
use crate::formats::table::Table;
use crate::formats::versioned_toml::quoted;
use crate::notice::Warning;

/// The tables that are curves or sweeps, but for those of an experiment in a subfolder and for the
/// truth.csv that `generate` writes.
pub(super) fn find<'a>(
    found: &'a FolderContents,
    folder: &std::path::Path,
) -> Vec<(&'a Table, Roles)> {
    let is_own = |table: &&Table| {
        let is_described =
            |home: &std::path::Path| home != folder && home.join("experiment.toml").exists();
        !table.path.parent().is_some_and(is_described) && !table.path.ends_with("truth.csv")
    };
    found
        .tables
        .iter()
        .filter(is_own)
        .filter_map(|table| Some((table, Roles::of(table)?)))
        .collect()
}

impl Draft {
    pub(super) fn curve_or_sweep(&mut self, table: &Table, roles: &Roles, known: Known) {
        self.line(if roles.is_curve { "\n[[curve]]" } else { "\n[[dma]]" });
        self.file("file", &table.path, &format!("{} rows", table.rows()));
        self.sheet("sheet", table);
        self.doubt_specimen(table, false);
        for (key, column) in &roles.keys {
            self.key(&format!("{key} = {}", quoted(column)), "column");
        }
        let dimension =
            |given: Option<f64>, words| given.or_else(|| clues::dimension(table, words));
        if roles.has("travel") {
            self.number(
                "length",
                dimension(known.length, &clues::LENGTH),
                50.0,
                "between the grips",
            );
        }
        if roles.has("force") {
            let sides = dimension(known.width, &clues::WIDTH)
                .zip(dimension(known.thickness, &clues::THICKNESS));
            self.number(
                "area",
                sides.map(|(width, thickness)| width * thickness),
                20.0,
                "of the initial section",
            );
        }
        if !roles.has("temperature") {
            self.number("temperature", clues::temperature(table), 23.0, "°C");
        }
        if roles.is_curve {
            let name = table.path.file_stem().unwrap_or_default().to_string_lossy().to_lowercase();
            let says = |words: &[&str]| words.iter().any(|word| name.contains(word));
            let mode = match () {
                () if says(&["biax"]) => "equibiaxial",
                () if says(&["planar", "pure"]) => "planar",
                () if says(&["shear"]) => "simple-shear",
                () if says(&["volum"]) => "volumetric",
                () => "uniaxial",
            };
            self.key(
                &format!("mode = \"{mode}\""),
                "uniaxial, equibiaxial, planar, simple-shear or volumetric",
            );
            let control = if says(&["creep", "kriech"]) { "stress" } else { "strain" };
            self.key(
                &format!("control = \"{control}\""),
                "what the machine prescribed: strain or stress",
            );
            self.open.push(Warning::CurvesGuessed);
        } else {
            let is_shear =
                roles.keys.iter().any(|(key, name)| *key == "storage" && name.starts_with('G'));
            let mode = if is_shear { "shear" } else { "tension" };
            self.key(&format!("mode = \"{mode}\""), "tension (also for bending) or shear");
        }
    }
}
