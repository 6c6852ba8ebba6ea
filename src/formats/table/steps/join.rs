//! Which steps of a file make one test, and the table that they make together.

use super::conditions::Purpose;
use crate::formats::table::vocabulary::{FORCE, LOSS, STORAGE, STRAIN, STRESS, TRAVEL};
use crate::formats::table::{Column, Heading, Table, key};
use crate::math::statistics::peak;
use crate::notice::ReadingNote;

const RECOVERY: [&str; 2] = ["recover", "erholung"];
/// A step that begins so many kelvins from where the last ended waited for the oven in between.
const TEMPERATURE_JUMP: f64 = 2.0;
/// A pause of more than so many of the longest intervals hides a part of the specimen's history.
const LONGEST_PAUSE: f64 = 10.0;
/// Of the peak: readings that differ by less are the same.
const SCATTER: f64 = 0.02;

/// Tells the columns of one quantity.
type Quantity = fn(&Heading) -> bool;

const DEFORMATION: Quantity = |heading| heading.mentions(&STRAIN) || heading.mentions(&TRAVEL);
const LOAD: Quantity = |heading| heading.mentions(&STRESS) || heading.mentions(&FORCE);
const OF_SWEEPS: [Quantity; 5] = [
    Heading::names_frequency,
    Heading::names_temperature,
    |heading| heading.mentions(&STORAGE) || heading.marks() == (1, false),
    |heading| heading.mentions(&LOSS) || heading.marks().0 == 2,
    |heading| heading.mentions(&["modul"]),
];
const OF_CURVES: [Quantity; 4] =
    [Heading::names_time, Heading::names_temperature, DEFORMATION, LOAD];

/// One step, or several that were joined.
#[derive(Clone)]
pub(super) struct Test {
    pub titles: Vec<String>,
    /// Its units and clocks are not settled yet.
    pub table: Table,
}

/// How readily steps are joined.
#[derive(Clone, Copy)]
pub(super) struct Rule {
    /// Whether the instrument marked its steps. Other machines repeat their header within one test.
    pub is_marked: bool,
    /// Whether all that can be one table is to be one, since the user names the file as one test.
    pub is_one_test: bool,
}

/// The points of sweeps are independent, so sweeps of one kind join wherever they stand. A step in
/// time joins only the one before it, and only if it goes on from there.
pub(super) fn tests(steps: Vec<Test>, rule: Rule) -> Vec<Test> {
    let (mut tests, mut latest): (Vec<Test>, _) = (Vec::new(), None);
    for mut step in steps {
        let home = if step.table.is_oscillatory() {
            tests.iter().position(|test| test.is_sweep_like(&step, rule))
        } else {
            // Between the blocks of an unmarked log there may be others, such as its peak values.
            let alike =
                || tests.iter().rposition(|test| test.table.has_the_columns_of(&step.table));
            let before = if rule.is_marked { latest } else { alike() };
            before.filter(|&at| tests[at].leads_to(&mut step, rule))
        };
        latest = home.or(Some(tests.len()));
        match home {
            Some(at) => tests[at].append(step, rule),
            None => tests.push(step),
        }
    }
    tests
}

/// A title without the numbers that count the steps or give their conditions.
fn stem(title: &str) -> &str {
    let words = title.split(|c: char| c.is_ascii_digit()).next().unwrap_or_default();
    words.trim_end_matches([' ', '-', '(', ':', '=', ',', '#', '_'])
}

fn numbers(column: &Column) -> impl DoubleEndedIterator<Item = f64> + Clone {
    column.values.iter().copied().filter(|value| !value.is_nan())
}

/// The last number of one column and the first of the next.
fn seam([earlier, later]: [&Column; 2]) -> Option<[f64; 2]> {
    Some([numbers(earlier).next_back()?, numbers(later).next()?])
}

/// Whether a column changes from one step to the next by no more than it does between rows there.
fn is_unbroken(pair: [&Column; 2]) -> bool {
    let Some([last, first]) = seam(pair) else { return false };
    let before = numbers(pair[0]).nth_back(1).map_or(0.0, |value| (last - value).abs());
    let after = numbers(pair[1]).nth(1).map_or(0.0, |value| (value - first).abs());
    (first - last).abs() <= 2.0 * before.max(after) + SCATTER * peak(&pair[0].values)
}

fn longest_interval(column: &Column) -> f64 {
    numbers(column).zip(numbers(column).skip(1)).map(|(from, to)| to - from).fold(0.0, f64::max)
}

impl Table {
    pub(super) fn measures(&self, quantity: impl Fn(&Heading) -> bool) -> bool {
        let has_numbers = |column: &Column| numbers(column).next().is_some();
        self.columns.iter().any(|column| quantity(&column.heading) && has_numbers(column))
    }

    /// Whether each row is the response to an oscillation, and not a moment of a history.
    pub fn is_oscillatory(&self) -> bool {
        self.measures(OF_SWEEPS[2])
            || (self.measures(Heading::names_frequency)
                && self.measures(|heading| heading.mentions(&["modul"]) || heading.marks().1))
    }

    /// For each column, the position of the one in `other` with the same name and unit.
    fn counterparts(&self, other: &Self) -> Vec<Option<usize>> {
        let mut is_taken = vec![false; other.columns.len()];
        let counterpart = |Column { heading, .. }: &Column| {
            let at = other.columns.iter().zip(&is_taken).position(|(other, is_taken)| {
                !is_taken
                    && other.heading.text.eq_ignore_ascii_case(&heading.text)
                    && other.heading.unit == heading.unit
            })?;
            is_taken[at] = true;
            Some(at)
        };
        self.columns.iter().map(counterpart).collect()
    }

    /// The columns of a quantity that hold numbers in both tables.
    fn shared<'a>(&'a self, other: &'a Self, quantity: Quantity) -> Vec<[&'a Column; 2]> {
        let pairs = self.columns.iter().zip(self.counterparts(other));
        let pairs = pairs.filter_map(|(own, at)| Some([own, &other.columns[at?]]));
        pairs.filter(|&pair| quantity(&pair[0].heading) && seam(pair).is_some()).collect()
    }

    pub(super) fn has_the_columns_of(&self, other: &Self) -> bool {
        self.columns.len() == other.columns.len()
            && self.counterparts(other).iter().all(Option::is_some)
    }

    /// Whether the two share a column for each of these quantities that either measures.
    fn shares(&self, other: &Self, quantities: &[Quantity]) -> bool {
        quantities.iter().all(|&quantity| {
            !(self.measures(quantity) || other.measures(quantity))
                || !self.shared(other, quantity).is_empty()
        })
    }
}

impl Test {
    /// The title of a single step, or what the titles of several have in common.
    pub fn name(&self) -> String {
        let mut titles: Vec<&str> = self.titles.iter().map(String::as_str).collect();
        titles.dedup();
        if titles.len() > 1 {
            titles = titles.into_iter().map(stem).collect();
            titles.dedup();
        }
        match titles[..] {
            [first, .., last] if first != last => format!("{first} to {last}"),
            [] | ["", ..] => "block".to_owned(),
            [first, ..] => first.to_owned(),
        }
    }

    fn is_sweep_like(&self, step: &Self, rule: Rule) -> bool {
        let kind = |test: &Self| key(&test.titles[0]).replace(char::is_numeric, "");
        self.table.is_oscillatory()
            && self.table.purpose == step.table.purpose
            // A second master curve holds the same points at another temperature.
            && step.table.purpose != Purpose::MasterCurve
            && (rule.is_one_test || kind(self) == kind(step))
            && self.table.shares(&step.table, &OF_SWEEPS)
    }

    /// Whether `step` goes on with this test. If so, and its clock starts again, that is set forward.
    fn leads_to(&mut self, step: &mut Self, rule: Rule) -> bool {
        let (earlier, later) = (&self.table, &step.table);
        let is_alike = earlier.has_the_columns_of(later);
        if earlier.is_oscillatory()
            || !(is_alike || (rule.is_marked && earlier.shares(later, &OF_CURVES)))
        {
            return false;
        }
        let clocks = earlier.shared(later, Heading::names_time);
        let running = clocks.iter().find_map(|&pair| {
            let [last, first] = seam(pair).filter(|[last, first]| first >= last)?;
            Some(
                first - last <= LONGEST_PAUSE * pair.map(longest_interval).into_iter().sum::<f64>(),
            )
        });
        let has_dates =
            earlier.columns.iter().any(|c| c.heading.names_time() && !c.texts.is_empty());
        let is_curve = earlier.measures(DEFORMATION) && earlier.measures(LOAD);
        let is_one_log = match running {
            Some(is_prompt) if rule.is_marked && !rule.is_one_test => {
                is_prompt && self.keeps_temperature(step)
            }
            Some(_) => true,
            None if clocks.is_empty() => rule.is_one_test || has_dates || !is_curve,
            None => false,
        };
        if is_one_log && (is_alike || is_curve) {
            return true;
        }
        if running.is_some() || !self.is_loaded_on_by(step) {
            return running.is_none() && is_alike && has_dates && rule.is_one_test;
        }
        for (at, own) in step.table.counterparts(&self.table).into_iter().enumerate() {
            let column = &mut step.table.columns[at];
            let own = own.filter(|_| column.heading.names_time());
            let end = own.and_then(|own| numbers(&self.table.columns[own]).next_back());
            column.values.iter_mut().for_each(|value| *value += end.unwrap_or(0.0));
        }
        let (file, step) = (self.table.file_name(), step.name());
        self.table.notices.add(ReadingNote::StepGoesOn { file, step });
        true
    }

    fn keeps_temperature(&self, step: &Self) -> bool {
        let temperatures = self.table.shared(&step.table, Heading::names_temperature);
        let seam = temperatures.first().and_then(|&pair| seam(pair));
        seam.is_none_or(|[last, first]| (first - last).abs() <= TEMPERATURE_JUMP)
    }

    /// Whether `step` begins with the specimen as this test left it: deformed, and under the same load
    /// unless it is the recovery from a creep.
    fn is_loaded_on_by(&self, step: &Self) -> bool {
        let [deformation, load] = [DEFORMATION, LOAD]
            .map(|quantity| self.table.shared(&step.table, quantity).first().copied());
        let (Some(deformation), Some(load)) = (deformation, load) else { return false };
        let is_deformed = seam(deformation).is_some_and(|[last, first]| {
            first * last > 0.0 && first.abs() > SCATTER * peak(&deformation[0].values)
        });
        let is_recovery = RECOVERY.iter().any(|word| key(&step.titles[0]).contains(word))
            && seam(load).is_some_and(|[last, first]| first.abs() < last.abs() / 2.0);
        is_deformed
            && self.keeps_temperature(step)
            && (is_recovery || (is_unbroken(deformation) && is_unbroken(load)))
    }

    /// A column that only some steps have is left out, so that none is chosen which would lose the
    /// other steps. Where the user may have named it, it comes last, and is empty in those.
    fn append(&mut self, step: Self, rule: Rule) {
        let (table, later) = (&mut self.table, step.table);
        let (rows, all_rows) = (table.rows(), table.rows() + later.rows());
        let counterparts = table.counterparts(&later);
        let mut added: Vec<_> = later.columns.into_iter().map(Some).collect();
        let (mut shared, mut partial) = (Vec::new(), Vec::new());
        let extend = |column: &mut Column, Column { values, texts, .. }: Column| {
            column.values.resize(rows, f64::NAN);
            column.values.extend(values);
            column.texts.extend(texts.into_iter().map(|(row, text)| (rows + row, text)));
        };
        for (mut column, at) in std::mem::take(&mut table.columns).into_iter().zip(counterparts) {
            match at.and_then(|at| added[at].take()) {
                Some(more) => {
                    extend(&mut column, more);
                    shared.push(column);
                }
                None => partial.push(column),
            }
        }
        for more in added.into_iter().flatten() {
            let mut column = Column::empty(&more.heading);
            extend(&mut column, more);
            partial.push(column);
        }
        partial.iter_mut().for_each(|column| column.values.resize(all_rows, f64::NAN));
        shared.extend(partial.into_iter().filter(|_| rule.is_one_test));
        table.columns = shared;
        table.lines.extend(later.lines);
        table.blocks += later.blocks + 1;
        table.notices.add_all(later.notices);
        self.titles.extend(step.titles);
    }
}
