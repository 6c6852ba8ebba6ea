//! Whether the tests call for a temperature shift, of which form, and at which temperature the law is stated.

use super::{Settings, ShiftChoice, given_shift};
use crate::experiment::{Experiment, ShiftTable, SweepKind, SweepTest};
use crate::material::Shift;
use crate::math::statistics;
use crate::notice::{Notice, SweepNote, SweepWarning};
use crate::text::{counted, rounded};
use crate::{Error, Result};

/// In °C. A test that states no temperature is taken to be here.
const ROOM: f64 = 23.0;
/// Temperatures within this many kelvins show no shift.
pub(super) const ALIKE: f64 = 3.0;
/// A shift that misses given factors by more decades than this moves a relaxation visibly.
const FAR_FROM_TABLE: f64 = 0.1;

/// In °C.
#[derive(Debug, Clone)]
pub(super) struct Temperatures {
    pub reference: f64,
    /// That of the tests, and of any given shift factors.
    pub range: [f64; 2],
    /// How many clearly different ones were tested: at least two, unless the shift is given.
    pub count: usize,
    /// Whether sweeps cover all tested temperatures.
    pub are_swept: bool,
    pub form: ShiftChoice,
    /// The shift of a given table. It is held while the law is fitted.
    pub given: Option<Shift>,
}

fn shift_table(experiments: &[Experiment]) -> Option<&ShiftTable> {
    experiments.iter().find_map(|each| each.shift_table.as_ref())
}

/// Every temperature that a test states, and the names of the tests that state none.
fn tested(experiments: &[Experiment]) -> (Vec<f64>, Vec<&str>) {
    let tests: Vec<_> = experiments.iter().flat_map(Experiment::temperatures).collect();
    let unstated = tests.iter().filter(|(_, own)| own.is_empty()).map(|(name, _)| *name).collect();
    (tests.into_iter().flat_map(|(_, own)| own).collect(), unstated)
}

impl Temperatures {
    /// `None` if all tests that state a temperature agree, and no shift factors are given.
    pub fn of(experiments: &[Experiment]) -> Option<Self> {
        let ((mut all, unstated), table) = (tested(experiments), shift_table(experiments));
        if statistics::extent(all.iter().copied()) <= ALIKE && table.is_none() {
            return None;
        }
        let of_field = experiments.iter().find_map(|each| each.field.as_ref()?.temperature);
        let nearest = all.iter().min_by(|a, b| (*a - ROOM).abs().total_cmp(&(*b - ROOM).abs()));
        let reference = nearest
            .filter(|_| unstated.is_empty())
            .map_or(ROOM, |own| of_field.unwrap_or(own.round()));
        all.extend((!unstated.is_empty()).then_some(ROOM));
        all.sort_by(f64::total_cmp);
        let [coldest, warmest] = statistics::range(all.iter().copied());
        let range = statistics::range(
            all.iter().chain(table.iter().flat_map(|own| &own.temperatures)).copied(),
        );
        all.dedup_by(|warmer, kept| *warmer - *kept <= ALIKE);
        let sweeps = experiments.iter().flat_map(|each| &each.sweeps);
        let swept =
            statistics::range(sweeps.flat_map(SweepTest::points).filter_map(|at| at.temperature));
        let are_swept = swept[0] <= coldest + ALIKE && swept[1] >= warmest - ALIKE;
        Some(Self {
            reference,
            range,
            count: all.len(),
            are_swept,
            form: ShiftChoice::Auto,
            given: None,
        })
    }

    /// The same with the form and the reference that the user asks for, if the tests allow those.
    pub fn as_asked(experiments: &[Experiment], settings: &Settings) -> Result<Option<Self>> {
        let (form, asked, table) =
            (settings.shift, settings.reference_temperature, shift_table(experiments));
        let (stated, unstated) = tested(experiments);
        let mut tables =
            experiments.iter().filter_map(|each| Some((each, each.shift_table.as_ref()?)));
        let differs = |own: &ShiftTable| {
            table.is_some_and(|first| {
                (&first.temperatures, &first.decades) != (&own.temperatures, &own.decades)
            })
        };
        if let Some((experiment, _)) = tables.find(|(_, own)| differs(own)) {
            return Err(Error::input("its shift factors are not those of an earlier experiment")
                .at(format!("experiment {}", experiment.name))
                .remedy("a law has one shift, so keep one [shift]"));
        }
        let found = Self::of(experiments);
        let count = found.as_ref().map_or(1, |own| own.count);
        if table.is_none() && count < form.least_temperatures() {
            let cause = format!(
                "`{}` needs tests at {} temperatures that differ by more than {ALIKE} K, and they are at {}",
                form.name(),
                form.least_temperatures(),
                counted(count, "temperature", "temperatures"),
            );
            return Err(Error::input(cause).at("shift").remedy("leave out --shift, give each test its `temperature`, or give shift factors in [shift]"));
        }
        let Some(mut own) = found else {
            return match asked.filter(|asked| stated.iter().all(|at| (at - asked).abs() > ALIKE)) {
                None => Ok(None),
                Some(asked) => Err(Error::input(format!(
                    "no test is at {} °C, and tests at one temperature show no shift to get there",
                    rounded(asked)
                ))
                .at("reference_temperature")
                .remedy("leave out --reference-temperature, give each test its `temperature`, or give shift factors in [shift]")),
            };
        };
        // A test without a temperature is at the reference, and so would move with it.
        if let Some(name) =
            unstated.first().filter(|_| asked.is_some_and(|asked| asked != own.reference))
        {
            return Err(Error::input(format!(
                "`{name}` states no temperature, so it cannot be shifted to another"
            ))
            .at("reference_temperature")
            .remedy("give it its `temperature`"));
        }
        own.reference = asked.unwrap_or(own.reference);
        own.given = table.map(|table| given_shift::fit(table, form, own.reference, own.range));
        Ok(Some(Self { form, ..own }))
    }

    /// What the shift takes for granted.
    pub fn assumptions(&self, experiments: &[Experiment]) -> Vec<Notice> {
        let Self { reference, range: [coldest, warmest], .. } = *self;
        let (stated, unstated) = tested(experiments);
        let assumed = Notice::from(SweepWarning::TemperatureAssumed { temperature: reference });
        let mut notices: Vec<_> =
            unstated.into_iter().map(|name| assumed.clone().of_test(name)).collect();
        if !(coldest - ALIKE..=warmest + ALIKE).contains(&reference) {
            notices.push(SweepWarning::ReferenceUntested { reference, coldest, warmest }.into());
        }
        let Some((table, shift)) = shift_table(experiments).zip(self.given.as_ref()) else {
            notices
                .extend(has_one_frequency(experiments).then(|| SweepWarning::OneFrequency.into()));
            return notices;
        };
        let decades = given_shift::miss(table, shift);
        notices.push(match decades > FAR_FROM_TABLE {
            true => SweepWarning::ShiftTableMissed { decades }.into(),
            false => SweepNote::ShiftGiven { decades }.into(),
        });
        let [coldest, warmest] = statistics::range(table.temperatures.iter().copied());
        let beyond =
            stated.into_iter().find(|at| !(coldest - ALIKE..=warmest + ALIKE).contains(at));
        notices.extend(beyond.map(|temperature| {
            SweepWarning::BeyondShiftTable { temperature, coldest, warmest }.into()
        }));
        notices
    }
}

/// Whether all tests are temperature ramps of DMA at the same frequency, to within a factor of two.
fn has_one_frequency(experiments: &[Experiment]) -> bool {
    let sweeps = || experiments.iter().flat_map(|each| &each.sweeps);
    let frequencies = sweeps().flat_map(SweepTest::points).map(|at| at.frequency.log2());
    experiments.iter().all(|each| each.field.is_none() && each.curves.is_empty())
        && sweeps().all(|test| test.kind == SweepKind::Dma)
        && statistics::extent(frequencies) < 1.0
}
