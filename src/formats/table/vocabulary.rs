//! The words by which machines name their columns, as parts of a [`key`](super::key).

use super::header::{Heading, key};
use crate::units::Dimension;

pub(crate) const TIME: [&str; 12] = [
    "time",
    "zeit",
    "temps",
    "tiempo",
    "tempo",
    "czas",
    "tijd",
    "время",
    "时间",
    "時間",
    "시간",
    "elapsed",
];
pub(crate) const FORCE: [&str; 14] = [
    "force",
    "load",
    "kraft",
    "last",
    "charge",
    "fuerza",
    "carga",
    "forza",
    "siła",
    "sila",
    "сила",
    "нагрузка",
    "荷",
    "力",
];
pub(crate) const TRAVEL: [&str; 9] = [
    "travel",
    "extension",
    "displacement",
    "position",
    "stroke",
    "crosshead",
    "elongation",
    "weg",
    "deplacement",
];
pub(crate) const STRAIN: [&str; 5] = ["strain", "dehnung", "deformation", "deformacion", "ε"];
pub(crate) const STRESS: [&str; 6] =
    ["stress", "nominal", "spannung", "contrainte", "tension", "σ"];
/// Of strains and stresses that refer to the deformed specimen.
pub(crate) const TRUE: [&str; 4] = ["true", "cauchy", "wahre", "log"];
/// Whole names of columns that hold the user's text, whatever it looks like.
const LABELS: [&str; 6] = ["point", "label", "name", "specimen", "sample", "file"];

impl Heading {
    pub fn mentions(&self, words: &[&str]) -> bool {
        let own = self.key();
        words.iter().any(|word| own.contains(&key(word)))
    }

    pub fn names_time(&self) -> bool {
        self.mentions(&TIME) || self.key() == "t"
    }

    /// What the name says that the column measures.
    pub(super) fn dimension(&self) -> Option<Dimension> {
        match () {
            () if self.mentions(&STRAIN) || self.mentions(&["rate", "speed", "elast"]) => None,
            () if self.mentions(&TRAVEL) => Some(Dimension::Length),
            () if self.mentions(&STRESS) => Some(Dimension::Stress),
            () if self.mentions(&TIME) => Some(Dimension::Time),
            () if self.mentions(&FORCE) => Some(Dimension::Force),
            () => None,
        }
    }
}

pub(super) fn is_label(name: &str) -> bool {
    LABELS.contains(&key(name).as_str())
}

/// The dimension that a word such as `forces` stands for on its own.
pub(super) fn dimension_named(word: &str) -> Option<Dimension> {
    let word = key(word);
    let is_among = |words: &[&str]| {
        words
            .iter()
            .map(|own| key(own))
            .any(|own| word.strip_prefix(&own).is_some_and(|rest| ["", "s"].contains(&rest)))
    };
    match () {
        () if is_among(&TRAVEL) || is_among(&["length", "lange", "longueur", "coordinate"]) => {
            Some(Dimension::Length)
        }
        () if is_among(&STRESS) || word == "stresses" => Some(Dimension::Stress),
        () if is_among(&TIME) => Some(Dimension::Time),
        () if is_among(&FORCE) => Some(Dimension::Force),
        () => None,
    }
}
