//! The columns of a sweep.

use super::{first, holds, says};
use crate::experiment::{ISOTHERM, SweepKind};
use crate::formats::table::vocabulary::{FREQUENCY, LOSS, STORAGE, TIME};
use crate::formats::table::{Column, Table, key};
use crate::formats::{dynamic, log, temperature};
use crate::math::statistics::extent;
use crate::notice::SweepWarning;
use crate::units::Dimension;

const MODULUS: [&str; 6] = ["modul", "модул", "模量", "弾性率", "탄성률", "탄성율"];
const LOSS_FACTOR: [&str; 7] = [
    "lossfactor",
    "losstangent",
    "verlustfaktor",
    "dampingfactor",
    "facteurdeperte",
    "损耗因子",
    "損失正接",
];
const PHASE: [&str; 5] = ["phase", "lossangle", "verlustwinkel", "相位", "位相"];
const MAGNITUDE: [&str; 5] = ["complex", "komplex", "magnitude", "betrag", "复数"];
const COMPLIANCE: [&str; 4] = ["compliance", "nachgiebig", "complaisance", "柔量"];
const CREEP: [&str; 4] = ["creep", "kriech", "fluage", "蠕变"];
const RELAXATION: [&str; 2] = ["relax", "松弛"];
const REDUCED: [&str; 3] = ["reduc", "reduzier", "shifted"];
/// Other quantities that have a storage part, a loss part or a magnitude.
const NO_MODULI: [&str; 4] = ["viscosit", "viskosit", "stiffness", "steifigkeit"];

/// What a column of a sweep holds.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Quantity {
    Frequency,
    Storage,
    Loss,
    TanDelta,
    Magnitude,
    Phase,
    Time,
    /// The relaxation or the creep modulus.
    Modulus,
    Compliance,
}

/// The quantities that give a sweep its stiffness. Every sweep has exactly one of them.
pub(super) const MODULI: [Quantity; 4] =
    [Quantity::Storage, Quantity::Magnitude, Quantity::Modulus, Quantity::Compliance];

impl Quantity {
    /// The key that names its column.
    pub fn key(self) -> &'static str {
        match self {
            Self::Frequency => "frequency",
            Self::Storage => "storage",
            Self::Loss => "loss",
            Self::TanDelta => "tan_delta",
            Self::Magnitude => "magnitude",
            Self::Phase => "phase",
            Self::Time => "time",
            Self::Modulus => "modulus",
            Self::Compliance => "compliance",
        }
    }

    /// The name of the first column that holds it. Columns for several frequencies, such as `E'(1 Hz)`
    /// and `E'(10 Hz)`, share the name without those.
    pub fn name_in(self, table: &Table) -> Option<String> {
        let column = self.likeliest_in(table).or_else(|| self.plain_modulus_in(table))?;
        let family =
            dynamic::split_frequency(&column.heading.name).filter(|_| self != Self::Frequency);
        Some(family.map_or_else(|| table.name_of(column).to_owned(), |(_, rest)| rest))
    }

    /// Beside the measured frequencies or times, a table may list reduced ones, and the clock of the whole run.
    fn likeliest_in(self, table: &Table) -> Option<&Column> {
        let with = |is_wanted: &dyn Fn(&Column) -> bool| {
            first(table, &|column| self.is_in(column) && is_wanted(column))
        };
        let of_step = |column: &Column| says(column, &log::STEP_TIMES) || says(column, &["decay"]);
        (with(&of_step).filter(|_| self == Self::Time))
            .or_else(|| with(&|column| !is_reduced(&column.heading.name)))
            .or_else(|| with(&|_| true))
    }

    /// What an oscillation's table calls only "modulus" is the storage modulus beside a loss modulus or tan δ, and
    /// the magnitude beside a phase.
    fn plain_modulus_in(self, table: &Table) -> Option<&Column> {
        use Quantity::*;
        let has = |all: &[Self]| all.iter().any(|each| each.likeliest_in(table).is_some());
        let is_meant = match self {
            Storage => has(&[Loss, TanDelta]),
            Magnitude => has(&[Phase]) && !has(&[Loss, TanDelta]),
            _ => false,
        };
        let is_needed = is_meant && has(&[Frequency]) && !has(&[Storage, Magnitude]);
        is_needed.then(|| Modulus.likeliest_in(table)).flatten()
    }

    fn is_in(self, column: &Column) -> bool {
        let heading = &column.heading;
        let unit = heading.unit.as_deref().unwrap_or_default().to_lowercase();
        let name =
            dynamic::split_frequency(&heading.name).map_or(heading.key(), |(_, rest)| key(&rest));
        let is = |names: &[&str]| names.contains(&&*name);
        // A prime or a star marks a modulus only after its symbol, since η, J and K bear them too.
        let is_spelt_out = says(column, &MODULUS)
            && words(&heading.name).next().is_some_and(|word| word.chars().count() > 1);
        let has_other_symbol = name.starts_with("eta")
            || (heading.name.starts_with(['η', 'J', 'D', 'K', 'ε', 'σ']) && !is_spelt_out);
        let is_modulus = || {
            !has_other_symbol
                && !says(column, &NO_MODULI)
                && [Self::TanDelta, Self::Phase, Self::Compliance]
                    .iter()
                    .all(|other| !other.is_in(column))
        };
        match self {
            Self::Frequency => {
                let is_named =
                    says(column, &FREQUENCY) || is(&["f"]) || (is(&["w"]) && unit == "1/s");
                (is_named || ["hz", "rad/s"].contains(&&*unit))
                    && dynamic::split_frequency(&heading.name).is_none()
            }
            Self::Storage => {
                let is_named = says(column, &STORAGE)
                    || says(column, &["stor", "elasticcomponent"])
                    || is(&["ep", "gp", "eprime", "gprime", "elasticmodulus"]);
                (is_named || heading.marks().0 == 1) && is_modulus()
            }
            Self::Loss => {
                (says(column, &LOSS)
                    || says(column, &["viscous", "doubleprime"])
                    || is(&["epp", "gpp"])
                    || heading.marks().0 == 2)
                    && is_modulus()
            }
            Self::TanDelta => {
                name.starts_with("tan") && !name.starts_with("tangent")
                    || says(column, &LOSS_FACTOR)
                    || says(column, &["tandelta"])
            }
            Self::Magnitude => {
                (says(column, &MAGNITUDE) || heading.marks().1 || is(&["estar", "gstar"]))
                    && is_modulus()
            }
            Self::Phase => {
                (says(column, &PHASE) || is(&["delta", "δ", "deltadeg", "deltarad"]))
                    && !says(column, &["raw"])
            }
            Self::Time => {
                let is_named = says(column, &TIME) || heading.name == "t";
                (is_named && heading.unit.is_none()) || log::is_in(column, Dimension::Time)
            }
            Self::Modulus => {
                let is_named = says(column, &MODULUS) || is(&["et", "gt", "e", "g"]);
                let is_short = name.starts_with(['e', 'g']) && says(column, &["rel"]);
                let column = dynamic::with_plain_unit(column);
                let has_unit =
                    column.heading.unit.is_none() || log::is_in(&column, Dimension::Stress);
                let is_dynamic = [Self::Storage, Self::Loss, Self::Magnitude]
                    .iter()
                    .any(|other| other.is_in(&column));
                (is_named || is_short) && has_unit && is_modulus() && !is_dynamic
            }
            Self::Compliance => {
                let has_unit = || {
                    compliance_unit(column)
                        .is_some_and(|unit| Dimension::Stress.size(&unit).is_some())
                };
                let is_of_time =
                    ["J(t)", "D(t)"].iter().any(|symbol| heading.text.starts_with(symbol));
                let is_inverse = has_unit() && !log::is_in(column, Dimension::Stress);
                says(column, &COMPLIANCE) || is_of_time || is_inverse || is(&["jcreep", "dcreep"])
            }
        }
    }
}

/// The unit of stress whose inverse a column of compliances is in: `MPa` for `1/MPa` or `MPa^-1`, and
/// `N/m²` for `m²/N`. `None` if it states none.
pub(crate) fn compliance_unit(column: &Column) -> Option<String> {
    let heading = &dynamic::with_plain_unit(column).heading;
    let in_brackets = || {
        let (_, inside) = heading.text.strip_suffix([')', ']'])?.rsplit_once(['(', '['])?;
        Some(inside).filter(|inside| inside.len() > 1)
    };
    let last_word =
        || heading.text.rsplit([' ', '_']).next().filter(|word| word.contains(['/', '^', '⁻']));
    let unit = heading.unit.as_deref().or_else(in_brackets).or_else(last_word)?.replace(' ', "");
    let bare = ["^-1", "-1", "⁻¹", "^(-1)"].iter().find_map(|power| unit.strip_suffix(power));
    Some(match (bare, unit.split_once('/')) {
        (Some(stress), _) | (_, Some(("1" | "", stress))) => stress.to_owned(),
        (_, Some((area, force))) if Dimension::Force.size(force).is_some() => {
            format!("{force}/{area}")
        }
        _ => unit,
    })
}

fn words(name: &str) -> impl Iterator<Item = &str> {
    name.split(|c: char| !c.is_alphanumeric())
}

/// Whether a name is that of frequencies or times which were shifted to one temperature.
fn is_reduced(name: &str) -> bool {
    holds(name, &REDUCED) || words(name).any(|word| word == "red" || word.ends_with("aT"))
}

/// Whether a name says that its column holds logarithms.
pub(crate) fn is_logarithm(name: &str) -> bool {
    let first = words(name).next().unwrap_or_default().to_lowercase();
    ["log", "log10", "lg", "ln"].contains(&&*first)
}

/// Whether the column of this name says only that it holds a modulus, and not which.
pub(crate) fn is_plain_modulus(table: &Table, name: &str) -> bool {
    table.column(name).is_ok_and(|column| Quantity::Modulus.is_in(column))
}

/// A warning if further columns hold what the column `modulus` does, and so may be tests of their own.
pub(crate) fn unread_beside(table: &Table, modulus: &str) -> Option<SweepWarning> {
    let taken = table.column(modulus).ok()?;
    let quantity = MODULI.into_iter().find(|quantity| quantity.is_in(taken))?;
    // `G'` beside `E'` is derived from it, and so is a shifted modulus. Columns for each frequency are all read.
    let initial = |column: &Column| column.heading.name.chars().next();
    let is_further = |column: &&Column| {
        quantity.is_in(column)
            && initial(column) == initial(taken)
            && !is_reduced(&column.heading.name)
            && dynamic::split_frequency(&column.heading.name).is_none()
            && column.is_other_series_than(taken)
    };
    let mut further = table.columns.iter().filter(is_further);
    let next = table.name_of(further.next()?).to_owned();
    Some(SweepWarning::ColumnsUnread {
        taken: modulus.to_owned(),
        next,
        count: 1 + further.count(),
    })
}

/// Whether `temperatures` tell only where the rows of a master curve came from, since the frequencies or times in
/// the column `abscissa` are reduced. Read as isotherms, such rows would show no effect of temperature.
pub(crate) fn are_origins(temperatures: &Column, abscissa: &str) -> bool {
    is_reduced(abscissa) && extent(temperatures.values.iter().copied()) > 2.0 * ISOTHERM
}

/// Whether a column is known to hold temperatures or moduli.
pub(crate) fn holds_other_than_frequency(table: &Table, column: &Column) -> bool {
    let is_temperature =
        temperature::find_column(table).is_some_and(|own| std::ptr::eq(own, column));
    let others = [
        Quantity::Storage,
        Quantity::Loss,
        Quantity::TanDelta,
        Quantity::Magnitude,
        Quantity::Phase,
    ];
    !Quantity::Frequency.is_in(column)
        && (is_temperature || others.iter().any(|other| other.is_in(column)))
}

/// The first of these quantities that the table holds, as a key with its column.
fn any(table: &Table, quantities: &[Quantity]) -> Option<(&'static str, String)> {
    quantities.iter().find_map(|quantity| Some((quantity.key(), quantity.name_in(table)?)))
}

/// The frequency may stand elsewhere than in a column.
pub(super) fn of_dma(table: &Table) -> Option<Vec<(&'static str, String)>> {
    use Quantity::*;
    let (modulus, loss) =
        (any(table, &[Storage, Magnitude])?, any(table, &[Loss, TanDelta, Phase])?);
    let frequency = any(table, &[Frequency]);
    let has_abscissa = frequency.is_some()
        || temperatures(table).is_some()
        || dynamic::split_frequency(&table.names()).is_some();
    has_abscissa.then(|| frequency.into_iter().chain([modulus, loss]).collect())
}

/// A table of relaxation or creep. A modulus over time is taken for relaxation unless its name or its file
/// says creep.
pub(super) fn of_step(table: &Table) -> Option<(SweepKind, Vec<(&'static str, String)>)> {
    let (time, value) =
        (any(table, &[Quantity::Time])?, any(table, &[Quantity::Modulus, Quantity::Compliance])?);
    let is_creep = value.0 == Quantity::Compliance.key() || names_step(table, &value.1, &CREEP);
    // Instruments list both for a creep test, and the compliance is the one that they name rightly.
    let value = any(table, &[Quantity::Compliance]).filter(|_| is_creep).unwrap_or(value);
    Some((if is_creep { SweepKind::Creep } else { SweepKind::Relaxation }, vec![time, value]))
}

/// Whether the column's name, or else that of its step or its file, holds one of these words.
fn names_step(table: &Table, column: &str, words: &[&str]) -> bool {
    let texts = [column.to_owned(), table.sheet.clone().unwrap_or_default(), table.file_name()];
    let telling = texts.iter().find(|text| holds(text, &CREEP) || holds(text, &RELAXATION));
    telling.is_some_and(|text| holds(text, words))
}

/// Whether anything says that the modulus of this column is one of relaxation.
pub(crate) fn names_relaxation(table: &Table, column: &str) -> bool {
    let is_of_time = table.column(column).is_ok_and(|own| own.heading.text.contains("(t)"));
    is_of_time || key(column).contains("rel") || names_step(table, column, &RELAXATION)
}

/// The column of temperatures. Beside a sweep, `T_K` is one too, and so is a bare `T` unless it is in a unit of time.
pub(crate) fn temperatures(table: &Table) -> Option<&Column> {
    let is_symbol = |column: &Column| {
        let is_bare = column.heading.text == "T" && !log::is_in(column, Dimension::Time);
        let is_with_unit = words(&column.heading.name).next() == Some("T")
            && temperature::unit_of(column).is_some();
        is_bare || is_with_unit
    };
    temperature::find_column(table).or_else(|| first(table, &is_symbol))
}

/// What a table lacks to be a sweep, if it has part of one.
pub(super) fn lacks(table: &Table) -> Option<&'static str> {
    use Quantity::*;
    let has = |quantities: &[Quantity]| any(table, quantities).is_some();
    Some(match (has(&[Storage, Magnitude]), has(&[Loss, TanDelta, Phase])) {
        (true, true) => "a DMA sweep needs a column of frequency or temperature",
        (true, false) => "a DMA sweep needs a column of the loss modulus, tan δ or the phase",
        (false, false) if !has(&[Frequency]) && has(&[Modulus, Compliance]) => {
            "a table of relaxation or creep needs a column of time"
        }
        (false, false) if !has(&[Frequency]) => return None,
        (false, _) => "a DMA sweep needs a column of the storage modulus or of the complex modulus",
    })
}
