//! The model file: JSON whose numbers survive a round trip bit for bit.

use std::path::Path;

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::json;
use crate::material::{
    Branch, CalibratedRange, Conditions, DISSIPATION_INPUTS, ENERGY_INPUTS, Kinematics, Model,
    Network, Shift, ShiftForm, TrainingTest,
};
use crate::units::ModelUnits;
use crate::{Error, Result};

const FORMAT: json::Format = json::Format { name: "viscogap-model", version: 2 };

#[derive(Serialize, Deserialize)]
pub(super) struct Contents {
    /// That of the model file; a checkpoint states it further up.
    #[serde(skip_serializing)]
    version: Option<u64>,
    /// In version 1, others may have used this key for anything.
    #[serde(skip_serializing_if = "Option::is_none")]
    kinematics: Option<Value>,
    units: ModelUnits,
    strain_scale: f64,
    stress_scale: f64,
    equilibrium: Network,
    branches: Vec<Branch>,
    /// Any value, for the same reason as `kinematics`.
    #[serde(skip_serializing_if = "Option::is_none")]
    temperature_shift: Option<Value>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    calibrated_range: Option<CalibratedRange>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    training_tests: Vec<TrainingTest>,
}

impl From<Model> for Contents {
    fn from(model: Model) -> Self {
        let is_stated = model.file_version() > 1;
        let Model {
            shift,
            kinematics,
            units,
            strain_scale,
            stress_scale,
            equilibrium,
            branches,
            range,
            conditions,
            mut training_tests,
        } = model;
        training_tests.last_mut().into_iter().for_each(|test| test.name += &conditions.remark());
        Self {
            version: None,
            kinematics: is_stated.then(|| json!(kinematics)),
            temperature_shift: shift.map(|shift| json!(shift)),
            units,
            strain_scale,
            stress_scale,
            equilibrium,
            branches,
            calibrated_range: range,
            training_tests,
        }
    }
}

impl Contents {
    pub(super) fn checked(self) -> Result<Model> {
        let Self {
            version,
            temperature_shift,
            kinematics,
            units,
            strain_scale,
            stress_scale,
            equilibrium,
            branches,
            calibrated_range: range,
            mut training_tests,
        } = self;
        let conditions =
            training_tests.last_mut().and_then(|test| Conditions::take_from(&mut test.name));
        let model = Model {
            kinematics: read_kinematics(version, kinematics)?,
            shift: read_shift(version, temperature_shift)?,
            units,
            strain_scale,
            stress_scale,
            equilibrium,
            branches,
            range,
            conditions: Box::new(conditions.unwrap_or_default()),
            training_tests,
        };
        check(&model).map(|()| model)
    }
}

impl Model {
    /// Reads a model file.
    ///
    /// # Errors
    /// If the file cannot be read, or does not hold an admissible model.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        FORMAT.read::<Contents>(path)?.checked().map_err(|error| error.in_file(path))
    }

    /// `path` is for errors.
    pub(crate) fn parse(text: &str, path: &Path) -> Result<Self> {
        FORMAT.parse::<Contents>(text, path)?.checked().map_err(|error| error.in_file(path))
    }

    /// Writes a model file. An earlier file is replaced only by a complete one.
    ///
    /// # Errors
    /// If the file cannot be written.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        let path = path.as_ref();
        super::atomic::write(path, self.text().map_err(|error| error.in_file(path))?)
    }

    /// The text of its file.
    pub(crate) fn text(&self) -> Result<String> {
        FORMAT.in_version(self.file_version()).text(&Contents::from(self.clone()))
    }

    /// The earliest version of the file that holds this law.
    pub(crate) fn file_version(&self) -> u64 {
        if self.is_finite_strain() || self.shift.is_some() { 2 } else { 1 }
    }
}

fn read_kinematics(version: Option<u64>, stated: Option<Value>) -> Result<Kinematics> {
    let refuse = |cause: &str, remedy: &str| Err(Error::of_key("kinematics", cause).remedy(remedy));
    match (version, stated.as_ref().and_then(Value::as_str)) {
        (Some(1), Some("finite")) => {
            refuse("version 1 holds only small-strain laws", "restore the file's `version`")
        }
        (_, Some("finite")) => Ok(Kinematics::Finite),
        (Some(1), _) | (None, None) | (_, Some("small")) => Ok(Kinematics::Small),
        _ => refuse("it is missing or unknown", "give \"finite\" or \"small\""),
    }
}

/// Whether a value is meant as a shift, however malformed. Anything else under that key of a version 1 file is
/// another program's.
fn speaks_of_shift(value: &Value) -> bool {
    const WORDS: [&str; 9] = [
        "reference",
        "range",
        "form",
        "wlf",
        "c1",
        "c2",
        "arrhenius",
        "activation_energy",
        "spline",
    ];
    let is_ours = |word: &str| WORDS.iter().any(|own| own.eq_ignore_ascii_case(word));
    match value {
        Value::Object(keys) => keys.iter().any(|(key, own)| is_ours(key) || speaks_of_shift(own)),
        Value::Array(values) => values.iter().any(speaks_of_shift),
        Value::String(word) => is_ours(word),
        _ => false,
    }
}

fn read_shift(version: Option<u64>, stated: Option<Value>) -> Result<Option<Shift>> {
    let refuse =
        |cause: &str, remedy: &str| Err(Error::of_key("temperature_shift", cause).remedy(remedy));
    let stated = stated.filter(|value| version != Some(1) || speaks_of_shift(value));
    let shift = match (version, stated.map(serde_json::from_value::<Shift>)) {
        (_, None) => return Ok(None),
        (Some(1), Some(_)) => {
            return refuse("version 1 holds no temperature shift", "restore the file's `version`");
        }
        (_, Some(Err(error))) => {
            return refuse(&error.to_string(), "correct it, or update viscogap");
        }
        (_, Some(Ok(shift))) => shift,
    };
    if shift.parameters().iter().any(|&value| value < 0.0) {
        return refuse("a parameter is negative", "none may be, since warmer never means slower");
    }
    if shift.range[0] > shift.range[1] {
        return refuse("the range runs backwards", "give the coldest temperature first");
    }
    match &shift.form {
        ShiftForm::Spline { temperatures, slopes }
            if slopes.is_empty()
                || slopes.len() != temperatures.len()
                || !temperatures.is_sorted_by(|a, b| a < b) =>
        {
            refuse("the spline is malformed", "give rising temperatures, and a slope for each")
        }
        _ => Ok(Some(shift)),
    }
}

fn check(model: &Model) -> Result<()> {
    check_scale(model.strain_scale, "strain_scale")?;
    check_scale(model.stress_scale, "stress_scale")?;
    let energy = [ENERGY_INPUTS, model.kinematics.energy_skips()];
    check_network(&model.equilibrium, energy, "equilibrium")?;
    for (index, branch) in model.branches.iter().enumerate() {
        check_scale(branch.time_scale, &format!("branches[{index}].time_scale"))?;
        check_network(&branch.energy, energy, &format!("branches[{index}].energy"))?;
        check_network(
            &branch.dissipation,
            [DISSIPATION_INPUTS; 2],
            &format!("branches[{index}].dissipation"),
        )?;
    }
    model.range.as_ref().map_or(Ok(()), check_range)
}

/// JSON has only finite numbers. Zeros are sound: a single frame has no rate and no duration.
fn check_range(range: &CalibratedRange) -> Result<()> {
    let refuse = |key: &str, cause: String| {
        Err(Error::input(cause)
            .at(format!("calibrated_range.{key}"))
            .remedy("correct it, or leave out `calibrated_range`"))
    };
    let &CalibratedRange { max_strain, max_strain_rate, area_strain, time } = range;
    for (key, size) in
        [("max_strain", max_strain), ("max_strain_rate", max_strain_rate), ("time", time[0])]
    {
        if size < 0.0 {
            return refuse(key, format!("{size} is negative"));
        }
    }
    for (key, [low, high]) in [("area_strain", area_strain), ("time", time)] {
        if low > high {
            return refuse(key, format!("the range runs backwards, from {low} to {high}"));
        }
    }
    Ok(())
}

fn check_scale(scale: f64, place: &str) -> Result<()> {
    if scale > 0.0 {
        return Ok(());
    }
    Err(Error::input(format!("the scale is {scale}")).at(place).remedy("scales must be positive"))
}

fn check_network(network: &Network, [inputs, skips]: [usize; 2], place: &str) -> Result<()> {
    let mut width = 0;
    for (index, layer) in network.hidden.iter().enumerate() {
        let (place, neurons) = (format!("{place}.hidden[{index}]"), layer.bias.len());
        if neurons == 0 {
            return Err(Error::input("the layer has no neuron")
                .at(place)
                .remedy("give each neuron a bias"));
        }
        check_matrix(&layer.input, [neurons, inputs], &format!("{place}.input"))?;
        let rows = if index == 0 { 0 } else { neurons };
        check_matrix(&layer.previous, [rows, width], &format!("{place}.previous"))?;
        width = neurons;
    }
    if width == 0 {
        return Err(Error::input("there is no hidden layer")
            .at(format!("{place}.hidden"))
            .remedy("add one"));
    }
    check_weights(&network.output, width, &format!("{place}.output"))?;
    check_weights(&network.skip, skips, &format!("{place}.skip"))
}

fn check_matrix(matrix: &[Vec<f64>], [rows, columns]: [usize; 2], place: &str) -> Result<()> {
    if matrix.len() != rows {
        let cause = format!("there are {} rows instead of {rows}", matrix.len());
        let remedy = "a matrix has a row for each bias, and the first layer has no `previous`";
        return Err(Error::input(cause).at(place).remedy(remedy));
    }
    (matrix.iter().enumerate())
        .try_for_each(|(index, row)| check_weights(row, columns, &format!("{place}[{index}]")))
}

fn check_weights(weights: &[f64], length: usize, place: &str) -> Result<()> {
    if weights.len() != length {
        let cause = format!("there are {} weights instead of {length}", weights.len());
        return Err(Error::input(cause).at(place).remedy("give one for each input"));
    }
    match weights.iter().position(|&weight| weight < 0.0) {
        Some(index) => Err(Error::input(format!("the weight {} is negative", weights[index]))
            .at(format!("{place}[{index}]"))
            .remedy("only biases may be negative, or the law is not convex")),
        None => Ok(()),
    }
}
