//! The `[[curve]]` tables of a draft.

use super::{Draft, Known, clues};
use crate::formats::roles::Roles;
use crate::formats::table::Table;
use crate::notice::DraftWarning;

impl Draft {
    pub(super) fn curve(&mut self, table: &Table, roles: &Roles, known: Known) {
        self.test(table, roles);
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
        self.open.push(DraftWarning::CurvesGuessed);
    }
}
