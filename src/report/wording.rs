//! Phrases that several pages and summaries share.

use crate::material::{CalibratedRange, Kinematics, Shift};
use crate::notice::Notices;
use crate::text::{percent, rounded, significant};

/// For a word that starts with a letter of ASCII.
pub(super) fn capitalised(word: &str) -> String {
    let (first, rest) = word.split_at(1);
    first.to_uppercase() + rest
}

/// Each note after the name of its test.
pub(super) fn notes_of(test: &str, notices: &Notices) -> Vec<String> {
    notices.notes().map(|note| format!("{test}: {note}")).collect()
}

/// Such as "20.0 °C" or "20.0 to 60.0 °C".
pub(super) fn temperature_text(ends: Option<[f64; 2]>) -> String {
    match ends.map(|ends| ends.map(|end| significant(end, 3))) {
        Some([coldest, warmest]) if coldest == warmest => format!("{coldest} °C"),
        Some([coldest, warmest]) => format!("{coldest} to {warmest} °C"),
        None => "not stated".into(),
    }
}

/// For a title: the first few names.
pub(super) fn listed(names: &[&str]) -> String {
    match names {
        [first, second, rest @ ..] if rest.len() > 2 => {
            format!("{first}, {second} and {} more", rest.len())
        }
        _ => names.join(", "),
    }
}

/// What the training data covered, a sentence for each quantity.
pub(super) fn describe_range(
    range: &CalibratedRange,
    kinematics: Kinematics,
    shift: Option<&Shift>,
    time_unit: &str,
) -> Vec<String> {
    let [least, greatest] = range.area_strain.map(|strain| percent(strain, 3));
    let [shortest, longest] = range.time.map(|time| significant(time, 3));
    let strain = if kinematics == Kinematics::Finite { "Logarithmic strain" } else { "Strain" };
    let mut sentences = vec![
        format!("{strain} up to {}.", percent(range.max_strain, 3)),
        format!("Change of area (ε₁₁ + ε₂₂) from {least} to {greatest}."),
    ];
    if range.has_times() {
        sentences.extend([
            format!("Strain rate up to {} per {time_unit}.", significant(range.max_strain_rate, 3)),
            format!(
                "Times from {shortest} {time_unit} (the shortest that is resolved) to {longest} {time_unit} \
                 (the longest test)."
            ),
        ]);
    } else {
        sentences.push("Quasi-static loading only, since no test has times.".to_owned());
    }
    sentences.extend(shift.map(|shift| {
        let (tested, reference) = (temperature_text(Some(shift.range)), rounded(shift.reference));
        format!("Temperatures from {tested}. The rate and the times are shifted to {reference} °C.")
    }));
    sentences
}
