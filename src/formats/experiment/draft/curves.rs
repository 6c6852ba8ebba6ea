//! The `[[curve]]` tables of a draft.

use super::{Draft, Known, clues};
use crate::experiment::{Control, Rows, held_signal};
use crate::formats::experiment::curve::{COMPRESSION, is_positive_compression};
use crate::formats::roles::Roles;
use crate::formats::table::{self, Column, Table};
use crate::material::CurveMode;
use crate::math::statistics::range;
use crate::notice::{CurveWarning, DraftWarning};

const STRAINS: [&str; 4] = ["stretch", "strain", "true_strain", "travel"];
const LOADS: [&str; 3] = ["stress", "true_stress", "force"];

/// The words for each mode but the uniaxial. "Pure shear" is planar, so that goes before simple shear.
const MODES: [(CurveMode, &[&str]); 4] = [
    (CurveMode::Equibiaxial, &["biax", "bulge"]),
    (CurveMode::Planar, &["planar", "pureshear"]),
    (
        CurveMode::SimpleShear,
        &["shear", "schub", "scherung", "scherversuch", "cisaillement", "剪切"],
    ),
    (CurveMode::Volumetric, &["volum"]),
];
const UNIAXIAL: [&str; 7] = ["uniax", "tensile", "tension", "zug", "traction", "filmclamp", "拉伸"];
/// The tools of a rheometer, which shear a specimen if they turn.
const PLATES: [&str; 5] = ["plate", "cone", "cylinder", "couette", "torsion"];
const CREEP: [&str; 4] = ["creep", "kriech", "fluage", "蠕变"];
/// The names of the lines above a table that say what was done, and with which tool.
const DESCRIPTIONS: [&str; 7] =
    ["geometry", "clamp", "fixture", "measuringsystem", "testtype", "method", "procedure"];

fn column<'a>(table: &'a Table, roles: &Roles, keys: &[&str]) -> Option<&'a Column> {
    let (_, name) = roles.keys.iter().find(|(key, _)| keys.contains(key))?;
    table.column(name).ok()
}

fn says(text: &str, words: &[&str]) -> bool {
    // "Extension" would pass for "tension".
    let text = table::key(text).replace("extens", "");
    words.iter().any(|word| text.contains(&table::key(word)))
}

fn mode_in(text: &str) -> Option<CurveMode> {
    let other = MODES.iter().find(|(_, words)| says(text, words)).map(|(mode, _)| *mode);
    other.or((says(text, &UNIAXIAL) || says(text, &COMPRESSION)).then_some(CurveMode::Uniaxial))
}

/// The lines above a table that describe its test, with the title of its step or its sheet.
fn description(table: &Table) -> String {
    let is_description =
        |line: &&String| DESCRIPTIONS.iter().any(|name| table::key(line).starts_with(name));
    let title = table.preamble.last().filter(|line| !line.contains([',', ';', '\t', ':', '=']));
    let lines = table.preamble.iter().filter(is_description).chain(title).chain(&table.sheet);
    lines.map(String::as_str).collect::<Vec<_>>().join(" ")
}

/// The mode that the columns or the lines above them state.
fn stated_mode(table: &Table, roles: &Roles) -> Option<CurveMode> {
    let names = [&STRAINS[..], &LOADS].map(|keys| column(table, roles, keys));
    let names = names.map(|own| own.map_or("", |own| own.heading.text.as_str())).join(" ");
    let described = description(table);
    let has_torque =
        table.columns.iter().any(|own| own.heading.mentions(&["torque", "drehmoment"]));
    // A rheometer reports a stress and a strain, and a machine that pulls and twists a force or a travel.
    let is_rheometer = has_torque && !roles.has("force") && !roles.has("travel");
    let turns = is_rheometer && (says(&described, &PLATES) || mode_in(&described).is_none());
    let stated = [described.as_str(), &names].map(mode_in);
    let special = stated.into_iter().flatten().find(|&mode| mode != CurveMode::Uniaxial);
    special.or(turns.then_some(CurveMode::SimpleShear)).or(stated.into_iter().flatten().next())
}

/// The signal that the log shows to be held, if it has a hold.
fn held(table: &Table, roles: &Roles) -> Option<Control> {
    let values = |keys: &[&str]| Some(column(table, roles, keys)?.values.clone());
    let (times, strains, stresses) = (values(&["time"])?, values(&STRAINS)?, values(&LOADS)?);
    let mut rows = Rows { times, strains, stresses, ..Rows::default() };
    rows.drop_incomplete();
    held_signal(&rows)
}

impl Draft {
    pub(super) fn curve(&mut self, table: &Table, roles: &Roles, known: Known) {
        self.test(table, roles);
        if !roles.has("time") {
            self.key("rate = \"quasi-static\"", "there are no times; or the strain rate, in 1/s");
            self.notices.add(CurveWarning::RateGuessed { file: table.file_name() });
        }
        self.dimensions(table, roles, known);
        let file_name = table.path.file_stem().unwrap_or_default().to_string_lossy();
        let mut is_guessed = false;
        if !roles.has("temperature") {
            is_guessed |= clues::is_temperature_guessed(table);
            self.number("temperature", clues::temperature(table), 23.0, "°C");
        }

        // A machine calls any pull "tensile", so the file's name may know better.
        let stated = stated_mode(table, roles);
        let named =
            mode_in(&file_name).or(says(&file_name, &["pure"]).then_some(CurveMode::Planar));
        let modes = [stated, named].into_iter().flatten();
        let mode = modes.into_iter().find(|&mode| mode != CurveMode::Uniaxial).unwrap_or_default();
        let origin = if stated == Some(mode) { "as the file says" } else { "a guess" };
        is_guessed |= stated != Some(mode);
        self.key(
            &format!("mode = \"{}\"", mode.name()),
            &format!("{origin}: uniaxial, equibiaxial, planar, simple-shear or volumetric"),
        );

        // Without a hold either signal can drive the law, and the strain is the usual one.
        let (control, origin) = match held(table, roles) {
            Some(control) => (control, "the log holds it"),
            None if says(&description(table), &CREEP) => (Control::Stress, "as the file says"),
            None if says(&file_name, &CREEP) => (Control::Stress, "a guess"),
            None => (Control::Strain, "the usual"),
        };
        is_guessed |= origin == "a guess";
        let control = if control == Control::Stress { "stress" } else { "strain" };
        self.key(
            &format!("control = \"{control}\""),
            &format!("{origin}: what the machine prescribed, strain or stress"),
        );
        if let Some(load) = column(table, roles, &LOADS).filter(|_| mode != CurveMode::SimpleShear)
        {
            self.sign(table, load, &(description(table) + &file_name));
        }
        self.open.extend(is_guessed.then_some(DraftWarning::CurvesGuessed));
    }

    fn dimensions(&mut self, table: &Table, roles: &Roles, known: Known) {
        let dimension =
            |given: Option<f64>, words| given.or_else(|| clues::dimension(table, words));
        if roles.has("travel") {
            let length = dimension(known.length, &clues::LENGTH);
            self.number("length", length, 50.0, "between the grips");
        }
        if roles.has("force") {
            let sides = dimension(known.width, &clues::WIDTH)
                .zip(dimension(known.thickness, &clues::THICKNESS));
            let area = sides.map(|(width, thickness)| width * thickness);
            self.number("area", area, 20.0, "of the initial section");
        }
    }

    /// A test that is called compression, and has a positive load, counts compression as positive.
    fn sign(&mut self, table: &Table, load: &Column, title: &str) {
        let [least, most] = range(load.values.iter().copied());
        let is_both_ways = says(title, &UNIAXIAL[1..]) || -least > 0.25 * most;
        if is_positive_compression(load) {
            self.key("compression_positive = true", "as the columns say");
        } else if says(title, &COMPRESSION) && !is_both_ways {
            self.key("compression_positive = true", "a guess, from the name of the test");
            self.notices.add(CurveWarning::SignGuessed { file: table.file_name() });
        }
    }
}
