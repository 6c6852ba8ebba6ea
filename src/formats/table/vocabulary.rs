//! The words by which machines name their columns, as parts of a [`key`](super::key).

use super::header::{Heading, key};
use crate::units::Dimension;

#[rustfmt::skip]
pub(crate) const TIME: [&str; 12] = [
    "time", "zeit", "temps", "tiempo", "tempo", "czas", "tijd", "время",
    "时间", "時間", "시간", "elapsed",
];
#[rustfmt::skip]
pub(crate) const FORCE: [&str; 19] = [
    "force", "load", "kraft", "last", "charge", "fuerza", "carga", "forza",
    "carico", "força", "siła", "sila", "сила", "нагрузка", "усилие", "荷",
    "力", "하중", "힘",
];
#[rustfmt::skip]
pub(crate) const TRAVEL: [&str; 25] = [
    "travel", "extension", "displacement", "position", "stroke", "crosshead", "elongation", "weg",
    "längenänderung", "deplacement", "allongement", "desplazamiento", "alargamiento", "recorrido", "spostamento", "allungamento",
    "deslocamento", "перемещение", "удлинение", "位移", "行程", "変位", "伸び", "ストローク",
    "변위",
];
#[rustfmt::skip]
pub(crate) const STRAIN: [&str; 15] = [
    "strain", "dehnung", "stauchung", "deformation", "deformacion", "deformazione", "deformação", "деформация",
    "ε", "应变", "應變", "ひずみ", "歪", "변형률", "변형율",
];
#[rustfmt::skip]
pub(crate) const STRESS: [&str; 14] = [
    "stress", "nominal", "spannung", "contrainte", "tension", "esfuerzo", "sforzo", "tensão",
    "напряжение", "σ", "应力", "應力", "応力", "응력",
];
#[rustfmt::skip]
pub(crate) const FREQUENCY: [&str; 9] = [
    "freq", "frecuencia", "omega", "ω", "частота", "频率", "頻率", "周波数",
    "주파수",
];
#[rustfmt::skip]
pub(crate) const TEMPERATURE: [&str; 5] = [
    "temper", "температура", "温度", "溫度", "온도",
];
#[rustfmt::skip]
pub(crate) const STORAGE: [&str; 10] = [
    "storage", "speicher", "conservation", "almacenamiento", "conservativo", "накопления", "储能", "儲能",
    "貯蔵", "저장",
];
/// Also the ratio and the angle that give the loss.
#[rustfmt::skip]
pub(crate) const LOSS: [&str; 13] = [
    "loss", "verlust", "perte", "perdida", "perdita", "dissipativo", "потерь", "损耗",
    "損耗", "損失", "손실", "tandelta", "phase",
];
/// Of strains and stresses that refer to the deformed specimen.
pub(crate) const TRUE: [&str; 10] =
    ["true", "cauchy", "wahre", "log", "vraie", "verdader", "истинн", "真", "진응력", "진변형"];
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

    pub(super) fn names_temperature(&self) -> bool {
        let is_degrees =
            self.unit.as_deref().is_some_and(|unit| ["°C", "℃", "°F", "K"].contains(&unit));
        self.mentions(&TEMPERATURE) || self.key() == "temp" || is_degrees
    }

    /// Also of a column that holds its frequency in its name.
    pub(super) fn names_frequency(&self) -> bool {
        let unit = self.unit.as_deref().unwrap_or_default();
        self.mentions(&FREQUENCY) || ["Hz", "rad/s"].contains(&unit) || self.text.contains("Hz")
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
