//! Source code and material cards for finite element programs.

mod abaqus;
mod check;
mod mfront;
mod names;
mod prony;
mod shift;
mod source;
mod tables;
mod units;
mod weights;

use crate::formats::temperature::TemperatureUnit;
use crate::material::{CalibratedRange, Model, Softening};
use crate::notice::{LawNote, Notice};
use crate::{Error, Result};

/// Names and contents.
pub(crate) type Files = Vec<(String, Vec<u8>)>;

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub(crate) enum Format {
    /// A UMAT for Abaqus and CalculiX, its material card and a one-element check
    Abaqus,
    /// An MFront behaviour for Abaqus/Explicit, Ansys, code_aster and others, with checks for MTest
    Mfront,
    /// A header for C and C++
    C,
    /// A NumPy module
    Python,
    /// The nearest built-in material of Abaqus and of Ansys, as cards
    Prony,
    /// The weights and scales as CSV and safetensors
    Weights,
}

/// What to export. Errors name the flags that these stand for.
pub(crate) struct Request<'a> {
    pub format: Format,
    pub units: Option<&'a str>,
    /// None, or one for each model.
    pub names: &'a [String],
    /// The user's own routine, which gets the materials that have none of `names`.
    pub others: Option<&'a str>,
}

/// A law in the solver's units.
struct ExportedLaw {
    model: Model,
    temperature_unit: TemperatureUnit,
    name: Option<String>,
}

/// The files, and what the user should know of them. There is at least one model.
pub(crate) fn export(models: Vec<Model>, request: &Request) -> Result<(Files, Vec<Notice>)> {
    names::check(request, models.len())?;
    models.iter().try_for_each(|model| check_parts(model, request.format))?;
    let law = |(index, model)| ExportedLaw::new(model, request, request.names.get(index).cloned());
    let laws: Vec<_> = models.into_iter().enumerate().map(law).collect::<Result<_>>()?;
    if let Some(other) = laws.iter().find(|law| law.model.units != laws[0].model.units) {
        let [a, b] = [&laws[0], other].map(|law| &law.model.units);
        let cause = format!(
            "one law is in {} and {}, and another in {} and {}",
            a.stress, a.time, b.stress, b.time
        );
        return Err(Error::input(cause).remedy("give the job's units with --units"));
    }
    let mut notices = Vec::new();
    if laws.iter().any(|law| law.model.shift.is_some()) {
        let unit = laws[0].temperature_unit.symbol.to_owned();
        notices.push(LawNote::ExportTemperature { unit }.into());
    }
    let files = match request.format {
        Format::Abaqus => abaqus::files(&laws, request.others)?,
        Format::Mfront => laws.iter().map(mfront::files).collect::<Result<Vec<_>>>()?.concat(),
        Format::C => vec![("viscogap.h".into(), source::c_header(&laws[0]).into())],
        Format::Python => vec![("viscogap_law.py".into(), source::python(&laws[0]).into())],
        Format::Prony => prony::files(&laws[0], &mut notices)?,
        Format::Weights => weights::files(&laws[0])?,
    };
    Ok((files, notices))
}

/// Refuses a law with a part that the format cannot hold, since the export would be another material.
fn check_parts(model: &Model, format: Format) -> Result<()> {
    let unserved = match format {
        // A card is fitted to the law's response, whatever its springs are.
        Format::Prony => {
            let softening = model.spring_parts.softening.as_ref().map(|_| Softening::NAME);
            softening.into_iter().chain(model.parts_beyond_springs()).collect()
        }
        _ => model.parts_beyond_networks(),
    };
    if unserved.is_empty() {
        return Ok(());
    }
    Err(Error::input(format!("the law has {}, which this format cannot hold", unserved.join(" and ")))
        .at("--format")
        .remedy("train with --model-version 2 for a law that every format holds, and compare its fit with this one's"))
}

impl ExportedLaw {
    fn new(mut model: Model, request: &Request, name: Option<String>) -> Result<Self> {
        let mut temperature_unit = None;
        if let Some(system) = request.units {
            temperature_unit = units::parse(system, &model.units)
                .and_then(|(units, temperature)| model.convert_to(units).map(|()| temperature))
                .map_err(|error| error.at("--units"))?;
        }
        let temperature_unit = match request.format {
            Format::Weights => TemperatureUnit::CELSIUS,
            Format::Mfront => temperature_unit.unwrap_or(TemperatureUnit::KELVIN),
            _ => temperature_unit.unwrap_or(TemperatureUnit::CELSIUS),
        };
        Ok(Self { model, temperature_unit, name })
    }

    /// Fills each `{{key}}` of a template with one of `values`, or with a fact about the law. A line
    /// that holds only a key goes if its value is empty.
    fn fill(&self, template: &str, values: &[(&str, String)]) -> String {
        let Self { model, temperature_unit: unit, .. } = self;
        // A unit is free text in a model file, and must not end the comment that it stands in.
        let label = |unit: &str| -> String {
            let plain = |c: &char| c.is_ascii_alphanumeric() || "/^".contains(*c);
            let ascii = unit.replace(['µ', 'μ'], "u").replace('²', "^2");
            ascii.chars().filter(plain).take(12).collect()
        };
        let either = |condition, [yes, no]: [&str; 2]| if condition { yes } else { no }.to_owned();
        let tested = model.tested_temperatures().map(|ends| ends.map(|end| unit.of_celsius(end)));
        let temperature_use = match tested {
            Some([coldest, warmest]) if model.shift.is_some() => {
                format!("in {}, tested from {coldest:.1} to {warmest:.1}", unit.name)
            }
            Some([coldest, warmest]) => {
                format!("has no effect, tested at {:.1} {}", (coldest + warmest) / 2.0, unit.name)
            }
            None => "has no effect".to_owned(),
        };
        let facts = [
            ("version", env!("CARGO_PKG_VERSION").to_owned()),
            ("stress_unit", label(model.stress_unit())),
            ("time_unit", label(model.time_unit())),
            ("temperature_unit", unit.name.to_owned()),
            ("temperature_use", temperature_use),
            ("kinematics", either(model.is_finite_strain(), ["finite-strain", "small-strain"])),
            ("branches", model.branch_count().to_string()),
            ("state_size", (6 * model.branch_count() + 1).to_string()),
            ("symmetry", either(is_symmetric(model), ["symmetric", "unsymmetric"])),
        ];
        let put = |text: String, (key, value): &(&str, String)| {
            let key = format!("{{{{{key}}}}}");
            let text =
                if value.is_empty() { text.replace(&format!("\n{key}\n"), "\n") } else { text };
            text.replace(&key, value)
        };
        values.iter().chain(&facts).fold(template.to_owned(), put)
    }

    fn file(&self, name: &str, template: &str, values: &[(&str, String)]) -> (String, Vec<u8>) {
        (name.to_owned(), self.fill(template, values).into_bytes())
    }
}

/// The tangent is symmetric unless a viscosity depends on the total strain.
fn is_symmetric(model: &Model) -> bool {
    let layers = model.network_branches().flat_map(|branch| &branch.dissipation.hidden);
    layers.flat_map(|layer| &layer.input).all(|row| row[3..].iter().all(|&weight| weight == 0.0))
}

/// A range without strain or without time, as that of a single frame, has no room for a test.
fn range_to_test(model: &Model) -> Option<&CalibratedRange> {
    model.range.as_ref().filter(|range| range.max_strain > 0.0 && range.has_times())
}

/// A number for an input deck, whose fields hold 20 characters at most.
fn card_number(value: f64) -> String {
    format!("{value:.11E}")
}
