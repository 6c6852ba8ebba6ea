//! The response of material points to histories.

use std::path::Path;

use super::{Event, Observer};
use crate::Result;
use crate::formats::dynamic;
use crate::formats::loading::{self, Loading};
use crate::formats::response::ResponseTable;
use crate::formats::table::{self, SheetKey, Table};
use crate::formats::temperature::{self, Source};
use crate::material::Model;
use crate::material::drivers::Load;
use crate::material::predict::{PointHistories, dynamic_moduli};
use crate::notice::{LawWarning, Notice};

/// What a table prescribes.
#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub(crate) enum Mode {
    /// e11, e22 and e12, or f11, f12, f21 and f22, with s33 = 0
    PlaneStress,
    /// e11, e22, e33, e12, e13 and e23, or all of f11 to f33
    #[value(name = "3d")]
    Solid,
    /// e11 or stretch, with no stress but s11
    Uniaxial,
    /// s11 or nominal, with no other stress
    Creep,
    /// frequency, in Hz and without `time`; gives the uniaxial storage and loss modulus
    Dma,
}

pub(crate) fn read_history(path: &Path, sheet: Option<String>, mode: Mode) -> Result<Table> {
    let options = table::Options { sheet: sheet.map(SheetKey::Name), ..Default::default() };
    let first = if mode == Mode::Dma { "frequency" } else { "time" };
    table::read(path, &options, &|table| table.has([first]))
}

pub(crate) struct Prediction<'a> {
    pub model: &'a Model,
    /// Of all rows, as the user wrote it.
    pub temperature: Option<&'a str>,
    pub observer: Observer<'a>,
}

impl Prediction<'_> {
    pub fn of_table(&self, table: Table, mode: Mode) -> Result<ResponseTable> {
        self.report(table.notices.clone());
        let temperatures = self.temperatures(Some(&table), table.rows())?;
        if mode == Mode::Dma {
            return self.moduli(&table, temperatures.as_deref());
        }
        self.follow(self.loading(table, mode)?, temperatures)
    }

    /// Of a load that is applied at once, and held.
    pub fn of_hold(&self, times: Vec<f64>, load: Load) -> Result<ResponseTable> {
        let temperatures = self.temperatures(None, times.len())?;
        self.follow(Loading::constant(times, load), temperatures)
    }

    fn report(&self, notices: impl IntoIterator<Item = impl Into<Notice>>) {
        notices.into_iter().for_each(|notice| (self.observer)(Event::Notice(&notice.into())));
    }

    fn follow(&self, loading: Loading, temperatures: Option<Vec<f64>>) -> Result<ResponseTable> {
        self.report(
            loading.stray_point().map(|label| LawWarning::StrayPoint { label: label.clone() }),
        );
        let mut points = PointHistories::new(self.model);
        let mut samples = Vec::with_capacity(loading.times.len());
        for (row, (&time, &load)) in loading.times.iter().zip(&loading.loads.steps).enumerate() {
            let temperature = temperatures.as_ref().map(|all| all[row]);
            let sample = points.advance(loading.point(row), time, load, temperature);
            samples.push(sample.map_err(|error| loading.locate(error, row))?);
        }
        self.report(points.range.excesses(self.model));
        self.report(points.range.too_slow(self.model));
        Ok(loading.with_response(&samples))
    }

    /// One for each row; `None` for the reference temperature, and for a law that ignores it.
    fn temperatures(&self, table: Option<&Table>, rows: usize) -> Result<Option<Vec<f64>>> {
        if self.model.shift.is_none() {
            self.report(self.model.temperature_notices(&self.ignored_temperatures(table)?));
            return Ok(None);
        }
        let column = table.map(|table| table.find("temperature")).transpose()?.flatten();
        let temperatures = match (table.zip(column), self.temperature) {
            (Some((table, column)), None) => {
                table.numbers("temperature")?;
                Some(temperature::of_column(table, column, Source::UseOfLaw)?)
            }
            (Some((table, column)), Some(_)) => {
                return Err(table
                    .column_error(column, "--temperature is given too")
                    .remedy("leave one of them out"));
            }
            (None, _) => self.stated_temperature()?.map(|stated| vec![stated; rows]),
        };
        self.report(self.model.temperature_notices(temperatures.as_deref().unwrap_or_default()));
        Ok(temperatures)
    }

    /// Those that a law without a shift is used at. They change no result, so a column that cannot be read is
    /// no reason to refuse the history.
    fn ignored_temperatures(&self, table: Option<&Table>) -> Result<Vec<f64>> {
        let of_rows = table.and_then(|table| {
            let column = table.find("temperature").ok()??;
            temperature::of_column(table, column, Source::UseOfLaw).ok()
        });
        let all = of_rows.into_iter().flatten().chain(self.stated_temperature()?);
        Ok(all.filter(|temperature| temperature.is_finite()).collect())
    }

    fn stated_temperature(&self) -> Result<Option<f64>> {
        let parsed = self.temperature.map(|text| temperature::parse(text, Source::UseOfLaw));
        parsed.transpose().map_err(|error| error.at("--temperature"))
    }

    fn moduli(&self, table: &Table, temperatures: Option<&[f64]>) -> Result<ResponseTable> {
        table.refuse_foreign_block()?;
        let frequencies = dynamic::angular_frequencies(
            table,
            table.column("frequency")?,
            self.model.time_unit(),
        )?;
        let (moduli, range) = dynamic_moduli(self.model, &frequencies, temperatures);
        let response = dynamic::with_moduli(table, temperatures, &moduli)?;
        self.report(range.excesses(self.model));
        Ok(response)
    }

    fn loading(&self, table: Table, mode: Mode) -> Result<Loading> {
        let model = self.model;
        // Where a table has both, each law takes its own measure.
        let has = |name| matches!(table.find(name), Ok(Some(_)));
        let takes = |finite, small| has(finite) && (model.is_finite_strain() || !has(small));
        let loads = match mode {
            Mode::PlaneStress if takes("f11", "e11") => loading::gradients::<2>(&table)?,
            Mode::PlaneStress => {
                loading::strains(&table, ["e11", "e22", "e12"], Load::PlaneStress)?
            }
            Mode::Solid if takes("f11", "e11") => loading::gradients::<3>(&table)?,
            Mode::Solid => {
                loading::strains(&table, ["e11", "e22", "e33", "e12", "e13", "e23"], Load::Solid)?
            }
            Mode::Uniaxial if takes("stretch", "e11") => loading::stretches(&table)?,
            Mode::Uniaxial => {
                loading::strains(&table, ["e11"], |[strain]| Load::AxialStrain(strain))?
            }
            Mode::Creep if has("nominal") && !has("s11") => {
                loading::stresses(&table, "nominal", model.stress_unit(), Load::NominalStress)?
            }
            Mode::Creep => {
                loading::stresses(&table, "s11", model.stress_unit(), Load::AxialStress)?
            }
            Mode::Dma => unreachable!("it has no history"),
        };
        if mode == Mode::PlaneStress
            && ["e13", "e23", "f13", "f23", "f31", "f32"].into_iter().any(has)
        {
            self.report([LawWarning::StrainsIgnored]);
        }
        Loading::from_table(table, loads, model.time_unit())
    }
}
